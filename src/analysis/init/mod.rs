//! Copies an example, or drafts a study from a netlist.

mod datasheet;
mod draft;
mod examples;
mod files;
mod result;
mod survey;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::options::positive;
use super::{Answer, Notes};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::units::Dimension;
use crate::units::number::counted;
use examples::Example;
use files::{create_all, path_word};
pub use result::{DraftedParts, InitResult};

/// The name that stands for every example.
const ALL: &str = "all";

/// The options of [`init`]: one of `example`, `from` and `current`.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct InitOptions {
    /// The example to copy with the files that it needs, or `all`.
    pub example: Option<String>,
    /// The SPICE netlist for which to draft a study and a thermal model.
    pub from: Option<PathBuf>,
    /// Folders to search for that netlist's libraries.
    pub lib_path: Vec<PathBuf>,
    /// The output current of a bought-in driver, for which to draft a study with no netlist.
    pub current: Option<String>,
    /// The voltage of the LEDs on that driver; 36 V if left out.
    pub voltage: Option<String>,
}

/// The examples that [`init`] can copy.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ExamplesResult {
    /// The studies.
    pub examples: Vec<ExampleStudy>,
    /// The names of the netlists.
    pub netlists: Vec<String>,
    /// The names of the thermal models.
    pub thermal_models: Vec<String>,
    /// The names of the tables.
    pub data: Vec<String>,
}

/// A built-in study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ExampleStudy {
    /// What to ask for.
    pub name: String,
    /// What it is.
    pub title: Option<String>,
}

/// Copies an example into `folder`, or drafts a study there. No file is ever overwritten.
pub fn init(
    folder: impl AsRef<Path>,
    options: &InitOptions,
    context: &Context,
) -> Result<Answer<InitResult>> {
    let folder = folder.as_ref();
    let InitOptions { example, from, lib_path, current, voltage } = options;
    let current = positive("current", current, Dimension::CURRENT)?;
    let voltage = positive("voltage", voltage, Dimension::VOLTAGE)?;
    Answer::of(context, |notes| match (example, from, current, voltage) {
        (Some(name), None, None, None) if lib_path.is_empty() => copy(name, folder, notes),
        (None, Some(netlist), None, None) => {
            draft::write(netlist, lib_path, folder, notes, context)
        }
        (None, None, Some(current), _) if lib_path.is_empty() => {
            datasheet::write(current, voltage, folder, notes)
        }
        _ => Err(Error::input("it is not clear what to write")
            .help("name one of an example, a netlist with ‹from›, and a driver's ‹current›")),
    })
}

/// Lists the built-in examples.
pub fn examples(context: &Context) -> Result<Answer<ExamplesResult>> {
    let all = Example::all();
    let study = |study: &Example| ExampleStudy {
        name: study.name().into(),
        title: study.table().get("name").and_then(|name| name.as_str()).map(str::to_owned),
    };
    let names = |folder: &str| {
        let files = all.iter().filter(|file| file.folder() == folder && !file.is_credits());
        files.map(|file| file.shortest_name().into()).collect()
    };
    Answer::of(context, |notes| {
        notes.summary("`lampwear init EXAMPLE` copies an example with the files it needs.");
        Ok(ExamplesResult {
            examples: all.iter().filter(|example| example.is_study()).map(study).collect(),
            netlists: names("netlists"),
            thermal_models: names("thermal_models"),
            data: names("data"),
        })
    })
}

fn copy(name: &str, folder: &Path, notes: &mut Notes) -> Result<InitResult> {
    let chosen = if name == ALL { None } else { Some(Example::find(name)?) };
    let needed = chosen.map_or_else(Example::all, Example::with_dependencies);
    // Examples share files, so one that is there unchanged is no obstacle.
    let is_new = |file: &&Example| {
        Some(**file) == chosen
            || std::fs::read(folder.join(file.path)).ok().as_deref() != Some(file.contents)
    };
    let files: Vec<_> =
        needed.iter().filter(is_new).map(|file| (folder.join(file.path), file.contents)).collect();
    let files = create_all(&files)?;
    let next = chosen.and_then(|example| next_command(&example, folder));
    let next = next.map_or(String::new(), |command| format!("\nNext: {command}"));
    notes.summary(format!("Wrote {}.{next}", counted(files.len(), "file")));
    Ok(InitResult { found: None, files })
}

fn next_command(example: &Example, folder: &Path) -> Option<String> {
    let has = |key: &str| example.table().contains_key(key);
    let command = match example.folder() {
        "studies" if has("tolerances") => "montecarlo",
        "studies" if has("reliability") => "reliability",
        "studies" => "run",
        "netlists" => "circuit",
        "thermal_models" => "thermal solve",
        _ => return None,
    };
    Some(format!("lampwear {command} {}", path_word(&folder.join(example.path))))
}
