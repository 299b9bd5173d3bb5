//! SVG elements, and the measuring of text that keeps labels apart.

use unicode_width::UnicodeWidthChar;

use super::palette::{INK, MUTED, PAPER};
use crate::report::printable;

/// The blank edge of every plot, in pixels.
pub(super) const MARGIN: f64 = 6.0;
pub(super) const LINE_HEIGHT: f64 = 16.0;

/// A plot too wide for the screen shrinks to this share of its size, and then scrolls.
const SMALLEST_SCALE: f64 = 0.75;

pub(super) type Point = (f64, f64);

#[derive(Debug, Clone, Copy)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn between(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub fn around((x, y): Point, width: f64, height: f64) -> Self {
        Self::between((x - width / 2.0, y - height / 2.0), (x + width / 2.0, y + height / 2.0))
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    pub fn nearest_to(&self, (x, y): Point) -> Point {
        (x.max(self.left).min(self.right), y.max(self.top).min(self.bottom))
    }

    pub fn distance_to(&self, point: Point) -> f64 {
        let (x, y) = self.nearest_to(point);
        (x - point.0).hypot(y - point.1)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.left < other.right && other.left < self.right)
            && (self.top < other.bottom && other.top < self.bottom)
    }

    pub fn holds(&self, other: &Self) -> bool {
        (self.left <= other.left && other.right <= self.right)
            && (self.top <= other.top && other.bottom <= self.bottom)
    }

    pub fn path(&self) -> String {
        let Self { left, top, right, bottom } = self;
        format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z")
    }
}

/// Path data through `points`.
pub(super) fn polyline(points: &[Point]) -> String {
    let step = |(index, (x, y)): (usize, &Point)| {
        format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })
    };
    points.iter().enumerate().map(step).collect()
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Font {
    pub size: f64,
    pub is_bold: bool,
    pub colour: &'static str,
    /// A white edge, for text over lines.
    pub has_halo: bool,
}

impl Font {
    pub const LABEL: Self = Self { size: 12.5, is_bold: false, colour: INK, has_halo: false };
    pub const NOTE: Self = Self { size: 12.0, colour: MUTED, ..Self::LABEL };
    pub const TITLE: Self = Self { size: 14.0, is_bold: true, ..Self::LABEL };

    /// A little more than the width in Arial, Helvetica or Liberation Sans.
    pub fn width(self, text: &str) -> f64 {
        let ems = |c: char| match c {
            'i' | 'j' | 'l' | '\'' | '|' => 0.24,
            ' ' | '.' | ',' | ':' | ';' | '!' | 'f' | 't' | 'I' | '/' | '[' | ']' => 0.29,
            'r' | '(' | ')' | '-' | '°' | '"' | '*' => 0.38,
            'm' | 'M' | 'W' | '%' | '@' | '…' | '→' | '—' | '\u{fffd}' => 0.95,
            'w' | '&' => 0.73,
            _ if c.is_uppercase() => 0.74,
            _ if c.is_ascii() => 0.57,
            _ => [0.0, 0.66, 1.05][c.width().unwrap_or(1).min(2)],
        };
        text.chars().map(ems).sum::<f64>() * self.size * if self.is_bold { 1.13 } else { 1.04 }
    }

    /// The width of the widest of `texts`.
    pub fn widest<'a>(self, texts: impl IntoIterator<Item = &'a String>) -> f64 {
        texts.into_iter().map(|text| self.width(text)).fold(0.0, f64::max)
    }

    /// Cuts out the middle of a text that is too wide: long names tend to differ at their ends.
    pub fn shorten(self, text: &str, room: f64) -> String {
        if self.width(text) <= room {
            return text.to_owned();
        }
        let half = (room - self.width("…")) / 2.0;
        let take = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
            let mut used = 0.0;
            let fits = |c: &char| {
                used += self.width(c.encode_utf8(&mut [0; 4]));
                used <= half
            };
            characters.take_while(fits).collect()
        };
        let (head, tail) = (take(&mut text.chars()), take(&mut text.chars().rev()));
        head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
    }

    /// At most `most` lines, none wider than `room`.
    pub fn wrap(self, text: &str, room: f64, most: usize) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            let is_last = lines.len() == most;
            match lines.last_mut() {
                Some(line) if is_last || self.width(&format!("{line} {word}")) <= room => {
                    line.extend([" ", word]);
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines.iter().map(|line| self.shorten(line, room)).collect()
    }
}

/// A drawing that grows downwards.
pub(super) struct Canvas {
    pub width: f64,
    /// How far down has been drawn.
    pub height: f64,
    body: String,
}

impl Canvas {
    pub fn new(width: f64) -> Self {
        Self { width, height: MARGIN, body: String::new() }
    }

    /// The width between the margins.
    pub fn room(&self) -> f64 {
        self.width - 2.0 * MARGIN
    }

    /// `attributes` are never a user's text.
    pub fn path(&mut self, data: &str, attributes: &str) {
        if !data.is_empty() {
            self.body += &format!("<path d=\"{data}\" {attributes}/>\n");
        }
    }

    pub fn fill(&mut self, rect: &Rect, colour: &str) {
        self.path(&rect.path(), &format!("fill=\"{colour}\""));
    }

    pub fn line(&mut self, from: Point, to: Point, colour: &str) {
        self.path(&polyline(&[from, to]), &format!("stroke=\"{colour}\""));
    }

    /// Groups what `draw` adds as the plot's data, as opposed to its axes and legend.
    pub fn data(&mut self, draw: &mut dyn FnMut(&mut Self)) {
        self.body += "<g class=\"data\">\n";
        draw(self);
        self.body += "</g>\n";
    }

    /// One line of text, whose middle is at the point's height.
    pub fn text(&mut self, (x, y): Point, text: &str, font: Font, anchor: Anchor) {
        let place = format!("x=\"{x:.1}\" y=\"{:.1}\"", y + 0.35 * font.size);
        self.placed_text(&place, text, font, anchor);
    }

    /// Text that reads upwards, centred on the point.
    pub fn upright_text(&mut self, (x, y): Point, text: &str, font: Font) {
        let x = x + 0.35 * font.size;
        let place = format!("transform=\"translate({x:.1} {y:.1}) rotate(-90)\"");
        self.placed_text(&place, text, font, Anchor::Middle);
    }

    /// Lines of text around the point.
    pub fn centred_lines(&mut self, (x, y): Point, lines: &[String], font: Font) {
        for (index, line) in lines.iter().enumerate() {
            let offset = (index as f64 - (lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT;
            self.text((x, y + offset), line, font, Anchor::Middle);
        }
    }

    fn placed_text(&mut self, place: &str, text: &str, font: Font, anchor: Anchor) {
        if text.is_empty() {
            return;
        }
        let Font { size, colour, .. } = font;
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        let weight = if font.is_bold { " font-weight=\"bold\"" } else { "" };
        let halo = " stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"";
        let halo = if font.has_halo { halo } else { "" };
        let style = format!("font-size=\"{size}\" fill=\"{colour}\"{anchor}{weight}{halo}");
        self.body += &format!("<text {place} {style}>{}</text>\n", escape(text));
    }

    /// Wrapped text under everything drawn so far.
    pub fn paragraph(&mut self, text: &str, font: Font) {
        let pitch = font.size + 5.0;
        for line in font.wrap(text, self.room(), 4) {
            self.text((MARGIN, self.height + pitch / 2.0), &line, font, Anchor::Start);
            self.height += pitch;
        }
    }

    pub fn finish(self, title: &str) -> String {
        let (width, height) = (self.width.ceil(), (self.height + MARGIN).ceil());
        let least = (SMALLEST_SCALE * width).floor();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
             width=\"{width}\" height=\"{height}\" role=\"img\" aria-label=\"{}\" fill=\"none\" \
             stroke-linejoin=\"round\" style=\"min-width:{least}px\" \
             font-family=\"Arial, Helvetica, 'Liberation Sans', sans-serif\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{PAPER}\"/>\n{}</svg>\n",
            escape(title),
            self.body
        )
    }
}

fn escape(text: &str) -> String {
    let text = crate::report::prose::to_plain(&printable(text)).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
