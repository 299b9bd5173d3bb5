//! `thermal zth`: thermal impedance and its models, from one transient or a dual-interface pair.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::export::Exported;
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::{file_name, positive, quantity};
use crate::analysis::{Answer, Notes};
use crate::error::{Error, Result};
use crate::fit::thermal::zth::{
    self, Contents, Curve, Form, FosterFit, Givens, MAX_FITTED_TERMS, Separation,
};
use crate::input::table::TableOptions;
use crate::study::thermal::export as written;
use crate::thermal::ladder::{Foster, Rung, Term};
use crate::units::Dimension;
use crate::units::display::Unit;
use crate::units::number::counted;

const KELVIN_PER_WATT: Unit = Unit::Plain("K/W");

/// The options of [`thermal_zth`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ThermalZthOptions {
    /// The same part on another interface, for its junction-to-case resistance.
    pub second: Option<PathBuf>,
    /// The electrical power step, if not the file's; and the second file's, if that differs.
    pub power: Vec<String>,
    /// The light that the LED gave off, which did not heat it.
    pub optical_power: Option<String>,
    /// The change of the voltage with temperature, such as `-2 mV/K`, if not the file's.
    pub sensitivity: Option<String>,
    /// Where to fit √t and extend it back to time zero, such as `0.5 ms..1 ms`.
    pub window: Option<String>,
    /// When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is judged from the
    /// readings unless given.
    pub step_at: Option<String>,
    /// The number of Foster terms, if not the fewest that reach the noise.
    pub terms: Option<usize>,
    /// The resistance that a Foster table should sum to.
    pub total: Option<String>,
    /// What a table of resistances and capacities is.
    pub form: Option<Form>,
    /// Files to write the model to: as TOML if the name ends in `.toml`, else as SPICE subcircuits.
    pub export: Vec<PathBuf>,
    /// How to read the tables.
    pub table: TableOptions,
}

/// The thermal impedance of the first file, and its models.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalZthResult {
    /// The thermal resistance.
    pub rth_k_per_w: f64,
    /// The RMS error of the Foster model.
    pub rms_error_k_per_w: f64,
    /// The error that the best Foster sum of any length leaves.
    pub noise_k_per_w: f64,
    /// Of a measured curve: the electrical power less the optical, if it is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heating_power_w: Option<Option<f64>>,
    /// Of a measured curve: the times between which √t was fitted, if it was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window_s: Option<Option<Vec<f64>>>,
    /// Of a pair: the impedance at which the curves part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub junction_to_case_k_per_w: Option<f64>,
    /// Of a pair: the second file's thermal resistance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub second_rth_k_per_w: Option<f64>,
    /// The Foster model, from the fastest term.
    pub foster: Vec<FosterTerm>,
    /// The equivalent Cauer ladder, from the junction.
    pub cauer: Vec<CauerRung>,
    /// The cumulative structure function.
    pub structure_function: Vec<StructurePoint>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub curves: Vec<ZthCurve>,
    pub separation: Option<Separation>,
    pub has_optical_power: bool,
    pub exported: Exported,
}

/// One file's curve and the models of it.
pub(crate) struct ZthCurve {
    pub name: String,
    /// None for a Foster table.
    pub curve: Option<Curve>,
    pub fit: FosterFit,
    /// With many terms, for slopes.
    smooth: Foster,
    /// Resistance and capacity.
    pub structure: Vec<(f64, f64)>,
    pub reading: String,
}

/// A term R·(1 − exp(−t/τ)).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FosterTerm {
    /// R.
    pub resistance_k_per_w: f64,
    /// τ.
    pub time_constant_s: f64,
    /// τ/R.
    pub capacity_j_per_k: f64,
}

/// A node's capacity, and the resistance that leads on from it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CauerRung {
    /// The resistance.
    pub resistance_k_per_w: f64,
    /// The capacity.
    pub capacity_j_per_k: f64,
}

/// The sums from the junction to a place on the path of the heat.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StructurePoint {
    /// Of resistance.
    pub resistance_k_per_w: f64,
    /// Of capacity.
    pub capacity_j_per_k: f64,
}

/// Turns a heating or cooling curve, or a datasheet's table, into Foster and Cauer models.
pub fn thermal_zth(
    file: impl AsRef<Path>,
    options: &ThermalZthOptions,
    context: &Context,
) -> Result<Answer<ThermalZthResult>> {
    Answer::of(context, |notes| {
        let paths: Vec<&Path> =
            [file.as_ref()].into_iter().chain(options.second.as_deref()).collect();
        if options.power.len() > paths.len() {
            return Err(Error::input("‹power› is given more often than there are files")
                .help("give it once for each"));
        }
        if options.terms.is_some_and(|terms| !(1..=MAX_FITTED_TERMS).contains(&terms)) {
            return Err(Error::input(format!("‹terms› must be from 1 to {MAX_FITTED_TERMS}")));
        }
        let task = context.task("curves", Some(paths.len() as u64));
        let (mut window, mut curves) = (window(&options.window)?, Vec::new());
        for (index, path) in paths.into_iter().enumerate() {
            let power = options.power.get(index).or(options.power.first());
            let read = ZthCurve::read(path, power, window, options, notes)?;
            // A pair is comparable only through one window.
            let own = read.curve.as_ref().and_then(|curve| curve.window);
            window = window.or(own.map(|own| [own.from, own.to]));
            curves.push(read);
            task.advance(1)?;
        }
        let ZthCurve { name, curve, fit, structure, .. } = &curves[0];
        let total = fit.foster.resistance();
        let terms = counted(fit.foster.0.len(), "Foster term");
        notes.title(format!("Thermal impedance of {name}"));
        notes.summary(match curve {
            Some(_) => format!(
                "The thermal resistance is {}. A model of {terms} follows the curve to {} RMS, where the noise is {}.",
                KELVIN_PER_WATT.show(total),
                KELVIN_PER_WATT.show_to(fit.rms, 3),
                KELVIN_PER_WATT.show_to(fit.noise, 3)
            ),
            None => format!("The table of {terms} sums to {}.", KELVIN_PER_WATT.show(total)),
        });
        let separation = curves.get(1).map(|second| part(&curves[0], second, notes)).transpose()?;
        let cauer = fit.foster.to_cauer()?;
        let remark = format!(
            "The thermal impedance of {name}, from the junction to the cold plate or the air, by lampwear."
        );
        let toml =
            written::ladder_toml(&cauer, curve.as_ref().and_then(|curve| curve.power), &remark);
        let spice = written::ladder_spice(&fit.foster, &cauer, &remark);
        let term = |&Term { resistance, time_constant }: &Term| FosterTerm {
            resistance_k_per_w: resistance,
            time_constant_s: time_constant,
            capacity_j_per_k: time_constant / resistance,
        };
        let rung = |rung: &Rung| CauerRung {
            resistance_k_per_w: rung.resistance,
            capacity_j_per_k: rung.capacity,
        };
        let point = |&(resistance_k_per_w, capacity_j_per_k): &(f64, f64)| StructurePoint {
            resistance_k_per_w,
            capacity_j_per_k,
        };
        Ok(ThermalZthResult {
            rth_k_per_w: total,
            rms_error_k_per_w: fit.rms,
            noise_k_per_w: fit.noise,
            heating_power_w: curve.as_ref().map(|curve| curve.power),
            window_s: curve.as_ref().map(|curve| curve.window.map(|own| vec![own.from, own.to])),
            junction_to_case_k_per_w: separation.as_ref().map(|separation| separation.resistance),
            second_rth_k_per_w: curves.get(1).map(|second| second.fit.foster.resistance()),
            foster: fit.foster.0.iter().map(term).collect(),
            cauer: cauer.0.iter().map(rung).collect(),
            structure_function: structure.iter().map(point).collect(),
            detail: Detail::new(Workings {
                exported: Exported::write(toml, spice, &options.export, notes.files())?,
                has_optical_power: options.optical_power.is_some(),
                curves,
                separation,
            }),
        })
    })
}

fn window(text: &Option<String>) -> Result<Option<[f64; 2]>> {
    let Some(text) = text else { return Ok(None) };
    let (from, to) = text.split_once("..").unwrap_or((text, text));
    let end = |text: &str| positive("window", &Some(text.to_owned()), Dimension::SHORT_TIME);
    match (end(from)?, end(to)?) {
        (Some(from), Some(to)) if from < to => Ok(Some([from, to])),
        _ => Err(Error::input("‹window› needs an earlier and a later time")
            .help("as in ‹window› \"50 us..200 us\"")),
    }
}

impl ZthCurve {
    fn read(
        path: &Path,
        power: Option<&String>,
        window: Option<[f64; 2]>,
        options: &ThermalZthOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let givens = Givens {
            power: positive("power", &power.cloned(), Dimension::POWER)?,
            sensitivity: quantity(
                "sensitivity",
                &options.sensitivity,
                Dimension::VOLTS_PER_KELVIN,
            )?,
            total: positive("total", &options.total, Dimension::THERMAL_RESISTANCE)?,
            form: options.form,
            step_at: options.step_at.clone(),
            table: options.table.clone(),
        };
        let optical_power = positive("optical_power", &options.optical_power, Dimension::POWER)?;
        let name = file_name(path);
        let file = zth::read(path, &givens, notes.files())?;
        notes.read([file.account]);
        notes.warn_all(file.warnings);
        let (curve, fit, smooth, reading) = match file.contents {
            Contents::Foster(_) if optical_power.is_some() || options.terms.is_some() => {
                let cause = format!("{name} is the table of an RC chain, which is taken as it is");
                return Err(Error::input(cause).help("leave out ‹optical_power› and ‹terms›"));
            }
            Contents::Foster(foster) => {
                let fit = FosterFit {
                    foster: foster.clone(),
                    rms: 0.0,
                    noise: 0.0,
                    warnings: Vec::new(),
                };
                (None, fit, foster, "a table of an RC chain".to_owned())
            }
            Contents::Transient(record) => {
                let (reading, named) =
                    (record.reading.clone(), |error: Error| error.context(&name));
                let curve = Curve::of(record, optical_power, window).map_err(named)?;
                let fit = FosterFit::of(&curve, options.terms).map_err(named)?;
                notes.warn_all(curve.warnings.iter().chain(&fit.warnings).cloned());
                let smooth = zth::smooth(&curve, fit.noise);
                (Some(curve), fit, smooth, reading)
            }
        };
        Ok(Self { name, curve, fit, structure: zth::structure_function(&smooth)?, smooth, reading })
    }
}

/// Where a pair parts, which is then the answer.
fn part(first: &ZthCurve, second: &ZthCurve, notes: &mut Notes) -> Result<Separation> {
    let (Some(one), Some(other)) = (&first.curve, &second.curve) else {
        return Err(Error::input("a dual-interface pair is two measured curves")
            .help("give a Foster table on its own"));
    };
    let separation = Separation::of([(one, &first.smooth), (other, &second.smooth)])?;
    let [total, second_total] = [first, second].map(|each| each.fit.foster.resistance());
    notes.summary(format!(
        "The junction-to-case resistance is {}, where the curves part after {}. In all, {} has {} and {} has {}.",
        KELVIN_PER_WATT.show_to(separation.resistance, 3),
        Unit::Si("s").show_to(separation.time, 2),
        first.name,
        KELVIN_PER_WATT.show(total),
        second.name,
        KELVIN_PER_WATT.show(second_total),
    ));
    notes.warn_all(separation.warnings.clone());
    Ok(separation)
}
