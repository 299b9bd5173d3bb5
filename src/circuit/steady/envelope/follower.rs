//! An envelope that is being followed, and the steady state that its latest pass gives.

use super::quadrature::shares;
use super::trail::Trail;
use crate::circuit::settings::envelope::{FEWEST_CYCLES, NOTABLE_INSTABILITY};
use crate::circuit::steady::cycle::Cycler;
use crate::circuit::steady::digest::{Digest, Observer};
use crate::circuit::steady::monodromy::State;
use crate::circuit::steady::schedule::CommonPeriod;
use crate::circuit::steady::state::SteadyState;
use crate::circuit::steady::symmetry::Mirror;
use crate::circuit::steady::warnings;

/// Where a pass ends.
#[derive(Clone, Copy)]
pub(in crate::circuit::steady) enum Ending<'a> {
    Period,
    /// The second half is the first one mirrored.
    HalfPeriod(&'a Mirror),
    /// A Poincaré section: this state variable rises through a level.
    Crossing {
        reactive: usize,
        level: f64,
    },
}

pub(in crate::circuit::steady) struct Envelope<'a> {
    pub ending: Ending<'a>,
    /// Seconds between solved cycles, at the most.
    pub widest: f64,
    pub(super) cycler: &'a mut Cycler,
    pub(super) observer: &'a mut Observer,
    pub(super) trail: &'a mut Trail,
    pub(super) slow: CommonPeriod,
    pub(super) origin: f64,
    pub(super) tolerance_scale: f64,
    /// Whether a slow source has edges.
    pub(super) has_corners: bool,
    pub(super) pass: Pass,
}

/// What was seen over one slow period.
#[derive(Default)]
pub(super) struct Pass {
    pub digests: Vec<Digest>,
    /// Seconds.
    pub period: f64,
    /// The largest multiplier of an unstable cycle, and the share of the time spent in such cycles.
    pub instability: (f64, f64),
    /// The switching cycles, and the seconds that they took.
    pub switching: (f64, f64),
    /// The change of the state in the latest cycle.
    pub change: Option<State>,
}

impl<'a> Envelope<'a> {
    /// Each slow period begins at `origin`.
    pub fn new(
        cycler: &'a mut Cycler,
        observer: &'a mut Observer,
        trail: &'a mut Trail,
        (slow, origin): (CommonPeriod, f64),
        tolerance_scale: f64,
    ) -> Self {
        // What a long delay holds cannot be predicted across skipped cycles.
        let delays = &cycler.integrator.equations().delays;
        let may_skip = delays.iter().all(|delay| delay.seconds < cycler.period);
        let widest = f64::from(may_skip) * slow.shortest / FEWEST_CYCLES
            * tolerance_scale.powf(0.25).min(2.0);
        let (ending, pass) = (Ending::Period, Pass::default());
        let has_corners =
            slow.next_corner(&cycler.integrator.equations().sources, origin).is_finite();
        Self {
            ending,
            widest,
            has_corners,
            cycler,
            observer,
            trail,
            slow,
            origin,
            tolerance_scale,
            pass,
        }
    }

    /// The latest pass's cycles, each with its share of the period.
    pub fn take_digests(&mut self) -> Vec<(Digest, f64)> {
        let period = self.pass.period;
        // A pass may begin anywhere in the period of the sources; the record begins with them.
        let wraps =
            self.origin > self.cycler.period && !matches!(self.ending, Ending::Crossing { .. });
        let wrapped = |digest: Digest| {
            let is_late = wraps && digest.start + 0.5 * digest.duration > period;
            if is_late { digest.delayed(-period) } else { digest }
        };
        let mut digests: Vec<_> = self.pass.digests.drain(..).map(wrapped).collect();
        digests.sort_by(|a, b| a.start.total_cmp(&b.start));
        let times: Vec<_> = digests.iter().map(|digest| (digest.start, digest.duration)).collect();
        digests.into_iter().zip(shares(&times, self.pass.period)).collect()
    }

    /// `tick` is the period of the clock, if there is one.
    pub fn summarise(&mut self, tick: Option<f64>) -> SteadyState {
        let (digests, weights): (Vec<_>, Vec<_>) = self.take_digests().into_iter().unzip();
        let Pass { period, instability: (multiplier, share), .. } = self.pass;
        let warning = (share > NOTABLE_INSTABILITY).then(|| {
            let percent = 100.0 * share;
            let consequence = format!(
                "for {percent:.0} % of the time, where every cycle was solved and averaged"
            );
            warnings::unstable_cycle(multiplier, &consequence)
        });
        SteadyState {
            period: Some(period),
            switching_frequency: switching_frequency(&digests, &weights, tick),
            slow_frequency: Some(1.0 / period),
            warnings: warning.into_iter().collect(),
            ..SteadyState::of(digests, &weights)
        }
    }
}

/// That of a clock with this period, or else the mean over the time in which the circuit switches.
pub(in crate::circuit::steady) fn switching_frequency(
    digests: &[Digest],
    weights: &[f64],
    tick: Option<f64>,
) -> Option<f64> {
    let mean = |counts: &dyn Fn(&usize) -> bool| {
        let whole = (0..digests.len()).filter(|&at| digests[at].is_whole).filter(counts);
        let (cycles, time) = whole.fold((0.0, 0.0), |sum, at| {
            (sum.0 + weights[at] / digests[at].duration, sum.1 + weights[at])
        });
        (time > 0.0).then(|| cycles / time)
    };
    // The first cycle after a pause starts from no current, and is longer than the others.
    let is_running = |&at: &usize| at == 0 || digests[at - 1].is_whole;
    tick.map(f64::recip).or_else(|| mean(&is_running)).or_else(|| mean(&|_| true))
}
