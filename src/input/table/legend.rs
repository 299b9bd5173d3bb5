//! The names and units that a logger lists above its table, and not in the header.

use super::cell::Kind;
use super::column::{Column, is_unit, tidy_unit};
use super::split::Row;

/// Completes `columns` from the rows above the header.
pub(super) fn apply(text: &str, preamble: &[Row], columns: &mut [Column]) {
    let rows: Vec<Vec<&str>> = preamble.iter().map(|row| row.texts(text).collect()).collect();
    let labelled = |label: &str| rows.iter().rfind(|row| row[0].eq_ignore_ascii_case(label));
    let has_sunshine = columns.iter().any(|column| column.is_called("ghi"));
    for column in columns {
        // Graphtec and Keysight list a channel on each line: its number, its name, its range.
        if let Some(channel) = labelled(&column.name).filter(|row| row.len() > 3) {
            let name = channel[1].trim_matches(['"', ' ']);
            if Kind::of(name) == Kind::Text && !column.is_called(name) {
                column.alias.get_or_insert_with(|| name.to_owned());
            }
            let units = channel[3..].iter().map(|cell| cell.trim_matches(['[', ']']));
            column.give_unit(units.into_iter().find(|cell| is_unit(cell)));
        }
        // LabVIEW has a line of units, and one of steps for the files that it gives no times.
        let in_line = |label: &str, index: usize| labelled(label)?.get(index).copied();
        if column.header == "X_Value" {
            if in_line("X_Dimension", 1).is_none_or(|kind| kind.eq_ignore_ascii_case("time")) {
                column.alias = Some("time".to_owned());
                column.give_unit(Some("s"));
                column.step = in_line("Delta_X", 1).and_then(|s| s.replace(',', ".").parse().ok());
            }
        } else {
            column.give_unit(in_line("Y_Unit_Label", column.index).filter(|unit| is_unit(unit)));
        }
        // The NSRDB has a row of names such as `Temperature Units` over a row of values.
        let wanted = format!("{} Units", column.header);
        let listed = rows.windows(2).take(4).find_map(|pair| {
            pair[1].get(pair[0].iter().position(|cell| cell.eq_ignore_ascii_case(&wanted))?)
        });
        column.give_unit(listed.copied().filter(|unit| is_unit(unit)));
        // PVGIS, NASA POWER and the NSRDB have °C by definition.
        if column.header == "T2m"
            || column.header == "T2M"
            || (has_sunshine && column.header == "Temperature")
        {
            column.give_unit(Some("°C"));
        }
    }
}

impl Column {
    fn give_unit(&mut self, unit: Option<&str>) {
        if let Some(unit) = unit.filter(|_| self.unit.is_none()) {
            (self.unit, self.unit_is_guess) = (Some(tidy_unit(unit)), false);
        }
    }
}
