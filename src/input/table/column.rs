//! A column's name and unit, taken apart from its header, and finding a column by its role.

use super::Table;
use crate::error::{Error, Result, nearest};
use crate::input::vocabulary::{english, narrow};
use crate::units::{Converter, Dimension};

/// What a command needs a column for. `--column NAME=HEADER` overrides the search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Role {
    pub name: &'static str,
    /// Other headers, best first, in any case and punctuation. `*flux` matches any that has `flux`.
    pub synonyms: &'static [&'static str],
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    /// From 0.
    pub index: usize,
    /// As written; the column's number if it has none.
    pub header: String,
    /// The header without its unit.
    pub name: String,
    pub unit: Option<String>,
    /// What stands over the header, or to the left of there, as a merged cell does.
    pub group: String,
    /// The unit is a last word, which may be part of the name instead: the `A` of `T_A`.
    pub(super) unit_is_guess: bool,
}

impl Column {
    pub(super) fn new(index: usize, header: &str, unit_below: &str) -> Self {
        let header = match header.split_whitespace().collect::<Vec<_>>().join(" ") {
            header if header.is_empty() => (index + 1).to_string(),
            header => narrow(&header).replace("\"\"", "\""),
        };
        let (name, mut unit, mut unit_is_guess) = if let Some((name, unit)) = bracketed(&header) {
            (name, Some(unit), false)
        } else if let Some((name, unit)) = suffixed(&header) {
            (name.to_owned(), Some(unit), true)
        } else {
            (header.clone(), None, false)
        };
        let below = unit_below.trim_matches(['(', ')', '[', ']', ' ']);
        if is_unit(below) || (unit.is_none() && below.contains(':')) {
            (unit, unit_is_guess) = (Some(below), false);
        }
        let unit = unit.map(tidy_unit);
        Self { index, name, unit, unit_is_guess, header, group: String::new() }
    }

    /// Whether the header names a unit of `dimension`.
    pub fn measures(&self, dimension: Dimension) -> bool {
        self.unit.as_ref().is_some_and(|unit| Converter::parse_any_case(unit, dimension).is_ok())
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        let wanted = key(name);
        let texts = [key(&self.header), key(&self.name)];
        match name.starts_with('*') {
            _ if wanted.is_empty() => self.header == name,
            true => texts.iter().any(|text| text.contains(&wanted)),
            false => texts.contains(&wanted),
        }
    }
}

/// `Sensor F` beside `Sensor E` is not in Fahrenheit.
pub(super) fn drop_false_units(columns: &mut [Column]) {
    let lettered = |column: &Column| {
        let (stem, letter) = column.header.rsplit_once([' ', '_', '-'])?;
        (letter.len() == 1).then(|| (stem.to_owned(), letter.to_ascii_lowercase()))
    };
    let series =
        columns.iter().filter_map(lettered).filter(|(_, letter)| letter == "b" || letter == "e");
    let stems: std::collections::HashSet<String> = series.map(|(stem, _)| stem).collect();
    for column in columns.iter_mut().filter(|column| column.unit_is_guess) {
        if lettered(column).is_some_and(|(stem, _)| stems.contains(&stem)) {
            (column.name, column.unit) = (column.header.clone(), None);
        }
    }
}

fn key(text: &str) -> String {
    english(&narrow(text))
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// `Time [ms]` or `T (°C) case`. Brackets that hold no unit count too: they may hold an unknown one.
fn bracketed(header: &str) -> Option<(String, &str)> {
    let groups = header.match_indices(['(', '[']).take(8).filter_map(|(open, _)| {
        let close = open + header[open..].find([')', ']'])?;
        Some((open, close, header[open + 1..close].trim()))
    });
    let (open, close, unit) = groups.max_by_key(|(.., inside)| is_unit(inside))?;
    if !is_unit(unit) && close + 1 < header.len() && suffixed(header).is_some() {
        return None;
    }
    let name = format!("{}{}", header[..open].trim_end(), &header[close + 1..]);
    Some((if name.is_empty() { header.to_owned() } else { name.trim().to_owned() }, unit))
}

/// `current_ma`, `T/°C`, `Time in s`, `zth_k_per_w`, `Temp°C`, or a unit alone such as `hours`.
fn suffixed(header: &str) -> Option<(&str, &str)> {
    if header.len() > 3 && is_unit(header) && !header.contains(['_', ' ', '/']) {
        return Some((header, header));
    }
    header.match_indices(['_', ' ', '/', ',', '-', '.', '°', '%']).take(16).find_map(
        |(at, mark)| {
            let unit = header[if "°%".contains(mark) { at } else { at + 1 }..].trim();
            let name = header[..at].trim_end_matches([' ', ',', '/']);
            (!name.is_empty() && is_unit(unit)).then(|| (name.trim_end_matches(" in"), unit))
        },
    )
}

/// Mends a degree sign that was typed as a letter or lost to a code page, and `k_per_w`.
pub(super) fn tidy_unit(unit: &str) -> String {
    let lower = unit.to_lowercase().replace(['.', ' ', '_'], "");
    let degrees = ["o", "?", "\u{fffd}", "â°", "*", "'", "deg", "degree", "degrees", "grad"];
    match lower.strip_suffix(['c', 'f']) {
        Some(head) if degrees.contains(&head) => format!("°{}", lower[head.len()..].to_uppercase()),
        _ if lower == "pct" => "%".to_owned(),
        _ => unit.trim_end_matches('.').replace("_per_", "/"),
    }
}

/// Whether `text` is a unit of anything that tables hold.
pub(super) fn is_unit(text: &str) -> bool {
    const DIMENSIONS: [Dimension; 10] = [
        Dimension::TEMPERATURE,
        Dimension::TIME,
        Dimension::FRACTION,
        Dimension::CURRENT,
        Dimension::VOLTAGE,
        Dimension::POWER,
        Dimension::LUMINOUS_FLUX,
        Dimension::EFFICACY,
        Dimension::THERMAL_RESISTANCE,
        Dimension::HEAT_CAPACITY,
    ];
    let unit = tidy_unit(text);
    !unit.is_empty()
        && !unit.ends_with(|c: char| c.is_ascii_digit())
        && DIMENSIONS.iter().any(|&dimension| Converter::parse_any_case(&unit, dimension).is_ok())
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
        self.roles_asked.borrow_mut().insert(role.name);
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
                            "choose one by its header or number: --column \"{role}={a}\""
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
        Error::input(format!("the table has no {name} column; it has {}", self.listed_headers()))
            .at(&self.location_of(self.header))
            .help(format!(
                "name the column with --column \"{name}=HEADER\", or the header's line with --header-row"
            ))
    }

    /// The error for a header that the user named and the table lacks.
    pub fn no_such_column(&self, header: &str) -> Error {
        let near = nearest(header, self.columns.iter().map(|column| column.header.as_str()));
        Error::input(format!("the table has no column `{header}`"))
            .at(&self.location_of(self.header))
            .help(match near {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("its columns are {}", self.listed_headers()),
            })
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
