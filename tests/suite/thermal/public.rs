//! Other people's measurements, against the answers that were published with them.

use super::{assert_near, thermal};
use crate::support::{number, public_file};

const HEATER: &str = "thermal_models/heater_on_sink.toml";
const SINE_RUN: &str = "tclab_sine_test_5min_period.csv";

#[test]
#[ignore = "needs the public data"]
fn the_heater_replays_both_runs_as_its_authors_model_does() {
    for (run, expected) in [("tclab_step_test.csv", 0.662), (SINE_RUN, 0.310)] {
        assert_near(
            run,
            number(&thermal(&["validate", HEATER, &public_file(run)])["rms_error_k"]),
            expected,
            5e-4,
        );
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_heater_is_fitted_from_every_corner_a_factor_of_three_off() {
    let values = [
        ("nodes.heater.capacity", 6.0274, "J/K"),
        ("nodes.sensor.capacity", 0.171357, "J/K"),
        ("links.heater-ambient.conductance", 0.0417052, "W/K"),
        ("links.heater-sensor.conductance", 0.00944071, "W/K"),
    ];
    let data = public_file(SINE_RUN);
    for corner in 0..16 {
        let settings: [String; 4] = std::array::from_fn(|index| {
            let (key, value, unit) = values[index];
            format!(
                "--set={key}={} {unit}",
                if corner >> index & 1 == 1 { value * 3.0 } else { value / 3.0 }
            )
        });
        let result = thermal(
            &[&["fit", HEATER, &data][..], &settings.each_ref().map(String::as_str)].concat(),
        );
        assert!(number(&result["rms_error_k"]) <= 0.315, "{settings:?}: {}", result["rms_error_k"]);
        // One sensor shows a gain and two time constants: three numbers for four values.
        assert_eq!(result["indistinguishable"][0].as_array().unwrap().len(), 3);
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_led_cooling_curve_needs_few_terms() {
    let path = public_file("led_cooling.raw");
    let result = thermal(&["zth", &path]);
    assert!((11.1..=11.7).contains(&number(&result["rth_k_per_w"])));
    assert!(number(&result["rms_error_k_per_w"]) < 0.0115);
    assert!(result["foster"].as_array().unwrap().len() <= 10);
    // The two other readings that were published for it.
    for (flag, expected) in [("--window=20us..100us", 11.58), ("--sensitivity=-1.5098mV/K", 11.70)]
    {
        assert_near(flag, number(&thermal(&["zth", &path, flag])["rth_k_per_w"]), expected, 0.03);
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_mosfet_curves_part_where_their_samples_do() {
    let [dry, greased] = ["MOSFET_dry.txt", "MOSFET_tim.txt"].map(public_file);
    let result =
        thermal(&["zth", &dry, &greased, "--power", "1 W", "--sensitivity", "-2.324 mV/K"]);
    // No figure is published. The samples agree at 27 ms and 1.75 K/W, and differ at 73 ms and 2.5 K/W.
    assert!((1.75..2.5).contains(&number(&result["junction_to_case_k_per_w"])));
}
