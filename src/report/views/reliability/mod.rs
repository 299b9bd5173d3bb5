//! The view of `reliability`.

mod plots;
mod tables;
mod variations;
mod words;

use super::{View, population, requirements};
use crate::analysis::ReliabilityResult;
use crate::error::Result;
use crate::report::Report;

impl View for ReliabilityResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (cases, first, is_alone) = (&self.cases, &self.cases[0], self.cases.len() == 1);
        let suffix = if is_alone { String::new() } else { format!(" (case {})", first.name) };
        let when = self.at.show();
        words::facts(report, first, &when, &suffix);
        words::sources(report, first);
        if !self.requirements.is_empty() {
            report.table(requirements::table(&self.requirements));
        }
        let summary = tables::cases(cases, &when);
        report.table(if is_alone { summary.first_rows(0) } else { summary });
        plots::survival(report, cases, self.at_h, &suffix);
        population::returns(report, &first.years, &suffix);
        tables::details(report, first, &when, &suffix);
        report.table(tables::curves(cases).first_rows(0));
        plots::details(report, cases, &when, &suffix);
        variations::show(report, self);
        Ok(())
    }
}
