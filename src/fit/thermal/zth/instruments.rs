//! The files of thermal transient testers: T3Ster's `.raw`, and the text form of JESD51-14.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};

use super::record::{Contents, File, Givens, Record, Signal};
use crate::error::{Diagnostic, Error, Location, Result, Source};
use crate::input::table::{ColumnAccount, Table, TableAccount, spikes, stray_times};
use crate::input::text;
use crate::numerics::Line;
use crate::units::number::counted;
use crate::units::{self, Dimension};

/// The T3Ster's converter counts from zero to this; both ends mean that it is clipped.
const FULL_SCALE: f64 = 4095.0;
/// V/K: a string of a hundred LEDs is within it, and a figure meant in mV/K is not.
const LARGEST_SENSITIVITY: f64 = 0.4;
const POWER_KEYS: [&str; 3] = ["powerstep", "power", "heatingpower"];
const SENSITIVITY_KEYS: [&str; 2] = ["sensitivity", "kfactor"];

/// A line that is not blank.
#[derive(Clone)]
struct Row<'a> {
    text: &'a str,
    start: usize,
    source: &'a Arc<Source>,
}

fn rows(source: &Arc<Source>) -> impl Iterator<Item = Row<'_>> + Clone {
    let starts = source.text.split_inclusive('\n').scan(0, move |next, line| {
        *next += line.len();
        Some(Row { text: line.trim(), start: *next - line.len(), source })
    });
    starts.filter(|row| !row.text.trim_matches([',', ';', ' ', '\t']).is_empty())
}

impl Row<'_> {
    fn location(&self) -> Location {
        Location::new(self.source, self.start..self.start + self.text.len())
    }

    fn fault(&self, cause: &str, remedy: &str) -> Error {
        Error::input(cause).at(&self.location()).help(remedy)
    }

    fn is_comment(&self) -> bool {
        self.text.starts_with(['#', ';'])
    }

    fn is_heading(&self) -> bool {
        self.text.starts_with(|c: char| c.is_alphabetic() || c == '#')
    }

    /// Two numbers, parted by blanks, a semicolon or a comma.
    fn pair(&self) -> Result<(f64, f64)> {
        let text = self.text.split('#').next().unwrap_or_default();
        let split = |marks: &[char]| {
            let mut cells = text
                .split(marks)
                .map(|cell| cell.trim_matches(['"', ',', ' ']))
                .filter(|cell| !cell.is_empty());
            let pair = (number(cells.next()?)?, number(cells.next()?)?);
            cells.next().is_none().then_some(pair)
        };
        split(&[' ', '\t', ';']).or_else(|| split(&[','])).ok_or_else(|| {
            self.fault(
                "this line is not a pair of numbers",
                "fix or remove it; only one channel can be read",
            )
        })
    }
}

/// With a decimal point or a decimal comma.
fn number(text: &str) -> Option<f64> {
    text.parse()
        .or_else(|_| text.replace(',', ".").parse())
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// None for a file of neither kind.
pub(super) fn read(source: &Arc<Source>, givens: &Givens) -> Result<Option<File>> {
    let is_data_mark =
        |row: Row<'_>| row.text.trim_matches([',', ';', '"']).eq_ignore_ascii_case("data");
    if rows(source).take(3).any(|row| row.text.to_lowercase().contains("*t3ster*"))
        || source.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("raw"))
    {
        t3ster(source, givens).map(Some)
    } else {
        // A Graphtec's log has a line `Data` too, and then many channels.
        let has_pairs = |mark: &usize| {
            let mut numbers = rows(source).skip(mark + 1).filter(|row| !row.is_heading());
            numbers.next().is_none_or(|row| {
                row.text.trim_end_matches([',', ';']).split([',', ';', '\t']).count() < 5
            })
        };
        let mark = rows(source).take(200).position(is_data_mark).filter(has_pairs);
        mark.map(|mark| jedec(source, mark, givens)).transpose()
    }
}

/// The rows of a tester's file, and what was done with them.
struct Pairs<'a> {
    rows: Vec<Row<'a>>,
    /// `None` once a row is left out.
    pairs: Vec<Option<(f64, f64)>>,
    account: TableAccount,
    warnings: Vec<Diagnostic>,
}

impl<'a> Pairs<'a> {
    /// The times must not fall, but for stray rows. `columns` are the role and unit of each number.
    fn read(
        source: &Source,
        rows: impl Iterator<Item = Row<'a>>,
        columns: [(&str, &str); 2],
    ) -> Result<Self> {
        let rows: Vec<Row<'a>> = rows.filter(|row| !row.is_comment()).collect();
        let pairs = rows.iter().map(|row| row.pair().map(Some)).collect::<Result<Vec<_>>>()?;
        let column = |(number, (role, unit)): (usize, (&str, &str))| ColumnAccount {
            header: number.to_string(),
            role: Some(role.to_owned()),
            unit: Some(unit.to_owned()),
        };
        let (file, columns) =
            (source.path.display().to_string(), (1..).zip(columns).map(column).collect());
        let account = TableAccount { file, rows: rows.len(), columns, ..TableAccount::default() };
        let strays = stray_times(&pairs.iter().map(|pair| pair.map(|it| it.0)).collect::<Vec<_>>());
        let mut this = Self { rows, pairs, account, warnings: Vec::new() };
        if strays.len() <= this.rows.len() / 50 {
            this.reject(&strays, "out of order");
        }
        let mut last = f64::NEG_INFINITY;
        for (row, (time, _)) in
            this.rows.iter().zip(&this.pairs).filter_map(|(row, pair)| Some((row, (*pair)?)))
        {
            if time < last {
                return Err(row.fault(
                    "this time is earlier than the one before",
                    "give each run a file of its own",
                ));
            }
            last = time;
        }
        Ok(this)
    }

    fn reject(&mut self, rows: &[usize], cause: &str) {
        let Some(&first) = rows.first() else { return };
        rows.iter().for_each(|&row| self.pairs[row] = None);
        let (place, count) = (self.rows[first].location(), counted(rows.len(), "row"));
        let what = format!("{count} {cause}, from line {}", place.line());
        let warning = Diagnostic::warning("bad_reading", format!("left out: {what}")).at(&place);
        self.warnings.push(warning.help("correct it if it is a reading"));
        self.account.left_out.push(what);
    }

    /// `sample` gives the seconds and the kelvin of a pair that is of use.
    fn into_file(
        mut self,
        sample: impl Fn((f64, f64)) -> Option<(f64, f64)>,
        power: Option<f64>,
        reading: String,
        givens: &Givens,
    ) -> Result<File> {
        let kelvin: Vec<_> = self.pairs.iter().map(|pair| Some(sample((*pair)?)?.1)).collect();
        let bad = spikes(&kelvin, &|row| self.pairs[row].map(|pair| pair.1));
        self.reject(&bad, "far from the readings around");
        let step = givens.step_at.as_ref().map(|text| units::parse(text, Dimension::SHORT_TIME));
        let step = step.transpose().map_err(|error| error.context("‹step_at›"))?.unwrap_or(0.0);
        let samples = self.pairs.iter().flatten().filter_map(|&pair| sample(pair));
        let samples: Vec<_> = samples.map(|(time, kelvin)| (time - step, kelvin)).collect();
        let unusable = self.pairs.iter().flatten().count() - samples.len();
        if unusable > 0 {
            self.account
                .left_out
                .push(format!("{} at time zero or out of range", counted(unusable, "row")));
        }
        let contents =
            Contents::Transient(Record { samples, signal: Signal::Sensed, power, reading });
        Ok(File { contents, account: self.account, warnings: self.warnings })
    }
}

fn jedec(source: &Arc<Source>, mark: usize, givens: &Givens) -> Result<File> {
    let stated = |keys: &[&str], dimension: Dimension| {
        let found = rows(source).take(mark).filter(|row| !row.is_comment());
        let mut values = found.filter_map(|row| {
            Some(setting(row.text, keys, dimension)?.map_err(|error| error.at(&row.location())))
        });
        values.next().transpose()
    };
    let sensitivity = match givens.sensitivity {
        None => stated(&SENSITIVITY_KEYS, Dimension::VOLTS_PER_KELVIN)?,
        given => given,
    };
    let power =
        if givens.power.is_some() { givens.power } else { stated(&POWER_KEYS, Dimension::POWER)? };
    let sensitivity = checked(sensitivity, &source.path).map_err(|error| match power {
        None if sensitivity.is_none() => Error::input(format!(
            "{} states neither its power step nor its sensitivity",
            source.path.display()
        ))
        .help("give both, as in ‹power=\"1.5 W\"› ‹sensitivity=\"-2 mV/K\"›"),
        _ => error,
    })?;
    let rows = rows(source).skip(mark + 1).skip_while(Row::is_heading);
    let pairs = Pairs::read(source, rows, [("time", "s"), ("voltage", "V")])?;
    let reading =
        format!("JESD51-14 data, at {}", units::format(sensitivity, Dimension::VOLTS_PER_KELVIN));
    pairs.into_file(|(time, volts)| Some((time, volts / sensitivity)), power, reading, givens)
}

/// The value of a line `KEY = value unit # comment`. With no unit, one in the comment, else SI.
fn setting(line: &str, keys: &[&str], dimension: Dimension) -> Option<Result<f64>> {
    let (key, rest) = line.split_once(['=', ':', ',', ';', '\t'])?;
    let (key, key_unit) = key.split_once(['(', '[']).unwrap_or((key, ""));
    let key: String = key.chars().filter(char::is_ascii_alphabetic).collect();
    keys.iter().find(|wanted| wanted.eq_ignore_ascii_case(&key))?;
    let (value, comment) = rest.split_once('#').unwrap_or((rest, ""));
    let value = value.trim_matches(['=', ',', ';', '"', ' ', '\t']).replace(',', ".");
    let Some((number, unit)) =
        units::split_number(&value).filter(|(number, _)| number.is_finite() && *number != 0.0)
    else {
        return Some(Err(Error::input(format!("`{value}` is no {}", dimension.name))
            .help("write a number other than zero")));
    };
    let mut words =
        key_unit.split([')', ']']).chain(comment.split([' ', '\t', '[', ']', '(', ')', ',']));
    let remarked =
        words.find(|word| !word.is_empty() && units::Converter::parse(word, dimension).is_ok());
    let unit = if unit.is_empty() { remarked.unwrap_or(dimension.si_unit) } else { unit };
    Some(units::Converter::parse_any_case(unit, dimension).map(|unit| unit.to_si(number)))
}

fn noted(table: &Table, keys: &[&str], dimension: Dimension) -> Result<Option<f64>> {
    table
        .notes()
        .find_map(|(_, note)| setting(note.trim_start_matches(['#', ' ']), keys, dimension))
        .transpose()
}

/// From a line above a table, such as `# Power = 2 W`.
pub(super) fn stated_power(table: &Table) -> Result<Option<f64>> {
    noted(table, &POWER_KEYS, Dimension::POWER)
}

pub(super) fn sensitivity(table: &Table, givens: &Givens) -> Result<f64> {
    match givens.sensitivity {
        None => {
            checked(noted(table, &SENSITIVITY_KEYS, Dimension::VOLTS_PER_KELVIN)?, table.path())
        }
        given => checked(given, table.path()),
    }
}

fn checked(sensitivity: Option<f64>, path: &Path) -> Result<f64> {
    let cause = match sensitivity {
        Some(value) if value != 0.0 && value.abs() <= LARGEST_SENSITIVITY => return Ok(value),
        Some(value) => format!("a sensitivity of {value} V/K is not a junction's"),
        None => format!("{} holds voltages, but not their change per kelvin", path.display()),
    };
    Err(Error::input(cause).help("give it with its unit, as in ‹sensitivity=\"-2 mV/K\"›"))
}

fn t3ster(source: &Arc<Source>, givens: &Givens) -> Result<File> {
    let header: Vec<Row<'_>> = rows(source).take_while(Row::is_comment).collect();
    let field = |line: usize| header.get(line - 1).and_then(|row| number(row.text[1..].trim()));
    let (Some(step), Some(magnitude), Some(reference), Some(count), 10) =
        (field(7), field(8), field(9), field(10), header.len())
    else {
        return Err(Error::input("this is not the time response of one T3Ster channel")
            .at(&Location::new(source, 0..source.text.len()))
            .help("give the `.raw` file: ten `#` lines, the last four of them numbers, then a time and a count on each line"));
    };
    let mut counts = Pairs::read(source, rows(source), [("time", "µs"), ("voltage", "counts")])?;
    if counts.rows.len() as f64 != count {
        let cause = format!("the file states {count} rows, but has {}", counts.rows.len());
        counts.warnings.push(
            Diagnostic::warning("truncated_file", cause)
                .at(&header[9].location())
                .help("check that it was copied whole"),
        );
    }
    let is_clipped = |count: f64| count <= 0.0 || count >= FULL_SCALE;
    if counts.pairs.iter().flatten().next_back().is_some_and(|last| is_clipped(last.1)) {
        return Err(Error::input(
            "the curve ends outside the converter's range, so its last temperature is unknown",
        )
        .at(&header[6].location())
        .help("measure again in a wider range"));
    }
    let calibration = match (givens.sensitivity, beside(&source.path, "tco")) {
        (None, Some(path)) => Calibration::read(&text::read(&path, &source.files)?)?,
        (given, _) => {
            counts.warnings.extend(other_calibration(&source.path).filter(|_| given.is_none()));
            Calibration::straight(checked(given.or(Some(-magnitude.abs())), &source.path)?)
        }
    };
    let power = match (givens.power, beside(&source.path, "pwr")) {
        (None, Some(path)) => {
            let settings = text::read(&path, &source.files)?;
            let power = |row: Row<'_>| {
                Some(
                    setting(row.text, &["power"], Dimension::POWER)?
                        .map_err(|error| error.at(&row.location())),
                )
            };
            rows(&settings).filter(|row| !row.is_comment()).find_map(power).transpose()?
        }
        (given, _) => given,
    };
    let sample = |(microseconds, count): (f64, f64)| {
        let kelvin = calibration.at(reference + (count - 0.5 * FULL_SCALE) * step);
        (microseconds > 0.0 && !is_clipped(count)).then_some((1e-6 * microseconds, kelvin))
    };
    counts.into_file(sample, power, format!("T3Ster data, {}", calibration.wording), givens)
}

/// A calibration under another name may be this part's or another's, so it is named and not used.
fn other_calibration(raw: &Path) -> Option<Diagnostic> {
    let folder =
        raw.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    let other = paths
        .filter(|path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("tco")))
        .min()?;
    let message =
        format!("the calibration {} is not used; the sensitivity is the header's", other.display());
    let remedy =
        format!("if it is this part's, copy it to {}", raw.with_extension("tco").display());
    Some(Diagnostic::warning("calibration_ignored", message).help(remedy))
}

/// The file of the same name with another extension, in either case.
fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .map(|end| path.with_extension(end))
        .into_iter()
        .find(|path| path.is_file())
}

/// Temperature as a polynomial in the voltage less `centre`.
struct Calibration {
    centre: f64,
    coefficients: [f64; 3],
    wording: String,
}

impl Calibration {
    fn straight(sensitivity: f64) -> Self {
        let wording = format!("at {}", units::format(sensitivity, Dimension::VOLTS_PER_KELVIN));
        Self { centre: 0.0, coefficients: [0.0, sensitivity.recip(), 0.0], wording }
    }

    /// A parabola through four points or more, else a line.
    fn read(source: &Arc<Source>) -> Result<Self> {
        let pairs = rows(source).filter(|row| !row.is_comment()).map(|row| row.pair());
        let points: Vec<(f64, f64)> = pairs
            .map(|pair| pair.map(|(celsius, volts)| (volts, celsius)))
            .collect::<Result<_>>()?;
        let line = Line::fit(&points).ok_or_else(|| {
            Error::input("the calibration needs two different points")
                .at(&Location::new(source, 0..source.text.len()))
                .help("fix it, or give ‹sensitivity›")
        })?;
        let straight = Self::straight(checked(Some(line.slope.value.recip()), &source.path)?);
        let mut degrees: Vec<i64> = points.iter().map(|point| point.1.round() as i64).collect();
        degrees.sort_unstable();
        degrees.dedup();
        let centre = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
        let (mut gram, mut moments) = (Matrix3::zeros(), Vector3::zeros());
        for (volts, celsius) in &points {
            let powers = Vector3::new(1.0, volts - centre, (volts - centre).powi(2));
            gram += powers * powers.transpose();
            moments += powers * *celsius;
        }
        Ok(match gram.cholesky().filter(|_| degrees.len() >= 4) {
            Some(factors) => Self {
                centre,
                coefficients: factors.solve(&moments).into(),
                wording: format!("with a parabola through {} calibration points", points.len()),
            },
            None => straight,
        })
    }

    fn at(&self, volts: f64) -> f64 {
        self.coefficients
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * (volts - self.centre) + coefficient)
    }
}
