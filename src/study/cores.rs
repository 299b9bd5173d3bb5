//! A `[[cores]]` table: the core of an inductor or a transformer, and its loss.

use super::builder::Builder;
use super::curve::{FACTORS, TEMPERATURE, TEMPERATURES, curve_at};
use super::keys::positive;
use crate::circuit::quality::Steinmetz;
use crate::cosim::{Core, Source};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value};
use crate::spice::netlist::Kind;
use crate::units::Dimension;

pub(super) const CORE: Shape = Shape::Table(&[
    Key::new("part", Shape::Text, "An inductor of the netlist: of a transformer, one winding."),
    positive("turns", Dimension::NUMBER, "Of that winding."),
    positive("area", Dimension::AREA, "The core's effective cross-section, Ae."),
    positive("volume", Dimension::VOLUME, "The core's effective volume, Ve."),
    positive(
        "k",
        Dimension::NUMBER,
        "A sine of f Hz and B tesla at its peak loses k·f^α·B^β W/m³.",
    ),
    Key::quantity(
        "alpha",
        Dimension::NUMBER,
        Range::between(1.0, 3.0),
        "The exponent of frequency.",
    ),
    Key::quantity("beta", Dimension::NUMBER, Range::between(1.0, 4.0), "That of flux density."),
    Key::new(
        "loss_by_temperature",
        Shape::Table(&[
            Key::new("temperature", TEMPERATURES, "Of the part, rising."),
            Key::new("value", FACTORS, "What the loss is multiplied by."),
        ]),
        "How the loss depends on temperature.",
    )
    .optional(),
]);

impl Builder<'_> {
    pub(super) fn core(&mut self, table: &Value) -> Result<()> {
        let (word, number) = (&table["part"], |key: &str| table[key].number());
        let picked = self.parts(word);
        let Source::Netlist(source) = &mut self.lamp.source else {
            return Err(table
                .error("core loss needs a winding's waveform, and so a netlist")
                .help("remove this table: the driver's `efficiency` includes its cores"));
        };
        let elements = &source.netlist.elements;
        for winding in picked? {
            let name = &self.lamp.parts[winding].name;
            if !matches!(elements.get(winding).map(|found| &found.kind), Some(Kind::Inductor(_))) {
                return Err(word
                    .error(format!("`{name}` is not an inductor of the netlist"))
                    .help("name the winding whose `turns` are given"));
            }
            let shares_core = |other: &Core| {
                let couples = |kind: &Kind| {
                    matches!(kind, Kind::Coupling { inductors, .. }
                        if inductors.contains(&winding) && inductors.contains(&other.winding))
                };
                other.winding == winding || elements.iter().any(|each| couples(&each.kind))
            };
            if source.passives.cores.iter().any(shares_core) {
                return Err(word
                    .error(format!("the core of `{name}` is described already"))
                    .help("describe each core once, by one of its windings"));
            }
            source.passives.cores.push(Core {
                winding,
                turns_area: number("turns") * number("area"),
                volume: number("volume"),
                material: Steinmetz {
                    k: number("k"),
                    alpha: number("alpha"),
                    beta: number("beta"),
                },
                by_temperature: curve_at(table, "loss_by_temperature", TEMPERATURE)?,
            });
        }
        Ok(())
    }
}
