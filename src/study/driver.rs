//! The `[driver]` and `[[parts]]` tables.

use super::builder::Builder;
use super::curve::{TEMPERATURE, TEMPERATURES, curve_at, read_curve};
use super::keys::{exactly_one, needed, number_at, positive, refuse};
use crate::cosim::{Efficiency, IdealSource, Part, Ripple, Source};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value};
use crate::units::Dimension;

const SHARE: Range = Range::FRACTION.without_low();
const SHARES: Shape = Shape::List(&Shape::Quantity(Dimension::FRACTION, SHARE));

pub(super) const DRIVER: Shape = Shape::Table(&[
    Key::new("netlist", Shape::Path, "The SPICE netlist of the driver with its LEDs.").optional(),
    positive("current", Dimension::CURRENT, "Of an ideal source, in place of a netlist.")
        .optional(),
    Key::new(
        "efficiency",
        Shape::Either(&[
            Shape::Quantity(Dimension::FRACTION, SHARE),
            Shape::Table(&[
                Key::new(
                    "load",
                    Shape::List(&Shape::Quantity(Dimension::FRACTION, Range::between(0.0, 2.0))),
                    "Rising.",
                ),
                Key::new("value", SHARES, "The efficiency at each load."),
            ]),
        ]),
        "Of an ideal source: one figure, or a curve against its load.",
    )
    .optional(),
    positive(
        "rated_power",
        Dimension::POWER,
        "The output that is a load of 100 %. Without it, the load is the share of `current`.",
    )
    .optional(),
    Key::quantity(
        "ripple",
        Dimension::FRACTION,
        Range::FRACTION,
        "The amplitude of a sine on the current, over its mean.",
    )
    .optional(),
    Key::quantity(
        "ripple_frequency",
        Dimension::FREQUENCY,
        Range::between(1.0, 1e7),
        "Usually twice that of the mains.",
    )
    .optional(),
    Key::new(
        "foldback",
        Shape::Table(&[
            Key::new("temperature", TEMPERATURES, "Of its case, rising."),
            Key::new("value", SHARES, "What the current is multiplied by."),
        ]),
        "How an ideal source lowers its current when hot.",
    )
    .optional(),
    Key::new("node", Shape::Text, "The thermal node of every part that names no other.")
        .or("driver"),
    Key::new(
        "values",
        Shape::Map(&Shape::Deferred),
        "Replaces values of the netlist: an element, a .param, or PART.PARAMETER.",
    )
    .or("{}"),
    Key::new(
        "libraries",
        Shape::List(&Shape::Path),
        "Folders searched for .lib and .include files.",
    )
    .or("[]"),
    Key::new("supply", Shape::Text, "The source that feeds the netlist. Found if left out.")
        .optional(),
    positive("supply_voltage", Dimension::VOLTAGE, "Replaces the supply's; RMS if alternating.")
        .optional(),
    Key::quantity("dimming", Dimension::FRACTION, SHARE, "The level asked of the driver.")
        .or("100 %"),
    Key::new("dimmed_value", Shape::Text, "The netlist value that the dimming level multiplies.")
        .optional(),
    Key::new("trigger", Shape::Text, "The switch that starts each cycle. Found if left out.")
        .optional(),
]);

const DATASHEET_KEYS: [&str; 5] =
    ["efficiency", "rated_power", "ripple", "ripple_frequency", "foldback"];
const NETLIST_KEYS: [&str; 6] =
    ["values", "libraries", "supply", "supply_voltage", "dimmed_value", "trigger"];

pub(super) const PART: Shape = Shape::Table(&[
    Key::new(
        "name",
        Shape::Text,
        "A part of the netlist, a pattern such as \"Db*\", or a new name.",
    ),
    Key::new("node", Shape::Text, "The thermal node that takes its heat.").optional(),
    Key::quantity(
        "thermal_resistance",
        Dimension::THERMAL_RESISTANCE,
        Range::NON_NEGATIVE,
        "From its junction or core to that node.",
    )
    .optional(),
    Key::quantity(
        "loss",
        Dimension::POWER,
        Range::NON_NEGATIVE,
        "Power that it draws beyond the driver's model, such as a controller's or a core's loss.",
    )
    .optional(),
    Key::new(
        super::netlist::HELD_AT_NOMINAL,
        Shape::Boolean,
        "True keeps its model at the netlist's temperature. The part still heats and ages.",
    )
    .optional(),
    Key::group(super::ratings::KEYS),
]);

fn ideal_source(table: &Value, current: f64) -> Result<IdealSource> {
    let stated = needed(table, "efficiency", "current")?;
    let efficiency = match stated.as_number() {
        Some(share) => {
            refuse(table, &["rated_power"], "without a curve of `efficiency`")?;
            Efficiency::Constant(share)
        }
        None => Efficiency::ByLoad {
            curve: read_curve(stated, "efficiency", ("load", Dimension::FRACTION), "value")?,
            rated_power: number_at(table, "rated_power"),
        },
    };
    let ripple = match table.get("ripple").or(table.get("ripple_frequency")) {
        Some(_) => Some(Ripple {
            depth: needed(table, "ripple", "ripple_frequency")?.number(),
            frequency: needed(table, "ripple_frequency", "ripple")?.number(),
        }),
        None => None,
    };
    Ok(IdealSource {
        current,
        efficiency,
        ripple,
        foldback: curve_at(table, "foldback", TEMPERATURE)?,
    })
}

impl Builder<'_> {
    pub(super) fn driver(&mut self, table: &Value) -> Result<()> {
        let node = self.node(&table["node"])?;
        self.lamp.driver_node = node;
        let (_, value) = exactly_one(table, &["netlist", "current"])?;
        if let Some(circuit) = &self.study.circuit {
            refuse(table, &DATASHEET_KEYS, "for a netlist, which is simulated")?;
            return self.netlist(table, circuit);
        }
        if table.get("ripple").is_none() {
            let limits = &self.study.root()["end_of_life"];
            refuse(limits, &["flicker", "svm", "pst_lm"], "for an ideal source with no `ripple`")?;
        }
        refuse(table, &NETLIST_KEYS, "for an ideal source")?;
        self.lamp.source = Source::Ideal(ideal_source(table, value.number())?);
        self.lamp.parts.push(Part {
            name: "driver".into(),
            node,
            resistance: 0.0,
            fixed_loss: 0.0,
        });
        Ok(())
    }

    pub(super) fn part(&mut self, table: &Value) -> Result<()> {
        let (name, loss) = (&table["name"], number_at(table, "loss"));
        let picked = match self.lamp.whole_parts_named(name.text()) {
            Err(_) if loss.is_some() && !name.text().contains(['*', '?']) => {
                let (name, node) = (name.text().into(), self.lamp.driver_node);
                self.lamp.parts.push(Part { name, node, resistance: 0.0, fixed_loss: 0.0 });
                vec![self.lamp.parts.len() - 1]
            }
            picked => picked.map_err(|error| error.at(name.location()))?,
        };
        let node = self.node_of(table)?;
        for index in picked {
            if loss.is_some() && self.lamp.emitter_of(index).is_some() {
                refuse(table, &["loss"], "for an LED")?;
            }
            self.stated_ratings(table, index)?;
            let part = &mut self.lamp.parts[index];
            part.node = node.unwrap_or(part.node);
            part.resistance = number_at(table, "thermal_resistance").unwrap_or(part.resistance);
            part.fixed_loss = loss.unwrap_or(part.fixed_loss);
        }
        Ok(())
    }
}
