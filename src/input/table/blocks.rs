//! A file that holds several tables: one under another, or a sheet for each.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::cell::{Kind, Statistic};
use super::grid::Table;
use super::layout::Layout;
use super::options::TableOptions;
use super::source::Text;
use super::split::{Row, Splitter, detect_separator};
use super::{body, workbook};
use crate::error::{Diagnostic, Error, Files, Result};
use crate::input::text;

/// The most tables in one file or sheet.
const MAX_BLOCKS: usize = 10_000;
/// A sheet with more numbers than this is not ignored without a warning.
const MOST_NUMBERS_ON_COVER: usize = 20;

impl Table {
    /// Every table of a file, each with its own header and the titles above it; one at least.
    pub fn read_blocks(path: &Path, options: &TableOptions, files: &Files) -> Result<Vec<Self>> {
        let bytes = text::read_bytes(path, files)?;
        if !workbook::is_workbook(&bytes) {
            return blocks(&Text::decode(path, bytes, options, files)?);
        }
        let sheets = workbook::sheets(path, bytes, &options.sheet)?;
        let most = sheets.iter().map(|sheet| sheet.numbers).max().unwrap_or(0);
        let (mut tables, mut covers, has_several) = (Vec::new(), Vec::new(), sheets.len() > 1);
        for sheet in sheets {
            let name = format!("{} [{}]", path.display(), sheet.name);
            let name = if has_several { Path::new(&name) } else { path };
            let of_sheet = |table: Self| {
                let title =
                    [has_several.then(|| format!("sheet {}", sheet.name)), table.title.clone()];
                let title = title.into_iter().flatten().reduce(|a, b| format!("{a}, {b}"));
                Self { sheet: Some(sheet.name.clone()), file: path.to_owned(), title, ..table }
            };
            match blocks(&Text::of_cells(text::from_string(name, &*sheet.text), options)) {
                Ok(found) => tables.extend(found.into_iter().map(of_sheet)),
                // A cover sheet is no table.
                Err(error) if 4 * sheet.numbers < most => {
                    covers.push((sheet.name, sheet.numbers, error))
                }
                Err(error) => return Err(error),
            }
        }
        let Some(first) = tables.first() else {
            return blocks(&Text::of_cells(text::from_string(path, ""), options));
        };
        for (name, numbers, error) in covers {
            first.leave_out(format!("the sheet `{name}`, which is no table"));
            if numbers > MOST_NUMBERS_ON_COVER {
                let message =
                    format!("the sheet `{name}` is ignored: {}", error.diagnostics()[0].message());
                let remedy = "if it holds readings, fix it; if not, choose the others with ‹sheet›";
                first.warn(Diagnostic::warning("table_ignored", message).help(remedy));
            }
        }
        Ok(tables)
    }
}

fn blocks(file: &Text) -> Result<Vec<Table>> {
    let (source, options) = (&file.source, &file.options);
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
    let block = |(index, edge): (usize, &[usize])| {
        let table = body::read(Arc::clone(source), edge[0]..edge[1], &options, false)?;
        let title = table.notes().take_while(|note| note.0 == 0).last().map(|note| note.1);
        let title = title.map_or(format!("table {}", index + 1), |title| {
            let title = title[..title.floor_char_boundary(60)].replace('\t', " ");
            format!("table {}: {title}", index + 1)
        });
        Ok(file.marked(Table { title: (edges.len() > 2).then_some(title), ..table }))
    };
    edges.windows(2).enumerate().map(block).collect()
}

/// Where each table but the first begins: after the last row of data before a new header.
fn boundaries(mut splitter: Splitter<'_>) -> Vec<usize> {
    let text = splitter.text;
    let sample = splitter.clone().sample();
    let heading =
        Layout::new(text, &sample).map(|layout| layout.find_heading(false)).unwrap_or_default();
    let Some(mut names) = heading.names.map(|row| sample[row].clone()) else { return Vec::new() };
    if let Some(above) = heading.above.filter(|_| names.cells[0].is_empty()) {
        names.cells[0] = sample[above].cells[0];
    }
    let (mut boundaries, mut row) = (Vec::new(), Row::default());
    let mut since_header: Option<Vec<Range<usize>>> = None;
    // The details above tests side by side, and above a LabVIEW log, may look like a table.
    let first = names.cells[0].of(text);
    let has_details =
        first == "X_Value" || (names.cells.len() > 3 && first == names.cells[2].of(text));
    let (mut start, header) = (0, names.start());
    while splitter.read(&mut row) {
        if row.is_comment || (has_details && row.start() < header) {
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
