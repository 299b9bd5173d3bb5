//! Logs of a board with a closed-form response, under every kind of clock, header and fault.

use serde_json::Value;

use super::{assert_board, assert_said, case, said};
use crate::support::{Scratch, assert_close, json, number, refused};

/// In °C, so many seconds after 4 W come on: 8 K/W and 50 J/K.
fn board(seconds: f64) -> f64 {
    23.5 + 32.0 * (1.0 - (-seconds.max(0.0) / 400.0).exp())
}

/// A row each minute, from what `row` makes of the minute and the temperature.
fn log(header: &str, row: impl Fn(u32, f64) -> String) -> String {
    let rows = (0..30).map(|minute| row(minute, board(60.0 * f64::from(minute))) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

fn fit(text: &str, more: &[&str]) -> Value {
    let scratch = Scratch::new();
    let model = std::fs::read_to_string(case("board.toml")).unwrap();
    // Without an ambient of its own, the model takes the log's.
    let model = scratch.write("board.toml", model.replace("ambient = \"25 degC\"", ""));
    let log = scratch.write("log.csv", text);
    json(&[&["thermal", "fit", &model, &log], more].concat())
}

fn zth(text: &str, more: &[&str]) -> Value {
    let scratch = Scratch::new();
    json(&[&["thermal", "zth", &scratch.write("log.csv", text), "--power", "4 W"], more].concat())
}

#[test]
fn every_spelling_of_a_clock_runs_through_midnight() {
    // From 23:50 on 4 March 2025.
    type Spelling = fn(u32, u32, u32) -> String;
    let spellings: [(&str, Spelling); 12] = [
        ("time", |d, h, m| format!("25.03.{d:02} {h:02}:{m:02}:00")),
        ("time", |d, h, m| format!("03.{d:02}.25 {h:02}:{m:02}:00")),
        ("time", |d, h, m| format!("25/3/{d} {h}:{m:02}")),
        ("Zeit", |d, h, m| format!("{d}. März 2025 {h:02}:{m:02}")),
        ("时间", |d, h, m| format!("2025年3月{d}日 {h}时{m}分0秒")),
        ("시간", |d, h, m| {
            format!(
                "2025. 3. {d}. {} {}:{m:02}:00",
                ["오전", "오후"][h as usize / 12],
                (h + 11) % 12 + 1
            )
        }),
        ("time(UTC)", |d, h, m| format!("202503{d:02}:{h:02}{m:02}")),
        ("timestamp", |d, h, m| format!("202503{d:02}{h:02}{m:02}")),
        ("Date", |d, h, m| (45_716.0 + f64::from(d) + f64::from(60 * h + m) / 1440.0).to_string()),
        ("time", |d, h, m| (1_740_700_800 + 86_400 * d + 3600 * h + 60 * m).to_string()),
        ("Year,Month,Day,Hour,Minute", |d, h, m| format!("2025,3,{d},{h},{m}")),
        ("Date,Hour,Minute", |d, h, m| format!("2025-03-{d:02},{h},{m}")),
    ];
    for (header, spelling) in spellings {
        let text = log(&format!("{header},board (°C)"), |minute, celsius| {
            let since = 23 * 60 + 50 + minute;
            format!("{},{celsius:.3}", spelling(4 + since / 1440, since / 60 % 24, since % 60))
        });
        let result = fit(&text, &[]);
        assert_board(&text, &result);
        assert_eq!(super::doubts(&result), [""; 0], "{text}");
    }
}

#[test]
fn the_date_order_holds_for_every_spelling() {
    let scratch = Scratch::new();
    for mark in [".", "/", "-"] {
        // The second date is a day, a month or a year after the first.
        for (second, order) in [("02?01?01", "dmy"), ("01?02?01", "mdy"), ("01?01?02", "ymd")] {
            let text =
                format!("date,temperature (°C)\n01?01?01,10\n{second},20\n").replace('?', mark);
            let table = format!("mission.table={}", scratch.write("dates.csv", text));
            let order = format!("mission.reading.date_order={order}");
            let result = json(&["run", &case("study.toml"), "--set", &table, "--set", &order]);
            assert_close(
                &order,
                number(&result["scenarios"][0]["mission"]["period_h"]),
                48.0,
                1e-9,
            );
        }
    }
    let open = scratch.write("open.csv", "date,temperature (°C)\n01/01/2024,10\n01/02/2024,20\n");
    refused(
        &["run", &case("study.toml"), "--set", &format!("mission.table={open}")],
        2,
        &["`mission.reading.date_order = \"mdy\"`"],
    );
}

#[test]
fn channels_are_found_by_the_names_that_their_loggers_give_them() {
    let stamp = |minute: u32| format!("3/14/2025 10:{minute:02}:00");
    let keysight =
        "Name:,Data\nChannel,Name,Function,Range,Res\n101,board,Temp (Type K),None,C\nScan,Time,";
    for text in [
        log(&format!("{keysight}101 (C),Alarm 101"), |m, t| {
            format!("{},{}:250,{t:.3},0", m + 1, stamp(m))
        }),
        log("Scan,Time,101 <board> (C),Alarm 101", |m, t| {
            format!("{},{}:250,{t:.3},0", m + 1, stamp(m))
        }),
        log(
            "\"#\",\"Date Time, GMT+01:00\",\"Temp, °F (LGR S/N: 7, SEN S/N: 7, LBL: board)\"",
            |m, t| format!("{},{},{:.3}", m + 1, stamp(m), 1.8 * t + 32.0),
        ),
        log(
            "时间（分钟），功率（Ｗ），环境温度（℃），board（℃）",
            |m, t| format!("{m}，４，23.5，{t:.3}"),
        ),
        log("Zeit [Sek];Leistung [W];Umgebungstemperatur [°C];board [°C]", |m, t| {
            format!("{};4;23.5;{t:.3}", 60 * m).replace('.', ",")
        }),
        log(
            "Y_Unit_Label\tDeg C\nX_Dimension\tTime\nDelta_X\t60.0\n***End_of_Header***\nX_Value\tboard\tComment",
            |_, t| format!("\t{t:.3}"),
        ),
    ] {
        let result = fit(&text, &[]);
        assert_board(&text, &result);
        assert_eq!(super::doubts(&result), [""; 0], "{text}");
    }
}

#[test]
fn a_bad_reading_or_a_stray_row_changes_nothing_and_is_named() {
    let marks =
        ["OVLD", "+++++++", "BURNOUT", "-9.9E+37", "9999", "-127", "85.0", "0", "1372", "TC fault"];
    let cells = marks.map(|mark| format!("720,{mark}"));
    let rows = ["0,0", "99999,40", "720,50.2,780,50.9", "7?0,50.2"].map(str::to_owned);
    for fault in cells.iter().chain(&rows) {
        let text = log("time (s),board temperature (°C)", |minute, celsius| {
            if minute == 12 { fault.clone() } else { format!("{},{celsius:.3}", 60 * minute) }
        });
        let (fitted, curve) = (fit(&text, &[]), zth(&text, &[]));
        assert_board(fault, &fitted);
        assert_close(fault, number(&curve["rth_k_per_w"]), 8.0, 0.005);
        for result in [fitted, curve] {
            assert_eq!(result["warnings"][0]["line"], 14, "{fault}: {}", result["warnings"]);
            assert!(
                result["tables_read"][0]["left_out"][0].to_string().contains("line 14"),
                "{fault}"
            );
        }
    }
}

#[test]
fn a_curve_that_lacks_its_first_reading_keeps_its_resistance() {
    let text = log("time (s),temperature (°C)", |minute, celsius| {
        if minute == 0 { "0,n/a".to_owned() } else { format!("{},{celsius:.3}", 60 * minute) }
    });
    let curve = zth(&text, &[]);
    assert_close("resistance", number(&curve["rth_k_per_w"]), 8.0, 0.01);
    assert_said(&curve, "late_start", "14 % of the change");
}

#[test]
fn a_true_reading_of_85_degrees_stays() {
    let text = log("time (s),board (°C)", |minute, celsius| {
        format!("{},{:.0}", 60 * minute, 23.5 + 2.0 * (celsius - 23.5))
    });
    assert!(text.contains(",85\n"));
    assert_eq!(said(&fit(&text, &[]), "bad_reading"), "");
}

#[test]
fn a_step_is_found_or_stated_whenever_the_log_began() {
    let shifted = |step: f64, is_cooling: bool| {
        let row = |row: u32| {
            let (time, rise) = (10 * row, board(f64::from(10 * row) - step) - 23.5);
            let celsius = if is_cooling { 55.5 - rise } else { 23.5 + rise };
            format!("10:{:02}:{:02},23.5,{celsius:.3}\n", time / 60, time % 60)
        };
        format!(
            "time,ambient (°C),board temperature (°C)\n{}",
            (0..300).map(row).collect::<String>()
        )
    };
    for is_cooling in [false, true] {
        let text = shifted(300.0, is_cooling);
        for stated in [&[][..], &["--step-at", "5 min"], &["--step-at", "10:05:00"]] {
            let (fitted, curve) = (fit(&text, stated), zth(&text, stated));
            assert_board("early", &fitted);
            assert_close("resistance", number(&curve["rth_k_per_w"]), 8.0, 0.005);
            assert_close(
                "time constant",
                number(&curve["foster"][0]["time_constant_s"]),
                400.0,
                0.01,
            );
            for result in [fitted, curve] {
                assert_eq!(said(&result, "step_assumed").contains("300 s"), stated.is_empty());
            }
        }
    }
    let late = shifted(-90.0, false);
    assert_said(&fit(&late, &[]), "unsettled_start", "--step-at");
    assert_board("late", &fit(&late, &["--step-at", "09:58:30"]));
    assert_board("late", &fit(&late, &["--step-at", "-90 s"]));
}

#[test]
fn a_sensors_lag_is_not_taken_for_a_late_step() {
    // Four equal stages in a row.
    let row = |row: u32| {
        let x = f64::from(row) / 20.0;
        let rise = 1.0 - (-x).exp() * (1.0 + x + x * x / 2.0 + x * x * x / 6.0);
        format!("{row},{:.3}\n", 23.5 + 32.0 * rise)
    };
    let text = format!("time (s),board (°C)\n{}", (0..300).map(row).collect::<String>());
    assert_eq!(said(&fit(&text, &[]), "step_assumed"), "");
}

#[test]
fn the_result_says_how_the_table_was_read() {
    let text = log("n,time (min),board (°F),fan (rpm)", |m, t| {
        format!("{m},{m},{:.3},900", 1.8 * t + 32.0)
    });
    let result = fit(&text, &[]);
    let expected = serde_json::json!([
        { "header": "n", "role": null, "unit": null },
        { "header": "time (min)", "role": "time", "unit": "min" },
        { "header": "board (°F)", "role": "temperature of board", "unit": "°F" },
        { "header": "fan (rpm)", "role": null, "unit": null },
    ]);
    assert_eq!(result["tables_read"][0]["columns"], expected);
    assert!(result["tables_read"][0]["assumptions"].to_string().contains("23.5 °C"));
    assert_said(&result, "unused_column", "fan (rpm)");
    let elsewhere = fit(&text, &["--ambient", "25 degC"]);
    assert_said(&elsewhere, "ambient_differs", "starts at 23.5 °C");
    assert_eq!(
        crate::support::warning_codes(&fit(&text, &["--ignore", "fan"])),
        ["heat_not_measured"]
    );
}
