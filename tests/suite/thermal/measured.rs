//! `thermal validate` and `thermal fit`, on synthetic readings from closed forms.

use serde_json::{Value, json};

use super::{assert_near, celsius, noise, thermal};
use crate::support::{Scratch, assert_close, number, refused, run};

const CHAIN: &str = r#"format = 1
ambient = "20 degC"
nodes = { junction = { heat = "1 W" }, board = {}, sink = {} }
links = [
    { between = ["junction", "board"], resistance = "3 K/W" },
    { between = ["board", "sink"], resistance = "2 K/W" },
    { between = ["sink", "ambient"], resistance = "10 K/W" },
]
"#;

const LUMP: &str = r#"format = 1
nodes.block = { heat = "1 W", capacity = "20 J/K" }
links = [{ between = ["block", "ambient"], resistance = "5 K/W" }]
"#;

fn on(command: &str, model: &str, data: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    let name = if model.starts_with('*') { "model.cir" } else { "model.toml" };
    thermal(
        &[&[command, &scratch.write(name, model), &scratch.write("data.csv", data)], flags]
            .concat(),
    )
}

fn parameter<'a>(result: &'a Value, name: &str) -> &'a Value {
    let mut all = result["parameters"].as_array().unwrap().iter();
    all.find(|each| each["name"] == name).unwrap_or_else(|| panic!("no {name} in {result:#}"))
}

/// 4 W for 300 s and then none, into 5 K/W and 20 J/K at 22 °C.
fn lump_log(deviation: f64, seed: u64) -> String {
    let mut normal = noise(seed);
    let rise = |time: f64| 20.0 * (1.0 - (-time.max(0.0) / 100.0).exp());
    let row = |time: f64| {
        let reading = 22.0 + rise(time) - rise(time - 300.0) + deviation * normal();
        format!("{time},{},22,{reading}\n", if time < 300.0 { 4 } else { 0 })
    };
    let rows: String = (0..200).map(|step| 3.0 * f64::from(step)).map(row).collect();
    format!("Time (s),Power (W),Ambient (°C),T_block (°C)\n{rows}")
}

#[test]
fn each_statistic_is_what_a_hand_calculation_gives() {
    let data = "P_junction (W),Ta (°C),sink (°C)\n1,20,29\n2,20,41\n3,25,53\n";
    let result = on("validate", CHAIN, data, &["--uncertainty", "0.5 K"]);
    let sensor = &result["sensors"][0];
    assert_eq!(result["passed"], true);
    for (key, expected) in [
        ("bias_k", 2.0 / 3.0),
        ("rms_error_k", 2_f64.sqrt()),
        ("max_error_k", 2.0),
        ("r_squared", 1.0 - 6.0 / 288.0),
    ] {
        assert_near(key, number(&sensor[key]), expected, 1e-9);
    }
}

#[test]
fn a_miss_exits_with_one_unless_the_sensors_uncertainty_covers_it() {
    let scratch = Scratch::new();
    let (model, data) = (scratch.write("m.toml", CHAIN), scratch.write("d.csv", "sink (°C)\n33\n"));
    let failed = run(&["thermal", "validate", &model, &data, "--json"]);
    assert_eq!(failed.code, Some(1));
    assert_eq!(serde_json::from_str::<Value>(&failed.stdout).unwrap()["passed"], false);
    assert_eq!(thermal(&["validate", &model, &data, "--uncertainty", "1.5 K"])["passed"], true);
}

#[test]
fn columns_find_their_nodes_however_they_are_written() {
    for (data, flags) in [
        ("junction [mW];T_amb [°F];Board temperature [K]\n2000;86;327,15\n", &[][..]),
        ("Run of Monday\n\nPOWER,AMBIENT,TJ\n2,30,60\n", &[]),
        ("q_junction\tsink rise (K)\n2\t20\n", &[]),
        (
            "Duty,CH1 (°C),CH2 (°C)\n50,30,50\n",
            &["--heater", "junction=Duty*40 mW", "--sensor", "ambient=CH1", "--sensor", "sink=CH2"],
        ),
    ] {
        assert_near(data, number(&on("validate", CHAIN, data, flags)["max_error_k"]), 0.0, 1e-9);
    }
}

#[test]
fn a_log_is_replayed_exactly_from_cold_from_settled_and_while_cooling() {
    let rows = |reading: &dyn Fn(f64) -> (f64, f64)| -> String {
        let row = |time: f64| format!("{time},{},22,{}\n", reading(time).0, reading(time).1);
        "time,power,ambient (°C),block (°C)\n".to_owned()
            + &(0..50).map(|step| row(10.0 * f64::from(step))).collect::<String>()
    };
    let left = |time: f64| (-time.max(0.0) / 100.0).exp();
    let settled =
        rows(&|time| (if time < 100.0 { 2.0 } else { 4.0 }, 42.0 - 10.0 * left(time - 100.0)));
    let cooling = rows(&|time| (0.0, 22.0 + 30.0 * left(time)));
    let no_ambient = lump_log(0.0, 0).replace(",22,", ",").replace("Ambient (°C),", "");
    for log in [lump_log(0.0, 0), settled, cooling, no_ambient] {
        assert_near(&log, number(&on("validate", LUMP, &log, &[])["max_error_k"]), 0.0, 1e-6);
    }
}

#[test]
fn the_2018_lamp_meets_its_two_measured_case_rises() {
    let result = thermal(&[
        "validate",
        "thermal_models/sun2018_lamp.toml",
        "thermal_models/sun2018_lamp_measured.csv",
    ]);
    assert_near("IC", number(&result["sensors"][0]["bias_k"]), 0.072 * 200.0 - 14.52, 1e-9);
    assert_near("diode", number(&result["sensors"][1]["bias_k"]), 0.133 * 120.0 - 15.79, 1e-9);
}

#[test]
fn a_fit_finds_the_truth_from_far_off_and_its_intervals_hold_it() {
    let model = LUMP.replace("20 J/K", "2 J/K").replace("5 K/W", "50 K/W");
    let mut held = 0;
    for seed in 0..10 {
        let result = on("fit", &model, &lump_log(0.2, seed), &[]);
        assert_near("RMS", number(&result["rms_error_k"]), 0.2, 0.03);
        assert_near("held out", number(&result["held_out_rms_error_k"]), 0.2, 0.06);
        for (name, truth) in
            [("nodes.block.capacity", 20.0), ("links.block-ambient.resistance", 5.0)]
        {
            let [low, high] = ["low", "high"].map(|end| number(&parameter(&result, name)[end]));
            assert!(high - low < 0.03 * truth);
            held += usize::from((low..high).contains(&truth));
        }
    }
    assert!(held >= 17, "only {held} of 20 intervals hold the truth");
}

#[test]
fn resistances_in_series_with_no_sensor_between_are_named() {
    let data = "power (W),junction (°C),sink (°C)\n1,38,28\n2,56,36\n3,74,44\n";
    let result = on("fit", CHAIN, data, &[]);
    let pair = ["links.junction-board.resistance", "links.board-sink.resistance"];
    assert_eq!(result["indistinguishable"], json!([pair]));
    let [first, second] = pair.map(|name| number(&parameter(&result, name)["value"]));
    assert_close("their sum", first + second, 10.0, 1e-5);
    assert!(first > 3.0 && second > 2.0, "neither has moved against the other");
    assert_eq!(parameter(&result, pair[0])["low"], Value::Null);
    assert_close(
        "the sink",
        number(&parameter(&result, "links.sink-ambient.resistance")["value"]),
        8.0,
        1e-5,
    );
}

#[test]
fn a_calibrated_model_is_a_model_again_in_toml_and_in_spice() {
    let spice = "* lump\nI1 0 block 1\nR1 block amb 9\nC1 block 0 7\nV1 amb 0 25\n";
    for (name, model) in [("m.toml", LUMP.replace("5 K/W", "9 K/W")), ("m.cir", spice.to_owned())] {
        let scratch = Scratch::new();
        let (model, log) = (scratch.write(name, model), scratch.write("log.csv", lump_log(0.0, 0)));
        let calibrated = scratch.path(&format!("é calibrated {name}"));
        thermal(&["fit", &model, &log, "--export", &calibrated]);
        assert_near(
            name,
            number(&thermal(&["validate", &calibrated, &log])["max_error_k"]),
            0.0,
            1e-5,
        );
        assert_near(name, celsius(&thermal(&["solve", &calibrated]), "block"), 30.0, 1e-5);
        refused(&["thermal", "fit", &model, &log, "--export", &model], 2, &["is an input"]);
    }
}

#[test]
fn a_contact_of_the_meshed_bulb_is_recovered_from_its_own_temperatures() {
    let (bulb, key) = ("thermal_models/a60_bulb.toml", "geometry.contacts.board-sink.resistance");
    let coarse = ["--set", "geometry.cell_size=2 mm"];
    let truth =
        thermal(&[&["solve", bulb, "--set", &format!("{key}=9 K cm^2/W")][..], &coarse].concat());
    let scratch = Scratch::new();
    let data = scratch.write(
        "d.csv",
        format!("board (°C),sink (°C)\n{},{}\n", celsius(&truth, "board"), celsius(&truth, "sink")),
    );
    let calibrated = scratch.path("bulb.toml");
    let result = thermal(
        &[&["fit", bulb, &data, "--fit", "board-sink", "--export", &calibrated][..], &coarse]
            .concat(),
    );
    assert_close(key, number(&parameter(&result, key)["value"]), 9e-4, 1e-4);
    assert_near(
        "junction",
        celsius(&thermal(&["solve", &calibrated]), "junction"),
        celsius(&truth, "junction"),
        1e-3,
    );
}

#[test]
fn a_fit_that_misses_another_table_exits_with_one() {
    let scratch = Scratch::new();
    let (model, data) = (scratch.write("m.toml", CHAIN), scratch.write("a.csv", "sink (°C)\n28\n"));
    let other = scratch.write("b.csv", "power (W),sink (°C)\n4,60\n");
    let outcome =
        run(&["thermal", "fit", &model, &data, "--fit", "sink-ambient", "--check", &other]);
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stdout.contains("sink is up to 8 K"), "{}", outcome.stdout);
}

#[test]
fn a_log_with_gaps_and_no_power_column_follows_the_models_own_pulse() {
    let model = "* lump\nI1 0 block PULSE(0 4 0 1n 1n 300 1k)\nR1 block amb 5\nC1 block 0 20\nV1 amb 0 22\n";
    let log = lump_log(0.0, 0)
        .replace("Power (W)", "Run")
        .replace("\n300,", "\n,")
        .replace("\n6,4,22,", "\n6,4,,");
    let result = on("validate", model, &log, &[]);
    assert_eq!(result["sensors"][0]["readings"], 199);
    assert_near("error", number(&result["max_error_k"]), 0.0, 1e-6);
}
