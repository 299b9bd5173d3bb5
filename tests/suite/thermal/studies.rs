//! `thermal validate` and `thermal fit` on a study, against a lamp that has a closed form.

use lampwear::analysis::{ThermalFitOptions, thermal_fit_study};
use lampwear::{Context, ErrorKind, Study};
use serde_json::Value;

use crate::support::{Scratch, assert_close, json, number, refused, run};

const STUDY: &str = r#"format = 1
ambient.temperature = "25 degC"
thermal.model = "model.toml"
[driver]
current = "500 mA"
efficiency = "90 %"  # placeholder
[[leds]]
series = 10
node = "board"
thermal_resistance = "10 K/W"  # placeholder: from the datasheet
forward_voltage = { law = "linear", voltage = "3 V", resistance = "0 ohm" }
efficacy = { law = "constant", value = "120 lm/W" }
thermal_droop = { coefficient = "-0.2 %/K", at = "25 degC" }
decay = { law = "exponential", rate = "1e-5 /h", activation_energy = "0 eV" }
"#;
const MODEL: &str = r#"format = 1
nodes.board = { heat = "1 W", capacity = "100 J/K" }  # placeholder
nodes.driver = { heat = "1 W" }
[[links]]
between = ["board", "ambient"]
resistance = "3 K/W"  # placeholder
[[links]]
between = ["driver", "ambient"]
resistance = "10 K/W"  # placeholder
"#;

/// Ten LEDs of 3 V, each 10 K/W from their board.
#[derive(Clone, Copy)]
struct Lamp {
    board: f64,
    driver: f64,
    efficiency: f64,
    efficacy: f64,
    watts: f64,
}

const AS_WRITTEN: Lamp =
    Lamp { board: 3.0, driver: 10.0, efficiency: 0.9, efficacy: 120.0, watts: 15.0 };
const AS_BUILT: Lamp =
    Lamp { board: 4.0, driver: 13.0, efficiency: 0.86, efficacy: 110.0, watts: 15.0 };

impl Lamp {
    /// The LEDs' heat when `resistance` leads from their junctions to `celsius`.
    fn heat(self, celsius: f64, resistance: f64) -> f64 {
        let light = 3.125e-3 * self.efficacy * self.watts;
        (self.watts - light * (1.0 - 0.002 * (celsius - 25.0))) / (1.0 - 0.002 * light * resistance)
    }

    /// The °C of board, driver and junction, the input power and the flux.
    fn at(self, ambient: f64) -> [f64; 5] {
        let (heat, power) = (self.heat(ambient, self.board + 1.0), self.watts / self.efficiency);
        let (board, driver) =
            (ambient + self.board * heat, ambient + self.driver * (power - self.watts));
        [board, driver, board + heat, power, (self.watts - heat) / 3.125e-3]
    }
}

fn study(scratch: &Scratch) -> String {
    scratch.write("lamp/model.toml", MODEL);
    scratch.write("lamp/study.toml", STUDY)
}

/// A row for each ambient and dimming level.
fn istmt(lamp: Lamp, points: &[(f64, f64)]) -> String {
    let row = |&(ambient, level): &(f64, f64)| {
        let readings = Lamp { watts: lamp.watts * level / 100.0, ..lamp }.at(ambient);
        format!("{ambient},{level},{}\n", readings.map(|value| value.to_string()).join(","))
    };
    "Ta (°C),Dimming (%),board (°C),driver (°C),Tj (°C),Input power (W),Flux (lm)\n".to_owned()
        + &points.iter().map(row).collect::<String>()
}

fn fitted<'a>(result: &'a Value, name: &str) -> &'a Value {
    let all = result["parameters"].as_array().unwrap();
    all.iter()
        .find(|row| row["name"].as_str().unwrap().to_lowercase().ends_with(&name.to_lowercase()))
        .unwrap_or_else(|| panic!("no {name}"))
}

fn warning(result: &Value, code: &str) -> Option<String> {
    let found =
        result["warnings"].as_array().unwrap().iter().find(|warning| warning["code"] == code);
    found.map(|warning| warning["message"].to_string())
}

#[test]
fn a_study_is_heated_by_its_lamp_and_judged_on_power_and_light_too() {
    let scratch = Scratch::new();
    let (study, points) = (study(&scratch), [(25.0, 100.0), (45.0, 100.0), (25.0, 40.0)]);
    let result =
        json(&["thermal", "validate", &study, &scratch.write("a.csv", istmt(AS_WRITTEN, &points))]);
    assert!(number(&result["max_error_k"]) < 0.005, "{result}");
    assert_eq!(result["sensors"][2]["node"], "junction");
    assert!((0..2).all(|row| number(&result["outputs"][row]["max_error_fraction"]) < 1e-4));
    let dim = scratch.write("b.csv", istmt(Lamp { efficacy: 112.0, ..AS_WRITTEN }, &points));
    let outcome = run(&["thermal", "validate", &study, &dim]);
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stdout.contains("FAILED: the luminous flux"), "{}", outcome.stdout);
    assert_eq!(
        json(&["thermal", "validate", &study, &dim, "--output-tolerance", "10 %"])["passed"],
        true
    );
    refused(
        &["thermal", "validate", &study, &dim, "--heat", "board=3 W"],
        2,
        &["comes from its lamp"],
    );
    refused(&["thermal", "solve", &study], 2, &["is a study"]);
}

#[test]
fn a_calibrated_study_repeats_its_readings_and_keeps_its_other_placeholders() {
    let scratch = Scratch::new();
    let [board, driver, junction, power, flux] = AS_BUILT.at(25.0);
    let data = scratch.write(
        "istmt.csv",
        format!("board (°C),driver (°C),Power (W),lumens\n{board},{driver},{power},{flux}\n"),
    );
    let (study, export) = (study(&scratch), scratch.path("elsewhere/calibrated.toml"));
    let result =
        json(&["thermal", "fit", &study, &data, "--export", &export, "--uncertainty", "1 K"]);
    let truths = [
        ("board-ambient.resistance", 4.0),
        ("driver-ambient.resistance", 13.0),
        ("driver.efficiency", 0.86),
        ("efficacy.value", 110.0),
    ];
    for (name, truth) in truths {
        assert_close(name, number(&fitted(&result, name)["value"]), truth, 1e-3);
    }
    let life = json(&["run", &export]);
    let new = &life["scenarios"][0]["steps"][0];
    assert!((number(&new["junction_k"]) - 273.15 - junction).abs() < 0.1);
    assert!((number(&new["driver_k"]) - 273.15 - driver).abs() < 0.1);
    let marked = warning(&life, "placeholders").unwrap();
    assert!(
        marked.contains("leds.thermal_resistance") && marked.contains("nodes.board"),
        "{marked}"
    );
    assert!(!marked.contains("links") && !marked.contains("efficiency"), "{marked}");

    // A second fit replaces the first one's errors. One reading of 1 K gives its share of the rise.
    let again = scratch.path("again.toml");
    let result = json(&[
        "thermal",
        "fit",
        &export,
        &data,
        "--fit",
        "board-ambient",
        "--uncertainty",
        "1 K",
        "--export",
        &again,
    ]);
    assert_close(
        "margin",
        number(&result["parameters"][0]["sensor_margin"]),
        4.0 / (board - 25.0),
        0.01,
    );
    let text = std::fs::read_to_string(again).unwrap();
    assert_eq!(text.matches("board-ambient.resistance").count(), 1, "{text}");
}

#[test]
fn a_study_with_a_spice_network_and_a_netlist_is_calibrated_and_finds_its_files() {
    let scratch = Scratch::new();
    scratch.write(
        "lamp/driver.cir",
        "* driver\nV1 in 0 12\nR1 in a 20\nD1 a 0 led\n.model led D(Is=1e-18 N=3 Eg=3.2)\n.end\n",
    );
    scratch.write(
        "lamp/model.cir",
        "* model\nVa ambient 0 25\nRboard junction ambient 30\nRdriver driver ambient 5\n.end\n",
    );
    let study = scratch.write("lamp/study.toml",
        "format = 1\nambient.temperature = \"25 degC\"\nthermal.model = \"model.cir\"\ndriver.netlist = \"driver.cir\"\n\
         parts = [{ name = \"R1\", thermal_resistance = \"4 K/W\" }]\n\
         [[leds]]\nparts = [\"D1\"]\nefficacy = { law = \"constant\", value = \"120 lm/W\" }\n");
    let data = scratch
        .write("istmt.csv", "ambient (°C),junction (°C),driver (°C),CH3 (°C)\n22,70,55,80\n");
    let export = scratch.path("out/calibrated.toml");
    let result =
        json(&["thermal", "fit", &study, &data, "--sensor", "R1=CH3", "--export", &export]);
    let ratio = number(&fitted(&result, "R1.thermal_resistance")["value"])
        / number(&fitted(&result, "Rdriver")["value"]);
    assert_close("the rises of one heat", ratio, 25.0 / 33.0, 1e-3);
    assert!(std::fs::read_to_string(&export).unwrap().contains("\"../lamp/driver.cir\""));
    let new = &json(&["run", &export, "--set", "ambient.temperature=22 degC"])["scenarios"][0]["steps"]
        [0];
    assert!(
        (number(&new["junction_k"]) - 343.15).abs() < 0.1
            && (number(&new["driver_k"]) - 328.15).abs() < 0.1,
        "{new}"
    );
}

#[test]
fn a_warm_up_follows_the_heat_as_the_light_droops() {
    // The heat is linear in the board's temperature, so the rise is one exponential.
    let lamp = Lamp { board: 4.0, ..AS_WRITTEN };
    let (rise, slope) = (lamp.at(25.0)[0] - 25.0, lamp.heat(26.0, 1.0) - lamp.heat(25.0, 1.0));
    let board =
        |seconds: f64| 25.0 + rise * (1.0 - (-seconds.max(0.0) * (0.25 - slope) / 150.0).exp());
    let mut log = "time (s),ambient (°C),Power (W),board (°C)\n".to_owned();
    for seconds in (0..3000).step_by(20).map(f64::from) {
        let watts = if seconds < 100.0 { 0.0 } else { 15.0 / 0.9 };
        log += &format!("{seconds},25,{watts},{}\n", board(seconds - 100.0));
    }
    let scratch = Scratch::new();
    let result = json(&[
        "thermal",
        "fit",
        &study(&scratch),
        &scratch.write("log.csv", log),
        "--fit",
        "board-ambient,board",
    ]);
    assert_close(
        "resistance",
        number(&fitted(&result, "board-ambient.resistance")["value"]),
        4.0,
        2e-3,
    );
    assert_close("capacity", number(&fitted(&result, "capacity")["value"]), 150.0, 3e-3);
    assert!(number(&result["max_error_k"]) < 0.02, "{result}");
}

#[test]
fn an_aged_lamp_is_held_against_the_predicted_life() {
    let scratch = Scratch::new();
    let table = |rate: f64| {
        let row = |hours: f64| {
            let [board, .., flux] =
                Lamp { efficacy: 120.0 * (-rate * hours).exp(), ..AS_WRITTEN }.at(25.0);
            format!("{hours},{board},{flux}\n")
        };
        scratch.write(
            "aged.csv",
            "age (h),board (°C),flux (lm)\n".to_owned()
                + &[0.0, 1000.0, 2000.0, 3000.0].map(row).concat(),
        )
    };
    let study = study(&scratch);
    let result = json(&["thermal", "validate", &study, &table(1e-5)]);
    assert!(
        number(&result["max_error_k"]) < 0.005
            && number(&result["outputs"][1]["max_error_fraction"]) < 1e-4,
        "{result}"
    );
    assert_eq!(warning(&result, "ages_at_other_pace"), None);
    // Still within its tolerance, this lamp will last two thirds as long.
    let result = json(&["thermal", "validate", &study, &table(1.5e-5)]);
    assert!(warning(&result, "ages_at_other_pace").unwrap().contains("too long"));
    let result = json(&["thermal", "fit", &study, &table(3e-5), "--fit", "decay.rate"]);
    assert_close("rate", 3600.0 * number(&result["parameters"][0]["value"]), 3e-5, 2e-3);
}

#[test]
fn a_fit_of_a_model_alone_says_that_its_heat_is_typed() {
    let scratch = Scratch::new();
    let data = scratch.write("a.csv", "board (°C),driver (°C)\n60,50\n");
    let result = json(&["thermal", "fit", &scratch.write("model.toml", MODEL), &data]);
    assert!(warning(&result, "heat_not_measured").is_some());
}

#[test]
fn a_calibration_reports_its_progress_and_can_be_cancelled() {
    let scratch = Scratch::new();
    let (study, data) = (
        Study::open(study(&scratch)).unwrap(),
        scratch.write("a.csv", istmt(AS_BUILT, &[(25.0, 100.0)])),
    );
    let mut options = ThermalFitOptions::default();
    options.export = vec![scratch.path("calibrated.toml").into()];
    let context = Context::new();
    let stopper = context.clone();
    let watched = context.on_progress(move |now| {
        if now.done > 20 {
            stopper.cancel()
        }
    });
    assert_eq!(
        thermal_fit_study(&study, &data, &options, &watched).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert!(!options.export[0].exists());
    assert!(thermal_fit_study(&study, &data, &options, &Context::new()).unwrap().rms_error_k < 0.1);
}

#[test]
fn a_lamp_in_thermal_foldback_is_calibrated_with_its_feedback() {
    // At 60 °C the driver gives 60 % of its current, and loses 4 % of it with each kelvin.
    let foldback = "driver.foldback={ temperature = [\"50 degC\", \"70 degC\"], value = [\"100 %\", \"20 %\"] }";
    let scratch = Scratch::new();
    let data = scratch.write("a.csv", "ambient (°C),driver (°C)\n25,60\n");
    let result = json(&[
        "thermal",
        "fit",
        &study(&scratch),
        &data,
        "--set",
        foldback,
        "--fit",
        "driver-ambient",
        "--uncertainty",
        "1 K",
    ]);
    let (value, loss) = (&result["parameters"][0], 0.6 * 15.0 * (1.0 / 0.9 - 1.0));
    assert_close("resistance", number(&value["value"]), 35.0 / loss, 2e-3);
    assert_close(
        "margin",
        number(&value["sensor_margin"]),
        35.0 / loss * (1.0 / 35.0 + 0.04 / 0.6),
        0.03,
    );
}
