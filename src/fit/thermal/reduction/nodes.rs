//! Which places of a large network become the nodes of a small one.

use std::sync::Arc;

use super::reducer::Reducer;
use crate::error::{Error, Result};
use crate::thermal::network::{Extent, Node, Region};
use crate::thermal::{AMBIENT, Law, LinkGroup, Network, NodeId, Place, Solver};

const MAX_NODES: usize = 24;
/// A cooled surface is cut into bands that each span at most this share of the largest rise.
const BAND_SPAN: f64 = 0.2;
const MAX_BANDS: f64 = 3.0;
const MAX_PARTS: usize = 3;

type Shares = Vec<(NodeId, f64)>;

/// A link that the small network takes over as it is.
struct Cooling {
    name: String,
    ends: [Place; 2],
    law: Law,
}

impl Reducer {
    /// `full` is in its steady state.
    pub(super) fn new(full: &Solver, wanted: &[Place]) -> Result<Self> {
        let sources = full.heated_places();
        if sources.is_empty() {
            return Err(Error::input(
                "the model has no heat, so there is nothing to reduce it for",
            )
            .help("give each source its usual heat, as in ‹heat› \"junction=4 W\""));
        }
        let wanted: Vec<Place> = wanted.iter().chain(&sources).copied().collect();
        let is_wanted = |place: Place| wanted.iter().any(|&other| mean(other) == mean(place));
        let mut network = Network::clone(full.network());
        let kept = cooling_groups(&network);
        let cooling = cooling(&mut network, &kept, full, &is_wanted);
        let ends = cooling.iter().flat_map(|link| link.ends);
        let places = distinct(wanted.iter().copied().chain(ends).chain(fixed_ends(&network)))?;
        let mut banded = Solver::new(Arc::new(network))?;
        banded.set_ambient(full.ambient());
        full.network()
            .named_places()
            .for_each(|(_, place)| banded.set_heat(place, full.heat(place)));
        let mut skeleton = Network::new(full.ambient());
        for &place in &places[1..] {
            let fixed = banded.network().is_fixed(place).then(|| banded.temperature(place));
            let name = Some(banded.network().name(mean(place)));
            skeleton.add_node(Node { name, fixed, heat: banded.heat(place), ..Node::default() });
        }
        for Cooling { name, ends, law } in cooling {
            let [from, to] = ends
                .map(|end| places.iter().position(|&place| mean(place) == end).unwrap_or(AMBIENT));
            skeleton.connect(name, (from, to), law, None);
        }
        let is_wanted = places.iter().map(|&place| is_wanted(place)).collect();
        Ok(Self { full: banded, is_wanted, kept, places, skeleton })
    }
}

/// A region as one place, whether its mean or its maximum is read.
fn mean(place: Place) -> Place {
    if let Place::Max(region) = place { Place::Mean(region) } else { place }
}

fn surface(network: &Network, place: Place) -> Option<usize> {
    let Place::Mean(region) = place else { return None };
    (network.regions[region].extent == Extent::Surface).then_some(region)
}

/// Every link that is not linear, and every one from a surface to a fixed temperature.
fn cooling_groups(network: &Network) -> Vec<LinkGroup> {
    let is_cooling = |(from, to, law): &(Place, Place, Law)| {
        !matches!(law, Law::Conductance(_))
            || (surface(network, *from).is_some() && network.is_fixed(*to))
    };
    let groups = (0..network.groups.len())
        .filter(|&index| network.groups[index].whole.as_ref().is_some_and(is_cooling));
    groups.map(LinkGroup).collect()
}

/// The links of `groups`. One node cannot stand for a surface that is hot at one end and cold at
/// the other, so such a surface becomes several regions of `network`, which share its links.
fn cooling(
    network: &mut Network,
    groups: &[LinkGroup],
    full: &Solver,
    is_wanted: &dyn Fn(Place) -> bool,
) -> Vec<Cooling> {
    let mut links = Vec::new();
    for group in groups.iter().map(|group| &full.network().groups[group.0]) {
        let Some((from, to, law)) = &group.whole else { continue };
        let bands = surface(network, *from)
            .filter(|_| !is_wanted(*from))
            .map(|region| bands(&network.regions[region], full));
        let Some(bands) = bands.filter(|bands| bands.len() > 1) else {
            links.push(Cooling { name: group.name.clone(), ends: [*from, *to], law: law.clone() });
            continue;
        };
        for (number, (band, share)) in (1..).zip(bands) {
            let known = network
                .regions
                .iter()
                .position(|region| region.name == band.name && region.shares == band.shares);
            let index = known.unwrap_or(network.regions.len());
            network.regions.extend(known.is_none().then_some(band));
            links.push(Cooling {
                name: format!("{}_{number}", group.name),
                ends: [Place::Mean(index), *to],
                law: law.scaled(share),
            });
        }
    }
    links
}

/// The pieces of a surface, from the hottest, each with its share of the area.
fn bands(surface: &Region, full: &Solver) -> Vec<(Region, f64)> {
    let temperatures = full.temperatures();
    let rise = temperatures
        .iter()
        .map(|each| (each - full.ambient()).abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let mut pieces: Vec<Shares> = Vec::new();
    for part in by_region(surface, full.network()) {
        let own = part.iter().map(|&(id, _)| temperatures[id]);
        let (low, high) = (own.clone().fold(f64::INFINITY, f64::min), own.fold(0.0, f64::max));
        let count = ((high - low) / (BAND_SPAN * rise)).ceil().clamp(1.0, MAX_BANDS);
        let first = pieces.len();
        pieces.resize(first + count as usize, Vec::new());
        for (id, share) in part {
            let band = count * (high - temperatures[id]) / (high - low).max(f64::MIN_POSITIVE);
            pieces[first + band.min(count - 1.0) as usize].push((id, share));
        }
    }
    pieces.retain(|shares| !shares.is_empty());
    let warmth = |shares: &Shares| {
        shares.iter().map(|&(id, share)| share * temperatures[id]).sum::<f64>() / area(shares)
    };
    pieces.sort_by(|a, b| warmth(b).total_cmp(&warmth(a)));
    let band = |(number, mut shares): (usize, Shares)| {
        let total = area(&shares);
        shares.iter_mut().for_each(|share| share.1 /= total);
        let name = format!("{}_{number}", surface.name);
        (Region { name, extent: Extent::Surface, shares, heat: 0.0 }, total)
    };
    (1..).zip(pieces).map(band).collect()
}

fn area(shares: &Shares) -> f64 {
    shares.iter().map(|share| share.1).sum()
}

/// A surface's faces by the region behind them, since heat reaches each region by its own path.
/// The smallest are taken together.
fn by_region(surface: &Region, network: &Network) -> Vec<Shares> {
    let mut inside = vec![None; network.nodes.len()];
    for (index, region) in
        network.regions.iter().enumerate().filter(|(_, region)| region.extent == Extent::Volume)
    {
        region.shares.iter().for_each(|&(id, _)| inside[id] = Some(index));
    }
    let mut behind = vec![0; inside.len()];
    for link in &network.links {
        behind[link.to] = inside[link.from].unwrap_or(behind[link.to]);
    }
    let mut parts = vec![Vec::new(); network.regions.len()];
    surface.shares.iter().for_each(|&(id, share)| parts[behind[id]].push((id, share)));
    parts.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let rest = parts.split_off(parts.len().min(MAX_PARTS - 1)).concat();
    parts.into_iter().chain([rest]).filter(|part| !part.is_empty()).collect()
}

fn fixed_ends(network: &Network) -> impl Iterator<Item = Place> {
    let ends = network.links.iter().flat_map(|link| [link.from, link.to]);
    ends.map(Place::Node).filter(|&place| network.is_fixed(place))
}

/// The ambient, then each of `candidates` once.
fn distinct(candidates: impl Iterator<Item = Place>) -> Result<Vec<Place>> {
    let mut places = vec![Place::Node(AMBIENT)];
    for place in candidates {
        if places.iter().all(|&known| mean(known) != mean(place)) {
            places.push(place);
        }
        if places.len() > MAX_NODES {
            return Err(Error::input(format!(
                "the reduced network would have more than {MAX_NODES} nodes"
            ))
            .help(
                "it needs one for each source, cooled surface and fixed temperature: merge some",
            ));
        }
    }
    Ok(places)
}
