//! The state of every component along one history of stress.

use std::sync::Arc;

use super::curve::Curve;
use super::exposure::{Change, Exposure};
use super::markov::Chain;
use super::survival::MAX_TIME;
use super::{Behaviour, Component, States};
use crate::error::Result;

pub(super) struct System {
    components: Arc<[Component]>,
    /// For each risk.
    pub exposures: Vec<Exposure>,
    /// For each chain, the probability of being above each level; nothing for other components.
    solved: Vec<Vec<Curve>>,
}

/// Whether a chain may leave a failed state.
#[derive(Clone, Copy, PartialEq)]
enum Repair {
    Allowed,
    /// Survival counts the first failure.
    Never,
}

impl System {
    pub fn new(components: Arc<[Component]>, exposures: Vec<Exposure>) -> Result<Self> {
        let mut system =
            Self { components: Arc::clone(&components), exposures, solved: Vec::new() };
        for component in &*components {
            let curves = match &component.behaviour {
                Behaviour::Binary { .. } => Vec::new(),
                Behaviour::Chain(states) => {
                    let (chain, rates) =
                        system.chain(component, states, Change::NONE, Repair::Never);
                    let curves =
                        chain.curves(&rates, &above_each_level(component, states), MAX_TIME);
                    curves.map_err(|error| error.context(format!("in `{}`", component.name)))?
                }
            };
            system.solved.push(curves);
        }
        Ok(system)
    }

    /// For each component, the probability of being above each of its levels but the last.
    /// Before time zero nothing has failed.
    pub fn standing(&self, time: f64) -> Vec<Vec<f64>> {
        let each = self.components.iter().zip(&self.solved).map(|(component, curves)| {
            match &component.behaviour {
                _ if time < 0.0 => vec![1.0; curves.len().max(1)],
                Behaviour::Binary { risks, .. } => {
                    vec![self.survival(component, risks, time, Change::NONE)]
                }
                Behaviour::Chain(_) => curves.iter().map(|curve| curve.at(time)).collect(),
            }
        });
        each.collect()
    }

    /// One component's standing if it were changed.
    pub fn changed(&self, index: usize, time: f64, change: Change) -> Result<Vec<f64>> {
        let component = &self.components[index];
        match &component.behaviour {
            Behaviour::Binary { risks, .. } => {
                Ok(vec![self.survival(component, risks, time, change)])
            }
            Behaviour::Chain(states) => {
                let (chain, rates) = self.chain(component, states, change, Repair::Never);
                let found = chain.distribution(&rates, time)?;
                let total =
                    |set: &Vec<usize>| set.iter().map(|&state| found[state]).sum::<f64>().min(1.0);
                Ok(above_each_level(component, states).iter().map(total).collect())
            }
        }
    }

    /// The probability of each state of a chain, repairs included.
    pub fn occupancy(&self, component: &Component, states: &States, time: f64) -> Result<Vec<f64>> {
        let (chain, rates) = self.chain(component, states, Change::NONE, Repair::Allowed);
        chain.distribution(&rates, time)
    }

    fn survival(
        &self,
        component: &Component,
        risks: &[(usize, usize)],
        time: f64,
        change: Change,
    ) -> f64 {
        let change = Change { pace: change.pace * component.duty, ..change };
        let each = |&(risk, count): &(usize, usize)| {
            self.exposures[risk].survival(time, change).powi(count as i32)
        };
        risks.iter().map(each).product()
    }

    fn chain(
        &self,
        component: &Component,
        states: &States,
        change: Change,
        repair: Repair,
    ) -> (Chain, impl Fn(f64, &mut [f64]) + use<'_>) {
        let change = Change { pace: change.pace * component.duty, ..change };
        let mut transitions = states.transitions.clone();
        transitions
            .retain(|(from, ..)| repair == Repair::Allowed || states.performances[*from] > 0.0);
        transitions.sort_unstable();
        let ends = transitions.iter().map(|&(from, to, _)| (from, to)).collect();
        // The transitions of a chain all feel one part's history.
        let breaks =
            transitions.first().map_or(&[][..], |&(.., risk)| self.exposures[risk].times());
        let rates = move |time: f64, rates: &mut [f64]| {
            for (rate, &(.., risk)) in rates.iter_mut().zip(&transitions) {
                *rate = self.exposures[risk].hazard(time, change);
            }
        };
        (Chain::new(states.start.clone(), ends).breaking_at(breaks), rates)
    }
}

/// For each level but the last, the states that perform better.
fn above_each_level(component: &Component, states: &States) -> Vec<Vec<usize>> {
    let levels = component.levels();
    let better = |level: &f64| {
        (0..states.names.len()).filter(|&state| states.performances[state] > *level).collect()
    };
    levels[..levels.len() - 1].iter().map(better).collect()
}
