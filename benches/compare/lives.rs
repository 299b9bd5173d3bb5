//! Lives and lots of mains-fed and dimmed lamps, in units of one operating point in ngspice, and
//! each against the same work with every circuit solved in full.

use serde_json::Value;

use crate::harness::{ROOT, Table, Timed, command, lampwear, peak_megabytes, time};

const BULB: &str = "studies/mains_bulb.toml";
const FLYBACK: &str = "tests/cases/lamps/psr_flyback.toml";
const AUTOMOTIVE: &str = "tests/cases/lamps/automotive.toml";
const OVERHEATED: &str = "tests/cases/lamps/overheated.toml";
const LOT: &str = "tests/cases/lamps/mains_lot.toml";
/// The first lamps of the lot, which are also solved in full.
const COMPARED: &str = "40";

pub fn run(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = |name: &str| folder.path().join(name).display().to_string();
    let unit = ngspice_point(&path("cheap.cir"));
    table.note("The unit: ngspice on buck_boost_mains at its cheapest settings, s", unit);
    let mut timed = |what: &str, arguments: &[&str], target: f64| {
        let mut run = lampwear(&[arguments, &["--json"]].concat());
        let timed = time(&mut run);
        table.at_most(&format!("{what}, units"), timed.seconds / unit, target);
        table.at_most("  its peak memory, MB", peak_megabytes(&run), 200.0);
        if matches!(arguments[0], "run" | "compare") {
            let full = time(run.arg("--no-surface"));
            table.note("  with every circuit solved in full, units", full.seconds / unit);
            table.at_most(
                "  its lives against those, %",
                furthest(&lives(&timed), &lives(&full)),
                0.2,
            );
        }
    };
    timed("run of mains_bulb", &["run", BULB], 0.25);
    timed("compare of mains_bulb", &["compare", BULB], 0.5);
    timed("run of psr_flyback", &["run", FLYBACK], 4.0);
    timed("run of automotive, on its mission", &["run", AUTOMOTIVE], 2.0);
    timed("reliability of overheated", &["reliability", OVERHEATED], 2.0);
    timed("sensitivity of mains_bulb", &["sensitivity", BULB, "--threads", "2"], 10.0);
    let lot = ["montecarlo", LOT, "--samples", "1000", "--threads", "2"];
    timed("1,000 lamps of mains_lot on two threads", &lot, 10.0);

    let few = |name: &str, more: &[&str]| {
        let out = path(name);
        time(&mut lampwear(
            &[&["montecarlo", LOT, "--samples", COMPARED, "--restart", "--out", &out], more]
                .concat(),
        ));
        sampled_lives(&out)
    };
    let apart = furthest(&few("reduced", &[]), &few("full", &["--no-surface"]));
    table.at_most("  40 of its lives against full solves, %", apart, 0.2);
}

/// Seconds. The settings are those of the `circuits` group.
fn ngspice_point(path: &str) -> f64 {
    let text = std::fs::read_to_string(format!("{ROOT}/netlists/buck_boost_mains.cir"));
    let text = text.expect("a shipped file");
    let circuit = &text[..text.find("\n.tran").expect("the netlist has a .tran")];
    let analysis = ".tran 500n 20.002m 0 500n uic\n.meas tran iled AVG i(Vled) from=10m to=20m";
    std::fs::write(path, format!("{circuit}\n{analysis}\n.end\n")).expect("a scratch file");
    time(&mut command("ngspice", &["-b", path])).seconds
}

fn lives(run: &Timed) -> Vec<Option<f64>> {
    let scenarios = run.json()["scenarios"].as_array().cloned().unwrap_or_default();
    let ages = |life: &Value| [life["life_h"].as_f64(), life["l70_h"].as_f64()];
    scenarios.iter().flat_map(ages).collect()
}

fn sampled_lives(folder: &str) -> Vec<Option<f64>> {
    let mut samples =
        csv::Reader::from_path(format!("{folder}/samples.csv")).expect("a lot's table");
    let column = samples.headers().expect("a header").iter().position(|name| name == "life_h");
    let column = column.expect("a column of lives");
    samples.records().map(|row| row.expect("a row")[column].parse().ok()).collect()
}

/// In percent. It is infinite if a life is reached in only one of the two, or if there are none.
fn furthest(a: &[Option<f64>], b: &[Option<f64>]) -> f64 {
    let apart = a.iter().zip(b).map(|pair| match pair {
        (Some(a), Some(b)) => 100.0 * (a / b - 1.0).abs(),
        (None, None) => 0.0,
        _ => f64::INFINITY,
    });
    apart.reduce(f64::max).filter(|_| a.len() == b.len()).unwrap_or(f64::INFINITY)
}
