//! The view of `thermal validate`, whose tables and plots `thermal fit` has too.

use super::shared::KELVIN;
use crate::analysis::{Comparison, SensorErrors, ThermalValidateResult, Trace};
use crate::error::Result;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit, View};

const MAX_CURVES: usize = 8;

impl View for ThermalValidateResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        report.fact("Tolerance", KELVIN.show(self.tolerance_k));
        self.detail.conditions.iter().for_each(|(label, value)| report.fact(label, value));
        sensors(&self.sensors, &self.detail, report);
        Ok(())
    }
}

/// Each sensor's statistics, every residual, and their plots.
pub(super) fn sensors(sensors: &[SensorErrors], data: &Comparison, report: &mut Report) {
    let rows = || sensors.iter();
    let table = Table::new("sensors", "Sensors (predicted less measured)")
        .text("node", "Node", rows().map(|row| &row.node))
        .text("column", "Column", rows().map(|row| &row.column))
        .text("readings", "Readings", rows().map(|row| row.readings))
        .column("bias_k", "Bias", KELVIN, rows().map(|row| row.bias_k))
        .digits(2)
        .column("rms_error_k", "RMS", KELVIN, rows().map(|row| row.rms_error_k))
        .digits(3)
        .column("max_error_k", "Largest", KELVIN, rows().map(|row| row.max_error_k))
        .digits(3)
        .column("uncertainty_k", "Uncertainty", KELVIN, rows().map(|row| row.uncertainty_k))
        .data_only()
        .column("allowed_k", "Allowed", KELVIN, rows().map(|row| row.allowed_k))
        .digits(2)
        .column("r_squared", "R²", Unit::Number, rows().map(|row| row.r_squared))
        .text("passed", "Passed", rows().map(|row| row.passed));
    report.table(table);
    residuals(data, report);
    plots(data, report);
}

fn plots(data: &Comparison, report: &mut Report) {
    let is_rise = data.sensors.iter().all(|sensor| sensor.is_rise);
    let (label, unit) = if is_rise { ("rise", KELVIN) } else { ("temperature", Unit::Temperature) };
    let mut shown: Vec<_> = data.sensors.iter().map(|sensor| (sensor, &sensor.errors)).collect();
    shown.sort_by(|a, b| b.1.largest.total_cmp(&a.1.largest));
    shown.truncate(MAX_CURVES);
    let place = |row: usize| data.times.as_ref().map_or(row as f64 + 1.0, |times| times[row]);
    let along = if data.times.is_some() {
        Axis::linear("Time", Unit::Plain("s"))
    } else {
        Axis::linear("Point", Unit::Count)
    };
    report.plot("measured_and_predicted", "Measured and predicted", || {
        let measured = Axis::linear(format!("Measured {label}"), unit);
        let mut chart = match data.times {
            Some(_) => Chart::new(
                along.clone(),
                Axis::linear(if is_rise { "Rise" } else { "Temperature" }, unit),
            ),
            None => Chart::new(measured, Axis::linear(format!("Predicted {label}"), unit)),
        };
        let mut ends = (f64::INFINITY, f64::NEG_INFINITY);
        for (index, (sensor, errors)) in
            shown.iter().enumerate().filter(|(_, each)| each.0.is_rise == is_rise)
        {
            let readings = sensor
                .readings
                .iter()
                .enumerate()
                .filter_map(|(row, reading)| Some((row, (*reading)?)));
            ends = readings
                .clone()
                .fold(ends, |(low, high), (_, value)| (low.min(value), high.max(value)));
            chart = if data.times.is_some() {
                let predicted =
                    errors.predictions.iter().enumerate().map(|(row, value)| (place(row), *value));
                chart
                    .with(
                        Series::points(
                            format!("{}, measured", sensor.name),
                            readings.map(|(row, value)| (place(row), value)),
                        )
                        .colour(2 * index),
                    )
                    .with(
                        Series::line(format!("{}, model", sensor.name), predicted)
                            .colour(2 * index + 1),
                    )
            } else {
                chart.with(Series::points(
                    &sensor.name,
                    readings.map(|(row, value)| (value, errors.predictions[row])),
                ))
            };
        }
        let equal = [ends.0 - 1.0, ends.1 + 1.0].map(|value| (value, value));
        chart.with_all(data.times.is_none().then(|| Series::dashed("equal", equal)))
    });
    report.plot("residuals", "Residuals", || {
        let allowed = shown.iter().map(|each| each.1.allowed).fold(f64::INFINITY, f64::min);
        let series = shown.iter().map(|(sensor, errors)| {
            Series::points(
                &sensor.name,
                errors.residuals.iter().map(|&(row, error)| (place(row), error)),
            )
        });
        Chart::new(along.clone(), Axis::linear("Predicted less measured", KELVIN))
            .with_all(series)
            .horizontal_line("allowed", allowed)
            .horizontal_line("", -allowed)
    });
    report.caption("Scatter about zero is noise. A trend means that the model lacks something.");
}

fn residuals(data: &Comparison, report: &mut Report) {
    let mut table = Table::new("residuals", "Each reading");
    table = match &data.times {
        Some(times) => table.column("time_s", "Time", Unit::Plain("s"), times).spaced_rows(0),
        None => table.text("point", "Point", 1..=data.rows).first_rows(20),
    };
    for sensor @ Trace { errors, .. } in &data.sensors {
        let (name, unit) = (&sensor.name, if sensor.is_rise { KELVIN } else { Unit::Temperature });
        let residuals = sensor
            .readings
            .iter()
            .zip(&errors.predictions)
            .map(|(reading, value)| Some(value - (*reading)?));
        table = table
            .column(&format!("{} measured_k", sensor.column), name, unit, &sensor.readings)
            .column(
                &format!("{} predicted_k", sensor.column),
                "predicted",
                unit,
                &errors.predictions,
            )
            .data_only()
            .column(&format!("{} residual_k", sensor.column), "residual", KELVIN, residuals)
            .digits(2);
    }
    report.table(table);
}
