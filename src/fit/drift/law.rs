//! The drift laws of a study, each fitted to all readings of one value at once.

use std::collections::{HashMap, HashSet};

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::readings::{AgedValue, Condition, DriftReading};
use crate::ageing::Drift;
use crate::error::{Error, Result};
use crate::numerics::{Covariance, Estimate, Parameter, least_squares};
use crate::units::{BOLTZMANN, ELECTRON_VOLT};

/// Those that a `power_drift` block takes.
const EXPONENTS: std::ops::RangeInclusive<f64> = 0.05..=10.0;
/// A miss under this share of the change is rounding, and favours no law.
const ROUNDING: f64 = 1e-7;
/// In the unknowns, which are of the order of one.
const DIFFERENCE_STEP: f64 = 1e-5;
/// As a share of the change: a smaller departure from the law's shape hardly moves a lifetime.
const LEAST_BEND: f64 = 0.03;
/// With fewer parts to spare than this, their scatter does not give the intervals.
const FEWEST_SPARE_PARTS: f64 = 2.0;

/// A law of an `[[ageing]]` table, in which x = ∫ rate dt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DriftLaw {
    /// The value is multiplied by 1 + x.
    LinearDrift,
    /// The value is multiplied by exp(x).
    ExponentialDrift,
    /// The value is multiplied by 1 ± |x|ⁿ.
    PowerDrift,
}

impl DriftLaw {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::LinearDrift => "linear_drift",
            Self::ExponentialDrift => "exponential_drift",
            Self::PowerDrift => "power_drift",
        }
    }
}

/// The scale on which the readings scatter evenly about the law.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Errors {
    /// That of the change: the law is of the mean part.
    Additive,
    /// That of its logarithm: the law is of the median part.
    Proportional,
}

impl Errors {
    fn scale(self, size: f64) -> f64 {
        match self {
            Self::Additive => size,
            Self::Proportional => size.ln(),
        }
    }
}

/// How the rate depends on stress: ln rate is linear in one term for each stress that varies.
#[derive(Debug, Clone, Copy)]
struct Design {
    /// The middle of the tested conditions.
    at: Condition,
    /// In the order of [`Condition::levels`].
    is_fitted: [bool; 4],
    /// In eV; zero unless it is given.
    given_energy: f64,
    /// The longest test, in seconds, to which the first unknown refers.
    duration: f64,
    /// +1 for a value that rises.
    sign: f64,
}

impl Design {
    /// The coefficient of the first is the activation energy in eV, and of the others an exponent.
    fn terms(&self, condition: &Condition) -> [f64; 4] {
        let (levels, at) = (condition.levels(), self.at.levels());
        std::array::from_fn(|stress| match levels[stress].zip(at[stress]) {
            Some((kelvin, at)) if stress == 0 => {
                ELECTRON_VOLT / BOLTZMANN * (at.recip() - kelvin.recip())
            }
            Some((level, at)) if self.is_fitted[stress] => (level / at).ln(),
            _ => 0.0,
        })
    }

    fn rate_terms(&self) -> usize {
        1 + self.is_fitted.iter().filter(|&&is_fitted| is_fitted).count()
    }

    /// Per second. The unknowns are ln(rate·duration), the coefficients, and any power of time.
    fn rate(&self, unknowns: &[f64], condition: &Condition) -> f64 {
        let terms = self.terms(condition);
        let fitted = (0..4).filter(|&stress| self.is_fitted[stress]).zip(&unknowns[1..]);
        let sum: f64 = fitted.map(|(stress, coefficient)| coefficient * terms[stress]).sum();
        (unknowns[0] + sum + self.given_energy * terms[0]).exp() / self.duration
    }

    fn drift(&self, law: DriftLaw, unknowns: &[f64]) -> Drift {
        let slope = self.sign;
        match law {
            DriftLaw::LinearDrift => Drift::Linear { slope },
            DriftLaw::ExponentialDrift => Drift::Exponential { slope },
            DriftLaw::PowerDrift => Drift::Power { slope, exponent: unknowns[self.rate_terms()] },
        }
    }

    /// The change in the direction of the drift.
    fn size(&self, law: DriftLaw, unknowns: &[f64], condition: &Condition, time: f64) -> f64 {
        self.sign * (self.drift(law, unknowns).factor(self.rate(unknowns, condition) * time) - 1.0)
    }
}

/// The readings of one condition and time, which the least squares need only through their mean.
struct Round<'r> {
    condition: Condition,
    time: f64,
    readings: Vec<&'r DriftReading>,
}

/// One law, fitted.
#[derive(Debug, Clone)]
pub(crate) struct DriftFit {
    pub law: DriftLaw,
    /// Per second at [`Self::at`]; negative for a value that falls.
    pub rate: Estimate,
    /// The activation energy in eV, and the exponents of current, voltage and humidity.
    pub coefficients: [Option<Estimate>; 4],
    /// Of time, in a power law.
    pub exponent: Option<Estimate>,
    /// Of the rate, the coefficients that were fitted, and the exponent.
    pub covariance: Covariance,
    /// Of the changes, as a share of the new value.
    pub rms: f64,
    /// On the scale of the errors.
    squares: f64,
    design: Design,
    unknowns: Vec<f64>,
}

impl DriftFit {
    pub fn at(&self) -> Condition {
        self.design.at
    }

    /// Whether the coefficient of a stress was fitted, as against given.
    pub fn is_fitted(&self, stress: usize) -> bool {
        self.design.is_fitted[stress]
    }

    pub fn change(&self, condition: &Condition, time: f64) -> f64 {
        self.design.sign * self.design.size(self.law, &self.unknowns, condition, time)
    }

    /// Whether the parts, each at its own level, bend away from the law together: by more than
    /// chance would in one case of a hundred, and by enough to matter.
    pub fn has_wrong_shape(&self, value: &AgedValue, errors: Errors) -> bool {
        let scaled = |change: f64| errors.scale(self.design.sign * change);
        let miss = |reading: &DriftReading| {
            scaled(reading.change) - scaled(self.change(&reading.condition, reading.time))
        };
        let mut levels = vec![(0.0, 0.0); value.parts];
        for reading in &value.readings {
            levels[reading.part] =
                (levels[reading.part].0 + miss(reading), levels[reading.part].1 + 1.0);
        }
        let centred = |reading: &&DriftReading| {
            miss(reading) - levels[reading.part].0 / levels[reading.part].1
        };
        let (rounds, mut shared, mut own) = (rounds(&value.readings), 0.0, 0.0);
        for Round { readings, .. } in &rounds {
            let mean = readings.iter().map(centred).sum::<f64>() / readings.len() as f64;
            shared += readings.len() as f64 * mean * mean;
            own += readings.iter().map(|reading| (centred(reading) - mean).powi(2)).sum::<f64>();
        }
        let tests = rounds.iter().map(|round| round.condition.key()).collect::<HashSet<_>>().len();
        let (count, of_shared) = (value.readings.len() as f64, (rounds.len() - tests) as f64);
        let of_own = count - value.parts as f64 - of_shared;
        let size = match errors {
            Errors::Additive => {
                value.readings.iter().map(|reading| reading.change.abs()).fold(0.0, f64::max)
            }
            Errors::Proportional => 1.0,
        };
        (shared / count).sqrt() > LEAST_BEND * size
            && FisherSnedecor::new(of_shared, of_own).is_ok_and(|chance| {
                own == 0.0 || chance.sf(shared / of_shared / (own / of_own)) < 0.01
            })
    }

    /// The seconds in which the value moves by the share `limit`; `None` if it never does.
    pub fn life(&self, condition: &Condition, limit: f64) -> Option<Estimate> {
        let logarithm = |unknowns: &[f64]| {
            let state = self.design.drift(self.law, unknowns).state_at(limit);
            (state / self.design.rate(unknowns, condition)).ln()
        };
        let value = Some(logarithm(&self.unknowns)).filter(|value| value.exp().is_finite())?;
        let slopes = gradient(&logarithm, &self.unknowns);
        let variance = slopes.dot(&(&self.covariance.matrix * &slopes));
        Some(Estimate::with_error(value, variance.sqrt(), self.covariance.degrees_of_freedom).exp())
    }
}

/// The parts that were aged under one condition.
#[derive(Debug, Clone)]
pub(crate) struct DriftTest {
    pub condition: Condition,
    pub parts: usize,
    /// Seconds and change, in order of time; one at least.
    pub means: Vec<(f64, f64)>,
    /// Of those means, as an RMS.
    pub standard_error: f64,
}

impl DriftTest {
    pub fn duration(&self) -> f64 {
        self.means[self.means.len() - 1].0
    }
}

/// Every law that can follow a value.
#[derive(Debug, Clone)]
pub(crate) struct DriftFits {
    /// One at least, simplest first.
    pub fits: Vec<DriftFit>,
    pub errors: Errors,
    /// Whether stresses vary that the tests do not change apart from the others.
    pub is_confounded: bool,
}

impl DriftFits {
    /// `activation_energy`, in joules, is taken as given. Of the two scales of error, that of the
    /// greater likelihood is taken, as by Box and Cox 1964, doi:10.1111/j.2517-6161.1964.tb00553.x.
    pub fn new(value: &AgedValue, activation_energy: Option<f64>) -> Result<Self> {
        let rounds = rounds(&value.readings);
        if rounds.iter().all(|round| round.time == rounds[0].time) {
            return Err(Error::input(format!(
                "`{}` has readings at fewer than two ages after 0 h",
                value.name
            ))
            .help("a drift law needs readings at two ages or more"));
        }
        let (design, is_confounded) = design(&value.readings, &rounds, activation_energy);
        let count = value.readings.len() as f64;
        let logarithms: f64 = value.readings.iter().map(|r| (design.sign * r.change).ln()).sum();
        let on = |errors: Errors, jacobian: f64| {
            let laws = [DriftLaw::LinearDrift, DriftLaw::ExponentialDrift, DriftLaw::PowerDrift];
            let fit = |law| fit(design, law, errors, &rounds, value.parts);
            let fits: Vec<DriftFit> = laws.into_iter().filter_map(fit).collect();
            let least = fits.iter().map(|fit| fit.squares).reduce(f64::min)?;
            Some((-0.5 * count * least.ln() - jacobian, Self { fits, errors, is_confounded }))
        };
        let proportional = logarithms.is_finite().then(|| on(Errors::Proportional, logarithms));
        let both = on(Errors::Additive, 0.0).into_iter().chain(proportional.flatten());
        both.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).ok_or_else(|| {
            Error::no_solution(format!("no drift law fits `{}`", value.name)).help(
                "the laws need a change that keeps one direction, and more readings than unknowns",
            )
        })
    }

    /// The tests of `value`, in the table's order, with their means on the scale of the errors.
    pub fn tests(&self, value: &AgedValue) -> Vec<DriftTest> {
        let (sign, mut rounds) = (self.fits[0].design.sign, rounds(&value.readings));
        let mut order = HashMap::new();
        for round in &rounds {
            let next = order.len();
            order.entry(round.condition.key()).or_insert(next);
        }
        rounds.sort_by(|a, b| {
            order[&a.condition.key()]
                .cmp(&order[&b.condition.key()])
                .then(a.time.total_cmp(&b.time))
        });
        let mean = |round: &Round<'_>| {
            let scaled =
                round.readings.iter().map(|reading| self.errors.scale(sign * reading.change));
            let mean = scaled.sum::<f64>() / round.readings.len() as f64;
            sign * if self.errors == Errors::Proportional { mean.exp() } else { mean }
        };
        let variance = |round: &Round<'_>| {
            let (mean, count) = (mean(round), round.readings.len() as f64);
            round.readings.iter().map(|reading| (reading.change - mean).powi(2)).sum::<f64>()
                / (count * (count - 1.0).max(1.0))
        };
        let test = |rounds: &[Round<'_>]| DriftTest {
            condition: rounds[0].condition,
            parts: rounds
                .iter()
                .flat_map(|round| &round.readings)
                .map(|reading| reading.part)
                .collect::<HashSet<_>>()
                .len(),
            means: rounds.iter().map(|round| (round.time, mean(round))).collect(),
            standard_error: (rounds.iter().map(variance).sum::<f64>() / rounds.len() as f64).sqrt(),
        };
        rounds.chunk_by(|a, b| a.condition == b.condition).map(test).collect()
    }

    /// The closest law, but the power law only if its exponent's interval excludes 1.
    pub fn best(&self) -> &DriftFit {
        let earns = |fit: &&DriftFit| {
            let is_bent = |(low, high): (f64, f64)| !(low..=high).contains(&1.0);
            fit.exponent.is_none_or(|exponent| exponent.interval.is_some_and(is_bent))
        };
        let closest = self.fits.iter().filter(earns).min_by(|a, b| a.squares.total_cmp(&b.squares));
        closest.unwrap_or(&self.fits[0])
    }
}

fn rounds(readings: &[DriftReading]) -> Vec<Round<'_>> {
    let (mut rounds, mut places) = (Vec::new(), HashMap::new());
    for reading in readings {
        let DriftReading { condition, time, .. } = *reading;
        let place = *places.entry((condition.key(), time.to_bits())).or_insert_with(|| {
            rounds.push(Round { condition, time, readings: Vec::new() });
            rounds.len() - 1
        });
        rounds[place].readings.push(reading);
    }
    rounds
}

/// Takes each stress in turn, unless those before it already explain how it varies.
fn design(readings: &[DriftReading], rounds: &[Round<'_>], energy: Option<f64>) -> (Design, bool) {
    /// Of a stress's spread: with less left unexplained, its effect cannot be parted from the others'.
    const LEAST_SHARE: f64 = 0.14;
    let middle = |stress: usize| {
        let mut levels: Vec<f64> =
            rounds.iter().filter_map(|round| round.condition.levels()[stress]).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels.get(levels.len() / 2).copied()
    };
    let mut design = Design {
        at: Condition::of(std::array::from_fn(middle)),
        is_fitted: [true; 4],
        given_energy: energy.unwrap_or(0.0) / ELECTRON_VOLT,
        duration: rounds.iter().map(|round| round.time).fold(0.0, f64::max),
        sign: readings.iter().map(|reading| reading.change * reading.time).sum::<f64>().signum(),
    };
    let terms: Vec<[f64; 4]> = rounds.iter().map(|round| design.terms(&round.condition)).collect();
    let (mut taken, mut is_confounded) = (Vec::<DVector<f64>>::new(), false);
    for stress in 0..4 {
        let column = DVector::from_iterator(terms.len(), terms.iter().map(|row| row[stress]));
        let column = column.add_scalar(-column.mean());
        let rest = taken.iter().fold(column.clone(), |rest, axis| &rest - axis * axis.dot(&rest));
        let varies = column.amax() > 1e-9 && (stress > 0 || energy.is_none());
        design.is_fitted[stress] = varies && rest.norm() > LEAST_SHARE * column.norm();
        is_confounded |= varies && !design.is_fitted[stress];
        taken.extend(design.is_fitted[stress].then(|| rest.normalize()));
    }
    (design, is_confounded)
}

fn gradient(function: &dyn Fn(&[f64]) -> f64, unknowns: &[f64]) -> DVector<f64> {
    let mut moved = unknowns.to_vec();
    DVector::from_fn(unknowns.len(), |index, _| {
        let [up, down] = [DIFFERENCE_STEP, -DIFFERENCE_STEP].map(|step| {
            moved[index] = unknowns[index] + step;
            function(&moved)
        });
        moved[index] = unknowns[index];
        (up - down) / (2.0 * DIFFERENCE_STEP)
    })
}

/// The unknowns that bring the law nearest to each round's target, on the scale of `errors`.
fn descend(
    design: Design,
    (law, errors): (DriftLaw, Errors),
    targets: &[(&Round<'_>, f64)],
    starts: &[f64],
) -> Option<Vec<f64>> {
    let residuals = |unknowns: &[f64]| {
        let miss = |&(round, target): &(&Round<'_>, f64)| {
            let size = design.size(law, unknowns, &round.condition, round.time);
            (round.readings.len() as f64).sqrt() * (errors.scale(size) - target)
        };
        Ok(targets.iter().map(miss).collect())
    };
    let free: Vec<_> = starts.iter().map(|&start| Parameter::Free { start, scale: 1.0 }).collect();
    least_squares(&residuals, None, &free).ok().map(|fit| fit.values())
}

fn search(design: Design, law: DriftLaw, errors: Errors, rounds: &[Round<'_>]) -> Option<Vec<f64>> {
    let means = |errors: Errors| {
        rounds.iter().map(move |round| {
            let scaled = round.readings.iter().map(|r| errors.scale(design.sign * r.change));
            (round, scaled.sum::<f64>() / round.readings.len() as f64)
        })
    };
    // The logarithms are nearly linear in the unknowns, so their fit starts the other.
    let grown = means(Errors::Additive).filter(|(_, mean)| *mean > 0.0);
    let grown: Vec<_> = grown.map(|(round, mean)| (round, mean.ln())).collect();
    let mut starts = vec![0.0; design.rate_terms()];
    starts[0] = grown.iter().map(|each| each.1).sum::<f64>() / grown.len() as f64;
    starts.extend((law == DriftLaw::PowerDrift).then_some(1.0));
    let starts = descend(design, (law, Errors::Proportional), &grown, &starts).unwrap_or(starts);
    descend(design, (law, errors), &means(errors).collect::<Vec<_>>(), &starts)
}

/// A part's readings are not independent, so the errors come from the scatter between parts: the
/// sandwich estimate of Liang and Zeger 1986, doi:10.1093/biomet/73.1.13.
fn fit(
    design: Design,
    law: DriftLaw,
    errors: Errors,
    rounds: &[Round<'_>],
    parts: usize,
) -> Option<DriftFit> {
    let unknowns = search(design, law, errors, rounds)?;
    let (size, terms) = (unknowns.len(), design.rate_terms());
    if rounds.len() < size || unknowns.get(terms).is_some_and(|n| !EXPONENTS.contains(n)) {
        return None;
    }
    let (mut normal, mut pulls) = (DMatrix::zeros(size, size), DMatrix::zeros(size, parts));
    let (mut squares, mut plain_squares, mut floor, mut count) = (0.0, 0.0, 0.0, 0.0);
    for Round { condition, time, readings } in rounds {
        let fitted = design.size(law, &unknowns, condition, *time);
        let slopes = gradient(&|x| errors.scale(design.size(law, x, condition, *time)), &unknowns);
        normal.ger(readings.len() as f64, &slopes, &slopes, 1.0);
        for reading in readings {
            let miss = errors.scale(design.sign * reading.change) - errors.scale(fitted);
            pulls.column_mut(reading.part).axpy(miss, &slopes, 1.0);
            squares += miss * miss;
            plain_squares += (design.sign * reading.change - fitted).powi(2);
            floor += (errors.scale(fitted * (1.0 + ROUNDING)) - errors.scale(fitted)).powi(2);
            count += 1.0;
        }
    }
    let (inverse, spare) = (normal.try_inverse()?, parts as f64 - terms as f64);
    let (matrix, degrees_of_freedom) = if spare >= FEWEST_SPARE_PARTS {
        (&inverse * &pulls * pulls.transpose() * &inverse * (parts as f64 / spare), spare)
    } else {
        (inverse * (squares / (count - size as f64)), count - size as f64)
    };
    let estimate = |index: usize| {
        Estimate::with_error(unknowns[index], matrix[(index, index)].sqrt(), degrees_of_freedom)
    };
    let mut fitted = (1..terms).map(estimate);
    let mut coefficients = design.is_fitted.map(|is| if is { fitted.next() } else { None });
    if design.given_energy > 0.0 && design.at.temperature.is_some() {
        coefficients[0] = Some(Estimate::bare(design.given_energy));
    }
    Some(DriftFit {
        law,
        rate: estimate(0).exp().affine(design.sign / design.duration, 0.0),
        coefficients,
        exponent: (size > terms).then(|| estimate(terms)),
        rms: f64::sqrt(plain_squares / count),
        squares: f64::max(squares, floor),
        covariance: Covariance {
            is_logarithmic: (0..size).map(|index| index == 0).collect(),
            matrix,
            degrees_of_freedom,
        },
        design,
        unknowns,
    })
    .filter(|fit| fit.rate.value.is_normal() && fit.squares.is_finite())
}
