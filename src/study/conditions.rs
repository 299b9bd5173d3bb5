//! The `[ambient]`, `[end_of_life]` and `[simulation]` tables.

use super::keys::{number_at, positive};
use crate::cosim::{Conditions, Limits};
use crate::input::document::{Key, Range, Shape, Value};
use crate::units::{Dimension, HOUR, ZERO_CELSIUS};

pub(super) const AMBIENT: Shape = Shape::Table(&[
    Key::quantity(
        "temperature",
        Dimension::TEMPERATURE,
        Range::between(ZERO_CELSIUS - 100.0, ZERO_CELSIUS + 250.0),
        "Of the air around the lamp.",
    ),
    Key::quantity("humidity", Dimension::FRACTION, Range::FRACTION, "Relative humidity.")
        .or("50 %"),
]);

const PROPER_FRACTION: Range = Range::FRACTION.without_low().without_high();

pub(super) const END_OF_LIFE: Shape = Shape::Table(&[
    Key::quantity(
        "lumen_maintenance",
        Dimension::FRACTION,
        Range::between(0.01, 0.99),
        "The share of its first light at which the lamp has faded.",
    )
    .or("70 %"),
    Key::new(
        "current_drift",
        Shape::Either(&[
            Shape::Quantity(Dimension::FRACTION, Range::FRACTION.without_low()),
            Shape::Choice(&["none"]),
        ]),
        "How far an LED's current may move, either way, before the driver has failed.",
    )
    .or("10 %"),
    Key::quantity(
        "colour_shift",
        Dimension::NUMBER,
        Range::between(0.0, 0.5).without_low(),
        "The largest shift in u'v', such as 0.007.",
    )
    .optional(),
    Key::quantity("flicker", Dimension::FRACTION, PROPER_FRACTION, "The most percent flicker.")
        .optional(),
    positive("svm", Dimension::NUMBER, "The highest stroboscopic visibility, such as 0.4.")
        .optional(),
    positive("pst_lm", Dimension::NUMBER, "The highest PstLM, such as 1.").optional(),
]);

const AGE: Range = Range::between(0.0, 1e8 * HOUR).without_low();

pub(super) const SIMULATION: Shape = Shape::Table(&[
    Key::quantity("horizon", Dimension::TIME, AGE, "The age at which to stop looking.")
        .or("200000 h"),
    Key::quantity("step", Dimension::TIME, AGE, "A fixed step, in place of error control.")
        .optional(),
    Key::new(
        "report_at",
        Shape::List(&Shape::Quantity(Dimension::TIME, AGE)),
        "Ages that the table of steps must have.",
    )
    .or("[]"),
    Key::quantity(
        "temperature_tolerance",
        Dimension::TEMPERATURE_DIFFERENCE,
        Range::between(1e-4, 5.0),
        "The loop ends when no temperature moves by this much.",
    )
    .or("0.1 K"),
    Key::quantity(
        "tolerance_scale",
        Dimension::NUMBER,
        Range::between(1e-3, 10.0),
        "Multiplies every tolerance: 0.1 is ten times tighter.",
    )
    .or("1"),
]);

pub(super) fn conditions(root: &Value) -> Conditions {
    let (ambient, driver) = (&root["ambient"], root.get("driver"));
    Conditions {
        ambient: ambient["temperature"].number(),
        humidity: ambient["humidity"].number(),
        supply: driver.and_then(|driver| number_at(driver, "supply_voltage")),
        dimming: driver.map_or(1.0, |driver| driver["dimming"].number()),
    }
}

pub(super) fn limits(table: &Value) -> Limits {
    Limits {
        lumen_maintenance: table["lumen_maintenance"].number(),
        current_drift: number_at(table, "current_drift"),
        colour_shift: number_at(table, "colour_shift"),
        flicker: number_at(table, "flicker"),
        svm: number_at(table, "svm"),
        pst_lm: number_at(table, "pst_lm"),
        ..Limits::default()
    }
}
