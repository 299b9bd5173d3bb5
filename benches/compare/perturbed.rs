//! Every shipped netlist with its values and its temperature disturbed: does it still solve, and
//! does a sample agree with ngspice?

use std::path::Path;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde_json::Value;

use crate::harness::{ROOT, Table, command, lampwear};

const TRIALS: u64 = 200;
/// How many trials of each netlist ngspice also runs.
const CHECKED: u64 = 1;

pub fn run(table: &mut Table) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let netlists = std::fs::read_dir(Path::new(ROOT).join("netlists")).expect("the netlists");
    let mut netlists: Vec<_> = netlists.flatten().map(|entry| entry.path()).collect();
    netlists.retain(|path| path.extension().is_some_and(|extension| extension == "cir"));
    netlists.sort();
    let (mut solved, mut errors) = (0, Vec::new());
    for netlist in &netlists {
        let text = std::fs::read_to_string(netlist).expect("a netlist");
        let name = netlist.file_stem().expect("a name").display();
        let trial = |seed: u64| {
            let path = folder.path().join(format!("{seed}.cir")).display().to_string();
            std::fs::write(&path, disturbed(&text, seed)).expect("a scratch file");
            let steady = answer(&["circuit", &path, "--steady", "--json"]);
            if steady.is_none() {
                println!("  {name} has no steady state with seed {seed}");
            }
            (steady.is_some(), if seed < CHECKED { against_ngspice(&path) } else { None })
        };
        let trials: Vec<_> = (0..TRIALS).into_par_iter().map(trial).collect();
        solved += trials.iter().filter(|trial| trial.0).count();
        let worst = trials.iter().filter_map(|trial| trial.1).fold(f64::NAN, f64::max);
        table.note(&format!("{name}: largest difference from ngspice, %"), worst);
        errors.extend(trials.iter().filter_map(|trial| trial.1));
    }
    let trials = netlists.len() as f64 * TRIALS as f64;
    table.note("Disturbed netlists", trials);
    table.at_least("Those with a steady state, %", 100.0 * solved as f64 / trials, 99.5);
    table.note("Those that ngspice was given and finished", errors.len() as f64);
    errors.sort_by(f64::total_cmp);
    table.at_most("Their median difference, %", errors[errors.len() / 2], 0.5);
    table.note("Their largest, %", errors[errors.len() - 1]);
}

/// Each R, L, C, DC source and `.param` within ±30 %, at a temperature from −40 to 125 °C.
fn disturbed(text: &str, seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let temperature = format!(".temp {:.1}", random.random_range(-40.0..125.0));
    let mut scaled = |word: &str| {
        let digits = word.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(word.len());
        match word[..digits].parse::<f64>() {
            Ok(value) => format!("{:.6}{}", value * random.random_range(0.7..1.3), &word[digits..]),
            Err(_) => word.to_owned(),
        }
    };
    let mut lines = vec!["Disturbed".to_owned(), temperature];
    for line in text.lines().skip(1) {
        let words =
            line.split_whitespace().enumerate().map(|(place, word)| match word.split_once('=') {
                Some((name, value)) if line.starts_with(".param") => {
                    format!("{name}={}", scaled(value))
                }
                None if place == 3 && line.starts_with(['R', 'L', 'C', 'V', 'I']) => scaled(word),
                _ => word.to_owned(),
            });
        lines.push(words.collect::<Vec<_>>().join(" "));
    }
    lines.join("\n") + "\n"
}

fn answer(arguments: &[&str]) -> Option<Value> {
    serde_json::from_slice(&lampwear(arguments).output().expect("lampwear starts").stdout).ok()
}

/// The difference in the first measurement, the LED current, over the netlist's own transient,
/// which a disturbed circuit need not have settled in. `None` if ngspice gives up.
fn against_ngspice(path: &str) -> Option<f64> {
    let printed = command("ngspice", &["-b", path]).output().expect("ngspice is installed").stdout;
    let printed = String::from_utf8_lossy(&printed);
    let mut words = printed.lines().find(|line| line.starts_with("iled"))?.split_whitespace();
    let (name, theirs) = (words.next()?, words.nth(1)?.parse::<f64>().ok()?);
    let ours =
        answer(&["circuit", path, "--json"]).and_then(|ours| ours["measurements"][name].as_f64());
    // A milliampere keeps a lamp that stays dark from counting as a disagreement.
    Some(ours.map_or(f64::INFINITY, |ours| 100.0 * (ours - theirs).abs() / theirs.abs().max(1e-3)))
}
