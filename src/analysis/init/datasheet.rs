//! Drafts a study around a bought-in driver, which has a datasheet and no netlist.

use std::path::Path;

use askama::Template;

use super::files::{create_all, path_word};
use super::result::InitResult;
use crate::analysis::Notes;
use crate::error::{Error, Result};
use crate::units::{self, Dimension};

/// Volts.
const USUAL_STRING: f64 = 36.0;
/// A mid-power white LED: volts, amperes, and the volts of the former that its resistance drops.
const LED: (f64, f64, f64) = (3.0, 0.15, 0.3);
/// The shares of the LEDs' power that heat the board, the cover and the driver.
const HEAT_SHARES: [f64; 3] = [0.55, 0.07, 0.13];
/// The kelvins by which each of those would rise on its own heat.
const RISES: [f64; 3] = [40.0, 25.0, 38.0];
/// Amperes and volts beyond any lamp's, up to which the draft's counts of LEDs stay sensible.
const LARGEST: (f64, f64) = (100.0, 2000.0);

#[derive(Template)]
#[template(path = "draft_datasheet.toml", escape = "none")]
struct Draft {
    current: String,
    series: f64,
    parallel: f64,
    led_voltage: String,
    led_resistance: String,
    /// To the air, from the board, the cover and the driver.
    resistances: [String; 3],
}

pub(super) fn write(
    current: f64,
    voltage: Option<f64>,
    folder: &Path,
    notes: &mut Notes,
) -> Result<InitResult> {
    let voltage = voltage.unwrap_or(USUAL_STRING);
    if current > LARGEST.0 || !(1.0..=LARGEST.1).contains(&voltage) {
        let (amperes, volts) = LARGEST;
        return Err(Error::input(format!(
            "a draft takes up to {amperes} A, and from 1 to {volts} V"
        ))
        .help("check the units of ‹current› and ‹voltage›"));
    }
    let (series, parallel) =
        ((voltage / LED.0).round().max(1.0), (current / LED.1).round().max(1.0));
    let resistance = |node: usize| RISES[node] / (HEAT_SHARES[node] * voltage * current);
    let draft = Draft {
        current: units::format(current, Dimension::CURRENT),
        series,
        parallel,
        led_voltage: units::format_to(voltage / series - LED.2, Dimension::VOLTAGE, 3),
        led_resistance: units::format_to(LED.2 * parallel / current, Dimension::RESISTANCE, 3),
        resistances: [0, 1, 2]
            .map(|node| units::format_to(resistance(node), Dimension::THERMAL_RESISTANCE, 2)),
    };
    let text =
        draft.render().map_err(|cause| Error::input(format!("cannot draft: {cause}")))? + "\n";
    let path = folder.join("lamp.toml");
    let files = create_all(&[(path.clone(), text.as_bytes())])?;
    notes.summary(format!(
        "Drafted a study. It runs as it is, and warns until its placeholders are replaced.\n\
         Next: lampwear run {}",
        path_word(&path)
    ));
    Ok(InitResult { found: None, files })
}
