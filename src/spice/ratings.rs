//! The ratings that a catalogue puts on a card. They change no result, but say how hard a part may
//! be driven.

use super::deck::Deck;
use super::netlist::ElementId;
use super::table::Rating;

impl Deck {
    /// An element's rating in SI units, from its own card or else from its model's.
    pub fn rating(&self, element: ElementId, rating: Rating) -> Option<f64> {
        let part = &self.parts[element];
        let model = part.model.map(|model| self.models[model].block);
        [part.block].into_iter().chain(model).find_map(|block| {
            let mut stated = self.values.ratings.iter().rev();
            stated.find(|entry| (entry.0, entry.1) == (block.first, rating)).map(|entry| entry.2)
        })
    }
}
