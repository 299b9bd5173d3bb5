//! Fitting the surface to pilot lamps, and deciding whether it may be used.

use super::quadratic::{Frame, Quadratic, term_count};
use super::stand_in::{Recorder, answer, leading_count};
use super::{SOLVE_TOLERANCE, Surface, TOLERANCE, Verdict, pick, relative_gap};
use crate::cosim::{Driver, DriverInput, Source};
use crate::explore::Workers;
use crate::explore::model::Model;
use crate::explore::sampler::Sampler;
use crate::units::display::Unit;

/// Pilot lamps draw on random streams from here on, which no lamp of a lot reaches.
const FIRST_PILOT_STREAM: u64 = 1 << 62;
/// Pilot lamps lie this much further from the nominal one than the lot's, to cover its tails.
const WIDENING: f64 = 1.5;
const PILOTS_PER_TERM: usize = 2;
const MIN_PILOTS: usize = 40;
const TEST_LAMPS: usize = 24;
/// Beyond these, fitting takes longer than it is likely to save.
const MAX_TERMS: usize = 700;
const MAX_PARTS: usize = 400;
/// The most solves kept from one pilot lamp; a mission makes thousands.
const MAX_SOLVES_PER_PILOT: usize = 60;

/// The surface for a run of `lamps` lamps over all its shards, if it is worth having and accurate.
pub(crate) fn train(
    model: &Model,
    sampler: &Sampler,
    lamps: usize,
    workers: &Workers,
) -> (Option<Surface>, Verdict) {
    match fit_and_test(model, sampler, lamps, workers) {
        Ok((surface, verdict)) => (Some(surface), verdict),
        Err(reason) => (None, Verdict::Unused(reason)),
    }
}

fn fit_and_test(
    model: &Model,
    sampler: &Sampler,
    lamps: usize,
    workers: &Workers,
) -> Result<(Surface, Verdict), String> {
    let lamp = &model.nominal_lamp;
    let is_worthwhile = |pilots: usize| lamps >= 2 * (pilots + 2 * TEST_LAMPS);
    ensure(!matches!(lamp.source, Source::Ideal(_)), "an ideal source needs none")?;
    ensure(lamp.limits.flicker.is_none(), "the flicker limit needs waveforms")?;
    ensure(lamp.parts.len() <= MAX_PARTS, "the circuit has too many parts")?;
    ensure(is_worthwhile(MIN_PILOTS), "so few lamps are quicker to solve in full")?;
    let felt = felt_inputs(model, sampler, workers);
    ensure(term_count(felt.len()) <= MAX_TERMS, "too many of the circuit's values vary")?;
    let pilot_lamps = (PILOTS_PER_TERM * term_count(felt.len() + 1)).max(MIN_PILOTS);
    ensure(is_worthwhile(pilot_lamps), "so few lamps are quicker to solve in full")?;

    let wide_lamp = |index: usize, widening: f64| {
        let mut scores = sampler.scores(FIRST_PILOT_STREAM + index as u64);
        scores.iter_mut().for_each(|score| *score *= widening);
        sampler.values(&scores)
    };
    let pilots = workers.map("pilot lamps", pilot_lamps, &|index| {
        let values = wide_lamp(index, WIDENING);
        let mut recorder = Recorder::new(model, pick(&values, &felt));
        // A lamp that runs away, or is out of range, still teaches what it solved before that.
        let _ = model.lamp(&values).and_then(|lamp| model.life(&lamp, &mut recorder));
        let stride = recorder.solves.len().div_ceil(MAX_SOLVES_PER_PILOT).max(1);
        recorder.is_clean.then(|| recorder.solves.into_iter().step_by(stride).collect::<Vec<_>>())
    });
    let pilots: Vec<_> = pilots
        .into_iter()
        .collect::<Option<_>>()
        .ok_or("the circuit has a warning, or no solution, in some of the pilot lamps")?;
    let scale = lamp.settings.tolerance_scale.min(1.0);
    let quadratic =
        fit(&pilots.concat(), leading_count(lamp.emitters.len()), SOLVE_TOLERANCE * scale)?;

    let tolerance = TOLERANCE * scale;
    let surface = Surface { quadratic, felt, tolerance };
    let errors = workers.map("test lamps", TEST_LAMPS, &|index| {
        let values = wide_lamp(pilot_lamps + index, 1.0);
        surface.error(model, &values, &model.full_life(&values))
    });
    let test_error = errors.into_iter().fold(0.0, f64::max);
    within("a test lamp", test_error, tolerance)?;
    Ok((surface, Verdict::Used { pilot_lamps, test_error, tolerance }))
}

/// Fails unless the `leading` outputs are within `tolerance` at every solve.
fn fit(
    solves: &[(Vec<f64>, Vec<f64>)],
    leading: usize,
    tolerance: f64,
) -> Result<Quadratic, String> {
    const UNFIT: &str = "the pilot lamps do not determine it";
    let (points, outputs): (Vec<_>, Vec<_>) =
        solves.iter().map(|(point, output)| (point.as_slice(), output.as_slice())).unzip();
    let is_even = |rows: &[&[f64]]| rows.iter().all(|row| row.len() == rows[0].len());
    ensure(!points.is_empty() && is_even(&points) && is_even(&outputs), UNFIT)?;
    let frame = Frame::around(&points);
    ensure(frame.term_count() <= MAX_TERMS, "too many of the circuit's values vary")?;
    ensure(2 * frame.term_count() <= points.len(), UNFIT)?;
    let quadratic = Quadratic::fit(frame, &points, &outputs).ok_or(UNFIT)?;
    let mut worst = 0.0;
    for (point, output) in points.iter().zip(outputs) {
        let fitted = quadratic.at(point).ok_or(UNFIT)?;
        let gaps = fitted.iter().zip(&output[..leading]).map(|(&a, &b)| relative_gap(a, b));
        worst = gaps.fold(worst, f64::max);
    }
    within("a pilot lamp's current or power", worst, tolerance).map(|()| quadratic)
}

/// The inputs that change the circuit's answer when its temperatures are held.
fn felt_inputs(model: &Model, sampler: &Sampler, workers: &Workers) -> Vec<usize> {
    let (nominal, temperatures) =
        (model.nominal_values(), &model.nominal_life.new.point.part_temperatures);
    let solve = |values: &[f64]| {
        let lamp = &model.lamp(values).ok()?;
        let (factors, damage) = (&vec![1.0; lamp.source.value_count()], &lamp.new_state().damage);
        let input = DriverInput {
            lamp,
            conditions: &lamp.conditions,
            temperatures,
            factors,
            damage,
            maintenance: &vec![1.0; damage.len()],
            tolerance_scale: lamp.settings.tolerance_scale,
        };
        let solved = (lamp.parts.len() == temperatures.len()).then(|| model.driver().solve(&input));
        Some(answer(&solved?.ok()?))
    };
    let unchanged = solve(&nominal);
    let is_felt = workers.map("inputs", nominal.len(), &|index| {
        let mut values = nominal.clone();
        values[index] = sampler.variables[index].other_than(nominal[index]);
        solve(&values) != unchanged
    });
    (0..nominal.len()).filter(|&index| is_felt[index]).collect()
}

fn ensure(holds: bool, reason: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(reason.into()) }
}

fn within(what: &str, error: f64, tolerance: f64) -> Result<(), String> {
    let [shown, allowed] = [error, tolerance].map(|share| Unit::Percent.show_to(share, 2));
    ensure(error <= tolerance, &format!("it is {shown} off in {what}, and {allowed} is allowed"))
}
