//! Writes new files, and never over old ones.

use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error, Files, Result};
use crate::output::{self, StagedFile, shell_word};

pub(super) fn path_word(path: &Path) -> String {
    shell_word(&path.to_string_lossy())
}

/// Writes all the files, or none if any exists.
pub(super) fn create_all(files: &[(PathBuf, &[u8])]) -> Result<Vec<String>> {
    let in_the_way = files.iter().filter(|(path, _)| path.symlink_metadata().is_ok());
    let refusal = |(path, _): &(PathBuf, _)| {
        Diagnostic::warning(
            "file_exists",
            format!("{} exists already, so nothing was written", path.display()),
        )
        .help("move it away, or name another folder after the other arguments")
    };
    Error::unless_empty(in_the_way.map(refusal).collect())?;
    let staged =
        files.iter().map(|(path, contents)| output::stage(path, contents, &Files::default()));
    staged.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(StagedFile::commit_new)?;
    Ok(files.iter().map(|(path, _)| path.display().to_string()).collect())
}
