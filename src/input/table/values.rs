//! Cells to SI values, by the table's decimal mark and each column's unit.

use super::cell::{Kind, Numeral};
use super::column::{is_unit, tidy_unit};
use super::{Column, Decimal, Separator, Table};
use crate::error::{Error, Result};
use crate::units::{Converter, Dimension};

/// Which decimal marks the numbers of a column prove.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
    /// Whether some number has neither mark.
    whole: bool,
}

impl Marks {
    fn only(self) -> Option<Decimal> {
        (self.point != self.comma).then_some(if self.point {
            Decimal::Point
        } else {
            Decimal::Comma
        })
    }
}

impl Table {
    /// A column in SI, with `None` for missing cells.
    ///
    /// A unit in the cell comes first, then `--unit`, then the header's, then `default_unit`.
    pub fn values(
        &self,
        column: &Column,
        dimension: Dimension,
        default_unit: Option<&str>,
    ) -> Result<Vec<Option<f64>>> {
        let column_unit = self.unit_of(column, dimension, default_unit);
        let mut cell_unit: Option<(&str, Converter)> = None;
        let mut values = Vec::with_capacity(self.len());
        for row in 0..self.len() {
            let Some((number, written)) = self.number(row, column)? else {
                values.push(None);
                continue;
            };
            let unit = match cell_unit {
                _ if written.is_empty() => column_unit.clone()?,
                Some((known, unit)) if known == written => unit,
                _ => {
                    let unit = Converter::parse_any_case(&tidy_unit(written), dimension);
                    let unit = unit.map_err(|error| error.at(&self.location(row, column)))?;
                    cell_unit.insert((written, unit)).1
                }
            };
            let value = unit.to_si(number);
            if !value.is_finite() {
                return Err(self.fault(row, column, "is too large").help("check the exponent"));
            } else if dimension == Dimension::TEMPERATURE && value <= 0.0 {
                return Err(self
                    .fault(row, column, "is not above absolute zero")
                    .help("leave the cell empty if it stands for a missing reading"));
            }
            values.push(Some(value));
        }
        Ok(values)
    }

    /// A column of times in seconds: numbers as they stand, clock times from the first row.
    pub fn times(&self, column: &Column, default_unit: &str) -> Result<Vec<Option<f64>>> {
        if self.is_clock(column) {
            self.elapsed(column, default_unit == "s")
        } else {
            self.values(column, Dimension::TIME, Some(default_unit))
        }
    }

    /// A cell's number as written, and any unit after it.
    pub fn number(&self, row: usize, column: &Column) -> Result<Option<(f64, &str)>> {
        let cell = self.text(row, column);
        let Some(numeral) = Numeral::read(cell) else {
            return if Kind::of(cell) == Kind::Missing {
                Ok(None)
            } else {
                Err(self.fault(row, column, "is not a number").help(
                    "correct it, or empty the cell; if this row is the header, give --header-row",
                ))
            };
        };
        match self.settle(numeral, Some(column)) {
            Some(number) => Ok(Some((number, numeral.unit))),
            None => Err(self
                .fault(row, column, "may have a decimal mark or a mark between thousands")
                .help("say which is the decimal mark: --decimal point or --decimal comma")),
        }
    }

    /// The number in `text`, a piece of a header or a note, and any unit after it.
    pub fn number_in<'a>(&self, text: &'a str) -> Option<(f64, &'a str)> {
        let numeral = Numeral::read(text)?;
        Some((self.settle(numeral, None).or(numeral.with_point)?, numeral.unit))
    }

    /// The unit that `--unit` or the header gives a column.
    pub fn stated_unit<'a>(&'a self, column: &'a Column) -> Option<&'a str> {
        self.flagged_unit(column).or(column.unit.as_deref())
    }

    fn flagged_unit(&self, column: &Column) -> Option<&str> {
        let names_it =
            |name: &str| self.column(name).is_some_and(|named| named.index == column.index);
        self.options.unit.iter().rfind(|(name, _)| names_it(name)).map(|(_, unit)| unit.as_str())
    }

    fn unit_of(
        &self,
        column: &Column,
        dimension: Dimension,
        default: Option<&str>,
    ) -> Result<Converter> {
        if let Some(unit) = self.flagged_unit(column) {
            return Converter::parse_any_case(unit, dimension)
                .map_err(|error| error.context("--unit"));
        }
        let fault = |cause: String| {
            let (name, example) = (&column.name, dimension.shown_unit);
            Error::input(cause).at(&self.header_location(column)).help(format!(
                "write the unit in the header, as `{name} ({example})`, or give --unit \"{name}={example}\""
            ))
        };
        if let Some(written) = &column.unit {
            // Every spelling of a temperature scale is known, so `T (case)` holds a remark.
            let may_be_remark = dimension.is_pure_number() || dimension == Dimension::TEMPERATURE;
            match Converter::parse_any_case(written, dimension) {
                Ok(unit) => return Ok(unit),
                Err(_) if column.unit_is_guess || (may_be_remark && !is_unit(written)) => {}
                Err(_) => {
                    return Err(fault(format!("`{written}` is not a unit of {}", dimension.name)));
                }
            }
        }
        match default.or(dimension.is_pure_number().then_some("")) {
            Some(unit) => Converter::parse(unit, dimension),
            None => Err(fault(format!("the column `{}` has no unit", column.header))),
        }
    }

    /// Reads `1,234` by `--decimal`, else as the column's other numbers prove, else the table's.
    fn settle(&self, numeral: Numeral<'_>, column: Option<&Column>) -> Option<f64> {
        numeral.certain().or_else(|| {
            let decimal = self.options.decimal.or_else(|| {
                let (columns, table) = self.decimals.get_or_init(|| self.proven_marks());
                // With no proof either way, `1.234` is read as most of the world's files mean it.
                let has_point = numeral.with_point.map(f64::abs) < numeral.with_comma.map(f64::abs);
                let unproven = has_point && !table.comma && self.separator != Separator::Semicolon;
                // A column whose every number has the mark was written to three decimals.
                let is_fixed = self.len() >= 3
                    && !(table.point || table.comma)
                    && (has_point || self.separator != Separator::Comma)
                    && column.is_some_and(|column| !columns[column.index].whole);
                let own_mark = if has_point { Decimal::Point } else { Decimal::Comma };
                column
                    .and_then(|column| columns[column.index].only())
                    .or(table.only())
                    .or((unproven || is_fixed).then_some(own_mark))
            })?;
            if decimal == Decimal::Point { numeral.with_point } else { numeral.with_comma }
        })
    }

    fn proven_marks(&self) -> (Vec<Marks>, Marks) {
        let (mut columns, mut table) =
            (vec![Marks::default(); self.columns.len()], Marks::default());
        for row in self.cells.chunks(self.columns.len()) {
            for (cell, column) in row.iter().zip(&mut columns) {
                let cell = cell.of(&self.source.text);
                column.whole |= !cell.contains(['.', ',']) && cell.starts_with(char::is_numeric);
                let is_news = cell.contains(',') || (cell.contains('.') && !column.point);
                if let Some(mark) = is_news.then(|| Numeral::read(cell)?.proves()).flatten() {
                    for marks in [&mut *column, &mut table] {
                        marks.point |= mark == Decimal::Point;
                        marks.comma |= mark == Decimal::Comma;
                    }
                }
            }
        }
        (columns, table)
    }
}
