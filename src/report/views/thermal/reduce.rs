//! The view of `thermal reduce`.

use super::figures;
use super::shared::{self, JOULES_PER_KELVIN, KELVIN, WATTS};
use crate::analysis::{ThermalReduceResult, error_share};
use crate::error::Result;
use crate::fit::thermal::reduction::{COOLINGS, POWERS, Reduction, SHIFT};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit, View};
use crate::thermal::{AMBIENT, Place};

impl View for ThermalReduceResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (reduction, full) = (&self.detail.reduction, &self.detail.full);
        let span = |[low, high]: [f64; 2]| {
            format!("{} to {} of the model's", Unit::Percent.show(low), Unit::Percent.show(high))
        };
        report.fact("Heat of each source", span(POWERS));
        if reduction.has_cooling {
            report.fact("Cooling", span(COOLINGS));
        }
        report.fact(
            "Ambient",
            format!("{} ± {}", Unit::Temperature.show(full.ambient()), KELVIN.show(SHIFT)),
        );
        if let Some(error) = reduction.warm_up_error {
            report.fact(
                "Error while warming up",
                format!("up to {} of the final rise", error_share(error)),
            );
        }
        report.table(nodes(self));
        shared::links(&self.links, report);
        report.table(cases(self));
        plot(reduction, report);
        figures::draw(None, &reduction.solver, report);
        if let Some(mesh) = &self.detail.mesh {
            figures::draw(Some(mesh), full, report);
        }
        shared::exported("reduced", &self.detail.exported, report);
        Ok(())
    }
}

fn nodes(result: &ThermalReduceResult) -> Table {
    let rows = || result.nodes.iter();
    Table::new("nodes", "Nodes")
        .text("name", "Node", rows().map(|row| &row.name))
        .column(
            "full_temperature_k",
            "Model",
            Unit::Temperature,
            rows().map(|row| row.full_temperature_k),
        )
        .column("temperature_k", "Reduced", Unit::Temperature, rows().map(|row| row.temperature_k))
        .column(
            "capacity_j_per_k",
            "Capacity",
            JOULES_PER_KELVIN,
            rows().map(|row| row.capacity_j_per_k),
        )
        .digits(3)
        .column(
            "max_error_fraction",
            "Largest error",
            Unit::Percent,
            rows().map(|row| row.max_error_fraction),
        )
        .text("judged", "Judged", rows().map(|row| row.judged))
}

fn cases(result: &ThermalReduceResult) -> Table {
    let rows = || result.cases.iter();
    let mut table = Table::new("cases", "Error in cases that the fit did not see")
        .column("heat_w", "Heat", WATTS, rows().map(|row| row.heat_w))
        .digits(3)
        .column(
            "cooling_fraction",
            "Cooling",
            Unit::Percent,
            rows().map(|row| row.cooling_fraction),
        )
        .digits(2)
        .column("ambient_k", "Ambient", Unit::Temperature, rows().map(|row| row.ambient_k));
    for node in result.nodes.iter().filter(|node| node.judged) {
        let key = format!("{}_error_fraction", node.name);
        let errors = rows().map(|row| row.errors.get(&key));
        table = table.column(&key, &node.name, Unit::Percent, errors).digits(2);
    }
    table.first_rows(0)
}

fn plot(reduction: &Reduction, report: &mut Report) {
    let (network, checks) = (reduction.solver.network(), &reduction.checks);
    let free = || (0..network.nodes.len()).filter(|&id| network.nodes[id].fixed.is_none());
    let name = |id: usize| network.name(Place::Node(id));
    report.plot("reduction_error", "Error of the small network", || {
        let series = free().map(|id| {
            Series::points(
                name(id),
                checks.iter().map(|(case, errors)| {
                    (case.temperatures[id] - case.loads[AMBIENT], errors[id])
                }),
            )
        });
        Chart::new(
            Axis::linear("Rise in the full model", KELVIN),
            Axis::linear("Error", Unit::Percent).including(0.0),
        )
        .with_all(series)
    });
    report.caption("Each point is one node in one case of power, cooling and ambient that the fit did not see.");
}
