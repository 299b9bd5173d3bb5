//! Tables with typed columns, which serve the terminal, the page and CSV alike.

use super::Unit;
use crate::output::csv_field;
use crate::units::number::{decimals_for, exact, fixed, rounded};

/// One value of a table or a fact. Numbers, counts, text, flags and their `Option`s convert to it.
#[derive(Debug, Clone)]
pub(crate) enum Cell {
    /// In the column's unit.
    Number(f64),
    /// In a unit of its own, for a column that mixes them.
    Quantity(f64, Unit),
    Text(String),
    Flag(bool),
    /// Empty in CSV.
    Missing,
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Number(value) } else { Self::Missing }
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        Self::Quantity(value as f64, Unit::Count)
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Cell> + Clone> From<&T> for Cell {
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Cell {
    fn to_csv(&self, unit: Unit) -> String {
        match *self {
            Self::Number(value) => exact(unit.stored(value)),
            Self::Quantity(value, unit) => Self::from(value).to_csv(unit),
            Self::Text(ref text) => csv_field(text),
            Self::Flag(flag) => flag.to_string(),
            Self::Missing => String::new(),
        }
    }

    pub(super) fn show(&self, unit: Unit, digits: Option<usize>) -> String {
        match *self {
            Self::Number(value) => unit.show_to(value, digits.unwrap_or(unit.digits())),
            Self::Quantity(value, unit) => Self::from(value).show(unit, digits),
            Self::Text(ref text) => text.clone(),
            Self::Flag(flag) => if flag { "yes" } else { "no" }.into(),
            Self::Missing => "–".into(),
        }
    }
}

#[derive(Debug, Clone)]
struct Column {
    key: String,
    label: String,
    unit: Unit,
    cells: Vec<Cell>,
    digits: Option<usize>,
    absent: Option<String>,
    for_people: bool,
}

/// A column as people see it.
pub(super) struct ShownColumn {
    pub label: String,
    pub symbol: String,
    pub is_numeric: bool,
    pub cells: Vec<String>,
}

impl Column {
    fn cell(&self, row: usize) -> &Cell {
        self.cells.get(row).unwrap_or(&Cell::Missing)
    }

    /// The numbers share a unit and their decimals, unless they span too many decades for that.
    fn shown(&self, rows: &[usize]) -> ShownColumn {
        let numbers = || {
            rows.iter().filter_map(|&row| match self.cell(row) {
                Cell::Number(value) => Some(*value),
                _ => None,
            })
        };
        let unit = self.unit.shown_near(numbers().fold(0.0, |most, value| value.abs().max(most)));
        let sizes = || numbers().map(|value| unit.convert(value).abs()).filter(|&size| size > 0.0);
        let largest = sizes().fold(0.0, f64::max);
        let smallest = sizes().fold(largest, f64::min);
        let digits = self.digits.unwrap_or(self.unit.digits());
        let decimals = match self.unit {
            _ if largest >= 1e9 => None,
            Unit::Count => Some(0),
            Unit::Temperature => Some(digits.saturating_sub(2)),
            Unit::Percent if largest >= 10.0 => Some(digits.saturating_sub(2)),
            Unit::Percent if largest >= 0.1 => Some(decimals_for(largest, digits)),
            Unit::Life if largest >= 1000.0 => Some(0),
            _ if largest > 0.0 && (smallest < 1e-3 || smallest < 1e-3 * largest) => None,
            _ => Some(decimals_for(largest, digits).max(decimals_for(smallest, 2))),
        };
        let has_own_units = decimals.is_none() && matches!(self.unit, Unit::Si(_));
        let show = |cell: &Cell| match (cell, decimals, &self.absent) {
            // A small share is not none, unless it is rounding noise.
            (Cell::Number(value), Some(decimals), _)
                if self.unit == Unit::Percent
                    && (1e-7..0.005 * 0.1f64.powi(decimals as i32)).contains(value) =>
            {
                format!("<{}", fixed(0.1f64.powi(decimals as i32), decimals))
            }
            (Cell::Number(value), Some(decimals), _) if self.unit == Unit::Life => {
                fixed(rounded(unit.convert(*value), digits), decimals)
            }
            (Cell::Number(value), Some(decimals), _) => fixed(unit.convert(*value), decimals),
            (Cell::Number(value), None, _) if !has_own_units => {
                Unit::Number.show_to(unit.convert(*value), digits)
            }
            (Cell::Missing, _, Some(absent)) => absent.clone(),
            _ => cell.show(self.unit, self.digits),
        };
        ShownColumn {
            label: self.label.clone(),
            cells: rows.iter().map(|&row| show(self.cell(row))).collect(),
            symbol: if has_own_units { String::new() } else { unit.symbol },
            is_numeric: self.unit != Unit::Number
                || self.cells.iter().any(|c| matches!(c, Cell::Number(_) | Cell::Quantity(..))),
        }
    }
}

/// Built a column at a time:
/// `Table::new("steps", "Over life").column("time_h", "Time", Unit::Life, times)`.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    /// The CSV file's name, without `.csv`.
    pub(super) name: String,
    pub(super) title: String,
    columns: Vec<Column>,
    /// The most rows the terminal shows.
    pub(super) terminal_rows: usize,
    /// Whether a shortened table keeps its first rows, not evenly spaced ones.
    pub(super) is_ranked: bool,
}

impl Table {
    pub fn new(name: impl Into<String>, title: impl Into<String>) -> Self {
        let (name, title) = (name.into(), title.into());
        Self { name, title, columns: Vec::new(), terminal_rows: 100, is_ranked: true }
    }

    /// `key` heads the column in CSV, and ends in its unit; `label` heads it for people.
    pub fn column(
        self,
        key: &str,
        label: &str,
        unit: Unit,
        cells: impl IntoIterator<Item = impl Into<Cell>>,
    ) -> Self {
        self.with_column(key, label, unit, cells.into_iter().map(Into::into).collect())
    }

    /// A column of names, flags or [`Cell::Quantity`]s.
    pub fn text(
        self,
        key: &str,
        label: &str,
        cells: impl IntoIterator<Item = impl Into<Cell>>,
    ) -> Self {
        self.column(key, label, Unit::Number, cells)
    }

    fn with_column(mut self, key: &str, label: &str, unit: Unit, cells: Vec<Cell>) -> Self {
        let (key, label) = (key.to_owned(), label.to_owned());
        let (digits, absent) = (None, None);
        self.columns.push(Column { key, label, unit, cells, digits, absent, for_people: true });
        self
    }

    fn with_last(mut self, change: impl FnOnce(&mut Column)) -> Self {
        if let Some(column) = self.columns.last_mut() {
            change(column);
        }
        self
    }

    /// Keeps the last column to CSV.
    pub fn data_only(self) -> Self {
        self.with_last(|column| column.for_people = false)
    }

    /// Shows the last column to so many significant figures.
    pub fn digits(self, digits: usize) -> Self {
        self.with_last(|column| column.digits = Some(digits))
    }

    /// What people see for a missing value in the last column, such as "not reached".
    pub fn absent(self, text: &str) -> Self {
        self.with_last(|column| column.absent = Some(text.to_owned()))
    }

    /// The terminal shows the first `rows` rows; with none, the table is for the files alone.
    pub fn first_rows(self, rows: usize) -> Self {
        Self { terminal_rows: rows, is_ranked: true, ..self }
    }

    /// The terminal shows `rows` evenly spaced rows, with the first and the last.
    pub fn spaced_rows(self, rows: usize) -> Self {
        Self { terminal_rows: rows, is_ranked: false, ..self }
    }

    pub(super) fn row_count(&self) -> usize {
        self.columns.iter().map(|column| column.cells.len()).max().unwrap_or(0)
    }

    pub(super) fn to_csv(&self) -> String {
        let line = |field: &dyn Fn(&Column) -> String| {
            self.columns.iter().map(field).collect::<Vec<_>>().join(",") + "\n"
        };
        let mut csv = line(&|column| csv_field(&column.key));
        for row in 0..self.row_count() {
            csv += &line(&|column| column.cell(row).to_csv(column.unit));
        }
        csv
    }

    /// The columns for people, shortened to `most` rows.
    pub(super) fn shown(&self, most: usize) -> Vec<ShownColumn> {
        let total = self.row_count();
        let rows: Vec<usize> = if self.is_ranked || total <= most || most < 2 {
            (0..total.min(most)).collect()
        } else {
            (0..most).map(|index| (index * (total - 1) + (most - 1) / 2) / (most - 1)).collect()
        };
        self.columns.iter().filter(|c| c.for_people).map(|column| column.shown(&rows)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table() -> Table {
        Table::new("t", "T")
            .text("name", "Name", ["=a", "b"])
            .column("life_h", "Life", Unit::Life, [Some(7.2e6), None])
            .absent("not reached")
            .column("current_a", "Current", Unit::Si("A"), [0.35, 0.0123])
            .column("loss_w", "Loss", Unit::Si("W"), [2.5, 3e-6])
            .column("junction_k", "Junction", Unit::Temperature, [358.15, 273.15])
            .column("steps", "Steps", Unit::Count, [3.0, 4.0])
            .data_only()
    }

    #[test]
    fn programs_get_si_units_and_hours() {
        let csv = "name,life_h,current_a,loss_w,junction_k,steps\n\
            '=a,2000,0.35,2.5,358.15,3\nb,,0.0123,3e-6,273.15,4\n";
        assert_eq!(table().to_csv(), csv);
    }

    #[test]
    fn people_get_aligned_decimals_unless_a_value_would_vanish() {
        let shown = table().shown(10);
        let lines: Vec<_> =
            shown.iter().map(|c| format!("{}: {}", c.symbol, c.cells.join(" | "))).collect();
        let expected = [
            ": =a | b",
            "h: 2,000 | not reached",
            "mA: 350.0 | 12.3",
            ": 2.5 W | 3 µW",
            "°C: 85.0 | 0.0",
        ];
        assert_eq!(lines, expected);
    }

    #[test]
    fn a_small_share_does_not_read_as_zero() {
        let table = Table::new("t", "T").column("share", "Share", Unit::Percent, [0.5, 4e-4, 0.0]);
        assert_eq!(table.shown(3)[0].cells, ["50.0", "<0.1", "0.0"]);
    }

    #[test]
    fn spaced_rows_keep_both_ends() {
        let table = Table::new("t", "T").column("n", "N", Unit::Count, 0..101usize).spaced_rows(3);
        assert_eq!(table.shown(3)[0].cells, ["0", "50", "100"]);
    }
}
