//! How a lamp on a mission is used, and what that does to each mechanism.

use serde::Serialize;

use crate::cosim::{Method, Outcome};
use crate::units::{HOUR, YEAR};

/// A study's mission profile in figures.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MissionSummary {
    /// L70 in calendar years.
    pub l70_years: Option<f64>,
    /// The life in calendar years.
    pub life_years: Option<f64>,
    /// The share of the time for which the lamp is lit.
    pub burning_share: f64,
    /// How often it is switched on.
    pub starts_per_year: f64,
    /// The time after which the profile repeats.
    pub period_h: f64,
    /// The lowest ambient, through day and night.
    pub min_ambient_k: f64,
    /// The mean ambient.
    pub mean_ambient_k: f64,
    /// The highest ambient.
    pub max_ambient_k: f64,
    /// The mean relative humidity, as a fraction.
    pub mean_humidity: f64,
    /// The mean level while the lamp is lit.
    pub mean_dimming: f64,
    /// The ambient at which the steps show the lamp.
    pub rating_ambient_k: f64,
    /// The level at which they show it.
    pub rating_dimming: f64,
    /// `binned` or `stepped`.
    pub method: String,
    /// Whether temperatures lag behind the conditions.
    pub transient: bool,
    /// Of each mechanism that runs, when new.
    pub rates: Vec<MissionRate>,
}

/// How fast one mechanism runs on a mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MissionRate {
    /// The mechanism.
    pub name: String,
    /// Per burning hour.
    pub rate_per_h: f64,
    /// Over its rate at the rating conditions, or `None` if it has none there.
    pub rate_over_rated: Option<f64>,
}

impl MissionSummary {
    pub(super) fn of(outcome: &Outcome) -> Option<Self> {
        let (lamp, life) = (&outcome.lamp, &outcome.life);
        let mission = lamp.mission.as_ref()?;
        let (profile, rated) = (&*mission.profile, lamp.rates(&life.new.point));
        let years = |age: Option<f64>| Some(lamp.calendar(age?)? / YEAR);
        let [coldest, mean, hottest] = profile.spread(|conditions| conditions.ambient);
        let mut running: Vec<usize> =
            (0..rated.len()).filter(|&at| lamp.mechanisms[at].active).collect();
        running.dedup_by_key(|at| &lamp.mechanisms[*at].name);
        let rates = running.into_iter().map(|at| MissionRate {
            name: lamp.mechanisms[at].name.to_string(),
            rate_per_h: life.new.rates[at] * HOUR,
            rate_over_rated: Some(life.new.rates[at] / rated[at]).filter(|it| it.is_finite()),
        });
        let method = match profile.method {
            Method::Binned => "binned",
            Method::Stepped => "stepped",
        };
        Some(Self {
            l70_years: years(life.l70),
            life_years: years(life.end().map(|end| end.time)),
            burning_share: profile.burning_share(),
            starts_per_year: profile.starts() as f64 * YEAR / profile.period,
            period_h: profile.period / HOUR,
            min_ambient_k: coldest,
            mean_ambient_k: mean,
            max_ambient_k: hottest,
            mean_humidity: profile.spread(|conditions| conditions.humidity)[1],
            mean_dimming: profile.spread(|it| it.dimming)[1] / profile.burning_share(),
            rating_ambient_k: lamp.conditions.ambient,
            rating_dimming: lamp.conditions.dimming,
            method: method.into(),
            transient: mission.is_transient,
            rates: rates.collect(),
        })
    }
}
