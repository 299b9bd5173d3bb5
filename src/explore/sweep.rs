//! A study run at every combination of some values.

use super::{Figures, Workers};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::input::document::{Input, Setting};
use crate::study::{Study, read_value};
use crate::units::{self, Converter, Dimension};

/// The most points in a sweep.
pub(crate) const MAX_POINTS: usize = 100_000;

const SYNTAX: &str = "write KEY=FROM..TO:COUNT, as in \"ambient.temperature=10 degC..55 degC:10\"; \
                      add :log for equal ratios, or list the values with commas between";

/// One key, and the values that it takes.
#[derive(Debug)]
pub(crate) struct Varied {
    /// As it was typed.
    pub key: String,
    pub levels: Levels,
    pub is_logarithmic: bool,
}

#[derive(Debug)]
pub(crate) enum Levels {
    /// SI.
    Numbers(Input, Vec<f64>),
    /// Names of files, laws or nodes, each as `--set` would take it.
    Words(Vec<String>),
}

impl Varied {
    /// Reads one `--vary`, and adds its key to `study` if that is not written there.
    pub fn parse(study: &mut Study, argument: &str) -> Result<Self> {
        let place = Setting::parse("‹vary›", argument).map_err(|_| malformed(argument))?;
        let (key, text) = argument.split_once('=').ok_or_else(|| malformed(argument))?;
        let read = Self::read(study, key.trim(), text.trim());
        read.map_err(|error| error.at(place.value.location()))
    }

    fn read(study: &mut Study, key: &str, text: &str) -> Result<Self> {
        let is_range =
            text.split_once("..").is_some_and(|(from, _)| units::split_number(from).is_some());
        if !is_range {
            let words: Vec<_> = text.split(',').map(|word| word.trim().to_owned()).collect();
            let levels = match units::split_number(text).filter(|_| !text.contains(".toml")) {
                Some(_) => {
                    let (input, numbers) = read_numbers(study, key, &words)?;
                    Levels::Numbers(input, numbers)
                }
                None => Levels::Words(words),
            };
            return Ok(Self { key: key.into(), levels, is_logarithmic: false });
        }
        let (range, count) = text.split_once(':').ok_or_else(|| malformed(text))?;
        let (count, is_logarithmic) =
            count.strip_suffix(":log").map_or((count, false), |it| (it, true));
        let count = count.trim().parse().ok().filter(|count| (1..=MAX_POINTS).contains(count));
        let count: usize = count.ok_or_else(|| {
            Error::input(format!("COUNT must be a whole number from 1 to {MAX_POINTS}"))
                .help(SYNTAX)
        })?;
        let (input, [from, to]) = read_range(study, key, range)?;
        if count == 1 && from != to {
            return Err(Error::input("one point cannot reach from one end to the other")
                .help("raise COUNT to 2 or more"));
        }
        if is_logarithmic && (from * to <= 0.0 || input.dimension == Dimension::TEMPERATURE) {
            return Err(Error::input("equal ratios need ends of one sign, and no temperature")
                .help("remove :log"));
        }
        let level = |index: usize| {
            let share = index as f64 / (count - 1) as f64;
            let value = match index {
                _ if index == count - 1 => to,
                _ if is_logarithmic => from * (to / from).powf(share),
                _ => from + (to - from) * index as f64 / (count - 1) as f64,
            };
            if input.is_integer { value.round() } else { value }
        };
        let mut numbers: Vec<_> = (0..count).map(level).collect();
        if input.is_integer {
            numbers.dedup();
        }
        Ok(Self { key: key.into(), levels: Levels::Numbers(input, numbers), is_logarithmic })
    }

    pub fn count(&self) -> usize {
        match &self.levels {
            Levels::Numbers(_, numbers) => numbers.len(),
            Levels::Words(words) => words.len(),
        }
    }

    /// One value, for people.
    pub fn show(&self, level: usize) -> String {
        match &self.levels {
            Levels::Numbers(input, numbers) => units::format_to(numbers[level], input.dimension, 4),
            Levels::Words(words) => words[level].clone(),
        }
    }

    fn setting(&self, level: usize) -> Result<Setting> {
        let value = match &self.levels {
            Levels::Numbers(input, numbers) => units::format_exact(numbers[level], input.dimension),
            Levels::Words(words) => words[level].clone(),
        };
        Setting::parse("‹vary›", &format!("{}={value}", self.key))
    }

    fn is_same_as(&self, other: &Self) -> bool {
        match (&self.levels, &other.levels) {
            (Levels::Numbers(a, _), Levels::Numbers(b, _)) => a.key == b.key,
            _ => self.key.eq_ignore_ascii_case(&other.key),
        }
    }
}

fn malformed(text: &str) -> Error {
    Error::input(format!("`{text}` is not a range or a list of values")).help(SYNTAX)
}

/// Reads `FROM..TO` as values of `key`.
pub(crate) fn read_range(study: &mut Study, key: &str, text: &str) -> Result<(Input, [f64; 2])> {
    let (from, to) = text.split_once("..").ok_or_else(|| {
        Error::input(format!("`{text}` is not a range")).help("write FROM..TO, as in 10..55 degC")
    })?;
    let (input, ends) = read_numbers(study, key, &[from.trim().into(), to.trim().into()])?;
    Ok((input, [ends[0], ends[1]]))
}

/// Each is read as `--set` would read it, but a bare number may share the unit of the last.
fn read_numbers(study: &mut Study, key: &str, texts: &[String]) -> Result<(Input, Vec<f64>)> {
    let setting = |text: &str| Setting::parse("‹vary›", &format!("{key}={text}"));
    let last = texts.last().map_or("", String::as_str);
    let input = study.input(key).or_else(|missing| {
        // An optional key has no dimension until it has a value.
        *study = study.with(&[setting(last)?])?;
        study.input(key).map_err(|_| missing)
    })?;
    let shared = units::split_number(last).map_or("", |(_, unit)| unit);
    let read = |text: &String| {
        let value_of = |text: &str| read_value(&input, &setting(text)?.value, input.dimension);
        let number = match text.parse::<f64>() {
            Ok(_) => value_of(&format!("{text} {shared}")).map_err(|error| {
                if shared.is_empty()
                    || Converter::parse(shared, input.dimension).is_ok()
                    || value_of(last).is_err()
                {
                    return error;
                }
                Error::input(format!("it is not clear whether `{shared}` applies to {text} too"))
                    .help("give every value its own unit or suffix")
            }),
            _ => value_of(text),
        }?;
        input.range.check(&input.key, number, input.dimension)?;
        study.document().clone().set(&input, number).map(|()| number)
    };
    let numbers = texts.iter().map(read).collect::<Result<_>>()?;
    Ok((input, numbers))
}

#[derive(Debug)]
pub(crate) struct Point {
    /// Which value each key has.
    pub levels: Vec<usize>,
    pub figures: Result<Figures>,
    pub burning_share: Option<f64>,
    pub warnings: Vec<Diagnostic>,
}

/// Every combination, the last key changing fastest. A point that cannot be solved is kept as
/// that, unless none can.
pub(crate) fn sweep(study: &Study, varied: &[Varied], workers: &Workers) -> Result<Vec<Point>> {
    for (index, each) in varied.iter().enumerate() {
        if varied[..index].iter().any(|earlier| earlier.is_same_as(each)) {
            return Err(Error::input(format!("`{}` is varied twice", each.key))
                .help("give each key one ‹vary›"));
        }
    }
    let count = varied.iter().fold(1usize, |count, each| count.saturating_mul(each.count()));
    if count > MAX_POINTS {
        return Err(Error::input(format!(
            "the sweep has more than the limit of {MAX_POINTS} points"
        ))
        .help("take fewer values of each key"));
    }
    let study_at = |levels: &[usize]| {
        let settings = varied.iter().zip(levels).map(|(each, &level)| each.setting(level));
        study.with(&settings.collect::<Result<Vec<_>>>()?)
    };
    // A mistyped word is refused before any point is solved.
    for (key, each) in varied.iter().enumerate() {
        let mut levels = vec![0; varied.len()];
        for level in 0..if matches!(each.levels, Levels::Words(_)) { each.count() } else { 1 } {
            levels[key] = level;
            study_at(&levels)?.lamp()?;
        }
    }
    let quiet = workers.context.quiet();
    let points = workers.map("points", count, &|mut index| {
        let mut levels = vec![0; varied.len()];
        for (level, each) in levels.iter_mut().zip(varied).rev() {
            (index, *level) = (index / each.count(), index % each.count());
        }
        match study_at(&levels)
            .and_then(|it| Ok((Figures::of_run(&it, &quiet)?, it.burning_share())))
        {
            Ok(((figures, warnings), burning_share)) => {
                Point { levels, figures: Ok(figures), burning_share, warnings }
            }
            Err(error) => {
                Point { levels, figures: Err(error), burning_share: None, warnings: Vec::new() }
            }
        }
    })?;
    let errors: Vec<_> = points.iter().filter_map(|point| point.figures.as_ref().err()).collect();
    if errors.len() == points.len() {
        let first = errors.iter().find(|error| error.kind() == ErrorKind::Input);
        return Err(Error::clone(first.unwrap_or(&errors[0])).context("no point can be solved"));
    }
    Ok(points)
}
