//! The unit symbols and prefixes that are understood, and their algebra.

use super::constants::{AVOGADRO, DAY, ELECTRON_VOLT, HOUR, YEAR, ZERO_CELSIUS};

/// Powers of the metre, kilogram, second, ampere, kelvin and lumen.
type Powers = [f64; 6];

/// A multiple of a product of base units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Scale {
    pub powers: Powers,
    pub factor: f64,
    /// Powers of ten are kept apart from `factor` so that 350 mA is exactly 0.35 A.
    pub decade: f64,
    /// Where the zero of a lone temperature unit lies, K.
    pub zero: f64,
}

impl Scale {
    pub const ONE: Self = Self::base([0.0; 6]);

    const fn base(powers: Powers) -> Self {
        Self { powers, factor: 1.0, decade: 0.0, zero: 0.0 }
    }

    pub const fn times(self, factor: f64) -> Self {
        Self { factor: self.factor * factor, ..self }
    }

    const fn shifted(self, decades: f64) -> Self {
        Self { decade: self.decade + decades, ..self }
    }

    /// This scale multiplied by `other` to the power `exponent`.
    pub fn with(self, other: Self, exponent: f64) -> Self {
        let alone = self == Self::ONE && exponent == 1.0;
        Self {
            powers: std::array::from_fn(|i| self.powers[i] + exponent * other.powers[i]),
            factor: self.factor * other.factor.powf(exponent),
            decade: self.decade + exponent * other.decade,
            zero: if alone { other.zero } else { 0.0 },
        }
    }
}

const METRE: Scale = Scale::base([1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
const SECOND: Scale = Scale::base([0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
const HERTZ: Scale = Scale::base([0.0, 0.0, -1.0, 0.0, 0.0, 0.0]);
const KELVIN: Scale = Scale::base([0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
const JOULE: Scale = Scale::base([2.0, 1.0, -2.0, 0.0, 0.0, 0.0]);
const CELSIUS: Scale = Scale { zero: ZERO_CELSIUS, ..KELVIN };
const FAHRENHEIT: Scale =
    Scale { zero: ZERO_CELSIUS - 32.0 * 5.0 / 9.0, ..KELVIN.times(5.0 / 9.0) };

/// Units that take no prefix.
const PLAIN: &[(&[&str], Scale)] = &[
    (&["degC", "°C", "C", "℃", "celsius"], CELSIUS),
    (&["degF", "°F", "℉", "fahrenheit"], FAHRENHEIT),
    (&["%", "percent", "%RH"], Scale::ONE.shifted(-2.0)),
    (&["ppm"], Scale::ONE.shifted(-6.0)),
    (&["cycle", "cycles"], Scale::ONE),
    (&["mol"], Scale::ONE.times(AVOGADRO)),
    (&["min", "mins", "minute", "minutes"], SECOND.times(60.0)),
    (&["d", "day", "days"], SECOND.times(DAY)),
    (&["week", "weeks"], SECOND.times(7.0 * DAY)),
    (&["y", "yr", "yrs", "year", "years"], SECOND.times(YEAR)),
    (&["FIT"], HERTZ.times(1.0 / HOUR).shifted(-9.0)),
    (&["in", "inch"], METRE.times(25.4).shifted(-3.0)),
    (&["mil"], METRE.times(25.4).shifted(-6.0)),
];

/// Units that take a prefix. Where case is ignored, the first match wins: hours before henries.
const PREFIXED: &[(&[&str], Scale)] = &[
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["h", "hr", "hrs", "hour", "hours"], SECOND.times(HOUR)),
    (&["m"], METRE),
    (&["g"], Scale::base([0.0, 1.0, 0.0, 0.0, 0.0, 0.0]).shifted(-3.0)),
    (&["A", "amp", "amps"], Scale::base([0.0, 0.0, 0.0, 1.0, 0.0, 0.0])),
    (&["K", "\u{212a}", "°K", "kelvin"], KELVIN),
    (&["lm", "lumen", "lumens"], Scale::base([0.0, 0.0, 0.0, 0.0, 0.0, 1.0])),
    (&["Hz"], HERTZ),
    (&["J"], JOULE),
    (&["eV"], JOULE.times(ELECTRON_VOLT)),
    (&["W", "watt", "watts"], Scale::base([2.0, 1.0, -3.0, 0.0, 0.0, 0.0])),
    (&["V", "volt", "volts"], Scale::base([2.0, 1.0, -3.0, -1.0, 0.0, 0.0])),
    (
        &["ohm", "ohms", "Ohm", "Ohms", "\u{3a9}", "\u{2126}"],
        Scale::base([2.0, 1.0, -3.0, -2.0, 0.0, 0.0]),
    ),
    (&["F"], Scale::base([-2.0, -1.0, 4.0, 2.0, 0.0, 0.0])),
    (&["H"], Scale::base([2.0, 1.0, -2.0, -2.0, 0.0, 0.0])),
    (&["Pa"], Scale::base([-1.0, 1.0, -2.0, 0.0, 0.0, 0.0])),
];

const PREFIXES: &[(char, f64)] = &[
    ('m', -3.0),
    ('k', 3.0),
    ('u', -6.0),
    ('\u{b5}', -6.0),
    ('\u{3bc}', -6.0),
    ('n', -9.0),
    ('p', -12.0),
    ('f', -15.0),
    ('c', -2.0),
    ('M', 6.0),
    ('G', 9.0),
];

/// Whether capital and small letters differ.
#[derive(Clone, Copy)]
pub(super) enum Case {
    Exact,
    Ignored,
}

impl Case {
    fn same(self, a: &str, b: &str) -> bool {
        match self {
            Self::Exact => a == b,
            Self::Ignored => a.eq_ignore_ascii_case(b),
        }
    }
}

/// The meaning of one symbol, with or without a prefix.
pub(super) fn look_up(symbol: &str, case: Case) -> Option<Scale> {
    let find = |table: &[(&[&str], Scale)], symbol: &str| {
        let row = table.iter().find(|(names, _)| names.iter().any(|name| case.same(name, symbol)));
        row.map(|&(_, scale)| scale)
    };
    find(PREFIXED, symbol).or_else(|| find(PLAIN, symbol)).or_else(|| {
        let (first, rest) = symbol.split_at(symbol.chars().next()?.len_utf8());
        let (_, decades) = PREFIXES
            .iter()
            .find(|(prefix, _)| case.same(prefix.encode_utf8(&mut [0; 4]), first))?;
        Some(find(PREFIXED, rest)?.shifted(*decades))
    })
}
