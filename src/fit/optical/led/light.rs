//! Current droop and thermal droop, fitted by least squares on the relative error of the light.

use super::points::Coverage;
use super::{Point, REFERENCE, Term, VoltageFit};
use crate::error::{Error, Result};
use crate::led::{Efficacy, ThermalDroop};
use crate::numerics::{Covariance, Estimate, LeastSquaresFit, Parameter, least_squares};
use crate::units::display::Unit;

/// The efficacy of green light at 555 nm, in lm/W, which no light exceeds.
const HIGHEST_EFFICACY: f64 = 683.0;

/// What the light was measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    Lumens,
    Watts,
    /// A share of a flux that is not known, which gives the shape of the law and not its size.
    Relative,
}

/// Light per electrical watt: eta0·I/(a + I + c·I²) · (1 + coefficient·(T − 25 °C)).
///
/// Only the ratios of the droop law's three coefficients matter, so b is fixed at 1 /A.
#[derive(Debug, Clone)]
pub(crate) struct LightFit {
    pub output: Output,
    /// `eta0`, `a`, `b` and `c`.
    pub terms: [Term; 4],
    /// `None` for want of a second temperature.
    pub thermal: Option<Term>,
    /// Of the terms that are not fixed, the thermal one last.
    pub covariance: Covariance,
    /// Watts of light for each lumen, if both were measured.
    pub radiant_power: Option<Estimate>,
    /// The light per electrical watt at each point.
    pub measured: Vec<Option<f64>>,
    /// Of the relative residuals.
    pub rms: f64,
}

/// `values` are eta0, a, c and the thermal coefficient.
fn efficacy(values: [f64; 4], point: &Point) -> f64 {
    let [eta0, a, c, coefficient] = values;
    Efficacy::Abc { eta0, a, b: 1.0, c }.at(point.current)
        * ThermalDroop { coefficient, at: REFERENCE }.factor(point.temperature)
}

impl LightFit {
    /// `None` if no light was measured. `voltage` serves the points that have none of their own,
    /// and `rated_flux` is the lumens that a relative flux of one stands for.
    pub fn new(
        points: &[Point],
        voltage: &VoltageFit,
        rated_flux: Option<f64>,
    ) -> Result<Option<Self>> {
        let power = |p: &Point| {
            p.current * p.voltage.unwrap_or_else(|| voltage.at(p.current, p.temperature))
        };
        // A row that has both gives the scale of a datasheet's relative curves.
        let rated_flux =
            rated_flux.or_else(|| points.iter().find_map(|p| Some(p.flux? / p.relative?)));
        let lumens = |p: &Point| {
            p.flux
                .or(p.efficacy.map(|e| e * power(p)))
                .or(p.relative.zip(rated_flux).map(|(r, f)| r * f))
        };
        let per_watt = |light: &dyn Fn(&Point) -> Option<f64>| -> Vec<Option<f64>> {
            let each = points.iter().map(|point| Some(light(point)? / power(point)));
            each.map(|value| value.filter(|value| value.is_finite())).collect()
        };
        let (luminous, radiant) = (per_watt(&lumens), per_watt(&|point| point.radiant));
        refuse_above(points, &luminous, HIGHEST_EFFICACY, "more than 683 lm/W")?;
        refuse_above(points, &radiant, 1.0, "more power as light than it takes")?;
        let choices = [
            (Output::Lumens, luminous),
            (Output::Watts, radiant),
            (Output::Relative, per_watt(&|p| p.relative)),
        ];
        let Some((output, measured)) =
            choices.into_iter().find(|(_, values)| values.iter().any(Option::is_some))
        else {
            return Ok(None);
        };
        let ratios: Vec<f64> =
            points.iter().filter_map(|p| Some(p.radiant? / lumens(p)?)).collect();
        let (free, fit) = droop(&paired(points, &measured))?;
        let mut estimates = fit.estimates.iter().copied();
        let mut term = |index: usize, key, unit| {
            let estimate = if free[index] { estimates.next() } else { None };
            Term {
                key,
                unit,
                estimate: estimate.unwrap_or(Estimate::bare(0.0)),
                is_fixed: !free[index],
            }
        };
        let unit = match output {
            Output::Lumens => "lm/W",
            Output::Watts => "",
            Output::Relative => "/W",
        };
        let b = Term { key: "b", unit: "/A", estimate: Estimate::bare(1.0), is_fixed: true };
        Ok(Some(Self {
            output,
            terms: [term(0, "eta0", unit), term(1, "a", ""), b, term(2, "c", "/A^2")],
            thermal: Some(term(3, "coefficient", "/K")).filter(|term| !term.is_fixed),
            radiant_power: mean(&ratios),
            rms: fit.rms(),
            covariance: fit.covariance.clone(),
            measured,
        }))
    }

    pub fn at(&self, point: &Point) -> f64 {
        let [eta0, a, _, c] = self.terms.map(|term| term.estimate.value);
        efficacy([eta0, a, c, self.thermal.map_or(0.0, |term| term.estimate.value)], point)
    }
}

fn paired(points: &[Point], values: &[Option<f64>]) -> Vec<(Point, f64)> {
    points.iter().zip(values).filter_map(|(point, value)| Some((*point, (*value)?))).collect()
}

fn refuse_above(points: &[Point], values: &[Option<f64>], most: f64, excess: &str) -> Result<()> {
    let Some((point, _)) = paired(points, values).into_iter().find(|(_, value)| *value > most)
    else {
        return Ok(());
    };
    let current = Unit::Si("A").show(point.current);
    Err(Error::input(format!("at {current} the LED would give {excess}"))
        .help("check the units of the columns, and write them in the header"))
}

fn mean(values: &[f64]) -> Option<Estimate> {
    let count = Some(values.len() as f64).filter(|&count| count > 0.0)?;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some(Estimate::with_error(mean, (variance / count).sqrt(), count - 1.0))
}

/// The best fit in which neither loss is negative, and which of its four values were free.
fn droop(measured: &[(Point, f64)]) -> Result<([bool; 4], LeastSquaresFit)> {
    let points: Vec<Point> = measured.iter().map(|(point, _)| *point).collect();
    let Coverage { currents, tells_heat, .. } = Coverage::of(&points);
    let highest = measured.iter().map(|(_, value)| *value).fold(0.0, f64::max);
    let most = points.iter().map(|point| point.current).fold(0.0, f64::max);
    let least = points.iter().map(|point| point.current).fold(most, f64::min);
    let guesses = [
        Parameter::Positive(highest),
        Parameter::Free { start: 0.0, scale: 0.1 * least },
        Parameter::Free { start: 0.0, scale: most.recip() },
        Parameter::Free { start: 0.0, scale: 1e-3 },
    ];
    let attempt = |(has_a, has_c): (bool, bool)| {
        let free = [true, has_a, has_c, tells_heat];
        let parameters: Vec<Parameter> = (0..4).filter(|&i| free[i]).map(|i| guesses[i]).collect();
        if currents <= usize::from(has_a) + usize::from(has_c) || points.len() < parameters.len() {
            return None;
        }
        let complete = |values: &[f64]| {
            let mut values = values.iter().copied();
            free.map(|is_free| if is_free { values.next().unwrap_or_default() } else { 0.0 })
        };
        let residuals = |values: &[f64]| {
            let values = complete(values);
            Ok(measured
                .iter()
                .map(|(point, value)| efficacy(values, point) / value - 1.0)
                .collect())
        };
        let fit = least_squares(&residuals, None, &parameters).ok()?;
        let [_, a, c, _] = complete(&fit.values());
        (a >= 0.0 && c >= 0.0).then_some((free, fit))
    };
    let fits = [(false, false), (false, true), (true, false), (true, true)]
        .into_iter()
        .filter_map(attempt);
    fits.reduce(|best, next| if next.1.rms() < best.1.rms() - 1e-9 { next } else { best })
        .ok_or_else(|| {
            Error::no_solution("no droop law fits the light").help("check the table for a slip")
        })
}
