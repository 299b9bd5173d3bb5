//! Running the command, and reading what it prints.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The command, set to run in the repository's root.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lampwear"));
    command.args(arguments).current_dir(root());
    command
}

pub fn run(arguments: &[&str]) -> Outcome {
    let output = command(arguments).output().expect("the command starts");
    Outcome {
        code: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Runs with `--json`, and insists on success.
#[track_caller]
pub fn json(arguments: &[&str]) -> Value {
    let outcome = run(&[arguments, &["--json"]].concat());
    assert_eq!(outcome.code, Some(0), "{arguments:?} failed:\n{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).expect("standard output is one JSON object")
}

/// Runs, and insists on the exit code and on each piece of the message.
#[track_caller]
pub fn refused(arguments: &[&str], code: i32, pieces: &[&str]) {
    let outcome = run(arguments);
    assert_eq!(outcome.code, Some(code), "{arguments:?}:\n{}{}", outcome.stdout, outcome.stderr);
    for piece in pieces {
        assert!(outcome.stderr.contains(piece), "`{piece}` is missing from:\n{}", outcome.stderr);
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn assert_close(what: &str, got: f64, expected: f64, relative_tolerance: f64) {
    let error = (got - expected).abs() / expected.abs();
    assert!(error <= relative_tolerance, "{what}: {got} is {:.3} % from {expected}", 100.0 * error);
}

/// The codes of a result's warnings, in order.
pub fn warning_codes(result: &Value) -> Vec<&str> {
    let warnings = result["warnings"].as_array().expect("a list of warnings");
    warnings.iter().map(|warning| warning["code"].as_str().expect("a code")).collect()
}

/// The message and the remedy of each warning that has `code`, one warning a line.
pub fn said(result: &Value, code: &str) -> String {
    let warnings = result["warnings"].as_array().expect("a list of warnings").iter();
    let line =
        |it: &Value| ["message", "remedy"].map(|key| it[key].as_str().unwrap_or("")).join("; ");
    warnings.filter(|it| it["code"] == code).map(line).collect::<Vec<_>>().join("\n")
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// One of the public measurement files, which the repository does not hold.
pub fn public_file(name: &str) -> String {
    let folder = std::env::var_os("LAMPWEAR_PUBLIC_DATA").expect("LAMPWEAR_PUBLIC_DATA is set");
    let path = PathBuf::from(folder).join(name);
    assert!(path.is_file(), "{} is missing", path.display());
    path.display().to_string()
}

/// A folder that is removed when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Writes a file and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().expect("inside the folder")).expect("a subfolder");
        std::fs::write(&path, contents).expect("a scratch file");
        path.display().to_string()
    }
}
