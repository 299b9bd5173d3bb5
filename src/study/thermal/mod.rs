//! The thermal model file, on its own or inside a study.

pub(crate) mod export;
mod file;
mod geometry;
mod links;
mod materials;
mod measurements;
mod schema;
mod transient;
mod tuning;

use std::path::Path;
use std::sync::Arc;

pub(crate) use file::ModelFile;
pub(crate) use schema::{MODEL, SECTION};
pub(crate) use tuning::Tuning;

use crate::error::{Diagnostic, Error, Files, MAX_FAULTS, Result};
use crate::input::document::Value;
use crate::thermal::mesh::Mesh;
use crate::thermal::network::Node;
use crate::thermal::{Network, Place, Solver};
use materials::Materials;

#[derive(Debug, Clone)]
pub(crate) struct ThermalModel {
    /// Loaded with the model's own heat and ambient, and not yet solved.
    pub solver: Solver,
    pub mesh: Option<Arc<Mesh>>,
    pub warnings: Vec<Diagnostic>,
}

impl ThermalModel {
    /// Reads a study's `[thermal]` table, whose shape is [`SECTION`].
    pub fn from_section(section: &Value) -> Result<Self> {
        let model = &section["model"];
        let mut this = match model.as_path() {
            Some(path) => {
                Self::read(path, model.files()).map_err(|error| error.at(model.location()))?
            }
            None => Self::from_table(model)?,
        };
        if !this.network().feels_ambient() {
            let warning = Diagnostic::warning(
                "no_link_to_ambient",
                "nothing in the thermal model is linked to the ambient, so the study's ambient temperature has no effect on it",
            );
            this.warnings.push(
                warning
                    .at(model.location())
                    .help("name the node that stands for the room `ambient`"),
            );
        }
        Ok(this)
    }

    /// Reads a table whose shape is [`MODEL`].
    pub fn from_table(model: &Value) -> Result<Self> {
        let materials = Materials(&model["materials"]);
        let mut network = Network::new(model["ambient"].number());
        let nodes = model["nodes"]
            .entries()
            .map(|(name, node)| add_node(&mut network, name, node, materials));
        all(nodes)?;
        let mesh = model.get("geometry").map(|geometry| {
            let body = geometry::read(geometry, materials, &network)?;
            Mesh::build(&body, &mut network).map(Arc::new)
        });
        let mesh = mesh.transpose()?;
        if network.nodes.len() == 1 {
            return Err(model
                .error("the thermal model is empty")
                .help("list its `[nodes]` and `[[links]]`, or give it a `[geometry]`"));
        }
        links::add_all(&mut network, model["links"].items(), materials)?;
        Ok(Self { solver: Solver::new(Arc::new(network))?, mesh, warnings: Vec::new() })
    }

    /// Reads a TOML model or a SPICE network.
    pub fn read(path: &Path, files: &Files) -> Result<Self> {
        Ok(ModelFile::read(path, &[], files)?.model)
    }

    pub fn network(&self) -> &Arc<Network> {
        self.solver.network()
    }
}

fn add_node(
    network: &mut Network,
    name: &str,
    node: &Value,
    materials: Materials<'_>,
) -> Result<()> {
    if name.eq_ignore_ascii_case("ambient") {
        return Err(node.error("`ambient` is a node of every model").help(
            "remove this entry; set its temperature at the top, as in ambient = \"25 degC\"",
        ));
    }
    let capacity = match one_of(node, &["capacity", "mass", "volume"])? {
        None => 0.0,
        Some(("capacity", capacity)) => capacity.number(),
        Some((measure, amount)) => {
            let material = materials.get(needed(node, "material", measure)?)?;
            let (density, specific_heat) = material.storage.ok_or_else(|| {
                amount
                    .error("this node's material has no `density` and `specific_heat`")
                    .help("give the material both, or the node a `capacity`")
            })?;
            amount.number() * specific_heat * if measure == "volume" { density } else { 1.0 }
        }
    };
    if let Some(material) =
        node.get("material").filter(|_| node.get("mass").or(node.get("volume")).is_none())
    {
        return Err(material
            .error("a node's `material` needs its `mass` or `volume`")
            .help("add one, or give only the `capacity`"));
    }
    network.add_node(Node {
        name: Some(name.into()),
        capacity,
        fixed: node.get("temperature").map(Value::number),
        heat: node["heat"].number(),
        location: Some(node.location().clone()),
    });
    Ok(())
}

/// The place that a text value names.
fn place(network: &Network, name: &Value) -> Result<Place> {
    network.place(name.text()).map_err(|error| error.at(name.location()))
}

/// Every result, or all of their faults at once.
fn all<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut faults) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(error) => faults.extend(error.into_diagnostics()),
        }
        if faults.len() >= MAX_FAULTS {
            break;
        }
    }
    Error::unless_empty(faults).map(|()| values)
}

/// Whichever of `keys` the table has, if any; two are an error.
fn one_of<'v>(
    table: &'v Value,
    keys: &[&'static str],
) -> Result<Option<(&'static str, &'v Value)>> {
    let mut given = keys.iter().filter_map(|&key| Some((key, table.get(key)?)));
    match (given.next(), given.next()) {
        (Some((first, _)), Some((second, value))) => Err(value
            .error(format!("`{first}` and `{second}` cannot both be given here"))
            .help("keep one of them")),
        (first, _) => Ok(first),
    }
}

/// As [`one_of`], where the table must have one.
pub(super) fn exactly_one<'v>(
    table: &'v Value,
    keys: &[&'static str],
) -> Result<(&'static str, &'v Value)> {
    one_of(table, keys)?.ok_or_else(|| {
        table
            .error(format!("this needs one of `{}`", keys.join("`, `")))
            .help("add the one that you know")
    })
}

/// An optional key that `reason`, another key, makes necessary.
pub(super) fn needed<'v>(table: &'v Value, key: &str, reason: &str) -> Result<&'v Value> {
    table.get(key).ok_or_else(|| {
        table.error(format!("`{reason}` needs `{key}` beside it")).help(format!("add `{key}`"))
    })
}
