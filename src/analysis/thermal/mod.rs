//! The `thermal` analyses.

mod comparison;
mod export;
mod fit;
mod model;
mod reduce;
mod solve;
mod validate;
mod zth;

pub use comparison::SensorErrors;
pub(crate) use comparison::{Comparison, Trace, kelvin};
pub(crate) use export::Exported;
pub use fit::{CalibratedValue, ThermalFitOptions, ThermalFitResult, thermal_fit};
pub(crate) use reduce::error_share;
pub use reduce::{
    ReducedCase, ReducedNode, ThermalReduceOptions, ThermalReduceResult, thermal_reduce,
};
pub use solve::{
    ThermalLink, ThermalSolveOptions, ThermalSolveResult, ThermalTransient, thermal_solve,
};
pub use validate::{ThermalValidateOptions, ThermalValidateResult, thermal_validate};
pub(crate) use zth::ZthCurve;
pub use zth::{
    CauerRung, FosterTerm, StructurePoint, ThermalZthOptions, ThermalZthResult, thermal_zth,
};
