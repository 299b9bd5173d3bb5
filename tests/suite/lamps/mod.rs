//! The parts of real lamps, and the limits that they must meet.

mod capacitors;
mod compliance;
mod controllers;
mod cores;
mod datasheet_driver;
mod examples;
mod optics;
mod requirements;

use serde_json::Value;

use crate::support::{Scratch, json};

/// Ten LEDs of 3 V, whatever their current and temperature: 100 lm/W, of which 0.3 W/W is light.
const LEDS: &str = r#"
[[leds]]
series = 10
node = "board"
radiant_power = "3 mW/lm"
forward_voltage = { law = "linear", voltage = "3 V", resistance = "0 ohm" }
efficacy = { law = "constant", value = "100 lm/W" }
decay = { law = "exponential", rate = "1e-6 /h", activation_energy = "0 eV" }
"#;

/// Three nodes that do not warm each other.
const THERMAL: &str = r#"
[thermal.model]
nodes = { board = {}, cover = {}, driver = {} }
links = [
  { between = ["board", "ambient"], resistance = "2 K/W" },
  { between = ["cover", "ambient"], resistance = "20 K/W" },
  { between = ["driver", "ambient"], resistance = "10 K/W" },
]
"#;

/// The steady state of a netlist with these cards.
#[track_caller]
fn steady(cards: &str) -> Value {
    let folder = Scratch::new();
    json(&["circuit", &folder.write("lamp.cir", format!("lamp\n{cards}\n")), "--steady"])
}

/// A study in a folder of its own.
struct Lamp {
    _folder: Scratch,
    path: String,
}

impl Lamp {
    /// 30 W of LEDs on 1 A at 25 °C. `rest` goes on from within `[driver]`.
    fn ideal(rest: &str) -> Self {
        Self::new(Scratch::new(), &format!("current = \"1 A\"\n{rest}\n{LEDS}{THERMAL}"))
    }

    /// A netlist with `cards` beside an LED, whose driver's node stays at the ambient.
    fn netlist(cards: &str, rest: &str) -> Self {
        let folder = Scratch::new();
        let led = "Iled 0 led 0.1\nDled led 0 LED\n.model LED D(Is=2e-13 N=3.5 Rs=0.7 Eg=3.15)";
        folder.write("lamp.cir", format!("lamp\n{led}\n{cards}\n"));
        let leds = LEDS.replace("series = 10", "parts = [\"Dled\"]").replace("forward", "# ");
        let thermal = THERMAL.replace("10 K/W", "1e-6 K/W");
        Self::new(folder, &format!("netlist = \"lamp.cir\"\n{rest}\n{leds}{thermal}"))
    }

    fn new(folder: Scratch, rest: &str) -> Self {
        let text = format!("format = 1\n[ambient]\ntemperature = \"25 degC\"\n[driver]\n{rest}");
        Self { path: folder.write("lamp.toml", text), _folder: folder }
    }

    fn arguments<'a>(&'a self, command: &'a str, settings: &[&'a str]) -> Vec<&'a str> {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        [command, &self.path].into_iter().chain(settings).collect()
    }

    /// Its life under `run`.
    #[track_caller]
    fn life(&self, settings: &[&str]) -> Value {
        json(&self.arguments("run", settings))["scenarios"][0].take()
    }

    #[track_caller]
    fn is_rejected(&self, settings: &[&str], pieces: &[&str]) {
        crate::support::refused(&self.arguments("run", settings), 2, pieces);
    }
}

fn warns(life: &Value, code: &str) -> bool {
    life["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

/// The row of a list whose `key` has a value.
#[track_caller]
fn row<'a>(list: &'a Value, key: &str, value: &str) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|row| row[key] == value);
    found.unwrap_or_else(|| panic!("no {key} is {value} in {list}"))
}
