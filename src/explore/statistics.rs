//! What a lot's lamps say together.

use std::collections::BTreeMap;

use super::Figures;
use super::lot::{Fate, Lot, Method};
use super::quantile::{Lives, Quantile};
use super::weibull::Weibull;
use crate::study::requirement::Measure;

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

    /// What a requirement is judged by: the lot's own figure, or else the nominal lamp's.
    pub fn measure(&self, measure: Measure, nominal: &Figures) -> Option<f64> {
        match measure {
            Measure::B10 => self.b10.value,
            Measure::B50 => self.b50.value,
            _ => nominal.measure(measure),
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
