//! An `[[ageing]]` table for a solder joint, which a mission's thermal cycles wear out.

use crate::ageing::{Acceleration, Fatigue};
use crate::cosim::{Domain, Effect, Kinetics, Mechanism, Site};
use crate::error::Result;
use crate::input::document::{Key, Range, Value, Variant};
use crate::study::builder::Builder;
use crate::study::keys::{needed, positive, refuse};
use crate::units::{Dimension, ELECTRON_VOLT};

pub(in crate::study) const LAW: Variant = Variant::new(
    "solder_fatigue",
    "A joint cracks under a mission's thermal cycles: Coffin–Manson or Norris–Landzberg.",
    &[
        positive("cycles", Dimension::NUMBER, "The cycles to failure in the test."),
        positive("at_swing", Dimension::TEMPERATURE_DIFFERENCE, "The test's swing."),
        Key::quantity(
            "swing_exponent",
            Dimension::NUMBER,
            Range::between(0.1, 20.0),
            "The damage of a cycle goes as its swing to this power.",
        ),
        Key::quantity(
            "activation_energy",
            Dimension::ENERGY,
            Range::between(0.0, 5.0 * ELECTRON_VOLT),
            "How steeply a cycle's peak temperature adds to its damage.",
        )
        .optional(),
        positive("at", Dimension::TEMPERATURE, "The test's peak temperature.").optional(),
        Key::quantity(
            "frequency_exponent",
            Dimension::NUMBER,
            Range::between(-1.0, 1.0),
            "The cycles to failure go as their frequency to this power.",
        )
        .optional(),
        positive("at_period", Dimension::TIME, "The time of one cycle in the test.").optional(),
    ],
);

impl Builder<'_> {
    pub(in crate::study) fn solder(&mut self, table: &Value) -> Result<()> {
        if self.study.root().get("mission").is_none() {
            return Err(table["law"]
                .error("solder fatigue needs thermal cycles, and the lamp burns without a break")
                .help("add a [mission], such as on = { from = \"18:00\", to = \"06:00\" }"));
        }
        refuse(table, &["valid_current"], "for a solder joint")?;
        let pair = |first: &str, second: &str| -> Result<Option<(f64, f64)>> {
            if table.get(first).or(table.get(second)).is_none() {
                return Ok(None);
            }
            Ok(Some((
                needed(table, first, second)?.number(),
                needed(table, second, first)?.number(),
            )))
        };
        let (activation_energy, peak) =
            pair("activation_energy", "at")?.unwrap_or((0.0, f64::INFINITY));
        let law = Fatigue {
            cycles: table["cycles"].number(),
            swing: Acceleration {
                exponent: table["swing_exponent"].number(),
                at: table["at_swing"].number(),
            },
            frequency: pair("frequency_exponent", "at_period")?
                .map(|(exponent, period)| Acceleration { exponent, at: period.recip() }),
            activation_energy,
            peak,
        };
        let node = self.node_of(table)?;
        let parts = match table.get("part") {
            Some(pattern) => self.parts(pattern)?.into_iter().map(Some).collect(),
            None if node.is_some() => vec![None],
            None => {
                let fault = table.error("this does not say where the joint is");
                return Err(fault.help("name its thermal `node`, or its `part`"));
            }
        };
        for part in parts {
            let emitter = part.and_then(|part| self.lamp.emitter_of(part));
            let site = Site { part: part.unwrap_or(0), emitter, node };
            let (domain, own) = match part {
                Some(_) if emitter.is_some() => (Domain::Led, &self.lamp.parts[site.part].name),
                Some(part) => (Domain::Driver, &self.lamp.parts[part].name),
                None => (Domain::Thermal, &self.lamp.nodes[node.unwrap_or(0)].name),
            };
            let name = table.get("name").map(|name| name.text().into());
            self.lamp.mechanisms.push(Mechanism {
                name: name.unwrap_or_else(|| format!("{own} solder").into()),
                domain,
                site,
                kinetics: Kinetics::Cycling(law),
                effect: Effect::Drift { changes: Vec::new(), worn_out_at: Some(1.0) },
                active: true,
            });
            self.watch("the fatigue law", table, site)?;
        }
        Ok(())
    }
}
