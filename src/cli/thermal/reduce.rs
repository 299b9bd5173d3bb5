//! `thermal reduce`: a meshed or large model as a small network.

use std::path::PathBuf;

use super::{JOULES_PER_KELVIN, KELVIN, ModelArgs, WATTS, export, figures};
use crate::cli::flags::positive;
use crate::error::{Error, Result};
use crate::fit::thermal::reduction::{COOLINGS, POWERS, Reduction, SHIFT, reduce};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::study::thermal::export::{self as written, Format};
use crate::thermal::{AMBIENT, Place};
use crate::units::Dimension;
use crate::units::number::{count, counted};

const USUAL_TOLERANCE: f64 = 0.02;

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear thermal reduce thermal_models/a60_bulb.toml --keep board --export small_bulb.toml

Exits with 1 if a source or a kept place is further off than the tolerance.")]
pub(super) struct ReduceArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Keep this place too, besides the heat sources; "driver.max" keeps a hottest point; may be repeated
    #[arg(long, value_name = "NODE", value_delimiter = ',')]
    keep: Vec<String>,
    /// The error allowed, as a share of the temperature rise [default: 2 %]
    #[arg(long, value_name = "SHARE")]
    tolerance: Option<String>,
    /// Write the small network: as TOML if the name ends in .toml, else as SPICE
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
}

impl ReduceArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let (file, overrides) = self.model.read(report)?;
        let tolerance = positive("--tolerance", &self.tolerance, Dimension::FRACTION)?
            .unwrap_or(USUAL_TOLERANCE);
        if tolerance >= 1.0 {
            return Err(Error::input("--tolerance would let any network pass")
                .help("write a percentage, as in \"2 %\""));
        }
        let mut full = overrides.apply(file.model.solver.clone());
        full.solve()?;
        report.warn_all(full.warnings());
        let keep = self
            .keep
            .iter()
            .map(|name| full.network().place(name).map_err(|error| error.context("--keep")));
        let reduction = reduce(&full, &keep.collect::<Result<Vec<_>>>()?)?;
        let small = reduction.solver.network();
        let wanted = (0..small.nodes.len()).filter(|&id| reduction.is_wanted[id]);
        let largest = wanted.map(|id| largest_error(&reduction, id)).fold(0.0, f64::max);
        let error = share(largest);
        report.headline(format!(
            "A network of {} and {} follows the model's {} nodes to within {error} of the temperature rise.",
            counted(small.nodes.len(), "node"),
            counted(small.links.len(), "link"),
            count(full.network().nodes.len())
        ));
        if largest > tolerance {
            report.fail(format!("the error of {error} is more than the {} allowed; --keep places between the sources and the surfaces", share(tolerance)));
        }
        report.json("passed", largest <= tolerance);
        report.json("max_error_fraction", largest);
        report.json("warm_up_error_fraction", reduction.warm_up_error);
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
                format!("up to {} of the final rise", share(error)),
            );
        }
        tables(&reduction, report);
        figures::draw(None, &reduction.solver, report);
        if let Some(mesh) = &file.model.mesh {
            figures::draw(Some(mesh), &full, report);
        }
        let remark = format!(
            "{}, reduced by lampwear: within {error} of its steady temperature rise.",
            file.name
        );
        let spice_remark = if small.is_linear() {
            remark.clone()
        } else {
            format!(
                "{}, reduced by lampwear. Its cooling is taken as linear, so it holds only near this heat.",
                file.name
            )
        };
        let forms = [
            (Format::Toml, written::toml(small, &format!("{}, reduced", file.name), &remark)),
            (Format::Spice, written::spice(&reduction.solver, &spice_remark)),
        ];
        export("reduced", &forms, &self.export, report)
    }
}

fn share(fraction: f64) -> String {
    Unit::Percent.show_to((fraction * 1e5).ceil() / 1e5, 2)
}

fn largest_error(reduction: &Reduction, id: usize) -> f64 {
    reduction.checks.iter().map(|(_, errors)| errors[id].abs()).fold(0.0, f64::max)
}

fn tables(reduction: &Reduction, report: &mut Report) {
    let (solver, checks) = (&reduction.solver, &reduction.checks);
    let network = solver.network();
    let free = || (0..network.nodes.len()).filter(|&id| network.nodes[id].fixed.is_none());
    let name = |id: usize| network.name(Place::Node(id));
    let nodes = Table::new("nodes", "Nodes")
        .text("name", "Node", free().map(name))
        .column(
            "full_temperature_k",
            "Model",
            Unit::Temperature,
            free().map(|id| checks[0].0.temperatures[id]),
        )
        .column(
            "temperature_k",
            "Reduced",
            Unit::Temperature,
            free().map(|id| solver.temperatures()[id]),
        )
        .column(
            "capacity_j_per_k",
            "Capacity",
            JOULES_PER_KELVIN,
            free().map(|id| network.nodes[id].capacity),
        )
        .digits(3)
        .column(
            "max_error_fraction",
            "Largest error",
            Unit::Percent,
            free().map(|id| largest_error(reduction, id)),
        )
        .text("judged", "Judged", free().map(|id| reduction.is_wanted[id]));
    report.json_table(nodes);
    super::solve::links(solver, report);
    let heat = |loads: &[f64]| free().map(|id| loads[id]).sum::<f64>();
    let mut cases = Table::new("cases", "Error in cases that the fit did not see")
        .column("heat_w", "Heat", WATTS, checks.iter().map(|(case, _)| heat(&case.loads)))
        .digits(3)
        .column(
            "cooling_fraction",
            "Cooling",
            Unit::Percent,
            checks.iter().map(|(case, _)| case.cooling),
        )
        .digits(2)
        .column(
            "ambient_k",
            "Ambient",
            Unit::Temperature,
            checks.iter().map(|(case, _)| case.loads[AMBIENT]),
        );
    for id in free().filter(|&id| reduction.is_wanted[id]) {
        let errors = checks.iter().map(|(_, errors)| errors[id]);
        cases = cases
            .column(&format!("{}_error_fraction", name(id)), &name(id), Unit::Percent, errors)
            .digits(2);
    }
    report.json_table(cases.first_rows(0));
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
