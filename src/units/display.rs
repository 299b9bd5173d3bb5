//! How a value in SI units is written for programs and shown to people.

use super::number::{fixed, prefix_for, rounded, significant};
use super::{HOUR, YEAR, ZERO_CELSIUS};

/// The kind of a value. Every value is handed over in SI units: seconds, kelvin, fractions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    /// A pure number.
    Number,
    /// A whole number, which JSON holds as an integer.
    Count,
    /// A fraction, shown as a percentage.
    Percent,
    /// Given in seconds; written and shown in hours.
    Life,
    /// Given in seconds; written and shown in years.
    Years,
    /// Given per second; written and shown per hour.
    PerHour,
    /// Given and written in kelvin; shown in °C.
    Temperature,
    /// A symbol that takes a prefix, as `A` does in `350 mA`.
    Si(&'static str),
    /// A symbol that takes none, such as `K/W`, `lm`, or `K` for a difference.
    Plain(&'static str),
}

/// The conversion from SI to the unit that a set of values is shown in.
#[derive(Debug, Clone)]
pub(crate) struct Shown {
    pub symbol: String,
    zero: f64,
    size: f64,
}

impl Shown {
    pub fn convert(&self, value: f64) -> f64 {
        (value - self.zero) / self.size
    }
}

impl Unit {
    /// The value as JSON and CSV hold it.
    pub fn stored(self, value: f64) -> f64 {
        match self {
            Self::Life => value / HOUR,
            Self::Years => value / YEAR,
            Self::PerHour => value * HOUR,
            _ => value,
        }
    }

    /// The value for people, with its unit: `23,000 h`, `85.3 °C`, `350 mA`.
    pub fn show(self, value: f64) -> String {
        self.show_to(value, self.digits())
    }

    /// As [`Unit::show`], to a chosen number of significant figures.
    pub fn show_to(self, value: f64, digits: usize) -> String {
        let shown = self.shown_near(value);
        let value = shown.convert(value);
        let number = match self {
            Self::Count => fixed(value, 0),
            Self::Life => significant(rounded(value, digits), digits),
            Self::Temperature if value.abs() < 1e6 => fixed(value, digits.saturating_sub(2)),
            // 99.97 % must not read as 100 %.
            Self::Percent if (99.0..100.0).contains(&value) => {
                significant(value, digits.max((3.0 - (100.0 - value).log10()).min(8.0) as usize))
            }
            _ => significant(value, digits),
        };
        if shown.symbol.is_empty() { number } else { format!("{number} {}", shown.symbol) }
    }

    /// The significant figures that are usually meaningful.
    pub(crate) fn digits(self) -> usize {
        match self {
            Self::Percent | Self::Life | Self::Years | Self::Temperature => 3,
            _ => 4,
        }
    }

    /// The unit for people, with the prefix that suits `typical`.
    pub(crate) fn shown_near(self, typical: f64) -> Shown {
        let (prefix, symbol, zero, size) = match self {
            Self::Number | Self::Count => ("", "", 0.0, 1.0),
            Self::Percent => ("", "%", 0.0, 0.01),
            Self::Life => ("", "h", 0.0, HOUR),
            Self::Years => ("", "years", 0.0, YEAR),
            Self::PerHour => ("", "/h", 0.0, 1.0 / HOUR),
            Self::Temperature => ("", "°C", ZERO_CELSIUS, 1.0),
            Self::Plain(symbol) => ("", symbol, 0.0, 1.0),
            // Nobody thinks in kiloseconds.
            Self::Si("s") if typical.abs() >= 3.0 * HOUR => ("", "h", 0.0, HOUR),
            Self::Si("s") if typical.abs() >= 1.0 => ("", "s", 0.0, 1.0),
            Self::Si(symbol) => {
                let (prefix, size) = prefix_for(typical);
                (prefix, symbol, 0.0, size)
            }
        };
        Shown { symbol: format!("{prefix}{symbol}"), zero, size }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_see_hours_celsius_percent_and_prefixes() {
        for (unit, value, shown) in [
            (Unit::Life, 22_979.3 * 3600.0, "23,000 h"),
            (Unit::Temperature, 358.45, "85.3 °C"),
            (Unit::Percent, 0.7, "70 %"),
            (Unit::Percent, 0.99972, "99.97 %"),
            (Unit::PerHour, 2.905649e-6 / 3600.0, "2.906e-6 /h"),
            (Unit::Si("A"), 0.35, "350 mA"),
            (Unit::Si("A"), 0.999_99, "1 A"),
            (Unit::Si("F"), 47e-6, "47 µF"),
            (Unit::Si("s"), 3600.0, "3,600 s"),
            (Unit::Si("s"), 86_400.0, "24 h"),
            (Unit::Si("W"), 0.0, "0 W"),
            (Unit::Si("A"), 7e-110, "7e-110 A"),
        ] {
            assert_eq!(unit.show(value), shown);
        }
    }
}
