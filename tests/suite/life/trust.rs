//! The reduced driver model, the second opinion, and where a history ends.

use serde_json::Value;

use super::{SIMPLE, run_simple, steps};
use crate::support::{Scratch, assert_close, json, number, refused, run};

/// A linear mains driver. Its regulator folds back above `tfold`, and drops out in the troughs once
/// the capacitor has dried, so it changes mode both ways within a life.
const NETLIST: &str = "Linear driver
.param tfold=200
Vac l n SIN(0 169.7 60)
Rfuse l l2 22
Db1 l2 p BR
Db2 n p BR
Db3 0 l2 BR
Db4 0 n BR
C1 p 0 16u Rser=3
DL1 p k LED
Breg k 0 I=60m*tanh(max(v(k),0)/3)*limit(1-(temp-{tfold})/40,0.2,1)
Rleak k 0 1Meg
.model BR D(Is=5n N=1.8 Rs=0.1 Cjo=15p)
.model LED D(Is=1e-16 N=145 Rs=190 Eg=150)
";

const STUDY: &str = r#"format = 1
ambient.temperature = "25 degC"
driver.netlist = "lamp.cir"
end_of_life.current_drift = "5 %"
[thermal.model]
nodes = { junction = {}, driver = {} }
links = [
    { between = ["junction", "driver"], resistance = "2 K/W" },
    { between = ["driver", "ambient"], resistance = "9 K/W" },
]
[[leds]]
parts = ["DL1"]
efficacy = { law = "constant", value = "130 lm/W" }
decay = { law = "exponential", l70 = "30000 h", at = "100 degC", activation_energy = "0.4 eV" }
[[ageing]]
part = "C1"
law = "electrolytic"
rated_life = "6000 h"
rated_temperature = "105 degC"
"#;

fn mains_lamp(scratch: &Scratch, rest: &str) -> String {
    scratch.write("lamp.cir", NETLIST);
    scratch.write("lamp.toml", format!("{STUDY}{rest}"))
}

fn life(arguments: &[&str]) -> Value {
    json(&[&["run"], arguments].concat())["scenarios"][0].take()
}

fn has_code(result: &Value, code: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn a_life_on_the_reduced_model_is_near_the_same_life_in_full_across_changes_of_mode() {
    let scratch = Scratch::new();
    let study = mains_lamp(&scratch, "");
    for knee in [70, 82, 86, 90, 200] {
        let arguments = [&study, "--set", &format!("driver.values.tfold={knee}")];
        let (reduced, full) =
            (life(&arguments), life(&[&arguments[..], &["--no-surface"]].concat()));
        assert!(full["surface"].is_null() && (knee < 200 || !reduced["surface"].is_null()));
        assert_eq!(reduced["limited_by"], full["limited_by"], "{knee}");
        let [solves, all] = [&reduced, &full].map(|life| number(&life["driver_solves"]));
        // Those that found the knee are spent in vain.
        assert!(solves <= all + 8.0, "{solves} solves against {all} at {knee}");
        for key in ["life_h", "l70_h"].into_iter().filter(|key| !full[key].is_null()) {
            assert_close(
                &format!("{key} at {knee}"),
                number(&reduced[key]),
                number(&full[key]),
                2e-3,
            );
        }
        for (key, tolerance) in
            [("junction_k", 3e-4), ("flicker_percent", 0.02), ("power_factor", 2e-3)]
        {
            assert_close(
                key,
                number(&steps(&reduced)[0][key]),
                number(&steps(&full)[0][key]),
                tolerance,
            );
        }
    }
}

#[test]
fn a_lot_that_straddles_a_knee_is_near_its_full_solves_on_any_threads() {
    let scratch = Scratch::new();
    let tolerances = "[[tolerances]]\nkey = \"ambient.temperature\"\ndeviation = \"4 K\"\n\
        [[tolerances]]\nkey = \"driver.values.C1\"\nwithin = \"20 %\"\n";
    let study = mains_lamp(&scratch, tolerances);
    let lives = |knee: u32, count: &str, more: &[&str]| -> Vec<f64> {
        let (out, set) = (
            scratch.path(&format!("{knee}{}", more.concat())),
            format!("driver.values.tfold={knee}"),
        );
        let lot = ["montecarlo", &study, "--set", &set, "--samples", count];
        let surface = &json(&[&lot[..], &["--out", &out], more].concat())["surface"];
        assert_eq!(surface["used"], !more.contains(&"--no-surface"));
        let mut samples = csv::Reader::from_path(format!("{out}/samples.csv")).unwrap();
        let column = samples.headers().unwrap().iter().position(|it| it == "life_h").unwrap();
        samples.records().map(|row| row.unwrap()[column].parse().unwrap()).collect()
    };
    // At 94 °C only the hottest lamps reach it, and late in their lives.
    for (knee, count) in [(88, "16"), (94, "80")] {
        let reduced = lives(knee, count, &["--threads", "1"]);
        assert_eq!(reduced, lives(knee, count, &["--threads", "3"]));
        let full = lives(knee, count, &["--no-surface"]);
        reduced.iter().zip(full).for_each(|(own, full)| assert_close("life", *own, full, 2e-3));
    }
}

#[test]
fn the_mains_bulb_takes_few_full_solves() {
    let life = life(&["studies/mains_bulb.toml"]);
    assert!(number(&life["driver_solves"]) <= 6.0, "{}", life["surface"]);
    assert!(number(&life["surface"]["max_temperature_error_k"]) <= 0.05);
    // With every circuit solved in full.
    assert_close("L70", number(&life["l70_h"]), 28_600.0, 2e-3);
}

#[test]
fn compare_runs_the_scenarios_asked_for_and_each_as_run_does() {
    let scratch = Scratch::new();
    let study = mains_lamp(&scratch, "");
    let some = json(&["compare", &study, "--scenario", "uncoupled", "--scenario", "LED"]);
    let some = some["scenarios"].as_array().unwrap();
    assert_eq!(some.iter().map(|it| &it["name"]).collect::<Vec<_>>(), ["uncoupled", "led"]);
    assert!(some[0]["life_difference"].is_null());
    assert_eq!(some[1]["steps"], life(&[&study, "--scenario", "led"])["steps"]);
    refused(&["compare", &study, "--scenario", "lde"], 2, &["no scenario `lde`"]);
}

#[test]
fn the_second_opinion_agrees_with_a_netlist_and_on_a_mission() {
    let scratch = Scratch::new();
    for (study, has_circuit) in
        [(mains_lamp(&scratch, ""), true), ("studies/street_light.toml".into(), false)]
    {
        let second = &life(&[&study, "--verify"])["verification"];
        assert!(
            second["passed"] == true && number(&second["life_difference"]).abs() < 2e-3,
            "{second}"
        );
        assert_eq!(second["transient"]["settled"] == true, has_circuit);
    }
}

#[test]
fn the_second_opinion_finds_the_true_life_that_a_coarse_step_misses() {
    // The junction is at 380 K − 24 K·exp(−x), and the life is the integral of dx over the rate.
    let decay = "decay = { law = \"exponential\", rate = \"1e-5 /h\", at = \"356 K\", activation_energy = \"3 eV\" }";
    let rate =
        |x: f64| 1e-5 * (3.0 / super::K * (1.0 / 356.0 - 1.0 / (380.0 - 24.0 * (-x).exp()))).exp();
    let width = -(0.7f64.ln()) / 1000.0;
    let hours: f64 = (0..1000).map(|slice| width / rate((f64::from(slice) + 0.5) * width)).sum();
    let scratch = Scratch::new();
    let study = scratch.write("lamp.toml", format!("{SIMPLE}{decay}"));
    let outcome = run(&["run", &study, "--verify", "--json", "--set", "simulation.step=8000 h"]);
    assert_eq!(outcome.code, Some(1), "{}", outcome.stderr);
    let result: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let (first, second) = (&result["scenarios"][0], &result["scenarios"][0]["verification"]);
    assert_close("second opinion", number(&second["life_h"]), hours, 1e-3);
    assert_close(
        "difference",
        number(&second["life_difference"]) + 1.0,
        hours / number(&first["life_h"]),
        1e-3,
    );
    assert!(second["passed"] == false && has_code(&result, "step_too_long"));
}

#[test]
fn a_lamp_is_followed_to_three_lives_of_a_worn_part_and_no_further() {
    // The driver is at 350 K, and L70 is 35,667 h.
    let lamp = |rated: u32| {
        let rest = format!(
            "decay = {{ law = \"exponential\", rate = \"1e-5 /h\", activation_energy = \"0 eV\" }}\n\
             [[ageing]]\npart = \"driver\"\nlaw = \"electrolytic\"\nrated_life = \"{rated} h\"\n\
             rated_temperature = \"350 K\""
        );
        run_simple(&rest, &[])
    };
    let (late, early) = (lamp(12_000), lamp(11_800));
    assert_close("L70", number(&late["l70_h"]), 35_667.5, 1e-3);
    assert!(late["stopped"].is_null() && early["l70_h"].is_null());
    assert_eq!(early["stopped"]["reason"], "far_past_wear_out");
    assert_close("stop", number(&early["stopped"]["time_h"]), 35_400.0, 1e-6);
    assert!(has_code(&early, "far_past_wear_out") && !has_code(&early, "past_horizon"));
}

#[test]
fn a_flybacks_life_ends_with_its_capacitor_and_its_l70_is_not_known() {
    let life = life(&["tests/cases/lamps/psr_flyback.toml"]);
    assert_close("life", number(&life["life_h"]), 27_100.0, 0.02);
    assert!(life["l70_h"].is_null() && life["stopped"]["reason"] == "far_past_wear_out");
}

#[test]
fn an_early_warning_does_not_hide_a_later_instability() {
    let result = json(&["run", "tests/cases/steady/hidden_warning.toml"]);
    assert!(
        has_code(&result, "aperiodic_source") && has_code(&result, "unstable_cycle"),
        "{}",
        result["warnings"]
    );
}

/// Past its end of life it has two stable patterns of switching, and keeps to the one that it is in.
#[test]
fn a_life_that_turns_subharmonic_is_that_of_its_full_solves_and_takes_no_more() {
    let study = ["tests/cases/studies/tolerance_keeps_ageing.toml"];
    let (reduced, full) = (life(&study), life(&[study[0], "--no-surface"]));
    assert!(number(&reduced["driver_solves"]) <= number(&full["driver_solves"]));
    for key in ["life_h", "l70_h"] {
        assert_close(key, number(&reduced[key]), number(&full[key]), 2e-3);
    }
}

#[test]
fn a_cancelled_life_stops_with_that_error() {
    let context = lampwear::Context::new();
    let stopper = context.clone();
    let context = context.on_progress(move |now| {
        if now.done >= 3 {
            stopper.cancel();
        }
    });
    let study = lampwear::Study::open(crate::support::root().join("studies/street_light.toml"));
    let error =
        lampwear::analysis::run(&study.unwrap(), &Default::default(), &context).unwrap_err();
    assert_eq!(error.kind(), lampwear::ErrorKind::Cancelled);
}
