//! Turning solutions into probes and the stress on each part.

use super::equations::program::Program;
use super::equations::{Equations, Reading};
use super::integrate::Span;
use super::signal::{Curve, Probe, Recording, Step};
use super::stress::{StressMeter, blend};
use super::{Cycle, PartStress};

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

/// Whole solutions over consecutive steps. Most cycles of a search are never read, and copying
/// them costs less than reading them.
#[derive(Debug, Clone, Default)]
pub(super) struct Trace {
    times: Vec<(f64, f64)>,
    unknowns: Vec<f64>,
}

impl Trace {
    pub fn clear(&mut self) {
        self.times.clear();
        self.unknowns.clear();
    }

    pub fn push(&mut self, span: Span<'_>) {
        if self.unknowns.capacity() == 0 {
            // Memory costs only when touched, and growing would touch it twice.
            self.unknowns.reserve(1 << 17);
        }
        self.times.push((span.start, span.length));
        span.samples.iter().for_each(|unknowns| self.unknowns.extend_from_slice(unknowns));
    }

    /// Digests of consecutive stretches, each of at least `length` seconds but for the last.
    pub fn stretches(&self, equations: &Equations, meter: &mut Meter, length: f64) -> Vec<Digest> {
        let (mut spans, mut digests) = (self.spans().peekable(), Vec::new());
        while let Some(end) = spans.peek().map(|first| first.start + length) {
            let stretch = std::iter::from_fn(|| spans.next_if(|span| span.start < end));
            digests.push(Digest::new(equations, meter, stretch));
        }
        digests
    }

    pub fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        let width = self.unknowns.len() / (5 * self.times.len()).max(1);
        self.times.iter().enumerate().map(move |(index, &(start, length))| {
            let samples = std::array::from_fn(|sample| {
                &self.unknowns[(5 * index + sample) * width..][..width]
            });
            Span { start, length, samples }
        })
    }
}

/// What was seen over one cycle or stretch.
#[derive(Debug, Clone, Default)]
pub(super) struct Digest {
    pub start: f64,
    pub duration: f64,
    recording: Recording,
    parts: Vec<PartStress>,
}

impl Digest {
    pub fn new<'a>(
        equations: &Equations,
        meter: &mut Meter,
        spans: impl Iterator<Item = Span<'a>>,
    ) -> Self {
        let (mut digest, mut stress) = (Self::default(), StressMeter::new(equations));
        for span in spans {
            if digest.duration == 0.0 {
                digest.start = span.start;
            }
            digest.duration += span.length;
            digest.recording.push(meter.read(span));
            stress.feed(span);
        }
        Self { parts: stress.parts(), ..digest }
    }
}

/// The stress on each part, from digests and the share of time that each stands for.
pub(super) fn mean_stress(digests: &[Digest], weights: &[f64]) -> Vec<PartStress> {
    blend(digests.iter().map(|digest| digest.parts.as_slice()).zip(weights.iter().copied()))
}

pub(super) fn into_cycles(digests: Vec<Digest>, weights: &[f64]) -> Vec<Cycle> {
    let each = digests.into_iter().zip(weights);
    each.map(|(digest, &weight)| Cycle { weight, recording: digest.recording }).collect()
}
