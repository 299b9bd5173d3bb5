//! `fit led`: forward voltage and droop.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::parameters::{FittedParameter, Parameters};
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::{file_name, positive};
use crate::analysis::{Answer, Notes};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::led::{
    LightFit, Output, Point, Points, REFERENCE, Term, VoltageFit, VoltageLaw,
};
use crate::input::table::TableOptions;
use crate::led::ForwardVoltage;
use crate::study::block::{Block, rounded};
use crate::units::Dimension;
use crate::units::display::Unit;
use crate::units::number::counted;

/// Misses larger than these, as shares of the voltage and of the light, point to a slip.
const POOR_VOLTAGE: f64 = 0.02;
const POOR_LIGHT: f64 = 0.05;

/// The options of [`fit_led`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitLedOptions {
    /// The law of forward voltage for the block: the diode, unless another fits far better.
    pub voltage_law: Option<VoltageLaw>,
    /// The flux that 100 % stands for in a column of relative flux, such as `150 lm`.
    pub rated_flux: Option<String>,
    /// How to read the table.
    pub table: TableOptions,
}

/// An LED's laws of voltage and light.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FitLedResult {
    /// The law of forward voltage that the block has.
    pub voltage_law: VoltageLaw,
    /// The values of every law.
    pub parameters: Vec<FittedParameter>,
    /// How well each law gives the voltage.
    pub voltage_laws: Vec<VoltageLawError>,
    /// The RMS error of the light, as a share of it, if light was measured.
    pub light_rms_error: Option<f64>,
    /// Each point, with its residuals.
    pub points: Vec<LedPoint>,
    /// The text of `led.toml`, for `[[leds]]`.
    pub block: String,
    /// The diode law as a `.model` card, if it could be fitted.
    pub spice_card: Option<String>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub points: Vec<Point>,
    pub voltage: VoltageFit,
    pub light: Option<LightFit>,
}

/// The error of one law of forward voltage.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct VoltageLawError {
    /// The law.
    pub law: VoltageLaw,
    /// Its RMS error.
    pub rms_error_v: f64,
}

/// One operating point of an LED.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LedPoint {
    /// The current.
    pub current_a: f64,
    /// The junction temperature.
    pub temperature_k: f64,
    /// The measured forward voltage.
    pub voltage_v: Option<f64>,
    /// That less the fitted one.
    pub voltage_residual_v: Option<f64>,
    /// The measured light over the fitted, less one.
    pub light_residual: Option<f64>,
}

/// Fits forward voltage and droop to points of current, temperature, voltage and light.
pub fn fit_led(
    data: impl AsRef<Path>,
    options: &FitLedOptions,
    context: &Context,
) -> Result<Answer<FitLedResult>> {
    let path = data.as_ref();
    Answer::of(context, |notes| {
        let rated_flux = positive("rated_flux", &options.rated_flux, Dimension::LUMINOUS_FLUX)?;
        let task = context.task("reading and fitting", None);
        let Points { points, warnings, accounts } =
            Points::read(path, &options.table, notes.files())?;
        notes.read(accounts);
        notes.warn_all(warnings);
        task.advance(1)?;
        let (voltages, file) = (VoltageFit::all(&points), file_name(path));
        let voltage = choose(&voltages, options.voltage_law, &file)?;
        task.advance(1)?;
        let fitted_light = LightFit::new(&points, voltage, rated_flux)?;
        let light = fitted_light.as_ref();
        notes.title(format!("LED model of {file}"));
        notes.summary(summary(&points, voltage, light));
        warn(notes, &points, voltage, light);
        let error = |fit: &VoltageFit| VoltageLawError { law: fit.law, rms_error_v: fit.rms };
        let row = |(index, point): (usize, &Point)| LedPoint {
            current_a: point.current,
            temperature_k: point.temperature,
            voltage_v: point.voltage,
            voltage_residual_v: point
                .voltage
                .map(|volts| volts - voltage.at(point.current, point.temperature)),
            light_residual: light
                .and_then(|light| Some(light.measured[index]? / light.at(point) - 1.0)),
        };
        Ok(FitLedResult {
            voltage_law: voltage.law,
            parameters: parameters(&voltages, light).rows,
            voltage_laws: voltages.iter().map(error).collect(),
            light_rms_error: light.map(|light| light.rms),
            points: points.iter().enumerate().map(row).collect(),
            block: block(&points, voltage, light, &file),
            spice_card: voltages.iter().find_map(card),
            detail: Detail::new(Workings { points, voltage: voltage.clone(), light: fitted_light }),
        })
    })
}

fn choose<'a>(
    fits: &'a [VoltageFit],
    wanted: Option<VoltageLaw>,
    file: &str,
) -> Result<&'a VoltageFit> {
    let best = VoltageFit::best(fits).ok_or_else(|| {
        Error::input(format!("{file} has no forward voltages that a law can follow"))
            .help("add a column `voltage (V)`, of which one value is enough, or name it with ‹column=voltage=HEADER›")
    })?;
    let Some(law) = wanted else { return Ok(best) };
    fits.iter().find(|fit| fit.law == law).ok_or_else(|| {
        Error::no_solution(format!("the {} law cannot be fitted to these points", law.name())).help(
            "the diode needs three currents, and the empirical law three temperatures as well",
        )
    })
}

fn summary(points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>) -> String {
    let light = light.map_or(String::new(), |light| {
        format!(", and the droop law the light to {}", Unit::Percent.show_to(light.rms, 2))
    });
    let (points, law) = (counted(points.len(), "point"), voltage.law.name());
    format!(
        "Over {points}, the {law} law gives the voltage to {} RMS{light}.",
        Unit::Si("V").show_to(voltage.rms, 2)
    )
}

fn warn(notes: &mut Notes, points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>) {
    let mut warn = |applies: bool, code, message: &str, remedy: &str| {
        if applies {
            notes.warn(Diagnostic::warning(code, message).help(remedy));
        }
    };
    let Point { current, temperature, .. } = points[points.len() / 2];
    let volts = voltage.at(current, temperature);
    let second_temperature = "add one reading at another temperature";
    warn(
        voltage.has_typical_fall,
        "voltage_coefficient_assumed",
        "the points do not show how the voltage falls with heat, so a typical 2 mV/K for each 3 V is assumed",
        second_temperature,
    );
    warn(
        voltage.rms > POOR_VOLTAGE * volts,
        "poor_voltage_fit",
        "the law misses the voltages by more than 2 %",
        "look for a slip among the residuals",
    );
    let Some(light) = light else {
        return warn(
            true,
            "no_light",
            "the table has no light, so the block has no efficacy",
            "add a column of flux or radiant power, or name it with ‹column=flux=HEADER›",
        );
    };
    warn(
        light.thermal.is_none(),
        "no_thermal_droop",
        "the points do not show how the light falls with heat, so the block has no thermal droop",
        second_temperature,
    );
    warn(
        light.rms > POOR_LIGHT,
        "poor_light_fit",
        "the droop law misses the light by more than 5 %",
        "look for a slip among the residuals",
    );
    warn(
        light.output == Output::Relative,
        "relative_flux",
        "the flux is only relative, so the block has no efficacy",
        "say what 100 % stands for with ‹rated_flux›",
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

fn block(points: &[Point], voltage: &VoltageFit, light: Option<&LightFit>, file: &str) -> String {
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
    let free = voltage.terms.iter().filter(|term| !term.is_fixed);
    let keys: Vec<_> =
        free.map(|term| term.estimate.standard_error.map(|_| (term.key, term.unit))).collect();
    block.uncertainties(
        "forward_voltage",
        &format!("the voltages in {file}"),
        &keys,
        &voltage.covariance,
    );
    if let Some(light) = light {
        let table = match light.output {
            Output::Lumens => Some("efficacy"),
            Output::Watts => Some("efficiency"),
            Output::Relative => None,
        };
        let (temperatures, currents) = ranges(&|index| light.measured[index].is_some());
        if let Some(table) = table {
            block.table(table);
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
        let droop = light.terms.iter().map(|term| (table, term));
        let terms = droop.chain(light.thermal.iter().map(|term| (Some("thermal_droop"), term)));
        let key = |(table, term): (Option<&str>, &Term)| {
            term.estimate
                .standard_error
                .and(table)
                .map(|table| (format!("{table}.{}", term.key), term.unit))
        };
        let keys: Vec<_> = terms.filter(|(_, term)| !term.is_fixed).map(key).collect();
        block.uncertainties("", &format!("the light in {file}"), &keys, &light.covariance);
    }
    block.finish()
}

fn card(fit: &VoltageFit) -> Option<String> {
    let ForwardVoltage::Diode(card) = fit.model else { return None };
    let values = [
        card.saturation_current,
        card.emission,
        card.series_resistance,
        card.band_gap,
        card.saturation_exponent,
    ];
    let [is, n, rs, eg, xti] = values.map(rounded);
    Some(format!(".model LED D(Is={is} N={n} Rs={rs} Eg={eg} Xti={xti} Tnom=27)\n"))
}
