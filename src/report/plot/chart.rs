//! Draws lines, points, bands and columns, with their markers and reference lines.

use std::collections::HashSet;

use super::canvas::{Canvas, Font, LINE_HEIGHT, Point, Rect, polyline};
use super::figure::{Annotation, Chart, Mark, Series};
use super::frame::{Frame, KEY_WIDTH, legend, usual_height};
use super::labels::{LEADER_FROM, Sheet};
use super::palette::{self, INK, MUTED, PAPER};
use super::scale::{Ends, Scale};

/// With more points than this, each is a small dot.
const CROWD: usize = 150;

/// Lines this close, as a share of the plot's height, hide one another.
const COINCIDENT: f64 = 0.006;
/// For the second and third of lines that coincide, so that those beneath show through.
const GAPS: [&str; 2] = ["7 8", "2 6"];
/// With more series than this, hidden lines are not looked for.
const MOST_COMPARED: usize = 12;

fn is_drawable(point: &Point) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

/// Of the points that fall in one column of pixels, keeps the first, last, highest and lowest,
/// which draws the same picture.
pub(super) fn thin(pixels: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in pixels.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let all = 0..column.len();
        let mut indices = vec![0, column.len() - 1];
        indices.extend(all.clone().min_by(by_height).into_iter().chain(all.max_by(by_height)));
        indices.sort_unstable();
        indices.dedup();
        kept.extend(indices.into_iter().map(|index| column[index]));
    }
    kept
}

/// A circle, square, triangle or diamond, so that points differ in more than colour.
fn symbol((x, y): Point, index: usize) -> String {
    let outline = [
        "m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0",
        "m-3-3h6v6h-6z",
        "m0-4.2l4 7h-8z",
        "m0-4.2l4.2 4.2l-4.2 4.2l-4.2-4.2z",
    ];
    format!("M{x:.1} {y:.1}{}", outline[index % outline.len()])
}

impl Series {
    /// The height of a line at `x`, if it runs from left to right through there.
    fn height_at(&self, x: f64) -> Option<f64> {
        let after = self.points.partition_point(|point| point.0 < x).max(1);
        let (from, to) = (self.points.get(after - 1)?, self.points.get(after)?);
        (from.0..=to.0)
            .contains(&x)
            .then(|| from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0))
    }

    /// Whether this line would cover nearly all of a solid one of another name.
    fn hides(&self, other: &Self, y: &Scale) -> bool {
        let share = |value: f64| y.share(y.coordinate(value));
        let is_covered = |&&(x, own): &&(f64, f64)| {
            self.height_at(x).is_some_and(|over| (share(over) - share(own)).abs() < COINCIDENT)
        };
        [self, other].iter().all(|series| series.mark == Mark::Line && !series.name.is_empty())
            && 10 * other.points.iter().filter(is_covered).count() >= 9 * other.points.len().max(1)
    }

    /// `hidden` counts the lines that lie under this one.
    fn style(&self, index: usize, hidden: usize) -> String {
        let colour = palette::series(index);
        let stroke = format!("stroke=\"{colour}\" stroke-linecap=\"round\"");
        let width = if self.points.len() > 1000 { 1.4 } else { 2.0 };
        let dashes = match (self.mark, hidden) {
            (Mark::Dashes, _) => "6 5",
            (_, 0) => palette::dashes(index),
            _ => GAPS[hidden.min(GAPS.len()) - 1],
        };
        match self.mark {
            Mark::Line if dashes.is_empty() => format!("{stroke} stroke-width=\"{width}\""),
            Mark::Line | Mark::Dashes => {
                format!("{stroke} stroke-width=\"1.8\" stroke-dasharray=\"{dashes}\"")
            }
            Mark::Points if self.points.len() > CROWD => {
                format!("{stroke} stroke-width=\"3.4\" stroke-opacity=\".45\"")
            }
            Mark::Points => format!("{stroke} fill=\"{colour}\" fill-opacity=\".55\""),
            Mark::Band => format!("fill=\"{colour}\" fill-opacity=\".16\""),
            Mark::Columns => format!("fill=\"{colour}\" fill-opacity=\".75\" stroke=\"{PAPER}\""),
        }
    }

    fn point(&self, pixel: Point, index: usize) -> String {
        if self.points.len() > CROWD {
            format!("M{:.1} {:.1}h0", pixel.0, pixel.1)
        } else {
            symbol(pixel, index)
        }
    }

    fn key(&self, (x, y): Point, index: usize) -> String {
        let half = KEY_WIDTH / 2.0 - 1.0;
        match self.mark {
            Mark::Line | Mark::Dashes => polyline(&[(x - half, y), (x + half, y)]),
            Mark::Points => self.point((x, y), index),
            Mark::Band | Mark::Columns => Rect::around((x, y), 2.0 * half, 11.0).path(),
        }
    }

    fn path(&self, frame: &Frame, index: usize, sheet: &mut Sheet) -> String {
        let pixels: Vec<Point> = self.points.iter().map(|&point| frame.pixel(point)).collect();
        // On a logarithmic axis, a lower edge of zero lies on the axis.
        let lower = self.lower.iter().map(|&point| frame.pixel(point));
        let lower = lower.map(|(x, y)| (x, y.min(frame.area.bottom)));
        let spans = pixels.iter().copied().zip(lower);
        let spans = spans.filter(|(upper, lower)| is_drawable(upper) && is_drawable(lower));
        let mut data = String::new();
        match self.mark {
            Mark::Line | Mark::Dashes => {
                for stretch in pixels.split(|pixel| !is_drawable(pixel)).map(thin) {
                    sheet.ink_line(&stretch);
                    data += &match stretch[..] {
                        [alone] => symbol(alone, 0),
                        _ => polyline(&stretch),
                    };
                }
            }
            Mark::Points => {
                let mut seen = HashSet::new();
                for &(x, y) in pixels.iter().filter(|pixel| is_drawable(pixel)) {
                    if seen.insert(((x / 2.0) as i32, (y / 2.0) as i32)) {
                        sheet.ink_point((x, y));
                        data += &self.point((x, y), index);
                    }
                }
            }
            Mark::Band => {
                let (upper, lower): (Vec<_>, Vec<_>) = spans.unzip();
                let mut outline = thin(&upper);
                outline.extend(thin(&lower).into_iter().rev());
                data = polyline(&outline);
            }
            Mark::Columns => {
                for (top, foot) in spans {
                    sheet.ink_line(&[top, (top.0, foot.1)]);
                    data += &Rect::between(top, foot).path();
                }
            }
        }
        data
    }
}

impl Chart {
    fn scales(&self) -> Option<(Scale, Scale)> {
        let points = || self.series.iter().flat_map(|s| s.points.iter().chain(&s.lower)).copied();
        let (xs, ys): (Vec<_>, Vec<_>) = points().unzip();
        let (x, y) = (Scale::over(&self.x, &xs)?, Scale::over(&self.y, &ys)?);
        // A point that one axis cannot show must not stretch the other.
        let shown = points().filter(|p| is_drawable(&(x.coordinate(p.0), y.coordinate(p.1))));
        let (mut xs, mut ys): (Vec<_>, Vec<_>) = shown.unzip();
        xs.first()?;
        xs.extend(self.annotations.iter().filter_map(|annotation| annotation.x));
        ys.extend(self.annotations.iter().filter_map(|annotation| annotation.y));
        Some((Scale::over(&self.x, &xs)?, Scale::over(&self.y, &ys)?))
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) -> Option<()> {
        let scales = self.scales()?;
        let styled = self.series.iter().enumerate().map(|(position, series)| {
            let earlier = if self.series.len() > MOST_COMPARED { 0 } else { position };
            let under =
                self.series[..earlier].iter().filter(|other| series.hides(other, &scales.1));
            let index = series.colour.unwrap_or(position);
            (series, index, series.style(index, under.count()))
        });
        let mut series: Vec<_> = styled.collect();
        let named: Vec<_> = series.iter().filter(|(series, ..)| !series.name.is_empty()).collect();
        let names: Vec<&str> = named.iter().map(|(series, ..)| series.name.as_str()).collect();
        for (centre, (series, index, style)) in legend(canvas, &names).into_iter().zip(named) {
            canvas.path(&series.key(centre, *index), style);
        }
        let size = (canvas.width, usual_height(canvas));
        let frame = Frame::draw(canvas, scales, size, Ends::Round);
        let mut sheet = Sheet::new(frame.area);
        // Areas lie under points, and points under the lines fitted to them.
        series.sort_by_key(|(series, ..)| match series.mark {
            Mark::Band | Mark::Columns => 0,
            Mark::Points => 1,
            Mark::Line => 2,
            Mark::Dashes => 3,
        });
        canvas.data(&mut |canvas| {
            for (series, index, style) in &series {
                canvas.path(&series.path(&frame, *index, &mut sheet), style);
            }
        });
        self.annotate(canvas, &frame, &mut sheet);
        Some(())
    }

    /// A label that finds no room goes under the chart, with its position in words.
    fn annotate(&self, canvas: &mut Canvas, frame: &Frame, sheet: &mut Sheet) {
        let area = frame.area;
        let rule = format!("stroke=\"{MUTED}\" stroke-dasharray=\"4 3\"");
        let dot = format!("fill=\"{PAPER}\" stroke=\"{INK}\" stroke-width=\"1.8\"");
        // A marker is a line of no length.
        let ends = |annotation: &Annotation| {
            let x = annotation.x.map(|x| frame.x.pixel(x));
            let y = annotation.y.map(|y| frame.y.pixel(y));
            let from = (x.unwrap_or(area.left), y.unwrap_or(area.top));
            (from, (x.unwrap_or(area.right), y.unwrap_or(area.bottom)))
        };
        let mut placed: Vec<_> = self.annotations.iter().map(|a| (a, ends(a))).collect();
        placed.retain(|(_, (from, _))| is_drawable(from));
        // Markers choose first, having the fewest places to choose from.
        placed.sort_by_key(|(_, (from, to))| from != to);
        for &(_, (from, to)) in placed.iter().rev() {
            if from == to {
                canvas.path(&symbol(from, 0), &dot);
                sheet.add_marker(from);
            } else {
                canvas.path(&polyline(&[from, to]), &rule);
                sheet.ink_line(&[from, to]);
            }
        }
        let font = Font { has_halo: true, ..Font::LABEL };
        for (annotation, (from, to)) in placed.into_iter().filter(|p| !p.0.label.is_empty()) {
            let lines = font.wrap(&annotation.label, (0.5 * area.width()).min(260.0), 3);
            let size = (font.widest(&lines), lines.len() as f64 * LINE_HEIGHT);
            let room = if from == to {
                sheet.beside_marker(from, size)
            } else {
                sheet.along_line(from, to, size)
            };
            let Some(room) = room else {
                canvas.paragraph(&self.in_words(annotation), Font::NOTE);
                continue;
            };
            if from == to && room.distance_to(from) > LEADER_FROM {
                canvas.line(from, room.nearest_to(from), INK);
            }
            canvas.centred_lines(room.centre(), &lines, font);
        }
    }

    fn in_words(&self, annotation: &Annotation) -> String {
        let x = annotation.x.map(|x| self.x.unit.show(x));
        let position: Vec<_> =
            x.into_iter().chain(annotation.y.map(|y| self.y.unit.show(y))).collect();
        format!("At {}: {}", position.join(", "), annotation.label)
    }
}
