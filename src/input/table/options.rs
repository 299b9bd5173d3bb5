//! The options that settle what a table leaves open, shared by everything that reads one.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::input::encoding;

/// What separates the cells of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Separator {
    /// A tab.
    Tab,
    /// `;`
    Semicolon,
    /// `|`
    Bar,
    /// `,`
    Comma,
    /// Any run of spaces and tabs.
    Space,
}

/// What stands before the fraction of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decimal {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

/// How to read a date such as 01/02/03.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

/// How to read a table. Each option is needed only where a message asks for it.
///
/// A column is named by its header, or by its number from 1.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableOptions {
    /// The column of each role, such as `time`.
    pub column: BTreeMap<String, String>,
    /// The unit of each column, such as `degF`.
    pub unit: BTreeMap<String, String>,
    /// The columns to leave out.
    pub ignore: Vec<String>,
    /// The line that holds the column names; 0 if there is none.
    pub header_row: Option<usize>,
    /// What separates the cells.
    pub separator: Option<Separator>,
    /// The decimal mark, for numbers such as 1,234.
    pub decimal: Option<Decimal>,
    /// The order within dates such as 01/02/03.
    pub date_order: Option<DateOrder>,
    /// The sheets of a workbook. Several are joined, and need the same columns.
    pub sheet: Vec<String>,
    /// The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
    pub encoding: Option<String>,
}

impl TableOptions {
    pub(crate) fn encoding(&self) -> Result<Option<&'static Encoding>> {
        let named = |name: &String| {
            encoding::named(name).ok_or_else(|| {
                Error::input(format!("`{name}` is no known encoding"))
                    .help("write utf-8, utf-16le, windows-1252, gbk, big5, shift-jis or cp949")
            })
        };
        self.encoding.as_ref().map(named).transpose()
    }
}
