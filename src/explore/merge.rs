//! Joining the shards of a lot.

use std::path::{Path, PathBuf};

use super::journal::Reader;
use super::lot::{Lot, Plan};
use super::shard::Shard;
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};

/// The most missing shards that are named.
const MOST_NAMED: usize = 20;

/// The whole lot, from the `--out` folders of all its shards, each finished and given once.
pub(crate) fn merge(folders: &[PathBuf], context: &Context) -> Result<Lot> {
    let first = folders.first().ok_or_else(|| Error::input("there are no shards to merge"))?;
    let plan = open(first)?.plan;
    let count = plan.shard.count;
    let mut lot = Lot::new(Plan { shard: Shard::WHOLE, ..plan });
    let mut holders: Vec<Option<&Path>> = vec![None; count];
    let mut faults = Vec::new();
    let task = context.task("shards", Some(folders.len() as u64));
    for folder in folders {
        task.advance(1)?;
        if let Err(error) = add_shard(&mut lot, folder, first, &mut holders) {
            faults.extend(error.into_diagnostics());
        }
    }
    let missing: Vec<_> = (1..=count).filter(|number| holders[number - 1].is_none()).collect();
    if !missing.is_empty() {
        let named: Vec<_> =
            missing.iter().take(MOST_NAMED).map(|number| format!("{number}/{count}")).collect();
        let message = match missing.len() {
            1 => format!("shard {} is missing", named[0]),
            many if many > MOST_NAMED => {
                format!("{many} shards are missing: {}, ...", named.join(", "))
            }
            _ => format!("shards {} are missing", named.join(", ")),
        };
        faults.push(
            Diagnostic::warning("missing_shard", message)
                .help("run every shard, and name all of their folders"),
        );
    }
    Error::unless_empty(faults).map(|()| lot)
}

/// The lamps that the run or shard in `folder` has finished so far.
pub(crate) fn stored(folder: &Path) -> Result<Lot> {
    let mut reader = open(folder)?;
    let mut lot = Lot::new(reader.plan.clone());
    reader.fill(&mut lot).map(|()| lot)
}

fn open(folder: &Path) -> Result<Reader> {
    Reader::open(folder)?.ok_or_else(|| {
        Error::input(format!(
            "{} holds no shard: its samples.journal is missing or cut off",
            folder.display()
        ))
        .help("name the folders that the shards were given as ‹out›")
    })
}

fn add_shard<'a>(
    lot: &mut Lot,
    folder: &'a Path,
    first: &Path,
    holders: &mut [Option<&'a Path>],
) -> Result<()> {
    let mut reader = open(folder)?;
    let (name, shard) = (folder.display(), reader.plan.shard);
    let split_differs = (shard.count != holders.len()).then_some("number of shards");
    if let Some(difference) = reader.plan.difference(&lot.plan).or(split_differs) {
        let message =
            format!("{name} does not match {}: it has another {difference}", first.display());
        return Err(Error::input(message).help("run every shard with the same command and files"));
    }
    if let Some(other) = holders[shard.number - 1].replace(folder) {
        let message = format!("shard {shard} is repeated, in {} and {name}", other.display());
        return Err(Error::input(message).help("name each shard once"));
    }
    let before = lot.finished();
    reader.fill(lot)?;
    let (found, wanted) = (lot.finished() - before, reader.plan.lamps().len());
    if found < wanted {
        let message =
            format!("shard {shard} in {name} is cut off: it holds {found} of {wanted} lamps");
        return Err(
            Error::input(message).help("repeat that shard's command; it goes on where it stopped")
        );
    }
    Ok(())
}
