//! What a lot's lamps say together.

use std::collections::BTreeMap;

use super::lot::{Fate, Lot, Method, Sample};
use super::quantile::{Lives, Quantile};
use super::weibull::Weibull;
use crate::reliability::{Age, Clock, Failure};
use crate::study::requirement::{Measure, Requirement};
use crate::units::YEAR;

#[derive(Debug)]
pub(crate) struct Statistics {
    pub lives: Lives,
    pub b10: Quantile,
    pub b50: Quantile,
    /// The ages reached by lamps that outlast the horizon.
    pub survivors: Vec<f64>,
    /// Of the solved lamps.
    pub weibull: Option<Weibull>,
    /// What ended the lives, and how many each, the commonest first.
    pub causes: Vec<(String, usize)>,
    /// How many lamps the response surface solved.
    pub by_surface: usize,
    /// The surface's relative error in each lamp that was solved both ways.
    pub surface_errors: Vec<f64>,
}

impl Statistics {
    pub fn of(lot: &Lot) -> Self {
        let mut lives = Lives { ended: Vec::new(), unsolved: 0, total: lot.finished() };
        let (mut survivors, mut surface_errors, mut by_surface) = (Vec::new(), Vec::new(), 0);
        let mut counts = BTreeMap::<&str, usize>::new();
        for (_, sample, note) in lot.samples() {
            match sample.fate {
                Fate::Ended => {
                    lives.ended.push(sample.time_s);
                    *counts.entry(note).or_default() += 1;
                }
                Fate::Survived => survivors.push(sample.time_s),
                Fate::Unsolved => lives.unsolved += 1,
            }
            match sample.method {
                Method::Full => {}
                Method::Surface => by_surface += 1,
                Method::Checked(error) => surface_errors.push(error),
            }
        }
        lives.ended.sort_unstable_by(f64::total_cmp);
        let mut causes: Vec<_> =
            counts.into_iter().map(|(cause, count)| (cause.into(), count)).collect();
        causes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        Self {
            b10: lives.quantile(0.1),
            b50: lives.quantile(0.5),
            weibull: Weibull::fit(&lives.ended, &survivors),
            lives,
            survivors,
            causes,
            by_surface,
            surface_errors,
        }
    }

    /// The largest gap between the fitted and the sampled share of solved lamps that has ended.
    pub fn weibull_gap(&self) -> Option<f64> {
        let (fit, solved) = (self.weibull?, (self.lives.total - self.lives.unsolved) as f64);
        let gap = |(rank, &life): (usize, &f64)| {
            (fit.share_by(life) - (rank as f64 + 0.5) / solved).abs() + 0.5 / solved
        };
        self.lives.ended.iter().enumerate().map(gap).reduce(f64::max)
    }
}

impl Lot {
    /// The lives that `end` gives the solved lamps.
    fn lives(&self, end: impl Fn(&Sample) -> Option<f64>) -> Lives {
        let solved = || self.samples().filter(|(_, sample, _)| sample.fate != Fate::Unsolved);
        let mut ended: Vec<f64> = solved().filter_map(|(_, sample, _)| end(sample)).collect();
        ended.sort_unstable_by(f64::total_cmp);
        Lives { ended, unsolved: self.finished() - solved().count(), total: self.finished() }
    }

    /// The lives if no part ever failed outright.
    pub fn worn_lives(&self) -> Lives {
        let own = |sample: &Sample| (sample.fate == Fate::Ended).then_some(sample.time_s);
        self.lives(|sample| if self.plan.has_chance { sample.worn_s } else { own(sample) })
    }

    /// A lamp's life, or the age that it survived to, in seconds by a clock.
    fn time(&self, sample: &Sample, clock: Clock) -> f64 {
        match clock {
            Clock::Burning => sample.time_s,
            Clock::Calendar => sample.time_s * self.plan.calendar_ratio_of(sample),
        }
    }

    /// The age up to which every lamp's fate is known.
    fn known_until(&self, clock: Clock) -> f64 {
        let survivors = self.samples().filter(|(_, sample, _)| sample.fate == Fate::Survived);
        survivors.map(|(_, sample, _)| self.time(sample, clock)).fold(f64::INFINITY, f64::min)
    }

    /// The lives by a clock, as far as no survivor could come before them.
    pub fn lives_by(&self, clock: Clock) -> Lives {
        let known = self.known_until(clock);
        let end = |it: &Sample| (it.fate == Fate::Ended).then(|| self.time(it, clock));
        self.lives(|sample| end(sample).filter(|&life| life <= known))
    }

    /// What a requirement is judged by: the lot's own figure, or else the nominal lamp's.
    pub fn found(&self, requirement: &Requirement) -> Option<f64> {
        match requirement.measure {
            Measure::B10 => self.lives_by(requirement.clock).quantile(0.1).value,
            Measure::B50 => self.lives_by(requirement.clock).quantile(0.5).value,
            _ => self.plan.nominal.found(requirement, self.plan.calendar_ratio.map(f64::recip)),
        }
    }

    /// The lamps that still work at an age, or `None` if that is past the horizon.
    pub fn working(&self, at: Age) -> Option<usize> {
        let works = |sample: &Sample| match sample.fate {
            Fate::Ended => self.time(sample, at.clock) > at.seconds,
            Fate::Survived => true,
            Fate::Unsolved => false,
        };
        let lamps = self.samples().filter(|(_, sample, _)| works(sample));
        (at.seconds <= self.known_until(at.clock)).then(|| lamps.count())
    }

    /// Abrupt failures by an age, for each second that the lamps have burnt by then.
    pub fn failure_rate(&self, at: Age) -> f64 {
        let (mut failures, mut served) = (0.0, 0.0);
        for (_, sample, note) in self.samples() {
            let until = at.burning(self.plan.calendar_ratio_of(sample).recip());
            let has_ended = sample.fate == Fate::Ended && sample.time_s <= until;
            failures += f64::from(has_ended && Failure::parse(note).is_abrupt());
            served += sample.time_s.min(until);
        }
        failures / served.max(f64::MIN_POSITIVE)
    }

    /// The share of the lot that each cause takes, in up to `count` calendar years.
    pub fn years(&self, count: usize) -> Vec<Vec<(Failure, f64)>> {
        let known = (self.known_until(Clock::Calendar) / YEAR + 1e-9) as usize;
        let mut years = vec![BTreeMap::<Option<&str>, usize>::new(); count.min(known)];
        for (_, sample, note) in self.samples().filter(|it| it.1.fate != Fate::Survived) {
            let year = (self.time(sample, Clock::Calendar) / YEAR).ceil().max(1.0) as usize;
            if let Some(causes) = years.get_mut(year - 1) {
                *causes.entry(Some(note).filter(|_| sample.fate == Fate::Ended)).or_default() += 1;
            }
        }
        let share = |(note, lamps): (Option<&str>, usize)| {
            let failure = note.map_or_else(Failure::unsolved, Failure::parse);
            (failure, lamps as f64 / self.finished() as f64)
        };
        years.into_iter().map(|causes| causes.into_iter().map(share).collect()).collect()
    }
}
