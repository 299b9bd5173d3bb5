//! The views of `lm80` and the `fit` analyses.

mod ageing;
mod drift;
mod joint;
mod led;
mod lm80;
mod lumen;
mod lumen_plots;
mod tables;
