//! The view of `fit drift`.

use super::ageing::{curve, over_time};
use super::tables::{self, TERMINAL_ROWS, seconds, with_names};
use crate::analysis::{Drifting, FitDriftResult};
use crate::error::Result;
use crate::report::plot::Series;
use crate::report::{Report, Table, Unit, View};
use crate::units::number::significant;

/// The most tests and readings in one plot.
const MOST_TESTS: usize = 7;
const MOST_READINGS: usize = 2000;

impl View for FitDriftResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        for each in self.detail.iter() {
            confidence(each, report);
            plot(each, report);
        }
        let rows = || self.conditions.iter();
        let table = Table::new("conditions", "Time to the limit, with 95 % confidence intervals")
            .text("column", "Column", rows().map(|row| &row.column));
        let table = with_names(table, rows().map(|row| &row.condition))
            .column("temperature_k", "", Unit::Temperature, rows().map(|row| row.temperature_k))
            .data_only()
            .column("parts", "Parts", Unit::Count, rows().map(|row| row.parts))
            .column("duration_h", "Tested", Unit::Life, rows().map(|row| seconds(row.duration_h)))
            .column("limit", "Limit", Unit::Percent, rows().map(|row| row.limit))
            .column("life_h", "Lifetime", Unit::Life, rows().map(|row| seconds(row.life_h)))
            .column("life_low_h", "From", Unit::Life, rows().map(|row| seconds(row.life_low_h)))
            .column("life_high_h", "To", Unit::Life, rows().map(|row| seconds(row.life_high_h)));
        report.table(table.first_rows(if rows().any(|row| row.limit.is_some()) {
            TERMINAL_ROWS
        } else {
            0
        }));
        tables::held_out(report, &self.held_out, Unit::Percent);
        let rows = || self.laws.iter();
        let laws = Table::new("laws", "How well each law follows the readings")
            .text("column", "Column", rows().map(|row| &row.column))
            .text("law", "Law", rows().map(|row| row.law.name()))
            .column("rms_error", "RMS error", Unit::Percent, rows().map(|row| row.rms_error))
            .text("chosen", "Chosen", rows().map(|row| row.chosen));
        report.table(laws);
        report.table(tables::parameters(&self.parameters, "Column"));
        let rows = || self.times.iter();
        let times = Table::new("times", "The change at each time").text(
            "column",
            "Column",
            rows().map(|row| &row.column),
        );
        let times = with_names(times, rows().map(|row| &row.condition))
            .column("time_h", "Time", Unit::Life, rows().map(|row| seconds(row.time_h)))
            .column("change", "Measured", Unit::Percent, rows().map(|row| row.change))
            .column("fitted", "Fitted", Unit::Percent, rows().map(|row| row.fitted));
        report.table(times.spaced_rows(TERMINAL_ROWS));
        tables::block(report, "ageing.toml", self.block.as_ref());
        report.source("Drift", "1 + x, exp(x) or 1 ± |x|ⁿ, with x = rate·t and rate ∝ exp(−Ea/kT)");
        report.source(
            "Intervals",
            "From the scatter between parts: Liang and Zeger 1986, doi:10.1093/biomet/73.1.13",
        );
        Ok(())
    }
}

fn confidence(each: &Drifting, report: &mut Report) {
    let fit = &each.chosen;
    let intervals =
        [("exponent", fit.exponent, ""), ("activation energy", fit.coefficients[0], " eV")];
    let intervals = intervals.into_iter().filter_map(|(name, estimate, unit)| {
        let (low, high) = estimate?.interval?;
        Some(format!("; {name} {} to {}{unit} (95 %)", significant(low, 3), significant(high, 3)))
    });
    let part = if each.is_of_median() { "median" } else { "mean" };
    let place = if fit.at().levels().iter().any(Option::is_some) {
        format!(", rate at {}", fit.at().name())
    } else {
        String::new()
    };
    report
        .fact(&each.value.name, format!("the {part} part{place}{}", intervals.collect::<String>()));
}

fn plot(each: &Drifting, report: &mut Report) {
    let readings = &each.value.readings;
    report.plot("drift", &format!("{}: readings and the chosen law", each.value.name), || {
        let series = each.tests.iter().take(MOST_TESTS).enumerate().flat_map(|(colour, test)| {
            let own = readings.iter().filter(|reading| reading.condition == test.condition);
            let points = own
                .step_by(readings.len().div_ceil(MOST_READINGS))
                .map(|reading| (reading.time, reading.change));
            let name = if each.tests.len() > 1 { test.condition.name() } else { String::new() };
            let law =
                curve(0.0, test.duration(), &|time| each.chosen.change(&test.condition, time));
            [Series::points(name, points).colour(colour), Series::line("", law).colour(colour)]
        });
        over_time("Change", Unit::Percent).with_all(series)
    });
}
