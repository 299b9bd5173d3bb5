//! The view of `circuit`.

use super::View;
use crate::analysis::{CircuitPart, CircuitResult, CircuitSteadyState, ClassCResult, Sketch};
use crate::error::Result;
use crate::report::plot::{Axis, Bars, Chart, Series};
use crate::report::{Cell, Report, Table, Unit};

/// The parts and nodes that the terminal shows.
const SHOWN_ROWS: usize = 40;
/// The most bars in the plot of losses.
const MAX_BARS: usize = 12;
/// Higher harmonics are shown only if they fail.
const SHOWN_HARMONIC: usize = 11;

const SECONDS: Unit = Unit::Si("s");
const HERTZ: Unit = Unit::Si("Hz");
const WATTS: Unit = Unit::Si("W");

impl View for CircuitResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        if let Some(steady) = &self.steady {
            report.figure("Period", SECONDS, steady.period_s);
            report.figure("Switching frequency", HERTZ, steady.switching_frequency_hz);
            report.figure("Line frequency", HERTZ, steady.line_frequency_hz);
        }
        report.figure("Input power", WATTS, self.input_power_w);
        report.figure(format!("Power in {}", self.shown.load), WATTS, self.load_power_w);
        report.figure("Efficiency", Unit::Percent, self.efficiency);
        if let Some([from, to]) = self.window_s.map(|window| window.map(|time| SECONDS.show(time)))
        {
            report.fact("Powers averaged", format!("from {from} to {to}"));
        }
        self.steady.iter().for_each(|steady| quality(report, steady));
        tables(report, self);
        if !self.steps.is_empty() {
            report.table(steps(self));
        }
        plots(report, self);
        Ok(())
    }
}

fn quality(report: &mut Report, steady: &CircuitSteadyState) {
    report.figure("Power factor", Unit::Number, steady.power_factor);
    report.figure("THD of the supply current", Unit::Percent, steady.current_thd);
    report.figure("Percent flicker", Unit::Plain("%"), steady.flicker_percent);
    // On the mains there are too many figures for the page's first row.
    if steady.line_frequency_hz.is_some() {
        report.heading("Flicker and harmonics");
    }
    report.figure("Flicker index", Unit::Number, steady.flicker_index);
    report.figure("Flicker frequency", HERTZ, steady.flicker_frequency_hz);
    steady.flicker_class.iter().for_each(|class| report.fact("IEEE 1789", class));
    for (label, value) in [("SVM", steady.svm), ("PstLM", steady.pst_lm)] {
        value.into_iter().for_each(|value| report.fact(label, format!("{value:.3}")));
    }
    steady.class_c.iter().for_each(|found| class_c(report, found));
}

fn class_c(report: &mut Report, found: &ClassCResult) {
    let (verdict, rule) = (if found.passed { "passes" } else { "fails" }, found.rule_in_words);
    let limited = || found.harmonics.iter().filter(|harmonic| harmonic.limit_a.is_some());
    if limited().next().is_none() {
        return report.fact("IEC 61000-3-2 class C", rule);
    }
    let usage = Unit::Percent.show(found.usage);
    report.fact("IEC 61000-3-2 class C", format!("{verdict}, at {usage} of {rule}"));
    if found.rule == "waveform" {
        let (start, peak, end) = (found.start_angle_deg, found.peak_angle_deg, found.end_angle_deg);
        let angles = format!("{start:.0}°, {peak:.0}° and {end:.0}°; limits 60°, 65° and 90°");
        report.fact("Current's start, peak and end", angles);
    }
    let shown = || limited().filter(|each| each.order <= SHOWN_HARMONIC || !each.passed);
    let verdicts = shown().map(|each| if each.passed { "passes" } else { "fails" });
    let table = Table::new("harmonics", "Harmonics of the supply current, RMS")
        .column("order", "Order", Unit::Count, shown().map(|each| each.order))
        .column("current_a", "Current", Unit::Si("A"), shown().map(|each| each.current_a))
        .column("limit_a", "Limit", Unit::Si("A"), shown().map(|each| each.limit_a));
    report.table(table.text("verdict", "", verdicts));
}

fn tables(report: &mut Report, result: &CircuitResult) {
    if !result.measurements.is_empty() {
        let names = result.measurements.iter().map(|(name, _)| name);
        let values = result.measurements.iter().zip(&result.shown.units);
        let values =
            values.map(|((_, value), &unit)| value.map(|value| Cell::Quantity(value, unit)));
        let table = Table::new("measurements", "Measurements").text("name", "Name", names);
        report.table(table.text("value", "Value", values).digits(5).absent("none"));
    }
    if let Some(nodes) = &result.voltage_v {
        let names = nodes.iter().map(|(name, _)| name);
        let volts = nodes.iter().map(|(_, &volts)| Cell::Quantity(volts, Unit::Si("V")));
        let table = Table::new("nodes", "Operating point").text("node", "Node", names);
        report.table(table.text("voltage_v", "Voltage", volts).digits(5).first_rows(SHOWN_ROWS));
    }
    let column = |unit: &'static str, read: fn(&CircuitPart) -> f64| {
        result.parts.iter().map(move |part| Cell::Quantity(read(part), Unit::Si(unit)))
    };
    let table = Table::new("parts", "Parts, by the power they lose or supply")
        .text("name", "Part", result.parts.iter().map(|part| &part.name))
        .text("power_w", "Power", column("W", |part| part.power_w))
        .text("mean_current_a", "Mean current", column("A", |part| part.mean_current_a))
        .text("rms_current_a", "RMS current", column("A", |part| part.rms_current_a))
        .text("mean_voltage_v", "Mean voltage", column("V", |part| part.mean_voltage_v))
        .data_only()
        .text("peak_voltage_v", "Peak voltage", column("V", |part| part.peak_voltage_v));
    report.table(table.first_rows(SHOWN_ROWS));
}

fn steps(result: &CircuitResult) -> Table {
    let steps = || result.steps.iter();
    let mut table = Table::new("steps", "Steps");
    for (name, _) in result.steps[0].values.iter() {
        table = table.text(name, name, steps().map(|step| step.values[name]));
    }
    for ((name, _), &unit) in result.measurements.iter().zip(&result.shown.units) {
        table =
            table.column(name, name, unit, steps().map(|step| step.measurements[name])).digits(5);
    }
    table.column("efficiency", "Efficiency", Unit::Percent, steps().map(|step| step.efficiency))
}

fn plots(report: &mut Report, result: &CircuitResult) {
    for sketch in result.shown.sketches.iter().filter(|sketch| !sketch.is_flat()) {
        let (name, file) = (&sketch.name, sketch.name.replace('(', "_").replace(')', ""));
        if sketch.is_whole() {
            report.plot(&file, name, || detail(sketch));
            continue;
        }
        report.plot(&file, name, || overview(sketch));
        if result.steady.is_none() {
            report.plot(&format!("{file}_end"), &format!("{name} at the end"), || detail(sketch));
        }
    }
    let losses = &result.shown.losses;
    if let Some(&(_, largest)) = losses.first() {
        let shown = losses.iter().take(MAX_BARS).filter(|(_, watts)| *watts > 1e-3 * largest);
        report.plot("losses", "The largest losses", || Bars {
            axis: Axis::linear("Mean power", WATTS),
            bars: shown.cloned().collect(),
        });
    }
}

fn chart(sketch: &Sketch, time: &str) -> Chart {
    Chart::new(Axis::linear(time, SECONDS), Axis::linear(&sketch.name, sketch.unit))
}

fn overview(sketch: &Sketch) -> Chart {
    let range =
        Series::band("range", sketch.envelope().map(|[time, low, _, high]| (time, low, high)));
    let mean = Series::line("mean", sketch.envelope().map(|[time, _, mean, _]| (time, mean)));
    chart(sketch, "Time").with(range.colour(0)).with(mean.colour(0))
}

fn detail(sketch: &Sketch) -> Chart {
    let (origin, points) = sketch.closing();
    let time = if sketch.is_whole() {
        "Time".into()
    } else {
        format!("Time after {}", SECONDS.show(origin))
    };
    chart(sketch, &time).with(Series::line("", points))
}
