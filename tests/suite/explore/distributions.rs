//! Sampled inputs and lives against closed forms.

use statrs::distribution::{ContinuousCDF, Normal};

use super::{LOGNORMAL_RATE, PLAIN_LIFE, plain_lamp, sample_columns};
use crate::support::{Scratch, assert_close, json, number};

const LAMPS: &str = "4000";

/// Kolmogorov's test at the 0.1 % level.
#[track_caller]
fn assert_follows(samples: &[f64], share_below: impl Fn(f64) -> f64) {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    let count = sorted.len() as f64;
    let gaps =
        sorted.iter().zip(0..).map(|(&x, rank)| share_below(x) - (f64::from(rank) + 0.5) / count);
    let gap = gaps.map(f64::abs).fold(0.0, f64::max) + 0.5 / count;
    assert!(gap < 1.95 / count.sqrt(), "the largest gap is {gap}");
}

#[test]
fn a_lognormal_rate_gives_lognormal_lives() {
    let scratch = Scratch::new();
    let (study, out) = (plain_lamp(&scratch, LOGNORMAL_RATE), scratch.path("out"));
    let lot = json(&["montecarlo", &study, "--samples", LAMPS, "--seed", "1", "--out", &out]);
    assert_eq!((number(&lot["samples"]), number(&lot["failed_solves"])), (4000.0, 0.0));
    let columns = sample_columns(&out);
    for (life, rate) in columns["life_h"].iter().zip(&columns["leds.decay.rate_per_s"]) {
        assert_close("a life", *life, PLAIN_LIFE * 1e-5 / (3600.0 * rate), 1e-6);
    }
    let normal = Normal::standard();
    assert_follows(&columns["life_h"], |life| normal.cdf((life / PLAIN_LIFE).ln() / 0.2));
    for (name, share) in [("b10", 0.1), ("b50", 0.5)] {
        let exact = PLAIN_LIFE * (0.2 * normal.inverse_cdf(share)).exp();
        let [low, high] = ["low", "high"].map(|end| number(&lot[format!("{name}_{end}_h")]));
        assert!(low < exact && exact < high && high < 1.03 * low, "{exact} in {low}..{high}");
        assert_close(name, number(&lot[format!("{name}_h")]), exact, 0.015);
    }
}

#[test]
fn lamps_past_the_horizon_are_censored() {
    let scratch = Scratch::new();
    let tables = format!("{LOGNORMAL_RATE}[simulation]\nhorizon = \"33000 h\"");
    let lot = json(&["montecarlo", &plain_lamp(&scratch, &tables), "--samples", LAMPS]);
    let ended = Normal::standard().cdf((33_000.0 / PLAIN_LIFE).ln() / 0.2);
    assert_close("survivors", number(&lot["survivors"]), 4000.0 * (1.0 - ended), 0.04);
    assert!(lot["b50_h"].is_null() && lot["b10_h"].is_number());
    let [shape, scale] = ["shape", "scale_h"].map(|key| number(&lot["weibull"][key]));
    let fitted = 1.0 - (-(33_000.0 / scale).powf(shape)).exp();
    assert_close("the fit's share at the horizon", fitted, ended, 0.07);
}

#[test]
fn each_distribution_has_its_shape_and_correlations_hold() {
    let tables = r#"
        [[tolerances]]
        key = "ambient.temperature"
        deviation = "3 degC"
        [[tolerances]]
        key = "driver.current"
        within = "±6 %"
        [[tolerances]]
        key = "leds.*.value"
        distribution = "uniform"
        low = "90 lm/W"
        high = "+20 %"
        [[tolerances]]
        key = "thermal.model.links.junction-ambient.resistance"
        distribution = "triangular"
        low = "10 K/W"
        high = "14 K/W"
        [[tolerances]]
        key = "leds.decay.rate"
        distribution = "weibull"
        shape = 8
        [[tolerances]]
        key = "leds.series"
        distribution = "discrete"
        values = [4, 2]
        weights = [1, 3]
        [[correlations]]
        between = ["driver.current", "ambient.temperature"]
        coefficient = -0.7
    "#;
    let scratch = Scratch::new();
    let out = scratch.path("out");
    json(&["montecarlo", &plain_lamp(&scratch, tables), "--samples", LAMPS, "--out", &out]);
    let (columns, normal) = (sample_columns(&out), Normal::standard());
    let column =
        |end: &str| &columns.iter().find(|(name, _)| name.ends_with(end)).expect(end).1[..];
    let ambient: Vec<_> = column("temperature_k").iter().map(|t| (t - 298.15) / 3.0).collect();
    let current: Vec<_> = column("current_a").iter().map(|i| (i / 0.35 - 1.0) / 0.02).collect();
    assert_follows(&ambient, |score| normal.cdf(score));
    assert_follows(&current, |score| normal.cdf(score));
    assert!(current.iter().all(|score| score.abs() <= 3.0 + 1e-9));
    assert_follows(column("value_lm_per_w"), |value| (value - 90.0) / 30.0);
    assert_follows(column("resistance_k_per_w"), |value| 1.0 - ((14.0 - value) / 4.0).powi(2));
    assert_follows(column("rate_per_s"), |rate| 1.0 - (-(rate * 3.6e8).powi(8)).exp());
    assert_close("mean count", column("series").iter().sum::<f64>() / 4000.0, 2.5, 0.02);
    let covariance = ambient.iter().zip(&current).map(|(a, b)| a * b).sum::<f64>() / 4000.0;
    assert_close("correlation", covariance, -0.7, 0.08);
}

#[test]
fn cause_shares_follow_the_race_between_two_limits() {
    // The current is 10 % low at a resistance of 1/0.9, which takes 5,000 h at this rate.
    let tables = r#"
        [end_of_life]
        lumen_maintenance = "85.610648 %"
        [[ageing]]
        part = "driver"
        parameter = "sense_resistance"
        law = "linear_drift"
        rate = "2.2222222e-5 /h"
        activation_energy = "0 eV"
        [[tolerances]]
        key = "leds.decay.rate"
        distribution = "uniform"
        low = "0.4e-5 /h"
        high = "1.2e-5 /h"
    "#;
    // By then the light is 0.9·exp(−5000·rate), which is past its limit if rate > 1e-5 /h.
    let scratch = Scratch::new();
    let lot = json(&["montecarlo", &plain_lamp(&scratch, tables), "--samples", "2000"]);
    assert_eq!(lot["causes"][0]["cause"], "current_drift");
    assert_eq!(lot["causes"][1]["cause"], "lumen_maintenance");
    assert_close("share", number(&lot["causes"][0]["share"]), 0.75, 0.04);
    assert_close("B50", number(&lot["b50_h"]), 5000.0, 1e-3);
}
