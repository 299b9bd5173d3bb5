//! The one folder that the parsers may read: `scratch`, in the working directory.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;

use crate::error::Files;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    fs::create_dir_all("scratch/studies").unwrap();
    fs::canonicalize("scratch").unwrap()
});

/// Of a file in it.
pub fn path(name: &str) -> PathBuf {
    FOLDER.join(name)
}

/// Writes a file in it, and returns its path.
pub fn write(name: &str, bytes: &[u8]) -> PathBuf {
    let path = path(name);
    // Emptying a file first makes ext4 flush it, which costs more than the parsing.
    let mut file = File::options().write(true).create(true).truncate(false).open(&path).unwrap();
    file.write_all(bytes).unwrap();
    file.set_len(bytes.len() as u64).unwrap();
    path
}

pub(super) fn files() -> Files {
    Files::within(&FOLDER)
}
