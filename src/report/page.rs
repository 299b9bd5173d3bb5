//! A report as one HTML page that needs no other file.

use askama::Template;

use super::document::{Block, Fact};
use super::notices::{self, Notice};
use super::plot::{NARROW, Plot, WIDE};
use super::table::ShownColumn;
use super::{Report, Table, inputs, printable, prose};
use crate::error::{Diagnostic, Error, Result};
use crate::units::number::{count, counted};

/// The page shows this many rows of a table that the terminal shortens further.
const PAGE_ROWS: usize = 30;
/// More facts than this make a list and not a row of key figures.
const MOST_KEY_FIGURES: usize = 12;
/// A longer key figure is set smaller.
const LONGEST_KEY_FIGURE: usize = 13;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
    key_figures: &'a [Fact],
    details: &'a [Block],
    open: Vec<Notice<'a>>,
    folded: Vec<Notice<'a>>,
    byline: String,
    inputs: Vec<Fact>,
    files_read: Vec<String>,
    files_written: &'a [String],
    command: &'a str,
    version: &'a str,
}

impl Page<'_> {
    fn title(&self) -> &str {
        [&self.report.title, self.command].into_iter().find(|it| !it.is_empty()).unwrap_or("Result")
    }

    fn prose(&self, text: &str) -> String {
        prose::to_html(text)
    }

    fn further(&self) -> String {
        counted(self.folded.iter().map(|notice| 1 + notice.others.len()).sum(), "more warning")
    }

    /// A customer looks for the requirements before any plot.
    fn leads(&self, table: &Table) -> bool {
        table.name == "requirements"
    }

    fn leading_tables(&self) -> impl Iterator<Item = &Table> {
        self.details.iter().filter_map(|block| match block {
            Block::Table(table) if self.leads(table) => Some(table),
            _ => None,
        })
    }

    fn size_of(&self, value: &str) -> &'static str {
        if value.chars().count() > LONGEST_KEY_FIGURE { "long" } else { "short" }
    }

    fn drawings(&self, plot: &Plot) -> [(&'static str, String); 2] {
        [("wide", plot.to_inline_svg(WIDE)), ("narrow", plot.to_inline_svg(NARROW))]
    }

    fn place_of(&self, warning: &Diagnostic) -> Option<String> {
        Some(format!("{}, line {}", warning.path()?.display(), warning.line()?))
    }

    fn rows_shown(&self, table: &Table) -> usize {
        let most = if table.terminal_rows == 0 { 0 } else { table.terminal_rows.max(PAGE_ROWS) };
        most.min(table.row_count())
    }

    fn columns(&self, table: &Table) -> Vec<ShownColumn> {
        table.shown(self.rows_shown(table))
    }

    fn shortening(&self, table: &Table) -> Option<String> {
        let (shown, total) = (self.rows_shown(table), table.row_count());
        (shown < total)
            .then(|| format!("{} of {} rows; the CSV file has all.", count(shown), count(total)))
    }
}

impl Report {
    pub(super) fn to_html(&self, command: &str, files_written: &[String]) -> Result<String> {
        let (key_figures, details) = match &self.blocks[..] {
            [Block::Facts(facts), rest @ ..] if facts.len() <= MOST_KEY_FIGURES => {
                (&facts[..], rest)
            }
            all => (&[][..], all),
        };
        let files_read =
            self.files_read().paths().iter().map(|path| path.display().to_string()).collect();
        let version = env!("CARGO_PKG_VERSION");
        let (open, folded) = notices::arrange(&self.warnings);
        let page = Page {
            open,
            folded,
            byline: self.title_block.byline(),
            report: self,
            key_figures,
            details,
            inputs: inputs::folded(&self.inputs),
            files_read,
            files_written,
            command,
            version,
        };
        let html = page.render().map_err(|e| Error::input(format!("cannot make the page: {e}")))?;
        Ok(self.spelling.apply(&printable(&html)))
    }
}
