//! Weather files and tables as people save them.

use serde_json::Value;

use super::{RISE, assert_warns, decay, epw, l70, of_mission, run_file, simple, weather_at};
use crate::support::{Scratch, assert_close, number, refused};

const NIGHTS: &str = "weather = 'météo file'\non = { from = 'dusk', to = 'dawn' }";

fn run_weather(text: impl AsRef<[u8]>) -> Value {
    let scratch = Scratch::new();
    scratch.write("météo file", text);
    run_file(&simple(&scratch, NIGHTS), &[])
}

#[track_caller]
fn refuse_weather(lines: &[String], pieces: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("météo file", lines.join("\n"));
    refused(&["run", &simple(&scratch, NIGHTS)], 2, pieces);
    refused(
        &["check", &scratch.write("copy of file", lines.join("\n")), "--as", "weather"],
        2,
        pieces,
    );
}

fn run_table(text: &str, keys: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("use.csv", text);
    run_file(&simple(&scratch, &format!("table = 'use.csv'\n{keys}")), &[])
}

fn with_field(lines: &mut [String], field: usize, text: &str) {
    for line in lines {
        let mut fields: Vec<&str> = line.split(',').collect();
        fields[field] = text;
        *line = fields.join(",");
    }
}

#[test]
fn both_formats_give_one_life_however_they_are_saved() {
    let clean = epw(8760).join("\n");
    let row = |hour: usize| {
        let (celsius, percent) = weather_at(hour);
        format!("01/01/2001,{:02}:00,{celsius:.1},A,{percent},A\r\n", hour % 24 + 1)
    };
    let tmy3 = "1,\"SYNTHETIC, TOWN\",XX,1.0,45.0,15.0,0\r\n\
        Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,RHum (%),RHum source\r\n";
    let tmy3 = tmy3.to_owned() + &(0..8760).map(row).collect::<String>();
    let continental = |text: &str| text.replace(',', ";").replace('.', ",").into_bytes();
    let expected = run_weather(&clean);
    let mean = (0..8760).map(|hour| weather_at(hour).0).sum::<f64>() / 8760.0;
    assert_close("mean", of_mission(&expected, "mean_ambient_k"), mean + 273.15, 1e-12);
    for saved in [
        continental(&clean),
        clean.to_lowercase().encode_utf16().flat_map(u16::to_le_bytes).collect(),
        continental(&tmy3),
        tmy3.replace("24:00", "00:00").into_bytes(),
        tmy3.into_bytes(),
    ] {
        assert_eq!(run_weather(saved)["mission"], expected["mission"]);
    }
}

#[test]
fn a_leap_year_and_quarter_hours_are_whole_years() {
    assert_eq!(of_mission(&run_weather(epw(8784).join("\n")), "period_h").round(), 8784.0);
    let mut lines = epw(8760);
    let hourly = run_weather(lines.join("\n"));
    let rows = lines.split_off(8);
    lines.extend(rows.iter().flat_map(|row| [row, row, row, row]).cloned());
    let life = number(&run_weather(lines.join("\n"))["l70_h"]);
    assert_close("L70", life, number(&hourly["l70_h"]), 1e-9);
}

#[test]
fn missing_readings_are_bridged_and_never_taken_for_heat() {
    let mut lines = epw(8760);
    let clean = number(&run_weather(lines.join("\n"))["l70_h"]);
    with_field(&mut lines[8..10], 6, "99.9");
    with_field(&mut lines[4000..4003], 6, "");
    with_field(&mut lines[8..], 8, "999");
    let life = run_weather(lines.join("\n"));
    assert_close("L70", number(&life["l70_h"]), clean, 1e-4);
    assert_close("humidity", of_mission(&life, "mean_humidity"), 0.5, 1e-9);
    assert_warns(&life, "missing in 5 of 8760 rows");
    assert_warns(&life, "has no humidity");
}

#[test]
fn a_fault_in_the_weather_is_refused_at_its_line() {
    let mut lines = epw(8760);
    refuse_weather(&lines[..5000], &["file:5000:", "ends after 4992 hours"]);
    with_field(&mut lines[100..200], 6, "99.9");
    refuse_weather(&lines, &["file:101:", "missing for 100 h"]);
    with_field(&mut lines[50..51], 6, "285.1");
    refuse_weather(&lines, &["file:51:", "is not a temperature from -90 to 70"]);
    lines.remove(30);
    refuse_weather(&lines, &["file:31:", "should be the hour 23"]);
}

#[test]
fn every_form_of_one_table_gives_its_closed_form() {
    let expected = l70((6.0 * decay(283.15 + 0.4 * RISE) + 4.0 * decay(293.15 + RISE)) / 10.0);
    for (text, keys) in [
        ("duration (h),temperature (degC),dimming\n6,10,0.4\n14,25,0\n4,20,1\n", ""),
        ("Time [min];Ambient [°F];Level\n0;50,0;40\n360;77,0;0\n1200;68,0;100\n1440;50,0;40\n", ""),
        (
            "Plan\n\nTIME,T (K),Dimming,On\n20:00,293.15,100%,on\n00:00,283.15,40%,on\n06:00,298.15,40%,off\n",
            "",
        ),
        (
            "hour\tAir °C\tdim (%)\n0\t10\t40\n6\t25\t0\n20\t20\t100\n",
            "period = '1 d'\ncolumns.temperature = 'Air'",
        ),
    ] {
        let life = run_table(text, keys);
        assert_close(text, number(&life["l70_h"]), expected, 1e-4);
        assert_close(text, of_mission(&life, "burning_share"), 10.0 / 24.0, 1e-9);
    }
}

#[test]
fn a_tables_clock_and_dates_line_up_with_the_schedule() {
    let life = run_table(
        "time,ambient (K)\n18:00,280\n06:00,320\n",
        "on = { from = '07:00', to = '17:00' }",
    );
    assert_close("by day", number(&life["l70_h"]), l70(decay(320.0 + RISE)), 1e-4);
    let seasons = "date,ambient (K)\n2023-05-01,320\n2023-10-01,280\n";
    let life = run_table(seasons, "period = '8760 h'\non.months = ['may', 'sep']");
    assert_close("in summer", number(&life["l70_h"]), l70(decay(320.0 + RISE)), 1e-4);
}

#[test]
fn a_column_that_is_not_read_and_a_missing_cell_are_reported() {
    let life = run_table("time (h),ambient (K),output\n0,310,1\n1,,0\n2,310,1\n", "");
    assert_close("L70", number(&life["l70_h"]), l70(decay(310.0 + RISE)), 1e-4);
    assert_warns(&life, "the column `output` is not used");
    assert_warns(&life, "missing in 1 of 3 rows");
}
