//! `fit led`: forward voltage and droop.

use std::path::PathBuf;

use super::ageing::{self, TERMINAL_ROWS, curve};
use super::block::{Block, rounded};
use super::parameters::Parameters;
use crate::cli::flags::positive;
use crate::cli::table::TableFlags;
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::led::{Law, LightFit, Output, Point, Points, REFERENCE, Term, VoltageFit};
use crate::led::ForwardVoltage;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::units::Dimension;
use crate::units::number::counted;

/// Misses larger than these, as shares of the voltage and of the light, point to a slip.
const POOR_VOLTAGE: f64 = 0.02;
const POOR_LIGHT: f64 = 0.05;
/// The most temperatures that get a curve of their own.
const MOST_CURVES: usize = 6;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear fit led data/synthetic_led.csv --out led")]
pub(super) struct LedArgs {
    /// The table (CSV, TSV or xlsx) of current, junction temperature, voltage, and flux or radiant power
    data: PathBuf,
    /// The law of forward voltage for led.toml [default: the diode, unless another fits far better]
    #[arg(long, value_name = "LAW")]
    voltage_law: Option<Law>,
    /// The flux that 100 % stands for in a column of relative flux, as in "150 lm"
    #[arg(long, value_name = "FLUX")]
    rated_flux: Option<String>,
    #[command(flatten)]
    table: TableFlags,
}

impl LedArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let rated_flux = positive("--rated-flux", &self.rated_flux, Dimension::LUMINOUS_FLUX)?;
        let Points { points, warnings } =
            Points::read(&self.data, &self.table.options(), report.files_read())?;
        report.warn_all(warnings);
        let (voltages, file) = (VoltageFit::all(&points), ageing::file_name(&self.data));
        let voltage = choose(&voltages, self.voltage_law, &file)?;
        let light = LightFit::new(&points, voltage, rated_flux)?;
        let light = light.as_ref();
        report.title(format!("LED model of {file}"));
        report.headline(headline(&points, voltage, light));
        warn(report, &points, voltage, light);
        report.json("voltage_law", voltage.law.name());
        parameters(&voltages, light).add_to(report);
        let errors = Table::new("voltage_laws", "How well each law gives the voltage")
            .text("law", "Law", voltages.iter().map(|fit| fit.law.name()))
            .column("rms_error_v", "RMS error", Unit::Si("V"), voltages.iter().map(|fit| fit.rms))
            .digits(2);
        report.json_table(errors);
        report.json("light_rms_error", light.map(|light| light.rms));
        report.json_table(residuals(&points, voltage, light));
        plot(report, &points, voltage, light);
        write_block(report, &points, voltage, light, &file);
        write_card(report, &voltages);
        report.source("Droop", "η = eta0·b·I/(a + b·I + c·I²), with b fixed at 1 /A: Sun et al. 2017, doi:10.1016/j.ress.2017.01.017");
        Ok(())
    }
}

fn choose<'a>(fits: &'a [VoltageFit], wanted: Option<Law>, file: &str) -> Result<&'a VoltageFit> {
    let best = VoltageFit::best(fits).ok_or_else(|| {
        Error::input(format!("{file} has no forward voltages that a law can follow"))
            .help("add a column `voltage (V)`, of which one value is enough, or name it with --column \"voltage=HEADER\"")
    })?;
    let Some(law) = wanted else { return Ok(best) };
    fits.iter().find(|fit| fit.law == law).ok_or_else(|| {
        Error::no_solution(format!("the {} law cannot be fitted to these points", law.name())).help(
            "the diode needs three currents, and the empirical law three temperatures as well",
        )
    })
}

fn headline(points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>) -> String {
    let light = light.map_or(String::new(), |light| {
        format!(", and the droop law the light to {}", Unit::Percent.show_to(light.rms, 2))
    });
    let (points, law) = (counted(points.len(), "point"), voltage.law.name());
    format!(
        "Over {points}, the {law} law gives the voltage to {} RMS{light}.",
        Unit::Si("V").show_to(voltage.rms, 2)
    )
}

fn warn(report: &mut Report, points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>) {
    let mut warn = |applies: bool, message: &str, remedy: &str| {
        if applies {
            report.warn(Diagnostic::warning("led_fit_doubtful", message).help(remedy));
        }
    };
    let Point { current, temperature, .. } = points[points.len() / 2];
    let volts = voltage.at(current, temperature);
    let second_temperature = "add one reading at another temperature";
    warn(
        voltage.has_typical_fall,
        "the points do not show how the voltage falls with heat, so a typical 2 mV/K for each 3 V is assumed",
        second_temperature,
    );
    warn(
        voltage.rms > POOR_VOLTAGE * volts,
        "the law misses the voltages by more than 2 %",
        "look for a slip among the residuals",
    );
    let Some(light) = light else {
        return warn(
            true,
            "the table has no light, so the block has no efficacy",
            "add a column of flux or radiant power, or name it with --column \"flux=HEADER\"",
        );
    };
    warn(
        light.thermal.is_none(),
        "the points do not show how the light falls with heat, so the block has no thermal droop",
        second_temperature,
    );
    warn(
        light.rms > POOR_LIGHT,
        "the droop law misses the light by more than 5 %",
        "look for a slip among the residuals",
    );
    warn(
        light.output == Output::Relative,
        "the flux is only relative, so the block has no efficacy",
        "say what 100 % stands for with --rated-flux",
    );
}

fn parameters(voltages: &[VoltageFit], light: Option<&LightFit>) -> Parameters {
    let mut table = Parameters::default();
    let mut add = |model: &str, terms: &[Term]| {
        terms.iter().for_each(|t| table.add(model, t.key, t.unit, t.estimate))
    };
    voltages.iter().for_each(|fit| add(fit.law.name(), &fit.terms));
    if let Some(light) = light {
        add("droop", &light.terms);
        add("thermal_droop", light.thermal.as_slice());
        light
            .radiant_power
            .into_iter()
            .for_each(|ratio| table.add("light", "radiant_power", "W/lm", ratio));
    }
    table
}

fn residuals(points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>) -> Table {
    let each = || points.iter();
    let voltage_miss = |p: &Point| Some(p.voltage? - voltage.at(p.current, p.temperature));
    let light_miss = |index: usize| {
        light.and_then(|light| Some(light.measured[index]? / light.at(&points[index]) - 1.0))
    };
    Table::new("points", "Residuals: measured less fitted")
        .column("current_a", "Current", Unit::Si("A"), each().map(|point| point.current))
        .column(
            "temperature_k",
            "Junction",
            Unit::Temperature,
            each().map(|point| point.temperature),
        )
        .column("voltage_v", "Voltage", Unit::Si("V"), each().map(|point| point.voltage))
        .column("voltage_residual_v", "Residual", Unit::Si("V"), each().map(voltage_miss))
        .digits(2)
        .column(
            "light_residual",
            "Residual of light",
            Unit::Percent,
            (0..points.len()).map(light_miss),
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

fn write_block(
    report: &mut Report,
    points: &[Point],
    voltage: &VoltageFit,
    light: Option<&LightFit>,
    file: &str,
) {
    let mut block = Block::new("led.toml", &format!("One LED, fitted to {file}."), "[[leds]]");
    let write = |block: &mut Block, terms: &[Term]| {
        terms.iter().for_each(|t| block.number(t.key, t.estimate.value, t.unit))
    };
    let ranges = |is_used: &dyn Fn(usize) -> bool| -> (Vec<f64>, Vec<f64>) {
        (0..points.len())
            .filter(|&index| is_used(index))
            .map(|i| (points[i].temperature, points[i].current))
            .unzip()
    };
    if let Some(ratio) = light.and_then(|light| light.radiant_power) {
        block.number("radiant_power", 1000.0 * ratio.value, "mW/lm");
    }
    block.table("forward_voltage");
    block.text("law", voltage.law.name());
    write(&mut block, &voltage.terms);
    match voltage.model {
        ForwardVoltage::Linear { at, .. } => block.temperature("at", at),
        ForwardVoltage::Diode(card) => {
            block.number("saturation_exponent", card.saturation_exponent, "");
            block.temperature("at", card.nominal_temperature);
        }
        ForwardVoltage::Empirical(_) => {}
    }
    let (temperatures, currents) = ranges(&|index| points[index].voltage.is_some());
    block.valid(&temperatures, &currents);
    if let Some(light) = light {
        let (temperatures, currents) = ranges(&|index| light.measured[index].is_some());
        if light.output != Output::Relative {
            block.table(if light.output == Output::Lumens { "efficacy" } else { "efficiency" });
            block.text("law", "abc");
            write(&mut block, &light.terms);
            block.valid(if light.thermal.is_some() { &[] } else { &temperatures }, &currents);
        }
        if let Some(term) = light.thermal {
            block.table("thermal_droop");
            write(&mut block, &[term]);
            block.temperature("at", REFERENCE);
            block.valid(&temperatures, &[]);
        }
    }
    block.add_to(report, "block");
}

fn write_card(report: &mut Report, fits: &[VoltageFit]) {
    let card = fits.iter().find_map(|fit| {
        if let ForwardVoltage::Diode(card) = fit.model { Some(card) } else { None }
    });
    let card = card.map(|card| {
        let values = [
            card.saturation_current,
            card.emission,
            card.series_resistance,
            card.band_gap,
            card.saturation_exponent,
        ];
        let [is, n, rs, eg, xti] = values.map(rounded);
        format!(".model LED D(Is={is} N={n} Rs={rs} Eg={eg} Xti={xti} Tnom=27)\n")
    });
    report.json("spice_card", card.as_deref());
    if let Some(card) = card {
        report.listing("For a netlist: led.lib (saved by --out)", &card);
        report.file("led.lib", format!("* One LED, fitted by lampwear\n{card}"));
    }
}
