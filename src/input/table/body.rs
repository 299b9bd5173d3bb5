//! Gathering the rows of data, and setting aside the notes and summaries among them.

use std::ops::Range;
use std::sync::Arc;

use super::cell::{Kind, Numeral, Statistic};
use super::column::{Column, drop_false_units};
use super::grid::Table;
use super::layout::{Body, Heading, Layout};
use super::legend;
use super::options::{Separator, TableOptions};
use super::split::{MAX_COLUMNS, Row, Span, Splitter, detect_separator};
use crate::error::{Diagnostic, Error, Location, Result, Source};
use crate::units::number::counted;

/// Rows times columns.
pub(super) const MAX_CELLS: usize = 30_000_000;
/// A table with more rows than this does not run across.
const MOST_ROWS_ACROSS: usize = 30;

/// Reads the table that fills these bytes of the text. If it `is_alone`, a header with a single row
/// of values above it holds the file's details.
pub(super) fn read(
    source: Arc<Source>,
    bytes: Range<usize>,
    options: &TableOptions,
    is_alone: bool,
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
        None => layout.find_heading(is_alone),
        Some(0) => Heading::default(),
        Some(line) => layout.heading_at(row_on_line(&source, &sample, line)?),
    };
    let names = heading.names.map(|row| &sample[row]);
    let preamble = &sample[..heading.names.unwrap_or(heading.first_data)];
    let mut columns = columns(text, &sample, &heading, &layout.body);
    legend::apply(text, preamble, &mut columns);
    let mut table = Table::headed(Arc::clone(&source), options, separator, columns);
    table.header = Span::across(&names.unwrap_or(&sample[0]).cells);
    table.header_cells = names.map(|row| row.cells.clone()).unwrap_or_default();
    table.notes.extend(preamble.iter().map(|row| (0, Span::across(&row.cells))));
    table.preamble = preamble.to_vec();
    let units = heading.units.map(|row| &sample[row]);
    let mut gatherer =
        Gatherer { text, names, units, body: &layout.body, summaries: 0, misfits: Vec::new() };
    let mut row = Row::default();
    let first_data = sample.get(heading.first_data).ok_or_else(no_data)?.start();
    while splitter.read(&mut row) {
        if row.start() >= first_data {
            gatherer.add(&mut table, &row)?;
        }
    }
    gatherer.finish(&table, preamble.len())?;
    if table.cells.is_empty() { Err(no_data()) } else { Ok(without_ignored(table)) }
}

/// Empties the columns that the user leaves out. Names that match none stay among the options.
fn without_ignored(mut table: Table) -> Table {
    let names = std::mem::take(&mut table.options.ignore);
    for name in names {
        let Some(column) = table.column(&name) else {
            table.options.ignore.push(name);
            continue;
        };
        let (index, header, width) = (column.index, column.header.clone(), table.columns.len());
        table.cells.iter_mut().skip(index).step_by(width).for_each(|cell| *cell = cell.end());
        table.columns[index] = Column::new(index, "", "");
        table.ledger.get_mut().ignored.entry(index).or_insert(header);
    }
    table
}

/// The rows that are a name, perhaps a unit, and then numbers, as the columns of a table.
pub(super) fn read_across(source: Arc<Source>, options: &TableOptions) -> Option<Table> {
    let text = source.text.as_str();
    let separator = options.separator.unwrap_or_else(|| detect_separator(text, 0));
    let sample = Splitter { text, position: 0, separator }.sample();
    let named = |row: &Row| {
        let filled = row.cells.iter().copied().skip_while(|cell| cell.is_empty());
        let cells: Vec<Span> = filled.collect();
        let first = cells.iter().position(|cell| Kind::of(cell.of(text)) == Kind::Value)?;
        let is_series = (1..=2).contains(&first) && cells.len() > first + 1 && !row.is_comment;
        is_series.then(|| (cells[..first].to_vec(), cells[first..].to_vec()))
    };
    let rows: Vec<(Vec<Span>, Vec<Span>)> = sample.iter().filter_map(named).collect();
    let length = rows.iter().map(|(_, values)| values.len()).max()?;
    if sample.len() > MOST_ROWS_ACROSS {
        return None;
    }
    let column = |(index, (label, _)): (usize, &(Vec<Span>, Vec<Span>))| {
        let unit = label.get(1).map_or("", |unit| unit.of(text));
        Column::new(index, label[0].of(text).trim_end_matches([':', '=']), unit)
    };
    let columns = rows.iter().enumerate().map(column).collect();
    let mut table = Table::headed(Arc::clone(&source), options, separator, columns);
    table.header_cells = rows.iter().map(|(label, _)| label[0]).collect();
    table.header = table.header_cells[0];
    for at in 0..length {
        let cell = |(_, values): &(_, Vec<Span>)| {
            values.get(at).copied().unwrap_or(Span::across(values).end())
        };
        table.cells.extend(rows.iter().map(cell));
    }
    table.assume("each row of the file is a column of the table");
    Some(without_ignored(table))
}

fn row_on_line(source: &Arc<Source>, sample: &[Row], line: usize) -> Result<usize> {
    let on_line = |row: &Row| Location::new(source, row.start()..row.start()).line() == line;
    sample.iter().position(on_line).ok_or_else(|| {
        Error::input(format!("line {line} of {} holds no header", source.path.display()))
            .help("‹header_row› counts lines from 1, empty ones included")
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
    summaries: usize,
    /// The rows that have too many or too few cells, with the number.
    misfits: Vec<(Span, usize)>,
}

impl Gatherer<'_> {
    /// Accounts for the rows that are no data. `titles` of the notes stand above the header.
    fn finish(&self, table: &Table, titles: usize) -> Result<()> {
        if let Some(&(span, count)) = self.misfits.first() {
            let width = table.columns.len();
            let cause = format!("this row has {count} cells, but the table has {width} columns");
            let remedy = "name every column and quote numbers that hold a comma; or give ‹separator› or ‹header_row›";
            let place = table.location_of(span);
            if !table.tolerates(self.misfits.len()) {
                return Err(Error::input(cause).at(&place).help(remedy));
            }
            let rows = counted(self.misfits.len(), "row");
            table.leave_out(format!(
                "{rows} with the wrong number of cells, from line {}",
                place.line()
            ));
            let message = format!("{cause}; {rows} of that kind left out");
            table.warn(Diagnostic::warning("stray_row", message).at(&place).help(remedy));
        }
        if self.summaries > 0 {
            table.leave_out(format!("{} of statistics", counted(self.summaries, "row")));
        }
        let among =
            table.notes[titles..].iter().filter(|note| (1..table.len()).contains(&note.0)).count();
        if among > 0 {
            table.assume(format!("{} among the rows: text, not readings", counted(among, "line")));
        }
        Ok(())
    }

    fn add(&mut self, table: &mut Table, row: &Row) -> Result<()> {
        let same = |other: &Row| other.texts(self.text).eq(row.texts(self.text));
        if self.names.is_some_and(same) {
            self.reclaim_block_title(table);
            return Ok(());
        }
        if row.is_comment || self.is_note(&row.cells) {
            table.notes.push((table.len(), Span::across(&row.cells)));
            return Ok(());
        }
        if self.units.is_some_and(same) {
            return Ok(());
        }
        if self.is_summary(row) {
            self.summaries += 1;
            return Ok(());
        }
        self.check(table, row)?;
        let (count, width) = (row.cells.len(), table.columns.len());
        let spills = row.texts(self.text).skip(width).any(|cell| Kind::of(cell) == Kind::Value);
        if spills || (table.separator == Separator::Space && count != width) {
            self.misfits.push((Span::across(&row.cells), count));
            return Ok(());
        }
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
