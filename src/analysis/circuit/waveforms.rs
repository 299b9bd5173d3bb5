//! Streams waveforms to a CSV file and a SPICE raw file, so that memory stays flat.

use std::fmt::Write;
use std::path::Path;

use super::signals::Signal;
use super::sketch::Sketch;
use crate::circuit::measure::probe_index;
use crate::circuit::signal::{Probe, SAMPLE_POINTS, Step};
use crate::error::{Error, Files, Result};
use crate::output::{AtomicFile, StagedFile, csv_field, printable};
use crate::units::display::Unit;

/// The most numbers in one file: 2 GB in the raw file, and half as much again as CSV.
const MAX_NUMBERS: usize = 250_000_000;
/// The raw file's count of points is written last, over so many spaces.
const COUNT_WIDTH: usize = 12;
/// The samples of a step that are written, after its start.
const WRITTEN_SAMPLES: [usize; 3] = [1, 2, 4];
/// The share of a step after which the far side of a jump is written, as times must rise.
const JUMP_DELAY: f64 = 1e-3;

pub(super) struct Recorder {
    csv: AtomicFile,
    raw: AtomicFile,
    /// Where the raw file states its count of points.
    count_offset: u64,
    probes: Vec<usize>,
    sketches: Vec<Sketch>,
    points: usize,
    /// The time and the values last written.
    latest: (f64, Vec<f64>),
    line: String,
}

impl Recorder {
    pub fn new(
        stem: &Path,
        title: &str,
        signals: &[Signal],
        span: (f64, f64),
        probes: &mut Vec<Probe>,
        inputs: &Files,
    ) -> Result<Self> {
        let indices: Vec<_> =
            signals.iter().map(|signal| probe_index(probes, signal.expression.clone())).collect();
        let mut csv = AtomicFile::create(&stem.with_extension("csv"), inputs)?;
        let names: String =
            signals.iter().map(|signal| format!(",{}", csv_field(&signal.name))).collect();
        csv.append(format!("time_s{names}\n").as_bytes())?;

        // Readers such as spicelib tell the layout from the simulator that `Command` names.
        let mut header = format!(
            "Title: {}\nDate: unknown\nCommand: lampwear, in the layout of ngspice\nPlotname: Transient Analysis\nFlags: real\nNo. Variables: {}\nNo. Points: ",
            printable(title),
            signals.len() + 1
        );
        let count_offset = header.len() as u64;
        header += &format!("{:COUNT_WIDTH$}\nVariables:\n\t0\ttime\ttime\n", "");
        for (index, signal) in signals.iter().enumerate() {
            let kind = match signal.unit {
                Unit::Si("V") => "voltage",
                Unit::Si("A") => "current",
                Unit::Si("W") => "power",
                _ => "notype",
            };
            header += &format!("\t{}\t{}\t{kind}\n", index + 1, signal.name);
        }
        let mut raw = AtomicFile::create(&stem.with_extension("raw"), inputs)?;
        raw.append((header + "Binary:\n").as_bytes())?;

        let plotted = signals.iter().zip(&indices).filter(|(signal, _)| signal.is_plotted);
        Ok(Self {
            csv,
            raw,
            count_offset,
            sketches: plotted.map(|(signal, &probe)| Sketch::new(signal, probe, span)).collect(),
            latest: (f64::NEG_INFINITY, vec![f64::NAN; signals.len()]),
            probes: indices,
            points: 0,
            line: String::new(),
        })
    }

    pub fn feed(&mut self, step: Step<'_>) -> Result<()> {
        self.sketches.iter_mut().for_each(|sketch| sketch.add(step));
        let is_continuous = self.probes.iter().zip(&self.latest.1).all(|(&probe, latest)| {
            (step.curves[probe].0[0] - latest).abs() <= 1e-6 * latest.abs() + 1e-12
        });
        if !is_continuous {
            self.write(step, 0, if self.points == 0 { 0.0 } else { JUMP_DELAY })?;
        }
        WRITTEN_SAMPLES
            .into_iter()
            .try_for_each(|sample| self.write(step, sample, SAMPLE_POINTS[sample]))
    }

    fn write(&mut self, step: Step<'_>, sample: usize, fraction: f64) -> Result<()> {
        let time = step.start + fraction * step.length;
        if time <= self.latest.0 {
            return Ok(());
        }
        self.points += 1;
        if self.points * (self.probes.len() + 1) > MAX_NUMBERS {
            return Err(Error::input(format!(
                "the waveforms pass the limit of {MAX_NUMBERS} numbers"
            ))
            .help("name fewer signals with ‹probe›, or give `.tran` a later start"));
        }
        self.latest.0 = time;
        self.raw.append(&time.to_le_bytes())?;
        self.line.clear();
        // Writing to a String cannot fail.
        let _ = write!(self.line, "{time:e}");
        for (&probe, latest) in self.probes.iter().zip(&mut self.latest.1) {
            *latest = step.curves[probe].0[sample];
            self.raw.append(&latest.to_le_bytes())?;
            self.line.push(',');
            if latest.is_finite() {
                let _ = write!(self.line, "{:e}", *latest as f32);
            }
        }
        self.line.push('\n');
        self.csv.append(self.line.as_bytes())
    }

    pub fn finish(mut self) -> Result<(Vec<Sketch>, Vec<StagedFile>)> {
        self.raw.overwrite(self.count_offset, self.points.to_string().as_bytes())?;
        Ok((self.sketches, vec![self.csv.stage()?, self.raw.stage()?]))
    }
}
