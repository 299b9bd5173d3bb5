//! Every command of `lampwear`, as a function.
//!
//! Each takes its input, its options and a [`Context`](crate::Context), and returns an [`Answer`]
//! whose fields are named as in the command's JSON. Options are named as the command's flags, and
//! quantities in them are text with a unit, as in a study.

// An analysis reads:
//
//     pub fn limit(study: &Study, options: &LimitOptions, context: &Context)
//         -> Result<Answer<LimitResult>> {
//         Answer::of(context, |notes| {
//             notes.study(&study.0);
//             notes.summary(..);
//             Ok(LimitResult { .. })
//         })
//     }
//
// Its text, tables and plots are `impl View for LimitResult` in `report::views`.

mod answer;
mod check;
mod circuit;
mod detail;
mod fit;
mod init;
pub(crate) mod limit;
pub(crate) mod lot;
mod named;
pub(crate) mod options;
pub(crate) mod reliability;
pub(crate) mod requirements;
mod returns;
pub(crate) mod run;
pub(crate) mod scale;
mod schema;
mod sensitivity;
pub(crate) mod subject;
mod surface;
pub(crate) mod sweep;
mod thermal;

pub use crate::input::table::{ColumnAccount, TableAccount};
pub use crate::study::role::Role;
pub use answer::{Answer, TitleBlock};
pub(crate) use answer::{JSON_FORMAT, Notes, RESULT_FILE};
pub use check::{CheckOptions, CheckResult, CheckedFile, FileKind, check};
pub(crate) use circuit::Sketch;
pub use circuit::{
    CircuitOptions, CircuitPart, CircuitResult, CircuitSteadyState, CircuitStep, ClassCResult,
    CurrentHarmonic, SolverWork, circuit,
};
pub use fit::*;
pub use init::{
    DraftedParts, ExampleStudy, ExamplesResult, InitOptions, InitResult, examples, init,
};
pub use limit::{LimitOptions, LimitResult, limit};
pub use lot::{
    BLife, LotCause, LotLamp, LotResult, MergeOptions, MonteCarloOptions, SampledInput,
    UnsolvedLamp, WeibullFit, merge, montecarlo,
};
pub use named::Named;
pub use reliability::{
    ArrayPattern, CaseResult, ChainState, FailureCause, MovedInput, PartReliability,
    PhaseReliability, ReliabilityOptions, ReliabilityResult, SurvivalPoint, SwappedInput,
    UncertainMeasurement, reliability,
};
pub use requirements::JudgedRequirement;
pub use returns::YearOfReturns;
pub use run::{
    CompareOptions, CompareResult, Derating, Life, LimitReached, LostLight, MissionRate,
    MissionSummary, PartState, PlainProjection, RunOptions, RunResult, Step, Stopped,
    SurfaceAccuracy, TransientCheck, Verification, compare, run,
};
pub use schema::{SchemaKind, schema};
pub use sensitivity::{
    RankedInput, SensitivityOptions, SensitivityResult, VarianceShare, sensitivity,
};
pub use surface::SurfaceUse;
pub use sweep::{SweepOptions, SweepPoint, SweepResult, SweptKey, SweptValue, sweep};
pub use thermal::*;

pub use crate::fit::drift::{DriftLaw, DriftValues};
pub use crate::fit::optical::Values;
pub use crate::fit::optical::joint::TrendShape;
pub use crate::fit::optical::led::VoltageLaw;
pub use crate::fit::optical::lumen::LossScale;
pub use crate::fit::thermal::zth::Form;
pub use crate::thermal::schedule::Start;
