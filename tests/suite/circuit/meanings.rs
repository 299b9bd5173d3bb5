//! Each simulator's own meaning where they differ, and a warning where the netlist does not say.

use serde_json::Value;

use super::{assert_entries, case, codes, simulate, warnings};
use crate::support::{Scratch, command, json, number};

#[track_caller]
fn titled(title: &str, cards: &str) -> Value {
    let scratch = Scratch::new();
    json(&["circuit", &scratch.write("test.cir", format!("{title}\n{cards}\n"))])
}

#[test]
fn each_case_has_its_answer() {
    let cases: [(&str, &[(&str, f64)]); 10] = [
        ("meas_targ_at_end.cir", &[("m", 1.0)]),
        ("meas_blocks_run.cir", &[("ip", 1.1), ("t1", 17e-3 / 12.0)]),
        ("floating_gate_drive.net", &[("out", 6.0)]),
        ("ic_inductor.net", &[("i0", 0.3), ("i1", 0.1736)]),
        ("xor_precedence.net", &[("y", 1.0)]),
        ("meas_tstart.net", &[("early", 4.5), ("late", 7.0), ("when7", 3e-3)]),
        ("pulse_overlong.net", &[("period", 12e-6), ("duty", 2.0 / 3.0), ("after", 0.0)]),
        ("subckt_default.net", &[("v", 4.0)]),
        ("powers.net", &[("frac", 0.0), ("chain", 512.0)]),
        ("meas_degrees.net", &[("c", 0.5), ("a", 45.0)]),
    ];
    let ngspice = [("both", 1.0), ("none", 0.0), ("rest", -1.0), ("cube", 8.0), ("node00", -5e-4)];
    for (name, expected) in cases.into_iter().chain([("ngspice_logic.cir", &ngspice[..])]) {
        let result = case(name, &[]);
        for &(measurement, value) in expected {
            let got = number(&result["measurements"][measurement]);
            assert!(
                (got - value).abs() <= 2e-3 * value.abs() + 1e-12,
                "{name}: {measurement} {got}"
            );
        }
    }
    assert_entries(&case("pspice_vt.cir", &[])["voltage_v"], &[("a", 0.025865)], 1e-4);
    assert_entries(&case("tran_in_control.cir", &[])["power_w"], &[("r1", 1.0)], 1e-9);
    assert_eq!(codes(&case("pulse_overlong.net", &[])), ["pulse_overlong"; 2]);
}

#[test]
fn a_difference_takes_the_dialects_meaning_or_is_named() {
    // The cards, then v(y) in LTspice, in ngspice, and where the dialect is unknown.
    let cases = [
        ("B1 y 0 V=1 + (v(n) && 1)", [1.0, 2.0, 1.0]),
        ("B1 y 0 V=1 + !v(n)", [2.0, 1.0, 2.0]),
        ("B1 y 0 V=v(n)**3", [-8.0, 8.0, -8.0]),
        ("B1 y 0 V=1 + (2*v(n))**0.5", [1.0, 3.0, 3.0]),
        ("B1 y 0 V=pwr(v(n), 3)", [8.0, -8.0, -8.0]),
        ("B1 y 0 V=2**3**2", [512.0, 64.0, 64.0]),
        ("B1 y 0 V=1 + (v(n)<0 || v(n)>0 && v(n)>1)", [1.0, 2.0, 2.0]),
        ("B1 y 0 V=1 + (2^(-v(n)))", [1.0, 5.0, 5.0]),
        ("I1 0 y 1\nR1 y 00 1\nR2 00 0 1", [1.0, 2.0, 1.0]),
        ("I1 0 y 1\nX1 y s\n.subckt s p r=4\n.param r=9\nR1 p 0 {r}\n.ends", [4.0, 9.0, 9.0]),
    ];
    for (cards, expected) in cases {
        for (title, value) in ["LTspice lamp", "A lamp for ngspice", "A lamp"].iter().zip(expected)
        {
            let result = titled(title, &format!("Vn n 0 -2\n{cards}\n.op"));
            let got = number(&result["voltage_v"]["y"]);
            assert!((got - value).abs() < 1e-9, "{title}: {cards} gives {got}");
            assert_eq!(codes(&result).contains(&"dialects_differ"), *title == "A lamp", "{cards}");
        }
    }
}

#[test]
fn what_all_simulators_agree_on_needs_no_warning() {
    let cards =
        "Vn n 0 -2\n.param a=3\nB1 y 0 V=v(n)**2 + a**1.5 + abs(v(n))**3 + (v(n)<0 && v(n)>-5)";
    assert_eq!(warnings(&simulate(&format!("{cards}\n.op"), &[])), [""; 0]);
}

#[test]
fn ltspices_further_functions_and_scale_factors_are_read() {
    let cards = "Vn n 0 -8\n.function half(x) {x/2}\nB1 a 0 V=cbrt(v(n)) + square(half(v(n)))\n\
        B2 b 0 V=uplim(-v(n), 5, 1) + dnlim(v(n), -20, 1) + uplim(5, 5, 2)\n\
        B3 c 0 V=xor(v(n)<0, 0) + select(2, 10, 20, 30)\n\
        V4 d 0 PWL time_scale_factor=2 value_scale_factor=3 (0 0 1m 1)\n.tran 2m\n\
        .meas a FIND v(a) AT 1m\n.meas b FIND v(b) AT 1m\n.meas c FIND v(c) AT 1m\n.meas d FIND v(d) AT 1m";
    let expected = [("a", 14.0), ("b", 1.5), ("c", 31.0), ("d", 1.5)];
    assert_entries(&simulate(cards, &[])["measurements"], &expected, 1e-6);
}

#[test]
fn a_measurement_that_cannot_be_read_stops_nothing() {
    let cards = "V1 a 0 2\nR1 a 0 1\n.tran 1m\n.meas lost AVG v(b)\n.meas odd MEDIAN v(a)\n\
        .meas rests PARAM 2*lost\n.meas good AVG v(a)";
    let result = simulate(cards, &[]);
    assert_entries(&result["measurements"], &[("good", 2.0)], 1e-9);
    for name in ["lost", "odd", "rests"] {
        assert!(result["measurements"][name].is_null(), "{result}");
        assert!(warnings(&result).iter().any(|warning| warning.starts_with(name)), "{result}");
    }
}

#[test]
fn windows_that_only_fit_when_counted_from_zero_are_taken_so() {
    let cards = "V1 o 0 PWL(0 0 10m 10)\nR1 o 0 1\n.tran 0 10m 8m\n.meas v AVG v(o) FROM 9m TO 10m";
    let result = titled("* a.asc", cards);
    assert_entries(&result["measurements"], &[("v", 9.5)], 1e-6);
    assert_eq!(codes(&result), ["dialects_differ"]);
}

#[test]
fn a_control_block_counts_up_to_its_first_change_of_the_circuit() {
    let cards = "V1 a 0 2\nR1 a 0 1\n.control\ntran 1u 1m\nmeas tran first AVG v(a)\n\
        alter V1 3\ntran 1u 1m\nmeas tran second AVG v(a)\n.endc";
    assert_eq!(simulate(cards, &[])["measurements"], serde_json::json!({ "first": 2.0 }));
}

#[test]
fn libraries_are_found_in_a_moved_project_and_where_ltspice_keeps_them() {
    let scratch = Scratch::new();
    scratch.write("lamp/_models/load.txt", ".subckt load p\nR1 p 0 2\n.END load\n");
    scratch.write("local/LTspice/lib/cmp/standard.dio", ".model drop D(Vfwd=1 Ron=1)\n");
    let netlist = scratch.write(
        "lamp/white/sim/lamp.net",
        "Title\n.include \"C:/AE/lamp/_models/load.txt\"\n.lib standard.dio\n\
         I1 0 a 1\nD1 a b drop\nX1 b load\n.op",
    );
    let mut run = command(&["circuit", &netlist, "--json"]);
    let output = run.env("LOCALAPPDATA", scratch.path("local")).output().expect("it starts");
    let result: Value = serde_json::from_slice(&output.stdout).expect("a result");
    assert_entries(&result["voltage_v"], &[("a", 4.0)], 1e-6);
}

#[test]
fn a_models_open_pins_and_loose_nodes_are_no_fault() {
    let cards = "V1 a 0 1\nX1 a NC_01 y model\n.subckt model in sync out\n\
        B1 out 0 V=2*v(in) + v(sync)\nC1 loose 0 1n\nR1 in spare 1k\n.ends\n.op";
    let result = simulate(cards, &[]);
    assert_entries(&result["voltage_v"], &[("y", 2.0)], 1e-9);
    assert_eq!(warnings(&result), [""; 0]);
}
