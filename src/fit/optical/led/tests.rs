//! Known laws recovered from synthetic points.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::numerics::normal_score;

const THERMAL_VOLTS: f64 = 8.617_333_262e-5;

/// SPICE's diode with Is = 2e-13 A, N = 3.5, Rs = 0.72 Ω and Eg = 3.15 eV, written out.
fn diode(current: f64, kelvin: f64) -> f64 {
    let (ratio, slope) = (kelvin / 300.15, 3.5 * THERMAL_VOLTS * kelvin);
    let saturation = 2e-13 * ratio.powf(3.0 / 3.5) * ((ratio - 1.0) * 3.15 / slope).exp();
    slope * (current / saturation).ln_1p() + 0.72 * current
}

fn efficacy(current: f64, kelvin: f64) -> f64 {
    180.0 * current / (0.004 + current + 0.9 * current * current)
        * (1.0 - 0.002 * (kelvin - REFERENCE))
}

fn grid(point: &mut dyn FnMut(f64, f64) -> (f64, f64)) -> Vec<Point> {
    let mut points = Vec::new();
    for temperature in [298.15, 318.15, 338.15, 358.15] {
        for current in [0.02, 0.05, 0.1, 0.2, 0.35, 0.7] {
            let (voltage, flux) = point(current, temperature);
            points.push(Point {
                current,
                temperature,
                voltage: Some(voltage),
                flux: Some(flux),
                ..Point::default()
            });
        }
    }
    points
}

#[test]
fn the_intervals_hold_a_diode_and_its_droop_95_percent_of_the_time() {
    const TRIALS: usize = 300;
    let truths = [2e-13, 3.5, 0.72, 3.15, 180.0, 0.004, 0.9, -0.002];
    let (mut random, mut held) = (ChaCha8Rng::seed_from_u64(5), [0; 8]);
    let mut noise = || normal_score(random.random_range(1e-12..1.0));
    for _ in 0..TRIALS {
        let points = grid(&mut |current, kelvin| {
            let flux = efficacy(current, kelvin) * current * diode(current, kelvin);
            (diode(current, kelvin) + 0.002 * noise(), flux * (1.0 + 0.005 * noise()))
        });
        let fits = VoltageFit::all(&points);
        let voltage = VoltageFit::best(&fits).unwrap();
        assert_eq!(voltage.law, VoltageLaw::Diode);
        let light = LightFit::new(&points, voltage, None).unwrap().unwrap();
        let terms = voltage.terms.iter().chain(&light.terms).chain(&light.thermal);
        for ((term, truth), held) in terms.filter(|term| term.key != "b").zip(truths).zip(&mut held)
        {
            *held +=
                usize::from(term.estimate.interval.is_some_and(|(a, b)| (a..=b).contains(&truth)));
        }
    }
    let coverage = held.map(|held| held as f64 / TRIALS as f64);
    println!("{coverage:.3?}");
    // Three binomial standard deviations.
    assert!(coverage.iter().all(|share| (share - 0.95).abs() < 0.038), "{coverage:?}");
}

#[test]
fn the_empirical_law_is_recovered_and_chosen_for_its_own_data() {
    let truths = [0.5914, 6.699e-4, 4.786e5, -0.1274, 1.24, -288.2];
    let [r, r_slope, saturation, s, m, c] = truths;
    let points = grid(&mut |current, t| {
        let junction =
            t / (m * t + c) * THERMAL_VOLTS * t * (current / (saturation * (s * t).exp())).ln_1p();
        (junction + r * (1.0 + r_slope * t) * current, 1.0)
    });
    let fits = VoltageFit::all(&points);
    let best = VoltageFit::best(&fits).unwrap();
    assert_eq!(best.law, VoltageLaw::Empirical);
    for (term, truth) in best.terms.iter().zip(truths) {
        assert!((term.estimate.value / truth - 1.0).abs() < 1e-4, "{term:?}");
    }
}

#[test]
fn one_temperature_gives_the_typical_fall_with_heat() {
    let mut points = grid(&mut |current, kelvin| (diode(current, kelvin), 1.0));
    points.truncate(6);
    for fit in VoltageFit::all(&points) {
        let fall = fit.at(0.2, 299.15) - fit.at(0.2, 298.15);
        assert!(fit.has_typical_fall && (-2.1e-3..-1.5e-3).contains(&fall), "{fall}");
    }
}
