//! A life in tables.

use super::{Case, words};
use crate::cosim::{Effect, Mechanism, Outcome, Point, Step};
use crate::report::{Table, Unit};

pub(super) const LUMENS: Unit = Unit::Plain("lm");
pub(super) const AMPERES: Unit = Unit::Si("A");
pub(super) const WATTS: Unit = Unit::Si("W");

type Reading = fn(&Point) -> f64;

pub(super) fn steps(outcome: &Outcome, name: &str, title: &str) -> Table {
    let rows = outcome.life.rows();
    let of = |read: Reading| rows.iter().map(move |step| read(&step.point));
    let table = Table::new(name, title).column(
        "time_h",
        "Age",
        Unit::Life,
        rows.iter().map(|step| step.time),
    );
    let table = super::mission::with_calendar(table, &outcome.lamp, &rows)
        .column("flux_lm", "Light", LUMENS, of(|point| point.flux))
        .column(
            "lumen_maintenance",
            "Kept",
            Unit::Percent,
            rows.iter().map(|step| step.maintenance),
        )
        .column("led_current_a", "LED current", AMPERES, of(|point| point.led_current))
        .column("junction_k", "Junction", Unit::Temperature, of(|point| point.junction))
        .column("driver_k", "Driver", Unit::Temperature, of(|point| point.driver))
        .column("efficiency", "Efficiency", Unit::Percent, of(Point::efficiency))
        .column("colour_shift", "Δu′v′", Unit::Number, of(Point::colour_shift))
        .digits(2);
    let shifts = outcome.lamp.mechanisms.iter().any(Mechanism::shifts_colour);
    let mut table = if shifts { table } else { table.data_only() };
    if rows[0].point.electrical.waveforms.is_some() {
        table = with_quality(table, outcome, &rows);
    }
    let powers: [(&str, Reading); 5] = [
        ("input_power_w", |point| point.electrical.input_power),
        ("led_power_w", |point| point.led_power),
        ("driver_loss_w", Point::driver_loss),
        ("radiant_power_w", |point| point.radiant_power),
        ("heat_out_w", |point| point.heat_out),
    ];
    for (key, read) in powers {
        table = table.column(key, "", WATTS, of(read)).data_only();
    }
    table
        .column("iterations", "", Unit::Count, rows.iter().map(|step| step.point.iterations))
        .data_only()
        .column("residual_k", "", Unit::Plain("K"), of(|point| point.residual))
        .data_only()
}

/// Adds what only a netlist has. People see the columns that say something of this lamp.
fn with_quality(table: Table, outcome: &Outcome, rows: &[&Step]) -> Table {
    let lamp = &outcome.lamp;
    let flicker: Vec<_> = rows.iter().map(|step| lamp.flicker(&step.state, &step.point)).collect();
    let supply: Vec<_> = rows.iter().map(|step| lamp.supply_quality(&step.point)).collect();
    let (flicker, supply) =
        (|| flicker.iter().map(Option::as_ref), || supply.iter().map(Option::as_ref));
    let switching =
        || rows.iter().map(|step| step.point.electrical.waveforms.as_ref()?.switching_frequency);
    let shown_if = |table: Table, is_shown: bool| if is_shown { table } else { table.data_only() };
    let [first, last] = [switching().next(), switching().next_back()].map(Option::flatten);
    let varies = first.zip(last).is_some_and(|(first, last)| (last / first - 1.0).abs() > 1e-4);
    let table = table.column("switching_frequency_hz", "Switching", Unit::Si("Hz"), switching());
    let table = shown_if(table, varies)
        .column("flicker_percent", "Flicker", Unit::Plain("%"), flicker().map(|f| Some(f?.percent)))
        .digits(3);
    let table = shown_if(table, is_line_fed(outcome) || lamp.limits.flicker.is_some())
        .column("flicker_index", "", Unit::Number, flicker().map(|flicker| Some(flicker?.index)))
        .data_only()
        .text("flicker_class", "", flicker().map(|flicker| Some(flicker?.class.label())))
        .data_only()
        .column("power_factor", "PF", Unit::Number, supply().map(|supply| supply?.power_factor))
        .digits(3);
    let table = shown_if(table, is_line_fed(outcome)).column(
        "current_thd",
        "THD",
        Unit::Percent,
        supply().map(|supply| supply?.distortion),
    );
    shown_if(table, is_line_fed(outcome))
}

/// Whether a slow source, such as the mains, drives the lamp.
pub(super) fn is_line_fed(outcome: &Outcome) -> bool {
    let waveforms = outcome.life.new.point.electrical.waveforms.as_ref();
    waveforms.is_some_and(|steady| steady.line_frequency.is_some())
}

/// Each part that takes power, largest first, when new and at the end of life.
pub(super) fn parts(outcome: &Outcome) -> Table {
    let (lamp, new, aged) = (&outcome.lamp, &outcome.life.new.point, &outcome.aged().point);
    let power = |point: &Point, part: usize| point.electrical.parts[part].power;
    let mut order: Vec<usize> = (0..lamp.parts.len()).collect();
    order.retain(|&part| power(new, part) > 1e-6 * new.electrical.input_power);
    order.sort_by(|&a, &b| power(new, b).total_cmp(&power(new, a)));
    let parts = || order.iter().map(|&part| &lamp.parts[part]);
    let stresses = || order.iter().map(|&part| &new.electrical.parts[part]);
    let heat =
        |point: &Point| order.iter().map(|&part| point.part_temperatures[part]).collect::<Vec<_>>();
    Table::new("parts", format!("Parts, new and at {}", Unit::Life.show(outcome.aged().time)))
        .text("name", "Part", parts().map(|part| &*part.name))
        .text("node", "Node", parts().map(|part| &*lamp.nodes[part.node].name))
        .column("power_w", "Power", WATTS, stresses().map(|stress| stress.power))
        .column("aged_power_w", "Aged", WATTS, order.iter().map(|&part| power(aged, part)))
        .column("temperature_k", "Temperature", Unit::Temperature, heat(new))
        .column("aged_temperature_k", "Aged", Unit::Temperature, heat(aged))
        .column(
            "rms_current_a",
            "RMS current",
            AMPERES,
            stresses().map(|stress| stress.rms_current),
        )
        .column(
            "peak_voltage_v",
            "Peak",
            Unit::Si("V"),
            stresses().map(|stress| stress.peak_voltage),
        )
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
            Effect::Fade => Some((-state).exp_m1()),
            Effect::ColourShift => None,
            Effect::Drift { changes, .. } => {
                changes.first().map(|(_, law)| law.factor(state) - 1.0)
            }
        }
    };
    let part = |mechanism: &Mechanism| match mechanism.site {
        site if site.emitter.is_none() && site.node.is_some() => None,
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

/// How much longer a scenario's L70 and its life are than the coupled ones, as fractions.
pub(super) fn differences(case: &Case, coupled: &Case) -> [Option<f64>; 2] {
    [(case.outcome.life.l70, coupled.outcome.life.l70), (case.life(), coupled.life())]
        .map(|(own, coupled)| Some(own? / coupled? - 1.0).filter(|share| share.is_finite()))
}

pub(super) fn scenarios(cases: &[Case], coupled: &Case) -> Table {
    let apart = |which: usize| cases.iter().map(move |case| differences(case, coupled)[which]);
    let limit =
        |case: &Case| case.outcome.life.end().map(|end| words::limit(&case.outcome, end.cause));
    let table = Table::new("scenarios", "Scenarios")
        .text("name", "Scenario", cases.iter().map(Case::name))
        .column("l70_h", "L70", Unit::Life, cases.iter().map(|case| case.outcome.life.l70))
        .absent("not reached")
        .column("l70_difference", "Against both", Unit::Percent, apart(0))
        .column("life_h", "Life", Unit::Life, cases.iter().map(Case::life))
        .absent("not reached")
        .column("life_difference", "Against both", Unit::Percent, apart(1))
        .text("limit", "Ended by", cases.iter().map(limit));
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
    Table::new("lost_light", "Where the light goes, as shares of the first flux")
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
}

/// The CSV file of a scenario's steps. Its number keeps apart names that differ only in signs.
pub(super) fn file_name(number: usize, scenario: &str) -> String {
    let safe = scenario.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("steps_{number}_{}", safe.collect::<String>())
}
