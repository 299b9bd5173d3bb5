//! The tables of a reliability report.

use crate::analysis::{CaseResult, UncertainMeasurement};
use crate::reliability::{ArrayState, TEMPERATURE_CHANGE};
use crate::report::views::population::seconds;
use crate::report::{Report, Table, Unit};

/// One row for each case.
pub(super) fn cases(cases: &[CaseResult], when: &str) -> Table {
    type Figure = fn(&CaseResult) -> Option<f64>;
    let for_people: [(&str, &str, Unit, Figure); 5] = [
        ("survival", "Survival", Unit::Percent, |it| Some(it.survival)),
        ("hazard_per_h", "Hazard", Unit::PerHour, |it| it.assessed.outcome.hazard),
        ("mttf_h", "MTTF", Unit::Life, |it| it.assessed.outcome.mean_life),
        ("b10_h", "B10", Unit::Life, |it| it.assessed.outcome.lives[1]),
        ("b50_h", "B50", Unit::Life, |it| it.assessed.outcome.lives[2]),
    ];
    let for_programs: [(&str, Figure); 17] = [
        ("b1_h", |it| it.b1_h),
        ("failure_probability", |it| Some(it.failure_probability)),
        ("mean_service_h", |it| Some(it.mean_service_h)),
        ("faded_probability", |it| it.faded_probability),
        ("faded_b10_h", |it| it.faded_b10_h),
        ("faded_b50_h", |it| it.faded_b50_h),
        ("abrupt_probability", |it| Some(it.abrupt_probability)),
        ("c10_h", |it| it.c10_h),
        ("c50_h", |it| it.c50_h),
        ("survival_if_independent", |it| it.survival_if_independent),
        ("survival_if_cooler", |it| Some(it.survival_if_cooler)),
        ("survival_if_hotter", |it| Some(it.survival_if_hotter)),
        ("samples", |it| it.samples.map(|samples| samples as f64)),
        ("survival_standard_error", |it| it.survival_standard_error),
        ("at_years", |it| it.at_years),
        ("mttf_years", |it| it.mttf_years),
        ("b10_years", |it| it.b10_years),
    ];
    let after_cause: [(&str, Figure); 7] = [
        ("survival_low", |it| it.survival_low),
        ("survival_high", |it| it.survival_high),
        ("b10_low_h", |it| it.b10_low_h),
        ("b10_high_h", |it| it.b10_high_h),
        ("wear_out_b10_h", |it| it.wear_out_b10_h),
        ("mtbf_h", |it| it.mtbf_h),
        ("fit", |it| it.fit),
    ];
    let data = |table: Table, (key, figure): (&str, Figure)| {
        table.text(key, key, cases.iter().map(figure)).data_only()
    };
    let mut table = Table::new("cases", format!("Cases at {when}")).text(
        "name",
        "Case",
        cases.iter().map(|it| &it.name),
    );
    for (key, label, unit, figure) in for_people {
        table = table.column(key, label, unit, cases.iter().map(figure));
        if unit == Unit::Percent {
            table = table.digits(4);
        }
    }
    table = for_programs.into_iter().fold(table.absent("not reached"), data);
    table = table.text("leading_cause", "Leading cause", cases.iter().map(|it| &it.leading_cause));
    after_cause.into_iter().fold(table, data)
}

fn uncertainties(rows: &[UncertainMeasurement], suffix: &str) -> Table {
    let of =
        |figure: fn(&UncertainMeasurement) -> Option<f64>| rows.iter().map(figure).map(seconds);
    Table::new(
        "uncertainties",
        format!("What makes B10 uncertain, and its band if that were exact{suffix}"),
    )
    .text("name", "Measurement", rows.iter().map(|it| &it.name))
    .column("share", "Share of the variance", Unit::Percent, rows.iter().map(|it| it.share))
    .column("b10_low_h", "", Unit::Life, of(|it| it.b10_low_h))
    .data_only()
    .column("b10_high_h", "", Unit::Life, of(|it| it.b10_high_h))
    .data_only()
    .column("b10_low_if_exact_h", "From", Unit::Life, of(|it| it.b10_low_if_exact_h))
    .column("b10_high_if_exact_h", "To", Unit::Life, of(|it| it.b10_high_if_exact_h))
    .first_rows(8)
}

/// The tables of one case that have any rows.
pub(super) fn details(report: &mut Report, case: &CaseResult, when: &str, suffix: &str) {
    let outcome = &case.assessed.outcome;
    let (causes, parts, phases) = (&case.causes, &outcome.parts, &outcome.phases);
    let causes_table = Table::new("causes", format!("What ends the life{suffix}"))
        .text("name", "Cause", causes.iter().map(|cause| &cause.name))
        .text("kind", "Kind", causes.iter().map(|cause| &cause.kind))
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
            causes.iter().map(|cause| cause.probability),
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

    let trial =
        format!("With every part at {}", Unit::Percent.show(case.assessed.model.trial_survival));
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
    let tables = [
        (causes_table, causes.len()),
        (uncertainties(&case.uncertainties, suffix), case.uncertainties.len()),
        (parts_table, parts.len()),
        (phases_table, phases.len()),
        (chains_table, states.len()),
        (array(&outcome.array_states, when, suffix), outcome.array_states.len()),
    ];
    tables.into_iter().filter(|(_, rows)| *rows > 0).for_each(|(table, _)| report.table(table));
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
pub(super) fn curves(cases: &[CaseResult]) -> Table {
    let moments = || cases.iter().flat_map(|case| &case.assessed.outcome.curve);
    let points = || cases.iter().flat_map(|case| &case.curve);
    Table::new("survival", "Survival over time")
        .text("case", "Case", cases.iter().flat_map(|case| case.curve.iter().map(|_| &case.name)))
        .column("time_h", "Time", Unit::Life, moments().map(|it| it.time))
        .column("survival", "Survival", Unit::Percent, moments().map(|it| it.survival))
        .column("hazard_per_h", "Hazard", Unit::PerHour, moments().map(|it| it.hazard))
        .column("faded_probability", "Faded", Unit::Percent, moments().map(|it| it.faded))
        .column(
            "abrupt_probability",
            "Failed abruptly",
            Unit::Percent,
            moments().map(|it| it.abrupt),
        )
        .column("survival_low", "95 % from", Unit::Percent, points().map(|it| it.survival_low))
        .column("survival_high", "to", Unit::Percent, points().map(|it| it.survival_high))
}
