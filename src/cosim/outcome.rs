//! A life with its explanation: where the light went, and which mechanism is most to blame.

use std::sync::Arc;

use super::attribution::lost_light;
use super::checks;
use super::{
    Accuracy, Cause, Coupler, Domain, Event, Extent, Lamp, Life, LostLight, Mechanism,
    ReducedModel, Step, Summary, follow_life,
};
use crate::circuit::SteadyState;
use crate::context::Context;
use crate::error::Result;

/// The most mechanisms that are tried one by one for the blame; each trial is a solve.
const MAX_SUSPECTS: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub lamp: Lamp,
    pub life: Life,
    /// At [`Self::faded`].
    pub lost_light: LostLight,
    /// The mechanism that does most to end the life.
    culprit: Option<usize>,
    /// `None` if every circuit was solved in full.
    pub accuracy: Option<Accuracy>,
    model: ReducedModel,
}

impl Outcome {
    /// Follows a lamp for a report. `model` is [`ReducedModel::of`] it, under any scenario.
    pub fn of(lamp: Lamp, mut model: ReducedModel, context: &Context) -> Result<Self> {
        let mut life = model.follow(&lamp, context, |it| follow_life(it, Extent::Report))?;
        let accuracy = model.accuracy(&lamp);
        let (lost_light, culprit) = model.follow(&lamp, context, |coupler| {
            let lost = lost_light(coupler, &life.new, &life.steps[0], faded(&life))?;
            let culprit = life.end().map(|end| blame(coupler, &life, end, &lost));
            Ok((lost, culprit.transpose()?.flatten()))
        })?;
        life.warnings.extend(checks::never_fades(&lamp, &life));
        life.driver_solves = model.full_solves();
        Ok(Self { lamp, life, lost_light, culprit, accuracy, model })
    }

    /// The waveforms at a step. Where the circuit was interpolated, they cost a full solve.
    pub fn waveforms(&self, step: &Step) -> Option<Arc<SteadyState>> {
        step.point.electrical.waveforms.clone().or_else(|| {
            let solve = |coupler: &mut Coupler<'_>| coupler.solve_held(&step.point, &step.state);
            self.model
                .clone()
                .in_full(&self.lamp, &Context::new(), solve)
                .ok()?
                .electrical
                .waveforms
        })
    }

    /// What its mission, if it has one, does to the new lamp.
    pub fn mission_summary(&self) -> Option<Result<Summary>> {
        let mission = self.lamp.mission.as_ref()?;
        Some(self.model.clone().follow(&self.lamp, &Context::new(), |coupler| {
            Summary::of(&mut coupler.coupled, mission, &self.life.new)
        }))
    }

    /// The lamp when it has faded; failing that, at the end of its life or of the run.
    pub fn faded(&self) -> &Step {
        faded(&self.life)
    }

    /// The lamp at the end of its life, or of the run.
    pub fn aged(&self) -> &Step {
        self.life.end().map_or(self.life.last(), |end| &end.step)
    }

    pub fn culprit(&self) -> Option<&Mechanism> {
        self.culprit.map(|index| &self.lamp.mechanisms[index])
    }
}

fn faded(life: &Life) -> &Step {
    let fading = life.events.iter().find(|event| event.cause == Cause::Fading);
    fading.or(life.end()).map_or(life.last(), |event| &event.step)
}

fn blame(
    coupler: &mut Coupler<'_>,
    life: &Life,
    end: &Event,
    lost: &LostLight,
) -> Result<Option<usize>> {
    let (lamp, step) = (coupler.lamp, &end.step);
    let spent =
        |index: &usize| step.state.ageing[*index] / lamp.telling_state(&lamp.mechanisms[*index]);
    let mut suspects: Vec<usize> =
        (0..lamp.mechanisms.len()).filter(|at| spent(at) > 0.0).collect();
    suspects.sort_by(|a, b| spent(b).total_cmp(&spent(a)));
    let first = |wanted: fn(&Mechanism) -> bool| {
        suspects.iter().copied().find(|&index| wanted(&lamp.mechanisms[index]))
    };
    match end.cause {
        Cause::WearOut(index) => return Ok(Some(index)),
        Cause::ColourShift => return Ok(first(Mechanism::shifts_colour)),
        Cause::Fading if lost.optics > lost.current.max(lost.led_decay + lost.temperature) => {
            return Ok(first(Mechanism::yellows));
        }
        Cause::Fading if lost.led_decay + lost.temperature >= lost.current => {
            return Ok(first(Mechanism::fades).or(suspects.first().copied()));
        }
        _ => {}
    }
    let mut distinct: Vec<usize> = Vec::new();
    for &index in &suspects {
        let mechanism = &lamp.mechanisms[index];
        let is_new = distinct.iter().all(|&known| lamp.mechanisms[known].name != mechanism.name);
        if mechanism.domain == Domain::Driver && is_new && distinct.len() < MAX_SUSPECTS {
            distinct.push(index);
        }
    }
    if distinct.len() < 2 {
        return Ok(distinct.first().or(suspects.first()).copied());
    }
    let mut best = (distinct[0], f64::INFINITY);
    for suspect in distinct {
        let mut state = step.state.clone();
        let name = &lamp.mechanisms[suspect].name;
        for (state, _) in
            state.ageing.iter_mut().zip(&lamp.mechanisms).filter(|(_, m)| m.name == *name)
        {
            *state = 0.0;
        }
        let without = coupler.solve_held(&step.point, &state)?;
        let used = lamp.used(end.cause, &life.new.point, &state, &without);
        best = if used < best.1 { (suspect, used) } else { best };
    }
    Ok(Some(best.0))
}
