//! The waveform files.

use std::f64::consts::TAU;
use std::fs;
use std::process::Command;

use crate::support::{Scratch, json};

const NETLIST: &str = "A sine\nV1 a 0 SIN(0 2 1k)\nR1 a b 1\nR2 b 0 3\n.tran 2m\n";

fn write_waveforms(scratch: &Scratch, flags: &[&str]) {
    let netlist = scratch.write("sine.cir", NETLIST);
    json(&[&["circuit", &netlist, "--out", &scratch.path("out")], flags].concat());
}

#[test]
fn the_csv_and_the_raw_file_hold_the_same_right_waveform() {
    for flags in [&["--probe", "v(a,b)"][..], &["--probe", "v(a,b)", "--steady"]] {
        let scratch = Scratch::new();
        write_waveforms(&scratch, flags);
        let csv = fs::read_to_string(scratch.path("out/waveforms.csv")).unwrap();
        let raw = fs::read(scratch.path("out/waveforms.raw")).unwrap();
        let split = raw.windows(8).position(|window| window == b"Binary:\n").unwrap() + 8;
        let numbers: Vec<_> =
            raw[split..].as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
        let rows = csv.lines().count() - 1;
        assert!(csv.starts_with("time_s,\"v(a,b)\"\n") && rows > 20, "{csv}");
        assert!(String::from_utf8_lossy(&raw[..split]).contains(&format!("No. Points: {rows} ")));
        assert_eq!(numbers.len(), 2 * rows);
        assert!(numbers.iter().step_by(2).is_sorted_by(|a, b| a < b));
        for (line, point) in csv.lines().skip(1).zip(numbers.chunks(2)) {
            let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            assert!(cells[0] == point[0] && (cells[1] - point[1]).abs() < 1e-7, "{line}");
            assert!((point[1] - 0.5 * (TAU * 1e3 * point[0]).sin()).abs() < 1e-4, "{line}");
        }
    }
}

#[test]
#[ignore = "needs ngspice"]
fn ngspice_opens_the_raw_file() {
    let scratch = Scratch::new();
    write_waveforms(&scratch, &[]);
    let script =
        "Load\n.control\nload out/waveforms.raw\nmeas tran peak FIND v(b) AT=1.25m\n.endc\n";
    scratch.write("load.cir", script);
    let output =
        Command::new("ngspice").args(["-b", "load.cir"]).current_dir(scratch.path("")).output();
    let printed = String::from_utf8(output.expect("ngspice is installed").stdout).unwrap();
    let peak = printed
        .lines()
        .find_map(|line| line.strip_prefix("peak")?.split('=').nth(1)?.trim().parse().ok());
    crate::support::assert_close(
        "the peak",
        peak.unwrap_or_else(|| panic!("{printed}")),
        1.5,
        0.01,
    );
}
