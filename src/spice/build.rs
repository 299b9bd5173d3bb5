//! Builds the flat netlist from a deck's parts and one table of values.

use std::sync::Arc;

use super::compiled::{Device, Output, Part, Shape};
use super::deck::Deck;
use super::devices::{Cards, passive, source};
use super::dialect::Dialect;
use super::expr::Expr;
use super::fields::View;
use super::formula::Formula;
use super::netlist::{Element, GROUND, Kind, Netlist, Waveform};
use super::network::Branch;
use super::overflow;
use super::values::{finite, not_finite};
use super::waveforms::{self, Timing};
use crate::error::{Error, Result};
use crate::units::ZERO_CELSIUS;

/// Stands for a `T_ABS` of absolute zero, in kelvin.
const COLDEST: f64 = 1e-3;

pub(super) struct Builder<'d> {
    pub deck: &'d Deck,
    pub values: &'d [f64],
}

impl Builder<'_> {
    /// `temperatures` has one for each element, in kelvin, and overrides the netlist's own.
    pub fn netlist(&self, temperatures: Option<&[f64]>) -> Result<Netlist> {
        let deck = self.deck;
        deck.globals.view(self.values).check("the circuit", &deck.commands.temperature_card)?;
        let mut elements = Vec::with_capacity(deck.parts.len());
        let mut points = 0;
        for (index, part) in deck.parts.iter().enumerate() {
            let element = self.element(part, temperatures.map(|all| all[index]))?;
            if let Kind::VoltageSource { waveform, .. } | Kind::CurrentSource { waveform } =
                &element.kind
            {
                waveforms::count_points(waveform, &mut points)
                    .map_err(|error| error.at(&part.location))?;
            }
            elements.push(element);
        }
        let (mut initial_voltages, mut held_inductors) = (Vec::new(), Vec::new());
        for (signal, slot) in &deck.commands.initial_conditions {
            match signal {
                Formula::Voltage(node, _) => initial_voltages.push((*node, self.values[*slot])),
                Formula::Current(element) => {
                    let count = deck.parts[*element].block.view(self.values).get("m");
                    start_at(&mut elements[*element].kind, self.values[*slot], count);
                    held_inductors.push(*element);
                }
                _ => {}
            }
        }
        initial_voltages.retain(|&(node, _)| node != GROUND);
        let instances = Arc::clone(&deck.netlist().instances);
        Ok(Netlist {
            nodes: Arc::clone(&deck.nodes),
            elements,
            instances,
            initial_voltages,
            held_inductors,
        })
    }

    pub fn element(&self, part: &Part, temperature: Option<f64>) -> Result<Element> {
        let fields = part.block.view(self.values);
        fields.check(&part.name, &part.location)?;
        let card = part.model.map(|model| &self.deck.models[model]);
        let model = card.map(|card| card.block.view(self.values));
        if let Some((card, model)) = card.zip(model) {
            model.check(&card.name, &card.location)?;
        }
        let globals = self.deck.globals.view(self.values);
        let stated =
            |name| model.and_then(|model| model.given(name)).map(|celsius| celsius + ZERO_CELSIUS);
        let own = fields
            .given("temp")
            .unwrap_or(globals.get("temp") + fields.given("dtemp").unwrap_or(0.0));
        let held = stated("t_abs").map(|kelvin| if kelvin.abs() < 1.0 { COLDEST } else { kelvin });
        let temperature = held.or(temperature).unwrap_or(own + ZERO_CELSIUS);
        if temperature.is_nan() || temperature <= 0.0 {
            let error = Error::input(format!("{} is below absolute zero", part.name));
            return Err(error.at(&part.location).help("check its `dtemp`"));
        }
        let (kind, law) = match &part.device {
            Device::Other(_, kind, law) => (*kind, self.law(part, law)?),
            Device::Controlled(_, law) => ("", self.law(part, law)?),
            _ => ("", Expr::Constant(0.0)),
        };
        let cards = Cards {
            name: &part.name,
            location: &part.location,
            kind: card.map_or(kind, |card| card.kind),
            model: model.unwrap_or(fields),
            element: fields,
            nodes: &part.nodes,
            law,
            temperature,
            nominal_temperature: stated("tnom").unwrap_or(globals.get("tnom") + ZERO_CELSIUS),
            dialect: self.deck.dialect,
        };
        let kind = self.kind(part, cards);
        let kind =
            kind.map_err(|error| error.at(card.map_or(&part.location, |card| &card.location)))?;
        if !(temperature.is_finite() && overflow::is_in_range(&kind)) {
            return Err(Error::input(format!(
                "a value of {} is too large to work with",
                part.name
            ))
            .at(&part.location)
            .help("check the exponents on its card and in its model"));
        }
        let (name, location) = (Arc::clone(&part.name), part.location.clone());
        Ok(Element { name, nodes: part.nodes.clone(), kind, temperature, location })
    }

    fn kind(&self, part: &Part, cards: Cards<'_>) -> Result<Kind> {
        let fields = cards.element;
        Ok(match &part.device {
            Device::Resistor => (passive::RESISTOR.build)(&cards)?,
            Device::Capacitor => (passive::CAPACITOR.build)(&cards)?,
            Device::Inductor => (passive::INDUCTOR.build)(&cards)?,
            Device::Other(family, ..) => (family.build)(&cards)?,
            Device::Coupling(inductors) => {
                let coefficient = finite(fields.get("value"), &part.location)?;
                Kind::Coupling { inductors: inductors.clone(), coefficient }
            }
            Device::Source(Output::Voltage, shape) => Kind::VoltageSource {
                waveform: self.waveform(part, shape, 1.0)?,
                series_resistance: fields.get("rser"),
            },
            Device::Source(Output::Current, shape) => {
                let waveform = self.waveform(part, shape, fields.get("m"))?;
                if fields.is_set("load") {
                    source::load(waveform)
                } else {
                    Kind::CurrentSource { waveform }
                }
            }
            Device::Controlled(output, _) => {
                let bound = part.memories.iter().map(|(memory, arguments)| {
                    let arguments = arguments.iter().map(|argument| self.law(part, argument));
                    Ok((*memory, arguments.collect::<Result<_>>()?))
                });
                source::controlled(
                    cards,
                    *output == Output::Voltage,
                    &bound.collect::<Result<Vec<_>>>()?,
                )?
            }
        })
    }

    fn law(&self, part: &Part, law: &Formula) -> Result<Expr> {
        Some(law.bind(self.values))
            .filter(Expr::is_finite)
            .ok_or_else(|| not_finite(&part.location))
    }

    fn waveform(&self, part: &Part, shape: &Shape, scale: f64) -> Result<Waveform> {
        let analysis =
            self.deck.commands.transient.as_ref().map(|card| card.block.view(self.values));
        let step = analysis.and_then(|fields| fields.given("step")).filter(|&step| step > 0.0);
        let timing = Timing {
            step,
            stop: analysis.map(|fields| fields.get("stop")),
            dialect: self.deck.dialect,
            // Only LTspice takes a `.tran` with no step.
            is_ltspice: self.deck.dialect == Dialect::Ltspice
                || (analysis.is_some() && step.is_none()),
        };
        let checked = |fields: View<'_>| fields.check(&part.name, &part.location);
        shape.block().map_or(Ok(()), |block| checked(block.view(self.values)))?;
        let mut waveform = match shape {
            Shape::Dc => Waveform::Dc(scale * part.block.view(self.values).get("value")),
            Shape::Pulse(block) => {
                return Ok(waveforms::pulse(block.view(self.values), scale, timing));
            }
            Shape::Sine(block) => waveforms::sine(block.view(self.values), scale, timing)?,
            Shape::Exponential(block) => {
                waveforms::exponential(block.view(self.values), scale, timing)
            }
            Shape::Corners(corners) => waveforms::piecewise_linear(corners, self.values)?,
            Shape::Fixed(waveform) => waveform.clone(),
        };
        if let Waveform::PiecewiseLinear { points, .. } = &mut waveform
            && scale != 1.0
        {
            *points = points.iter().map(|&(time, value)| (time, scale * value)).collect();
        }
        Ok(waveform)
    }
}

/// Gives `count` inductors in parallel the current of an `.ic`.
fn start_at(kind: &mut Kind, amperes: f64, count: f64) {
    match kind {
        Kind::Inductor(inductor) => inductor.initial_current = Some(amperes),
        Kind::Network(network) => {
            for (_, branch) in &mut Arc::make_mut(network).branches {
                if let Branch::Flux { initial, .. } = branch {
                    *initial = Some(amperes / count);
                }
            }
        }
        _ => {}
    }
}
