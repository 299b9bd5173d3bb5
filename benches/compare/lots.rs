//! Monte Carlo lots: the cost of a lamp against ageing it with ngspice, growth, and memory.

use crate::harness::{ROOT, Table, Timed, command, lampwear, peak_megabytes, time};

const LOT: &str = "studies/production_lot.toml";

const IDEAL_TOLERANCES: &str = r#"
[[tolerances]]
key = "driver.current"
within = "3 %"

[[tolerances]]
key = "leds.decay.rate"
distribution = "lognormal"
deviation = "10 %"

[[tolerances]]
key = "ambient.temperature"
deviation = "3 K"
"#;

pub fn run(table: &mut Table) {
    switching_level(table);
    ideal_source(table);
    street_light(table);
}

fn lot(samples: &str, more: &[&str]) -> Timed {
    let arguments = ["montecarlo", LOT, "--samples", samples, "--seed", "1", "--threads", "2"];
    time(&mut lampwear(&[&arguments, more, &["--json"]].concat()))
}

fn figure(run: &Timed, key: &str) -> f64 {
    run.json().pointer(key).and_then(|value| value.as_f64()).unwrap_or(f64::NAN)
}

fn percent_apart(a: f64, b: f64) -> f64 {
    100.0 * (a / b - 1.0).abs()
}

fn switching_level(table: &mut Table) {
    let peer = time(&mut command("python3", &["benches/ngspice_loop.py"]));
    let (usual, full) = (lot("10000", &[]), lot("10000", &["--no-surface"]));
    let nominal = percent_apart(figure(&usual, "/nominal_life_h"), figure(&peer, "/l70_h"));
    table.at_most("Nominal lamp against ngspice_loop.py, %", nominal, 1.0);
    table.at_most("10,000 lamps on two threads, s", usual.seconds, 60.0);
    table.at_least(
        "Each lamp, times faster than ngspice_loop.py",
        1e4 * peer.seconds / usual.seconds,
        5000.0,
    );
    table.at_most("10,000 lamps with every circuit solved in full, s", full.seconds, 60.0);
    table.note(
        "Each of those, times faster than ngspice_loop.py",
        1e4 * peer.seconds / full.seconds,
    );
    let failed = figure(&usual, "/failed_solves") + figure(&full, "/failed_solves");
    table.at_most("Failed solves", failed, 0.0);
    let checked = 100.0 * figure(&usual, "/surface/max_relative_error");
    table.at_most("Largest error of the reduced model in a checked lamp, %", checked, 0.2);
    for name in ["b10", "b50"] {
        let [usual, full] = [&usual, &full].map(|run| figure(run, &format!("/{name}_h")));
        let what = format!("{} by the surface against full solves, %", name.to_uppercase());
        table.at_most(&what, percent_apart(usual, full), 0.05);
    }
    let growth = lot("200000", &[]).seconds / lot("20000", &[]).seconds;
    table.at_most("200,000 lamps, times as long as 20,000", growth, 12.0);
}

fn ideal_source(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [study, out] =
        ["lot.toml", "out"].map(|name| folder.path().join(name).display().to_string());
    let text =
        format!("format = 1\ninclude = '{ROOT}/studies/sun2017_bulb.toml'\n{IDEAL_TOLERANCES}");
    std::fs::write(&study, text).expect("a scratch file");
    let mut million =
        lampwear(&["montecarlo", &study, "--samples", "1000000", "--restart", "--out", &out]);
    table.note("A million ideal-source lamps, with their files, s", time(&mut million).seconds);
    table.at_most("Their peak memory, MB", peak_megabytes(&million), 500.0);
}

/// A synthetic year at 33° north, as an EPW file.
fn weather() -> String {
    let head = "LOCATION,Synthetic,-,-,-,0,33.0,15.0,1.0,0\nDESIGN CONDITIONS,0\n\
        TYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVING,No,0,0,0\n\
        COMMENTS 1,Synthetic\nCOMMENTS 2,\nDATA PERIODS,1,1,Data,Monday, 1/ 1,12/31\n";
    let row = |hour: u32| {
        let wave = |hours: f64| (std::f64::consts::TAU * f64::from(hour) / hours).cos();
        let celsius = 23.0 - 11.0 * wave(8760.0) - 7.0 * wave(24.0) + 3.0 * wave(131.0);
        let percent = 45.0 + 20.0 * wave(24.0) + 12.0 * wave(77.0);
        format!("2001,1,1,{},0,?9?9,{celsius:.1},0.0,{percent:.0},101325\n", hour % 24 + 1)
    };
    std::iter::once(head.to_owned()).chain((0..8760).map(row)).collect()
}

/// A netlist, a weather year, tolerances and hazards together.
fn street_light(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("site.epw");
    std::fs::write(&path, weather()).expect("a scratch file");
    let set = format!("--set=mission.weather={}", path.display());
    let mut survivals = Vec::new();
    for name in ["montecarlo", "reliability"] {
        let study = "benches/street_light/study.toml";
        let mut run = lampwear(&[name, study, &set, "--samples=1000", "--threads=2", "--json"]);
        let timed = time(&mut run);
        table.at_most(&format!("1,000 street lights by `{name}`, s"), timed.seconds, 20.0);
        table.at_most("Their peak memory, MB", peak_megabytes(&run), 500.0);
        survivals.push(figure(
            &timed,
            if name == "montecarlo" { "/survival" } else { "/cases/0/survival" },
        ));
    }
    let error = (survivals[1] * (1.0 - survivals[1]) / 1000.0).sqrt();
    let gap = (survivals[0] - survivals[1]).abs() / error;
    table.at_most("The gap between their survivals, standard errors", gap, 3.0);
}
