//! The top-level keys of a study.

use std::path::Path;

use super::conditions::{AMBIENT, END_OF_LIFE, SIMULATION};
use super::{Study, ageing, driver, leds, scenario, thermal};
use crate::error::{Files, Result};
use crate::input::document::{Document, Key, Setting, Shape};

pub(crate) static STUDY: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What reports call the lamp.").optional(),
    Key::new("ambient", AMBIENT, "The air in which the lamp burns and is rated.").optional(),
    Key::new("mission", super::mission::SECTION, "How the lamp is used, if not without a break.")
        .optional(),
    Key::new("driver", driver::DRIVER, "A netlist, or an ideal current source.").optional(),
    Key::new("parts", Shape::List(&driver::PART), "Parts with a temperature of their own.")
        .or("[]"),
    Key::new("leds", Shape::List(&leds::GROUP), "The LEDs, in groups of one type.").optional(),
    Key::new(
        "optics",
        Shape::List(&super::optics::OPTIC),
        "Lenses and covers, in the light's order.",
    )
    .or("[]"),
    Key::new("cores", Shape::List(&super::cores::CORE), "Magnetic cores, for their loss.").or("[]"),
    Key::new("ageing", Shape::List(&ageing::MECHANISM), "What ages besides the LEDs' light.")
        .or("[]"),
    Key::new("thermal", thermal::SECTION, "How the heat leaves.").optional(),
    Key::new("end_of_life", END_OF_LIFE, "The limits; the first one reached ends the life.")
        .or("{}"),
    Key::new("simulation", SIMULATION, "How far and how closely the life is followed.").or("{}"),
    Key::group(super::reliability::KEYS),
    Key::group(super::tolerance::KEYS),
    Key::new("requirements", super::requirement::SECTION, "Missing one exits with 1.").or("{}"),
    Key::new("scenarios", Shape::List(&scenario::SCENARIO), "Named variants of the study.")
        .or("[]"),
]);

impl Study {
    /// Reads a study under the scenario in which everything ages.
    pub fn read(path: &Path, settings: &[Setting]) -> Result<Self> {
        Self::new(Document::read(path, &STUDY, settings, &Files::default())?, None)
    }
}
