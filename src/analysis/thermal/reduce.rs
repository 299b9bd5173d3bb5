//! `thermal reduce`: a meshed or large model as a small network.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::export::Exported;
use super::model;
use super::solve::ThermalLink;
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::positive;
use crate::analysis::{Answer, Named};
use crate::error::{Error, Result};
use crate::fit::thermal::reduction::{Case, Reduction, reduce};
use crate::study::thermal::export as written;
use crate::thermal::mesh::Mesh;
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::Dimension;
use crate::units::display::Unit;
use crate::units::number::{count, counted};

const USUAL_TOLERANCE: f64 = 0.02;

/// The options of [`thermal_reduce`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ThermalReduceOptions {
    /// Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8 K/W`.
    pub set: Vec<String>,
    /// The ambient temperature, such as `40 degC`.
    pub ambient: Option<String>,
    /// Replaces the heat at nodes or regions, each such as `junction=4 W`.
    pub heat: Vec<String>,
    /// The places to keep besides the heat sources. `driver.max` keeps a hottest point.
    pub keep: Vec<String>,
    /// The error allowed, as a share of the temperature rise: `2 %` unless given.
    pub tolerance: Option<String>,
    /// Files to write the small network to: as TOML if the name ends in `.toml`, else as SPICE.
    pub export: Vec<PathBuf>,
}

/// A small network that stands for a large one. Errors are shares of the temperature rise.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalReduceResult {
    /// Whether every source and kept place is within the tolerance.
    pub passed: bool,
    /// Their largest error.
    pub max_error_fraction: f64,
    /// The largest error while warming up from cold, if the model stores heat.
    pub warm_up_error_fraction: Option<f64>,
    /// The free nodes of the small network.
    pub nodes: Vec<ReducedNode>,
    /// Its links.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<ThermalLink>,
    /// The cases that the fit did not see.
    pub cases: Vec<ReducedCase>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub full: Solver,
    pub mesh: Option<Arc<Mesh>>,
    pub reduction: Reduction,
    pub exported: Exported,
}

/// A node of the small network.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ReducedNode {
    /// Its name.
    pub name: String,
    /// Its temperature in the large model.
    pub full_temperature_k: f64,
    /// Its temperature in the small network.
    pub temperature_k: f64,
    /// Its heat capacity.
    pub capacity_j_per_k: f64,
    /// Its largest error over the cases.
    pub max_error_fraction: f64,
    /// Whether it is held to the tolerance.
    pub judged: bool,
}

/// One set of conditions under which the two models are compared.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ReducedCase {
    /// The heat of all sources.
    pub heat_w: f64,
    /// The surfaces' cooling over their own in the model.
    pub cooling_fraction: f64,
    /// The ambient temperature.
    pub ambient_k: f64,
    /// The error of each judged node, as `NODE_error_fraction`. In JSON they stand beside the rest.
    #[serde(flatten)]
    pub errors: Named<f64>,
}

/// Turns a meshed or large thermal model into a small network.
pub fn thermal_reduce(
    model: impl AsRef<Path>,
    options: &ThermalReduceOptions,
    context: &Context,
) -> Result<Answer<ThermalReduceResult>> {
    Answer::of(context, |notes| {
        let (file, overrides) =
            model::read(model.as_ref(), &options.set, &options.ambient, &options.heat, notes)?;
        let tolerance = positive("tolerance", &options.tolerance, Dimension::FRACTION)?
            .unwrap_or(USUAL_TOLERANCE);
        if tolerance >= 1.0 {
            return Err(Error::input("‹tolerance› would let any network pass")
                .help("write a percentage, as in \"2 %\""));
        }
        let mut full = overrides.apply(file.model.solver.clone());
        full.solve()?;
        notes.warn_all(full.warnings());
        let keep = options
            .keep
            .iter()
            .map(|name| full.network().place(name).map_err(|error| error.context("‹keep›")));
        let reduction = reduce(&full, &keep.collect::<Result<Vec<_>>>()?, context)?;
        let small = reduction.solver.network();
        let wanted = (0..small.nodes.len()).filter(|&id| reduction.is_wanted[id]);
        let largest = wanted.map(|id| largest_error(&reduction, id)).fold(0.0, f64::max);
        let error = error_share(largest);
        notes.summary(format!(
            "A network of {} and {} follows the model's {} nodes to within {error} of the temperature rise.",
            counted(small.nodes.len(), "node"),
            counted(small.links.len(), "link"),
            count(full.network().nodes.len())
        ));
        if largest > tolerance {
            notes.fail(format!("the error of {error} is more than the {} allowed; ‹keep› places between the sources and the surfaces", error_share(tolerance)));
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
        let toml = written::toml(small, &format!("{}, reduced", file.name), &remark);
        let spice = written::spice(&reduction.solver, &spice_remark);
        context.check()?;
        let exported = Exported::write(toml, spice, &options.export, notes.files())?;
        Ok(ThermalReduceResult {
            passed: largest <= tolerance,
            max_error_fraction: largest,
            warm_up_error_fraction: reduction.warm_up_error,
            nodes: free(&reduction).map(|id| node(&reduction, id)).collect(),
            links: ThermalLink::listed(&reduction.solver),
            cases: reduction.checks.iter().map(|check| case(&reduction, check)).collect(),
            detail: Detail::new(Workings { full, mesh: file.model.mesh, reduction, exported }),
        })
    })
}

pub(crate) fn error_share(fraction: f64) -> String {
    Unit::Percent.show_to((fraction * 1e5).ceil() / 1e5, 2)
}

fn largest_error(reduction: &Reduction, id: usize) -> f64 {
    reduction.checks.iter().map(|(_, errors)| errors[id].abs()).fold(0.0, f64::max)
}

fn free(reduction: &Reduction) -> impl Iterator<Item = usize> {
    let nodes = &reduction.solver.network().nodes;
    (0..nodes.len()).filter(|&id| nodes[id].fixed.is_none())
}

fn node(reduction: &Reduction, id: usize) -> ReducedNode {
    let network = reduction.solver.network();
    ReducedNode {
        name: network.name(Place::Node(id)),
        full_temperature_k: reduction.checks[0].0.temperatures[id],
        temperature_k: reduction.solver.temperatures()[id],
        capacity_j_per_k: network.nodes[id].capacity,
        max_error_fraction: largest_error(reduction, id),
        judged: reduction.is_wanted[id],
    }
}

fn case(reduction: &Reduction, (case, errors): &(Case, Vec<f64>)) -> ReducedCase {
    let name = |id: usize| reduction.solver.network().name(Place::Node(id));
    let judged = free(reduction).filter(|&id| reduction.is_wanted[id]);
    ReducedCase {
        heat_w: free(reduction).map(|id| case.loads[id]).sum(),
        cooling_fraction: case.cooling,
        ambient_k: case.loads[AMBIENT],
        errors: judged.map(|id| (format!("{}_error_fraction", name(id)), errors[id])).collect(),
    }
}
