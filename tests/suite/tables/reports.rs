//! LM-80 reports and LED tables in other languages and side by side.

use serde_json::Value;

use super::{assert_said, assert_two_tests, case, fitted};
use crate::support::{Scratch, assert_close, json, number, refused};

/// The share of the light that is left in the test at 55 °C or 85 °C.
fn maintenance(celsius: u32, hours: u32) -> f64 {
    (-f64::from(hours) * if celsius == 55 { 4e-6 } else { 1.2e-5 }).exp()
}

fn lm80(text: &str) -> Value {
    let scratch = Scratch::new();
    json(&["lm80", &scratch.write("report.csv", text)])
}

#[test]
fn roles_are_known_in_four_more_languages() {
    for header in [
        "壳温(℃),电流(mA),样品数,时间(小时),光通维持率",
        "殼溫(℃),電流(mA),樣品數,時間(小時),光通維持率",
        "ケース温度(℃),順電流(mA),試料数,経過時間(h),光束維持率",
        "케이스 온도(℃),전류(mA),시료수,시간(h),광속 유지율",
        "Gehäusetemperatur (°C),Strom (mA),Anzahl,Stunden,Lichtstromerhalt",
    ] {
        let rows = [55, 85].into_iter().flat_map(|celsius| {
            (0..=6000)
                .step_by(1000)
                .map(move |h| format!("{celsius},350,25,{h},{:.5}\n", maintenance(celsius, h)))
        });
        let result = lm80(&format!("{header}\n{}", rows.collect::<String>()));
        assert_two_tests(header, &result);
        assert_eq!(result["conditions"][0]["units"], 25, "{header}");
        assert_eq!(result["warnings"].to_string(), "[]", "{header}");
    }
}

#[test]
fn conditions_over_tests_side_by_side_are_read_with_or_without_labels() {
    // The second test runs longer.
    let row = |h: u32| {
        let first =
            if h > 6000 { ",".to_owned() } else { format!("{h},{:.5}", maintenance(55, h)) };
        format!("{first},{h},{:.5}\n", maintenance(85, h))
    };
    let rows: String = (0..=20_000).step_by(1000).map(row).collect();
    for (head, is_bare) in [
        ("A,,B\n55,,85\n350,,350\n26,,26\n1,,1", true),
        ("55 °C,,85 °C\n350 mA,,350 mA\n25 units,,25 units", false),
        ("Case temperature,55,,85\nCurrent (mA),350,,350\nSample size,25,,25", false),
    ] {
        let result = lm80(&format!("{head}\nHours,Flux,Hours,Flux\n{rows}"));
        assert_two_tests(head, &result);
        let test = &result["conditions"][1];
        assert_close(head, number(&test["temperature_k"]), 358.15, 1e-9);
        assert_close(head, number(&test["current_a"]), 0.35, 1e-9);
        assert_eq!(test["units"], 25, "{head}");
        assert_eq!(result["warnings"].to_string().contains("bare numbers"), is_bare, "{head}");
    }
}

#[test]
fn an_error_code_among_lumens_is_left_out() {
    let text = std::fs::read_to_string(case("pooled_chinese.csv")).unwrap();
    for code in ["-999", "9999", "OVLD"] {
        let result = lm80(&text.replacen("98.97", code, 1));
        assert_two_tests(code, &result);
        assert_said(&result, "bad_reading", code);
    }
}

#[test]
fn a_block_that_is_left_out_is_accounted_for() {
    let result = json(&["lm80", &case("chinese_vf_block.csv")]);
    let block = &result["tables_read"][2];
    assert!(block["title"].as_str().unwrap().contains("正向电压"), "{block}");
    assert!(block["left_out"][0].as_str().unwrap().starts_with("all of it"), "{block}");
}

#[test]
fn each_temperature_may_have_its_own_currents() {
    let volts = |amperes: f64, celsius: f64| 2.6 + 0.5 * amperes - 0.002 * (celsius - 25.0);
    let row = |amperes: f64| {
        format!(
            "{amperes},{:.4},{},{:.4}\n",
            volts(amperes, 25.0),
            1.5 * amperes,
            volts(1.5 * amperes, 85.0)
        )
    };
    let rows: String = [0.1, 0.2, 0.4, 0.6, 0.8].map(row).concat();
    let scratch = Scratch::new();
    let text = format!("IF (A) @ 25 °C,VF (V) @ 25 °C,IF (A) @ 85 °C,VF (V) @ 85 °C\n{rows}");
    let result = json(&["fit", "led", &scratch.write("led.csv", text)]);
    assert_close("resistance", fitted(&result, "resistance"), 0.5, 1e-3);
}

#[test]
fn a_studys_report_is_read_by_its_keys_and_accounted_for() {
    let decay = |keys: &str| {
        let data = case("pooled_english.csv");
        format!("leds[1].decay={{ law = 'lm80', data = '{data}', node = 'junction'{keys} }}")
    };
    let study = case("study.toml");
    refused(
        &["run", &study, "--set", &decay("")],
        2,
        &["`decay.reading.column = { \"temperature\" = \"Oven\" }`"],
    );
    let keys = ", values = 'percent', reading.column = { temperature = 'Oven', current = 'Drive' }";
    let result = json(&["run", &study, "--set", &decay(keys)]);
    assert_eq!(result["tables_read"][0]["columns"][1]["role"], "temperature");
}
