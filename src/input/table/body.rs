//! Gathering the rows of data, and setting aside the notes and summaries among them.

use std::ops::Range;
use std::sync::Arc;

use super::cell::{Kind, Numeral, Statistic};
use super::column::{Column, drop_false_units};
use super::layout::{Body, Heading, Layout};
use super::split::{MAX_COLUMNS, Row, Span, Splitter, detect_separator};
use super::{Separator, Table, TableOptions};
use crate::error::{Error, Location, Result, Source};

/// Rows times columns.
pub(super) const MAX_CELLS: usize = 30_000_000;

/// Reads the table that fills these bytes of the text.
pub(super) fn read(
    source: Arc<Source>,
    bytes: Range<usize>,
    options: &TableOptions,
) -> Result<Table> {
    let (text, position) = (&source.text[..bytes.end], bytes.start);
    let separator = options.separator.unwrap_or_else(|| detect_separator(text, position));
    let mut splitter = Splitter { text, position, separator };
    let sample = splitter.clone().sample();
    let no_data = || {
        Error::input(format!("{} has no rows of numbers", source.path.display()))
            .help("a table needs a row of column names, then a row for each reading")
    };
    let layout = Layout::new(text, &sample).ok_or_else(no_data)?;
    let heading = match options.header_row {
        None => layout.find_heading(),
        Some(0) => Heading::default(),
        Some(line) => layout.heading_at(row_on_line(&source, &sample, line)?),
    };
    let names = heading.names.map(|row| &sample[row]);
    let mut table = Table {
        columns: columns(text, &sample, &heading, &layout.body),
        header: Span::across(&names.unwrap_or(&sample[0]).cells),
        header_cells: names.map(|row| row.cells.clone()).unwrap_or_default(),
        source: Arc::clone(&source),
        sheet: None,
        options: options.clone(),
        separator,
        cells: Vec::new(),
        notes: Vec::new(),
        decimals: Default::default(),
        roles_asked: Default::default(),
    };
    let preamble = &sample[..heading.names.unwrap_or(heading.first_data)];
    table.notes.extend(preamble.iter().map(|row| (0, Span::across(&row.cells))));
    let units = heading.units.map(|row| &sample[row]);
    let gatherer = Gatherer { text, names, units, body: &layout.body };
    let mut row = Row::default();
    let first_data = sample.get(heading.first_data).ok_or_else(no_data)?.start();
    while splitter.read(&mut row) {
        if row.start() >= first_data {
            gatherer.add(&mut table, &row)?;
        }
    }
    if table.cells.is_empty() { Err(no_data()) } else { Ok(table) }
}

fn row_on_line(source: &Arc<Source>, sample: &[Row], line: usize) -> Result<usize> {
    let on_line = |row: &Row| Location::new(source, row.start()..row.start()).line() == line;
    sample.iter().position(on_line).ok_or_else(|| {
        Error::input(format!("line {line} of {} holds no header", source.path.display()))
            .help("--header-row counts lines from 1, empty ones included")
    })
}

fn columns(text: &str, sample: &[Row], heading: &Heading, body: &Body) -> Vec<Column> {
    let cell = |row: Option<usize>, index: usize| {
        row.and_then(|row| sample[row].cells.get(index)).map_or("", |cell| cell.of(text))
    };
    let width = heading.names.map_or(body.is_numeric.len(), |row| sample[row].cells.len());
    let column = |index: usize| {
        let name = Some(cell(heading.names, index)).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| cell(heading.above, index));
        Column::new(index, name, cell(heading.units, index))
    };
    let mut columns: Vec<Column> = (0..width).map(column).collect();
    let mut group = "";
    for column in &mut columns {
        group =
            Some(cell(heading.above, column.index)).filter(|own| !own.is_empty()).unwrap_or(group);
        group.clone_into(&mut column.group);
    }
    drop_false_units(&mut columns);
    columns
}

struct Gatherer<'a> {
    text: &'a str,
    names: Option<&'a Row>,
    units: Option<&'a Row>,
    body: &'a Body,
}

impl Gatherer<'_> {
    fn add(&self, table: &mut Table, row: &Row) -> Result<()> {
        let same = |other: &Row| other.texts(self.text).eq(row.texts(self.text));
        if self.names.is_some_and(same) {
            self.reclaim_block_title(table);
            return Ok(());
        }
        if row.is_comment || self.is_note(&row.cells) {
            table.notes.push((table.len(), Span::across(&row.cells)));
            return Ok(());
        }
        if self.units.is_some_and(same) || self.is_summary(row) {
            return Ok(());
        }
        self.check(table, row)?;
        let padding = std::iter::repeat(Span::across(&row.cells).end());
        table.cells.extend(row.cells.iter().copied().chain(padding).take(table.columns.len()));
        Ok(())
    }

    /// The first cell that is not empty, with its column, if it is text.
    fn label(&self, cells: &[Span]) -> Option<(usize, &str)> {
        let index = cells.iter().position(|cell| !cell.is_empty())?;
        let label = cells[index].of(self.text);
        let is_text = !label.starts_with(|c: char| c.is_ascii_digit()) || label.contains(' ');
        (is_text && Kind::of(label) == Kind::Text).then_some((index, label))
    }

    fn is_sparse(&self, cells: &[Span]) -> bool {
        2 * cells.iter().filter(|cell| !cell.is_empty()).count() <= self.body.filled
    }

    fn is_note(&self, cells: &[Span]) -> bool {
        let has_no_value = || cells.iter().all(|cell| Kind::of(cell.of(self.text)) != Kind::Value);
        let mut filled =
            cells.iter().map(|cell| cell.of(self.text)).filter(|cell| !cell.is_empty());
        let is_condition = self.is_sparse(cells)
            && self.body.is_numeric.get(1) == Some(&true)
            && cells[0].of(self.text).ends_with(['C', '℃'])
            && filled.all(|cell| Numeral::read(cell).is_some_and(|number| !number.unit.is_empty()));
        is_condition
            || self.label(cells).is_some_and(|(_, label)| {
                let is_prose = label.contains([':', '=']) || label.split(' ').count() > 3;
                (self.is_sparse(cells) && is_prose)
                    || ((self.is_sparse(cells) || is_prose) && has_no_value())
            })
    }

    /// `Average` where a number should be. In a column of names it may be a name, and stays.
    fn is_summary(&self, row: &Row) -> bool {
        self.label(&row.cells).is_some_and(|(index, label)| {
            self.body.is_numeric.get(index) == Some(&true) && Statistic::named(label).is_some()
        })
    }

    /// Lines such as `Case temperature, 85 °C` before a repeated header were not data after all.
    fn reclaim_block_title(&self, table: &mut Table) {
        while let Some(start) = table.cells.len().checked_sub(table.columns.len()) {
            let cells = &table.cells[start..];
            let is_title =
                |(_, label): (usize, &str)| !label.contains(|c: char| c.is_ascii_digit());
            if !self.is_sparse(cells) || !self.label(cells).is_some_and(is_title) {
                break;
            }
            table.notes.push((table.len(), Span::across(cells)));
            table.cells.truncate(start);
        }
        let rows = table.len();
        table
            .notes
            .iter_mut()
            .rev()
            .take_while(|note| note.0 > rows)
            .for_each(|note| note.0 = rows);
    }

    fn check(&self, table: &Table, row: &Row) -> Result<()> {
        let (count, width) = (row.cells.len(), table.columns.len());
        let fault = |cause: String, remedy: &str| {
            Err(Error::input(cause).at(&table.location_of(Span::across(&row.cells))).help(remedy))
        };
        if count > MAX_COLUMNS || table.cells.len() + width > MAX_CELLS {
            let cause = format!("a table may have {MAX_COLUMNS} columns and {MAX_CELLS} cells");
            return fault(cause, "leave out columns that are not needed, or thin out the rows");
        }
        let spills = row.texts(self.text).skip(width).any(|cell| Kind::of(cell) == Kind::Value);
        if spills || (table.separator == Separator::Space && count != width) {
            return fault(
                format!("this row has {count} cells, but the table has {width} columns"),
                "name every column and quote numbers that hold a comma; or give --separator or --header-row",
            );
        }
        let restarts = |(index, label): (usize, &str)| {
            self.names
                .and_then(|names| names.cells.get(index))
                .is_some_and(|name| name.of(self.text) == label)
        };
        if self.label(&row.cells).is_some_and(restarts) && !self.is_sparse(&row.cells) {
            return fault(
                "a second table starts here, with other columns than the first".to_owned(),
                "give every block the same columns, leaving cells empty, or write a row for each reading",
            );
        }
        Ok(())
    }
}
