//! A circuit's answer as a list of numbers.
//!
//! Each is the inverse hyperbolic sine of a quantity over a small scale: its logarithm where it is
//! large, and yet smooth through zero.

use crate::circuit::PartStress;
use crate::circuit::quality::{Flicker, FlickerClass, SupplyQuality, Visibility};
use crate::cosim::{Drive, Electrical, Lamp, Origin, Quality};

/// Below this share of the largest of its kind, a quantity is interpolated as it is.
const SMALL: f64 = 1e-3;

#[derive(Debug, Clone, Copy)]
enum Kind {
    Power,
    Current,
    Voltage,
    Flux,
    Frequency,
    Ratio,
}

/// How much of a part's stress is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reading {
    Loss,
    /// Also its peak voltage, for the laws of an LED.
    LedStress,
    /// Also its RMS current, for the laws of any other part.
    Stress,
    All,
}

/// For each part, what a lamp's results depend on. The rest is left as the nearest solve has it,
/// which spares a lot four fifths of the interpolation.
#[derive(Debug)]
pub(super) struct Detail(Vec<Reading>);

impl Detail {
    pub fn of(lamp: &Lamp) -> Self {
        let least = if lamp.settings.reports_quality { Reading::All } else { Reading::Loss };
        let mut parts = vec![least; lamp.parts.len()];
        let ranges = lamp.valid_ranges.iter().map(|range| range.site);
        for site in lamp.mechanisms.iter().map(|mechanism| mechanism.site).chain(ranges) {
            let read = if site.emitter.is_some() { Reading::LedStress } else { Reading::Stress };
            parts[site.part] = parts[site.part].max(read);
        }
        lamp.ratings.iter().for_each(|rating| parts[rating.site.part] = Reading::All);
        Self(parts)
    }
}

/// The scale of each [`Kind`].
#[derive(Debug, Clone, Copy)]
pub(super) struct Coding([f64; 6]);

impl Coding {
    pub fn suited_to(electrical: &Electrical) -> Self {
        // No lamp's watts, amperes, volts or lumens matter below this.
        let mut largest = [1e-3_f64; 6];
        each_number(&mut electrical.clone(), &[], &mut |value, kind| {
            let Some(kind) = kind else { return };
            largest[kind as usize] = largest[kind as usize].max(value.abs());
        });
        Self(largest.map(|largest| SMALL * largest))
    }

    /// A figure that the answer lacks is NaN.
    pub fn encode(&self, electrical: &Electrical) -> Vec<f64> {
        // Interpolating what the parts leave of the input keeps the balance of power.
        let mut values = vec![electrical.input_power - absorbed(electrical)];
        each_number(&mut electrical.clone(), &[], &mut |value, kind| {
            values.extend(kind.map(|kind| (*value / self.0[kind as usize]).asinh()));
        });
        values
    }

    /// `coded` gives each number by its index. What is not read, or cannot be interpolated, is
    /// taken from the `nearest` full solve.
    pub fn decode(
        &self,
        coded: impl Fn(usize) -> f64,
        detail: &Detail,
        nearest: &Electrical,
    ) -> Electrical {
        let mut electrical = Electrical { origin: Origin::Interpolated, ..nearest.clone() };
        let mut index = 0;
        each_number(&mut electrical, &detail.0, &mut |value, kind| {
            index += 1;
            let Some(kind) = kind else { return };
            match coded(index) {
                0.0 => *value = 0.0,
                coded if coded.is_finite() => {
                    let grown = coded.exp();
                    *value = 0.5 * (grown - grown.recip()) * self.0[kind as usize];
                }
                _ => {}
            }
        });
        electrical.input_power = coded(0) + absorbed(&electrical);
        electrical
    }
}

fn absorbed(electrical: &Electrical) -> f64 {
    electrical.parts.iter().map(|part| part.power).sum()
}

/// Every field is named, so that a new one cannot be forgotten. A number has no kind if it is not
/// among the `readings` of its part. A part that has none is read in full.
fn each_number(electrical: &mut Electrical, readings: &[Reading], visit: &mut impl Visit) {
    let Electrical {
        input_power: _,
        parts,
        drives,
        ripples,
        quality,
        warnings: _,
        origin: _,
        waveforms: _,
    } = electrical;
    for Drive { current, flux } in drives {
        visit(current, Some(Kind::Current));
        magnitude(flux, Kind::Flux, visit);
    }
    for (index, part) in parts.iter_mut().enumerate() {
        let PartStress { power, mean_current, rms_current, mean_voltage, peak_voltage } = part;
        let reading = readings.get(index).copied().unwrap_or(Reading::All);
        let from = |least: Reading, kind: Kind| (reading >= least).then_some(kind);
        visit(power, Some(Kind::Power));
        visit(mean_current, from(Reading::All, Kind::Current));
        magnitude(rms_current, from(Reading::Stress, Kind::Current), visit);
        visit(mean_voltage, from(Reading::All, Kind::Voltage));
        magnitude(peak_voltage, from(Reading::LedStress, Kind::Voltage), visit);
    }
    ripples.iter_mut().for_each(|(_, amperes)| magnitude(amperes, Kind::Current, visit));
    let Some(Quality {
        flicker,
        visibility,
        class_c_usage,
        supply,
        switching_frequency,
        has_slow_source: _,
    }) = quality
    else {
        return;
    };
    optional(switching_frequency, Kind::Frequency, visit);
    let Visibility { svm, pst_lm } = visibility;
    magnitude(svm, Kind::Ratio, visit);
    magnitude(pst_lm, Kind::Ratio, visit);
    optional(class_c_usage, Kind::Ratio, visit);
    let Flicker { percent, index, frequency, class } = flicker;
    magnitude(percent, Kind::Ratio, visit);
    *percent = percent.min(100.0);
    magnitude(index, Kind::Ratio, visit);
    // Its frequency jumps between harmonics, so it is not interpolated.
    *class = frequency.map_or(*class, |hertz| FlickerClass::of(*percent, hertz));
    if let Some(SupplyQuality { power, power_factor, distortion }) = supply {
        visit(power, Some(Kind::Power));
        optional(power_factor, Kind::Ratio, visit);
        optional(distortion, Kind::Ratio, visit);
    }
}

trait Visit: FnMut(&mut f64, Option<Kind>) {}

impl<F: FnMut(&mut f64, Option<Kind>)> Visit for F {}

fn magnitude(value: &mut f64, kind: impl Into<Option<Kind>>, visit: &mut impl Visit) {
    visit(value, kind.into());
    *value = value.max(0.0);
}

fn optional(value: &mut Option<f64>, kind: Kind, visit: &mut impl Visit) {
    let mut absent = f64::NAN;
    magnitude(value.as_mut().unwrap_or(&mut absent), kind, visit);
}
