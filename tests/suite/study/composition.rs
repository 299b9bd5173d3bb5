//! Overrides, tolerances, drift and dimming on related values all apply.

use super::{json, on_case, said};
use crate::support::{Scratch, assert_close, number};

/// A source of `gain`·`level` amperes, so that the LED's current is a closed form.
fn current_source(scratch: &Scratch, more: &str) -> String {
    let netlist = "title\n.param level=0.1 unused=1\nI1 0 a {2*level}\nDL a 0 LED\n.model LED D(Is=2e-13 N=3.5 Eg=3.15)\n";
    scratch.write("source.cir", netlist);
    let study = r#"format = 1
ambient.temperature = "25 degC"
thermal.model = { nodes = { junction = {} }, links = [{ between = ["junction", "ambient"], resistance = "1 K/W" }] }
leds = [{ parts = ["DL"], efficacy = { law = "constant", value = "100 lm/W" } }]
ageing = [{ parameter = "level", law = "linear_drift", rate = "-1e-5 /h", activation_energy = "0 eV" }]
[driver]
netlist = "source.cir"
node = "junction"
dimmed_value = "level"
"#;
    scratch.write("lamp.toml", format!("{study}{more}"))
}

#[test]
fn an_override_still_follows_the_drift_and_dimming_of_its_param() {
    let scratch = Scratch::new();
    let path = current_source(&scratch, "dimming = \"50 %\"\nvalues = { I1 = 0.3 }\n");
    let life = &json(&["run".into(), path])["scenarios"][0];
    assert_close("current", number(&life["steps"][0]["led_current_a"]), 0.15, 1e-6);
    assert_close("life", number(&life["life_h"]), 0.1 / 1e-5, 1e-3);
}

#[test]
fn tolerances_on_a_param_and_on_its_element_multiply() {
    let scratch = Scratch::new();
    let tolerances = ["level", "I1"]
        .map(|key| format!("[[tolerances]]\nkey = \"driver.values.{key}\"\nwithin = \"30 %\"\n"));
    let path = current_source(&scratch, &tolerances.concat());
    let out = scratch.path("out");
    crate::support::json(&["montecarlo", &path, "--samples", "12", "--out", &out]);
    let mut table = csv::Reader::from_path(format!("{out}/samples.csv")).unwrap();
    let headers = table.headers().unwrap().clone();
    let column =
        |word: &str| headers.iter().position(|it| it.to_lowercase().contains(word)).unwrap();
    for row in table.records().map(Result::unwrap) {
        let [level, source, flux] =
            [".level", ".i1", "flux"].map(|word| row[column(word)].parse::<f64>().unwrap());
        let amperes = format!("--set=driver.values.I1={}", source * level / 0.1);
        let alone = crate::support::json(&["run", &path, &amperes]);
        assert_close("flux", flux, number(&alone["scenarios"][0]["steps"][0]["flux_lm"]), 2e-3);
    }
}

#[test]
fn a_tiny_tolerance_on_an_led_leaves_it_to_age_with_its_model() {
    let lot = json(&on_case("montecarlo --samples 20", "tolerance_keeps_ageing", &[]));
    assert_close("B50", number(&lot["b50_h"]), 13_559.0, 0.01);
}

#[test]
fn values_that_are_replaced_or_unused_are_named() {
    let lot = json(&on_case("montecarlo --samples 10", "tolerance_on_a_replaced_key", &[]));
    let message = said(&lot, "key_has_no_effect");
    assert!(
        message.contains("driver.values.Vin") && message.contains("supply_voltage"),
        "{message}"
    );

    let scratch = Scratch::new();
    let path = current_source(&scratch, "values = { unused = 2, level = 0.2, I1 = 0.3 }\n");
    let message = said(&json(&["run".into(), path]), "key_has_no_effect");
    assert!(
        message.contains(".unused`") && message.contains(".level`") && !message.contains("I1"),
        "{message}"
    );
}

#[test]
fn a_sweep_of_a_key_that_changes_nothing_says_so() {
    let sweep = |vary: &str| {
        let result = crate::support::json(&["sweep", "studies/sun2017_bulb.toml", "--vary", vary]);
        said(&result, "key_has_no_effect")
    };
    assert!(sweep("thermal.model.ambient=10..40 degC:2").contains("ambient replaces it"));
    assert!(sweep("reliability.rate_factor=1,2").contains("any figure"));
    assert_eq!(sweep("ambient.temperature=10..40 degC:2"), "");
}

#[test]
fn run_names_the_tables_that_only_other_commands_use() {
    let result = json(&on_case("run", "tolerance_on_a_replaced_key", &[]));
    assert!(said(&result, "keys_not_used").contains("`tolerances`"));
}
