//! What a study takes from its netlist, and may not contradict.

use super::{json, on_case, refused, said};
use crate::support::{assert_close, number};

#[test]
fn a_multiplied_diode_is_leds_in_parallel() {
    let life = |settings| {
        json(&on_case("run", "multiplied_diodes", settings))["scenarios"][0]["l70_h"].clone()
    };
    assert_close("L70", number(&life(&[])), 25_553.0, 0.01);
    assert_eq!(life(&[]), life(&["leds.parallel=2"]));
    refused(&on_case("run", "multiplied_diodes", &["leds.parallel=3"]), "m=2");
}

#[test]
fn a_lamp_outlives_one_of_two_strings_drawn_diode_by_diode() {
    let result = json(&on_case("reliability --at 25000h", "strings_drawn_as_diodes", &[]));
    let string = (-6.0 * 2e-6 * 25_000f64).exp();
    assert_close(
        "survival",
        number(&result["cases"][0]["survival"]),
        1.0 - (1.0 - string).powi(2),
        0.01,
    );
    assert_eq!(said(&result, "led_wiring_not_followed"), "");
}

#[test]
fn a_voltage_law_takes_the_voltage_of_one_led() {
    let result = json(&on_case("reliability", "voltage_of_one_led", &[]));
    assert_close("hazard", number(&result["cases"][0]["hazard_per_h"]), 6e-6, 1e-3);
}

#[test]
fn dimming_that_brightens_is_an_error_and_dimming_that_dims_is_not() {
    refused(&on_case("run", "dimming_brightens", &["driver.dimming=80 %"]), "brightens");
    let dimmed = json(&on_case(
        "run",
        "dimming_brightens",
        &["driver.dimming=80 %", "driver.dimmed_value=vref"],
    ));
    assert!(number(&dimmed["scenarios"][0]["steps"][0]["led_current_a"]) < 0.3);
}

#[test]
fn an_esr_is_the_resistor_in_series_and_no_other() {
    refused(&on_case("run", "wrong_esr", &[]), "`Rref` is not a resistor in series");
    let law =
        "part = 'Cout', law = 'electrolytic', rated_life = '300 h', rated_temperature = '105 degC'";
    let [found, named] = ["", ", esr = 'Resr'"].map(|esr| {
        json(&on_case("run", "wrong_esr", &[&format!("ageing=[{{ {law}{esr} }}]")]))["scenarios"].clone()
    });
    assert_eq!(found, named);
}
