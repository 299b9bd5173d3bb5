//! Noticing the reactive elements that ring: those whose rates keep changing sign while nothing
//! switches.

/// Changes of sign that make one whole period.
const PERIOD: u32 = 2;
/// A ringing has died once its next change of sign is this many times overdue.
const OVERDUE: f64 = 3.0;

#[derive(Debug, Clone, Copy, Default)]
struct Turns {
    rate: f64,
    count: u32,
    /// Seconds since the rate last changed sign, and between the last two changes.
    since: f64,
    interval: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Ringing {
    /// One for each reactive element.
    turns: Vec<Turns>,
}

impl Ringing {
    pub fn new(reactives: usize) -> Self {
        Self { turns: vec![Turns::default(); reactives] }
    }

    pub fn note_switching(&mut self) {
        self.turns.fill(Turns::default());
    }

    /// Takes the rates at the end of a step of `length`.
    pub fn note(&mut self, rates: &[f64], length: f64) {
        for (turns, &rate) in self.turns.iter_mut().zip(rates) {
            turns.since += length;
            if rate * std::mem::replace(&mut turns.rate, rate) < 0.0 {
                turns.count += 1;
                turns.interval = std::mem::take(&mut turns.since);
            }
        }
    }

    /// Whether it has rung since the last switching.
    pub fn includes(&self, reactive: usize) -> bool {
        // A circuit may have no reactive element at all.
        self.turns.get(reactive).is_some_and(|turns| turns.count >= PERIOD)
    }

    /// Whether it still does.
    pub fn lasts(&self, reactive: usize) -> bool {
        let is_due = |turns: &Turns| turns.since < OVERDUE * turns.interval;
        self.includes(reactive) && is_due(&self.turns[reactive])
    }
}
