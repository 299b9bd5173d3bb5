//! What each part endures, against what it is rated for.

use super::{Lamp, PartRating, Point, Rated};
use crate::units::ZERO_CELSIUS;

impl PartRating {
    /// The stress at an operating point, in SI.
    pub fn stress(&self, lamp: &Lamp, point: &Point) -> f64 {
        let (site, own) = (self.site, &point.electrical.parts[self.site.part]);
        let leds = site.emitter.map(|index| &lamp.emitters[index]);
        self.stated.unwrap_or_else(|| match (self.quantity, leds) {
            (Rated::Voltage, Some(leds)) => own.peak_voltage / leds.series as f64,
            (Rated::Voltage, None) => own.peak_voltage,
            (Rated::RmsCurrent, Some(leds)) => own.rms_current / leds.parallel as f64,
            (Rated::RmsCurrent, None) | (Rated::MeanCurrent, Some(_)) => {
                lamp.stress(site, point).current
            }
            (Rated::MeanCurrent, None) => own.mean_current.abs(),
            (Rated::Power, Some(leds)) => own.power / (leds.series * leds.parallel) as f64,
            (Rated::Power, None) => own.power,
            (Rated::Temperature, _) => lamp.stress(site, point).temperature,
        })
    }

    /// That stress over the rating. Temperatures are compared in °C, as derating guides do.
    pub fn usage(&self, lamp: &Lamp, point: &Point) -> f64 {
        let zero = if self.quantity == Rated::Temperature { ZERO_CELSIUS } else { 0.0 };
        (self.stress(lamp, point) - zero) / (self.limit - zero)
    }
}

impl Lamp {
    /// The largest share of a rating that any part uses, if any is rated.
    pub fn rating_usage(&self, point: &Point) -> Option<f64> {
        self.ratings.iter().map(|rating| rating.usage(self, point)).reduce(f64::max)
    }

    /// Adds a rating, in place of any that the part has for the same quantity.
    pub fn rate(&mut self, rating: PartRating) {
        let key = |rating: &PartRating| (rating.site.part, rating.quantity);
        match self.ratings.binary_search_by_key(&key(&rating), key) {
            Ok(known) => self.ratings[known] = rating,
            Err(place) => self.ratings.insert(place, rating),
        }
    }
}
