//! A `[[leds]]` table: the LEDs' laws, where they are in the lamp, and how they age.

pub(super) mod lm80;
mod schema;

use std::sync::Arc;

pub(super) use schema::GROUP;

use super::Study;
use super::builder::Builder;
use super::keys::{exactly_one, needed, refuse, unread_variant};
use super::rate::read_rate;
use crate::cosim::{
    Domain, Effect, Emitter, Kinetics, L70, Lamp, Mechanism, Part, Point, Site, Source,
};
use crate::error::Result;
use crate::fit::optical::Life;
use crate::input::document::Value;
use crate::led::{Efficacy, EmpiricalDiode, ForwardVoltage, Led, ThermalDroop};
use crate::spice::models::DiodeModel;
use crate::units::ELECTRON_VOLT;

/// Each key of a group that holds a law of the new LED, and what messages call it.
const LAWS: [(&str, &str); 4] = [
    ("forward_voltage", "the forward-voltage law"),
    ("efficacy", "the efficacy law"),
    ("efficiency", "the efficiency law"),
    ("thermal_droop", "the thermal droop"),
];

impl Builder<'_> {
    pub(super) fn leds(&mut self, group: &Value) -> Result<()> {
        let led = Arc::new(read_led(group)?);
        let node = self.node(&group["node"])?;
        let first = self.lamp.emitters.len();
        let parts = match &self.lamp.source {
            Source::Netlist(source) => self.diodes(group, &source.netlist)?,
            Source::Ideal(_) => vec![self.ideal_string(group)?],
        };
        let joins_last = || group["connection"].text() == "parallel";
        let stage =
            self.lamp.emitters.last().map_or(0, |last| last.stage + usize::from(!joins_last()));
        for part in parts {
            let [series, parallel] = self.led_counts(group, part)?;
            self.lamp.parts[part].node = node;
            self.lamp.parts[part].resistance = group["thermal_resistance"].number();
            self.lamp.emitters.push(Emitter {
                part,
                led: Arc::clone(&led),
                series,
                parallel,
                stage,
            });
        }
        let sites: Vec<Site> = (first..self.lamp.emitters.len())
            .map(|at| Site { part: self.lamp.emitters[at].part, emitter: Some(at), node: None })
            .collect();
        for (key, law) in LAWS {
            if let Some(table) = group.get(key) {
                sites.iter().try_for_each(|&site| self.watch(law, table, site))?;
            }
        }
        self.led_ageing(group, &sites)
    }

    /// Adds the part that stands for a whole group on an ideal source.
    fn ideal_string(&mut self, group: &Value) -> Result<usize> {
        refuse(
            group,
            &["parts"],
            "without a netlist, where `series` and `parallel` count the LEDs",
        )?;
        if group.get("forward_voltage").is_none() {
            return Err(group.error("LEDs on an ideal source need a `forward_voltage`").help(
                "add one, such as { law = \"linear\", voltage = \"2.7 V\", resistance = \"1 ohm\" }",
            ));
        }
        let name: Arc<str> = match (group.get("name"), self.lamp.emitters.len()) {
            (Some(name), _) => name.text().into(),
            (None, 0) => "leds".into(),
            (None, before) => format!("leds{}", before + 1).into(),
        };
        if self.lamp.parts.iter().any(|part| part.name.eq_ignore_ascii_case(&name)) {
            return Err(group
                .error(format!("there is already a part `{name}`"))
                .help("rename one"));
        }
        self.lamp.parts.push(Part { name, node: 0, resistance: 0.0, fixed_loss: 0.0 });
        Ok(self.lamp.parts.len() - 1)
    }

    fn led_ageing(&mut self, group: &Value, sites: &[Site]) -> Result<()> {
        for (key, law, effect) in [
            ("decay", "the decay law", Effect::Fade),
            ("colour_shift", "the colour-shift law", Effect::ColourShift),
        ] {
            let Some(table) = group.get(key) else { continue };
            let kinetics = match effect {
                Effect::Fade => self.decay(table)?,
                _ => Kinetics::Law {
                    rate: read_rate(table, table["rate"].number())?,
                    burn_in: table["initial"].number(),
                },
            };
            let name: Arc<str> = match group.get("name") {
                Some(name) => format!("{}.{key}", name.text()).into(),
                None => key.into(),
            };
            let node = self.node_of(table)?;
            for site in sites.iter().map(|&site| Site { node, ..site }) {
                self.watch(law, table, site)?;
                self.lamp.mechanisms.push(Mechanism {
                    name: Arc::clone(&name),
                    domain: Domain::Led,
                    site,
                    kinetics: kinetics.clone(),
                    effect: effect.clone(),
                    active: true,
                });
            }
        }
        Ok(())
    }

    fn decay(&self, table: &Value) -> Result<Kinetics> {
        if let Some(tested) = self.study.tested.iter().find(|tested| tested.is_for(table)) {
            return Ok(Kinetics::Lm80(Arc::clone(&tested.law)));
        }
        let initial = table["initial"].number();
        let rate = match exactly_one(table, &["rate", "l70"])? {
            ("l70", life) => {
                needed(table, "at", "l70").map(|_| (initial / L70).ln() / life.number())?
            }
            (_, rate) => rate.number(),
        };
        Ok(Kinetics::Law { rate: read_rate(table, rate)?, burn_in: -initial.ln() })
    }
}

fn read_led(group: &Value) -> Result<Led> {
    let radiant_power = group["radiant_power"].number();
    let (key, table) = exactly_one(group, &["efficacy", "efficiency"])?;
    let scale = if key == "efficiency" { radiant_power.recip() } else { 1.0 };
    let number = |key: &str| table[key].number();
    let efficacy = match table["law"].text() {
        "abc" => Efficacy::Abc {
            eta0: scale * number("eta0"),
            a: number("a"),
            b: number("b"),
            c: number("c"),
        },
        "constant" => Efficacy::Constant(scale * number("value")),
        other => unread_variant(other),
    };
    let best = efficacy.peak() * radiant_power;
    if best > 1.0 {
        return Err(table
            .error(format!(
                "these LEDs would give out {:.0} % of their power as light",
                100.0 * best
            ))
            .help(format!("lower the `{key}`, or check `radiant_power`")));
    }
    Ok(Led {
        forward_voltage: group.get("forward_voltage").map(read_forward_voltage),
        efficacy,
        thermal_droop: group.get("thermal_droop").map(|droop| ThermalDroop {
            coefficient: droop["coefficient"].number(),
            at: droop["at"].number(),
        }),
        radiant_power,
    })
}

fn read_forward_voltage(table: &Value) -> ForwardVoltage {
    let number = |key: &str| table[key].number();
    match table["law"].text() {
        "linear" => ForwardVoltage::Linear {
            v0: number("voltage"),
            resistance: number("resistance"),
            coefficient: number("coefficient"),
            at: number("at"),
        },
        "diode" => ForwardVoltage::Diode(DiodeModel {
            saturation_current: number("saturation_current"),
            emission: number("emission"),
            series_resistance: number("resistance"),
            band_gap: number("band_gap") / ELECTRON_VOLT,
            saturation_exponent: number("saturation_exponent"),
            nominal_temperature: number("at"),
            ..DiodeModel::default()
        }),
        "empirical" => ForwardVoltage::Empirical(EmpiricalDiode {
            resistance: number("resistance"),
            resistance_coefficient: number("resistance_coefficient"),
            saturation_current: number("saturation_current"),
            saturation_coefficient: number("saturation_coefficient"),
            emission_slope: number("emission_slope"),
            emission_offset: number("emission_offset"),
        }),
        other => unread_variant(other),
    }
}

impl Study {
    /// For each group that decays by an LM-80 report: its hottest LED's mechanism, and the plain
    /// TM-21 life to `level` at a point's case temperature and current, if the method gives one.
    pub fn plain_lives<'l>(
        &self,
        lamp: &'l Lamp,
        point: &Point,
        level: f64,
    ) -> Vec<(&'l Mechanism, Option<Life>)> {
        let plain = |group: &'l [Mechanism]| {
            let Kinetics::Lm80(law) = &group[0].kinetics else { return None };
            let data = &self.tested.iter().find(|tested| Arc::ptr_eq(&tested.law, law))?.data;
            let stresses = group.iter().map(|each| (each, lamp.stress(each.site, point)));
            let (hottest, stress) =
                stresses.max_by(|a, b| a.1.temperature.total_cmp(&b.1.temperature))?;
            Some((
                hottest,
                data.in_situ(Some(stress.temperature), Some(stress.current), level).ok(),
            ))
        };
        lamp.mechanisms.chunk_by(|a, b| Arc::ptr_eq(&a.name, &b.name)).filter_map(plain).collect()
    }
}
