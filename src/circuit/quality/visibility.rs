//! How visible the modulation of light is: as a stroboscopic effect (SVM), and as flicker (PstLM).

use std::f64::consts::{PI, TAU};

use super::Sampled;
use crate::circuit::SteadyState;
use crate::circuit::signal::Curve;
use crate::numerics::{Complex, fourier_series, fourier_sum};

/// Hertz. The slack keeps in a harmonic that lies on the limit.
const HIGHEST_STROBOSCOPIC: f64 = 2000.0 * (1.0 + 1e-6);
/// A smaller figure is the rounding of steady light, and is given as zero.
const ROUNDING: f64 = 1e-6;
const MINKOWSKI_EXPONENT: f64 = 3.7;
/// The eye's response, in falling powers of s.
const EYE_NUMERATOR: [f64; 5] = [0.041661, 44.758, 2715.6, 29839.0, 0.0];
const EYE_DENOMINATOR: [f64; 5] = [1.0, 196.32, 11781.0, 534_820.0, 3_505_380.0];
/// Hertz: the corners of the flickermeter's first-order high-pass and sixth-order low-pass.
const PASS_BAND: (f64, f64) = (0.05, 35.0);
/// Seconds: the brain's memory.
const SMOOTHING: f64 = 0.3;
/// Makes the sensation peak at 1 for an 8.8 Hz sine of 0.630 % from peak to peak.
const SENSATION_SCALE: f64 = 1.101_603_155e6;
/// Each term of PstLM²: its weight, and the percentiles that it averages.
const TERMS: [(f64, &[f64]); 5] = [
    (0.0314, &[0.1]),
    (0.0525, &[0.7, 1.0, 1.5]),
    (0.0657, &[2.2, 3.0, 4.0]),
    (0.28, &[6.0, 8.0, 10.0, 13.0, 17.0]),
    (0.08, &[30.0, 50.0, 80.0]),
];

/// Each is 1 where half of all observers just see it, and 0 for steady light.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Visibility {
    pub svm: f64,
    pub pst_lm: f64,
}

impl Visibility {
    /// Of `light`, a signal made from the probes.
    pub fn of(state: &SteadyState, light: impl Fn(&[Curve]) -> Curve) -> Self {
        if state.cycles.len() == 1 && state.period.is_some_and(|t| t * HIGHEST_STROBOSCOPIC < 1.0) {
            return Self::default();
        }
        let light = Sampled::of(state, &|curves| light(curves).map(|light| light.max(0.0)));
        light.as_ref().map_or_else(Self::default, Self::of_samples)
    }

    pub fn of_samples(light: &Sampled) -> Self {
        let mean = light.mean();
        if mean > 0.0 {
            let [svm, pst_lm] = [svm(&light.lines(), mean), pst_lm(light, mean)]
                .map(|found| if found < ROUNDING { 0.0 } else { found });
            Self { svm, pst_lm }
        } else {
            Self::default()
        }
    }
}

/// SVM = (Σ (Cᵢ/T(fᵢ))^3.7)^(1/3.7) up to 2 kHz, where C is an amplitude over the mean light and
/// T(f) = 1/(1 + exp(−0.00518·(f − 306.6))) + 20·exp(−f/10), with f in hertz.
///
/// It is meant for 80 Hz and above. CIE TN 006:2016 and IEC TR 63158, by way of the open
/// implementation of Aalto University.
fn svm(lines: &[(f64, f64)], mean: f64) -> f64 {
    let seen = lines.iter().take_while(|(hertz, _)| *hertz <= HIGHEST_STROBOSCOPIC);
    let terms = seen.map(|&(hertz, amplitude)| {
        let threshold =
            1.0 / (1.0 + (-0.00518 * (hertz - 306.6)).exp()) + 20.0 * (-hertz / 10.0).exp();
        (amplitude / mean / threshold).powf(MINKOWSKI_EXPONENT)
    });
    terms.sum::<f64>().powf(MINKOWSKI_EXPONENT.recip())
}

/// The light flickermeter of IEC TR 61547-1, by way of the open implementations of Philips and of
/// Aalto University. The light repeats, so each filter acts on its harmonics and has no start-up.
fn pst_lm(light: &Sampled, mean: f64) -> f64 {
    let count = light.values.len();
    let filtered = |coefficients: &[Complex], filter: &dyn Fn(Complex) -> Complex| {
        let mut both = vec![Complex::from(0.0); count];
        for (order, coefficient) in coefficients.iter().enumerate().take(count / 2) {
            let passed =
                coefficient * filter(Complex::new(0.0, TAU * order as f64 / light.duration));
            both[(count - order) % count] = passed.conj();
            both[order] = passed;
        }
        fourier_sum(both)
    };
    // A record that does not repeat is faded in and out, and its ends are not rated.
    let end = if light.repeats { 0 } else { count / 8 };
    let mut perceived = filtered(&light.faded(end / 2).coefficients(), &|s| eye(s) / mean);
    perceived.iter_mut().for_each(|value| *value = value.powi(2) * SENSATION_SCALE);
    let rated = end..count - end;
    let usual = perceived[rated.clone()].iter().sum::<f64>() / rated.len() as f64;
    perceived[..rated.start].fill(usual);
    perceived[rated.end..].fill(usual);
    let mut sensation = filtered(&fourier_series(&perceived), &|s| (s * SMOOTHING + 1.0).inv());
    let sensation = &mut sensation[rated];
    sensation.sort_by(|a, b| b.total_cmp(a));
    let exceeded = |percent: &f64| sensation[(0.01 * percent * sensation.len() as f64) as usize];
    let terms = TERMS.iter().map(|(weight, percents)| {
        weight * percents.iter().map(exceeded).sum::<f64>() / percents.len() as f64
    });
    terms.sum::<f64>().max(0.0).sqrt()
}

/// The band-pass and the eye's response together.
fn eye(s: Complex) -> Complex {
    let polynomial = |terms: &[f64]| terms.iter().fold(Complex::from(0.0), |sum, a| sum * s + a);
    let scaled = s / (TAU * PASS_BAND.1);
    let butterworth = [1.0, 3.0, 5.0].iter().fold(Complex::from(1.0), |product, odd| {
        product * (scaled * (scaled + 2.0 * (odd * PI / 12.0).sin()) + 1.0)
    });
    s / (s + TAU * PASS_BAND.0) / butterworth * polynomial(&EYE_NUMERATOR)
        / polynomial(&EYE_DENOMINATOR)
}
