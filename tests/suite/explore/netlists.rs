//! The same questions with a circuit solved at switching level, and its reduced model.

use super::limits::assert_limit_meets_its_target;
use super::sample_columns;
use super::shards::assert_any_split_agrees;
use super::sweeps::assert_points_equal_runs;
use crate::support::{Scratch, assert_close, json, number, root, run};

const LAMP: &str = "studies/buck_boost_lamp.toml";
const LOT: &str = "studies/production_lot.toml";

/// Three LEDs behind a resistor, which is quick to solve. The clamp starts to conduct at 13.5 V.
const RESISTOR_DRIVER: &str = "\
resistor driver
.param ballast=8
Vin in 0 12
R1 in a {ballast}
DL1 a b WHITE
DL2 b c WHITE
DL3 c 0 WHITE
Bclamp a 0 I = 0.1*max(v(in) - 13.5, 0)
.model WHITE D(Is=2e-13 N=3.5 Rs=0.72 Eg=3.15)
.end
";

/// That lamp, with a tolerance on its resistor, its decay and its supply.
fn resistor_lot(scratch: &Scratch, supply: &str) -> String {
    scratch.write("driver.cir", RESISTOR_DRIVER);
    let study = format!(
        r#"
        format = 1
        ambient.temperature = "25 degC"
        driver.netlist = "driver.cir"
        thermal.model = '{}/thermal_models/bulb.toml'
        tolerances = [
            {{ key = "driver.values.ballast", within = "2 %" }},
            {{ key = "driver.values.Vin", {supply} }},
            {{ key = "leds.decay.rate", within = "30 %" }},
        ]
        [[leds]]
        parts = ["DL*"]
        efficacy = {{ law = "constant", value = "100 lm/W" }}
        decay = {{ law = "exponential", rate = "0.3 /h", activation_energy = "0.3 eV" }}
        "#,
        root().display()
    );
    scratch.write("lot.toml", study)
}

#[test]
fn sweeps_and_limits_reach_netlist_values() {
    let ambient = ["ambient.temperature", "20,40 degC", "K"];
    assert_points_equal_runs(LAMP, [ambient, ["driver.values.Rref", "390m..0.47:2", "ohm"]], 4);
    assert_limit_meets_its_target(LAMP, "driver.values.Rref", "lowest");
}

#[test]
fn a_lamp_of_the_shipped_lot_equals_a_run_with_its_values() {
    let scratch = Scratch::new();
    let out = scratch.path("out");
    let lot = json(&["montecarlo", LOT, "--samples", "400", "--out", &out]);
    assert!(lot["surface"]["used"] == true && lot["failed_solves"] == 0, "{lot}");
    let columns = sample_columns(&out);
    for lamp in [1, 222, 399] {
        let settings = lot["tolerances"].as_array().unwrap().iter().map(|tolerance| {
            let [key, unit] = ["key", "unit"].map(|name| tolerance[name].as_str().unwrap());
            let column = columns.iter().find(|(name, _)| name.starts_with(key)).unwrap().1;
            format!("--set={key}={:e} {unit}", column[lamp])
        });
        let settings: Vec<_> = settings.collect();
        let arguments = ["run", LOT].into_iter().chain(settings.iter().map(String::as_str));
        let life = number(&json(&arguments.collect::<Vec<_>>())["scenarios"][0]["life_h"]);
        assert_close("life", columns["life_h"][lamp], life, 2e-3);
    }
}

#[test]
fn every_lamp_on_the_surface_is_near_its_full_solve() {
    let scratch = Scratch::new();
    let study = resistor_lot(&scratch, "within = \"2 %\"");
    let [quick, full] = ["quick", "full"].map(|name| scratch.path(name));
    let lot = |more: &[&str]| json(&[&["montecarlo", &study, "--samples", "600"], more].concat());
    let surface = &lot(&["--out", &quick])["surface"];
    assert!(number(&surface["lamps"]) > 580.0 && surface["checks"] == 6, "{surface}");
    assert_eq!(lot(&["--out", &full, "--no-surface"])["surface"]["used"], false);
    let [quick, full] = [quick, full].map(|folder| sample_columns(&folder));
    assert_ne!(quick["life_h"], full["life_h"]);
    for (quick, full) in quick["life_h"].iter().zip(&full["life_h"]) {
        assert_close("life", *quick, *full, 2e-3);
    }
}

#[test]
fn a_circuit_with_a_kink_gives_the_lives_of_full_solves() {
    let scratch = Scratch::new();
    let study = resistor_lot(&scratch, "distribution = \"uniform\", within = \"20 %\"");
    let [quick, full] = [("quick", &[][..]), ("full", &["--no-surface"])].map(|(name, more)| {
        let out = scratch.path(name);
        json(&[&["montecarlo", &study, "--samples", "300", "--out", &out], more].concat());
        sample_columns(&out).remove("life_h").unwrap()
    });
    for (quick, full) in quick.into_iter().zip(full).filter(|(a, b)| !(a.is_nan() && b.is_nan())) {
        assert_close("life", quick, full, 2e-3);
    }
}

/// Half of these lamps end on a drift of their current, which magnifies its error fifteenfold. With
/// the smaller inductors, conduction turns discontinuous within the lot and within many lives.
#[test]
fn lives_that_end_on_a_drift_are_near_their_full_solves_in_either_mode_of_conduction() {
    let scratch = Scratch::new();
    for inductor in ["330u", "135u"] {
        let set = format!("--set=driver.values.L1={inductor}");
        let [quick, full] =
            [("quick", &[][..]), ("full", &["--no-surface"])].map(|(name, more)| {
                let out = scratch.path(&format!("{name}{inductor}"));
                let lot = ["montecarlo", LOT, &set, "--samples", "160", "--out", &out];
                let lot = run(&[&lot, more, &["--json"]].concat());
                assert_eq!(
                    lot.stdout.contains("\"used\": true"),
                    more.is_empty(),
                    "{}",
                    lot.stderr
                );
                sample_columns(&out).remove("life_h").unwrap()
            });
        assert_eq!((quick.len(), full.len()), (160, 160));
        quick.into_iter().zip(full).for_each(|(a, b)| assert_close(inductor, a, b, 2e-3));
    }
}

#[test]
fn any_split_gives_the_same_bits_with_the_surface_and_without() {
    let scratch = Scratch::new();
    assert_any_split_agrees(&[
        "montecarlo",
        &resistor_lot(&scratch, "within = \"2 %\""),
        "--samples",
        "500",
    ]);
    assert_any_split_agrees(&["montecarlo", LOT, "--samples", "12"]);
}

#[test]
fn a_parameter_moves_the_elements_that_follow_it() {
    let scratch = Scratch::new();
    let study = resistor_lot(&scratch, "within = \"2 %\"");
    let ranking = json(&["sensitivity", &study, "--samples", "0"]);
    let change = |key: &str| {
        let is_key =
            |input: &&serde_json::Value| input["key"].as_str().unwrap().eq_ignore_ascii_case(key);
        number(
            &ranking["inputs"].as_array().unwrap().iter().find(is_key).expect(key)["life_change"],
        )
    };
    assert!(change("driver.values.ballast") > 0.01);
    assert_close("effect", change("driver.values.R1"), change("driver.values.ballast"), 1e-6);
}
