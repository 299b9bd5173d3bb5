//! What every analysis returns beside its own figures.

use std::ops::Deref;
use std::path::PathBuf;

use serde::Serialize;

use crate::context::Context;
use crate::error::{Diagnostic, Files, Result, Spelling};
use crate::input::document::Document;
use crate::input::table::TableAccount;
use crate::study::Study;

/// The version of the JSON's layout.
pub(crate) const JSON_FORMAT: u32 = 1;

/// Where an answer is saved in its folder.
pub(crate) const RESULT_FILE: &str = "result.json";

/// The result of an analysis, with its summary and warnings. It dereferences to the result, and
/// serialises to the JSON of the command of the same name.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Answer<T> {
    /// The version of the JSON's layout.
    pub format: u32,
    /// The release of lampwear that gave it.
    pub version: &'static str,
    /// The answer in a sentence or two. Its wording may change between releases.
    pub summary: String,
    /// The figures.
    #[serde(flatten)]
    pub result: T,
    /// How each table of measurements or conditions was read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tables_read: Vec<TableAccount>,
    /// Each requirement or validation that was missed. With any, the command exits with 1.
    pub failed_checks: Vec<String>,
    /// What makes the result doubtful, such as a law used outside its range.
    pub warnings: Vec<Diagnostic>,
    /// Yours to fill in before the report is made.
    #[serde(skip)]
    pub title_block: TitleBlock,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

/// Who issues a report, and which issue it is. The page shows what is given under its title.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TitleBlock {
    /// A person or a company.
    pub author: Option<String>,
    /// Such as `B`.
    pub revision: Option<String>,
    /// As it is to be shown.
    pub date: Option<String>,
}

impl TitleBlock {
    pub(crate) fn byline(&self) -> String {
        let revision = self.revision.as_ref().map(|revision| format!("Revision {revision}"));
        let given = [self.author.clone(), revision, self.date.clone()].into_iter().flatten();
        given.collect::<Vec<_>>().join(" · ")
    }
}

/// What an answer was made from, for its page.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub title: String,
    pub study: Option<Document>,
    pub files: Files,
}

/// Collects what an analysis has to say while it works.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    summary: String,
    tables_read: Vec<TableAccount>,
    failed_checks: Vec<String>,
    warnings: Vec<Diagnostic>,
    origin: Origin,
}

impl Notes {
    /// Takes a study's name, values, files and warnings.
    pub fn study(&mut self, study: &Study) {
        self.title(study.name());
        self.warn_all(study.warnings());
        self.read(study.tables_read());
        self.origin.files.extend(study.document().paths_read());
        self.origin.study = Some(study.document().clone());
    }

    /// What the result is about, such as a file's name.
    pub fn title(&mut self, title: impl Into<String>) {
        self.origin.title = title.into();
    }

    /// The answer, in a sentence or two.
    pub fn summary(&mut self, summary: impl Into<String>) {
        self.summary = summary.into();
    }

    /// Records how the tables of a file were read.
    pub fn read(&mut self, accounts: impl IntoIterator<Item = TableAccount>) {
        let earlier = self.tables_read.len();
        for account in accounts {
            if !self.tables_read[..earlier].contains(&account) {
                self.tables_read.push(account);
            }
        }
    }

    /// A warning that has been given already is ignored.
    pub fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.iter().any(|given| given.repeats(&warning)) {
            self.warnings.push(warning);
        }
    }

    pub fn warn_all(&mut self, warnings: impl IntoIterator<Item = Diagnostic>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Records a missed requirement or a failed validation. The result is still given in full.
    pub fn fail(&mut self, what_was_missed: impl Into<String>) {
        self.failed_checks.push(what_was_missed.into());
    }

    /// For readers to record in, and for writers to keep clear of.
    pub fn files(&self) -> &Files {
        &self.origin.files
    }
}

impl<T> Answer<T> {
    /// Runs an analysis. If it fails, its warnings so far go with the error.
    pub(crate) fn of(
        context: &Context,
        analysis: impl FnOnce(&mut Notes) -> Result<T>,
    ) -> Result<Self> {
        let mut notes = Notes::default();
        // Cancelled work may have been taken for a failed solve further down.
        let result = context.check().and_then(|()| analysis(&mut notes));
        let result = context.check().and(result);
        let Notes { summary, tables_read, failed_checks, warnings, origin } = notes;
        context.files.extend(origin.files.paths());
        match result {
            Ok(result) => {
                let (format, version) = (JSON_FORMAT, env!("CARGO_PKG_VERSION"));
                Ok(Self {
                    format,
                    version,
                    summary,
                    result,
                    tables_read,
                    failed_checks,
                    warnings,
                    title_block: TitleBlock::default(),
                    origin,
                })
            }
            Err(error) => Err(error.after(warnings)),
        }
    }

    /// Whether every requirement and validation was met.
    pub fn passed(&self) -> bool {
        self.failed_checks.is_empty()
    }

    /// The files that it rests on.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.origin.files.paths()
    }
}

impl<T: Serialize> Answer<T> {
    /// The text that the command prints with `--json`.
    pub fn to_json(&self) -> String {
        let json = serde_json::to_string_pretty(self).expect("results have text for keys");
        Spelling::Flags.apply(&json) + "\n"
    }
}

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}
