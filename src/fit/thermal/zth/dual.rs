//! Junction-to-case resistance, from where two curves of one part on different interfaces part.

use super::Curve;
use crate::error::{Diagnostic, Error, Result};
use crate::thermal::ladder::Foster;

const POINTS: u32 = 600;
/// Of the better curve's resistance: interfaces nearer than this do not part the curves clearly.
const LEAST_DIFFERENCE: f64 = 0.03;

/// The slopes dZ/d(ln t) have parted where their difference, over that of the two resistances,
/// passes ε = 0.003 + 0.0045 W/K · Z. This is the first method of JESD51-14 as it is commonly
/// described; the standard's text was not to hand.
pub(crate) struct Separation {
    /// K/W, on the curve with the better interface.
    pub resistance: f64,
    pub time: f64,
    /// Along that curve: its impedance, and the difference of the slopes.
    pub differences: Vec<(f64, f64)>,
    pub warnings: Vec<Diagnostic>,
}

impl Separation {
    pub fn threshold(impedance: f64) -> f64 {
        0.003 + 0.0045 * impedance
    }

    /// Each curve with its smooth spectrum, in either order.
    pub fn of(mut pair: [(&Curve, &Foster); 2]) -> Result<Self> {
        pair.sort_by(|a, b| a.1.resistance().total_cmp(&b.1.resistance()));
        let [(curve, better), (other, worse)] = pair;
        let gap = worse.resistance() - better.resistance();
        let unparted = |cause: &str| {
            Error::input(format!("the two curves {cause}, so they give no junction-to-case resistance"))
                .help("measure one part twice on one cold plate, dry and then with grease, and give each curve its own power")
        };
        if gap < LEAST_DIFFERENCE * better.resistance() {
            return Err(unparted("end at nearly the same resistance"));
        }
        let (first, last) =
            (curve.points[0].0.max(other.points[0].0), curve.end().0.min(other.end().0));
        let times: Vec<f64> = (0..=POINTS)
            .map(|index| first * (last / first).powf(f64::from(index) / f64::from(POINTS)))
            .collect();
        let difference = |&time: &f64| {
            (better.impedance(time), (slope(worse, time) - slope(better, time)) / gap)
        };
        let differences: Vec<(f64, f64)> = times.iter().map(difference).collect();
        // Noise may cross the threshold earlier; the parting is the crossing that leads to the peak.
        let peak = (0..differences.len())
            .max_by(|&a, &b| differences[a].1.total_cmp(&differences[b].1))
            .unwrap_or(0);
        let excess = |index: usize| differences[index].1 - Self::threshold(differences[index].0);
        let Some(before) =
            (0..peak).rev().find(|&index| excess(index) <= 0.0).filter(|_| excess(peak) > 0.0)
        else {
            return Err(unparted(if excess(peak) > 0.0 {
                "differ from their first sample on"
            } else {
                "never part clearly"
            }));
        };
        let time = times[before]
            * (times[before + 1] / times[before])
                .powf(excess(before) / (excess(before) - excess(before + 1)));
        let resistance = better.impedance(time);
        let mut warnings = Vec::new();
        if (worse.impedance(time) - resistance).abs() > 0.1 * resistance + 0.02 * gap {
            warnings.push(
                Diagnostic::warning("curves_do_not_overlap", "the two curves do not lie on each other before they part")
                    .help("check that both are of one part, and that each has its right power and sensitivity"),
            );
        }
        Ok(Self { resistance, time, differences, warnings })
    }
}

/// dZ/d(ln t).
fn slope(foster: &Foster, time: f64) -> f64 {
    let ages = foster.0.iter().map(|term| (term.resistance, time / term.time_constant));
    ages.map(|(resistance, age)| resistance * age * (-age).exp()).sum()
}
