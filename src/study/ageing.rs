//! An `[[ageing]]` table: a value that drifts, or an electrolytic capacitor that dries.

use std::sync::Arc;

use super::builder::{Builder, VALID_KEYS};
use super::rate::{RATE_KEYS, read_rate};
use super::schema::{positive, refuse};
use crate::ageing::{Drift, Electrolytic, Rate};
use crate::cosim::{Domain, Effect, IdealSource, Kinetics, Mechanism, Site, Source, Target};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant, Variants, suggest};
use crate::units::Dimension;

/// The `parameter` that stands for a part's thermal resistance to its node.
const MOUNTING: &str = "thermal_resistance";

pub(super) const MECHANISM: Shape = Shape::Variants(&Variants {
    tag: "law",
    default: None,
    common: &[
        Key::new("name", Shape::Text, "What reports, scenarios and keys call it.").optional(),
        Key::new("part", Shape::Text, "The part that ages, or a pattern such as \"C*\".")
            .optional(),
        Key::new("node", Shape::Text, "The thermal node that sets the rate, if not the part.")
            .optional(),
        Key::group(VALID_KEYS),
    ],
    variants: &[
        Variant::new("linear_drift", "The value is multiplied by 1 + ∫ rate dt.", DRIFT_KEYS),
        Variant::new("exponential_drift", "The value is multiplied by exp(∫ rate dt).", DRIFT_KEYS),
        Variant::new(
            "power_drift",
            "The value is multiplied by 1 ± |∫ rate dt|^exponent.",
            &[
                Key::group(DRIFT_KEYS),
                Key::quantity(
                    "exponent",
                    Dimension::NUMBER,
                    Range::between(0.05, 10.0),
                    "0.5 for a process limited by diffusion.",
                ),
            ],
        ),
        Variant::new(
            "electrolytic",
            "A capacitor dries: ESR rises, capacitance falls.",
            DRYING_KEYS,
        ),
    ],
});

const DRIFT_KEYS: &[Key] = &[
    Key::new(
        "parameter",
        Shape::Text,
        "With `part`, which of its values drifts. Alone, a .param or MODEL.PARAMETER.",
    )
    .optional(),
    Key::new("link", Shape::Text, "The thermal link whose resistance drifts.").optional(),
    Key::quantity("rate", Dimension::RATE, Range::ANY, "Negative for a value that falls."),
    Key::group(RATE_KEYS),
    positive("limit", Dimension::FRACTION, "The change at which the part has failed.").optional(),
];

const DRYING_KEYS: &[Key] = &[
    Key::new("esr", Shape::Text, "The resistor that is its ESR, if it has no Rser.").optional(),
    positive("rated_life", Dimension::TIME, "The maker's endurance."),
    positive("rated_temperature", Dimension::TEMPERATURE, "Of the core in the endurance test."),
    Key::quantity(
        "doubling",
        Dimension::TEMPERATURE_DIFFERENCE,
        Range::between(1.0, 100.0),
        "The cooling that doubles its life.",
    )
    .or("10 K"),
    Key::quantity(
        "esr_at_end",
        Dimension::FRACTION,
        Range::between(1.0, 100.0),
        "Its ESR when worn out, over that when new.",
    )
    .or("200 %"),
    Key::quantity(
        "capacitance_at_end",
        Dimension::FRACTION,
        Range::FRACTION.without_low(),
        "Its capacitance when worn out, over that when new.",
    )
    .or("80 %"),
];

impl Builder<'_> {
    pub(super) fn ageing(&mut self, table: &Value) -> Result<()> {
        let node = self.node_of(table)?;
        let Some(pattern) = table.get("part") else { return self.drift_of_no_part(table, node) };
        for part in self.parts(pattern)? {
            let site = Site { part, emitter: self.lamp.emitter_of(part), node };
            if table["law"].text() == "electrolytic" {
                self.electrolytic(table, site)?;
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
                    (self.driver_value(table, Some(part))?, domain)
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
            (None, Some(name)) => (name, self.driver_value(table, None)?, Domain::Driver, None),
            (None, None) => {
                return Err(table
                    .error("this does not say what ages")
                    .help("name a `part`; a drift may name a `parameter` or a thermal `link`"));
            }
        };
        let node = node.or(near).or(Some(self.lamp.driver_node));
        self.drift(table, name.text().into(), Site { part: 0, emitter: None, node }, target, domain)
    }

    /// The value of the source that a table's `parameter` picks, of `part` if there is one.
    fn driver_value(&mut self, table: &Value, part: Option<usize>) -> Result<Target> {
        let parameter = table.get("parameter");
        match &mut self.lamp.source {
            Source::Ideal(_) => {
                if part.is_some_and(|part| part != 0) {
                    return Err(table["part"]
                        .error("on an ideal source, only the part `driver` has values that drift")
                        .help("use a netlist to age other parts"));
                }
                let name = parameter.map_or(IdealSource::VALUES[0], Value::text);
                let index = IdealSource::VALUES.iter().position(|known| *known == name);
                index.map(Target::Driver).ok_or_else(|| {
                    table["parameter"]
                        .error(format!("an ideal source has no parameter `{name}`"))
                        .help(suggest(name, &IdealSource::VALUES))
                })
            }
        }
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
            _ => Drift::Power { slope, exponent: table["exponent"].number() },
        };
        let limit = table.get("limit");
        if let Some(limit) = limit.filter(|limit| rate < 0.0 && limit.number() >= 1.0) {
            return Err(limit
                .error("a value cannot fall by 100 % or more")
                .help("give the change, such as \"20 %\" for a fall to 80 %"));
        }
        let worn_out_at = limit.map(|limit| law.state_at(limit.number()));
        let effect = Effect::Drift { changes: vec![(target, law)], worn_out_at };
        self.add(table, name, site, domain, read_rate(table, rate.abs())?, effect)
    }

    fn electrolytic(&mut self, table: &Value, site: Site) -> Result<()> {
        let law = Electrolytic {
            rated_life: table["rated_life"].number(),
            rated_temperature: table["rated_temperature"].number(),
            doubling: table["doubling"].number(),
            esr_at_end: table["esr_at_end"].number(),
            capacitance_at_end: table["capacitance_at_end"].number(),
        };
        let changes = match &self.lamp.source {
            // Nothing feeds back, but the part still wears out at its own temperature.
            Source::Ideal(_) => Vec::new(),
        };
        let name = Arc::clone(&self.lamp.parts[site.part].name);
        let effect = Effect::Drift { changes, worn_out_at: Some(1.0) };
        self.add(table, name, site, Domain::Driver, law.wear_rate(), effect)
    }

    fn add(
        &mut self,
        table: &Value,
        name: Arc<str>,
        site: Site,
        domain: Domain,
        rate: Rate,
        effect: Effect,
    ) -> Result<()> {
        let name = table.get("name").map_or(name, |name| name.text().into());
        let kinetics = Kinetics::Law { rate, burn_in: 0.0 };
        self.lamp.mechanisms.push(Mechanism { name, domain, site, kinetics, effect, active: true });
        self.watch("the ageing law", table, site)
    }
}
