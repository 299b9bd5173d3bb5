//! Every fault of a study or a block that shows without simulating, all at once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::tolerance::Tolerances;
use super::{STUDY, Study};
use crate::circuit;
use crate::error::{Diagnostic, Error, Location, Result, Source};
use crate::input::document::{Document, Shape, Value};
use crate::input::text;
use crate::spice::Deck;

#[derive(Default)]
struct Faults(Vec<Diagnostic>);

impl Faults {
    /// Each scenario and case meets the study's own faults again.
    fn add(&mut self, fault: Diagnostic) {
        if !self.0.iter().any(|known| known.repeats(&fault)) {
            self.0.push(fault);
        }
    }

    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| error.into_diagnostics().into_iter().for_each(|f| self.add(f))).ok()
    }

    /// File by file, each from its top.
    fn in_order(mut self) -> Result<()> {
        let files: Vec<_> = self.0.iter().map(|fault| fault.path().map(Path::to_owned)).collect();
        self.0.sort_by_cached_key(|fault| {
            (files.iter().position(|file| file.as_deref() == fault.path()), fault.line())
        });
        Error::unless_empty(self.0)
    }
}

/// Checks a study with all its scenarios and cases, and adds what is doubtful to `warnings`.
pub(crate) fn study(source: &Arc<Source>, warnings: &mut Vec<Diagnostic>) -> Result<()> {
    let mut faults = Faults::default();
    if let Some(document) = faults.keep(Document::parse(source, &STUDY, &[])) {
        let root = document.root().clone();
        match faults.keep(Study::new(document, None)) {
            Some(study) => examine(study, &mut faults, warnings),
            None => open_files(&root, &mut faults),
        }
    } else if let Ok((root, mended)) = Document::mended(source, &STUDY) {
        open_files(&root, &mut faults);
        let lamp = mended.map(|document| Study::new(document, None)?.lamp());
        let further = lamp.and_then(Result::err).map(Error::into_diagnostics).unwrap_or_default();
        // A fault of anything but a name may be that of a made-up number.
        let is_real = |fault: &Diagnostic| fault.location().is_some_and(|at| is_name(&root, at));
        further.into_iter().filter(is_real).for_each(|fault| faults.add(fault));
    }
    faults.in_order()
}

/// Checks a file that fills in a table of this `shape`, as far as that can be done alone.
pub(crate) fn block(source: &Arc<Source>, shape: &'static Shape) -> Result<()> {
    let mut faults = Faults::default();
    faults.keep(Document::parse(source, shape, &[]));
    if let Ok((root, _)) = Document::mended(source, shape) {
        open_files(&root, &mut faults);
    }
    faults.in_order()
}

fn examine(mut study: Study, faults: &mut Faults, warnings: &mut Vec<Diagnostic>) {
    warnings.extend(study.warnings());
    if study.has_lamp() {
        for name in faults.keep(study.scenario_names()).unwrap_or_default() {
            faults.keep(study.scenario(name).and_then(|scenario| scenario.lamp()));
        }
        faults.keep(study.lamp());
    }
    if ["hazards", "reliability"].iter().any(|key| study.root().is_given(key)) {
        for case in faults.keep(study.cases()).unwrap_or_default() {
            warnings.extend(faults.keep(case.model()).into_iter().flat_map(|(_, more)| more));
            warnings.extend(case.lack_of_hazards().filter(|_| study.has_lamp()));
        }
    }
    warnings.extend(study.futile_keys());
    faults.keep(study.requirements());
    faults.keep(Tolerances::read(&mut study));
    faults.keep(study.uncertainties());
}

/// Tries each file that a tree names, since reading a study stops at the first that is wrong.
fn open_files(value: &Value, faults: &mut Faults) {
    for item in value.items() {
        for (key, child) in item.entries() {
            match (key, child.as_path()) {
                ("netlist", Some(path)) => {
                    let folders = item.get("libraries").map(Value::items).unwrap_or_default();
                    let folders: Vec<PathBuf> =
                        folders.iter().filter_map(|f| Some(f.as_path()?.into())).collect();
                    let deck = Deck::read(path, &folders, child.files())
                        .map_err(|e| e.at(child.location()));
                    faults.keep(deck.and_then(|deck| circuit::check(deck.netlist())));
                }
                (_, Some(path)) if !path.exists() => {
                    faults.keep(
                        text::read_bytes(path, child.files()).map_err(|e| e.at(child.location())),
                    );
                }
                _ => open_files(child, faults),
            }
        }
    }
}

/// Whether `at` is the place of one of the tree's names or paths.
fn is_name(value: &Value, at: &Location) -> bool {
    value.items().iter().any(|item| {
        let own = item.location();
        let is_text = item.as_text().is_some() || item.as_path().is_some();
        (is_text && own.span == at.span && own.source.path == at.source.path)
            || item.entries().any(|(_, child)| is_name(child, at))
    })
}
