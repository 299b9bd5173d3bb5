//! A table of a million readings through each command that fits one.

use std::fmt::Write;
use std::path::Path;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::harness::{Table, lampwear, peak_megabytes, time};

const ACTIVATION_EV: f64 = 0.4;

/// Synthetic: 2,500 units at each of four temperatures, read 100 times, losing light in random steps.
fn ageing_test() -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut table = "case_temperature_c,unit,hours,flux\n".to_owned();
    for celsius in [55.0, 85.0, 105.0, 120.0f64] {
        let heat = ACTIVATION_EV / 8.617_333e-5 * (1.0 / 358.15 - 1.0 / (celsius + 273.15));
        for unit in 0..2500 {
            let mut light = 1.0;
            for round in 0..100 {
                let _ = writeln!(table, "{celsius},U{unit},{},{light:.7}", 100 * round);
                light *= 1.0 - 5e-4 * heat.exp() * random.random_range(0.2..1.8);
            }
        }
    }
    table
}

/// Synthetic: a sweep of 1,000 currents at each of 1,000 temperatures.
fn led_sweep() -> String {
    let mut table = "current_ma,temperature_c,voltage_v,flux_lm\n".to_owned();
    for point in 0..1_000_000 {
        let (amperes, rise) =
            (0.02 + f64::from(point % 1000) / 1e3, f64::from(point / 1000) / 10.0);
        let volts = 2.7 + 0.09 * amperes.ln() + 0.7 * amperes - 0.002 * rise;
        let lumens = 170.0 / (1.0 + 0.9 * amperes) * (1.0 - 0.002 * rise) * amperes * volts;
        let _ = writeln!(table, "{:.0},{:.1},{volts:.4},{lumens:.3}", 1e3 * amperes, 25.0 + rise);
    }
    table
}

fn measure(table: &mut Table, command: &[&str], file: &Path) -> Value {
    let name = format!("`{}` on a million readings", command.join(" "));
    let mut command = lampwear(command);
    let timed = time(command.arg(file).arg("--json"));
    table.at_most(&format!("{name}, s"), timed.seconds, 5.0);
    table.at_most(&format!("{name}, MB"), peak_megabytes(&command), 500.0);
    timed.json()
}

fn percent_off(result: &Value, name: &str, truth: f64) -> f64 {
    let mut parameters = result["parameters"].as_array().into_iter().flatten();
    let value = parameters.find(|row| row["name"] == name).and_then(|row| row["value"].as_f64());
    100.0 * (value.expect("the parameter is fitted") / truth - 1.0).abs()
}

pub fn run(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let file = folder.path().join("readings.csv");
    std::fs::write(&file, ageing_test()).expect("room for the table");
    measure(table, &["lm80"], &file);
    let lumen = measure(table, &["fit", "lumen"], &file);
    let error = percent_off(&lumen, "activation_energy", ACTIVATION_EV);
    table.at_most("  its activation energy against the truth, %", error, 1.0);
    std::fs::write(&file, led_sweep()).expect("room for the table");
    let led = measure(table, &["fit", "led"], &file);
    table.at_most("  its droop against the truth, %", percent_off(&led, "c", 0.9), 1.0);
}
