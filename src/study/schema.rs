//! The top-level keys of a study, and its small tables.

use super::{Study, ageing, driver, leds, scenario, thermal};
use crate::cosim::{Conditions, Limits, MAX_STEPS, Settings};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value};
use crate::units::{self, Dimension, HOUR, ZERO_CELSIUS};

/// The tables that a lamp needs. A study of a bare structure or Markov chain has none of them.
pub(super) const LAMP_TABLES: [(&str, &str); 4] = [
    ("ambient", "add [ambient] with temperature = \"25 degC\""),
    ("driver", "add [driver] with a `netlist`, or with a `current` and an `efficiency`"),
    ("leds", "add [[leds]] with their `efficacy` and `decay`"),
    ("thermal", "add [thermal] with the path of a thermal `model`"),
];

pub(crate) static STUDY: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What reports call the lamp.").optional(),
    Key::new("ambient", AMBIENT, "The air in which the lamp burns and is rated.").optional(),
    Key::new("mission", super::mission::SECTION, "How the lamp is used, if not without a break.")
        .optional(),
    Key::new("driver", driver::DRIVER, "A netlist, or an ideal current source.").optional(),
    Key::new("parts", Shape::List(&driver::PART), "Parts with a temperature of their own.")
        .or("[]"),
    Key::new("leds", Shape::List(&leds::GROUP), "The LEDs, in groups of one type.").optional(),
    Key::new(
        "optics",
        Shape::List(&super::optics::OPTIC),
        "Lenses and covers, in the light's order.",
    )
    .or("[]"),
    Key::new("cores", Shape::List(&super::cores::CORE), "Magnetic cores, for their loss.").or("[]"),
    Key::new("ageing", Shape::List(&ageing::MECHANISM), "What ages besides the LEDs' light.")
        .or("[]"),
    Key::new("thermal", thermal::SECTION, "How the heat leaves.").optional(),
    Key::new("end_of_life", END_OF_LIFE, "The limits; the first one reached ends the life.")
        .or("{}"),
    Key::new("simulation", SIMULATION, "How far and how closely the life is followed.").or("{}"),
    Key::group(super::reliability::KEYS),
    Key::group(super::tolerance::KEYS),
    Key::new("requirements", super::requirement::SECTION, "Missing one exits with 1.").or("{}"),
    Key::new("scenarios", Shape::List(&scenario::SCENARIO), "Named variants of the study.")
        .or("[]"),
]);

const AMBIENT: Shape = Shape::Table(&[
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

const END_OF_LIFE: Shape = Shape::Table(&[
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

const SIMULATION: Shape = Shape::Table(&[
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

pub(super) const fn positive(name: &'static str, dimension: Dimension, doc: &'static str) -> Key {
    Key::quantity(name, dimension, Range::POSITIVE, doc)
}

/// The number at an optional key.
pub(super) fn number_at(table: &Value, key: &str) -> Option<f64> {
    table.get(key).and_then(Value::as_number)
}

/// Refuses any of `keys` that the user wrote, since they have no meaning in `case`.
pub(super) fn refuse(table: &Value, keys: &[&str], case: &str) -> Result<()> {
    match keys.iter().find(|key| table.is_given(key)) {
        Some(key) => {
            Err(table[key].error(format!("`{key}` has no meaning {case}")).help("remove it"))
        }
        None => Ok(()),
    }
}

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

pub(super) fn settings(study: &Study) -> Result<Settings> {
    let table = &study.root()["simulation"];
    let horizon = table["horizon"].number();
    if let Some(step) = table.get("step").filter(|step| horizon / step.number() > MAX_STEPS as f64)
    {
        let shortest = units::format(horizon / MAX_STEPS as f64, Dimension::TIME);
        return Err(step
            .error(format!("this step could need more than the limit of {MAX_STEPS} steps"))
            .help(format!("make it {shortest} or more, or shorten `simulation.horizon`")));
    }
    let ages = table["report_at"].items();
    let burning = |age: &Value| study.age(age).burning(study.burning_share().unwrap_or(1.0));
    if let Some(age) = ages.iter().find(|age| burning(age) > horizon) {
        return Err(age
            .error("this age is past the horizon")
            .help("lengthen `simulation.horizon`"));
    }
    Ok(Settings {
        horizon,
        fixed_step: number_at(table, "step"),
        report_at: ages.iter().map(burning).collect(),
        temperature_tolerance: table["temperature_tolerance"].number(),
        tolerance_scale: table["tolerance_scale"].number(),
        ..Settings::default()
    })
}
