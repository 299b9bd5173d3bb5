//! The cells of a table, and where each stands in its file.

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cell::{Kind, Marks};
use super::column::Column;
use super::ledger::Ledger;
use super::options::{Separator, TableOptions};
use super::split::{Row, Span};
use crate::error::{Error, Location, Source};

/// A table with fewer rows than this is typed by hand, and a fault in it is for the user to fix.
const SHORTEST_LOG: usize = 10;

/// Named columns and at least one row.
pub(crate) struct Table {
    pub(super) source: Arc<Source>,
    /// Unlike the source's path, without the name of a sheet.
    pub(super) file: PathBuf,
    pub(super) encoding: Option<&'static str>,
    /// The name of its sheet, if it was read as one of a workbook's blocks.
    pub(super) sheet: Option<String>,
    /// What tells it from the other tables of its file.
    pub(super) title: Option<String>,
    pub(super) options: TableOptions,
    pub(super) separator: Separator,
    /// The rows above the header.
    pub(super) preamble: Vec<Row>,
    pub(super) header: Span,
    pub(super) header_cells: Vec<Span>,
    pub(super) columns: Vec<Column>,
    /// Row after row.
    pub(super) cells: Vec<Span>,
    /// Titles and comments, each with the row that it stands before.
    pub(super) notes: Vec<(usize, Span)>,
    /// For each column and for the whole table; worked out if a number turns out to need it.
    pub(super) decimals: OnceCell<(Vec<Marks>, Marks)>,
    /// The columns of the year, month, day, hour, minute, second and millisecond.
    pub(super) date_parts: OnceCell<[Option<usize>; 7]>,
    pub(super) ledger: RefCell<Ledger>,
}

impl Table {
    /// A table that has no rows yet.
    pub(super) fn headed(
        source: Arc<Source>,
        options: &TableOptions,
        separator: Separator,
        columns: Vec<Column>,
    ) -> Self {
        Self {
            file: source.path.clone(),
            source,
            encoding: None,
            sheet: None,
            title: None,
            options: options.clone(),
            separator,
            preamble: Vec::new(),
            header: Span::default(),
            header_cells: Vec::new(),
            columns,
            cells: Vec::new(),
            notes: Vec::new(),
            decimals: OnceCell::new(),
            date_parts: OnceCell::new(),
            ledger: RefCell::default(),
        }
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
        Error::input(format!("{} {complaint}", self.described(row, column)))
            .at(&self.location(row, column))
    }

    /// "`x` in the column `y`".
    pub fn described(&self, row: usize, column: &Column) -> String {
        let cell = match self.text(row, column) {
            "" => "the empty cell".to_owned(),
            text => format!("`{}`", &text[..text.floor_char_boundary(60)]),
        };
        format!("{cell} in the column `{}`", column.header)
    }

    /// The cells of each row above the header.
    pub fn preamble(&self) -> impl Iterator<Item = Vec<&str>> {
        self.preamble.iter().map(|row| row.texts(&self.source.text).collect())
    }

    /// Whether this many faulty rows are strays of a log: one, or one in fifty.
    pub fn tolerates(&self, faulty: usize) -> bool {
        faulty == 0 || (self.len() >= SHORTEST_LOG && faulty <= (self.len() / 50).max(1))
    }

    fn span(&self, row: usize, column: &Column) -> Span {
        self.cells[row * self.columns.len() + column.index]
    }

    pub(super) fn location_of(&self, span: Span) -> Location {
        Location::new(&self.source, span.range())
    }
}
