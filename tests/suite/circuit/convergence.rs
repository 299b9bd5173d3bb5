//! Macro-models that a plain Newton iteration or a cold start does not solve.

use super::{assert_entries, case, simulate};
use crate::support::{Scratch, number, refused, root};

#[test]
fn op_amp_models_solve_in_every_analysis() {
    // The values are ngspice 39's.
    for (name, node, measurement, value) in [
        ("cold_start_opamp.cir", "out", "vo", 6.0),
        ("diode_large_bv_opamp.cir", "s", "vs", 0.24996),
    ] {
        for flags in [&[][..], &["--steady"]] {
            assert_entries(&case(name, flags)["measurements"], &[(measurement, value)], 2e-3);
        }
        let path = root().join("tests/cases/netlists").join(name);
        let text = std::fs::read_to_string(path).expect("the case");
        let cards = text.lines().skip(1).filter(|line| !line.starts_with(".tran"));
        let at_rest = format!(".op\n{}", cards.collect::<Vec<_>>().join("\n"));
        assert_entries(&simulate(&at_rest, &[])["voltage_v"], &[(node, value)], 2e-3);
    }
}

#[test]
fn a_source_that_divides_by_its_own_voltage_has_a_steady_state() {
    let result = case("ratio_in_source.cir", &["--steady"]);
    let parts = result["parts"].as_array().expect("parts");
    let led = parts.iter().find(|part| part["name"] == "D1").expect("the LED");
    assert_entries(led, &[("mean_voltage_v", 9.38298 / 3.0)], 1e-3);
}

#[test]
fn a_loop_of_sources_past_a_fold_comes_to_rest() {
    // Newton's method cycles between 0 and 1 on x³ − 2x + 2, whose only root is −1.76929.
    for source in ["B1 x 0 V=3*v(x) - v(x)*v(x)*v(x) - 2", "B1 x 0 I=v(x)*v(x)*v(x) - 3*v(x) + 2"] {
        let result = simulate(&format!("{source}\nR1 x 0 1\n.op"), &[]);
        assert_entries(&result["voltage_v"], &[("x", -1.76929)], 1e-4);
    }
}

#[test]
fn a_long_chain_of_gates_is_at_rest_beside_an_oscillator() {
    let gate = |n: usize| format!("B{n} n{} 0 V=if(v(n{n})>0.5, 1, 0)\n", n + 1);
    let chain: String = (0..60).map(gate).collect();
    let cards = format!("Bo o 0 V=if(v(c)>0.5, 0, 1)\nRo o c 1k\nCo c 0 1n\nV0 n0 0 1\n{chain}.op");
    assert_eq!(number(&simulate(&cards, &[])["voltage_v"]["n60"]), 1.0);
}

#[test]
fn a_model_with_no_solution_exits_3_and_is_named() {
    let scratch = Scratch::new();
    let cards = "Title\nX1 a bad\nR1 a 0 1\n.subckt bad p\nB1 p 0 V=v(p)*v(p) + 1\n.ends\n.op";
    refused(&["circuit", &scratch.write("bad.cir", cards)], 3, &["x1.b1"]);
}

#[test]
fn a_models_power_on_step_stays_on_in_the_steady_state() {
    let cards = "V1 a 0 PULSE(0 2 0 1u 1n 1k)\nR1 a 0 1\nV2 b 0 PULSE(0 2 0 1u 1n 1m)\nR2 b 0 1";
    let result = simulate(cards, &["--steady"]);
    assert_entries(&result["power_w"], &[("r1", 4.0)], 1e-9);
    assert_eq!(number(&result["power_w"]["r2"]), 0.0);
}

#[test]
fn a_switch_with_a_drop_feeds_its_first_node_from_its_second() {
    for flag in ["", "oneway"] {
        let cards = "V1 p 0 10\nS1 a p p 0 pass\nR1 a 0 3\n.op\n.model pass SW(Vt=1 Ron=1 Vser=2";
        let result = simulate(&format!("{cards} {flag})"), &[]);
        assert_entries(&result["voltage_v"], &[("a", 6.0)], 1e-6);
    }
}
