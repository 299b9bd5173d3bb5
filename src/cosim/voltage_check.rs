//! Whether an LED's card makes its voltage fall with heat as a real LED's does.

use super::{DARK_CURRENT, Emitter, Lamp, Point, Source};
use crate::error::Diagnostic;
use crate::led::ForwardVoltage;
use crate::spice::models::DiodeModel;
use crate::spice::netlist::Kind;

/// The change of forward voltage per kelvin, as a share of it, that LEDs of any colour show.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = -3e-3..=-1e-4;
/// That of a white LED: 2 mV/K in 2.9 V.
const TYPICAL: f64 = -7e-4;

/// A warning for the first LED whose card is implausible at the current of the new lamp.
pub(super) fn implausible(lamp: &Lamp, new: &Point) -> Option<Diagnostic> {
    lamp.emitters.iter().zip(&new.emitters).find_map(|(emitter, point)| {
        let (card, current) = card_and_current(lamp, emitter, point.current)?;
        let at = card.nominal_temperature;
        let voltage = |kelvin| Some(ForwardVoltage::Diode(card).at(kelvin).ok()?.voltage(current));
        let (cool, warm) = (voltage(at)?, voltage(at + 1.0)?);
        let coefficient = warm / cool - 1.0;
        if current < DARK_CURRENT || PLAUSIBLE.contains(&coefficient) {
            return None;
        }
        // Each electronvolt of band gap takes 1/T volts per kelvin off the slope.
        let band_gap = card.band_gap + (coefficient - TYPICAL) * cool * at;
        let warning = Diagnostic::warning(
            "implausible_voltage_coefficient",
            format!(
                "the voltage of the LED `{}` changes by {:+.2} mV/K, an implausible temperature \
             coefficient: a real LED's would be about {:.1} mV/K",
                lamp.parts[emitter.part].name,
                1e3 * (warm - cool),
                1e3 * TYPICAL * cool
            ),
        )
        .help(format!(
            "give its card Eg={band_gap:.2}, or fit the datasheet with `lampwear fit led`"
        ));
        Some(match &lamp.source {
            Source::Netlist(source) => warning.at(&source.netlist.elements[emitter.part].location),
            Source::Ideal(_) => warning,
        })
    })
}

/// The diode card of an emitter, if it has one, and the current that the card sees.
fn card_and_current(lamp: &Lamp, emitter: &Emitter, each: f64) -> Option<(DiodeModel, f64)> {
    match (&emitter.led.forward_voltage, &lamp.source) {
        (Some(ForwardVoltage::Diode(card)), _) => Some((*card, each)),
        (None, Source::Netlist(source)) => match source.netlist.elements[emitter.part].kind {
            Kind::Diode { model, .. } => Some((model, each * emitter.parallel as f64)),
            _ => None,
        },
        _ => None,
    }
}
