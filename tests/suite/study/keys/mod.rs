//! Each key of the schema, changed under each analysis, changes the answer or is named in a message.

mod lamp_keys;
mod studies;

use std::cell::LazyCell;
use std::collections::BTreeSet;

use lampwear::analysis::{self, Answer};
use lampwear::{Context, Result, Study};
use serde::Serialize;
use serde_json::{Value as Json, from_value, json, to_value};
use toml::{Table, Value};

use crate::support::{Scratch, root};
use studies::{Leaf, Sample, items, samples};

/// A limit acts only once it is reached, so a number is moved ever further.
const FACTORS: [f64; 6] = [1.2, 0.5, 3.0, 0.1, 20.0, 0.005];
/// The most changes of one key that are analysed.
const MOST_TRIED: usize = 6;
/// A smaller difference, relative or absolute, is rounding.
const ROUNDING: f64 = 1e-9;
/// A name that nothing has.
const FRESH: &str = "another";

type Analysis = fn(&Study) -> Result<Json>;

/// The answer, without what only repeats the study or says where a key was written.
fn findings<T: Serialize>(answer: Answer<T>) -> Json {
    let mut found = to_value(answer).unwrap();
    found.as_object_mut().unwrap().remove("tolerances");
    for warning in found["warnings"].as_array_mut().unwrap() {
        (warning["path"], warning["line"]) = (Json::Null, Json::Null);
    }
    found
}

macro_rules! analysis {
    ($name:ident, $options:tt $(, $data:expr)?) => {
        |study: &Study| {
            let options = from_value(json!($options)).unwrap();
            analysis::$name(study, $($data,)? &options, &Context::new()).map(findings)
        }
    };
}

const RUN: Analysis = analysis!(run, {});
const RELIABILITY: Analysis = analysis!(reliability, { "samples": 10, "threads": 1 });

/// Every command that takes a study. `thermal fit` reads it as `thermal validate` does.
const ANALYSES: [(&str, Analysis); 9] = [
    ("run", RUN),
    ("compare", analysis!(compare, {})),
    ("sweep", analysis!(sweep, { "vary": ["name=swept"], "threads": 1 })),
    ("limit", analysis!(limit, { "vary": "ambient.temperature", "life": "15000 h", "threads": 1 })),
    (
        "limit on B10",
        analysis!(limit, { "vary": "ambient.temperature", "b10": "9000 h", "samples": 10, "threads": 1 }),
    ),
    ("montecarlo", analysis!(montecarlo, { "samples": 10, "threads": 1 })),
    ("reliability", RELIABILITY),
    ("sensitivity", analysis!(sensitivity, { "samples": 10, "threads": 1 })),
    (
        "thermal validate",
        analysis!(thermal_validate_study, {}, root().join("tests/cases/keys/readings.csv")),
    ),
];

fn differ(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Array(a), Json::Array(b)) => {
            a.len() != b.len() || a.iter().zip(b).any(|(a, b)| differ(a, b))
        }
        (Json::Object(a), Json::Object(b)) => {
            !a.keys().eq(b.keys()) || a.values().zip(b.values()).any(|(a, b)| differ(a, b))
        }
        _ => match a.as_f64().zip(b.as_f64()) {
            Some((a, b)) => (a - b).abs() > ROUNDING * a.abs().max(1.0),
            None => a != b,
        },
    }
}

/// Whether a warning says that the key, or a table that holds it, is not used; or a ranking gives
/// its effect.
fn is_named(answer: &Json, key: &str) -> bool {
    let key = format!(".{}.", key.replace('"', "").to_lowercase());
    let holds =
        |named: &str| key.starts_with(&format!(".{}.", named.replace('"', "").to_lowercase()));
    let list = |name: &str| answer[name].as_array().into_iter().flatten();
    let is_warned = list("warnings").any(|warning| {
        let mut quoted = warning["message"].as_str().unwrap().split('`').skip(1).step_by(2);
        match warning["code"].as_str().unwrap() {
            "hazards_not_judged" => holds("hazards"),
            "uncertainties_not_counted" => key.contains(".uncertainties."),
            "requirement_not_judged" => quoted.any(|it| holds(&format!("requirements.{it}"))),
            "keys_not_used" | "key_has_no_effect" => quoted.any(holds),
            // These name a key of a table's reading by its last parts, with its value.
            "option_has_no_effect" => {
                let last = key.trim_end_matches('.').rsplit('.').next().unwrap();
                warning["message"].as_str().unwrap().starts_with(&format!("‹{last}›"))
                    || quoted.any(|it| key.contains(it.split(' ').next().unwrap()))
            }
            _ => false,
        }
    });
    let ranked = list("inputs").chain(list("reference_inputs")).map(|input| &input["key"]);
    is_warned || ranked.chain(list("zero_inputs")).any(|key| holds(key.as_str().unwrap()))
}

fn with(study: &Study, key: &str, value: &Value) -> Result<Study> {
    study.with(key, &value.to_string())
}

/// A number and its unit.
fn quantity(value: &Value) -> Option<(f64, String)> {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let (number, unit) = text.split_once(' ').unwrap_or((&text, ""));
    Some((number.parse().ok()?, unit.to_owned()))
}

/// Other values to try for a leaf.
fn changes(leaf: &Leaf, sample: &Sample, others: &Table) -> Vec<Value> {
    let listed =
        others.iter().find(|(end, _)| format!(".{}", leaf.place).ends_with(&format!(".{end}")));
    let mut changes: Vec<Value> = match (listed, &leaf.value, quantity(&leaf.value)) {
        (Some((_, listed)), ..) => items(listed).to_vec(),
        (_, Value::Boolean(own), _) => vec![(!own).into()],
        (_, &Value::Integer(own), _) => [own + 1, own - 1, 4 * own].map(Value::from).into(),
        (.., Some((number, unit))) => {
            let number = if number == 0.0 { 1.0 } else { number };
            let moved = |factor: &f64| format!("{} {unit}", number * factor).trim().into();
            FACTORS.iter().map(moved).collect()
        }
        _ if !leaf.choices.is_empty() => leaf.choices.clone(),
        _ => sample.words.iter().map(|word| word.as_str().into()).chain([FRESH.into()]).collect(),
    };
    changes.retain(|it| *it != leaf.value);
    changes
}

/// A name that is the user's to choose changes no figure. Reports list it.
fn is_label(leaf: &Leaf, study: &Study) -> bool {
    let shown = |renamed: Study| {
        let page = analysis::reliability(
            &renamed,
            &from_value(json!({ "samples": 10 })).unwrap(),
            &Context::new(),
        );
        page.and_then(|it| it.to_html()).is_ok_and(|page| page.contains(FRESH))
    };
    leaf.key.rsplit('.').next() == Some("name") && study.with(&leaf.key, FRESH).is_ok_and(shown)
}

/// What is wrong with the keys of one study.
fn faults(sample: &Sample, others: &Table) -> Vec<String> {
    let Sample { name, study, .. } = sample;
    let (mut faults, mut answers) = (Vec::new(), Vec::new());
    // Where all lamps are the same, a limit on B10 is that on one life at ten times the cost.
    let is_asked = |(command, _): &(&str, _)| sample.has_spread || *command != "limit on B10";
    for (command, analyse) in ANALYSES.into_iter().filter(is_asked) {
        match analyse(study) {
            Ok(answer) => answers.push((command, analyse, answer)),
            Err(_) if !sample.has_lamp && command != "reliability" => {}
            Err(error) => faults.push(format!("{name} fails under {command}: {error}")),
        }
    }
    for leaf in &sample.leaves {
        let key = &leaf.key;
        match (with(study, key, &leaf.value), leaf.is_rejected) {
            (Ok(_), false) => {}
            (Err(error), true) if error.diagnostics()[0].path() == Some("Study::with".as_ref()) => {
                continue;
            }
            (outcome, _) => {
                faults.push(format!("{name}: setting {key} gives {:?}", outcome.err()));
                continue;
            }
        }
        if is_label(leaf, study) {
            continue;
        }
        let changes = changes(leaf, sample, others);
        let lazily = |value| LazyCell::new(move || with(study, key, value).ok());
        let changed: Vec<_> = changes.iter().map(lazily).collect();
        let accepted = || changed.iter().filter_map(|study| study.as_ref());
        // A change that the reader rejects is a message. Only where every change is, or where it
        // is to another law with other keys, does that stand for the analyses.
        if accepted().next().is_none() || leaf.is_tag && accepted().count() < changes.len() {
            continue;
        }
        let is_silent = |(_, analyse, before): &&(&str, Analysis, Json)| {
            let is_same = |study| analyse(study).is_ok_and(|after| !differ(before, &after));
            !is_named(before, key) && accepted().take(MOST_TRIED).all(is_same)
        };
        let silent: Vec<_> =
            answers.iter().filter(is_silent).map(|(command, ..)| command).collect();
        if !silent.is_empty() {
            faults.push(format!("{name}: {key} is silent under {silent:?}"));
        }
    }
    faults
}

fn assert_none_is_silent(file: &str) {
    let scratch = Scratch::new();
    let shared = studies::read("shared", &scratch);
    let of_sample = |sample| faults(sample, shared["others"].as_table().unwrap());
    let samples = samples(file, &scratch);
    let faults: Vec<String> = samples.iter().flat_map(of_sample).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! files {
    ($($file:ident),+) => {
        const FILES: &[&str] = &[$(stringify!($file)),+];

        mod none_is_silent_in {
            $(#[test]
            fn $file() {
                super::assert_none_is_silent(stringify!($file));
            })+
        }
    };
}

files!(driver, netlist, leds, ageing, thermal, mission, hazards, structures, lots);

#[test]
fn every_key_of_the_schema_is_in_a_study() {
    let (scratch, mut missing) = (Scratch::new(), BTreeSet::new());
    studies::places(&studies::schema(), "", &mut missing);
    println!("the schema has {} keys", missing.len());
    assert!(missing.contains("leds.decay[lm80].reading.column.*"));
    for sample in FILES.iter().flat_map(|file| samples(file, &scratch)) {
        missing.retain(|place| sample.leaves.iter().all(|leaf| leaf.place != *place));
    }
    assert!(missing.is_empty(), "add these to a study of tests/cases/keys: {missing:#?}");
}
