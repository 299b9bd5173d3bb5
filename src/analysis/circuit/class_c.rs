//! The harmonics of the supply current, against the limits for lamps.

use serde::Serialize;

use crate::circuit::quality::ClassC;

/// The supply current against class C of IEC 61000-3-2.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ClassCResult {
    /// Whether it meets the limits; from 5 to 25 W, any one of the three sets.
    pub passed: bool,
    /// The set that it comes nearest to meeting, or meets best: `below_5_w`, `per_watt`,
    /// `waveform`, `distortion` or `above_25_w`.
    pub rule: String,
    /// The largest ratio of a figure to its limit. Up to 1 passes.
    pub usage: f64,
    /// From the voltage's zero to where the current reaches 5 % of its peak.
    pub start_angle_deg: f64,
    /// To its peak.
    pub peak_angle_deg: f64,
    /// To where it falls under 5 % again.
    pub end_angle_deg: f64,
    /// From the fundamental to the 40th.
    pub harmonics: Vec<CurrentHarmonic>,
    #[serde(skip)]
    pub(crate) rule_in_words: &'static str,
}

/// One harmonic of the supply current.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CurrentHarmonic {
    /// 1 is the fundamental.
    pub order: usize,
    /// RMS.
    pub current_a: f64,
    /// RMS, if the rule limits this order.
    pub limit_a: Option<f64>,
    /// Whether it is within that limit, or so small that it is disregarded.
    pub passed: bool,
}

impl ClassCResult {
    pub(super) fn of(found: &ClassC) -> Self {
        let harmonics = found.harmonics.iter().map(|harmonic| CurrentHarmonic {
            order: harmonic.order,
            current_a: harmonic.current,
            limit_a: harmonic.limit,
            passed: harmonic.passes,
        });
        Self {
            passed: found.passes(),
            rule: found.rule.key().into(),
            usage: found.usage,
            start_angle_deg: found.angles[0],
            peak_angle_deg: found.angles[1],
            end_angle_deg: found.angles[2],
            harmonics: harmonics.collect(),
            rule_in_words: found.rule.label(),
        }
    }
}
