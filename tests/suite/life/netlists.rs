//! Lamps on small netlists whose answers can be worked out by hand.

use std::f64::consts::TAU;

use serde_json::Value;

use super::{K, assert_warns, run_file, step_at, steps};
use crate::support::{Scratch, assert_close, number, refused};

const STUDY: &str = r#"format = 1
ambient.temperature = "300 K"
driver.netlist = "lamp.cir"
simulation = { horizon = "40000 h", report_at = "10000 h" }

[thermal.model]
nodes = { junction = {}, driver = {} }
links = [
    { between = ["junction", "ambient"], resistance = "8 K/W" },
    { between = ["driver", "ambient"], resistance = "2 K/W" },
]

[[leds]]
parts = ["DL*"]
efficacy = { law = "constant", value = "100 lm/W" }
"#;

/// Each diode is then 12 V and 8 Ω.
const LINEAR: &str = r#"series = 4
forward_voltage = { law = "linear", voltage = "3 V", resistance = "2 ohm" }
"#;

fn write(scratch: &Scratch, cards: &str, rest: &str) -> String {
    scratch
        .write("lamp.cir", format!("Lamp\n{cards}\n.model LED D(Is=2e-13 N=3.5 Rs=0.7 Eg=3.15)\n"));
    scratch.write("lamp.toml", format!("{STUDY}{rest}"))
}

#[track_caller]
fn run_lamp(cards: &str, rest: &str, settings: &[&str]) -> Value {
    run_file(&write(&Scratch::new(), cards, rest), "both", settings)
}

fn first(life: &Value, key: &str) -> f64 {
    number(&steps(life)[0][key])
}

fn part<'a>(life: &'a Value, name: &str) -> &'a Value {
    life["parts"].as_array().unwrap().iter().find(|part| part["name"] == name).expect("the part")
}

fn drift(what: &str) -> String {
    format!(
        "[[ageing]]\n{what}\nlaw = \"linear_drift\"\nrate = \"1e-5 /h\"\nactivation_energy = \"0 eV\"\n"
    )
}

#[test]
fn a_part_feels_the_temperature_that_its_own_loss_gives_it() {
    let rest = format!("{LINEAR}[[parts]]\nname = \"R1\"\nthermal_resistance = \"18 K/W\"");
    let life = run_lamp("V1 in 0 24\nR1 in a 32 tc1=0.004\nDL1 a 0 LED", &rest, &[]);
    let (mut kelvin, mut current) = (300.0, 0.0);
    for _ in 0..50 {
        let resistance: f64 = 32.0 * (1.0 + 0.004 * (kelvin - 300.15));
        current = 12.0 / (resistance + 8.0);
        kelvin = 300.0 + 20.0 * current * current * resistance;
    }
    assert_close("current", first(&life, "led_current_a"), current, 5e-4);
    assert_close("temperature", number(&part(&life, "R1")["temperature_k"]), kelvin, 3e-4);
}

#[test]
fn overrides_dimming_and_drifts_of_a_param_and_of_its_user_multiply() {
    let rest = [LINEAR, &drift("parameter = \"r\""), &drift("part = \"R1\"")].concat();
    let settings = ["driver.values.r=25 ohm", "driver.dimmed_value=V1", "driver.dimming=80 %"];
    let life = run_lamp(".param r=10\nV1 in 0 30\nR1 in a {2*r}\nDL1 a 0 LED", &rest, &settings);
    assert_close("new", first(&life, "led_current_a"), 12.0 / 58.0, 1e-5);
    let aged = number(&step_at(&life, 1e4)["led_current_a"]);
    assert_close("aged", aged, 12.0 / (50.0 * 1.21 + 8.0), 1e-5);
}

#[test]
fn a_cards_parameter_drifts_as_part_of_the_leds() {
    let scratch = Scratch::new();
    let study =
        write(&scratch, "I1 0 a 0.5\nDL1 a b LED\nDL2 b 0 LED", &drift("parameter = \"LED.Rs\""));
    let gain = |scenario: &str| {
        let life = run_file(&study, scenario, &[]);
        number(&step_at(&life, 1e4)["led_power_w"]) - first(&life, "led_power_w")
    };
    assert_close("added loss", gain("uncoupled"), 2.0 * 0.25 * 0.07, 5e-3);
    assert!(gain("led") > 0.03 && gain("driver").abs() < 1e-3);
}

#[test]
fn the_empirical_law_replaces_the_card_of_strings_in_parallel() {
    let law = r#"series = 3
parallel = 2
[leds.forward_voltage]
law = "empirical"
resistance = "0.5914 ohm"
resistance_coefficient = "6.699e-4 /K"
saturation_current = "4.786e5 A"
saturation_coefficient = "-0.1274 /K"
emission_slope = 1.240
emission_offset = "-288.2 K"
"#;
    let life = run_lamp("I1 0 a 1.2\nDL1 a 0 LED\nDL2 a 0 LED", law, &[]);
    let t = first(&life, "junction_k");
    let excess = (0.3 / (4.786e5 * (-0.1274 * t).exp())).ln_1p();
    let voltage = t / (1.24 * t - 288.2) * K * t * excess + 0.3 * 0.5914 * (1.0 + 6.699e-4 * t);
    assert_close("current", first(&life, "led_current_a"), 0.3, 1e-6);
    assert_close("power", first(&life, "led_power_w"), 12.0 * 0.3 * voltage, 2e-4);
}

#[test]
fn light_is_averaged_over_the_ripple() {
    let droop =
        "leds.efficacy={ law = \"abc\", eta0 = \"150 lm/W\", a = 0, b = \"1 /A\", c = \"3 /A^2\" }";
    let life = run_lamp("I1 0 a SIN(0.3 0.25 100)\nDL1 a 0 LED", LINEAR, &[droop]);
    let light = |i: f64| 150.0 / (1.0 + 3.0 * i) * i * (12.0 + 8.0 * i);
    let samples = (0..100).map(|step| light(0.3 + 0.25 * (TAU * f64::from(step) / 100.0).sin()));
    let mean = samples.sum::<f64>() / 100.0;
    assert!(mean < 0.97 * light(0.3));
    assert_close("flux", first(&life, "flux_lm"), mean, 1e-3);
    let percent = 100.0 * (light(0.55) - light(0.05)) / (light(0.55) + light(0.05));
    assert_close("flicker", first(&life, "flicker_percent"), percent, 2e-3);
}

#[test]
fn ripple_heats_a_capacitor_whose_drying_deepens_the_flicker() {
    let capacitor = r#"[[parts]]
name = "C1"
thermal_resistance = "500 K/W"
[[ageing]]
part = "C1"
law = "electrolytic"
rated_life = "2000 h"
rated_temperature = "350 K"
"#;
    // The amplitudes in the capacitor and in the LEDs' 8 Ω, at a wear.
    let split = |wear: f64| {
        let (esr, reactance) = (wear.exp2(), 1.0 / (TAU * 100.0 * 470e-6 * 0.8f64.powf(wear)));
        let total = (esr + 8.0).hypot(reactance);
        (0.2 * 8.0 / total, 0.2 * esr.hypot(reactance) / total)
    };
    let core = |wear: f64| 300.0 + 502.0 * 0.5 * split(wear).0.powi(2) * wear.exp2();
    let slices = (0..200).map(|slice| (f64::from(slice) + 0.5) / 200.0);
    let hours: f64 = slices.map(|wear| 10.0 * ((350.0 - core(wear)) / 10.0).exp2()).sum();
    let light = |i: f64| i * (12.0 + 8.0 * i);
    let flicker = |wear: f64| {
        let [high, low] = [0.3 + split(wear).1, 0.3 - split(wear).1].map(light);
        (high - low) / (high + low)
    };
    for (cards, esr) in [("C1 a 0 470u Rser=1", ""), ("C1 a e 470u\nRe e 0 1", "esr = \"Re\"")] {
        let cards = format!("I1 0 a SIN(0.3 0.2 100)\nDL1 a 0 LED\n{cards}");
        let limit = format!("end_of_life.flicker={}", flicker(0.8));
        let life = run_lamp(&cards, &[LINEAR, capacitor, esr].concat(), &[&limit]);
        assert_close("core", number(&part(&life, "C1")["temperature_k"]), core(0.0), 1e-4);
        assert_eq!(life["limited_by"], "flicker");
        assert_eq!(life["limiting_mechanism"], "C1");
        let slices = (0..200).map(|slice| 0.8 * (f64::from(slice) + 0.5) / 200.0);
        let sooner: f64 = slices.map(|wear| 8.0 * ((350.0 - core(wear)) / 10.0).exp2()).sum();
        assert_close("life", number(&life["life_h"]), sooner, 5e-3);
        assert_close("worn out", number(&life["events"][1]["time_h"]), hours, 5e-3);
    }
}

#[test]
fn power_that_a_transformer_passes_on_is_not_heat() {
    let coupled = "L1 p 0 10 Rser=1\nL2 s 0 10 Rser=1\nK1 L1 L2 1";
    let ideal = "E1 x 0 p 0 1\nVs x s 0\nF1 p 0 Vs 1";
    for transformer in [coupled, ideal] {
        let cards =
            format!("V1 p 0 SIN(0 24 50)\n{transformer}\nR1 s a 30\nDL1 a 0 LED\nDL2 0 a LED");
        let life = run_lamp(&cards, LINEAR, &[]);
        let (input, loss) = (first(&life, "input_power_w"), first(&life, "driver_loss_w"));
        assert_close("balance", first(&life, "led_power_w") + loss, input, 1e-3);
        let share = number(&part(&life, "R1")["power_w"]) / loss;
        assert!((0.9..1.001).contains(&share), "R1 has {share} of the loss");
    }
}

#[test]
fn a_card_with_silicons_band_gap_is_flagged_and_the_advice_clears_it() {
    let warnings = |band_gap: &str| {
        run_lamp("I1 0 a 0.35\nDL1 a 0 LED", "", &[&format!("driver.values.LED.Eg={band_gap}")])
    };
    let life = warnings("1.11");
    assert_warns(&life, "implausible temperature coefficient");
    let text = life["warnings"].to_string();
    let advised = &text[text.find("Eg=").unwrap() + 3..][..4];
    assert!(!warnings(advised)["warnings"].to_string().contains("implausible"));
}

#[test]
fn reversed_leds_and_a_dead_driver_are_named() {
    let scratch = Scratch::new();
    let converter = "V1 in 0 12\nVg g 0 PULSE(0 1 0 10n 10n 3u 10u)\nL1 in sw 47u\nS1 sw 0 g 0 SW\n\
        D1 sw out FAST\nC1 out in 10u\n.model SW SW(Vt=0.5 Ron=0.1)\n.model FAST D\nDL1 in out LED";
    for (cards, code, piece) in [
        ("V1 in 0 12\nR1 in a 10\nDL1 a b LED\nDL2 c b LED\nDL3 c 0 LED", 2, "`DL2` is reversed"),
        ("V1 in 0 12\nR1 in a 10\nDL1 b a LED\nDL2 b c LED\nDL3 c 0 LED", 2, "`DL1` is reversed"),
        ("V1 in 0 12\nR1 in a 10\nDL1 0 a LED", 2, "`DL1` is reversed"),
        (converter, 2, "`DL1` is reversed"),
        ("V1 in 0 1\nR1 in a 10\nDL1 a 0 LED", 3, "the driver never starts"),
    ] {
        refused(&["run", &write(&scratch, cards, "")], code, &[piece, "lamp.cir:"]);
    }
}
