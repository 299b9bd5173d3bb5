//! The reports of `run` and `compare`.

mod facts;
mod mission;
mod plots;
mod tables;

use super::{View, requirements};
use crate::analysis::run::Case;
use crate::analysis::{CompareResult, JudgedRequirement, Life, RunResult};
use crate::error::Result;
use crate::report::Report;

/// The most rows of a life that the terminal shows.
const TERMINAL_ROWS: usize = 14;
/// The most parts and mechanisms that it shows.
const TERMINAL_PARTS: usize = 12;
/// The most ratings, which come with the most used first.
const TERMINAL_RATINGS: usize = 6;

impl View for RunResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (case, life) = (&self.case, &self.scenarios[0]);
        facts::of_life(report, case, life);
        if !case.study.root()["hazards"].items().is_empty() {
            report.fact("Sudden failures", "not counted here; see `lampwear reliability`");
        }
        mission::describe(report, life);
        report.table(tables::steps(case, life, "steps", "Over life").spaced_rows(TERMINAL_ROWS));
        derating(report, case, life);
        judged(report, &self.requirements);
        if let Some(verification) = &life.verification {
            report.table(tables::verification(verification));
            report.source("Second opinion", facts::SECOND_OPINION);
        }
        details(report, (case, life), std::slice::from_ref(case))
    }
}

impl View for CompareResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let main = (&self.cases[self.main], &self.scenarios[self.main]);
        facts::of_surface(report, &self.scenarios);
        mission::describe(report, main.1);
        report.table(tables::scenarios(&self.cases, &self.scenarios));
        report.table(tables::lost_light(&self.cases));
        derating(report, main.0, main.1);
        judged(report, &self.requirements);
        for ((case, life), number) in self.cases.iter().zip(&self.scenarios).zip(1..) {
            if report.has_page() {
                let name = tables::file_name(number, case.name());
                let title = format!("Over life: {}", case.name());
                report.table(tables::steps(case, life, &name, &title).first_rows(0));
            }
        }
        details(report, main, &self.cases)
    }
}

fn derating(report: &mut Report, case: &Case, life: &Life) {
    if !life.derating.is_empty() {
        report.table(tables::derating(&case.outcome, &life.derating).first_rows(TERMINAL_RATINGS));
    }
}

fn judged(report: &mut Report, rows: &[JudgedRequirement]) {
    if !rows.is_empty() {
        report.table(requirements::table(rows));
    }
}

/// What only the page has: the plots of all `cases`, and the inside of the main one.
fn details(report: &mut Report, (main, life): (&Case, &Life), cases: &[Case]) -> Result<()> {
    if !report.has_page() {
        return Ok(());
    }
    report.table(tables::parts(&main.outcome, &life.parts).first_rows(TERMINAL_PARTS));
    report.table(tables::ageing(&main.outcome).first_rows(TERMINAL_PARTS));
    facts::sources(report, main);
    plots::over_life(report, cases);
    mission::plots(report, &main.outcome)?;
    plots::inside(report, main)
}
