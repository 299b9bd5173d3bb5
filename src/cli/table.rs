//! The flags of every command that reads a table.

use clap::Args;

use crate::fit::optical::Values;
use crate::fit::thermal::zth::Form;
use crate::input::table::{DateOrder, Decimal, Separator, TableOptions};

const HEADING: &str = "Reading tables (needed only when a message asks)";

// No doc comment: clap would make it the description of each command that takes these flags.
#[derive(Debug, Clone, Default, Args)]
pub(super) struct TableFlags {
    /// Which column holds what, as in "time=Elapsed"; a column's number serves for its header
    #[arg(long, value_name = "ROLE=HEADER", value_parser = pair, help_heading = HEADING)]
    column: Vec<(String, String)>,
    /// The unit of a column, as in "T1=degF"
    #[arg(long, value_name = "HEADER=UNIT", value_parser = pair, help_heading = HEADING)]
    unit: Vec<(String, String)>,
    /// A column to leave out; may be repeated
    #[arg(long, value_name = "HEADER", help_heading = HEADING)]
    ignore: Vec<String>,
    /// The line that holds the column names; 0 if there is none
    #[arg(long, value_name = "LINE", help_heading = HEADING)]
    header_row: Option<usize>,
    /// What separates the cells
    #[arg(long, help_heading = HEADING)]
    separator: Option<Separator>,
    /// The decimal mark, for numbers such as 1,234
    #[arg(long, help_heading = HEADING)]
    decimal: Option<Decimal>,
    /// The order within dates such as 01/02/2024
    #[arg(long, help_heading = HEADING)]
    date_order: Option<DateOrder>,
    /// The sheet of a workbook; repeat it to join sheets that have the same columns
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Vec<String>,
    /// The encoding of the text, such as gbk, big5, shift-jis or cp949
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
}

impl TableFlags {
    pub fn options(&self) -> TableOptions {
        TableOptions {
            column: self.column.iter().cloned().collect(),
            unit: self.unit.iter().cloned().collect(),
            ignore: self.ignore.clone(),
            header_row: self.header_row,
            separator: self.separator,
            decimal: self.decimal,
            date_order: self.date_order,
            sheet: self.sheet.clone(),
            encoding: self.encoding.clone(),
        }
    }
}

fn pair(text: &str) -> Result<(String, String), String> {
    let (left, right) = text.split_once('=').ok_or("write it as two parts with `=` between")?;
    Ok((left.trim().to_owned(), right.trim().to_owned()))
}

/// Makes an option's enum the value of a flag.
macro_rules! choices {
    ($kind:ty: $($variant:ident = $name:literal),+) => {
        impl clap::ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                Some(clap::builder::PossibleValue::new(match self {
                    $(Self::$variant => $name),+
                }))
            }
        }
    };
}
pub(super) use choices;

choices!(Separator: Tab = "tab", Semicolon = "semicolon", Bar = "bar", Comma = "comma", Space = "space");
choices!(Decimal: Point = "point", Comma = "comma");
choices!(DateOrder: Dmy = "dmy", Mdy = "mdy", Ymd = "ymd");
choices!(Form: Foster = "foster", Cauer = "cauer");
choices!(
    Values: Percent = "percent", Fraction = "fraction", Absolute = "absolute",
    PercentLoss = "percent-loss", FractionLoss = "fraction-loss"
);
