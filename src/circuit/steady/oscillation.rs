//! Watching a circuit that has no clock start up, to learn whether it oscillates and what marks
//! each cycle.

use super::cycle::{Cycler, Section};
use crate::circuit::equations::linear::Linear;
use crate::circuit::equations::program::Program;
use crate::circuit::equations::{Equations, Guard};
use crate::circuit::fault::Fault;
use crate::circuit::integrate::Extent;
use crate::circuit::settings::search::{ENOUGH_CLOSINGS, HYSTERESIS, LOOKS, REGULAR_CLOSINGS};
use crate::circuit::settings::stepping::REGULAR;
use crate::error::Error;
use crate::spice::netlist::ElementId;

pub(super) enum Detection {
    /// The cycler now follows this oscillation, and stands at the start of a cycle. A section guard
    /// is a guard that was added for the purpose.
    Oscillation {
        section_guard: Option<Guard>,
    },
    /// A switch flips as fast as it is allowed to.
    Chatter,
    Silence,
}

/// Runs on until the circuit oscillates with a period under `longest_period`, or to `until`.
pub(super) fn detect_oscillation(
    cycler: &mut Cycler,
    named: Option<ElementId>,
    (longest_period, until): (f64, f64),
) -> Result<Detection, Fault> {
    let equations = cycler.integrator.equations();
    let signals: Vec<Linear> = match named {
        Some(element) => vec![equations.readings[element].voltage.clone()],
        None if equations.can_oscillate() => {
            equations.solved_nodes.iter().map(|&node| Linear::unknown(node)).collect()
        }
        None => Vec::new(),
    };
    let (mut log, mut look_after) = (Log::default(), LOOKS.0);
    let mut section_guard: Option<Guard> = None;
    while !cycler.integrator.has_reached(until) {
        let integrator = &mut cycler.integrator;
        integrator.advance_once(until, None, &mut |_| Ok(()))?;
        if integrator.watches().iter().any(|watch| watch.has_chattered) {
            return Ok(Detection::Chatter);
        }
        if let Some((guard, period)) = trigger(cycler, named, longest_period)? {
            let until = cycler.integrator.time + 30.0 * period;
            if cycler.integrator.advance(until, Some(guard), &mut |_| Ok(()))? {
                tracing::debug!(guard, period, "a trigger");
                cycler.keep_time(Section::Trigger(guard), period);
                cycler.integrator.pace = period;
                return Ok(Detection::Oscillation { section_guard });
            }
            cycler.integrator.forget_closings();
        }
        let integrator = &mut cycler.integrator;
        log.times.push(integrator.time);
        log.values.extend(signals.iter().map(|signal| signal.read(&integrator.present().unknowns)));
        if log.times.len() == look_after {
            if let Some(guard) = log.section_guard(&signals, named, longest_period) {
                integrator.set_section_guard(section_guard.replace(guard.clone()).is_some(), guard);
            }
            (log, look_after) = (Log::default(), (2 * look_after).min(LOOKS.1));
        }
    }
    if section_guard.is_some() {
        cycler.integrator.remove_section_guard();
    }
    Ok(Detection::Silence)
}

/// The guard that marks each cycle, with its period, once enough cycles have passed to tell.
/// It is one that closes least often, since a comparator may also answer to ringing, and a switch
/// if possible. One that closes erratically is given time to settle.
fn trigger(
    cycler: &Cycler,
    named: Option<ElementId>,
    longest_period: f64,
) -> Result<Option<(usize, f64)>, Fault> {
    let (Equations { guards, switches, .. }, watches) =
        (cycler.integrator.equations(), cycler.integrator.watches());
    let most = watches.iter().map(|watch| watch.closings).max().unwrap_or(0);
    if most < 2 {
        return Ok(None);
    }
    let is_switch = |guard: usize| switches.iter().any(|switch| switch.guard == guard);
    let candidates = (0..guards.len()).filter(|&guard| {
        let is_allowed = named.is_none_or(|named| guards[guard].element == named);
        is_allowed && watches[guard].closings >= 2 && watches[guard].period < longest_period
    });
    let is_erratic =
        |guard| !is_switch(guard) && watches[guard].regular_closings < REGULAR_CLOSINGS;
    let is_rejected = |guard| is_erratic(guard) && most >= ENOUGH_CLOSINGS[2];
    // A section guard was added late, so its count of closings says nothing.
    let longest = |counts: &dyn Fn(&usize) -> bool| {
        let periods = candidates.clone().filter(counts).map(|guard| watches[guard].mean_period());
        periods.fold(0.0, f64::max)
    };
    let regular = longest(&|&guard| watches[guard].regular_closings > 0);
    let usable = longest(&|&guard| !is_rejected(guard));
    let best = candidates.clone().min_by_key(|&guard| {
        let slowest = if is_switch(guard) { regular } else { usable };
        let is_frequent = REGULAR * watches[guard].mean_period() < slowest;
        (is_frequent, !is_switch(guard), is_rejected(guard), watches[guard].closings)
    });
    let enough = match best {
        Some(_) if guards.len() == 1 || named.is_some() => 2,
        Some(guard) if is_switch(guard) => ENOUGH_CLOSINGS[0],
        Some(guard) => ENOUGH_CLOSINGS[1 + usize::from(is_erratic(guard))],
        None if named.is_some() && most > 2000 => {
            let fault =
                Error::input("the part named as the trigger does not switch, though others do");
            return Err(fault.help("name the main switch, or name none").into());
        }
        None => return Ok(None),
    };
    Ok(best.filter(|_| most >= enough).map(|guard| (guard, watches[guard].period)))
}

/// Signals at the end of each recent step.
#[derive(Default)]
struct Log {
    times: Vec<f64>,
    values: Vec<f64>,
}

impl Log {
    /// A guard on the signal that swings fully, and least often.
    fn section_guard(
        &self,
        signals: &[Linear],
        named: Option<ElementId>,
        longest_period: f64,
    ) -> Option<Guard> {
        let candidate = |index: usize| {
            let values = || self.values.iter().skip(index).step_by(signals.len());
            let mut extent = Extent::at(*values().next_back()?);
            values().skip(self.times.len() / 2).for_each(|&value| extent.include(value));
            let levels = [0.5 + HYSTERESIS, 0.5 - HYSTERESIS]
                .map(|share| extent.low + share * extent.swing());
            let (mut is_on, mut rises) = (true, Vec::new());
            for (&value, &time) in values().zip(&self.times) {
                if !is_on && value > levels[0] {
                    rises.push(time);
                }
                is_on = value > levels[usize::from(is_on)];
            }
            let [.., first, second, third] = rises[..] else { return None };
            let (earlier, period) = (second - first, third - second);
            let is_regular =
                (period / earlier).ln().abs() < 0.5 && self.times.last()? - third < 2.0 * period;
            let is_full = extent.swing() > 0.3 * extent.peak() + 1e-3;
            (is_regular && is_full && period < longest_period).then_some((
                period,
                extent.swing(),
                index,
                levels,
                is_on,
            ))
        };
        let candidates: Vec<_> = (0..signals.len()).filter_map(candidate).collect();
        let longest = candidates.iter().fold(0.0, |most, candidate| candidate.0.max(most));
        let slowest = candidates.into_iter().filter(|candidate| candidate.0 > 0.8 * longest);
        let (_, _, index, levels, initially_on) = slowest.max_by(|a, b| a.1.total_cmp(&b.1))?;
        tracing::debug!(index, ?levels, "a section on a voltage");
        let signal = Program::from_linear(signals[index].clone());
        Some(Guard { signal, levels, initially_on, divides: false, element: named.unwrap_or(0) })
    }
}
