//! No key is mistyped in the code, and none that a study states is silently ignored.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use lampwear::analysis::{self, SchemaKind};
use lampwear::{Context, Result, Study};
use serde_json::{Value, from_value, json, to_value};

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

/// The key of each number in a study, with the number and its unit.
fn numbers(value: &toml::Value, key: &str, found: &mut Vec<(String, f64, String)>) {
    let below = |name: &str| format!("{key}.\"{name}\"").trim_start_matches('.').to_owned();
    match value {
        toml::Value::Table(table) => {
            table.iter().for_each(|(name, it)| numbers(it, &below(name), found))
        }
        toml::Value::Array(items) => {
            items
                .iter()
                .zip(1..)
                .for_each(|(it, number)| numbers(it, &below(&number.to_string()), found));
        }
        _ => {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            let (number, unit) = text.split_once(' ').unwrap_or((&text, ""));
            found.extend(
                number.parse().ok().map(|number| (key.to_owned(), number, unit.to_owned())),
            );
        }
    }
}

type Analysis = fn(&Study) -> Result<Value>;

macro_rules! with_options {
    ($name:ident, $options:tt) => {
        (stringify!($name), |study: &Study| {
            let answer =
                analysis::$name(study, &from_value(json!($options)).unwrap(), &Context::new());
            answer.map(|answer| to_value(answer).unwrap())
        })
    };
}

const ANALYSES: [(&str, Analysis); 7] = [
    with_options!(run, {}),
    with_options!(compare, {}),
    with_options!(sweep, { "vary": ["driver.node=driver,junction"], "threads": 1 }),
    with_options!(limit, { "vary": "ambient.temperature", "life": "15000 h", "threads": 1 }),
    with_options!(montecarlo, { "samples": 10, "threads": 1 }),
    with_options!(reliability, { "samples": 10, "threads": 1 }),
    with_options!(sensitivity, { "samples": 0, "threads": 1 }),
];

/// A limit acts only once it is reached, so a number is moved ever further.
const FACTORS: [f64; 5] = [1.1, 2.0, 0.3, 8.0, 0.03];

fn is_named(answer: &Value, key: &str) -> bool {
    let key = key.replace('"', "").to_lowercase();
    let table = key.split('.').next().unwrap();
    answer["warnings"].as_array().unwrap().iter().any(|warning| {
        let message = warning["message"].as_str().unwrap().to_lowercase();
        match warning["code"].as_str().unwrap() {
            "hazards_not_judged" => table == "hazards",
            "requirement_not_judged" => table == "requirements",
            _ => message.split('`').skip(1).step_by(2).any(|named| key.starts_with(named)),
        }
    })
}

#[test]
fn each_number_of_a_study_changes_each_answer_or_is_named_in_a_message() {
    let mut silent = Vec::new();
    for name in ["datasheet", "netlist"] {
        let path = root().join(format!("tests/cases/keys/{name}.toml"));
        let (study, mut found) = (Study::open(&path).unwrap(), Vec::new());
        numbers(
            &toml::Value::Table(fs::read_to_string(&path).unwrap().parse().unwrap()),
            "",
            &mut found,
        );
        found.retain(|(key, ..)| key != "\"format\"");
        assert!(found.len() > 25);
        // `sensitivity` itself moves every number, so it takes the smaller study alone.
        let is_brief =
            |(command, _): &(&str, Analysis)| *command != "sensitivity" || name == "netlist";
        for (command, analyse) in ANALYSES.into_iter().filter(is_brief) {
            let before =
                analyse(&study).unwrap_or_else(|error| panic!("{command} {name}: {error}"));
            for (key, number, unit) in found.iter().filter(|(key, ..)| !is_named(&before, key)) {
                let moved = FACTORS.iter().map(|factor| format!("{} {unit}", number * factor));
                // A value that the reader rejects shows nothing of the analysis.
                let mut studies = moved.filter_map(|value| study.with(key, value.trim()).ok());
                if !studies.any(|study| analyse(&study).map_or(true, |after| after != before)) {
                    silent.push(format!("{command} {name}: {key}"));
                }
            }
        }
    }
    assert!(silent.is_empty(), "{}", silent.join("\n"));
}
