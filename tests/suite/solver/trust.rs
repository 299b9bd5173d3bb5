//! Steady states that are easily wrong without a sign of it.

use serde_json::Value;

use super::{measured, solve};
use crate::support::{assert_close, json, number, root};

fn steady(name: &str, flags: &[&str]) -> Value {
    json(&[&["circuit", &format!("tests/cases/steady/{name}.cir"), "--steady"], flags].concat())
}

fn cards(name: &str) -> String {
    let text = std::fs::read_to_string(root().join(format!("tests/cases/steady/{name}.cir")));
    text.unwrap().split_once('\n').unwrap().1.to_owned()
}

fn codes(result: &Value) -> Vec<&str> {
    let warnings = result["warnings"].as_array().unwrap();
    warnings.iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

fn part(result: &Value, name: &str, key: &str) -> f64 {
    let mut parts = result["parts"].as_array().unwrap().iter();
    number(
        &parts.find(|part| part["name"].as_str().unwrap().eq_ignore_ascii_case(name)).unwrap()[key],
    )
}

/// It grows by 0.2 % in a switching cycle. The extremes are ngspice's.
#[test]
fn a_slow_loop_that_oscillates_gives_its_limit_cycle() {
    let result = steady("slow_oscillation", &[]);
    assert_close("maximum", measured(&result, "imax"), 0.593, 0.015);
    assert_close("minimum", measured(&result, "imin"), 0.416, 0.015);
    assert_eq!(codes(&result), ["unstable_loop"]);
    assert!(result["line_frequency_hz"].is_null());
}

/// By Routh's criterion on the averaged buck, the loop turns unstable near 77 µS.
#[test]
fn a_loop_is_judged_on_either_side_of_its_critical_gain() {
    let at = |gain: &str| solve(&cards("slow_oscillation").replace("cs 100u", gain), &["--steady"]);
    let (stable, unstable) = (at("cs 65u"), at("cs 85u"));
    assert!(codes(&stable).is_empty(), "{}", stable["warnings"]);
    assert!(number(&stable["flicker_percent"]) < 1.0);
    assert_eq!(codes(&unstable), ["unstable_loop"]);
    assert!(number(&unstable["flicker_percent"]) > 5.0);
}

#[test]
fn a_loop_that_oscillates_on_a_rippling_bus_is_not_called_steady() {
    let rippling = cards("slow_oscillation").replace("Vin in 0 48", "Vin in 0 SIN(48 0.2 100)");
    let result = solve(&rippling, &["--steady"]);
    assert!(!codes(&result).is_empty());
    assert_close("maximum", measured(&result, "imax"), 0.6, 0.05);
    assert_close("frequency", number(&result["flicker_frequency_hz"]), 500.0, 0.1);
}

#[test]
fn flicker_has_the_frequency_of_the_light() {
    let result = steady("flicker_frequency", &[]);
    assert_close("frequency", number(&result["flicker_frequency_hz"]), 474.0, 0.02);
    // The reference is from the extremes of the current, with its switching ripple.
    let (high, low) = (measured(&result, "imax"), measured(&result, "imin"));
    assert_close("depth", 100.0 * (high - low) / (high + low), 21.8, 0.02);
}

#[test]
fn a_very_loose_tolerance_still_gives_a_result() {
    for scale in ["50", "100"] {
        let path = "netlists/buck_boost_dc.cir";
        let result = json(&["circuit", path, "--steady", "--tolerance-scale", scale]);
        assert_close("power", number(&result["input_power_w"]), 6.433, 0.02);
    }
}

#[test]
fn dimming_is_told_from_switching_at_any_frequency() {
    for hertz in [1500.0, 2998.0, 3002.0, 20e3] {
        let cards = cards("fast_dimming").replace("3002", &hertz.to_string());
        let (steady, transient) = (solve(&cards, &["--steady"]), solve(&cards, &[]));
        assert_close("current", measured(&steady, "mean"), measured(&transient, "mean"), 3e-3);
        assert_close("switching", number(&steady["switching_frequency_hz"]), 3.2e5, 0.1);
        assert_close("flicker", number(&steady["flicker_frequency_hz"]), hertz, 1e-6);
        assert!(steady["line_frequency_hz"].is_null());
    }
}

/// The rectifier blocks the output plus a third of the crest: 39 + 325/3 V. The sense resistor
/// sees the 0.3 V that ends each pulse.
#[test]
fn peak_voltages_are_those_that_a_part_feels() {
    for scale in ["1", "0.2"] {
        let flyback = steady("psr_flyback", &["--tolerance-scale", scale]);
        assert_close("rectifier", part(&flyback, "do", "peak_voltage_v"), 147.0, 0.015);
        let path = "netlists/buck_boost_dc.cir";
        let lamp = json(&["circuit", path, "--steady", "--tolerance-scale", scale]);
        assert_close("sense resistor", part(&lamp, "rref", "peak_voltage_v"), 0.3, 0.01);
    }
}

#[test]
fn a_brief_pulse_is_seen_through_one_pole_at_100_megahertz() {
    let result = solve("V1 a 0 PULSE(0 10 1u 1p 1p 1n 10u)\nR1 a 0 1k", &["--steady"]);
    let expected = 10.0 * (1.0 - (-std::f64::consts::TAU * 100e6 * 1e-9).exp());
    assert_close("peak", part(&result, "r1", "peak_voltage_v"), expected, 5e-3);
}

#[test]
fn a_capacitor_loses_what_its_resistance_does() {
    for setting in ["temp=50", "temp=51"] {
        let result = steady("automotive", &["--set", setting]);
        let expected = 0.3 * part(&result, "cin", "rms_current_a").powi(2);
        assert_close("loss", part(&result, "cin", "power_w"), expected, 1e-4);
        assert!(result["line_frequency_hz"].is_null());
    }
}

/// The inductor rings on the diode for thousands of turns in each pause.
#[test]
fn a_ringing_in_the_pauses_of_dimming_is_not_followed() {
    let cards = cards("automotive").replace("duty=1 ", "duty=0.1 ");
    let cards = cards.replace(".tran 10m", ".tran 5m\n.meas tran mean AVG i(Dled) from=2.5m to=5m");
    let (steady, transient) = (solve(&cards, &["--steady"]), solve(&cards, &[]));
    assert_close("current", measured(&steady, "mean"), measured(&transient, "mean"), 2e-3);
    assert_close("switching", number(&steady["switching_frequency_hz"]), 194e3, 0.02);
    assert!(number(&steady["work"]["steps"]) < 0.1 * number(&transient["work"]["steps"]));
}

/// The current is that of a transient. The triac's latch must not drop out in a skipped cycle.
#[test]
fn a_latch_is_not_flipped_by_skipping() {
    assert_close("current", measured(&steady("psr_triac", &[]), "iled"), 0.2574, 4e-3);
}

#[test]
fn the_mirrored_half_wave_is_what_a_transient_gives() {
    let text = std::fs::read_to_string(root().join("netlists/buck_boost_mains.cir")).unwrap();
    let even = text.split_once('\n').unwrap().1.replace("Rleak n 0 10Meg", "Rleak n 0 1Meg");
    // With one slow diode the halves differ, and neither may stand for the other.
    let uneven = even.replace("Db1 l2 p BRIDGE", "Db1 l2 p SOFT\n.model SOFT D(Is=5n N=1.8 Rs=50)");
    let steps = [even, uneven].map(|cards| {
        let (steady, transient) = (solve(&cards, &["--steady"]), solve(&cards, &[]));
        for name in ["vac", "db1", "db2", "db3", "db4", "rfuse", "rleak", "dled"] {
            let [steady, transient] = [&steady, &transient].map(|it| part(it, name, "power_w"));
            assert_close(name, steady, transient, if name == "vac" { 2e-3 } else { 0.01 });
        }
        assert_close(
            "current",
            measured(&steady, "iac_rms"),
            measured(&transient, "iac_rms"),
            3e-3,
        );
        number(&steady["work"]["steps"])
    });
    assert!(steps[0] < 0.75 * steps[1], "{steps:?}");
}

/// Vendors' models slew their die temperature so. Newton's step leaps over its narrow balance.
#[test]
fn an_integrator_behind_a_slew_limit_closes_its_orbit() {
    let cards = "Vg g 0 PULSE(0 1 0 10n 10n 4.99u 10u)\nR1 g a 1k\nC1 a 0 10u\n\
        B1 0 t I=1u*tanh(1000*(60*v(a)-v(t)))\nCt t 0 1n\n.meas tran slewed AVG v(t)";
    let result = solve(cards, &["--steady"]);
    assert_close("level", measured(&result, "slewed"), 30.0, 2e-3);
    assert!(codes(&result).is_empty(), "{}", result["warnings"]);
}

/// The converter wakes as the period begins, so a pass that runs past its end counts that twice.
#[test]
fn a_dimmed_converter_with_no_clock_gives_the_mean_of_its_transient() {
    // With 60 cycles in a period each one is solved, and with 300 most are skipped.
    for (on, period) in [(0.16, 0.8), (0.8, 4.0)] {
        let cards = format!(
            "Vin in 0 24
Vpwm pwm 0 PULSE(0 1 0 50n 50n {on}m {period}m)
Rdim pwm dim 10k
Cdim dim 0 1n
Rs in a 0.15
Vled a b 0
D1 b k LED
C1 a k 100n
L1 k lx 39u Rser=0.2
D2 lx in FAST
Bctl ctl 0 V=if(v(dim)>0.2,0.1*v(dim)-v(in,a),-1)
S1 lx 0 ctl 0 SW
.model SW SW(Vt=0 Vh=13m Ron=0.2 Roff=1G)
.model FAST D(Is=1u N=1.1 Rs=0.05 Cjo=100p)
.model LED D(Is=2e-13 N=26 Rs=2 Eg=19.5)
.tran 0 {{2*{period}m}}
.meas tran iled AVG i(Vled) from={period}m to={{2*{period}m}}"
        );
        let [steady, transient] = [&["--steady"][..], &[]].map(|flags| solve(&cards, flags));
        assert_close("current", measured(&steady, "iled"), measured(&transient, "iled"), 5e-4);
    }
}
