//! Kirchhoff's laws and the balance of energy, on seeded random circuits.

use std::fmt::Write;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{measured, solve};
use crate::support::{json, number};

const NODES: usize = 6;

/// A clocked network, and the name and two nodes of each of its parts.
fn random_circuit(seed: u64) -> (String, Vec<(String, usize, usize)>) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut cards = "Vg g 0 PULSE(0 1 0 10n 10n 4u 10u)\n.model S SW(Vt=0.5 Ron=0.5 Roff=1Meg)\n.model D D(Is=1n N=1.5 Rs=0.1 Cjo=20p)\nV1 1 0 12\n".to_owned();
    let mut parts = vec![("v1".to_owned(), 1, 0)];
    for index in 2..NODES + 10 {
        // A tree of resistors first, so that every node has a path to ground.
        let (kind, first) = match index {
            ..NODES => ('r', index),
            NODES => ('s', random.random_range(2..NODES)),
            _ => (
                ['r', 'c', 'c', 'l', 'd', 's'][random.random_range(0..6)],
                random.random_range(2..NODES),
            ),
        };
        let second = random.random_range(0..first);
        let decades = 10_f64.powf(random.random_range(0.0..2.5));
        let value = match kind {
            'r' => format!("{}", 3.0 * decades),
            'c' => format!("{}", 3e-9 * decades),
            'l' => format!("{} Rser=2", 3e-6 * decades),
            'd' => "D".into(),
            _ => "g 0 S".into(),
        };
        writeln!(cards, "{kind}{index} {first} {second} {value}").unwrap();
        parts.push((format!("{kind}{index}"), first, second));
    }
    (cards, parts)
}

#[test]
fn currents_and_powers_balance_and_the_steady_state_is_where_a_transient_ends() {
    for seed in 0..30 {
        let (mut cards, parts) = random_circuit(seed);
        cards += ".tran 0 4m uic\n.meas tran supply AVG i(V1) from=3.9m to=4m\n.meas tran size RMS i(V1) from=3.9m to=4m\n";
        for node in 1..NODES {
            let terms = parts.iter().map(|(name, from, to)| {
                format!("+({})*i({name})", i32::from(*from == node) - i32::from(*to == node))
            });
            writeln!(
                cards,
                ".meas tran sum{node} RMS 0{} from=3.9m to=4m",
                terms.collect::<String>()
            )
            .unwrap();
        }
        let (steady, transient) = (solve(&cards, &["--steady"]), solve(&cards, &[]));
        let size = measured(&steady, "size") + 1e-6;
        for (node, result) in (1..NODES).flat_map(|node| [(node, &steady), (node, &transient)]) {
            let sum = measured(result, &format!("sum{node}"));
            assert!(sum < 1e-5 * size, "{sum} A is lost at node {node} of\n{cards}");
        }
        let power = |name: &str| number(&steady["power_w"][name]);
        let total: f64 = parts.iter().map(|part| power(&part.0)).sum();
        assert!(total.abs() < 1e-5 * 12.0 * size, "{total} W is lost in\n{cards}");
        for (name, ..) in &parts[1..] {
            let slack = 2e-3 * 12.0 * size;
            let most = if name.starts_with('c') { slack } else { f64::INFINITY };
            assert!(
                (-slack..most).contains(&power(name)),
                "{name} takes {} W in\n{cards}",
                power(name)
            );
        }
        let gap = measured(&steady, "supply") - measured(&transient, "supply");
        assert!(gap.abs() < 2e-3 * size, "the two analyses are {gap} A apart in\n{cards}");
    }
}

#[test]
fn each_loss_of_a_switching_converter_holds_when_the_tolerances_are_tightened() {
    for name in ["qr_buck", "two_channel", "vdmos_buck"] {
        let path = format!("netlists/{name}.cir");
        let [usual, tight] = ["1", "0.01"]
            .map(|scale| json(&["circuit", &path, "--steady", "--tolerance-scale", scale]));
        // What shooting may leave in the stores.
        let unsettled = 2e-4 * number(&tight["input_power_w"]);
        for (part, power) in tight["power_w"].as_object().unwrap() {
            let (usual, tight) = (number(&usual["power_w"][part]), number(power));
            assert!(
                (usual - tight).abs() < 0.01 * tight.abs() + unsettled,
                "{part} of {name}: {usual} W or {tight} W"
            );
        }
    }
}
