//! From values to pixels, and the ticks along the way.

use super::canvas::Font;
use super::figure::{Axis, Spacing};
use crate::report::Unit;
use crate::units::display::Shown;
use crate::units::number::{fixed, significant};

/// Beyond this, differences and products could overflow.
const LARGEST: f64 = 1e150;
/// A range is at least this share of its values, so that rounding noise is drawn flat.
const NARROWEST: f64 = 1e-4;
const WEIBULL_PERCENTS: [f64; 16] =
    [10.0, 50.0, 1.0, 90.0, 0.1, 99.0, 0.01, 0.001, 1e-4, 99.9, 5.0, 20.0, 2.0, 70.0, 0.5, 0.2];

/// How ticks are laid along an axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Across,
    Up,
}

/// How the range relates to the data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Ends {
    Exact,
    /// Out to the next tick.
    Round,
}

/// An axis fitted to its data. A coordinate is a value after its unit and spacing are applied.
pub(super) struct Scale {
    pub title: String,
    /// Coordinates and their labels.
    pub ticks: Vec<(f64, String)>,
    pub minor_ticks: Vec<f64>,
    /// Values to put the ticks at, in place of round ones.
    pub tick_values: Vec<f64>,
    pub low: f64,
    pub high: f64,
    /// The pixels of `low` and `high`.
    pub pixels: (f64, f64),
    spacing: Spacing,
    is_count: bool,
    pub shown: Shown,
}

impl Scale {
    /// `None` when the axis can show none of `values`.
    pub fn over(axis: &Axis, values: &[f64]) -> Option<Self> {
        let all = || values.iter().chain(&axis.included).copied().filter(|v| v.abs() < LARGEST);
        let largest = all().fold(0.0, |most, value| value.abs().max(most));
        let shown = axis.unit.shown_near(if axis.spacing == Spacing::Log { 1.0 } else { largest });
        let title = match shown.symbol.as_str() {
            "" => axis.label.clone(),
            symbol => format!("{} ({symbol})", axis.label),
        };
        let mut scale = Self {
            title,
            ticks: Vec::new(),
            minor_ticks: Vec::new(),
            tick_values: Vec::new(),
            low: 0.0,
            high: 0.0,
            pixels: (0.0, 1.0),
            spacing: axis.spacing,
            is_count: axis.unit == Unit::Count,
            shown,
        };
        let coordinates = || all().map(|value| scale.coordinate(value)).filter(|c| c.is_finite());
        let (low, high) = (coordinates().reduce(f64::min)?, coordinates().reduce(f64::max)?);
        let size = if axis.spacing == Spacing::Linear { low.abs().max(high.abs()) } else { 10.0 };
        let widening = match size {
            _ if size < 1.0 / LARGEST => 1.0,
            _ if high - low < NARROWEST * size => 0.02 * size,
            _ => 0.0,
        };
        let widening = if scale.is_count && high - low < 2.0 { 1.0 } else { widening };
        (scale.low, scale.high) = (if low == 0.0 { 0.0 } else { low - widening }, high + widening);
        Some(scale)
    }

    /// Not finite for a value that the axis cannot show.
    pub fn coordinate(&self, value: f64) -> f64 {
        match self.spacing {
            _ if value.abs() >= LARGEST => f64::NAN,
            Spacing::Linear => self.shown.convert(value),
            Spacing::Log => self.shown.convert(value).log10(),
            Spacing::Weibull => (-(-value).ln_1p()).ln(),
        }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, coordinate: f64) -> f64 {
        (coordinate - self.low) / (self.high - self.low)
    }

    pub fn pixel_at(&self, coordinate: f64) -> f64 {
        self.pixels.0 + self.share(coordinate) * (self.pixels.1 - self.pixels.0)
    }

    pub fn pixel(&self, value: f64) -> f64 {
        self.pixel_at(self.coordinate(value))
    }

    /// Chooses as many ticks as have room for their labels along `length` pixels.
    pub fn choose_ticks(&mut self, length: f64, direction: Direction, ends: Ends) {
        if ends == Ends::Round && self.spacing != Spacing::Linear {
            let margin = 0.04 * (self.high - self.low);
            (self.low, self.high) = (self.low - margin, self.high + margin);
        }
        let pitch = if direction == Direction::Up { 38.0 } else { 64.0 };
        let most = (length / pitch).max(2.0);
        let (low, high) = (self.low, self.high);
        let tick =
            |&value: &f64| (self.coordinate(value), significant(self.shown.convert(value), 4));
        let mut candidates = match self.spacing {
            _ if !self.tick_values.is_empty() => self.tick_values.iter().map(tick).collect(),
            Spacing::Weibull => weibull_ticks(low, high),
            Spacing::Log if high - low > 0.9 => self.decade_ticks(most),
            Spacing::Log => {
                let (low, high) = (10f64.powf(low), 10f64.powf(high));
                let ticks = round_ticks(low, high, round_step((high - low) / most));
                ticks.into_iter().map(|(value, label)| (value.log10(), label)).collect()
            }
            Spacing::Linear => {
                let widest =
                    |step| Font::NOTE.widest(round_ticks(low, high, step).iter().map(|t| &t.1));
                let mut step = round_step((high - low) / most);
                if direction == Direction::Across {
                    step = step.max(round_step((high - low) * (widest(step) + 14.0) / length));
                }
                step = if self.is_count { step.max(1.0) } else { step };
                if ends == Ends::Round {
                    self.round_ends(step);
                }
                round_ticks(self.low, self.high, step)
            }
        };
        candidates.retain(|tick| (-1e-6..1.0 + 1e-6).contains(&self.share(tick.0)));
        let extent = |label: &str| match direction {
            Direction::Across => Font::NOTE.width(label) + 8.0,
            Direction::Up => 20.0,
        };
        for (at, label) in candidates {
            let is_clear = |(other, other_label): &(f64, String)| {
                let apart = (self.share(at) - self.share(*other)).abs() * length;
                apart >= extent(&label).midpoint(extent(other_label))
            };
            if self.ticks.iter().all(is_clear) {
                self.ticks.push((at, label));
            }
        }
    }

    /// An end goes out to a tick, unless that leaves most of a step empty.
    fn round_ends(&mut self, step: f64) {
        let outwards = |end: f64| {
            let steps = end / step;
            let tick = (steps - 1e-6).ceil();
            step * if tick - steps < 0.7 { tick } else { steps + 0.2 }
        };
        (self.low, self.high) = (-outwards(-self.low), outwards(self.high));
    }

    /// The powers of ten come first, so that they win when labels crowd.
    fn decade_ticks(&mut self, most: f64) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        if span < 1.2 * most {
            let within = |decade| (2..10).map(move |m| f64::from(decade) + f64::from(m).log10());
            let minor = decades.clone().flat_map(within);
            self.minor_ticks = minor.filter(|at| (self.low..self.high).contains(at)).collect();
        }
        let stride = (span / (1.3 * most)).ceil() as i32;
        let multiples: &[u8] = if 3.0 * span <= most.max(6.0) { &[1, 2, 5] } else { &[1] };
        let is_plain = self.low > -4.0 && self.high < 7.0;
        let mut ticks = Vec::new();
        for &multiple in multiples {
            for decade in decades.clone().filter(|decade| decade % stride == 0) {
                let value = f64::from(multiple) * 10f64.powi(decade);
                let label = if is_plain { significant(value, 1) } else { format!("{value:.0e}") };
                ticks.push((value.log10(), label));
            }
        }
        ticks
    }
}

/// The first of 1, 2, 5, 10, 20... that is at least `least`.
fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least * 0.999).unwrap_or(10.0)
}

fn round_ticks(low: f64, high: f64, step: f64) -> Vec<(f64, String)> {
    let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
    let is_plain = (1e-3..1e9).contains(&low.abs().max(high.abs()));
    let tick = |index: i64| {
        let value = index as f64 * step;
        (value, if is_plain { fixed(value, decimals) } else { significant(value, 6) })
    };
    ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64).map(tick).collect()
}

/// The customary percentages, most wanted first; or round ones, in a range that has few of those.
fn weibull_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let at = |percent: f64| (-(-percent / 100.0).ln_1p()).ln();
    let percent = |coordinate: f64| -100.0 * (-coordinate.exp()).exp_m1();
    let tiny = (5..300).map(|power| 10f64.powi(-power));
    let customary =
        WEIBULL_PERCENTS.into_iter().chain(tiny).filter(|&p| (low..high).contains(&at(p)));
    let ticks: Vec<_> = customary.map(|p| (at(p), significant(p, 3))).collect();
    let (low, high) = (percent(low), percent(high));
    if ticks.len() >= 3 || high - low < NARROWEST * high {
        return ticks;
    }
    let ticks = round_ticks(low, high, round_step((high - low) / 6.0));
    ticks.into_iter().map(|(percent, label)| (at(percent), label)).collect()
}
