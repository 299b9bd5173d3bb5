//! The table of a study's requirements.

use crate::analysis::JudgedRequirement;
use crate::report::{Cell, Table, Unit};

pub(crate) fn table(rows: &[JudgedRequirement]) -> Table {
    let shown = || rows.iter().map(|row| row.shown);
    let table = Table::new("requirements", "Requirements")
        .text("key", "", rows.iter().map(|row| &row.key))
        .data_only()
        .text("description", "Requirement", rows.iter().map(|row| &row.description))
        .text("required", "Required", shown().map(|(bound, _, unit)| Cell::Quantity(bound, unit)))
        .text("found", "Found", shown().map(|(_, found, unit)| Some(Cell::Quantity(found?, unit))))
        .absent("not reached")
        .text("unit", "Unit", rows.iter().map(|row| &row.unit))
        .data_only()
        .text("met", "Met", rows.iter().map(|row| row.met));
    if rows.iter().all(|row| row.share_of_lamps.is_none()) {
        return table;
    }
    let shares = rows.iter().map(|row| row.share_of_lamps);
    table.column("share_of_lamps", "Lamps that reach it", Unit::Percent, shares)
}
