//! Puts the results of the `circuit` command into the report.

use serde_json::{Map, Value, json};

use super::analysis::{Analysis, Job, Run};
use super::signals::unit_of_result;
use crate::circuit::PartStress;
use crate::report::{Cell, Report, Table, Unit};
use crate::spice::{Deck, Knob};
use crate::units::number::{counted, significant};

/// The parts and nodes that the terminal shows.
const SHOWN_ROWS: usize = 40;
/// The measurements, or parts of the load, that a sentence names.
const NAMED: usize = 3;
/// A power below this share of the largest is rounding, and is shown as zero.
const NOISE: f64 = 1e-12;

const SECONDS: Unit = Unit::Si("s");
const HERTZ: Unit = Unit::Si("Hz");
const WATTS: Unit = Unit::Si("W");

pub(super) fn fill(report: &mut Report, job: &Job<'_>, run: &Run) {
    report.headline(headline(job, run));
    report.json("measurements", measurements(job, run));
    if let Analysis::Steady { period, switching_frequency, line_frequency } = run.analysis {
        optional(report, "period_s", "Period", SECONDS, period);
        optional(
            report,
            "switching_frequency_hz",
            "Switching frequency",
            HERTZ,
            switching_frequency,
        );
        optional(report, "line_frequency_hz", "Line frequency", HERTZ, line_frequency);
    }
    fill_quality(report, job, run);
    if let Analysis::Transient { window: (from, to), .. } = run.analysis {
        report.fact(
            "Powers averaged",
            format!("from {} to {}", SECONDS.show(from), SECONDS.show(to)),
        );
        report.json("window_s", json!([from, to]));
    }
    if !job.cards.is_empty() {
        let shown = job.cards.iter().zip(&run.measured);
        let shown = shown
            .map(|(card, value)| value.map(|value| Cell::Quantity(value, unit_of_result(card))));
        let table = Table::new("measurements", "Measurements").text(
            "name",
            "Name",
            job.cards.iter().map(|card| card.name.as_str()),
        );
        report.table(table.text("value", "Value", shown).digits(5).absent("none"));
    }
    if !run.node_voltages.is_empty() {
        let (names, volts) = (&job.deck.netlist().nodes[1..], &run.node_voltages[1..]);
        report.json(
            "voltage_v",
            by_name(names.iter().map(String::as_str), volts.iter().map(|&volts| volts.into())),
        );
        let table = Table::new("nodes", "Operating point").text("node", "Node", names);
        let shown = volts.iter().map(|&volts| Cell::Quantity(volts, Unit::Si("V")));
        report.table(table.text("voltage_v", "Voltage", shown).digits(5).first_rows(SHOWN_ROWS));
    }
    fill_parts(report, job.deck, &run.parts);
    if let Some(work) = run.work {
        let counts = json!({
            "cycles": work.cycles,
            "steps": work.steps,
            "rejected_steps": work.rejected_steps,
            "newton_iterations": work.newton_iterations,
            "factorisations": work.factorisations,
        });
        report.json("work", counts);
    }
}

/// A key that JSON always has, and that people see only when it has a value.
fn optional(report: &mut Report, key: &str, label: &str, unit: Unit, value: Option<f64>) {
    match value {
        Some(value) => report.value(key, label, unit, value),
        None => report.json(key, Value::Null),
    }
}

fn by_name<'n>(
    names: impl Iterator<Item = &'n str>,
    values: impl Iterator<Item = Value>,
) -> Map<String, Value> {
    names.map(str::to_owned).zip(values).collect()
}

fn measurements(job: &Job<'_>, run: &Run) -> Map<String, Value> {
    by_name(
        job.cards.iter().map(|card| card.name.as_str()),
        run.measured.iter().map(|&value| value.into()),
    )
}

fn powers(deck: &Deck, parts: &[PartStress]) -> Map<String, Value> {
    let names = deck.netlist().elements.iter().map(|element| &*element.name);
    by_name(names, parts.iter().map(|part| part.power.into()))
}

fn headline(job: &Job<'_>, run: &Run) -> String {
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
        let input = run.flow.as_ref().map_or(0.0, |flow| flow.input);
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

fn fill_quality(report: &mut Report, job: &Job<'_>, run: &Run) {
    if let Some(flow) = &run.flow {
        let elements = &job.deck.netlist().elements;
        report.json(
            "load",
            flow.load.iter().map(|&element| &*elements[element].name).collect::<Value>(),
        );
        let mut names: Vec<_> =
            flow.load.iter().take(NAMED).map(|&element| job.deck.written_name(element)).collect();
        names
            .extend((flow.load.len() > NAMED).then(|| format!("{} more", flow.load.len() - NAMED)));
        report.value("input_power_w", "Input power", WATTS, flow.input);
        let output = (!names.is_empty()).then_some(flow.output);
        optional(report, "load_power_w", &format!("Power in {}", in_words(&names)), WATTS, output);
        optional(report, "efficiency", "Efficiency", Unit::Percent, flow.efficiency());
    }
    if !job.is_steady {
        return;
    }
    let (supply, flicker) = (run.supply, run.flicker);
    optional(
        report,
        "power_factor",
        "Power factor",
        Unit::Number,
        supply.and_then(|supply| supply.power_factor),
    );
    optional(
        report,
        "current_thd",
        "THD of the supply current",
        Unit::Percent,
        supply.and_then(|supply| supply.distortion),
    );
    optional(
        report,
        "flicker_percent",
        "Percent flicker",
        Unit::Plain("%"),
        flicker.map(|flicker| flicker.percent),
    );
    optional(
        report,
        "flicker_index",
        "Flicker index",
        Unit::Number,
        flicker.map(|flicker| flicker.index),
    );
    optional(
        report,
        "flicker_frequency_hz",
        "Flicker frequency",
        HERTZ,
        flicker.and_then(|flicker| flicker.frequency),
    );
    report.json("flicker_class", flicker.map(|flicker| flicker.class.label()));
    if let Some(flicker) = flicker {
        report.fact("IEEE 1789", flicker.class.label());
    }
}

fn fill_parts(report: &mut Report, deck: &Deck, parts: &[PartStress]) {
    report.json("power_w", powers(deck, parts));
    let elements = &deck.netlist().elements;
    let mut order: Vec<_> =
        (0..elements.len()).filter(|&index| elements[index].main_path().is_some()).collect();
    order.sort_by(|&a, &b| parts[b].power.abs().total_cmp(&parts[a].power.abs()));
    let noise = order.first().map_or(0.0, |&largest| NOISE * parts[largest].power.abs());
    let column = |unit: &'static str, read: fn(&PartStress) -> f64| {
        let values = order.iter().map(move |&index| read(&parts[index]));
        values.map(move |value| {
            Cell::Quantity(
                if unit == "W" && value.abs() < noise { 0.0 } else { value },
                Unit::Si(unit),
            )
        })
    };
    let table = Table::new("parts", "Parts, by the power they absorb or deliver")
        .text("name", "Part", order.iter().map(|&index| deck.written_name(index)))
        .text("power_w", "Power", column("W", |part| part.power))
        .text("mean_current_a", "Mean current", column("A", |part| part.mean_current))
        .text("rms_current_a", "RMS current", column("A", |part| part.rms_current))
        .text("mean_voltage_v", "Mean voltage", column("V", |part| part.mean_voltage))
        .data_only()
        .text("peak_voltage_v", "Peak voltage", column("V", |part| part.peak_voltage));
    report.json_table(table.first_rows(SHOWN_ROWS));
}

fn step_name(deck: &Deck, knob: Knob) -> &str {
    deck.sweeps().iter().find(|sweep| sweep.knob == knob).map_or("", |sweep| &sweep.name)
}

pub(super) fn describe_step(deck: &Deck, point: &[(Knob, f64)]) -> String {
    let each = point
        .iter()
        .map(|&(knob, value)| format!("{} = {}", step_name(deck, knob), significant(value, 6)));
    format!("with {}", in_words(&each.collect::<Vec<_>>()))
}

/// Adds the results of every `.step` to those of the first.
pub(super) fn fill_steps(
    report: &mut Report,
    job: &Job<'_>,
    points: &[Vec<(Knob, f64)>],
    runs: &[Run],
) {
    let deck = job.deck;
    let first = format!(
        "{}; the first is {}",
        counted(runs.len(), "step"),
        describe_step(deck, &points[0])
    );
    report.headline(format!("The netlist has {first}. {}", headline(job, &runs[0])));
    let step = |(point, run): (&Vec<(Knob, f64)>, &Run)| {
        let names = point.iter().map(|&(knob, _)| step_name(deck, knob));
        let mut step = json!({
            "values": by_name(names, point.iter().map(|&(_, value)| value.into())),
            "measurements": measurements(job, run),
            "power_w": powers(deck, &run.parts),
            "efficiency": run.flow.as_ref().and_then(|flow| flow.efficiency()),
        });
        if let Analysis::Steady { period, .. } = run.analysis {
            step["period_s"] = period.into();
        }
        if !run.node_voltages.is_empty() {
            let names = deck.netlist().nodes[1..].iter().map(String::as_str);
            step["voltage_v"] =
                by_name(names, run.node_voltages[1..].iter().map(|&volts| volts.into())).into();
        }
        step
    };
    report.json("steps", points.iter().zip(runs).map(step).collect::<Value>());
    let mut table = Table::new("steps", "Steps");
    for (index, &(knob, _)) in points[0].iter().enumerate() {
        let name = step_name(deck, knob);
        table = table.text(name, name, points.iter().map(|point| point[index].1));
    }
    for (index, card) in job.cards.iter().enumerate() {
        let values = runs.iter().map(|run| run.measured[index]);
        table = table.column(&card.name, &card.name, unit_of_result(card), values).digits(5);
    }
    let efficiencies = runs.iter().map(|run| run.flow.as_ref().and_then(|flow| flow.efficiency()));
    report.table(table.column("efficiency", "Efficiency", Unit::Percent, efficiencies));
}
