//! `fit led` on bench tables and datasheet points.

use std::process::Command;

use super::{SYNTHETIC_LED, assert_covers, parameter, warns};
use crate::support::{Scratch, assert_close, json, number};

/// The LED of `data/README.md`, without noise: volts and lumens at mA and °C.
pub(super) fn truth(milliamperes: f64, celsius: f64) -> (f64, f64) {
    let (amperes, kelvin) = (milliamperes / 1000.0, celsius + 273.15);
    let (slope, ratio) = (3.5 * 8.617_333_262e-5 * kelvin, kelvin / 300.15);
    let saturation = 2e-13 * ratio.powf(3.0 / 3.5) * ((ratio - 1.0) * 3.15 / slope).exp();
    let volts = slope * (amperes / saturation).ln_1p() + 0.72 * amperes;
    let efficacy = 170.0 * amperes / (0.004 + amperes + 0.9 * amperes * amperes);
    (volts, efficacy * (1.0 - 0.0018 * (celsius - 25.0)) * amperes * volts)
}

#[test]
fn the_synthetic_bench_gives_back_its_led() {
    let result = json(&["fit", "led", SYNTHETIC_LED]);
    assert_eq!(result["voltage_law"], "diode");
    for (model, name, truth) in [
        ("diode", "emission", 3.5),
        ("diode", "resistance", 0.72),
        ("diode", "band_gap", 3.15),
        ("droop", "eta0", 170.0),
        ("droop", "c", 0.9),
        ("thermal_droop", "coefficient", -0.0018),
        ("light", "radiant_power", 3.2e-3),
    ] {
        assert_covers(parameter(&result, model, name), truth);
    }
}

#[test]
fn every_layout_gives_the_same_led() {
    let each = |row: &dyn Fn(f64, f64, f64, f64) -> String, celsius: &[f64]| -> String {
        let grid = celsius.iter().flat_map(|&t| [50.0, 150.0, 350.0, 700.0].map(|i| (i, t)));
        grid.map(|(i, t)| row(i, t, truth(i, t).0, truth(i, t).1) + "\n").collect()
    };
    let all = |row: &dyn Fn(f64, f64, f64, f64) -> String| each(row, &[25.0, 85.0]);
    let cold = |row: &dyn Fn(f64, f64, f64, f64) -> String| each(row, &[25.0]);
    let side_by_side =
        cold(&|i, _, v, f| format!("{i},{v},{f},{},{}", truth(i, 85.0).0, truth(i, 85.0).1));
    let (hot_volts, hot_flux) = truth(350.0, 85.0);
    let tables = [
        format!("I,T,V,Flux\n0,25,0,0\n{}", all(&|i, t, v, f| format!("{i},{t},{v},{f}"))),
        format!(
            "If（mA）;Tj [°F];Vf [mV];Efficacy [lm/W];Pel [W]\n{}",
            all(&|i, t, v, f| format!(
                "{i};{};{};{};1",
                1.8 * t + 32.0,
                1e3 * v,
                1e3 * f / (i * v)
            )
            .replace('.', ","))
        ),
        format!("If (mA),Vf 25C,Flux 25C (lm),Vf 85C,Flux 85C (lm)\n{side_by_side}"),
        format!(",25 °C,,85 °C\nIf (mA),Vf (V),Flux (lm),Vf (V),Flux (lm)\n{side_by_side}"),
        format!(
            "Tj = 25 °C\nIf (mA),Vf (V)\n{}\nIf (mA),Flux (lm)\n{}\nIf = 350 mA\nTj (°C),Vf (V),Flux (lm)\n85,{hot_volts},{hot_flux}\n",
            cold(&|i, _, v, _| format!("{i},{v}")),
            cold(&|i, _, _, f| format!("{i},{f}"))
        ),
    ];
    let scratch = Scratch::new();
    for table in tables {
        let result = json(&["fit", "led", &scratch.write("led.csv", &table)]);
        for (model, name, truth) in [
            ("diode", "band_gap", 3.15),
            ("droop", "eta0", 170.0),
            ("thermal_droop", "coefficient", -0.0018),
        ] {
            assert_close(&table, number(&parameter(&result, model, name)["value"]), truth, 1e-5);
        }
    }
}

#[test]
fn a_junction_that_only_warms_with_the_current_shows_nothing_of_heat() {
    let table =
        "current_ma,tj_c,voltage_v,flux_lm\n350,40,2.77,120\n700,55,3.06,210\n1000,68,3.27,270\n";
    let result = json(&["fit", "led", &Scratch::new().write("led.csv", table)]);
    assert!(warns(&result, "typical 2 mV/K") && warns(&result, "no thermal droop"));
}

#[test]
#[ignore = "needs ngspice"]
fn ngspice_gives_the_true_voltage_from_the_card() {
    let card = json(&["fit", "led", SYNTHETIC_LED])["spice_card"].as_str().unwrap().to_owned();
    let netlist = format!(
        "card\nI1 0 a 0.35\nD1 a 0 LED\n{card}.temp 85\n.control\nop\nprint v(a)\n.endc\n.end\n"
    );
    let scratch = Scratch::new();
    let output = Command::new("ngspice").args(["-b", &scratch.write("card.cir", netlist)]).output();
    let printed = String::from_utf8(output.expect("ngspice is installed").stdout).unwrap();
    let volts = printed.lines().find_map(|line| line.strip_prefix("v(a) = ")?.trim().parse().ok());
    assert_close("Vf", volts.expect("a voltage"), truth(350.0, 85.0).0, 1e-3);
}
