//! The keys that say how stress speeds a process up, which every ageing law shares.

use super::keys::{needed, number_at, positive};
use crate::ageing::{Acceleration, Heating, Rate};
use crate::error::Result;
use crate::input::document::{Key, Range, Value};
use crate::units::{Dimension, ELECTRON_VOLT};

/// For [`Key::group`], beside the table's own key for the rate.
pub(crate) const RATE_KEYS: &[Key] = &[
    positive(
        "at",
        Dimension::TEMPERATURE,
        "The temperature at which the rate holds. Without it, the rate is the Arrhenius prefactor.",
    )
    .optional(),
    Key::quantity(
        "activation_energy",
        Dimension::ENERGY,
        Range::between(0.0, 5.0 * ELECTRON_VOLT),
        "How steeply heat speeds it up; \"0 eV\" for not at all.",
    ),
    exponent("current_exponent", "The rate goes as the current to this power."),
    positive("at_current", Dimension::CURRENT, "The current at which the rate holds.").optional(),
    exponent("voltage_exponent", "The rate goes as the peak voltage to this power."),
    positive("at_voltage", Dimension::VOLTAGE, "The voltage at which the rate holds.").optional(),
    exponent("humidity_exponent", "The rate goes as the humidity to this power: Peck's law."),
    Key::quantity(
        "at_humidity",
        Dimension::FRACTION,
        Range::FRACTION.without_low(),
        "The relative humidity at which the rate holds.",
    )
    .optional(),
];

const fn exponent(name: &'static str, doc: &'static str) -> Key {
    Key::quantity(name, Dimension::NUMBER, Range::between(-50.0, 50.0), doc).optional()
}

/// The power law of a pair of keys, which are given both or not at all.
pub(super) fn read_acceleration(
    table: &Value,
    exponent: &str,
    at: &str,
) -> Result<Option<Acceleration>> {
    if table.get(exponent).or(table.get(at)).is_none() {
        return Ok(None);
    }
    let (exponent, at) = (needed(table, exponent, at)?, needed(table, at, exponent)?);
    Ok(Some(Acceleration { exponent: exponent.number(), at: at.number() }))
}

/// The law of a table that has [`RATE_KEYS`], for a `reference` rate per second.
pub(crate) fn read_rate(table: &Value, reference: f64) -> Result<Rate> {
    let acceleration = |exponent, at| read_acceleration(table, exponent, at);
    Ok(Rate {
        reference,
        heating: Heating::Arrhenius {
            activation_energy: table["activation_energy"].number(),
            at: number_at(table, "at").unwrap_or(f64::INFINITY),
        },
        current: acceleration("current_exponent", "at_current")?,
        voltage: acceleration("voltage_exponent", "at_voltage")?,
        humidity: acceleration("humidity_exponent", "at_humidity")?,
        flux: None,
    })
}
