//! Nodes, the links between them, and the names by which files refer to them.

use super::convection::Convection;
use crate::error::{Diagnostic, Error, Location, Result, nearest};
use crate::units::STEFAN_BOLTZMANN;

/// An index into [`Network::nodes`].
pub(crate) type NodeId = usize;

/// Every network's first node, whose temperature is fixed.
pub(crate) const AMBIENT: NodeId = 0;

/// The most floating nodes named in one error.
const MAX_FLOATING_SHOWN: usize = 5;

#[derive(Debug, Clone, Default)]
pub(crate) struct Node {
    /// Mesh cells and the inner nodes of a ladder have none.
    pub name: Option<String>,
    /// J/K. A node with none follows its neighbours at once.
    pub capacity: f64,
    /// The temperature it is held at.
    pub fixed: Option<f64>,
    /// Watts, until a solver is told otherwise.
    pub heat: f64,
    pub location: Option<Location>,
}

/// How a link's heat flow depends on the temperatures of its ends.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Law {
    /// q = G·(Ta − Tb), with G in W/K.
    Conductance(f64),
    /// q = σ·ε·A·(Ta⁴ − Tb⁴) between grey surfaces; ε includes any view factor.
    Radiation { emissivity: f64, area: f64 },
    /// From a surface, the link's first node, to still air.
    Convection(Box<Convection>),
}

impl Law {
    /// Watts from the first end to the second.
    #[inline]
    pub fn flow(&self, from: f64, to: f64) -> f64 {
        let conductance = match self {
            Self::Conductance(conductance) => *conductance,
            Self::Radiation { emissivity, area } => {
                STEFAN_BOLTZMANN * emissivity * area * (from * from + to * to) * (from + to)
            }
            Self::Convection(convection) => convection.conductance(from, to),
        };
        conductance * (from - to)
    }

    /// The same law over `share` of the area.
    pub fn scaled(&self, share: f64) -> Self {
        let mut law = self.clone();
        match &mut law {
            Self::Conductance(size) | Self::Radiation { area: size, .. } => *size *= share,
            Self::Convection(convection) => convection.area *= share,
        }
        law
    }

    /// ∂q/∂Ta and −∂q/∂Tb; both are above zero.
    pub(super) fn slopes(&self, from: f64, to: f64) -> (f64, f64) {
        match self {
            Self::Conductance(conductance) => (*conductance, *conductance),
            Self::Radiation { emissivity, area } => {
                let slope = |end: f64| 4.0 * STEFAN_BOLTZMANN * emissivity * area * end.powi(3);
                (slope(from), slope(to))
            }
            Self::Convection(_) => {
                const NUDGE: f64 = 1e-3;
                let flow = self.flow(from, to);
                let slope = |change: f64| (change / NUDGE).abs().max(f64::MIN_POSITIVE);
                (
                    slope(self.flow(from + NUDGE, to) - flow),
                    slope(flow - self.flow(from, to + NUDGE)),
                )
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub from: NodeId,
    pub to: NodeId,
    pub law: Law,
    pub group: LinkGroup,
}

/// The links that share a name and drift together: one resistor, a ladder, or a whole surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LinkGroup(pub usize);

#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub name: String,
    /// The two places that it joins, and its law as a whole; the inside of a mesh has neither.
    pub whole: Option<(Place, Place, Law)>,
    pub location: Option<Location>,
}

/// A heat capacity between two nodes, as in a SPICE Foster chain.
#[derive(Debug, Clone)]
pub(crate) struct Capacitor {
    pub from: NodeId,
    pub to: NodeId,
    pub capacity: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Volume,
    Surface,
    /// Interpolated between nodes, so only for reading.
    Point,
}

/// A named part of a mesh.
#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub name: String,
    pub extent: Extent,
    /// Each node's share of the region's heat and of its mean temperature; they sum to one.
    pub shares: Vec<(NodeId, f64)>,
    /// Watts, until a solver is told otherwise.
    pub heat: f64,
}

/// Somewhere heat enters or a temperature is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Node(NodeId),
    /// The mean over one of [`Network::regions`].
    Mean(usize),
    /// The hottest node of a region. Heat put here is spread over the region all the same.
    Max(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Network {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub groups: Vec<Group>,
    pub capacitors: Vec<Capacitor>,
    pub regions: Vec<Region>,
}

impl Network {
    /// A network of [`AMBIENT`] alone.
    pub fn new(ambient: f64) -> Self {
        let node = Node { name: Some("ambient".into()), fixed: Some(ambient), ..Node::default() };
        Self {
            nodes: vec![node],
            links: Vec::new(),
            groups: Vec::new(),
            capacitors: Vec::new(),
            regions: Vec::new(),
        }
    }

    pub fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn add_group(&mut self, group: Group) -> LinkGroup {
        self.groups.push(group);
        LinkGroup(self.groups.len() - 1)
    }

    /// Links two nodes, as a group of its own.
    pub fn connect(
        &mut self,
        name: impl Into<String>,
        (from, to): (NodeId, NodeId),
        law: Law,
        location: Option<&Location>,
    ) -> LinkGroup {
        self.join(name, (Place::Node(from), Place::Node(to)), law, location)
    }

    /// Links two places, of which one may be a region: its nodes then share the link.
    pub fn join(
        &mut self,
        name: impl Into<String>,
        (from, to): (Place, Place),
        law: Law,
        location: Option<&Location>,
    ) -> LinkGroup {
        let whole = Some((from, to, law.clone()));
        let group = self.add_group(Group { name: name.into(), whole, location: location.cloned() });
        self.spread(group, (from, to), &law);
        group
    }

    pub(super) fn spread(&mut self, group: LinkGroup, (from, to): (Place, Place), law: &Law) {
        let targets = self.shares(to);
        for (from, first) in self.shares(from) {
            for &(to, second) in &targets {
                self.links.push(Link { from, to, law: law.scaled(first * second), group });
            }
        }
    }

    /// The nodes of a place, each with its share.
    pub fn shares(&self, place: Place) -> Vec<(NodeId, f64)> {
        match place {
            Place::Node(id) => vec![(id, 1.0)],
            Place::Mean(region) | Place::Max(region) => self.regions[region].shares.clone(),
        }
    }

    pub fn is_fixed(&self, place: Place) -> bool {
        matches!(place, Place::Node(id) if self.nodes[id].fixed.is_some())
    }

    /// The name that [`Self::place`] finds it by.
    pub fn name(&self, place: Place) -> String {
        match place {
            Place::Node(id) => {
                // Of the nodes that can be a place, only SPICE's ground has no name.
                let unnamed = if id == AMBIENT { "ambient" } else { "0" };
                self.nodes[id].name.as_deref().unwrap_or(unnamed).to_owned()
            }
            Place::Mean(region) => self.regions[region].name.clone(),
            Place::Max(region) => format!("{}.max", self.regions[region].name),
        }
    }

    pub fn feels_ambient(&self) -> bool {
        self.links.iter().any(|link| link.from == AMBIENT || link.to == AMBIENT)
    }

    pub fn is_linear(&self) -> bool {
        self.links.iter().all(|link| matches!(link.law, Law::Conductance(_)))
    }

    pub fn stores_heat(&self) -> bool {
        let stores = |node: &Node| node.capacity > 0.0 && node.fixed.is_none();
        !self.capacitors.is_empty() || self.nodes.iter().any(stores)
    }

    /// Every named node, then every region's mean.
    pub fn named_places(&self) -> impl Iterator<Item = (&str, Place)> {
        let nodes = self.nodes.iter().enumerate();
        let regions = self.regions.iter().enumerate();
        nodes
            .filter_map(|(id, node)| Some((node.name.as_deref()?, Place::Node(id))))
            .chain(regions.map(|(index, region)| (region.name.as_str(), Place::Mean(index))))
    }

    /// Finds a node or a region, in any letter case. `NAME.max` and `NAME.mean` choose a reading.
    pub fn place(&self, name: &str) -> Result<Place> {
        let named = |wanted: &str| {
            let exact = self.named_places().find(|(name, _)| *name == wanted);
            exact
                .or_else(|| self.named_places().find(|(name, _)| name.eq_ignore_ascii_case(wanted)))
        };
        let with_reading = || match name.rsplit_once('.')? {
            (stem, "mean") => Some(named(stem)?.1),
            (stem, "max") => match named(stem)?.1 {
                Place::Mean(region) => Some(Place::Max(region)),
                node => Some(node),
            },
            _ => None,
        };
        named(name)
            .map(|(_, place)| place)
            .or_else(with_reading)
            .or_else(|| (name == "ambient").then_some(Place::Node(AMBIENT)))
            .ok_or_else(|| {
                unknown_name(
                    "node",
                    name,
                    &self.named_places().map(|(name, _)| name).collect::<Vec<_>>(),
                )
            })
    }

    pub fn link_group(&self, name: &str) -> Result<LinkGroup> {
        let known: Vec<&str> = self.groups.iter().map(|group| group.name.as_str()).collect();
        let mut found = (0..known.len()).filter(|&index| known[index].eq_ignore_ascii_case(name));
        match (found.next(), found.next()) {
            (Some(index), None) => Ok(LinkGroup(index)),
            (None, _) => Err(unknown_name("link", name, &known)),
            _ => Err(Error::input(format!("the thermal model has several links called `{name}`"))
                .help("give the one you mean a `name` of its own")),
        }
    }

    /// A node's own name, or where an unnamed one lies.
    pub fn describe(&self, id: NodeId) -> String {
        if let Some(name) = &self.nodes[id].name {
            return format!("node `{name}`");
        }
        let holds = |region: &&Region| region.shares.iter().any(|(node, _)| *node == id);
        let link = || self.links.iter().find(|link| link.from == id || link.to == id);
        match (self.regions.iter().find(holds), link()) {
            (Some(region), _) => format!("region `{}`", region.name),
            (None, Some(link)) => format!("a node of `{}`", self.groups[link.group.0].name),
            (None, None) => "a node".into(),
        }
    }

    /// Refuses nodes from which heat has no way out, naming one of each island.
    pub(super) fn check_paths(&self) -> Result<()> {
        let fixed = (0..self.nodes.len()).filter(|&id| self.nodes[id].fixed.is_some());
        let joints = self.links.iter().map(|link| (link.from, link.to));
        let roots = first_connected(self.nodes.len(), joints.chain(fixed.map(|id| (AMBIENT, id))));
        let islands = (1..roots.len()).filter(|&id| roots[id] == id).take(MAX_FLOATING_SHOWN);
        Error::unless_empty(islands.map(|first| self.floating(first, &roots)).collect())
    }

    fn floating(&self, first: NodeId, roots: &[NodeId]) -> Diagnostic {
        let others = (first + 1..roots.len()).filter(|&id| roots[id] == first);
        let others = others.filter_map(|id| Some(format!("`{}`", self.nodes[id].name.as_ref()?)));
        let others: Vec<String> = others.take(MAX_FLOATING_SHOWN).collect();
        let mut message = format!("{} has no path to a fixed temperature", self.describe(first));
        if !others.is_empty() {
            message += &format!(", nor has {}", others.join(", "));
        }
        let fault = Diagnostic::warning("floating_node", message)
            .help("its heat has nowhere to go: link it to the ambient or to a node that is, or fix its temperature");
        match &self.nodes[first].location {
            Some(location) => fault.at(location),
            None => fault,
        }
    }
}

/// For each of `count` nodes, the first that `joints` connect it to.
pub(super) fn first_connected(
    count: usize,
    joints: impl Iterator<Item = (usize, usize)>,
) -> Vec<usize> {
    let mut parents: Vec<usize> = (0..count).collect();
    for (a, b) in joints {
        let (a, b) = (root(&mut parents, a), root(&mut parents, b));
        parents[a.max(b)] = a.min(b);
    }
    (0..count).map(|id| root(&mut parents, id)).collect()
}

fn root(parents: &mut [NodeId], mut id: NodeId) -> NodeId {
    while parents[id] != id {
        parents[id] = parents[parents[id]];
        id = parents[id];
    }
    id
}

/// Says that the model has no such `kind` of thing, and what it does have.
pub(crate) fn unknown_name(kind: &str, name: &str, known: &[&str]) -> Error {
    const MAX_LISTED: usize = 20;
    let remedy = match nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => format!("it has no {kind}s at all: add this one"),
        None => format!("its {kind}s include {}", known[..known.len().min(MAX_LISTED)].join(", ")),
    };
    Error::input(format!("the thermal model has no {kind} `{name}`")).help(remedy)
}
