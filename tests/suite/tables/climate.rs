//! A synthetic year in the forms of PVGIS, the NSRDB and Open-Meteo.

use std::f64::consts::TAU;

use serde_json::Value;

use super::{assert_said, case};
use crate::support::{Scratch, assert_close, json, number, refused};

const MONTHS: [usize; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/// °C and percent at an hour of the year, by the local clock.
fn weather(hour: usize) -> (f64, f64) {
    let wave = |period: f64, crest: f64| (TAU * (hour as f64 - crest) / period).cos();
    let celsius = 12.0 + 10.0 * wave(8760.0, 4800.0) + 6.0 * wave(24.0, 15.0);
    ((10.0 * celsius).round() / 10.0, (60.0 - 20.0 * wave(24.0, 15.0)).round())
}

/// `row` gets the month, the day and the hour, and the weather at `lead` hours later.
fn year(head: &str, lead: usize, row: impl Fn([usize; 3], (f64, f64)) -> String) -> String {
    let days = (1..).zip(MONTHS).flat_map(|(month, days)| (1..=days).map(move |day| (month, day)));
    let hours = days.flat_map(|(month, day)| (0..24).map(move |hour| [month, day, hour]));
    let rows =
        hours.enumerate().map(|(hour, date)| row(date, weather((hour + lead) % 8760)) + "\n");
    format!("{head}\n{}", rows.collect::<String>())
}

fn run(key: &str, text: &str, more: &[&str]) -> Value {
    let scratch = Scratch::new();
    let (study, file) =
        (case("study.toml"), format!("mission.{key}={}", scratch.write("site.csv", text)));
    json(&[&["run", &study, "--set", &file], more].concat())
}

fn forms() -> [String; 4] {
    let epw = "LOCATION,Synthetic,-,-,-,0,45.0,30.0,2.0,0\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31";
    let pvgis = "Latitude (decimal degrees): 45.000\nLongitude (decimal degrees): 30.000\nmonth,year\n1,2011\n2,2012\ntime(UTC),T2m,RH,G(h)";
    let nsrdb = "Source,Latitude,Longitude,Time Zone,Temperature Units\nNSRDB,45,30,2,c\nYear,Month,Day,Hour,Minute,Dew Point,Temperature,Relative Humidity";
    let open_meteo = "latitude,longitude,elevation,utc_offset_seconds,timezone\n45.0,30.0,0.0,7200,EET\n\ntime,apparent_temperature (°F),temperature_2m (°F),relative_humidity_2m (%)";
    [
        year(epw, 0, |[m, d, h], (t, rh)| format!("2001,{m},{d},{},0,?,{t},0,{rh}", h + 1)),
        year(pvgis, 2, |[m, d, h], (t, rh)| {
            format!("{}{m:02}{d:02}:{h:02}00,{t},{rh},0.0", 2010 + m % 5)
        }) + "\nT2m: 2-m air temperature (degree Celsius)\n",
        // A leap year, without its leap day.
        year(nsrdb, 0, |[m, d, h], (t, rh)| format!("2020,{m},{d},{h},30,1.5,{t},{rh}")),
        year(open_meteo, 0, |[m, d, h], (t, rh)| {
            format!("2023-{m:02}-{d:02}T{h:02}:00,40,{:.2},{rh}", 1.8 * t + 32.0)
        }),
    ]
}

#[test]
fn each_services_table_is_the_same_weather_as_the_epw_file() {
    let evenings = ["--set", "mission.on={ from = 'dusk', to = '23:00' }"];
    let [epw, others @ ..] = forms().map(|text| run("weather", &text, &evenings));
    for other in others {
        let [got, expected] = [&other, &epw].map(|result| &result["scenarios"][0]);
        let what = other["tables_read"].to_string();
        assert_close(&what, number(&got["l70_h"]), number(&expected["l70_h"]), 1e-6);
        for key in ["mean_ambient_k", "mean_humidity", "burning_share", "period_h"] {
            assert_close(
                key,
                number(&got["mission"][key]),
                number(&expected["mission"][key]),
                1e-9,
            );
        }
        assert_eq!(other["warnings"], epw["warnings"]);
    }
}

#[test]
fn each_services_table_is_a_mission_table_too() {
    let mean = (0..8760).map(|hour| weather(hour).0).sum::<f64>() / 8760.0 + 273.15;
    for text in &forms()[1..] {
        let result = run("table", text, &[]);
        let mission = &result["scenarios"][0]["mission"];
        assert_close("mean", number(&mission["mean_ambient_k"]), mean, 1e-9);
        assert_close("period", number(&mission["period_h"]), 8760.0, 1e-9);
        assert_said(&result, "unused_column", "mission.reading.ignore");
    }
}

#[test]
fn part_of_a_year_is_no_weather() {
    let scratch = Scratch::new();
    let [.., whole] = forms();
    let spring: Vec<&str> = whole.lines().take(3004).collect();
    let file = format!("mission.weather={}", scratch.write("spring.csv", spring.join("\n")));
    refused(
        &["run", &case("study.toml"), "--set", &file],
        2,
        &["ends after 3000 hours", "mission.table"],
    );
}

#[test]
fn a_loggers_events_and_gaps_are_named() {
    let row = |hour: usize| format!("2024-05-{:02} {:02}:00,20.5,\n", 1 + hour / 24, hour % 24);
    let rows: String = (0..60).chain(200..240).map(row).collect();
    let text = format!("Date Time,Temp (°C),End Of File\n{rows}2024-05-10 23:07,,Logged\n");
    let result = run("table", &text, &[]);
    assert_close("period", number(&result["scenarios"][0]["mission"]["period_h"]), 240.0, 1e-9);
    assert_said(&result, "gap_in_log", "141 h");
    assert_eq!(result["tables_read"][0]["left_out"][0], "1 row of the logger's events");
}

#[test]
fn a_studys_keys_settle_what_the_flags_do() {
    let text = "Bericht\nStart;Sonde 3;Lüfter\n0;50,000;3\n12;68;4\n";
    let reading = "mission.reading={ column = { temperature = 'Sonde 3' }, unit = { Start = 'h', 'Sonde 3' = 'degF' }, \
                   ignore = 'Lüfter', header_row = 2, separator = 'semicolon', decimal = 'comma', encoding = 'utf-8' }";
    let result = run("table", text, &["--set", reading]);
    assert_close(
        "mean",
        number(&result["scenarios"][0]["mission"]["mean_ambient_k"]),
        288.15,
        1e-9,
    );
    assert!(!result["warnings"].to_string().contains("column"), "{}", result["warnings"]);
}
