//! The view of `limit`.

use super::population::{self, seconds};
use super::{View, requirements};
use crate::analysis::LimitResult;
use crate::analysis::limit::Searched;
use crate::analysis::scale::{Scale, life_text};
use crate::error::Result;
use crate::output::shell_word;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table};
use crate::units::number::counted;

impl View for LimitResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let search = &self.search;
        if let Some(setting) = &self.setting {
            report.fact("To use it", format!("‹set={}›", shell_word(setting)));
            if let Some(reason) = &search.beyond {
                report.fact("Beyond it", format!("no solution: {reason}"));
            }
            report.fact("L70 there", life_text(seconds(self.l70_h)));
            report.fact("Nominal life there", life_text(seconds(self.life_h)));
        }
        if let Some(sampling) = &search.sampling {
            let lamps = counted(sampling.samples, "lamp");
            report.fact(
                "Each lot",
                format!("{lamps} of seed {}, under every cause of failure", sampling.seed),
            );
        }
        population::subject(report, &search.subject);
        if !self.requirements.is_empty() {
            report.table(requirements::table(&self.requirements));
        }
        trials(report, search, self.value);
        Ok(())
    }
}

fn trials(report: &mut Report, search: &Searched, limit: Option<f64>) {
    let (trials, scale) = (&search.trials, Scale::of(search.input.dimension));
    let found = |index: usize| trials.iter().map(move |trial| trial.found.as_ref().ok()?[index]);
    let table = Table::new("trials", "Values tried");
    let mut table = scale.column(table, &search.input.key, trials.iter().map(|trial| trial.value));
    for (index, requirement) in search.requirements.iter().enumerate() {
        let (measure, y_scale) = (requirement.measure, Scale::of_requirement(requirement));
        let name = &measure.key()["min_".len()..];
        table = y_scale.column(table, name, found(index).map(|value| value.unwrap_or(f64::NAN)));
        let points = trials.iter().zip(found(index));
        let points: Vec<_> =
            points.filter_map(|(it, y)| Some((scale.value(it.value), y?))).collect();
        if points.is_empty() {
            continue;
        }
        report.plot(name, &format!("Values tried, against the {}", measure.name()), || {
            let is_wide = points[0].0 > 0.0 && points[points.len() - 1].0 > 30.0 * points[0].0;
            let mut chart = Chart::new(
                scale.axis(&search.input.key, is_wide),
                Axis::linear(measure.name(), y_scale.unit),
            )
            .with(Series::line("", points.clone()).colour(0))
            .with(Series::points("", points).colour(0))
            .horizontal_line("required", requirement.bound);
            if let Some(limit) = limit {
                chart = chart.vertical_line("limit", scale.value(limit));
            }
            chart
        });
    }
    report.table(table.text("met", "Met", trials.iter().map(|trial| trial.is_met())).first_rows(0));
}
