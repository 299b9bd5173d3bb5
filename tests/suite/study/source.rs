//! Rules that the source itself must keep: no key is mistyped, and only `cli` spells a flag.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use lampwear::analysis::{self, SchemaKind};
use serde_json::Value;

use crate::support::root;

fn key_names(schema: &Value, names: &mut BTreeSet<String>) {
    names
        .extend(schema["properties"].as_object().into_iter().flat_map(|keys| keys.keys().cloned()));
    let children = schema.as_object().into_iter().flat_map(|object| object.values());
    children.chain(schema.as_array().into_iter().flatten()).for_each(|it| key_names(it, names));
}

fn code_in(folder: &Path) -> String {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| match path.is_dir() {
        true => code_in(&path),
        false if path.ends_with("tests.rs") => String::new(),
        false => fs::read_to_string(path)
            .unwrap()
            .split("#[cfg(test)]\nmod tests")
            .next()
            .unwrap()
            .into(),
    };
    paths.map(read).collect()
}

/// The words between each `before` and `after` that are not among `known`.
fn strays(code: &str, known: &BTreeSet<String>) -> Vec<String> {
    let mut strays = Vec::new();
    for (before, after) in [("[\"", "\"]"), (".get(\"", "\")"), (".is_given(\"", "\")")] {
        for (at, _) in code.match_indices(before) {
            let is_look_up = before != "[\""
                || code[..at].ends_with(|c: char| c.is_alphanumeric() || "])".contains(c));
            let word = code[at + before.len()..].split_once(after).map_or("", |it| it.0);
            let is_key = !word.is_empty()
                && word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
            strays.extend((is_look_up && is_key && !known.contains(word)).then(|| word.to_owned()));
        }
    }
    for call in code.split("number_at(").skip(1).filter_map(|rest| rest.lines().next()) {
        let word = call.split_once(", \"").and_then(|it| it.1.split('"').next());
        strays.extend(word.filter(|word| !known.contains(*word)).map(str::to_owned));
    }
    strays
}

#[test]
fn every_key_that_the_code_looks_up_is_in_a_schema_and_the_reverse() {
    let mut known = BTreeSet::new();
    for kind in [SchemaKind::Study, SchemaKind::Thermal] {
        key_names(&serde_json::from_str(&analysis::schema(kind)).unwrap(), &mut known);
    }
    assert_eq!(
        strays(r#"table["raet"] + it.get("rate") + number_at(it, "lfe")"#, &known),
        ["raet", "lfe"]
    );
    let code = code_in(&root().join("src/study"));
    assert_eq!(strays(&code, &known), [""; 0]);

    // Once where it is defined, and once where it is read; or once, as a constant for both.
    let code = code
        + &code_in(&root().join("src/input/document"))
        + &code_in(&root().join("src/analysis"));
    let is_read = |key: &&String| {
        // A variant's tag and a requirement's key are named once, for the schema and the reader.
        let is_shared = |lead: &str| code.contains(&format!("{lead} \"{key}\""));
        ["tag:", "=>"].into_iter().any(is_shared)
            || code.matches(&format!("\"{key}\"")).count() > 1
            || code.contains(&format!(": &str = \"{key}\""))
    };
    assert_eq!(known.iter().filter(|key| !is_read(key)).collect::<Vec<_>>(), [""; 0]);
}

/// The lines of `code`, comments apart, that spell a long flag.
fn with_flags(code: &str) -> Vec<&str> {
    let is_flag = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase());
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    lines.filter(|line| line.split("--").skip(1).any(is_flag) && !line.contains("var(--")).collect()
}

#[test]
fn only_the_command_line_spells_a_flag() {
    assert_eq!(with_flags("// --out\nhelp(\"add --out\")\nhelp(\"add ‹out›\")").len(), 1);
    for entry in fs::read_dir(root().join("src")).unwrap() {
        let path = entry.unwrap().path();
        let code = if path.is_dir() { code_in(&path) } else { fs::read_to_string(&path).unwrap() };
        let flags = with_flags(&code);
        assert_eq!(flags.is_empty(), !path.ends_with("cli"), "{}: {flags:?}", path.display());
    }
}
