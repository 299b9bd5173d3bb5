//! The TOML file that a study includes to use a fit.

use std::fmt::Write;

use crate::input::document::{FORMAT, toml_text};
use crate::numerics::Covariance;
use crate::units::ZERO_CELSIUS;
use crate::units::number::exact;

/// The significant figures of a value: enough that rounding never shows in a life.
const FIGURES: usize = 7;

#[derive(Default)]
pub(crate) struct Block {
    text: String,
}

/// A number for a file, without the digits that are noise.
pub(crate) fn rounded(value: f64) -> String {
    exact(format!("{value:.*e}", FIGURES - 1).parse().unwrap_or(value))
}

fn with_unit(value: f64, unit: &str) -> String {
    if unit.is_empty() { rounded(value) } else { format!("\"{} {unit}\"", rounded(value)) }
}

impl Block {
    /// The file `name`, whose keys belong in the study's table `host`, such as `[[leds]]`, or
    /// at its top if that is empty.
    pub fn new(name: &str, origin: &str, host: &str) -> Self {
        let mut block = Self::default();
        block.comment(origin);
        let place =
            if host.is_empty() { "At the top of".to_owned() } else { format!("Under {host} in") };
        block.comment(&format!("{place} a study, write: include = [\"{name}\"]"));
        block.line("format", &FORMAT.to_string());
        block
    }

    pub fn comment(&mut self, text: &str) {
        let _ = writeln!(self.text, "# {}", text.replace(char::is_control, " "));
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

    /// Writes a fit's covariance as an `uncertainties` table of the table `holder`, which is
    /// empty for the block's own. Each row of the covariance has its key from there and its unit,
    /// or `None` to leave it out. `name` says what was measured.
    pub fn uncertainties(
        &mut self,
        holder: &str,
        name: &str,
        keys: &[Option<(impl AsRef<str>, &str)>],
        covariance: &Covariance,
    ) {
        let known = keys.iter().enumerate().filter_map(|(row, key)| Some((row, key.as_ref()?)));
        let known: Vec<_> =
            known.filter(|(row, _)| covariance.deviation(*row).is_normal()).collect();
        if known.is_empty() || covariance.degrees_of_freedom < 1.0 {
            return;
        }
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let deviation =
            |&(row, (_, unit)): &(usize, &(_, &str))| match covariance.is_logarithmic[row] {
                true => with_unit(100.0 * covariance.deviation(row), "%"),
                false => with_unit(covariance.deviation(row), unit),
            };
        self.table(&format!("[{holder}{}uncertainties]", if holder.is_empty() { "" } else { "." }));
        self.line("name", &toml_text(name));
        self.line(
            "key",
            &list(known.iter().map(|(_, (key, _))| toml_text(key.as_ref())).collect()),
        );
        self.line("deviation", &list(known.iter().map(deviation).collect()));
        if known.len() > 1 {
            // A diode's values are correlated to within 1e-5 of one, and the rest is what counts.
            let cell = |row: usize, column: usize| {
                exact(
                    (1e12 * covariance.correlation(row.min(column), row.max(column))).round()
                        / 1e12,
                )
            };
            let row =
                |&(row, _): &(usize, _)| list(known.iter().map(|each| cell(row, each.0)).collect());
            let rows: Vec<String> = known.iter().map(row).collect();
            self.line("correlation", &format!("[\n    {},\n]", rows.join(",\n    ")));
        }
        if covariance.degrees_of_freedom.is_finite() {
            self.number(
                "degrees_of_freedom",
                (10.0 * covariance.degrees_of_freedom).round() / 10.0,
                "",
            );
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

fn celsius(kelvin: f64) -> String {
    with_unit((1e4 * (kelvin - ZERO_CELSIUS)).round() / 1e4 + 0.0, "degC")
}
