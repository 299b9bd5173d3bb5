//! `[[links]]`: each kind of path between two places.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::keys::all;
use super::materials::Materials;
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value, Variant, Variants};
use crate::study::keys::{exactly_one, needed, one_of, positive, unread_variant};
use crate::thermal::convection::{self, Blade, Convection};
use crate::thermal::ladder::{Cauer, Foster, MAX_TERMS, Rung, Term, check_total};
use crate::thermal::network::Extent;
use crate::thermal::{Law, Network, Place};
use crate::units::Dimension;

const KINDS: [&str; 7] =
    ["resistance", "conductance", "conduction", "convection", "radiation", "foster", "cauer"];

pub(super) const LINK: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "By default its two ends, joined by a hyphen.").optional(),
    Key::new(
        "between",
        Shape::Tuple(&[Shape::Text, Shape::Text]),
        "Two nodes, or a node and a region or surface.",
    ),
    RESISTANCE.optional(),
    positive("conductance", Dimension::THERMAL_CONDUCTANCE, "Thermal conductance.").optional(),
    Key::new("conduction", CONDUCTION, "Along a bar or through a slab.").optional(),
    Key::new("convection", CONVECTION, "From the first end, a surface, to the second, the air.")
        .optional(),
    Key::new("radiation", RADIATION, "Between grey surfaces.").optional(),
    Key::new("foster", Shape::List(&FOSTER_TERM), "A Foster table, seen from the first end.")
        .optional(),
    Key::new("cauer", Shape::List(&CAUER_RUNG), "A Cauer ladder, from the first end.").optional(),
    positive(
        "total",
        Dimension::THERMAL_RESISTANCE,
        "The stated sum of a Foster or Cauer table, to check it by.",
    )
    .optional(),
]);

const RESISTANCE: Key =
    positive("resistance", Dimension::THERMAL_RESISTANCE, "Thermal resistance.");
const CAPACITY: Key = positive("capacity", Dimension::HEAT_CAPACITY, "Heat capacity.");
const AREA: Key = positive("area", Dimension::AREA, "The area that the heat crosses.");
pub(super) const EMISSIVITY: Key = Key::quantity(
    "emissivity",
    Dimension::NUMBER,
    Range::FRACTION.without_low(),
    "Of the surface.",
);

const fn length(name: &'static str, doc: &'static str) -> Key {
    positive(name, Dimension::LENGTH, doc)
}

const CONDUCTION: Shape =
    Shape::Table(&[Key::group(SOLID), length("length", "Along the flow of heat."), AREA]);

const SOLID: &[Key] = &[
    Key::new("material", Shape::Text, "A built-in material or one of the model's.").optional(),
    positive("conductivity", Dimension::THERMAL_CONDUCTIVITY, "In place of a material.").optional(),
];

const RADIATION: Shape = Shape::Table(&[
    EMISSIVITY,
    AREA,
    Key::quantity(
        "view_factor",
        Dimension::NUMBER,
        Range::FRACTION.without_low(),
        "The share of the first end's view that the second fills.",
    )
    .or("1"),
]);

const FOSTER_TERM: Shape = Shape::Table(&[
    RESISTANCE,
    positive("time_constant", Dimension::SHORT_TIME, "Resistance times capacity.").optional(),
    CAPACITY.optional(),
]);

const CAUER_RUNG: Shape = Shape::Table(&[RESISTANCE, CAPACITY]);

const PLATE: &[Key] = &[length("length", "Its area over its perimeter.")];

pub(super) const CONVECTION: Shape = Shape::Variants(&Variants {
    tag: "shape",
    default: Some("any"),
    common: &[positive(
        "area",
        Dimension::AREA,
        "The wetted area; a geometry's surface has its own.",
    )
    .optional()],
    variants: &[
        Variant::new(
            "any",
            "A coefficient that is known.",
            &[positive("coefficient", Dimension::HEAT_TRANSFER, "Heat transfer coefficient.")],
        ),
        Variant::new(
            "vertical_plate",
            "Churchill and Chu.",
            &[length("height", "Along the rising air.")],
        ),
        Variant::new("plate_facing_up", "The top of a horizontal plate.", PLATE),
        Variant::new("plate_facing_down", "The underside of a horizontal plate.", PLATE),
        Variant::new(
            "horizontal_cylinder",
            "Churchill and Chu.",
            &[length("diameter", "Outside."), length("length", "Gives the area.").optional()],
        ),
        Variant::new("sphere", "Churchill.", &[length("diameter", "Outside.")]),
        Variant::new(
            "fins",
            "Vertical parallel fins, by Bar-Cohen and Rohsenow.",
            &[
                length("height", "Along the rising air."),
                length("gap", "Between neighbouring fins."),
                length("depth", "From root to tip.").optional(),
                Key::new("count", Shape::Integer(1, 100_000), "With `depth`, gives the area.")
                    .optional(),
                length("thickness", "With `depth` and a material, gives the fins' efficiency.")
                    .optional(),
                Key::group(SOLID),
            ],
        ),
    ],
});

pub(super) fn add_all(
    network: &mut Network,
    links: &[Value],
    materials: Materials<'_>,
) -> Result<()> {
    // Searching the names for each link would be quadratic in a large network.
    let places: HashMap<String, Place> =
        network.named_places().map(|(name, place)| (name.to_owned(), place)).collect();
    let add = |link: &Value| {
        let ends = link["between"].items();
        let [from, to] = [&ends[0], &ends[1]].map(|end| {
            let found = places
                .get(end.text())
                .map_or_else(|| network.place(end.text()), |place| Ok(*place));
            found.map_err(|error| error.at(end.location()))
        });
        add(network, link, (from?, to?), materials)
    };
    all(links.iter().map(add)).map(drop)
}

fn add(
    network: &mut Network,
    link: &Value,
    ends: (Place, Place),
    materials: Materials<'_>,
) -> Result<()> {
    let between = &link["between"];
    check_ends(network, ends).map_err(|(cause, remedy)| between.error(cause).help(remedy))?;
    let name = link.get("name").map_or_else(
        || format!("{}-{}", between.items()[0].text(), between.items()[1].text()),
        |name| name.text().to_owned(),
    );
    let (kind, value) = exactly_one(link, &KINDS)?;
    let law = match kind {
        "resistance" => Law::Conductance(value.number().recip()),
        "conductance" => Law::Conductance(value.number()),
        "conduction" => Law::Conductance(
            conductivity(value, materials)? * value["area"].number() / value["length"].number(),
        ),
        "convection" => convection_per_area(value, materials)?.scaled(wetted_area(value)?),
        "radiation" => Law::Radiation {
            emissivity: value["emissivity"].number() * value["view_factor"].number(),
            area: value["area"].number(),
        },
        _ => {
            let Place::Node(from) = ends.0 else {
                return Err(between
                    .error("a Foster or Cauer table must start at a node")
                    .help("put the node first in `between`"));
            };
            let cauer = ladder(kind, value)?;
            if let Some(total) = link.get("total") {
                check_total(cauer.resistance(), total.number())
                    .map_err(|error| error.at(total.location()))?;
            }
            cauer.attach(network, &name, (from, ends.1), Some(between.location()));
            return Ok(());
        }
    };
    one_of(link, &[kind, "total"])?;
    network.join(name, ends, law, Some(between.location()));
    Ok(())
}

fn check_ends(
    network: &Network,
    (from, to): (Place, Place),
) -> Result<(), (&'static str, &'static str)> {
    let only_read = |place| match place {
        Place::Node(_) => false,
        Place::Mean(region) => network.regions[region].extent == Extent::Point,
        Place::Max(_) => true,
    };
    if from == to {
        Err(("this link joins a node to itself", "name two different ends"))
    } else if only_read(from) || only_read(to) {
        Err(("a probe or a maximum can be read, but not linked", "link to a region or a surface"))
    } else if !matches!((from, to), (Place::Node(_), _) | (_, Place::Node(_))) {
        Err((
            "a link cannot join two parts of the geometry",
            "use a contact, or link each of them to a node",
        ))
    } else {
        Ok(())
    }
}

fn ladder(kind: &str, table: &Value) -> Result<Cauer> {
    let rows = table.items();
    if !(1..=MAX_TERMS).contains(&rows.len()) {
        return Err(table
            .error(format!("this table has {} rows", rows.len()))
            .help(format!("give it from 1 to {MAX_TERMS}")));
    }
    if kind == "cauer" {
        let rung = |row: &Value| Rung {
            resistance: row["resistance"].number(),
            capacity: row["capacity"].number(),
        };
        return Ok(Cauer(rows.iter().map(rung).collect()));
    }
    let term = |row: &Value| {
        let resistance = row["resistance"].number();
        let (key, value) = exactly_one(row, &["time_constant", "capacity"])?;
        Ok(Term {
            resistance,
            time_constant: value.number() * if key == "capacity" { resistance } else { 1.0 },
        })
    };
    Foster(all(rows.iter().map(term))?).to_cauer().map_err(|error| error.at(table.location()))
}

fn conductivity(table: &Value, materials: Materials<'_>) -> Result<f64> {
    match exactly_one(table, &["material", "conductivity"])? {
        ("material", name) => match materials.get(name)?.conductivity {
            [across, up] if across == up => Ok(across),
            _ => Err(name
                .error("this material conducts differently each way")
                .help("give the `conductivity` along the flow of heat")),
        },
        (_, conductivity) => Ok(conductivity.number()),
    }
}

/// The law of a [`CONVECTION`] table for one square metre.
pub(super) fn convection_per_area(table: &Value, materials: Materials<'_>) -> Result<Law> {
    let (shape, length) = match table["shape"].text() {
        "any" => return Ok(Law::Conductance(table["coefficient"].number())),
        "vertical_plate" => (convection::Shape::VerticalPlate, "height"),
        "plate_facing_up" => (convection::Shape::HorizontalPlate { facing_up: true }, "length"),
        "plate_facing_down" => (convection::Shape::HorizontalPlate { facing_up: false }, "length"),
        "horizontal_cylinder" => (convection::Shape::HorizontalCylinder, "diameter"),
        "sphere" => (convection::Shape::Sphere, "diameter"),
        "fins" => {
            let blade = ["thickness", "material", "conductivity"]
                .into_iter()
                .find(|key| table.get(key).is_some());
            let blade = blade.map(|given| -> Result<Blade> {
                Ok(Blade {
                    depth: needed(table, "depth", given)?.number(),
                    thickness: needed(table, "thickness", given)?.number(),
                    conductivity: conductivity(table, materials)?,
                })
            });
            (
                convection::Shape::Fins {
                    height: table["height"].number(),
                    blade: blade.transpose()?,
                },
                "gap",
            )
        }
        other => unread_variant(other),
    };
    Ok(Law::Convection(Box::new(Convection { shape, length: table[length].number(), area: 1.0 })))
}

fn wetted_area(table: &Value) -> Result<f64> {
    let size = |key: &str| table.get(key).map(Value::number);
    let of_shape = || match table["shape"].text() {
        "sphere" => Some(PI * size("diameter")?.powi(2)),
        "horizontal_cylinder" => Some(PI * size("diameter")? * size("length")?),
        "fins" => Some(2.0 * size("count")? * size("height")? * size("depth")?),
        _ => None,
    };
    size("area").or_else(of_shape).ok_or_else(|| {
        table.error("this convection has no area").help("add `area`, as in area = \"120 cm^2\"")
    })
}
