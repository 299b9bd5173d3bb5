//! Known parameters recovered from seeded synthetic tests, and how often the intervals hold them.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::ageing::arrhenius;
use crate::fit::optical::Round;
use crate::fit::optical::readings::Unit;
use crate::numerics::{Estimate, normal_score};
use crate::units::{ELECTRON_VOLT, HOUR};

const TRIALS: usize = 400;
const STEP: f64 = 1000.0 * HOUR;

fn normal(random: &mut ChaCha8Rng) -> f64 {
    normal_score(random.random_range(1e-12..1.0))
}

/// Twenty units read eight times; `path` gives a unit's light after each step.
fn test(condition: (f64, f64), path: &mut dyn FnMut() -> Vec<f64>) -> Test {
    let unit = |name: usize| {
        let values = [1.0].into_iter().chain(path());
        Unit {
            name: name.to_string(),
            readings: (0..9).map(|i| f64::from(i) * STEP).zip(values).collect(),
        }
    };
    let units: Vec<Unit> = (0..20).map(unit).collect();
    let round = |index: usize| Round {
        time: units[0].readings[index].0,
        values: units.iter().map(|unit| unit.readings[index].1).enumerate().collect(),
    };
    Test {
        label: String::new(),
        temperature: Some(condition.0),
        current: Some(condition.1),
        is_mean: false,
        survivors: Some(units.len()),
        is_percent_loss: false,
        rounds: (0..9).map(round).collect(),
        units,
    }
}

fn walk(step: &mut dyn FnMut() -> f64) -> Vec<f64> {
    let mut light = 1.0;
    let next = |_| {
        light -= step();
        light
    };
    (0..8).map(next).collect()
}

/// Checks that each estimate centres on its truth, and that its interval holds it 95 % of the time.
#[track_caller]
fn assert_recovers(truths: &[f64], trial: &dyn Fn(&mut ChaCha8Rng) -> Vec<Estimate>) {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let trials: Vec<Vec<Estimate>> = (0..TRIALS).map(|_| trial(&mut random)).collect();
    for (index, truth) in truths.iter().enumerate() {
        let estimates = || trials.iter().map(|trial| trial[index]);
        let mean = estimates().map(|estimate| estimate.value).sum::<f64>() / TRIALS as f64;
        let holds =
            |estimate: &Estimate| estimate.interval.is_some_and(|(a, b)| (a..=b).contains(truth));
        let coverage = estimates().filter(holds).count() as f64 / TRIALS as f64;
        println!("parameter {index}: mean/truth {:.4}, coverage {coverage:.3}", mean / truth);
        assert!((mean / truth - 1.0).abs() < 0.03, "parameter {index}: {mean} for {truth}");
        // Three binomial standard deviations.
        assert!(
            (coverage - 0.95).abs() < 0.033,
            "parameter {index} is covered {coverage} of the time"
        );
    }
}

#[test]
fn acceleration_is_recovered_whether_units_or_readings_scatter() {
    let (rate, energy, exponent) = (8e-6 / HOUR, 0.4 * ELECTRON_VOLT, 1.3);
    for (between_units, noise) in [(0.15, 0.001), (0.0, 0.004)] {
        assert_recovers(&[rate, energy, exponent], &|random| {
            let conditions =
                [(328.0, 0.35), (358.0, 0.35), (378.0, 0.35), (328.0, 0.7), (358.0, 0.7)];
            let tests = conditions.map(|(kelvin, amperes): (f64, f64)| {
                let mean =
                    rate * arrhenius(energy, kelvin, 358.0) * (amperes / 0.35).powf(exponent);
                test((kelvin, amperes), &mut || {
                    let own = mean * (1.0 + between_units * normal(random));
                    (1..9)
                        .map(|i| (-own * f64::from(i) * STEP).exp() + noise * normal(random))
                        .collect()
                })
            });
            let law = LumenFit::new(&tests, LumenOptions::default()).unwrap().law.unwrap();
            vec![law.rate, law.activation_energy.unwrap(), law.current_exponent.unwrap()]
        });
    }
}

#[test]
fn a_linear_spread_and_a_step_at_the_start_are_recovered() {
    let (rate, spread) = (3e-5 / HOUR, 6e-6 / HOUR);
    assert_recovers(&[rate, spread, 0.97], &|random| {
        let test = test((328.0, 0.1), &mut || {
            let score = normal(random);
            let at = |t: f64| 0.97 * (-rate * t).exp() + spread * t * score + 5e-4 * normal(random);
            (1..9).map(|i| f64::from(i) * STEP).map(at).collect()
        });
        let fit = LumenFit::new(&[test], LumenOptions::default()).unwrap().tests.remove(0);
        vec![fit.exponential.rate, fit.spread.unwrap().rate, fit.exponential.initial]
    });
}

#[test]
fn a_wiener_process_is_recovered() {
    let (drift, sigma) = (0.01 / STEP, 0.004 / STEP.sqrt());
    assert_recovers(&[drift, sigma], &|random| {
        let test = test((328.0, 0.1), &mut || walk(&mut || 0.01 + 0.004 * normal(random)));
        let fit = Wiener::fit(&test, LossScale::Linear).unwrap();
        vec![fit.drift, fit.sigma]
    });
}

/// A gamma variate of shape 3 and scale 0.004, as a sum of exponential ones.
fn gamma_step(random: &mut ChaCha8Rng) -> f64 {
    (0..3).map(|_| -0.004 * random.random_range(1e-12..1.0f64).ln()).sum()
}

#[test]
fn a_gamma_process_is_recovered() {
    assert_recovers(&[3.0 / STEP, 0.004], &|random| {
        let test = test((328.0, 0.1), &mut || walk(&mut || gamma_step(random)));
        let fit = Gamma::fit(&test, LossScale::Linear).unwrap();
        vec![fit.shape, fit.scale]
    });
}

#[test]
fn first_passage_agrees_with_the_integral_of_its_density_and_with_a_poisson_sum() {
    for sigma in [0.05, 0.002] {
        let wiener = Wiener {
            drift: Estimate::bare(0.01),
            sigma: Estimate::bare(sigma),
            log_likelihood: 0.0,
        };
        let density = |t: f64| {
            let score: f64 = (0.3 - 0.01 * t) / (sigma * t.sqrt());
            0.3 / (sigma * (std::f64::consts::TAU * t.powi(3)).sqrt())
                * (-0.5 * score * score).exp()
        };
        let b10 = wiener.life(0.3, 0.1).unwrap();
        let share: f64 =
            (0..20_000).map(|i| density((f64::from(i) + 0.5) * b10 / 2e4) * b10 / 2e4).sum();
        assert!((share - 0.1).abs() < 1e-6, "{share}");
    }
    let (shape, scale) = (Estimate::bare(1.0), Estimate::bare(0.1));
    let gamma = Gamma { shape, scale, log_likelihood: None, joined: 0 };
    assert!((gamma.failed(0.3, 3.0) - (-3f64).exp() * (1.0 + 3.0 + 4.5)).abs() < 1e-12);
    // Renewal theory: the mean is the limit over the drift, and half a step more.
    assert!((gamma.mean_life(3.0).unwrap() - 30.5).abs() < 1e-3);
}
