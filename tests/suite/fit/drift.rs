//! `fit drift`: known laws recovered from synthetic parts, and their blocks in a study.

use lampwear::Context;
use lampwear::analysis::{FitDriftOptions, fit_drift};
use serde_json::Value;

use super::{Noise, assert_covers, parameter, rows, warns};
use crate::support::{Scratch, assert_close, json, number, public_file, refused};

const RESISTORS: &str = "data/synthetic_resistors.csv";
const HOURS: [f64; 5] = [500.0, 1000.0, 2000.0, 4000.0, 8000.0];

fn arrhenius(energy: f64, celsius: f64, at: f64) -> f64 {
    (energy / 8.617_333_262e-5 * (1.0 / (at + 273.15) - 1.0 / (celsius + 273.15))).exp()
}

/// Eight parts at each of three temperatures; `change` takes a part's score, its °C and the hours.
fn aged(noise: &mut Noise, change: &dyn Fn(f64, f64, f64) -> f64, error: f64) -> String {
    let mut table = "part,temperature (°C),hours,change (%)\n".to_owned();
    for part in 0..24 {
        let (score, celsius) = (noise.normal(), [85.0, 105.0, 125.0][part / 8]);
        for hours in HOURS {
            let percent = 100.0 * change(score, celsius, hours) * (error * noise.normal()).exp();
            table += &format!("P{part},{celsius},{hours},{percent}\n");
        }
    }
    table
}

fn chosen<'a>(result: &'a Value, column: &str) -> &'a Value {
    let is_it = |law: &&Value| law["chosen"] == true && law["column"] == column;
    &rows(&result["laws"]).iter().find(is_it).expect("a chosen law")["law"]
}

#[test]
fn each_law_is_told_from_the_others() {
    let state = |celsius, hours| 2e-5 * arrhenius(0.6, celsius, 105.0) * hours;
    type Change = fn(f64) -> f64;
    let laws: [(&str, f64, Change); 3] = [
        ("linear_drift", -2e-5, |x| -x),
        ("exponential_drift", 2e-5, f64::exp_m1),
        ("power_drift", -2e-5, |x| -x.powf(1.6)),
    ];
    for (law, rate, change) in laws {
        let table = aged(&mut Noise::new(3), &|_, c, h| change(state(c, h)), 0.01);
        let scratch = Scratch::new();
        let result = json(&["fit", "drift", &scratch.write("parts.csv", table)]);
        assert_eq!(chosen(&result, "change (%)"), law);
        assert_eq!(result["parameters"][0]["model"], law);
        assert!(!warns(&result, "misses"), "{}", result["warnings"]);
        assert_close(law, number(&parameter(&result, law, "rate")["value"]), rate, 0.01);
        assert_close(
            law,
            number(&parameter(&result, law, "activation_energy")["value"]),
            0.6,
            0.01,
        );
    }
}

#[test]
fn the_intervals_cover_the_truth_although_each_part_keeps_its_own_pace() {
    const TRIALS: u32 = 200;
    let (scratch, mut noise, mut covered) = (Scratch::new(), Noise::new(11), [0; 3]);
    let change = |score: f64, celsius, hours| {
        (0.25 * score).exp() * f64::powf(1e-7 * arrhenius(0.8, celsius, 105.0) * hours, 0.4)
    };
    for _ in 0..TRIALS {
        let path = scratch.write("parts.csv", aged(&mut noise, &change, 0.05));
        let result = fit_drift(path, &FitDriftOptions::default(), &Context::new()).unwrap();
        for ((row, truth), count) in
            result.parameters.iter().zip([1e-7, 0.4, 0.8]).zip(&mut covered)
        {
            *count += u32::from((row.low.unwrap()..=row.high.unwrap()).contains(&truth));
        }
    }
    println!("rate, exponent and energy are covered in {covered:?} of {TRIALS} trials");
    // Three binomial standard deviations.
    assert!(covered.iter().all(|count| count.abs_diff(190) <= 9), "{covered:?}");
}

#[test]
fn every_layout_and_scale_gives_the_same_law() {
    let value =
        |part: u32, hours: f64| (1.0 + 0.1 * f64::from(part)) * (1.0 + (1e-6 * hours).powf(0.6));
    let times = || [0.0].into_iter().chain(HOURS);
    let long = |header: &str, cell: &dyn Fn(f64) -> f64| {
        let row = |part, hours| {
            format!("{part},{hours},{}\n", cell(value(part, hours) / value(part, 0.0)))
        };
        let body: String = (1..5).flat_map(|part| HOURS.map(|hours| row(part, hours))).collect();
        format!("sample,time (h),{header}\n{body}")
    };
    let cells = |values: &mut dyn Iterator<Item = f64>| {
        values.map(|it| format!(",{it}")).collect::<String>() + "\n"
    };
    let by_time = (1..5)
        .map(|part| format!("R{part}{}", cells(&mut times().map(|hours| value(part, hours)))));
    let by_part = times()
        .map(|hours| format!("{hours}{}", cells(&mut (1..5).map(|part| value(part, hours)))));
    let tables = [
        long("drift (ppm)", &|ratio| 1e6 * (ratio - 1.0)),
        long("resistance (%)", &|ratio| 100.0 * ratio),
        long("ratio", &|ratio| ratio),
        long("ΔR/R", &|ratio| ratio - 1.0),
        "part,0 h,500 h,1000 h,2000 h,4000 h,8000 h\n".to_owned() + &by_time.collect::<String>(),
        "hours,R1,R2,R3,R4\n".to_owned() + &by_part.collect::<String>(),
    ];
    let scratch = Scratch::new();
    for table in tables {
        let result = json(&["fit", "drift", &scratch.write("parts.csv", &table)]);
        assert_close(
            &table,
            number(&parameter(&result, "power_drift", "exponent")["value"]),
            0.6,
            1e-6,
        );
        assert_close(
            &table,
            number(&parameter(&result, "power_drift", "rate")["value"]),
            1e-6,
            1e-5,
        );
        assert_eq!(result["conditions"][0]["parts"], 4);
    }
    let unclear = scratch.write("parts.csv", long("drift", &|ratio| ratio - 1.0));
    refused(&["fit", "drift", &unclear], 2, &["--values percent-change"]);
}

#[test]
fn a_second_stress_gets_its_exponent() {
    let mut table = "part,temperature (°C),voltage (V),hours,loss (%)\n".to_owned();
    for (part, (celsius, volts)) in
        [(85.0, 25.0), (85.0, 50.0), (105.0, 25.0), (105.0, 50.0)].into_iter().enumerate()
    {
        for hours in HOURS {
            let loss = 1e-3 * arrhenius(0.5, celsius, 105.0) * f64::powf(volts / 50.0, 2.5) * hours;
            table += &format!("C{part},{celsius},{volts},{hours},{loss}\n");
        }
    }
    let result = json(&["fit", "drift", &Scratch::new().write("parts.csv", table)]);
    for (name, truth) in [("rate", -1e-5), ("activation_energy", 0.5), ("voltage_exponent", 2.5)] {
        assert_close(name, number(&parameter(&result, "linear_drift", name)["value"]), truth, 1e-6);
    }
    assert!(result["block"].to_string().contains("at_voltage"));
}

/// A lamp whose every part is at 100 °C.
fn study(scratch: &Scratch, driver: &str, leds: &str) -> String {
    let link =
        |node| format!("{{ between = [\"{node}\", \"ambient\"], resistance = \"1e-6 K/W\" }}");
    scratch.write("study.toml", format!(
        "format = 1\ninclude = [\"fit/ageing.toml\"]\nambient.temperature = \"100 degC\"\ndriver = {driver}\n\
         end_of_life.current_drift = \"none\"\nsimulation.horizon = \"1e6 h\"\n\
         [thermal.model]\nnodes = {{ junction = {{}}, driver = {{}} }}\nlinks = [{}, {}]\n\
         [[leds]]\n{leds}\nefficacy = {{ law = \"constant\", value = \"120 lm/W\" }}\n",
        link("junction"), link("driver")
    ))
}

#[test]
fn the_block_gives_the_true_time_to_the_limit_at_another_temperature() {
    let scratch = Scratch::new();
    let fit =
        ["fit", "drift", RESISTORS, "--part", "driver", "--limit", "5 %", "--hold-out", "2000 h"];
    let result = json(&[&fit[..], &["--out", &scratch.path("fit")]].concat());
    assert_covers(parameter(&result, "power_drift", "exponent"), 0.5);
    assert_covers(parameter(&result, "power_drift", "activation_energy"), 0.7);
    for test in rows(&result["held_out"]) {
        assert_eq!(rows(&test["readings"]).len(), 2);
        assert_close("early life", number(&test["early_life_h"]), number(&test["life_h"]), 0.02);
    }
    let led = "forward_voltage = { law = \"linear\", voltage = \"3 V\", resistance = \"0 ohm\" }";
    let study = study(&scratch, "{ current = \"500 mA\", efficiency = \"90 %\" }", led);
    let life = number(&json(&["run", &study])["scenarios"][0]["life_h"]);
    let value = |name| number(&parameter(&result, "power_drift", name)["value"]);
    let rate = value("rate") * arrhenius(value("activation_energy"), 100.0, 125.0);
    assert_close("life", life, 0.05f64.powf(value("exponent").recip()) / rate, 2e-3);
    assert_close("truth", life, 0.0025 / (2e-7 * arrhenius(0.7, 100.0, 125.0)), 0.15);
}

#[test]
fn capacitance_and_esr_follow_their_own_laws_in_a_study() {
    let mut table = "capacitor,hours,capacitance (uF),ESR (ohm)\n".to_owned();
    for part in 1..5 {
        for hours in [0.0].into_iter().chain(HOURS) {
            let (size, wear) = (1.0 + 0.02 * f64::from(part), hours / 20_000.0);
            table += &format!(
                "{part},{hours},{},{}\n",
                100.0 * size * (1.0 - wear * wear),
                size * (1.0 + 3.0 * wear)
            );
        }
    }
    let scratch = Scratch::new();
    scratch.write("driver.cir", "* driver\nV1 in 0 12\nR1 in a 20\nCout a 0 100u Rser=1\nD1 a 0 led\n.model led D(Is=1e-18 N=3)\n.end\n");
    let study = study(&scratch, "{ netlist = \"driver.cir\" }", "parts = [\"D1\"]");
    let data = scratch.write("capacitors.csv", table);
    let cases = [
        ("20 %", "100 %", "Cout.Rser", 20_000.0 / 3.0),
        ("20 %", "300 %", "Cout", 20_000.0 * 0.2f64.sqrt()),
    ];
    for (capacitance, esr, culprit, hours) in cases {
        let result = json(&[
            "fit",
            "drift",
            &data,
            "--part",
            "Cout",
            "--limit",
            capacitance,
            "--limit",
            esr,
            "--out",
            &scratch.path("fit"),
        ]);
        assert_eq!(chosen(&result, "capacitance (uF)"), "power_drift");
        assert_eq!(chosen(&result, "ESR (ohm)"), "linear_drift");
        let life = &json(&["run", &study])["scenarios"][0];
        assert_close(culprit, number(&life["life_h"]), hours, 2e-3);
        assert_eq!(life["limiting_mechanism"], culprit);
    }
}

#[test]
fn a_knee_is_reported_although_the_parts_differ_by_more() {
    let change = |score: f64, _, hours: f64| {
        (0.5 * score).exp() * (1e-4 * hours.sqrt() + 1e-6 * (hours - 4000.0).max(0.0))
    };
    let (scratch, table) = (Scratch::new(), aged(&mut Noise::new(2), &change, 0.02));
    let result = json(&[
        "fit",
        "drift",
        &scratch.write("parts.csv", table),
        "--limit",
        "5 %",
        "--hold-out",
        "4000 h",
    ]);
    assert!(
        warns(&result, "misses the readings") && warns(&result, "move a lifetime"),
        "{}",
        result["warnings"]
    );
}

#[test]
fn a_column_that_could_split_the_parts_is_named() {
    let mut table = "part,load,hours,change (%)\n".to_owned();
    for part in 1..7 {
        let load = 1 + part / 4;
        HOURS.iter().for_each(|hours| {
            table += &format!("R{part},{load},{hours},{}\n", 1e-4 * f64::from(load) * hours)
        });
    }
    assert!(warns(&json(&["fit", "drift", &Scratch::new().write("parts.csv", table)]), "`load`"));
}

#[test]
#[ignore = "needs LAMPWEAR_PUBLIC_DATA"]
fn public_resistors_and_capacitors_give_their_known_laws() {
    let result = json(&["fit", "drift", &public_file("resistor_carbon_film.csv")]);
    assert_eq!(chosen(&result, "percent"), "power_drift");
    assert_close("exponent", number(&result["parameters"][1]["value"]), 0.370, 0.002);
    assert_close("energy", number(&result["parameters"][2]["value"]), 0.288 / 0.370, 0.003);
    let result = json(&["fit", "drift", &public_file("capacitor_nasa_eos.csv")]);
    let exponents = rows(&result["parameters"]).iter().filter(|row| row["name"] == "exponent");
    let exponents: Vec<&Value> = exponents.collect();
    // The capacitance falls ever faster, and the ESR rises ever more slowly.
    assert!(
        number(&exponents[0]["low"]) > 1.0 && number(&exponents[1]["high"]) < 1.0,
        "{exponents:?}"
    );
}
