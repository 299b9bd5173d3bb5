//! What a plot shows. Values are in SI units; each axis converts them for people.

mod figure;

pub(crate) use figure::{Axis, Bars, Chart, Figure, HeatMap, Network, Series, Tornado};

/// A figure with its name and wording.
pub(super) struct Plot {
    /// The SVG file's name, without `.svg`.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub figure: Figure,
}
