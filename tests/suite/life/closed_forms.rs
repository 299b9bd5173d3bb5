//! Lamps on an ideal source whose lives can be worked out by hand.

use super::{K, SIMPLE, assert_warns, run_simple, step_at, steps};
use crate::support::{Scratch, assert_close, number, refused};

const DECAY: &str = r#"decay = { law = "exponential", rate = "2e-5 /h", at = "356 K", activation_energy = "0.7 eV" }
"#;

/// ∫dx/β up to 70 %, by Simpson's rule: the junction is at 380 K less 24 K times what is left.
fn l70_by_quadrature() -> f64 {
    let slowness =
        |x: f64| (0.7 / K * (1.0 / (380.0 - 24.0 * (-x).exp()) - 1.0 / 356.0)).exp() / 2e-5;
    let width = -(0.7f64.ln()) / 100.0;
    let panel = |x: f64| slowness(x) + 4.0 * slowness(x + 0.5 * width) + slowness(x + width);
    (0..100).map(|index| panel(f64::from(index) * width) * width / 6.0).sum()
}

fn drift(law: &str, rest: &str) -> String {
    format!("[[ageing]]\nlaw = \"{law}\"\nactivation_energy = \"0 eV\"\n{rest}\n")
}

#[test]
fn a_dimming_led_heats_itself_and_fades_as_quadrature_says() {
    let life = run_simple(DECAY, &[]);
    assert_close("first junction", number(&steps(&life)[0]["junction_k"]), 356.0, 1e-9);
    assert_close("first driver", number(&steps(&life)[0]["driver_k"]), 350.0, 1e-9);
    assert_close("L70", number(&life["l70_h"]), l70_by_quadrature(), 5e-4);
    let lost = &life["lost_light"];
    let decay = 0.3 * 2e-5 * number(&life["l70_h"]) / -(0.7f64.ln());
    assert_close("lost to decay", number(&lost["led_decay_share"]), decay, 2e-3);
    assert_close("lost to heat", number(&lost["temperature_share"]), 0.3 - decay, 1e-2);
    assert!(number(&lost["current_share"]).abs() < 1e-9);
}

#[test]
fn a_fixed_step_is_kept_and_halving_it_cuts_the_error_fourfold_or_more() {
    let error = |hours: f64| {
        let life = run_simple(DECAY, &[&format!("simulation.step={hours} h")]);
        step_at(&life, 3.0 * hours);
        (number(&life["l70_h"]) / l70_by_quadrature() - 1.0).abs()
    };
    let (coarse, fine) = (error(4000.0), error(2000.0));
    assert!(fine < coarse / 4.0 && coarse < 2e-3, "{coarse} then {fine}");
}

#[test]
fn each_drift_law_reaches_the_current_limit_when_its_formula_does() {
    for (law, rest, hours) in [
        ("linear_drift", "rate = \"-1e-5 /h\"", 10_000.0),
        ("linear_drift", "rate = \"1e-5 /h\"\nparameter = \"sense_resistance\"", 1e5 / 9.0),
        ("exponential_drift", "rate = \"1e-5 /h\"", 1e5 * 1.1f64.ln()),
        ("power_drift", "rate = \"-1e-6 /h\"\nexponent = 0.5", 10_000.0),
        ("power_drift", "rate = \"1e-5 /h\"\nexponent = 3", 1e5 * 0.1f64.cbrt()),
    ] {
        let life = run_simple(&drift(law, &format!("part = \"driver\"\n{rest}")), &[]);
        assert_close(rest, number(&life["driver_failure_h"]), hours, 1e-3);
        assert_eq!(life["limited_by"], "current_drift");
    }
}

#[test]
fn a_thermal_link_drifts_and_fails_at_its_own_limit() {
    let link = "link = \"junction-ambient\"\nrate = \"1e-5 /h\"\nlimit = \"25 %\"";
    let life = run_simple(&drift("linear_drift", link), &["simulation.report_at=10000 h"]);
    assert_close("junction", number(&step_at(&life, 1e4)["junction_k"]), 300.0 + 7.0 * 8.8, 1e-9);
    assert_close("life", number(&life["life_h"]), 25_000.0, 1e-6);
    assert!(life["driver_failure_h"].is_null());
}

#[test]
fn a_capacitor_lives_twice_as_long_for_each_ten_kelvin() {
    let capacitor = r#"
[[parts]]
name = "C1"
loss = "0.1 W"
thermal_resistance = "30 K/W"
[[ageing]]
part = "C1"
law = "electrolytic"
rated_life = "2000 h"
rated_temperature = "385 K"
"#;
    let life = run_simple(capacitor, &[]);
    assert_close("life at 355 K", number(&life["life_h"]), 16_000.0, 1e-6);
    assert_eq!(
        (&life["limited_by"], &life["limiting_mechanism"]),
        (&"wear_out".into(), &"C1".into())
    );
}

#[test]
fn colour_shift_can_end_the_life_and_any_lp_is_found_beside_l70() {
    let laws = r#"decay = { law = "exponential", l70 = "40000 h", at = "350 K", activation_energy = "0 eV" }
colour_shift = { rate = "5e-7 /h", initial = 0.001, activation_energy = "0 eV" }
[end_of_life]
lumen_maintenance = "80 %"
"#;
    let life = run_simple(laws, &[]);
    assert_close("L80", number(&life["life_h"]), 4e4 * 0.8f64.ln() / 0.7f64.ln(), 1e-6);
    assert_close("L70", number(&life["l70_h"]), 4e4, 1e-6);
    let life = run_simple(laws, &["end_of_life.colour_shift=0.007"]);
    assert_close("life", number(&life["life_h"]), 12_000.0, 1e-6);
    assert_eq!(life["limited_by"], "colour_shift");
}

#[test]
fn thermal_droop_takes_light_and_gives_heat() {
    let life = run_simple("thermal_droop = { coefficient = \"-0.2 %/K\", at = \"300 K\" }", &[]);
    // rise = 8·(10 − 3·(1 − 0.002·rise))
    let rise = 56.0 / (1.0 - 0.048);
    assert_close("junction", number(&steps(&life)[0]["junction_k"]), 300.0 + rise, 1e-4);
    assert_close("flux", number(&steps(&life)[0]["flux_lm"]), 1000.0 * (1.0 - 0.002 * rise), 3e-4);
}

#[test]
fn unequal_parallel_strings_share_the_current_by_ohms_law() {
    let second = r#"
[[leds]]
series = 10
connection = "parallel"
forward_voltage = { law = "linear", voltage = "3.6 V", resistance = "2 ohm" }
efficacy = { law = "constant", value = "50 lm/W" }
"#;
    // 0.15 A and 0.1 A, both at 38 V.
    let life = run_simple(second, &[]);
    assert_close("flux", number(&steps(&life)[0]["flux_lm"]), 38.0 * (15.0 + 5.0), 1e-6);
}

#[test]
fn a_lamp_that_never_fades_has_no_life_and_says_so() {
    let life = run_simple(&DECAY.replace("2e-5", "2e-8"), &[]);
    assert!(life["l70_h"].is_null() && life["life_h"].is_null() && life["limited_by"].is_null());
    assert_warns(&life, "never fades");
    assert_warns(&run_simple("", &[]), "no `decay`");
}

#[test]
fn runaway_is_reported_with_its_time() {
    // 300 K + 7 W · 8 K/W · (1 + 1e-3·t) passes 300 °C at 3,878 h.
    let link = drift("linear_drift", "link = \"junction-ambient\"\nrate = \"1e-3 /h\"");
    let scratch = Scratch::new();
    let study = scratch.write("lamp.toml", format!("{SIMPLE}{link}"));
    refused(&["run", &study], 3, &["thermal runaway", "at 3,8"]);
}

#[test]
fn ages_asked_for_close_together_leave_the_life_as_it_is() {
    let ages = r#"simulation.report_at=["1e-9 s", "5000.001 h", "5000.002 h", "9999.9 h"]"#;
    assert_close("L70", number(&run_simple(DECAY, &[ages])["l70_h"]), l70_by_quadrature(), 5e-4);
}

#[test]
fn a_fixed_step_longer_than_the_life_warns() {
    assert_warns(&run_simple(DECAY, &["simulation.step=50000 h"]), "fixed step is too long");
}
