//! A calibrated model or study, as the files that hold it.

use std::path::{Path, PathBuf};

use super::export::{Format, comment};
use crate::error::Location;
use crate::fit::thermal::calibration::Calibration;
use crate::input::document::{Document, Input, Rewriting, Value};
use crate::output::{resolved, seen_from};
use crate::study::block::Block;
use crate::study::placeholder;

pub(crate) struct Calibrated {
    /// A TOML model or a study.
    document: Option<Document>,
    /// A SPICE network: the model itself, or the study's.
    network: Option<String>,
    /// The keys that were fitted, in lower case.
    keys: Vec<String>,
    /// Where the values that the data determine were written. They are placeholders no longer.
    determined: Vec<Location>,
    /// Where the model states what the study replaces, which is left out.
    replaced: Vec<Location>,
    uncertainties: String,
    remark: String,
}

impl Calibrated {
    /// `inputs` has the key of each fitted value, unless that is a SPICE element.
    pub(in crate::study) fn new(
        document: Option<Document>,
        network: Option<String>,
        inputs: &[Option<&Input>],
        calibration: &Calibration,
        source: &str,
        remark: &str,
    ) -> Self {
        let determined = || {
            inputs
                .iter()
                .enumerate()
                .map(|(index, input)| input.filter(|_| calibration.is_determined(index)))
        };
        let keys: Vec<_> = determined().map(|input| input.map(|input| (&input.key, ""))).collect();
        let mut block = Block::default();
        block.uncertainties(
            "",
            &format!("the readings in {source}"),
            &keys,
            &calibration.covariance,
        );
        Self {
            document,
            network,
            keys: inputs
                .iter()
                .flatten()
                .map(|input| format!(".{}", input.key.to_lowercase()))
                .collect(),
            determined: determined().flatten().map(|input| input.location.clone()).collect(),
            replaced: Vec::new(),
            uncertainties: block.finish(),
            remark: remark.into(),
        }
    }

    pub(in crate::study) fn without(self, replaced: Vec<Location>) -> Self {
        Self { replaced, ..self }
    }

    pub fn format(&self) -> Format {
        if self.document.is_some() { Format::Toml } else { Format::Spice }
    }

    /// Each file's name and text, for one called `name` in `folder`. A study's SPICE network gets
    /// a file beside it. Without a folder, the paths in the text are absolute.
    pub fn files(&self, name: &Path, folder: Option<&Path>) -> Vec<(PathBuf, String)> {
        let Some(document) = &self.document else {
            return self.network.iter().map(|text| (name.to_owned(), text.clone())).collect();
        };
        let beside = format!("{}_thermal.cir", name.file_stem().unwrap_or_default().display());
        let model = document.root().get("thermal").and_then(|table| table["model"].as_path());
        let path = |path: &Path| {
            if self.network.is_some() && model == Some(path) {
                beside.clone()
            } else {
                let absolute = || Ok(resolved(path)?.display().to_string());
                let way = folder.map_or_else(absolute, |folder| seen_from(folder, path));
                way.unwrap_or_else(|_| path.display().to_string())
            }
        };
        let is_among = |value: &Value, places: &[Location]| {
            let here = value.location();
            places
                .iter()
                .any(|other| other.span == here.span && other.source.path == here.source.path)
        };
        let mark = |value: &Value| {
            let here = value.location();
            placeholder::mark(here)
                .filter(|_| !is_among(value, &self.determined))
                .map(str::to_owned)
        };
        // An earlier fit's errors are not those of the new values.
        let is_stale = |list: &str, item: &Value| {
            let is_fitted = |key: &Value| {
                self.keys
                    .iter()
                    .any(|own| own.ends_with(&format!(".{}", key.text().to_lowercase())))
            };
            list == "uncertainties"
                && item.get("key").is_some_and(|keys| keys.items().iter().any(is_fitted))
        };
        let omits = &|key: &str, item: &Value| {
            is_stale(key, item)
                || ["heat", "ambient"].contains(&key)
                    && !item.is_table()
                    && is_among(item, &self.replaced)
        };
        let text = document.to_toml(&Rewriting { path: &path, comment: &mark, omits });
        let own = (name.to_owned(), comment("#", &self.remark) + &text + &self.uncertainties);
        [own]
            .into_iter()
            .chain(self.network.iter().map(|text| (PathBuf::from(&beside), text.clone())))
            .collect()
    }
}
