//! Sweeps, lots, sensitivity, design limits and requirements.

mod distributions;
mod limits;
mod lots;
mod netlists;
mod sensitivity;
pub mod shards;
mod sweeps;

use std::collections::HashMap;

use crate::support::Scratch;

const BULB: &str = "studies/sun2017_bulb.toml";

/// A lamp whose light is exp(−rate·t) exactly, whatever its temperature.
const PLAIN_LAMP: &str = r#"
format = 1
ambient.temperature = "25 degC"
driver = { current = "350 mA", efficiency = "90 %", node = "junction" }

[thermal.model]
nodes.junction = {}
links = [{ between = ["junction", "ambient"], resistance = "10 K/W" }]

[[leds]]
series = 3
forward_voltage = { law = "linear", voltage = "3 V", resistance = "0 ohm", coefficient = "0 mV/K" }
efficacy = { law = "constant", value = "100 lm/W" }
radiant_power = "3 mW/lm"
decay = { law = "exponential", rate = "1e-5 /h", activation_energy = "0 eV" }
"#;

/// Its life in hours: ln(1/0.7) over the rate.
const PLAIN_LIFE: f64 = 35_667.494_393_873_24;

const LOGNORMAL_RATE: &str = r#"
[[tolerances]]
key = "leds.decay.rate"
distribution = "lognormal"
deviation = "20 %"
"#;

/// Writes the plain lamp with further tables, and gives its path.
fn plain_lamp(scratch: &Scratch, more: &str) -> String {
    scratch.write("lamp.toml", format!("{PLAIN_LAMP}{more}"))
}

/// The numeric columns of a lot's `samples.csv`. An empty field is NaN.
fn sample_columns(folder: &str) -> HashMap<String, Vec<f64>> {
    let mut reader = csv::Reader::from_path(format!("{folder}/samples.csv")).expect("the samples");
    let names = reader.headers().expect("a header").clone();
    let mut columns: HashMap<_, Vec<_>> = HashMap::new();
    for row in reader.records() {
        for (name, field) in names.iter().zip(&row.expect("a row")) {
            columns.entry(name.to_owned()).or_default().push(field.parse().unwrap_or(f64::NAN));
        }
    }
    columns
}
