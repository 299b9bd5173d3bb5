//! The view of a lot, whether it was run whole, as a shard, or merged.

mod plots;
mod samples;

use super::population::{self, seconds};
use super::{View, requirements};
use crate::analysis::LotResult;
use crate::analysis::scale::life_text;
use crate::error::Result;
use crate::explore::Quantile;
use crate::report::{Report, Table, Unit};
use crate::units::YEAR;
use crate::units::number::count;

/// Kolmogorov's 5 % point, times the root of the count.
const SIGNIFICANT_GAP: f64 = 1.36;

impl View for LotResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let plan = &self.lot.plan;
        self.facts(report);
        report.input("Scenario", &self.scenario);
        report.input("Seed", self.seed.to_string());
        if !self.requirements.is_empty() {
            report.table(requirements::table(&self.requirements));
            if plan.requirements.iter().any(|requirement| !requirement.measure.is_of_lot()) {
                report.paragraph("All but B10 and B50 are judged on the nominal lamp.");
            }
        }
        self.tables(report);
        samples::list_failures(report, self);
        if report.has_page() && plan.shard.count == 1 {
            samples::write_csv(report, self)?;
            plots::draw(report, &self.lot, &self.statistics);
        }
        Ok(())
    }
}

impl LotResult {
    fn facts(&self, report: &mut Report) {
        let plan = &self.lot.plan;
        report.fact("B10", quantile_text(self.statistics.b10));
        report.fact("B50", quantile_text(self.statistics.b50));
        if let (Some(at), Some(survival), Some(low), Some(high)) =
            (plan.at, self.survival, self.survival_low, self.survival_high)
        {
            let [share, low, high] = [survival, low, high].map(|it| Unit::Percent.show(it));
            let text = format!("{share} (95 % interval {low} to {high})");
            report.fact(format!("Survival at {}", at.show()), text);
        }
        if plan.calendar_ratio.is_some() {
            let years = [self.b10_years, self.b50_years]
                .map(|life| life.map_or_else(|| life_text(None), |it| Unit::Years.show(it * YEAR)));
            report.fact("B10 and B50 by the calendar", years.join(" and "));
        }
        if plan.has_sudden_failures {
            let lives = [self.wear_out_b10_h, self.wear_out_b50_h].map(seconds).map(life_text);
            report.fact("B10 and B50 of wear-out alone", lives.join(" and "));
        }
        population::failure_rate(report, self.mtbf_h, self.fit);
        report.fact("Nominal lamp", life_text(plan.nominal.life));
        report.fact("Lamps", count(self.samples));
        report.fact("Failed solves", count(self.failed_solves));
        if self.survivors > 0 {
            report.fact("Outlast the horizon", count(self.survivors));
        }
        population::note_hours(report, plan.calendar_ratio.map(f64::recip));
        self.weibull_fact(report);
        report.fact("Reduced driver model", &self.surface.text);
    }

    fn weibull_fact(&self, report: &mut Report) {
        let Some(fit) = &self.weibull else {
            return report.fact("Weibull fit", "none: it needs three lives that end and differ");
        };
        let (shape, scale) =
            (Unit::Number.show_to(fit.shape, 3), life_text(seconds(Some(fit.scale_h))));
        let mut text = format!("shape {shape}, scale {scale}");
        if fit.max_gap > SIGNIFICANT_GAP / (self.samples as f64).sqrt() {
            let gap = Unit::Percent.show_to(fit.max_gap, 2);
            text += &format!("; a loose fit, off by up to {gap} of the lot");
        }
        report.fact("Weibull fit", text);
        report.source(
            "Weibull fit",
            "Maximum likelihood; lamps that outlast the horizon are censored",
        );
    }

    fn tables(&self, report: &mut Report) {
        let causes = || self.causes.iter();
        report.table(
            Table::new("causes", "What ends the lives")
                .text("cause", "", causes().map(|it| &it.cause))
                .data_only()
                .text("description", "Cause", causes().map(|it| &it.description))
                .column("lamps", "Lamps", Unit::Count, causes().map(|it| it.lamps))
                .column("share", "Share", Unit::Percent, causes().map(|it| it.share)),
        );
        let shares = || self.quantiles.iter().map(|it| it.share);
        let lives: Vec<_> = shares().map(|share| self.statistics.lives.quantile(share)).collect();
        report.table(
            Table::new("quantiles", "Life by which a share of the lot has ended")
                .column("share", "Ended", Unit::Percent, shares())
                .digits(2)
                .column("life_h", "Life", Unit::Life, lives.iter().map(|it| it.value))
                .absent("not reached")
                .column("low_h", "95 % from", Unit::Life, lives.iter().map(|it| it.low))
                .column("high_h", "to", Unit::Life, lives.iter().map(|it| it.high)),
        );
        report.source(
            "B-lives",
            "Order statistics, with binomial intervals that assume no distribution",
        );
        population::returns(report, &self.years, "");
        let inputs = || self.tolerances.iter();
        report.table(
            Table::new("tolerances", "What varies")
                .text("key", "Input", inputs().map(|it| &it.key))
                .text("distribution", "Distribution", inputs().map(|it| &it.distribution))
                .text("unit", "Unit", inputs().map(|it| &it.unit))
                .data_only()
                .first_rows(if self.tolerances.is_empty() { 0 } else { 20 }),
        );
    }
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
