//! Results as text, JSON, CSV and HTML.
//!
//! A command fills one [`Report`] with values in SI units. A [`Unit`] says how each is written for
//! programs and how it is shown to people.

mod document;
mod files;
mod inputs;
mod notices;
mod page;
pub(crate) mod plot;
mod prose;
mod table;
mod terminal;
pub(crate) mod views;

pub(crate) use crate::output::printable;
pub(crate) use document::Report;
pub(crate) use table::{Cell, Table};
pub(crate) use views::View;

pub(crate) use crate::units::display::Unit;
