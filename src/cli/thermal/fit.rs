//! `thermal fit`: a model calibrated to measured temperatures.

use std::path::PathBuf;

use super::export;
use super::validate::{MeasuredArgs, comparison, conditions, kelvin, misses};
use crate::error::{Diagnostic, Result};
use crate::fit::thermal::calibration::{Calibration, HeldOut, Problem};
use crate::fit::thermal::validation::Validation;
use crate::report::{Cell, Report, Table, Unit};
use crate::study::thermal::Tuning;
use crate::units::number::{counted, significant};

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear thermal fit bulb.toml log.csv --fit sink-ambient --fit sink.capacity --export calibrated.toml")]
pub(super) struct FitArgs {
    #[command(flatten)]
    measured: MeasuredArgs,
    /// A link, node, key or SPICE element to fit; may be repeated [default: every resistance, and for a log every capacity]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    fit: Vec<String>,
    /// Validate the result on this other table; exits with 1 if it fails [default: hold out part of DATA]
    #[arg(long, value_name = "DATA")]
    check: Option<PathBuf>,
    /// Write the calibrated model, in the form that it was read in
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
}

impl FitArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let (file, overrides) = self.measured.read_model(report)?;
        let (solver, tolerance) =
            (overrides.apply(file.model.solver.clone()), file.mapping.tolerance);
        let data = self.measured.read_data(&self.measured.data, &file, &solver, report)?;
        let other = self
            .check
            .as_ref()
            .map(|path| self.measured.read_data(path, &file, &solver, report))
            .transpose()?;
        let tuning = Tuning::choose(&file, &self.fit, data.times.is_some())?;
        let starts: Vec<f64> = tuning.tunables.iter().map(|tunable| tunable.value).collect();
        let build = |values: &[f64]| Ok(overrides.apply(tuning.solver(values)?));
        let problem = Problem::new(&data, &build, &starts)?;
        let (before, _) = Validation::of(solver.clone(), &data, tolerance)?.overall(&|_| true);
        let calibration = problem.solve()?;
        let values: Vec<f64> =
            calibration.estimates.iter().map(|estimate| estimate.value).collect();
        let validation = Validation::of(build(&values)?, &data, tolerance)?;
        let (rms, largest) = validation.overall(&|_| true);
        let held_out = match &other {
            None => problem.hold_out(),
            Some(other) => {
                let checked = Validation::of(build(&values)?, other, tolerance)?;
                misses(other, &checked)
                    .into_iter()
                    .for_each(|miss| report.fail(format!("on the other table, {miss}")));
                let (rms, largest) = checked.overall(&|_| true);
                Some(HeldOut { rows: other.rows, rms, largest })
            }
        };

        let mut headline = format!(
            "Fitting {} takes the RMS error from {} to {}",
            counted(values.len(), "value"),
            kelvin(before),
            kelvin(rms)
        );
        if let Some(held_out) = &held_out {
            headline += &format!(
                "; on {} held out it is {}",
                counted(held_out.rows, "row"),
                kelvin(held_out.rms)
            );
        }
        let loose: usize = calibration.undetermined.iter().map(Vec::len).sum();
        report.headline(
            headline
                + "."
                + &if loose > 0 {
                    format!(" The data do not determine {loose} of the values.")
                } else {
                    String::new()
                },
        );
        report.json("rms_error_k", rms);
        report.json("max_error_k", largest);
        report.json("initial_rms_error_k", before);
        report.json("held_out_rms_error_k", held_out.as_ref().map(|held_out| held_out.rms));
        report.json("held_out_max_error_k", held_out.as_ref().map(|held_out| held_out.largest));
        for miss in misses(&data, &validation) {
            report.warn(
                Diagnostic::warning("fit_misses_readings", format!("after the fit, {miss}"))
                    .help("fit more of the model, or add the path or capacity that it lacks"),
            );
        }
        conditions(&data, &solver, report);
        self.describe_check(held_out.as_ref(), data.times.is_some(), report);
        parameters(&tuning, &calibration, report);
        comparison(&data, &validation, report);
        let source = self.measured.data.file_name().unwrap_or_default().display();
        let remark =
            format!("Calibrated by lampwear on {source}, to an RMS error of {}.", kelvin(rms));
        export("calibrated", &[tuning.written(&values, &remark)?], &self.export, report)
    }

    fn describe_check(&self, held_out: Option<&HeldOut>, is_log: bool, report: &mut Report) {
        let Some(held_out) = held_out else {
            report.warn(
                Diagnostic::warning("nothing_held_out", "no rows could be held out, so nothing shows how well the fitted model predicts")
                    .help("measure at more powers, or give another table with --check"),
            );
            return;
        };
        let which = match &self.check {
            Some(path) => path.display().to_string(),
            None if is_log => "the end of the log, after a second fit to the rest".to_owned(),
            None => "every third point, after a second fit to the rest".to_owned(),
        };
        report.fact(
            "Held out",
            format!("{which}: RMS {}, largest {}", kelvin(held_out.rms), kelvin(held_out.largest)),
        );
    }
}

fn parameters(tuning: &Tuning<'_>, calibration: &Calibration, report: &mut Report) {
    let groups = calibration.undetermined.iter();
    let groups: Vec<Vec<&str>> = groups
        .map(|group| group.iter().map(|&index| tuning.tunables[index].name.as_str()).collect())
        .collect();
    for group in &groups {
        report.warn(match group.split_last() {
            Some((last, others)) if !others.is_empty() => Diagnostic::warning("parameters_confounded", format!(
                "the data cannot tell `{}` and `{last}` apart: other values of them fit as well",
                others.join("`, `")
            ))
            .help("trust only what they give together at the sensors; add a sensor between them, or fit fewer with --fit"),
            _ => Diagnostic::warning("parameter_undetermined", format!("the data say next to nothing about `{}`", group[0]))
                .help("add a sensor that it affects, or leave it out with --fit"),
        });
    }
    report.json("indistinguishable", groups.clone());
    let pairs = || tuning.tunables.iter().zip(&calibration.estimates);
    let column = |value: &dyn Fn(f64, &crate::numerics::Estimate) -> Option<f64>| -> Vec<Cell> {
        let cell = |value: Option<f64>| {
            value.map_or(Cell::Missing, |value| Cell::Quantity(value, Unit::Number))
        };
        pairs().map(|(tunable, estimate)| cell(value(tunable.value, estimate))).collect()
    };
    let is_determined = |name: &str| groups.iter().all(|group| !group.contains(&name));
    let table = Table::new("parameters", "Fitted values, with 95 % confidence intervals")
        .text("name", "Name", pairs().map(|pair| &pair.0.name))
        .text("initial", "Before", column(&|start, _| Some(start)))
        .text("value", "Fitted", column(&|_, estimate| Some(estimate.value)))
        .text("low", "From", column(&|_, estimate| Some(estimate.interval?.0)))
        .text("high", "To", column(&|_, estimate| Some(estimate.interval?.1)))
        .text("standard_error", "Standard error", column(&|_, estimate| estimate.standard_error))
        .data_only()
        .text("unit", "Unit", pairs().map(|pair| pair.0.dimension.si_unit))
        .text("determined", "Determined", pairs().map(|pair| is_determined(&pair.0.name)));
    report.json_table(table);
    if calibration.widening > 1.2
        && calibration.estimates.iter().any(|estimate| estimate.interval.is_some())
    {
        report.paragraph(format!(
            "Neighbouring residuals are alike, so the intervals are {} times wider than for independent readings.",
            significant(calibration.widening, 2)
        ));
    }
    report.source("Fit", "Levenberg–Marquardt least squares on the logarithms of the values, which keeps them positive");
}
