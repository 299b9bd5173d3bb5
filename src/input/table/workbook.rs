//! An xlsx workbook as tab-separated text, a line for each row, so that one reader serves both.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use calamine::{DataRef, ExcelDateTime, Reader, Xlsx, XlsxError};

use crate::error::{Error, Result, Source};
use crate::input::text::{self, MAX_FILE_BYTES};
use crate::units::DAY;

/// A sheet with fewer numbers than this is a cover or a page of notes.
const FEWEST_NUMBERS: usize = 4;
const TOO_LARGE: &str = "its cells take more room than the limit for a file";

/// Whether these are the first bytes of an xlsx file, or of a spreadsheet that could be saved as one.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The sheets in `wanted` as one text, or else the only one that holds numbers.
pub(super) fn read(path: &Path, bytes: Vec<u8>, wanted: &[String]) -> Result<Arc<Source>> {
    let sheets = sheets(path, bytes, wanted)?;
    if let ([first, _, ..], []) = (&sheets[..], wanted) {
        let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
        let (file, names) = (path.display(), names.join(", "));
        return Err(Error::input(format!("{file} has data on several sheets: {names}"))
            .help(format!("choose with ‹sheet=\"{}\"›; repeat it to join sheets", first.name)));
    }
    let texts: Vec<&str> = sheets.iter().map(|sheet| sheet.text.as_str()).collect();
    Ok(text::from_string(path, texts.join("\n")))
}

/// The sheets in `wanted`, or else all that hold numbers.
pub(super) fn sheets(path: &Path, bytes: Vec<u8>, wanted: &[String]) -> Result<Vec<Sheet>> {
    let file = path.display();
    let unreadable = |cause: XlsxError| {
        Error::input(format!("cannot read {file} as an xlsx workbook: {cause}"))
            .help("save it as xlsx or CSV, without a password")
    };
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let names = book.sheet_names();
    let mut sheets = Vec::new();
    for name in wanted {
        let found = names.iter().find(|sheet| sheet.to_lowercase() == name.to_lowercase());
        let name = found.ok_or_else(|| {
            Error::input(format!("{file} has no sheet `{name}`"))
                .help(format!("its sheets are: {}", names.join(", ")))
        })?;
        sheets.push(Sheet::read(&mut book, name).map_err(unreadable)?);
    }
    if wanted.is_empty() {
        for name in &names {
            match Sheet::read(&mut book, name) {
                Ok(sheet) if sheet.numbers > 0 => sheets.push(sheet),
                Ok(_) | Err(XlsxError::NotAWorksheet(_)) => {}
                Err(cause) => return Err(unreadable(cause)),
            }
            if sheets.iter().map(|sheet| sheet.text.len() as u64).sum::<u64>() > MAX_FILE_BYTES {
                return Err(unreadable(XlsxError::Unexpected(TOO_LARGE)));
            }
        }
        if sheets.iter().any(|sheet| sheet.numbers >= FEWEST_NUMBERS) {
            sheets.retain(|sheet| sheet.numbers >= FEWEST_NUMBERS);
        }
    }
    Ok(sheets)
}

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub text: String,
    pub numbers: usize,
}

impl Sheet {
    fn read(book: &mut Xlsx<Cursor<Vec<u8>>>, name: &str) -> Result<Self, XlsxError> {
        let mut cells = book.worksheet_cells_reader(name)?;
        let (mut sheet, mut at) = (Self { name: name.to_owned(), ..Self::default() }, (0, 0));
        while let Some(cell) = cells.next_cell()? {
            let (row, column) = cell.get_position();
            if *cell.get_value() == DataRef::Empty {
                continue;
            }
            if (row, column) < at {
                return Err(XlsxError::Unexpected("its cells are out of order"));
            }
            if sheet.text.len() as u64 + u64::from(row) + u64::from(column) > MAX_FILE_BYTES {
                return Err(XlsxError::Unexpected(TOO_LARGE));
            }
            let tabs = if row > at.0 { column } else { column - at.1 };
            sheet.text.extend(std::iter::repeat_n('\n', (row - at.0) as usize));
            sheet.text.extend(std::iter::repeat_n('\t', tabs as usize));
            sheet.push(cell.get_value());
            at = (row, column);
        }
        Ok(sheet)
    }

    fn push(&mut self, value: &DataRef<'_>) {
        let cell = match value {
            DataRef::Int(number) => number.to_string(),
            DataRef::Float(number) => {
                let digits = number.to_string();
                // A fourth decimal keeps 1.234 from being taken for thousands.
                let three = digits.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
                if three { digits + "0" } else { digits }
            }
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                text.clone()
            }
            DataRef::SharedString(text) => (*text).to_owned(),
            DataRef::Bool(flag) => u8::from(*flag).to_string(),
            DataRef::DateTime(time) => stamp(time),
            DataRef::Error(_) | DataRef::Empty => "#N/A".to_owned(),
        };
        self.numbers += usize::from(super::cell::Numeral::read(&cell).is_some());
        self.text.push_str(&cell.replace(['\t', '\n', '\r'], " "));
    }
}

fn stamp(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    let clock = |days: f64| {
        let milliseconds = (days * DAY * 1000.0).round() as u64;
        let (minutes, seconds) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1000.0);
        format!("{:02}:{:02}:{seconds:06.3}", minutes / 60, minutes % 60)
    };
    if time.is_duration() || days < 2.0 {
        return clock(days);
    }
    // Spreadsheets end with the year 9999.
    if !(..2_958_466.0).contains(&days) {
        return "#N/A".to_owned();
    }
    // Only the date: calamine cuts off the seconds and rounds the milliseconds on their own.
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    if days.fract() == 0.0 { date } else { format!("{date} {}", clock(days.fract())) }
}
