//! The devices. Each file holds one family: its parameters, its equations and its sources.
//! [`FAMILIES`] is the only other place that names it.

mod bipolar;
mod diode;
mod family;
mod jfet;
mod laplace;
mod line;
mod logic;
pub(super) mod memory;
mod modulator;
mod mosfet;
mod ota;
pub(super) mod passive;
mod phase_detector;
mod sample_hold;
pub(super) mod source;
mod special;
mod switch;
#[cfg(test)]
mod tests;
mod transistor;
mod varistor;
mod vdmos;

pub(super) use family::{Cards, Family};

static FAMILIES: &[&Family] = &[
    &passive::RESISTOR,
    &passive::CAPACITOR,
    &passive::INDUCTOR,
    &diode::FAMILY,
    &switch::VOLTAGE_CONTROLLED,
    &switch::CURRENT_CONTROLLED,
    &mosfet::FAMILY,
    &vdmos::FAMILY,
    &bipolar::FAMILY,
    &jfet::FAMILY,
    &line::FAMILY,
    &logic::FAMILY,
    &sample_hold::FAMILY,
    &modulator::FAMILY,
    &phase_detector::FAMILY,
    &ota::FAMILY,
    &varistor::FAMILY,
];

/// The families whose elements start with `letter`.
pub(super) fn of_letter(letter: u8) -> impl Iterator<Item = &'static Family> {
    FAMILIES.iter().copied().filter(move |family| family.letter == letter)
}

/// Each type, with its family: those of `.model` cards, or those that an element's card names.
pub(super) fn types(of_models: bool) -> impl Iterator<Item = (&'static str, &'static Family)> {
    let families = FAMILIES.iter().filter(move |family| family.model.is_some() == of_models);
    families.flat_map(|&family| family.types.iter().map(move |&name| (name, family)))
}

/// Those types, for a message.
pub(super) fn list_types(of_models: bool) -> String {
    types(of_models).map(|(name, _)| name.to_uppercase()).collect::<Vec<_>>().join(", ")
}
