//! One operating point: circuit, light and heat, iterated until the temperatures agree.
//!
//! This is the inner loop of the flowchart in Sun et al. 2017, doi:10.1016/j.ress.2017.01.017.
//! [`Convergence`] decides when it ends, and what to do when it does not.

use super::aged::AgedValues;
use super::checks;
use super::convergence::{Convergence, Progress};
use super::{
    Conditions, Driver, DriverInput, Electrical, EmitterPoint, Lamp, Need, Origin, Point, Reliance,
    State,
};
use crate::context::Task;
use crate::error::Result;
use crate::thermal::Solver;

/// A limit on a smaller change than this magnifies the scatter of ordinary solves, 0.01 %, to over
/// a fifth of the 0.2 % by which a life may be out.
const SMALL_CHANGE: f64 = 0.25;
/// Above this many kelvin of residual, the light and the heat go round once more without the circuit.
const DROOP_RESIDUAL: f64 = 0.01;

/// Finds operating points of one lamp, each from the last.
pub(super) struct CoupledLoop<'a> {
    pub lamp: &'a Lamp,
    /// As the last point left it.
    pub thermal: Solver,
    pub convergence: Convergence,
    /// Counts the points, and stops the work when it is cancelled.
    pub task: Option<&'a Task>,
    pub driver: Box<dyn Driver + 'a>,
    /// What rests on the points to come.
    pub need: Need,
    /// The new lamp under each set of conditions met so far, if the lamp is not coupled.
    when_new: Vec<Point>,
}

/// A lamp of one age under one set of conditions.
struct Case<'c> {
    conditions: &'c Conditions,
    state: &'c State,
    aged: AgedValues,
}

impl<'a> CoupledLoop<'a> {
    pub fn new(lamp: &'a Lamp, driver: Box<dyn Driver + 'a>) -> Self {
        let (thermal, convergence) = (Solver::clone(&lamp.thermal), Convergence::new(lamp));
        Self {
            lamp,
            thermal,
            convergence,
            task: None,
            driver,
            need: Need::Life,
            when_new: Vec::new(),
        }
    }

    pub fn solve(&mut self, conditions: &Conditions, state: &State) -> Result<Point> {
        if self.lamp.coupled {
            return self.iterate(conditions, state);
        }
        let new = match self.when_new.iter().find(|point| point.conditions == *conditions) {
            Some(point) => point.clone(),
            None => {
                let point = self.iterate(conditions, &self.lamp.new_state())?;
                self.when_new.push(point.clone());
                point
            }
        };
        if state.is_new() {
            Ok(new)
        } else {
            self.solve_held(&new, state, self.need_in(conditions))
        }
    }

    /// The lamp in `state`, but with the conditions and every temperature of `held`.
    pub fn solve_held(&mut self, held: &Point, state: &State, need: Need) -> Result<Point> {
        let (case, temperatures) = (self.age(&held.conditions, state)?, &held.part_temperatures);
        let mut electrical = self.drive(&case, temperatures)?;
        while self.rely_on(&case, temperatures, need) == Reliance::Revised {
            electrical = self.drive(&case, temperatures)?;
        }
        let (mut point, heat) = self.emit(&case, electrical, temperatures);
        point.heat_out = heat.iter().sum();
        point.node_temperatures.clone_from(&held.node_temperatures);
        Ok(self.with_temperatures(point, temperatures.clone()))
    }

    /// Tells the driver that more than usual rests on a point.
    pub fn insist_on(&mut self, point: &Point, state: &State, need: Need) -> Result<()> {
        let aged = AgedValues::of(self.lamp, state)?;
        let case = Case { conditions: &point.conditions, state, aged };
        let input = self.input(&case, &point.part_temperatures);
        self.driver.insist_on(&input, need);
        Ok(())
    }

    /// Limits are judged at the rating conditions alone.
    fn need_in(&self, conditions: &Conditions) -> Need {
        match self.need {
            Need::Limit(_) if *conditions != self.lamp.conditions => Need::Life,
            need => need,
        }
    }

    fn iterate(&mut self, conditions: &Conditions, state: &State) -> Result<Point> {
        let case = self.age(conditions, state)?;
        self.thermal.set_ambient(conditions.ambient);
        loop {
            let first = self.convergence.first_guess(self.lamp, conditions.ambient);
            let mut assumed = first.clone();
            let point = self.settle(&case, &mut assumed);
            // A lamp has no solution only if the circuit itself, and not an estimate of it, says so.
            let need = if point.is_ok() { self.need_in(conditions) } else { Need::Rough };
            match self.rely_on(&case, &assumed, need) {
                Reliance::Stands => return point,
                Reliance::Revised => {
                    self.convergence.start_from(if point.is_ok() { assumed } else { first })
                }
            }
        }
    }

    /// Leaves in `assumed` the temperatures at which the driver was last solved.
    fn settle(&mut self, case: &Case<'_>, assumed: &mut Vec<f64>) -> Result<Point> {
        loop {
            let electrical = self.drive(case, assumed)?;
            let (mut point, heat) = self.emit(case, electrical, assumed);
            let found = self.conduct(&heat, &case.aged, &mut point)?;
            match self.convergence.judge(self.lamp, assumed, &found, &point)? {
                Progress::Again(next) => *assumed = next,
                Progress::Settled { passes, residual } => {
                    let mut found = found;
                    // The light droops 0.02 % in the tenth of a kelvin that a costly loop may leave.
                    if point.electrical.origin == Origin::Simulated && residual > DROOP_RESIDUAL {
                        let heat;
                        (point, heat) = self.emit(case, point.electrical, &found);
                        found = self.conduct(&heat, &case.aged, &mut point)?;
                    }
                    (point.iterations, point.residual) = (passes, residual);
                    return Ok(self.with_temperatures(point, found));
                }
            }
        }
    }

    /// Applies an ageing state; thermal links take theirs at once.
    fn age<'c>(&mut self, conditions: &'c Conditions, state: &'c State) -> Result<Case<'c>> {
        let aged = AgedValues::of(self.lamp, state)?;
        aged.links.iter().for_each(|&(link, factor)| self.thermal.scale_resistance(link, factor));
        Ok(Case { conditions, state, aged })
    }

    fn input<'c>(&self, case: &'c Case<'_>, temperatures: &'c [f64]) -> DriverInput<'c>
    where
        'a: 'c,
    {
        DriverInput {
            lamp: self.lamp,
            conditions: case.conditions,
            temperatures,
            factors: &case.aged.factors,
            damage: &case.state.damage,
            maintenance: &case.aged.maintenance,
            tolerance_scale: self.convergence.circuit_scale,
            // Every limit is measured from the new lamp.
            is_exacting: *case.conditions == self.lamp.conditions
                && (matches!(self.need, Need::Limit(change) if change < SMALL_CHANGE)
                    || case.state.is_new()),
        }
    }

    fn rely_on(&mut self, case: &Case<'_>, temperatures: &[f64], need: Need) -> Reliance {
        if case.conditions.dimming <= 0.0 {
            return Reliance::Stands;
        }
        let input = self.input(case, temperatures);
        self.driver.rely_on(&input, need)
    }

    /// The circuit: currents and losses at given part temperatures.
    fn drive(&mut self, case: &Case<'_>, temperatures: &[f64]) -> Result<Electrical> {
        let begun = u64::from(self.convergence.is_first_pass());
        self.task.map_or(Ok(()), |task| task.advance(begun))?;
        let (lamp, input) = (self.lamp, self.input(case, temperatures));
        if case.conditions.dimming <= 0.0 {
            return Ok(Electrical::off(lamp));
        }
        let mut electrical = self.driver.solve(&input)?;
        if self.convergence.is_first_pass()
            && *case.conditions == lamp.conditions
            && case.state.is_new()
        {
            checks::lights(lamp, &electrical)?;
        }
        for (stress, part) in electrical.parts.iter_mut().zip(&lamp.parts) {
            stress.power += part.fixed_loss;
            electrical.input_power += part.fixed_loss;
        }
        Ok(electrical)
    }

    /// The light: gives a point that still lacks its temperatures, and each part's heat.
    fn emit(
        &self,
        case: &Case<'_>,
        electrical: Electrical,
        temperatures: &[f64],
    ) -> (Point, Vec<f64>) {
        let (lamp, aged, damage) = (self.lamp, &case.aged, &case.state.damage);
        let mut heat: Vec<f64> = electrical.parts.iter().map(|part| part.power).collect();
        let mut emitters = Vec::with_capacity(lamp.emitters.len());
        let (mut led_power, mut radiant_power, mut charge, mut leds) = (0.0, 0.0, 0.0, 0.0);
        for (index, (emitter, drive)) in lamp.emitters.iter().zip(&electrical.drives).enumerate() {
            let (junction, maintenance) = (temperatures[emitter.part], aged.maintenance[index]);
            let flux = drive.flux * emitter.led.hot_factor(junction) * maintenance;
            let (series, parallel) = emitter.surviving(&damage[index]);
            led_power += heat[emitter.part];
            radiant_power += emitter.led.radiant_power * flux;
            heat[emitter.part] -= emitter.led.radiant_power * flux;
            charge += series * parallel * drive.current;
            leds += series * parallel;
            let (current, colour_shift) = (drive.current, aged.colour_shifts[index]);
            emitters.push(EmitterPoint { flux, current, junction, maintenance, colour_shift });
        }
        let mut point = Point {
            conditions: *case.conditions,
            flux: emitters.iter().map(|emitter| emitter.flux).sum(),
            led_current: charge / f64::max(leds, 1.0),
            junction: 0.0,
            driver: 0.0,
            emitters,
            optics: Vec::new(),
            rating_usage: None,
            part_temperatures: Vec::new(),
            node_temperatures: Vec::new(),
            electrical,
            led_power,
            radiant_power,
            heat_out: 0.0,
            iterations: 1,
            residual: 0.0,
        };
        lamp.pass_optics(case.state, &mut point, &mut heat);
        (point, heat)
    }

    /// The heat: solves the thermal model, and gives each part's temperature.
    fn conduct(&mut self, heat: &[f64], aged: &AgedValues, point: &mut Point) -> Result<Vec<f64>> {
        let lamp = self.lamp;
        (point.node_temperatures, point.heat_out) = lamp.conduct(&mut self.thermal, heat)?;
        let rises = heat.iter().zip(&aged.mountings).map(|(heat, resistance)| heat * resistance);
        Ok(lamp
            .parts
            .iter()
            .zip(rises)
            .map(|(part, rise)| point.node_temperatures[part.node] + rise)
            .collect())
    }

    fn with_temperatures(&self, mut point: Point, temperatures: Vec<f64>) -> Point {
        for (state, emitter) in point.emitters.iter_mut().zip(&self.lamp.emitters) {
            state.junction = temperatures[emitter.part];
        }
        point.junction = point.emitters.iter().map(|each| each.junction).fold(0.0, f64::max);
        point.driver = point.node_temperatures[self.lamp.driver_node];
        point.part_temperatures = temperatures;
        point.rating_usage = self.lamp.rating_usage(&point);
        point
    }
}
