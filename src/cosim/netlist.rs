//! A SPICE netlist as the driver, solved for its periodic steady state.

use std::sync::Arc;

use super::losses;
use super::{DARK_CURRENT, Damage, Drive, DriverInput, Electrical, Emitter, Lamp, NetlistSource};
use crate::circuit::quality::Supply;
use crate::circuit::signal::{Curve, Probe};
use crate::circuit::{Options, PartStress, SteadySolver, SteadyState};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::led::Characteristic;
use crate::spice::expr::Expr;
use crate::spice::models::{DiodeModel, IdealDiodeModel};
use crate::spice::netlist::{Element, ElementId, Kind, Netlist, TemperatureCoefficients, Waveform};
use crate::spice::{Deck, Knob};

/// Ohms: an open string, and an LED with a linear law that is off.
const OPEN: f64 = 1e9;
/// Ohms: a shorted string, and the least that an LED with a linear law has.
const SHORT: f64 = 1e-3;
/// The loosest tolerance scale for a mains-fed driver. At 1 the sampling of its cycles scatters its
/// power by 0.04 %, which is 0.1 % of a hot lamp's life.
const EXACTING_SCALE: f64 = 0.3;
/// A switching cycle of more time steps than this is following an undamped ringing. Others take 20 to 120.
const RINGING_STEPS: u64 = 200;
/// The loosest scale in discontinuous conduction, or at its edge. The next cycle cuts the ringing
/// that follows at some phase, which scatters the current by 0.01 % at 1, and by 0.002 % here. It holds for
/// an undamped ringing too: at 1 the loss of a flyback's clamp is 4 % off, and its lamp's life 0.9 %.
const RINGING_SCALE: f64 = 0.1;
/// An inductor is taken to conduct so if its current's mean square is this many times the square of
/// its mean. A triangle that just touches zero has 4/3.
const DISCONTINUOUS_FORM: f64 = 1.25;
/// A tighter solve whose current differs by more than this share has found another orbit.
const SAME_ORBIT: f64 = 0.01;
/// The scale to which an orbit is closed for an exacting answer. What is left of the closure
/// scatters the current by 0.005 % at 1, and by 0.001 % here, for about one more cycle.
const EXACTING_CLOSURE: f64 = 0.125;
/// Each emitter has two probes, its current and its power, and the supply's follow them.
pub(super) const PROBES_PER_EMITTER: usize = 2;

/// A circuit solver, and what it was made for.
#[derive(Debug, Clone)]
pub(super) struct Warm {
    solver: SteadySolver,
    deck: Arc<Deck>,
    options: Options,
    /// Which strings were wholly open or shorted, since that changes the kind of an element.
    whole: Vec<bool>,
    /// The loosest tolerance scale that suits the circuit, as far as it has shown.
    loosest: f64,
}

impl NetlistSource {
    /// The index among [`Self::values`] of a knob, which is added if it is new.
    pub fn drifting(&mut self, knob: Knob) -> usize {
        self.values.iter().position(|known| *known == knob).unwrap_or_else(|| {
            self.values.push(knob);
            self.values.len() - 1
        })
    }

    /// The elements that change when a value is scaled: none if it is zero or unused.
    pub fn users_of(&self, knob: Knob) -> Result<Vec<ElementId>> {
        let elements = &self.netlist.elements;
        let temperatures: Vec<f64> = elements.iter().map(|element| element.temperature).collect();
        let scaled =
            |factor| self.deck.flatten_heated(&self.changes, &[(knob, factor)], &temperatures);
        let (plain, nudged) = (scaled(1.0)?.elements, scaled(1.0 - 1e-6)?.elements);
        Ok((0..elements.len()).filter(|&id| plain[id].kind != nudged[id].kind).collect())
    }

    pub(super) fn solve(
        &self,
        warm: &mut Option<Warm>,
        input: &DriverInput<'_>,
        context: &Context,
    ) -> Result<Electrical> {
        let solved = self.steady_state(warm, input, context)?;
        self.check_dimming(input, &solved, |full| {
            self.steady_state(&mut warm.clone(), full, context)
        })?;
        Ok(solved)
    }

    fn steady_state(
        &self,
        warm: &mut Option<Warm>,
        input: &DriverInput<'_>,
        context: &Context,
    ) -> Result<Electrical> {
        let (lamp, netlist) = (input.lamp, self.circuit(input)?);
        let mut options = Options { tolerance_scale: input.tolerance_scale, trigger: self.trigger };
        let is_mains = self.supply.is_some_and(|supply| supply.alternates());
        let known = warm.as_ref().filter(|it| Arc::ptr_eq(&it.deck, &self.deck));
        let loosest = known.map_or(if is_mains { EXACTING_SCALE } else { 1.0 }, |it| it.loosest);
        if input.tolerance_scale <= 1.0 {
            options.tolerance_scale = input.tolerance_scale.min(loosest);
        }
        let is_whole = |(emitter, damage): (&Emitter, &Damage)| {
            let (series, parallel) = emitter.surviving(damage);
            series * parallel > 0.0
        };
        let whole: Vec<bool> = lamp.emitters.iter().zip(input.damage).map(is_whole).collect();
        warm.take_if(|warm| {
            !Arc::ptr_eq(&warm.deck, &self.deck) || warm.options != options || warm.whole != whole
        });
        let is_cold = warm.is_none();
        let (solver, deck) =
            (|| SteadySolver::new(options).within(context), || Arc::clone(&self.deck));
        let kept = warm;
        let warm = kept.get_or_insert_with(|| Warm {
            solver: solver(),
            deck: deck(),
            options,
            whole,
            loosest,
        });
        warm.solver.closeness = if input.is_exacting {
            (options.tolerance_scale / EXACTING_CLOSURE).max(1.0)
        } else {
            1.0
        };
        let mut probes = self.probes(lamp);
        let first_passive = probes.len();
        probes.extend(self.passives.probes(&netlist));
        let mut steady = warm.solver.solve(&netlist, &probes).map_err(|error| {
            let reversed = is_cold.then(|| reversed_leds(lamp, &netlist, solver()));
            reversed.flatten().unwrap_or(error)
        })?;
        let needed = scale_for_ringing(&netlist, &steady, is_cold);
        if loosest == 1.0 && needed < options.tolerance_scale && options.tolerance_scale <= 1.0 {
            let mut tighter = Some(Warm { loosest: needed, ..warm.clone() });
            let again = self.steady_state(&mut tighter, input, context);
            // That is a cold start, which a worn driver may fail, or which may end elsewhere.
            let current = |parts: &[PartStress]| parts[lamp.emitters[0].part].mean_current;
            let is_same = |it: &Electrical| {
                (current(&it.parts) / current(&steady.parts) - 1.0).abs() < SAME_ORBIT
            };
            if is_cold || again.as_ref().is_ok_and(is_same) {
                *kept = tighter;
                return again;
            }
        }
        // A self-oscillating driver that has once stalled stays so from a warm start, so the next
        // new one is switched on afresh. A worn one is left stalled: it would only stutter.
        let is_new = input.factors.iter().all(|factor| (factor - 1.0).abs() < 1e-9);
        if is_new && !is_cold && first_lit(lamp, &steady).is_none() {
            let mut fresh = solver();
            if let Ok(restarted) = fresh.solve(&netlist, &probes)
                && first_lit(lamp, &restarted).is_some()
            {
                (warm.solver, steady) = (fresh, restarted);
            }
        }
        let account = losses::of(lamp, self, &netlist, &steady.parts);
        steady.warnings.extend(account.warnings(&netlist));
        let (input_power, mut parts) = (account.input, account.parts);
        parts.resize(lamp.parts.len(), Default::default());
        let drives = (0..lamp.emitters.len()).map(|index| drive(input, index, &steady)).collect();
        let mut electrical = Electrical { input_power, parts, drives, ..Electrical::off(lamp) };
        let solved = (&steady, first_passive);
        electrical.warnings = self.passives.add_losses(input, &netlist, solved, &mut electrical);
        Ok(Electrical { waveforms: Some(Arc::new(steady)), ..electrical })
    }

    pub(super) fn probes(&self, lamp: &Lamp) -> Vec<Probe> {
        let of_leds = lamp.emitters.iter().flat_map(|emitter| {
            [Probe::Expression(Expr::Current(emitter.part)), Probe::Power(emitter.part)]
        });
        of_leds.chain(self.supply.iter().flat_map(Supply::probes)).collect()
    }

    /// The netlist as it is aged, heated, dimmed and supplied.
    pub(super) fn circuit(&self, input: &DriverInput<'_>) -> Result<Netlist> {
        let conditions = input.conditions;
        let mut scaled: Vec<_> =
            self.values.iter().copied().zip(input.factors.iter().copied()).collect();
        for esr in &self.passives.capacitors {
            scaled[esr.value].1 *= esr.temperature_factor(input);
        }
        if conditions.dimming != 1.0 {
            let dimmed = self.dimmed.ok_or_else(|| {
                Error::input("the netlist cannot be dimmed")
                    .help("name the value that sets its current in `driver.dimmed_value`")
            })?;
            match scaled.iter_mut().find(|(knob, _)| *knob == dimmed) {
                Some((_, factor)) => *factor *= conditions.dimming,
                None => scaled.push((dimmed, conditions.dimming)),
            }
        }
        let elements = &self.netlist.elements;
        let mut temperatures: Vec<f64> =
            (0..elements.len()).map(|id| input.temperatures[self.board.holder(id)]).collect();
        self.held_at_nominal.iter().for_each(|&id| temperatures[id] = elements[id].temperature);
        let mut netlist = self.deck.flatten_heated(&self.changes, &scaled, &temperatures)?;
        if let Some(volts) = conditions.supply {
            self.set_supply(&mut netlist, volts)?;
        }
        for (emitter, damage) in input.lamp.emitters.iter().zip(input.damage) {
            shape_led(&mut netlist.elements[emitter.part], emitter, damage)?;
        }
        Ok(netlist)
    }

    /// Gives the supply a voltage, RMS if it alternates.
    pub fn set_supply(&self, netlist: &mut Netlist, volts: f64) -> Result<()> {
        let waveform = self.supply.as_ref().and_then(|supply| {
            match &mut netlist.elements[supply.element].kind {
                Kind::VoltageSource { waveform, .. } => Some(waveform),
                _ => None,
            }
        });
        match waveform {
            Some(Waveform::Dc(level)) => *level = volts.copysign(*level),
            // A bus with ripple keeps its ripple's share.
            Some(Waveform::Sine { offset, amplitude, .. })
                if *offset != 0.0 || *amplitude != 0.0 =>
            {
                let scale = volts / offset.hypot(*amplitude / std::f64::consts::SQRT_2);
                (*offset, *amplitude) = (scale * *offset, scale * *amplitude);
            }
            _ => {
                return Err(Error::input("the supply's voltage cannot be set")
                    .help("name a DC or SIN voltage source in `driver.supply`"));
            }
        }
        Ok(())
    }
}

/// The loosest tolerance scale that suits the ringing of a solve, if it has any.
fn scale_for_ringing(netlist: &Netlist, steady: &SteadyState, is_cold: bool) -> f64 {
    let is_discontinuous = |(element, part): (&Element, &PartStress)| {
        matches!(element.kind, Kind::Inductor { .. })
            && part.rms_current > DARK_CURRENT
            && part.rms_current.powi(2) > DISCONTINUOUS_FORM * part.mean_current.powi(2)
    };
    let mut parts = netlist.elements.iter().zip(&steady.parts);
    if steady.switching_frequency.is_none() || steady.has_two_time_scales() {
        1.0
    } else if steady.work.steps > RINGING_STEPS * steady.work.cycles.max(1) {
        if is_cold { RINGING_SCALE } else { 1.0 }
    } else if steady.warnings.is_empty()
        && steady.slow_frequency.is_none()
        && parts.any(is_discontinuous)
    {
        RINGING_SCALE
    } else {
        1.0
    }
}

/// Lumens from one emitter's probes, before thermal droop and decay.
pub(super) fn light(emitter: &Emitter, strings: f64, probes: &[Curve]) -> Curve {
    probes[0].zip(&probes[1], |current, power| emitter.led.flux(current / strings, power))
}

fn drive(input: &DriverInput<'_>, index: usize, steady: &SteadyState) -> Drive {
    let emitter = &input.lamp.emitters[index];
    let (series, strings) = emitter.surviving(&input.damage[index]);
    if series * strings == 0.0 {
        return Drive::default();
    }
    Drive {
        current: steady.parts[emitter.part].mean_current / strings,
        flux: steady.mean(|curves| light(emitter, strings, &curves[PROBES_PER_EMITTER * index..])),
    }
}

/// Gives an LED's element the study's forward-voltage law, if it has one, and its damage.
fn shape_led(element: &mut Element, emitter: &Emitter, damage: &Damage) -> Result<()> {
    let (all_series, all_parallel) = (emitter.series as f64, emitter.parallel as f64);
    let (mut series, mut parallel) = emitter.surviving(damage);
    if series * parallel == 0.0 {
        let resistance = if parallel == 0.0 { OPEN } else { SHORT };
        element.kind = Kind::Resistor { resistance, tempco: TemperatureCoefficients::default() };
        return Ok(());
    }
    match &emitter.led.forward_voltage {
        Some(law) => element.kind = one_led(law.at(element.temperature)?),
        // The card already stands for all the LEDs that the part had when new.
        None => (series, parallel) = (series / all_series, parallel / all_parallel),
    }
    match &mut element.kind {
        Kind::Diode { model, in_series } => {
            *in_series *= series;
            model.saturation_current *= parallel;
            model.recombination_current *= parallel;
            model.knee_current *= parallel;
            model.junction_capacitance *= parallel;
            model.series_resistance /= parallel;
        }
        Kind::IdealDiode(model) => {
            model.forward_voltage *= series;
            model.on_resistance *= series / parallel;
        }
        _ => {}
    }
    Ok(())
}

fn one_led(characteristic: Characteristic) -> Kind {
    match characteristic {
        Characteristic::Linear { threshold, resistance } => Kind::IdealDiode(IdealDiodeModel {
            on_resistance: resistance.max(SHORT),
            off_resistance: OPEN,
            forward_voltage: threshold,
            reverse_voltage: f64::INFINITY,
            reverse_resistance: OPEN,
            roundings: [0.0; 2],
            current_limits: [f64::INFINITY; 2],
            depletion: None,
        }),
        Characteristic::Junction { ln_saturation, emission, temperature, resistance } => {
            let model = DiodeModel {
                saturation_current: ln_saturation.exp(),
                emission,
                series_resistance: resistance,
                nominal_temperature: temperature,
                ..DiodeModel::default()
            };
            Kind::Diode { model, in_series: 1.0 }
        }
    }
}

/// The first LED part that carries enough current to give light.
fn first_lit(lamp: &Lamp, steady: &SteadyState) -> Option<usize> {
    let mut parts = lamp.emitters.iter().map(|emitter| emitter.part);
    parts.find(|&part| steady.parts[part].mean_current > DARK_CURRENT)
}

/// A converter into LEDs that block has no steady state. Turning them round shows if that is why.
fn reversed_leds(lamp: &Lamp, netlist: &Netlist, mut solver: SteadySolver) -> Option<Error> {
    let mut turned = netlist.clone();
    lamp.emitters.iter().for_each(|emitter| turned.elements[emitter.part].nodes.swap(0, 1));
    let steady = solver.solve(&turned, &[]).ok()?;
    let part = first_lit(lamp, &steady)?;
    let name = &lamp.parts[part].name;
    let error = Error::input(format!(
        "the LED `{name}` is reversed: the circuit settles only with the LEDs turned round"
    ));
    Some(error.at(&netlist.elements[part].location).help("swap its nodes: the anode comes first"))
}
