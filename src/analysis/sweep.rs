//! A study run at every combination of some values.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::scale::{cause_text, hours, life_text};
use super::subject::{self, Subject};
use super::{Answer, Named, Notes, requirements};
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::sweep::{Levels, Point, Varied};
use crate::explore::{self, Figures};
use crate::input::document::Setting;
use crate::study::Question;
use crate::study::requirement::Requirement;
use crate::units::number::counted;

/// The options of [`sweep`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Each key and its values: `KEY=FROM..TO:COUNT`, with `:log` for equal ratios, or `KEY=A,B,C`.
    pub vary: Vec<String>,
    /// What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own scenarios. By
    /// default, the one that the study is under.
    pub scenario: Option<String>,
    /// How many threads to use. By default, one for each core.
    pub threads: Option<usize>,
    /// Solves every circuit in full, with no reduced model of the driver.
    pub no_surface: bool,
}

/// The nominal lamp at every point of a grid.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SweepResult {
    /// What is varied.
    pub keys: Vec<SweptKey>,
    /// Every combination, the last key changing fastest.
    pub points: Vec<SweepPoint>,
    #[serde(skip)]
    pub(crate) grid: Arc<Grid>,
}

/// A key that a sweep varies.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SweptKey {
    /// As it was given.
    pub key: String,
    /// The SI unit of its values, or `None` if they are words.
    pub unit: Option<String>,
}

/// The value of a key at one point.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum SweptValue {
    /// In SI.
    Number(f64),
    /// The name of a file, a law or a node.
    Word(String),
}

/// One point of a sweep. Its figures are `None` if it has no solution.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The value of each key.
    pub values: Named<SweptValue>,
    /// Hours to 70 % of the first light, if that is within the horizon.
    pub l70_h: Option<f64>,
    /// Hours to the first end-of-life limit, likewise.
    pub life_h: Option<f64>,
    /// That limit, such as `lumen_maintenance`.
    pub limited_by: Option<String>,
    /// The same in words.
    pub description: Option<String>,
    /// The light when new.
    pub flux_lm: Option<f64>,
    /// The highest junction temperature within the life.
    pub max_junction_k: Option<f64>,
    /// Likewise that of the driver's node.
    pub max_driver_k: Option<f64>,
    /// If the study has requirements on one lamp: whether it meets them all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meets_requirements: Option<bool>,
    /// Whether it has a solution.
    pub solved: bool,
    /// Why not.
    pub error: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Grid {
    pub subject: Subject,
    pub varied: Vec<Varied>,
    pub points: Vec<Point>,
    pub requirements: Vec<Requirement>,
}

/// Ages the nominal lamp at every combination of some values.
pub fn sweep(
    study: &crate::Study,
    options: &SweepOptions,
    context: &Context,
) -> Result<Answer<SweepResult>> {
    Answer::of(context, |notes| {
        if options.vary.is_empty() {
            return Err(Error::input("there is nothing to vary").help(
                "give ‹vary› a key and its values, as in \"ambient.temperature=10..55 degC:10\"",
            ));
        }
        let mut study = subject::lamp_study(study, &options.scenario, notes)?
            .solved_in_full(options.no_surface);
        let workers = subject::workers(options.threads, context)?;
        let varied = options.vary.iter().map(|argument| Varied::parse(&mut study, argument));
        let varied = varied.collect::<Result<Vec<_>>>()?;
        notes
            .warn_all(study.unused_in_all(Question::Variation, || with_each_word(&study, &varied)));
        let requirements = requirements::of_one_lamp(&study, notes)?;
        let points = explore::sweep::sweep(&study, &varied, &workers)?;
        let grid = Grid { subject: Subject::of(&study), varied, points, requirements };
        notes.summary(grid.headline());
        grid.warn(notes);
        notes.warn_all((0..grid.varied.len()).filter_map(|axis| grid.futility(axis, &study)));
        let keys = grid.varied.iter().map(|varied| SweptKey {
            key: varied.key.clone(),
            unit: match &varied.levels {
                Levels::Numbers(input, _) => Some(input.dimension.si_unit.into()),
                Levels::Words(_) => None,
            },
        });
        let points = grid.points.iter().map(|point| grid.row(point)).collect();
        Ok(SweepResult { keys: keys.collect(), points, grid: Arc::new(grid) })
    })
}

/// A word may call for keys that the study's own value does not, as a material's name does.
fn with_each_word(study: &crate::study::Study, varied: &[Varied]) -> Vec<crate::study::Study> {
    let mut studies = Vec::new();
    for Varied { key, levels, .. } in varied {
        let Levels::Words(words) = levels else { continue };
        let with = |word| study.with(&[Setting::parse("‹vary›", &format!("{key}={word}"))?]);
        studies.extend(words.iter().map(with).filter_map(Result::ok));
    }
    studies
}

impl Grid {
    fn row(&self, point: &Point) -> SweepPoint {
        let value = |(varied, &level): (&Varied, &usize)| match &varied.levels {
            Levels::Numbers(_, numbers) => (varied.key.clone(), SweptValue::Number(numbers[level])),
            Levels::Words(words) => (varied.key.clone(), SweptValue::Word(words[level].clone())),
        };
        let figures = point.figures.as_ref().ok();
        let meets = |figures: &Figures| {
            self.requirements.iter().all(|it| it.is_met_by(figures.found(it, point.burning_share)))
        };
        let limited_by = figures.and_then(|it| it.cause.clone());
        SweepPoint {
            values: self.varied.iter().zip(&point.levels).map(value).collect(),
            l70_h: hours(figures.and_then(|it| it.l70)),
            life_h: hours(figures.and_then(|it| it.life)),
            description: limited_by.as_deref().map(cause_text),
            limited_by,
            flux_lm: figures.map(|it| it.flux),
            max_junction_k: figures.map(|it| it.junction),
            max_driver_k: figures.map(|it| it.driver),
            meets_requirements: (!self.requirements.is_empty()).then(|| figures.is_some_and(meets)),
            solved: figures.is_some(),
            error: point.figures.as_ref().err().map(|it| it.diagnostics()[0].message().into()),
        }
    }

    /// Such as "ambient.temperature = 40 °C".
    fn place(&self, point: &Point) -> String {
        let each = self.varied.iter().zip(&point.levels);
        each.map(|(it, &level)| format!("{} = {}", it.key, it.show(level)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn solved(&self) -> impl Iterator<Item = (&Point, &Figures)> {
        self.points.iter().filter_map(|point| Some((point, point.figures.as_ref().ok()?)))
    }

    fn headline(&self) -> String {
        let by_age = |a: &(&Point, &Figures), b: &(&Point, &Figures)| a.1.age.total_cmp(&b.1.age);
        let (Some(worst), Some(best)) =
            (self.solved().min_by(by_age), self.solved().max_by(by_age))
        else {
            return String::new();
        };
        let [short, long] = [worst.1.life, best.1.life].map(life_text);
        let unsolved = match self.points.len() - self.solved().count() {
            0 => String::new(),
            points => format!(" {} could not be solved.", counted(points, "point")),
        };
        if worst.1.life == best.1.life {
            return format!("The life is {short} at every value.{unsolved}");
        }
        let [low, high] = [worst.0, best.0].map(|point| self.place(point));
        format!("The life runs from {short} at {low} to {long} at {high}.{unsolved}")
    }

    /// A warning if the key of one axis changes nothing, with the reason where that is known.
    fn futility(&self, axis: usize, study: &crate::study::Study) -> Option<Diagnostic> {
        let Varied { key, levels, .. } = &self.varied[axis];
        if let Levels::Numbers(input, _) = levels
            && let Some(warning) = study.futile_to_vary(input)
        {
            return Some(warning);
        }
        let mut lines = BTreeMap::new();
        for point in &self.points {
            let mut others = point.levels.clone();
            others.remove(axis);
            let figures = SweepPoint { values: Named::default(), ..self.row(point) };
            if *lines.entry(others).or_insert_with(|| figures.clone()) != figures {
                return None;
            }
        }
        let message = format!("`{key}` has no effect on any figure of this sweep");
        let remedy = "another key may replace it, or it may bear only on `lampwear reliability`";
        (lines.len() < self.points.len())
            .then(|| Diagnostic::warning("key_has_no_effect", message).help(remedy))
    }

    /// Each kind of warning or failure once, at the first point that has it.
    fn warn(&self, notes: &mut Notes) {
        let mut kinds = BTreeMap::<_, (usize, &Point, &Diagnostic)>::new();
        for point in &self.points {
            let errors = point.figures.as_ref().err().map(|error| &error.diagnostics()[0]);
            let mut met = BTreeSet::new();
            for warning in point.warnings.iter().chain(errors).filter(|it| met.insert(it.kind())) {
                kinds.entry(warning.kind()).or_insert((0, point, warning)).0 += 1;
            }
        }
        for (points, first, warning) in kinds.into_values() {
            let more = if points > 1 { format!(" and {} more", points - 1) } else { String::new() };
            let what = if first.figures.is_err() { "no solution " } else { "" };
            let error = Error::from(warning.clone());
            notes.warn_all(
                error.context(format!("{what}at {}{more}", self.place(first))).into_diagnostics(),
            );
        }
    }
}
