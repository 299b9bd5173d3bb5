//! Draws a network in layers. A link takes a place in every layer it crosses, and its label in the
//! first, so that nothing can lie over anything else.

use super::canvas::{Anchor, Canvas, Font, LINE_HEIGHT, MARGIN, Rect};
use super::figure::Network;
use super::palette::{self, PAPER, RULE};
use crate::units::number::{count, counted};

const MAX_NODES: usize = 24;
const MAX_LINKS: usize = 60;
const NAME: Font = Font { is_bold: true, ..Font::LABEL };
/// Between layers, in pixels.
const DROP: f64 = 16.0;
const LEAST_TEXT_ROOM: f64 = 80.0;
const SWEEPS: usize = 12;

/// A node, a link's label, or the passage of a link through a layer.
#[derive(Default)]
struct Place {
    lines: Vec<(String, Font)>,
    /// Where a node's value lies between the lowest and the highest.
    shade: Option<f64>,
    layer: usize,
    above: Vec<usize>,
    below: Vec<usize>,
    x: f64,
}

impl Place {
    fn size(&self) -> (f64, f64) {
        let widest = self.lines.iter().map(|(text, font)| font.width(text)).fold(0.0, f64::max);
        let height = self.lines.len() as f64 * LINE_HEIGHT;
        match self.shade {
            Some(_) => (widest.max(56.0) + 18.0, height + 10.0),
            None => (widest + 4.0, height),
        }
    }
}

impl Network {
    /// The nodes to draw, highest first. Of too many, the highest and the very lowest are kept.
    fn ranked(&self) -> Vec<usize> {
        let value = |node: usize| self.nodes[node].1;
        let mut order: Vec<_> = (0..self.nodes.len()).filter(|&n| value(n).is_finite()).collect();
        order.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        if order.len() > MAX_NODES {
            order.drain(MAX_NODES - 1..order.len() - 1);
        }
        order
    }

    /// The places of the nodes in `order`, then those of the links; and how many links those are.
    fn places(&self, order: &[usize], text_room: f64) -> (Vec<Place>, usize) {
        let rank = |node: usize| order.iter().position(|&ranked| ranked == node);
        let downwards = |(a, b, label): &(usize, usize, String)| {
            let (a, b) = (rank(*a)?, rank(*b)?);
            (a != b).then(|| (a.min(b), a.max(b), label.clone()))
        };
        let mut links: Vec<_> = self.links.iter().filter_map(downwards).take(MAX_LINKS).collect();
        links.sort();
        let (high, low) = (self.nodes[order[0]].1, self.nodes[order[order.len() - 1]].1);
        let node_place = |&node: &usize| {
            let (name, value, note) = &self.nodes[node];
            let shade = if high > low { (value - low) / (high - low) } else { 0.0 };
            let mut lines = vec![(NAME.shorten(name, 1.3 * text_room), NAME)];
            lines.push((self.unit.show(*value), Font::LABEL));
            lines.extend(note_lines(note, 1.3 * text_room));
            Place { lines, shade: Some(shade), ..Place::default() }
        };
        let mut places: Vec<Place> = order.iter().map(node_place).collect();
        for &(upper, lower, _) in &links {
            places[lower].layer = places[lower].layer.max(places[upper].layer + 2);
        }
        // Each node sinks as far as its links allow, which keeps them short.
        for node in (0..order.len()).rev() {
            let lower = links.iter().filter(|link| link.0 == node).map(|l| places[l.1].layer);
            places[node].layer = lower.min().map_or(places[node].layer, |layer| layer - 2);
        }
        for (upper, lower, label) in &links {
            let mut chain = vec![*upper];
            for layer in places[*upper].layer + 1..places[*lower].layer {
                let lines = note_lines(if chain.len() == 1 { label } else { "" }, text_room);
                chain.push(places.len());
                places.push(Place { lines, layer, ..Place::default() });
            }
            chain.push(*lower);
            for pair in chain.windows(2) {
                places[pair[0]].below.push(pair[1]);
                places[pair[1]].above.push(pair[0]);
            }
        }
        (places, links.len())
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) -> Option<()> {
        let order = self.ranked();
        order.first()?;
        let mut text_room = (0.27 * canvas.width).min(170.0);
        // Long names are cut shorter until the drawing fits.
        let (places, layers, links, left, right) = loop {
            let (mut places, links) = self.places(&order, text_room);
            let mut layers = vec![Vec::new(); places.iter().map(|place| place.layer).max()? + 1];
            places.iter().enumerate().for_each(|(index, place)| layers[place.layer].push(index));
            arrange(&mut places, &mut layers, (0.04 * canvas.width).min(0.2 * text_room));
            let left = places.iter().map(|p| p.x - p.size().0 / 2.0).fold(f64::INFINITY, f64::min);
            let right = places.iter().map(|p| p.x + p.size().0 / 2.0).fold(left, f64::max);
            text_room *= 0.8;
            if right - left <= canvas.room() || text_room < LEAST_TEXT_ROOM {
                break (places, layers, links, left, right);
            }
        };
        canvas.width = canvas.width.max(right - left + 2.0 * MARGIN);
        let shift = canvas.width / 2.0 - left.midpoint(right);
        // Each place's slot is as high as its layer.
        let mut slots = vec![Rect::around((0.0, 0.0), 0.0, 0.0); places.len()];
        for layer in &layers {
            let height = layer.iter().map(|&index| places[index].size().1).fold(0.0, f64::max);
            for &index in layer {
                let centre = (places[index].x + shift, canvas.height + height / 2.0);
                slots[index] = Rect::around(centre, places[index].size().0, height);
            }
            canvas.height += height + DROP;
        }
        canvas.height -= DROP - 2.0;
        canvas.data(&mut |canvas| draw_places(canvas, &places, &slots));
        let (nodes, links) = (self.nodes.len() - order.len(), self.links.len() - links);
        if nodes + links > 0 {
            let note =
                format!("Not drawn: {} of the nodes and {}.", count(nodes), counted(links, "link"));
            canvas.paragraph(&note, Font::NOTE);
        }
        Some(())
    }
}

fn note_lines(text: &str, room: f64) -> Vec<(String, Font)> {
    let lines = text.lines().take(3).flat_map(|line| Font::NOTE.wrap(line, room, 2));
    lines.map(|line| (line, Font::NOTE)).collect()
}

/// Sweeps down and up, moving each place towards its neighbours and then pushing overlaps apart.
fn arrange(places: &mut [Place], layers: &mut [Vec<usize>], gap: f64) {
    for sweep in 0..=SWEEPS {
        let is_downward = sweep % 2 == 0;
        for step in 0..layers.len() {
            let layer = if is_downward { step } else { layers.len() - 1 - step };
            for &index in &layers[layer] {
                let guides = if is_downward { &places[index].above } else { &places[index].below };
                if !guides.is_empty() {
                    let sum: f64 = guides.iter().map(|&guide| places[guide].x).sum();
                    places[index].x = sum / guides.len() as f64;
                }
            }
            layers[layer].sort_by(|&a, &b| places[a].x.total_cmp(&places[b].x));
            spread(places, &layers[layer], gap);
        }
    }
}

/// The nearest positions at which a layer's places keep their order and `gap` (isotonic regression).
fn spread(places: &mut [Place], layer: &[usize], gap: f64) {
    let mut offsets = Vec::new();
    let mut edge = 0.0;
    // Runs of places that touch: the sum of the shifts they want, and their number.
    let mut runs: Vec<(f64, usize)> = Vec::new();
    for &index in layer {
        let width = places[index].size().0;
        offsets.push(edge + width / 2.0);
        let mut run = (places[index].x - edge - width / 2.0, 1);
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 as f64 > run.0 / run.1 as f64) {
            run = (run.0 + last.0, run.1 + last.1);
        }
        runs.push(run);
        edge += width + gap;
    }
    let shifts = runs.iter().flat_map(|&(sum, size)| std::iter::repeat_n(sum / size as f64, size));
    for ((&index, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
        places[index].x = offset + shift;
    }
}

fn draw_places(canvas: &mut Canvas, places: &[Place], slots: &[Rect]) {
    let wire = format!("stroke=\"{RULE}\" stroke-width=\"1.5\"");
    for (place, slot) in places.iter().zip(slots) {
        for lower in place.below.iter().map(|&lower| slots[lower]) {
            let ((x, y), (to_x, to_y)) = (slot.centre(), lower.centre());
            let (foot, top, bend) = (slot.bottom, lower.top, slot.bottom.midpoint(lower.top));
            let curve = format!("C{x:.1} {bend:.1} {to_x:.1} {bend:.1} {to_x:.1} {top:.1}");
            canvas.path(&format!("M{x:.1} {y:.1}V{foot:.1}{curve}V{to_y:.1}"), &wire);
        }
    }
    for (place, slot) in places.iter().zip(slots).filter(|(place, _)| !place.lines.is_empty()) {
        let ((x, y), (width, height)) = (slot.centre(), place.size());
        let outline = Rect::around((x, y), width, height);
        let fill = place.shade.map_or(PAPER.to_owned(), palette::ramp);
        let edge = if place.shade.is_some() { RULE } else { "none" };
        canvas.path(&outline.path(), &format!("fill=\"{fill}\" stroke=\"{edge}\""));
        for (index, (text, font)) in place.lines.iter().enumerate() {
            let down = y + (index as f64 - (place.lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT;
            let colour = place.shade.map_or(font.colour, palette::ink_on_ramp);
            canvas.text((x, down), text, Font { colour, ..*font }, Anchor::Middle);
        }
    }
}
