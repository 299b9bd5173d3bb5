//! Runs one analysis of a netlist, and gathers all that is reported of it.

use std::path::Path;

use super::signals::Signal;
use super::sketch::Sketch;
use super::waveforms::Recorder;
use crate::circuit::account::{Account, Board, Roles, largest_consumer, leds};
use crate::circuit::measure::{Measuring, probe_index};
use crate::circuit::quality::{ClassC, Flicker, Supply, SupplyQuality, Visibility};
use crate::circuit::signal::{Curve, Probe, Step};
use crate::circuit::{self, Options, PartStress, SteadySolver, Work};
use crate::context::Context;
use crate::error::{Diagnostic, Files, Result};
use crate::output::StagedFile;
use crate::spice::expr::Expr;
use crate::spice::measurement::Measurement;
use crate::spice::netlist::{ElementId, Kind, Netlist, Transient};
use crate::spice::{Deck, Knob};

/// The closing share of a transient over which losses are averaged, if no `.meas` gives a window.
const CLOSING_SHARE: f64 = 0.1;
/// The times that measurements of a steady state may name.
const ALL_TIME: (f64, f64) = (0.0, 1.0);

/// What the user asked for.
pub(super) struct Job<'d> {
    pub deck: &'d Deck,
    pub cards: &'d [Measurement],
    pub is_steady: bool,
    pub options: Options,
    pub load: Vec<ElementId>,
    /// To write and plot; none without a folder for them.
    pub signals: Vec<Signal>,
    pub inputs: Files,
    pub context: &'d Context,
}

#[derive(Default)]
pub(super) enum Analysis {
    #[default]
    OperatingPoint,
    /// With the window over which the parts' stress is taken.
    Transient {
        stop: f64,
        window: (f64, f64),
    },
    Steady {
        period: Option<f64>,
        switching_frequency: Option<f64>,
        line_frequency: Option<f64>,
    },
}

/// The results for one set of values.
#[derive(Default)]
pub(super) struct Run {
    pub analysis: Analysis,
    /// One for each card.
    pub measured: Vec<Option<f64>>,
    pub parts: Vec<PartStress>,
    /// One for each node, if an operating point was found.
    pub node_voltages: Vec<f64>,
    pub board: Board,
    pub account: Account,
    pub supply: Option<SupplyQuality>,
    pub flicker: Option<Flicker>,
    pub visibility: Option<Visibility>,
    pub class_c: Option<ClassC>,
    pub work: Option<Work>,
    pub warnings: Vec<Diagnostic>,
    pub sketches: Vec<Sketch>,
    pub files: Vec<StagedFile>,
}

impl Job<'_> {
    /// `files` is the path of the waveform files, less their extension.
    pub fn run(&self, set: &[(Knob, f64)], files: Option<&Path>) -> Result<Run> {
        let netlist = &self.deck.flatten(set)?;
        let mut measuring = Measuring::new(self.cards, self.deck.values(set)?);
        let mut run = Run::default();
        let emitters = match self.load.as_slice() {
            [] => leds(netlist),
            load => load.iter().map(|&element| (element, 1.0)).collect(),
        };
        if self.is_steady {
            self.steady(netlist, &emitters, &mut measuring, files, &mut run)?;
        } else {
            let transient = self.deck.transient(set)?;
            if self.deck.has_operating_point()
                || self.cards.iter().any(|card| card.is_at_operating_point)
            {
                let at_rest = self.deck.flatten_at_rest(set)?;
                let is_wanted =
                    |card: &Measurement| card.is_at_operating_point || transient.is_none();
                operating_point(&at_rest, &mut measuring, &is_wanted, &mut run)?;
            }
            if let Some(transient) = transient {
                self.transient(netlist, &transient, &mut measuring, files, &mut run)?;
            }
        }
        let mut load: Vec<_> = emitters.iter().map(|(element, _)| *element).collect();
        if load.is_empty() {
            load.extend(largest_consumer(netlist, &run.parts));
        }
        let supply = Supply::find(netlist).map(|supply| supply.element);
        run.board = Board::new(netlist, &Roles { load, supply, ..Roles::default() });
        run.account = Account::new(netlist, &run.board, &run.parts);
        // Without LEDs or a named load, a circuit's power is seldom what is asked.
        if !emitters.is_empty() {
            run.warnings.extend(run.account.warnings(netlist));
        }
        let (measured, warnings) = measuring.finish();
        run.measured = measured;
        run.warnings.extend(warnings);
        Ok(run)
    }

    fn recorder(&self, stem: &Path, span: (f64, f64), probes: &mut Vec<Probe>) -> Result<Recorder> {
        Recorder::new(stem, self.deck.title(), &self.signals, span, probes, &self.inputs)
    }

    fn transient(
        &self,
        netlist: &Netlist,
        analysis: &Transient,
        measuring: &mut Measuring<'_>,
        files: Option<&Path>,
        run: &mut Run,
    ) -> Result<()> {
        let span = (analysis.start, analysis.stop);
        let window =
            measuring.averaging_window(span).unwrap_or_else(|| closing_window(netlist, analysis));
        let mut probes = Vec::new();
        let recorder = files.map(|stem| self.recorder(stem, span, &mut probes));
        let mut recorder = recorder.transpose()?;
        let mut pass = measuring.begin_pass(&mut probes, span, |_| true);
        // Nothing is read from the steps that nobody needs.
        let from =
            |time: f64| Transient { start: time.min(window.0).max(analysis.start), ..*analysis };
        let needed = from(if recorder.is_some() { 0.0 } else { pass.earliest() });
        let summary = circuit::transient(
            netlist,
            &needed,
            window,
            &probes,
            (&self.options, self.context),
            &mut |step| {
                pass.feed(step);
                recorder.as_mut().map_or(Ok(()), |recorder| recorder.feed(step))
            },
        )?;
        while !pass.is_empty() {
            measuring.end_transient(pass);
            probes.clear();
            pass = measuring.begin_pass(&mut probes, span, |_| true);
            if !pass.is_empty() {
                circuit::transient(
                    netlist,
                    &from(pass.earliest()),
                    window,
                    &probes,
                    (&self.options, self.context),
                    &mut |step| {
                        pass.feed(step);
                        Ok(())
                    },
                )?;
            }
        }
        (run.sketches, run.files) = recorder.map(Recorder::finish).transpose()?.unwrap_or_default();
        run.analysis = Analysis::Transient { stop: analysis.stop, window };
        run.parts = summary.parts;
        run.work = Some(summary.work);
        run.warnings.extend(summary.warnings);
        Ok(())
    }

    fn steady(
        &self,
        netlist: &Netlist,
        emitters: &[(ElementId, f64)],
        measuring: &mut Measuring<'_>,
        files: Option<&Path>,
        run: &mut Run,
    ) -> Result<()> {
        let supply = Supply::find(netlist);
        let mut probes: Vec<_> = supply.iter().flat_map(Supply::probes).collect();
        // Light is taken to follow current, and a string's to grow with its length.
        let lit =
            emitters.iter().filter(|(element, _)| netlist.elements[*element].main_path().is_some());
        let lit: Vec<_> = lit
            .map(|&(element, weight)| (probe_index(&mut probes, Expr::Current(element)), weight))
            .collect();
        for signal in &self.signals {
            probe_index(&mut probes, signal.expression.clone());
        }
        let mut pass = measuring.begin_pass(&mut probes, ALL_TIME, |_| true);
        let mut solver = SteadySolver::new(self.options).within(self.context);
        let mut state = solver.solve(netlist, &probes)?;
        let light = |curves: &[Curve]| {
            let add = |sum: Curve, &(probe, weight): &(usize, f64)| {
                sum.zip(&curves[probe], |sum, amperes| sum + weight * amperes)
            };
            lit.iter().fold(Curve::default(), add)
        };
        run.flicker = (!lit.is_empty()).then(|| Flicker::of(&state, light));
        run.supply = supply.map(|supply| supply.quality(&state, 0));
        run.visibility = (!lit.is_empty()).then(|| Visibility::of(&state, light));
        let fed = supply.zip(run.supply);
        run.class_c = fed.and_then(|(supply, quality)| supply.class_c(&state, 0, quality.power));
        if let Some(stem) = files {
            let steps = || state.cycles.iter().flat_map(|cycle| cycle.recording.steps());
            let origin = steps().next().map_or(0.0, |first| first.start);
            let span = (0.0, steps().last().map_or(1.0, |last| last.start + last.length - origin));
            let mut recorder = self.recorder(stem, span, &mut probes)?;
            steps()
                .try_for_each(|step| recorder.feed(Step { start: step.start - origin, ..step }))?;
            (run.sketches, run.files) = recorder.finish()?;
            if state.has_two_time_scales() {
                run.sketches.iter_mut().for_each(|sketch| sketch.trace_cycles(&state, origin));
            }
        }
        let (period, switching_frequency) = (state.period, state.switching_frequency);
        run.analysis =
            Analysis::Steady { period, switching_frequency, line_frequency: state.line_frequency };
        run.parts = std::mem::take(&mut state.parts);
        run.work = Some(state.work);
        run.warnings.append(&mut state.warnings);
        while !pass.is_empty() {
            measuring.end_steady(pass, &state);
            let known = probes.len();
            pass = measuring.begin_pass(&mut probes, ALL_TIME, |_| true);
            if probes.len() > known {
                state = solver.solve(netlist, &probes)?;
            }
        }
        Ok(())
    }
}

/// The end of a transient, in whole periods of its slowest source where they fit.
fn closing_window(netlist: &Netlist, analysis: &Transient) -> (f64, f64) {
    let periods = netlist.elements.iter().filter_map(|element| match &element.kind {
        Kind::VoltageSource { waveform, .. } | Kind::CurrentSource { waveform } => {
            circuit::waveform::period(waveform)
        }
        _ => None,
    });
    let slowest =
        periods.filter(|&period| period <= analysis.stop - analysis.start).reduce(f64::max);
    let share = (CLOSING_SHARE * analysis.stop).min(analysis.stop - analysis.start);
    let length = slowest.map_or(share, |period| period * (share / period + 1e-9).floor().max(1.0));
    ((analysis.stop - length).max(analysis.start), analysis.stop)
}

fn operating_point(
    netlist: &Netlist,
    measuring: &mut Measuring<'_>,
    is_wanted: &dyn Fn(&Measurement) -> bool,
    run: &mut Run,
) -> Result<()> {
    let voltages = (0..netlist.nodes.len()).map(|node| Probe::Expression(Expr::Voltage(node, 0)));
    let mut probes: Vec<_> = voltages.collect();
    let mut pass = measuring.begin_pass(&mut probes, ALL_TIME, is_wanted);
    let (mut readings, parts, warning) = circuit::operating_point(netlist, &probes)?;
    run.parts = parts;
    run.warnings.extend(warning);
    run.node_voltages = readings[..netlist.nodes.len()].to_vec();
    while !pass.is_empty() {
        measuring.end_operating_point(pass, &readings);
        pass = measuring.begin_pass(&mut probes, ALL_TIME, is_wanted);
        if probes.len() > readings.len() {
            readings = circuit::operating_point(netlist, &probes)?.0;
        }
    }
    Ok(())
}
