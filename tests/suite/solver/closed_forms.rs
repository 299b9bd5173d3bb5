//! Circuits whose answers can be written down.

use std::f64::consts::{LN_2, TAU};

use super::{measured, solve};
use crate::support::{assert_close, number};

#[test]
fn the_error_in_a_ringing_circuit_falls_as_the_fourth_power_of_the_step() {
    let cards = "C1 a 0 1u IC=1\nL1 a b 1m Rser=0\nR1 b 0 0.5\n.tran 0 10m uic\n.meas tran v FIND v(a) AT=9.99m";
    let (damping, time) = (0.5 / 2e-3_f64, 9.99e-3);
    let frequency = (1e9 - damping * damping).sqrt();
    let exact = (-damping * time).exp()
        * ((frequency * time).cos() + damping / frequency * (frequency * time).sin());
    let [coarse, fine] = ["0.1", "0.001"].map(|scale| {
        let result = solve(cards, &["--tolerance-scale", scale]);
        (number(&result["work"]["steps"]), (measured(&result, "v") - exact).abs())
    });
    let order = (coarse.1 / fine.1).ln() / (fine.0 / coarse.0).ln();
    assert!((3.5..4.7).contains(&order), "order {order}: {coarse:?}, {fine:?}");
}

#[test]
fn a_switch_dissipates_the_energy_of_the_capacitor_that_it_shorts_however_briefly() {
    for resistance in ["10", "0.1", "1m"] {
        let cards = format!(
            "V1 in 0 100\nR1 in a 1k\nC1 a 0 100p\nS1 a 0 g 0 SW\nVg g 0 PULSE(0 1 0 1n 1n 1n 10u)\n.model SW SW(Vt=0.5 Ron={resistance} Roff=1e12)"
        );
        let loss = number(&solve(&cards, &["--steady"])["power_w"]["s1"]);
        // Ten ohms leaves a little charge behind, and passes a little of the supply's current.
        let tolerance = if resistance == "10" { 0.02 } else { 0.004 };
        assert_close(resistance, loss, 0.5 * 100e-12 * 100.0 * 100.0 / 10e-6, tolerance);
    }
}

#[test]
fn a_relaxation_oscillator_has_the_period_of_its_two_exponentials() {
    let cards = "V1 in 0 3\nR1 in a 1k\nC1 a 0 10n\nS1 a 0 a 0 SW\n.model SW SW(Vt=1.5 Vh=0.5 Ron=100 Roff=1e12)";
    let (floor, fast) = (3.0 / 11.0, 1e-5 / 11.0);
    let period = 1e-5 * LN_2 + fast * f64::ln((2.0 - floor) / (1.0 - floor));
    for scale in [1.0, 0.01] {
        let result = solve(cards, &["--steady", "--tolerance-scale", &scale.to_string()]);
        assert_close("period", number(&result["period_s"]), period, 2e-3 * scale);
    }
}

#[test]
fn an_oscillator_with_no_switch_is_found_by_its_voltage() {
    // Van der Pol's equation with a weak nonlinearity: amplitude 2, at the tank's frequency.
    let cards = "C1 a 0 1n IC=0.5\nL1 a 0 1m Rser=0\nB1 a 0 I=5e-5*(v(a)*v(a)*v(a)/3-v(a))\n.meas tran peak MAX v(a)";
    let result = solve(cards, &["--steady"]);
    assert_close(
        "period",
        number(&result["period_s"]),
        TAU * 1e-6 * (1.0 + 0.05 * 0.05 / 16.0),
        1e-3,
    );
    assert_close("peak", measured(&result, "peak"), 2.0, 5e-3);
}

#[test]
fn a_sawtooth_and_a_sine_written_as_expressions_set_the_period() {
    let cards = "B1 a 0 V=if(time*50k-floor(time*50k)<0.3,10,0)\nR1 a b 1k\nC1 b 0 10u\n.meas tran mean AVG v(b)";
    let result = solve(cards, &["--steady"]);
    assert_close("period", number(&result["period_s"]), 2e-5, 1e-9);
    assert_close("mean", measured(&result, "mean"), 3.0, 2e-4);

    let cards = "B1 a 0 V=2*sin(2*pi*60*time)\nR1 a b 1k\nC1 b 0 1u\n.meas tran rms RMS v(b)";
    let rms = 2_f64.sqrt() / (TAU * 60.0 * 1e-3).hypot(1.0);
    assert_close("rms", measured(&solve(cards, &["--steady"]), "rms"), rms, 2e-4);
}

#[test]
fn a_discontinuous_converter_on_the_mains_draws_the_power_of_its_energy_packets() {
    // 60 Hz and 65 kHz have no common period. Each cycle stores (V·t)²/2L.
    let cards = "Bac bus 0 V=abs(170*sin(2*pi*60*time))\nVg g 0 PULSE(0 1 0 1n 1n 1.999u {1/65k})\n\
        L1 bus sw 1m Rser=0\nS1 sw 0 g 0 SW\nD1 sw out D\nCout out bus 470u\nRload out bus 2k\n\
        .model SW SW(Vt=0.5 Ron=1m Roff=1e10)\n.model D D(Is=1n N=0.1)\n.meas tran v RMS v(out,bus)";
    let result = solve(cards, &["--steady"]);
    let power = 0.5 * (170.0 * 2e-6_f64).powi(2) / 2e-3 * 65e3;
    assert_close("power", -number(&result["power_w"]["bac"]), power, 2e-3);
    assert_close("output", measured(&result, "v"), (power * 2e3).sqrt(), 2e-3);
}
