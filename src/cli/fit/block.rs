//! The TOML file that a study includes to use a fit.

use std::fmt::Write;

use crate::input::document::FORMAT;
use crate::report::{Report, printable};
use crate::units::ZERO_CELSIUS;
use crate::units::number::exact;

/// The significant figures of a value: enough that rounding never shows in a life.
const FIGURES: usize = 7;

pub(in crate::cli) struct Block {
    name: &'static str,
    text: String,
}

/// A number for a file, without the digits that are noise.
pub(super) fn rounded(value: f64) -> String {
    exact(format!("{value:.*e}", FIGURES - 1).parse().unwrap_or(value))
}

fn with_unit(value: f64, unit: &str) -> String {
    if unit.is_empty() { rounded(value) } else { format!("\"{} {unit}\"", rounded(value)) }
}

impl Block {
    /// The file `name`, whose keys belong in the study's table `host`, such as `[[leds]]`.
    pub fn new(name: &'static str, origin: &str, host: &str) -> Self {
        let mut block = Self { name, text: String::new() };
        block.comment(origin);
        block.comment(&format!("Under {host} in a study, write: include = [\"{name}\"]"));
        block.line("format", &FORMAT.to_string());
        block
    }

    pub fn comment(&mut self, text: &str) {
        let _ = writeln!(self.text, "# {}", printable(text).replace('\n', " "));
    }

    pub fn table(&mut self, name: &str) {
        let _ = writeln!(self.text, "\n[{name}]");
    }

    fn line(&mut self, key: &str, value: &str) {
        let _ = writeln!(self.text, "{key} = {value}");
    }

    pub fn text(&mut self, key: &str, value: &str) {
        self.line(key, &toml::Value::from(value).to_string());
    }

    /// `value` is in `unit`, which is empty for a pure number.
    pub fn number(&mut self, key: &str, value: f64, unit: &str) {
        self.line(key, &with_unit(value, unit));
    }

    pub fn temperature(&mut self, key: &str, kelvin: f64) {
        self.line(key, &celsius(kelvin));
    }

    /// The range of the conditions that a law was fitted to, in kelvin and amperes.
    pub fn valid(&mut self, temperatures: &[f64], currents: &[f64]) {
        let mut range = |key: &str, values: &[f64], show: fn(f64) -> String| {
            let ends =
                [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).map(show));
            if let [Some(low), Some(high)] = ends {
                self.line(key, &format!("[{low}, {high}]"));
            }
        };
        range("valid_temperature", temperatures, celsius);
        range("valid_current", currents, |amperes| with_unit(1000.0 * amperes, "mA"));
    }

    /// Shows the block, puts it in the JSON under `key`, and saves it with `--out`.
    pub fn add_to(self, report: &mut Report, key: &str) {
        report.listing(format!("For a study: {} (saved by --out)", self.name), &self.text);
        report.json(key, self.text.as_str());
        report.file(self.name, self.text);
    }
}

fn celsius(kelvin: f64) -> String {
    with_unit((1e4 * (kelvin - ZERO_CELSIUS)).round() / 1e4 + 0.0, "degC")
}
