//! Cells to SI values, by the table's decimal mark and each column's unit.

use super::cell::{Kind, Marks, Numeral, is_overload_mark};
use super::column::{Column, is_unit, tidy_unit};
use super::grid::Table;
use super::options::{Decimal, Separator};
use crate::error::{Diagnostic, Error, Result};
use crate::units::{Converter, Dimension};

/// SCPI instruments write 9.9e37 for an overload, and 9.91e37 for no reading.
const OVERLOAD: std::ops::Range<f64> = 9.89e37..9.92e37;

impl Table {
    /// A column in SI, with `None` for missing cells.
    ///
    /// A unit in the cell comes first, then the user's, then the header's, then `default_unit`.
    pub fn values(
        &self,
        column: &Column,
        dimension: Dimension,
        default_unit: Option<&str>,
    ) -> Result<Vec<Option<f64>>> {
        let values = self.converted(column, dimension, default_unit, &|_| false)?;
        self.above_absolute_zero(column, dimension, values)
    }

    /// Cells that hold no number are left out, if `tolerates` so many of them.
    pub(super) fn converted(
        &self,
        column: &Column,
        dimension: Dimension,
        default_unit: Option<&str>,
        tolerates: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Option<f64>>> {
        let column_unit = self.unit_of(column, dimension, default_unit);
        let mut cell_unit: Option<(&str, Converter)> = None;
        let (mut values, mut words) = (Vec::with_capacity(self.len()), Vec::new());
        for row in 0..self.len() {
            let Some(numeral) = Numeral::read(self.text(row, column)) else {
                words.extend((!self.is_blank(row, column)).then_some(row));
                values.push(None);
                continue;
            };
            let Some((number, written)) = self.settled(numeral, row, column)? else {
                values.push(None);
                continue;
            };
            let unit = match (cell_unit, &column_unit) {
                (_, Ok((_, unit))) if written.is_empty() => *unit,
                (_, Err(error)) if written.is_empty() => return Err(error.clone()),
                (Some((known, unit)), _) if known == written => unit,
                _ => {
                    let unit = Converter::parse_any_case(&tidy_unit(written), dimension);
                    let unit = unit.map_err(|error| error.at(&self.location(row, column)))?;
                    cell_unit.insert((written, unit)).1
                }
            };
            let value = unit.to_si(number);
            if !value.is_finite() {
                return Err(self.fault(row, column, "is too large").help("check the exponent"));
            }
            values.push(Some(value));
        }
        if let Some(&row) = words.first().filter(|_| !tolerates(words.len())) {
            return Err(self.no_number(row, column));
        }
        words.into_iter().for_each(|row| self.reject(row, column, "is not a number"));
        if !self.is_claimed(column) {
            self.claim(column, dimension.name);
        }
        if let Some(unit) = cell_unit.map(|it| it.0).or(column_unit.ok().map(|it| it.0)) {
            self.read_in(column, unit);
        }
        Ok(values)
    }

    pub(super) fn above_absolute_zero(
        &self,
        column: &Column,
        dimension: Dimension,
        values: Vec<Option<f64>>,
    ) -> Result<Vec<Option<f64>>> {
        let is_impossible = |value: &Option<f64>| value.is_some_and(|kelvin| kelvin <= 0.0);
        match values.iter().position(is_impossible).filter(|_| dimension == Dimension::TEMPERATURE)
        {
            None => Ok(values),
            Some(row) => Err(self
                .fault(row, column, "is not above absolute zero")
                .help("leave the cell empty if it stands for a missing reading")),
        }
    }

    /// A cell's number as written, and any unit after it; `None` if it is missing or an overload.
    pub fn number(&self, row: usize, column: &Column) -> Result<Option<(f64, &str)>> {
        match Numeral::read(self.text(row, column)) {
            Some(numeral) => self.settled(numeral, row, column),
            None if self.is_blank(row, column) => Ok(None),
            None => Err(self.no_number(row, column)),
        }
    }

    /// Whether a cell that holds no number is missing. An overload mark is, and is named.
    fn is_blank(&self, row: usize, column: &Column) -> bool {
        let cell = self.text(row, column);
        if is_overload_mark(cell) {
            self.reject(row, column, "marks an overload or an open channel");
        }
        Kind::of(cell) == Kind::Missing
    }

    fn no_number(&self, row: usize, column: &Column) -> Error {
        self.fault(row, column, "is not a number")
            .help("correct it, or empty the cell; if this row is the header, give ‹header_row›")
    }

    fn settled<'a>(
        &self,
        numeral: Numeral<'a>,
        row: usize,
        column: &Column,
    ) -> Result<Option<(f64, &'a str)>> {
        match self.settle(numeral, Some(column)) {
            Some(number) if OVERLOAD.contains(&number.abs()) => {
                self.reject(row, column, "marks an overload or an open channel");
                Ok(None)
            }
            Some(number) => Ok(Some((number, numeral.unit))),
            None => Err(self
                .fault(row, column, "may have a decimal mark or a mark between thousands")
                .help("say which is the decimal mark: ‹decimal=point› or ‹decimal=comma›")),
        }
    }

    /// The number in `text`, a piece of a header or a note, and any unit after it.
    pub fn number_in<'a>(&self, text: &'a str) -> Option<(f64, &'a str)> {
        let numeral = Numeral::read(text)?;
        Some((self.settle(numeral, None).or(numeral.with_point)?, numeral.unit))
    }

    /// The unit that the user or the header gives a column.
    pub fn stated_unit<'a>(&'a self, column: &'a Column) -> Option<&'a str> {
        self.flagged_unit(column).or(column.unit.as_deref())
    }

    fn flagged_unit(&self, column: &Column) -> Option<&str> {
        let names_it =
            |name: &str| self.column(name).is_some_and(|named| named.index == column.index);
        self.options.unit.iter().rfind(|(name, _)| names_it(name)).map(|(_, unit)| unit.as_str())
    }

    fn unit_of<'a>(
        &'a self,
        column: &'a Column,
        dimension: Dimension,
        default: Option<&'a str>,
    ) -> Result<(&'a str, Converter)> {
        if let Some(unit) = self.flagged_unit(column) {
            let converter = Converter::parse_any_case(&tidy_unit(unit), dimension);
            return Ok((unit, converter.map_err(|error| error.context("‹unit›"))?));
        }
        let fault = |cause: String| {
            let (name, example) = (&column.name, dimension.shown_unit);
            Error::input(cause).code("no_unit").at(&self.header_location(column)).help(format!(
                "write the unit in the header, as `{name} ({example})`, or give ‹unit=\"{name}={example}\"›"
            ))
        };
        if let Some(written) = &column.unit {
            // Every spelling of a temperature scale is known, so `T (case)` holds a remark.
            let may_be_remark = dimension.is_pure_number() || dimension == Dimension::TEMPERATURE;
            match Converter::parse_any_case(written, dimension) {
                Ok(unit) => return Ok((written, unit)),
                Err(_) if column.unit_is_guess || (may_be_remark && !is_unit(written)) => {}
                Err(_) => {
                    return Err(fault(format!("`{written}` is not a unit of {}", dimension.name)));
                }
            }
        }
        match default.or(dimension.is_pure_number().then_some("")) {
            Some(unit) => Ok((unit, Converter::parse(unit, dimension)?)),
            None => Err(fault(format!("the column `{}` has no unit", column.header))),
        }
    }

    /// Reads `1,234` as the user says, else as the column's other numbers prove, else the table's.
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

    /// A warning if the user states one decimal mark, and the table's numbers show only the other.
    pub(super) fn contradicted_decimal(&self) -> Option<Diagnostic> {
        let stated = self.options.decimal?;
        let proven = self.decimals.get_or_init(|| self.proven_marks()).1.only()?;
        let mark = if proven == Decimal::Point { "point" } else { "comma" };
        let file = self.path().display();
        let message = format!("‹decimal› contradicts {file}, whose numbers have a decimal {mark}");
        let remedy = "leave it out: it applies only to numbers such as 1,234 that read both ways";
        (proven != stated)
            .then(|| Diagnostic::warning("decimal_contradicted", message).help(remedy))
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
