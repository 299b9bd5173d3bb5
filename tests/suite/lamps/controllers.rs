//! Each built-in model against the design equations of its family, over line and load.

use std::f64::consts::{PI, SQRT_2};

use serde_json::Value;

use super::steady;
use crate::support::{Scratch, assert_close, number, refused};

const DESIGN: f64 = 0.02;
/// The forward drop of the diode `FAST`, in volts.
const DROP: f64 = 0.5;
const MODELS: &str = "
.model FAST D(Ron=10m Vfwd=0.5 Roff=1G)
.model RECTIFIER D(Is=5n N=1.8 Rs=0.05)
.model FET SW(Vt=3 Vh=0.5 Ron=10m Roff=100Meg)";
const BRIDGE: &str = "
Db1 l bus RECTIFIER
Db2 n bus RECTIFIER
Db3 0 l RECTIFIER
Db4 0 n RECTIFIER
Rleak n 0 10Meg";

fn solve(cards: &str) -> Value {
    steady(&format!("{cards}{MODELS}"))
}

fn check(what: &str, found: &Value, expected: f64) {
    let found = number(found);
    println!("{what}: {:+.2} %", 100.0 * (found / expected - 1.0));
    assert_close(what, found, expected, DESIGN);
}

/// A buck into a string of `output` volts, whose current is measured.
fn buck(input: f64, output: f64, henries: f64, top: &str, cards: &str) -> Value {
    solve(&format!(
        "Vin in 0 {input}\nVo {top} k {output}\nL1 k sw {henries}\nD1 sw in FAST\n{cards}
.meas tran i AVG i(Vo)"
    ))
}

#[test]
fn the_hysteretic_buck_holds_its_threshold() {
    let (henries, sense, delay) = (68e-6, 0.2857, 50e-9);
    for (input, output) in [(12.0, 3.2), (24.0, 9.6), (30.0, 3.2), (30.0, 19.0)] {
        let cards = "Rs in cs 0.2857\nXU1 in cs sw dim 0 hysteretic_buck ripple=0.4 ron=10m";
        let found = buck(input, output, henries, "cs", cards);
        let (rise, fall) = (input - output - 0.1, output + DROP + 0.1);
        let current = 0.1 / sense + delay * (rise - fall) / (2.0 * henries);
        let swing = 0.04 / sense + delay * (rise + fall) / henries;
        check("hysteretic current", &found["measurements"]["i"], current);
        let period = henries * swing * (1.0 / rise + 1.0 / fall);
        check("hysteretic frequency", &found["switching_frequency_hz"], 1.0 / period);
    }
}

#[test]
fn the_peak_current_bucks_lose_half_their_ripple() {
    for (input, output) in [(100.0, 30.0), (100.0, 15.0), (200.0, 30.0), (325.0, 30.0)] {
        let peak = 0.5 + (input - output) * 80e-9 / 1e-3;
        let fixed_off = (1.0 - (output + DROP) / (input + DROP)) / 70e3;
        for (model, off) in [("peak_current_buck fsw=70k", fixed_off), ("off_time_buck", 10e-6)] {
            let cards = format!("S1 sw cs gate 0 FET\nRs cs 0 0.5\nXU1 in cs gate dim 0 {model}");
            let found = buck(input, output, 1e-3, "in", &cards);
            check(model, &found["measurements"]["i"], peak - 0.5 * (output + DROP) * off / 1e-3);
        }
    }
}

#[test]
fn the_critical_buck_gives_half_its_peak() {
    for (input, output) in [(300.0, 75.0), (150.0, 75.0), (375.0, 40.0), (375.0, 120.0)] {
        let cards = "Rs cs 0 1.6667\nXU1 in sw cs 0 critical_buck ron=10m";
        let found = buck(input, output, 3e-3, "in", cards);
        let peak = 0.24 + (input - output) * 200e-9 / 3e-3;
        let busy = 3e-3 * peak * (1.0 / (input - output) + 1.0 / (output + DROP));
        check("critical current", &found["measurements"]["i"], 0.5 * peak * busy / (busy + 100e-9));
        check("critical frequency", &found["switching_frequency_hz"], 1.0 / (busy + 100e-9));
    }
}

#[test]
fn the_flybacks_regulate_from_the_primary_side() {
    for (model, henries) in [("psr_flyback", 900e-6), ("psr_flyback_fixed", 400e-6)] {
        for (line, output) in [(120.0, 36.0), (230.0, 36.0), (265.0, 24.0)] {
            let found = solve(&format!(
                "Vac m n SIN(0 {} 50)\nRfuse m l 5{BRIDGE}\nCf bus 0 150n
Lp bus d {henries}\nLs 0 sx {}\nK1 Lp Ls 1\nS1 d cs gate 0 FET\nRcs cs 0 0.6
Do sx out RECTIFIER\nCout out 0 680u IC={output}\nRd out a 5\nVo a 0 {output}
Vcc vcc 0 18\nEaux zcd 0 sx 0 0.1\nCcomp comp 0 1u IC=1
XU1 vcc cs zcd comp gate 0 {model}\n.meas tran i AVG i(Vo)",
                line * SQRT_2,
                henries / 9.0
            ));
            check(model, &found["measurements"]["i"], 0.2 * 3.0 / (2.0 * 0.6));
        }
    }
}

#[test]
fn the_boost_holds_its_bus_with_the_ripple_of_a_sine_current() {
    for (line, ohms) in [(120.0, 2e3), (230.0, 2e3), (230.0, 4e3)] {
        let found = solve(&format!(
            "Vac m n SIN(0 {} 50)\nRfuse m l 1{BRIDGE}\nCf bus 0 220n\nL1 bus d 700u
Eaux zcd 0 d bus 0.1\nS1 d cs gate 0 FET\nRcs cs 0 0.4\nDo d out RECTIFIER
Cout out 0 47u IC=400\nRl out 0 {ohms}\nR1 out inv 1590k\nR2 inv 0 10k
Cc comp inv 2.2u\nRc comp c2 22k\nCc2 c2 inv 10u\nRm1 bus mult 1240k\nRm2 mult 0 10k
Vcc vcc 0 18\nXU1 vcc inv comp mult cs zcd gate 0 boost_pfc
.meas tran bus AVG v(out)\n.meas tran ripple PP v(out)",
            line * SQRT_2
        ));
        check("boost bus", &found["measurements"]["bus"], 2.5 * 160.0);
        let ripple = 2.0 * (400.0 / ohms) / (4.0 * PI * 50.0 * 47e-6);
        assert_close("boost ripple", number(&found["measurements"]["ripple"]), ripple, 0.06);
    }
}

#[test]
fn current_mode_pwm_holds_its_feedback_at_the_reference() {
    for (input, output) in [(10.0, 20.0), (12.0, 25.0), (18.0, 35.0)] {
        let found = solve(&format!(
            "Vin in 0 {input}\nL1 in sw 100u Rser=0.05\nS1 sw cs gate 0 FET\nRs cs 0 0.2
D1 sw out RECTIFIER\nCo out 0 10u\nVo out a {output}\nRd a sense 5\nRf sense 0 5
Rin sense fb 10k\nCc comp fb 47n
XU1 in fb comp cs gate 0 current_mode_pwm fsw=200k vslope=0.25\n.meas tran i AVG i(Vo)"
        ));
        check("current mode", &found["measurements"]["i"], 2.5 / 5.0);
    }
}

#[test]
fn the_linear_regulator_conducts_above_the_string_and_folds_back() {
    for (peak, string, celsius, share) in
        [(325.0, 250.0, 27.0, 1.0), (293.0, 250.0, 27.0, 1.0), (170.0, 120.0, 150.0, 0.8)]
    {
        let found = solve(&format!(
            "Vac l n SIN(0 {peak} 50){BRIDGE}\nVo bus k {string}\nXU1 k r 0 linear_regulator ron=20
Rs r 0 20\n.temp {celsius}\n.meas tran i AVG i(Rs)"
        ));
        // Two rectifiers, and half of the regulator's own headroom.
        let needed: f64 = string + 2.0 * 0.65 + 0.6 * share;
        let expected = share * 0.03 * (1.0 - 2.0 * (needed / peak).asin() / PI);
        check("linear regulator", &found["measurements"]["i"], expected);
    }
}

#[test]
fn the_dim_pin_and_heat_scale_the_current_and_the_lockout_stops_it() {
    for (input, cards, share) in [
        (24.0, "Vdim dim 0 1.25", 0.5),
        (24.0, ".temp 160", 0.5),
        (24.0, "Vdim dim 0 0.3", 0.0),
        (4.8, "", 0.0),
    ] {
        let cards = format!("Rs in cs 0.1\nXU1 in cs sw dim 0 hysteretic_buck tdelay=0\n{cards}");
        let found = number(&buck(input, 3.0, 68e-6, "cs", &cards)["measurements"]["i"]);
        assert!((found - share).abs() < 0.005, "{found} A with {cards}");
    }
}

#[test]
fn a_dimmer_passes_the_power_of_its_conduction_angle() {
    for model in ["leading_edge_dimmer", "trailing_edge_dimmer"] {
        for degrees in [45.0_f64, 90.0, 135.0] {
            let found = solve(&format!(
                "Vac l 0 SIN(0 325 50)\nX1 l out {model} angle={degrees} ron=1m\nR1 out 0 500"
            ));
            let cut = degrees.to_radians();
            let share = 1.0 - cut / PI + (2.0 * cut).sin() / (2.0 * PI);
            check(model, &found["power_w"]["r1"], share * 325.0 * 325.0 / 1000.0);
        }
    }
    // Under its holding current a triac conducts only while it is fired.
    let found = solve("Vac l 0 SIN(0 325 50)\nX1 l out leading_edge_dimmer\nR1 out 0 50k");
    check("misfiring", &found["power_w"]["r1"], 0.02 * 325.0 * 325.0 / 50e3);
}

#[test]
fn the_thermistor_follows_its_beta() {
    let found = solve("I1 0 a 1m\nX1 a 0 ntc r25=10k beta=3435\n.temp 85\n.meas tran v AVG v(a)");
    check(
        "NTC",
        &found["measurements"]["v"],
        10.0 * (3435.0_f64 * (1.0 / 358.15 - 1.0 / 298.15)).exp(),
    );
}

#[test]
fn a_netlists_own_definition_comes_first() {
    let found =
        solve("I1 0 a 1m\nX1 a 0 ntc\n.subckt ntc p q\nR1 p q 2k\n.ends\n.meas tran v AVG v(a)");
    check("own NTC", &found["measurements"]["v"], 2.0);
}

#[test]
fn a_missing_controller_or_a_misspelt_parameter_gets_advice() {
    let folder = Scratch::new();
    folder.write("lt.sub", "* LTspice Encrypted File\n");
    for (cards, pieces) in [
        (".lib lt.sub\nXU1 a 0 LT3799", ["encrypted", "psr_flyback"]),
        ("XU1 a 0 ntc betta=3000", ["no parameter betta", "did you mean `beta`"]),
    ] {
        let netlist = folder.write("lamp.cir", format!("lamp\nV1 a 0 1\n{cards}\n.op\n"));
        refused(&["circuit", &netlist], 2, &pieces);
    }
}
