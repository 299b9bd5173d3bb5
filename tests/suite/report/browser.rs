//! Loads every kind of report in headless Chromium, where `layout.js` inspects it.

use std::fs;
use std::process::Command;

use serde_json::json;

use super::words;
use crate::support::{Scratch, run};

/// A desktop, an A4 sheet and a phone, in pixels.
const WIDTHS: [u32; 3] = [1100, 673, 360];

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
    let mut chromium = Command::new(std::env::var("LAMPWEAR_CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(FLAGS).arg(format!("--user-data-dir={}", scratch.path("profile")));
    // It does not start as root with its sandbox on.
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        chromium.arg("--no-sandbox");
    }
    let output = chromium.arg(scratch.write("host.html", host)).output().expect("Chromium starts");
    let dom = String::from_utf8_lossy(&output.stdout);
    let done = format!("<pre>{} pages inspected", pages.len() * WIDTHS.len());
    let result = dom.split_once(&done).and_then(|(_, rest)| rest.split_once("</pre>"));
    let (result, _) = result.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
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
