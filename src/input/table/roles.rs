//! Finding a column by its header or its role, and suggesting one where none is found.

use super::column::{Column, is_unit, key};
use super::grid::Table;
use crate::error::{Error, Result, nearest};
use crate::units::Dimension;

/// For the roles that have one: the dimension, and the range of numbers that come without a unit.
const LOOKS: [(&str, Dimension, [f64; 2]); 11] = [
    ("temperature", Dimension::TEMPERATURE, [-60.0, 200.0]),
    ("current", Dimension::CURRENT, [0.01, 10_000.0]),
    ("voltage", Dimension::VOLTAGE, [0.1, 400.0]),
    ("supply_voltage", Dimension::VOLTAGE, [5.0, 500.0]),
    ("humidity", Dimension::FRACTION, [0.0, 100.0]),
    ("dimming", Dimension::FRACTION, [0.0, 100.0]),
    ("power", Dimension::POWER, [0.0, 1000.0]),
    ("flux", Dimension::LUMINOUS_FLUX, [0.0, 1e6]),
    ("resistance", Dimension::THERMAL_RESISTANCE, [0.0, 1000.0]),
    ("value", Dimension::LUMINOUS_FLUX, [0.0, 1e6]),
    ("time", Dimension::TIME, [0.0, f64::INFINITY]),
];

/// What a command needs a column for. The option `column` overrides the search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Role {
    pub name: &'static str,
    /// Other headers, best first, in any case and punctuation. `*flux` matches any that has `flux`.
    pub synonyms: &'static [&'static str],
}

impl Table {
    /// The column with this header, whatever its case, punctuation and unit; or with this number.
    pub fn column(&self, name: &str) -> Option<&Column> {
        let first =
            |test: &dyn Fn(&Column) -> bool| self.columns.iter().find(|column| test(column));
        first(&|column| column.header == name)
            .or_else(|| first(&|column| column.name == name))
            .or_else(|| first(&|column| key(&column.header) == key(name) && !key(name).is_empty()))
            .or_else(|| first(&|column| column.is_called(name)))
            .or_else(|| self.columns.get(name.parse::<usize>().ok()?.checked_sub(1)?))
    }

    /// The column that plays `role`. Two that fit equally well are an error.
    pub fn find(&self, role: &Role) -> Result<Option<&Column>> {
        self.find_among(role, &|_| true)
    }

    /// As [`Self::find`], but unless the user names a column, only `eligible` ones count.
    pub fn find_among(
        &self,
        role: &Role,
        eligible: &dyn Fn(&Column) -> bool,
    ) -> Result<Option<&Column>> {
        let found = self.search(role, eligible)?;
        *self.ledger.borrow_mut().asked.entry(role.name).or_default() |= found.is_some();
        found.inspect(|column| self.claim(column, role.name));
        Ok(found)
    }

    fn search(&self, role: &Role, eligible: &dyn Fn(&Column) -> bool) -> Result<Option<&Column>> {
        if let Some(header) = self.options.column.get(role.name) {
            return self.column(header).map(Some).ok_or_else(|| self.no_such_column(header));
        }
        let taken = |column: &Column| {
            let named = |header: &String| self.column(header).map(|named| named.index);
            self.options.column.iter().any(|(_, header)| named(header) == Some(column.index))
        };
        for name in [&role.name].into_iter().chain(role.synonyms) {
            let fits =
                |column: &&Column| column.is_called(name) && eligible(column) && !taken(column);
            let mut found: Vec<&Column> = self.columns.iter().filter(fits).collect();
            if found.iter().any(|column| column.name == *name) {
                found.retain(|column| column.name == *name);
            }
            match found[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                [first, second, ..] => {
                    let (a, b, role) = (&first.header, &second.header, role.name);
                    return Err(Error::input(format!("both `{a}` and `{b}` could be the {role}"))
                        .at(&self.header_location(second))
                        .help(format!(
                            "choose one by its header or number: ‹column=\"{role}={}\"›",
                            if a == b { (first.index + 1).to_string() } else { a.clone() }
                        )));
                }
            }
        }
        Ok(None)
    }

    pub fn require(&self, role: &Role) -> Result<&Column> {
        self.find(role)?.ok_or_else(|| self.lacks(role))
    }

    /// The error for a table in which no column plays `role`.
    pub fn lacks(&self, role: &Role) -> Error {
        let name = role.name;
        let remedy = match self.likeliest(name) {
            Some(column) => {
                format!("if `{0}` is the {name}, give ‹column=\"{name}={0}\"›", column.header)
            }
            None => format!(
                "name the column with ‹column=\"{name}=HEADER\"›, or the header's line with ‹header_row›"
            ),
        };
        Error::input(format!("the table has no {name} column; it has {}", self.listed_headers()))
            .code("missing_column")
            .at(&self.location_of(self.header))
            .help(remedy)
    }

    /// The unused column that could best play a role: by its unit, or else by its numbers.
    pub fn likeliest(&self, role: &str) -> Option<&Column> {
        let fits = self.unclaimed().filter_map(|column| Some((self.misfit(column, role)?, column)));
        fits.min_by_key(|fit| fit.0).map(|fit| fit.1)
    }

    /// The role that was looked for in vain, and that a column could best play.
    pub fn role_for(&self, column: &Column) -> Option<&'static str> {
        let asked = &self.ledger.borrow().asked;
        let open = |role: &&str| asked.get(role) == Some(&false);
        let roles = LOOKS.iter().map(|look| look.0).filter(open);
        let fits = roles.filter_map(|role| Some((self.misfit(column, role)?, role)));
        let best = fits.min_by_key(|fit| fit.0).map(|fit| fit.1);
        best.or_else(|| asked.contains_key("condition").then_some("condition"))
    }

    /// 0 for a column in the role's unit, 1 for one with numbers that would do, else `None`.
    fn misfit(&self, column: &Column, role: &str) -> Option<u8> {
        let (_, dimension, [low, high]) = LOOKS.into_iter().find(|look| look.0 == role)?;
        let numbers =
            (0..self.len().min(200)).filter_map(|row| self.number_in(self.text(row, column)));
        let numbers: Vec<f64> = numbers.map(|number| number.0).collect();
        if self.is_clock(column) {
            return (role == "time").then_some(0);
        } else if column.measures(dimension) {
            let is_colour = role == "temperature" && numbers.iter().any(|&number| number > 1000.0);
            return (!is_colour).then_some(0);
        }
        let counts_up = numbers.iter().zip(1..).all(|(&number, row)| number == f64::from(row));
        let rises = numbers.windows(2).take(2).all(|pair| pair[0] < pair[1]);
        let fits = !counts_up
            && column.unit.as_deref().is_none_or(|unit| !is_unit(unit))
            && !self.is_bookkeeping(column)
            && (role != "time" || rises)
            && numbers.iter().all(|number| (low..=high).contains(number));
        fits.then_some(1)
    }

    /// The error for a header that the user named and the table lacks.
    pub fn no_such_column(&self, header: &str) -> Error {
        Error::input(format!("the table has no column `{header}`"))
            .code("missing_column")
            .at(&self.location_of(self.header))
            .help(self.instead_of(header))
    }

    pub(super) fn instead_of(&self, header: &str) -> String {
        match nearest(header, self.columns.iter().map(|column| column.header.as_str())) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("its columns are {}", self.listed_headers()),
        }
    }

    fn listed_headers(&self) -> String {
        let mut names: Vec<_> =
            self.columns.iter().take(12).map(|c| format!("`{}`", c.header)).collect();
        if self.columns.len() > names.len() {
            names.push("and more".to_owned());
        }
        names.join(", ")
    }
}
