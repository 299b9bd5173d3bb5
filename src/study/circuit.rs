//! A study's netlist file.

use std::path::PathBuf;
use std::sync::Arc;

use crate::circuit;
use crate::cosim::Dimmers;
use crate::error::{Error, Result};
use crate::input::document::Value;
use crate::spice::netlist::Netlist;
use crate::spice::{Deck, Knob};
use crate::units::Dimension;

/// A netlist file, read and checked once.
#[derive(Debug)]
pub(super) struct Circuit {
    /// The file, then the folders of its libraries.
    paths: Vec<PathBuf>,
    pub deck: Arc<Deck>,
    pub nominal: Arc<Netlist>,
    /// Of each element and then each subcircuit instance, as the file writes it.
    pub names: Vec<Arc<str>>,
    pub dimmers: Dimmers,
}

impl Circuit {
    /// That of a `[driver]` table, if it has one: `earlier`, if that is the same.
    pub fn of(driver: &Value, earlier: Option<&Arc<Self>>) -> Result<Option<Arc<Self>>> {
        let Some(file) = driver.get("netlist") else { return Ok(None) };
        let paths = || std::iter::once(file).chain(driver["libraries"].items()).map(Value::path);
        if let Some(earlier) = earlier.filter(|earlier| paths().eq(&earlier.paths)) {
            return Ok(Some(Arc::clone(earlier)));
        }
        let paths: Vec<PathBuf> = paths().map(PathBuf::from).collect();
        let deck = Deck::read(&paths[0], &paths[1..], file.files())
            .map_err(|error| error.at(file.location()))?;
        circuit::check(deck.netlist())?;
        let count = deck.netlist().elements.len() + deck.netlist().instances.len();
        let names = (0..count).map(|index| deck.written_name(index).into());
        let (names, nominal) = (names.collect(), Arc::new(deck.netlist().clone()));
        Ok(Some(Arc::new(Self {
            paths,
            deck: Arc::new(deck),
            nominal,
            names,
            dimmers: Dimmers::default(),
        })))
    }

    /// A value that a study may change, and its dimension where the netlist implies one.
    pub fn knob(&self, name: &str) -> Result<(Knob, Dimension)> {
        let knob = self.deck.knob(name)?;
        if name.eq_ignore_ascii_case("temp") {
            return Err(Error::input("the thermal model sets every part's temperature")
                .help("change `ambient.temperature` instead"));
        }
        Ok((knob, self.deck.dimension(knob)))
    }
}

/// The value about which a netlist's value scatters. What the study then holds for it counts as a
/// factor, so that tolerances on a `.param` and on an element that uses it both apply.
#[derive(Debug, Clone, Copy)]
pub(super) struct Centre {
    pub knob: Knob,
    pub value: f64,
    /// Whether the study had replaced the netlist's own value.
    pub is_stated: bool,
}
