//! A circuit's answer as a list of numbers.
//!
//! Each is the inverse hyperbolic sine of a quantity over a small scale: its logarithm where it is
//! large, and yet smooth through zero.

use crate::circuit::PartStress;
use crate::circuit::quality::{Flicker, FlickerClass, SupplyQuality, Visibility};
use crate::cosim::{Drive, Electrical, Origin, Quality};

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

/// The scale of each [`Kind`].
#[derive(Debug, Clone, Copy)]
pub(super) struct Coding([f64; 6]);

impl Coding {
    pub fn suited_to(electrical: &Electrical) -> Self {
        // No lamp's watts, amperes, volts or lumens matter below this.
        let mut largest = [1e-3_f64; 6];
        each_number(&mut electrical.clone(), &mut |value, kind| {
            largest[kind as usize] = largest[kind as usize].max(value.abs());
        });
        Self(largest.map(|largest| SMALL * largest))
    }

    /// A figure that the answer lacks is NaN.
    pub fn encode(&self, electrical: &Electrical) -> Vec<f64> {
        // Interpolating what the parts leave of the input keeps the balance of power.
        let mut values = vec![electrical.input_power - absorbed(electrical)];
        each_number(&mut electrical.clone(), &mut |value, kind| {
            values.push((*value / self.0[kind as usize]).asinh());
        });
        values
    }

    /// What cannot be interpolated is taken from the `nearest` full solve.
    pub fn decode(&self, values: &[f64], nearest: &Electrical) -> Electrical {
        let mut electrical = Electrical { origin: Origin::Interpolated, ..nearest.clone() };
        let mut coded = values[1..].iter();
        each_number(&mut electrical, &mut |value, kind| match coded.next() {
            Some(0.0) => *value = 0.0,
            Some(coded) if coded.is_finite() => {
                let grown = coded.exp();
                *value = 0.5 * (grown - grown.recip()) * self.0[kind as usize];
            }
            _ => {}
        });
        electrical.input_power = values[0] + absorbed(&electrical);
        electrical
    }
}

fn absorbed(electrical: &Electrical) -> f64 {
    electrical.parts.iter().map(|part| part.power).sum()
}

/// Every field is named, so that a new one cannot be forgotten.
fn each_number(electrical: &mut Electrical, visit: &mut impl FnMut(&mut f64, Kind)) {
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
        visit(current, Kind::Current);
        magnitude(flux, Kind::Flux, visit);
    }
    for PartStress { power, mean_current, rms_current, mean_voltage, peak_voltage } in parts {
        visit(power, Kind::Power);
        visit(mean_current, Kind::Current);
        magnitude(rms_current, Kind::Current, visit);
        visit(mean_voltage, Kind::Voltage);
        magnitude(peak_voltage, Kind::Voltage, visit);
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
        visit(power, Kind::Power);
        optional(power_factor, Kind::Ratio, visit);
        optional(distortion, Kind::Ratio, visit);
    }
}

fn magnitude(value: &mut f64, kind: Kind, visit: &mut impl FnMut(&mut f64, Kind)) {
    visit(value, kind);
    *value = value.max(0.0);
}

fn optional(value: &mut Option<f64>, kind: Kind, visit: &mut impl FnMut(&mut f64, Kind)) {
    let mut absent = f64::NAN;
    magnitude(value.as_mut().unwrap_or(&mut absent), kind, visit);
}
