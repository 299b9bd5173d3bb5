//! How sure a population's figures are, and which measurement would make them surer.

use std::sync::Arc;

use super::Workers;
use super::design::{Design, Retested};
use super::solver::Solver;
use crate::ageing::Tm21;
use crate::cosim::Kinetics;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::numerics::{NORMAL_95, student_95};
use crate::reliability::{Band, Clock, LogAges, LumenSpread, Margins, Population, tested_scatter};
use crate::study::Study;
use crate::study::uncertainty::Uncertainty;

/// Ages are compared up to this multiple of the latest that is reported.
const BEYOND: f64 = 10.0;
const B10: f64 = 0.1;

/// One independent error in what is known of a design.
struct Doubt {
    /// The measurement that it comes from.
    name: String,
    kind: Kind,
    /// Its score at the end of its 95 % interval.
    reach: f64,
}

enum Kind {
    /// The uncertainty's index, and that of the score within it.
    Stated(usize, usize),
    /// Likewise for an LM-80 law.
    Tested(usize, usize),
    /// Of the scatter among LM-80 units, with the standard error of its logarithm.
    Scatter(f64),
}

/// Everything that is uncertain in a design.
pub(crate) struct Doubts<'d> {
    design: &'d Design,
    study: Study,
    stated: Vec<Uncertainty>,
    laws: Vec<Arc<Tm21>>,
    errors: Vec<Doubt>,
}

pub(crate) struct Confidence {
    pub burning: Band,
    /// On a mission.
    calendar: Option<Band>,
    /// The largest share first.
    pub measurements: Vec<Measurement>,
    pub warnings: Vec<Diagnostic>,
}

/// What the errors of one measurement do to B10.
pub(crate) struct Measurement {
    pub name: String,
    /// Of the variance of the logarithm of B10.
    pub share: f64,
    /// The band if it alone were uncertain, and if it alone were exact.
    pub alone: Margins,
    pub without: Margins,
}

impl Confidence {
    pub fn band(&self, clock: Clock) -> &Band {
        self.calendar.as_ref().filter(|_| clock == Clock::Calendar).unwrap_or(&self.burning)
    }
}

impl<'d> Doubts<'d> {
    /// This finds every fault that needs no simulation.
    pub fn of(design: &'d Design) -> Result<Self> {
        let mut study = design.case.study.clone();
        let (stated, mut errors) = (study.uncertainties()?, Vec::new());
        for (index, each) in stated.iter().enumerate() {
            errors.extend((0..each.inputs.len()).map(|score| Doubt {
                name: each.name.clone(),
                kind: Kind::Stated(index, score),
                reach: student_95(each.degrees_of_freedom),
            }));
        }
        let mechanisms = design.model.lamp.iter().flat_map(|lamp| &lamp.mechanisms);
        let mechanisms = mechanisms.filter(|mechanism| mechanism.active);
        let mut laws: Vec<Arc<Tm21>> = Vec::new();
        for mechanism in mechanisms.clone() {
            if let Kinetics::Lm80(law) = &mechanism.kinetics
                && !laws.iter().any(|known| Arc::ptr_eq(known, law))
            {
                errors.extend(law.uncertainties().into_iter().enumerate().map(|(score, name)| {
                    Doubt { name, kind: Kind::Tested(laws.len(), score), reach: NORMAL_95 }
                }));
                laws.push(Arc::clone(law));
            }
        }
        let freedom = mechanisms.filter_map(|it| Some(tested_scatter(it)?.1)).reduce(f64::min);
        if let (Some(LumenSpread::Tested { .. }), Some(freedom)) =
            (design.model.lumen_spread, freedom)
        {
            let (name, kind) = (
                "scatter of the LM-80 units".into(),
                Kind::Scatter((2.0 * freedom).sqrt().recip()),
            );
            errors.push(Doubt { name, kind, reach: NORMAL_95 });
        }
        Ok(Self { design, study, stated, laws, errors })
    }

    /// The design with each error at a share, from −1 to 1, of the way to the end of its interval.
    fn design(&self, shares: &[f64]) -> Result<Design> {
        let mut stated: Vec<_> = self.stated.iter().map(|it| vec![0.0; it.inputs.len()]).collect();
        let mut tested: Vec<_> =
            self.laws.iter().map(|law| vec![0.0; law.uncertainties().len()]).collect();
        let mut retested = Retested::default();
        for (error, share) in self.errors.iter().zip(shares) {
            match error.kind {
                Kind::Stated(index, score) => stated[index][score] = share * error.reach,
                Kind::Tested(index, score) => tested[index][score] = share * error.reach,
                Kind::Scatter(deviation) => retested.log_scatter = share * error.reach * deviation,
            }
        }
        let laws = self.laws.iter().zip(&tested);
        retested.laws =
            laws.map(|(law, by)| (Arc::clone(law), Arc::new(law.shifted(by)))).collect();
        let mut study = self.study.clone();
        let moved =
            self.stated.iter().zip(&stated).filter(|(_, by)| by.iter().any(|&it| it != 0.0));
        for (uncertainty, scores) in moved {
            study = study.varied(&uncertainty.inputs, &uncertainty.values(scores))?;
        }
        Design::retested(self.design.case.of(study), self.design.sampler.seed, retested)
    }

    /// `lamps` is the design's whole population, of which no age past `latest` burning seconds is
    /// reported. `None` if nothing is uncertain.
    pub fn confidence(
        &self,
        lamps: &Population,
        latest: f64,
        solver: &Solver,
        workers: &Workers,
    ) -> Result<Option<Confidence>> {
        if self.errors.is_empty() {
            return Ok(None);
        }
        let share = lamps.model.burning_share();
        let clocks = &[Clock::Burning, Clock::Calendar][..1 + usize::from(share.is_some())];
        let latest = BEYOND * latest / share.unwrap_or(1.0);
        let ages = |shares: &[f64]| -> Result<Vec<LogAges>> {
            let sketch = self.design(shares)?.sketch(1, solver)?;
            Ok(clocks.iter().map(|&clock| LogAges::of(&sketch, clock, latest)).collect())
        };
        let none = vec![0.0; self.errors.len()];
        let base = ages(&none)?;
        let changes = |ages: &[LogAges]| -> Vec<LogAges> {
            ages.iter().zip(&base).map(|(own, base)| own.since(base)).collect()
        };
        let ends = workers.map("uncertain values", 2 * none.len(), &|index| {
            let mut shares = none.clone();
            shares[index / 2] = [-1.0, 1.0][index % 2];
            ages(&shares)
        })?;

        // For each clock, then for each error: the changes at both ends of its interval.
        let (mut moves, mut warnings) = (vec![Vec::new(); clocks.len()], Vec::new());
        for (error, ends) in self.errors.iter().zip(ends.chunks(2)) {
            let sides = [&ends[0], &ends[1]].map(|end| match end {
                Ok(ages) => Ok(changes(ages)),
                Err(fault) if fault.kind() == ErrorKind::NoSolution => {
                    warnings.push(error.warning(fault, "so the band reaches down to no life"));
                    Ok(changes(&vec![LogAges::zero(); clocks.len()]))
                }
                Err(fault) => Err(fault),
            });
            let [low, high] = match sides {
                [Ok(low), Ok(high)] => [low, high],
                [Ok(side), Err(fault)] | [Err(fault), Ok(side)]
                    if fault.kind() != ErrorKind::Cancelled =>
                {
                    warnings.push(error.warning(fault, "so that end mirrors the other"));
                    let [own, other] = [side.clone(), side.iter().map(LogAges::reversed).collect()];
                    if ends[0].is_ok() { [own, other] } else { [other, own] }
                }
                [Err(fault), _] | [_, Err(fault)] => {
                    return Err(fault
                        .clone()
                        .context(format!("within the uncertainty of {}", error.name)));
                }
            };
            for (moves, pair) in moves.iter_mut().zip(low.into_iter().zip(high)) {
                moves.push(<[LogAges; 2]>::from(pair));
            }
        }
        let mut margins: Vec<_> = moves.iter().map(|moves| Margins::of(moves.iter())).collect();

        // Errors that are each too small to bring another cause to the fore may do so together.
        let slopes: Vec<f64> =
            moves[0].iter().map(|[low, high]| high.mean() - low.mean()).collect();
        if slopes.iter().filter(|&&slope| slope != 0.0).count() > 1 {
            let length = slopes.iter().fold(0.0, |length: f64, &slope| length.hypot(slope));
            let together = workers.map("joint errors", 2, &|side| {
                ages(&slopes.iter().map(|it| [-1.0, 1.0][side] * it / length).collect::<Vec<_>>())
            })?;
            for ages in together.iter().flatten() {
                margins.iter_mut().zip(changes(ages)).for_each(|(margins, by)| margins.widen(&by));
            }
        }
        let mut bands = clocks
            .iter()
            .zip(margins)
            .map(|(&it, by)| workers.install(|| Band::new(lamps, it, latest, by)));
        let measurements = self.measurements(&moves[0]);
        Ok(bands.next().map(|burning| Confidence {
            burning,
            calendar: bands.next(),
            measurements,
            warnings,
        }))
    }

    fn measurements(&self, moves: &[[LogAges; 2]]) -> Vec<Measurement> {
        let mut found: Vec<Measurement> = Vec::new();
        for Doubt { name, .. } in &self.errors {
            if found.iter().all(|known| known.name != *name) {
                let [alone, without] = [true, false].map(|is_own| {
                    let each = self.errors.iter().zip(moves);
                    Margins::of(each.filter(|(it, _)| (it.name == *name) == is_own).map(|it| it.1))
                });
                let share = alone.earlier.at(B10).powi(2) + alone.later.at(B10).powi(2);
                found.push(Measurement { name: name.clone(), share, alone, without });
            }
        }
        let total = found.iter().map(|it| it.share).sum::<f64>().max(f64::MIN_POSITIVE);
        found.iter_mut().for_each(|it| it.share /= total);
        found.sort_by(|a, b| b.share.total_cmp(&a.share));
        found
    }
}

impl Doubt {
    fn warning(&self, fault: &Error, consequence: &str) -> Diagnostic {
        let message = format!(
            "one end of the uncertainty of {} has no result, {consequence}: {}",
            self.name,
            fault.diagnostics()[0].message()
        );
        Diagnostic::warning("uncertainty_unsolved", message)
    }
}
