//! `[transient]`: how long to follow a model, and the loads that change meanwhile.

use super::keys::{all, place};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value};
use crate::spice::netlist::Waveform;
use crate::study::keys::{exactly_one, positive};
use crate::thermal::Network;
use crate::thermal::schedule::{Load, Schedule, Start};
use crate::units::Dimension;

pub(super) const START: Shape = Shape::Choice(&["ambient", "steady"]);

pub(super) const TRANSIENT: Shape = Shape::Table(&[
    positive("duration", Dimension::SHORT_TIME, "How long to follow the temperatures."),
    Key::new("start", START, "From the ambient, or from the steady state of the nodes' own heat.")
        .or("ambient"),
    Key::new("loads", Shape::List(&LOAD), "Heat and fixed temperatures that change.").or("[]"),
]);

const TIME: Shape = Shape::Quantity(Dimension::SHORT_TIME, Range::NON_NEGATIVE);
const HEAT: Shape = Shape::Tuple(&[TIME, Shape::Quantity(Dimension::POWER, Range::ANY)]);
const TEMPERATURE: Shape =
    Shape::Tuple(&[TIME, Shape::Quantity(Dimension::TEMPERATURE, Range::POSITIVE)]);

const LOAD: Shape = Shape::Table(&[
    Key::new("node", Shape::Text, "A node, region or surface."),
    Key::new("heat", Shape::List(&HEAT), "Pairs of time and heat, from time zero.").optional(),
    Key::new(
        "temperature",
        Shape::List(&TEMPERATURE),
        "Pairs of time and temperature, for a fixed node.",
    )
    .optional(),
    Key::new(
        "between_points",
        Shape::Choice(&["hold", "ramp"]),
        "How one value leads to the next.",
    )
    .or("hold"),
    positive("period", Dimension::SHORT_TIME, "Repeats the points with this period.").optional(),
]);

pub(super) fn start(choice: &Value) -> Start {
    if choice.text() == "steady" { Start::Steady } else { Start::Ambient }
}

pub(super) fn read(table: &Value, network: &Network) -> Result<Schedule> {
    let items = table["loads"].items();
    let loads = all(items.iter().map(|item| load(item, network)))?;
    let is_repeat =
        |&index: &usize| loads[..index].iter().any(|load| load.place == loads[index].place);
    if let Some(index) = (0..loads.len()).find(is_repeat) {
        return Err(items[index]["node"]
            .error("this node has a load already")
            .help("join the two"));
    }
    Ok(Schedule {
        start: start(&table["start"]),
        loads,
        ..Schedule::constant(table["duration"].number())
    })
}

fn load(item: &Value, network: &Network) -> Result<Load> {
    let place = place(network, &item["node"])?;
    let (kind, list) = exactly_one(item, &["heat", "temperature"])?;
    if network.is_fixed(place) != (kind == "temperature") {
        return Err(list
            .error(format!("`{}` cannot be given a {kind} over time", item["node"].text()))
            .help("a node that has a `temperature` in the model takes temperatures; any other takes heat"));
    }
    let mut points: Vec<(f64, f64)> = Vec::new();
    let holds = item["between_points"].text() == "hold";
    let add = |points: &mut Vec<(f64, f64)>, time: f64, value: f64| {
        let held = points.last().filter(|_| holds).map(|last| (time, last.1));
        points.extend(held.into_iter().chain([(time, value)]));
    };
    for pair in list.items() {
        let [time, value] = [0, 1].map(|index| pair.items()[index].number());
        if points.last().map_or(time != 0.0, |last| time <= last.0) {
            return Err(pair
                .error("the times must start at zero and rise")
                .help("put the pairs in order"));
        }
        add(&mut points, time, value);
    }
    let (Some(&(_, first)), Some(&(end, _))) = (points.first(), points.last()) else {
        return Err(list
            .error("this list is empty")
            .help("write pairs, as in [[\"0 s\", \"5 W\"]]"));
    };
    match item.get("period") {
        Some(period) if period.number() < end => {
            return Err(period.error("the period ends before the last point").help("lengthen it"));
        }
        Some(period) if period.number() > end => add(&mut points, period.number(), first),
        _ => {}
    }
    let repeat_from = item.get("period").map(|_| 0.0);
    let waveform = Waveform::PiecewiseLinear { points: points.into(), repeat_from };
    Ok(Load { place, base: 0.0, terms: vec![(1.0, waveform)] })
}
