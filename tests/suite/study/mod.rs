//! A study's values: how they compose, what is read from the netlist, and keys with no effect.

mod composition;
mod keys;
mod netlist;
mod source;

use serde_json::Value;

use crate::support::said;

/// The arguments of `command` for a study of `tests/cases/studies`, with `settings` for `--set`.
fn on_case(command: &str, name: &str, settings: &[&str]) -> Vec<String> {
    let words = command.split(' ').map(str::to_owned);
    let settings = settings.iter().map(|setting| format!("--set={setting}"));
    words.chain([format!("tests/cases/studies/{name}.toml")]).chain(settings).collect()
}

#[track_caller]
fn json(arguments: &[String]) -> Value {
    crate::support::json(&arguments.iter().map(String::as_str).collect::<Vec<_>>())
}

#[track_caller]
fn refused(arguments: &[String], piece: &str) {
    crate::support::refused(&arguments.iter().map(String::as_str).collect::<Vec<_>>(), 2, &[piece]);
}
