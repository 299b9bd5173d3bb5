//! What holds for every study: survival is a probability, starts whole and never rises, and the
//! causes account for all that is lost.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{assert_near, case_of, cases};
use crate::support::number;

fn pick<'a>(random: &mut ChaCha8Rng, options: &[&'a str]) -> &'a str {
    options[random.random_range(0..options.len())]
}

/// A lamp with a random choice of everything that can end its life.
fn random_study(random: &mut ChaCha8Rng) -> String {
    let mut rate = || format!("\"{:e} /h\"", 10f64.powf(random.random_range(-6.5..-4.0)));
    let [decay, drift, led, a, b, c, wear, fail] = [(); 8].map(|()| rate());
    let heat = r#"at = "330 K", activation_energy = "0.5 eV""#;
    let (ambient, shape) = (random.random_range(-30..60), random.random_range(0.4..5.0));
    let decay = format!(r#"decay = {{ law = "exponential", rate = {decay}, {heat} }}"#);
    let drift = format!(
        r#"ageing = [{{ part = "driver", parameter = "sense_resistance", law = "linear_drift", rate = {drift}, {heat} }}]"#
    );
    let led = format!(
        r#"{{ part = "leds", law = "arrhenius", rate = {led}, short_share = "30 %", {heat} }},"#
    );
    let [decay, drift, led] = [&decay, &drift, &led].map(|text| pick(random, &[text, ""]));
    let spread = pick(
        random,
        &[
            "",
            r#"lumen_spread = { law = "linear_spread", rate = "2e-6 /h" }"#,
            r#"lumen_spread = { law = "wiener", deviation = "3 %", after = "10000 h" }"#,
        ],
    );
    let needs = pick(
        random,
        &[
            r#"["A", "B"]"#,
            r#"{ parallel = ["A", "M"] }"#,
            r#"{ at_least = 2, of = ["A", "B", "M"] }"#,
        ],
    );
    format!(
        r#"ambient.temperature = "{ambient} degC"
        driver = {{ current = "300 mA", efficiency = "88 %", node = "junction" }}
        thermal.model = {{ nodes = {{ junction = {{}} }}, links = [{{ between = ["junction", "ambient"], resistance = "15 K/W" }}] }}
        parts = [{{ name = "A", loss = "0.1 W", thermal_resistance = "80 K/W" }}, {{ name = "B", loss = "0 W" }}]
        {drift}
        hazards = [
            {led}
            {{ part = "A", law = "weibull", life = "80000 h", shape = {shape}, {heat} }},
            {{ part = "A", law = "arrhenius", rate = {a}, {heat} }},
            {{ part = "B", law = "esr_growth", rate = {b}, temperature_deviation = "6 K", {heat} }},
            {{ part = "driver", law = "arrhenius", rate = {c}, {heat} }},
        ]
        [[leds]]
        series = 3
        parallel = 2
        thermal_resistance = "12 K/W"
        forward_voltage = {{ law = "linear", voltage = "2.7 V", resistance = "2 ohm" }}
        efficacy = {{ law = "constant", value = "130 lm/W" }}
        {decay}
        [reliability]
        {spread}
        phases = [{{ name = "on", share = 0.4, needs = {needs} }}, {{ name = "off", share = 0.6, needs = {{ parallel = ["B", "M"] }} }}]
        [[reliability.chains]]
        name = "M"
        states = {{ new = 1, worn = 0.5, dead = 0 }}
        transitions = [{{ from = "new", to = "worn", rate = {wear} }}, {{ from = "worn", to = "dead", rate = {fail} }}]"#
    )
}

/// Every share, survival and probability anywhere in a result.
fn assert_probabilities(value: &Value) {
    value.as_array().into_iter().flatten().for_each(assert_probabilities);
    for (key, value) in value.as_object().into_iter().flatten() {
        if ["survival", "probability", "share", "importance"].iter().any(|word| key.contains(word))
        {
            assert!(value.as_f64().is_none_or(|p| (0.0..=1.0).contains(&p)), "{key} is {value}");
        }
        assert_probabilities(value);
    }
}

#[test]
fn survival_never_rises_and_the_causes_account_for_its_fall() {
    let mut random = ChaCha8Rng::seed_from_u64(8);
    for _ in 0..6 {
        let (study, mut before) = (random_study(&mut random), 1.0);
        for hours in [random.random_range(1e2..2e4), random.random_range(2e4..1e5)] {
            let case = case_of(&study, hours, &[]);
            assert_probabilities(&case);
            let survival = number(&case["survival"]);
            assert!(survival <= before, "{survival} after {before} in\n{study}");
            before = survival;
            let curve = case["curve"].as_array().unwrap();
            assert_near("the start", &curve[0]["survival"], 1.0, 1e-12);
            for (key, sign) in
                [("survival", 1.0), ("faded_probability", -1.0), ("abrupt_probability", -1.0)]
            {
                let rises =
                    |pair: &[Value]| sign * (number(&pair[1][key]) - number(&pair[0][key])) > 1e-7;
                assert!(!curve.windows(2).any(rises), "{key} turns back in\n{study}");
            }
            let lost: f64 = case["causes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|cause| number(&cause["probability"]))
                .sum();
            assert_near(&study, &case["failure_probability"], lost, 1e-6);
        }
    }
}

#[test]
fn every_shipped_study_is_whole_at_first_and_spent_far_past_its_life() {
    for study in ["sun2018_driver", "sun2019_array_a", "sun2019_array_b", "fan2021_two_channel"] {
        for (hours, expected) in [(0.0, 1.0), (1e11, 0.0)] {
            for case in cases(&format!("studies/{study}.toml"), hours, &[]) {
                assert_probabilities(&case);
                assert_near(study, &case["survival"], expected, 1e-9);
            }
        }
    }
}
