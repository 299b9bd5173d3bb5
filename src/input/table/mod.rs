//! The one reader of tables: CSV, TSV, aligned text and xlsx, as people and loggers save them.
//!
//! Reading finds the header and the rows. Cells stay text until a command asks for a column in
//! some dimension, so a fault in a column that nobody uses does no harm. The table records what
//! was asked of it, and so can account for every column afterwards.

mod account;
mod blocks;
mod body;
mod cell;
mod clock;
mod column;
mod grid;
mod layout;
mod ledger;
mod legend;
mod options;
mod roles;
mod screen;
mod source;
mod split;
mod stamp;
mod stamps;
#[cfg(test)]
mod tests;
mod values;
mod workbook;

pub use account::{ColumnAccount, TableAccount};
pub(crate) use cell::Statistic;
pub(crate) use clock::Timeline;
pub(crate) use column::Column;
pub(crate) use grid::Table;
pub use options::{DateOrder, Decimal, Separator, TableOptions};
pub(crate) use roles::Role;
pub(crate) use screen::{Screen, is_error_code, spikes, stray_times};
pub(crate) use source::Text;
pub(crate) use stamp::Day;
