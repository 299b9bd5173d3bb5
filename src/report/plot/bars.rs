//! Draws ranked bars and tornadoes.

use super::canvas::{Anchor, Canvas, Font, LINE_HEIGHT, MARGIN, Rect};
use super::figure::{Axis, Bars, Tornado};
use super::frame::{KEY_WIDTH, horizontal_axis, legend};
use super::palette::{self, MUTED};
use super::scale::{Ends, Scale};
use crate::report::Unit;
use crate::units::ZERO_CELSIUS;
use crate::units::number::count;

const MAX_ROWS: usize = 20;
const THICKNESS: f64 = 15.0;

/// A name, and where each of its bars ends.
type Row<'a> = (&'a String, &'a [f64]);

impl Bars {
    pub(super) fn draw(&self, canvas: &mut Canvas) -> Option<()> {
        let rows = self.bars.iter().map(|(name, value)| (name, std::slice::from_ref(value)));
        let base = if self.axis.unit == Unit::Temperature { ZERO_CELSIUS } else { 0.0 };
        draw_rows(canvas, &self.axis, base, rows.collect())
    }
}

impl Tornado {
    pub(super) fn draw(&self, canvas: &mut Canvas) -> Option<()> {
        let keys = legend(canvas, &self.sides.each_ref().map(String::as_str));
        for (side, centre) in keys.into_iter().enumerate() {
            canvas.fill(&Rect::around(centre, KEY_WIDTH - 2.0, 11.0), palette::series(side));
        }
        let rows = self.bars.iter().map(|(name, ends)| (name, &ends[..]));
        draw_rows(canvas, &self.axis, self.base, rows.collect())
    }
}

fn draw_rows(canvas: &mut Canvas, axis: &Axis, base: f64, mut rows: Vec<Row>) -> Option<()> {
    let swing = |row: &Row| {
        let ends = || row.1.iter().copied().filter(|end| end.is_finite());
        ends().fold(base, f64::max) - ends().fold(base, f64::min)
    };
    rows.retain(|row| row.1.iter().any(|end| end.is_finite()));
    rows.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
    rows.first()?;
    let left_out = rows.split_off(rows.len().min(MAX_ROWS)).len();
    let ends: Vec<f64> = rows.iter().flat_map(|row| row.1).copied().chain([base]).collect();
    let mut scale = Scale::over(axis, &ends)?;
    let figures = |row: &Row| {
        row.1.iter().map(|&end| axis.unit.show_to(end, 3)).collect::<Vec<_>>().join(" / ")
    };
    let figures: Vec<String> = rows.iter().map(figures).collect();
    let name_width = Font::LABEL.widest(rows.iter().map(|row| row.0)) + 10.0;
    let figure_width = Font::NOTE.widest(&figures) + 12.0;
    // Names too long for a column of their own go above their bars.
    let is_stacked = name_width + figure_width > 0.55 * canvas.room();
    let (pitch, left, right) = match is_stacked {
        true => (THICKNESS + LINE_HEIGHT + 10.0, 12.0, 12.0),
        false => (THICKNESS + 10.0, name_width, figure_width),
    };
    let (top, edge) = (canvas.height + 2.0, canvas.width - MARGIN);
    let area = Rect::between((MARGIN + left, top), (edge - right, top + pitch * rows.len() as f64));
    horizontal_axis(canvas, &mut scale, &area, Ends::Round);
    // On a logarithmic axis, bars from zero start at its end.
    let start = scale.pixel(base).max(area.left).min(area.right);
    let middle = |index: usize| top + pitch * (index + 1) as f64 - 5.0 - THICKNESS / 2.0;
    canvas.data(&mut |canvas| {
        for (index, row) in rows.iter().enumerate() {
            let ends = row.1.iter().map(|&end| scale.pixel(end)).enumerate();
            let mut ends: Vec<_> = ends.filter(|(_, end)| end.is_finite()).collect();
            // Of two bars on one side, the shorter lies on top.
            ends.sort_by(|a, b| (b.1 - start).abs().total_cmp(&(a.1 - start).abs()));
            for (side, end) in ends {
                let centre = (start.midpoint(end), middle(index));
                let bar = Rect::around(centre, (end - start).abs().max(0.6), THICKNESS);
                canvas.fill(&bar, palette::series(side));
            }
        }
    });
    canvas.line((start, area.top), (start, area.bottom), MUTED);
    let name_font = Font { has_halo: is_stacked, ..Font::LABEL };
    for (index, (row, figure)) in rows.iter().zip(&figures).enumerate() {
        let down = middle(index) - if is_stacked { LINE_HEIGHT + 1.0 } else { 0.0 };
        if is_stacked {
            let name = name_font.shorten(row.0, area.width() - figure_width);
            canvas.text((area.left + 4.0, down), &name, name_font, Anchor::Start);
        } else {
            canvas.text((area.left - 8.0, down), row.0, name_font, Anchor::End);
        }
        canvas.text((edge, down), figure, Font { has_halo: is_stacked, ..Font::NOTE }, Anchor::End);
    }
    if left_out > 0 {
        canvas.paragraph(&format!("Not drawn: {} smaller.", count(left_out)), Font::NOTE);
    }
    Some(())
}
