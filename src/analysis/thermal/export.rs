//! The files that the option `export` asks for. All are written, or none.

use std::path::{Path, PathBuf};

use crate::error::{Error, Files, Result};
use crate::output::{self, StagedFile};
use crate::study::thermal::Calibrated;
use crate::study::thermal::export::Format;

/// A model in each of its forms, and where it has been written.
pub(crate) struct Exported {
    pub toml: String,
    pub spice: String,
    pub paths: Vec<PathBuf>,
}

impl Exported {
    /// Each file gets the form that its name asks for.
    pub(super) fn write(
        toml: String,
        spice: String,
        paths: &[PathBuf],
        inputs: &Files,
    ) -> Result<Self> {
        let stage = |path: &PathBuf| {
            let text = if Format::of(path) == Format::Toml { &toml } else { &spice };
            output::stage(path, text.as_bytes(), inputs)
        };
        commit(paths.iter().map(stage).collect::<Result<_>>()?)?;
        Ok(Self { toml, spice, paths: paths.to_vec() })
    }
}

pub(super) fn write_calibrated(
    calibrated: &Calibrated,
    paths: &[PathBuf],
    inputs: &Files,
) -> Result<()> {
    let mut staged = Vec::new();
    for path in paths {
        if Format::of(path) != calibrated.format() {
            return Err(Error::input(format!(
                "this model cannot be written as {}",
                path.display()
            ))
            .help(format!(
                "give the file's name the ending .{}",
                calibrated.format().extension()
            )));
        }
        let (folder, name) =
            (path.parent().unwrap_or(Path::new("")), path.file_name().unwrap_or_default());
        for (name, text) in calibrated.files(Path::new(name), Some(folder)) {
            staged.push(output::stage(&folder.join(name), text.as_bytes(), inputs)?);
        }
    }
    commit(staged)
}

fn commit(staged: Vec<StagedFile>) -> Result<()> {
    staged.into_iter().try_for_each(StagedFile::commit)
}
