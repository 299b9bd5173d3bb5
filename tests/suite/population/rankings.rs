//! What `sensitivity` ranks, and in which order.

use serde_json::Value;

use super::{FADED, HAZARD, arrhenius, lamp};
use crate::support::{Scratch, assert_close, json, number};

fn input<'a>(list: &'a Value, ending: &str) -> Option<&'a Value> {
    list.as_array().unwrap().iter().find(|input| input["key"].as_str().unwrap().ends_with(ending))
}

#[test]
fn with_hazards_it_ranks_b10_with_choices_first_and_reference_values_apart() {
    let scratch = Scratch::new();
    let ranking = json(&["sensitivity", &lamp(&scratch, HAZARD)]);
    let (inputs, b10) = (&ranking["inputs"], -0.9_f64.ln() / 2e-5);
    assert_eq!(ranking["measure"], "b10");
    assert_close("B10", number(&ranking["life_h"]), b10, 1e-4);
    assert_close("wear-out", number(&ranking["wear_out_life_h"]), FADED / 1e-5, 1e-3);
    assert_eq!(inputs[0]["key"], "ambient.temperature");
    assert_close(
        "warmer",
        number(&inputs[0]["life_raised_h"]),
        b10 / arrhenius(0.7, 310.15, 305.15),
        1e-3,
    );
    let rate = input(inputs, "driver.rate").expect("the hazard's rate");
    assert_close("faster", number(&rate["life_raised_h"]), b10 / 1.05, 1e-3);
    assert!(
        input(inputs, "driver.at").is_none()
            && input(&ranking["reference_inputs"], "driver.at").is_some()
    );
    let strong =
        inputs.as_array().unwrap().iter().filter(|it| number(&it["life_change"]).abs() > 2e-3);
    assert!(strong.map(|it| it["role"] == "law").is_sorted(), "{inputs}");
}

#[test]
fn a_step_with_no_solution_is_not_the_headline() {
    let scratch = Scratch::new();
    // A fourth LED takes the junction past 300 °C.
    let set = [
        "thermal.model.links.1.resistance=75 K/W",
        "leds.decay.activation_energy=0.1 eV",
        "leds.decay.at=250 degC",
    ];
    let study = lamp(&scratch, "");
    let ranking = json(&["sensitivity", &study, "--set", set[0], "--set", set[1], "--set", set[2]]);
    assert!(input(&ranking["inputs"], "leds.series").unwrap()["life_raised_h"].is_null());
    assert!(ranking["inputs"][0]["life_raised_h"].is_number());
    assert!(
        !ranking["summary"].as_str().unwrap().contains("leds.series"),
        "{}",
        ranking["summary"]
    );
}

#[test]
fn chance_has_its_share_of_the_variance() {
    let tables = "[[tolerances]]\nkey = 'leds.decay.rate'\ndistribution = 'lognormal'\ndeviation = 0.1\n\
        [reliability]\nlumen_spread = { law = 'proportional', deviation = 0.2 }";
    let scratch = Scratch::new();
    let ranking = json(&["sensitivity", &lamp(&scratch, tables), "--samples", "600"]);
    let chance = &ranking["indices"][0];
    assert_eq!(chance["key"], "chance");
    let exact = 1.0 - 0.01_f64.exp_m1() / 0.05_f64.exp_m1();
    assert!(
        (number(&chance["total"]) - exact).abs() < 1.5 * number(&chance["total_margin"]),
        "{chance}"
    );
}
