//! The files that the option `export` asks for.

use std::path::PathBuf;

use crate::error::{Error, Files, Result};
use crate::output;
use crate::study::thermal::export::Format;

/// A model in each of its forms, the usual one first, and where it has been written.
pub(crate) struct Exported {
    pub forms: Vec<(Format, String)>,
    pub paths: Vec<PathBuf>,
}

impl Exported {
    /// Writes all of `paths` or none, each in the form that its name asks for.
    pub(super) fn write(
        forms: Vec<(Format, String)>,
        paths: &[PathBuf],
        inputs: &Files,
    ) -> Result<Self> {
        let mut staged = Vec::new();
        for path in paths {
            let (_, text) =
                forms.iter().find(|form| form.0 == Format::of(path)).ok_or_else(|| {
                    Error::input(format!("this model cannot be written as {}", path.display()))
                        .help(format!(
                            "give the file's name the ending .{}",
                            forms[0].0.extension()
                        ))
                })?;
            staged.push(output::stage(path, text.as_bytes(), inputs)?);
        }
        staged.into_iter().try_for_each(output::StagedFile::commit)?;
        Ok(Self { forms, paths: paths.to_vec() })
    }
}
