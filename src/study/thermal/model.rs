//! A thermal model's nodes, links and geometry, as a network with its solver.

use std::sync::Arc;

use super::keys::all;
use super::materials::Materials;
use super::{geometry, links};
use crate::error::{Diagnostic, Result};
use crate::input::document::Value;
use crate::study::keys::{needed, one_of};
use crate::thermal::mesh::Mesh;
use crate::thermal::network::Node;
use crate::thermal::{Network, Solver};

#[derive(Debug, Clone)]
pub(crate) struct ThermalModel {
    /// Loaded with the model's own heat and ambient, and not yet solved.
    pub solver: Solver,
    pub mesh: Option<Arc<Mesh>>,
    pub warnings: Vec<Diagnostic>,
}

impl ThermalModel {
    /// Reads a table whose shape is [`MODEL`](super::MODEL).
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
