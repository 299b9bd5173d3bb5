//! Plots as SVG. Values are in SI units; each axis converts them for people.

mod bars;
mod canvas;
mod chart;
mod figure;
mod frame;
mod heat_map;
mod labels;
mod network;
mod palette;
mod scale;
#[cfg(test)]
mod tests;

use canvas::{Canvas, Font};
pub(crate) use figure::{Axis, Bars, Chart, Figure, HeatMap, Network, Series, Tornado};

/// The widths a plot is laid out for, in pixels. Text keeps its size in both.
pub(super) const WIDE: f64 = 780.0;
pub(super) const NARROW: f64 = 360.0;

/// A figure with its name and wording.
pub(super) struct Plot {
    /// The SVG file's name, without `.svg`.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub figure: Figure,
}

impl Plot {
    /// For the page, which sets the title itself.
    pub fn to_inline_svg(&self, width: f64) -> String {
        self.draw(Canvas::new(width))
    }

    /// For a file of its own.
    pub fn to_svg_file(&self) -> String {
        let mut canvas = Canvas::new(WIDE);
        canvas.paragraph(&self.title, Font::TITLE);
        canvas.height += 6.0;
        self.draw(canvas)
    }

    fn draw(&self, mut canvas: Canvas) -> String {
        let drawn = match &self.figure {
            Figure::Chart(chart) => chart.draw(&mut canvas),
            Figure::Bars(bars) => bars.draw(&mut canvas),
            Figure::Tornado(tornado) => tornado.draw(&mut canvas),
            Figure::HeatMap(map) => map.draw(&mut canvas),
            Figure::Network(network) => network.draw(&mut canvas),
        };
        if drawn.is_none() {
            canvas.paragraph("There is nothing to plot.", Font::NOTE);
        }
        canvas.finish(&self.title)
    }
}
