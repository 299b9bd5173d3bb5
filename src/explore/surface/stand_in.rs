//! A circuit's question and answer as lists of numbers, and the drivers that use them.

use super::quadratic::Quadratic;
use crate::circuit::PartStress;
use crate::cosim::{Drive, Driver, DriverInput, Electrical, WarmDriver};
use crate::error::Result;
use crate::explore::model::Model;

/// How many numbers describe one part, and one emitter.
const PER_PART: usize = 5;
const PER_DRIVE: usize = 2;

/// All that a solve depends on, given the sampled `values` that the circuit feels.
pub(super) fn question(values: &[f64], input: &DriverInput<'_>) -> Vec<f64> {
    let conditions = [input.conditions.dimming, input.conditions.supply.unwrap_or(0.0)];
    [values, input.temperatures, input.factors, &conditions].concat()
}

pub(super) fn answer(electrical: &Electrical) -> Vec<f64> {
    let drives = electrical.drives.iter().flat_map(|drive| [drive.current, drive.flux]);
    let parts = electrical.parts.iter().flat_map(|part| {
        [part.power, part.mean_current, part.rms_current, part.mean_voltage, part.peak_voltage]
    });
    std::iter::once(electrical.input_power).chain(drives).chain(parts).collect()
}

/// How many numbers at the head of an answer decide the light and the heat.
pub(super) fn leading_count(emitters: usize) -> usize {
    1 + PER_DRIVE * emitters
}

fn electrical(answer: &[f64], emitters: usize) -> Electrical {
    let (drives, parts) = answer[1..].split_at(PER_DRIVE * emitters);
    let part = |row: &[f64]| PartStress {
        power: row[0],
        mean_current: row[1],
        rms_current: row[2].max(0.0),
        mean_voltage: row[3],
        peak_voltage: row[4].max(0.0),
    };
    let drive = |row: &[f64]| Drive { current: row[0], flux: row[1] };
    Electrical {
        input_power: answer[0],
        parts: parts.chunks_exact(PER_PART).map(part).collect(),
        drives: drives.chunks_exact(PER_DRIVE).map(drive).collect(),
        quality: None,
        warnings: Vec::new(),
        origin: crate::cosim::Origin::Interpolated,
        waveforms: None,
    }
}

/// Answers for one lamp from the surface where it reaches, and from the circuit elsewhere.
pub(super) struct StandIn<'a> {
    quadratic: &'a Quadratic,
    model: &'a Model,
    values: Vec<f64>,
    circuit: Option<WarmDriver>,
    pub has_served: bool,
}

impl<'a> StandIn<'a> {
    pub fn new(quadratic: &'a Quadratic, model: &'a Model, values: Vec<f64>) -> Self {
        Self { quadratic, model, values, circuit: None, has_served: false }
    }
}

impl Driver for StandIn<'_> {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        match self.quadratic.at(&question(&self.values, input)) {
            Some(answer) => {
                self.has_served = true;
                Ok(electrical(&answer, input.lamp.emitters.len()))
            }
            None => self.circuit.get_or_insert_with(|| self.model.driver()).solve(input),
        }
    }
}

/// Solves one lamp's circuit in full, and notes each question with its answer.
pub(super) struct Recorder {
    circuit: WarmDriver,
    values: Vec<f64>,
    pub solves: Vec<(Vec<f64>, Vec<f64>)>,
    /// Whether every solve succeeded with no warning.
    pub is_clean: bool,
}

impl Recorder {
    pub fn new(model: &Model, values: Vec<f64>) -> Self {
        Self { circuit: model.driver(), values, solves: Vec::new(), is_clean: true }
    }
}

impl Driver for Recorder {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        let electrical = self.circuit.solve(input).inspect_err(|_| self.is_clean = false)?;
        self.is_clean &= electrical.waveforms.iter().all(|steady| steady.warnings.is_empty());
        self.solves.push((question(&self.values, input), answer(&electrical)));
        Ok(electrical)
    }
}
