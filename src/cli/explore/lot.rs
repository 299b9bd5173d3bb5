//! The report of a lot, whether it was run whole, as a shard, or merged.

use serde_json::{Value, json};

use super::{lot_plots, no_tolerances, requirements, samples, surface};
use crate::analysis::scale::{cause_text, life_text};
use crate::error::{Diagnostic, Error, Result};
use crate::explore::lot::Lot;
use crate::explore::{Quantile, Statistics};
use crate::numerics::Estimate;
use crate::report::{Report, Table, Unit};
use crate::units::number::{count, counted};

/// The shares of the lot, in percent, for which the table gives the life.
const B_LIVES: [usize; 7] = [1, 5, 10, 25, 50, 75, 90];

pub(super) fn describe(report: &mut Report, lot: &Lot) -> Result<()> {
    let (plan, statistics) = (&lot.plan, &Statistics::of(lot));
    let (lives, is_whole) = (&statistics.lives, plan.shard.count == 1);
    if is_whole && lives.unsolved == lives.total {
        let reason = lot.samples().next().map_or("", |(_, _, note)| note);
        return Err(Error::no_solution(format!("no lamp of the lot can be solved: {reason}"))
            .help("the nominal lamp can, so check the tolerances"));
    }
    report.headline(headline(lot, statistics));
    report.value("samples", "Lamps", Unit::Count, lives.total);
    report.value("failed_solves", "Failed solves", Unit::Count, lives.unsolved);
    report.json("survivors", statistics.survivors.len());
    if !statistics.survivors.is_empty() {
        report.fact("Outlast the horizon", count(statistics.survivors.len()));
    }
    for (name, quantile) in [("B10", statistics.b10), ("B50", statistics.b50)] {
        report.fact(name, quantile_text(quantile));
        let key = name.to_lowercase();
        report.json(&format!("{key}_h"), hours(quantile.value));
        report.json(&format!("{key}_low_h"), hours(quantile.low));
        report.json(&format!("{key}_high_h"), hours(quantile.high));
    }
    if let Some(ratio) = plan.calendar_ratio {
        let lives = [("B10", statistics.b10.value), ("B50", statistics.b50.value)];
        for (name, life) in lives {
            let (key, label) = (name.to_lowercase() + "_years", format!("{name} by the calendar"));
            report.value(&key, &label, Unit::Years, life.map(|life| life * ratio));
        }
    }
    report.fact("Nominal lamp", life_text(plan.nominal.life));
    report.json("nominal_life_h", hours(plan.nominal.life));
    weibull(report, statistics);
    surface::describe(report, &plan.surface, statistics.by_surface, &statistics.surface_errors);
    report.json("seed", plan.sampler.seed);
    report.json("scenario", plan.scenario.as_str());
    report.input("Seed", plan.sampler.seed.to_string());
    // One shard is too small a part to pass or fail the lot.
    if is_whole && !plan.requirements.is_empty() {
        judge(report, lot, statistics);
    }
    tables(report, lot, statistics);
    samples::list_failures(report, lot, lives.unsolved);
    report.warn_all(plan.sampler.variables.is_empty().then(no_tolerances));
    for warned in lot.warnings.values() {
        let (lamps, first) = (counted(warned.count, "lamp"), count(warned.first + 1));
        report.warn(Diagnostic::warning(
            "warning_in_lot",
            format!("in {lamps}, as in lamp {first}: {}", warned.message),
        ));
    }
    if let Some(folder) = report.out().filter(|_| is_whole) {
        samples::write_csv(folder, lot, report.files_read())?;
        lot_plots::draw(report, lot, statistics);
    }
    Ok(())
}

fn headline(lot: &Lot, statistics: &Statistics) -> String {
    let (shard, lamps) = (lot.plan.shard, counted(statistics.lives.total, "lamp"));
    let part = if shard.count > 1 { format!(" in shard {shard}") } else { String::new() };
    let lives = match [statistics.b10.value, statistics.b50.value] {
        [None, _] => "over 90 % outlast the horizon".into(),
        [b10, None] => {
            format!("90 % last {} (B10) and over half outlast the horizon", life_text(b10))
        }
        [b10, b50] => {
            format!("90 % last {} (B10) and half {} (B50)", life_text(b10), life_text(b50))
        }
    };
    let cause = statistics.causes.first().map(|(cause, lamps)| {
        let share = Unit::Percent.show(*lamps as f64 / statistics.lives.total as f64);
        format!(" The limit on {} ends {share} of them.", cause_text(cause))
    });
    let unsolved = (statistics.lives.unsolved > 0)
        .then(|| format!(" {} could not be solved.", counted(statistics.lives.unsolved, "lamp")));
    format!(
        "Of {lamps}{part}, {lives}.{}{}",
        cause.unwrap_or_default(),
        unsolved.unwrap_or_default()
    )
}

fn hours(seconds: Option<f64>) -> Value {
    seconds.map(|seconds| Unit::Life.stored(seconds)).into()
}

fn quantile_text(quantile: Quantile) -> String {
    let [value, low, high] = [quantile.value, quantile.low, quantile.high].map(life_text);
    match (quantile.low, quantile.high) {
        (Some(_), Some(_)) => format!("{value} (95 % interval {low} to {high})"),
        (Some(_), None) => format!("{value} (at least {low}, with 95 % confidence)"),
        (None, Some(_)) => format!("{value} (too few lamps for a lower bound)"),
        (None, None) => value,
    }
}

fn weibull(report: &mut Report, statistics: &Statistics) {
    /// Kolmogorov's 5 % point, times the root of the count.
    const SIGNIFICANT_GAP: f64 = 1.36;
    let (Some(fit), Some(gap)) = (statistics.weibull, statistics.weibull_gap()) else {
        report.fact("Weibull fit", "none: it needs three lives that end and differ");
        return report.json("weibull", Value::Null);
    };
    let (shape, scale) =
        (Unit::Number.show_to(fit.shape.value, 3), Unit::Life.show(fit.scale.value));
    let is_poor = gap > SIGNIFICANT_GAP / (statistics.lives.total as f64).sqrt();
    let poor = format!("; a loose fit, off by up to {} of the lot", Unit::Percent.show_to(gap, 2));
    report.fact(
        "Weibull fit",
        format!("shape {shape}, scale {scale}{}", if is_poor { &poor } else { "" }),
    );
    let ends =
        |estimate: Estimate| [estimate.interval.map(|it| it.0), estimate.interval.map(|it| it.1)];
    let ([shape_low, shape_high], [low, high]) = (ends(fit.shape), ends(fit.scale));
    report.json(
        "weibull",
        json!({
            "shape": fit.shape.value, "shape_low": shape_low, "shape_high": shape_high,
            "scale_h": hours(Some(fit.scale.value)), "scale_low_h": hours(low),
            "scale_high_h": hours(high), "max_gap": gap,
        }),
    );
    report.source("Weibull fit", "Maximum likelihood; lamps that outlast the horizon are censored");
}

fn judge(report: &mut Report, lot: &Lot, statistics: &Statistics) {
    let (required, lives) = (&lot.plan.requirements, &statistics.lives);
    let found: Vec<_> =
        required.iter().map(|it| statistics.measure(it.measure, &lot.plan.nominal)).collect();
    let meeting = (0..required.len()).map(|bit| {
        let lamps = lot.samples().filter(|(_, sample, _)| sample.missed >> bit & 1 == 0);
        lamps.count() as f64 / lives.total as f64
    });
    let table = requirements::judge(report, required, &found);
    report.json_table(table.column(
        "share_of_lamps",
        "Lamps that reach it",
        Unit::Percent,
        meeting,
    ));
    if required.iter().any(|requirement| !requirement.measure.is_of_lot()) {
        report.paragraph("All but B10 and B50 are judged on the nominal lamp.");
    }
}

fn tables(report: &mut Report, lot: &Lot, statistics: &Statistics) {
    let (lives, causes) = (&statistics.lives, &statistics.causes);
    let quantiles = B_LIVES.map(|percent| lives.quantile(percent as f64 / 100.0));
    report.json_table(
        Table::new("quantiles", "Life by which a share of the lot has ended")
            .column("share", "Ended", Unit::Percent, B_LIVES.map(|percent| percent as f64 / 100.0))
            .digits(2)
            .column("life_h", "Life", Unit::Life, quantiles.map(|it| it.value))
            .absent("not reached")
            .column("low_h", "95 % from", Unit::Life, quantiles.map(|it| it.low))
            .column("high_h", "to", Unit::Life, quantiles.map(|it| it.high)),
    );
    report
        .source("B-lives", "Order statistics, with binomial intervals that assume no distribution");
    let share = |(_, lamps): &(String, usize)| *lamps as f64 / lives.total as f64;
    report.json_table(
        Table::new("causes", "What ends the lives")
            .text("cause", "", causes.iter().map(|(cause, _)| cause))
            .data_only()
            .text("description", "Limit", causes.iter().map(|(cause, _)| cause_text(cause)))
            .column("lamps", "Lamps", Unit::Count, causes.iter().map(|(_, lamps)| lamps))
            .column("share", "Share", Unit::Percent, causes.iter().map(share)),
    );
    let variables = &lot.plan.sampler.variables;
    report.json_table(
        Table::new("tolerances", "What varies")
            .text("key", "Input", variables.iter().map(|variable| &variable.key))
            .text("distribution", "Distribution", variables.iter().map(|it| &it.description))
            .text("unit", "Unit", variables.iter().map(|variable| &variable.unit))
            .data_only()
            .first_rows(20),
    );
}
