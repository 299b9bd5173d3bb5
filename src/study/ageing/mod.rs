//! An `[[ageing]]` table: a value that drifts, or a part that wears out.

mod electrolytic;
mod life_curve;
mod schema;

use std::sync::Arc;

pub(super) use schema::MECHANISM;

use super::builder::Builder;
use super::keys::{refuse, unread_variant};
use super::mission::solder;
use super::rate::read_rate;
use crate::ageing::Drift;
use crate::cosim::{Domain, Effect, IdealSource, Kinetics, Mechanism, Site, Source, Target};
use crate::error::Result;
use crate::input::document::{Value, suggest};
use crate::spice::Knob;

/// The `parameter` that stands for a part's thermal resistance to its node.
const MOUNTING: &str = "thermal_resistance";

impl Builder<'_> {
    pub(super) fn ageing(&mut self, table: &Value) -> Result<()> {
        if table["law"].text() == solder::LAW.name {
            return self.solder(table);
        }
        let node = self.node_of(table)?;
        type Law<B> = fn(&mut B, &Value, Site) -> Result<()>;
        let wears_out: Option<Law<Self>> = match table["law"].text() {
            "electrolytic" => Some(Self::electrolytic),
            "life_curve" => Some(Self::life_curve),
            _ => None,
        };
        let Some(pattern) = table.get("part") else { return self.drift_of_no_part(table, node) };
        for part in self.parts(pattern)? {
            let site = Site { part, emitter: self.lamp.emitter_of(part), node };
            if let Some(add) = wears_out {
                add(self, table, site)?;
                continue;
            }
            refuse(table, &["link"], "beside `part`")?;
            let (parameter, own) = (table.get("parameter"), &self.lamp.parts[part]);
            let name = match parameter {
                Some(parameter) => format!("{}.{}", own.name, parameter.text()).into(),
                None => Arc::clone(&own.name),
            };
            let (target, domain) = match parameter.filter(|word| word.text() == MOUNTING) {
                Some(word) if own.resistance == 0.0 => {
                    return Err(word
                        .error(format!("`{}` has no thermal resistance to drift", own.name))
                        .help("give it a `thermal_resistance`, or name a `link` instead"));
                }
                Some(_) => (Target::Mounting(part), Domain::Thermal),
                None => {
                    let domain = site.emitter.map_or(Domain::Driver, |_| Domain::Led);
                    (self.driver_value(table, Some(part))?.0, domain)
                }
            };
            self.drift(table, name, site, target, domain)?;
        }
        Ok(())
    }

    fn drift_of_no_part(&mut self, table: &Value, node: Option<usize>) -> Result<()> {
        refuse(
            table,
            &["current_exponent", "voltage_exponent", "valid_current"],
            "without a `part`",
        )?;
        let network = self.network;
        let (name, target, domain, near) = match (table.get("link"), table.get("parameter")) {
            (Some(name), _) => {
                refuse(table, &["parameter"], "beside `link`")?;
                let link = network.link_group(name.text()).map_err(|e| e.at(name.location()))?;
                let ends = network.groups[link.0].whole.as_ref();
                let near =
                    ends.map(|&(from, to, _)| if network.is_fixed(from) { to } else { from });
                (name, Target::ThermalLink(link), Domain::Thermal, near.map(|at| self.follow(at)))
            }
            (None, Some(name)) => match self.driver_value(table, None)? {
                (target, Some(led)) => {
                    let site =
                        Site { part: self.lamp.emitters[led].part, emitter: Some(led), node };
                    return self.drift(table, name.text().into(), site, target, Domain::Led);
                }
                (target, None) => (name, target, Domain::Driver, None),
            },
            (None, None) => {
                return Err(table
                    .error("this does not say what ages")
                    .help("name a `part`; a drift may name a `parameter` or a thermal `link`"));
            }
        };
        let node = node.or(near).or(Some(self.lamp.driver_node));
        self.drift(table, name.text().into(), Site { part: 0, emitter: None, node }, target, domain)
    }

    /// The value of the source that a table's `parameter` picks, of `part` if there is one; and
    /// the first LED that it belongs to, if it belongs to LEDs alone.
    fn driver_value(
        &mut self,
        table: &Value,
        part: Option<usize>,
    ) -> Result<(Target, Option<usize>)> {
        let parameter = table.get("parameter");
        let Source::Netlist(source) = &self.lamp.source else {
            return Ok((ideal_value(table, part)?, None));
        };
        let knob = self.drifting_knob(part, parameter)?;
        let users = match (part, parameter) {
            (Some(part), None) if source.deck.nominal(knob) != 0.0 => vec![part],
            _ => source.users_of(knob)?,
        };
        let leds: Option<Vec<usize>> =
            users.iter().map(|&user| self.lamp.emitter_of(user)).collect();
        let is_replaced = |&led: &usize| self.lamp.emitters[led].led.forward_voltage.is_some();
        if leds.as_ref().is_some_and(|leds| leds.iter().all(is_replaced)) {
            return Err(parameter.unwrap_or(table).error("this drift would change nothing").help(
                "the value is zero or unused, or an LED's `forward_voltage` has replaced its card",
            ));
        }
        Ok((self.drifting(knob), leds.map(|leds| leds[0])))
    }

    fn drifting(&mut self, knob: Knob) -> Target {
        let Source::Netlist(source) = &mut self.lamp.source else {
            unreachable!("only a netlist has knobs")
        };
        Target::Driver(source.drifting(knob))
    }

    fn drift(
        &mut self,
        table: &Value,
        name: Arc<str>,
        site: Site,
        target: Target,
        domain: Domain,
    ) -> Result<()> {
        let rate = table["rate"].number();
        let slope = rate.signum();
        let law = match table["law"].text() {
            "linear_drift" => Drift::Linear { slope },
            "exponential_drift" => Drift::Exponential { slope },
            "power_drift" => Drift::Power { slope, exponent: table["exponent"].number() },
            other => unread_variant(other),
        };
        let limit = table.get("limit");
        if let Some(limit) = limit.filter(|limit| rate < 0.0 && limit.number() >= 1.0) {
            return Err(limit
                .error("a value cannot fall by 100 % or more")
                .help("give the change, such as \"20 %\" for a fall to 80 %"));
        }
        let worn_out_at = limit.map(|limit| law.state_at(limit.number()));
        let effect = Effect::Drift { changes: vec![(target, law)], worn_out_at };
        let kinetics = Kinetics::Law { rate: read_rate(table, rate.abs())?, burn_in: 0.0 };
        self.add(table, name, site, domain, kinetics, effect)
    }

    fn add(
        &mut self,
        table: &Value,
        name: Arc<str>,
        site: Site,
        domain: Domain,
        kinetics: Kinetics,
        effect: Effect,
    ) -> Result<()> {
        let name = table.get("name").map_or(name, |name| name.text().into());
        self.lamp.mechanisms.push(Mechanism { name, domain, site, kinetics, effect, active: true });
        self.watch("the ageing law", table, site)
    }
}

fn ideal_value(table: &Value, part: Option<usize>) -> Result<Target> {
    if part.is_some_and(|part| part != 0) {
        return Err(table["part"]
            .error("on an ideal source, only the part `driver` has values that drift")
            .help("use a netlist to age other parts"));
    }
    let name = table.get("parameter").map_or(IdealSource::VALUES[0], Value::text);
    let index = IdealSource::VALUES.iter().position(|known| known.eq_ignore_ascii_case(name));
    index.map(Target::Driver).ok_or_else(|| {
        table["parameter"]
            .error(format!("an ideal source has no parameter `{name}`"))
            .help(suggest(name, &IdealSource::VALUES))
    })
}
