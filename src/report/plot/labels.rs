//! Finds room for the labels of markers and reference lines.

use std::collections::HashSet;

use super::canvas::{Point, Rect};

/// The side of the squares in which ink is noted, in pixels.
const SQUARE: f64 = 3.0;
/// How many places along a reference line are tried.
const STOPS: usize = 12;
const GAP: f64 = 4.0;
/// How far from its marker a label may stand, and in which directions, the preferred first.
const REACHES: [f64; 4] = [6.0, 20.0, 40.0, 64.0];
const DIRECTIONS: [Point; 6] =
    [(1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0), (0.0, -1.0), (0.0, 1.0)];
/// A label further than this from its marker gets a leader.
pub(super) const LEADER_FROM: f64 = 10.0;

/// What the data's area holds so far.
pub(super) struct Sheet {
    area: Rect,
    inked: HashSet<(i32, i32)>,
    taken: Vec<Rect>,
    markers: Vec<Point>,
}

fn square((x, y): Point) -> (i32, i32) {
    ((x / SQUARE) as i32, (y / SQUARE) as i32)
}

impl Sheet {
    pub fn new(area: Rect) -> Self {
        Self { area, inked: HashSet::new(), taken: Vec::new(), markers: Vec::new() }
    }

    pub fn ink_point(&mut self, point: Point) {
        self.inked.insert(square(point));
    }

    pub fn ink_line(&mut self, points: &[Point]) {
        for pair in points.windows(2) {
            let (from, across, down) = (pair[0], pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            let steps = (across.hypot(down) / SQUARE) as usize + 1;
            for share in (0..=steps).map(|step| step as f64 / steps as f64) {
                self.ink_point((from.0 + share * across, from.1 + share * down));
            }
        }
    }

    pub fn add_marker(&mut self, point: Point) {
        self.markers.push(point);
    }

    /// Room for a marker's label. Where it could be taken for another marker's, it stands off, to
    /// be joined to its own by a leader.
    pub fn beside_marker(&mut self, marker: Point, (width, height): (f64, f64)) -> Option<Rect> {
        let mut choices = Vec::new();
        for reach in REACHES {
            for (i, j) in DIRECTIONS {
                let (across, down) = (width / 2.0 + reach.min(12.0), height / 2.0 + reach - 2.0);
                let rect =
                    Rect::around((marker.0 + i * across, marker.1 + j * down), width, height);
                let leader = Rect::between(marker, rect.nearest_to(marker));
                let is_led = rect.distance_to(marker) > LEADER_FROM;
                let clearance = if is_led { 1.5 * LEADER_FROM } else { 2.0 * LEADER_FROM };
                let is_near =
                    |other: &Point| *other != marker && rect.distance_to(*other) < clearance;
                if !self.markers.iter().any(is_near) && self.is_free(&leader) {
                    choices.push((rect, reach as usize / 2));
                }
            }
        }
        let rect = self.choose(choices)?;
        self.taken.push(Rect::between(marker, rect.nearest_to(marker)));
        Some(rect)
    }

    /// Room for the label of a vertical or horizontal line, on either side of it.
    pub fn along_line(&mut self, from: Point, to: Point, size: (f64, f64)) -> Option<Rect> {
        let (across, down) = (size.0 / 2.0 + GAP, size.1 / 2.0 + GAP / 2.0);
        let mut choices = Vec::new();
        for share in (0..=STOPS).map(|stop| stop as f64 / STOPS as f64) {
            let x = from.0 + across + share * (to.0 - from.0 - 2.0 * across);
            let y = from.1 + down + share * (to.1 - from.1 - 2.0 * down);
            let sides = if from.0 == to.0 {
                [(from.0 + across, y), (from.0 - across, y)]
            } else {
                [(x, from.1 - down), (x, from.1 + down)]
            };
            choices.extend(sides.map(|centre| (Rect::around(centre, size.0, size.1), 0)));
        }
        choices.retain(|(rect, _)| self.markers.iter().all(|&m| rect.distance_to(m) > LEADER_FROM));
        self.choose(choices)
    }

    /// Takes the free choice with the least ink under it, after adding each one's handicap.
    fn choose(&mut self, mut choices: Vec<(Rect, usize)>) -> Option<Rect> {
        choices.retain(|(rect, _)| self.area.holds(rect) && self.is_free(rect));
        let (best, _) =
            choices.into_iter().min_by_key(|(rect, extra)| self.ink_under(rect) + extra)?;
        self.taken.push(best);
        Some(best)
    }

    fn is_free(&self, rect: &Rect) -> bool {
        !self.taken.iter().any(|taken| taken.overlaps(rect))
    }

    fn ink_under(&self, rect: &Rect) -> usize {
        let (first, last) = (square((rect.left, rect.top)), square((rect.right, rect.bottom)));
        let squares = (first.0..=last.0).flat_map(|i| (first.1..=last.1).map(move |j| (i, j)));
        squares.filter(|square| self.inked.contains(square)).count()
    }
}
