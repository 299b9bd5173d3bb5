//! Large thermal networks beside SciPy's `splu`, and how the time grows with their size.

use std::fmt::Write;
use std::path::Path;

use crate::harness::{Table, command, lampwear, peak_megabytes, time};

/// A square plate, heated in its middle and cooled along one edge. Returns its file and that node.
fn plate(folder: &Path, side: usize) -> (String, String) {
    let mut text = String::from("* A plate\nVamb amb 0 25\n");
    let mut resistor = |name: String, from: String, to: String, ohms: f64| {
        writeln!(text, "R{name} {from} {to} {ohms}").expect("a string grows");
    };
    let node = |row: usize, column: usize| format!("n{row}_{column}");
    for row in 0..side {
        resistor(format!("c{row}"), node(row, 0), "amb".into(), 10.0);
        for column in 1..side {
            resistor(format!("a{row}_{column}"), node(row, column - 1), node(row, column), 1.5);
            resistor(format!("b{row}_{column}"), node(column - 1, row), node(column, row), 2.5);
        }
    }
    let (path, middle) = (folder.join(format!("plate_{side}.cir")), node(side / 2, side / 2));
    std::fs::write(&path, text + &format!("I1 0 {middle} 5\n.op\n.end\n")).expect("a scratch file");
    (path.display().to_string(), middle)
}

pub fn run(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [(small, _), (large, middle)] = [100, 317].map(|side| plate(folder.path(), side));
    let mut solve = lampwear(&["thermal", "solve", &large, "--json"]);
    let ours = time(&mut solve);
    let scipy = time(&mut command("python3", &["benches/splu_network.py", &large, &middle]));
    let answer = ours.json()["temperature_k"][&middle].as_f64().expect("a temperature");
    let [volts, splu] =
        ["volts", "splu_s"].map(|key| scipy.json()[key].as_f64().expect("a number"));
    table.at_most(
        "100,489 nodes: difference from SciPy, µK",
        1e6 * (answer - 273.15 - volts).abs(),
        1.0,
    );
    table.note("100,489 nodes: seconds, from netlist to JSON", ours.seconds);
    table.note("100,489 nodes: speed over SciPy's splu call alone", splu / ours.seconds);
    table.at_least(
        "100,489 nodes: speed over SciPy from the same netlist",
        scipy.seconds / ours.seconds,
        1.0,
    );
    table.at_most("100,489 nodes: peak memory, MB", peak_megabytes(&solve), 500.0);
    let tenth = time(&mut lampwear(&["thermal", "solve", &small, "--json"]));
    table.at_most(
        "time for 100,489 nodes over that for 10,000",
        ours.seconds / tenth.seconds,
        35.0,
    );
    let bulb = time(&mut lampwear(&["thermal", "solve", "thermal_models/a60_bulb.toml", "--json"]));
    table.note("the meshed A60 bulb: milliseconds", 1e3 * bulb.seconds);
}
