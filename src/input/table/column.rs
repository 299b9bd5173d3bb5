//! A column's name and unit, taken apart from its header.

use crate::input::vocabulary::{english, narrow};
use crate::units::{Converter, Dimension};

#[derive(Debug, Clone)]
pub(crate) struct Column {
    /// From 0.
    pub index: usize,
    /// As written; the column's number if it has none.
    pub header: String,
    /// The header without its unit.
    pub name: String,
    pub unit: Option<String>,
    /// The name that a logger's user gave the channel.
    pub alias: Option<String>,
    /// What stands over the header, or to the left of there, as a merged cell does.
    pub group: String,
    /// The unit is a last word, which may be part of the name instead: the `A` of `T_A`.
    pub(super) unit_is_guess: bool,
    /// The seconds from row to row, for a column of times that is left empty.
    pub(super) step: Option<f64>,
}

impl Column {
    pub(super) fn new(index: usize, header: &str, unit_below: &str) -> Self {
        let header = match header.split_whitespace().collect::<Vec<_>>().join(" ") {
            header if header.is_empty() => (index + 1).to_string(),
            header => header.replace("\"\"", "\""),
        };
        let (label, alias) = without_logger_details(&header);
        let (name, mut unit, mut unit_is_guess) = if let Some((name, unit)) = bracketed(&label) {
            (name, Some(unit), false)
        } else if let Some((name, unit)) = suffixed(&label) {
            (name.to_owned(), Some(unit), true)
        } else {
            (label.clone(), None, false)
        };
        let below = unit_below.trim_matches(['(', ')', '[', ']', ' ']);
        if is_unit(below) || (unit.is_none() && below.contains(':')) {
            (unit, unit_is_guess) = (Some(below), false);
        }
        let unit = unit.map(tidy_unit);
        Self { index, name, unit, alias, unit_is_guess, step: None, header, group: String::new() }
    }

    /// Whether the header names a unit of `dimension`.
    pub fn measures(&self, dimension: Dimension) -> bool {
        self.unit.as_ref().is_some_and(|unit| Converter::parse_any_case(unit, dimension).is_ok())
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        let wanted = key(name);
        let texts = [
            key(&self.header),
            key(&self.name),
            self.alias.as_deref().map(key).unwrap_or_default(),
        ];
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

/// The header without a HOBO's serial numbers or a Keysight's `<name>`, and the name in either.
fn without_logger_details(header: &str) -> (String, Option<String>) {
    if let Some(at) = header.find("LGR S/N") {
        let label = header.split_once("LBL:").map(|(_, label)| label.trim_matches([' ', ')']));
        return (header[..at].trim_end_matches([' ', '(']).to_owned(), label.map(str::to_owned));
    }
    if let Some(at) = header.find(") c:") {
        return (header[..=at].to_owned(), None);
    }
    let named = header.split_once('<').and_then(|(head, rest)| Some((head, rest.split_once('>')?)));
    match named {
        Some((head, (name, tail))) => (format!("{}{tail}", head.trim_end()), Some(name.to_owned())),
        None => (header.to_owned(), None),
    }
}

pub(super) fn key(text: &str) -> String {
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
    // `Temp, °F (sensor 2)` has its unit before the brackets.
    let before =
        suffixed(header[..open].trim_end()).filter(|(_, unit)| unit.starts_with(['°', '%']));
    if let Some((name, unit)) = before.filter(|_| !is_unit(unit)) {
        return Some((name.to_owned(), unit));
    }
    let name = format!("{}{}", header[..open].trim_end(), &header[close + 1..]);
    Some((if name.is_empty() { header.to_owned() } else { name.trim().to_owned() }, unit))
}

/// `current_ma`, `T/°C`, `Time in s`, `zth_k_per_w`, `Temp°C`, or a unit alone such as `hours`.
fn suffixed(header: &str) -> Option<(&str, &str)> {
    if header.len() > 3 && header.is_ascii() && is_unit(header) && !header.contains(['_', ' ', '/'])
    {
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

/// Units as instruments and other languages write them, in lower case and without spaces.
const SPELLINGS: [(&str, &str); 11] = [
    ("%", "pct"),
    ("°C", "degreecelsius degreescelsius 摄氏度 攝氏度"),
    ("°F", "degreefahrenheit degreesfahrenheit"),
    ("V", "vdc vac vrms 伏"),
    ("mA", "madc 毫安"),
    ("A", "adc"),
    ("s", "sek sekunden 秒 초"),
    ("ms", "毫秒 ミリ秒"),
    ("min", "minuten 分 分钟 分鐘 분"),
    ("h", "stunden 小时 小時 時間 시간"),
    ("lm", "流明"),
];

/// Fixes a degree sign that was typed as a letter or lost to a code page, and `k_per_w`.
pub(super) fn tidy_unit(unit: &str) -> String {
    let lower = unit.to_lowercase().replace(['.', ' ', '_'], "");
    let degrees = ["o", "?", "\u{fffd}", "â°", "*", "'", "deg", "degree", "degrees", "grad"];
    match lower.strip_suffix(['c', 'f']) {
        Some(head) if degrees.contains(&head) => format!("°{}", lower[head.len()..].to_uppercase()),
        _ => match SPELLINGS.iter().find(|(_, all)| all.split(' ').any(|it| it == lower)) {
            Some((usual, _)) => (*usual).to_owned(),
            None => unit.trim_end_matches('.').replace("_per_", "/"),
        },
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
