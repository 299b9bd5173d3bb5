//! Steps kept in memory with all their unknowns.

use super::signal::Span;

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

    fn width(&self) -> usize {
        self.unknowns.len() / (5 * self.times.len()).max(1)
    }

    /// Moves it `delay` seconds on, and applies `change` to each solution.
    pub fn transform(&mut self, delay: f64, change: impl FnMut(&mut [f64])) {
        self.times.iter_mut().for_each(|time| time.0 += delay);
        let width = self.width().max(1);
        self.unknowns.chunks_exact_mut(width).for_each(change);
    }

    pub fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        let width = self.width();
        self.times.iter().enumerate().map(move |(index, &(start, length))| {
            let sample = |sample: usize| &self.unknowns[(5 * index + sample) * width..][..width];
            Span { start, length, samples: std::array::from_fn(sample) }
        })
    }
}
