//! The file in which a Monte Carlo run notes each lamp as it finishes, to resume and to merge.
//!
//! Each line is a checksum, a space and JSON: first the [`Plan`], then a [`Record`] for each lamp,
//! in any order. A line that was cut short or damaged fails its checksum, and counts as absent.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::lot::{FORMAT, Lot, Plan, Record};
use crate::error::{Error, Result};
use crate::output::write_error;

pub(crate) const FILE_NAME: &str = "samples.journal";
/// The longest line read, in bytes.
const MAX_LINE_BYTES: u64 = 16 << 20;

/// The 64-bit FNV-1a hash, which is the same in every build.
pub(super) fn checksum(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix)
}

/// A journal that this process alone is writing.
///
/// Windows refuses to lock or shorten a file that is open only for appending, and its locks bar
/// every other handle. So one handle reads, truncates and writes, and threads take turns with it.
pub(super) struct Journal {
    file: Mutex<File>,
    path: PathBuf,
}

impl Journal {
    /// Opens the journal in `folder`, and adds to `lot` the lamps that an earlier start finished.
    /// A finished run of another plan is replaced; an unfinished one only on `restart`.
    pub fn open(folder: &Path, lot: &mut Lot, restart: bool) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let failed = |cause| write_error(&path, &cause);
        fs::create_dir_all(folder).map_err(failed)?;
        let opened =
            File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let mut file = opened.map_err(failed)?;
        // Some cluster file systems have no locks at all, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::input(format!("another run is writing to {}", folder.display()))
                .code("journal_in_use")
                .help("give each run and each shard its own ‹out› folder"));
        }
        let earlier = match restart {
            true => None,
            false => Reader::of(file.try_clone().map_err(failed)?, path.clone())?,
        };
        if let Some(mut earlier) = earlier {
            let shards = [earlier.plan.shard, lot.plan.shard];
            let difference = earlier.plan.difference(&lot.plan);
            let Some(difference) = difference.or((shards[0] != shards[1]).then_some("shard"))
            else {
                earlier.fill(lot)?;
                // The last line may have been cut short.
                file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(b"\n")).map_err(failed)?;
                return Ok(Self { file: Mutex::new(file), path });
            };
            let mut other = Lot::new(earlier.plan.clone());
            earlier.fill(&mut other)?;
            if other.finished() > 0 && !other.pending().is_empty() {
                let message = format!(
                    "{} holds an unfinished run with another {difference}",
                    folder.display()
                );
                return Err(Error::input(message).code("unfinished_lot").help(
                    "repeat that run's command to finish it, choose another ‹out›, or add ‹restart› to discard it",
                ));
            }
        }
        file.set_len(0).and_then(|()| file.rewind()).map_err(failed)?;
        let journal = Self { file: Mutex::new(file), path };
        journal.append(&lot.plan)?;
        Ok(journal)
    }

    /// Hands the line to the system at once, so that killing the process cannot lose it.
    pub fn append(&self, item: &impl Serialize) -> Result<()> {
        let written = serde_json::to_string(item).map_err(io::Error::from).and_then(|json| {
            let line = format!("{:016x} {json}\n", checksum(json.as_bytes()));
            self.file.lock().unwrap_or_else(PoisonError::into_inner).write_all(line.as_bytes())
        });
        written.map_err(|cause| write_error(&self.path, &cause))
    }

    pub fn close(self) -> Result<()> {
        let file = self.file.into_inner().unwrap_or_else(PoisonError::into_inner);
        file.sync_data().map_err(|cause| write_error(&self.path, &cause))
    }
}

/// A journal whose plan has been read.
pub(super) struct Reader {
    pub plan: Plan,
    lines: Lines,
}

impl Reader {
    /// `None` if `folder` has no journal that begins with a whole plan.
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FILE_NAME);
        let file = match File::open(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened.map_err(|cause| read_error(&path, &cause))?,
        };
        Self::of(file, path)
    }

    fn of(file: File, path: PathBuf) -> Result<Option<Self>> {
        let mut lines = Lines { reader: BufReader::new(file), path, line: Vec::new() };
        lines.advance()?;
        if let Some(Stated { format }) = lines.parse()
            && format > u64::from(FORMAT)
        {
            return Err(Error::newer_format(format, FORMAT).context(lines.path.display()));
        }
        Ok(lines.parse().filter(Plan::is_valid).map(|plan| Self { plan, lines }))
    }

    /// Adds this shard's lamps to `lot`.
    pub fn fill(&mut self, lot: &mut Lot) -> Result<()> {
        let lamps = self.plan.lamps();
        while self.lines.advance()? {
            if let Some(record) =
                self.lines.parse::<Record>().filter(|record| lamps.contains(&record.index))
            {
                lot.add(record);
            }
        }
        Ok(())
    }
}

/// What the first line holds in every format.
#[derive(Deserialize)]
struct Stated {
    format: u64,
}

struct Lines {
    reader: BufReader<File>,
    path: PathBuf,
    line: Vec<u8>,
}

impl Lines {
    /// False at the end of the file.
    fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        let read = self.reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut self.line);
        read.map(|bytes| bytes > 0).map_err(|cause| read_error(&self.path, &cause))
    }

    fn parse<T: DeserializeOwned>(&self) -> Option<T> {
        let (stated, json) = str::from_utf8(&self.line).ok()?.trim_end().split_once(' ')?;
        let is_whole = u64::from_str_radix(stated, 16) == Ok(checksum(json.as_bytes()));
        serde_json::from_str(json).ok().filter(|_| is_whole)
    }
}

fn read_error(path: &Path, cause: &io::Error) -> Error {
    Error::input(format!("cannot read {}: {cause}", path.display()))
        .help("name the folder that the run was given as ‹out›")
}
