//! Works out `.meas` cards from a stream of time steps, or from a steady state.

mod gauge;
mod tally;
mod watch;

use super::SteadyState;
pub(crate) use super::signal::probe_index;
use super::signal::{Probe, Step};
use crate::error::Diagnostic;

use crate::spice::formula::Formula;
use crate::spice::measurement::{Instant, Measurement, Quantity, Statistic};
use gauge::Gauge;

/// The measurements of one run. One whose window or level is the result of another waits for a
/// later [`Pass`], which simulates again, so that no waveform is ever stored.
pub(crate) struct Measuring<'m> {
    cards: &'m [Measurement],
    /// The netlist's table of values, with NaN for each result that is not known.
    values: Vec<f64>,
    is_begun: Vec<bool>,
    warnings: Vec<Diagnostic>,
}

/// The measurements that one simulation yields.
pub(crate) struct Pass {
    /// Each with the index of its card.
    gauges: Vec<(usize, Gauge)>,
}

impl<'m> Measuring<'m> {
    pub fn new(cards: &'m [Measurement], values: Vec<f64>) -> Self {
        let is_begun = cards.iter().map(|card| card.fault.is_some()).collect();
        let warnings = cards.iter().filter_map(|card| card.fault.clone()).collect();
        Self { cards, values, is_begun, warnings }
    }

    /// The window of the first mean that is taken between fixed times.
    pub fn averaging_window(&self, (start, stop): (f64, f64)) -> Option<(f64, f64)> {
        self.cards.iter().find_map(|card| {
            let Quantity::Over { statistic: Statistic::Mean | Statistic::Rms, from, to, .. } =
                &card.quantity
            else {
                return None;
            };
            let (from, to) = match (from, to) {
                (Instant::At(from), Instant::At(to)) => {
                    (from.value(&self.values), to.value(&self.values))
                }
                (Instant::At(from), Instant::End) => (from.value(&self.values), stop),
                _ => return None,
            };
            (from < to && from < stop && to > start).then_some((from.max(start), to.min(stop)))
        })
    }

    /// Begins each wanted measurement whose inputs are known, over the times of `span`.
    pub fn begin_pass(
        &mut self,
        probes: &mut Vec<Probe>,
        span: (f64, f64),
        is_wanted: impl Fn(&Measurement) -> bool,
    ) -> Pass {
        self.derive();
        let mut gauges = Vec::new();
        for (index, card) in self.cards.iter().enumerate() {
            if !self.is_begun[index] && is_wanted(card) && self.is_ready(card) {
                self.is_begun[index] = true;
                gauges.extend(
                    Gauge::new(&card.quantity, &self.values, span, probes)
                        .map(|gauge| (index, gauge)),
                );
            }
        }
        Pass { gauges }
    }

    fn is_ready(&self, card: &Measurement) -> bool {
        let mut is_ready = true;
        for formula in formulas(&card.quantity) {
            formula.for_each_slot(&mut |slot| is_ready &= !self.values[slot].is_nan());
        }
        is_ready
    }

    /// Works out each `PARAM` whose inputs are known.
    fn derive(&mut self) {
        let mut has_news = true;
        while std::mem::take(&mut has_news) {
            for (index, card) in self.cards.iter().enumerate() {
                if let Quantity::Derived(formula) = &card.quantity
                    && !self.is_begun[index]
                    && self.is_ready(card)
                {
                    (self.is_begun[index], has_news) = (true, true);
                    self.record(index, Ok(formula.value(&self.values)));
                }
            }
        }
    }

    fn record(&mut self, index: usize, result: Result<f64, &str>) {
        let card = &self.cards[index];
        let reason = match result {
            Ok(value) if value.is_finite() => {
                let origin = card.quantity.is_instant().then(|| card.origin.value(&self.values));
                return self.values[card.slot] = value - origin.unwrap_or(0.0);
            }
            Ok(_) => "it does not come to a finite number",
            Err(reason) => reason,
        };
        let warning = Diagnostic::warning(
            "measurement_failed",
            format!("{} has no value: {reason}", card.name),
        );
        self.warnings
            .push(warning.at(&card.location).help("check it against the waveforms of ‹out›"));
    }

    /// Takes the results of a pass that has been fed a transient.
    pub fn end_transient(&mut self, pass: Pass) {
        for (index, gauge) in pass.gauges {
            self.record(index, gauge.result());
            if gauge.is_clipped && gauge.result().is_ok() {
                let card = &self.cards[index];
                let warning = Diagnostic::warning(
                    "measurement_window_cut",
                    format!("the window of {} is cut to the times of `.tran`", card.name),
                );
                self.warnings
                    .push(warning.at(&card.location).help("widen `.tran`, or narrow the window"));
            }
        }
    }

    /// Takes the results of a pass from the value of each probe at an operating point.
    pub fn end_operating_point(&mut self, pass: Pass, readings: &[f64]) {
        for (index, gauge) in pass.gauges {
            self.record(index, gauge.of_constants(readings));
        }
    }

    /// Takes the results of a pass from a steady state. Statistics cover its whole period.
    pub fn end_steady(&mut self, pass: Pass, state: &SteadyState) {
        for (index, gauge) in pass.gauges {
            self.record(index, gauge.of_steady_state(state));
        }
    }

    /// Each card's result, and what the user should know of them.
    pub fn finish(mut self) -> (Vec<Option<f64>>, Vec<Diagnostic>) {
        self.derive();
        for index in 0..self.cards.len() {
            if !self.is_begun[index] {
                self.record(index, Err("it rests on a measurement that has none"));
            }
        }
        let results = self
            .cards
            .iter()
            .map(|card| Some(self.values[card.slot]).filter(|value| !value.is_nan()));
        (results.collect(), self.warnings)
    }
}

impl Pass {
    pub fn is_empty(&self) -> bool {
        self.gauges.is_empty()
    }

    /// No step that ends before this time matters.
    pub fn earliest(&self) -> f64 {
        self.gauges.iter().map(|(_, gauge)| gauge.earliest()).fold(f64::INFINITY, f64::min)
    }

    pub fn feed(&mut self, step: Step<'_>) {
        self.gauges.iter_mut().for_each(|(_, gauge)| gauge.feed(step));
    }
}

fn formulas(quantity: &Quantity) -> Vec<&Formula> {
    let mut formulas = match quantity {
        Quantity::Over { signal, .. }
        | Quantity::Find(signal, _)
        | Quantity::Slope(signal, _)
        | Quantity::Derived(signal) => vec![signal],
        Quantity::When(_) | Quantity::Interval(..) => Vec::new(),
    };
    for instant in quantity.instants() {
        match instant {
            Instant::Start | Instant::End => {}
            Instant::At(time) => formulas.push(time),
            Instant::Crossing(crossing) => {
                formulas.extend([&crossing.signal, &crossing.after, &crossing.before]);
                formulas.extend(&crossing.count);
            }
        }
    }
    formulas
}
