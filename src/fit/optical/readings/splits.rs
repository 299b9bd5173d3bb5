//! Signs that the units of one test were aged under different conditions.

use std::collections::{BTreeMap, HashMap};

use super::gather::{Gathered, Reading};
use super::test::Test;
use crate::error::{Diagnostic, Error, Result};
use crate::input::table::{Column, Table};
use crate::units::number::counted;

/// Groups differ for certain if the variance between them is this many times that within them.
const CLEAR_RATIO: f64 = 25.0;
/// Two clusters need this many units each, and a gap of this much of the first light and this many
/// times the range of either.
const SMALLEST_CLUSTER: usize = 4;
const LEAST_GAP: f64 = 0.01;
const GAP_OVER_RANGE: f64 = 1.5;
/// The most entries of a column that a message lists.
const MOST_LISTED: usize = 4;

/// Warns of each unused column that sorts the units into groups. One that may be the test's missing
/// temperature or current, and whose groups age differently, is an error.
pub(super) fn check(
    gathered: &Gathered<'_>,
    test: &Test,
    units: &[Vec<Reading>],
    is_light: bool,
) -> Result<Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    for units in units.chunk_by(|a, b| a[0].table == b[0].table) {
        let table = &gathered.tables[units[0][0].table as usize];
        for &index in &gathered.spare[units[0][0].table as usize] {
            let column = &table.columns()[index];
            let Some(groups) = groups(table, column, units) else { continue };
            let (header, count) = (&column.header, groups.len());
            let entries: Vec<_> = groups.keys().take(MOST_LISTED).copied().collect();
            let cause = format!(
                "the column `{header}` sorts the units into {count} groups ({})",
                entries.join(", ")
            );
            let role =
                table.role_for(column).filter(|role| ["temperature", "current"].contains(role));
            let remedy = format!(
                "to part them, give ‹column=\"{}={header}\"›; to pool them, ‹ignore=\"{header}\"›",
                role.unwrap_or("condition")
            );
            let place = table.header_location(column);
            let lacks_stress = test.temperature.is_none() || test.current.is_none();
            if role.is_some() && lacks_stress && differ_clearly(&groups) {
                let error = Error::input(format!("{cause}, which age differently"));
                return Err(error.code("pooled_tests").at(&place).help(remedy));
            }
            table.dismiss(column);
            let message = format!("{cause}, which are pooled in one test");
            warnings.push(Diagnostic::warning("pooled_tests", message).at(&place).help(remedy));
        }
    }
    if warnings.is_empty() && is_light {
        warnings.extend(two_clusters(test));
    }
    Ok(warnings)
}

/// The last readings of the units under each entry of `column`, if it has one entry for each unit
/// and shares them between units. An empty cell is merged with the one above.
fn groups<'t>(
    table: &'t Table,
    column: &Column,
    units: &[Vec<Reading>],
) -> Option<BTreeMap<&'t str, Vec<f64>>> {
    let mut by_row = HashMap::new();
    for unit in units {
        let own = unit.iter().filter(|reading| reading.table == unit[0].table);
        let mut cells =
            own.map(|it| table.text(it.row as usize, column)).filter(|it| !it.is_empty());
        let entry = cells.next().unwrap_or_default();
        if cells.any(|other| other != entry) {
            return None;
        }
        by_row.insert(unit[0].row, (entry, unit[unit.len() - 1].value));
    }
    let (mut groups, mut above) = (BTreeMap::<&str, Vec<f64>>::new(), "");
    for (entry, last) in BTreeMap::from_iter(by_row).into_values() {
        above = if entry.is_empty() { above } else { entry };
        groups.entry(above).or_default().push(last);
    }
    groups.remove("");
    (groups.len() > 1 && 2 * groups.len() <= units.len()).then_some(groups)
}

/// The F ratio of a one-way analysis of variance.
fn differ_clearly(groups: &BTreeMap<&str, Vec<f64>>) -> bool {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let squares = |values: &[f64]| {
        let centre = mean(values);
        values.iter().map(|value| (value - centre).powi(2)).sum::<f64>()
    };
    let all: Vec<f64> = groups.values().flatten().copied().collect();
    let within: f64 = groups.values().map(|values| squares(values)).sum();
    let (units, count) = (all.len() as f64, groups.len() as f64);
    (squares(&all) - within) / (count - 1.0) > CLEAR_RATIO * within / (units - count)
}

/// Units that end in two groups far apart come from two tests, though no column says so.
fn two_clusters(test: &Test) -> Option<Diagnostic> {
    let mut lasts: Vec<f64> = test.rounds.last()?.values.iter().map(|value| value.1).collect();
    lasts.sort_by(f64::total_cmp);
    let (count, gap) = (lasts.len(), |at: &usize| lasts[*at] - lasts[*at - 1]);
    let at = (SMALLEST_CLUSTER..=count.checked_sub(SMALLEST_CLUSTER)?)
        .max_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    let range = (lasts[at - 1] - lasts[0]).max(lasts[count - 1] - lasts[at]);
    (gap(&at) > LEAST_GAP.max(GAP_OVER_RANGE * range)).then(|| {
        let (low, high) = (100.0 * lasts[at - 1], 100.0 * lasts[at]);
        let message = format!("{} end at {low:.1} % or less and the other {} at {high:.1} % or more, as if from two tests", counted(at, "unit"), count - at);
        Diagnostic::warning("pooled_tests", message).help("if they are, add a column that gives each unit's condition")
    })
}
