//! Rankings and shares of variance against closed forms.

use super::{LOGNORMAL_RATE, PLAIN_LIFE, plain_lamp};
use crate::support::{Scratch, assert_close, json, number};

#[test]
fn inputs_are_ranked_by_their_exact_effects() {
    let scratch = Scratch::new();
    let ranking = json(&["sensitivity", &plain_lamp(&scratch, ""), "--step", "10%"]);
    let inputs = ranking["inputs"].as_array().unwrap();
    assert_eq!([0, 1].map(|rank| &inputs[rank]["key"]), ["leds.decay.initial", "leds.decay.rate"]);
    assert!(inputs.len() > 8);
    let after_burn_in = PLAIN_LIFE * (0.7f64 / 0.9).ln() / 0.7f64.ln();
    assert_close("burn-in", number(&inputs[0]["life_lowered_h"]), after_burn_in, 1e-6);
    assert_close("a lower rate", number(&inputs[1]["life_lowered_h"]), PLAIN_LIFE / 0.9, 1e-6);
    assert_close("a higher rate", number(&inputs[1]["life_raised_h"]), PLAIN_LIFE / 1.1, 1e-6);
    for input in &inputs[2..] {
        assert!(number(&input["life_change"]).abs() < 1e-6, "{input}");
    }
}

#[test]
fn shares_of_variance_match_those_of_a_product() {
    // The life is a product of two independent factors, 1/rate and −ln(limit).
    let tables = r#"
        [[tolerances]]
        key = "end_of_life.lumen_maintenance"
        distribution = "discrete"
        values = ["67.032005 %", "74.081822 %"]
        [[tolerances]]
        key = "ambient.temperature"
        within = "5 K"
        [[tolerances]]
        key = "driver.current"
        within = "5 %"
        [[correlations]]
        between = ["ambient.temperature", "driver.current"]
        coefficient = 1
    "#;
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, &format!("{LOGNORMAL_RATE}{tables}"));
    let indices = &json(&["sensitivity", &study, "--samples", "1500"])["indices"];
    // Each factor's variance over the square of its mean.
    let (rate, limit) = (0.04f64.exp_m1(), (0.05f64 / 0.35).powi(2));
    let all = rate + limit + rate * limit;
    for (index, own) in [(0, rate), (1, limit)] {
        for (name, exact) in [("first_order", own / all), ("total", (own + rate * limit) / all)] {
            let [found, margin] =
                ["", "_margin"].map(|end| number(&indices[index][format!("{name}{end}")]));
            assert!(
                margin < 0.08 && (found - exact).abs() < 1.7 * margin,
                "{name}: {found}, not {exact}"
            );
        }
    }
    assert_eq!(indices[2]["key"], "ambient.temperature + driver.current");
    assert!(number(&indices[2]["total"]) < 1e-9);
}
