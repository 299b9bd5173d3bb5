//! A file that holds several tables: one under another, or a sheet for each.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::cell::{Kind, Statistic};
use super::layout::Layout;
use super::split::{Row, Splitter, detect_separator};
use super::{Separator, Table, TableOptions, body, workbook};
use crate::error::{Error, Files, Result, Source};
use crate::input::text;

/// The most tables in one file or sheet.
const MAX_BLOCKS: usize = 10_000;

impl Table {
    /// Every table of a file, each with its own header and the titles above it; one at least.
    pub fn read_blocks(path: &Path, options: &TableOptions, files: &Files) -> Result<Vec<Self>> {
        let bytes = text::read_bytes(path, files)?;
        if !workbook::is_workbook(&bytes) {
            return blocks(&text::from_bytes(path, bytes, files)?, options);
        }
        let options = TableOptions { separator: Some(Separator::Tab), ..options.clone() };
        let sheets = workbook::sheets(path, bytes, &options.sheet)?;
        let most = sheets.iter().map(|sheet| sheet.numbers).max().unwrap_or(0);
        let (mut tables, has_several) = (Vec::new(), sheets.len() > 1);
        for sheet in sheets {
            let name = format!("{} [{}]", path.display(), sheet.name);
            let name = if has_several { Path::new(&name) } else { path };
            match blocks(&text::from_string(name, sheet.text), &options) {
                Ok(found) => tables.extend(
                    found
                        .into_iter()
                        .map(|table| Self { sheet: Some(sheet.name.clone()), ..table }),
                ),
                // A cover sheet is no table.
                Err(_) if 4 * sheet.numbers < most => {}
                Err(error) => return Err(error),
            }
        }
        if tables.is_empty() { blocks(&text::from_string(path, ""), &options) } else { Ok(tables) }
    }
}

fn blocks(source: &Arc<Source>, options: &TableOptions) -> Result<Vec<Table>> {
    let text = source.text.as_str();
    let separator = options.separator.unwrap_or_else(|| detect_separator(text, 0));
    let options = TableOptions { separator: Some(separator), ..options.clone() };
    let mut edges = vec![0];
    if options.header_row.is_none() {
        edges.extend(boundaries(Splitter { text, position: 0, separator }));
    }
    if edges.len() > MAX_BLOCKS {
        let file = source.path.display();
        return Err(Error::input(format!("{file} holds more than {MAX_BLOCKS} tables"))
            .help("write one header, and a row for each reading"));
    }
    edges.push(text.len());
    edges
        .windows(2)
        .map(|edge| body::read(Arc::clone(source), edge[0]..edge[1], &options))
        .collect()
}

/// Where each table but the first begins: after the last row of data before a new header.
fn boundaries(mut splitter: Splitter<'_>) -> Vec<usize> {
    let text = splitter.text;
    let sample = splitter.clone().sample();
    let heading =
        Layout::new(text, &sample).map(|layout| layout.find_heading()).unwrap_or_default();
    let Some(mut names) = heading.names.map(|row| sample[row].clone()) else { return Vec::new() };
    if let Some(above) = heading.above.filter(|_| names.cells[0].is_empty()) {
        names.cells[0] = sample[above].cells[0];
    }
    let (mut boundaries, mut row) = (Vec::new(), Row::default());
    let mut since_header: Option<Vec<Range<usize>>> = None;
    let mut start = 0;
    while splitter.read(&mut row) {
        if row.is_comment {
        } else if repeats(text, &names, &row) || heads_numbers(&row, splitter.clone()) {
            let rows = since_header.replace(Vec::new()).unwrap_or_default();
            boundaries.extend(end_of_data(&splitter, &rows));
        } else if let Some(rows) = &mut since_header {
            rows.push(start..splitter.position);
        }
        start = splitter.position;
    }
    boundaries
}

/// Whether `row` is the header again, perhaps with other times or another corner.
fn repeats(text: &str, names: &Row, row: &Row) -> bool {
    let mut pairs = names.texts(text).zip(row.texts(text));
    let Some((name, cell)) = pairs.next() else { return false };
    let has_same_label = name.eq_ignore_ascii_case(cell) && Kind::of(name) == Kind::Text;
    let is_words = || row.texts(text).all(|cell| Kind::of(cell) == Kind::Text);
    (has_same_label && (row.filled() > 2 || (row.filled() == 2 && is_words())))
        || (row.filled() > 2 && pairs.all(|(name, cell)| name == cell))
}

/// Whether `row` has a word for each of the numbers in the next.
fn heads_numbers(row: &Row, mut rest: Splitter<'_>) -> bool {
    let text = rest.text;
    let is_name = |cell: &str| !cell.contains(char::is_numeric) && Kind::of(cell) == Kind::Text;
    let mut next = Row::default();
    row.cells.len() >= 2
        && row.texts(text).all(is_name)
        && rest.read(&mut next)
        && next.cells.len() == row.cells.len()
        && next.texts(text).all(|cell| Kind::of(cell) == Kind::Value)
}

/// The end of the last of `rows` that is shaped like the first with numbers. Titles follow it.
fn end_of_data(splitter: &Splitter<'_>, rows: &[Range<usize>]) -> Option<usize> {
    let text = splitter.text;
    let read = |bytes: &Range<usize>| {
        let mut row = Row::default();
        Splitter { position: bytes.start, ..splitter.clone() }.read(&mut row);
        let kinds: Vec<Kind> = row.texts(text).map(Kind::of).collect();
        (row, kinds)
    };
    let (first, pattern) = rows.iter().map(read).find(|(_, kinds)| kinds.contains(&Kind::Value))?;
    let is_data = |bytes: &&Range<usize>| {
        let (row, kinds) = read(bytes);
        let label = row.texts(text).find(|cell| !cell.is_empty()).unwrap_or_default();
        let has_words = kinds.iter().zip(&pattern).any(|pair| pair == (&Kind::Text, &Kind::Value));
        let is_full = row.filled() >= first.filled().min(3) || label.parse::<f64>().is_ok();
        kinds.contains(&Kind::Value) && is_full && (!has_words || Statistic::named(label).is_some())
    };
    rows.iter().rev().find(is_data).map(|bytes| bytes.end)
}
