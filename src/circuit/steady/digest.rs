//! Keeping the steps of a cycle, and reducing them to probes and the stress on each part.

use super::storage::Storage;
use crate::circuit::equations::Equations;
use crate::circuit::observe::Meter;
use crate::circuit::signal::{Probe, Recording, Span};
use crate::circuit::stress::{PartStress, StressMeter, blend};
use crate::circuit::trace::Trace;
use crate::spice::netlist::ElementId;

/// What was seen over one cycle or stretch.
#[derive(Debug, Clone, Default)]
pub(super) struct Digest {
    pub start: f64,
    pub duration: f64,
    /// False for a stretch in which a circuit with no clock did not switch.
    pub is_whole: bool,
    pub recording: Recording,
    pub parts: Vec<PartStress>,
    /// Watts that go into the field of each capacitor and inductor.
    pub stored: Vec<(ElementId, f64)>,
}

impl Digest {
    pub fn delayed(mut self, delay: f64) -> Self {
        self.start += delay;
        self.recording.delay(delay);
        self
    }
}

/// Makes digests.
pub(super) struct Observer {
    meter: Meter,
    storage: Storage,
}

impl Observer {
    pub fn new(equations: &Equations, probes: &[Probe]) -> Self {
        Self { meter: Meter::new(equations, probes), storage: Storage::new(equations) }
    }

    pub fn digest<'a>(
        &mut self,
        equations: &Equations,
        spans: impl Iterator<Item = Span<'a>>,
    ) -> Digest {
        let (mut digest, mut stress) = (Digest::default(), StressMeter::new(equations));
        for span in spans {
            if digest.duration == 0.0 {
                digest.start = span.start;
            }
            digest.duration += span.length;
            digest.recording.push(self.meter.read(span));
            stress.feed(span);
            self.storage.feed(stress.latest(), span.length);
        }
        Digest { parts: stress.parts(), stored: self.storage.take(digest.duration), ..digest }
    }

    /// Digests of consecutive stretches, each of at least `length` seconds but for the last.
    pub fn stretches(&mut self, equations: &Equations, trace: &Trace, length: f64) -> Vec<Digest> {
        let (mut spans, mut digests) = (trace.spans().peekable(), Vec::new());
        while let Some(end) = spans.peek().map(|first| first.start + length) {
            let stretch = std::iter::from_fn(|| spans.next_if(|span| span.start < end));
            digests.push(self.digest(equations, stretch));
        }
        digests
    }
}

/// The stress on each part, from digests and the share of time that each stands for.
pub(super) fn mean_stress(digests: &[Digest], weights: &[f64]) -> Vec<PartStress> {
    blend(digests.iter().map(|digest| digest.parts.as_slice()).zip(weights.iter().copied()))
}

/// The watts that each capacitor and inductor stores, likewise.
pub(super) fn mean_stored(digests: &[Digest], weights: &[f64]) -> Vec<(ElementId, f64)> {
    let mut stored = digests.first().map_or(Vec::new(), |first| first.stored.clone());
    for (index, sum) in stored.iter_mut().enumerate() {
        sum.1 = digests.iter().zip(weights).map(|(d, weight)| weight * d.stored[index].1).sum();
    }
    stored
}
