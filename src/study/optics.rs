//! An `[[optics]]` table: a lens, cover or diffuser, and how it yellows.

use std::sync::Arc;

use super::builder::{Builder, VALID_KEYS};
use super::keys::{exactly_one, needed, positive, refuse};
use super::rate::{RATE_KEYS, read_acceleration, read_rate};
use crate::cosim::{Domain, Effect, Kinetics, L70, Mechanism, Optic, Part, Site};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant, Variants};
use crate::units::Dimension;

pub(super) const OPTIC: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What reports, scenarios and keys call it.").optional(),
    Key::quantity(
        "transmission",
        Dimension::FRACTION,
        Range::FRACTION.without_low(),
        "The share of the light that it passes when new. The rest is heat.",
    ),
    Key::new("node", Shape::Text, "The thermal node that takes that heat."),
    Key::quantity(
        "thermal_resistance",
        Dimension::THERMAL_RESISTANCE,
        Range::NON_NEGATIVE,
        "From the material to that node.",
    )
    .or("0 K/W"),
    Key::new("decay", Shape::Variants(&DECAY), "How it yellows.").optional(),
]);

const DECAY: Variants = Variants {
    tag: "law",
    default: None,
    common: &[Key::group(VALID_KEYS)],
    variants: &[Variant::new(
        "exponential",
        "The transmission is multiplied by exp(−∫ rate dt).",
        &[
            Key::quantity("rate", Dimension::RATE, Range::NON_NEGATIVE, "At `at`.").optional(),
            positive("l70", Dimension::TIME, "In place of `rate`: when it has lost 30 %, at `at`.")
                .optional(),
            Key::group(RATE_KEYS),
            Key::quantity(
                "flux_exponent",
                Dimension::NUMBER,
                Range::between(0.0, 10.0),
                "The rate goes as the light that falls on it to this power.",
            )
            .optional(),
            positive("at_flux", Dimension::LUMINOUS_FLUX, "The light at which the rate holds.")
                .optional(),
        ],
    )],
};

impl Builder<'_> {
    pub(super) fn optic(&mut self, table: &Value) -> Result<()> {
        let name: Arc<str> = match (table.get("name"), self.lamp.optics.len()) {
            (Some(name), _) => name.text().into(),
            (None, 0) => "optics".into(),
            (None, before) => format!("optics{}", before + 1).into(),
        };
        if self.lamp.parts.iter().any(|part| part.name.eq_ignore_ascii_case(&name)) {
            return Err(table
                .error(format!("there is already a part `{name}`"))
                .help("rename one"));
        }
        let (part, node) = (self.lamp.parts.len(), self.node(&table["node"])?);
        let resistance = table["thermal_resistance"].number();
        self.lamp.parts.push(Part { name: Arc::clone(&name), node, resistance, fixed_loss: 0.0 });
        self.lamp.optics.push(Optic { part, transmission: table["transmission"].number() });
        let Some(decay) = table.get("decay") else { return Ok(()) };
        let electrical =
            ["current_exponent", "at_current", "voltage_exponent", "at_voltage", "valid_current"];
        refuse(decay, &electrical, "for optics, which feel `flux_exponent`")?;
        let reference = match exactly_one(decay, &["rate", "l70"])? {
            ("l70", life) => needed(decay, "at", "l70").map(|_| -L70.ln() / life.number())?,
            (_, rate) => rate.number(),
        };
        let mut rate = read_rate(decay, reference)?;
        rate.flux = read_acceleration(decay, "flux_exponent", "at_flux")?;
        let site = Site { part, emitter: None, node: None };
        self.lamp.mechanisms.push(Mechanism {
            name,
            domain: Domain::Optics,
            site,
            kinetics: Kinetics::Law { rate, burn_in: 0.0 },
            effect: Effect::Yellow,
            active: true,
        });
        self.watch("the yellowing law", decay, site)
    }
}
