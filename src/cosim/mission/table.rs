//! The stresses in a lamp of one age, tabulated against its conditions.
//!
//! A year of weather has thousands of intervals. The table spares them the thermal model; the
//! circuit at its nodes comes from the same driver as any other point.

use super::profile::{Level, Method, PlacedInterval, Profile, thinned};
use crate::ageing::Stress;
use crate::cosim::coupled_loop::CoupledLoop;
use crate::cosim::{Conditions, Lamp, Need, Point, Site, State};
use crate::error::Result;
use crate::units::{self, Dimension};

/// The widest and the narrowest gap, in kelvin, between the ambients at which a lamp is solved.
const WIDEST_GAP: f64 = 16.0;
const NARROWEST_GAP: f64 = 1.0;
/// A gap is halved if a temperature in its middle is this many kelvin off the straight line.
const BEND: f64 = 0.1;
/// A reading holds this many numbers for each site, and then the heat into each node.
const PER_SITE: usize = 5;

/// The sites at which stress is read, and where each quantity stands in a reading.
#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    /// The first is the hottest LED's junction.
    pub sites: Vec<Site>,
    /// For each mechanism.
    pub site_of: Vec<usize>,
}

impl Layout {
    fn new(lamp: &Lamp, rated: &Point) -> Self {
        let hottest = rated.emitters.iter().position(|each| each.junction == rated.junction);
        let emitter = hottest.unwrap_or(0);
        let mut sites =
            vec![Site { part: lamp.emitters[emitter].part, emitter: Some(emitter), node: None }];
        let mut index = |site: Site| {
            sites.iter().position(|known| *known == site).unwrap_or_else(|| {
                sites.push(site);
                sites.len() - 1
            })
        };
        let site_of = lamp.mechanisms.iter().map(|mechanism| index(mechanism.site)).collect();
        Self { sites, site_of }
    }

    pub const fn temperature(site: usize) -> usize {
        PER_SITE * site
    }

    /// The kelvin by which a site is hotter than its node.
    pub const fn mounting(site: usize) -> usize {
        PER_SITE * site + 3
    }

    pub fn heat(&self, node: usize) -> usize {
        PER_SITE * self.sites.len() + node
    }

    pub fn node(&self, lamp: &Lamp, site: usize) -> usize {
        self.sites[site].node.unwrap_or(lamp.parts[self.sites[site].part].node)
    }

    pub fn stress(&self, reading: &[f64], mechanism: usize, humidity: f64) -> Stress {
        let own = &reading[Self::temperature(self.site_of[mechanism])..];
        Stress { temperature: own[0], current: own[1], voltage: own[2], flux: own[4], humidity }
    }

    fn read(&self, lamp: &Lamp, point: &Point) -> Vec<f64> {
        let mut reading = vec![0.0; self.heat(lamp.nodes.len())];
        for (index, &site) in self.sites.iter().enumerate() {
            let Stress { temperature, current, voltage, flux, .. } = lamp.stress(site, point);
            let mounting = temperature - point.node_temperatures[self.node(lamp, index)];
            reading[Self::temperature(index)..][..PER_SITE].copy_from_slice(&[
                temperature,
                current,
                voltage,
                mounting,
                flux,
            ]);
        }
        for (part, stress) in lamp.parts.iter().zip(&point.electrical.parts) {
            reading[self.heat(part.node)] += stress.power;
        }
        for (emitter, light) in lamp.emitters.iter().zip(&point.emitters) {
            let node = lamp.parts[emitter.part].node;
            reading[self.heat(node)] -= emitter.led.radiant_power * light.flux;
        }
        for (part, optic) in lamp.optics_at(point) {
            reading[self.heat(lamp.parts[part].node)] += optic.heat;
        }
        reading
    }
}

/// The lamp at one level and one ambient.
#[derive(Debug, Clone)]
struct TableNode {
    ambient: f64,
    /// How much hotter each part was than when rated: where its next solve starts.
    excess: Vec<f64>,
    /// In equilibrium.
    warm: Vec<f64>,
    /// Just switched on, with every node at the ambient.
    cold: Vec<f64>,
    point: Point,
}

#[derive(Debug, Clone, Default)]
pub(super) struct StressTable {
    pub layout: Layout,
    /// For each level, in rising ambient.
    nodes: Vec<Vec<TableNode>>,
}

/// A lamp in one state, with its operating point at the rating conditions.
pub(super) struct Aged<'s, 'a> {
    pub coupled: &'s mut CoupledLoop<'a>,
    pub state: &'s State,
    pub rated: &'s Point,
}

impl StressTable {
    /// Solves the lamp at every node. The first call chooses them.
    pub fn update(&mut self, aged: &mut Aged<'_, '_>, profile: &Profile) -> Result<()> {
        if self.nodes.is_empty() {
            self.layout = Layout::new(aged.coupled.lamp, aged.rated);
            let choose = |level| self.layout.choose_nodes(aged, level, profile.method);
            self.nodes = profile.levels.iter().map(choose).collect::<Result<_>>()?;
            return Ok(());
        }
        for (level, nodes) in profile.levels.iter().zip(&mut self.nodes) {
            for node in nodes {
                *node = self.layout.solve(aged, level, node.ambient, &node.excess)?;
            }
        }
        Ok(())
    }

    /// Adds to each node the lamp as it is switched on. Gives the highest ratio of its power
    /// then to that when warm.
    pub fn add_cold_starts(&mut self, aged: &mut Aged<'_, '_>) -> Result<f64> {
        let (lamp, mut highest) = (aged.coupled.lamp, 1.0_f64);
        for node in self.nodes.iter_mut().flatten() {
            let mut held = node.point.clone();
            for (part, temperature) in lamp.parts.iter().zip(&mut held.part_temperatures) {
                *temperature += node.ambient - held.node_temperatures[part.node];
            }
            held.node_temperatures.fill(node.ambient);
            let cold = aged.coupled.solve_held(&held, aged.state, Need::Rough);
            let cold = cold.map_err(|error| error.context(when(&held.conditions)))?;
            node.cold = self.layout.read(lamp, &cold);
            highest = highest.max(cold.electrical.input_power / held.electrical.input_power);
        }
        Ok(highest)
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.nodes.iter().flatten().map(|node| &node.point)
    }

    /// The lamp in equilibrium.
    pub fn read(&self, entry: &PlacedInterval, reading: &mut Vec<f64>) {
        self.blend(entry, reading, |node| &node.warm);
    }

    /// The lamp as it is switched on. See [`Self::add_cold_starts`].
    pub fn read_cold(&self, entry: &PlacedInterval, reading: &mut Vec<f64>) {
        self.blend(entry, reading, |node| &node.cold);
    }

    /// That of one site in equilibrium.
    pub fn temperature(&self, entry: &PlacedInterval, site: usize) -> f64 {
        let mut sum = 0.0;
        self.around(entry, |node, weight| sum += weight * node.warm[Layout::temperature(site)]);
        sum
    }

    fn blend(
        &self,
        entry: &PlacedInterval,
        reading: &mut Vec<f64>,
        of: fn(&TableNode) -> &Vec<f64>,
    ) {
        reading.clear();
        self.around(entry, |node, weight| {
            reading.resize(of(node).len(), 0.0);
            reading.iter_mut().zip(of(node)).for_each(|(sum, value)| *sum += weight * value);
        });
    }

    /// Visits the nodes around an interval, each with its weight.
    fn around(&self, entry: &PlacedInterval, mut visit: impl FnMut(&TableNode, f64)) {
        let ambient = entry.interval.conditions.ambient;
        for &(level, weight) in entry.levels.iter().filter(|(_, weight)| *weight > 0.0) {
            let nodes = &self.nodes[level];
            let above = nodes.partition_point(|node| node.ambient < ambient);
            let above = above.min(nodes.len() - 1);
            let (low, high) = (&nodes[above.saturating_sub(1)], &nodes[above]);
            if above == 0 || high.ambient == ambient {
                visit(high, weight);
            } else {
                let share = (ambient - low.ambient) / (high.ambient - low.ambient);
                visit(low, weight * (1.0 - share));
                visit(high, weight * share);
            }
        }
    }
}

impl Layout {
    /// Nodes lie close where the lamp's response bends, as at the knee of a thermal foldback.
    fn choose_nodes(
        &self,
        aged: &mut Aged<'_, '_>,
        level: &Level,
        method: Method,
    ) -> Result<Vec<TableNode>> {
        let scale = aged.coupled.lamp.settings.tolerance_scale;
        let gap = if method == Method::Binned { WIDEST_GAP * scale.sqrt() } else { 0.0 };
        let mut nodes: Vec<TableNode> = Vec::new();
        for ambient in thinned(&level.ambients, gap) {
            let start = match nodes.last() {
                Some(last) => last.excess.iter().map(|k| k + ambient - last.ambient).collect(),
                None => {
                    let rated = &aged.rated.conditions;
                    let guess = |own: &f64| {
                        ambient + (own - rated.ambient) * level.dimming / rated.dimming - own
                    };
                    aged.rated.part_temperatures.iter().map(guess).collect::<Vec<_>>()
                }
            };
            nodes.push(self.solve(aged, level, ambient, &start)?);
        }
        let mut index = 0;
        while let [low, high, ..] = &nodes[index..] {
            let next = level.ambients.partition_point(|&ambient| ambient <= low.ambient);
            if level.ambients[next] < high.ambient && high.ambient - low.ambient > NARROWEST_GAP {
                let line = low.excess.iter().zip(&high.excess).map(|(a, b)| 0.5 * (a + b));
                let line: Vec<f64> = line.collect();
                let middle = self.solve(aged, level, 0.5 * (low.ambient + high.ambient), &line)?;
                if middle.excess.iter().zip(line).any(|(a, b)| (a - b).abs() > BEND * scale) {
                    nodes.insert(index + 1, middle);
                    continue;
                }
            }
            index += 1;
        }
        Ok(nodes)
    }

    fn solve(
        &self,
        aged: &mut Aged<'_, '_>,
        level: &Level,
        ambient: f64,
        excess: &[f64],
    ) -> Result<TableNode> {
        let (rated, dimming, supply) = (aged.rated, level.dimming, level.supply);
        let conditions = Conditions { ambient, dimming, supply, ..rated.conditions };
        let mut point = if conditions == rated.conditions {
            rated.clone()
        } else {
            aged.coupled
                .convergence
                .start_from(rated.part_temperatures.iter().zip(excess).map(|(a, b)| a + b));
            let point = aged.coupled.solve(&conditions, aged.state);
            point.map_err(|error| error.context(when(&conditions)))?
        };
        // A stepped year holds thousands of these.
        point.electrical.waveforms = None;
        let excess = point.part_temperatures.iter().zip(&rated.part_temperatures);
        let excess = excess.map(|(own, rated)| own - rated).collect();
        let warm = self.read(aged.coupled.lamp, &point);
        Ok(TableNode { ambient, excess, warm, cold: Vec::new(), point })
    }
}

/// Conditions of the mission, as messages give them.
pub(super) fn when(conditions: &Conditions) -> String {
    let show = |value, dimension| units::format_to(value, dimension, 3);
    let ambient = show(conditions.ambient, Dimension::TEMPERATURE);
    let supply = conditions.supply.map(|volts| format!(", {}", show(volts, Dimension::VOLTAGE)));
    let level = show(conditions.dimming, Dimension::FRACTION);
    format!("on the mission at {ambient}{} and a level of {level}", supply.unwrap_or_default())
}
