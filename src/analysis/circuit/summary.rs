//! A circuit's result in a sentence.

use super::job::{Analysis, Job, Run};
use super::signals::unit_of_result;
use crate::spice::{Deck, Knob};
use crate::units::display::Unit;
use crate::units::number::{counted, significant};

/// The measurements, or parts of the load, that a sentence names.
const NAMED: usize = 3;

const SECONDS: Unit = Unit::Si("s");
const WATTS: Unit = Unit::Si("W");

pub(super) fn of_runs(job: &Job<'_>, points: &[Vec<(Knob, f64)>], first: &Run) -> String {
    if points.len() == 1 {
        return of_run(job, first);
    }
    let (steps, step) = (counted(points.len(), "step"), of_step(job.deck, &points[0]));
    format!("The netlist has {steps}; the first is {step}. {}", of_run(job, first))
}

/// Such as `D1, D2, D3 and 5 more`.
pub(super) fn of_load(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = names.len().saturating_sub(NAMED);
    let more = (more > 0).then(|| format!("{more} more"));
    in_words(&names.take(NAMED).chain(more).collect::<Vec<_>>())
}

fn of_run(job: &Job<'_>, run: &Run) -> String {
    let analysis = match run.analysis {
        Analysis::OperatingPoint => "At the operating point".to_owned(),
        Analysis::Transient { stop, .. } => format!("In a transient of {}", SECONDS.show(stop)),
        Analysis::Steady { period: None, .. } => "In the steady state".to_owned(),
        Analysis::Steady { period: Some(period), .. } => {
            format!("In the steady state, which repeats every {},", SECONDS.show(period))
        }
    };
    let measured = job.cards.iter().zip(&run.measured).take(NAMED);
    let measured = measured.filter_map(|(card, value)| {
        Some(format!("{} is {}", card.name, unit_of_result(card).show((*value)?)))
    });
    let mut clauses: Vec<_> = measured.collect();
    if clauses.is_empty() {
        let input = run.account.input;
        clauses.push(format!("the sources deliver {}", WATTS.show(input)));
    }
    format!("{analysis} {}.", in_words(&clauses))
}

fn in_words(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

pub(super) fn step_name(deck: &Deck, knob: Knob) -> &str {
    deck.sweeps().iter().find(|sweep| sweep.knob == knob).map_or("", |sweep| &sweep.name)
}

pub(super) fn of_step(deck: &Deck, point: &[(Knob, f64)]) -> String {
    let each = point
        .iter()
        .map(|&(knob, value)| format!("{} = {}", step_name(deck, knob), significant(value, 6)));
    format!("with {}", in_words(&each.collect::<Vec<_>>()))
}
