//! One operating point: circuit, light and heat, iterated until the temperatures agree.

use super::acceleration::Accelerator;
use super::checks;
use super::mission::Averager;
use super::{
    Conditions, Driver, DriverInput, Effect, Electrical, EmitterPoint, Lamp, Point, State, Target,
    WarmDriver,
};
use crate::error::{Error, Result};
use crate::thermal::Solver;
use crate::units::{self, Dimension, ZERO_CELSIUS};

/// The most passes round the loop for one operating point.
const MAX_ITERATIONS: usize = 100;
/// A part that is this hot, in kelvin, and still heating has run away: solder has long melted.
const RUNAWAY_TEMPERATURE: f64 = ZERO_CELSIUS + 300.0;
/// The furthest that one pass moves a temperature, in kelvin, so that it cannot leap over a
/// stable state to an unstable one.
const MAX_MOVE: f64 = 80.0;
/// After this many passes in vain, what stops the loop is likely the circuit solver's own error,
/// which a part with a high thermal resistance magnifies.
const STALL: usize = 6;
/// The largest residual, in kelvin, that is put down to that error.
const NOISE: f64 = 3.0;
/// The tightest that the circuit solver's tolerances are made.
const TIGHTEST_SCALE: f64 = 1e-3;
/// How the message of a thermal runaway begins.
const RUNAWAY: &str = "thermal runaway";

/// The values that an ageing state gives the lamp.
struct Aged {
    factors: Vec<f64>,
    /// K/W on each part's whole heat.
    mountings: Vec<f64>,
    /// For each emitter.
    maintenance: Vec<f64>,
    colour_shifts: Vec<f64>,
}

/// Finds operating points of one lamp, each from the last.
pub(crate) struct Coupler<'a> {
    pub lamp: &'a Lamp,
    driver: Box<dyn Driver + 'a>,
    thermal: Solver,
    /// The part temperatures from which the next point starts. Empty at first.
    guess: Vec<f64>,
    accelerator: Accelerator,
    /// The new lamp under each set of conditions met so far, if the lamp is not coupled.
    when_new: Vec<Point>,
    driver_solves: usize,
    /// Multiplies the circuit solver's tolerances.
    circuit_scale: f64,
    pub(super) averager: Averager,
}

impl<'a> Coupler<'a> {
    pub fn new(lamp: &'a Lamp) -> Self {
        Self::with_boxed(lamp, Box::new(WarmDriver::default()))
    }

    /// With a driver that is already warm, or that stands in for the lamp's own.
    pub fn with_driver(lamp: &'a Lamp, driver: &'a mut dyn Driver) -> Self {
        Self::with_boxed(lamp, Box::new(driver))
    }

    fn with_boxed(lamp: &'a Lamp, driver: Box<dyn Driver + 'a>) -> Self {
        Self {
            lamp,
            driver,
            thermal: Solver::clone(&lamp.thermal),
            guess: Vec::new(),
            accelerator: Accelerator::default(),
            when_new: Vec::new(),
            driver_solves: 0,
            circuit_scale: lamp.settings.tolerance_scale,
            averager: Averager::default(),
        }
    }

    /// Starts the next point from these part temperatures.
    pub fn start_from(&mut self, temperatures: impl IntoIterator<Item = f64>) {
        self.guess.clear();
        self.guess.extend(temperatures);
    }

    pub fn driver_solves(&self) -> usize {
        self.driver_solves
    }

    /// The thermal model as the last point left it.
    pub fn thermal(&self) -> &Solver {
        &self.thermal
    }

    /// Whether a point failed because the lamp has no equilibrium.
    pub fn is_runaway(error: &Error) -> bool {
        error.diagnostics().iter().any(|fault| fault.message().contains(RUNAWAY))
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
        if state.is_new() { Ok(new) } else { self.solve_held(&new, state) }
    }

    /// The lamp in `state`, but with the conditions and every temperature of `held`.
    pub fn solve_held(&mut self, held: &Point, state: &State) -> Result<Point> {
        let aged = self.age(state)?;
        let (mut point, heat) =
            self.light(&held.conditions, state, &aged, &held.part_temperatures)?;
        point.heat_out = heat.iter().sum();
        point.node_temperatures.clone_from(&held.node_temperatures);
        Ok(self.with_temperatures(point, held.part_temperatures.clone()))
    }

    fn iterate(&mut self, conditions: &Conditions, state: &State) -> Result<Point> {
        let lamp = self.lamp;
        let tolerance = lamp.settings.temperature_tolerance * lamp.settings.tolerance_scale;
        let aged = self.age(state)?;
        self.thermal.set_ambient(conditions.ambient);
        let mut input = std::mem::take(&mut self.guess);
        input.resize(lamp.parts.len(), conditions.ambient);
        for temperature in &mut input {
            *temperature = temperature
                .clamp(conditions.ambient - MAX_MOVE, RUNAWAY_TEMPERATURE.max(conditions.ambient));
        }
        self.accelerator.begin();
        let (mut worst, mut residual, mut repelled) = (0, 0.0, 0);
        for iteration in 1..=MAX_ITERATIONS {
            let (mut point, heat) = self.light(conditions, state, &aged, &input)?;
            if iteration == 1 && *conditions == lamp.conditions && state.is_new() {
                checks::lights(lamp, &point.electrical)?;
            }
            let output = self.conduct(&heat, &aged, &mut point)?;
            let moves = output.iter().zip(&input).map(|(after, before)| (after - before).abs());
            (worst, residual) =
                moves.enumerate().fold((0, 0.0), |a, b| if b.1 <= a.1 { a } else { b });
            tracing::info!(iteration, residual_k = residual, part = &*lamp.parts[worst].name);
            let escaped = |part: &usize| input[*part].min(output[*part]) >= RUNAWAY_TEMPERATURE;
            if let Some(part) = (0..output.len()).find(escaped) {
                return Err(self.runaway(part));
            }
            self.accelerator.record(&input, &output);
            if residual < tolerance {
                self.guess.clone_from(&output);
                (point.iterations, point.residual) = (iteration, residual);
                return Ok(self.with_temperatures(point, output));
            }
            if !residual.is_finite() {
                break;
            }
            let is_noisy = point.electrical.waveforms.is_some() && residual < NOISE;
            if iteration % STALL == 0 && is_noisy && self.circuit_scale > TIGHTEST_SCALE {
                self.circuit_scale = (0.1 * self.circuit_scale).max(TIGHTEST_SCALE);
                tracing::info!(tolerance_scale = self.circuit_scale, "tightening the circuit");
                self.accelerator.forget();
                self.accelerator.begin();
                continue;
            }
            let next = self.accelerator.propose().unwrap_or_else(|| {
                repelled += 1;
                // Just past the point of no return the plain iteration crawls, so lengthen it.
                let stride = 1.0 + iteration as f64 / 4.0;
                input.iter().zip(&output).map(|(from, to)| from + stride * (to - from)).collect()
            });
            let furthest = next.iter().zip(&input).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            let share = (MAX_MOVE / furthest).min(1.0);
            for (temperature, next) in input.iter_mut().zip(next) {
                *temperature =
                    (*temperature + share * (next - *temperature)).min(RUNAWAY_TEMPERATURE);
            }
        }
        self.accelerator.forget();
        let cause = if repelled > MAX_ITERATIONS / 2 {
            "; the lamp may be on the edge of running away"
        } else {
            ""
        };
        Err(Error::no_solution(format!(
            "the temperatures did not settle in {MAX_ITERATIONS} passes: `{}` still moves by \
             {residual:.2} K{cause}",
            lamp.parts[worst].name
        ))
        .help("look for a part that switches with temperature, or run with -v to see each pass"))
    }

    fn runaway(&mut self, part: usize) -> Error {
        self.accelerator.forget();
        let limit = units::format(RUNAWAY_TEMPERATURE, Dimension::TEMPERATURE);
        let name = &self.lamp.parts[part].name;
        Error::no_solution(format!("{RUNAWAY}: `{name}` passes {limit} and is still heating"))
            .help("lower the power or the ambient, or check the thermal resistances on its path")
    }

    /// Applies an ageing state; thermal links take theirs at once.
    fn age(&mut self, state: &State) -> Result<Aged> {
        let lamp = self.lamp;
        let mut aged = Aged {
            factors: vec![1.0; lamp.source.value_count()],
            mountings: lamp.parts.iter().map(|part| part.resistance).collect(),
            maintenance: vec![1.0; lamp.emitters.len()],
            colour_shifts: vec![0.0; lamp.emitters.len()],
        };
        for (mechanism, &state) in lamp.mechanisms.iter().zip(&state.ageing) {
            match (&mechanism.effect, mechanism.site.emitter) {
                (Effect::Fade, Some(emitter)) => aged.maintenance[emitter] *= (-state).exp(),
                (Effect::ColourShift, Some(emitter)) => aged.colour_shifts[emitter] += state,
                _ => checks::drift_is_physical(mechanism, state)?,
            }
        }
        for (target, factor) in lamp.changes(state) {
            match target {
                Target::Driver(value) => aged.factors[value] *= factor,
                Target::Mounting(part) => aged.mountings[part] *= factor,
                Target::ThermalLink(link) => {
                    let on_link = lamp.changes(state).filter(|(other, _)| *other == target);
                    self.thermal.scale_resistance(link, on_link.map(|change| change.1).product());
                }
            }
        }
        for ((emitter, damage), kept) in
            lamp.emitters.iter().zip(&state.damage).zip(&mut aged.maintenance)
        {
            *kept = (*kept + damage.maintenance_offset).clamp(0.0, kept.max(1.0));
            let (series, parallel) = emitter.surviving(damage);
            aged.mountings[emitter.part] /= (series * parallel).max(1.0);
        }
        Ok(aged)
    }

    /// Solves the driver at given part temperatures. Gives a point that still lacks its
    /// temperatures, and each part's heat.
    fn light(
        &mut self,
        conditions: &Conditions,
        state: &State,
        aged: &Aged,
        temperatures: &[f64],
    ) -> Result<(Point, Vec<f64>)> {
        let (lamp, damage) = (self.lamp, state.damage.as_slice());
        let mut electrical;
        if conditions.dimming > 0.0 {
            let factors = &aged.factors;
            self.driver_solves += 1;
            electrical = self.driver.solve(&DriverInput {
                lamp,
                conditions,
                temperatures,
                factors,
                damage,
                tolerance_scale: self.circuit_scale,
            })?;
            for (stress, part) in electrical.parts.iter_mut().zip(&lamp.parts) {
                stress.power += part.fixed_loss;
                electrical.input_power += part.fixed_loss;
            }
        } else {
            electrical = Electrical::off(lamp);
        }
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
        let point = Point {
            conditions: *conditions,
            flux: emitters.iter().map(|emitter| emitter.flux).sum(),
            led_current: charge / f64::max(leds, 1.0),
            junction: 0.0,
            driver: 0.0,
            emitters,
            part_temperatures: Vec::new(),
            node_temperatures: Vec::new(),
            electrical,
            led_power,
            radiant_power,
            heat_out: 0.0,
            iterations: 1,
            residual: 0.0,
        };
        Ok((point, heat))
    }

    /// Solves the thermal model for each part's heat, and gives each part's temperature.
    fn conduct(&mut self, heat: &[f64], aged: &Aged, point: &mut Point) -> Result<Vec<f64>> {
        let lamp = self.lamp;
        lamp.load(&mut self.thermal, heat);
        self.thermal.solve()?;
        point.heat_out = self.thermal.heat_out();
        point.node_temperatures =
            lamp.nodes.iter().map(|node| self.thermal.temperature(node.place)).collect();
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
        point
    }
}
