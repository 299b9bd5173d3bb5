//! Bad readings and stray rows of a log: each is left out and named.

use super::clock::Timeline;
use super::column::Column;
use super::grid::Table;
use crate::error::{Diagnostic, Result};
use crate::units::{self, Dimension};

/// What loggers and sensors write for a fault, with either sign.
const ERROR_CODES: [f64; 17] = [
    99.0, 99.9, 99.99, 127.0, 327.67, 327.68, 888.88, 999.0, 999.9, 999.99, 3276.7, 3276.8, 9999.0,
    9999.9, 32767.0, 32768.0, 65535.0,
];
/// A DS18B20 reads 85 °C after a reset, and many loggers write 0 when a channel does not answer.
const DOUBTFUL_CODES: [f64; 3] = [85.0, 185.0, 0.0];
/// A longer run of a doubtful code is a reading.
const LONGEST_DROPOUT: usize = 5;
/// A spike stands this many kelvin from both its neighbours, and this many times the steps there
/// and the usual step of the log.
const LEAST_SPIKE: f64 = 5.0;
const SPIKE_OVER_LOCAL_STEP: f64 = 5.0;
const SPIKE_OVER_USUAL_STEP: f64 = 10.0;

/// What the readings of a role can be.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Screen {
    /// In SI. An error code is one only outside of this.
    pub usual: [f64; 2],
    /// Whether other values outside of it are left out too, while they are the fewer.
    pub rejects_outliers: bool,
}

pub(crate) fn is_error_code(number: f64) -> bool {
    let size = number.abs();
    ERROR_CODES.contains(&size) || [9900.0, 99_999.0, 999_999.0].contains(&size)
}

impl Table {
    /// As [`Self::values`], without a sensor's error codes and messages.
    pub fn readings(
        &self,
        column: &Column,
        dimension: Dimension,
        default_unit: Option<&str>,
        screen: Screen,
    ) -> Result<Vec<Option<f64>>> {
        let is_few =
            |count: usize| self.tolerates(count) || (self.len() >= 10 && 2 * count < self.len());
        let mut values = self.converted(column, dimension, default_unit, &is_few)?;
        let ([low, high], mut outliers) = (screen.usual, Vec::new());
        let known = values.iter().flatten().count();
        let is_outside = |value: &Option<f64>| value.is_some_and(|it| it < low || it > high);
        for (row, value) in values.iter_mut().enumerate().filter(|(_, value)| is_outside(value)) {
            if self.number(row, column)?.is_some_and(|(number, _)| is_error_code(number)) {
                self.reject(row, column, "is a sensor's error code");
                *value = None;
            } else if screen.rejects_outliers {
                outliers.push(row);
            }
        }
        if 2 * outliers.len() < known {
            for row in outliers {
                self.reject(row, column, "is outside of what its sensor can read");
                values[row] = None;
            }
        } else if let Some(&row) = outliers.first() {
            let [low, high] = [low, high].map(|end| units::format_to(end, dimension, 3));
            let message =
                format!("{} is not between {low} and {high}", self.described(row, column));
            let warning =
                Diagnostic::warning("implausible_value", message).at(&self.location(row, column));
            self.warn(warning.help("check that this is the right column, and its unit"));
        }
        self.above_absolute_zero(column, dimension, values)
    }

    /// Leaves the spikes out of a column of a log, in kelvin.
    pub fn despike(&self, column: &Column, kelvin: &mut [Option<f64>]) {
        let written = |row: usize| self.number(row, column).ok().flatten().map(|number| number.0);
        for row in spikes(kelvin, &written) {
            self.reject(row, column, "is far from the readings beside it");
            kelvin[row] = None;
        }
    }

    /// As [`Self::timeline`], for rows that follow each other: a stray row has no time, and rows
    /// that share a rounded stamp are spread out.
    pub fn log_times(&self, column: &Column, default_unit: Option<&str>) -> Result<Timeline> {
        let mut timeline = self.timeline(column, default_unit)?;
        let strays = stray_times(&timeline.seconds);
        if self.tolerates(strays.len()) {
            for row in strays {
                self.reject(row, column, "is out of order with the rows around it");
                timeline.seconds[row] = None;
            }
        }
        if let Some(resolution) = spread(&mut timeline.seconds, timeline.start.is_some()) {
            let resolution = units::format_to(resolution, Dimension::SHORT_TIME, 3);
            let message = format!(
                "the times are rounded to {resolution}, so rows that repeat a time are spread evenly"
            );
            let warning =
                Diagnostic::warning("rounded_times", message).at(&self.header_location(column));
            self.guess(warning.help("for exact times, export the log with its seconds"));
        }
        Ok(timeline)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The rows whose temperatures jump away from a smooth log and back. Heat cannot do that. At either
/// end, where there is no way back, only a known code counts; `written` gives a row's own number.
pub(crate) fn spikes(kelvin: &[Option<f64>], written: &dyn Fn(usize) -> Option<f64>) -> Vec<usize> {
    let known = kelvin.iter().enumerate().filter_map(|(row, value)| Some((row, (*value)?)));
    let known: Vec<(usize, f64)> = known.collect();
    let usual = median(known.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()).collect());
    let least = LEAST_SPIKE.max(SPIKE_OVER_USUAL_STEP * usual);
    let (mut found, mut kept, mut end) = (Vec::new(), Vec::<f64>::with_capacity(known.len()), 0);
    for run in known.chunk_by(|a, b| a.1 == b.1) {
        end += run.len();
        let (row, value) = run[0];
        let sides = [kept.last().copied(), known.get(end).map(|next| next.1)];
        let jumps = || sides.iter().flatten().map(|side| value - side);
        let is_spike =
            |least: f64| jumps().all(|jump| jump > least) || jumps().all(|jump| jump < -least);
        let is_suspect = || {
            let number = written(row).unwrap_or(f64::NAN);
            // A log of rises starts at zero.
            let is_doubtful =
                DOUBTFUL_CODES.contains(&number) && (number != 0.0 || !kept.is_empty());
            is_error_code(number)
                || (is_doubtful && run.len() <= LONGEST_DROPOUT)
                || (run.len() == 1 && jumps().count() == 2)
        };
        let stands_out = || {
            let after = known[end..].iter().take(3).map(|next| next.1);
            let around: Vec<f64> =
                kept[kept.len().saturating_sub(3)..].iter().copied().chain(after).collect();
            let across =
                sides[0].zip(sides[1]).map_or(0.0, |(before, after)| (after - before).abs());
            let step = median(around.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect());
            around.len() >= 3 && is_spike(SPIKE_OVER_LOCAL_STEP * step.max(across))
        };
        if is_spike(least) && is_suspect() && stands_out() {
            found.extend(run.iter().map(|reading| reading.0));
        } else {
            kept.extend(run.iter().map(|reading| reading.1));
        }
    }
    found
}

/// The single rows whose times do not lie between those of their neighbours, which are in order.
pub(crate) fn stray_times(times: &[Option<f64>]) -> Vec<usize> {
    let known = times.iter().enumerate().filter_map(|(row, time)| Some((row, (*time)?)));
    let (mut known, mut strays, mut last) = (known.peekable(), Vec::new(), f64::NEG_INFINITY);
    while let Some((row, time)) = known.next() {
        let next = known.peek().map_or(f64::INFINITY, |next| next.1);
        // Of two rows that step back, the second is the stray unless it follows on from the last.
        if last <= next && (time < last || (time > next && last < next)) {
            strays.push(row);
        } else {
            last = time;
        }
    }
    strays
}

/// Spreads the rows of each repeated time up to the next, and gives the resolution if it did. A
/// few repeats are no rounding: a time is written twice where a load steps.
fn spread(times: &mut [Option<f64>], is_clock: bool) -> Option<f64> {
    let known: Vec<f64> = times.iter().flatten().copied().collect();
    let repeats = known.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let least_share = if is_clock { 0.1 } else { 0.6 };
    if repeats < 3 || (repeats as f64) < least_share * known.len() as f64 || !known.is_sorted() {
        return None;
    }
    let groups: Vec<&[f64]> = known.chunk_by(|a, b| a == b).collect();
    let resolution = groups.windows(2).map(|pair| pair[1][0] - pair[0][0]).reduce(f64::min)?;
    // A date alone is no rounded clock time.
    if groups.len() < 3 || resolution > units::HOUR {
        return None;
    }
    let (first, last) = (groups[0].len(), groups[groups.len() - 1].len());
    let step = (known[known.len() - 1] - known[first]) / (known.len() - first - last) as f64;
    let even = |row: usize| known[first] + (row as f64 - first as f64) * step;
    let is_even =
        (0..known.len()).all(|row| (-step..resolution + step).contains(&(even(row) - known[row])));
    let by_group = groups.iter().flat_map(|group| {
        (0..group.len()).map(|order| group[0] + resolution * order as f64 / group.len() as f64)
    });
    let spread: Vec<f64> =
        if is_even { (0..known.len()).map(even).collect() } else { by_group.collect() };
    let origin = if is_clock { spread[0] } else { 0.0 };
    times.iter_mut().flatten().zip(&spread).for_each(|(time, spread)| *time = spread - origin);
    Some(resolution)
}
