//! The keys of `[mission]`.

use crate::input::document::{Key, Range, Shape};
use crate::study::reading::READING;
use crate::units::{Dimension, YEAR, ZERO_CELSIUS};

/// The air that a lamp can be in.
pub(super) const AIR: Range = Range::between(ZERO_CELSIUS - 100.0, ZERO_CELSIUS + 250.0);
pub(super) const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
pub(super) const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// The shortest interval and the longest period, in seconds.
pub(super) const DURATION: Range = Range::between(0.01, 100.0 * YEAR);

pub(in crate::study) const SECTION: Shape = Shape::Table(&[
    Key::new(
        "weather",
        Shape::Path,
        "An EPW or TMY3 file, or a dated table: a year of ambient and humidity.",
    )
    .optional(),
    Key::new("weather_reading", READING, "How the weather is read, where a message asks.")
        .optional(),
    Key::new("table", Shape::Path, "A CSV or xlsx file of conditions over time, which repeat.")
        .optional(),
    Key::new("columns", COLUMNS, "The table's headers, where they are not found.").or("{}"),
    Key::new("reading", READING, "How the table is read, where a message asks.").optional(),
    Key::quantity("period", Dimension::TIME, DURATION, "The time after which the table repeats.")
        .optional(),
    Key::new("phases", Shape::List(&PHASE), "Conditions that follow each other and repeat.")
        .or("[]"),
    Key::new("on", Shape::List(&Shape::Table(WINDOW)), "When the lamp is on. Always, if left out.")
        .or("[]"),
    Key::new("schedule", Shape::List(&ENTRY), "Conditions by the clock; a later entry wins.")
        .or("[]"),
    swing("daily_swing", "From the coldest hour to the warmest, about the ambient."),
    swing("seasonal_swing", "From the coldest day's mean to the warmest's, about the ambient."),
    Key::quantity(
        "temperature_offset",
        Dimension::TEMPERATURE_DIFFERENCE,
        Range::between(-100.0, 200.0),
        "Added to every ambient of the mission, as for a housing or a warmer site.",
    )
    .or("0 K"),
    Key::quantity(
        "latitude",
        Dimension::NUMBER,
        Range::between(-90.0, 90.0),
        "Degrees north, for dusk and dawn. The weather file's, if left out.",
    )
    .optional(),
    Key::quantity(
        "rating_temperature",
        Dimension::TEMPERATURE,
        AIR,
        "The ambient at which light and current are measured. That of [ambient], if left out.",
    )
    .optional(),
    Key::new(
        "ages_when_off",
        Shape::List(&Shape::Text),
        "What goes on while the lamp is off, by name or as led, driver, thermal or hazards.",
    )
    .or("[\"driver\", \"thermal\"]"),
    Key::new(
        "method",
        Shape::Choice(&["binned", "stepped"]),
        "Whether like conditions share a solve, or the lamp is solved in every interval.",
    )
    .or("binned"),
    Key::new("transient", Shape::Boolean, "False ignores the thermal model's heat capacities.")
        .or("true"),
]);

const fn swing(name: &'static str, doc: &'static str) -> Key {
    Key::quantity(name, Dimension::TEMPERATURE_DIFFERENCE, Range::between(0.0, 150.0), doc)
        .optional()
}

const COLUMNS: Shape = Shape::Table(&[
    Key::new("time", Shape::Text, "When each row starts.").optional(),
    Key::new("duration", Shape::Text, "How long each row lasts.").optional(),
    Key::new("temperature", Shape::Text, "The ambient.").optional(),
    Key::new("humidity", Shape::Text, "Relative humidity.").optional(),
    Key::new("supply_voltage", Shape::Text, "RMS if alternating.").optional(),
    Key::new("dimming", Shape::Text, "The level.").optional(),
    Key::new("on", Shape::Text, "1 or 0, on or off.").optional(),
]);

const CONDITIONS: &[Key] = &[
    Key::quantity("temperature", Dimension::TEMPERATURE, AIR, "The ambient.").optional(),
    Key::quantity("humidity", Dimension::FRACTION, Range::FRACTION, "Relative humidity.")
        .optional(),
    Key::quantity("supply_voltage", Dimension::VOLTAGE, Range::POSITIVE, "RMS if alternating.")
        .optional(),
    Key::quantity(
        "dimming",
        Dimension::FRACTION,
        Range::FRACTION,
        "The share of the driver's level; 0 % is off.",
    )
    .optional(),
];

const PHASE: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What keys call it.").optional(),
    Key::quantity("duration", Dimension::TIME, DURATION, "How long it lasts."),
    Key::group(CONDITIONS),
]);

const WINDOW: &[Key] = &[
    Key::new("name", Shape::Text, "What keys call it.").optional(),
    Key::new("from", Shape::Text, "\"18:30\", \"dusk\", \"dawn\" or \"dusk + 20 min\".").optional(),
    Key::new("to", Shape::Text, "Likewise; it may be past midnight.").optional(),
    Key::new("months", Shape::List(&Shape::Choice(&MONTHS)), "All, if left out.").optional(),
    Key::new("days", Shape::List(&Shape::Choice(&WEEKDAYS)), "All, if left out.").optional(),
];

const ENTRY: Shape = Shape::Table(&[Key::group(WINDOW), Key::group(CONDITIONS)]);
