//! One small file of each kind that was once misread.

use serde_json::Value;

use super::{assert_board, assert_said, assert_two_tests, case, fitted, said};
use crate::support::{assert_close, json, number, refused};

fn fit_board(log: &str, more: &[&str]) -> Value {
    json(&[&["thermal", "fit", &case("board.toml"), &case(log)], more].concat())
}

fn run_mission(table: &str) -> Value {
    json(&["run", &case("study.toml"), "--set", &format!("mission.table={}", case(table))])
}

fn of_mission(result: &Value, key: &str) -> f64 {
    number(&result["scenarios"][0]["mission"][key])
}

#[test]
fn tests_are_told_apart_in_any_language_and_layout() {
    for file in ["pooled_chinese.csv", "pooled_gbk.csv", "chinese_vf_block.csv"] {
        assert_two_tests(file, &json(&["lm80", &case(file)]));
    }
    let result = json(&["lm80", &case("side_by_side.xlsx")]);
    assert_two_tests("side by side", &result);
    assert_eq!(result["conditions"][1]["units"], 25);
    assert_said(
        &result,
        "conditions_assumed",
        "case temperature in °C, current in mA, units, failures",
    );
}

#[test]
fn an_unknown_column_that_parts_two_tests_is_refused_with_its_remedy() {
    let file = case("pooled_english.csv");
    refused(
        &["lm80", &file],
        2,
        &["`Oven` sorts the units into 2 groups", "--column \"temperature=Oven\""],
    );
    let parted = json(&["lm80", &file, "--column", "temperature=Oven"]);
    assert_two_tests("parted", &parted);
    assert_said(&parted, "unused_column", "current=Drive");
    let pooled = json(&["lm80", &file, "--ignore", "Oven"]);
    assert_eq!(pooled["conditions"][0]["units"], 20);
    assert_said(&pooled, "pooled_tests", "as if from two tests");
}

#[test]
fn units_keep_their_names_and_a_mean_its_count() {
    let named = json(&["lm80", &case("unit_names.csv")]);
    assert_two_tests("names", &named);
    assert!(named["conditions"].as_array().unwrap().iter().all(|test| test["units"] == 10));
    let repeated = json(&["lm80", &case("repeated_mean.csv")]);
    assert_eq!(repeated["conditions"][0]["units"], 25);
    assert_said(&repeated, "repeated_time", "0.9626");
}

#[test]
fn an_leds_table_gives_only_its_own_points() {
    let colour = json(&["fit", "led", &case("cct_as_junction.csv")]);
    assert!((2.5..3.0).contains(&fitted(&colour, "voltage")));
    assert_said(&colour, "unused_column", "Tc(K)");
    refused(
        &["fit", "led", &case("cct_as_junction.csv"), "--column", "temperature=4"],
        2,
        &["is not an LED's temperature"],
    );
    let sweep = json(&["fit", "led", &case("iv_sweep_from_zero.csv")]);
    assert!(!sweep["warnings"].to_string().contains("misses the voltages"), "{sweep}");
    let hot = json(&["fit", "led", &case("led_header_at.csv")]);
    assert_eq!(said(&hot, "temperature_assumed"), "");
    assert!((2.4..2.8).contains(&fitted(&hot, "voltage")));
}

#[test]
fn every_loggers_file_gives_the_board() {
    for log in [
        "log_as_steady.lvm",
        "epoch_ms.csv",
        "log_gbk.csv",
        "log_sjis.csv",
        "chinese_am_pm.csv",
        "hobo_fahrenheit.csv",
        "graphtec_style.csv",
    ] {
        let result = fit_board(log, &[]);
        assert_board(log, &result);
        assert_eq!(super::doubts(&result), [""; 0], "{log}");
    }
    assert_board(
        "HOBO",
        &fit_board("hobo_fahrenheit.csv", &["--sensor", "board=5", "--sensor", "ambient=4"]),
    );
    assert_board(
        "Graphtec",
        &fit_board("graphtec_style.csv", &["--sensor", "board=4", "--sensor", "ambient=5"]),
    );
}

#[test]
fn a_loggers_details_are_no_fault_in_its_file() {
    for file in [
        "log_as_steady.lvm",
        "graphtec_style.csv",
        "hobo_fahrenheit.csv",
        "pvgis_style.csv",
        "side_by_side.xlsx",
    ] {
        assert_eq!(json(&["check", &case(file)])["warnings"].to_string(), "[]", "{file}");
    }
}

#[test]
fn a_guess_or_a_bad_reading_is_named_and_the_board_is_still_right() {
    for (log, code, piece) in [
        ("excel_serial_time.csv", "unit_assumed", "Excel day numbers"),
        ("minute_stamps.csv", "rounded_times", "60 s"),
        ("overload.csv", "bad_reading", "line 12"),
        ("minus127.csv", "bad_reading", "-127.00"),
    ] {
        let result = fit_board(log, &[]);
        assert_board(log, &result);
        assert_said(&result, code, piece);
    }
}

#[test]
fn a_log_that_starts_after_its_step_is_recognised() {
    let (model, log) = (case("block.toml"), case("fit_starts_mid_heating.csv"));
    let values = ["--fit", "block.capacity", "--fit", "block-ambient", "--fit", "block-sensor"];
    let result = json(&[&["thermal", "fit", &model, &log], &values[..]].concat());
    assert_close("capacity", fitted(&result, "block.capacity"), 8.9, 0.05);
    assert_said(&result, "step_assumed", "starts at 20 s");
    let late = json(&["thermal", "zth", &case("zth_starts_late.csv"), "--power", "2W"]);
    assert_close("resistance", number(&late["rth_k_per_w"]), 8.0, 0.02);
    assert_said(&late, "late_start", "starts 30 s after the step");
}

#[test]
fn transients_and_chains_give_their_resistance() {
    let stray = json(&["thermal", "zth", &case("jesd_zero_row.txt")]);
    assert_close("stray row", number(&stray["rth_k_per_w"]), 8.0, 0.02);
    assert_said(&stray, "bad_reading", "line 204");
    let across = json(&["thermal", "zth", &case("foster_across.csv")]);
    assert_close("in rows", number(&across["rth_k_per_w"]), 0.2, 1e-9);
    let misnamed = json(&["thermal", "zth", &case("t3ster/part.raw"), "--power", "2W"]);
    assert_said(&misnamed, "calibration_ignored", "calib.tco");
}

#[test]
fn a_model_in_gbk_and_a_workbooks_seconds_are_exact() {
    let model = json(&["thermal", "solve", &case("model_gbk.toml")]);
    assert_close("board", number(&model["temperature_k"]["board"]), 320.15, 1e-9);
    let log =
        json(&["thermal", "validate", &case("xlsx_seconds.toml"), &case("xlsx_seconds.xlsx")]);
    assert!(number(&log["max_error_k"]) < 0.05, "{log}");
}

#[test]
fn climate_tables_give_their_mission() {
    assert_close(
        "period",
        of_mission(&run_mission("yy_mm_dd_mission.csv"), "period_h"),
        15.0,
        1e-9,
    );
    for table in ["pvgis_style.csv", "nsrdb_style.csv"] {
        assert_close(table, of_mission(&run_mission(table), "mean_ambient_k"), 288.9, 1e-6);
    }
    let coded = run_mission("mission_sentinel.csv");
    assert_close("lowest", of_mission(&coded, "min_ambient_k"), 285.65, 1e-9);
    assert_said(&coded, "bad_reading", "-99.9");
}
