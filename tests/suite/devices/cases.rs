//! The netlists of `tests/cases/devices`. Each says where its right answer comes from.

use super::assert_results;
use crate::support::{assert_close, json, number};

fn solve(name: &str) -> serde_json::Value {
    json(&["circuit", &format!("tests/cases/devices/{name}")])
}

macro_rules! cases {
    ($($name:ident . $extension:ident: $right:expr;)*) => {$(
        #[test]
        fn $name() {
            let result = solve(concat!(stringify!($name), ".", stringify!($extension)));
            assert_results(&result, &$right, 2e-3);
        }
    )*};
}

cases! {
    a_schmitt.cir: [("per", 2e-5 * 3_f64.ln())];
    a_srflop.cir: [("duty", 0.3)];
    b_rpar.cir: [("y", 1.0)];
    cap_catalogue.cir: [("a", 1.0)];
    delay_line.cir: [("td", 200e-9)];
    i_load.cir: [("a", 9.0)];
    i_tbl.cir: [("a", 2.5)];
    ideal_diode_hot.cir: [("vx", 0.608978)];
    jfet.cir: [("a", 4.0)];
    mos_level3.cir: [("d", 0.087412)];
    opto_c2.cir: [("c", 4.5)];
    switch_ilimit.cir: [("a", 0.5)];
    t_abs_noiseless.cir: [("a", 2.0)];
    vdmos_cgso.cir: [("a", 2.1136), ("b", 2.1136)];
    vdmos_pchan_last.cir: [("a", -2.1136)];
    vdmos_vj.net: [("cds", 1e-9 / 51_f64.sqrt())];
}

#[test]
fn ideal_diode_life() {
    let result = json(&["run", "tests/cases/devices/ideal_diode_life.toml"]);
    assert_close(
        "current",
        number(&result["scenarios"][0]["steps"][0]["led_current_a"]),
        0.3,
        5e-3,
    );
}

#[test]
fn zener_hot() {
    let result = solve("zener_hot.net");
    let steps = result["steps"].as_array().expect("steps");
    assert_eq!(steps.len(), 7);
    for step in steps {
        assert_close("vz", number(&step["measurements"]["vz"]), 6.2, 2e-3);
    }
}
