//! The fields of couplings, sources and waveforms. The first is the one that the element's bare name means.

use super::fields::Range::{Any, Celsius, Flag, NotNegative, Positive, WithinOne};
use super::fields::Table;
use super::values::NOT_GIVEN;

pub(super) static COUPLING: Table =
    Table { fields: &[("value", NOT_GIVEN, WithinOne)], aliases: "k=value", ..Table::EMPTY };

pub(super) static VOLTAGE_SOURCE: Table = Table {
    fields: &[("value", 0.0, Any), ("rser", 0.0, NotNegative)],
    aliases: "dc=value",
    harmless: "distof1 distof2",
    neglected: "cpar",
    unsupported: "trigger wavefile",
    ..Table::EMPTY
};

pub(super) static CURRENT_SOURCE: Table = Table {
    fields: &[("value", 0.0, Any), ("m", 1.0, Positive), ("load", 0.0, Flag)],
    aliases: "dc=value",
    harmless: "distof1 distof2",
    unsupported: "r tbl table step trigger wavefile",
    ..Table::EMPTY
};

/// The value multiplies the law.
pub(super) static CONTROLLED_SOURCE: Table = Table {
    fields: &[
        ("value", 1.0, Any),
        ("m", 1.0, Positive),
        ("rpar", 0.0, Any),
        ("cpar", 0.0, NotNegative),
        ("vprx", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "gain=value vprxover=vprx",
    harmless: "ic tripdv tripdt nojacob window nfft mtol",
    unsupported: "freq chebyshev tc1=0 tc2=0",
    ..Table::EMPTY
};

/// The waveforms list their fields in the order that SPICE writes them.
pub(super) static PULSE: Table = Table {
    fields: &[
        ("initial", 0.0, Any),
        ("pulsed", NOT_GIVEN, Any),
        ("delay", 0.0, Any),
        ("rise", 0.0, NotNegative),
        ("fall", 0.0, NotNegative),
        ("width", NOT_GIVEN, NotNegative),
        ("period", NOT_GIVEN, NotNegative),
        ("cycles", NOT_GIVEN, NotNegative),
    ],
    ..Table::EMPTY
};

pub(super) static SINE: Table = Table {
    fields: &[
        ("offset", 0.0, Any),
        ("amplitude", NOT_GIVEN, Any),
        ("frequency", NOT_GIVEN, NotNegative),
        ("delay", 0.0, Any),
        ("damping", 0.0, Any),
        ("phase", 0.0, Any),
        ("cycles", NOT_GIVEN, NotNegative),
    ],
    ..Table::EMPTY
};

pub(super) static EXPONENTIAL: Table = Table {
    fields: &[
        ("initial", 0.0, Any),
        ("pulsed", NOT_GIVEN, Any),
        ("rise_delay", 0.0, NotNegative),
        ("rise_time", NOT_GIVEN, NotNegative),
        ("fall_delay", NOT_GIVEN, NotNegative),
        ("fall_time", NOT_GIVEN, NotNegative),
    ],
    ..Table::EMPTY
};
