//! The first ten minutes: examples, drafts, checks, help and the manual's commands.

mod check;
mod help;
mod init;
mod manual;

use crate::support::{Scratch, command};

/// Runs in `folder`, and returns the exit code with all that was printed, warnings first.
fn run_in(folder: &Scratch, arguments: &[impl AsRef<str>]) -> (Option<i32>, String) {
    let arguments: Vec<&str> = arguments.iter().map(AsRef::as_ref).collect();
    let output = command(&arguments).current_dir(folder.path("")).output().expect("it starts");
    (output.status.code(), String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into())
}

#[track_caller]
fn succeed_in(folder: &Scratch, arguments: &[impl AsRef<str>]) -> String {
    let (code, printed) = run_in(folder, arguments);
    assert_eq!(code, Some(0), "{printed}");
    printed
}
