//! Runs each `tests/bad_inputs/AREA/NAME.EXT` as the `NAME.expected` beside it says: a line
//! `$ ARGUMENTS` with `{}` for the file, a line `exit N`, then one piece of the message a line.

use std::fs;
use std::path::{Path, PathBuf};

use super::words;
use crate::support::{root, run};

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("a folder");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.sort();
    paths
}

fn check(expectation: &Path, neighbours: &[PathBuf]) -> Result<(), String> {
    let text = fs::read_to_string(expectation).map_err(|cause| cause.to_string())?;
    let mut lines = text.lines();
    let command = lines.next().and_then(|line| line.strip_prefix("$ ")).ok_or("no `$` line")?;
    let code = lines.next().and_then(|line| line.strip_prefix("exit ")?.trim().parse().ok());
    let code: i32 = code.ok_or("no `exit` line")?;
    let pieces: Vec<_> = lines.map(str::trim).filter(|piece| !piece.is_empty()).collect();
    pieces.first().ok_or("no piece of the message")?;

    let mut arguments = words(command);
    if command.contains("{}") {
        let is_input =
            |path: &&PathBuf| *path != expectation && path.file_stem() == expectation.file_stem();
        let input = neighbours.iter().find(is_input).ok_or("no input of the same name")?;
        let input = input.strip_prefix(root()).expect("inside the root").display().to_string();
        arguments.iter_mut().for_each(|word| *word = word.replace("{}", &input));
    }
    let outcome = run(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    let missing: Vec<_> = pieces.iter().filter(|piece| !outcome.stderr.contains(**piece)).collect();
    if outcome.code == Some(code) && missing.is_empty() {
        return Ok(());
    }
    Err(format!("exit {:?}, not {code}, or {missing:?} missing:\n{}", outcome.code, outcome.stderr))
}

#[test]
fn each_bad_input_gets_its_diagnostic() {
    let (mut cases, mut failures) = (0, Vec::new());
    for area in entries(&root().join("tests/bad_inputs")).iter().filter(|path| path.is_dir()) {
        let files = entries(area);
        for expectation in files.iter().filter(|f| f.extension().is_some_and(|e| e == "expected")) {
            cases += 1;
            if let Err(cause) = check(expectation, &files) {
                failures.push(format!("{}: {cause}", expectation.display()));
            }
        }
    }
    assert!(cases > 0, "no cases were found");
    assert!(failures.is_empty(), "{} of {cases} failed:\n{}", failures.len(), failures.join("\n"));
}
