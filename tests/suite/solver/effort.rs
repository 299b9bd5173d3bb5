//! Counts of the solver's work, which catch a slowdown without a clock.

use crate::support::{json, number};

/// Another platform's `exp` rounds differently, which now and then adds or spares a cycle.
const LEEWAY: f64 = 0.15;

#[test]
fn the_work_of_each_steady_state_is_as_recorded() {
    let recorded = [
        ("buck_boost_dc", [208.0, 1188.0, 638.0]),
        ("qr_buck", [299.0, 2084.0, 1273.0]),
        ("two_channel", [440.0, 2595.0, 2255.0]),
        ("buck_boost_mains", [9644.0, 53885.0, 19702.0]),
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
