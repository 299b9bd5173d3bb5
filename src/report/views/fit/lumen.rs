//! The view of `fit lumen`.

use super::lumen_plots;
use super::tables::{self, TERMINAL_ROWS, seconds, with_conditions, with_names};
use crate::analysis::{FitLumenResult, level_name};
use crate::error::Result;
use crate::fit::optical::Test;
use crate::fit::optical::lumen::{LumenFit, TestFit};
use crate::report::{Report, Table, Unit, View};
use crate::units::ELECTRON_VOLT;
use crate::units::number::{counted, significant};

impl View for FitLumenResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (tests, fit) = (&self.detail.tests, &self.detail.fit);
        confidence(report, tests, fit, self.lumen_maintenance);
        if let Some(kelvin) = self.at_k.flatten() {
            report.fact("Temperature of the law's rate", Unit::Temperature.show(kelvin));
        }
        if let Some(amperes) = self.at_current_a.flatten() {
            report.fact("Current of the law's rate", Unit::Si("A").show(amperes));
        }
        tables::held_out(report, &self.held_out, Unit::Percent);
        report.table(tables::parameters(&self.parameters, "Test"));
        report.table(lives(self));
        explain(report, tests, fit);
        report.table(by_time(self));
        lumen_plots::plot(report, tests, fit, self.lumen_maintenance, self.detail.loss);
        tables::block(report, "decay.toml", self.block.as_ref());
        tables::block(report, "spread.toml", self.spread_block.as_ref());
        report.source("Mean", "Φ = initial·exp(−rate·t), with rate ∝ exp(−Ea/kT)·Iⁿ across tests");
        report.source("Linear spread", "Sun et al. 2018, doi:10.1016/j.ress.2018.06.001");
        report.source(
            "Wiener and gamma processes",
            "Maximum likelihood on the steps between readings",
        );
        Ok(())
    }
}

/// Of the figures that the summary gives.
fn confidence(report: &mut Report, tests: &[Test], fit: &LumenFit, level: f64) {
    let Some(law) = &fit.law else { return };
    let (test, curve) = (&tests[fit.fastest()], &fit.tests[fit.fastest()].exponential);
    if let Some((low, high)) = curve.rate.interval {
        let [low, high] = [low, high].map(|rate| Unit::PerHour.show_to(rate, 3));
        report.fact("Decay rate, 95 % confidence", format!("{low} to {high}"));
    }
    if let Some((low, high)) = law.activation_energy.and_then(|energy| energy.interval) {
        let [low, high] = [low, high].map(|energy| significant(energy / ELECTRON_VOLT, 3));
        report.fact("Activation energy, 95 % confidence", format!("{low} to {high} eV"));
    }
    if let Some(life) = curve.life(level).filter(|&life| life > test.duration()) {
        let times = significant(life / test.duration(), 2);
        report.fact("Extrapolation", format!("to {times} times the test; TM-21 allows 6"));
    }
}

fn lives(result: &FitLumenResult) -> Table {
    let rows = || result.lives.iter();
    let table = Table::new("lives", format!("Time to {}", level_name(result.lumen_maintenance)));
    with_conditions(table, rows().map(|row| (&row.condition, row.temperature_k, row.current_a)))
        .text("model", "Model", rows().map(|row| &row.model))
        .column("b10_h", "10 % of units", Unit::Life, rows().map(|row| seconds(row.b10_h)))
        .column("b50_h", "Half", Unit::Life, rows().map(|row| seconds(row.b50_h)))
        .column("mean_h", "Mean", Unit::Life, rows().map(|row| seconds(row.mean_h)))
        .column(
            "log_likelihood",
            "Log-likelihood",
            Unit::Number,
            rows().map(|row| row.log_likelihood),
        )
        .first_rows(40)
}

fn explain(report: &mut Report, tests: &[Test], fit: &LumenFit) {
    let count = |has: fn(&TestFit) -> bool| fit.tests.iter().filter(|test| has(test)).count();
    let lacking = count(|test| test.wiener.is_some() && test.gamma.is_none());
    let joined: usize = fit.tests.iter().filter_map(|test| Some(test.gamma?.joined)).sum();
    if tests.iter().any(|test| test.is_mean) {
        report.paragraph("Means say nothing of scatter: the spread, Wiener and gamma models need each unit's readings.");
    }
    if lacking > 0 {
        report.paragraph(format!(
            "No gamma process fits {}: it only ever loses light, and more than a tenth of the steps \
             gain some or lose none.",
            counted(lacking, "test")
        ));
    }
    if joined > 0 {
        let steps = counted(joined, "step");
        report.paragraph(format!(
            "For the gamma process, {steps} that lost no light were joined to their neighbours."
        ));
    }
    let longest = tests.iter().map(Test::duration).fold(0.0, f64::max);
    report.paragraph(format!(
        "These lifetimes are not capped. TM-21 would report none past {}, six times the test.",
        Unit::Life.show(6.0 * longest)
    ));
}

fn by_time(result: &FitLumenResult) -> Table {
    let rows = || result.times.iter();
    let table = Table::new("times", "At each time, with the Shapiro–Wilk test of normality");
    with_names(table, rows().map(|row| &row.condition))
        .column("time_h", "Time", Unit::Life, rows().map(|row| seconds(row.time_h)))
        .column("units", "", Unit::Count, rows().map(|row| row.units))
        .data_only()
        .column("mean", "Mean", Unit::Percent, rows().map(|row| row.mean))
        .digits(4)
        .column("residual", "Residual", Unit::Percent, rows().map(|row| row.residual))
        .digits(2)
        .column("deviation", "Deviation", Unit::Percent, rows().map(|row| row.deviation))
        .column("shapiro_w", "W", Unit::Number, rows().map(|row| row.shapiro_w))
        .column("shapiro_p", "p", Unit::Number, rows().map(|row| row.shapiro_p))
        .digits(3)
        .spaced_rows(TERMINAL_ROWS)
}
