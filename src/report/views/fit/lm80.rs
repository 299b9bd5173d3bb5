//! The view of `lm80`.

use std::fmt::Write;

use super::ageing::{self, curve, over_time};
use super::tables::{self, TERMINAL_ROWS, per_second, seconds, with_conditions, with_names};
use crate::ageing::Projection;
use crate::analysis::{Lm80Result, level_name};
use crate::error::Result;
use crate::fit::optical::{Life, Lm80, Projected, Test};
use crate::input::document::FORMAT;
use crate::report::plot::{Chart, Series};
use crate::report::{Report, Table, Unit, View};
use crate::units::HOUR;
use crate::units::number::{counted, exact};

const CAVEAT: &str = "These rules come from public summaries of IES TM-21 and a public calculator, \
                      not from the standard's text. This is no certified report.";

impl View for Lm80Result {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (data, lives, level) = (&self.detail.data, &self.detail.lives, self.lumen_maintenance);
        let in_situ = self.detail.in_situ.as_ref().map(|(life, place)| (life, place.as_str()));
        confidence(self, report);
        if let Some((asked, (life, _))) = self.in_situ.as_ref().zip(in_situ) {
            let table = Table::new("in_situ", "In situ")
                .column("temperature_k", "Case", Unit::Temperature, [asked.temperature_k])
                .column("current_a", "Current", Unit::Si("A"), [asked.current_a]);
            report.table(with_lives(table, std::slice::from_ref(life), level));
        }
        report.table(conditions(self));
        tables::held_out(report, &self.held_out, Unit::Percent);
        explain(self, report);
        report.table(lines(self));
        report.table(residuals(self));
        plot(report, data, lives, level, in_situ);
        report.paragraph(CAVEAT);
        report.source(
            format!("TM-21, {} rules", self.edition),
            "ln(mean flux) = ln B − αt; Lp = ln(B/p)/α",
        );
        tables::block(report, "decay.toml", self.block.as_ref());
        if self.block.is_none() {
            report.paragraph(
                "A study can use this report once each test has its own case temperature: add it \
                 to the table, or give ‹test_temperature›.",
            );
        } else if report.has_page() {
            report.file(Self::DATA_FILE, clean_table(data));
        }
        Ok(())
    }
}

/// Of the lifetime that the summary gives.
fn confidence(result: &Lm80Result, report: &mut Report) {
    let each =
        result.conditions.iter().map(|row| (row.lp_h, row.lp_low_h, row.lp_high_h, row.cap_h));
    let worst =
        each.min_by(|a, b| a.0.unwrap_or(f64::INFINITY).total_cmp(&b.0.unwrap_or(f64::INFINITY)));
    let asked =
        result.in_situ.as_ref().map(|row| (row.lp_h, row.lp_low_h, row.lp_high_h, row.cap_h));
    if let Some((_, Some(low), high, cap)) = asked.or(worst) {
        let is_reportable = cap.zip(high).is_some_and(|(cap, high)| high <= cap);
        let caveat = if is_reportable {
            ""
        } else {
            ", if the decay stays exponential beyond what TM-21 allows"
        };
        report.fact("95 % confidence", format!("{}{caveat}", tables::life_interval(low, high)));
    }
}

fn with_lives(table: Table, lives: &[Life], level: f64) -> Table {
    let each =
        |value: fn(&Projection) -> f64| lives.iter().map(move |life| value(&life.projection));
    table
        .column("alpha_per_h", "α", Unit::PerHour, each(|projection| projection.alpha))
        .column("b", "B", Unit::Number, each(|projection| projection.b))
        .digits(5)
        .column("lp_h", &level_name(level), Unit::Life, lives.iter().map(|life| life.seconds))
        .absent("never")
        .text("reported", "Reported", lives.iter().map(|life| &life.reported))
        .column("cap_h", "", Unit::Life, lives.iter().map(|life| life.projection.cap))
        .data_only()
        .text("valid", "", lives.iter().map(|life| life.projection.cap.is_some()))
        .data_only()
        .text("observed", "", lives.iter().map(|life| life.is_observed))
        .data_only()
}

fn conditions(result: &Lm80Result) -> Table {
    let rows = || result.conditions.iter();
    let tests = rows().map(|row| (&row.condition, row.temperature_k, row.current_a));
    let table = with_conditions(Table::new("conditions", "Each test"), tests)
        .column("units", "Units", Unit::Count, rows().map(|row| row.units))
        .column("duration_h", "Tested", Unit::Life, rows().map(|row| seconds(row.duration_h)))
        .column("fitted_from_h", "", Unit::Life, rows().map(|row| seconds(row.fitted_from_h)))
        .data_only();
    with_lives(table, &result.detail.lives, result.lumen_maintenance)
        .text("least_alpha", "", rows().map(|row| row.least_alpha))
        .data_only()
        .text("fault", "", rows().map(|row| &row.fault))
        .data_only()
}

/// Says where a rule stood in for the fit.
fn explain(result: &Lm80Result, report: &mut Report) {
    let floored = result.conditions.iter().filter(|row| row.least_alpha).count();
    if floored > 0 {
        report.paragraph(format!(
            "In {} the light rises, or falls by less than 2e-6 /h. The rule then takes α = 2e-6 /h, \
             and a curve through the last reading.",
            counted(floored, "test")
        ));
    }
    for row in result.conditions.iter().filter(|row| row.observed) {
        let (name, time) = (&row.condition, Unit::Life.show(seconds(row.lp_h).unwrap_or_default()));
        report.paragraph(format!("For {name} the lifetime is the observed crossing, at {time}: the fitted curve does not hold there."));
    }
}

fn lines(result: &Lm80Result) -> Table {
    let rows = || result.fits.iter();
    let table = Table::new("fits", "The fitted lines, with 95 % confidence intervals");
    with_names(table, rows().map(|row| &row.condition))
        .column("alpha_per_h", "α", Unit::PerHour, rows().map(|row| per_second(row.alpha_per_h)))
        .column(
            "alpha_low_per_h",
            "From",
            Unit::PerHour,
            rows().map(|row| per_second(row.alpha_low_per_h)),
        )
        .column(
            "alpha_high_per_h",
            "To",
            Unit::PerHour,
            rows().map(|row| per_second(row.alpha_high_per_h)),
        )
        .column("b", "B", Unit::Number, rows().map(|row| row.b))
        .column("b_low", "From", Unit::Number, rows().map(|row| row.b_low))
        .column("b_high", "To", Unit::Number, rows().map(|row| row.b_high))
        .column("r_squared", "R²", Unit::Number, rows().map(|row| row.r_squared))
        .digits(3)
}

fn residuals(result: &Lm80Result) -> Table {
    let rows = || result.residuals.iter();
    let table = Table::new("residuals", "The readings that were fitted");
    with_names(table, rows().map(|row| &row.condition))
        .column("time_h", "Time", Unit::Life, rows().map(|row| seconds(row.time_h)))
        .column("mean", "Mean", Unit::Percent, rows().map(|row| row.mean))
        .digits(4)
        .column("fitted", "Fitted", Unit::Percent, rows().map(|row| row.fitted))
        .digits(4)
        .column("residual", "Residual", Unit::Percent, rows().map(|row| row.residual))
        .digits(2)
        .first_rows(if rows().len() > TERMINAL_ROWS { 0 } else { TERMINAL_ROWS })
}

/// Draws a projection solid as far as it may be reported, and dashed a little beyond.
fn with_projection(chart: Chart, name: &str, life: &Life, colour: usize) -> Chart {
    let Projection { settled, duration, cap, .. } = life.projection;
    let light = |time: f64| life.projection.at(time);
    let reach = cap.unwrap_or(duration);
    let end = life.seconds.map_or(reach, |time| (1.1 * time).max(duration)).min(1.3 * reach);
    let chart =
        chart.with(Series::line(name, curve(settled, end.min(reach), &light)).colour(colour));
    if end > reach {
        chart.with(Series::dashed("", curve(reach, end, &light)).colour(colour))
    } else {
        chart
    }
}

/// Marks the cap and the level where the curves come near them.
fn with_limits(mut chart: Chart, lives: &[&Life], level: f64) -> Chart {
    let passes = |life: &Life, cap: f64| life.seconds.is_none_or(|time| 1.1 * time > cap);
    let caps = lives.iter().filter_map(|life| life.projection.cap.filter(|&cap| passes(life, cap)));
    if let Some(cap) = caps.reduce(f64::min) {
        chart = chart.vertical_line(format!("Cap, {}", Unit::Life.show(cap)), cap);
    }
    chart.horizontal_line(level_name(level), level)
}

fn plot(
    report: &mut Report,
    data: &Lm80,
    lives: &[Life],
    level: f64,
    in_situ: Option<(&Life, &str)>,
) {
    let empty = || over_time("Lumen maintenance", Unit::Percent);
    if let Some((life, place)) = in_situ.filter(|(life, _)| !life.is_observed) {
        report.plot("in_situ", &format!("Projection at {place}"), || {
            let chart = with_limits(with_projection(empty(), "", life, 0), &[life], level);
            match life.seconds.filter(|&time| life.projection.cap.is_some_and(|cap| time <= cap)) {
                Some(time) => chart.marker(&life.reported, time, level),
                None => chart,
            }
        });
        report.caption("The curve starts at the first reading that was fitted: TM-21 says nothing of earlier ages.");
    }
    let tests: Vec<&Test> = data.tests.iter().map(|test| &test.test).collect();
    for (suffix, members) in ageing::panels(&tests) {
        report.plot("projection", &format!("Readings and projection{suffix}"), || {
            let chart = members.iter().enumerate().fold(empty(), |chart, (colour, &index)| {
                let name = if tests.len() > 1 {
                    tests[index].name()
                } else {
                    "Mean of the readings".to_owned()
                };
                let points = Series::points(name, ageing::mean_points(tests[index])).colour(colour);
                with_projection(chart.with(points), "", &lives[index], colour)
            });
            with_limits(
                chart,
                &members.iter().map(|&index| &lives[index]).collect::<Vec<_>>(),
                level,
            )
        });
        report.caption("A line is dashed where TM-21 no longer lets it be reported.");
    }
    ageing::plot_residuals(report, &tests, &|index, time| data.tests[index].fitted(time));
}

/// The report in one layout. It keeps each unit's readings, from which a study takes the scatter
/// and the uncertainty of the decay, unless some test has only means.
fn clean_table(data: &Lm80) -> String {
    let tests = || data.tests.iter().map(|Projected { test, .. }| test);
    let is_by_unit = tests().all(|test| !test.is_mean && test.units.len() > 1);
    let has_counts = !is_by_unit && tests().all(|test| test.survivors.is_some());
    let mut csv = format!(
        "# {} of an LM-80 report, format {FORMAT}\n",
        if is_by_unit { "Readings" } else { "Means" }
    );
    csv += "case_temperature_k,";
    csv += if data.tests[0].test.current.is_some() { "current_a," } else { "" };
    csv += if is_by_unit {
        "unit,"
    } else if has_counts {
        "units,"
    } else {
        ""
    };
    csv += "time_h,lumen_maintenance\n";
    for test in tests() {
        let mut write = |last: Option<usize>, readings: &[(f64, f64)]| {
            let condition = [test.temperature, test.current, last.map(|number| number as f64)];
            let condition: String =
                condition.into_iter().flatten().map(|value| exact(value) + ",").collect();
            for &(time, light) in readings {
                let _ = writeln!(csv, "{condition}{},{}", exact(time / HOUR), exact(light));
            }
        };
        if is_by_unit {
            test.units
                .iter()
                .zip(1..)
                .for_each(|(unit, number)| write(Some(number), &unit.readings));
        } else {
            write(test.survivors.filter(|_| has_counts), &test.means());
        }
    }
    csv
}
