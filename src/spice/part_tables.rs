//! The fields of each kind of element. The first is the one that the element's bare name means.

use super::fields::Range::{Any, Celsius, NotNegative, Positive, WithinOne};
use super::fields::Table;
use super::values::NOT_GIVEN;

pub(super) static RESISTOR: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, Any),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("scale", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "r=value resistance=value",
    harmless: "pwr bv_max",
    unsupported: "tce=0",
    ..Table::EMPTY
};

pub(super) static CAPACITOR: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, NotNegative),
        ("rser", 0.0, NotNegative),
        ("lser", 0.0, NotNegative),
        ("rpar", 0.0, NotNegative),
        ("cpar", 0.0, NotNegative),
        ("ic", NOT_GIVEN, Any),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("scale", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "c=value capacitance=value",
    harmless: "v irms mtbf ppk ppkg bv_max",
    unsupported: "rlshunt=0 q",
    ..Table::EMPTY
};

pub(super) static INDUCTOR: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, NotNegative),
        ("rser", 0.0, NotNegative),
        ("rpar", 0.0, NotNegative),
        ("cpar", 0.0, NotNegative),
        ("ic", NOT_GIVEN, Any),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("scale", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "l=value inductance=value",
    harmless: "ipk irms",
    unsupported: "flux hc br bs lm lg a n nt",
    ..Table::EMPTY
};

pub(super) static COUPLING: Table =
    Table { fields: &[("value", NOT_GIVEN, WithinOne)], aliases: "k=value", ..Table::EMPTY };

pub(super) static VOLTAGE_SOURCE: Table = Table {
    fields: &[("value", 0.0, Any), ("rser", 0.0, NotNegative)],
    aliases: "dc=value",
    harmless: "distof1 distof2",
    neglected: "cpar",
    unsupported: "trigger wavefile",
};

pub(super) static CURRENT_SOURCE: Table = Table {
    fields: &[("value", 0.0, Any), ("m", 1.0, Positive)],
    aliases: "dc=value",
    harmless: "distof1 distof2",
    unsupported: "load r tbl table step trigger wavefile",
    ..Table::EMPTY
};

/// The value multiplies the law.
pub(super) static CONTROLLED_SOURCE: Table = Table {
    fields: &[
        ("value", 1.0, Any),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "gain=value",
    harmless: "ic tripdv tripdt nojacob",
    unsupported: "laplace freq chebyshev window nfft mtol rpar cpar p tc1=0 tc2=0",
    ..Table::EMPTY
};

pub(super) static SWITCH: Table = Table { fields: &[("m", 1.0, Positive)], ..Table::EMPTY };

/// A diode or a bipolar transistor.
pub(super) static JUNCTION_DEVICE: Table = Table {
    fields: &[
        ("area", 1.0, Positive),
        ("n", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    harmless: "ic pj",
    unsupported: "thermal",
    ..Table::EMPTY
};

pub(super) static MOSFET: Table = Table {
    fields: &[
        ("m", 1.0, Positive),
        ("l", NOT_GIVEN, Positive),
        ("w", NOT_GIVEN, Positive),
        ("ad", 0.0, NotNegative),
        ("as", 0.0, NotNegative),
        ("pd", 0.0, NotNegative),
        ("ps", 0.0, NotNegative),
        ("nrd", 1.0, NotNegative),
        ("nrs", 1.0, NotNegative),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    harmless: "ic nrg nrb",
    unsupported: "thermal tnodeout",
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
