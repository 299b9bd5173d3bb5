//! The three laws of forward voltage, each fitted by least squares in volts.

use nalgebra::{DMatrix, DVector};

use super::points::{Coverage, Point};
use super::term::{REFERENCE, Term, linear_fit};
use crate::led::{EmpiricalDiode, ForwardVoltage};
use crate::numerics::{Covariance, Estimate, Parameter, least_squares, root_mean_square};
use crate::spice::models::DiodeModel;
use crate::units::K_OVER_Q;

/// The fall of the voltage per kelvin, as a share of it, that stands in for a measured one: 2 mV/K
/// for an LED of 3 V.
const TYPICAL_FALL: f64 = 2e-3 / 3.0;
/// Volts: a law that misses by less is as good as any reading.
const GOOD_ENOUGH: f64 = 2e-3;

/// A law of forward voltage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum VoltageLaw {
    /// A straight line in current and temperature
    Linear,
    /// SPICE's diode, which is also written as a .model card
    Diode,
    /// The diode equation with each parameter a function of temperature
    Empirical,
}

impl VoltageLaw {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Diode => "diode",
            Self::Empirical => "empirical",
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct VoltageFit {
    pub law: VoltageLaw,
    pub model: ForwardVoltage,
    pub terms: Vec<Term>,
    /// Of the terms that are not fixed.
    pub covariance: Covariance,
    /// Volts.
    pub rms: f64,
    /// Whether the fall with heat is a typical one, for want of a second temperature.
    pub has_typical_fall: bool,
}

/// A law's key, its unit, and its first guess or else its fixed value.
type Unknown = (&'static str, &'static str, Result<Parameter, f64>);

impl VoltageFit {
    /// Each law that the points with a voltage can determine, simplest first.
    pub fn all(points: &[Point]) -> Vec<Self> {
        let points: Vec<Point> = points.iter().copied().filter(|p| p.voltage.is_some()).collect();
        if points.is_empty() {
            return Vec::new();
        }
        let data = Data::new(&points);
        [data.linear(), data.diode(), data.empirical()].into_iter().flatten().collect()
    }

    /// The diode, which extrapolates best, unless another law has under half its error.
    pub fn best(fits: &[Self]) -> Option<&Self> {
        let usual = fits.iter().find(|fit| fit.law == VoltageLaw::Diode).or(fits.first())?;
        let closest = fits.iter().min_by(|a, b| a.rms.total_cmp(&b.rms))?;
        Some(if usual.rms > GOOD_ENOUGH.max(2.0 * closest.rms) { closest } else { usual })
    }

    /// NaN where the law has no meaning.
    pub fn at(&self, current: f64, temperature: f64) -> f64 {
        voltage(&self.model, current, temperature)
    }
}

fn voltage(model: &ForwardVoltage, current: f64, temperature: f64) -> f64 {
    model.at(temperature).map_or(f64::NAN, |curve| curve.voltage(current))
}

struct Data<'a> {
    points: &'a [Point],
    coverage: Coverage,
    mean_voltage: f64,
    mean_current: f64,
}

impl<'a> Data<'a> {
    fn new(points: &'a [Point]) -> Self {
        let count = points.len() as f64;
        let mean_voltage = points.iter().filter_map(|point| point.voltage).sum::<f64>() / count;
        let mean_current = points.iter().map(|point| point.current).sum::<f64>() / count;
        Self { points, coverage: Coverage::of(points), mean_voltage, mean_current }
    }

    /// The coefficients of a form that is linear in them, and the sum of its squared residuals.
    /// Those in `fixed` keep their values.
    fn regress<const N: usize>(
        &self,
        terms: &dyn Fn(&Point) -> [f64; N],
        fixed: [Option<f64>; N],
    ) -> Option<([f64; N], f64)> {
        let free: Vec<usize> = (0..N).filter(|&index| fixed[index].is_none()).collect();
        let rows: Vec<[f64; N]> = self.points.iter().map(terms).collect();
        let values = DVector::from_fn(rows.len(), |row, _| {
            let known: f64 = fixed
                .iter()
                .zip(rows[row])
                .filter_map(|(value, term)| Some((*value)? * term))
                .sum();
            self.points[row].voltage.unwrap_or_default() - known
        });
        let design =
            DMatrix::from_fn(rows.len(), free.len(), |row, column| rows[row][free[column]]);
        let (solution, squares) =
            linear_fit(design, values).filter(|_| rows.len() >= free.len())?;
        let mut solution = solution.into_iter();
        Some((fixed.map(|value| value.or_else(|| solution.next()).unwrap_or_default()), squares))
    }

    /// Refines the first guesses on the law itself, which gives their intervals.
    fn polish(
        &self,
        law: VoltageLaw,
        unknowns: &[Unknown],
        build: &dyn Fn(&[f64]) -> ForwardVoltage,
    ) -> Option<VoltageFit> {
        let complete = |free: &[f64]| -> Vec<f64> {
            let mut free = free.iter().copied();
            unknowns.iter().filter_map(|unknown| unknown.2.err().or_else(|| free.next())).collect()
        };
        let residuals = |free: &[f64]| {
            let model = build(&complete(free));
            let miss = |p: &Point| {
                voltage(&model, p.current, p.temperature) - p.voltage.unwrap_or_default()
            };
            Ok(self.points.iter().map(miss).collect())
        };
        let free: Vec<Parameter> = unknowns.iter().filter_map(|unknown| unknown.2.ok()).collect();
        let fit = least_squares(&residuals, None, &free).ok()?;
        let mut estimates = fit.estimates.iter().copied();
        let term = |&(key, unit, guess): &Unknown| {
            let estimate = guess.err().map(Estimate::bare).or_else(|| estimates.next())?;
            Some(Term { key, unit, estimate, is_fixed: guess.is_err() })
        };
        Some(VoltageFit {
            law,
            model: build(&complete(&fit.values())),
            terms: unknowns.iter().map(term).collect::<Option<_>>()?,
            rms: root_mean_square(&fit.residuals),
            covariance: fit.covariance,
            has_typical_fall: !self.coverage.tells_heat,
        })
    }

    fn ohms(&self, start: f64, fixed: Option<f64>) -> Unknown {
        let scale = 0.1 * self.mean_voltage / self.mean_current;
        ("resistance", "ohm", guess(start, scale, fixed))
    }

    fn linear(&self) -> Option<VoltageFit> {
        let fall = (!self.coverage.tells_heat).then_some(-TYPICAL_FALL * self.mean_voltage);
        let terms = |point: &Point| [1.0, point.current, point.temperature - REFERENCE];
        let resistances = [(self.coverage.currents == 1).then_some(0.0), Some(0.0)];
        resistances.into_iter().find_map(|resistance| {
            let ([v0, r, slope], _) = self.regress(&terms, [None, resistance, fall])?;
            let unknowns = [
                ("voltage", "V", guess(v0, self.mean_voltage, None)),
                self.ohms(r, resistance),
                ("coefficient", "V/K", guess(slope, 1e-3 * self.mean_voltage, fall)),
            ];
            self.polish(VoltageLaw::Linear, &unknowns, &|p| ForwardVoltage::Linear {
                v0: p[0],
                resistance: p[1],
                coefficient: p[2],
                at: REFERENCE,
            })
        })
    }

    /// Well above the saturation current, SPICE's law is linear in N, N·ln Is, Eg and Rs.
    fn diode(&self) -> Option<VoltageFit> {
        let card = DiodeModel::default();
        let (nominal, xti) = (card.nominal_temperature, card.saturation_exponent);
        let terms = |point: &Point| {
            let (thermal, ratio) = (K_OVER_Q * point.temperature, point.temperature / nominal);
            [
                thermal * point.current.ln(),
                -thermal,
                1.0 - ratio,
                point.current,
                -thermal * ratio.ln(),
            ]
        };
        // The band gap that gives the typical fall, from dV/dT = (V − Rs·I − Eg − Xti·kT/q)/T.
        let kelvin = self.points.iter().map(|point| point.temperature).sum::<f64>()
            / self.points.len() as f64;
        let typical_gap = |resistance: f64| {
            self.mean_voltage * (1.0 + TYPICAL_FALL * kelvin)
                - resistance * self.mean_current
                - xti * K_OVER_Q * kelvin
        };
        [None, Some(0.0)].into_iter().filter(|_| self.coverage.currents >= 3).find_map(
            |resistance| {
                let regress = |gap: Option<f64>| {
                    self.regress(&terms, [None, None, gap, resistance, Some(xti)])
                };
                let gap = if self.coverage.tells_heat {
                    None
                } else {
                    Some(typical_gap(regress(Some(typical_gap(0.0)))?.0[3]))
                };
                let ([n, n_ln_is, eg, r, _], _) = regress(gap)?;
                let saturation =
                    Some((n_ln_is / n).exp()).filter(|is| is.is_normal() && n > 0.0 && eg > 0.0)?;
                let unknowns = [
                    ("saturation_current", "A", Ok(Parameter::Positive(saturation))),
                    ("emission", "", Ok(Parameter::Positive(n))),
                    self.ohms(r, resistance),
                    ("band_gap", "eV", gap.map_or(Ok(Parameter::Positive(eg)), Err)),
                ];
                self.polish(VoltageLaw::Diode, &unknowns, &|p| {
                    ForwardVoltage::Diode(DiodeModel {
                        saturation_current: p[0],
                        emission: p[1],
                        series_resistance: p[2],
                        band_gap: p[3],
                        ..card
                    })
                })
            },
        )
    }

    /// For a given place of the pole of N, the law is linear in five coefficients.
    fn empirical(&self) -> Option<VoltageFit> {
        if self.coverage.currents < 3
            || self.coverage.temperatures < 3
            || !self.coverage.tells_heat
            || self.points.len() < 9
        {
            return None;
        }
        let temperatures = || self.points.iter().map(|point| point.temperature);
        let (low, high) =
            (temperatures().fold(f64::INFINITY, f64::min), temperatures().fold(0.0, f64::max));
        let middle = 0.5 * (low + high);
        let trial = |step: i32| {
            let tilt = f64::from(step) / (25.0 * (high - low));
            let terms = |&Point { current, temperature, .. }: &Point| {
                let thermal =
                    K_OVER_Q * temperature.powi(2) / (1.0 + tilt * (temperature - middle));
                [
                    thermal * current.ln(),
                    -thermal,
                    -thermal * temperature,
                    current,
                    current * temperature,
                ]
            };
            let (found, squares) = self.regress(&terms, [None; 5])?;
            (found[0] > 0.0 && found[3] > 0.0).then_some((tilt, found, squares))
        };
        let (tilt, [a, b, c, r, r_slope], _) =
            (-48..=48).filter_map(trial).min_by(|a, b| a.2.total_cmp(&b.2))?;
        let saturation = Some((b / a).exp()).filter(|is| is.is_normal())?;
        let unknowns = [
            self.ohms(r, None),
            ("resistance_coefficient", "/K", guess(r_slope / r, 1e-3, None)),
            ("saturation_current", "A", Ok(Parameter::Positive(saturation))),
            ("saturation_coefficient", "/K", guess(c / a, 0.01, None)),
            ("emission_slope", "", guess(tilt / a, 0.1 / (a * middle), None)),
            ("emission_offset", "K", guess((1.0 - tilt * middle) / a, 0.1 / a, None)),
        ];
        self.polish(VoltageLaw::Empirical, &unknowns, &|p| {
            ForwardVoltage::Empirical(EmpiricalDiode {
                resistance: p[0],
                resistance_coefficient: p[1],
                saturation_current: p[2],
                saturation_coefficient: p[3],
                emission_slope: p[4],
                emission_offset: p[5],
            })
        })
    }
}

fn guess(start: f64, scale: f64, fixed: Option<f64>) -> Result<Parameter, f64> {
    fixed.map_or(Ok(Parameter::Free { start, scale }), Err)
}
