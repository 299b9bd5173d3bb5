//! The table of fitted values that every `fit` command gives.

use crate::numerics::Estimate;
use crate::report::{Cell, Report, Table, Unit};

struct Row {
    model: String,
    condition: Option<String>,
    name: &'static str,
    unit: &'static str,
    estimate: Estimate,
}

#[derive(Default)]
pub(super) struct Parameters {
    rows: Vec<Row>,
    /// The test that the next rows are of.
    pub condition: Option<String>,
}

impl Parameters {
    /// `estimate` is in `unit`.
    pub fn add(&mut self, model: &str, name: &'static str, unit: &'static str, estimate: Estimate) {
        let (model, condition) = (model.to_owned(), self.condition.clone());
        self.rows.push(Row { model, condition, name, unit, estimate });
    }

    pub fn add_to(self, report: &mut Report) {
        let rows = || self.rows.iter();
        let table = Table::new("parameters", "Fitted values, with 95 % confidence intervals")
            .text("condition", "Test", rows().map(|row| row.condition.clone()))
            .absent("all");
        let table =
            if rows().any(|row| row.condition.is_some()) { table } else { table.data_only() };
        let shown = |value: &dyn Fn(&Estimate) -> Option<f64>| -> Vec<_> {
            rows()
                .map(|row| value(&row.estimate).map(|value| Cell::Quantity(value, Unit::Number)))
                .collect()
        };
        let table = table
            .text("model", "Model", rows().map(|row| &row.model))
            .text("name", "Name", rows().map(|row| row.name))
            .text("value", "Value", shown(&|estimate| Some(estimate.value)))
            .text("low", "From", shown(&|estimate| Some(estimate.interval?.0)))
            .text("high", "To", shown(&|estimate| Some(estimate.interval?.1)))
            .text("standard_error", "", shown(&|estimate| estimate.standard_error))
            .data_only()
            .text("unit", "Unit", rows().map(|row| row.unit));
        report.json_table(table.first_rows(40));
    }
}
