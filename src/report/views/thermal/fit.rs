//! The view of `thermal fit`.

use std::path::Path;

use super::{shared, validate};
use crate::analysis::{CalibratedValue, ThermalFitResult, kelvin};
use crate::error::Result;
use crate::report::{Cell, Report, Table, Unit, View};
use crate::units::number::significant;

impl View for ThermalFitResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let (comparison, widening) = (&self.detail.comparison, self.detail.widening);
        comparison.conditions.iter().for_each(|(label, value)| report.fact(label, value));
        if let Some((rms, largest)) = self.held_out_rms_error_k.zip(self.held_out_max_error_k) {
            let which = match (&self.detail.check, &comparison.times) {
                (Some(path), _) => path.display().to_string(),
                (None, Some(_)) => "the end of the log, after a second fit to the rest".to_owned(),
                (None, None) => "every third point, after a second fit to the rest".to_owned(),
            };
            report.fact(
                "Held out",
                format!("{which}: RMS {}, largest {}", kelvin(rms), kelvin(largest)),
            );
        }
        report.table(parameters(&self.parameters));
        if self
            .parameters
            .iter()
            .all(|row| row.low.or(row.sensor_margin).is_none() && row.determined)
        {
            report.paragraph(
                "There are no more readings than values, so the fit is exact and shows no error. \
                 Give the sensors' ‹uncertainty› to get margins.",
            );
        } else if widening > 1.2 && self.parameters.iter().any(|row| row.low.is_some()) {
            report.paragraph(format!(
                "Neighbouring residuals are alike, so the intervals are {} times wider than for independent readings.",
                significant(widening, 2)
            ));
        }
        report.source("Fit", "Levenberg–Marquardt least squares on the logarithms of the values, which keeps them positive");
        validate::compared(&self.sensors, &self.outputs, comparison, report);
        let name = format!("calibrated.{}", self.detail.calibrated.format().extension());
        for (name, text) in self.detail.calibrated.files(Path::new(&name), report.out()) {
            report.file(name.display().to_string(), text);
        }
        shared::written(&self.detail.exported, &name, report);
        Ok(())
    }
}

fn parameters(parameters: &[CalibratedValue]) -> Table {
    let rows = || parameters.iter();
    let column = |value: fn(&CalibratedValue) -> Option<f64>| {
        rows().map(move |row| value(row).map(|value| Cell::Quantity(value, Unit::Number)))
    };
    let table = Table::new("parameters", "Fitted values, with 95 % confidence intervals")
        .text("name", "Name", rows().map(|row| &row.name))
        .text("initial", "Before", column(|row| Some(row.initial)))
        .text("value", "Fitted", column(|row| Some(row.value)))
        .text("low", "From", column(|row| row.low))
        .text("high", "To", column(|row| row.high))
        .text("standard_error", "Standard error", column(|row| row.standard_error))
        .data_only()
        .text("unit", "Unit", rows().map(|row| &row.unit))
        .text("determined", "Determined", rows().map(|row| row.determined));
    if rows().all(|row| row.sensor_margin.is_none()) {
        return table;
    }
    table.text("sensor_margin", "± from the sensors", column(|row| row.sensor_margin)).digits(2)
}
