//! The view of `fit joint`.

use super::ageing::{curve, over_time};
use super::tables::{self, TERMINAL_ROWS, own, seconds, with_conditions};
use crate::analysis::{FitJointResult, JointSample, MOMENTS, thinned};
use crate::error::Result;
use crate::fit::optical::joint::{COLOUR_MEAN, Joint, LUMEN_MEAN, Survival};
use crate::report::plot::Series;
use crate::report::{Report, Table, Unit, View};
use crate::units::number::significant;

impl View for FitJointResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (joint, life) = (&self.detail.joint, seconds(self.life_h));
        let facts = [
            ("Lifetime", Unit::Life, life),
            ("Units within the limit of light then", Unit::Percent, self.lumen_reliability),
            ("Units within the limit of colour then", Unit::Percent, self.colour_reliability),
        ];
        for (label, unit, value) in facts {
            value.into_iter().for_each(|value| report.fact(label, unit.show(value)));
        }
        if let Some((time, share)) = seconds(self.at_h).zip(self.reliability_at) {
            report.fact(
                format!("Reliability at {}", Unit::Life.show(time)),
                Unit::Percent.show(share),
            );
        }
        let tested = joint.samples[joint.samples.len() - 1].time;
        if let Some(life) = life.filter(|&life| life > tested) {
            let times = significant(life / tested, 2);
            report.fact(
                "Extrapolation",
                format!("to {times} times the test; the method gives no confidence interval"),
            );
        }
        let rows = || self.conditions.iter();
        let tests = rows().map(|row| (&row.condition, row.temperature_k, row.current_a));
        let all = with_conditions(Table::new("conditions", "Each test"), tests)
            .column("life_h", "Lifetime", Unit::Life, rows().map(|row| seconds(row.life_h)))
            .absent("not reached");
        report.table(all.first_rows(if rows().len() > 1 { rows().len() } else { 0 }));
        tables::held_out(report, &self.held_out, Unit::Number);
        report.table(by_time(&self.times));
        report.table(trends(self));
        report.table(survival(self));
        report.paragraph(
            "The method counts light above 100 % as out of limits, so the share may rise at first.",
        );
        plot(report, joint, life, self.reliability, self.detail.end);
        tables::block(report, "colour_shift.toml", self.block.as_ref());
        report.source("Covariance method", "Wang, Qu and Zhu 2024, doi:10.3233/ATDE241305");
        Ok(())
    }
}

fn by_time(samples: &[JointSample]) -> Table {
    let rows = || samples.iter();
    let moments = |row: &JointSample| {
        [
            (row.lumen_mean, row.lumen_mean_residual),
            (row.colour_mean, row.colour_mean_residual),
            (row.lumen_variance, row.lumen_variance_residual),
            (row.colour_variance, row.colour_variance_residual),
            (row.covariance, row.covariance_residual),
        ]
    };
    let mut table = Table::new("times", "At each time, with the Shapiro–Wilk test of normality")
        .column("time_h", "Time", Unit::Life, rows().map(|row| seconds(row.time_h)))
        .column("units", "", Unit::Count, rows().map(|row| row.units))
        .data_only();
    let labels = ["Light", "Δu′v′", "Var. light", "Var. Δu′v′", "Covariance"];
    for (entry, (key, label)) in MOMENTS.into_iter().zip(labels).enumerate() {
        let unit = if entry == LUMEN_MEAN { Unit::Percent } else { Unit::Number };
        table = table
            .column(key, label, unit, rows().map(|row| moments(row)[entry].0))
            .digits(4)
            .column(&format!("{key}_residual"), "", unit, rows().map(|row| moments(row)[entry].1))
            .data_only();
    }
    table
        .text("lumen_shapiro_w", "", rows().map(|row| row.lumen_shapiro_w))
        .data_only()
        .text("lumen_shapiro_p", "p, light", rows().map(|row| row.lumen_shapiro_p))
        .digits(2)
        .text("colour_shapiro_w", "", rows().map(|row| row.colour_shapiro_w))
        .data_only()
        .text("colour_shapiro_p", "p, Δu′v′", rows().map(|row| row.colour_shapiro_p))
        .digits(2)
        .spaced_rows(TERMINAL_ROWS)
}

fn trends(result: &FitJointResult) -> Table {
    let rows = || result.trends.iter();
    Table::new("trends", "Trends, with the 95 % confidence interval and the p-value of each slope")
        .text("name", "Of", rows().map(|row| &row.name))
        .text("trend", "Trend", rows().map(|row| &row.trend))
        .text("intercept", "At 0 h", rows().map(|row| own(row.intercept)))
        .text("slope_per_h", "Per hour", rows().map(|row| own(row.slope_per_h)))
        .text("slope_low_per_h", "From", rows().map(|row| own(row.slope_low_per_h)))
        .text("slope_high_per_h", "To", rows().map(|row| own(row.slope_high_per_h)))
        .text("p_value", "p", rows().map(|row| own(row.p_value)))
        .digits(2)
        .text("r_squared", "R²", rows().map(|row| own(row.r_squared)))
        .digits(3)
}

fn survival(result: &FitJointResult) -> Table {
    let rows = || result.survival.iter();
    Table::new("survival", "Units within the limits")
        .column("time_h", "Time", Unit::Life, rows().map(|row| seconds(row.time_h)))
        .column("reliability", "Both", Unit::Percent, rows().map(|row| row.reliability))
        .column(
            "lumen_reliability",
            "Light",
            Unit::Percent,
            rows().map(|row| row.lumen_reliability),
        )
        .column(
            "colour_reliability",
            "Colour",
            Unit::Percent,
            rows().map(|row| row.colour_reliability),
        )
        .spaced_rows(10)
}

fn plot(report: &mut Report, joint: &Joint, life: Option<f64>, reliability: f64, end: f64) {
    report.plot("reliability", "Units within the limits", || {
        let line = |name, share: fn(Survival) -> f64| {
            Series::line(
                name,
                curve(0.0, end, &|time| joint.survival(time).map_or(f64::NAN, share)),
            )
        };
        let chart = over_time("Share of units", Unit::Percent).with_all([
            line("Both", |survival| survival.both),
            line("Light alone", |survival| survival.lumen),
            line("Colour alone", |survival| survival.colour),
        ]);
        life.into_iter()
            .fold(chart, |chart, life| chart.marker(Unit::Life.show(life), life, reliability))
    });
    let last = joint.samples[joint.samples.len() - 1].time;
    for (entry, key) in MOMENTS.into_iter().enumerate() {
        let (label, unit, limit) = match entry {
            LUMEN_MEAN => ("Lumen maintenance", Unit::Percent, Some(joint.limits.lumen)),
            COLOUR_MEAN => ("Colour shift Δu′v′", Unit::Number, Some(joint.limits.colour)),
            _ => (
                ["Variance of the light", "Variance of the colour shift", "Covariance"][entry - 2],
                Unit::Number,
                None,
            ),
        };
        report.plot(key, &format!("{label} and its trend"), || {
            let (trend, reach) =
                (&joint.trends[entry], if limit.is_some() { end.max(last) } else { last });
            let chart = over_time(label, unit)
                .with(Series::points(
                    "Measured",
                    thinned(&joint.samples).map(|s| (s.time, s.moments[entry])),
                ))
                .with(Series::line("Trend", curve(0.0, reach, &|time| trend.at(time))).colour(0));
            limit.into_iter().fold(chart, |chart, limit| chart.horizontal_line("Limit", limit))
        });
    }
}
