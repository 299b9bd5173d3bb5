//! Electrolytic capacitors, against their makers' formula.

use std::f64::consts::SQRT_2;

use super::{Lamp, row, warns};
use crate::support::{assert_close, json, number};

const HOT: &str = "ambient.temperature=105 degC";

/// 0.1 Ω and 1 mF at 40 V, with RMS amperes at each frequency. `keys` add to its law.
fn capacitor(ripples: &[(f64, f64)], keys: &str) -> Lamp {
    let sources = ripples
        .iter()
        .enumerate()
        .map(|(at, (amperes, hertz))| format!("\nI{at} 0 c SIN(0 {} {hertz})", SQRT_2 * amperes));
    let cards =
        format!("Vb b 0 40\nRb b c 10k\nC1 c 0 10m Rser=0.1{}", sources.collect::<String>());
    let law = "part = \"C1\"\nlaw = \"electrolytic\"\nrated_life = \"2000 h\"";
    Lamp::netlist(&cards, &format!("[[ageing]]\n{law}\nrated_temperature = \"105 degC\"\n{keys}"))
}

fn hours(lamp: &Lamp, settings: &[&str]) -> f64 {
    number(&lamp.life(settings)["driver_failure_h"])
}

#[test]
fn a_part_lasts_its_rated_life_in_its_makers_test() {
    let heated = "[[parts]]\nname = \"C1\"\nthermal_resistance = \"50 K/W\"";
    for keys in [format!("\n{heated}"), "\nrated_ripple = \"1 A\"".into()] {
        let keys = format!("rated_rise = \"5 K\"{keys}");
        assert_close(
            "at its rating",
            hours(&capacitor(&[(1.0, 120.0)], &keys), &[HOT]),
            2000.0,
            2e-3,
        );
        let idle = hours(&capacitor(&[(1e-3, 120.0)], &keys), &[HOT]);
        assert_close("with no ripple", idle, 2000.0 * SQRT_2, 2e-3);
    }
    // With no `rated_rise`, the rated temperature is the core's.
    let plain = capacitor(&[(1.0, 120.0)], &format!("esr_at_end = 1\n{heated}"));
    assert_close("as released", hours(&plain, &[HOT]), 2000.0 / SQRT_2, 2e-3);
}

#[test]
fn the_worked_example_lasts_90_619_hours() {
    let rating = "rated_rise = \"5 K\"\nrated_ripple = \"1 A\"\nrated_voltage = \"50 V\"\nvoltage_exponent = 2.5";
    let settings = ["ambient.temperature=75 degC", "ageing.rated_life=5000 h"];
    let smooth = [settings[0], settings[1], "driver.values.C1.rser=1m"];
    assert_close(
        "in a netlist",
        hours(&capacitor(&[(0.5, 10e3)], rating), &smooth),
        90_619.0,
        1e-3,
    );
    let stated = Lamp::ideal(&format!(
        "efficiency = 1\n[[ageing]]\npart = \"driver\"\nlaw = \"electrolytic\"\nrated_life = \"1 h\"
rated_temperature = \"105 degC\"\n{rating}\nripple_current = \"0.5 A\"\nvoltage = \"40 V\""
    ));
    assert_close("stated", hours(&stated, &settings), 90_619.0, 5e-4);
    let low =
        hours(&stated, &[HOT, "ageing.voltage=5 V", "ageing.ripple_current=1 A", settings[1]]);
    assert_close("under 60 % of its voltage", low, 5000.0 * 3.586, 5e-4);
    let over = stated.life(&[HOT, "ageing.voltage=50 V", "ageing.ripple_current=2 A", settings[1]]);
    assert_close("at twice its ripple", number(&over["life_h"]), 5000.0 / 8.0, 5e-4);
    assert!(warns(&over, "rating_exceeded"));
}

#[test]
fn each_frequency_heats_it_by_its_own_esr() {
    let rating = "rated_rise = \"5 K\"\nrated_ripple = \"1 A\"\n";
    let frequencies = "frequency = [\"100 Hz\", \"1 kHz\", \"2 kHz\"]";
    for (curve, ohms) in [
        (format!("ripple_multiplier = {{ {frequencies}, value = [1, 2, 2] }}"), 0.1),
        (
            format!(
                "rated_frequency = \"100 Hz\"
esr_by_frequency = {{ {frequencies}, value = [\"0.2 ohm\", \"50 mohm\", \"50 mohm\"] }}"
            ),
            0.2,
        ),
    ] {
        // 0.6² + (1.6/2)² = 1.
        let life =
            capacitor(&[(0.6, 100.0), (1.6, 1000.0)], &format!("{rating}{curve}")).life(&[HOT]);
        assert_close("life", number(&life["life_h"]), 2000.0, 2e-3);
        assert_close("loss", number(&row(&life["parts"], "name", "C1")["power_w"]), ohms, 5e-3);
        let ripple = row(&life["derating"], "quantity", "rms_current");
        assert_close("ripple", number(&ripple["usage"]), 1.0, 2e-3);
        assert!(!warns(&life, "outside_curve") && !warns(&life, "power_imbalance"), "{life}");
        assert!(warns(
            &capacitor(&[(1.0, 5e3)], &format!("{rating}{curve}")).life(&[HOT]),
            "outside_curve"
        ));
    }
}

#[test]
fn its_esr_follows_its_temperature() {
    let curve =
        "esr_by_temperature = { temperature = [\"25 degC\", \"105 degC\"], value = [1, 0.2] }";
    let lamp = capacitor(&[(1.0, 120.0)], curve);
    for (celsius, watts, is_outside) in [(65, 0.06, false), (110, 0.02, true)] {
        let life = lamp.life(&[&format!("ambient.temperature={celsius} degC")]);
        assert_close("loss", number(&row(&life["parts"], "name", "C1")["power_w"]), watts, 5e-3);
        assert_eq!(warns(&life, "outside_curve"), is_outside);
    }
}

#[test]
fn a_life_past_15_years_is_not_vouched_for() {
    let law = "[[ageing]]\npart = \"driver\"\nlaw = \"electrolytic\"\nrated_life = \"2000 h\"\nrated_temperature = \"105 degC\"";
    let lamp = Lamp::ideal(&format!("efficiency = 1\n{law}"));
    for (celsius, is_past) in [(46, false), (44, true), (25, true)] {
        let life = lamp.life(&[&format!("ambient.temperature={celsius} degC")]);
        assert_eq!(warns(&life, "electrolytic_past_15_years"), is_past, "{celsius} degC");
    }
    // 32,000 h of burning, at four hours a day.
    let evenings = "[mission]\nphases = [{ duration = \"4 h\" }, { duration = \"20 h\", dimming = 0, temperature = \"5 degC\" }]\ntransient = false";
    let life = Lamp::ideal(&format!("efficiency = 1\n{law}\n{evenings}"))
        .life(&["ambient.temperature=65 degC"]);
    assert!(warns(&life, "electrolytic_past_15_years"));
}

#[test]
fn a_sweep_of_a_curves_point_reaches_the_circuit() {
    let keys = "rated_rise = \"5 K\"\nrated_ripple = \"1 A\"
ripple_multiplier = { frequency = [\"100 Hz\", \"1 kHz\"], value = [1, 2] }";
    let lamp = capacitor(&[(1.0, 1000.0)], keys);
    let vary = ["--vary", "ageing.C1.ripple_multiplier.value.2=1,2"];
    let swept = json(&[&lamp.arguments("sweep", &[HOT])[..], &vary].concat());
    for (point, rise) in [(0, 5.0_f64), (1, 1.25)] {
        let expected = 2000.0 * ((5.0 - rise) / 10.0).exp2();
        assert_close("life", number(&swept["points"][point]["life_h"]), expected, 3e-3);
    }
}

#[test]
fn a_rating_that_cannot_be_used_is_rejected_at_its_line() {
    for (keys, piece) in [
        ("rated_ripple = \"1 A\"", "rated_rise"),
        ("rated_rise = \"5 K\"\nrated_ripple = \"1 V\"", "current"),
        ("voltage_exponent = 2.5", "rated_voltage"),
        (
            "ripple_multiplier = { frequency = [\"1 kHz\", \"100 Hz\"], value = [1, 2] }",
            "rising order",
        ),
    ] {
        capacitor(&[], keys).is_rejected(&[], &[piece, "lamp.toml:"]);
    }
}

#[test]
fn line_and_switching_ripple_are_weighted_apart() {
    let keys = "rated_rise = \"5 K\"\nrated_ripple = \"1 A\"
ripple_multiplier = { frequency = [\"100 Hz\", \"10 kHz\", \"100 kHz\"], value = [1, 2, 2] }
[simulation]\nhorizon = \"1 h\"";
    let life = capacitor(&[(0.6, 100.0), (1.6, 50e3)], keys).life(&[]);
    assert_close(
        "ripple",
        number(&row(&life["derating"], "quantity", "rms_current")["new"]),
        1.0,
        5e-3,
    );
}

/// Release 0.1 gave 32,570 h for this lamp, whose capacitor then had no ripple rating.
#[test]
fn a_capacitor_with_no_ratings_keeps_its_life() {
    let law = r#"law = "electrolytic", rated_life = "2000 h", rated_temperature = "105 degC""#;
    let ageing = format!(r#"ageing=[{{ part = "Cout", esr = "Resr", {law} }}]"#);
    let parts = r#"parts=[{ name = "S1", node = "ic_junction" }, { name = "D1", node = "diode_junction" },
        { name = "Cout", thermal_resistance = "60 K/W" }]"#;
    let life =
        &json(&["run", "studies/qr_bulb.toml", "--set", &ageing, "--set", parts])["scenarios"][0];
    assert_eq!(life["limited_by"], "wear_out");
    assert_close("life", number(&life["life_h"]), 32_570.0, 2e-3);
}
