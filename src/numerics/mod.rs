//! The few numerical routines that no crate supplies.

mod bivariate;
mod covariance;
mod distribution;
mod estimate;
mod fourier;
mod identifiability;
mod interpolation;
mod least_squares;
mod normality;
mod regression;
mod root;

pub(crate) use bivariate::bivariate_normal_below;
pub(crate) use covariance::Covariance;
pub(crate) use distribution::{Distribution, normal_below, normal_score};
pub(crate) use estimate::{Estimate, NORMAL_95, Parameter, student_95};
pub(crate) use fourier::{Complex, fourier_series, fourier_sum};
pub(crate) use interpolation::{lagrange, piecewise_linear};
pub(crate) use least_squares::{LeastSquaresFit, least_squares, root_mean_square};
pub(crate) use normality::shapiro_wilk;
pub(crate) use regression::Line;
pub(crate) use root::find_root;
