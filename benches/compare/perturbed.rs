//! Every shipped netlist with its values and its temperature disturbed: does it still have a steady
//! state, and in a sample is that where ngspice's transient ends?

use std::path::Path;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde_json::Value;

use crate::harness::{ROOT, Table, command, lampwear};

const TRIALS: u64 = 200;
/// How many trials of each netlist ngspice also runs.
const CHECKED: u64 = 2;
/// Per cent between the two halves of a transient that has settled. An exponential start-up then
/// has far less than that left.
const SETTLED: f64 = 0.3;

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
            let text = disturbed(&text, seed);
            std::fs::write(&path, &text).expect("a scratch file");
            let steady = steady_current(&path);
            if steady.is_none() {
                println!("  {name} has no steady state with seed {seed}");
            }
            let theirs = (seed < CHECKED).then(|| settled_in_ngspice(&text, &path)).flatten();
            let apart = |theirs| steady.map_or(f64::INFINITY, |ours| percent_apart(ours, theirs));
            (steady.is_some(), theirs.map(apart))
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
    table.at_least("Those in which ngspice settled", errors.len() as f64, netlists.len() as f64);
    errors.sort_by(f64::total_cmp);
    let ranked = |place: usize| errors.get(place).copied().unwrap_or(f64::NAN);
    table.at_most("Our steady state's median difference from it, %", ranked(errors.len() / 2), 0.2);
    table.at_most("The largest, %", ranked(errors.len().saturating_sub(1)), 2.0);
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

/// The first measurement, the LED current, if the run succeeds with that and its power finite.
fn steady_current(path: &str) -> Option<f64> {
    let run = lampwear(&["circuit", path, "--steady", "--json"]).output().expect("lampwear starts");
    let result: Value =
        serde_json::from_slice(&run.stdout).ok().filter(|_| run.status.success())?;
    result["input_power_w"].as_f64()?;
    result["measurements"].as_object()?.values().next()?.as_f64()
}

fn seconds(word: &str) -> f64 {
    let (digits, unit) = word.split_at(word.find(char::is_alphabetic).unwrap_or(word.len()));
    let power = ["", "m", "u", "n"].iter().position(|known| *known == unit).expect("a time");
    digits.parse::<f64>().expect("a number") * 1e-3_f64.powi(power as i32)
}

/// The netlist with a transient twice as long, and its first measurement at the end of each half.
fn lengthened(text: &str) -> String {
    let card = |name: &str| text.lines().find(|line| line.starts_with(name)).expect("the card");
    let mut tran: Vec<String> = card(".tran").split_whitespace().map(Into::into).collect();
    let stop = seconds(&tran[2]);
    tran[2] = (2.0 * stop).to_string();
    let measurement = |name: &str, delay: f64| {
        let words =
            card(".meas").split_whitespace().skip(3).map(|word| match word.split_once('=') {
                Some((end, time)) => format!("{end}={}", seconds(time) + delay),
                None => word.to_owned(),
            });
        format!(".meas tran {name} {}", words.collect::<Vec<_>>().join(" "))
    };
    let circuit = &text[..text.find("\n.tran").expect("the netlist has a .tran")];
    let (early, late) = (measurement("early", 0.0), measurement("late", stop));
    format!("{circuit}\n{}\n{early}\n{late}\n.end\n", tran.join(" "))
}

/// A milliampere keeps a lamp that stays dark from counting as a disagreement.
fn percent_apart(ours: f64, theirs: f64) -> f64 {
    100.0 * (ours - theirs).abs() / theirs.abs().max(1e-3)
}

/// The LED current at which ngspice's transient ends. `None` if it gives up or has not settled.
fn settled_in_ngspice(text: &str, path: &str) -> Option<f64> {
    std::fs::write(path, lengthened(text)).expect("a scratch file");
    let printed = command("ngspice", &["-b", path]).output().expect("ngspice is installed").stdout;
    let printed = String::from_utf8_lossy(&printed);
    let value = |name: &str| {
        let line = printed.lines().find(|line| line.starts_with(name))?;
        line.split_whitespace().nth(2)?.parse::<f64>().ok()
    };
    let late = value("late")?;
    (percent_apart(value("early")?, late) < SETTLED).then_some(late)
}
