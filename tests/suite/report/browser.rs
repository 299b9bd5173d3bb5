//! Loads every kind of report in headless Chromium, where `layout.js` inspects it.

use std::fs;
use std::process::Command;

use serde_json::json;

use super::words;
use crate::support::{Scratch, run};

/// A desktop, an A4 sheet and a phone, in pixels.
const WIDTHS: [u32; 3] = [1100, 673, 360];

/// One for each kind of report. `{}` is the folder of [`write_inputs`].
const COMMANDS: &[&str] = &[
    "run studies/buck_boost_lamp.toml",
    "run studies/street_light.toml",
    "compare studies/qr_bulb.toml",
    "circuit netlists/buck_boost_dc.cir",
    "circuit netlists/buck_boost_mains.cir --steady",
    "thermal solve thermal_models/a60_bulb.toml --duration 1h",
    "thermal solve {}/names.toml",
    "thermal validate thermal_models/sun2018_lamp.toml thermal_models/sun2018_lamp_measured.csv",
    "thermal fit thermal_models/bulb.toml {}/readings.csv --fit sink-ambient",
    "thermal zth {}/heating.csv",
    "thermal reduce thermal_models/a60_bulb.toml",
    "lm80 data/synthetic_lm80.csv --temperature '95 degC' --current '500 mA'",
    "fit led data/synthetic_led.csv",
    "fit lumen data/synthetic_lm80.csv",
    "fit joint data/white_led_lumen.csv data/white_led_colour_shift.csv",
    "reliability studies/sun2018_driver.toml",
    "reliability studies/sun2019_array_a.toml --sensitivity",
    "reliability studies/fan2021_two_channel.toml",
    "sweep studies/sun2017_bulb.toml --vary 'ambient.temperature=10..55 degC:4' \
        --vary 'driver.current=200..350 mA:3'",
    "montecarlo studies/production_lot.toml --samples 40 --seed 1",
    "sensitivity studies/sun2017_bulb.toml",
    "limit studies/sun2017_bulb.toml --vary ambient.temperature --life 25000h",
];

fn write_inputs(scratch: &Scratch) {
    let readings = "P junction (W),board (degC),sink (degC)\n2,50,47\n3,59,55\n4,69,63\n5,79,71\n";
    scratch.write("readings.csv", readings);
    let row = |index: i32| {
        let time = 1e-5 * 1.1f64.powi(index);
        let term = |resistance: f64, tau: f64| -resistance * (-time / tau).exp_m1();
        format!("{time},{}\n", term(1.0, 1e-3) + term(3.0, 0.05) + term(6.0, 2.0))
    };
    scratch.write(
        "heating.csv",
        format!("time (s),Zth (K/W)\n{}", (0..160).map(row).collect::<String>()),
    );
    let node = |index: usize| {
        let name = format!("\"<b>{} & {index}\"", "Kühlkörper_放熱板_".repeat(index));
        let link = format!("between = [{name}, \"ambient\"]\nresistance = \"{index} K/W\"");
        format!("[nodes.{name}]\nheat = \"1 W\"\n[[links]]\n{link}\n")
    };
    scratch.write("names.toml", format!("format = 1\n{}", (1..7).map(node).collect::<String>()));
}

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--dump-dom",
];

/// The faults that `layout.js` finds in pages, each given with its name.
fn faults(pages: &[(String, String)]) -> Vec<String> {
    let scratch = Scratch::new();
    let data = json!(pages).to_string().replace('<', "\\u003c");
    let script = format!("{}inspect({data}, {WIDTHS:?});", include_str!("layout.js"));
    let host = format!("<!DOCTYPE html><meta charset=utf-8><body><script>{script}</script>");
    let mut chromium =
        Command::new(std::env::var("LAMPWEAR_CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(FLAGS).arg(format!("--user-data-dir={}", scratch.path("profile")));
    // It does not start as root with its sandbox on.
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        chromium.arg("--no-sandbox");
    }
    let output = chromium.arg(scratch.write("host.html", host)).output().expect("Chromium starts");
    let dom = String::from_utf8_lossy(&output.stdout);
    let done = format!("<pre>{} pages inspected", pages.len() * WIDTHS.len());
    let result = dom.split_once(&done).and_then(|(_, rest)| rest.split_once("</pre>"));
    let (result, _) =
        result.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    result.lines().skip(1).map(str::to_owned).collect()
}

/// Runs a command, in which `{}` stands for the scratch folder.
fn page(command: &str, scratch: &Scratch) -> (String, String) {
    let out = scratch.path("out");
    let words: Vec<_> = words(command).iter().map(|w| w.replace("{}", &scratch.path(""))).collect();
    let outcome = run(&words.iter().map(String::as_str).chain(["--out", &out]).collect::<Vec<_>>());
    assert!(matches!(outcome.code, Some(0 | 1)), "{command}:\n{}", outcome.stderr);
    (command.to_owned(), fs::read_to_string(format!("{out}/report.html")).unwrap())
}

#[test]
#[ignore = "needs Chromium"]
fn no_report_has_overlapping_labels_or_a_clipped_or_empty_plot() {
    let scratch = Scratch::new();
    write_inputs(&scratch);
    let pages: Vec<_> = COMMANDS.iter().map(|command| page(command, &scratch)).collect();
    let faults = faults(&pages);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_inspection_finds_each_kind_of_fault() {
    let html = "<h1>Title</h1><p class=answer>Answer</p><div style='width: 2000px'>wide</div>\
        <svg viewBox='0 0 300 100' width=300 aria-label=plot><text x=9 y=50>one</text>\
        <text x=12 y=55>two</text><text x=290 y=20>three</text></svg>";
    let found = faults(&[("bad".into(), html.into())]).join("\n");
    for fault in ["scrolls sideways", "is empty", "\"one\" over \"two\"", "clips \"three\""] {
        assert!(found.contains(fault), "`{fault}` is missing from:\n{found}");
    }
}
