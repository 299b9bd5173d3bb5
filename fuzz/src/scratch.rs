//! The one folder that the parsers may read: `scratch`, in the working directory.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::error::{Error, Result};

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    fs::create_dir_all("scratch").unwrap();
    fs::canonicalize("scratch").unwrap()
});

pub(crate) fn path(name: &str) -> PathBuf {
    FOLDER.join(name)
}

pub(crate) fn write(name: &str, bytes: &[u8]) -> PathBuf {
    let path = path(name);
    // Emptying a file first makes ext4 flush it, which costs more than the parsing.
    let mut file = File::options().write(true).create(true).truncate(false).open(&path).unwrap();
    file.write_all(bytes).unwrap();
    file.set_len(bytes.len() as u64).unwrap();
    path
}

pub(crate) fn confined(path: &Path) -> Result<PathBuf> {
    match path.canonicalize() {
        Ok(real) if real.starts_with(&*FOLDER) => Ok(path.to_owned()),
        _ => Err(Error::input("this file is outside the scratch folder")),
    }
}
