//! A steady state checked by a plain transient from switch-on.

use super::aged::AgedValues;
use super::{DARK_CURRENT, DriverInput, Lamp, Source, Step};
use crate::circuit;
use crate::circuit::Options;
use crate::context::Context;
use crate::error::Result;
use crate::spice::netlist::{Begin, Transient};

/// The first run's length, in periods of a slow source and of the switching.
const SLOW_PERIODS: f64 = 2.0;
const FAST_PERIODS: f64 = 256.0;
/// The same in seconds, for a circuit that has no period.
const WITHOUT_PERIOD: f64 = 1e-3;
/// A run of more time steps than this, some tens of seconds of work, is not doubled.
const MOST_STEPS: u64 = 4_000_000;
/// Nor is one of more seconds than this, by which every start-up is over.
const LONGEST: f64 = 10.0;
/// What the circuit's tolerances are multiplied by.
const TIGHTENING: f64 = 0.3;

/// The second half of a transient against the steady state.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StartUp {
    /// Seconds simulated.
    pub length: f64,
    /// The transient's over the steady state's, less one: of the LED that differs most.
    pub current_difference: f64,
    /// Whether doubling the length had ceased to change it.
    pub has_settled: bool,
}

impl StartUp {
    /// At the temperatures of the `new` lamp, whose steady state has `period` and `has_slow_source`.
    /// The run is doubled until it is within `accuracy` of that state, or shows that it will not be.
    pub fn of(
        lamp: &Lamp,
        new: &Step,
        (period, has_slow_source): (Option<f64>, bool),
        accuracy: f64,
        context: &Context,
    ) -> Result<Option<Self>> {
        let Source::Netlist(source) = &lamp.source else { return Ok(None) };
        let (aged, task) = (AgedValues::of(lamp, &new.state)?, context.task("time steps", None));
        let tolerance_scale = TIGHTENING * lamp.settings.tolerance_scale.min(1.0);
        let netlist = source.circuit(&DriverInput {
            is_exacting: false,
            lamp,
            conditions: &new.point.conditions,
            temperatures: &new.point.part_temperatures,
            factors: &aged.factors,
            damage: &new.state.damage,
            maintenance: &aged.maintenance,
            tolerance_scale,
        })?;
        let options = Options { tolerance_scale, ..Options::default() };
        let periods = if has_slow_source { SLOW_PERIODS } else { FAST_PERIODS };
        let mut stop = period.map_or(WITHOUT_PERIOD, |period| periods * period);
        let (mut before, mut last_change) = (f64::INFINITY, f64::INFINITY);
        loop {
            let analysis = Transient { stop, start: 0.5 * stop, begin: Begin::InitialConditions };
            let (window, sink) =
                ((0.5 * stop, stop), &mut |_: circuit::signal::Step<'_>| task.advance(1));
            let run =
                circuit::transient(&netlist, &analysis, window, &[], (&options, context), sink)?;
            let lit = lamp.emitters.iter().zip(&new.point.emitters);
            let each =
                lit.filter(|(_, steady)| steady.current > DARK_CURRENT).map(|(it, steady)| {
                    run.parts[it.part].mean_current / (it.parallel as f64 * steady.current) - 1.0
                });
            let difference = each.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
            let change = (difference - before).abs();
            // LEDs stay dark, and so unchanged, for as long as a large capacitor charges.
            let is_steady = change < accuracy && difference > -0.99;
            let has_agreed = is_steady && difference.abs() < 0.5 * accuracy;
            let has_stopped = is_steady && change.max(last_change) < 0.1 * accuracy;
            if has_agreed || has_stopped || run.work.steps > MOST_STEPS || stop > LONGEST {
                let has_settled = is_steady || stop > LONGEST;
                return Ok(Some(Self {
                    length: stop,
                    current_difference: difference,
                    has_settled,
                }));
            }
            (stop, before, last_change) = (2.0 * stop, difference, change);
        }
    }
}
