//! Phased structures that a study writes, against closed forms.

use super::{assert_near, case_of, named};
use crate::support::{assert_close, number};

/// Three parts that each fail once in 10,000 h.
const PARTS: &str = r#"
    [[hazards]]
    part = ["A", "B", "C"]
    law = "arrhenius"
    rate = "1e-4 /h"
    activation_energy = "0 eV"
    [reliability]
    parts = ["A", "B", "C"]
"#;

#[test]
fn two_out_of_three_has_its_textbook_figures_however_it_is_written() {
    let p = (-0.5_f64).exp();
    let pairs = r#"{ parallel = [{ series = ["A", "B"] }, { series = ["B", "C"] }, { series = ["A", "C"] }] }"#;
    for needs in [
        r#"{ at_least = 2, of = ["A", "B", "C"] }"#,
        r#"{ sum = ["A", "B", "C"] }, demand = 2"#,
        pairs,
    ] {
        let case = case_of(
            &format!("{PARTS}phases = [{{ name = \"on\", needs = {needs} }}]"),
            5_000.0,
            &[],
        );
        assert_near(needs, &case["survival"], 3.0 * p * p - 2.0 * p.powi(3), 1e-12);
        assert_close(needs, number(&case["mttf_h"]), 5.0 / 6.0 * 1e4, 1e-5);
        let part = named(&case["parts"], "name", "B");
        assert_near("Birnbaum", &part["birnbaum_importance"], 2.0 * p * (1.0 - p), 1e-12);
        assert_near("structural", &part["structural_importance"], 0.5, 1e-12);
        assert_near("share", &part["share"], 1.0 / 3.0, 1e-9);
        let doubled = p * p + 2.0 * p * (1.0 - p) * p.sqrt();
        assert_near("doubled", &part["lamp_survival_if_life_doubled"], doubled, 1e-12);
        if needs == pairs {
            assert_near(
                "independent",
                &case["survival_if_independent"],
                1.0 - (1.0 - p * p).powi(3),
                1e-12,
            );
        }
    }
}

#[test]
fn a_part_ages_only_in_the_phases_in_which_it_conducts() {
    let phases = r#"phases = [
        { name = "on", share = "30 %", needs = ["A", "B"] },
        { name = "off", share = "70 %", needs = ["A", "B"], idle = ["B"] },
    ]"#;
    // A always conducts, B for 30 %, and no phase names C, which is then always needed.
    let case = case_of(&format!("{PARTS}{phases}"), 5_000.0, &[]);
    assert_near("survival", &case["survival"], (-0.5 * 2.3_f64).exp(), 1e-12);
    assert_near("share", &named(&case["causes"], "name", "B")["share"], 0.3 / 2.3, 1e-4);
}

#[test]
fn a_chain_is_a_part_with_several_levels() {
    let study = format!(
        r#"{PARTS}
        phases = [{{ name = "on", needs = {{ sum = ["M", "A"] }}, demand = 1.5 }}]
        [[reliability.chains]]
        name = "M"
        states = {{ full = 2, weak = 0.5, dead = 0 }}
        transitions = [{{ from = "full", to = "weak", rate = "2e-4 /h" }}, {{ from = "weak", to = "dead", rate = "1e-4 /h" }}]"#
    );
    let p = (-0.5_f64).exp();
    let (full, weak) = (p * p, 2.0 * (p - p * p));
    assert_near(
        "survival",
        &case_of(&study, 5_000.0, &[])["survival"],
        (full + weak * p) * p * p,
        1e-6,
    );
}

#[test]
fn each_sampled_law_fails_its_mean_part_when_its_equation_says() {
    let cases = [
        (r#"law = "arrhenius_life""#, 1e4),
        (r#"law = "esr_growth", limit = 3"#, 1e4 * 3.0_f64.ln()),
        (r#"law = "peck", at_humidity = "40 %", humidity_exponent = 3"#, 1e4 / 8.0),
        (
            r#"law = "dielectric_breakdown", field = { at = "10 V", scale = "4 V" }"#,
            1e4 / 0.5_f64.exp(),
        ),
    ];
    for (law, life) in cases {
        let study = format!(
            r#"ambient = {{ temperature = "320 K", humidity = "80 %" }}
            hazards = [{{ part = "X", {law}, rate = "1e-4 /h", rate_deviation = "1e-5 /h", at = "330 K", activation_energy = "1 eV" }}]
            reliability.parts = [{{ name = "X", temperature_rise = "10 K", voltage = "12 V" }}]"#
        );
        // A part whose rate is one deviation high fails at 1/1.1 of that.
        let case = case_of(&study, life / 1.1, &[]);
        assert_close(law, number(&case["b50_h"]), life, 1e-6);
        assert_near(law, &case["survival"], super::normal_below(1.0), 1e-9);
    }
}
