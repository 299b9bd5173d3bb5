//! How the share failed moves when inputs are nudged, or taken from another study.

use crate::analysis::ReliabilityResult;
use crate::report::plot::{Axis, Bars, Tornado};
use crate::report::{Report, Table, Unit};

pub(super) fn show(report: &mut Report, result: &ReliabilityResult) {
    let failed = result.cases[0].failure_probability;
    let (failed_by, share) =
        (format!("Failed by {}", result.at.show()), Unit::Percent.show(failed));
    let axis = || Axis::linear(&failed_by, Unit::Percent);
    if let Some(rows) = &result.sensitivity {
        let ends = || {
            rows.iter().map(|it| [it.failure_probability_lowered, it.failure_probability_raised])
        };
        let table = Table::new(
            "sensitivity",
            format!("{failed_by} with each input moved, against {share}"),
        )
        .text("key", "Input", rows.iter().map(|it| &it.key))
        .column("failure_probability_lowered", "Lowered", Unit::Percent, ends().map(|it| it[0]))
        .column(
            "failure_probability_raised",
            "Raised",
            Unit::Percent,
            ends().map(|it| it[1]),
        );
        let lights = rows.iter().map(|it| it.last_string_light_raised).collect();
        report.table(with_last_string(table, "last_string_light_raised", lights).first_rows(25));
        if !rows.is_empty() {
            let bars = rows
                .iter()
                .zip(ends())
                .map(|(it, ends)| (it.key.clone(), ends.map(|end| end.unwrap_or(f64::NAN))));
            report.plot("sensitivity", "Which input matters most", || Tornado {
                axis: axis(),
                base: failed,
                sides: ["Input lowered".into(), "Input raised".into()],
                bars: bars.collect(),
            });
        }
    }
    if let Some(rows) = &result.swaps {
        let other = &result.other;
        let table =
            Table::new("swaps", format!("{failed_by} with values from {other}, against {share}"))
                .text("key", "Input", rows.iter().map(|it| &it.key))
                .column(
                    "failure_probability",
                    "Failed",
                    Unit::Percent,
                    rows.iter().map(|it| it.failure_probability),
                )
                .column(
                    "share",
                    "Share of the difference",
                    Unit::Percent,
                    rows.iter().map(|it| it.share),
                );
        let lights = rows.iter().map(|it| it.last_string_light).collect();
        report.table(with_last_string(table, "last_string_light", lights));
        let bars = rows.iter().filter_map(|it| Some((it.key.clone(), it.failure_probability?)));
        report.plot("swaps", &format!("With values from {other}"), || Bars {
            axis: axis(),
            bars: bars.chain([("none".into(), failed)]).collect(),
        });
    }
}

fn with_last_string(table: Table, key: &str, lights: Vec<Option<f64>>) -> Table {
    let has_any = lights.iter().any(Option::is_some);
    let table = table.column(key, "Light of last string", Unit::Percent, lights);
    if has_any { table } else { table.data_only() }
}
