//! The `run` and `compare` commands.

pub(super) mod mission;
mod plots;
mod tables;
mod words;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::{Command, StudyArgs, console};
use crate::cosim::{Event, Mechanism, Outcome};
use crate::error::Result;
use crate::fit::optical;
use crate::input::document::Setting;
use crate::report::{Report, Unit};
use crate::study::{COUPLED, Study};

/// The most rows of a life that the terminal shows.
const TERMINAL_ROWS: usize = 14;
/// The most parts and mechanisms that it shows.
const TERMINAL_PARTS: usize = 12;

impl StudyArgs {
    /// Reads the study with its overrides, and gives the report its title, inputs and warnings.
    pub(super) fn read(&self, report: &mut Report) -> Result<Study> {
        let settings = self.set.iter().map(|argument| Setting::parse("--set", argument));
        let study = Study::read(&self.path, &settings.collect::<Result<Vec<_>>>()?)?;
        report.files_read().extend(study.document().paths_read());
        report.title(study.name());
        report.warn_all(study.warnings());
        // The report's warnings come only after the wait.
        console::warn(study.slow_mission_notice().as_slice());
        if report.out().is_some() {
            let listing = study.document().listing().into_iter();
            listing.for_each(|(key, value)| report.input(key, value));
        }
        Ok(study)
    }
}

/// One scenario and how it came out.
struct Case {
    study: Study,
    outcome: Outcome,
}

impl Case {
    fn run(study: Study) -> Result<Self> {
        let _span = tracing::info_span!("scenario", name = study.scenario_name()).entered();
        Ok(Self { outcome: Outcome::of(study.lamp()?)?, study })
    }

    fn name(&self) -> &str {
        self.study.scenario_name()
    }

    /// Seconds.
    fn life(&self) -> Option<f64> {
        self.outcome.life.end().map(|end| end.time)
    }

    /// The plain TM-21 life of each group of LEDs that decays by an LM-80 report.
    fn plain_lives(&self) -> Vec<(&Mechanism, Option<optical::Life>)> {
        let lamp = &self.outcome.lamp;
        self.study.plain_lives(lamp, &self.outcome.life.new.point, lamp.limits.lumen_maintenance)
    }

    /// The longest life, in seconds, that those reports can support.
    fn cap(&self) -> Option<f64> {
        self.plain_lives()
            .into_iter()
            .filter_map(|(_, plain)| plain?.projection.cap)
            .reduce(f64::min)
    }

    fn to_json(&self) -> Value {
        let (outcome, life, lost) = (&self.outcome, &self.outcome.life, self.outcome.lost_light);
        let hours = |time: Option<f64>| time.map(|time| Unit::Life.stored(time));
        let event = |event: &Event| {
            json!({
                "limit": event.cause.key(),
                "time_h": hours(Some(event.time)),
                "description": words::event(outcome, event.cause),
            })
        };
        let plain = |(mechanism, plain): (&Mechanism, Option<optical::Life>)| {
            let stress = outcome.lamp.stress(mechanism.site, &life.new.point);
            let cap = plain.as_ref().and_then(|plain| plain.projection.cap);
            json!({
                "mechanism": &*mechanism.name,
                "case_k": stress.temperature,
                "current_a": stress.current,
                "lp_h": hours(plain.as_ref().and_then(|plain| plain.seconds)),
                "reported": plain.map(|plain| plain.reported),
                "cap_h": hours(cap),
                "past_cap": cap.map(|cap| outcome.faded().time > cap),
            })
        };
        json!({
            "name": self.name(),
            "l70_h": hours(life.l70),
            "life_h": hours(self.life()),
            "mission": mission::to_json(outcome),
            "limited_by": life.end().map(|end| end.cause.key()),
            "limiting_mechanism": outcome.culprit().map(|mechanism| &*mechanism.name),
            "driver_failure_h": hours(life.driver_failure().map(|event| event.time)),
            "runaway_h": hours(life.runaway),
            "events": life.events.iter().map(event).collect::<Value>(),
            "lost_light": {
                "time_h": hours(Some(outcome.faded().time)),
                "led_decay_share": lost.led_decay,
                "current_share": lost.current,
                "temperature_share": lost.temperature,
            },
            "tm21": self.plain_lives().into_iter().map(plain).collect::<Value>(),
            "driver_solves": life.driver_solves,
            "steps": tables::steps(outcome, "steps", "").to_json(),
            "parts": tables::parts(outcome).to_json(),
        })
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear run studies/buck_boost_lamp.toml --set \"ambient.temperature=40 degC\" --out results")]
pub(super) struct RunArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// What ages: led, driver, both, uncoupled, or one of the study's own scenarios
    #[arg(long, value_name = "NAME", default_value = COUPLED)]
    scenario: String,
}

impl Command for RunArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let case = Case::run(self.study.read(report)?.scenario(&self.scenario)?)?;
        let outcome = &case.outcome;
        report.warn_all(case.study.warnings());
        report.warn_all(outcome.life.warnings.iter().cloned());
        report.headline(words::headline(outcome));
        words::facts(report, &case);
        if !case.study.root()["hazards"].items().is_empty() {
            report.fact("Sudden failures", "not counted here; see `lampwear reliability`");
        }
        mission::describe(report, outcome);
        report.table(tables::steps(outcome, "steps", "Over life").spaced_rows(TERMINAL_ROWS));
        super::explore::requirements::judge_life(report, &case.study, &outcome.life)?;
        details(report, &case, std::slice::from_ref(&case))?;
        if report.wants_json() {
            report.json("scenarios", [case.to_json()].as_slice());
        }
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear compare studies/buck_boost_lamp.toml --out results")]
pub(super) struct CompareArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for CompareArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let study = self.study.read(report)?;
        study.lamp()?;
        let names = study.scenario_names()?;
        let run = |name: &&str| {
            let case = study.scenario(name).and_then(Case::run);
            case.map_err(|error| error.context(format!("in the scenario `{name}`")))
        };
        let cases: Vec<Result<Case>> = names.par_iter().map(run).collect();
        let cases = cases.into_iter().collect::<Result<Vec<_>>>()?;
        let coupled = cases.iter().find(|case| case.name() == COUPLED).unwrap_or(&cases[0]);
        report.warn_all(coupled.outcome.life.warnings.iter().cloned());
        for case in &cases {
            report.warn_all(case.study.warnings());
            words::scenario_warnings(report, case, coupled);
        }
        report.headline(words::comparison(&cases, coupled));
        mission::describe(report, &coupled.outcome);
        report.table(tables::scenarios(&cases, coupled));
        report.table(tables::lost_light(&cases));
        super::explore::requirements::judge_life(report, &coupled.study, &coupled.outcome.life)?;
        if report.out().is_some() {
            for (case, number) in cases.iter().zip(1..) {
                let name = tables::file_name(number, case.name());
                let title = format!("Over life: {}", case.name());
                report.table(tables::steps(&case.outcome, &name, &title).first_rows(0));
            }
        }
        details(report, coupled, &cases)?;
        if report.wants_json() {
            let entry = |case: &Case| {
                let mut entry = case.to_json();
                let [l70, life] = tables::differences(case, coupled);
                (entry["l70_difference"], entry["life_difference"]) = (l70.into(), life.into());
                entry
            };
            report.json("scenarios", cases.iter().map(entry).collect::<Value>());
        }
        Ok(())
    }
}

/// What only `--out` adds: the plots of all `cases`, and the inside of the main one.
fn details(report: &mut Report, main: &Case, cases: &[Case]) -> Result<()> {
    if report.out().is_none() {
        return Ok(());
    }
    report.table(tables::parts(&main.outcome).first_rows(TERMINAL_PARTS));
    report.table(tables::ageing(&main.outcome).first_rows(TERMINAL_PARTS));
    words::sources(report, main);
    plots::over_life(report, cases);
    mission::plots(report, &main.outcome)?;
    plots::inside(report, main)
}
