//! One scenario of a study, and how it came out.

use crate::context::Context;
use crate::cosim::{Lamp, Mechanism, Outcome, ReducedModel};
use crate::error::Result;
use crate::fit::optical;
use crate::study::Study;

#[derive(Debug, Clone)]
pub(crate) struct Case {
    pub study: Study,
    pub outcome: Outcome,
}

/// A study's lamp, set to measure all that a report shows.
pub(super) fn reported_lamp(study: &Study) -> Result<Lamp> {
    let mut lamp = study.lamp()?;
    lamp.settings.reports_quality = true;
    Ok(lamp)
}

impl Case {
    /// `new` is the model of the new lamp, if another scenario has found it.
    pub(super) fn run(study: Study, new: Option<&ReducedModel>, context: &Context) -> Result<Self> {
        let _span = tracing::info_span!("scenario", name = study.scenario_name()).entered();
        let lamp = reported_lamp(&study)?;
        let model = new.cloned().map_or_else(|| ReducedModel::of(&lamp, context), Ok)?;
        Ok(Self { outcome: Outcome::of(lamp, model, context)?, study })
    }

    pub fn name(&self) -> &str {
        self.study.scenario_name()
    }

    /// Seconds.
    pub fn life(&self) -> Option<f64> {
        self.outcome.life.end().map(|end| end.time)
    }

    /// How much longer its L70 and its life are than those of another, as fractions.
    pub fn differences(&self, other: &Self) -> [Option<f64>; 2] {
        [(self.outcome.life.l70, other.outcome.life.l70), (self.life(), other.life())]
            .map(|(own, other)| Some(own? / other? - 1.0).filter(|share| share.is_finite()))
    }

    /// The plain TM-21 life of each group of LEDs that decays by an LM-80 report.
    pub fn plain_lives(&self) -> Vec<(&Mechanism, Option<optical::Life>)> {
        let lamp = &self.outcome.lamp;
        self.study.plain_lives(lamp, &self.outcome.life.new.point, lamp.limits.lumen_maintenance)
    }

    /// The longest life, in seconds, that those reports can support.
    pub fn cap(&self) -> Option<f64> {
        let caps = self.plain_lives().into_iter().filter_map(|(_, plain)| plain?.projection.cap);
        caps.reduce(f64::min)
    }
}
