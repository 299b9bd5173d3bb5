//! Turning solutions into probes.

use super::equations::program::Program;
use super::equations::{Equations, Reading};

use super::signal::{Curve, Probe, Span, Step};

enum Reader {
    Signal(Program),
    Power(Reading),
}

/// Reads a list of probes.
pub(super) struct Meter {
    readers: Vec<Reader>,
    curves: Vec<Curve>,
}

impl Meter {
    pub fn new(equations: &Equations, probes: &[Probe]) -> Self {
        let reader = |probe: &Probe| match probe {
            Probe::Expression(signal) => Reader::Signal(equations.observe(signal)),
            Probe::Power(element) => Reader::Power(equations.readings[*element].clone()),
        };
        Self {
            readers: probes.iter().map(reader).collect(),
            curves: vec![Curve::default(); probes.len()],
        }
    }

    pub fn read(&mut self, span: Span<'_>) -> Step<'_> {
        for (reader, curve) in self.readers.iter_mut().zip(&mut self.curves) {
            *curve = Curve(match reader {
                Reader::Signal(program) => span.samples.map(|unknowns| program.read(unknowns, &[])),
                Reader::Power(reading) => span.samples.map(|unknowns| reading.power(unknowns)),
            });
        }
        Step { start: span.start, length: span.length, curves: &self.curves }
    }
}
