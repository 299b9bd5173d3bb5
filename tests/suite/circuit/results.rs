//! Losses, efficiency, power quality and flicker against closed forms; `--set` and `.step`.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::{assert_entries, simulate};
use crate::support::{assert_close, number};

const LED: &str = ".model LED D(Vfwd=3 Ron=1m)";

#[test]
fn each_part_has_its_loss_and_stress_in_every_analysis() {
    let circuit = format!("V1 in 0 12\nRdrop in a 18\nD1 a 0 LED\n{LED}");
    for (analysis, flags) in [(".op", &[][..]), (".tran 1m", &[]), ("", &["--steady"])] {
        let result = simulate(&format!("{circuit}\n{analysis}"), flags);
        assert_entries(&result["power_w"], &[("v1", -6.0), ("rdrop", 4.5), ("d1", 1.5)], 1e-3);
        assert_entries(&result, &[("efficiency", 0.25), ("input_power_w", 6.0)], 1e-3);
        assert_eq!(result["parts"][1]["name"], "Rdrop");
        assert_entries(
            &result["parts"][1],
            &[("rms_current_a", 0.5), ("peak_voltage_v", 9.0)],
            1e-3,
        );
    }
    let result = simulate(&circuit, &["--steady", "--load", "Rdrop"]);
    assert_entries(&result, &[("efficiency", 0.75)], 1e-3);
}

#[test]
fn a_capacitor_lowers_the_power_factor_and_adds_no_distortion() {
    let result =
        simulate("V1 a 0 SIN(0 325 50)\nR1 a b 1k\nC1 b 0 {1/(2*pi*50*1k)}", &["--steady"]);
    assert_entries(&result, &[("power_factor", FRAC_1_SQRT_2), ("period_s", 0.02)], 1e-3);
    assert!(number(&result["current_thd"]) < 2e-3, "{result}");
}

#[test]
fn a_half_wave_rectifier_has_the_distortion_and_flicker_of_its_fourier_series() {
    let result =
        simulate(&format!("V1 a 0 SIN(0 30k 50)\nR1 a b 100k\nD1 b 0 LED\n{LED}"), &["--steady"]);
    let harmonics = (1..=20).map(|n| (4.0 / PI / f64::from(4 * n * n - 1)).powi(2));
    let onset = PI.recip().asin();
    let expected = [
        ("power_factor", FRAC_1_SQRT_2),
        ("current_thd", harmonics.sum::<f64>().sqrt()),
        ("flicker_percent", 100.0),
        ("flicker_index", onset.cos() - (0.5 - onset / PI)),
        ("flicker_frequency_hz", 50.0),
    ];
    assert_entries(&result, &expected, 3e-3);
}

#[test]
fn a_sine_ripple_falls_in_the_classes_of_ieee_1789() {
    for (hertz, depth, class) in [
        (60.0, 0.005, "no observable effect"),
        (60.0, 0.02, "above the low-risk limit"),
        (100.0, 0.03, "no observable effect"),
        (100.0, 0.07, "low risk"),
        (100.0, 0.09, "above the low-risk limit"),
        (2000.0, 0.9, "low risk"),
        (4000.0, 0.9, "no observable effect"),
    ] {
        let result =
            simulate(&format!("I1 0 a SIN(1 {depth} {hertz})\nD1 a 0 LED\n{LED}"), &["--steady"]);
        assert_entries(
            &result,
            &[("flicker_percent", 100.0 * depth), ("flicker_index", depth / PI)],
            3e-3,
        );
        assert_eq!(result["flicker_class"], class, "{depth} at {hertz} Hz");
    }
}

#[test]
fn switching_ripple_is_no_part_of_mains_flicker() {
    let cards = "Vclk clk 0 PULSE(0 1 0 10n 10n 10u 20u)\nI1 0 a SIN(1 0.2 100)\nS1 a 0 clk 0 SW\nD1 a 0 LED\n.model SW SW(Vt=.5 Ron=1m)";
    let result = simulate(&format!("{cards}\n{LED}"), &["--steady"]);
    let expected =
        [("flicker_percent", 20.0), ("flicker_index", 0.2 / PI), ("flicker_frequency_hz", 100.0)];
    assert_entries(&result, &expected, 0.01);
}

#[test]
fn set_changes_a_value_and_all_that_depends_on_it() {
    let circuit = ".param r=1\nI1 0 a 1\nR1 a 0 {2*r} tc1=0.01\nI2 0 b 1\nD1 b c D\nD2 c 0 D\n.model D D(Ron=1)\n.op";
    for (setting, a, b) in [
        ("r=3", 6.0, 2.0),
        ("R1=4k7", 4700.0, 2.0),
        ("temp=77", 3.0, 2.0),
        ("d.vfwd=1 V", 2.0, 4.0),
        ("D2.Ron=5", 2.0, 6.0),
        ("i2=250m", 2.0, 0.5),
    ] {
        assert_entries(
            &simulate(circuit, &["--set", setting])["voltage_v"],
            &[("a", a), ("b", b)],
            1e-6,
        );
    }
}

#[test]
fn steps_run_every_combination() {
    let cards = "I1 0 a 1\nR1 a 0 {r} tc1=0.01\n.step dec param r 1 100 1\n.temp 27 127\n.op\n.meas v FIND v(a)";
    let result = simulate(cards, &[]);
    let steps = result["steps"].as_array().expect("steps");
    assert_eq!(steps.len(), 6);
    for step in steps {
        let [r, celsius] = ["r", "temp"].map(|name| number(&step["values"][name]));
        assert_close("v", number(&step["measurements"]["v"]), r * (0.73 + 0.01 * celsius), 1e-9);
    }
    assert_entries(&result["measurements"], &[("v", 1.0)], 1e-9);
}

#[test]
fn the_spike_of_a_switching_edge_is_no_flicker() {
    // The LEDs see the step of the diode's current on the capacitor's ESR, and a little ripple.
    let result = crate::support::json(&["circuit", "netlists/buck_boost_dc.cir", "--steady"]);
    assert!(
        (2.0..5.0).contains(&number(&result["flicker_percent"])),
        "{}",
        result["flicker_percent"]
    );
}

#[test]
fn a_transient_averages_its_losses_over_whole_periods() {
    let result = simulate("V1 a 0 SIN(0 10 50)\nR1 a 0 5\n.tran 33m", &[]);
    assert_entries(&result["power_w"], &[("r1", 10.0)], 1e-3);
}
