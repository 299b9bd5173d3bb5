//! `thermal reduce`: the file that it writes, against the model that it came from.

use super::{assert_near, celsius, thermal};
use crate::support::{Scratch, number};

#[test]
fn the_reduced_bulb_is_within_two_percent_of_the_meshed_one() {
    let (scratch, bulb) = (Scratch::new(), "thermal_models/a60_bulb.toml");
    let small = scratch.path("small.toml");
    let result = thermal(&["reduce", bulb, "--export", &small]);
    assert!(number(&result["max_error_fraction"]) < 0.02);
    assert!(number(&result["warm_up_error_fraction"]) < 0.05);
    assert!(result["nodes"].as_array().unwrap().len() < 10);
    for (junction, driver, ambient) in [(4.0, 0.8, 25.0), (1.5, 1.0, 12.0), (5.5, 0.3, 38.0)] {
        let loads = [
            format!("--heat=junction={junction}W"),
            format!("--heat=driver={driver}W"),
            format!("--ambient={ambient}degC"),
        ];
        let [full, reduced] =
            [bulb, &small].map(|model| thermal(&["solve", model, &loads[0], &loads[1], &loads[2]]));
        for node in ["junction", "driver"] {
            let expected = celsius(&full, node);
            assert_near(node, celsius(&reduced, node), expected, 0.02 * (expected - ambient));
        }
    }
}

#[test]
fn a_linear_network_reduces_exactly_and_can_be_written_as_spice() {
    let mut netlist = String::from("* ladder\nI1 0 n0 2\nI2 0 n60 1\nV1 amb 0 25\nV2 n100 0 40\n");
    for node in 0..100 {
        netlist += &format!("Ra{node} n{node} n{} 0.1\nRb{node} n{node} amb 500\n", node + 1);
    }
    let scratch = Scratch::new();
    let (large, small) = (scratch.write("large.cir", netlist), scratch.path("small.cir"));
    assert!(number(&thermal(&["reduce", &large, "--export", &small])["max_error_fraction"]) < 1e-6);
    let [full, reduced] =
        [&large, &small].map(|model| thermal(&["solve", model, "--heat", "n60=9 W"]));
    assert_near("n0", celsius(&reduced, "n0"), celsius(&full, "n0"), 1e-4);
}
