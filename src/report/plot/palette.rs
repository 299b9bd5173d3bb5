//! Colours that stay apart under the common kinds of colour blindness.

pub(super) const INK: &str = "#1c2630";
pub(super) const MUTED: &str = "#566370";
pub(super) const RULE: &str = "#8d98a3";
pub(super) const GRID: &str = "#e2e6ea";
pub(super) const FAINT_GRID: &str = "#f1f3f5";
pub(super) const PAPER: &str = "#fff";

/// Okabe and Ito's palette, without its yellow, which is lost on white.
const SERIES: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];

/// From dark violet to pale yellow, with lightness rising all the way, so that it prints in grey.
const RAMP: [[f64; 3]; 6] = [
    [32.0, 24.0, 84.0],
    [98.0, 30.0, 122.0],
    [170.0, 48.0, 104.0],
    [226.0, 90.0, 58.0],
    [250.0, 164.0, 36.0],
    [252.0, 238.0, 150.0],
];

pub(super) fn series(index: usize) -> &'static str {
    SERIES[index % SERIES.len()]
}

/// Tells lines apart once the colours come round again.
pub(super) fn dashes(index: usize) -> &'static str {
    ["", "1 4", "9 4 1 4"][index / SERIES.len() % 3]
}

/// The colour at `position`, from 0 to 1.
pub(super) fn ramp(position: f64) -> String {
    let position = position.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let below = (position as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (RAMP[below][channel], RAMP[below + 1][channel]);
        (from + (to - from) * (position - below as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The colour of text on [`ramp`]'s colour.
pub(super) fn ink_on_ramp(position: f64) -> &'static str {
    if position < 0.58 { PAPER } else { "#000" }
}
