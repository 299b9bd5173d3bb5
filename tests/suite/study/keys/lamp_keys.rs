//! The numbers of a bought-in driver, a capacitor's ratings, optics, cores and a built-in controller
//! give one life by an override, a sweep or a tolerance, with a mission and without.

use lampwear::analysis::{self, MonteCarloOptions, SweepOptions};
use lampwear::{Context, Study};
use toml::Value;

use super::studies::{self, Leaf, Sample, samples};
use super::{RUN, changes, differ, is_named, quantity, with};
use crate::support::Scratch;

/// How their places in the schema begin.
const TABLES: [&str; 10] = [
    "driver.",
    "parts.rated_",
    "optics.",
    "cores.",
    "ageing[electrolytic].",
    "ageing[life_curve].",
    "hazards[mtbf].mtbf",
    "hazards[mtbf].a",
    "end_of_life.",
    "requirements.",
];
const MISSION: &str = r#"{ on = { from = "18:00", to = "06:00" } }"#;
/// What a lot's reduced model of a driver is allowed.
const AGREEMENT: f64 = 5e-3;

fn agree(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| (a / b - 1.0).abs() <= AGREEMENT)
}

/// The life to wear-out by `montecarlo`, and the B10 by `reliability`.
fn lives(study: &Study) -> [Option<f64>; 2] {
    let mut options = MonteCarloOptions::default();
    (options.samples, options.threads) = (2, Some(1));
    let lot = analysis::montecarlo(study, &options, &Context::new()).unwrap();
    let population = super::RELIABILITY(study).unwrap();
    [lot.wear_out_b50_h, population["cases"][0]["b10_h"].as_f64()]
}

/// What is wrong with `leaf` at the first other value that has an effect.
fn fault(study: &Study, leaf: &Leaf, values: &[Value]) -> Option<String> {
    let analyse = if leaf.place.starts_with("hazards") { super::RELIABILITY } else { RUN };
    let (key, before) = (&leaf.key, analyse(study).unwrap());
    if is_named(&before, key) {
        return None;
    }
    let changed = |value| {
        let changed = with(study, key, value).ok()?;
        analyse(&changed).is_ok_and(|after| differ(&before, &after)).then_some((value, changed))
    };
    let Some((value, changed)) = values.iter().find_map(changed) else {
        return Some("no override has an effect".into());
    };
    let (number, unit) = quantity(value)?;
    let mut options = SweepOptions::default();
    (options.vary, options.threads) = (vec![format!("{key}={number} {unit}")], Some(1));
    let swept = analysis::sweep(study, &options, &Context::new()).map(|it| it.points[0].life_h);
    let life = changed.run().unwrap().life_h;
    if !swept.as_ref().is_ok_and(|&swept| agree(swept, life)) {
        return Some(format!("a sweep gives {swept:?}, and an override {life:?}"));
    }
    // A requirement is no property of a lamp, and has no tolerance.
    if leaf.place.starts_with("requirements") {
        return None;
    }
    let table = format!(r#"[{{ key = '{key}', distribution = "discrete", values = [{value}] }}]"#);
    let (drawn, set) = (lives(&study.with("tolerances", &table).unwrap()), lives(&changed));
    let is_same = agree(drawn[0], set[0]) && agree(drawn[1], set[1]);
    (!is_same).then(|| format!("a tolerance gives {drawn:?}, and an override {set:?}"))
}

#[test]
fn overrides_sweeps_and_tolerances_agree_with_a_mission_and_without() {
    let scratch = Scratch::new();
    let shared = studies::read("shared", &scratch);
    let (mut faults, mut tried) = (Vec::new(), std::collections::BTreeSet::new());
    for sample in
        ["driver", "netlist", "ageing", "hazards"].iter().flat_map(|it| samples(it, &scratch))
    {
        let Sample { name, study, leaves, .. } = &sample;
        let is_wanted = |leaf: &&Leaf| {
            TABLES.iter().any(|table| leaf.place.starts_with(table))
                && !leaf.place.contains("uncertainties")
                && !(leaf.is_rejected || leaf.value.is_integer())
                && quantity(&leaf.value).is_some()
        };
        for leaf in leaves.iter().filter(is_wanted) {
            let values = changes(leaf, &sample, shared["others"].as_table().unwrap());
            for (how, study) in
                [("", study), (" on a mission", &study.with("mission", MISSION).unwrap())]
            {
                let fault = fault(study, leaf, &values);
                faults.extend(fault.map(|fault| format!("{name}{how}: {}: {fault}", leaf.key)));
            }
            tried.insert(leaf.place.clone());
        }
    }
    println!("{} keys were tried", tried.len());
    assert!(TABLES.iter().all(|table| tried.iter().any(|place| place.starts_with(table))));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
