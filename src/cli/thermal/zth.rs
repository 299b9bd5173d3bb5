//! `thermal zth`: thermal impedance and its models, from one transient or a dual-interface pair.

use std::path::{Path, PathBuf};

use super::{JOULES_PER_KELVIN, KELVIN_PER_WATT, SECONDS, WATTS, export};
use crate::cli::flags::{positive, quantity};
use crate::cli::table::TableFlags;
use crate::error::{Error, Result};
use crate::fit::thermal::zth::{
    self, Contents, Curve, Form, FosterFit, Givens, MAX_FITTED_TERMS, Separation,
};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::study::thermal::export::{self as written, Format};
use crate::thermal::ladder::Foster;
use crate::units::Dimension;
use crate::units::number::counted;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal zth led.raw --optical-power \"0.6 W\" --export led.toml
  lampwear thermal zth greased.txt dry.txt --power \"20 W\" --sensitivity \"-2.3 mV/K\"")]
pub(super) struct ZthArgs {
    /// A T3Ster .raw file, JESD51-14 data, a table of a transient, or a Foster or Cauer table
    file: PathBuf,
    /// The same part on another interface, for its junction-to-case resistance
    second: Option<PathBuf>,
    /// The electrical power step; repeat it if the second file has another [default: the file's]
    #[arg(long, value_name = "POWER")]
    power: Vec<String>,
    /// The light that the LED gave off, which did not heat it
    #[arg(long, value_name = "POWER")]
    optical_power: Option<String>,
    /// The change of the voltage with temperature, as in "-2 mV/K" [default: the file's]
    #[arg(long, value_name = "SLOPE", allow_hyphen_values = true)]
    sensitivity: Option<String>,
    /// Where to fit √t and extend it back to time zero [default: "0.5 ms..1 ms", or earlier if the curve asks]
    #[arg(long, value_name = "FROM..TO")]
    window: Option<String>,
    /// The number of Foster terms [default: the fewest that reach the noise]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_FITTED_TERMS as i64))]
    terms: Option<u16>,
    /// The resistance that a Foster table should sum to
    #[arg(long, value_name = "RESISTANCE")]
    total: Option<String>,
    /// What a table of resistances and capacities is
    #[arg(long)]
    form: Option<Form>,
    /// Write the model: as TOML if the name ends in .toml, else as SPICE subcircuits; may be repeated
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

/// One file's curve and the models of it.
struct Analysis {
    name: String,
    /// None for a Foster table.
    curve: Option<Curve>,
    fit: FosterFit,
    /// With many terms, for slopes and the structure function.
    smooth: Foster,
    reading: String,
}

impl ZthArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let paths: Vec<&PathBuf> = [&self.file].into_iter().chain(&self.second).collect();
        if self.power.len() > paths.len() {
            return Err(Error::input("--power is given more often than there are files")
                .help("give it once for each"));
        }
        let mut window = self.window()?;
        let mut analyses = Vec::new();
        for (index, path) in paths.into_iter().enumerate() {
            let analysis =
                self.analyse(path, self.power.get(index).or(self.power.first()), window, report)?;
            // A pair is comparable only through one window.
            window = window.or(analysis
                .curve
                .as_ref()
                .and_then(|curve| curve.window)
                .map(|own| [own.from, own.to]));
            analyses.push(analysis);
        }
        let Analysis { name, curve, fit, .. } = &analyses[0];
        let total = fit.foster.resistance();
        let terms = counted(fit.foster.0.len(), "Foster term");
        report.title(format!("Thermal impedance of {name}"));
        report.headline(match curve {
            Some(_) => format!(
                "The thermal resistance is {}. A model of {terms} follows the curve to {} RMS, where the noise is {}.",
                KELVIN_PER_WATT.show(total),
                KELVIN_PER_WATT.show_to(fit.rms, 3),
                KELVIN_PER_WATT.show_to(fit.noise, 3)
            ),
            None => format!("The table of {terms} sums to {}.", KELVIN_PER_WATT.show(total)),
        });
        report.json("rth_k_per_w", total);
        report.json("rms_error_k_per_w", fit.rms);
        report.json("noise_k_per_w", fit.noise);
        self.describe(&analyses[0], report);
        let separation = match &analyses[..] {
            [first, second] => Some(part(first, second, report)?),
            _ => None,
        };
        let cauer = fit.foster.to_cauer()?;
        let terms = fit.foster.0.iter();
        let foster_table = Table::new("foster", "Foster model")
            .column(
                "resistance_k_per_w",
                "Resistance",
                KELVIN_PER_WATT,
                terms.clone().map(|term| term.resistance),
            )
            .column(
                "time_constant_s",
                "Time constant",
                SECONDS,
                terms.clone().map(|term| term.time_constant),
            )
            .column(
                "capacity_j_per_k",
                "Capacity",
                JOULES_PER_KELVIN,
                terms.map(|term| term.time_constant / term.resistance),
            );
        report.json_table(foster_table.first_rows(MAX_FITTED_TERMS));
        let cauer_table = Table::new("cauer", "Cauer ladder, from the junction")
            .column(
                "resistance_k_per_w",
                "Resistance",
                KELVIN_PER_WATT,
                cauer.0.iter().map(|rung| rung.resistance),
            )
            .column(
                "capacity_j_per_k",
                "Capacity",
                JOULES_PER_KELVIN,
                cauer.0.iter().map(|rung| rung.capacity),
            );
        report.json_table(cauer_table.first_rows(MAX_FITTED_TERMS));
        impedance_plots(&analyses, separation, report);
        structure(&analyses, separation, report)?;
        let remark = format!(
            "The thermal impedance of {name}, from the junction to the cold plate or the air, by lampwear."
        );
        let forms = [
            (
                Format::Toml,
                written::ladder_toml(&cauer, curve.as_ref().and_then(|curve| curve.power), &remark),
            ),
            (Format::Spice, written::ladder_spice(&fit.foster, &cauer, &remark)),
        ];
        export("zth", &forms, &self.export, report)
    }

    fn window(&self) -> Result<Option<[f64; 2]>> {
        let Some(text) = &self.window else { return Ok(None) };
        let (from, to) = text.split_once("..").unwrap_or((text, text));
        let end = |text: &str| positive("--window", &Some(text.to_owned()), Dimension::SHORT_TIME);
        match (end(from)?, end(to)?) {
            (Some(from), Some(to)) if from < to => Ok(Some([from, to])),
            _ => Err(Error::input("--window needs an earlier and a later time")
                .help("as in --window \"50 us..200 us\"")),
        }
    }

    fn analyse(
        &self,
        path: &Path,
        power: Option<&String>,
        window: Option<[f64; 2]>,
        report: &mut Report,
    ) -> Result<Analysis> {
        let givens = Givens {
            power: positive("--power", &power.cloned(), Dimension::POWER)?,
            sensitivity: quantity("--sensitivity", &self.sensitivity, Dimension::VOLTS_PER_KELVIN)?,
            total: positive("--total", &self.total, Dimension::THERMAL_RESISTANCE)?,
            form: self.form,
            table: self.table.options(),
        };
        let optical_power = positive("--optical-power", &self.optical_power, Dimension::POWER)?;
        let name = path.file_name().unwrap_or_default().display().to_string();
        let record = match zth::read(path, &givens, report.files_read())? {
            Contents::Transient(record) => record,
            Contents::Foster(_) if optical_power.is_some() || self.terms.is_some() => {
                return Err(Error::input(format!(
                    "{name} is the table of an RC chain, which is taken as it is"
                ))
                .help("leave out --optical-power and --terms"));
            }
            Contents::Foster(foster) => {
                let fit = FosterFit {
                    foster: foster.clone(),
                    rms: 0.0,
                    noise: 0.0,
                    warnings: Vec::new(),
                };
                return Ok(Analysis {
                    name,
                    curve: None,
                    fit,
                    smooth: foster,
                    reading: "a table of an RC chain".to_owned(),
                });
            }
        };
        let reading = record.reading.clone();
        let curve =
            Curve::of(record, optical_power, window).map_err(|error| error.context(&name))?;
        let fit = FosterFit::of(&curve, self.terms.map(usize::from))
            .map_err(|error| error.context(&name))?;
        report.warn_all(curve.warnings.iter().chain(&fit.warnings).cloned());
        Ok(Analysis {
            smooth: zth::smooth(&curve, fit.noise),
            name,
            curve: Some(curve),
            fit,
            reading,
        })
    }

    fn describe(&self, analysis: &Analysis, report: &mut Report) {
        report.fact("Read as", &analysis.reading);
        let Some(curve) = &analysis.curve else { return };
        report.json("heating_power_w", curve.power);
        report.json("window_s", curve.window.map(|window| vec![window.from, window.to]));
        if let Some(power) = curve.power {
            let kind = match self.optical_power {
                Some(_) => "electrical less optical",
                None => "electrical; for an LED's real resistance give --optical-power",
            };
            report.fact("Heating power", format!("{}, {kind}", WATTS.show(power)));
        }
        if let Some(window) = curve.window {
            let [from, to] = [window.from, window.to].map(|time| SECONDS.show_to(time, 2));
            report
                .fact("First temperature", format!("extrapolated against √t from {from} to {to}"));
        }
        report.source(
            "Foster model",
            "Z(t) = Σ R·(1 − exp(−t/τ)), by least squares over every sample from the window on",
        );
    }
}

/// Reports where a pair parts, and returns that resistance.
fn part(first: &Analysis, second: &Analysis, report: &mut Report) -> Result<f64> {
    let (Some(one), Some(other)) = (&first.curve, &second.curve) else {
        return Err(Error::input("a dual-interface pair is two measured curves")
            .help("give a Foster table on its own"));
    };
    let separation = Separation::of([(one, &first.smooth), (other, &second.smooth)])?;
    let [total, second_total] = [first, second].map(|each| each.fit.foster.resistance());
    report.headline(format!(
        "The junction-to-case resistance is {}, where the curves part after {}. In all, {} has {} and {} has {}.",
        KELVIN_PER_WATT.show_to(separation.resistance, 3),
        SECONDS.show_to(separation.time, 2),
        first.name,
        KELVIN_PER_WATT.show(total),
        second.name,
        KELVIN_PER_WATT.show(second_total),
    ));
    report.json("junction_to_case_k_per_w", separation.resistance);
    report.json("second_rth_k_per_w", second_total);
    report.fact("Models below", format!("of {}", first.name));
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
    report.warn_all(separation.warnings);
    Ok(separation.resistance)
}

fn impedance_plots(analyses: &[Analysis], separation: Option<f64>, report: &mut Report) {
    let clock = || Axis::log("Time", Unit::Plain("s"));
    report.plot("impedance", "Thermal impedance", || {
        let mut chart =
            Chart::new(clock(), Axis::linear("Impedance", KELVIN_PER_WATT).including(0.0));
        for Analysis { name, curve, fit, .. } in analyses {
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
    let Analysis { curve: Some(curve), fit, .. } = &analyses[0] else { return };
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
        report.caption("The window should lie on the first straight stretch after the electrical transient. Move it with --window.");
    }
    if report.out().is_some() {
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

fn structure(analyses: &[Analysis], separation: Option<f64>, report: &mut Report) -> Result<()> {
    let functions: Vec<_> =
        analyses.iter().map(|each| zth::structure_function(&each.smooth)).collect::<Result<_>>()?;
    let table = Table::new("structure_function", "Cumulative structure function")
        .column(
            "resistance_k_per_w",
            "Resistance",
            KELVIN_PER_WATT,
            functions[0].iter().map(|point| point.0),
        )
        .column(
            "capacity_j_per_k",
            "Capacity",
            JOULES_PER_KELVIN,
            functions[0].iter().map(|point| point.1),
        );
    report.json_table(table.spaced_rows(0));
    report.plot("structure_function", "Cumulative structure function", || {
        let series = analyses
            .iter()
            .zip(&functions)
            .map(|(each, points)| Series::line(&each.name, points.iter().copied()));
        let resistance =
            Axis::linear("Resistance from the junction", KELVIN_PER_WATT).including(0.0);
        let chart =
            Chart::new(resistance, Axis::log("Capacity", Unit::Plain("J/K"))).with_all(series);
        separation
            .into_iter()
            .fold(chart, |chart, resistance| chart.vertical_line("junction to case", resistance))
    });
    report.caption("Along the path of the heat. A flat stretch is a layer that conducts badly; a steep one stores heat and conducts well.");
    Ok(())
}
