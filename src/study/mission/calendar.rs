//! The year, the sun, and the windows of time that a schedule names.

use std::f64::consts::TAU;

use super::layer::{Change, Layer};
use super::schema::{MONTHS, WEEKDAYS};
use crate::error::Result;
use crate::input::document::Value;
use crate::study::keys::needed;
use crate::units::{self, DAY, Dimension, HOUR};

const NOON: f64 = 0.5 * DAY;
/// The sun's centre is this many degrees up when its rim touches the horizon, with refraction.
const SUNSET_ELEVATION: f64 = -0.833;
/// A night or day of fewer seconds than this is the rounding of a polar one.
const SHORTEST_SPAN: f64 = 60.0;
/// The warmest hour of a synthetic day, and the warmest day of a northern year, from 0.
const WARMEST_HOUR: usize = 15;
const WARMEST_DAY: usize = 200;

/// Where a lamp stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Site {
    /// Degrees north.
    pub latitude: f64,
    /// The seconds by which the clock is ahead of the mean sun.
    pub clock_lead: f64,
}

impl Site {
    /// From degrees north and east, and the hours by which the clock is ahead of UTC; `None` if
    /// they are not on earth.
    pub fn at(latitude: f64, longitude: f64, zone: f64) -> Option<Self> {
        let clock_lead = ((zone - longitude / 15.0 + 12.0).rem_euclid(24.0) - 12.0) * HOUR;
        let is_on_earth = latitude.abs() <= 90.0 && longitude.abs() <= 180.0 && zone.abs() <= 14.0;
        is_on_earth.then_some(Self { latitude, clock_lead })
    }

    /// Sunrise and sunset in seconds from the day's midnight, to a few minutes, by Spencer's
    /// series (1971) for the declination and the equation of time. In a polar night they meet.
    fn daylight(&self, day: usize, days: usize) -> [f64; 2] {
        let angle = TAU * day as f64 / days as f64;
        let series = |terms: &[(f64, f64)]| {
            let wave = |(order, (even, odd)): (usize, &(f64, f64))| {
                let (sine, cosine) = (order as f64 * angle).sin_cos();
                even * cosine + odd * sine
            };
            terms.iter().enumerate().map(wave).sum::<f64>()
        };
        let declination = series(&[
            (0.006_918, 0.0),
            (-0.399_912, 0.070_257),
            (-0.006_758, 0.000_907),
            (-0.002_697, 0.001_48),
        ]);
        let sun_lead =
            series(&[(0.000_075, 0.0), (0.001_868, -0.032_077), (-0.014_615, -0.040_849)]);
        let latitude = self.latitude.to_radians();
        let cosine = (SUNSET_ELEVATION.to_radians().sin() - latitude.sin() * declination.sin())
            / (latitude.cos() * declination.cos());
        let half = cosine.clamp(-1.0, 1.0).acos() / TAU * DAY;
        let noon = NOON + self.clock_lead - sun_lead / TAU * DAY;
        [noon - half, noon + half]
    }
}

/// A time of day, in seconds from midnight, from dawn or from dusk.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Time {
    Clock(f64),
    Dawn(f64),
    Dusk(f64),
}

impl Time {
    fn read(value: &Value) -> Result<Self> {
        let text = value.text().trim().to_lowercase();
        let shift = |names: [&str; 2]| {
            let rest = names.iter().find_map(|name| text.strip_prefix(name))?.trim();
            let Some(size) = rest.strip_prefix(['+', '-']) else {
                return rest.is_empty().then_some(0.0);
            };
            let size = units::parse(size.trim(), Dimension::TIME).ok()?;
            (size.abs() <= NOON).then_some(if rest.starts_with('-') { -size } else { size })
        };
        (clock_time(&text).map(Self::Clock))
            .or_else(|| shift(["dawn", "sunrise"]).map(Self::Dawn))
            .or_else(|| shift(["dusk", "sunset"]).map(Self::Dusk))
            .ok_or_else(|| {
                value.error(format!("`{}` is not a time of day", value.text())).help(
                    "write \"06:30\" or \"23:00\", or \"dusk\", \"dawn\" or \"dusk + 20 min\"",
                )
            })
    }

    /// Whether a window from this time ends on the next day. A window between the sun and the
    /// clock keeps its day all year, and is empty where its ends have crossed.
    fn ends_next_day(self, end: Self) -> bool {
        match (self, end) {
            (Self::Clock(from), Self::Clock(to))
            | (Self::Dawn(from), Self::Dawn(to))
            | (Self::Dusk(from), Self::Dusk(to)) => to <= from,
            (Self::Dusk(_), Self::Dawn(_)) => true,
            (Self::Dusk(_), Self::Clock(to)) => to < NOON,
            (Self::Clock(from), Self::Dawn(_)) => from >= NOON,
            (Self::Dawn(_), Self::Clock(to)) => to < 3.0 * HOUR,
            (_, Self::Dusk(_)) => false,
        }
    }
}

/// The seconds since midnight of `18:30`, `18:30:15` or `6:30 pm`.
pub(super) fn clock_time(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let half = [("am", 0), ("pm", 12)].into_iter().find(|(mark, _)| text.ends_with(mark));
    let fields = text[..text.len() - if half.is_some() { 2 } else { 0 }].trim().split(':');
    let fields: Vec<u32> = fields.map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match fields[..] {
        [hours, minutes] => (hours, minutes, 0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let hours = half.map_or(Some(hours), |(_, base)| (hours <= 12).then_some(hours % 12 + base))?;
    let time = f64::from(hours) * HOUR + f64::from(minutes) * 60.0 + f64::from(seconds);
    (minutes < 60 && seconds < 60 && time <= DAY).then_some(time)
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Calendar {
    /// In the year: 365 or 366.
    pub days: usize,
    pub site: Option<Site>,
}

impl Calendar {
    /// The day, from 0, on which a month, from 0, begins.
    pub fn first_of(&self, month: usize) -> usize {
        const STARTS: [usize; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
        STARTS[month] + if month >= 2 { self.days - 365 } else { 0 }
    }

    /// `inside` during any of the windows, and `outside` at all other times.
    pub fn layer(&self, windows: &[Value], inside: Change, outside: Change) -> Result<Layer> {
        let mut days = 1;
        for window in windows {
            let is_yearly = window.get("months").is_some() || follows_sun(window)?;
            let weekly = if window.get("days").is_some() { WEEKDAYS.len() } else { 1 };
            days = days.max(if is_yearly { self.days } else { weekly });
        }
        let (period, mut spans) = (days as f64 * DAY, Vec::new());
        for window in windows {
            for (start, end) in self.spans(window, days)? {
                let (start, length) = (start.rem_euclid(period), end - start);
                spans.push((start, (start + length).min(period)));
                spans.push((0.0, (start + length - period).min(period)));
            }
        }
        spans.retain(|(start, end)| end > start);
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut changes, mut reached) = (vec![(0.0, outside)], 0.0);
        for (start, end) in spans {
            if start <= reached {
                changes.pop();
            }
            if start > reached || changes.is_empty() {
                changes.push((start, inside));
            }
            reached = f64::max(reached, end);
            changes.push((reached, outside));
        }
        Ok(Layer { period, changes })
    }

    /// Each start and end of a window in the first `days`. It belongs to the day of its start.
    fn spans(&self, window: &Value, days: usize) -> Result<Vec<(f64, f64)>> {
        let [from, to] = ends(window)?;
        let at = |time: Time, day: usize| -> Result<f64> {
            let (side, shift) = match time {
                Time::Clock(time) => return Ok(day as f64 * DAY + time),
                Time::Dawn(shift) => (0, shift),
                Time::Dusk(shift) => (1, shift),
            };
            let site = self.site.ok_or_else(|| {
                (window.error("dusk and dawn depend on where the lamp stands"))
                    .help("give the mission a `latitude`, such as 48.1, or a `weather` file that states its site")
            })?;
            Ok(day as f64 * DAY + site.daylight(day % self.days, self.days)[side] + shift)
        };
        let lists = |key: &str, name: &str| {
            window.get(key).is_none_or(|list| list.items().iter().any(|item| item.text() == name))
        };
        let shortest = if follows_sun(window)? { SHORTEST_SPAN } else { 0.0 };
        let mut spans = Vec::new();
        for day in 0..days {
            let month = (0..MONTHS.len()).rfind(|&month| self.first_of(month) <= day).unwrap_or(0);
            if lists("months", MONTHS[month]) && lists("days", WEEKDAYS[day % WEEKDAYS.len()]) {
                spans.push((at(from, day)?, at(to, day + usize::from(from.ends_next_day(to)))?));
            }
        }
        spans.retain(|(start, end)| end - start > shortest);
        Ok(spans)
    }

    /// A cosine over the day, in hours, with `swing` kelvin from trough to crest.
    pub fn daily_swing(swing: f64) -> Layer {
        wave(swing, 24, HOUR, WARMEST_HOUR)
    }

    /// Likewise over the year, in days.
    pub fn seasonal_swing(&self, swing: f64) -> Layer {
        let is_southern = self.site.is_some_and(|site| site.latitude < 0.0);
        wave(swing, self.days, DAY, WARMEST_DAY - if is_southern { self.days / 2 } else { 0 })
    }
}

fn wave(swing: f64, steps: usize, length: f64, crest: usize) -> Layer {
    let piece = |step: usize| {
        let warming = 0.5 * swing * (TAU * (step as f64 - crest as f64) / steps as f64).cos();
        (length, Change { warming, ..Change::default() })
    };
    Layer::sequence(0.0, &(0..steps).map(piece).collect::<Vec<_>>())
}

/// A window without times is the whole day.
fn ends(window: &Value) -> Result<[Time; 2]> {
    if window.get("from").or(window.get("to")).is_none() {
        return Ok([Time::Clock(0.0); 2]);
    }
    Ok([Time::read(needed(window, "from", "to")?)?, Time::read(needed(window, "to", "from")?)?])
}

pub(super) fn follows_sun(window: &Value) -> Result<bool> {
    Ok(ends(window)?.iter().any(|time| !matches!(time, Time::Clock(_))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solstices_have_the_daylight_of_spherical_geometry() {
        // cos(half day) = (sin(−0.833°) − sin φ·sin δ) / (cos φ·cos δ), with δ = ±23.44°.
        let site = Site { latitude: 51.5, clock_lead: 0.0 };
        for (day, hours) in [(171, 16.64), (354, 7.83)] {
            let [dawn, dusk] = site.daylight(day, 365);
            assert!(((dusk - dawn) / HOUR - hours).abs() < 0.02, "{}", (dusk - dawn) / HOUR);
        }
        let [dawn, dusk] = site.daylight(306, 365);
        let early = (NOON - 0.5 * (dawn + dusk)) / 60.0;
        assert!((early - 16.4).abs() < 0.3, "the sun is 16.4 minutes early on 3 November: {early}");
    }
}
