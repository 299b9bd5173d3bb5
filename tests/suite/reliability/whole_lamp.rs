//! Competing causes, against closed forms.

use super::papers::{driver_survival, maintenance};
use super::{assert_near, case_of, cases, integral, named, normal_below, normal_density};
use crate::support::{assert_close, json, number};

/// A lamp in which nothing depends on heat: it fades at 1e-5 /h and its driver fails at 2e-5 /h.
const LAMP: &str = r#"
    ambient.temperature = "25 degC"
    driver = { current = "350 mA", efficiency = "90 %", node = "junction" }
    thermal.model = { nodes = { junction = {} }, links = [{ between = ["junction", "ambient"], resistance = "10 K/W" }] }
    hazards = [{ part = "driver", law = "arrhenius", rate = "1e-5 /h", count = 2, activation_energy = "0 eV" }]
    [[leds]]
    forward_voltage = { law = "linear", voltage = "3 V", resistance = "0 ohm" }
    efficacy = { law = "constant", value = "120 lm/W" }
    decay = { law = "exponential", rate = "1e-5 /h", activation_energy = "0 eV" }
    colour_shift = { rate = "2.5e-7 /h", activation_energy = "0 eV" }
"#;

#[test]
fn fading_ends_every_lamp_that_its_driver_has_spared() {
    let l70 = -(0.7_f64.ln()) / 1e-5;
    let case = case_of(LAMP, 30_000.0, &[]);
    assert_near("survival", &case["survival"], (-0.6_f64).exp(), 1e-9);
    assert_close("MTTF", number(&case["mttf_h"]), (1.0 - 0.49) / 2e-5, 1e-3);
    assert_close("L70B10", number(&case["faded_b10_h"]), l70, 1e-3);
    assert_close("C10", number(&case["c10_h"]), -(0.9_f64.ln()) / 2e-5, 1e-6);
    assert_near("fading", &named(&case["causes"], "name", "fading")["share"], 0.49, 1e-3);
    assert_eq!(case["causes"][0]["name"], "driver");
    assert_eq!(case_of(LAMP, 1.01 * l70, &[])["survival"], 0.0);
}

#[test]
fn colour_shift_competes_with_a_lognormal_age() {
    let settings = ["end_of_life.colour_shift=0.007", "reliability.life_spread.colour_shift=20 %"];
    let case = case_of(LAMP, 25_000.0, &settings);
    let score = |hours: f64| (28_000.0 / hours).ln() / 0.2;
    assert_near(
        "survival",
        &case["survival"],
        (-0.5_f64).exp() * normal_below(score(25_000.0)),
        1e-3,
    );
    let density = |hours: f64| normal_density(score(hours)) / (0.2 * hours) * (-2e-5 * hours).exp();
    let share = &named(&case["causes"], "kind", "colour_shift")["share"];
    assert_near("share", share, integral(1.0, -(0.7_f64.ln()) / 1e-5, density), 1e-3);
}

#[test]
fn driver_drift_ends_the_life_when_a_run_says_it_does() {
    const STUDY: &str = "studies/sun2017_bulb.toml";
    let limit = "end_of_life.current_drift=5 %";
    let life = number(&json(&["run", STUDY, "--set", limit])["scenarios"][0]["life_h"]);
    let case = &cases(STUDY, 1_000.0, &[limit])[0];
    assert_close("MTTF", number(&case["mttf_h"]), life, 2e-3);
    assert_eq!(case["causes"][0]["kind"], "current_drift");
}

#[test]
fn a_dim_lamp_both_fades_and_loses_its_driver_sooner() {
    for hours in [6_000.0, 11_000.0, 20_000.0] {
        let case = &cases("studies/sun2018_driver.toml", hours, &[])[5];
        let dimmest = (0.7 - maintenance(0.0, hours)) / (5.7558e-6 * hours);
        let each = |score| normal_density(score) * driver_survival(298.0, score, hours);
        assert_near("survival", &case["survival"], integral(dimmest, 7.0, each), 1e-3);
        assert_near("faded", &case["faded_probability"], normal_below(dimmest), 1e-3);
    }
}

#[test]
fn a_wiener_process_first_touches_the_limit_by_the_reflection_principle() {
    let wiener =
        r#"reliability.lumen_spread={ law = "wiener", deviation = "10 %", after = "10000 h" }"#;
    for hours in [20_000.0_f64, 90_000.0] {
        let case = case_of(LAMP, hours, &[wiener, "leds.decay.rate=0 /h"]);
        let touched = 2.0 * normal_below(-0.3 / (0.1 * (hours / 1e4).sqrt()));
        let error = (touched * (1.0 - touched) / number(&case["samples"])).sqrt();
        assert_near("faded", &case["faded_probability"], touched, 4.0 * error);
    }
}

#[test]
fn a_wiener_process_heats_the_driver_as_its_paths_do() {
    use rand::{Rng, SeedableRng};
    const PATHS: u32 = 4_000;
    const STEPS: u32 = 50;
    let wiener =
        r#"reliability.lumen_spread={ law = "wiener", deviation = "10 %", after = "10000 h" }"#;
    let found = cases("studies/sun2018_driver.toml", 10_000.0, &[wiener]);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    let (mut working, mut whole) = (0.0, 0.0);
    for _ in 0..PATHS {
        let step = 1e4 / f64::from(STEPS);
        let (mut wander, mut before, mut hazard, mut above) = (0.0, 1.0_f64, 0.0, 1.0);
        for index in 1..=STEPS {
            let radius = (-2.0 * random.random::<f64>().ln()).sqrt();
            wander += 1e-3
                * step.sqrt()
                * radius
                * (std::f64::consts::TAU * random.random::<f64>()).cos();
            let now = maintenance(0.0, step * f64::from(index)) + wander;
            hazard += step * super::papers::driver_hazard(298.0, 0.5 * (before + now));
            above *=
                1.0 - (-2.0 * (before - 0.7).max(0.0) * (now - 0.7).max(0.0) / (1e-6 * step)).exp();
            before = now;
        }
        working += (-hazard).exp() / f64::from(PATHS);
        whole += above * (-hazard).exp() / f64::from(PATHS);
    }
    assert_near("sudden failure", &found[4]["survival"], working, 2e-3);
    assert_near("with fading", &found[5]["survival"], whole, 0.017);
}

#[test]
fn a_netlist_lamp_takes_its_hazards_from_the_losses_that_its_circuit_gives() {
    const STUDY: &str = "studies/qr_bulb.toml";
    let run = &json(&["run", STUDY])["scenarios"][0];
    let case = &cases(STUDY, 20_000.0, &["reliability.lumen_spread.rate=0 /h"])[0];

    // The IC's junction is above the air by its own loss, which hardly changes, times 250 K/W.
    let steps = run["steps"].as_array().unwrap();
    let switch = named(&case["parts"], "name", "S1");
    let rise = number(&switch["temperature_k"]) - number(&steps[0]["driver_k"]);
    let loss = number(&json(&["circuit", "netlists/qr_buck.cir", "--steady"])["power_w"]["s1"]);
    assert_close("the IC's rise", rise, 250.0 * loss, 0.03);
    let hazard = |step: &serde_json::Value| {
        480e-9 * super::arrhenius(0.7, number(&step["driver_k"]) + rise, 298.0)
    };
    let span = |pair: &[serde_json::Value]| {
        let [from, to] = [0, 1].map(|end| number(&pair[end]["time_h"]).min(20_000.0));
        0.5 * (hazard(&pair[0]) + hazard(&pair[1])) * (to - from)
    };
    assert_close(
        "S1",
        number(&switch["survival"]),
        (-steps.windows(2).map(span).sum::<f64>()).exp(),
        5e-3,
    );

    let parts: f64 =
        case["parts"].as_array().unwrap().iter().map(|part| number(&part["survival"])).product();
    let wet = normal_below((number(&run["life_h"]) / 20_000.0).ln() / 0.2);
    assert_close("the whole lamp", number(&case["survival"]), parts * wet, 2e-3);
    assert_close("L70B50", number(&case["faded_b50_h"]), number(&run["l70_h"]), 3e-3);
    for kind in ["sudden", "wear_out", "lumen_maintenance"] {
        assert!(number(&named(&case["causes"], "kind", kind)["share"]) > 0.0);
    }
}

#[test]
fn a_mission_averages_each_hazard_over_the_hours_that_the_lamp_is_lit() {
    let mission = "[mission]\non = { from = '18:00', to = '06:00' }\n\
                   schedule = [{ from = '00:00', to = '06:00', dimming = '50 %' }]";
    let law = r#"law = "arrhenius", rate = "2e-5 /h", at = "300 K", activation_energy = "0.7 eV""#;
    let hazards = format!(r#"hazards=[{{ part = "driver", {law} }}]"#);
    let case = case_of(&format!("{LAMP}{mission}"), 8_760.0, &[&hazards, "leds.decay.rate=0 /h"]);
    // 1.05 W goes in at 90 %, and 37.5 % of it leaves as light.
    let rise = 10.0 * 1.05 * (1.0 / 0.9 - 0.375);
    let rate = |level: f64| 2e-5 * super::arrhenius(0.7, 298.15 + level * rise, 300.0);
    assert_close("MTTF", number(&case["mttf_h"]), 2.0 / (rate(1.0) + rate(0.5)), 2e-3);
    assert_close("years", number(&case["at_years"]), 2.0, 1e-6);
}

/// The brightest lamp is followed until its driver stalls, and the next must still start.
#[test]
fn a_driver_that_stalls_in_old_age_does_not_darken_the_next_lamp() {
    const STUDY: &str = "studies/qr_bulb.toml";
    const HOT: &str = "ambient.temperature=85 degC";
    let run = &json(&["run", STUDY, "--set", HOT])["scenarios"][0];
    let mean_life = number(&cases(STUDY, 100.0, &[HOT])[0]["mttf_h"]);
    // Sudden failures only shorten the life that wear-out gives, whose spread adds 2 %.
    let share = mean_life / number(&run["life_h"]);
    assert!((0.2..1.05).contains(&share), "the mean life is {share} of the life to wear-out");
}
