//! What each number of a study is to a designer.

use serde::Serialize;

use super::Study;
use super::tolerance::describes_lamp;

/// What an input is to a designer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// A choice, such as a part's value, the drive current or a heat sink.
    Design,
    /// Where and how the lamp is used, such as the ambient.
    Condition,
    /// A property of a part as it is bought, such as a rate of decay or an activation energy.
    Law,
    /// The point at which a law is stated, such as the temperature `at` which its rate holds.
    Reference,
}

impl Role {
    /// Its name in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Design => "design",
            Self::Condition => "condition",
            Self::Law => "law",
            Self::Reference => "reference",
        }
    }
}

impl Study {
    /// `None` for a number that says how the lamp is simulated, sampled or judged: moving that
    /// does not make a lamp better.
    pub(crate) fn role_of(&self, key: &str) -> Option<Role> {
        const REFERENCES: [&str; 6] =
            ["at", "rated_frequency", "after", "rated_temperature", "rating_temperature", "tnom"];
        let parts: Vec<&str> = key.split('.').collect();
        let last = parts[parts.len() - 1].to_ascii_lowercase();
        let has_netlist = self.root().get("driver").is_some_and(|it| it.get("netlist").is_some());
        Some(match parts[..] {
            // A phase's share cannot move alone.
            ["end_of_life", ..] | ["reliability", "phases", .., "share"] => return None,
            ["reliability", "at" | "trial_survival"] | ["reliability", "cases", ..] => return None,
            [table, ..] if table != "reliability" && !describes_lamp(key) => return None,
            _ if key.contains(".valid_") => return None,
            // A netlist's own names may be any word.
            ["driver", "values", _] => Role::Design,
            // Ratings only judge a lamp, and a curve's first list says where it is stated.
            ["parts", ..] if last.starts_with("rated_") => return None,
            ["driver" | "ageing" | "cores", .., "load" | "temperature" | "frequency", _] => {
                Role::Reference
            }
            ["optics", .., "transmission" | "thermal_resistance"]
            | ["cores", .., "turns" | "area" | "volume"] => Role::Design,
            _ if REFERENCES.contains(&last.as_str()) => Role::Reference,
            _ if last.starts_with("at_") || last.starts_with("test_") || last == "edition" => {
                Role::Reference
            }
            // With a netlist these only say what its diodes stand for.
            ["leds", .., "series" | "parallel"] if has_netlist => Role::Reference,
            ["leds", .., "series" | "parallel" | "thermal_resistance"] => Role::Design,
            ["ambient" | "mission", ..] | ["driver", "supply_voltage" | "dimming"] => {
                Role::Condition
            }
            ["driver", "values", ..] => Role::Law,
            ["driver" | "parts" | "thermal", ..] | ["ageing", .., "rated_life"] => Role::Design,
            ["reliability", "parts", ..] => Role::Design,
            _ => Role::Law,
        })
    }
}
