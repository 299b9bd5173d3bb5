//! How a lamp ages, as programs read it.

use serde::Serialize;

use super::case::Case;
use super::derating::Derating;
use super::mission::MissionSummary;
use super::rows::{PartState, Step};
use super::verification::Verification;
use super::words;
use crate::cosim::StopReason;
use crate::error::Diagnostic;
use crate::units::{HOUR, YEAR};

/// How a lamp ages under one scenario. Hours are burning hours.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Life {
    /// The scenario's name.
    pub name: String,
    /// Hours to 70 % of the first light. `None` if that is past the horizon, or past
    /// [`Life::stopped`].
    pub l70_h: Option<f64>,
    /// Hours to the first end-of-life limit, or `None` if that is past the horizon.
    pub life_h: Option<f64>,
    /// How the lamp is used, if the study has a mission.
    pub mission: Option<MissionSummary>,
    /// That limit, such as `lumen_maintenance`, `current_drift` or `wear_out`.
    pub limited_by: Option<String>,
    /// The ageing mechanism that does most to end the life, such as `decay` or `Rref`.
    pub limiting_mechanism: Option<String>,
    /// Hours to the driver's first limit, or `None` if it reaches none.
    pub driver_failure_h: Option<f64>,
    /// The age at which a lamp that had already failed ran away thermally.
    pub runaway_h: Option<f64>,
    /// Why a lamp that had already failed was followed no further, if it was not.
    pub stopped: Option<Stopped>,
    /// Each limit reached, in order of time.
    pub events: Vec<LimitReached>,
    /// Where the light went.
    pub lost_light: LostLight,
    /// For each group of LEDs that decays by an LM-80 report, its plain TM-21 projection.
    pub tm21: Vec<PlainProjection>,
    /// How often the driver was solved in full.
    pub driver_solves: usize,
    /// The accuracy of the reduced driver model, or `None` if every circuit was solved in full.
    pub surface: Option<SurfaceAccuracy>,
    /// The lamp at rising ages, from new.
    pub steps: Vec<Step>,
    /// Each part that takes power, largest first.
    pub parts: Vec<PartState>,
    /// Each rating of a part with the stress on it, the most used first.
    pub derating: Vec<Derating>,
    /// [`Life::l70_h`] in calendar years, or `None` if the study has no mission.
    pub l70_years: Option<f64>,
    /// [`Life::life_h`] in calendar years, or `None` if the study has no mission.
    pub life_years: Option<f64>,
    /// In a comparison: its L70 over that of the scenario `both`, less one.
    pub l70_difference: Option<f64>,
    /// The same for its life.
    pub life_difference: Option<f64>,
    /// The second opinion, if one was asked for.
    pub verification: Option<Verification>,
    /// What makes the result doubtful, such as a law used outside its range.
    pub warnings: Vec<Diagnostic>,
}

/// Where the history of a failed lamp ends. Later limits are not known.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Stopped {
    /// `far_past_wear_out`, `thermal_runaway` or `no_solution`.
    pub reason: String,
    /// The age.
    pub time_h: f64,
    /// The reason in words.
    pub description: String,
}

/// The first time that a limit is reached.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LimitReached {
    /// As [`Life::limited_by`].
    pub limit: String,
    /// The age.
    pub time_h: f64,
    /// The same in words.
    pub description: String,
}

/// Shares of the first flux, which add up to all that is lost. A gain is negative.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct LostLight {
    /// When the lamp has faded; failing that, the end of its life or of the run.
    pub time_h: f64,
    /// The decay that the LEDs would have had under the stress of their first hour.
    pub led_decay_share: f64,
    /// What the aged driver delivers less, at the first temperatures.
    pub current_share: f64,
    /// What the change of temperature does.
    pub temperature_share: f64,
    /// The yellowing of the optics.
    pub optics_share: f64,
}

/// The TM-21 life of a group of LEDs, held at the new lamp's temperature and current.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PlainProjection {
    /// The name of its decay.
    pub mechanism: String,
    /// The case temperature.
    pub case_k: f64,
    /// The current in one LED.
    pub current_a: f64,
    /// Hours to the study's lumen limit, or `None` outside the tests.
    pub lp_h: Option<f64>,
    /// As TM-21 would report it.
    pub reported: Option<String>,
    /// The longest life that the tests can support.
    pub cap_h: Option<f64>,
    /// Whether the lamp fades later than that.
    pub past_cap: Option<bool>,
}

/// How closely the reduced driver model follows the circuit over one life.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct SurfaceAccuracy {
    /// The full solves that it interpolates between. Each is checked against the others.
    pub full_solves: usize,
    /// The largest estimated relative error in light or current at any step.
    pub max_relative_error: f64,
    /// What that stands for in a temperature.
    pub max_temperature_error_k: f64,
    /// The relative error aimed at. The circuit solver's own scatter may exceed it.
    pub tolerance: f64,
    /// Its relative error at the last full solve, before that solve was added to it.
    pub last_check_error: Option<f64>,
}

impl Life {
    pub(super) fn of(case: &Case) -> Self {
        let (outcome, lost) = (&case.outcome, case.outcome.lost_light);
        let (lamp, life) = (&outcome.lamp, &outcome.life);
        let hours = |time: Option<f64>| Some(time? / HOUR);
        let years = |time: Option<f64>| Some(lamp.calendar(time?)? / YEAR);
        let events = life.events.iter().map(|event| LimitReached {
            limit: event.cause.key().into(),
            time_h: event.time / HOUR,
            description: words::event(outcome, event.cause),
        });
        let tm21 = case.plain_lives().into_iter().map(|(mechanism, plain)| {
            let stress = lamp.stress(mechanism.site, &life.new.point);
            let cap = plain.as_ref().and_then(|plain| plain.projection.cap);
            PlainProjection {
                mechanism: mechanism.name.to_string(),
                case_k: stress.temperature,
                current_a: stress.current,
                lp_h: hours(plain.as_ref().and_then(|plain| plain.seconds)),
                reported: plain.map(|plain| plain.reported),
                cap_h: hours(cap),
                past_cap: cap.map(|cap| outcome.faded().time > cap),
            }
        });
        let runaway = life.stopped.filter(|stop| stop.reason == StopReason::Runaway);
        Self {
            name: case.name().into(),
            l70_h: hours(life.l70),
            life_h: hours(case.life()),
            mission: MissionSummary::of(outcome),
            limited_by: life.end().map(|end| end.cause.key().into()),
            limiting_mechanism: outcome.culprit().map(|mechanism| mechanism.name.to_string()),
            driver_failure_h: hours(life.driver_failure().map(|event| event.time)),
            runaway_h: hours(runaway.map(|stop| stop.time)),
            stopped: life.stopped.map(|stop| Stopped {
                reason: stop.reason.key().into(),
                time_h: stop.time / HOUR,
                description: words::stop(outcome, stop.reason),
            }),
            events: events.collect(),
            lost_light: LostLight {
                time_h: outcome.faded().time / HOUR,
                led_decay_share: lost.led_decay,
                current_share: lost.current,
                temperature_share: lost.temperature,
                optics_share: lost.optics,
            },
            tm21: tm21.collect(),
            driver_solves: life.driver_solves,
            surface: outcome.accuracy.map(|accuracy| SurfaceAccuracy {
                full_solves: accuracy.full_solves,
                max_relative_error: accuracy.error,
                max_temperature_error_k: accuracy.temperature_error,
                tolerance: accuracy.tolerance,
                last_check_error: accuracy.last_miss,
            }),
            steps: life.rows().into_iter().map(|row| Step::of(lamp, row)).collect(),
            parts: PartState::all(outcome),
            derating: Derating::all(outcome),
            l70_years: years(life.l70),
            life_years: years(case.life()),
            l70_difference: None,
            life_difference: None,
            verification: None,
            warnings: [case.study.warnings(), life.warnings.clone()].concat(),
        }
    }
}
