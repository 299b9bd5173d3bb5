//! `[geometry]`: regions, contacts, surfaces and probes.

use super::keys::{HEAT, all, place, temperature};
use super::links::{CONVECTION, EMISSIVITY, convection_per_area};
use super::materials::{Materials, both_ways};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant, Variants, suggest};
use crate::study::keys::{one_of, positive};
use crate::thermal::geometry::{
    Body, Bounds, Contact, Figure, Material, Probe, Side, Solid, Surface, Symmetry,
};
use crate::thermal::{AMBIENT, Law, Network, Place};
use crate::units::Dimension;

/// The most regions, contacts, surfaces, probes, or corners of an outline.
const MAX_ITEMS: usize = 1000;

/// The material that cuts a hole.
const HOLE: &str = "none";

const COORDINATE: Shape = Shape::Quantity(Dimension::LENGTH, Range::between(-1e3, 1e3));
const PAIR: Shape = Shape::Tuple(&[COORDINATE, COORDINATE]);
const CELL: Shape = Shape::Quantity(Dimension::LENGTH, Range::between(1e-9, 1e3));
const NAME: Key =
    Key::new("name", Shape::Text, "The name by which links, studies and reports refer to it.");

pub(super) const GEOMETRY: Shape = Shape::Variants(&Variants {
    tag: "symmetry",
    default: None,
    common: &[
        Key::new(
            "cell_size",
            Shape::Either(&[CELL, Shape::Tuple(&[CELL, CELL])]),
            "The largest cell: one size, or [across, up].",
        ),
        Key::new("regions", Shape::List(&REGION), "Each covers those listed before it."),
        Key::new("contacts", Shape::List(&CONTACT), "Resistances between regions that touch.")
            .or("[]"),
        Key::new("surfaces", Shape::List(&SURFACE), "Exposed faces that are not insulated.")
            .or("[]"),
        Key::new("probes", Shape::List(&PROBE), "Points at which to read the temperature.")
            .or("[]"),
    ],
    variants: &[
        Variant::new("axial", "A section in r and z, revolved about r = 0.", &[]),
        Variant::new(
            "planar",
            "A section in x and y, extruded.",
            &[positive("depth", Dimension::LENGTH, "The length of the extrusion.")],
        ),
    ],
});

const RANGES: &[Key] = &[
    Key::new("r", PAIR, "From and to, in an axial geometry.").optional(),
    Key::new("z", PAIR, "From and to, in an axial geometry.").optional(),
    Key::new("x", PAIR, "From and to, in a planar geometry.").optional(),
    Key::new("y", PAIR, "From and to, in a planar geometry.").optional(),
];

const REGION: Shape = Shape::Table(&[
    NAME,
    Key::new("material", Shape::Text, "A material's name, or \"none\" to cut a hole."),
    Key::group(RANGES),
    Key::new("outline", Shape::List(&PAIR), "The corners of a polygon, in order.").optional(),
    Key::new(
        "circle",
        Shape::Table(&[
            Key::new("centre", PAIR, "Across and up."),
            positive("radius", Dimension::LENGTH, "Of the circle."),
        ]),
        "A circle; revolved, a sphere or a ring.",
    )
    .optional(),
    HEAT,
]);

const CONTACT: Shape = Shape::Table(&[
    NAME.optional(),
    Key::new("between", Shape::Tuple(&[Shape::Text, Shape::Text]), "Two regions."),
    positive(
        "resistance",
        Dimension::new("contact resistance", "K m^2/W").shown_in("K cm^2/W"),
        "For a unit of area.",
    ),
]);

const SURFACE: Shape = Shape::Table(&[
    NAME,
    Key::new("regions", Shape::List(&Shape::Text), "Takes only the faces of these regions.")
        .or("[]"),
    Key::new(
        "sides",
        Shape::List(&Shape::Choice(&["inner", "outer", "left", "right", "bottom", "top"])),
        "Takes only the faces that look these ways.",
    )
    .or("[]"),
    Key::group(RANGES),
    temperature("temperature", "Holds the surface at this temperature.").optional(),
    HEAT,
    Key::quantity(
        "heat_flux",
        Dimension::HEAT_FLUX,
        Range::ANY,
        "Heat put in, for a unit of area.",
    )
    .or("0 W/m^2"),
    Key::new("convection", CONVECTION, "To the air.").optional(),
    EMISSIVITY.optional(),
    Key::new("to", Shape::Text, "The node that takes the convection and radiation.").or("ambient"),
]);

const PROBE: Shape = Shape::Table(&[NAME, Key::new("at", PAIR, "Across and up.")]);

/// Reads a [`GEOMETRY`] table, for a network that has its named nodes.
pub(super) fn read(table: &Value, materials: Materials<'_>, network: &Network) -> Result<Body> {
    let symmetry = table
        .get("depth")
        .map_or(Symmetry::Axial, |depth| Symmetry::Planar { depth: depth.number() });
    let regions = limited(&table["regions"])?;
    let reader = Reader { symmetry, materials, network, regions };
    let (surfaces, probes) = (limited(&table["surfaces"])?, limited(&table["probes"])?);
    reader.check_names(surfaces, probes)?;
    let probe = |probe: &Value| Probe {
        name: probe["name"].text().into(),
        at: both_ways(&probe["at"]),
        location: probe["at"].location().clone(),
    };
    let solids = all(regions.iter().map(|region| reader.solid(region)))?;
    if solids.iter().all(|solid| solid.material.is_none()) {
        return Err(table.error("the geometry has only holes").help("give a region a material"));
    }
    Ok(Body {
        symmetry,
        cell_size: both_ways(&table["cell_size"]),
        solids,
        contacts: all(limited(&table["contacts"])?.iter().map(|contact| reader.contact(contact)))?,
        surfaces: all(surfaces.iter().map(|surface| reader.surface(surface)))?,
        probes: probes.iter().map(probe).collect(),
        location: table["cell_size"].location().clone(),
    })
}

fn limited(list: &Value) -> Result<&[Value]> {
    match list.items() {
        items if items.len() <= MAX_ITEMS => Ok(items),
        items => Err(list
            .error(format!("this list has {} items; the limit is {MAX_ITEMS}", items.len()))
            .help("simplify the geometry")),
    }
}

struct Reader<'a> {
    symmetry: Symmetry,
    materials: Materials<'a>,
    network: &'a Network,
    regions: &'a [Value],
}

impl Reader<'_> {
    /// Regions may share a name with each other, and with nothing else.
    fn check_names(&self, surfaces: &[Value], probes: &[Value]) -> Result<()> {
        let mut taken: Vec<&str> = self.network.named_places().map(|(name, _)| name).collect();
        let nodes = taken.len();
        for (index, item) in self.regions.iter().chain(surfaces).chain(probes).enumerate() {
            let name = item["name"].text();
            let rivals = if index < self.regions.len() { &taken[..nodes] } else { &taken[..] };
            if rivals.contains(&name) {
                return Err(item["name"]
                    .error(format!("the name `{name}` is taken"))
                    .help("nodes, regions, surfaces and probes each need their own"));
            }
            taken.push(name);
        }
        Ok(())
    }

    fn region_name(&self, name: &Value) -> Result<String> {
        let known: Vec<&str> = self.regions.iter().map(|region| region["name"].text()).collect();
        if known.contains(&name.text()) {
            return Ok(name.text().into());
        }
        Err(name
            .error(format!("the geometry has no region `{}`", name.text()))
            .help(suggest(name.text(), &known)))
    }

    fn bounds(&self, table: &Value) -> Result<Bounds> {
        let (own, other) = match self.symmetry {
            Symmetry::Axial => (["r", "z"], ["x", "y"]),
            Symmetry::Planar { .. } => (["x", "y"], ["r", "z"]),
        };
        if let Some(wrong) = other.iter().find_map(|key| table.get(key)) {
            return Err(wrong
                .error("this axis belongs to the other symmetry")
                .help(format!("this geometry has `{}` and `{}`", own[0], own[1])));
        }
        Ok(own
            .map(|key| table.get(key).map_or([f64::NEG_INFINITY, f64::INFINITY], both_ways))
            .map(|[a, b]| [a.min(b), a.max(b)]))
    }

    fn solid(&self, region: &Value) -> Result<Solid> {
        let name = &region["name"];
        let figure = match one_of(region, &["outline", "circle"])? {
            None => Figure::Rectangle,
            Some(("outline", outline)) => {
                Figure::Polygon(limited(outline)?.iter().map(both_ways).collect())
            }
            Some((_, circle)) => Figure::Circle {
                centre: both_ways(&circle["centre"]),
                radius: circle["radius"].number(),
            },
        };
        let (given, own) = (self.bounds(region)?, figure.bounds());
        let mut bounds =
            [0, 1].map(|axis| [given[axis][0].max(own[axis][0]), given[axis][1].min(own[axis][1])]);
        if !bounds.iter().all(|[from, to]| from < to && (to - from).is_finite()) {
            return Err(name.error(format!("region `{}` has no extent", name.text())).help("give it a range on both axes, an `outline` of three corners or more, or a `circle`"));
        }
        if self.symmetry == Symmetry::Axial && bounds[0][0] < 0.0 {
            if !matches!(figure, Figure::Circle { .. }) || bounds[0][1] <= 0.0 {
                return Err(name
                    .error(format!("region `{}` reaches below r = 0", name.text()))
                    .help("draw only the half of the section from the axis outwards"));
            }
            bounds[0][0] = 0.0;
        }
        let heat = region["heat"].number();
        let material = match region["material"].text() {
            HOLE if heat != 0.0 => {
                return Err(region["heat"]
                    .error("a hole cannot be heated")
                    .help("give the region a material"));
            }
            HOLE => None,
            _ => Some(self.materials.get(&region["material"])?),
        };
        let material = material.map(|properties| Material {
            conductivity: properties.conductivity,
            capacity: properties
                .storage
                .map_or(0.0, |(density, specific_heat)| density * specific_heat),
        });
        Ok(Solid {
            name: name.text().into(),
            figure,
            bounds,
            material,
            heat,
            location: name.location().clone(),
        })
    }

    fn contact(&self, contact: &Value) -> Result<Contact> {
        let ends = contact["between"].items();
        let between = [self.region_name(&ends[0])?, self.region_name(&ends[1])?];
        if between[0] == between[1] {
            return Err(ends[1]
                .error("this contact joins a region to itself")
                .help("give the two pieces different names"));
        }
        Ok(Contact {
            name: contact.get("name").map_or_else(|| between.join("-"), |name| name.text().into()),
            between,
            resistance: contact["resistance"].number(),
            location: contact["between"].location().clone(),
        })
    }

    fn node(&self, to: &Value) -> Result<usize> {
        match place(self.network, to)? {
            Place::Node(node) => Ok(node),
            _ => Err(to.error("`to` must name a node").help("list it under `[nodes]`")),
        }
    }

    fn surface(&self, surface: &Value) -> Result<Surface> {
        let name = surface["name"].text();
        for key in ["heat", "heat_flux", "convection", "emissivity"]
            .into_iter()
            .filter(|key| surface.is_given(key))
        {
            one_of(surface, &["temperature", key])?;
        }
        let mut cooling = Vec::new();
        if let Some(convection) = surface.get("convection") {
            if let Some(area) = convection.get("area").or(convection.get("count")) {
                return Err(area
                    .error("a surface takes its area from the geometry")
                    .help("remove this key"));
            }
            cooling.push((
                format!("{name}-convection"),
                convection_per_area(convection, self.materials)?,
            ));
        }
        if let Some(emissivity) = surface.get("emissivity") {
            cooling.push((
                format!("{name}-radiation"),
                Law::Radiation { emissivity: emissivity.number(), area: 1.0 },
            ));
        }
        let to = if cooling.is_empty() { AMBIENT } else { self.node(&surface["to"])? };
        let side = |side: &Value| Side {
            axis: usize::from(matches!(side.text(), "bottom" | "top")),
            high: matches!(side.text(), "outer" | "right" | "top"),
        };
        Ok(Surface {
            name: name.into(),
            regions: all(surface["regions"].items().iter().map(|region| self.region_name(region)))?,
            sides: surface["sides"].items().iter().map(side).collect(),
            bounds: self.bounds(surface)?,
            temperature: surface.get("temperature").map(Value::number),
            heat: surface["heat"].number(),
            heat_flux: surface["heat_flux"].number(),
            cooling,
            to,
            location: surface["name"].location().clone(),
        })
    }
}
