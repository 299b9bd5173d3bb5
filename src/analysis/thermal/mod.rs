//! The `thermal` analyses.

mod bench;
mod comparison;
mod export;
mod fit;
mod model;
mod reduce;
mod solve;
mod validate;
mod zth;

pub use bench::ThermalValidateOptions;
pub(crate) use comparison::{Comparison, OutputTrace, Trace, kelvin};
pub use comparison::{OutputErrors, SensorErrors};
pub(crate) use export::Exported;
pub use fit::{
    CalibratedValue, ThermalFitOptions, ThermalFitResult, thermal_fit, thermal_fit_study,
};
pub(crate) use reduce::error_share;
pub use reduce::{
    ReducedCase, ReducedNode, ThermalReduceOptions, ThermalReduceResult, thermal_reduce,
};
pub use solve::{
    ThermalLink, ThermalSolveOptions, ThermalSolveResult, ThermalTransient, thermal_solve,
};
pub use validate::{ThermalValidateResult, thermal_validate, thermal_validate_study};
pub(crate) use zth::ZthCurve;
pub use zth::{
    CauerRung, FosterTerm, StructurePoint, ThermalZthOptions, ThermalZthResult, thermal_zth,
};
