//! A life's steps and parts, as programs read them.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::cosim::{self, Lamp, Outcome};
use crate::units::{HOUR, YEAR};

/// A part is listed if it ages, or takes more than this share of the input power.
const LEAST_LISTED: f64 = 1e-6;

/// A lamp at one age. On a mission, it is shown at the rating condition.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The age, in hours.
    pub time_h: f64,
    /// The age in calendar years, or `None` if the study has no mission.
    pub calendar_years: Option<f64>,
    /// The light, in lumens.
    pub flux_lm: f64,
    /// The light over that of the new lamp.
    pub lumen_maintenance: f64,
    /// The mean current in one LED, in amperes.
    pub led_current_a: f64,
    /// The hottest LED's temperature, in kelvin.
    pub junction_k: f64,
    /// The temperature of the driver's thermal node, in kelvin.
    pub driver_k: f64,
    /// The share of the input power that reaches the LEDs.
    pub efficiency: f64,
    /// The shift in colour, as Δu′v′.
    pub colour_shift: f64,
    /// The mean switching frequency of a netlist that switches.
    pub switching_frequency_hz: Option<f64>,
    /// 100·(max − min)/(max + min) of the light, for a netlist or a driver with ripple.
    pub flicker_percent: Option<f64>,
    /// The area of the light above its mean over the whole area.
    pub flicker_index: Option<f64>,
    /// The risk class of IEEE 1789, in words.
    pub flicker_class: Option<&'static str>,
    /// The stroboscopic visibility measure.
    pub svm: Option<f64>,
    /// The short-term flicker indicator, PstLM.
    pub pst_lm: Option<f64>,
    /// Of an alternating supply.
    pub power_factor: Option<f64>,
    /// The total harmonic distortion of its current, as a fraction.
    pub current_thd: Option<f64>,
    /// The share of the class C limits that its harmonics use. Up to 1 passes.
    pub class_c_usage: Option<f64>,
    /// The share of their first transmission that the optics have kept, if there are any.
    pub optics_maintenance: Option<f64>,
    /// The power that the lamp draws, in watts.
    pub input_power_w: f64,
    /// The electrical power into the LEDs.
    pub led_power_w: f64,
    /// The power lost in everything else.
    pub driver_loss_w: f64,
    /// The power that leaves as light.
    pub radiant_power_w: f64,
    /// The heat that the thermal model gives off to its surroundings.
    pub heat_out_w: f64,
    /// The passes round the coupled loop.
    pub iterations: usize,
    /// The furthest that any temperature moved in the last pass.
    pub residual_k: f64,
}

impl Step {
    pub(super) fn of(lamp: &Lamp, step: &cosim::Step) -> Self {
        let (point, quality) = (&step.point, step.point.electrical.quality.as_ref());
        let flicker = quality.map(|quality| &quality.flicker);
        let supply = quality.and_then(|quality| quality.supply.as_ref());
        Self {
            time_h: step.time / HOUR,
            calendar_years: lamp.calendar(step.time).map(|time| time / YEAR),
            flux_lm: point.flux,
            lumen_maintenance: step.maintenance,
            led_current_a: point.led_current,
            junction_k: point.junction,
            driver_k: point.driver,
            efficiency: point.efficiency(),
            colour_shift: point.colour_shift(),
            switching_frequency_hz: quality.and_then(|quality| quality.switching_frequency),
            flicker_percent: flicker.map(|flicker| flicker.percent),
            flicker_index: flicker.map(|flicker| flicker.index),
            flicker_class: flicker.map(|flicker| flicker.class.label()),
            svm: quality.map(|quality| quality.visibility.svm),
            pst_lm: quality.map(|quality| quality.visibility.pst_lm),
            power_factor: supply.and_then(|supply| supply.power_factor),
            current_thd: supply.and_then(|supply| supply.distortion),
            class_c_usage: quality.and_then(|quality| quality.class_c_usage),
            optics_maintenance: (!point.optics.is_empty()).then(|| point.optics_maintenance()),
            input_power_w: point.electrical.input_power,
            led_power_w: point.led_power,
            driver_loss_w: point.driver_loss(),
            radiant_power_w: point.radiant_power,
            heat_out_w: point.heat_out,
            iterations: point.iterations,
            residual_k: point.residual,
        }
    }
}

/// A part when new, and at the end of the life or of the run.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PartState {
    /// As the netlist or the study writes it.
    pub name: String,
    /// The thermal node that takes its heat.
    pub node: String,
    /// The power that stays in it when new; for an LED, with its light. An optic's is absorbed light.
    pub power_w: f64,
    /// The same when aged.
    pub aged_power_w: f64,
    /// Of its junction or core, when new.
    pub temperature_k: f64,
    /// The same when aged.
    pub aged_temperature_k: f64,
    /// When new.
    pub rms_current_a: f64,
    /// When new.
    pub peak_voltage_v: f64,
}

impl PartState {
    pub(super) fn all(outcome: &Outcome) -> Vec<Self> {
        let (lamp, new, aged) = (&outcome.lamp, &outcome.life.new.point, &outcome.aged().point);
        let each = lamp.parts.iter().zip(&new.electrical.parts).enumerate();
        let power = |point: &cosim::Point, index: usize| {
            let optic = lamp.optics_at(point).find(|(part, _)| *part == index);
            point.electrical.parts[index].power + optic.map_or(0.0, |(_, optic)| optic.heat)
        };
        let least = LEAST_LISTED * new.electrical.input_power;
        // A site that is only a thermal node has the first part for its own.
        let sites = lamp.mechanisms.iter().map(|mechanism| mechanism.site);
        let sites = sites.filter(|site| site.part > 0 || site.node.is_none());
        let aged_parts: BTreeSet<usize> = sites.map(|site| site.part).collect();
        let ages = |index: usize| aged_parts.contains(&index);
        let mut parts: Vec<Self> = each
            .filter(|&(index, _)| power(new, index) > least || ages(index))
            .map(|(index, (part, stress))| Self {
                name: part.name.to_string(),
                node: lamp.nodes[part.node].name.to_string(),
                power_w: power(new, index),
                aged_power_w: power(aged, index),
                temperature_k: new.part_temperatures[index],
                aged_temperature_k: aged.part_temperatures[index],
                rms_current_a: stress.rms_current,
                peak_voltage_v: stress.peak_voltage,
            })
            .collect();
        parts.sort_by(|a, b| b.power_w.total_cmp(&a.power_w));
        parts
    }
}
