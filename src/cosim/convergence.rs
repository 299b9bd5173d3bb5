//! When the coupled loop has settled, where it goes next, and how it recovers from a stall.

use super::acceleration::Accelerator;
use super::{Lamp, Origin, Point};
use crate::error::{Error, Result};
use crate::units::{self, Dimension, ZERO_CELSIUS};

/// The most passes round the loop for one operating point.
const MAX_PASSES: usize = 100;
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
/// The share of the temperature tolerance that is left to the loop when the driver is
/// interpolated. The interpolation takes the rest, and further passes then cost next to nothing.
const SHARE_WHEN_INTERPOLATED: f64 = 0.25;
/// The share by which the residual may still move the LED current. A foldback is so steep that a
/// tenth of a kelvin is a twentieth of the drift that ends a life.
const CURRENT_TOLERANCE: f64 = 1e-4;
/// The most passes spent on that, since the circuit solver's own error may not allow it.
const MAX_FURTHER_PASSES: usize = 2;
/// Below this share per kelvin, the change of current is an ordinary one, or that error.
const STEEP: f64 = 3e-3;
/// The code of the error of a lamp that has no equilibrium.
pub(super) const RUNAWAY: &str = "thermal_runaway";

pub(super) enum Progress {
    /// No temperature moved by more than `residual` kelvin in the last of `passes`.
    Settled { passes: usize, residual: f64 },
    /// The part temperatures for the next pass.
    Again(Vec<f64>),
}

#[derive(Debug)]
pub(super) struct Convergence {
    /// Multiplies the circuit solver's tolerances.
    pub circuit_scale: f64,
    /// The part temperatures from which the next point starts. Empty at first.
    guess: Vec<f64>,
    accelerator: Accelerator,
    /// Of the present point: all so far, and those that found the fixed point ahead repelling.
    passes: usize,
    repelled: usize,
    /// Those that were within the temperature tolerance.
    within: usize,
    /// The last pass's assumed temperatures and LED current.
    last: (Vec<f64>, f64),
    /// The share by which the LED current last moved for a kelvin.
    steepness: f64,
}

impl Convergence {
    pub fn new(lamp: &Lamp) -> Self {
        let (circuit_scale, accelerator) = (lamp.settings.tolerance_scale, Accelerator::default());
        let (guess, passes, repelled, within, last, steepness) = Default::default();
        Self { circuit_scale, guess, accelerator, passes, repelled, within, last, steepness }
    }

    /// Starts the next point from these part temperatures.
    pub fn start_from(&mut self, temperatures: impl IntoIterator<Item = f64>) {
        self.guess.clear();
        self.guess.extend(temperatures);
    }

    /// Begins a point, and gives the part temperatures of its first pass.
    pub fn first_guess(&mut self, lamp: &Lamp, ambient: f64) -> Vec<f64> {
        (self.passes, self.repelled, self.within) = (0, 0, 0);
        self.accelerator.begin();
        let mut guess = std::mem::take(&mut self.guess);
        guess.resize(lamp.parts.len(), ambient);
        for temperature in &mut guess {
            *temperature = temperature.clamp(ambient - MAX_MOVE, RUNAWAY_TEMPERATURE.max(ambient));
        }
        guess
    }

    pub fn is_first_pass(&self) -> bool {
        self.passes == 0
    }

    /// Judges a pass that turned the `assumed` part temperatures into those `found`.
    pub fn judge(
        &mut self,
        lamp: &Lamp,
        assumed: &[f64],
        found: &[f64],
        point: &Point,
    ) -> Result<Progress> {
        let origin = point.electrical.origin;
        self.note_current(assumed, point.led_current);
        self.passes += 1;
        let moves = found.iter().zip(assumed).map(|(after, before)| (after - before).abs());
        let (worst, residual) =
            moves.enumerate().fold((0, 0.0), |a, b| if b.1 <= a.1 { a } else { b });
        let name = |part: usize| &*lamp.parts[part].name;
        tracing::info!(iteration = self.passes, residual_k = residual, part = name(worst));
        let escaped = |part: &usize| assumed[*part].min(found[*part]) >= RUNAWAY_TEMPERATURE;
        if let Some(part) = (0..found.len()).find(escaped) {
            return Err(self.run_away(name(part)));
        }
        self.accelerator.record(assumed, found);
        let share = if origin == Origin::Interpolated { SHARE_WHEN_INTERPOLATED } else { 1.0 };
        if residual < share * lamp.settings.temperature_tolerance * lamp.settings.tolerance_scale {
            self.within += 1;
            let is_current_sure = self.steepness < STEEP
                || self.steepness * residual < CURRENT_TOLERANCE * lamp.settings.tolerance_scale;
            if is_current_sure || self.within > MAX_FURTHER_PASSES || self.passes == MAX_PASSES {
                self.guess = found.to_vec();
                return Ok(Progress::Settled { passes: self.passes, residual });
            }
            return Ok(Progress::Again(self.next_guess(assumed, found)));
        }
        if !residual.is_finite() || self.passes == MAX_PASSES {
            return Err(self.give_up(name(worst), residual));
        }
        let is_noise = origin == Origin::Simulated && residual < NOISE;
        if is_noise && self.passes.is_multiple_of(STALL) && self.circuit_scale > TIGHTEST_SCALE {
            self.tighten_circuit();
            return Ok(Progress::Again(assumed.to_vec()));
        }
        Ok(Progress::Again(self.next_guess(assumed, found)))
    }

    fn note_current(&mut self, assumed: &[f64], current: f64) {
        let (before, earlier) = &mut self.last;
        if self.passes > 0 && self.within == 0 && current != *earlier {
            let moved = before.iter().zip(assumed).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            let change = (current - *earlier).abs() / current.max(*earlier);
            self.steepness = if moved > 0.0 { change / moved } else { self.steepness };
        }
        before.clear();
        before.extend(assumed);
        *earlier = current;
    }

    fn next_guess(&mut self, assumed: &[f64], found: &[f64]) -> Vec<f64> {
        let mut next = self.accelerator.propose().unwrap_or_else(|| {
            self.repelled += 1;
            // Just past the point of no return the plain iteration crawls, so lengthen it.
            let stride = 1.0 + self.passes as f64 / 4.0;
            assumed.iter().zip(found).map(|(from, to)| from + stride * (to - from)).collect()
        });
        let furthest = next.iter().zip(assumed).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let share = (MAX_MOVE / furthest).min(1.0);
        for (next, from) in next.iter_mut().zip(assumed) {
            *next = (from + share * (*next - from)).min(RUNAWAY_TEMPERATURE);
        }
        next
    }

    fn tighten_circuit(&mut self) {
        self.circuit_scale = (0.1 * self.circuit_scale).max(TIGHTEST_SCALE);
        tracing::info!(tolerance_scale = self.circuit_scale, "tightening the circuit");
        self.accelerator.forget();
        self.accelerator.begin();
    }

    fn run_away(&mut self, part: &str) -> Error {
        self.accelerator.forget();
        let limit = units::format(RUNAWAY_TEMPERATURE, Dimension::TEMPERATURE);
        Error::no_solution(format!("thermal runaway: `{part}` passes {limit} and is still heating"))
            .code(RUNAWAY)
            .help("lower the power or the ambient, or check the thermal resistances on its path")
    }

    fn give_up(&mut self, part: &str, residual: f64) -> Error {
        self.accelerator.forget();
        let cause = if self.repelled > MAX_PASSES / 2 {
            "; the lamp may be on the edge of running away"
        } else {
            ""
        };
        Error::no_solution(format!(
            "the temperatures did not settle in {MAX_PASSES} passes: `{part}` still moves by \
             {residual:.2} K{cause}"
        ))
        .code("temperatures_unsettled")
        .help("look for a part that switches with temperature, or run with -v to see each pass")
    }
}
