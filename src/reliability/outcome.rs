//! What an assessment finds. Times are in burning seconds, and probabilities are at the time asked.

use super::{ArrayState, Failure};
use crate::error::Diagnostic;

#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub survival: f64,
    /// Per second. `None` if no lamp is left.
    pub hazard: Option<f64>,
    /// `None` if some lamps never fail.
    pub mean_life: Option<f64>,
    /// The burning time that the mean lamp has served by the time asked.
    pub mean_service: f64,
    /// When 1, 10 and 50 % have failed from any cause.
    pub lives: [Option<f64>; 3],
    /// The survival, B10 and B50 if no part ever failed outright.
    pub unworn: f64,
    pub unworn_lives: [Option<f64>; 2],
    /// The mean life by the calendar, on a mission.
    pub calendar_mean: Option<f64>,
    /// What each cause takes in each calendar year, as a share of all lamps.
    pub years: Vec<Vec<(Failure, f64)>>,
    /// The share that is too dim, and when that is 10 and 50 %: LxBy. `None` if fading
    /// does not count.
    pub faded: Option<f64>,
    pub faded_lives: [Option<f64>; 2],
    /// The share that has failed abruptly, and when that is 10 and 50 %: Cy.
    pub abrupt: f64,
    pub abrupt_lives: [Option<f64>; 2],
    /// The survival if each mention of a part were another part. `None` if none is repeated.
    pub independent: Option<f64>,
    /// The survival with every part cooler, and with every part hotter.
    pub by_temperature: [f64; 2],
    /// How many lamps were drawn at random, if any were.
    pub samples: Option<usize>,
    /// Evenly spaced from time zero.
    pub curve: Vec<Moment>,
    /// Time and survival, closer where the curve bends.
    pub trace: Vec<(f64, f64)>,
    /// Both from the largest share down.
    pub causes: Vec<CauseShare>,
    pub parts: Vec<PartOutcome>,
    pub phases: Vec<PhaseOutcome>,
    /// A chain's name, a state's name and its probability.
    pub chain_states: Vec<(String, String, f64)>,
    pub array_states: Vec<ArrayState>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Moment {
    pub time: f64,
    pub survival: f64,
    /// The mean since the moment before.
    pub hazard: Option<f64>,
    pub faded: f64,
    pub abrupt: f64,
    pub independent: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct CauseShare {
    pub failure: Failure,
    /// Of all failures, over the whole life.
    pub share: f64,
    /// The share of all lamps that it has ended.
    pub failed: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct PartOutcome {
    pub name: String,
    /// Kelvin, when new. `None` if no law of the part feels it.
    pub temperature: Option<f64>,
    pub duty: f64,
    pub survival: f64,
    pub share: f64,
    /// The system's chance of no sudden failure if the part works, less that if it has failed.
    pub birnbaum: f64,
    /// The same with every part as likely to work as not.
    pub structural: f64,
    /// The lamp's survival if this part lasted twice as long, and if it ran cooler.
    pub if_doubled: f64,
    pub if_cooler: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct PhaseOutcome {
    pub name: String,
    pub survival: f64,
    pub mean_performance: f64,
    /// Its survival when every part has the model's trial survival.
    pub trial: f64,
}
