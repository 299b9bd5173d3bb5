//! The document that a command fills once, and from which every form of its result is made.

use std::path::{Path, PathBuf};

use super::plot::{Figure, Plot};
use super::{Cell, Table, Unit};
use crate::analysis::TitleBlock;
use crate::error::{Diagnostic, Files, Spelling};

/// A label and its value, both for people.
pub(super) type Fact = (String, String);

/// The parts of the body, in the order they were added.
pub(super) enum Block {
    Heading(String),
    Paragraph(String),
    Facts(Vec<Fact>),
    Table(Table),
    Listing { title: String, text: String },
}

/// A command's result.
#[derive(Default)]
pub(crate) struct Report {
    pub(super) title: String,
    pub(super) headline: String,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) failures: Vec<String>,
    pub(super) blocks: Vec<Block>,
    pub(super) plots: Vec<Plot>,
    pub(super) inputs: Vec<Fact>,
    pub(super) sources: Vec<Fact>,
    /// Further files of the output folder, by name.
    pub(super) files: Vec<(String, String)>,
    /// The JSON of the answer shown.
    pub(super) json: String,
    /// The file that starts this program again, for a batch script.
    pub program: Option<PathBuf>,
    pub(super) title_block: TitleBlock,
    pub(super) is_of_study: bool,
    pub(super) spelling: Spelling,
    files_read: Files,
    has_page: bool,
    verbatim: Option<String>,
    prints_json: bool,
    out: Option<PathBuf>,
}

impl Report {
    pub fn new(prints_json: bool, out: Option<PathBuf>, title_block: TitleBlock) -> Self {
        Self { prints_json, title_block, has_page: out.is_some(), out, ..Self::default() }
    }

    pub(super) fn for_page(spelling: Spelling, title_block: TitleBlock) -> Self {
        Self { has_page: true, spelling, title_block, ..Self::default() }
    }

    /// Whether the page and its files will be made, so that what only they show is worth building.
    pub fn has_page(&self) -> bool {
        self.has_page
    }

    pub fn files_read(&self) -> &Files {
        &self.files_read
    }

    /// The folder of `--out`, for files too large to hold in memory: see [`crate::output`].
    pub fn out(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    pub fn prints_json(&self) -> bool {
        self.prints_json
    }

    /// Makes `text` the whole of standard output, for a command whose result is a file.
    pub fn print_only(&mut self, text: String) {
        self.verbatim = Some(text);
    }

    /// What goes to standard output.
    pub fn to_output(&self, colour: bool) -> String {
        match &self.verbatim {
            Some(text) => text.clone(),
            None if self.prints_json => self.json.clone(),
            None => self.spelling.apply(&self.to_text(colour)),
        }
    }

    /// Whether any JSON will be written, so that a large value is worth building.
    pub fn wants_json(&self) -> bool {
        self.prints_json || self.has_page
    }

    /// What the result is about, such as the study's name.
    pub fn title(&mut self, title: impl Into<String>) {
        self.title = title.into();
    }

    /// The answer, in a sentence or two.
    pub fn headline(&mut self, headline: impl Into<String>) {
        self.headline = headline.into();
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub fn has_failed(&self) -> bool {
        !self.failures.is_empty()
    }

    /// Heads the facts and paragraphs that follow. A table has a title of its own.
    pub fn heading(&mut self, heading: impl Into<String>) {
        self.blocks.push(Block::Heading(heading.into()));
    }

    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    /// A labelled value for people. Those added before any other block lead the page.
    pub fn fact(&mut self, label: impl Into<String>, value: impl Into<String>) {
        let fact = (label.into(), value.into());
        match self.blocks.last_mut() {
            Some(Block::Facts(facts)) => facts.push(fact),
            _ => self.blocks.push(Block::Facts(vec![fact])),
        }
    }

    /// A fact that is a number, in SI units. Without a value it is left out.
    pub fn figure(&mut self, label: impl Into<String>, unit: Unit, value: impl Into<Option<f64>>) {
        if let Some(value) = value.into() {
            self.fact(label, Cell::from(value).show(unit, None));
        }
    }

    /// A table for the terminal, the page and a CSV file.
    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    /// A plot for the page and for `NAME.svg`. `figure` is called only when they are written.
    pub fn plot<F: Into<Figure>>(&mut self, name: &str, title: &str, figure: impl FnOnce() -> F) {
        if self.has_page {
            let (name, title) = (name.to_owned(), title.to_owned());
            self.plots.push(Plot { name, title, caption: String::new(), figure: figure().into() });
        }
    }

    /// A sentence under the last plot, on how to read it.
    pub fn caption(&mut self, caption: impl Into<String>) {
        if let Some(plot) = self.plots.last_mut() {
            plot.caption = caption.into();
        }
    }

    /// A setting that the result depends on, for the page. The files read are listed unasked.
    pub fn input(&mut self, label: impl Into<String>, value: impl Into<String>) {
        self.inputs.push((label.into(), value.into()));
    }

    /// A model that was used, and its equation or where it comes from, for the page.
    pub fn source(&mut self, model: impl Into<String>, source: impl Into<String>) {
        let entry = (model.into(), source.into());
        if !self.sources.contains(&entry) {
            self.sources.push(entry);
        }
    }

    /// A further file of the output folder.
    pub fn file(&mut self, name: impl Into<String>, contents: impl Into<String>) {
        self.files.push((name.into(), contents.into()));
    }

    /// Text shown exactly as it is, such as a TOML block. [`Report::file`] saves it.
    pub fn listing(&mut self, title: impl Into<String>, text: impl Into<String>) {
        self.blocks.push(Block::Listing { title: title.into(), text: text.into() });
    }
}
