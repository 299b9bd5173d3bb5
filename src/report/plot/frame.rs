//! What surrounds the data: legend, grid, tick labels and axis titles.

use super::canvas::{Anchor, Canvas, Font, LINE_HEIGHT, MARGIN, Point, Rect};
use super::palette::{FAINT_GRID, GRID, RULE};
use super::scale::{Direction, Ends, Scale};
use crate::units::number::count;

const MAX_LEGEND_ENTRIES: usize = 21;
/// The width of the sample beside a legend's entry.
pub(super) const KEY_WIDTH: f64 = 22.0;
const TICK_GAP: f64 = 7.0;

/// Writes the names in rows, and returns where the middle of each one's sample goes.
pub(super) fn legend(canvas: &mut Canvas, names: &[&str]) -> Vec<Point> {
    let pitch = LINE_HEIGHT + 3.0;
    let mut left = MARGIN;
    let mut keys = Vec::new();
    for name in names.iter().take(MAX_LEGEND_ENTRIES) {
        let name = Font::LABEL.shorten(name, canvas.room() - KEY_WIDTH - 6.0);
        let width = KEY_WIDTH + 6.0 + Font::LABEL.width(&name);
        if left > MARGIN && left + width > canvas.width - MARGIN {
            left = MARGIN;
            canvas.height += pitch;
        }
        let middle = canvas.height + pitch / 2.0;
        keys.push((left + KEY_WIDTH / 2.0, middle));
        canvas.text((left + KEY_WIDTH + 6.0, middle), &name, Font::LABEL, Anchor::Start);
        left += width + 14.0;
    }
    if !keys.is_empty() {
        canvas.height += pitch + 2.0;
    }
    if names.len() > keys.len() {
        canvas.paragraph(&format!("and {} more", count(names.len() - keys.len())), Font::NOTE);
    }
    keys
}

/// The height that suits the data's area on this canvas.
pub(super) fn usual_height(canvas: &Canvas) -> f64 {
    (0.62 * canvas.width).min(290.0)
}

/// Two scales and the area they span.
pub(super) struct Frame {
    pub x: Scale,
    pub y: Scale,
    pub area: Rect,
}

impl Frame {
    /// Draws the axes under what the canvas holds, around an area of at most `width` by `height`.
    pub fn draw(
        canvas: &mut Canvas,
        (mut x, mut y): (Scale, Scale),
        (width, height): (f64, f64),
        ends: Ends,
    ) -> Self {
        y.choose_ticks(height, Direction::Up, ends);
        let titles = Font::LABEL.wrap(&y.title, height.max(150.0), 2);
        let title_width = titles.len() as f64 * LINE_HEIGHT;
        let gutter = title_width + 2.0 * TICK_GAP + Font::NOTE.widest(y.ticks.iter().map(|t| &t.1));
        let room = canvas.room() - gutter - 12.0;
        let indent = if width < room { (room - width) / 2.0 } else { 0.0 };
        // A title longer than a short axis needs room above it.
        let overhang = (Font::LABEL.widest(&titles) - height).max(0.0) / 2.0;
        let (left, top) = (MARGIN + indent + gutter, canvas.height + 9.0 + overhang);
        let area = Rect::between((left, top), (left + width.min(room), top + height));
        y.pixels = (area.bottom, area.top);
        for (index, title) in titles.iter().enumerate() {
            let across = MARGIN + indent + (index as f64 + 0.5) * LINE_HEIGHT;
            canvas.upright_text((across, area.centre().1), title, Font::LABEL);
        }
        for &tick in &y.minor_ticks {
            canvas.line((area.left, y.pixel_at(tick)), (area.right, y.pixel_at(tick)), FAINT_GRID);
        }
        horizontal_axis(canvas, &mut x, &area, ends);
        for (tick, label) in &y.ticks {
            let at = y.pixel_at(*tick);
            canvas.line((area.left, at), (area.right, at), GRID);
            canvas.line((area.left - 4.0, at), (area.left, at), RULE);
            canvas.text((area.left - TICK_GAP, at), label, Font::NOTE, Anchor::End);
        }
        canvas.line((area.left, area.top), (area.left, area.bottom), RULE);
        canvas.line((area.left, area.bottom), (area.right, area.bottom), RULE);
        canvas.height = canvas.height.max(area.bottom + overhang);
        Self { x, y, area }
    }

    pub fn pixel(&self, (x, y): Point) -> Point {
        (self.x.pixel(x), self.y.pixel(y))
    }
}

/// Lays `scale` along the foot of `area`, with its grid across the area and its title below.
pub(super) fn horizontal_axis(canvas: &mut Canvas, scale: &mut Scale, area: &Rect, ends: Ends) {
    scale.choose_ticks(area.width(), Direction::Across, ends);
    scale.pixels = (area.left, area.right);
    for at in scale.minor_ticks.iter().map(|&tick| scale.pixel_at(tick)) {
        canvas.line((at, area.top), (at, area.bottom), FAINT_GRID);
    }
    for (tick, label) in &scale.ticks {
        let at = scale.pixel_at(*tick);
        canvas.line((at, area.top), (at, area.bottom), GRID);
        canvas.line((at, area.bottom), (at, area.bottom + 4.0), RULE);
        let half = Font::NOTE.width(label) / 2.0;
        let across = at.min(canvas.width - half).max(half);
        canvas.text((across, area.bottom + 16.0), label, Font::NOTE, Anchor::Middle);
    }
    let centre = area.centre().0;
    let titles = Font::LABEL.wrap(&scale.title, 2.0 * centre.min(canvas.width - centre), 2);
    let title_height = titles.len() as f64 * LINE_HEIGHT;
    canvas.centred_lines((centre, area.bottom + 27.0 + title_height / 2.0), &titles, Font::LABEL);
    canvas.height = area.bottom + 29.0 + title_height;
}
