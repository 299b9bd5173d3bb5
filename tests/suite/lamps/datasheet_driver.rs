//! A bought-in driver, against hand calculations.

use super::{Lamp, warns};
use crate::support::{Scratch, assert_close, json, number};

const CURVE: &str =
    r#"efficiency = { load = ["10 %", "30 %", "100 %"], value = ["68 %", "81 %", "89 %"] }"#;
const LIFE: &str = r#"
[[ageing]]
part = "driver"
law = "life_curve"
temperature = ["60 degC", "70 degC", "80 degC"]
life = ["100000 h", "80000 h", "40000 h"]"#;

#[test]
fn its_efficiency_follows_its_load() {
    let lamp = Lamp::ideal(CURVE);
    for (setting, efficiency, is_outside) in [
        ("driver.dimming=100 %", 0.89, false),
        ("driver.dimming=20 %", 0.745, false),
        ("driver.dimming=5 %", 0.68, true),
        ("driver.rated_power=100 W", 0.81, false),
        ("driver.efficiency.value.3=92 %", 0.92, false),
    ] {
        let life = lamp.life(&[setting]);
        assert_close(setting, number(&life["steps"][0]["efficiency"]), efficiency, 1e-9);
        assert_eq!(warns(&life, "outside_curve"), is_outside, "{setting}");
    }
}

#[test]
fn the_logarithm_of_its_life_is_linear_in_its_case_temperature() {
    // 10 W of loss puts the case 100 K above the air.
    let lamp = Lamp::ideal(&format!("efficiency = \"75 %\"{LIFE}"));
    for (case, hours, is_outside) in
        [(75, 56_568.5, false), (70, 80_000.0, false), (50, 100_000.0, true), (90, 20_000.0, true)]
    {
        let life = lamp.life(&[&format!("ambient.temperature={} degC", case - 100)]);
        assert_close("life", number(&life["life_h"]), hours, 5e-4);
        assert_eq!(
            (&life["limited_by"], &life["limiting_mechanism"]),
            (&"wear_out".into(), &"driver".into())
        );
        assert_eq!(warns(&life, "outside_curve"), is_outside, "{case} degC");
    }
}

#[test]
fn on_a_mission_its_wear_adds_up() {
    let mission = "[mission]\ntransient = false\nphases = [
{ duration = \"12 h\", temperature = \"70 degC\" }, { duration = \"12 h\", temperature = \"80 degC\" },
{ duration = \"48 h\", dimming = 0 }]";
    let life = Lamp::ideal(&format!("efficiency = 1{LIFE}\n{mission}")).life(&[]);
    assert_close("life", number(&life["life_h"]), 2.0 / (1.0 / 80e3 + 1.0 / 40e3), 1e-3);
}

#[test]
fn it_folds_back_to_where_its_case_and_its_current_agree() {
    let foldback =
        r#"foldback = { temperature = ["85 degC", "105 degC"], value = ["100 %", "50 %"] }"#;
    let lamp = Lamp::ideal(&format!("efficiency = \"75 %\"\n{foldback}"));
    // I = 1 − (T − 85)/40 and T = 25 + 100·I.
    let life = lamp.life(&["simulation.temperature_tolerance=0.001 K"]);
    assert_close("current", number(&life["steps"][0]["led_current_a"]), 100.0 / 140.0, 1e-4);
    let cool = lamp.life(&["ambient.temperature=-40 degC"]);
    assert_eq!(number(&cool["steps"][0]["led_current_a"]), 1.0);
    assert!(!warns(&cool, "outside_curve"));
}

#[test]
fn its_ripple_flickers_and_can_end_its_life() {
    let lamp = Lamp::ideal(
        "efficiency = 1\nripple = \"10 %\"\nripple_frequency = \"100 Hz\"\n[end_of_life]\nsvm = 0.4
[[ageing]]\npart = \"driver\"\nparameter = \"ripple\"\nlaw = \"linear_drift\"\nrate = \"1e-6 /h\"\nactivation_energy = \"0 eV\"",
    );
    let life = lamp.life(&[]);
    let new = &life["steps"][0];
    assert_close("flicker", number(&new["flicker_percent"]), 10.0, 1e-6);
    assert_close("SVM", number(&new["svm"]), 0.3902, 1e-3);
    assert_close("light", number(&new["flux_lm"]), 3000.0, 1e-9);
    assert_eq!(life["limited_by"], "svm");
    assert_close("life", number(&life["life_h"]), 1e6 * (0.4 / number(&new["svm"]) - 1.0), 1e-3);
    // A resistance of 1 Ω in each LED takes I²R·m²/2 more.
    let lossy = lamp.life(&["leds.forward_voltage.resistance=1 ohm", "driver.ripple=50 %"]);
    assert_close("power", number(&lossy["steps"][0]["led_power_w"]), 40.0 + 1.25, 1e-9);
}

#[test]
fn its_mtbf_is_a_constant_hazard() {
    let lamp = Lamp::ideal(
        "efficiency = 1\n[[hazards]]\npart = \"driver\"\nlaw = \"mtbf\"\nmtbf = \"500000 h\"",
    );
    let survival = |settings: &[&str]| {
        number(&json(&lamp.arguments("reliability", settings))["cases"][0]["survival"])
    };
    assert_close("survival", survival(&[]), (-0.05_f64).exp(), 1e-6);
    let faster = (0.5 / 8.617_333e-5 * (1.0 / 288.15 - 1.0 / 298.15_f64)).exp();
    let warmer = survival(&["hazards.at=15 degC", "hazards.activation_energy=0.5 eV"]);
    assert_close("above its stated temperature", warmer, (-0.05 * faster).exp(), 1e-5);
}

#[test]
fn a_faulty_curve_is_rejected_at_its_line() {
    for (from, to, piece) in [
        ("\"10 %\", \"30 %\"", "\"30 %\", \"10 %\"", "not in rising order"),
        ("\"68 %\", ", "", "has 3 points"),
        ("\"70 degC\"", "\"70 V\"", "temperature"),
        ("\"40000 h\"", "\"400000 h\"", "longer than"),
    ] {
        Lamp::ideal(&format!("{CURVE}{LIFE}").replace(from, to))
            .is_rejected(&[], &[piece, "lamp.toml:"]);
    }
}

#[test]
fn a_draft_with_no_netlist_runs_warm_at_the_voltage_asked() {
    for (current, voltage, watts) in [("350mA", "12V", 4.2), ("2.1 A", "48 V", 100.8)] {
        let folder = Scratch::new();
        json(&["init", "--current", current, "--voltage", voltage, &folder.path("")]);
        let life = &json(&["run", &folder.path("lamp.toml")])["scenarios"][0];
        assert_close("power", number(&life["steps"][0]["led_power_w"]), watts, 0.01);
        assert!((330.0..360.0).contains(&number(&life["steps"][0]["junction_k"])));
        assert!(warns(life, "placeholders") && !warns(life, "outside_curve"), "{life}");
    }
}
