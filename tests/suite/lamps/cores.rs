//! Core loss from a winding's waveform.

use super::{Lamp, row, warns};
use crate::support::{assert_close, json, number};

const CORE: &str = "[[cores]]\npart = \"L1\"\nturns = 10\narea = \"50 mm^2\"\nvolume = \"2 cm^3\"
k = 3\nalpha = 1.46\nbeta = 2.75\n[[parts]]\nname = \"L1\"\nthermal_resistance = \"30 K/W\"
[simulation]\nhorizon = \"1 h\"";

/// A 1 mH winding on a source that swings its flux density by ±0.1 T at 100 kHz.
fn winding(source: &str, rest: &str) -> Lamp {
    Lamp::netlist(&format!("V1 a 0 {source}\nL1 a 0 1m Rser=0.2"), rest)
}

#[test]
fn a_sine_loses_steinmetzs_figure_and_a_triangle_its_share_of_that() {
    let of_sine = 2e-6 * 3.0 * 1e5_f64.powf(1.46) * 0.1_f64.powf(2.75);
    let square = |duty: f64| {
        let (low, high) = (-10.0 / (1.0 - duty), 10.0 / duty);
        format!("PULSE({low} {high} 0 1n 1n {} 10u)", duty * 1e-5 - 1e-9)
    };
    for (source, share) in
        [("SIN(0 31.4159 100k)".into(), 1.0), (square(0.5), 0.9207), (square(0.1), 1.3164)]
    {
        let with = winding(&source, CORE).life(&[]);
        let without = winding(&source, "[simulation]\nhorizon = \"1 h\"").life(&[]);
        let input = |life: &serde_json::Value| number(&life["steps"][0]["input_power_w"]);
        assert_close(&source, input(&with) - input(&without), share * of_sine, 5e-3);
        let part = row(&with["parts"], "name", "L1");
        assert_close(
            "its rise",
            number(&part["temperature_k"]) - 298.15,
            30.0 * share * of_sine,
            0.01,
        );
        assert!(!warns(&with, "power_imbalance"));
    }
}

#[test]
fn a_core_needs_one_winding_of_a_netlist() {
    let lamp = winding("SIN(0 30 100k)", CORE);
    lamp.is_rejected(&["cores.part=V1"], &["not an inductor"]);
    lamp.is_rejected(&["cores.area=50 mm"], &["area"]);
    Lamp::ideal(&format!("efficiency = 1\n{}", CORE.replace("L1", "driver")))
        .is_rejected(&[], &["needs a winding's waveform"]);
}

#[test]
fn on_the_mains_each_switching_cycle_is_a_loop() {
    let cards = "Vm m 0 SIN(0 1 50)\nVs s 0 PULSE(-20 20 0 1n 1n 4.999u 10u)\nB1 a 0 V=v(m)*v(s)
R1 a b 2\nL1 b 0 1m";
    let life = Lamp::netlist(cards, CORE).life(&[]);
    // The mean of |sin|^2.75 is 0.44011.
    let expected = 0.44011 * 0.9207 * 2e-6 * 3.0 * 1e5_f64.powf(1.46) * 0.1_f64.powf(2.75);
    assert_close("loss", number(&row(&life["parts"], "name", "L1")["power_w"]), expected, 0.01);
}

#[test]
fn a_lot_feels_a_tolerance_on_the_material() {
    let wear = "[[ageing]]\npart = \"L1\"\nlaw = \"life_curve\"
temperature = [\"25 degC\", \"45 degC\"]\nlife = [\"80000 h\", \"20000 h\"]
[[tolerances]]\nkey = \"cores.L1.k\"\ndeviation = \"20 %\"";
    let lamp = winding("SIN(0 31.4159 100k)", &format!("{CORE}\n{wear}"));
    let settings = lamp.arguments("montecarlo", &["simulation.horizon=80000 h"]);
    let lot = json(&[&settings[..], &["--samples", "500"]].concat());
    // Each 10 K halves the life, and the tenth percentile is 1.28 deviations hotter.
    let rise = 30.0 * 2e-6 * 3.0 * 1e5_f64.powf(1.46) * 0.1_f64.powf(2.75);
    let ratio = number(&lot["b50_h"]) / number(&lot["b10_h"]);
    assert_close("B50 over B10", ratio.log2(), 1.2816 * 0.2 * rise / 10.0, 0.1);
}
