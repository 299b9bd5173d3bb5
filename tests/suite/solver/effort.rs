//! Counts of the solver's work, which catch a slowdown without a clock.

use crate::support::{json, number};

/// Another platform's `exp` rounds differently, which now and then adds or spares a cycle.
const LEEWAY: f64 = 0.15;

#[test]
fn the_work_of_each_steady_state_is_as_recorded() {
    let recorded = [
        ("buck_boost_dc", [218.0, 1102.0, 595.0]),
        ("qr_buck", [299.0, 2084.0, 1273.0]),
        ("two_channel", [331.0, 1863.0, 1687.0]),
        ("buck_boost_mains", [5417.0, 28189.0, 11768.0]),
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
