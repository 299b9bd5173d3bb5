//! The ratings of parts, from `[[parts]]` and from the netlist's catalogue data.

use super::builder::Builder;
use super::keys::positive;
use crate::cosim::{PartRating, Rated, Site, Source};
use crate::error::Result;
use crate::input::document::{Key, Range, Value};
use crate::spice::Rating;
use crate::spice::netlist::Kind;
use crate::units::{Dimension, ZERO_CELSIUS};

/// For [`Key::group`], in `[[parts]]`.
pub(super) const KEYS: &[Key] = &[
    positive("rated_voltage", Dimension::VOLTAGE, "The highest peak across it.").optional(),
    positive("rated_ripple", Dimension::CURRENT, "The highest RMS current.").optional(),
    positive("rated_current", Dimension::CURRENT, "The highest mean current.").optional(),
    positive("rated_power", Dimension::POWER, "The highest loss.").optional(),
    Key::quantity(
        "rated_temperature",
        Dimension::TEMPERATURE,
        Range::between(ZERO_CELSIUS, f64::INFINITY).without_low(),
        "The highest of its junction or core.",
    )
    .optional(),
];

/// A diode that breaks down below this multiple of its listed voltage may be meant to.
const ZENER: f64 = 1.1;

const STATED: [(&str, Rated); 5] = [
    ("rated_voltage", Rated::Voltage),
    ("rated_ripple", Rated::RmsCurrent),
    ("rated_current", Rated::MeanCurrent),
    ("rated_power", Rated::Power),
    ("rated_temperature", Rated::Temperature),
];

const IN_CATALOGUE: [(Rating, Rated); 4] = [
    (Rating::Voltage, Rated::Voltage),
    (Rating::RmsCurrent, Rated::RmsCurrent),
    (Rating::MeanCurrent, Rated::MeanCurrent),
    (Rating::Power, Rated::Power),
];

impl Builder<'_> {
    /// The ratings that a table of `[[parts]]` gives one of its parts.
    pub(super) fn stated_ratings(&mut self, table: &Value, part: usize) -> Result<()> {
        let site = Site { part, emitter: self.lamp.emitter_of(part), node: None };
        let has_terminals = match &self.lamp.source {
            Source::Netlist(source) => part < source.netlist.elements.len(),
            _ => part == 0 || site.emitter.is_some(),
        };
        for (key, quantity) in STATED {
            let Some(value) = table.get(key) else { continue };
            if !has_terminals && !matches!(quantity, Rated::Power | Rated::Temperature) {
                let name = &self.lamp.parts[part].name;
                return Err(value
                    .error(format!(
                        "`{name}` has no single {} to hold against this",
                        quantity.label()
                    ))
                    .help("rate an element of the netlist, such as a subcircuit's switch"));
            }
            self.rate(site, quantity, value, None);
        }
        Ok(())
    }

    /// `stated` is the stress, if no circuit gives it.
    pub(super) fn rate(&mut self, site: Site, quantity: Rated, limit: &Value, stated: Option<f64>) {
        let (limit, location) = (limit.number(), limit.location().clone());
        let is_from_netlist = false;
        self.lamp.rate(PartRating { site, quantity, limit, stated, is_from_netlist, location });
    }

    /// Adds the netlist's own ratings, where the study gives none.
    pub(super) fn catalogue_ratings(&mut self) {
        let Source::Netlist(source) = &self.lamp.source else { return };
        let mut found = Vec::new();
        for (part, element) in source.netlist.elements.iter().enumerate() {
            // The card of an LED may stand for many, and its voltage is a reverse one.
            if self.lamp.holder(part) != part || self.lamp.emitter_of(part).is_some() {
                continue;
            }
            for (rating, quantity) in IN_CATALOGUE {
                let Some(limit) = source.deck.rating(part, rating).map(f64::abs) else { continue };
                // A Zener diode is listed by the voltage at which it works, and with no current.
                let is_zener = quantity == Rated::Voltage
                    && matches!(&element.kind, Kind::Diode { model, .. }
                        if model.breakdown_voltage < ZENER * limit)
                    && source.deck.rating(part, Rating::MeanCurrent).is_none();
                let is_own = |own: &PartRating| own.site.part == part && own.quantity == quantity;
                if limit > 0.0 && !is_zener && !self.lamp.ratings.iter().any(is_own) {
                    found.push(PartRating {
                        site: Site { part, emitter: None, node: None },
                        quantity,
                        limit,
                        stated: None,
                        is_from_netlist: true,
                        location: element.location.clone(),
                    });
                }
            }
        }
        found.into_iter().for_each(|rating| self.lamp.rate(rating));
    }
}
