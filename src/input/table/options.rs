//! The flags that settle what a table leaves open, shared by every command that reads one.

use clap::{Args, ValueEnum};

/// What separates the cells of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Separator {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Space,
}

/// What stands before the fraction of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// How to read a date such as 01/02/2024.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

// No doc comment: clap would make it the description of each command that takes these flags.
#[derive(Debug, Clone, Default, Args)]
pub(crate) struct TableOptions {
    /// Which column holds what, as in "time=Elapsed"; a column's number serves for its header
    #[arg(long, value_name = "ROLE=HEADER", value_parser = pair, help_heading = HEADING)]
    pub column: Vec<(String, String)>,
    /// The unit of a column, as in "T1=degF"
    #[arg(long, value_name = "HEADER=UNIT", value_parser = pair, help_heading = HEADING)]
    pub unit: Vec<(String, String)>,
    /// The line that holds the column names; 0 if there is none
    #[arg(long, value_name = "LINE", help_heading = HEADING)]
    pub header_row: Option<usize>,
    /// What separates the cells
    #[arg(long, help_heading = HEADING)]
    pub separator: Option<Separator>,
    /// The decimal mark, for numbers such as 1,234
    #[arg(long, help_heading = HEADING)]
    pub decimal: Option<Decimal>,
    /// The order within dates such as 01/02/2024
    #[arg(long, help_heading = HEADING)]
    pub date_order: Option<DateOrder>,
    /// The sheet of a workbook; repeat it to join sheets that have the same columns
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    pub sheet: Vec<String>,
}

const HEADING: &str = "Reading tables (needed only when a message asks)";

fn pair(text: &str) -> Result<(String, String), String> {
    let (left, right) = text.split_once('=').ok_or("write it as two parts with `=` between")?;
    Ok((left.trim().to_owned(), right.trim().to_owned()))
}
