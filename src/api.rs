//! The library's public face: open a study, change it, run it.

use std::path::Path;

use crate::cosim::{self, Lamp, Outcome};
use crate::error::{Diagnostic, Result};
use crate::input::document::Setting;
use crate::study;
use crate::units::{HOUR, YEAR};

/// A lamp and the conditions it burns in, as a study file describes them.
///
/// ```
/// let study = lampwear::Study::open("studies/sun2017_bulb.toml")?;
/// let life = study.run()?;
/// for step in &life.steps {
///     println!("{:6.0} h: {:.0} lm", step.time_h, step.flux_lm);
/// }
///
/// let hot = study.with("ambient.temperature", "40 degC")?.run()?;
/// assert!(hot.l70_h.unwrap() < life.l70_h.unwrap());
/// assert_eq!(life.limited_by.as_deref(), Some("lumen_maintenance"));
/// assert_eq!(hot.limited_by.as_deref(), Some("current_drift"));
/// # Ok::<(), lampwear::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Study(pub(crate) study::Study);

/// How a lamp ages. The fields are named as in `lampwear run --json`. Hours are burning hours.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Life {
    /// Hours to 70 % of the first light, or `None` if that is past the horizon.
    pub l70_h: Option<f64>,
    /// Hours to the first end-of-life limit, or `None` if that is past the horizon.
    pub life_h: Option<f64>,
    /// That limit, such as `lumen_maintenance`, `current_drift` or `wear_out`.
    pub limited_by: Option<String>,
    /// The ageing mechanism that does most to end the life, such as `decay` or `Rref`.
    pub limiting_mechanism: Option<String>,
    /// Hours to the driver's first limit, or `None` if it reaches none.
    pub driver_failure_h: Option<f64>,
    /// [`Life::l70_h`] in calendar years, or `None` if the study has no mission.
    pub l70_years: Option<f64>,
    /// [`Life::life_h`] in calendar years, or `None` if the study has no mission.
    pub life_years: Option<f64>,
    /// The lamp at rising ages, from new.
    pub steps: Vec<Step>,
    /// What makes the result doubtful, such as a law used outside its range.
    pub warnings: Vec<Diagnostic>,
}

/// A lamp at one age. On a mission, it is shown at the rating condition.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The age, in hours.
    pub time_h: f64,
    /// The age in calendar years, or `None` if the study has no mission.
    pub calendar_years: Option<f64>,
    /// The light, in lumens.
    pub flux_lm: f64,
    /// The light over that of the new lamp.
    pub lumen_maintenance: f64,
    /// The mean current in one LED, in amperes.
    pub led_current_a: f64,
    /// The hottest LED's temperature, in kelvin.
    pub junction_k: f64,
    /// The temperature of the driver's thermal node, in kelvin.
    pub driver_k: f64,
    /// The power that the lamp draws, in watts.
    pub input_power_w: f64,
    /// The share of that power that reaches the LEDs.
    pub efficiency: f64,
    /// The shift in colour, as Δu′v′.
    pub colour_shift: f64,
}

impl Study {
    /// Reads a study and the files that it names, and checks them.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::checked(study::Study::read(path.as_ref(), &[])?)
    }

    /// The study's `name`, or else its file's.
    pub fn name(&self) -> String {
        self.0.name()
    }

    /// A copy with one value replaced, as `--set KEY=VALUE` does.
    pub fn with(&self, key: &str, value: &str) -> Result<Self> {
        Self::checked(self.0.with(&[Setting::parse("Study::with", &format!("{key}={value}"))?])?)
    }

    /// Every name that [`Study::scenario`] takes.
    pub fn scenario_names(&self) -> Result<Vec<&str>> {
        self.0.scenario_names()
    }

    /// A copy under the scenario `led`, `driver`, `both`, `uncoupled`, or one of the study's own.
    pub fn scenario(&self, name: &str) -> Result<Self> {
        Self::checked(self.0.scenario(name)?)
    }

    /// Ages the lamp to the end of its life.
    pub fn run(&self) -> Result<Life> {
        let outcome = Outcome::of(self.0.lamp()?)?;
        let (lamp, life) = (&outcome.lamp, &outcome.life);
        let end = life.end();
        Ok(Life {
            l70_h: life.l70.map(|time| time / HOUR),
            life_h: end.map(|end| end.time / HOUR),
            limited_by: end.map(|end| end.cause.key().into()),
            limiting_mechanism: outcome.culprit().map(|mechanism| mechanism.name.to_string()),
            driver_failure_h: life.driver_failure().map(|failure| failure.time / HOUR),
            l70_years: life.l70.and_then(|time| years(lamp, time)),
            life_years: end.and_then(|end| years(lamp, end.time)),
            steps: life.rows().into_iter().map(|row| step(lamp, row)).collect(),
            warnings: [self.0.warnings(), life.warnings.clone()].concat(),
        })
    }

    fn checked(study: study::Study) -> Result<Self> {
        study.lamp().map(|_| Self(study))
    }
}

fn years(lamp: &Lamp, burning: f64) -> Option<f64> {
    lamp.calendar(burning).map(|time| time / YEAR)
}

fn step(lamp: &Lamp, step: &cosim::Step) -> Step {
    Step {
        time_h: step.time / HOUR,
        calendar_years: years(lamp, step.time),
        flux_lm: step.point.flux,
        lumen_maintenance: step.maintenance,
        led_current_a: step.point.led_current,
        junction_k: step.point.junction,
        driver_k: step.point.driver,
        input_power_w: step.point.electrical.input_power,
        efficiency: step.point.efficiency(),
        colour_shift: step.point.colour_shift(),
    }
}
