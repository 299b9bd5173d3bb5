//! The figures of a circuit's analysis.

use serde::Serialize;

use super::class_c::ClassCResult;
use super::job::{Analysis, Job, Run};
use super::signals::unit_of_result;
use super::sketch::Sketch;
use super::summary;
use crate::analysis::Named;
use crate::circuit::{PartStress, Work};
use crate::spice::{Deck, Knob};
use crate::units::display::Unit;

/// A power below this share of the largest is rounding, and is given as zero.
const NOISE: f64 = 1e-12;

/// What a netlist does. With `.step`, all but `steps` are of the first step.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CircuitResult {
    /// Each `.meas`, or `None` where it could not be made.
    pub measurements: Named<Option<f64>>,
    /// The elements that take the output power.
    pub load: Vec<String>,
    /// What the supplies deliver.
    pub input_power_w: f64,
    /// What the load absorbs.
    pub load_power_w: Option<f64>,
    /// The second over the first.
    pub efficiency: Option<f64>,
    /// For a steady state.
    #[serde(flatten)]
    pub steady: Option<CircuitSteadyState>,
    /// For a transient: the times between which powers are averaged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window_s: Option<[f64; 2]>,
    /// For an operating point: each node's voltage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub voltage_v: Option<Named<f64>>,
    /// The mean power that each element absorbs.
    pub power_w: Named<f64>,
    /// The parts, by the power that they lose or supply. A subcircuit instance is one part, unless
    /// it holds the load or the supply. A winding has its share of its transformer's loss.
    pub parts: Vec<CircuitPart>,
    /// Every element, by the power that it absorbs or delivers. Those inside a macro-model may be
    /// mere arithmetic.
    pub elements: Vec<CircuitPart>,
    /// The solver's effort, but for an operating point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub work: Option<SolverWork>,
    /// For a netlist with `.step`: every step.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<CircuitStep>,
    #[serde(skip)]
    pub(crate) shown: Shown,
}

/// What only a steady state has.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CircuitSteadyState {
    /// The time in which it repeats, or `None` if it is constant or does not repeat.
    pub period_s: Option<f64>,
    /// The mean switching frequency.
    pub switching_frequency_hz: Option<f64>,
    /// The frequency of the mains.
    pub line_frequency_hz: Option<f64>,
    /// Real over apparent power at the supply.
    pub power_factor: Option<f64>,
    /// The total harmonic distortion of the supply current, as a fraction.
    pub current_thd: Option<f64>,
    /// Percent flicker of the light, from 0 to 100.
    pub flicker_percent: Option<f64>,
    /// The flicker index, from 0 to 1.
    pub flicker_index: Option<f64>,
    /// The frequency of that flicker.
    pub flicker_frequency_hz: Option<f64>,
    /// Its class under IEEE 1789.
    pub flicker_class: Option<String>,
    /// The stroboscopic visibility measure of the light.
    pub svm: Option<f64>,
    /// Its short-term flicker indicator, PstLM.
    pub pst_lm: Option<f64>,
    /// The harmonics of an alternating supply's current, against their limits.
    pub class_c: Option<ClassCResult>,
}

/// The stress on one part.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CircuitPart {
    /// As the netlist writes it.
    pub name: String,
    /// The mean power absorbed; negative if it is delivered.
    pub power_w: f64,
    /// The mean current.
    pub mean_current_a: f64,
    /// The RMS current.
    pub rms_current_a: f64,
    /// The mean voltage.
    pub mean_voltage_v: f64,
    /// The greatest voltage of either sign.
    pub peak_voltage_v: f64,
}

/// The circuit solver's effort.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct SolverWork {
    /// Switching cycles simulated.
    pub cycles: u64,
    /// Time steps taken.
    pub steps: u64,
    /// Time steps tried and rejected.
    pub rejected_steps: u64,
    /// Newton iterations.
    pub newton_iterations: u64,
    /// LU factorisations.
    pub factorisations: u64,
}

/// The results at one `.step`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CircuitStep {
    /// The stepped values.
    pub values: Named<f64>,
    /// Each `.meas`, or `None` where it could not be made.
    pub measurements: Named<Option<f64>>,
    /// The mean power that each element absorbs.
    pub power_w: Named<f64>,
    /// Load power over input power.
    pub efficiency: Option<f64>,
    /// For a steady state: the time in which it repeats.
    pub period_s: Option<f64>,
    /// For an operating point: each node's voltage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub voltage_v: Option<Named<f64>>,
}

/// What only people are shown.
#[derive(Debug, Clone)]
pub(crate) struct Shown {
    /// One for each measurement.
    pub units: Vec<Unit>,
    /// The load, in words.
    pub load: String,
    /// Watts in each part that is not the load, largest first.
    pub losses: Vec<(String, f64)>,
    pub sketches: Vec<Sketch>,
}

impl CircuitResult {
    /// There is a run for each point, and one at least.
    pub(super) fn of(job: &Job<'_>, points: &[Vec<(Knob, f64)>], runs: &mut [Run]) -> Self {
        let sketches = std::mem::take(&mut runs[0].sketches);
        let (deck, run) = (job.deck, &runs[0]);
        let load = run.board.load();
        let steps = points.iter().zip(&*runs).filter(|_| points.len() > 1);
        let CircuitStep { measurements, power_w, efficiency, voltage_v, .. } = step(job, &[], run);
        Self {
            measurements,
            load: load.iter().map(|&part| deck.netlist().elements[part].name.to_string()).collect(),
            input_power_w: run.account.input,
            load_power_w: (!load.is_empty()).then_some(run.account.output),
            efficiency,
            steady: steady_state(run),
            window_s: match run.analysis {
                Analysis::Transient { window, .. } => Some(window.into()),
                Analysis::OperatingPoint | Analysis::Steady { .. } => None,
            },
            voltage_v,
            power_w,
            parts: parts(deck, run),
            elements: rows(deck, &run.parts, 0..deck.netlist().elements.len()),
            work: run.work.map(work),
            steps: steps.map(|(point, run)| step(job, point, run)).collect(),
            shown: Shown {
                units: job.cards.iter().map(unit_of_result).collect(),
                load: summary::of_load(load.iter().map(|&part| deck.written_name(part))),
                losses: losses(deck, &run.account.parts, load),
                sketches,
            },
        }
    }
}

fn step(job: &Job<'_>, point: &[(Knob, f64)], run: &Run) -> CircuitStep {
    let netlist = job.deck.netlist();
    let cards = job.cards.iter().map(|card| card.name.as_str());
    let powers = netlist.elements.iter().zip(&run.parts);
    let voltages = netlist.nodes.iter().zip(run.node_voltages.iter().copied()).skip(1);
    CircuitStep {
        values: point
            .iter()
            .map(|&(key, value)| (summary::step_name(job.deck, key), value))
            .collect(),
        measurements: cards.zip(run.measured.iter().copied()).collect(),
        power_w: powers.map(|(element, part)| (&*element.name, part.power)).collect(),
        efficiency: (run.account.input > 0.0 && !run.board.load().is_empty())
            .then(|| run.account.output / run.account.input),
        period_s: if let Analysis::Steady { period, .. } = run.analysis { period } else { None },
        voltage_v: (!run.node_voltages.is_empty()).then(|| voltages.collect()),
    }
}

fn steady_state(run: &Run) -> Option<CircuitSteadyState> {
    let Analysis::Steady { period, switching_frequency, line_frequency } = run.analysis else {
        return None;
    };
    let (supply, flicker) = (run.supply.as_ref(), run.flicker.as_ref());
    Some(CircuitSteadyState {
        period_s: period,
        switching_frequency_hz: switching_frequency,
        line_frequency_hz: line_frequency,
        power_factor: supply.and_then(|supply| supply.power_factor),
        current_thd: supply.and_then(|supply| supply.distortion),
        flicker_percent: flicker.map(|flicker| flicker.percent),
        flicker_index: flicker.map(|flicker| flicker.index),
        flicker_frequency_hz: flicker.and_then(|flicker| flicker.frequency),
        flicker_class: flicker.map(|flicker| flicker.class.label().into()),
        svm: run.visibility.map(|visibility| visibility.svm),
        pst_lm: run.visibility.map(|visibility| visibility.pst_lm),
        class_c: run.class_c.as_ref().map(ClassCResult::of),
    })
}

fn parts(deck: &Deck, run: &Run) -> Vec<CircuitPart> {
    let mut parts = run.account.parts.clone();
    run.account.supplies.iter().for_each(|&(supply, watts)| parts[supply].power -= watts);
    rows(deck, &parts, (0..parts.len()).filter(|&index| run.board.is_part(index)))
}

fn rows(deck: &Deck, parts: &[PartStress], shown: impl Iterator<Item = usize>) -> Vec<CircuitPart> {
    let elements = &deck.netlist().elements;
    let has_pins = |&index: &usize| elements.get(index).is_none_or(|it| !it.nodes.is_empty());
    let mut order: Vec<_> = shown.filter(has_pins).collect();
    order.sort_by(|&a, &b| parts[b].power.abs().total_cmp(&parts[a].power.abs()));
    let noise = order.first().map_or(0.0, |&largest| NOISE * parts[largest].power.abs());
    let row = |index: usize| {
        let part = &parts[index];
        CircuitPart {
            name: deck.written_name(index),
            power_w: if part.power.abs() < noise { 0.0 } else { part.power },
            mean_current_a: part.mean_current,
            rms_current_a: part.rms_current,
            mean_voltage_v: part.mean_voltage,
            peak_voltage_v: part.peak_voltage,
        }
    };
    order.into_iter().map(row).collect()
}

fn losses(deck: &Deck, parts: &[PartStress], load: &[usize]) -> Vec<(String, f64)> {
    let powers = parts.iter().map(|part| part.power).enumerate();
    let losses = powers.filter(|(element, watts)| *watts > 0.0 && !load.contains(element));
    let mut losses: Vec<_> =
        losses.map(|(element, watts)| (deck.written_name(element), watts)).collect();
    losses.sort_by(|a, b| b.1.total_cmp(&a.1));
    losses
}

fn work(work: Work) -> SolverWork {
    SolverWork {
        cycles: work.cycles,
        steps: work.steps,
        rejected_steps: work.rejected_steps,
        newton_iterations: work.newton_iterations,
        factorisations: work.factorisations,
    }
}
