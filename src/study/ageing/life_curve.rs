//! The law `life_curve`: a part that its maker gives a life against temperature.

use std::sync::Arc;

use crate::cosim::{Domain, Effect, Kinetics, Site};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant};
use crate::study::builder::Builder;
use crate::study::curve::{TEMPERATURE, TEMPERATURES, read_curve};
use crate::units::Dimension;

pub(super) const LAW: Variant = Variant::new(
    "life_curve",
    "The part wears out after a life whose logarithm is linear between the points.",
    &[
        Key::new("temperature", TEMPERATURES, "Of the part, such as a driver's case; rising."),
        Key::new(
            "life",
            Shape::List(&Shape::Quantity(Dimension::TIME, Range::POSITIVE)),
            "At each temperature.",
        ),
    ],
);

impl Builder<'_> {
    pub(super) fn life_curve(&mut self, table: &Value, site: Site) -> Result<()> {
        let curve = read_curve(table, "life", TEMPERATURE, "life")?;
        // Only the ends are compared, since tolerances may carry two neighbours past each other.
        if curve.last().1 > curve.first().1 {
            return Err(table["life"]
                .error("the life at the highest temperature is longer than that at the lowest")
                .help("list the lives in the order of their temperatures"));
        }
        let name = Arc::clone(&self.lamp.parts[site.part].name);
        let is_optic = self.lamp.optics.iter().any(|optic| optic.part == site.part);
        let domain = match site.emitter {
            Some(_) => Domain::Led,
            None if is_optic => Domain::Optics,
            None => Domain::Driver,
        };
        let effect = Effect::Drift { changes: Vec::new(), worn_out_at: Some(1.0) };
        self.add(table, name, site, domain, Kinetics::LifeCurve(Arc::new(curve)), effect)
    }
}
