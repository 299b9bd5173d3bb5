//! Mission profiles.

mod averaging;
mod commands;
mod cycling;
mod files;
mod schedules;

use serde_json::Value;

use crate::life::{K, assert_warns};
use crate::support::{Scratch, number};

const STREET_LIGHT: &str = "studies/street_light.toml";

/// Its LEDs give next to no light, so their heat does not grow as they fade: at full level, the
/// junction and the driver are both [`RISE`] above the ambient at any age.
const SIMPLE: &str = r#"format = 1
ambient.temperature = "300 K"
driver = { current = "0.25 A", efficiency = "80 %" }
simulation.horizon = "1e7 h"

[thermal.model]
nodes = { junction = {}, driver = {} }
links = [
    { between = ["junction", "ambient"], resistance = "5 K/W" },
    { between = ["driver", "ambient"], resistance = "20 K/W" },
]

[[leds]]
series = 10
forward_voltage = { law = "linear", voltage = "4 V", resistance = "0 ohm" }
efficacy = { law = "constant", value = "1e-9 lm/W" }
decay = { law = "exponential", rate = "1e-5 /h", at = "350 K", activation_energy = "0.7 eV" }
"#;
const RISE: f64 = 50.0;

/// The decay of [`SIMPLE`], per hour.
fn decay(junction: f64) -> f64 {
    1e-5 * (-0.7 / K * (1.0 / junction - 1.0 / 350.0)).exp()
}

/// The hours to L70 at a mean rate of decay.
fn l70(rate: f64) -> f64 {
    -(0.7f64.ln()) / rate
}

/// The scenario of a run of the study at `path`, with `settings` for `--set`.
#[track_caller]
fn run_file(path: &str, settings: &[&str]) -> Value {
    crate::life::run_file(path, "both", settings)
}

/// Writes [`SIMPLE`] with a mission, which further tables may follow.
fn simple(scratch: &Scratch, mission: &str) -> String {
    scratch.write("lamp.toml", format!("{SIMPLE}\n[mission]\n{mission}\n"))
}

#[track_caller]
fn run_simple(mission: &str, settings: &[&str]) -> Value {
    run_file(&simple(&Scratch::new(), mission), settings)
}

#[track_caller]
fn of_mission(scenario: &Value, key: &str) -> f64 {
    number(&scenario["mission"][key])
}

/// A mechanism's rate per burning hour, when new.
#[track_caller]
fn rate(scenario: &Value, name: &str) -> f64 {
    let rates = scenario["mission"]["rates"].as_array().expect("a list of rates");
    number(&rates.iter().find(|row| row["name"] == name).expect("that mechanism")["rate_per_h"])
}

/// Synthetic weather: °C and percent in an hour of the year, with spells of a few days.
fn weather_at(hour: usize) -> (f64, f64) {
    let wave = |hours: f64| (std::f64::consts::TAU * hour as f64 / hours).cos();
    let celsius = 14.0 - 13.0 * wave(8760.0) - 5.0 * wave(24.0) + 4.0 * wave(131.0);
    ((10.0 * celsius).round() / 10.0, (65.0 + 22.0 * wave(24.0) + 12.0 * wave(77.0)).round())
}

/// That weather as the lines of an EPW file at 45° north. Its dates are not read.
fn epw(hours: usize) -> Vec<String> {
    let head = "LOCATION,Synthetic,-,-,-,0,45.0,15.0,1.0,0\nDESIGN CONDITIONS,0\n\
        TYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVING,No,0,0,0\n\
        COMMENTS 1,Synthetic\nCOMMENTS 2,\nDATA PERIODS,1,1,Data,Monday, 1/ 1,12/31";
    let row = |hour: usize| {
        let (celsius, percent) = weather_at(hour);
        format!("2001,1,1,{},0,?9?9,{celsius:.1},0.0,{percent},101325", hour % 24 + 1)
    };
    head.lines().map(String::from).chain((0..hours).map(row)).collect()
}
