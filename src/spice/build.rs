//! Builds the flat netlist from a deck's parts and one table of values.

use std::sync::Arc;

use super::deck::Deck;
use super::devices::Cards;
use super::expr::{Binary, Expr};
use super::fields::{View, brief};
use super::formula::{self, Formula};
use super::model_cards::ModelType;
use super::netlist::{
    Capacitor, Element, GROUND, Inductor, Kind, Netlist, TemperatureCoefficients, Waveform,
};
use super::overflow;
use super::parts::{Device, Output, Part};
use super::sources::Shape;
use super::values::{finite, not_finite};
use super::waveforms::{self, Timing};
use crate::error::{Error, Result};
use crate::units::ZERO_CELSIUS;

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
        let mut initial_voltages = Vec::new();
        for (signal, slot) in &deck.commands.initial_conditions {
            match signal {
                Formula::Voltage(node, _) => initial_voltages.push((*node, self.values[*slot])),
                Formula::Current(element) => {
                    if let Kind::Inductor(inductor) = &mut elements[*element].kind {
                        inductor.initial_current = Some(self.values[*slot]);
                    }
                }
                _ => {}
            }
        }
        initial_voltages.retain(|&(node, _)| node != GROUND);
        let instances = Arc::clone(&deck.netlist().instances);
        Ok(Netlist { nodes: Arc::clone(&deck.nodes), elements, instances, initial_voltages })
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
        let cards = Cards {
            model: model.unwrap_or(fields),
            element: fields,
            nominal_temperature: stated("tnom").unwrap_or(globals.get("tnom") + ZERO_CELSIUS),
            is_ltspice: self.deck.is_ltspice,
        };
        let own = fields
            .given("temp")
            .unwrap_or(globals.get("temp") + fields.given("dtemp").unwrap_or(0.0));
        let temperature = stated("t_abs").or(temperature).unwrap_or(own + ZERO_CELSIUS);
        if temperature.is_nan() || temperature <= 0.0 {
            let error = Error::input(format!("{} is below absolute zero", part.name));
            return Err(error.at(&part.location).help("check its `dtemp`"));
        }
        let kind = self.kind(part, cards, card.map(|card| card.kind));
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
        let mut nodes = part.nodes.clone();
        // A VDMOS, or a MOSFET drawn with three pins, has its bulk on its source.
        if let Kind::Mosfet(_) = kind
            && (nodes.len() == 3
                || matches!(card.map(|card| card.kind), Some(ModelType::Vertical(_))))
        {
            nodes = vec![nodes[0], nodes[1], nodes[2], nodes[2]];
        }
        let (name, location) = (Arc::clone(&part.name), part.location.clone());
        Ok(Element { name, nodes, kind, temperature, location })
    }

    fn kind(&self, part: &Part, cards: Cards<'_>, model: Option<ModelType>) -> Result<Kind> {
        let fields = cards.element;
        Ok(match (&part.device, model) {
            (Device::Resistor | Device::Capacitor | Device::Inductor, _) => {
                passive(part, cards, model)?
            }
            (Device::Coupling(inductors), _) => {
                let coefficient = finite(fields.get("value"), &part.location)?;
                Kind::Coupling { inductors: inductors.clone(), coefficient }
            }
            (Device::Source(Output::Voltage, shape), _) => Kind::VoltageSource {
                waveform: self.waveform(part, shape, 1.0)?,
                series_resistance: fields.get("rser"),
            },
            (Device::Source(Output::Current, shape), _) => {
                Kind::CurrentSource { waveform: self.waveform(part, shape, fields.get("m"))? }
            }
            (Device::Controlled(Output::Voltage, law), _) => {
                Kind::ControlledVoltage(self.law(part, law, fields.get("value"))?)
            }
            (Device::Controlled(Output::Current, law), _) => Kind::ControlledCurrent(self.law(
                part,
                law,
                fields.get("value") * fields.get("m"),
            )?),
            (Device::Switch { control, initially_on }, model) => {
                let (is_smooth, senses_current) = match model {
                    Some(ModelType::Switch { is_smooth, senses_current }) => {
                        (is_smooth, senses_current)
                    }
                    _ => (false, false),
                };
                let model = cards.switch(is_smooth, senses_current)?;
                Kind::Switch {
                    control: self.law(part, control, 1.0)?,
                    model,
                    initially_on: *initially_on,
                }
            }
            (_, Some(ModelType::Planar(polarity))) => {
                Kind::Mosfet(Arc::new(cards.planar_mosfet(polarity)?))
            }
            (_, Some(ModelType::Vertical(polarity))) => {
                Kind::Mosfet(Arc::new(cards.vertical_mosfet(polarity)))
            }
            (_, Some(ModelType::Bipolar(polarity))) => {
                Kind::Bipolar(Arc::new(cards.bipolar(polarity)))
            }
            (Device::Semiconductor, _) => cards.diode()?,
        })
    }

    fn law(&self, part: &Part, law: &Formula, gain: f64) -> Result<Arc<Expr>> {
        let law = formula::fold(Binary::Multiply, Expr::Constant(gain), law.bind(self.values));
        if formula::is_finite(&law) { Ok(Arc::new(law)) } else { Err(not_finite(&part.location)) }
    }

    fn waveform(&self, part: &Part, shape: &Shape, scale: f64) -> Result<Waveform> {
        let analysis =
            self.deck.commands.transient.as_ref().map(|card| card.block.view(self.values));
        let step = analysis.and_then(|fields| fields.given("step")).filter(|&step| step > 0.0);
        let timing = Timing {
            step,
            stop: analysis.map(|fields| fields.get("stop")),
            // Only LTspice takes a `.tran` with no step.
            is_ltspice: self.deck.is_ltspice || (analysis.is_some() && step.is_none()),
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

fn passive(part: &Part, cards: Cards<'_>, model: Option<ModelType>) -> Result<Kind> {
    let fields = cards.element;
    let either = |name| fields.given(name).unwrap_or(cards.model.get(name));
    let multiplier = match (model, fields.given("value")) {
        (Some(ModelType::Passive { multiplies: true }), Some(_)) => cards.model.given("value"),
        _ => None,
    };
    let (value, count) =
        (either("value") * multiplier.unwrap_or(1.0) * fields.get("scale"), fields.get("m"));
    let tempco = TemperatureCoefficients {
        linear: either("tc1"),
        quadratic: either("tc2"),
        nominal: cards.nominal_temperature,
    };
    Ok(match part.device {
        // A vendor's subcircuit may use a negative resistor on purpose.
        Device::Resistor if value < 0.0 && !part.name.contains('.') => {
            return Err(Error::input(format!("the value of {} is {}", part.name, brief(value)))
                .at(&part.location)
                .help("give it a value above zero, or use a G source for a negative resistance"));
        }
        Device::Resistor => Kind::Resistor { resistance: value / count, tempco },
        Device::Capacitor => Kind::Capacitor(Capacitor {
            capacitance: value * count,
            series_resistance: fields.get("rser") / count,
            series_inductance: fields.get("lser") / count,
            parallel_conductance: count / fields.or_infinite("rpar"),
            parallel_capacitance: fields.get("cpar") * count,
            initial_voltage: fields.given("ic"),
            tempco,
        }),
        _ => Kind::Inductor(Inductor {
            inductance: value / count,
            series_resistance: fields.get("rser") / count,
            parallel_conductance: count / fields.or_infinite("rpar"),
            parallel_capacitance: fields.get("cpar") * count,
            initial_current: fields.given("ic"),
            tempco,
        }),
    })
}
