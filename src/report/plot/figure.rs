//! The kinds of figure, as data. A point that its axis cannot show is left out of the drawing.

use crate::report::Unit;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    Linear,
    Log,
    Weibull,
}

/// A label without its unit, which the drawing adds. The range follows the data.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    pub(super) unit: Unit,
    pub(super) spacing: Spacing,
    pub(super) included: Vec<f64>,
}

impl Axis {
    pub fn linear(label: impl Into<String>, unit: Unit) -> Self {
        Self { label: label.into(), unit, spacing: Spacing::Linear, included: Vec::new() }
    }

    pub fn log(label: impl Into<String>, unit: Unit) -> Self {
        Self { spacing: Spacing::Log, ..Self::linear(label, unit) }
    }

    /// The fraction failed, F, spaced as ln(−ln(1 − F)).
    pub fn weibull(label: impl Into<String>) -> Self {
        Self { spacing: Spacing::Weibull, ..Self::linear(label, Unit::Percent) }
    }

    /// Widens the range to hold `value`, such as zero.
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Line,
    Dashes,
    Points,
    /// The area between `points` and `lower`.
    Band,
    /// Columns, each from one of `lower` to the opposite corner in `points`.
    Columns,
}

/// One entry of the legend; a series with an empty name has none. Long ones are thinned.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub(super) name: String,
    pub(super) mark: Mark,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) lower: Vec<(f64, f64)>,
    pub(super) colour: Option<usize>,
}

impl Series {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (name, points) = (name.into(), points.into_iter().collect());
        Self { name, mark: Mark::Line, points, lower: Vec::new(), colour: None }
    }

    pub fn dashed(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { mark: Mark::Dashes, ..Self::line(name, points) }
    }

    pub fn points(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { mark: Mark::Points, ..Self::line(name, points) }
    }

    /// Each item is x, the low y and the high y.
    pub fn band(name: impl Into<String>, spans: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let (lower, upper): (_, Vec<_>) =
            spans.into_iter().map(|(x, low, high)| ((x, low), (x, high))).unzip();
        Self { mark: Mark::Band, lower, ..Self::line(name, upper) }
    }

    /// Counts `samples` into equal bins. The y axis is a [`Unit::Count`].
    pub fn histogram(name: impl Into<String>, samples: &[f64]) -> Self {
        let finite = || samples.iter().copied().filter(|sample| sample.is_finite());
        let low = finite().fold(f64::INFINITY, f64::min);
        let high = finite().fold(low, f64::max);
        // Rice's rule.
        let bins = ((2.0 * (samples.len() as f64).cbrt()) as usize).clamp(1, 50);
        let width = (high - low).max(1e-6 * low.abs()).max(f64::MIN_POSITIVE) / bins as f64;
        let mut counts = vec![0.0; bins];
        finite()
            .for_each(|sample| counts[(((sample - low) / width) as usize).min(bins - 1)] += 1.0);
        let edge = |bin: usize| low + width * bin as f64;
        let tops = counts.into_iter().enumerate().map(|(bin, count)| (edge(bin + 1), count));
        let lower = (0..bins).map(|bin| (edge(bin), 0.0)).collect();
        Self { mark: Mark::Columns, lower, ..Self::line(name, tops) }
    }

    /// Picks the colour by number, so that data and their fit can share one.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }
}

/// A labelled point, or with one coordinate a reference line.
#[derive(Debug, Clone)]
pub(super) struct Annotation {
    pub label: String,
    pub x: Option<f64>,
    pub y: Option<f64>,
}

/// Series on two axes.
#[derive(Debug, Clone)]
pub(crate) struct Chart {
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    pub(super) annotations: Vec<Annotation>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, series: Vec::new(), annotations: Vec::new() }
    }

    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    pub fn marker(self, label: impl Into<String>, x: f64, y: f64) -> Self {
        self.annotated(label.into(), Some(x), Some(y))
    }

    pub fn vertical_line(self, label: impl Into<String>, x: f64) -> Self {
        self.annotated(label.into(), Some(x), None)
    }

    pub fn horizontal_line(self, label: impl Into<String>, y: f64) -> Self {
        self.annotated(label.into(), None, Some(y))
    }

    fn annotated(mut self, label: String, x: Option<f64>, y: Option<f64>) -> Self {
        self.annotations.push(Annotation { label, x, y });
        self
    }
}

/// Horizontal bars, drawn largest first.
#[derive(Debug, Clone)]
pub(crate) struct Bars {
    pub axis: Axis,
    pub bars: Vec<(String, f64)>,
}

/// How far each input moves a result from `base`, drawn widest first.
#[derive(Debug, Clone)]
pub(crate) struct Tornado {
    pub axis: Axis,
    pub base: f64,
    /// The legend for the two results of each bar, such as "input lowered" and "input raised".
    pub sides: [String; 2],
    pub bars: Vec<(String, [f64; 2])>,
}

/// Coloured cells on a rectilinear grid.
#[derive(Debug, Clone)]
pub(crate) struct HeatMap {
    pub x: Axis,
    pub y: Axis,
    pub colour: Axis,
    /// The cells' edges; or, with one for each column, their centres.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// Row by row from the first of `ys`, x running fastest. A cell that is NaN stays blank.
    pub values: Vec<f64>,
    /// Whether both axes are lengths, to be drawn to one scale.
    pub to_scale: bool,
    /// Lines drawn over the cells, such as the borders of regions.
    pub outlines: Vec<Vec<(f64, f64)>>,
}

/// Nodes coloured by a value, in rows from the highest value down, and the links between them.
#[derive(Debug, Clone)]
pub(crate) struct Network {
    pub unit: Unit,
    /// Each node's name, its value, and a note such as "4.2 W in", which may be empty.
    pub nodes: Vec<(String, f64, String)>,
    /// Two indices into `nodes`, and a label.
    pub links: Vec<(usize, usize, String)>,
}

pub(crate) enum Figure {
    Chart(Chart),
    Bars(Bars),
    Tornado(Tornado),
    HeatMap(HeatMap),
    Network(Network),
}

macro_rules! figure_from {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Figure {
            fn from(figure: $kind) -> Self {
                Self::$kind(figure)
            }
        }
    )*};
}

figure_from!(Chart, Bars, Tornado, HeatMap, Network);
