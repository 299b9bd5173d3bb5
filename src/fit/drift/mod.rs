//! The drift of a part's value with age, from a table of aged parts.

mod law;
mod readings;
mod values;

pub use law::DriftLaw;
pub(crate) use law::{DriftFit, DriftFits, DriftTest, Errors};
pub(crate) use readings::{AgedParts, AgedValue, DriftTable};
pub use values::DriftValues;
