//! Markov chains that a study writes, against closed forms.

use super::{arrhenius, assert_near, case_of, named};
use crate::support::{assert_close, number};

#[test]
fn a_repairable_pair_has_its_textbook_mean_life_when_the_rates_differ_by_six_orders() {
    let study = r#"
        [[reliability.chains]]
        name = "fans"
        states = { both = 1, one = 1, none = 0 }
        transitions = [
            { from = "both", to = "one", rate = "2e-4 /h" },
            { from = "one", to = "both", rate = "100 /h" },
            { from = "one", to = "none", rate = "1e-4 /h" },
        ]"#;
    let mean = (3.0 * 1e-4 + 100.0) / (2.0 * 1e-8);
    let case = case_of(study, mean, &[]);
    assert_close("MTTF", number(&case["mttf_h"]), mean, 1e-4);
    assert_near("survival", &case["survival"], (-1.0_f64).exp(), 1e-5);
}

#[test]
fn survival_counts_the_first_failure_and_the_states_count_repair() {
    let study = r#"
        [[reliability.chains]]
        name = "relay"
        states = { up = 1, down = 0 }
        start = { up = "90 %", down = "10 %" }
        transitions = [{ from = "up", to = "down", rate = "1e-3 /h" }, { from = "down", to = "up", rate = "3e-3 /h" }]"#;
    let case = case_of(study, 500.0, &[]);
    assert_near("survival", &case["survival"], 0.9 * (-0.5_f64).exp(), 1e-6);
    let available = 0.75 + 0.15 * (-2.0_f64).exp();
    assert_near("up", &named(&case["chain_states"], "state", "up")["probability"], available, 1e-6);
    assert_near("lost", &case["causes"][0]["probability"], 1.0 - 0.9 * (-0.5_f64).exp(), 1e-6);
}

#[test]
fn a_transition_follows_age_and_temperature() {
    let study = r#"
        ambient.temperature = "340 K"
        [[reliability.chains]]
        name = "joint"
        states = { sound = 1, open = 0 }
        [[reliability.chains.transitions]]
        from = "sound"
        to = "open"
        hazard = { law = "weibull", life = "50000 h", shape = 2.5, at = "330 K", activation_energy = "0.6 eV" }"#;
    let damage = 20_000.0 / 50_000.0 * arrhenius(0.6, 340.0, 330.0);
    let case = case_of(study, 20_000.0, &[]);
    assert_near("survival", &case["survival"], (-damage.powf(2.5)).exp(), 1e-6);
    let cooler = (-0.4_f64.powf(2.5)).exp();
    assert_near("cooler", &case["survival_if_cooler"], cooler, 1e-6);
}

#[test]
fn a_chain_on_a_simulated_part_equals_the_same_hazard() {
    let law = r#"{ law = "handbook", base_rate = "0.48e-6 /h", factor = 1.3007, activation_energy = "0.7 eV" }"#;
    let chain = format!(
        r#"reliability.chains=[{{ name = "U1", states = {{ on = 1, off = 0 }}, transitions = [{{ from = "on", to = "off", hazard = {law} }}] }}]"#
    );
    let diode = r#"hazards=[{ part = "D1", law = "handbook", base_rate = "3.8 FIT", activation_energy = "0.23 eV" }]"#;
    let case = &super::cases("studies/sun2018_driver.toml", 20_000.0, &[&chain, diode])[1];
    assert_near(
        "survival",
        &case["survival"],
        super::papers::driver_survival(298.0, 0.0, 20_000.0),
        1e-4,
    );
}
