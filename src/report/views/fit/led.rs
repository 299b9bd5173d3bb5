//! The view of `fit led`.

use super::ageing::curve;
use super::tables::{self, TERMINAL_ROWS};
use crate::analysis::{FitLedResult, LedPoint};
use crate::error::Result;
use crate::fit::optical::led::{LightFit, Output, Point, VoltageFit};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit, View};

/// The most temperatures that get a curve of their own.
const MOST_CURVES: usize = 6;

impl View for FitLedResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        report.table(tables::parameters(&self.parameters, "Test"));
        let laws = || self.voltage_laws.iter();
        let errors = Table::new("voltage_laws", "How well each law gives the voltage")
            .text("law", "Law", laws().map(|row| row.law.name()))
            .column("rms_error_v", "RMS error", Unit::Si("V"), laws().map(|row| row.rms_error_v))
            .digits(2);
        report.table(errors);
        report.table(residuals(&self.points));
        plot(report, &self.detail.points, &self.detail.voltage, self.detail.light.as_ref());
        tables::block(report, "led.toml", Some(&self.block));
        if let Some(card) = &self.spice_card {
            report.listing("For a netlist: led.lib (saved by ‹out›)", card);
            report.file("led.lib", format!("* One LED, fitted by lampwear\n{card}"));
        }
        report.source("Droop", "η = eta0·b·I/(a + b·I + c·I²), with b fixed at 1 /A: Sun et al. 2017, doi:10.1016/j.ress.2017.01.017");
        Ok(())
    }
}

fn residuals(points: &[LedPoint]) -> Table {
    let rows = || points.iter();
    Table::new("points", "Residuals: measured less fitted")
        .column("current_a", "Current", Unit::Si("A"), rows().map(|row| row.current_a))
        .column("temperature_k", "Junction", Unit::Temperature, rows().map(|row| row.temperature_k))
        .column("voltage_v", "Voltage", Unit::Si("V"), rows().map(|row| row.voltage_v))
        .column(
            "voltage_residual_v",
            "Residual",
            Unit::Si("V"),
            rows().map(|row| row.voltage_residual_v),
        )
        .digits(2)
        .column(
            "light_residual",
            "Residual of light",
            Unit::Percent,
            rows().map(|row| row.light_residual),
        )
        .digits(2)
        .spaced_rows(TERMINAL_ROWS)
}

/// Points against current, in a colour for each temperature, with `fitted` through them.
fn against_current(
    axis: Axis,
    measured: Vec<(Point, f64)>,
    fitted: Option<&dyn Fn(&Point) -> f64>,
) -> Chart {
    let mut measured = measured;
    measured.sort_by(|a, b| a.0.temperature.total_cmp(&b.0.temperature));
    let currents = || measured.iter().map(|(point, _)| point.current);
    let (low, high) = (currents().fold(f64::INFINITY, f64::min), currents().fold(0.0, f64::max));
    let groups: Vec<_> =
        measured.chunk_by(|a, b| b.0.temperature - a.0.temperature < 1.5).collect();
    let mut chart = Chart::new(Axis::linear("Current", Unit::Si("A")), axis);
    let stride = groups.len().div_ceil(MOST_CURVES).max(1);
    for (index, group) in groups.iter().enumerate() {
        let (colour, is_named) = (index / stride, index % stride == 0);
        let temperature = group[group.len() / 2].0.temperature;
        let name = if is_named { Unit::Temperature.show(temperature) } else { String::new() };
        chart = chart.with(
            Series::points(name, group.iter().map(|(p, value)| (p.current, *value))).colour(colour),
        );
        if let Some(fitted) = fitted.filter(|_| is_named) {
            let line = curve(low, high, &|current| {
                fitted(&Point { current, temperature, ..Point::default() })
            });
            chart = chart.with(Series::line("", line).colour(colour));
        }
    }
    chart
}

fn plot(report: &mut Report, points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>) {
    let fitted = |point: &Point| voltage.at(point.current, point.temperature);
    let volts = || points.iter().filter_map(|point| Some((*point, point.voltage?)));
    report.plot("voltage", &format!("Forward voltage and the {} law", voltage.law.name()), || {
        against_current(
            Axis::linear("Forward voltage", Unit::Si("V")),
            volts().collect(),
            Some(&fitted),
        )
    });
    report.plot("voltage_residuals", "Residuals of the voltage", || {
        let misses = volts().map(|(point, volts)| (point, volts - fitted(&point))).collect();
        against_current(Axis::linear("Measured less fitted", Unit::Si("V")), misses, None)
            .horizontal_line("", 0.0)
    });
    let Some(light) = light else { return };
    let measured = || {
        points.iter().zip(&light.measured).filter_map(|(point, value)| Some((*point, (*value)?)))
    };
    let axis = match light.output {
        Output::Lumens => Axis::linear("Efficacy", Unit::Plain("lm/W")),
        Output::Watts => Axis::linear("Radiant efficiency", Unit::Percent),
        Output::Relative => Axis::linear("Relative flux for each watt", Unit::Number),
    };
    report.plot("droop", "Light for each watt and the droop law", || {
        against_current(axis, measured().collect(), Some(&|point| light.at(point)))
    });
    report.plot("droop_residuals", "Residuals of the light", || {
        let misses =
            measured().map(|(point, value)| (point, value / light.at(&point) - 1.0)).collect();
        against_current(Axis::linear("Measured less fitted", Unit::Percent), misses, None)
            .horizontal_line("", 0.0)
    });
}
