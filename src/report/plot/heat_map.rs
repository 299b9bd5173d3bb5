//! Draws a field of coloured cells, and its colour bar.

use super::canvas::{Anchor, Canvas, Font, LINE_HEIGHT, MARGIN, Rect, polyline};
use super::figure::{Axis, HeatMap};
use super::frame::{Frame, horizontal_axis, usual_height};
use super::palette::{self, INK};
use super::scale::{Ends, Scale};
use crate::report::Unit;

/// Colours come in steps, whose borders read as contours.
const LEVELS: usize = 32;
/// Up to this many cells along an axis, each has a tick at its own value.
const MOST_TICKED: usize = 12;
/// The largest height of a drawing to scale, in pixels.
const TALLEST: f64 = 460.0;

/// A scale over `cells` cells, and their edges as its coordinates.
fn scale_and_edges(axis: &Axis, given: &[f64], cells: usize) -> Option<(Scale, Vec<f64>)> {
    let mut scale = Scale::over(axis, given)?;
    let mut edges: Vec<f64> = given.iter().map(|&value| scale.coordinate(value)).collect();
    if edges.iter().any(|edge| !edge.is_finite()) {
        return None;
    }
    if given.len() == cells && cells <= MOST_TICKED {
        scale.tick_values = given.to_vec();
    }
    if edges.len() == 1 {
        edges = vec![scale.low, scale.high];
    } else if edges.len() == cells {
        let mut between: Vec<f64> =
            edges.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        between.insert(0, 2.0 * edges[0] - between[0]);
        between.push(2.0 * edges[cells - 1] - between[cells - 1]);
        edges = between;
    }
    scale.low = edges.iter().copied().fold(scale.low, f64::min);
    scale.high = edges.iter().copied().fold(scale.high, f64::max);
    Some((scale, edges))
}

fn fill_level(canvas: &mut Canvas, data: &str, level: usize) {
    let colour = palette::ramp((level as f64 + 0.5) / LEVELS as f64);
    canvas.path(data, &format!("fill=\"{colour}\" shape-rendering=\"crispEdges\""));
}

fn colour_bar(canvas: &mut Canvas, scale: &mut Scale) {
    let centre = (canvas.width / 2.0, canvas.height + 14.0);
    let bar = Rect::around(centre, (canvas.room() - 6.0 * MARGIN).min(420.0), 12.0);
    horizontal_axis(canvas, scale, &bar, Ends::Exact);
    let edge = |level: usize| bar.left + bar.width() * level as f64 / LEVELS as f64;
    for level in 0..LEVELS {
        let step = Rect::between((edge(level), bar.top), (edge(level + 1), bar.bottom));
        fill_level(canvas, &step.path(), level);
    }
}

impl HeatMap {
    /// The numbers of columns and rows.
    fn shape(&self) -> Option<(usize, usize)> {
        let (xs, ys) = (self.xs.len(), self.ys.len());
        let shapes = [(xs, ys), (xs.checked_sub(1)?, ys.checked_sub(1)?)];
        shapes.into_iter().find(|(columns, rows)| columns * rows == self.values.len())
    }

    fn size(&self, canvas: &Canvas) -> (f64, f64) {
        let span = |edges: &[f64]| (edges[edges.len() - 1] - edges[0]).abs();
        let aspect = span(&self.ys) / span(&self.xs);
        // A sliver drawn to scale would show nothing.
        if self.to_scale && (0.1..8.0).contains(&aspect) {
            let width = (canvas.room() - 90.0).min(TALLEST / aspect);
            (width, width * aspect)
        } else {
            (canvas.width, usual_height(canvas))
        }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) -> Option<()> {
        let (columns, rows) = self.shape()?;
        let mut colours = Scale::over(&self.colour, &self.values)?;
        let (x, xs) = scale_and_edges(&self.x, &self.xs, columns)?;
        let (y, ys) = scale_and_edges(&self.y, &self.ys, rows)?;
        let frame = Frame::draw(canvas, (x, y), self.size(canvas), Ends::Exact);
        // On whole pixels, cells meet without seams, and those too small to see drop out.
        let xs: Vec<f64> = xs.iter().map(|&edge| frame.x.pixel_at(edge).round()).collect();
        let ys: Vec<f64> = ys.iter().map(|&edge| frame.y.pixel_at(edge).round()).collect();
        let share = |column: usize, row: usize| {
            let share = colours.share(colours.coordinate(self.values[row * columns + column]));
            share.is_finite().then_some(share)
        };
        let mut paths = vec![String::new(); LEVELS];
        let visible: Vec<usize> = (0..columns).filter(|&i| xs[i] != xs[i + 1]).collect();
        for row in (0..rows).filter(|&row| ys[row] != ys[row + 1]) {
            let level =
                |i: usize| share(i, row).map(|s| ((s * LEVELS as f64) as usize).min(LEVELS - 1));
            for run in visible.chunk_by(|&a, &b| level(a) == level(b)) {
                if let Some(level) = level(run[0]) {
                    let end = (xs[run[run.len() - 1] + 1], ys[row + 1]);
                    paths[level] += &Rect::between((xs[run[0]], ys[row]), end).path();
                }
            }
        }
        canvas.data(&mut |canvas| {
            paths.iter().enumerate().for_each(|(level, data)| fill_level(canvas, data, level));
        });
        for outline in &self.outlines {
            let pixels: Vec<_> = outline.iter().map(|&point| frame.pixel(point)).collect();
            canvas.path(&polyline(&pixels), "stroke=\"#fff\" stroke-width=\"1.8\" opacity=\".6\"");
            canvas.path(&polyline(&pixels), &format!("stroke=\"{INK}\" stroke-width=\".7\""));
        }
        if !self.to_scale {
            self.write_values(canvas, (&xs, &ys), &colours);
        }
        colour_bar(canvas, &mut colours);
        Some(())
    }

    /// Only when every cell has room for its value.
    fn write_values(&self, canvas: &mut Canvas, (xs, ys): (&[f64], &[f64]), colours: &Scale) {
        let mut texts = Vec::new();
        for (index, &value) in self.values.iter().enumerate() {
            let (column, row) = (index % (xs.len() - 1), index / (xs.len() - 1));
            let cell = Rect::between((xs[column], ys[row]), (xs[column + 1], ys[row + 1]));
            let text = Unit::Number.show_to(colours.shown.convert(value), 3);
            if cell.height() < LINE_HEIGHT + 2.0 || cell.width() < Font::NOTE.width(&text) + 8.0 {
                return;
            }
            texts.push((cell.centre(), text, colours.share(colours.coordinate(value))));
        }
        for (centre, text, share) in texts {
            let colour = if share.is_finite() { palette::ink_on_ramp(share) } else { INK };
            canvas.text(centre, &text, Font { colour, ..Font::NOTE }, Anchor::Middle);
        }
    }
}
