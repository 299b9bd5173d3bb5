//! Finite volumes: a body becomes nodes and links of a network.
//!
//! Each cell has a node at its centre. Faces on a surface or at a contact have a node of their own,
//! so boundary laws act on the surface temperature and the scheme stays second order.

mod grid;

use std::collections::HashMap;

pub(crate) use grid::{Cell, Grid};

use super::geometry::{Body, Probe, Side, Surface, within};
use super::network::{Extent, Group, Law, Link, LinkGroup, Network, Node, NodeId, Place, Region};
use crate::error::{Error, Result};

const SIDES: [Side; 4] = [
    Side { axis: 0, high: true },
    Side { axis: 1, high: true },
    Side { axis: 0, high: false },
    Side { axis: 1, high: false },
];

/// Where a body's nodes lie, for showing its temperature field.
#[derive(Debug, Clone)]
pub(crate) struct Mesh {
    pub grid: Grid,
    /// The node of each cell that is not empty, by [`Grid::index`].
    nodes: Vec<NodeId>,
    /// The index into the network's regions of each solid that is not a hole.
    regions: Vec<Option<usize>>,
}

impl Mesh {
    /// Adds the body's nodes, links and regions to `network`.
    pub fn build(body: &Body, network: &mut Network) -> Result<Self> {
        let grid = Grid::under(body)?;
        let mesh = Self { nodes: vec![0; grid.size()], regions: Vec::new(), grid };
        let location = Some(body.location.clone());
        let conduction =
            network.add_group(Group { name: "conduction".into(), whole: None, location });
        let mut builder = Builder { body, network, mesh, conduction, faces: HashMap::new() };
        builder.add_cells()?;
        builder.join_cells()?;
        let exposed = builder.exposed_faces();
        for fixed in [true, false] {
            for surface in
                body.surfaces.iter().filter(|surface| surface.temperature.is_some() == fixed)
            {
                builder.add_surface(surface, &exposed)?;
            }
        }
        for probe in &body.probes {
            builder.add_probe(probe)?;
        }
        Ok(builder.mesh)
    }

    pub fn node(&self, cell: Cell) -> NodeId {
        self.nodes[self.grid.index(cell)]
    }

    /// An index into the network's regions.
    pub fn region(&self, cell: Cell) -> Option<usize> {
        self.regions[self.grid.solid(cell)?]
    }
}

type Face = (Cell, Side);

struct Builder<'a> {
    body: &'a Body,
    network: &'a mut Network,
    mesh: Mesh,
    conduction: LinkGroup,
    /// The faces that have a node.
    faces: HashMap<Face, NodeId>,
}

impl Builder<'_> {
    fn add_cells(&mut self) -> Result<()> {
        let regions = &mut self.network.regions;
        for solid in &self.body.solids {
            let index = solid.material.map(|_| {
                let known = regions.iter().position(|region| region.name == solid.name);
                let index = known.unwrap_or(regions.len());
                if known.is_none() {
                    regions.push(Region {
                        name: solid.name.clone(),
                        extent: Extent::Volume,
                        shares: Vec::new(),
                        heat: 0.0,
                    });
                }
                regions[index].heat += solid.heat;
                index
            });
            self.mesh.regions.push(index);
        }
        let mut met = vec![false; self.body.solids.len()];
        for (cell, index) in self.mesh.grid.filled() {
            let (solid, volume) = (&self.body.solids[index], self.mesh.grid.volume(cell));
            let capacity = solid.material.map_or(0.0, |material| material.capacity * volume);
            let node = self.network.add_node(Node {
                capacity,
                location: Some(solid.location.clone()),
                ..Node::default()
            });
            self.mesh.nodes[self.mesh.grid.index(cell)] = node;
            if let Some(region) = self.mesh.regions[index] {
                self.network.regions[region].shares.push((node, volume));
            }
            met[index] = true;
        }
        for region in &mut self.network.regions {
            normalise(&mut region.shares);
        }
        match self.body.solids.iter().zip(met).find(|(solid, met)| solid.material.is_some() && !met) {
            None => Ok(()),
            Some((solid, _)) => Err(Error::input(format!("no cell of the mesh lies in region `{}`", solid.name))
                .at(&solid.location)
                .help("a later region covers it, or it is thinner than a cell: list it later, or lower `cell_size`")),
        }
    }

    /// K·m²/W from a cell's centre to one of its faces.
    fn half_resistance(&self, (cell, side): Face) -> f64 {
        let material =
            self.mesh.grid.solid(cell).and_then(|solid| self.body.solids[solid].material);
        let conductivity = material.map_or(0.0, |material| material.conductivity[side.axis]);
        0.5 * self.mesh.grid.width(cell, side.axis) / conductivity
    }

    /// The same face, seen from the cell beyond it, if that is not empty.
    fn opposite(&self, (cell, side): Face) -> Option<Face> {
        let beyond = self.mesh.grid.neighbour(cell, side)?;
        self.mesh.grid.solid(beyond).map(|_| (beyond, Side { high: !side.high, ..side }))
    }

    fn region_name(&self, cell: Cell) -> &str {
        self.mesh.grid.solid(cell).map_or("", |solid| &self.body.solids[solid].name)
    }

    /// The area of the true, perhaps slanted, boundary that a face stands for.
    fn true_area(&self, (cell, side): Face) -> f64 {
        let grid = &self.mesh.grid;
        let here = grid.centre(cell);
        let beyond =
            grid.neighbour(cell, side).map(|beyond| grid.centre(beyond)).unwrap_or_else(|| {
                let face = grid.face_centre(cell, side);
                [0, 1].map(|axis| 2.0 * face[axis] - here[axis])
            });
        let slant = self.body.solids.iter().rev().find_map(|solid| {
            match (solid.contains(here), solid.contains(beyond)) {
                (true, false) => Some(solid.slant(here, beyond, side.axis)),
                (false, true) => Some(solid.slant(beyond, here, side.axis)),
                _ => None,
            }
        });
        grid.area(cell, side) * slant.unwrap_or(1.0).max(1e-6)
    }

    fn conduct(&mut self, from: NodeId, to: NodeId, conductance: f64, group: LinkGroup) {
        self.network.links.push(Link { from, to, law: Law::Conductance(conductance), group });
    }

    /// The face's node, which is `given` or a new one if it has none yet.
    fn face_node(&mut self, face: Face, given: Option<NodeId>) -> NodeId {
        if let Some(&node) = self.faces.get(&face) {
            return node;
        }
        let node = given.unwrap_or_else(|| self.network.add_node(Node::default()));
        let conductance = self.mesh.grid.area(face.0, face.1) / self.half_resistance(face);
        self.conduct(self.mesh.node(face.0), node, conductance, self.conduction);
        self.faces.insert(face, node);
        node
    }

    fn join_cells(&mut self) -> Result<()> {
        let body = self.body;
        let mut groups: Vec<Option<LinkGroup>> = vec![None; body.contacts.len()];
        let cells: Vec<Cell> = self.mesh.grid.filled().map(|(cell, _)| cell).collect();
        for face in cells.into_iter().flat_map(|cell| [(cell, SIDES[0]), (cell, SIDES[1])]) {
            let Some(other) = self.opposite(face) else { continue };
            let (near, far) = (self.region_name(face.0), self.region_name(other.0));
            let touching =
                |[a, b]: &[String; 2]| (a == near && b == far) || (a == far && b == near);
            if let Some(index) = body.contacts.iter().position(|contact| touching(&contact.between))
            {
                let contact = &body.contacts[index];
                let group = *groups[index].get_or_insert_with(|| {
                    let (name, location) = (contact.name.clone(), Some(contact.location.clone()));
                    self.network.add_group(Group { name, whole: None, location })
                });
                let (from, to) = (self.face_node(face, None), self.face_node(other, None));
                self.conduct(from, to, self.true_area(face) / contact.resistance, group);
            } else {
                let resistance = self.half_resistance(face) + self.half_resistance(other);
                let conductance = self.mesh.grid.area(face.0, face.1) / resistance;
                self.conduct(
                    self.mesh.node(face.0),
                    self.mesh.node(other.0),
                    conductance,
                    self.conduction,
                );
            }
        }
        match body.contacts.iter().zip(groups).find(|(_, group)| group.is_none()) {
            None => Ok(()),
            Some((contact, _)) => {
                let [a, b] = &contact.between;
                Err(Error::input(format!(
                    "regions `{a}` and `{b}` have no face left for this contact"
                ))
                .at(&contact.location)
                .help("check that they touch, and that no earlier contact joins them"))
            }
        }
    }

    fn exposed_faces(&self) -> Vec<Face> {
        let faces = self.mesh.grid.filled().flat_map(|(cell, _)| SIDES.map(|side| (cell, side)));
        faces
            .filter(|&face| {
                self.opposite(face).is_none() && self.mesh.grid.area(face.0, face.1) > 0.0
            })
            .collect()
    }

    fn add_surface(&mut self, surface: &Surface, exposed: &[Face]) -> Result<()> {
        let held = |face: &Face| {
            self.faces.get(face).is_some_and(|&node| self.network.nodes[node].fixed.is_some())
        };
        let chosen = |&(cell, side): &Face| {
            (surface.sides.is_empty() || surface.sides.contains(&side))
                && (surface.regions.is_empty()
                    || surface.regions.iter().any(|name| name == self.region_name(cell)))
                && within(&surface.bounds, self.mesh.grid.face_centre(cell, side))
        };
        let faces: Vec<Face> =
            exposed.iter().copied().filter(|face| chosen(face) && !held(face)).collect();
        if faces.is_empty() {
            return Err(Error::input(format!("surface `{}` has no faces", surface.name))
                .at(&surface.location)
                .help("it takes the exposed faces that match its regions, sides and ranges, and are not held at a temperature already"));
        }
        let (name, location) = (surface.name.clone(), Some(surface.location.clone()));
        if surface.temperature.is_some() {
            let node =
                Node { name: Some(name), fixed: surface.temperature, location, ..Node::default() };
            let node = self.network.add_node(node);
            for face in faces {
                self.face_node(face, Some(node));
            }
            return Ok(());
        }
        let mut shares: Vec<_> = faces
            .into_iter()
            .map(|face| (self.face_node(face, None), self.true_area(face)))
            .collect();
        let area = normalise(&mut shares);
        let heat = surface.heat + surface.heat_flux * area;
        let ends = (Place::Mean(self.network.regions.len()), Place::Node(surface.to));
        self.network.regions.push(Region { name, extent: Extent::Surface, shares, heat });
        for (name, law) in &surface.cooling {
            self.network.join(name, ends, law.scaled(area), location.as_ref());
        }
        Ok(())
    }

    /// Interpolates from the centre of each cell at the point towards its nearer faces.
    fn add_probe(&mut self, probe: &Probe) -> Result<()> {
        let grid = &self.mesh.grid;
        let mut shares = Vec::new();
        for cell in grid
            .touching(&probe.at.map(|at| [at, at]))
            .into_iter()
            .filter(|&cell| grid.solid(cell).is_some())
        {
            let centre = self.mesh.node(cell);
            shares.push((centre, 1.0));
            for axis in 0..2 {
                let offset =
                    2.0 * (probe.at[axis] - grid.centre(cell)[axis]) / grid.width(cell, axis);
                let face = (cell, Side { axis, high: offset > 0.0 });
                let towards = self.faces.get(&face).map(|&node| (node, 1.0)).or_else(|| {
                    let other = self.opposite(face)?;
                    let (near, far) = (self.half_resistance(face), self.half_resistance(other));
                    Some((self.mesh.node(other.0), near / (near + far)))
                });
                if let Some((node, pull)) = towards {
                    shares.extend([(node, pull * offset.abs()), (centre, -pull * offset.abs())]);
                }
            }
        }
        if shares.is_empty() {
            return Err(Error::input(format!(
                "probe `{}` lies outside the meshed body",
                probe.name
            ))
            .at(&probe.location)
            .help("move it into a region; on a slanted edge, half a cell inwards"));
        }
        normalise(&mut shares);
        self.network.regions.push(Region {
            name: probe.name.clone(),
            extent: Extent::Point,
            shares,
            heat: 0.0,
        });
        Ok(())
    }
}

/// Scales the shares to a sum of one, and returns what they summed to.
fn normalise(shares: &mut [(NodeId, f64)]) -> f64 {
    let total: f64 = shares.iter().map(|(_, share)| share).sum();
    shares.iter_mut().for_each(|(_, share)| *share /= total);
    total
}
