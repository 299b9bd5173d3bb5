//! Counts of the solver's work, which catch a slowdown without a clock.

use crate::support::{json, number};

/// Another platform's `exp` rounds differently, which now and then adds or spares a cycle.
const LEEWAY: f64 = 0.15;

#[test]
fn the_work_of_each_steady_state_is_as_recorded() {
    let recorded = [
        ("buck_boost_dc", [260.0, 1625.0, 883.0]),
        ("qr_buck", [294.0, 2029.0, 1229.0]),
        ("two_channel", [640.0, 4096.0, 3194.0]),
        ("buck_boost_mains", [10523.0, 62339.0, 23148.0]),
    ];
    for (name, counts) in recorded {
        let work = &json(&["circuit", &format!("netlists/{name}.cir"), "--steady"])["work"];
        for (key, count) in ["steps", "newton_iterations", "factorisations"].into_iter().zip(counts)
        {
            let change = number(&work[key]) / count - 1.0;
            assert!(change.abs() < LEEWAY, "{name}: {key} was {count}, and now the work is {work}");
        }
    }
}
