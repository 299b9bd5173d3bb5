//! What a lamp's sensors and meters would read under the conditions that were measured.
//!
//! The coupled loop gives the heat in each row, and the thermal model is then solved under it. A
//! fit can so try other thermal models without solving the driver again.

use std::collections::HashMap;
use std::sync::Arc;

use super::columns::Output;
use super::readings::LampReadings;
use crate::context::Task;
use crate::cosim::{Conditions, Coupler, InService, Lamp, Point, Source, State, Stepper, Target};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::thermal::Opening;
use crate::fit::thermal::validation::Predictions;
use crate::thermal::{AMBIENT, LinkGroup, Place, Solver};
use crate::units::display::Unit;

/// In kelvin: well under the 0.1 K to which a calibrated study repeats its readings.
const LOOP_TOLERANCE: f64 = 0.005;
/// With more rows, those within a kelvin, or 2 % of a supply or a load, share an operating point.
/// Only their heat is shared, and that moves by about 0.1 % in a kelvin.
const MOST_EXACT_ROWS: usize = 50;
const MOST_POINTS_OF_A_NETLIST: usize = 200;
const MOST_POINTS: usize = 20_000;

/// What the lamp does at one operating point.
#[derive(Clone)]
struct Operation {
    /// Watts into each of [`LampReadings::heated`].
    heat: Vec<f64>,
    /// Kelvin from each sensor's node to its part.
    rises: Vec<f64>,
    input_power: f64,
    flux: f64,
}

/// The lamp under one row's conditions.
struct Setting {
    warm: Operation,
    /// For a log: the lamp as it is switched on, and the rise of each heated place once it is warm.
    cold: Option<(Operation, Vec<f64>)>,
    new_flux: f64,
    /// The factors by which ageing has raised thermal resistances.
    links: Vec<(LinkGroup, f64)>,
}

/// The lamp in every row of a table.
pub(crate) struct Loading {
    settings: Vec<Setting>,
    of_row: Vec<usize>,
    ambient: f64,
    warnings: Vec<Diagnostic>,
}

impl LampReadings {
    /// The readings that `lamp` predicts.
    pub fn predict(&self, lamp: Lamp, task: &Task) -> Result<Predictions> {
        let solver = Solver::clone(&lamp.thermal);
        self.replay(solver, &self.loading(lamp, task)?, task)
    }

    pub(super) fn loading(&self, mut lamp: Lamp, task: &Task) -> Result<Loading> {
        let tolerance = &mut lamp.settings.temperature_tolerance;
        *tolerance = tolerance.min(LOOP_TOLERANCE);
        let (states, warnings) = self.states(&mut lamp, task)?;
        let (lamp, mut known) = (&lamp, HashMap::new());
        let mut firsts: Vec<usize> = Vec::new();
        let mut index = |row: usize| {
            *known.entry(self.key(row)).or_insert_with(|| {
                firsts.push(row);
                firsts.len() - 1
            })
        };
        let of_row: Vec<usize> = (0..self.data.rows).map(&mut index).collect();
        let most = if matches!(lamp.source, Source::Netlist(_)) {
            MOST_POINTS_OF_A_NETLIST
        } else {
            MOST_POINTS
        };
        if firsts.len() > most {
            return Err(Error::input(format!(
                "the table has {} different operating points; the limit for this lamp is {most}",
                firsts.len()
            ))
            .help("thin out the rows, or ‹ignore› the column that varies"));
        }
        let mut coupler = Coupler::new(lamp).within(task);
        let others = || self.data.loads.iter().filter(|load| load.place != Place::Node(AMBIENT));
        let setting = |&row: &usize| {
            let conditions = Conditions {
                ambient: self.ambient(row, lamp.conditions.ambient),
                dimming: self
                    .dimming
                    .as_ref()
                    .map_or(lamp.conditions.dimming, |levels| levels[row]),
                supply: self.supply.as_ref().map(|volts| volts[row]).or(lamp.conditions.supply),
                ..lamp.conditions
            };
            let state = &states[&self.age(row).to_bits()];
            let found = if others().next().is_none() {
                self.setting(&mut coupler, &conditions, state)
            } else {
                let mut thermal = Solver::clone(&lamp.thermal);
                others().for_each(|load| thermal.set_load(load.place, load.values[row]));
                let loaded = Lamp { thermal: Arc::new(thermal), ..lamp.clone() };
                self.setting(&mut Coupler::new(&loaded).within(task), &conditions, state)
            };
            found.map_err(|error| error.context(format!("at point {}", row + 1)))
        };
        let settings = firsts.iter().map(setting).collect::<Result<_>>()?;
        Ok(Loading { settings, of_row, ambient: lamp.conditions.ambient, warnings })
    }

    fn age(&self, row: usize) -> f64 {
        self.ages.as_ref().map_or(0.0, |ages| ages[row] + 0.0)
    }

    /// The same for rows that share an operating point.
    fn key(&self, row: usize) -> Vec<u64> {
        let is_exact = self.data.rows <= MOST_EXACT_ROWS;
        let near = |value: f64, is_temperature: bool| match (is_exact, is_temperature) {
            (true, _) => value,
            (false, true) => value.round(),
            (false, false) => (value.abs().ln() / 0.02).round(),
        };
        let loads = self
            .data
            .loads
            .iter()
            .map(|load| near(load.values[row], load.place == Place::Node(AMBIENT)));
        let supply = self.supply.iter().map(|volts| near(volts[row], false));
        let dimming = self.dimming.iter().map(|levels| levels[row]);
        loads.chain(supply).chain(dimming).chain([self.age(row)]).map(f64::to_bits).collect()
    }

    /// The lamp's state at each age, by the age's bits, after burning as its study says.
    fn states(
        &self,
        lamp: &mut Lamp,
        task: &Task,
    ) -> Result<(HashMap<u64, State>, Vec<Diagnostic>)> {
        let mut states = HashMap::from([(0f64.to_bits(), lamp.new_state())]);
        let mut ages: Vec<f64> =
            self.ages.iter().flatten().copied().filter(|&age| age > 0.0).collect();
        ages.sort_by(f64::total_cmp);
        let Some(&last) = ages.last() else { return Ok((states, Vec::new())) };
        lamp.settings.horizon = last;
        let (mut coupler, mut duty) = (Coupler::new(lamp).within(task), InService);
        let mut stepper = Stepper::start(&mut coupler, &mut duty)?;
        for age in ages {
            while stepper.time() < age {
                if stepper.stop_if_far_gone() {
                    let [age, end] = [age, stepper.time()].map(|time| Unit::Life.show(time));
                    return Err(Error::no_solution(format!("the study has a part far past its wear-out at {end}, and cannot be aged to {age}"))
                        .help("the lamp has outlived that part's ageing law; correct it, or leave out the later rows"));
                }
                stepper.advance(age)?;
            }
            states.insert(age.to_bits(), stepper.life.last().state.clone());
        }
        Ok((states, stepper.finish().warnings))
    }

    fn setting(
        &self,
        coupler: &mut Coupler<'_>,
        conditions: &Conditions,
        state: &State,
    ) -> Result<Setting> {
        let (lamp, point) = (coupler.lamp, coupler.solve(conditions, state)?);
        let (warm, thermal) = self.operation(lamp, &point)?;
        let mut cold = None;
        if self.data.times.is_some() {
            let mut held = point.clone();
            for (temperature, part) in held.part_temperatures.iter_mut().zip(&lamp.parts) {
                *temperature += conditions.ambient - point.node_temperatures[part.node];
            }
            held.node_temperatures.fill(conditions.ambient);
            let rises =
                self.heated.iter().map(|&place| thermal.temperature(place) - conditions.ambient);
            cold = Some((
                self.operation(lamp, &coupler.solve_held(&held, state)?)?.0,
                rises.collect(),
            ));
        }
        let needs_new = self
            .series
            .iter()
            .any(|series| series.output == Output::LumenMaintenance && series.base.is_none());
        let new_flux = if needs_new && !state.is_new() {
            coupler.solve(conditions, &lamp.new_state())?.flux
        } else {
            point.flux
        };
        let mut links: Vec<(LinkGroup, f64)> = Vec::new();
        for (target, factor) in lamp.changes(state) {
            let Target::ThermalLink(link) = target else { continue };
            match links.iter_mut().find(|known| known.0 == link) {
                Some(known) => known.1 *= factor,
                None => links.push((link, factor)),
            }
        }
        Ok(Setting { warm, cold, new_flux, links })
    }

    fn operation(&self, lamp: &Lamp, point: &Point) -> Result<(Operation, Solver)> {
        let thermal = lamp.thermal_at(point)?;
        let rise = |part: usize| {
            point.part_temperatures[part] - point.node_temperatures[lamp.parts[part].node]
        };
        let operation = Operation {
            heat: self.heated.iter().map(|&place| thermal.heat(place)).collect(),
            rises: self.parts.iter().map(|part| part.map_or(0.0, rise)).collect(),
            input_power: point.electrical.input_power,
            flux: point.flux,
        };
        Ok((operation, thermal))
    }

    /// In a log the lamp goes from cold to warm in step with its nodes' rise.
    fn now(&self, setting: &Setting, solver: &Solver) -> Operation {
        let Some((cold, rises)) = &setting.cold else { return setting.warm.clone() };
        let weighed = |values: &mut dyn Iterator<Item = f64>| -> f64 {
            values.zip(&setting.warm.heat).map(|(rise, heat)| rise * heat.abs()).sum()
        };
        let risen = weighed(
            &mut self.heated.iter().map(|&place| solver.temperature(place) - solver.ambient()),
        );
        let share = Some(risen / weighed(&mut rises.iter().copied()))
            .filter(|share| share.is_finite())
            .unwrap_or(1.0);
        let between = |cold: f64, warm: f64| cold + share * (warm - cold);
        let each = |cold: &[f64], warm: &[f64]| {
            cold.iter().zip(warm).map(|(&cold, &warm)| between(cold, warm)).collect()
        };
        let warm = &setting.warm;
        Operation {
            heat: each(&cold.heat, &warm.heat),
            rises: each(&cold.rises, &warm.rises),
            input_power: between(cold.input_power, warm.input_power),
            flux: between(cold.flux, warm.flux),
        }
    }

    /// The thermal model `solver` under the heat of `loading`.
    pub(super) fn replay(
        &self,
        mut solver: Solver,
        loading: &Loading,
        task: &Task,
    ) -> Result<Predictions> {
        let setting = |row: usize| &loading.settings[loading.of_row[row]];
        let duty = |row: usize| self.duty.as_ref().map_or(1.0, |duty| duty[row]);
        let heat = |solver: &mut Solver, operation: &Operation, duty: f64| {
            self.heated
                .iter()
                .zip(&operation.heat)
                .for_each(|(&place, &watts)| solver.set_heat(place, duty * watts));
        };
        solver.set_ambient(loading.ambient);
        // A cooling curve starts from a lamp that was on.
        let before = if self.data.opening == Opening::Readings { 1.0 } else { duty(0) };
        heat(&mut solver, &setting(0).warm, before);
        let (mut rises, mut outputs) = (Vec::new(), Vec::with_capacity(self.data.rows));
        let mut predictions = self.data.replay(solver, &mut |row, solver| {
            let operation = self.now(setting(row), solver);
            setting(row)
                .links
                .iter()
                .for_each(|&(link, factor)| solver.scale_resistance(link, factor));
            heat(solver, &operation, duty(row));
            rises.extend(operation.rises.iter().map(|rise| duty(row) * rise));
            outputs.push((operation.input_power, operation.flux));
            task.check()
        })?;
        for (row, rises) in rises.chunks(self.parts.len().max(1)).enumerate() {
            predictions
                .sensors
                .iter_mut()
                .zip(rises)
                .for_each(|(values, rise)| values[row] += rise);
        }
        for series in &self.series {
            let value = |(row, &(input_power, flux)): (usize, &(f64, f64))| match series.output {
                Output::InputPower => input_power,
                Output::Flux => flux,
                Output::LumenMaintenance => {
                    flux / series.base.map_or(setting(row).new_flux, |base| outputs[base].1)
                }
            };
            predictions.outputs.push(outputs.iter().enumerate().map(value).collect());
        }
        predictions.warnings.extend(loading.warnings.iter().cloned());
        Ok(predictions)
    }
}
