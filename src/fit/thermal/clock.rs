//! The time column of a log or a transient, and the moment of its step.

use crate::error::Result;
use crate::input::table::{Column, Role, Table, Timeline};

pub(super) const TIME: Role =
    Role { name: "time", synonyms: &["t", "elapsed", "timestamp", "*time", "*elapsed"] };

/// A response has begun when it has made this share of its change.
const BEGUN: f64 = 0.1;
/// It is still level within this share of its change, or this many deviations of its noise.
const LEVEL: f64 = 0.002;
const LEVEL_IN_NOISE: f64 = 2.5;
const FEWEST_LEVEL_ROWS: usize = 3;

/// Seconds, in rising order; a time may repeat, or be missing.
pub(super) fn times(table: &Table, column: &Column) -> Result<Timeline> {
    table.claim(column, TIME.name);
    let timeline = table.log_times(column, Some("s"))?;
    let mut last = f64::NEG_INFINITY;
    for (row, time) in
        timeline.seconds.iter().enumerate().filter_map(|(row, time)| Some((row, (*time)?)))
    {
        if time < last {
            return Err(table
                .fault(row, column, "is earlier than the row before")
                .help("sort the rows, or give each run a file of its own"));
        }
        last = time;
    }
    Ok(timeline)
}

/// A standard deviation, from the median of fourth differences, in which a smooth curve cancels.
/// It needs five samples.
pub(super) fn noise(samples: &[(f64, f64)]) -> f64 {
    let difference = |run: &[(f64, f64)]| {
        (run[0].1 - 4.0 * run[1].1 + 6.0 * run[2].1 - 4.0 * run[3].1 + run[4].1).abs()
    };
    let mut differences: Vec<f64> = samples.windows(5).map(difference).collect();
    let middle = differences.len() / 2;
    *differences.select_nth_unstable_by(middle, f64::total_cmp).1 / (0.6745 * 70_f64.sqrt())
}

/// The time of the step, if the temperatures stay level for a while and then leave.
///
/// A sensor far from the heat lags too, but it then takes longer to begin than it stayed level,
/// as erfc(x/2√(at)) does. After a late step it takes less than half as long.
pub(super) fn onset(samples: &[(f64, f64)]) -> Option<f64> {
    let head = samples.get(..FEWEST_LEVEL_ROWS).filter(|_| samples.len() >= 8)?;
    let level = head.iter().map(|sample| sample.1).sum::<f64>() / head.len() as f64;
    let change = samples.iter().map(|sample| (sample.1 - level).abs()).fold(0.0, f64::max);
    let band = (LEVEL * change).max(LEVEL_IN_NOISE * noise(samples));
    let begun = samples.iter().position(|sample| (sample.1 - level).abs() > BEGUN * change)?;
    let last_level =
        samples[..begun].iter().rposition(|sample| (sample.1 - level).abs() <= band)?;
    let (first, step) = (samples[0].0, samples[last_level].0);
    let is_clear =
        change > 1.0 && band < 0.5 * BEGUN * change && last_level + 1 >= FEWEST_LEVEL_ROWS;
    (is_clear && samples[begun - 1].0 - step < 0.5 * (step - first)).then_some(step)
}
