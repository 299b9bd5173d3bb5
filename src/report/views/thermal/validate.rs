//! The view of `thermal validate`, whose tables and plots `thermal fit` has too.

use super::shared::KELVIN;
use crate::analysis::{
    Comparison, OutputErrors, OutputTrace, SensorErrors, ThermalValidateResult, Trace,
};
use crate::error::Result;
use crate::fit::thermal::lamp::Output;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit, View};

const MAX_CURVES: usize = 8;

impl View for ThermalValidateResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        report.fact("Tolerance", KELVIN.show(self.tolerance_k));
        self.detail.conditions.iter().for_each(|(label, value)| report.fact(label, value));
        compared(&self.sensors, &self.outputs, &self.detail, report);
        Ok(())
    }
}

/// The statistics of each sensor and output, every residual, and their plots.
pub(super) fn compared(
    sensors: &[SensorErrors],
    outputs: &[OutputErrors],
    data: &Comparison,
    report: &mut Report,
) {
    if let Some((age, losses)) = data.last_loss() {
        let [measured, predicted] = losses.map(|loss| Unit::Percent.show_to(loss, 2));
        report.fact(
            format!("Light lost by {}", Unit::Life.show(age)),
            format!("{measured} measured, {predicted} predicted"),
        );
    }
    if !sensors.is_empty() {
        report.table(sensor_table(sensors));
        plots(data, report);
    }
    if !outputs.is_empty() {
        report.table(output_table(outputs));
        data.outputs.iter().for_each(|trace| output_plot(trace, data, report));
    }
    residuals(data, report);
}

fn output_table(outputs: &[OutputErrors]) -> Table {
    let rows = || outputs.iter();
    Table::new("outputs", "Power and light (predicted over measured, less one)")
        .text("quantity", "Quantity", rows().map(|row| &row.quantity))
        .text("column", "Column", rows().map(|row| &row.column))
        .text("readings", "Readings", rows().map(|row| row.readings))
        .column("bias_fraction", "Bias", Unit::Percent, rows().map(|row| row.bias_fraction))
        .digits(2)
        .column(
            "max_error_fraction",
            "Largest",
            Unit::Percent,
            rows().map(|row| row.max_error_fraction),
        )
        .digits(2)
        .column(
            "allowed_fraction",
            "Allowed",
            Unit::Percent,
            rows().map(|row| row.allowed_fraction),
        )
        .digits(2)
        .text("passed", "Passed", rows().map(|row| row.passed))
}

/// Its unit, and how its keys end.
fn unit(output: Output) -> (Unit, &'static str) {
    match output {
        Output::InputPower => (Unit::Si("W"), "_w"),
        Output::Flux => (Unit::Plain("lm"), "_lm"),
        Output::LumenMaintenance => (Unit::Percent, ""),
    }
}

/// The axis along which the rows lie, and each row's place on it.
fn along(data: &Comparison) -> (Axis, impl Fn(usize) -> f64) {
    let (axis, places) = match (&data.times, &data.ages) {
        (Some(times), _) => (Axis::linear("Time", Unit::Plain("s")), Some(times)),
        (None, Some(ages)) => (Axis::linear("Age", Unit::Life).including(0.0), Some(ages)),
        (None, None) => (Axis::linear("Point", Unit::Count), None),
    };
    (axis, move |row: usize| places.map_or(row as f64 + 1.0, |places| places[row]))
}

fn output_plot(trace: &OutputTrace, data: &Comparison, report: &mut Report) {
    if data.times.is_none() && data.ages.is_none() {
        return;
    }
    let (output, (axis, place)) = (trace.series.output, along(data));
    report.plot(output.key(), &format!("Measured and predicted {}", output.label()), || {
        let mut predicted: Vec<_> =
            trace.predictions.iter().enumerate().map(|(row, &value)| (place(row), value)).collect();
        predicted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let label = output.label()[..1].to_uppercase() + &output.label()[1..];
        Chart::new(axis, Axis::linear(label, unit(output).0))
            .with(Series::points(
                "Measured",
                trace.pairs().map(|(row, reading, _)| (place(row), reading)),
            ))
            .with(Series::line("Predicted", predicted))
    });
}

fn sensor_table(sensors: &[SensorErrors]) -> Table {
    let rows = || sensors.iter();
    Table::new("sensors", "Sensors (predicted less measured)")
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
        .text("passed", "Passed", rows().map(|row| row.passed))
}

fn plots(data: &Comparison, report: &mut Report) {
    let is_rise = data.sensors.iter().all(|sensor| sensor.is_rise);
    let (label, unit) = if is_rise { ("rise", KELVIN) } else { ("temperature", Unit::Temperature) };
    let mut shown: Vec<_> = data.sensors.iter().map(|sensor| (sensor, &sensor.errors)).collect();
    shown.sort_by(|a, b| b.1.largest.total_cmp(&a.1.largest));
    shown.truncate(MAX_CURVES);
    let (along, place) = along(data);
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
    if let Some(ages) = &data.ages {
        table = table.column("age_h", "Age", Unit::Life, ages);
    }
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
    for OutputTrace { series, predictions, .. } in &data.outputs {
        let (key, (unit, end)) = (series.output.key(), unit(series.output));
        table = table
            .column(&format!("{key} measured{end}"), series.output.label(), unit, &series.readings)
            .column(&format!("{key} predicted{end}"), "predicted", unit, predictions);
    }
    report.table(table);
}
