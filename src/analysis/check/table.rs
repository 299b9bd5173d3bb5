//! Checks tables of measurements.

use std::path::Path;

use crate::ageing::Edition;
use crate::error::{Diagnostic, Error, Files, MAX_FAULTS, Result};
use crate::fit::optical::{Lm80, ReadingOptions};
use crate::fit::thermal::zth::{self, Contents, Givens};
use crate::input::table::{Column, Table, TableOptions};
use crate::units::Dimension;
use crate::units::number::counted;

/// The most columns that are named.
const MAX_NAMED: usize = 6;

/// Any table: it has rows, and each cell of a column of numbers is a number.
pub(super) fn plain(
    path: &Path,
    options: &TableOptions,
    files: &Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String> {
    let tables = Table::read_blocks(path, options, files)?;
    let mut faults = Vec::new();
    let mut has_numbers = false;
    for table in &tables {
        for column in table.columns().iter().filter(|column| holds_numbers(table, column)) {
            has_numbers = true;
            faults.extend(column_faults(table, column));
        }
    }
    faults.truncate(MAX_FAULTS);
    faults.sort_by_cached_key(Diagnostic::line);
    Error::unless_empty(faults)?;
    if !has_numbers {
        return Err(Error::input(format!("{} has no column of numbers", path.display()))
            .help("if it is not a table, say what it is with ‹kind›"));
    }
    let first = &tables[0];
    if options.column.is_empty() {
        warnings.extend(first.warnings());
    }
    let rows = counted(tables.iter().map(Table::len).sum(), "row");
    let headers: Vec<_> = first.columns().iter().map(|column| column.header.as_str()).collect();
    Ok(match (tables.len(), headers.len()) {
        (1, ..=MAX_NAMED) => format!("{rows} of: {}", headers.join(", ")),
        (1, columns) => format!("{rows} of {}", counted(columns, "column")),
        (blocks, _) => format!("{rows} in {}", counted(blocks, "table")),
    })
}

/// By the majority, so that a slip in the first row is found like any other.
fn holds_numbers(table: &Table, column: &Column) -> bool {
    let filled = (0..table.len()).filter(|&row| !table.is_missing(row, column));
    let is_number = |row: &usize| table.number_in(table.text(*row, column)).is_some();
    table.is_clock(column) || 2 * filled.clone().filter(is_number).count() > filled.count()
}

fn column_faults(table: &Table, column: &Column) -> Vec<Diagnostic> {
    let mut errors: Vec<Error> = Vec::new();
    if table.is_clock(column) {
        errors.extend(table.times(column, "s").err());
    } else {
        let cells = (0..table.len()).filter_map(|row| table.number(row, column).err());
        errors.extend(cells.take(MAX_FAULTS));
        // Kelvin may be a difference, which can be negative.
        if errors.is_empty()
            && column.measures(Dimension::TEMPERATURE)
            && table.stated_unit(column) != Some("K")
        {
            errors.extend(table.values(column, Dimension::TEMPERATURE, None).err());
        }
    }
    errors.into_iter().flat_map(Error::into_diagnostics).collect()
}

pub(super) fn lm80(
    path: &Path,
    options: &TableOptions,
    files: &Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String> {
    let options = ReadingOptions { table: options.clone(), ..ReadingOptions::default() };
    let data = Lm80::read(path, &options, Edition::Y2021, files)?;
    warnings.extend(data.warnings);
    Ok(format!("{}, by the rules of TM-21", counted(data.tests.len(), "test")))
}

pub(super) fn zth(
    path: &Path,
    options: &TableOptions,
    files: &Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String> {
    // T3Ster's power and calibration files are read with the curve beside them.
    let path = match path.extension().and_then(|end| end.to_str()) {
        Some("pwr" | "tco") => &path.with_extension("raw"),
        Some("PWR" | "TCO") => &path.with_extension("RAW"),
        _ => path,
    };
    let file = zth::read(path, &Givens { table: options.clone(), ..Givens::default() }, files)?;
    warnings.extend(file.warnings);
    Ok(match file.contents {
        Contents::Transient(record) => record.reading,
        Contents::Foster(_) => "a table of Foster or Cauer stages".into(),
    })
}
