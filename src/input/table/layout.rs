//! Where the header is, among titles, export details, group names and a row of units.

use std::collections::HashSet;

use super::cell::{Kind, Numeral};
use super::column::is_unit;
use super::split::Row;

/// How far above the first row of data a header may stand.
const HEADER_REACH: usize = 6;

/// The shape of the rows of data.
pub(super) struct Body {
    /// The usual number of cells that are not empty.
    pub filled: usize,
    /// For each column, whether it mostly holds values.
    pub is_numeric: Vec<bool>,
}

/// Indices into the sample of rows.
#[derive(Default)]
pub(super) struct Heading {
    pub names: Option<usize>,
    /// Names for the columns that `names` leaves blank, as merged cells do.
    pub above: Option<usize>,
    pub units: Option<usize>,
    pub first_data: usize,
}

pub(super) struct Layout<'a> {
    text: &'a str,
    rows: &'a [Row],
    kinds: Vec<Vec<Kind>>,
    pub body: Body,
}

impl<'a> Layout<'a> {
    /// `None` if no row holds a value.
    pub fn new(text: &'a str, rows: &'a [Row]) -> Option<Self> {
        let kinds: Vec<Vec<Kind>> =
            rows.iter().map(|row| row.texts(text).map(Kind::of).collect()).collect();
        let values = |row: usize| kinds[row].iter().filter(|&&kind| kind == Kind::Value).count();
        let mut data: Vec<usize> =
            (0..rows.len()).filter(|&row| !rows[row].is_comment && values(row) > 0).collect();
        // Rows of many values outweigh a long preamble of `key, value` lines.
        let mut weights = std::collections::BTreeMap::new();
        for &row in &data {
            *weights.entry(rows[row].filled()).or_insert(0) += values(row).min(4).pow(2);
        }
        let (filled, _) = weights.into_iter().max_by_key(|&(_, weight)| weight)?;
        data.retain(|&row| 4 * rows[row].filled() >= 3 * filled);
        let later = &data[data.len() / 2..];
        let count = |column: usize, kind: Kind| {
            later.iter().filter(|&&row| kinds[row].get(column) == Some(&kind)).count()
        };
        let width = later.iter().map(|&row| kinds[row].len()).max()?;
        let is_numeric = (0..width).map(|i| count(i, Kind::Value) >= count(i, Kind::Text).max(1));
        let body = Body { filled, is_numeric: is_numeric.collect() };
        Some(Self { text, rows, kinds, body })
    }

    /// With `skips_details`, a header with one row of values, as for a site, is not the table's.
    pub fn find_heading(&self, skips_details: bool) -> Heading {
        // LabVIEW's details may outweigh a log that has no times.
        if let Some(names) =
            self.rows.iter().position(|row| row.cells[0].of(self.text) == "X_Value")
        {
            return self.heading_at(names);
        }
        if let Some(names) =
            (0..self.rows.len().min(2 * HEADER_REACH)).find(|&row| self.heads_blocks(row))
        {
            return self.heading_at(names);
        }
        let plain = |row: &usize| !self.rows[*row].is_comment;
        let first = (0..self.rows.len()).filter(plain).find(|&row| self.is_data(row));
        let mut first = first.unwrap_or(self.rows.len() - 1);
        if skips_details
            && (1..self.rows.len().saturating_sub(2)).contains(&first)
            && !self.kinds[first + 1].contains(&Kind::Value)
            && self.names_the_columns(first + 1)
            && self.rows[first + 1].cells.len() == self.body.is_numeric.len()
            && self.rows[first + 1].texts(self.text).ne(self.rows[first - 1].texts(self.text))
            && self.is_data(first + 2)
        {
            first += 2;
        }
        let sparse_data = |row: &usize| {
            self.in_numeric(*row, Kind::Text) == 0 && self.in_numeric(*row, Kind::Value) > 0
        };
        let above = (0..first).rev().filter(plain).filter(|row| !sparse_data(row));
        let above: Vec<usize> = above.take(HEADER_REACH).collect();
        let naming = || above.iter().copied().filter(|&row| self.names_the_columns(row));
        let named = naming().find(|&row| !self.is_units(row));
        let named = named.filter(|&row| row + 3 > above[0]).or_else(|| naming().next());
        let axis = (named.map_or(0, |row| row + 1)..=first)
            .rev()
            .take(HEADER_REACH)
            .filter(plain)
            .find(|&row| self.is_time_axis(row, named.is_some()));
        let wide_enough = |row: &usize| 2 * self.rows[*row].filled() > self.body.filled;
        let commented = || {
            let comments = (0..first).rev().take_while(|row| !plain(row)).take(2);
            let mut fitting =
                comments.filter(|&row| self.rows[row].cells.len() == self.rows[first].cells.len());
            fitting.find(|&row| self.names_the_columns(row) && !self.is_units(row))
        };
        let names = axis.or(named).or_else(|| above.first().copied().filter(wide_enough));
        match names.or_else(commented) {
            Some(names) => self.heading_at(names),
            None => {
                Heading { first_data: above.first().map_or(0, |row| row + 1), ..Heading::default() }
            }
        }
    }

    pub fn heading_at(&self, names: usize) -> Heading {
        let units = Some(names + 1).filter(|&row| row < self.rows.len() && self.is_units(row));
        let above = names.checked_sub(1).filter(|&row| self.rows[row].filled() > 1);
        Heading { names: Some(names), above, units, first_data: units.unwrap_or(names) + 1 }
    }

    /// Whether a row repeats a few names, as `Hours, Flux, Hours, Flux` does over tests side by side.
    fn heads_blocks(&self, row: usize) -> bool {
        let names: Vec<&str> =
            self.rows[row].texts(self.text).filter(|cell| !cell.is_empty()).collect();
        let repeats = |width: usize| {
            names.len() >= 2 * width
                && names[0] != names[1]
                && names.iter().zip(&names[width..]).all(|(a, b)| a == b)
        };
        let is_sparse = |above: &Row| 3 * above.filled() <= 2 * names.len();
        !self.kinds[row].contains(&Kind::Value)
            && (2..=4).any(repeats)
            && !self.is_units(row)
            && self.rows[..row].iter().all(is_sparse)
            && self.kinds.get(row + 1).is_some_and(|next| !next.contains(&Kind::Text))
    }

    fn in_numeric(&self, row: usize, wanted: Kind) -> usize {
        let cells = self.kinds[row].iter().zip(&self.body.is_numeric);
        cells.filter(|&(&kind, &numeric)| numeric && kind == wanted).count()
    }

    fn is_data(&self, row: usize) -> bool {
        4 * self.rows[row].filled() >= 3 * self.body.filled
            && self.in_numeric(row, Kind::Value) > 0
            && self.in_numeric(row, Kind::Text) == 0
    }

    /// Whether most numeric columns have a word of their own in this row.
    fn names_the_columns(&self, row: usize) -> bool {
        let cells =
            self.rows[row].texts(self.text).zip(&self.kinds[row]).zip(&self.body.is_numeric);
        let names: HashSet<&str> = cells
            .filter(|&((_, &kind), &numeric)| numeric && kind == Kind::Text)
            .map(|((name, _), _)| name)
            .collect();
        let numeric = self.body.is_numeric.iter().filter(|&&numeric| numeric).count();
        3 * names.len() >= 2 * numeric
    }

    fn is_units(&self, row: usize) -> bool {
        let is_unit_like = |cell: &str| {
            let lower = cell.to_lowercase();
            is_unit(cell)
                || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']))
                || ["unit", "units", "a.u.", "au", "#", "no.", "pcs", "ts", "rn"]
                    .contains(&lower.as_str())
                || ["mm:ss", "hh:mm", "yy"].iter().any(|pattern| lower.contains(pattern))
        };
        let cells = self.rows[row].texts(self.text).zip(&self.kinds[row]);
        let words: Vec<&str> =
            cells.filter(|(_, kind)| **kind == Kind::Text).map(|(cell, _)| cell).collect();
        let units = words.iter().filter(|cell| is_unit_like(cell)).count();
        // Under columns of alarms a Graphtec has other things than units.
        let cells = self.rows[row].texts(self.text).zip(&self.body.is_numeric);
        let over_numbers =
            cells.filter(|&(cell, &is_numeric)| is_numeric && is_unit_like(cell)).count();
        !self.kinds[row].contains(&Kind::Value)
            && (4 * units >= 3 * words.len().max(1)
                || 4 * over_numbers >= 3 * self.in_numeric(row, Kind::Text).max(4))
    }

    /// Whether this row is the times that head a wide table: it looks like data but for its order.
    fn is_time_axis(&self, row: usize, has_rival: bool) -> bool {
        let numeral = |row: usize, column: usize| {
            Numeral::read(self.rows.get(row)?.cells.get(column)?.of(self.text))
        };
        // The corner of a block may hold its condition, such as `85 °C`.
        let is_time = |&i: &usize| numeral(row, i).is_some_and(|n| i > 0 || !n.unit.ends_with('C'));
        let columns: Vec<usize> = (0..self.kinds[row].len()).filter(is_time).collect();
        let numbers = |row: usize| -> Vec<f64> {
            // Test times are whole hours, so `1,008` and `1.008` are both read as thousands.
            let either =
                |n: Numeral<'_>| n.with_point.into_iter().chain(n.with_comma).reduce(f64::max);
            columns.iter().filter_map(|&column| either(numeral(row, column)?)).collect()
        };
        let largest = |numbers: &[f64]| numbers.iter().copied().fold(0.0, f64::max);
        let spans_time = |numbers: &[f64]| {
            (numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b))
                && numbers.iter().any(|&number| 2.0 * number <= largest(numbers))
        };
        let next = (row + 1..self.rows.len()).find(|&next| self.kinds[next].contains(&Kind::Value));
        let Some(next) = next else { return false };
        // Over a full row of names, numbers such as `25 °C, 85 °C` are merged titles.
        if (row + 1..next).any(|names| {
            self.rows[names].filled() > self.rows[row].filled() && !self.is_units(names)
        }) {
            return false;
        }
        let has_units = |row| {
            columns.iter().all(|&i| numeral(row, i).is_some_and(|n| !["", "%"].contains(&n.unit)))
        };
        let (mut times, readings) = (numbers(row), numbers(next));
        // A report may head several columns with 0 h: one for flux, one for voltage.
        times.dedup_by(|a, b| *a == 0.0 && *b == 0.0);
        let is_like_next = |&&column: &&usize| {
            let least = |row| {
                numeral(row, column)
                    .and_then(|n| n.with_point.into_iter().chain(n.with_comma).reduce(f64::min))
            };
            least(row).zip(least(next)).is_some_and(|(a, b)| (a - b).abs() <= 0.2 * a.abs())
        };
        let convincing = if has_units(row) && !has_units(next) {
            times.len() >= 2
        } else {
            times.len() >= if has_rival { 5 } else { 3 }
                && largest(&times) >= 100.0
                && 2 * columns.iter().filter(is_like_next).count() < columns.len()
                && (!spans_time(&readings) || 10.0 * largest(&readings) < largest(&times))
                && (!has_rival || times.iter().all(|time| time.fract() == 0.0))
        };
        convincing && spans_time(&times)
    }
}
