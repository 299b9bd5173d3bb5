//! The one reader of tables: CSV, TSV, aligned text and xlsx, as people and loggers save them.
//!
//! Reading finds the header and the rows. Cells stay text until a command asks for a column in
//! some dimension, so a fault in a column that nobody uses does no harm.

mod blocks;
mod body;
mod cell;
mod clock;
mod column;
mod layout;
mod options;
mod split;
#[cfg(test)]
mod tests;
mod values;
mod workbook;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use cell::Kind;
pub(crate) use cell::Statistic;
pub(crate) use column::{Column, Role};
pub use options::{DateOrder, Decimal, Separator, TableOptions};
use split::Span;
use values::Marks;

use super::text;
use crate::error::{Diagnostic, Error, Files, Location, Result, Source};

/// Named columns and at least one row.
pub(crate) struct Table {
    source: Arc<Source>,
    /// The name of its sheet, if it was read as one of a workbook's blocks.
    sheet: Option<String>,
    options: TableOptions,
    separator: Separator,
    header: Span,
    header_cells: Vec<Span>,
    columns: Vec<Column>,
    /// Row after row.
    cells: Vec<Span>,
    /// Titles and comments, each with the row that it stands before.
    notes: Vec<(usize, Span)>,
    /// For each column and for the whole table; worked out if a number turns out to need it.
    decimals: OnceCell<(Vec<Marks>, Marks)>,
    roles_asked: RefCell<BTreeSet<&'static str>>,
}

impl Table {
    pub fn read(path: &Path, options: &TableOptions, files: &Files) -> Result<Self> {
        let bytes = text::read_bytes(path, files)?;
        if workbook::is_workbook(&bytes) {
            let source = workbook::read(path, bytes, &options.sheet)?;
            Self::from_source(
                source,
                &TableOptions { separator: Some(Separator::Tab), ..options.clone() },
            )
        } else {
            Self::from_source(text::in_encoding(path, bytes, options.encoding()?)?.0, options)
        }
    }

    pub fn from_source(source: Arc<Source>, options: &TableOptions) -> Result<Self> {
        Self::from_line(source, 0, options)
    }

    /// Reads the table that follows the first `skipped` lines.
    pub fn from_line(source: Arc<Source>, skipped: usize, options: &TableOptions) -> Result<Self> {
        let position = source.text.split_inclusive('\n').take(skipped).map(str::len).sum();
        let end = source.text.len();
        body::read(source, position..end, options)
    }

    pub fn path(&self) -> &Path {
        &self.source.path
    }

    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    /// The number of rows of data.
    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// A cell as written, without quotes and padding.
    pub fn text(&self, row: usize, column: &Column) -> &str {
        self.span(row, column).of(&self.source.text)
    }

    /// Whether a cell is empty or holds a mark such as `n/a`.
    pub fn is_missing(&self, row: usize, column: &Column) -> bool {
        Kind::of(self.text(row, column)) == Kind::Missing
    }

    /// Whether most of a column's first entries are numbers or times.
    pub fn is_numeric(&self, column: &Column) -> bool {
        let kinds = (0..self.len()).map(|row| Kind::of(self.text(row, column)));
        let first = kinds.filter(|&kind| kind != Kind::Missing).take(5);
        first.map(|kind| if kind == Kind::Value { 1 } else { -1 }).sum::<i32>() > 0
    }

    /// The titles and comments, each with the row that it stands before.
    pub fn notes(&self) -> impl Iterator<Item = (usize, &str)> {
        self.notes.iter().map(|(row, span)| (*row, span.of(&self.source.text)))
    }

    pub fn location(&self, row: usize, column: &Column) -> Location {
        self.location_of(self.span(row, column))
    }

    pub fn header_location(&self, column: &Column) -> Location {
        self.location_of(self.header_cells.get(column.index).copied().unwrap_or(self.header))
    }

    /// An error at a cell; `complaint` goes on from "`x` in the column `y`".
    pub fn fault(&self, row: usize, column: &Column, complaint: &str) -> Error {
        let cell = match self.text(row, column) {
            "" => "the empty cell".to_owned(),
            text => format!("`{}`", &text[..text.floor_char_boundary(60)]),
        };
        Error::input(format!("{cell} in the column `{}` {complaint}", column.header))
            .at(&self.location(row, column))
    }

    /// The flags that had no effect. Ask after looking for the columns.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (file, asked) = (self.path().display(), self.roles_asked.borrow());
        let roles = self.options.column.iter().filter(|(role, _)| !asked.contains(role.as_str()));
        let roles = roles.map(|(role, _)| {
            let known: Vec<&str> = asked.iter().copied().collect();
            Diagnostic::warning(
                "option_has_no_effect",
                format!("--column {role}=… has no effect on {file}"),
            )
            .help(format!("the roles here are: {}", known.join(", ")))
        });
        let units = self.options.unit.iter().filter(|(name, _)| self.column(name).is_none());
        let units = units.flat_map(|(name, _)| {
            self.no_such_column(name).context("--unit has no effect").into_diagnostics()
        });
        roles.chain(units).collect()
    }

    fn span(&self, row: usize, column: &Column) -> Span {
        self.cells[row * self.columns.len() + column.index]
    }

    fn location_of(&self, span: Span) -> Location {
        Location::new(&self.source, span.range())
    }
}
