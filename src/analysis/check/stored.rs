//! Checks what an earlier run left in its `--out` folder.

use std::path::Path;

use serde_json::Value;

use crate::analysis::{JSON_FORMAT, RESULT_FILE};
use crate::error::{Error, Files, Location, Result};
use crate::explore::{self, JOURNAL};
use crate::input::text;
use crate::units::number::count;

const RUN_AGAIN: &str = "run the command that made it again";

/// `path` is the folder, its result or its journal.
pub(super) fn check(path: &Path, files: &Files) -> Result<String> {
    if path.file_name().is_some_and(|name| name == JOURNAL) {
        journal(path.parent().unwrap_or(Path::new("")))
    } else if !path.is_dir() {
        result(path, files)
    } else if path.join(JOURNAL).exists() {
        let lamps = journal(path)?;
        Ok(format!("{}, and {lamps}", result(&path.join(RESULT_FILE), files)?))
    } else if path.join(RESULT_FILE).exists() {
        result(&path.join(RESULT_FILE), files)
    } else {
        Err(Error::input(format!("the folder {} holds no {RESULT_FILE}", path.display()))
            .help("name a folder that was given as ‹out›, or name the files to check"))
    }
}

fn result(path: &Path, files: &Files) -> Result<String> {
    let source = text::read(path, files)?;
    let stored: Value = serde_json::from_str(&source.text).map_err(|cause| {
        let lines = source.text.split_inclusive('\n').take(cause.line().saturating_sub(1));
        let start: usize = lines.map(str::len).sum();
        Error::input(format!("the result is damaged or cut off: {cause}"))
            .at(&Location::new(&source, start..start + cause.column()))
            .help(RUN_AGAIN)
    })?;
    match (stored["format"].as_u64(), stored["version"].as_str()) {
        (Some(format), _) if format > u64::from(JSON_FORMAT) => {
            Err(Error::newer_format(format, JSON_FORMAT).context(path.display()))
        }
        (Some(1..), Some(version)) => Ok(format!("a whole result of lampwear {version}")),
        _ => Err(Error::input(format!("{} states no `format` and `version`", path.display()))
            .help(format!("if it is a result of lampwear, {RUN_AGAIN}"))),
    }
}

fn journal(folder: &Path) -> Result<String> {
    let lot = explore::stored(folder)?;
    let (found, wanted) = (count(lot.finished()), count(lot.plan.lamps().len()));
    if found != wanted {
        let path = folder.join(JOURNAL);
        return Err(Error::input(format!("{} holds {found} of {wanted} lamps", path.display()))
            .help(format!("{RUN_AGAIN}; it goes on where it stopped")));
    }
    Ok(format!("all {wanted} lamps of shard {}", lot.plan.shard))
}
