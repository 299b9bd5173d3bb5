//! The figures of a population.

use std::sync::Arc;

use serde::Serialize;

use super::variations::{MovedInput, SwappedInput};
use crate::analysis::{JudgedRequirement, YearOfReturns};
use crate::reliability::{Age, Model, Outcome};

/// The reliability of each case of a study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ReliabilityResult {
    /// The age asked, in burning hours. For an age in calendar years, the first case's.
    pub at_h: f64,
    /// Each case, in the order asked.
    pub cases: Vec<CaseResult>,
    /// The study's requirements on B-lives, judged on the first case.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<JudgedRequirement>,
    /// If asked for: the inputs that matter to the first case, the strongest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<Vec<MovedInput>>,
    /// If asked for: the first case with numbers of another study, and last with all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub swaps: Option<Vec<SwappedInput>>,
    #[serde(skip)]
    pub(crate) at: Age,
    /// The name of that study.
    #[serde(skip)]
    pub(crate) other: String,
}

/// One population. Shares are at the age asked, and hours are burning hours. An age past the
/// horizon is `None`, and so are the ends of the 95 % band if no value has an uncertainty.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CaseResult {
    /// The case's name.
    pub name: String,
    /// The share that still works.
    pub survival: f64,
    /// The lower end of its band.
    pub survival_low: Option<f64>,
    /// The upper end.
    pub survival_high: Option<f64>,
    /// The rate at which the survivors fail, if any are left.
    pub hazard_per_h: Option<f64>,
    /// The mean life, unless some lamps never fail.
    pub mttf_h: Option<f64>,
    /// The age by which 10 % have failed, from any cause.
    pub b10_h: Option<f64>,
    /// The lower end of its band.
    pub b10_low_h: Option<f64>,
    /// The upper end.
    pub b10_high_h: Option<f64>,
    /// The age by which half have failed.
    pub b50_h: Option<f64>,
    /// The lower end of its band.
    pub b50_low_h: Option<f64>,
    /// The upper end.
    pub b50_high_h: Option<f64>,
    /// The age by which 1 % have failed.
    pub b1_h: Option<f64>,
    /// The lower end of its band.
    pub b1_low_h: Option<f64>,
    /// The upper end.
    pub b1_high_h: Option<f64>,
    /// One less the survival.
    pub failure_probability: f64,
    /// The hours that the mean lamp has served.
    pub mean_service_h: f64,
    /// The hours served, over the abrupt failures in them.
    pub mtbf_h: Option<f64>,
    /// Those failures in 10⁹ hours of service, if the study has hazards.
    pub fit: Option<f64>,
    /// The survival if no part ever failed outright.
    pub wear_out_survival: f64,
    /// Likewise B10.
    pub wear_out_b10_h: Option<f64>,
    /// Likewise B50.
    pub wear_out_b50_h: Option<f64>,
    /// The share that would be too dim if nothing else ended a life, if fading counts.
    pub faded_probability: Option<f64>,
    /// When that is 10 %: LxB10 of IEC 62717.
    pub faded_b10_h: Option<f64>,
    /// When it is half: LxB50.
    pub faded_b50_h: Option<f64>,
    /// The share that would have failed abruptly if nothing else ended a life.
    pub abrupt_probability: f64,
    /// When that is 10 %: C10 of IEC 62717.
    pub c10_h: Option<f64>,
    /// When it is half: C50.
    pub c50_h: Option<f64>,
    /// The survival if each mention of a part were another part, if any part is repeated.
    pub survival_if_independent: Option<f64>,
    /// The survival with the hazards of all parts, but not of arrays, at 10 K less.
    pub survival_if_cooler: f64,
    /// The same at 10 K more.
    pub survival_if_hotter: f64,
    /// How many lamps were drawn, if any were.
    pub samples: Option<usize>,
    /// The standard error of the survival that comes of that.
    pub survival_standard_error: Option<f64>,
    /// On a mission: the age asked, by the calendar.
    pub at_years: Option<f64>,
    /// Likewise the mean life, with each lamp on its own schedule.
    pub mttf_years: Option<f64>,
    /// Likewise B10.
    pub b10_years: Option<f64>,
    /// The lower end of its band.
    pub b10_low_years: Option<f64>,
    /// The upper end.
    pub b10_high_years: Option<f64>,
    /// Likewise B50.
    pub b50_years: Option<f64>,
    /// The name of the first of `causes`.
    pub leading_cause: Option<String>,
    /// What ends the lives, the largest share first.
    pub causes: Vec<FailureCause>,
    /// The returns of each calendar year.
    pub years: Vec<YearOfReturns>,
    /// The measurements behind the band. Repeating the first would narrow it most.
    pub uncertainties: Vec<UncertainMeasurement>,
    /// The parts that can fail outright, the weakest first.
    pub parts: Vec<PartReliability>,
    /// The phases of the structure.
    pub phases: Vec<PhaseReliability>,
    /// The states of the Markov chains.
    pub chain_states: Vec<ChainState>,
    /// The states of the nominal LED array, if it is a Markov chain.
    pub array_states: Vec<ArrayPattern>,
    /// The survival at evenly spaced ages.
    pub curve: Vec<SurvivalPoint>,
    #[serde(skip)]
    pub(crate) assessed: Arc<Assessed>,
}

/// What a view needs of a case beside its figures.
#[derive(Debug)]
pub(crate) struct Assessed {
    pub model: Model,
    pub outcome: Outcome,
}

/// One thing that ends lives.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FailureCause {
    /// In words. A part's name alone means its sudden failure.
    pub name: String,
    /// Such as `sudden`, `lumen_maintenance` or `wear_out`.
    pub kind: String,
    /// Its share of all failures, over the whole life.
    pub share: f64,
    /// The share of all lamps that it has ended by the age asked.
    pub probability: f64,
    /// The part that fails or wears out.
    pub part: String,
}

/// What the uncertainty of one measurement does to B10.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct UncertainMeasurement {
    /// The measurement, or the keys of its values.
    pub name: String,
    /// Its share of the variance of the logarithm of B10.
    pub share: f64,
    /// The lower end of the band if it alone were uncertain.
    pub b10_low_h: Option<f64>,
    /// The upper end.
    pub b10_high_h: Option<f64>,
    /// The lower end of the band if it were exact.
    pub b10_low_if_exact_h: Option<f64>,
    /// The upper end.
    pub b10_high_if_exact_h: Option<f64>,
}

/// A part that can fail outright, at the age asked.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PartReliability {
    /// Its name.
    pub name: String,
    /// In the nominal lamp when new, if any of its laws feels heat.
    pub temperature_k: Option<f64>,
    /// The share of the cycle in which it ages.
    pub duty: f64,
    /// Its own survival.
    pub survival: f64,
    /// Its share of all failures.
    pub share: f64,
    /// The chance of no sudden failure if it works, less that if it has failed.
    pub birnbaum_importance: f64,
    /// The same with every part as likely to work as not.
    pub structural_importance: f64,
    /// The lamp's survival if it lasted twice as long.
    pub lamp_survival_if_life_doubled: f64,
    /// The lamp's survival if it ran 10 K cooler.
    pub lamp_survival_if_cooler: f64,
}

/// A phase of the structure, at the age asked.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PhaseReliability {
    /// Its name.
    pub name: String,
    /// The chance that it works.
    pub survival: f64,
    /// The mean of its performance.
    pub mean_performance: f64,
    /// Its survival with every part at the study's `trial_survival`.
    pub trial_survival: f64,
}

/// A state of a Markov chain.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ChainState {
    /// The chain's name.
    pub chain: String,
    /// The state's name.
    pub state: String,
    /// At the age asked, with repairs.
    pub probability: f64,
}

/// A pattern of failed LEDs.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ArrayPattern {
    /// The strings that no longer conduct.
    pub open_strings: usize,
    /// The shorted LEDs in the rest.
    pub shorted_leds: usize,
    /// The most current in any LED, unless the array is dark.
    pub led_current_a: Option<f64>,
    /// Likewise the highest junction temperature.
    pub junction_k: Option<f64>,
    /// The light over that of the new lamp.
    pub relative_light: f64,
    /// The rate of the next failure, unless the array has failed.
    pub hazard_per_h: Option<f64>,
    /// At the age asked.
    pub probability: f64,
}

/// A population at one age.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SurvivalPoint {
    /// The age, in burning hours.
    pub time_h: f64,
    /// The share that still works.
    pub survival: f64,
    /// The mean rate at which the survivors fail, since the point before.
    pub hazard_per_h: Option<f64>,
    /// The share that would be too dim if nothing else ended a life.
    pub faded_probability: f64,
    /// Likewise the share that would have failed abruptly.
    pub abrupt_probability: f64,
    /// The lower end of the survival's band.
    pub survival_low: Option<f64>,
    /// The upper end.
    pub survival_high: Option<f64>,
}
