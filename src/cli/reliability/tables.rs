//! The tables of a reliability report.

use super::Assessed;
use crate::reliability::{ArrayState, Outcome, TEMPERATURE_CHANGE};
use crate::report::{Table, Unit};

const NOT_REACHED: &str = "not reached";

/// The standard error of a survival that comes from drawing lamps.
pub(super) fn sampling_error(outcome: &Outcome) -> Option<f64> {
    // Even when every lamp drawn has the same fate, the next might not.
    let error =
        |lamps: f64| (outcome.survival * (1.0 - outcome.survival) / lamps).sqrt().max(1.0 / lamps);
    outcome.samples.map(|samples| error(samples as f64))
}

/// One row for each case.
pub(super) fn cases(assessed: &[Assessed], at: f64) -> Table {
    type Figure = fn(&Outcome) -> Option<f64>;
    let for_people: [(&str, &str, Unit, Figure); 5] = [
        ("survival", "Survival", Unit::Percent, |o| Some(o.survival)),
        ("hazard_per_h", "Hazard", Unit::PerHour, |o| o.hazard),
        ("mttf_h", "MTTF", Unit::Life, |o| o.mean_life),
        ("b10_h", "10 % failed", Unit::Life, |o| o.lives[1]),
        ("b50_h", "50 % failed", Unit::Life, |o| o.lives[2]),
    ];
    let for_programs: [(&str, Unit, Figure); 14] = [
        ("b1_h", Unit::Life, |o| o.lives[0]),
        ("failure_probability", Unit::Percent, |o| Some(1.0 - o.survival)),
        ("mean_service_h", Unit::Life, |o| Some(o.mean_service)),
        ("faded_probability", Unit::Percent, |o| o.faded),
        ("faded_b10_h", Unit::Life, |o| o.faded_lives[0]),
        ("faded_b50_h", Unit::Life, |o| o.faded_lives[1]),
        ("abrupt_probability", Unit::Percent, |o| Some(o.abrupt)),
        ("c10_h", Unit::Life, |o| o.abrupt_lives[0]),
        ("c50_h", Unit::Life, |o| o.abrupt_lives[1]),
        ("survival_if_independent", Unit::Percent, |o| o.independent),
        ("survival_if_cooler", Unit::Percent, |o| Some(o.by_temperature[0])),
        ("survival_if_hotter", Unit::Percent, |o| Some(o.by_temperature[1])),
        ("samples", Unit::Count, |o| o.samples.map(|samples| samples as f64)),
        ("survival_standard_error", Unit::Percent, sampling_error),
    ];
    let outcomes = || assessed.iter().map(|each| &each.outcome);
    let mut table = Table::new("cases", format!("Cases at {}", Unit::Life.show(at))).text(
        "name",
        "Case",
        assessed.iter().map(|each| &each.case.name),
    );
    for (key, label, unit, figure) in for_people {
        table = table.column(key, label, unit, outcomes().map(figure));
        if unit == Unit::Percent {
            table = table.digits(4);
        }
    }
    table = table.absent(NOT_REACHED);
    for (key, unit, figure) in for_programs {
        table = table.column(key, key, unit, outcomes().map(figure)).data_only();
    }
    let ages = |outcome: &Outcome| [Some(at), outcome.mean_life, outcome.lives[1]];
    for (index, key) in ["at_years", "mttf_years", "b10_years"].into_iter().enumerate() {
        let years = assessed.iter().map(|each| each.calendar(ages(&each.outcome)[index]?));
        table = table.column(key, key, Unit::Years, years).data_only();
    }
    let leading = outcomes().map(|outcome| outcome.causes.first().map(|cause| &cause.name));
    table.text("leading_cause", "Leading cause", leading)
}

/// The tables of one case, each with its key in JSON and its number of rows.
pub(super) fn details(each: &Assessed, at: f64, suffix: &str) -> [(&'static str, Table, usize); 5] {
    let (outcome, when) = (&each.outcome, Unit::Life.show(at));
    let (causes, parts, phases) = (&outcome.causes, &outcome.parts, &outcome.phases);
    let causes_table = Table::new("causes", format!("What ends the life{suffix}"))
        .text("name", "Cause", causes.iter().map(|cause| &cause.name))
        .text("kind", "Kind", causes.iter().map(|cause| cause.kind))
        .data_only()
        .column(
            "share",
            "Share of all failures",
            Unit::Percent,
            causes.iter().map(|cause| cause.share),
        )
        .column(
            "probability",
            &format!("Lamps lost by {when}"),
            Unit::Percent,
            causes.iter().map(|cause| cause.failed),
        )
        .first_rows(12);

    let has_structure = !phases.is_empty();
    let if_structure = |table: Table| if has_structure { table } else { table.data_only() };
    let mut table = Table::new("parts", format!("Parts at {when}, weakest first{suffix}"))
        .text("name", "Part", parts.iter().map(|part| &part.name))
        .column(
            "temperature_k",
            "When new",
            Unit::Temperature,
            parts.iter().map(|part| part.temperature),
        );
    table = if_structure(table.column(
        "duty",
        "Conducts",
        Unit::Percent,
        parts.iter().map(|part| part.duty),
    ))
    .column("survival", "Survival", Unit::Percent, parts.iter().map(|part| part.survival))
    .column("share", "Share", Unit::Percent, parts.iter().map(|part| part.share))
    .data_only();
    let birnbaum = parts.iter().map(|part| part.birnbaum);
    table = if_structure(
        table.column("birnbaum_importance", "Birnbaum", Unit::Number, birnbaum).digits(3),
    );
    let structural = parts.iter().map(|part| part.structural);
    table = if_structure(
        table.column("structural_importance", "Structural", Unit::Number, structural).digits(3),
    );
    let cooler = format!("Lamp if {TEMPERATURE_CHANGE} K cooler");
    let parts_table = table
        .column(
            "lamp_survival_if_life_doubled",
            "Lamp if life ×2",
            Unit::Percent,
            parts.iter().map(|part| part.if_doubled),
        )
        .column(
            "lamp_survival_if_cooler",
            &cooler,
            Unit::Percent,
            parts.iter().map(|part| part.if_cooler),
        )
        .first_rows(15);

    let trial = format!("With every part at {}", Unit::Percent.show(each.model.trial_survival));
    let phases_table = Table::new("phases", format!("Phases at {when}{suffix}"))
        .text("name", "Phase", phases.iter().map(|phase| &phase.name))
        .column("survival", "Survival", Unit::Percent, phases.iter().map(|phase| phase.survival))
        .column(
            "mean_performance",
            "Mean performance",
            Unit::Number,
            phases.iter().map(|phase| phase.mean_performance),
        )
        .data_only()
        .column("trial_survival", &trial, Unit::Number, phases.iter().map(|phase| phase.trial))
        .digits(6);

    let states = &outcome.chain_states;
    let chains_table =
        Table::new("chain_states", format!("States of the chains at {when}{suffix}"))
            .text("chain", "Chain", states.iter().map(|state| &state.0))
            .text("state", "State", states.iter().map(|state| &state.1))
            .column("probability", "Probability", Unit::Number, states.iter().map(|state| state.2))
            .first_rows(30);
    [
        ("causes", causes_table, causes.len()),
        ("parts", parts_table, parts.len()),
        ("phases", phases_table, phases.len()),
        ("chain_states", chains_table, states.len()),
        ("array_states", array(&outcome.array_states, &when, suffix), outcome.array_states.len()),
    ]
}

fn array(states: &[ArrayState], when: &str, suffix: &str) -> Table {
    let each = || states.iter();
    let table = Table::new("array_states", format!("States of the LED array{suffix}"))
        .column(
            "open_strings",
            "Open strings",
            Unit::Count,
            each().map(|state| state.open_strings as f64),
        )
        .column(
            "shorted_leds",
            "Shorted LEDs",
            Unit::Count,
            each().map(|state| state.shorted_leds as f64),
        );
    let table = if each().any(|state| state.shorted_leds > 0) { table } else { table.data_only() };
    table
        .column(
            "led_current_a",
            "Current",
            Unit::Si("A"),
            each().map(|state| state.hardest.map(|led| led.0)),
        )
        .column(
            "junction_k",
            "Junction",
            Unit::Temperature,
            each().map(|state| state.hardest.map(|led| led.1)),
        )
        .column("relative_light", "Light", Unit::Percent, each().map(|state| state.light))
        .column("hazard_per_h", "Next failure", Unit::PerHour, each().map(|state| state.hazard))
        .absent("failed")
        .column(
            "probability",
            &format!("At {when}"),
            Unit::Percent,
            each().map(|state| state.probability),
        )
        .spaced_rows(12)
}

/// Every case's curve, one after another.
pub(super) fn curves(assessed: &[Assessed], names_cases: bool) -> Table {
    let rows = || {
        assessed.iter().flat_map(|each| each.outcome.curve.iter().map(move |moment| (each, moment)))
    };
    let table = Table::new("survival", "Survival over time");
    let table = if names_cases {
        table.text("case", "Case", rows().map(|row| &row.0.case.name))
    } else {
        table
    };
    table
        .column("time_h", "Time", Unit::Life, rows().map(|row| row.1.time))
        .column("survival", "Survival", Unit::Percent, rows().map(|row| row.1.survival))
        .column("hazard_per_h", "Hazard", Unit::PerHour, rows().map(|row| row.1.hazard))
        .column("faded_probability", "Faded", Unit::Percent, rows().map(|row| row.1.faded))
        .column(
            "abrupt_probability",
            "Failed abruptly",
            Unit::Percent,
            rows().map(|row| row.1.abrupt),
        )
}
