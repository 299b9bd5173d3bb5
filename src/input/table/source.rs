//! A file as the text that tables are found in.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::UTF_8;

use super::grid::Table;
use super::options::{Separator, TableOptions};
use super::{body, workbook};
use crate::error::{Files, Result, Source};
use crate::input::text;
use crate::input::vocabulary::narrow;

/// A text file, or the chosen sheets of a workbook with tabs between their cells.
pub(crate) struct Text {
    pub source: Arc<Source>,
    pub(super) options: TableOptions,
    /// Its name, if it is not UTF-8.
    encoding: Option<&'static str>,
}

impl Text {
    pub fn read(path: &Path, options: &TableOptions, files: &Files) -> Result<Self> {
        let bytes = text::read_bytes(path, files)?;
        if workbook::is_workbook(&bytes) {
            Ok(Self::of_cells(workbook::read(path, bytes, &options.sheet)?, options))
        } else {
            Self::decode(path, bytes, options, files)
        }
    }

    pub(super) fn decode(
        path: &Path,
        bytes: Vec<u8>,
        options: &TableOptions,
        files: &Files,
    ) -> Result<Self> {
        let (source, encoding) = text::in_encoding(path, bytes, options.encoding()?, files)?;
        let encoding = (encoding != UTF_8).then(|| encoding.name());
        Ok(Self { encoding, ..Self::new(source, options) })
    }

    pub(super) fn of_cells(source: Arc<Source>, options: &TableOptions) -> Self {
        let sheet = Vec::new();
        Self::new(
            source,
            &TableOptions { separator: Some(Separator::Tab), sheet, ..options.clone() },
        )
    }

    pub fn new(source: Arc<Source>, options: &TableOptions) -> Self {
        let narrowed = match narrow(&source.text) {
            text if text.contains(['，', '；']) => Some(with_usual_separators(&text)),
            Cow::Owned(text) => Some(text),
            Cow::Borrowed(_) => None,
        };
        let source = narrowed.map_or(Arc::clone(&source), |text| {
            Arc::new(Source { path: source.path.clone(), text, files: source.files.clone() })
        });
        Self { source, options: options.clone(), encoding: None }
    }

    pub fn table(&self) -> Result<Table> {
        self.table_after(0, self.options.header_row)
    }

    /// The table that follows the first `skipped` lines.
    pub fn table_after(&self, skipped: usize, header_row: Option<usize>) -> Result<Table> {
        let text = &self.source.text;
        let position = text.split_inclusive('\n').take(skipped).map(str::len).sum();
        let options = TableOptions { header_row, ..self.options.clone() };
        let table = body::read(Arc::clone(&self.source), position..text.len(), &options, true);
        table.map(|table| self.marked(table))
    }

    /// A small table that has a row for each quantity, with its name first, turned upright.
    pub fn table_across(&self) -> Option<Table> {
        body::read_across(Arc::clone(&self.source), &self.options).map(|table| self.marked(table))
    }

    pub(super) fn marked(&self, table: Table) -> Table {
        Table { encoding: self.encoding, ..table }
    }
}

/// Full-width commas and semicolons part the cells of a line that has no others.
fn with_usual_separators(text: &str) -> String {
    let usual = |line: &str| match line.contains([',', ';', '\t']) {
        true => line.to_owned(),
        false => line.replace('，', ",").replace('；', ";"),
    };
    text.split_inclusive('\n').map(usual).collect()
}

impl Table {
    pub fn read(path: &Path, options: &TableOptions, files: &Files) -> Result<Self> {
        Text::read(path, options, files)?.table()
    }
}
