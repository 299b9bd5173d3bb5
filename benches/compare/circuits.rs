//! Circuits and whole lives against ngspice and pulsim, and growth with the size of a lamp.

use std::fmt::Write;
use std::path::Path;

use serde_json::Value;

use crate::harness::{ROOT, Table, Timed, command, lampwear, peak_megabytes, time};

/// A driver, and the cheapest settings found at which ngspice gets its LED current to about 0.5 %.
struct Case {
    name: &'static str,
    /// The measurement of the LED current, its source, and its value from a fine ngspice run.
    current: (&'static str, &'static str, f64),
    tran: &'static str,
    window: &'static str,
    steady_target: f64,
}

const CASES: [Case; 4] = [
    Case {
        name: "buck_boost_dc",
        current: ("iled", "Vled", 0.3486886),
        tran: "200n 3.002m 0 200n",
        window: "from=2.98m to=3m",
        steady_target: 100.0,
    },
    Case {
        name: "qr_buck",
        current: ("iled", "Vled", 0.1204209),
        tran: "200n 6.002m 0 200n",
        window: "from=5.4m to=6m",
        steady_target: 100.0,
    },
    Case {
        name: "two_channel",
        current: ("iled1", "VLS1", 0.3480246),
        tran: "500n 2.002m 0 500n",
        window: "from=1.98m to=2m",
        steady_target: 100.0,
    },
    Case {
        name: "buck_boost_mains",
        current: ("iled", "Vled", 0.09395829),
        tran: "500n 20.002m 0 500n",
        window: "from=10m to=20m",
        steady_target: 60.0,
    },
];

pub fn run(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let pulsim = time(&mut command("python3", &["benches/pulsim_peer.py"])).json();
    let mut unit = f64::NAN;
    for case in &CASES {
        let (seconds, peer) = against_ngspice(table, case, folder.path());
        if case.name == "buck_boost_mains" {
            unit = peer;
        }
        against_pulsim(table, case, &pulsim[case.name], seconds);
    }
    flyback(table, unit);
    life(table);
    growth(table, "separate LEDs", [10, 100, 1000], |count| with_leds(folder.path(), count));
    growth(table, "thermal nodes", [100, 1000, 10_000], |count| with_nodes(folder.path(), count));
}

fn percent_apart(figure: &Value, reference: f64) -> f64 {
    figure.as_f64().map_or(f64::NAN, |figure| 100.0 * (figure / reference - 1.0).abs())
}

fn shipped(path: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).expect("a shipped file")
}

fn write(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).expect("a scratch file");
    folder.join(name).display().to_string()
}

/// Returns the seconds that the steady state took, and that ngspice did.
fn against_ngspice(table: &mut Table, case: &Case, folder: &Path) -> (f64, f64) {
    let Case { name, current: (measurement, source, reference), tran, window, .. } = *case;
    let path = format!("netlists/{name}.cir");
    let text = shipped(&path);
    let circuit = &text[..text.find("\n.tran").expect("the netlist has a .tran")];
    let cheap =
        format!("{circuit}\n.tran {tran} uic\n.meas tran iled AVG i({source}) {window}\n.end\n");
    let cheap = write(folder, "cheap.cir", &cheap);
    let peer = time(&mut command("ngspice", &["-b", &cheap]));
    let steady = time(&mut lampwear(&["circuit", &path, "--steady", "--json"]));
    let transient = time(&mut lampwear(&["circuit", &cheap, "--json"]));
    let error = |run: &Timed, key: &str| percent_apart(&run.json()["measurements"][key], reference);
    let printed = peer.stdout.lines().find(|line| line.starts_with("iled"));
    let printed = printed.and_then(|line| line.split_whitespace().nth(2)?.parse::<f64>().ok());
    table.note(&format!("{name}: ngspice, ms"), 1e3 * peer.seconds);
    table.note("  its error in LED current, %", percent_apart(&printed.into(), reference));
    table.note("  cold steady state, ms", 1e3 * steady.seconds);
    table.at_most("  its error, %", error(&steady, measurement), 0.5);
    table.at_least("  times faster", peer.seconds / steady.seconds, case.steady_target);
    table.note("  the same transient as ngspice's, ms", 1e3 * transient.seconds);
    // So short a run has not quite settled, in either program.
    let apart =
        percent_apart(&transient.json()["measurements"]["iled"], printed.unwrap_or(f64::NAN));
    table.note("  its error, %", error(&transient, "iled"));
    table.at_most("  its difference from ngspice's, %", apart, 0.5);
    table.at_least("  times faster", peer.seconds / transient.seconds, 5.0);
    (steady.seconds, peer.seconds)
}

/// The peer is pulsim's fastest method and step that comes within 1 %.
fn against_pulsim(table: &mut Table, case: &Case, attempts: &Value, seconds: f64) {
    let Some(attempts) = attempts.as_array() else { return };
    let figures = attempts.iter().map(|run| {
        (run["seconds"].as_f64().unwrap_or(f64::NAN), percent_apart(&run["iled"], case.current.2))
    });
    let best = figures.filter(|(_, error)| *error <= 1.0).min_by(|a, b| a.0.total_cmp(&b.0));
    let (peer, error) = best.unwrap_or((f64::NAN, f64::NAN));
    table.note("  pulsim's solve alone, ms", 1e3 * peer);
    table.note("  its error, %", error);
    table.at_least("  our whole process, times faster", peer / seconds, 1.0);
}

/// A self-oscillating flyback on the mains, with a slow loop. `unit` is the seconds that ngspice
/// takes for the far simpler `buck_boost_mains`.
fn flyback(table: &mut Table, unit: f64) {
    let arguments = ["circuit", "tests/cases/steady/psr_flyback.cir", "--steady", "--json"];
    let steady = time(&mut lampwear(&arguments));
    let fine = time(lampwear(&arguments).args(["--tolerance-scale", "0.05"]));
    let reference = fine.json()["measurements"]["iled"].as_f64().unwrap_or(f64::NAN);
    let error = percent_apart(&steady.json()["measurements"]["iled"], reference);
    table.note("psr_flyback: cold steady state, ms", 1e3 * steady.seconds);
    table.at_most("  its difference from tolerances 20 times tighter, %", error, 0.2);
    table.at_most("  in ngspice's times for buck_boost_mains", steady.seconds / unit, 0.4);
}

fn life(table: &mut Table) {
    let peer = time(&mut command("python3", &["benches/ngspice_loop.py"]));
    let mut run = lampwear(&["run", "studies/buck_boost_lamp.toml", "--json"]);
    let ours = time(&mut run);
    let reference = peer.json()["l70_h"].as_f64().unwrap_or(f64::NAN);
    table.note("The reference lamp to L70: ngspice_loop.py, s", peer.seconds);
    table.note("  lampwear, ms", 1e3 * ours.seconds);
    table.at_most(
        "  difference in L70, %",
        percent_apart(&ours.json()["scenarios"][0]["l70_h"], reference),
        1.0,
    );
    table.at_least("  times faster", peer.seconds / ours.seconds, 1000.0);
    table.at_most("  memory, MB", peak_megabytes(&run), 50.0);
}

/// Ten times the size should cost little more than ten times the time and the memory.
fn growth(
    table: &mut Table,
    what: &str,
    sizes: [usize; 3],
    arguments: impl Fn(usize) -> Vec<String>,
) {
    let costs = sizes.map(|size| {
        let mut run = lampwear(&["--json"]);
        let cost = (time(run.args(arguments(size))).seconds, peak_megabytes(&run));
        table.note(&format!("{size} {what}, ms"), 1e3 * cost.0);
        table.note("  memory, MB", cost.1);
        cost
    });
    table.at_most("  the last against the one before, in time", costs[2].0 / costs[1].0, 15.0);
    table.at_most("  and in memory", costs[2].1 / costs[1].1, 15.0);
}

/// The reference driver with strings of five LEDs, no two alike, that share its current.
fn with_leds(folder: &Path, count: usize) -> Vec<String> {
    let text = shipped("netlists/buck_boost_dc.cir");
    let (before, after) =
        (text.find("DL1").expect("an LED"), text.find("* The switch").expect("a comment"));
    let mut leds = String::new();
    for led in 0..count {
        let anode = if led % 5 == 0 { "a1".into() } else { format!("n{led}") };
        let cathode = if led % 5 == 4 { "in".into() } else { format!("n{}", led + 1) };
        let area = 5.0 / count as f64 * (1.0 + 0.1 * led as f64 / count as f64);
        writeln!(leds, "DL{led} {anode} {cathode} WHITE {area}").expect("a string takes text");
    }
    let path = write(folder, "leds.cir", &[&text[..before], &leds, &text[after..]].concat());
    ["circuit", &path, "--steady"].map(String::from).into()
}

/// The reference lamp on a heat sink that is a square grid of nodes.
fn with_nodes(folder: &Path, count: usize) -> Vec<String> {
    let side = (count as f64).sqrt().round() as usize;
    let mut model = "A grid\nVair ambient 0 25\nRj junction g0_0 8\nRd driver g0_1 10\n".to_owned();
    for (row, column) in (0..side * side).map(|node| (node / side, node % side)) {
        let node = format!("g{row}_{column}");
        let (right, below) =
            (format!("g{row}_{}", (column + 1) % side), format!("g{}_{column}", (row + 1) % side));
        let to_air = 5 * side * side;
        writeln!(model, "Rx{node} {node} {right} 0.5\nRy{node} {node} {below} 0.5\nRa{node} {node} ambient {to_air}").expect("a string takes text");
    }
    let setting = format!("thermal.model={}", write(folder, "grid.cir", &model));
    ["run", "studies/buck_boost_lamp.toml", "--set", &setting].map(String::from).into()
}
