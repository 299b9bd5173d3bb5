//! The command's options, files and limits.

use crate::support::{Scratch, json, refused, run};

const DRIVER: &str = "studies/sun2018_driver.toml";
const ARRAY: &str = "studies/sun2019_array_a.toml";

#[test]
fn a_chosen_case_leads_the_report_and_its_plots_and_tables_are_saved() {
    let scratch = Scratch::new();
    let out = scratch.path("out");
    let outcome = run(&["reliability", DRIVER, "--case", "whole_lamp", "--out", &out]);
    assert_eq!(
        (outcome.code, outcome.stderr.contains("warning")),
        (Some(0), false),
        "{}",
        outcome.stderr
    );
    assert!(outcome.stdout.contains("U1, with"), "{}", outcome.stdout);
    for file in
        ["report.html", "survival.svg", "causes.svg", "weibull.svg", "survival.csv", "parts.csv"]
    {
        assert!(std::path::Path::new(&out).join(file).is_file(), "{file} is missing");
    }
}

#[test]
fn a_lamp_with_no_hazards_is_warned_of() {
    let result = json(&["reliability", "studies/sun2017_bulb.toml"]);
    assert!(result["warnings"].to_string().contains("no hazards"));
}

#[test]
fn a_life_says_that_it_leaves_the_hazards_out() {
    assert!(run(&["run", DRIVER]).stdout.contains("not counted here"));
    assert!(!run(&["run", "studies/sun2017_bulb.toml"]).stdout.contains("not counted here"));
}

#[test]
fn bad_options_are_refused() {
    refused(&["reliability", DRIVER, "--at", "20000"], 2, &["--at", "no unit"]);
    refused(&["reliability", DRIVER, "--at", "-5h"], 2, &["--at", "at least 0"]);
    refused(&["reliability", DRIVER, "--case", "brigt"], 2, &["did you mean `bright`"]);
    refused(&["reliability", ARRAY, "--sensitivity", "--step", "20"], 2, &["--step", "20 %"]);
    refused(&["reliability", ARRAY, "--sensitivity", "--inputs", "nothing"], 2, &["`nothing`"]);
    refused(
        &["reliability", ARRAY, "--sensitivity", "--inputs", "resistance"],
        2,
        &["several keys"],
    );
    refused(&["reliability", ARRAY, "--swap", ARRAY], 2, &["differs in none"]);
}

#[test]
fn sizes_past_the_limits_are_refused() {
    refused(
        &["reliability", ARRAY, "--set", "leds.array.parallel=20000"],
        2,
        &["limit of 10000 strings"],
    );
    let scratch = Scratch::new();
    let list = |count: usize, item: &dyn Fn(usize) -> String| {
        (0..count).map(item).collect::<Vec<_>>().join(", ")
    };
    let states = list(201, &|state| format!("s{state} = 1"));
    let chain = format!(
        "format = 1\n[[reliability.chains]]\nname = \"c\"\nstates = {{ {states} }}\n\
         transitions = [{{ from = \"s0\", to = \"s1\", rate = \"1 /h\" }}]"
    );
    refused(
        &["reliability", &scratch.write("chain.toml", chain)],
        2,
        &["chain.toml:4", "200 states"],
    );

    // Every subset of these performances has another sum.
    let parts = list(29, &|part| format!("{{ name = \"p{part}\", performance = {} }}", 1 << part));
    let names = list(29, &|part| format!("\"p{part}\""));
    let sum = format!(
        "format = 1\nhazards = [{{ part = \"p0\", law = \"handbook\", base_rate = \"1 FIT\", activation_energy = \"0 eV\" }}]\n\
         [reliability]\nparts = [{parts}]\nphases = [{{ name = \"on\", needs = {{ sum = [{names}] }} }}]"
    );
    refused(&["reliability", &scratch.write("sum.toml", sum)], 2, &["the structure needs over"]);
}
