//! Each block, unchanged, in a study whose answer has a closed form.

use serde_json::Value;

use super::led::truth;
use super::{COLOUR, LUMEN, SYNTHETIC_LED, SYNTHETIC_LM80, parameter, rows, warns};
use crate::support::{Scratch, assert_close, json, number};

const OWN_LED: &str =
    "forward_voltage = { law = \"linear\", voltage = \"3 V\", resistance = \"0 ohm\" }
efficacy = { law = \"constant\", value = \"120 lm/W\" }";

/// Runs a fit into the folder `fit`, and writes a study of one LED at 500 mA and 95 °C beside it.
fn study(scratch: &Scratch, fit: &[&str], leds: &str) -> (Value, String) {
    let fitted = json(&[fit, &["--out", &scratch.path("fit")]].concat());
    let links = ["junction", "board", "driver"].map(|node| {
        format!("[[links]]\nbetween = [\"{node}\", \"ambient\"]\nresistance = \"1e-5 K/W\"\n")
    });
    let nodes = "[nodes]\njunction = {}\nboard = {}\ndriver = {}";
    scratch.write(
        "model.toml",
        format!("format = 1\nambient = \"25 degC\"\n{nodes}\n{}", links.concat()),
    );
    let study = format!(
        "format = 1\nambient.temperature = \"95 degC\"\nthermal.model = \"model.toml\"\n\
         driver = {{ current = \"500 mA\", efficiency = \"90 %\" }}\n[[leds]]\n{leds}\n"
    );
    (fitted, scratch.write("study.toml", study))
}

#[test]
fn the_lm80_block_gives_the_tm21_life() {
    let scratch = Scratch::new();
    let fit = ["lm80", SYNTHETIC_LM80, "--temperature", "95 degC", "--current", "500 mA"];
    let (fitted, study) =
        study(&scratch, &fit, &format!("include = [\"fit/decay.toml\"]\n{OWN_LED}"));
    let life = number(&json(&["run", &study])["scenarios"][0]["l70_h"]);
    assert_close("L70", life, number(&fitted["in_situ"]["lp_h"]), 1e-3);
}

#[test]
fn the_decay_block_gives_the_true_life_and_the_spread_block_the_true_scatter() {
    let scratch = Scratch::new();
    let leds = format!(
        "include = [\"fit/decay.toml\"]\n{OWN_LED}\n[reliability]\ninclude = [\"fit/spread.toml\"]"
    );
    let (fitted, study) =
        study(&scratch, &["fit", "lumen", SYNTHETIC_LM80, "--node", "board"], &leds);
    let heat = (0.35 / 8.617_333_262e-5 * (1.0 / 358.15 - 1.0 / 368.15f64)).exp();
    let rate = 6e-6 * heat * (500.0 / 350.0f64).powf(0.8);
    let result = json(&["run", &study]);
    assert_close("L70", number(&result["scenarios"][0]["l70_h"]), -(0.7f64.ln()) / rate, 0.03);
    assert!(warns(&json(&["run", &study, "--set", "ambient.temperature=115 degC"]), "decay law"));
    // The units' rates differ by 12 %, so B10 is the same share of the mean's life at any stress.
    for ambient in ["ambient.temperature=95 degC", "ambient.temperature=70 degC"] {
        let life = number(&json(&["run", &study, "--set", ambient])["scenarios"][0]["l70_h"]);
        let b10 = number(&json(&["reliability", &study, "--set", ambient])["cases"][0]["b10_h"]);
        assert_close(ambient, b10, life * (0.12f64 * (0.06 - 1.281_552)).exp(), 0.01);
    }
    assert!(rows(&fitted["lives"]).iter().any(|life| life["model"] == "linear_spread"));
}

#[test]
fn the_colour_block_ends_the_life_at_the_joint_method_s_median() {
    let scratch = Scratch::new();
    let leds = format!(
        "include = [\"fit/colour_shift.toml\"]\n{OWN_LED}\n[end_of_life]\ncolour_shift = 0.007"
    );
    let (_, study) = study(&scratch, &["fit", "joint", LUMEN, COLOUR], &leds);
    let scenario = &json(&["run", &study])["scenarios"][0];
    assert_close("life", number(&scenario["life_h"]), 22_576.0, 1e-3);
    assert_eq!(scenario["limited_by"], "colour_shift");
}

#[test]
fn the_led_block_gives_the_true_flux_by_every_voltage_law() {
    for (law, tolerance) in [("diode", 0.004), ("empirical", 0.004), ("linear", 0.015)] {
        let scratch = Scratch::new();
        let fit = ["fit", "led", SYNTHETIC_LED, "--voltage-law", law];
        let (_, study) = study(&scratch, &fit, "include = [\"fit/led.toml\"]");
        let result = json(&["run", &study]);
        let flux = number(&result["scenarios"][0]["steps"][0]["flux_lm"]);
        assert_close(law, flux, truth(500.0, 95.0).1, tolerance);
        assert!(warns(&json(&["run", &study, "--set", "driver.current=900 mA"]), "efficacy law"));
    }
}

#[test]
fn five_points_off_a_datasheet_make_a_usable_led() {
    for (header, per_lumen) in [("flux (lm)", 1.0), ("radiant power (mW)", 3.125)] {
        let mut table = format!("current (mA),temperature (°C),voltage (V),{header}\n");
        for (milliamperes, celsius) in
            [(100.0, 25.0), (350.0, 25.0), (700.0, 25.0), (1000.0, 25.0), (350.0, 105.0)]
        {
            let (volts, lumens) = truth(milliamperes, celsius);
            table += &format!("{milliamperes},{celsius},{volts:.2},{:.0}\n", per_lumen * lumens);
        }
        let scratch = Scratch::new();
        let fit = ["fit", "led", &scratch.write("datasheet.csv", table)];
        let (fitted, study) = study(&scratch, &fit, "include = [\"fit/led.toml\"]");
        assert_eq!(parameter(&fitted, "droop", "b")["value"], 1.0);
        let flux = number(&json(&["run", &study])["scenarios"][0]["steps"][0]["flux_lm"]);
        assert_close(header, flux, truth(500.0, 95.0).1, 0.01);
    }
}

#[test]
fn each_block_s_errors_reach_the_band_on_b10() {
    let band = |study: &str| {
        let case = &json(&["reliability", study])["cases"][0];
        (number(&case["b10_high_h"]) / number(&case["b10_low_h"])).ln()
    };
    let scratch = Scratch::new();
    let leds = format!("include = [\"fit/decay.toml\"]\n{OWN_LED}");
    // At the law's own condition, and with no scatter, the band is the rate's interval.
    let (fitted, path) = study(&scratch, &["fit", "lumen", SYNTHETIC_LM80], &leds);
    let text = std::fs::read_to_string(&path)
        .unwrap()
        .replace("95 degC", "85 degC")
        .replace("500 mA", "700 mA");
    let rate = parameter(&fitted, "acceleration", "rate");
    assert_close(
        "fit lumen",
        band(&scratch.write("study.toml", text)),
        (number(&rate["high"]) / number(&rate["low"])).ln(),
        0.05,
    );

    // An LM-80 law adds the error of its units' scatter to that of the mean.
    let fit = ["lm80", SYNTHETIC_LM80, "--temperature", "95 degC", "--current", "500 mA"];
    let (fitted, path) = study(&scratch, &fit, &leds);
    let of_mean =
        (number(&fitted["in_situ"]["lp_high_h"]) / number(&fitted["in_situ"]["lp_low_h"])).ln();
    let of_scatter = 2.0 * 1.96 * (1.2816 - 0.12) * 0.12 / (2.0 * 114.0f64).sqrt();
    assert_close("lm80", band(&path), of_mean.hypot(of_scatter), 0.15);

    let decay = "decay = { law = \"exponential\", l70 = \"30000 h\", at = \"95 degC\", activation_energy = \"0.4 eV\" }";
    let (_, path) = study(
        &scratch,
        &["fit", "led", SYNTHETIC_LED],
        &format!("include = [\"fit/led.toml\"]\n{decay}"),
    );
    let model = std::fs::read_to_string(scratch.path("model.toml")).unwrap();
    scratch.write("model.toml", model.replace("1e-5 K/W", "20 K/W"));
    // The voltage and the light are known to 0.1 %, so the 20 K rise is known to a few hundredths.
    assert!((2e-4..1e-2).contains(&band(&path)), "{}", band(&path));
}
