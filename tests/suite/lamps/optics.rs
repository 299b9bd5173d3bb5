//! Optics, against closed forms.

use super::{Lamp, row, warns};
use crate::support::{assert_close, json, number};

fn covered(decay: &str) -> Lamp {
    let cover = "[[optics]]\ntransmission = \"85 %\"\nnode = \"cover\"";
    Lamp::ideal(&format!("efficiency = 1\n{cover}\n{decay}"))
}

const YELLOWS: &str =
    r#"decay = { law = "exponential", rate = "9e-6 /h", activation_energy = "0 eV" }"#;

#[test]
fn what_each_does_not_pass_is_heat_on_its_node() {
    let life = covered("[[optics]]\nname = \"lens\"\ntransmission = \"90 %\"\nnode = \"driver\"")
        .life(&[]);
    let new = &life["steps"][0];
    assert_close("light", number(&new["flux_lm"]), 3000.0 * 0.85 * 0.9, 1e-9);
    assert_close(
        "cover",
        number(&row(&life["parts"], "name", "optics")["temperature_k"]),
        298.15 + 20.0 * 1.35,
        1e-9,
    );
    assert_close("lens", number(&new["driver_k"]), 298.15 + 10.0 * 0.765, 1e-9);
    assert_close(
        "balance",
        number(&new["heat_out_w"]) + number(&new["radiant_power_w"]),
        30.0,
        1e-9,
    );
}

#[test]
fn yellowing_is_a_cause_of_its_own() {
    let life = covered(YELLOWS).life(&[]);
    assert_close("L70", number(&life["l70_h"]), -(0.7_f64.ln()) / 1e-5, 5e-4);
    assert_eq!(life["limiting_mechanism"], "optics");
    let lost = &life["lost_light"];
    assert_close("the optics' share", number(&lost["optics_share"]), 0.27, 1e-3);
    assert_close("the LEDs' share", number(&lost["led_decay_share"]), 0.03, 1e-3);
    assert!(number(&lost["current_share"]).abs() + number(&lost["temperature_share"]).abs() < 1e-4);
}

#[test]
fn a_yellowing_cover_heats_itself_and_so_yellows_faster() {
    let lamp = covered(
        r#"decay = { law = "exponential", rate = "5e-6 /h", at = "60 degC", activation_energy = "0.35 eV", flux_exponent = 1, at_flux = "2000 lm" }"#,
    );
    let life = lamp.life(&["leds.decay.rate=0 /h", "simulation.temperature_tolerance=0.001 K"]);
    // t = ∫ dx / rate(T(x)), by the midpoint rule.
    let step = -(0.7_f64.ln()) / 1000.0;
    let hours = (0..1000).map(|at| {
        let kelvin = 298.15 + 20.0 * 9.0 * (1.0 - 0.85 * (-(f64::from(at) + 0.5) * step).exp());
        step / (1.5 * 5e-6 * (0.35 / 8.617_333e-5 * (1.0 / 333.15 - 1.0 / kelvin)).exp())
    });
    assert_close("L70", number(&life["l70_h"]), hours.sum(), 2e-3);
    assert!(!warns(&life, "power_imbalance"));
}

#[test]
fn on_a_mission_it_feels_the_dimmed_light() {
    let lamp = covered(&format!(
        "{}\n[mission]\ntransient = false\nphases = [{{ duration = \"6 h\" }}, {{ duration = \"6 h\", dimming = \"50 %\" }}]",
        YELLOWS.replace(" }", ", flux_exponent = 2, at_flux = \"3000 lm\" }")
    ));
    let life = lamp.life(&["leds.decay.rate=0 /h"]);
    assert_close("L70", number(&life["l70_h"]), -(0.7_f64.ln()) / (9e-6 * 0.625), 1e-3);
}

#[test]
fn its_rate_takes_a_tolerance() {
    let lamp = covered(&format!(
        "{YELLOWS}\n[[tolerances]]\nkey = \"optics.decay.rate\"\ndistribution = \"lognormal\"\ndeviation = \"20 %\""
    ));
    let lot = json(
        &[&lamp.arguments("montecarlo", &["leds.decay.rate=0 /h"])[..], &["--samples", "1000"]]
            .concat(),
    );
    let ratio = number(&lot["b50_h"]) / number(&lot["b10_h"]);
    assert_close("B50 over B10", ratio, (1.2816_f64 * 0.2).exp(), 0.03);
}
