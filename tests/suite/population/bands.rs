//! The confidence band: closed forms, and how often it covers the truth.

use std::fmt::Write;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use statrs::distribution::{ContinuousCDF, Normal};

use super::{FADED, HAZARD, LAMP, NORMAL_90, NORMAL_975, arrhenius, first_case, has_warning, lamp};
use crate::support::{Scratch, assert_close, json, number, refused};

fn ends(case: &Value, name: &str, unit: &str) -> [f64; 2] {
    ["low", "high"].map(|end| number(&case[format!("{name}_{end}{unit}")]))
}

#[track_caller]
fn assert_band(case: &Value, life: f64, reach: f64) {
    for (found, sign) in ends(case, "b10", "_h").into_iter().zip([-1.0, 1.0]) {
        assert_close("an end of the band", found, life * (sign * reach).exp(), 2e-3);
    }
}

#[test]
fn an_uncertain_rate_moves_the_whole_curve_and_leaves_the_best_one() {
    let scratch = Scratch::new();
    let uncertain = "uncertainties = [{ key = 'rate', deviation = '30 %' }]";
    let case = first_case(&[&lamp(&scratch, &format!("{HAZARD}{uncertain}")), "--at", "10000h"]);
    let factor = (0.3 * NORMAL_975).exp();
    assert_close("survival", number(&case["survival"]), (-0.2_f64).exp(), 1e-5);
    assert_band(&case, -0.9_f64.ln() / 2e-5, factor.ln());
    for (found, factor) in ends(&case, "survival", "").into_iter().zip([factor, factor.recip()]) {
        assert_close("survival's band", found, (-0.2 * factor).exp(), 1e-3);
    }
    let year = ends(&case["years"][0], "cumulative", "");
    assert_close("returns", year[1], 1.0 - (-2e-5 * 8760.0 * factor).exp(), 1e-3);
    assert!(first_case(&[&lamp(&scratch, HAZARD)])["b10_low_h"].is_null());
}

#[test]
fn correlated_errors_add_as_their_covariance_says_and_the_largest_is_named() {
    let tables = r#"
        [[leds.uncertainties]]
        name = "oven test"
        key = ["decay.rate", "decay.activation_energy"]
        deviation = ["10 %", "0.05 eV"]
        correlation = [[1, 0.6], [0.6, 1]]
        degrees_of_freedom = 10
        [[uncertainties]]
        name = "thermocouple"
        key = "ambient.temperature"
        deviation = "0.5 K""#;
    let scratch = Scratch::new();
    let study = lamp(&scratch, tables);
    let set = ["--set", "leds.decay.activation_energy=0.4 eV", "--set", "leds.decay.at=85 degC"];
    let case = first_case(&[&[study.as_str()], &set[..]].concat());
    let junction = 298.15 + 31.5;
    let by_energy = arrhenius(0.05, junction, 358.15).ln();
    let of_oven = 2.228_139 * (0.01 + by_energy * by_energy + 2.0 * 0.6 * 0.1 * by_energy).sqrt();
    let of_air = NORMAL_975 * arrhenius(0.4, junction + 0.25, junction - 0.25).ln();
    let life = FADED / 1e-5 / arrhenius(0.4, junction, 358.15);
    assert_band(&case, life, of_oven.hypot(of_air));
    let widest = &case["uncertainties"][0];
    assert_eq!(widest["name"], "oven test");
    assert_close(
        "share",
        number(&widest["share"]),
        (of_oven / of_oven.hypot(of_air)).powi(2),
        2e-3,
    );
    assert_close(
        "band without it",
        number(&widest["b10_low_if_exact_h"]),
        life * (-of_air).exp(),
        2e-3,
    );
}

#[test]
fn scatter_between_lamps_makes_the_curve_and_does_not_widen_the_band() {
    let tables = "[[tolerances]]\nkey = 'leds.decay.rate'\ndistribution = 'lognormal'\ndeviation = 0.3\n\
        [[uncertainties]]\nkey = 'leds.decay.rate'\ndeviation = '5 %'";
    let scratch = Scratch::new();
    let study = lamp(&scratch, tables);
    assert_band(&first_case(&[&study]), FADED / 1e-5 * (-0.3 * NORMAL_90).exp(), 0.05 * NORMAL_975);
    assert!(has_warning(
        &json(&["montecarlo", &study, "--samples", "10"]),
        "uncertainties_not_counted"
    ));
}

#[test]
fn wrong_uncertainties_are_refused_by_check_and_by_reliability() {
    let pair = "key = ['driver.current', 'driver.efficiency']";
    for (table, says) in [
        ("key = 'leds.decay.rat'\ndeviation = '5 %'", "no number at"),
        ("key = 'leds.series'\ndeviation = 1", "a count or a setting"),
        ("key = 'ambient.temperature'\ndeviation = '5 %'", "in degrees"),
        (&format!("{pair}\ndeviation = '5 %'"), "1 deviations for 2 keys"),
        (
            &format!("{pair}\ndeviation = ['1 %', '1 %']\ncorrelation = [[1, 0.5], [0.2, 1]]"),
            "symmetric",
        ),
        (&format!("{pair}\ndeviation = ['1 %', '1 %']\ncorrelation = [[1]]"), "2 by 2"),
    ] {
        let scratch = Scratch::new();
        let study = lamp(&scratch, &format!("[[uncertainties]]\n{table}"));
        ["check", "reliability"].iter().for_each(|command| refused(&[command, &study], 2, &[says]));
    }
}

/// The mean rate of decay of the synthetic LEDs per hour, and the deviation of its logarithm.
fn mean_rate(kelvin: f64) -> f64 {
    8e-6 * arrhenius(0.35, kelvin, 358.15)
}
const SCATTER: f64 = 0.2;

/// Twenty units at each of two temperatures, read to 0.15 % every 1,000 h.
fn synthetic_lm80(random: &mut ChaCha8Rng) -> String {
    let mut score = || Normal::standard().inverse_cdf(random.random_range(1e-12..1.0));
    let mut text = "case temperature (degC),current (mA),unit".to_owned();
    (0..=10).for_each(|step| write!(text, ",{}h", 1000 * step).unwrap());
    for (celsius, unit) in [55, 85].into_iter().flat_map(|it| (1..=20).map(move |unit| (it, unit)))
    {
        let rate =
            mean_rate(273.15 + f64::from(celsius)) * (SCATTER * (score() - 0.5 * SCATTER)).exp();
        write!(text, "\n{celsius},350,{unit},100").unwrap();
        for step in 1..=10 {
            write!(text, ",{:.3}", 100.0 * (-rate * 1e3 * f64::from(step)).exp() + 0.15 * score())
                .unwrap();
        }
    }
    text
}

/// How many of so many reports give a band that holds the true B10, and the true B50.
fn covered(reports: usize) -> [usize; 2] {
    let (scratch, mut random) = (Scratch::new(), ChaCha8Rng::seed_from_u64(80));
    let decay = "decay = { law = 'lm80', data = 'report.csv', node = 'junction' }";
    let text = LAMP.replace("25 degC", "40 degC");
    let study =
        scratch.write("lamp.toml", format!("{}{decay}", &text[..text.find("decay =").unwrap()]));
    let median = FADED / mean_rate(313.15 + 31.5) * (0.5 * SCATTER * SCATTER).exp();
    let mut counts = [0; 2];
    for _ in 0..reports {
        scratch.write("report.csv", synthetic_lm80(&mut random));
        let case = first_case(&[&study, "--threads", "1"]);
        let truths = [("b10", median * (-SCATTER * NORMAL_90).exp()), ("b50", median)];
        for (count, (name, truth)) in counts.iter_mut().zip(truths) {
            let [low, high] = ends(&case, name, "_h");
            *count += usize::from((low..high).contains(&truth));
        }
    }
    counts
}

#[test]
fn the_band_of_an_lm80_report_covers_the_truth() {
    let counts = covered(40);
    assert!(counts.iter().all(|&count| count >= 34), "{counts:?} of 40");
}

#[test]
#[ignore = "takes half a minute"]
fn the_band_of_an_lm80_report_covers_the_truth_about_95_times_in_100() {
    let counts = covered(400);
    println!("{counts:?} of 400");
    // Three standard errors either side of 380.
    assert!(counts.iter().all(|count| (367..=393).contains(count)), "{counts:?} of 400");
}
