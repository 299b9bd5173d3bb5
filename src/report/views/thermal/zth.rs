//! The view of `thermal zth`.

use super::shared::{self, JOULES_PER_KELVIN, KELVIN_PER_WATT, SECONDS, WATTS};
use crate::analysis::{ThermalZthResult, ZthCurve};
use crate::error::Result;
use crate::fit::thermal::zth::{MAX_FITTED_TERMS, Separation};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit, View};

impl View for ThermalZthResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        let curves = &self.detail.curves;
        describe(&curves[0], self.detail.has_optical_power, report);
        if let Some(separation) = &self.detail.separation {
            report.fact("Models below", format!("of {}", curves[0].name));
            parting(separation, report);
        }
        let (terms, rungs) = (|| self.foster.iter(), || self.cauer.iter());
        let foster = Table::new("foster", "Foster model")
            .column(
                "resistance_k_per_w",
                "Resistance",
                KELVIN_PER_WATT,
                terms().map(|term| term.resistance_k_per_w),
            )
            .column(
                "time_constant_s",
                "Time constant",
                SECONDS,
                terms().map(|term| term.time_constant_s),
            )
            .column(
                "capacity_j_per_k",
                "Capacity",
                JOULES_PER_KELVIN,
                terms().map(|term| term.capacity_j_per_k),
            );
        report.table(foster.first_rows(MAX_FITTED_TERMS));
        let cauer = rungs().map(|rung| (rung.resistance_k_per_w, rung.capacity_j_per_k));
        report.table(
            pairs(Table::new("cauer", "Cauer ladder, from the junction"), cauer)
                .first_rows(MAX_FITTED_TERMS),
        );
        impedance_plots(curves, self.junction_to_case_k_per_w, report);
        structure(curves, self.junction_to_case_k_per_w, report);
        shared::exported("zth", &self.detail.exported, report);
        Ok(())
    }
}

fn pairs(table: Table, rows: impl Iterator<Item = (f64, f64)> + Clone) -> Table {
    table
        .column("resistance_k_per_w", "Resistance", KELVIN_PER_WATT, rows.clone().map(|row| row.0))
        .column("capacity_j_per_k", "Capacity", JOULES_PER_KELVIN, rows.map(|row| row.1))
}

fn describe(analysis: &ZthCurve, has_optical_power: bool, report: &mut Report) {
    report.fact("Read as", &analysis.reading);
    let Some(curve) = &analysis.curve else { return };
    if let Some(power) = curve.power {
        let kind = match has_optical_power {
            true => "electrical less optical",
            false => "electrical; for an LED's real resistance give ‹optical_power›",
        };
        report.fact("Heating power", format!("{}, {kind}", WATTS.show(power)));
    }
    if let Some(window) = curve.window {
        let [from, to] = [window.from, window.to].map(|time| SECONDS.show_to(time, 2));
        report.fact("First temperature", format!("extrapolated against √t from {from} to {to}"));
    }
    report.source(
        "Foster model",
        "Z(t) = Σ R·(1 − exp(−t/τ)), by least squares over every sample from the window on",
    );
}

fn parting(separation: &Separation, report: &mut Report) {
    report.source("Junction to case", "Where the slopes dZ/d(ln t) part, after the first method of JESD51-14; not a certified evaluation");
    report.plot("separation", "Where the two curves part", || {
        let near = separation
            .differences
            .iter()
            .copied()
            .take_while(|point| point.0 < 2.0 * separation.resistance);
        let threshold =
            near.clone().map(|(impedance, _)| (impedance, Separation::threshold(impedance)));
        Chart::new(
            Axis::linear("Impedance on the better interface", KELVIN_PER_WATT),
            Axis::linear("Difference of the slopes", Unit::Number),
        )
        .with(Series::line("difference", near))
        .with(Series::dashed("threshold", threshold))
        .marker(
            "junction to case",
            separation.resistance,
            Separation::threshold(separation.resistance),
        )
    });
}

fn impedance_plots(curves: &[ZthCurve], separation: Option<f64>, report: &mut Report) {
    let clock = || Axis::log("Time", Unit::Plain("s"));
    report.plot("impedance", "Thermal impedance", || {
        let mut chart =
            Chart::new(clock(), Axis::linear("Impedance", KELVIN_PER_WATT).including(0.0));
        for ZthCurve { name, curve, fit, .. } in curves {
            let constants = fit.foster.0.iter().map(|term| term.time_constant);
            let own = (
                0.1 * constants.clone().fold(f64::INFINITY, f64::min),
                10.0 * constants.fold(0.0, f64::max),
            );
            let (first, last) =
                curve.as_ref().map_or(own, |curve| (curve.points[0].0, curve.end().0));
            let times = (0..=300).map(|step| first * (last / first).powf(f64::from(step) / 300.0));
            chart = chart
                .with_all(
                    curve.as_ref().map(|curve| Series::points(name, curve.points.iter().copied())),
                )
                .with(Series::line(
                    "Foster model",
                    times.map(|time| (time, fit.foster.impedance(time))),
                ));
        }
        separation
            .into_iter()
            .fold(chart, |chart, resistance| chart.horizontal_line("junction to case", resistance))
    });
    let ZthCurve { curve: Some(curve), fit, .. } = &curves[0] else { return };
    let model = || curve.points.iter().map(|&(time, _)| fit.foster.impedance(time));
    report.plot("impedance_residuals", "Residuals of the Foster model", || {
        let residuals =
            curve.points.iter().zip(model()).map(|(point, model)| (point.0, model - point.1));
        Chart::new(clock(), Axis::linear("Model less measured", KELVIN_PER_WATT))
            .with(Series::points("", residuals))
    });
    if let Some(window) = curve.window {
        report.plot("early_curve", "The start of the curve, against √t", || {
            let (end, top) = ((3.0 * window.to).sqrt(), window.slope * (3.0 * window.to).sqrt());
            let near = |points: &[(f64, f64)]| -> Vec<(f64, f64)> {
                let roots = points.iter().map(|&(time, value)| (time.sqrt(), value));
                roots
                    .filter(|&(root, value)| root <= end && value.abs() <= 2.0 * top.abs())
                    .collect()
            };
            Chart::new(
                Axis::linear("√t", Unit::Plain("√s")),
                Axis::linear("Impedance", KELVIN_PER_WATT),
            )
            .with(Series::points("used", near(&curve.points)))
            .with(Series::points("left out", near(&curve.skipped)))
            .with(Series::line("extrapolation", [(0.0, 0.0), (end, top)]))
            .vertical_line("window", window.from.sqrt())
            .vertical_line("", window.to.sqrt())
        });
        report.caption("The window should lie on the first straight stretch after the electrical transient. Move it with ‹window›.");
    }
    if report.has_page() {
        let table = Table::new("impedance", "Impedance")
            .column("time_s", "Time", SECONDS, curve.points.iter().map(|point| point.0))
            .column(
                "zth_k_per_w",
                "Measured",
                KELVIN_PER_WATT,
                curve.points.iter().map(|point| point.1),
            )
            .column("model_k_per_w", "Model", KELVIN_PER_WATT, model());
        report.table(table.spaced_rows(0));
    }
}

fn structure(curves: &[ZthCurve], separation: Option<f64>, report: &mut Report) {
    let table = Table::new("structure_function", "Cumulative structure function");
    report.table(pairs(table, curves[0].structure.iter().copied()).spaced_rows(0));
    report.plot("structure_function", "Cumulative structure function", || {
        let series =
            curves.iter().map(|each| Series::line(&each.name, each.structure.iter().copied()));
        let resistance =
            Axis::linear("Resistance from the junction", KELVIN_PER_WATT).including(0.0);
        let chart =
            Chart::new(resistance, Axis::log("Capacity", Unit::Plain("J/K"))).with_all(series);
        separation
            .into_iter()
            .fold(chart, |chart, resistance| chart.vertical_line("junction to case", resistance))
    });
    report.caption("Along the path of the heat. A flat stretch is a layer that conducts badly; a steep one stores heat and conducts well.");
}
