use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

use crate::units::STEFAN_BOLTZMANN;

fn with_nodes(count: usize) -> Network {
    let mut network = Network::new(300.0);
    for id in 1..=count {
        network.add_node(Node { name: Some(format!("n{id}")), ..Node::default() });
    }
    network
}

/// A random tree, so that every node has a path, and as many links again.
fn random_network(random: &mut ChaCha8Rng, count: usize, radiating: bool) -> Solver {
    let mut network = with_nodes(count);
    for id in (1..=count).chain(1..=count) {
        let size = 10_f64.powf(random.random_range(-2.0..1.0));
        let radiates = radiating && random.random_bool(0.3);
        let law = if radiates {
            Law::Radiation { emissivity: 0.2, area: size }
        } else {
            Law::Conductance(size)
        };
        network.connect("", (id, random.random_range(0..id)), law, None);
    }
    Solver::new(Arc::new(network)).unwrap()
}

#[test]
fn heat_here_warms_there_as_heat_there_warms_here() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for count in [2, 5, 20, 47, 48, 300] {
        let solver = random_network(&mut random, count, false);
        let rise = |heated: NodeId, read: NodeId| {
            let mut solver = solver.clone();
            solver.set_heat(Place::Node(heated), 1.0);
            solver.solve().unwrap();
            solver.temperature(Place::Node(read)) - 300.0
        };
        for _ in 0..10 {
            let (a, b) = (random.random_range(1..=count), random.random_range(1..=count));
            assert!((rise(a, b) - rise(b, a)).abs() < 1e-9);
        }
    }
}

#[test]
fn every_node_of_a_random_nonlinear_network_balances() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for count in [1, 3, 10, 40, 200].repeat(5) {
        let mut solver = random_network(&mut random, count, true);
        let mut gained: Vec<f64> = (0..=count).map(|_| random.random_range(0.0..5.0)).collect();
        (0..=count).for_each(|id| solver.set_heat(Place::Node(id), gained[id]));
        solver.solve().unwrap();
        assert!((solver.heat_out() / solver.heat_in() - 1.0).abs() < 1e-6);
        for link in &solver.network.links {
            gained[link.from] -= solver.flow(link);
            gained[link.to] += solver.flow(link);
        }
        assert!(gained[1..].iter().all(|watts| watts.abs() < 1e-4), "{gained:?}");
    }
}

#[test]
fn a_near_short_beside_a_near_insulator_loses_no_digits() {
    let mut network = with_nodes(2);
    network.connect("", (1, 2), Law::Conductance(1e15), None);
    let insulator = network.connect("", (2, AMBIENT), Law::Conductance(1e-3), None);
    let mut solver = Solver::new(Arc::new(network)).unwrap();
    solver.set_heat(Place::Node(1), 0.05);
    for (factor, expected) in [(1.0, 350.0), (2.0, 400.0)] {
        solver.scale_resistance(insulator, factor);
        solver.solve().unwrap();
        assert!((solver.temperature(Place::Node(1)) - expected).abs() < 1e-10);
    }
}

#[test]
fn radiation_alone_follows_the_fourth_power_from_any_start() {
    let mut network = with_nodes(1);
    network.connect("", (1, AMBIENT), Law::Radiation { emissivity: 0.5, area: 2e-4 }, None);
    let mut solver = Solver::new(Arc::new(network)).unwrap();
    for watts in [500.0, 0.001, 20.0] {
        solver.set_heat(Place::Node(1), watts);
        solver.solve().unwrap();
        let expected = (watts / (1e-4 * STEFAN_BOLTZMANN) + 300_f64.powi(4)).powf(0.25);
        assert!((solver.temperature(Place::Node(1)) - expected).abs() < 1e-6);
    }
    solver.set_heat(Place::Node(1), -1.0);
    assert!(solver.solve().unwrap_err().to_string().contains("`n1`"));
}

#[test]
fn an_island_is_named() {
    let mut network = with_nodes(3);
    network.connect("", (1, AMBIENT), Law::Conductance(1.0), None);
    network.connect("", (3, 2), Law::Conductance(1.0), None);
    let message = Solver::new(Arc::new(network)).unwrap_err().to_string();
    assert!(message.contains("`n2` has no path to a fixed temperature, nor has `n3`"), "{message}");
}
