//! The papers' studies against their reference values and their equations, and the page that sets
//! our figures beside theirs.

use serde_json::Value;

use super::{arrhenius, assert_near, cases, integral, named, normal_density};
use crate::support::{assert_close, json, number, root};

const DRIVER: &str = "studies/sun2018_driver.toml";

/// Per hour, by the paper's compact thermal model.
pub(super) fn driver_hazard(ambient: f64, maintenance: f64) -> f64 {
    let air = ambient + 8.62 * (6.65 - 2.56 * maintenance.clamp(0.0, 1.0) + 0.64);
    let ic = 0.48e-6 * arrhenius(0.70, air + 0.072 * 250.0, 298.0);
    1.3007 * (ic + 0.0038e-6 * arrhenius(0.23, air + 0.133 * 154.0, 298.0))
}

pub(super) fn maintenance(score: f64, hours: f64) -> f64 {
    (-3.1371e-5 * hours).exp() + score * 5.7558e-6 * hours
}

pub(super) fn driver_survival(ambient: f64, score: f64, hours: f64) -> f64 {
    (-integral(0.0, hours, |time| driver_hazard(ambient, maintenance(score, time)))).exp()
}

#[test]
fn the_2018_driver_meets_its_reference_values() {
    let (found, cut) = (cases(DRIVER, 20_000.0, &[]), cases(DRIVER, 40_000.0, &[]));
    let references = [
        ("constant", 0.3283, 17_956.0, 16_021.0),
        ("mean", 0.1989, 12_395.0, 12_294.0),
        ("bright", 0.2850, 16_247.0, 14_794.0),
        ("dim", 0.1228, 10_562.0, 10_552.0),
    ];
    for ((case, cut), (name, survival, mean, service)) in found.iter().zip(cut).zip(references) {
        assert_eq!(case["name"], name);
        assert_close(name, number(&case["survival"]), survival, 1e-3);
        assert_close(name, number(&case["mttf_h"]), mean, 1e-3);
        assert_close(name, number(&cut["mean_service_h"]), service, 1e-3);
    }
    assert_close("h(0)", number(&cases(DRIVER, 0.0, &[])[1]["hazard_per_h"]), 5.5691e-5, 1e-4);
}

#[test]
fn the_2018_driver_follows_its_equations_at_other_ambients() {
    for ambient in [253.0, 283.0, 313.0, 338.0] {
        let typical = driver_hazard(ambient, 1.0).recip();
        let found = cases(DRIVER, typical, &[&format!("ambient.temperature={ambient} K")]);
        assert_close("constant", number(&found[0]["mttf_h"]), typical, 1e-4);
        for (case, score) in found[1..].iter().zip([0.0, 3.0, -3.0]) {
            let what = format!("{} at {ambient} K", case["name"]);
            let survival = |hours| driver_survival(ambient, score, hours);
            assert_close(&what, number(&case["survival"]), survival(typical), 2e-3);
            assert_close(
                &what,
                number(&case["mttf_h"]),
                integral(0.0, 15.0 * typical, survival),
                2e-3,
            );
        }
        let each = |score| normal_density(score) * driver_survival(ambient, score, typical);
        assert_near("averaged", &found[4]["survival"], integral(-6.0, 6.0, each), 1e-3);
    }
}

/// Rs, V0, η0, Ae, Be and Ce, for a current in mA.
pub(super) const LED_A: [f64; 6] = [7.352, 2.681, 0.5958, 0.0, 0.19, 1.642e-3];
const LED_B: [f64; 6] = [2.354, 2.516, 0.5669, 0.1087, 0.2529, 2.075e-4];

/// The forward voltage and the radiant efficiency at a current in amperes.
pub(super) fn led([resistance, threshold, best, a, b, c]: [f64; 6], current: f64) -> (f64, f64) {
    let milliamperes = 1e3 * current;
    let efficiency = best * b * milliamperes / (a + milliamperes * (b + c * milliamperes));
    (threshold + resistance * current, efficiency)
}

/// The rate per hour at which each working state of an array is left.
pub(super) fn stage_rates(kind: [f64; 6], strings: u32, total: f64, ambient: f64) -> Vec<f64> {
    let light = |left: u32| {
        let (voltage, efficiency) = led(kind, total / f64::from(left));
        voltage * efficiency
    };
    let working = (1..=strings).rev().take_while(|&left| light(left) >= 0.7 * light(strings));
    let rate = |left: u32| {
        let current = total / f64::from(left);
        let (voltage, efficiency) = led(kind, current);
        let junction = ambient + 125.9 * voltage * current * (1.0 - efficiency);
        f64::from(left) * 10.0 * 2.74e-6 * arrhenius(0.45, junction, 298.0)
    };
    working.map(rate).collect()
}

/// By uniformisation.
fn passed_all(rates: &[f64], hours: f64) -> f64 {
    let fastest = rates.iter().copied().fold(0.0, f64::max);
    let mut states = vec![0.0; rates.len() + 1];
    states[0] = 1.0;
    let (mut weight, mut failed) = ((-fastest * hours).exp(), 0.0);
    for jumps in 1..400 {
        for (state, rate) in rates.iter().enumerate().rev() {
            let moved = states[state] * rate / fastest;
            states[state + 1] += moved;
            states[state] -= moved;
        }
        weight *= fastest * hours / f64::from(jumps);
        failed += weight * states[rates.len()];
    }
    failed
}

#[test]
fn the_2019_arrays_meet_their_reference_values_and_their_equations_at_other_ambients() {
    for (file, kind, failed, light, junction) in
        [("a", LED_A, 0.3189, 0.6562, 379.7), ("b", LED_B, 0.0790, 1.0296, 336.6)]
    {
        let path = format!("studies/sun2019_array_{file}.toml");
        let case = &cases(&path, 20_000.0, &[])[0];
        assert_near("F", &case["failure_probability"], failed, 1e-4);
        assert_near("φ(6)", &case["array_states"][6]["relative_light"], light, 1e-4);
        assert_near("Tj(6)", &case["array_states"][6]["junction_k"], junction, 0.06);
        for ambient in [263.0, 313.0, 333.0] {
            let case = &cases(&path, 20_000.0, &[&format!("ambient.temperature={ambient} K")])[0];
            let rates = stage_rates(kind, 7, 0.2, ambient);
            assert_close(
                "F",
                number(&case["failure_probability"]),
                passed_all(&rates, 20_000.0),
                1e-3,
            );
            assert_close(
                "MTTF",
                number(&case["mttf_h"]),
                rates.iter().map(|rate| 1.0 / rate).sum(),
                1e-4,
            );
        }
    }
}

#[test]
fn the_2019_swaps_and_sensitivities_meet_their_reference_values() {
    let swaps = [
        ("forward_voltage.resistance", 0.524),
        ("voltage", 0.668),
        ("b", 0.741),
        ("c", 1.215),
        ("forward_voltage.resistance,c", 0.971),
        ("forward_voltage.resistance,b,c", 1.008),
    ];
    let mut arguments = vec!["reliability", "studies/sun2019_array_a.toml", "--sensitivity"];
    arguments.extend(["--swap", "studies/sun2019_array_b.toml"]);
    arguments.extend(swaps.iter().flat_map(|(keys, _)| ["--inputs", keys]));
    let found = json(&arguments);
    for (row, (keys, light)) in swaps.into_iter().enumerate() {
        assert_near(keys, &found["swaps"][row]["last_string_light"], light, 6e-4);
    }
    let raised = named(&found["sensitivity"], "key", "leds.array.efficiency.b");
    assert_near("Be raised", &raised["last_string_light_raised"], 0.7095, 1e-4);
    let mut kind = LED_A;
    kind[4] *= 1.2;
    let expected = passed_all(&stage_rates(kind, 7, 0.2, 298.0), 20_000.0);
    assert_near("Be raised", &raised["failure_probability_raised"], expected, 1e-5);
}

#[test]
fn the_2021_driver_has_six_phases_and_the_first_is_its_equation_13() {
    let case = &cases("studies/fan2021_two_channel.toml", 19_500.0, &[])[0];
    assert_eq!(case["phases"].as_array().unwrap().len(), 6);
    assert_near("phase 1", &case["phases"][0]["trial_survival"], 0.633537, 1e-6);

    // Together the phases need every part but D2, each once.
    let parts = case["parts"].as_array().unwrap().iter().filter(|part| part["name"] != "D2");
    let product: f64 = parts.map(|part| number(&part["survival"])).product();
    assert_close("all phases", number(&case["survival"]), product, 1e-9);
    assert!(number(&case["survival_if_independent"]) < 0.5 * product);
    // Half the diodes outlive 1/rate of conduction, whatever the spread of temperature.
    let median = &cases("studies/fan2021_two_channel.toml", 11_896.0 / 0.485, &[])[0];
    assert_near("D1", &named(&median["parts"], "name", "D1")["survival"], 0.5, 1e-3);
}

/// Follows a path such as `cases/mean/survival`. An item of a list goes by its number from 0, its
/// name, the end of its key, or `field=value`.
fn look_up<'a>(result: &'a Value, path: &str) -> &'a Value {
    path.split('/').fold(result, |value, step| {
        let Some(items) = value.as_array() else { return &value[step] };
        let is_meant = |item: &&Value| match step.split_once('=') {
            Some((field, wanted)) => item[field].as_f64() == wanted.parse().ok(),
            None => {
                item["name"] == step
                    || item["key"].as_str().is_some_and(|key| key.ends_with(&format!(".{step}")))
            }
        };
        let found = step
            .parse()
            .map_or_else(|_| items.iter().find(is_meant), |index: usize| items.get(index));
        found.unwrap_or_else(|| panic!("`{path}` has no `{step}`"))
    })
}

#[test]
fn the_page_of_papers_gives_what_its_commands_give() {
    let page = std::fs::read_to_string(root().join("docs/papers.md")).unwrap();
    let (mut result, mut checked, mut wrong) = (Value::Null, 0, Vec::new());
    for line in page.lines() {
        if let Some(command) = line.strip_prefix("lampwear ") {
            result = json(&command.split_whitespace().collect::<Vec<_>>());
        }
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let ["", _, _, ours, path, ""] = cells[..] else { continue };
        if ours == "lampwear" || ours.starts_with("--") {
            continue;
        }
        let (digits, unit) = ours.split_once(' ').unwrap_or((ours, ""));
        let shown: f64 = digits.replace(',', "").parse().unwrap_or_else(|_| panic!("{line}"));
        let found = number(look_up(&result, path.trim_matches('`')))
            * if unit == "%" { 100.0 } else { 1.0 };
        let (mantissa, exponent) = digits.split_once('e').unwrap_or((digits, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        let last_digit = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
        // A life is placed to about one part in two thousand.
        if (found - shown).abs() > last_digit.max(if unit == "h" { 5e-4 * shown } else { 0.0 }) {
            wrong.push(format!("{line} is now {found}"));
        }
        checked += 1;
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(checked >= 40, "only {checked} figures were found");
    assert_eq!(page.matches("doi.org/").count(), 5);
}
