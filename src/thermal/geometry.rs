//! A body as users describe it: a section of solids, their contacts, surfaces and probes.

use super::network::{Law, NodeId};
use crate::error::Location;

/// Across (r or x), then up (z or y), in metres.
pub(crate) type Point = [f64; 2];

/// From and to on each axis; infinite where none was given.
pub(crate) type Bounds = [[f64; 2]; 2];

/// Coordinates closer than this, in metres, are the same.
pub(super) const SAME: f64 = 1e-10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Symmetry {
    /// Revolved about the line r = 0.
    Axial,
    /// Extruded, with both ends insulated.
    Planar { depth: f64 },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Material {
    /// W/(m·K), across and up.
    pub conductivity: [f64; 2],
    /// Density times specific heat, J/(m³·K).
    pub capacity: f64,
}

#[derive(Debug, Clone)]
pub(crate) enum Figure {
    Rectangle,
    Polygon(Vec<Point>),
    Circle { centre: Point, radius: f64 },
}

/// A figure cut to finite bounds. It covers solids listed before it; those of one name are a region.
#[derive(Debug, Clone)]
pub(crate) struct Solid {
    pub name: String,
    pub figure: Figure,
    pub bounds: Bounds,
    /// None cuts a hole.
    pub material: Option<Material>,
    /// Watts, added to its region's.
    pub heat: f64,
    pub location: Location,
}

/// A resistance wherever two regions touch.
#[derive(Debug, Clone)]
pub(crate) struct Contact {
    pub name: String,
    pub between: [String; 2],
    /// K·m²/W.
    pub resistance: f64,
    pub location: Location,
}

/// One of a cell's four faces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Side {
    pub axis: usize,
    /// Towards larger coordinates.
    pub high: bool,
}

/// The exposed faces that meet every condition given. Faces in no surface are insulated.
#[derive(Debug, Clone)]
pub(crate) struct Surface {
    pub name: String,
    /// Any, if empty.
    pub regions: Vec<String>,
    /// Any, if empty.
    pub sides: Vec<Side>,
    pub bounds: Bounds,
    /// Makes the surface one fixed node, whose faces no other surface takes.
    pub temperature: Option<f64>,
    /// Watts.
    pub heat: f64,
    /// W/m².
    pub heat_flux: f64,
    /// Each link's name, and its law for one square metre.
    pub cooling: Vec<(String, Law)>,
    /// Where the cooling leads.
    pub to: NodeId,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub(crate) struct Probe {
    pub name: String,
    pub at: Point,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub(crate) struct Body {
    pub symmetry: Symmetry,
    /// The largest cell, across and up.
    pub cell_size: [f64; 2],
    pub solids: Vec<Solid>,
    pub contacts: Vec<Contact>,
    pub surfaces: Vec<Surface>,
    pub probes: Vec<Probe>,
    pub location: Location,
}

pub(super) fn within(bounds: &Bounds, point: Point) -> bool {
    bounds.iter().zip(point).all(|([from, to], at)| (from - SAME..=to + SAME).contains(&at))
}

impl Figure {
    /// The smallest bounds that hold it.
    pub fn bounds(&self) -> Bounds {
        [0, 1].map(|axis| match self {
            Self::Rectangle => [f64::NEG_INFINITY, f64::INFINITY],
            Self::Circle { centre, radius } => [centre[axis] - radius, centre[axis] + radius],
            Self::Polygon(corners) => {
                corners.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], corner| {
                    [low.min(corner[axis]), high.max(corner[axis])]
                })
            }
        })
    }

    fn edges(&self) -> impl Iterator<Item = (Point, Point)> {
        let corners = if let Self::Polygon(corners) = self { corners.as_slice() } else { &[] };
        corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
    }

    fn contains(&self, point: Point) -> bool {
        match self {
            Self::Rectangle => true,
            Self::Circle { centre, radius } => {
                (point[0] - centre[0]).hypot(point[1] - centre[1]) <= *radius
            }
            Self::Polygon(_) => {
                let crosses = |&(a, b): &(Point, Point)| {
                    (a[1] > point[1]) != (b[1] > point[1])
                        && point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
                };
                self.edges().filter(crosses).count() % 2 == 1
            }
        }
    }
}

impl Solid {
    pub(super) fn contains(&self, point: Point) -> bool {
        within(&self.bounds, point) && self.figure.contains(point)
    }

    /// Where, along an axis, it has an edge square to that axis.
    pub(super) fn square_edges(&self, axis: usize) -> impl Iterator<Item = f64> {
        let square = self.figure.edges().filter(move |(a, b)| (a[axis] - b[axis]).abs() < SAME);
        square.map(move |(a, _)| a[axis]).chain(self.bounds[axis])
    }

    /// The true area that a step of the mesh stands for, over the step's own. The step lies between
    /// `inside` and `outside` the solid, which differ along `axis`. Without this, a cone or a sphere
    /// would keep up to 41 % too much surface however fine the mesh.
    pub(super) fn slant(&self, inside: Point, outside: Point, axis: usize) -> f64 {
        if self.figure.contains(outside) {
            return 1.0;
        }
        let across = 1 - axis;
        match &self.figure {
            Figure::Rectangle => 1.0,
            Figure::Circle { centre, radius } => {
                (1.0 - ((inside[across] - centre[across]) / radius).powi(2)).max(0.0).sqrt()
            }
            Figure::Polygon(_) => {
                let middle = 0.5 * (inside[axis] + outside[axis]);
                let crossings = self.figure.edges().filter_map(|(a, b)| {
                    let (run, rise) = (b[across] - a[across], b[axis] - a[axis]);
                    let along = (inside[across] - a[across]) / run;
                    let distance = (a[axis] + along * rise - middle).abs();
                    (0.0..=1.0).contains(&along).then(|| (distance, run.abs() / run.hypot(rise)))
                });
                crossings.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |nearest| nearest.1)
            }
        }
    }
}
