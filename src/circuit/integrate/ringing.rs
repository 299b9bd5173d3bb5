//! Noticing the reactive elements that ring: those whose rates keep changing sign while nothing
//! switches.

/// Changes of sign that make one whole period.
const PERIOD: u32 = 2;

#[derive(Debug, Clone)]
pub(super) struct Ringing {
    /// Each reactive element's latest rate, and how often that has changed sign.
    turns: Vec<(f64, u32)>,
}

impl Ringing {
    pub fn new(reactives: usize) -> Self {
        Self { turns: vec![(0.0, 0); reactives] }
    }

    pub fn note_switching(&mut self) {
        self.turns.fill((0.0, 0));
    }

    pub fn note(&mut self, rates: &[f64]) {
        for (turns, &rate) in self.turns.iter_mut().zip(rates) {
            *turns = (rate, turns.1 + u32::from(rate * turns.0 < 0.0));
        }
    }

    pub fn includes(&self, reactive: usize) -> bool {
        // A circuit may have no reactive element at all.
        self.turns.get(reactive).is_some_and(|turns| turns.1 >= PERIOD)
    }
}
