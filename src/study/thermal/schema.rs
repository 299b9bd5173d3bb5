//! The top-level keys of a thermal model.

use super::keys::{HEAT, temperature};
use super::{geometry, links, materials, measurements, transient};
use crate::input::document::{Key, Range, Shape};
use crate::study::keys::positive;
use crate::units::Dimension;

/// A study's `[thermal]` table.
pub(crate) const SECTION: Shape = Shape::Table(&[Key::new(
    "model",
    Shape::File(&MODEL),
    "A thermal model file (TOML or SPICE), or the model itself as a table.",
)]);

pub(crate) static MODEL: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What reports call the model.").optional(),
    temperature(
        "ambient",
        "The temperature of the node `ambient`. A study or a measurement replaces it.",
    )
    .or("25 degC"),
    Key::new("nodes", Shape::Map(&NODE), "The nodes, by name.").or("{}"),
    Key::new("links", Shape::List(&links::LINK), "The paths that heat takes.").or("[]"),
    Key::new(
        "materials",
        Shape::Map(&materials::MATERIAL),
        "Materials beyond the built-in ones, by name.",
    )
    .or("{}"),
    Key::new("geometry", geometry::GEOMETRY, "A body to mesh into the network.").optional(),
    Key::new("transient", transient::TRANSIENT, "Makes `thermal solve` follow the model in time.")
        .optional(),
    Key::new(
        "measurements",
        measurements::MEASUREMENTS,
        "How `thermal validate` and `thermal fit` read and judge a table.",
    )
    .optional(),
    crate::study::uncertainty::KEY,
]);

const NODE: Shape = Shape::Table(&[
    HEAT,
    temperature("temperature", "Holds the node at this temperature.").optional(),
    Key::quantity("capacity", Dimension::HEAT_CAPACITY, Range::NON_NEGATIVE, "Heat capacity.")
        .optional(),
    Key::new("material", Shape::Text, "With `mass` or `volume`, gives the heat capacity.")
        .optional(),
    positive("mass", Dimension::MASS, "Of the material.").optional(),
    positive("volume", Dimension::VOLUME, "Of the material.").optional(),
]);
