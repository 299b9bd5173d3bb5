//! Transistors and lines against ngspice, run afresh, at two temperatures.

use std::fmt::Write;
use std::process::Command;

use super::solve;
use crate::support::{Scratch, assert_close, number};

const TOLERANCE: f64 = 0.005;
const TEMPERATURES: [f64; 2] = [27.0, 110.0];
/// Amperes under which a current is a leakage that the simulators' own conductances decide.
const LEAKAGE: f64 = 1e-8;

/// Each `name = value` that ngspice prints.
fn ngspice(cards: &str) -> Vec<(String, f64)> {
    let scratch = Scratch::new();
    let path = scratch.write("test.cir", format!("title\n{cards}\n.options reltol=1e-5\n.end\n"));
    let output =
        Command::new("ngspice").args(["-b", &path]).output().expect("ngspice is installed");
    let printed = String::from_utf8_lossy(&output.stdout);
    let results = printed.lines().filter_map(|line| {
        let (name, rest) = line.split_once('=')?;
        let value = rest.split_whitespace().next()?.parse().ok()?;
        name.starts_with(char::is_lowercase).then(|| (name.trim().to_owned(), value))
    });
    results.collect()
}

/// Compares the drain current at each gate, drain and bulk voltage. `device` ends the card.
fn compare_currents(letter: char, device: &str, sign: f64, grid: [&[f64]; 3]) {
    let (mut cards, mut biases) = (String::new(), Vec::new());
    for gate in grid[0] {
        for (drain, bulk) in grid[1].iter().flat_map(|d| grid[2].iter().map(move |b| (d, b))) {
            let ([g, d, b], n) = ([gate, drain, bulk].map(|volts| sign * volts), biases.len());
            let fourth = if letter == 'M' { format!("b{n}") } else { String::new() };
            let sources = format!(
                "Vg{n} g{n} 0 {g}\nVd{n} d{n} 0 {d}\nVb{n} b{n} 0 {b}\nH{n} i{n} 0 Vd{n} 1"
            );
            let card = device.lines().next().expect("a card");
            writeln!(cards, "{sources}\n{letter}{n} d{n} g{n} 0 {fourth} {card}").expect("text");
            biases.push([g, d, b]);
        }
    }
    for celsius in TEMPERATURES {
        let cards =
            format!("{cards}{}\n.temp {celsius}\n", device.lines().last().expect("a model"));
        let ours = solve(&format!("{cards}.op"), &[]);
        let mut theirs = ngspice(&format!("{cards}.control\nop\nprint all\n.endc"));
        theirs.retain(|(name, _)| name.starts_with('i'));
        assert_eq!(theirs.len(), biases.len(), "{device}");
        assert!(theirs.iter().filter(|each| each.1.abs() > LEAKAGE).count() > biases.len() / 2);
        for (name, expected) in theirs {
            let (got, bias) = (
                number(&ours["voltage_v"][&name]),
                biases[name[1..].parse::<usize>().expect("a number")],
            );
            let allowed = TOLERANCE * expected.abs().max(LEAKAGE);
            assert!(
                (got - expected).abs() <= allowed,
                "{device} at {bias:?}, {celsius} °C: {got}, not {expected}"
            );
        }
    }
}

fn compare_measurements(cards: &str) {
    for celsius in TEMPERATURES {
        let cards = format!("{cards}\n.temp {celsius}");
        let (ours, theirs) = (solve(&cards, &[]), ngspice(&cards));
        assert_eq!(theirs.len(), cards.matches(".meas ").count(), "{theirs:?}");
        for (name, expected) in theirs {
            let what = format!("{name} at {celsius} °C of {cards}");
            assert_close(&what, number(&ours["measurements"][&name]), expected, TOLERANCE);
        }
    }
}

fn compare_mosfets(level: u8, models: &[&str]) {
    let grid: [&[f64]; 3] = [&[0.7, 1.6, 3.0, 9.0], &[-0.15, 0.05, 0.6, 2.5, 12.0], &[0.0, -2.0]];
    for model in models {
        for (kind, sign) in [("nmos", 1.0), ("pmos", -1.0)] {
            let model = if sign > 0.0 { model.to_string() } else { model.replace("vto=", "vto=-") };
            compare_currents(
                'M',
                &format!("t L=3u W=30u\n.model t {kind}(level={level} {model})"),
                sign,
                grid,
            );
        }
    }
}

const PROCESS: &str = "vto=.8 tox=30n nsub=2e16 xj=.3u ld=.1u delta=1 uo=550";

#[test]
#[ignore = "needs ngspice"]
fn level_1_is_worked_out_from_its_doping() {
    compare_mosfets(
        1,
        &["tox=30n nsub=2e16 nss=1e10", "tox=20n nsub=1e16 tpg=0", "tox=20n nsub=1e15 tpg=-1"],
    );
}

#[test]
#[ignore = "needs ngspice"]
fn level_2() {
    // With `Vmax` and no `Nfs`, ngspice conducts below the threshold.
    let [slowed, saturated, leaky] =
        ["ucrit=3e4 uexp=.15", "vmax=5e4 neff=2 uexp=.1 nfs=1e11", "nfs=2e11 lambda=.02"]
            .map(|more| format!("{PROCESS} {more}"));
    compare_mosfets(
        2,
        &["vto=1 kp=50u", "vto=1 gamma=.5 lambda=.01 rd=20 rs=10", &slowed, &saturated, &leaky],
    );
}

#[test]
#[ignore = "needs ngspice"]
fn level_3() {
    let [slowed, saturated, leaky] =
        ["theta=.1 eta=.2 kappa=.5", "vmax=1e5 theta=.05 kappa=1", "nfs=2e11 vmax=2e5 eta=.05"]
            .map(|more| format!("{PROCESS} {more}"));
    compare_mosfets(
        3,
        &["vto=1", "vto=1.2 kp=.3 theta=.08 rs=.05 rd=.2 nfs=5e11", &slowed, &saturated, &leaky],
    );
}

#[test]
#[ignore = "needs ngspice"]
fn jfets() {
    let grid: [&[f64]; 3] = [&[-1.7, -1.0, 0.0, 0.3], &[-0.2, 0.05, 0.8, 12.0], &[0.0]];
    let models = [
        "vto=-2 beta=1m lambda=.02 rd=10 rs=15 xti=3",
        "vto=-3 beta=1.3m betatce=-.5 vtotc=-2.5m xti=3 is=30f",
        "vto=-2.2 beta=2m b=.7 pb=.8 tcv=2m bex=-1.5 xti=3",
    ];
    for model in models {
        compare_currents('J', &format!("t 2\n.model t njf({model})"), 1.0, grid);
        compare_currents('J', &format!("t\n.model t pjf({model})"), -1.0, grid);
    }
}

#[test]
#[ignore = "needs ngspice"]
fn transistors_switch_as_fast() {
    // ngspice's gate starts with a wrong charge, so the second cycle is compared.
    let bench = |low: i32, high: i32, gate: &str, load: &str| {
        format!(
            "Vg s 0 PULSE({low} {high} .1u 10n 10n 1u 2u)\nRg s g {gate}\nVd p 0 24\nRd p d {load}\n.tran .1n 4u\n\
             .meas tran on TRIG v(s) VAL={0} RISE=2 TARG v(d) VAL=12 FALL=2\n\
             .meas tran off TRIG v(s) VAL={0} FALL=2 TARG v(d) VAL=12 RISE=2\n.meas tran mean AVG v(d) from=2u to=4u\n",
            f64::from(low + high) / 2.0
        )
    };
    let power = "vto=3.2 kp=20u rs=.05 rd=.1 cgso=1n cgdo=.2n cbd=600p";
    for level in ["level=2", "level=3 theta=.05 vmax=1e5"] {
        let model = format!("M1 d g 0 0 t L=2u W=.6\n.model t nmos({level} {power})");
        compare_measurements(&(bench(0, 10, "100", "10") + &model));
    }
    let jfet = "J1 d g 0 t\n.model t njf(vto=-2 beta=2m cgs=5p cgd=2p pb=.8)";
    compare_measurements(&(bench(-4, 0, "10k", "5k") + jfet));
}

#[test]
#[ignore = "needs ngspice"]
fn a_line_rings_between_a_driver_and_a_clamp() {
    compare_measurements(
        "V1 s 0 PULSE(0 5 10n 5n 5n 200n 400n)\nR1 s a 10\nT1 a 0 b 0 Z0=50 TD=20n\nC1 b 0 100p\nR2 b 0 1k\n\
         D1 b c d\nV2 c 0 6\n.model d D(rs=5)\n.tran .02n 800n 0 .02n\n.meas tran peak MAX v(b)\n\
         .meas tran dip MIN v(b)\n.meas tran drawn RMS i(V1)\n.meas tran late FIND v(b) AT=500n",
    );
}
