//! The law `electrolytic`: a capacitor as its maker rates it.

use std::sync::Arc;

use crate::ageing::{Acceleration, DataCurve, Electrolytic, SelfHeating};
use crate::cosim::{Domain, Effect, Esr, Kinetics, Rated, Site, Source, Target};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant};
use crate::spice::Knob;
use crate::spice::netlist::Kind;
use crate::spice::wiring::Wiring;
use crate::study::builder::Builder;
use crate::study::curve::{FACTORS, FREQUENCIES, FREQUENCY, TEMPERATURE, TEMPERATURES, curve_at};
use crate::study::keys::{needed, number_at, positive, refuse};
use crate::units::{Dimension, ZERO_CELSIUS};

pub(super) const LAW: Variant =
    Variant::new("electrolytic", "A capacitor dries: ESR rises, capacitance falls.", KEYS);

const KEYS: &[Key] = &[
    Key::new("esr", Shape::Text, "The resistor that is its ESR, if it has no Rser.").optional(),
    positive("rated_life", Dimension::TIME, "The maker's endurance."),
    positive("rated_temperature", Dimension::TEMPERATURE, "Of the endurance test."),
    Key::quantity(
        "rated_rise",
        Dimension::TEMPERATURE_DIFFERENCE,
        Range::between(0.0, 50.0),
        "Of the core in that test, at the rated ripple current: about 5 K for a 105 °C part.",
    )
    .optional(),
    positive("rated_ripple", Dimension::CURRENT, "The RMS ripple current of that test.").optional(),
    positive("rated_frequency", Dimension::FREQUENCY, "That of the rated ripple current.")
        .optional(),
    Key::new(
        "ripple_multiplier",
        Shape::Table(&[
            Key::new("frequency", FREQUENCIES, "Rising."),
            Key::new("value", FACTORS, "What the rated ripple current is multiplied by."),
        ]),
        "The maker's frequency coefficients: 1 at the frequency of the rating.",
    )
    .optional(),
    Key::new(
        "esr_by_frequency",
        Shape::Table(&[
            Key::new("frequency", FREQUENCIES, "Rising."),
            Key::new(
                "value",
                Shape::List(&Shape::Quantity(Dimension::RESISTANCE, Range::POSITIVE)),
                "The ESR when new.",
            ),
        ]),
        "In place of `ripple_multiplier`: the ESR against frequency.",
    )
    .optional(),
    Key::new(
        "esr_by_temperature",
        Shape::Table(&[
            Key::new("temperature", TEMPERATURES, "Of the core, rising."),
            Key::new("value", FACTORS, "What the ESR is multiplied by."),
        ]),
        "How the ESR depends on temperature.",
    )
    .optional(),
    positive("rated_voltage", Dimension::VOLTAGE, "Its working voltage.").optional(),
    Key::quantity(
        "voltage_exponent",
        Dimension::NUMBER,
        Range::between(0.0, 10.0),
        "Wear goes as the voltage over the rated one, from 60 % up, to this power.",
    )
    .optional(),
    Key::quantity(
        "ripple_current",
        Dimension::CURRENT,
        Range::NON_NEGATIVE,
        "Without a netlist: the RMS that it carries, referred to the frequency of the rating.",
    )
    .optional(),
    positive("voltage", Dimension::VOLTAGE, "Without a netlist: the peak across it.").optional(),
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

const NETLIST_KEYS: [&str; 5] =
    ["esr", "rated_frequency", "ripple_multiplier", "esr_by_frequency", "esr_by_temperature"];

impl Builder<'_> {
    pub(super) fn electrolytic(&mut self, table: &Value, mut site: Site) -> Result<()> {
        let in_circuit = self.capacitor(table, site.part)?;
        let esr = in_circuit.as_ref().map(|(_, esr)| esr);
        let self_heating = self.self_heating(table, site, esr)?;
        let air = Site { node: site.node.or(Some(self.lamp.parts[site.part].node)), ..site };
        if self_heating.is_some() && self.lamp.parts[site.part].resistance > 0.0 {
            site = air;
        }
        let voltage = table.get("voltage_exponent").map(|exponent| -> Result<Acceleration> {
            if esr.is_none() {
                needed(table, "voltage", "voltage_exponent")?;
            }
            let at = needed(table, "rated_voltage", "voltage_exponent")?.number();
            Ok(Acceleration { exponent: exponent.number(), at })
        });
        let law = Electrolytic {
            rated_life: table["rated_life"].number(),
            rated_temperature: table["rated_temperature"].number(),
            rated_rise: number_at(table, "rated_rise").unwrap_or(0.0),
            doubling: table["doubling"].number(),
            self_heating,
            voltage: voltage.transpose()?,
            stated_voltage: number_at(table, "voltage"),
            esr_at_end: table["esr_at_end"].number(),
            capacitance_at_end: table["capacitance_at_end"].number(),
        };
        for (key, quantity, stated) in [
            ("rated_voltage", Rated::Voltage, "voltage"),
            ("rated_ripple", Rated::RmsCurrent, "ripple_current"),
        ] {
            match table.get(key) {
                Some(limit) if esr.is_some() => self.rate(site, quantity, limit, None),
                Some(limit) => {
                    self.rate(site, quantity, limit, Some(needed(table, stated, key)?.number()));
                }
                None => refuse(table, &[stated], &format!("without `{key}`"))?,
            }
        }
        if law.rated_temperature > ZERO_CELSIUS {
            let rated_at = if table.is_given("rated_rise") { air } else { site };
            self.rate(rated_at, Rated::Temperature, &table["rated_temperature"], None);
        }
        // On an ideal source nothing feeds back, but the part still wears out.
        let mut changes = Vec::new();
        if let (Some((capacitance, esr)), Source::Netlist(source)) =
            (in_circuit, &mut self.lamp.source)
        {
            changes.push((Target::Driver(esr.value), law.esr()));
            changes.push((Target::Driver(source.drifting(capacitance)), law.capacitance()));
            if esr.by_frequency.is_some() || esr.by_temperature.is_some() {
                source.passives.capacitors.push(esr);
            }
        }
        let name = Arc::clone(&self.lamp.parts[site.part].name);
        let effect = Effect::Drift { changes, worn_out_at: Some(1.0) };
        self.add(table, name, site, Domain::Driver, Kinetics::Electrolytic(Arc::new(law)), effect)
    }

    /// `None` where the law is to take the temperature of its site for the core's.
    fn self_heating(
        &self,
        table: &Value,
        site: Site,
        esr: Option<&Esr>,
    ) -> Result<Option<SelfHeating>> {
        if let Some(rated) = number_at(table, "rated_ripple") {
            let rise = needed(table, "rated_rise", "rated_ripple")?.number() / rated.powi(2);
            let (fixed, per_square_ampere) = match esr {
                Some(_) => (0.0, rise),
                None => {
                    (rise * needed(table, "ripple_current", "rated_ripple")?.number().powi(2), 0.0)
                }
            };
            return Ok(Some(SelfHeating {
                fixed,
                per_square_ampere,
                esr_factor: None,
                is_from_rating: true,
            }));
        }
        let part = &self.lamp.parts[site.part];
        let esr = esr.filter(|_| table.is_given("rated_rise") && site.node.is_none());
        Ok(esr.map(|esr| SelfHeating {
            fixed: part.resistance * part.fixed_loss,
            per_square_ampere: part.resistance * esr.at_rating,
            esr_factor: esr.by_temperature.clone(),
            is_from_rating: false,
        }))
    }

    /// A netlist's capacitor: the value that is its capacitance, and its ESR.
    fn capacitor(&mut self, table: &Value, part: usize) -> Result<Option<(Knob, Esr)>> {
        let name = Arc::clone(&self.lamp.parts[part].name);
        let Source::Netlist(source) = &mut self.lamp.source else {
            return refuse(table, &NETLIST_KEYS, "without a netlist").map(|()| None);
        };
        refuse(table, &["ripple_current", "voltage"], "for a netlist, which gives it")?;
        let (deck, elements) = (&source.deck, &source.netlist.elements);
        let Some(Kind::Capacitor(capacitor)) = elements.get(part).map(|element| &element.kind)
        else {
            return Err(table["part"]
                .error(format!("`{name}` is not a capacitor of the netlist"))
                .help("name the electrolytic capacitor"));
        };
        let wiring = Wiring::of(&source.netlist);
        let named = |word: &Value| {
            let id = deck.element(word.text()).map_err(|error| error.at(word.location()))?;
            let is_resistor = matches!(elements[id].kind, Kind::Resistor { .. });
            (is_resistor && wiring.carries_current_of(id, part)).then_some(id).ok_or_else(|| {
                word.error(format!("`{}` is not a resistor in series with `{name}`", word.text()))
                    .code("contradicts_netlist")
                    .help("name the resistor that stands for its ESR, or leave `esr` out")
            })
        };
        let drawn = || wiring.esr_of(part).filter(|_| capacitor.series_resistance == 0.0);
        let resistor = table.get("esr").map(named).transpose()?.or_else(drawn);
        let (esr, in_netlist) = match resistor.map(|id| (id, &elements[id].kind)) {
            Some((id, Kind::Resistor { resistance, .. })) => {
                source.inside.push((id, part));
                (deck.element_knob(id, "value"), *resistance)
            }
            _ => {
                let ohms = capacitor.series_resistance;
                (deck.element_knob(part, "rser").filter(|_| ohms > 0.0), ohms)
            }
        };
        let (esr, capacitance) = esr.zip(deck.element_knob(part, "value")).ok_or_else(|| {
            table["part"].error(format!("`{name}` has no ESR to rise")).help(format!(
                "name its resistor in `esr`, or set \"{name}.Rser\" in `driver.values`"
            ))
        })?;
        let (by_frequency, at_rating) = esr_by_frequency(table, in_netlist)?;
        let by_temperature = curve_at(table, "esr_by_temperature", TEMPERATURE)?;
        let value = source.drifting(esr);
        let esr =
            Esr { capacitor: part, value, in_netlist, at_rating, by_frequency, by_temperature };
        Ok(Some((capacitance, esr)))
    }
}

/// The ESR over that at the frequency of the rating, if the table has it; and the latter in ohms.
fn esr_by_frequency(table: &Value, in_netlist: f64) -> Result<(Option<DataCurve>, f64)> {
    let rescaled = |mut curve: DataCurve, law: &dyn Fn(f64) -> f64| {
        curve.points.iter_mut().for_each(|point| point.1 = law(point.1));
        Some(curve)
    };
    if let Some(curve) = curve_at(table, "ripple_multiplier", FREQUENCY)? {
        refuse(table, &["esr_by_frequency"], "beside `ripple_multiplier`")?;
        let rated = number_at(table, "rated_frequency").map_or(1.0, |at| curve.at_log_log(at));
        return Ok((rescaled(curve, &|multiplier| (rated / multiplier).powi(2)), in_netlist));
    }
    let Some(curve) = curve_at(table, "esr_by_frequency", FREQUENCY)? else {
        let case = "without `ripple_multiplier` or `esr_by_frequency`";
        return refuse(table, &["rated_frequency"], case).map(|()| (None, in_netlist));
    };
    if table.is_given("rated_ripple") {
        needed(table, "rated_frequency", "esr_by_frequency")?;
    }
    let rated = curve.at_log_log(number_at(table, "rated_frequency").unwrap_or(curve.first().0));
    Ok((rescaled(curve, &|ohms| ohms / rated), rated))
}
