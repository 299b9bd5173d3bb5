//! The mean rate of each ageing state over a mission, at one age after another.

use super::profile::{PlacedInterval, times};
use super::table::{Aged, StressTable, when};
use super::tally::{Group, Tally};
use super::trace::Tracer;
use super::{Method, Mission};
use crate::cosim::coupled_loop::CoupledLoop;
use crate::cosim::{Kinetics, Lamp, Life, Point, State, Step, checks};
use crate::error::{Diagnostic, Result};

/// The transient is solved again once ageing may have moved its effect on a rate by this share.
const LAG_TOLERANCE: f64 = 1e-3;
/// The same for a network that needs time steps.
const COSTLY_LAG_TOLERANCE: f64 = 5e-3;
/// The same for one of many lamps, whose factors follow its warming until then.
const SHARED_LAG_TOLERANCE: f64 = 1e-2;
/// The same for its solder joints, whose factors do not follow.
const SHARED_CYCLING_TOLERANCE: f64 = 3e-3;
/// A lamp that starts with this many times its warm power is far from linear in its warmth.
const COLD_START_RATIO: f64 = 1.25;
/// A life of fewer periods than this depends on where in the period it starts.
const FEWEST_PERIODS: f64 = 2.0;

/// What the lag of the temperatures does to each mechanism.
#[derive(Debug, Clone)]
struct Lag {
    /// Its rate with the lag over that without.
    factors: Vec<f64>,
    /// Its kelvin above the ambient at the rating conditions, when the factors were found.
    rises: Vec<f64>,
}

impl Lag {
    /// `tolerance` is that of a mechanism, by its index.
    fn holds_at(&self, rises: &[f64], tolerance: impl Fn(usize) -> f64) -> bool {
        let mut each = self.factors.iter().zip(&self.rises).zip(rises).enumerate();
        each.all(|(index, ((factor, then), now))| {
            now == then
                || factor.ln().abs() * (now - then).abs() <= tolerance(index) * then.max(1.0)
        })
    }
}

/// How far another lamp's lag is trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trust {
    /// Its sample's bias serves while the two lag alike. For a lamp whose own life is reported.
    WhileAlike,
    /// That bias always serves. For one of a population, whose scatter is far larger.
    Bias,
    /// Its factors serve as they are. For a lamp that only shows which solves are needed.
    Factors,
}

/// What one lamp has shown of the lag on a long mission, for others of its design. It spares each
/// of them the whole period, and most transients of the sample of days.
#[derive(Debug, Clone)]
pub(crate) struct KnownLag {
    sample_bias: Vec<f64>,
    first_sample: Vec<f64>,
    factors: Vec<f64>,
    pub trust: Trust,
}

impl KnownLag {
    /// Whether its bias holds for a new lamp whose sample of days gives these factors. The bias is
    /// a part of the lag's effect, and is taken to change in proportion to it.
    fn serves(&self, sampled: &[f64], tolerance: f64) -> bool {
        self.sample_bias.iter().zip(&self.first_sample).zip(sampled).all(|((bias, known), own)| {
            let (bias, effect) = (bias.ln().abs(), known.ln().abs());
            bias * (own / known).ln().abs() <= tolerance * effect.max(bias)
        })
    }
}

/// What is kept of a mission from one age of a lamp to the next.
#[derive(Debug, Clone, Default)]
pub(in crate::cosim) struct Averager {
    table: StressTable,
    groups: Option<Vec<Group>>,
    lag: Option<Lag>,
    /// Each lag factor of the sample of days over that of the whole period, if that was found.
    sample_bias: Vec<f64>,
    /// The factors of the sample then.
    first_sample: Vec<f64>,
    known: Option<KnownLag>,
    /// At each age met: the lit lamp at its hottest and at its coldest.
    extremes: Vec<(f64, [Point; 2])>,
    warnings: Vec<Diagnostic>,
    /// The first of each kind that the circuit gave, at any level or ambient.
    of_circuit: Vec<Diagnostic>,
}

impl Averager {
    /// `None` unless a sample of days has stood for a longer period.
    pub fn known_lag(&self) -> Option<KnownLag> {
        let (lag, sample_bias) = (self.lag.as_ref()?, self.sample_bias.clone());
        let known = KnownLag {
            sample_bias,
            first_sample: self.first_sample.clone(),
            factors: lag.factors.clone(),
            trust: Trust::WhileAlike,
        };
        Some(known).filter(|known| !known.sample_bias.is_empty())
    }

    /// It is ignored if it is of a lamp with other mechanisms.
    pub fn assume(&mut self, known: &KnownLag, lamp: &Lamp) {
        if known.factors.len() == lamp.mechanisms.len() {
            self.known = Some(known.clone());
        }
    }

    /// Per burning second, for a lamp of age `time` whose operating point is `rated`.
    pub fn rates(
        &mut self,
        coupled: &mut CoupledLoop<'_>,
        mission: &Mission,
        time: f64,
        state: &State,
        rated: &Point,
    ) -> Result<Vec<f64>> {
        let (lamp, profile) = (coupled.lamp, &*mission.profile);
        let aged = &mut Aged { coupled, state, rated };
        self.table.update(aged, profile)?;
        for point in self.table.points() {
            for warning in &point.electrical.warnings {
                if !self.of_circuit.iter().any(|known| checks::is_same_kind(known, warning)) {
                    let warning = checks::from_age(warning, time);
                    self.of_circuit.push(checks::within(&warning, when(&point.conditions)));
                }
            }
        }
        let lit = || self.table.points().filter(|point| point.conditions.dimming > 0.0);
        let by_heat = |a: &&Point, b: &&Point| a.junction.total_cmp(&b.junction);
        if let Some((hottest, coldest)) = lit().max_by(by_heat).zip(lit().min_by(by_heat)) {
            self.extremes.push((time, [hottest.clone(), coldest.clone()]));
        }
        let mut tally = Tally::new(lamp, mission, &self.table);
        tally.add_steady(
            &profile.placed,
            self.groups.get_or_insert_with(|| Group::binned(lamp, profile)),
        );
        let mut rates = tally.rates((profile.period, profile.burning));
        if mission.is_transient {
            let rated = aged.rated;
            let rise = |site| lamp.stress(site, rated).temperature - rated.conditions.ambient;
            let rises: Vec<f64> = lamp.mechanisms.iter().map(|each| rise(each.site)).collect();
            let is_cycled =
                |index: usize| matches!(lamp.mechanisms[index].kinetics, Kinetics::Cycling(_));
            let trust = self.known.as_ref().map(|known| known.trust);
            let scale = lamp.settings.tolerance_scale * aged.coupled.need.leniency();
            let tolerance = |index: usize| {
                scale
                    * match (profile.method, trust) {
                        (Method::Stepped, _) => 0.0,
                        (_, Some(Trust::WhileAlike)) if is_cycled(index) => {
                            SHARED_CYCLING_TOLERANCE
                        }
                        (_, Some(_)) => SHARED_LAG_TOLERANCE,
                        (_, None) if lamp.thermal.is_small_and_linear() => LAG_TOLERANCE,
                        (_, None) => COSTLY_LAG_TOLERANCE,
                    }
            };
            let lag = match self.lag.take().filter(|lag| lag.holds_at(&rises, tolerance)) {
                Some(lag) => lag,
                None => Lag { factors: self.lag_factors(aged, mission)?, rises: rises.clone() },
            };
            for (index, rate) in rates.iter_mut().enumerate() {
                // The logarithm of a factor is about in proportion to the rise. But the lag takes a
                // share of each swing, whatever its size.
                let warming = (rises[index] - lag.rises[index]) / lag.rises[index].max(1.0);
                let exponent =
                    if trust.is_some() && !is_cycled(index) { 1.0 + warming } else { 1.0 };
                *rate *= lag.factors[index].powf(exponent);
            }
            self.lag = Some(lag);
        }
        Ok(rates)
    }

    /// Goes through the same days with the lag and without, so that their weather cancels.
    fn lag_factors(&mut self, aged: &mut Aged<'_, '_>, mission: &Mission) -> Result<Vec<f64>> {
        let lamp = aged.coupled.lamp;
        let start = self.table.add_cold_starts(aged)?;
        if start > COLD_START_RATIO && self.warnings.is_empty() {
            let message = format!(
                "the lamp starts with {start:.2} times its warm power, so its warm-up is only roughly followed"
            );
            let remedy = "where on-times are short, `mission.transient = false` gives a bound";
            self.warnings.push(Diagnostic::warning("warm_up_power", message).help(remedy));
        }
        if let Some(known) = self.known.as_ref().filter(|known| known.trust == Trust::Factors) {
            return Ok(known.factors.clone());
        }
        let factors = |placed: &[PlacedInterval]| -> Result<Vec<f64>> {
            let mut steady = Tally::new(lamp, mission, &self.table);
            let mut tracer = Tracer::new(lamp, &self.table, &aged.coupled.thermal);
            let lagging = tracer.repeat(placed, &steady, |tally, moment| {
                tally.add_moment(moment.interval, moment.weight, moment.reading);
            })?;
            steady.add_steady(placed, &[Group::whole(lamp, placed)]);
            Ok(ratios(&lagging.rates(times(placed)), &steady.rates(times(placed))))
        };
        let (sample, all) = (mission.profile.sample(), mission.profile.affordable(&lamp.thermal));
        let mut sampled = factors(sample)?;
        if self.sample_bias.is_empty() && !std::ptr::eq(sample, all) {
            let tolerance = LAG_TOLERANCE * lamp.settings.tolerance_scale;
            self.sample_bias = match self
                .known
                .as_ref()
                .filter(|it| it.trust == Trust::Bias || it.serves(&sampled, tolerance))
            {
                Some(known) => known.sample_bias.clone(),
                None => ratios(&sampled, &factors(all)?),
            };
            self.first_sample.clone_from(&sampled);
        }
        sampled.iter_mut().zip(&self.sample_bias).for_each(|(factor, bias)| *factor /= bias);
        Ok(sampled)
    }

    /// The warnings that the mission adds to those of a life at its rating conditions.
    pub fn review(&self, lamp: &Lamp, life: &Life, known: &[Diagnostic]) -> Vec<Diagnostic> {
        let Some(mission) = &lamp.mission else { return Vec::new() };
        let mut warnings = [&mission.profile.warnings[..], &self.warnings].concat();
        let is_news =
            |warning: &&Diagnostic| !known.iter().any(|it| checks::is_same_kind(it, warning));
        warnings.extend(self.of_circuit.iter().filter(is_news).cloned());
        let mut said: Vec<String> = known.iter().map(|each| each.message().into()).collect();
        for side in 0..2 {
            let moved = |step: &Step| {
                let (_, points) = self.extremes.iter().find(|(time, _)| *time == step.time)?;
                let mut point = points[side].clone();
                point.electrical.warnings.clear();
                Some(Step { point, ..step.clone() })
            };
            let Some(new) = moved(&life.new) else { continue };
            let (context, steps) = (when(&new.point.conditions), life.steps.iter());
            let extreme = Life { new, steps: steps.filter_map(moved).collect(), ..life.clone() };
            for warning in checks::review(lamp, &extreme) {
                if said.iter().all(|known| known != warning.message()) {
                    said.push(warning.message().into());
                    warnings.push(checks::within(&warning, context.clone()));
                }
            }
        }
        let is_brief = |time: f64| time > 0.0 && time < FEWEST_PERIODS * mission.profile.burning;
        if mission.profile.placed.len() > 1 && life.end().is_some_and(|end| is_brief(end.time)) {
            let message = "the life is under two periods of the mission, over which it is averaged";
            let remedy = "it depends on the season or hour of the start, so take it as rough";
            warnings.push(Diagnostic::warning("life_shorter_than_mission", message).help(remedy));
        }
        warnings
    }
}

/// One where a mechanism does not run.
fn ratios(over: &[f64], under: &[f64]) -> Vec<f64> {
    let each = over.iter().zip(under).map(|(over, under)| over / under);
    each.map(|ratio| if ratio.is_normal() { ratio } else { 1.0 }).collect()
}
