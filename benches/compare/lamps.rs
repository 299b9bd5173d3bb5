//! The example lamps, each to its end of life: time and memory.

use crate::harness::{Table, lampwear, peak_megabytes, time};

const LAMPS: [(&str, &str); 6] = [
    ("linear_a19", "both"),
    ("psr_downlight", "both"),
    ("psr_downlight", "us120"),
    ("psr_downlight", "dimmer"),
    ("automotive_drl", "both"),
    ("datasheet_driver", "both"),
];

pub fn run(table: &mut Table) {
    for (name, scenario) in LAMPS {
        let study = format!("studies/{name}.toml");
        let mut life = lampwear(&["run", &study, "--scenario", scenario, "--json"]);
        let timed = time(&mut life);
        let hours = timed.json()["scenarios"][0]["life_h"].as_f64().unwrap_or(f64::NAN);
        table.at_least(&format!("{name}, {scenario}: its life, h"), hours, 1.0);
        table.at_most(&format!("{name}, {scenario}: time to get it, s"), timed.seconds, 5.0);
        table.at_most(
            &format!("{name}, {scenario}: peak memory, MB"),
            peak_megabytes(&life),
            200.0,
        );
    }
}
