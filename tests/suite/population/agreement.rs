//! `reliability` and `montecarlo` against each other and a closed form, on random studies.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{FADED, HAZARD, age_at, arrhenius, first_case, has_warning, lamp, normal_below};
use crate::explore::shards::assert_any_split_agrees;
use crate::support::{Scratch, assert_close, json, number};

const LAMPS: f64 = 3000.0;

/// Every cause at once. Rates are per hour.
#[derive(Debug)]
struct Causes {
    /// Of the logarithm of the decay rate: by a tolerance, and by the spread of decay.
    deviations: [f64; 2],
    /// Of the ambient, which the driver's Weibull life feels.
    kelvin: f64,
    life: f64,
    shape: f64,
    /// Of each LED, and of each of two redundant fans.
    led_rate: f64,
    fan_rate: f64,
    /// The median age at which the current has drifted too far.
    drift_life: f64,
    hours_a_day: f64,
}

impl Causes {
    fn random(random: &mut ChaCha8Rng) -> Self {
        Self {
            deviations: [0; 2].map(|_| random.random_range(0.05..0.3)),
            kelvin: random.random_range(1.0..8.0),
            life: random.random_range(4e4..2e5),
            shape: random.random_range(0.7..3.0),
            led_rate: random.random_range(1e-7..2e-6),
            fan_rate: random.random_range(2e-6..2e-5),
            drift_life: random.random_range(4e4..1e5),
            hours_a_day: random.random_range(4.0..20.0),
        }
    }

    fn tables(&self) -> String {
        let Self {
            deviations: [tolerance, spread], kelvin, life, shape, led_rate, fan_rate, ..
        } = self;
        let (on, off, drift) = (self.hours_a_day, 24.0 - self.hours_a_day, 1e-4 / self.drift_life);
        format!(
            r#"
            [mission]
            phases = [{{ duration = "{on} h" }}, {{ duration = "{off} h", dimming = "0 %" }}]
            ages_when_off = []
            [end_of_life]
            current_drift = "0.01 %"
            [[ageing]]
            part = "driver"
            parameter = "current"
            law = "linear_drift"
            rate = "{drift} /h"
            activation_energy = "0 eV"
            [[tolerances]]
            key = "leds.decay.rate"
            distribution = "lognormal"
            deviation = {tolerance}
            [[tolerances]]
            key = "ambient.temperature"
            deviation = "{kelvin} K"
            [[hazards]]
            part = "driver"
            law = "weibull"
            life = "{life} h"
            shape = {shape}
            at = "32 degC"
            activation_energy = "0.6 eV"
            [[hazards]]
            part = "leds"
            law = "arrhenius"
            rate = "{led_rate} /h"
            activation_energy = "0 eV"
            [[hazards]]
            part = ["fan1", "fan2"]
            law = "arrhenius"
            rate = "{fan_rate} /h"
            activation_energy = "0 eV"
            [reliability]
            parts = ["fan1", "fan2"]
            phases = [{{ name = "cooling", needs = [{{ parallel = ["fan1", "fan2"] }}] }}]
            lumen_spread = {{ law = "proportional", deviation = {spread} }}
            life_spread = {{ driver_drift = "40 %" }}
            "#
        )
    }

    fn unworn(&self, hours: f64) -> f64 {
        let [tolerance, spread] = self.deviations;
        let median = FADED / 1e-5 * (0.5 * spread * spread).exp();
        normal_below((median / hours).ln() / tolerance.hypot(spread))
            * normal_below((self.drift_life / hours).ln() / 0.4)
    }

    fn survival(&self, hours: f64) -> f64 {
        let scores = || (-50..=50).map(|tenth| 0.1 * f64::from(tenth));
        let weight = |score: f64| (-0.5 * score * score).exp();
        let pace = |score: f64| arrhenius(0.6, 305.15 + score * self.kelvin, 305.15);
        let driver =
            scores().map(|z| weight(z) * (-(hours * pace(z) / self.life).powf(self.shape)).exp());
        let fans = 1.0 - (-self.fan_rate * hours).exp_m1().powi(2);
        driver.sum::<f64>() / scores().map(weight).sum::<f64>()
            * fans
            * (-3.0 * self.led_rate * hours).exp()
            * self.unworn(hours)
    }
}

fn standard_error(share: f64) -> f64 {
    (share * (1.0 - share) / LAMPS).sqrt().max(1.0 / LAMPS)
}

#[test]
fn both_commands_give_the_closed_form_on_random_studies() {
    let mut random = ChaCha8Rng::seed_from_u64(16);
    for _ in 0..5 {
        let (causes, scratch) = (Causes::random(&mut random), Scratch::new());
        let study = lamp(&scratch, &causes.tables());
        let whole = first_case(&[&study, "--at", "20000h"]);
        let lot = json(&["montecarlo", &study, "--at", "20000h", "--samples", "3000"]);
        let yearly = 365.0 * causes.hours_a_day;
        // The population is held to a standard error of the lot, and the lot to four.
        for (result, errors) in [(&whole, 1.0), (&lot, 4.0)] {
            let check = |what: &str, found: f64, exact: f64| {
                let allowed = errors * standard_error(exact).max(0.003);
                assert!(
                    (found - exact).abs() < allowed,
                    "{what}: {found} for {exact} in {causes:?}"
                );
            };
            let at = |key: &str| number(&result[key]);
            check("survival", at("survival"), causes.survival(20_000.0));
            check("B10", causes.survival(at("b10_h")), 0.9);
            check("B50", causes.survival(at("b50_h")), 0.5);
            check("B10 in years", causes.survival(at("b10_years") * yearly), 0.9);
            check("B10 of wear-out", causes.unworn(at("wear_out_b10_h")), 0.9);
            for year in result["years"].as_array().unwrap() {
                let exact = 1.0 - causes.survival(number(&year["year"]) * yearly);
                check("returns", number(&year["cumulative"]), exact);
            }
        }
        let returned = |result: &Value, part: &str| -> f64 {
            result["years"]
                .as_array()
                .unwrap()
                .iter()
                .filter_map(|year| year["by_part"][part].as_f64())
                .sum()
        };
        for part in ["LEDs", "driver", "fan1"] {
            let [integrated, drawn] = [&whole, &lot].map(|result| returned(result, part));
            let gap = (integrated - drawn).abs() / standard_error(integrated);
            assert!(gap < 4.5, "{part}: {integrated} against {drawn} in {causes:?}");
        }
    }
}

#[test]
fn wandering_light_gives_the_same_lives_when_lamps_are_drawn_as_in_thirteen_ranks() {
    let spread = "[reliability]\nlumen_spread = { law = 'wiener', deviation = '1 %', after = '1000 h' }\n\
        [[tolerances]]\nkey = 'ambient.humidity'\nwithin = '5 %'\n[end_of_life]\nlumen_maintenance = '90 %'";
    let scratch = Scratch::new();
    let study = lamp(&scratch, spread);
    let alone = scratch.write(
        "alone.toml",
        std::fs::read_to_string(&study)
            .unwrap()
            .replace("[[tolerances]]\nkey = 'ambient.humidity'\nwithin = '5 %'", ""),
    );
    let ranks = first_case(&[&alone]);
    let results = [
        first_case(&[&study, "--samples", "64"]),
        json(&["montecarlo", &study, "--samples", "2000"]),
    ];
    for key in ["b10_h", "b50_h"] {
        results
            .iter()
            .for_each(|result| assert_close(key, number(&result[key]), number(&ranks[key]), 0.04));
    }
}

#[test]
fn constant_failure_has_its_rate_as_mtbf_and_fit_beside_the_wear_out() {
    let scratch = Scratch::new();
    let study = lamp(&scratch, HAZARD);
    let b10 = age_at(|hours| (-2e-5 * hours).exp(), 0.9);
    let lot = json(&["montecarlo", &study, "--samples", "2000"]);
    for (result, tolerance) in [(first_case(&[&study]), 1e-3), (lot, 0.02)] {
        for (key, exact) in
            [("mtbf_h", 5e4), ("fit", 2e4), ("b10_h", b10), ("wear_out_b10_h", FADED / 1e-5)]
        {
            assert_close(key, number(&result[key]), exact, tolerance);
        }
    }
}

#[test]
fn the_causes_that_count_are_chosen_for_a_lot_too() {
    let scratch = Scratch::new();
    let study = lamp(&scratch, HAZARD);
    let b50 = |causes: &str| {
        let set = format!("reliability.causes={causes}");
        number(
            &json(&["montecarlo", &study, "--set", &set, "--set", "hazards.rate=1e-5 /h"])["b50_h"],
        )
    };
    assert_close("fading", b50("['fading']"), FADED / 1e-5, 1e-3);
    assert_close("sudden", b50("['sudden']"), 2_f64.ln() / 1e-5, 0.01);
}

#[test]
fn lamps_that_fail_by_chance_have_the_same_bits_in_any_split() {
    let scratch = Scratch::new();
    let study = lamp(&scratch, &Causes::random(&mut ChaCha8Rng::seed_from_u64(1)).tables());
    assert_any_split_agrees(&["montecarlo", &study, "--samples", "200", "--at", "3 years"]);
    let on = |threads| first_case(&[&study, "--samples", "40", "--threads", threads]);
    assert_eq!(on("1"), on("3"));
}

#[test]
fn a_tolerance_on_a_failure_rate_mixes_the_exponentials_with_no_lamp_too() {
    let tables = "format = 1\nambient.temperature = '32 degC'\nreliability.parts = ['driver']\n\
        tolerances = [{ key = 'reliability.rate_factor', distribution = 'uniform', within = '50 %' }]";
    let scratch = Scratch::new();
    let case =
        first_case(&[&scratch.write("parts.toml", format!("{tables}{HAZARD}")), "--at", "50000h"]);
    assert_close("survival", number(&case["survival"]), (-0.5_f64).exp() - (-1.5_f64).exp(), 1e-5);
    assert_close("MTTF", number(&case["mttf_h"]), 5e4 * 3_f64.ln(), 1e-3);
}

#[test]
fn lamps_that_run_away_count_as_failed_when_new_in_both() {
    let hot = "[[tolerances]]\nkey = 'thermal.model.links.1.resistance'\ndistribution = 'discrete'\n\
        values = ['10 K/W', '200 K/W']\nweights = [3, 1]";
    let scratch = Scratch::new();
    let study = lamp(&scratch, &format!("{HAZARD}{hot}"));
    let (whole, lot) =
        (json(&["reliability", &study, "--samples", "64"]), json(&["montecarlo", &study]));
    assert!(has_warning(&whole, "unsolved_lamps") && has_warning(&lot, "unsolved_lamps"));
    let exact = 0.75 * (-0.5_f64).exp();
    assert_close("survival", number(&whole["cases"][0]["survival"]), exact, 1e-4);
    assert_close(
        "its part's",
        number(&whole["cases"][0]["parts"][0]["survival"]),
        exact / 0.75,
        1e-4,
    );
    assert_close("survival of the lot", number(&lot["survival"]), exact, 0.1);
}
