//! Finds the mistakes in files, without simulating.

mod kind;
mod stored;
mod table;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Answer;
use crate::circuit;
use crate::context::Context;
use crate::error::{Diagnostic, Error, Files, Result};
use crate::input::document::Document;
use crate::input::table::TableOptions;
use crate::input::text;
use crate::spice::Deck;
use crate::study::thermal::ModelFile;
use crate::study::{check, check_weather};
use crate::units::number::counted;
pub use kind::FileKind;

/// The options of [`check`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CheckOptions {
    /// What the files are. By default that is judged from each one's name and contents.
    pub kind: Option<FileKind>,
    /// Folders to search for a netlist's libraries.
    pub lib_path: Vec<PathBuf>,
    /// How to read a table.
    pub table: TableOptions,
}

/// Files that have no errors.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CheckResult {
    /// One for each file given.
    pub files: Vec<CheckedFile>,
}

/// A file that has no errors.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CheckedFile {
    /// Its path, as given.
    pub path: String,
    /// What it was read as.
    pub kind: FileKind,
    /// What was checked, in words.
    pub checked: String,
}

/// Finds the mistakes in files, without simulating. The error lists those of every file.
///
/// A study is checked with its scenarios, its cases and every file that it names.
pub fn check(
    files: &[PathBuf],
    options: &CheckOptions,
    context: &Context,
) -> Result<Answer<CheckResult>> {
    Answer::of(context, |notes| {
        let (mut passed, mut faults) = (Vec::new(), Vec::<Diagnostic>::new());
        let task = context.task("files", Some(files.len() as u64));
        for path in files {
            let (mut warnings, read) = (Vec::new(), notes.files());
            let kind = options.kind.map_or_else(|| FileKind::of(path, read), Ok);
            match kind.and_then(|kind| Ok((kind, options.check(path, kind, read, &mut warnings)?)))
            {
                Ok((kind, checked)) => {
                    passed.push(CheckedFile { path: path.display().to_string(), kind, checked });
                }
                Err(error) => {
                    let mut found = error.into_diagnostics();
                    found.retain(|fault| !faults.iter().any(|known| known.repeats(fault)));
                    faults.append(&mut found);
                }
            }
            notes.warn_all(warnings);
            task.advance(1)?;
        }
        Error::unless_empty(faults)?;
        let subject = match passed.as_slice() {
            [] => return Err(Error::input("there is no file to check").help("name one at least")),
            [only] => format!("{} has", only.path),
            all => format!("The {} have", counted(all.len(), "file")),
        };
        notes.summary(match notes.warnings().len() {
            0 => format!("{subject} no errors."),
            count => format!("{subject} no errors, but {}.", counted(count, "warning")),
        });
        Ok(CheckResult { files: passed })
    })
}

impl CheckOptions {
    /// Says what was checked, for people.
    fn check(
        &self,
        path: &Path,
        kind: FileKind,
        files: &Files,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String> {
        match kind {
            FileKind::Study => {
                check::study(&text::read(path, files)?, warnings)?;
                Ok("its keys, names and files".into())
            }
            FileKind::Block => {
                let source = text::read(path, files)?;
                let (table, shape, _) = kind::likeliest_table(&Document::top_keys(&source)?);
                check::block(&source, shape)?;
                Ok(format!("its keys, as those of `{table}`; check the study that includes it too"))
            }
            FileKind::Thermal => {
                let model = ModelFile::read(path, &[], files)?.model;
                let nodes = counted(model.network().nodes.len(), "node");
                warnings.extend(model.warnings);
                Ok(format!("a network of {nodes}"))
            }
            FileKind::Netlist => self.netlist(path, files, warnings),
            FileKind::Library => {
                // With one element more, it reads as a netlist.
                let source = text::read(path, files)?;
                let is_open = |line: &&str| !line.trim().eq_ignore_ascii_case(".end");
                let lines: Vec<_> = source.text.lines().take_while(is_open).collect();
                let netlist = text::from_string(path, lines.join("\n") + "\nRcheck check 0 1\n");
                Deck::parse(&netlist, &self.lib_path)?;
                Ok("its structure; each model is checked with a netlist that uses it".into())
            }
            FileKind::Table => table::plain(path, &self.table, files, warnings),
            FileKind::Lm80 => table::lm80(path, &self.table, files, warnings),
            FileKind::Zth => table::zth(path, &self.table, files, warnings),
            FileKind::Weather => {
                warnings.extend(check_weather(path, &self.table, files)?);
                Ok("its times, temperatures and humidities".into())
            }
            FileKind::Result => stored::check(path, files),
        }
    }

    fn netlist(
        &self,
        path: &Path,
        files: &Files,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String> {
        let deck = Deck::read(path, &self.lib_path, files)?;
        let netlist = deck.netlist();
        warnings.extend(deck.warnings().iter().cloned().chain(circuit::loose_ends(netlist)));
        warnings.extend(deck.measurements().iter().filter_map(|card| card.fault.clone()));
        let checks = [circuit::check(netlist), deck.transient(&[]).map(drop)];
        let faults = checks.into_iter().filter_map(Result::err).flat_map(Error::into_diagnostics);
        Error::unless_empty(faults.collect())?;
        let (elements, nodes) = (netlist.elements.len(), netlist.nodes.len());
        Ok(format!("{} and {}", counted(elements, "element"), counted(nodes, "node")))
    }
}
