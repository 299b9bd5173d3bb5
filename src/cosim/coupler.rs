//! A lamp at any age: its operating point, and how fast it ages in service.

use super::convergence::RUNAWAY;
use super::coupled_loop::CoupledLoop;
use super::mission::{Averager, KnownLag};
use super::{Conditions, Driver, Lamp, Need, Point, State, WarmDriver};
use crate::context::Task;
use crate::error::{Error, Result};

/// Solves one lamp again and again, each time from the last solution.
pub(crate) struct Coupler<'a> {
    pub lamp: &'a Lamp,
    pub(super) coupled: CoupledLoop<'a>,
    pub(super) averager: Averager,
}

impl<'a> Coupler<'a> {
    /// Solves every circuit in full. `ReducedModel::follow` gives one that does not.
    pub fn new(lamp: &'a Lamp) -> Self {
        Self::with_boxed(lamp, Box::new(WarmDriver::default()))
    }

    /// With a driver that is already warm, or that stands in for the lamp's own.
    pub fn with_driver(lamp: &'a Lamp, driver: &'a mut dyn Driver) -> Self {
        Self::with_boxed(lamp, Box::new(driver))
    }

    fn with_boxed(lamp: &'a Lamp, driver: Box<dyn Driver + 'a>) -> Self {
        Self { lamp, coupled: CoupledLoop::new(lamp, driver), averager: Averager::default() }
    }

    /// Counts each point in `task`, and fails once that is cancelled.
    pub fn within(mut self, task: &'a Task) -> Self {
        self.coupled.task = Some(task);
        self
    }

    /// Starts the next point from these part temperatures.
    pub fn start_from(&mut self, temperatures: impl IntoIterator<Item = f64>) {
        self.coupled.convergence.start_from(temperatures);
    }

    /// What the lives so far have shown of a long mission's lag.
    pub fn known_lag(&self) -> Option<KnownLag> {
        self.averager.known_lag()
    }

    /// Takes that from another lamp of the same design.
    pub fn assume_lag(&mut self, known: Option<&KnownLag>) -> &mut Self {
        known.into_iter().for_each(|known| self.averager.assume(known, self.lamp));
        self
    }

    /// Whether a point failed because the lamp has no equilibrium.
    pub fn is_runaway(error: &Error) -> bool {
        error.has_code(RUNAWAY)
    }

    pub fn solve(&mut self, conditions: &Conditions, state: &State) -> Result<Point> {
        self.coupled.solve(conditions, state)
    }

    /// The lamp in `state`, but with the conditions and every temperature of `held`. It serves to
    /// explain a life, so an interpolated driver may be less exact here.
    pub fn solve_held(&mut self, held: &Point, state: &State) -> Result<Point> {
        self.coupled.solve_held(held, state, Need::Rough)
    }

    /// Per burning second, for a lamp of age `time` whose operating point is `rated`.
    pub(super) fn mean_rates(
        &mut self,
        time: f64,
        state: &State,
        rated: &Point,
    ) -> Result<Vec<f64>> {
        let Some(mission) = &self.lamp.mission else { return Ok(self.lamp.rates(rated)) };
        let rates = self.averager.rates(&mut self.coupled, mission, time, state, rated);
        self.start_from(rated.part_temperatures.iter().copied());
        rates
    }
}
