//! The units, tables and files that the thermal views share.

use std::path::PathBuf;

use crate::analysis::{Exported, ThermalLink};
use crate::report::{Report, Table, Unit};

pub(super) const KELVIN: Unit = Unit::Plain("K");
pub(super) const KELVIN_PER_WATT: Unit = Unit::Plain("K/W");
pub(super) const WATTS: Unit = Unit::Si("W");
pub(super) const SECONDS: Unit = Unit::Si("s");
pub(super) const JOULES_PER_KELVIN: Unit = Unit::Si("J/K");

pub(super) fn links(links: &[ThermalLink], report: &mut Report) {
    let rows = || links.iter();
    let table = Table::new("links", "Links")
        .text("name", "Link", rows().map(|row| &row.name))
        .text("from", "From", rows().map(|row| &row.from))
        .data_only()
        .text("to", "To", rows().map(|row| &row.to))
        .data_only()
        .column(
            "resistance_k_per_w",
            "Resistance",
            KELVIN_PER_WATT,
            rows().map(|row| row.resistance_k_per_w),
        )
        .digits(3)
        .column("heat_flow_w", "Heat flow", Unit::Plain("W"), rows().map(|row| row.heat_flow_w))
        .first_rows(30);
    if !links.is_empty() {
        report.table(table);
    }
}

/// Saves each form of a model with the page, and says where else it is.
pub(super) fn exported(stem: &str, exported: &Exported, report: &mut Report) {
    report.file(format!("{stem}.toml"), &exported.toml);
    report.file(format!("{stem}.cir"), &exported.spice);
    written(&exported.paths, &format!("{stem}.toml"), report);
}

pub(super) fn written(paths: &[PathBuf], usual_name: &str, report: &mut Report) {
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    if !names.is_empty() {
        report.paragraph(format!("The model is written to {}.", names.join(" and ")));
    } else if !report.has_page() {
        report.paragraph(format!("Save the model with ‹export={usual_name}›."));
    }
}
