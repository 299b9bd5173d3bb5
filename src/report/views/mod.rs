//! How each analysis's result is shown to people: its facts, tables and plots.

mod check;
mod circuit;
mod fit;
mod init;
mod limit;
mod lot;
mod population;
mod reliability;
pub(crate) mod requirements;
mod run;
pub(crate) mod scale;
mod sensitivity;
mod sweep;
pub(crate) mod thermal;

use std::path::Path;

use serde::Serialize;

use super::Report;
use crate::analysis::Answer;
use crate::error::{Result, Spelling};
use crate::input::table::TableAccount;

/// Fills a report from a result. The title, summary, warnings and JSON are there already.
pub(crate) trait View: Serialize {
    fn show(&self, _report: &mut Report) -> Result<()> {
        Ok(())
    }
}

impl Report {
    /// Takes in an answer.
    pub fn show<T: View>(&mut self, answer: &Answer<T>) -> Result<()> {
        self.title(&answer.origin.title);
        self.headline(&answer.summary);
        self.warnings.clone_from(&answer.warnings);
        self.failures.clone_from(&answer.failed_checks);
        self.files_read().extend(answer.files_read());
        self.is_of_study = answer.origin.study.is_some();
        if let Some(study) = answer.origin.study.as_ref().filter(|_| self.has_page()) {
            study.listing().into_iter().for_each(|(key, value)| self.input(key, value));
        }
        if self.wants_json() {
            self.json = answer.to_json();
        }
        answer.result.show(self)?;
        TableAccount::summaries(&answer.tables_read).into_iter().for_each(|it| self.paragraph(it));
        Ok(())
    }
}

// Every result has a view. The trait stays private so that reports can change.
#[expect(private_bounds)]
impl<T: View> Answer<T> {
    /// The text that the command prints.
    pub fn to_text(&self) -> Result<String> {
        let mut report = Report::default();
        report.spelling = Spelling::Keywords;
        report.show(self)?;
        Ok(report.to_output(false))
    }

    /// The report, as one page that needs no other file.
    pub fn to_html(&self) -> Result<String> {
        self.page()?.to_html("", &[])
    }

    /// Writes `report.html`, `result.json`, the CSV tables and the SVG plots, as `--out` does.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.page()?.save(folder.as_ref(), "")
    }

    fn page(&self) -> Result<Report> {
        let mut report = Report::for_page(Spelling::Keywords, self.title_block.clone());
        report.show(self).map(|()| report)
    }
}
