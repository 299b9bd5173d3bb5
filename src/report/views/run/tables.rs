//! A life in tables.

use crate::analysis::run::{Case, words};
use crate::analysis::{self, Derating, Life, PartState, Verification};
use crate::cosim::{Effect, Mechanism, Outcome, Rated, Step};
use crate::report::{Cell, Table, Unit};
use crate::study::COUPLED;

pub(super) const LUMENS: Unit = Unit::Plain("lm");
pub(super) const AMPERES: Unit = Unit::Si("A");
pub(super) const WATTS: Unit = Unit::Si("W");

type Reading = fn(&analysis::Step) -> f64;

fn shown_if(table: Table, is_shown: bool) -> Table {
    if is_shown { table } else { table.data_only() }
}

pub(super) fn steps(case: &Case, life: &Life, name: &str, title: &str) -> Table {
    let (outcome, lamp) = (&case.outcome, &case.outcome.lamp);
    let ages: Vec<f64> = outcome.life.rows().iter().map(|step| step.time).collect();
    let of = |read: Reading| life.steps.iter().map(read);
    let mut table = Table::new(name, title).column("time_h", "Age", Unit::Life, &ages);
    if lamp.mission.is_some() {
        let calendar = ages.iter().map(|&age| lamp.calendar(age));
        table = table.column("calendar_years", "Calendar", Unit::Years, calendar);
    }
    let table = table
        .column("flux_lm", "Light", LUMENS, of(|it| it.flux_lm))
        .column("lumen_maintenance", "Maintenance", Unit::Percent, of(|it| it.lumen_maintenance))
        .column("led_current_a", "LED current", AMPERES, of(|it| it.led_current_a))
        .column("junction_k", "Junction", Unit::Temperature, of(|it| it.junction_k))
        .column("driver_k", "Driver", Unit::Temperature, of(|it| it.driver_k))
        .column("efficiency", "Efficiency", Unit::Percent, of(|it| it.efficiency))
        .column("colour_shift", "Δu′v′", Unit::Number, of(|it| it.colour_shift))
        .digits(2);
    let mut table = shown_if(table, lamp.mechanisms.iter().any(Mechanism::shifts_colour));
    if outcome.life.new.point.electrical.quality.is_some() {
        table = with_quality(table, outcome, &life.steps);
    }
    if !lamp.optics.is_empty() {
        let kept = life.steps.iter().map(|it| it.optics_maintenance);
        table = table.column("optics_maintenance", "", Unit::Percent, kept).data_only();
    }
    let powers: [(&str, Reading); 5] = [
        ("input_power_w", |it| it.input_power_w),
        ("led_power_w", |it| it.led_power_w),
        ("driver_loss_w", |it| it.driver_loss_w),
        ("radiant_power_w", |it| it.radiant_power_w),
        ("heat_out_w", |it| it.heat_out_w),
    ];
    for (key, read) in powers {
        table = table.column(key, "", WATTS, of(read)).data_only();
    }
    table
        .column("iterations", "", Unit::Count, life.steps.iter().map(|it| it.iterations))
        .data_only()
        .column("residual_k", "", Unit::Plain("K"), of(|it| it.residual_k))
        .data_only()
}

/// Adds what only a netlist has. People see the columns that say something of this lamp.
fn with_quality(table: Table, outcome: &Outcome, steps: &[analysis::Step]) -> Table {
    let of = |read: fn(&analysis::Step) -> Option<f64>| steps.iter().map(read);
    let switching = || of(|it| it.switching_frequency_hz);
    let [first, last] = [switching().next(), switching().next_back()].map(Option::flatten);
    let varies = first.zip(last).is_some_and(|(first, last)| (last / first - 1.0).abs() > 1e-4);
    let table = table.column("switching_frequency_hz", "Switching", Unit::Si("Hz"), switching());
    let table = shown_if(table, varies)
        .column("flicker_percent", "Flicker", Unit::Plain("%"), of(|it| it.flicker_percent))
        .digits(3);
    let table = shown_if(table, is_line_fed(outcome) || outcome.lamp.limits.flicker.is_some())
        .column("flicker_index", "", Unit::Number, of(|it| it.flicker_index))
        .data_only()
        .text("flicker_class", "", steps.iter().map(|it| it.flicker_class))
        .data_only()
        .column("svm", "SVM", Unit::Number, of(|it| it.svm))
        .digits(2);
    let table = shown_if(table, outcome.lamp.limits.svm.is_some())
        .column("pst_lm", "PstLM", Unit::Number, of(|it| it.pst_lm))
        .digits(2);
    let table = shown_if(table, outcome.lamp.limits.pst_lm.is_some())
        .column("class_c_usage", "", Unit::Percent, of(|it| it.class_c_usage))
        .data_only()
        .column("power_factor", "PF", Unit::Number, of(|it| it.power_factor))
        .digits(3);
    let alternates = steps.iter().any(|it| it.power_factor.is_some());
    let table = shown_if(table, alternates).column(
        "current_thd",
        "THD",
        Unit::Percent,
        of(|it| it.current_thd),
    );
    shown_if(table, alternates)
}

/// Whether a slow source, such as the mains, drives the lamp.
pub(super) fn is_line_fed(outcome: &Outcome) -> bool {
    outcome.life.new.point.electrical.quality.as_ref().is_some_and(|it| it.has_slow_source)
}

pub(super) fn parts(outcome: &Outcome, parts: &[PartState]) -> Table {
    let of = |read: fn(&PartState) -> f64| parts.iter().map(read);
    Table::new("parts", format!("Parts, new and at {}", Unit::Life.show(outcome.aged().time)))
        .text("name", "Part", parts.iter().map(|it| &it.name))
        .text("node", "Node", parts.iter().map(|it| &it.node))
        .column("power_w", "Power", WATTS, of(|it| it.power_w))
        .column("aged_power_w", "Aged", WATTS, of(|it| it.aged_power_w))
        .column("temperature_k", "Temperature", Unit::Temperature, of(|it| it.temperature_k))
        .column("aged_temperature_k", "Aged", Unit::Temperature, of(|it| it.aged_temperature_k))
        .column("rms_current_a", "RMS current", AMPERES, of(|it| it.rms_current_a))
        .column("peak_voltage_v", "Peak", Unit::Si("V"), of(|it| it.peak_voltage_v))
}

pub(super) fn derating(outcome: &Outcome, rows: &[Derating]) -> Table {
    let of = |read: fn(&Derating) -> f64| {
        rows.iter().map(move |row| {
            let unit = match row.rated {
                Rated::Temperature => Unit::Temperature,
                other => Unit::Si(other.dimension().si_unit),
            };
            Cell::Quantity(read(row), unit)
        })
    };
    Table::new("derating", format!("Derating, new and at {}", Unit::Life.show(outcome.aged().time)))
        .text("part", "Part", rows.iter().map(|it| &it.part))
        .text("quantity", "Quantity", rows.iter().map(|it| it.rated.label()))
        .text("unit", "", rows.iter().map(|it| &it.unit))
        .data_only()
        .text("rating", "Rating", of(|it| it.rating))
        .text("new", "New", of(|it| it.new))
        .text("aged", "Aged", of(|it| it.aged))
        .column("usage", "Used, new", Unit::Percent, rows.iter().map(|it| it.usage))
        .column("aged_usage", "Used, aged", Unit::Percent, rows.iter().map(|it| it.aged_usage))
}

pub(super) fn verification(verification: &Verification) -> Table {
    let (each, accuracy) = (|| verification.differences(), verification.accuracy);
    let title = format!("Second opinion, to within {}", Unit::Percent.show_to(accuracy, 1));
    Table::new("verification", title)
        .text("name", "Difference in", each().map(|(what, _)| what))
        .column("difference", "Second over first", Unit::Percent, each().map(|(_, it)| it))
        .digits(2)
        .text("met", "Within", each().map(|(_, it)| it.abs() <= accuracy))
}

/// What each mechanism has done by the end of life.
pub(super) fn ageing(outcome: &Outcome) -> Table {
    let (lamp, aged) = (&outcome.lamp, outcome.aged());
    let mut rows: Vec<(usize, &Mechanism)> = lamp.mechanisms.iter().enumerate().collect();
    rows.retain(|(_, mechanism)| mechanism.active);
    let heat =
        |mechanism: &Mechanism, step: &Step| lamp.stress(mechanism.site, &step.point).temperature;
    let change = |&(index, mechanism): &(usize, &Mechanism)| {
        let state = aged.state.ageing[index];
        match &mechanism.effect {
            Effect::Fade | Effect::Yellow => Some((-state).exp_m1()),
            Effect::ColourShift => None,
            Effect::Drift { changes, .. } => {
                changes.first().map(|(_, law)| law.factor(state) - 1.0)
            }
        }
    };
    let part = |mechanism: &Mechanism| match mechanism.site {
        site if site.part == 0 && site.emitter.is_none() && site.node.is_some() => None,
        site => Some(lamp.parts[site.part].name.to_string()),
    };
    let each = || rows.iter().map(|(_, mechanism)| *mechanism);
    Table::new("ageing", format!("Ageing by {}", Unit::Life.show(aged.time)))
        .text("name", "Mechanism", each().map(|mechanism| &*mechanism.name))
        .text("part", "Part", each().map(part))
        .column(
            "temperature_k",
            "Temperature",
            Unit::Temperature,
            each().map(|m| heat(m, &outcome.life.new)),
        )
        .column("aged_temperature_k", "Aged", Unit::Temperature, each().map(|m| heat(m, aged)))
        .column("change", "Change", Unit::Percent, rows.iter().map(change))
}

pub(super) fn scenarios(cases: &[Case], lives: &[Life]) -> Table {
    let has_both = cases.iter().any(|case| case.name() == COUPLED);
    let apart = |table: Table, key, read: fn(&Life) -> Option<f64>| {
        shown_if(table.column(key, "Against both", Unit::Percent, lives.iter().map(read)), has_both)
    };
    let limit =
        |case: &Case| case.outcome.life.end().map(|end| words::limit(&case.outcome, end.cause));
    let new = || cases.iter().map(|case| &case.outcome.life.new.point);
    let is_cut_short =
        |it: &Case| it.outcome.life.stopped.is_some() && it.outcome.life.l70.is_none();
    let table = Table::new("scenarios", "Scenarios")
        .text("name", "Scenario", cases.iter().map(Case::name))
        .column("l70_h", "L70", Unit::Life, cases.iter().map(|case| case.outcome.life.l70))
        .absent(if cases.iter().any(is_cut_short) { "not known" } else { "not reached" });
    let table = apart(table, "l70_difference", |life| life.l70_difference)
        .column("life_h", "Life", Unit::Life, cases.iter().map(Case::life))
        .absent("not reached");
    let table = apart(table, "life_difference", |life| life.life_difference)
        .text("limit", "Ended by", cases.iter().map(limit))
        .column("flux_lm", "Light, new", LUMENS, new().map(|point| point.flux))
        .column("junction_k", "Junction, new", Unit::Temperature, new().map(|it| it.junction));
    if cases.iter().all(|case| case.outcome.lamp.mission.is_none()) {
        return table;
    }
    let years = cases.iter().map(|case| case.outcome.lamp.calendar(case.life()?));
    table.column("life_years", "Calendar", Unit::Years, years)
}

pub(super) fn lost_light(cases: &[Case]) -> Table {
    let lost = || cases.iter().map(|case| case.outcome.lost_light);
    // Finer digits are the circuit solver's noise.
    let rounded = |share: f64| (1e3 * share).round() / 1e3;
    let table = Table::new("lost_light", "Where the light goes, as shares of the first flux")
        .text("name", "Scenario", cases.iter().map(Case::name))
        .column("time_h", "By", Unit::Life, cases.iter().map(|case| case.outcome.faded().time))
        .column(
            "led_decay_share",
            "LED decay",
            Unit::Percent,
            lost().map(|lost| rounded(lost.led_decay)),
        )
        .column("current_share", "Current", Unit::Percent, lost().map(|lost| rounded(lost.current)))
        .column(
            "temperature_share",
            "Temperature",
            Unit::Percent,
            lost().map(|lost| rounded(lost.temperature)),
        )
        .column("optics_share", "Optics", Unit::Percent, lost().map(|lost| rounded(lost.optics)));
    shown_if(table, cases.iter().any(|case| !case.outcome.lamp.optics.is_empty()))
}

/// The CSV file of a scenario's steps. Its number keeps apart names that differ only in signs.
pub(super) fn file_name(number: usize, scenario: &str) -> String {
    let safe = scenario.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("steps_{number}_{}", safe.collect::<String>())
}
