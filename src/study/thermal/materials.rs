//! Materials by name: the model's own, then a few built in.

use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, suggest};
use crate::study::keys::{needed, positive};
use crate::units::Dimension;

const CONDUCTIVITY: Shape = Shape::Quantity(Dimension::THERMAL_CONDUCTIVITY, Range::POSITIVE);

pub(super) const MATERIAL: Shape = Shape::Table(&[
    Key::new(
        "conductivity",
        Shape::Either(&[CONDUCTIVITY, Shape::Tuple(&[CONDUCTIVITY, CONDUCTIVITY])]),
        "One value, or for a laminate in a geometry [across, up].",
    ),
    positive("density", Dimension::DENSITY, "Needed for transients.").optional(),
    positive("specific_heat", Dimension::SPECIFIC_HEAT, "Needed for transients.").optional(),
]);

/// Typical values near 300 K: conductivity, density and specific heat.
const BUILT_IN: [(&str, [f64; 3]); 12] = [
    ("air", [0.0263, 1.16, 1007.0]),
    ("alumina", [25.0, 3800.0, 880.0]),
    ("aluminium", [237.0, 2702.0, 903.0]),
    ("aluminium_6063", [200.0, 2700.0, 900.0]),
    ("aluminium_die_cast", [96.0, 2740.0, 963.0]),
    ("brass", [110.0, 8530.0, 380.0]),
    ("copper", [401.0, 8933.0, 385.0]),
    ("fr4", [0.3, 1850.0, 1100.0]),
    ("glass", [1.0, 2500.0, 750.0]),
    ("polycarbonate", [0.2, 1200.0, 1200.0]),
    ("silicon", [148.0, 2330.0, 712.0]),
    ("stainless_steel", [14.9, 7900.0, 477.0]),
];

pub(super) struct Properties {
    /// Across and up.
    pub conductivity: [f64; 2],
    /// Density and specific heat.
    pub storage: Option<(f64, f64)>,
}

/// The model's `materials` table.
#[derive(Clone, Copy)]
pub(super) struct Materials<'a>(pub &'a Value);

impl Materials<'_> {
    pub fn get(self, name: &Value) -> Result<Properties> {
        let wanted = name.text();
        if let Some((_, own)) = self.0.entries().find(|(own, _)| own.eq_ignore_ascii_case(wanted)) {
            let storage = match own.get("density").or(own.get("specific_heat")) {
                None => None,
                Some(_) => Some((
                    needed(own, "density", "specific_heat")?.number(),
                    needed(own, "specific_heat", "density")?.number(),
                )),
            };
            return Ok(Properties { conductivity: both_ways(&own["conductivity"]), storage });
        }
        match BUILT_IN.iter().find(|(own, _)| own.eq_ignore_ascii_case(wanted)) {
            Some(&(_, [conductivity, density, specific_heat])) => Ok(Properties {
                conductivity: [conductivity; 2],
                storage: Some((density, specific_heat)),
            }),
            None => {
                let known: Vec<&str> = self
                    .0
                    .entries()
                    .map(|(own, _)| own)
                    .chain(BUILT_IN.map(|(own, _)| own))
                    .collect();
                Err(name
                    .error(format!("there is no material `{wanted}`"))
                    .help(format!("define it under `[materials]`, or {}", suggest(wanted, &known))))
            }
        }
    }
}

/// One number for both axes, or one for each.
pub(super) fn both_ways(value: &Value) -> [f64; 2] {
    let items = value.items();
    [items[0].number(), items[items.len() - 1].number()]
}
