//! One population under every command: all causes together, its band, and calendar time.

mod agreement;
mod analyses;
mod bands;
mod calendar;
mod cases;
mod rankings;

use serde_json::Value;

use crate::support::{Scratch, json};

/// ln(1/0.7): the decay state at L70.
const FADED: f64 = 0.356_674_943_938_732_4;
/// The score below which 90 % of a normal distribution lies, and 97.5 %.
const NORMAL_90: f64 = 1.281_551_566;
const NORMAL_975: f64 = 1.959_963_985;

/// Its light is exp(−rate·t) whatever its temperature, and its driver is 7 K above the ambient.
const LAMP: &str = r#"
format = 1
ambient.temperature = "25 degC"
driver = { current = "350 mA", efficiency = "90 %" }

[thermal.model]
nodes = { junction = {}, driver = {} }
links = [
    { between = ["junction", "ambient"], resistance = "10 K/W" },
    { between = ["driver", "ambient"], resistance = "20 K/W" },
]

[[leds]]
series = 3
forward_voltage = { law = "linear", voltage = "3 V", resistance = "0 ohm" }
efficacy = { law = "constant", value = "0.01 lm/W" }
decay = { law = "exponential", rate = "1e-5 /h", activation_energy = "0 eV" }
"#;

/// Random failure of the driver, at 2e-5 /h in that lamp.
const HAZARD: &str = r#"
[[hazards]]
part = "driver"
law = "arrhenius"
rate = "2e-5 /h"
at = "32 degC"
activation_energy = "0.7 eV"
"#;

/// Writes the lamp with further tables, and gives its path.
fn lamp(scratch: &Scratch, more: &str) -> String {
    scratch.write("lamp.toml", format!("{LAMP}{more}"))
}

fn first_case(arguments: &[&str]) -> Value {
    json(&[&["reliability"], arguments].concat())["cases"][0].take()
}

fn has_warning(result: &Value, code: &str) -> bool {
    result["warnings"].as_array().expect("a list").iter().any(|warning| warning["code"] == code)
}

fn arrhenius(electron_volts: f64, temperature: f64, reference: f64) -> f64 {
    (electron_volts / 8.617_333_262e-5 * (1.0 / reference - 1.0 / temperature)).exp()
}

fn normal_below(score: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(-score / std::f64::consts::SQRT_2)
}

/// The age at which a falling `survival` is `left`, in hours.
fn age_at(survival: impl Fn(f64) -> f64, left: f64) -> f64 {
    let (mut early, mut late) = (0.0, 1e6);
    for _ in 0..50 {
        let middle = 0.5 * (early + late);
        *(if survival(middle) > left { &mut early } else { &mut late }) = middle;
    }
    late
}
