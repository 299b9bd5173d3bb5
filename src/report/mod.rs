//! Results as text, JSON, CSV and HTML.
//!
//! A command fills one [`Report`] with values in SI units. A [`Unit`] says how each is written for
//! programs and how it is shown to people.

mod document;
mod files;
mod inputs;
mod page;
pub(crate) mod plot;
mod table;
mod terminal;

pub(crate) use document::{JSON_FORMAT, Report};
pub(crate) use files::RESULT_FILE;
pub(crate) use table::{Cell, Table};
pub(crate) use terminal::printable;

pub(crate) use crate::units::display::Unit;
