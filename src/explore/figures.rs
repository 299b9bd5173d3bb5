//! The few figures of a life that design questions are about.

use serde::{Deserialize, Serialize};

use crate::context::Context;
use crate::cosim::{Cause, Extent, Life, Point, ReducedModel, follow_life};
use crate::error::{Diagnostic, Result};
use crate::study::Study;
use crate::study::requirement::{Measure, Requirement};

type Reading = fn(&Point) -> Option<f64>;

const COMPLIANCE: [(Measure, Reading); 5] = [
    (Measure::Flicker, |point| Some(0.01 * point.electrical.quality.as_ref()?.flicker.percent)),
    (Measure::Svm, |point| Some(point.electrical.quality.as_ref()?.visibility.svm)),
    (Measure::PstLm, |point| Some(point.electrical.quality.as_ref()?.visibility.pst_lm)),
    (Measure::ClassC, |point| point.electrical.quality.as_ref()?.class_c_usage),
    (Measure::RatingUsage, |point| point.rating_usage),
];

/// Seconds, lumens and kelvin. A time that is `None` was not reached.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Figures {
    pub life: Option<f64>,
    pub l70: Option<f64>,
    /// What ended the life.
    pub cause: Option<String>,
    /// The life, or else the age to which the lamp was followed.
    pub age: f64,
    /// When new.
    pub flux: f64,
    /// The highest within the life.
    pub junction: f64,
    pub driver: f64,
    /// The age past which a lamp that had failed was not followed, if that left an Lp unknown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped: Option<f64>,
    /// Each Lp that was reached, and the highest within the life of each figure of compliance.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub others: Vec<(Measure, f64)>,
}

impl Figures {
    pub fn of(life: &Life) -> Self {
        let end = life.end();
        let age = end.map_or(life.last().time, |end| end.time);
        let points = || {
            let alive = life.steps.iter().filter(|step| step.time <= age);
            alive.chain([&life.new]).chain(end.map(|end| &end.step)).map(|step| &step.point)
        };
        let highest =
            |temperature: fn(&Point) -> f64| points().map(temperature).fold(0.0, f64::max);
        let worst = COMPLIANCE.iter().filter_map(|&(measure, read)| {
            Some((measure, points().filter_map(read).reduce(f64::max)?))
        });
        let is_unknown =
            |&cause: &Cause| !cause.ends_life() && life.events.iter().all(|it| it.cause != cause);
        let faded = life.events.iter().filter_map(|event| match event.cause {
            Cause::Lp(percent) => Some((Measure::Lp(percent), event.time)),
            _ => None,
        });
        Self {
            life: end.map(|end| end.time),
            l70: life.l70,
            cause: end.map(|end| end.cause.key().to_owned()),
            age,
            flux: life.new.point.flux,
            junction: highest(|point| point.junction),
            driver: highest(|point| point.driver),
            stopped: life
                .stopped
                .map(|stop| stop.time)
                .filter(|_| life.l70.is_none() || life.causes.iter().any(is_unknown)),
            others: worst.chain(faded).collect(),
        }
    }

    /// Ages a study's lamp step for step as `run` does, so that the two agree to the last bit.
    pub(super) fn of_run(study: &Study, context: &Context) -> Result<(Self, Vec<Diagnostic>)> {
        let lamp = study.lamp()?;
        let mut model = ReducedModel::of(&lamp, context)?;
        let life = model.follow(&lamp, context, |coupler| follow_life(coupler, Extent::Report))?;
        Ok((Self::of(&life), life.warnings))
    }

    /// What a requirement finds, in a lamp that is lit for a share of the time.
    pub fn found(&self, requirement: &Requirement, burning_share: Option<f64>) -> Option<f64> {
        let scale = requirement.clock.at(1.0).burning(burning_share.unwrap_or(1.0));
        // An Lp that is not known is only known to be past the last age followed.
        let is_lp = matches!(requirement.measure, Measure::L70 | Measure::Lp(_));
        let stopped = self.stopped.filter(|&age| is_lp && age / scale < requirement.bound);
        self.measure(requirement.measure).or(stopped).map(|found| found / scale)
    }

    /// A lot of lamps that are all alike has their life as its B10 and B50.
    pub fn measure(&self, measure: Measure) -> Option<f64> {
        match measure {
            Measure::Life | Measure::B10 | Measure::B50 => self.life,
            Measure::L70 => self.l70,
            Measure::Flux => Some(self.flux),
            Measure::Junction => Some(self.junction),
            Measure::Driver => Some(self.driver),
            Measure::Lp(_)
            | Measure::Flicker
            | Measure::Svm
            | Measure::PstLm
            | Measure::ClassC
            | Measure::RatingUsage => {
                self.others.iter().find(|(own, _)| *own == measure).map(|(_, found)| *found)
            }
        }
    }
}
