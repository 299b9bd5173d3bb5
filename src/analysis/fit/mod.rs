//! `lm80` and the `fit` analyses: measurements to the laws of a study.

mod ageing;
mod drift;
mod drift_block;
mod hold_out;
mod joint;
mod joint_tables;
mod led;
mod lm80;
mod lumen;
mod lumen_blocks;
mod parameters;

pub(crate) use ageing::{level_name, thinned};
pub(crate) use drift::Drifting;
pub use drift::{
    DriftCondition, DriftLawError, DriftSample, FitDriftOptions, FitDriftResult, fit_drift,
};
pub use hold_out::{HeldOutFit, HeldOutReading};
pub use joint::{FitJointOptions, FitJointResult, fit_joint};
pub(crate) use joint_tables::MOMENTS;
pub use joint_tables::{JointCondition, JointSample, JointSurvival, JointTrend};
pub use led::{FitLedOptions, FitLedResult, LedPoint, VoltageLawError, fit_led};
pub use lm80::{Lm80Condition, Lm80InSitu, Lm80Line, Lm80Options, Lm80Residual, Lm80Result, lm80};
pub use lumen::{FitLumenOptions, FitLumenResult, LumenLifetime, LumenSample, fit_lumen};
pub use parameters::FittedParameter;
