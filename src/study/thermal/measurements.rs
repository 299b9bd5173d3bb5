//! `[measurements]`: which column of a table belongs to which node, and how near is near enough.

use super::keys::{all, place};
use super::transient;
use crate::error::Result;
use crate::fit::thermal::{Assignment, Mapping, Meaning};
use crate::input::document::{Key, Range, Shape, Value};
use crate::study::keys::positive;
use crate::thermal::Network;
use crate::units::{Converter, Dimension};

pub(super) const MEASUREMENTS: Shape = Shape::Table(&[
    positive(
        "tolerance",
        Dimension::TEMPERATURE_DIFFERENCE,
        "The error allowed to the model; 2 K if not given.",
    )
    .optional(),
    UNCERTAINTY,
    Key::new(
        "step_at",
        Shape::Text,
        "When a log's heat was switched, such as \"120 s\" or \"11:52:00\".",
    )
    .optional(),
    Key::new(
        "start",
        transient::START,
        "The state at a log's first row; judged from it if not given.",
    )
    .optional(),
    Key::new("heaters", Shape::List(&HEATER), "Columns that hold heat.").or("[]"),
    Key::new("sensors", Shape::List(&SENSOR), "Columns that hold temperatures.").or("[]"),
    Key::new(
        "fit",
        Shape::List(&Shape::Text),
        "The links, nodes or keys that `thermal fit` changes.",
    )
    .or("[]"),
]);

const UNCERTAINTY: Key = Key::quantity(
    "uncertainty",
    Dimension::TEMPERATURE_DIFFERENCE,
    Range::NON_NEGATIVE,
    "How far a sensor's reading may be from the truth.",
)
.optional();

const NODE: Key = Key::new("node", Shape::Text, "A node, region, surface or probe.");
const COLUMN: Key = Key::new("column", Shape::Text, "The column's header.");

const HEATER: Shape = Shape::Table(&[
    NODE,
    COLUMN,
    positive("scale", Dimension::POWER, "The heat for each unit of a column that is not in watts.")
        .optional(),
]);

const SENSOR: Shape = Shape::Table(&[
    NODE,
    COLUMN,
    Key::new("unit", Shape::Text, "The column's unit, if its header has none.").optional(),
    UNCERTAINTY,
    Key::new("relative_to", Shape::Text, "The column holds the rise over this node.").optional(),
]);

pub(in crate::study) fn read(table: &Value, network: &Network) -> Result<Mapping> {
    let number = |item: &Value, key: &str| item.get(key).map(Value::number);
    let assign = |item: &Value, meaning: Meaning| {
        Ok(Assignment {
            place: place(network, &item["node"])?,
            column: item["column"].text().to_owned(),
            meaning,
            location: Some(item["column"].location().clone()),
        })
    };
    let heater = |item: &Value| assign(item, Meaning::Heat { scale: number(item, "scale") });
    let sensor = |item: &Value| {
        if let Some(unit) = item.get("unit") {
            Converter::parse(unit.text(), Dimension::TEMPERATURE)
                .map_err(|error| error.at(unit.location()))?;
        }
        let meaning = Meaning::Temperature {
            unit: item.get("unit").map(|unit| unit.text().to_owned()),
            uncertainty: number(item, "uncertainty"),
            relative_to: item.get("relative_to").map(|name| place(network, name)).transpose()?,
        };
        assign(item, meaning)
    };
    let heaters = table["heaters"].items().iter().map(heater);
    let usual = Mapping::default();
    Ok(Mapping {
        assignments: all(heaters.chain(table["sensors"].items().iter().map(sensor)))?,
        tolerance: number(table, "tolerance").unwrap_or(usual.tolerance),
        uncertainty: number(table, "uncertainty").unwrap_or(usual.uncertainty),
        start: table.get("start").map(transient::start),
        step_at: table.get("step_at").map(|time| time.text().to_owned()),
        ..usual
    })
}
