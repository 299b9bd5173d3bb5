//! The one writer behind every file: whole or not at all, and never over an input.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use tempfile::TempPath;

use crate::error::{Error, Files, Result};

/// Around the name of an unfinished file.
const PREFIX: &str = ".lampwear-";
const SUFFIX: &str = ".tmp";
/// An unfinished file that has not grown for so long has lost its writer.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// A file written beside its destination, which it replaces only on [`AtomicFile::commit`].
/// Dropped before that, it leaves nothing behind.
pub(crate) struct AtomicFile {
    writer: BufWriter<File>,
    temporary: TempPath,
    destination: PathBuf,
}

/// A complete file on disk that has yet to take its name.
pub(crate) struct StagedFile {
    temporary: TempPath,
    destination: PathBuf,
}

impl AtomicFile {
    /// Creates the folder too. Refuses a destination that is among `inputs`.
    pub fn create(destination: &Path, inputs: &Files) -> Result<Self> {
        refuse_input(destination, inputs)?;
        let failed = |cause| write_error(destination, &cause);
        if destination.metadata().is_ok_and(|existing| !existing.is_file()) {
            return Err(failed(io::Error::other("a folder or a device has that name")));
        }
        let parent = destination.parent().filter(|parent| !parent.as_os_str().is_empty());
        let folder = parent.unwrap_or(Path::new("."));
        fs::create_dir_all(folder).map_err(failed)?;
        // Unlike the crate's own, a file made this way has the user's usual permissions.
        let named = tempfile::Builder::new()
            .prefix(PREFIX)
            .suffix(SUFFIX)
            .make_in(folder, |path| File::create_new(path));
        let (file, temporary) = named.map_err(failed)?.into_parts();
        let writer = BufWriter::with_capacity(1 << 16, file);
        Ok(Self { writer, temporary, destination: destination.to_owned() })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(|cause| write_error(&self.destination, &cause))
    }

    /// Replaces bytes already written, such as a count in a header. Nothing may be appended after.
    pub fn overwrite(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let moved = self.writer.seek(SeekFrom::Start(offset));
        moved.map_err(|cause| write_error(&self.destination, &cause))?;
        self.append(bytes)
    }

    /// Gets every byte onto the disk, which is when some file systems first report being full.
    pub fn stage(mut self) -> Result<StagedFile> {
        let synced = self.writer.flush().and_then(|()| self.writer.get_ref().sync_data());
        synced.map_err(|cause| write_error(&self.destination, &cause))?;
        Ok(StagedFile { temporary: self.temporary, destination: self.destination })
    }

    pub fn commit(self) -> Result<()> {
        self.stage()?.commit()
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl StagedFile {
    pub fn commit(self) -> Result<()> {
        let renamed = self.temporary.persist(&self.destination);
        renamed.map_err(|failure| write_error(&self.destination, &failure.error))
    }

    /// As [`StagedFile::commit`], but fails if a file has the name already.
    pub fn commit_new(self) -> Result<()> {
        let renamed = self.temporary.persist_noclobber(&self.destination);
        renamed.map_err(|failure| write_error(&self.destination, &failure.error))
    }
}

/// Writes a whole file, which takes its name on [`StagedFile::commit`].
pub(crate) fn stage(destination: &Path, contents: &[u8], inputs: &Files) -> Result<StagedFile> {
    let mut file = AtomicFile::create(destination, inputs)?;
    file.append(contents)?;
    file.stage()
}

/// Removes the unfinished files that killed runs have left in `folder`.
pub(crate) fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().display().to_string();
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if name.starts_with(PREFIX) && name.ends_with(SUFFIX) && age() > Some(ABANDONED_AFTER) {
            // One that stays does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub(crate) fn write_error(destination: &Path, cause: &io::Error) -> Error {
    Error::input(format!("cannot write {}: {cause}", destination.display()))
        .help("choose a folder that you can write to and that has room")
}

fn refuse_input(destination: &Path, inputs: &Files) -> Result<()> {
    let Ok(existing) = destination.canonicalize() else { return Ok(()) };
    let is_same = |input: &PathBuf| input.canonicalize().is_ok_and(|input| input == existing);
    if inputs.paths().iter().any(is_same) {
        let message = format!("{} is an input and would be overwritten", destination.display());
        return Err(Error::input(message).help("write to another folder, or rename the input"));
    }
    Ok(())
}

/// The way to `path` from `folder`, which need not exist yet.
pub(crate) fn seen_from(folder: &Path, path: &Path) -> Result<String> {
    let (from, to) = (resolved(folder)?, resolved(path)?);
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    // With only the root in common, the two will not be moved together.
    let way: PathBuf =
        if shared > 1 { up.chain(to.components().skip(shared)).collect() } else { to };
    let way = way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    Ok(if way.is_empty() { ".".into() } else { way })
}

/// Absolute, and with its folders' links followed, as `..` follows them.
pub(crate) fn resolved(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(path));
    let mut way = PathBuf::new();
    for part in absolute.map_err(|cause| write_error(path, &cause))?.components() {
        match part {
            Component::ParentDir => drop(way.pop()),
            _ => way.push(part),
        }
        if let Some(real) = way.canonicalize().ok().filter(|real| real.is_dir() && cfg!(unix)) {
            way = real;
        }
    }
    Ok(way)
}

/// Replaces what would steer a terminal or reorder its text. Line ends and tabs stay.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if text.contains(steers) { text.replace(steers, "\u{fffd}").into() } else { text.into() }
}

/// Text as one word of a shell command.
pub(crate) fn shell_word(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=:,+@%".contains(c)) {
        word.to_owned()
    } else if word.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        format!("\"{word}\"")
    }
}

/// Text as one CSV field, which no spreadsheet takes for a formula.
pub(crate) fn csv_field(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let inert = if is_formula { format!("'{text}") } else { text.to_owned() };
    // Spreadsheets in many countries split at semicolons.
    if inert.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{}\"", inert.replace('"', "\"\""))
    } else {
        inert
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(destination: &Path, contents: &str) -> Result<()> {
        stage(destination, contents.as_bytes(), &Files::default())?.commit()
    }

    #[test]
    fn an_abandoned_file_leaves_the_earlier_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        write(&path, "earlier").unwrap();
        let mut file = AtomicFile::create(&path, &Files::default()).unwrap();
        file.append(&vec![b'x'; 1 << 20]).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        drop(file);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_not_overwritten_under_another_spelling() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sub/data.csv");
        write(&path, "readings").unwrap();
        let inputs = Files::default();
        crate::input::text::read(&path, &inputs).unwrap();
        let respelt = folder.path().join("sub/../sub/data.csv");
        let refusal = stage(&respelt, b"results", &inputs).err().unwrap();
        assert!(refusal.to_string().contains("is an input"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "readings");
    }

    #[test]
    fn only_old_unfinished_files_are_swept_away() {
        let folder = tempfile::tempdir().unwrap();
        let names = [".lampwear-old.tmp", ".lampwear-new.tmp", "old.tmp"];
        for name in names {
            let file = File::create(folder.path().join(name)).unwrap();
            if name.contains("old") {
                file.set_modified(std::time::SystemTime::now() - 2 * ABANDONED_AFTER).unwrap();
            }
        }
        sweep(folder.path());
        assert_eq!(names.map(|name| folder.path().join(name).exists()), [false, true, true]);
    }

    #[test]
    fn formulas_are_made_inert() {
        assert_eq!(csv_field("+5V"), "'+5V");
        assert_eq!(csv_field(" =SUM(1,\"2\")"), "\"' =SUM(1,\"\"2\"\")\"");
        assert_eq!(csv_field("a;=1"), "\"a;=1\"");
        assert_eq!(csv_field("v(out)"), "v(out)");
    }
}
