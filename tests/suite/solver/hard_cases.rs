//! Circuits that have no simple cycle, and those that have no answer.

use super::{measured, solve};
use crate::support::{Scratch, assert_close, json, refused};

const BUCK: &str = "Vin in 0 48\nD1 0 sw D\nL1 sw out 470u Rser=0.3\nVled out a 0\nDled a cs LED\nRs cs 0 0.5\n\
    .model D D(Is=2n N=1.6 Rs=0.06 Cjo=20p)\n.model LED D(Is=2e-13 N=28 Rs=5.8 Eg=25)\n";

/// The steady state must be what a long transient averages to.
#[track_caller]
fn assert_ends_as_transient(cards: &str, from: &str, to: &str) {
    let window = format!("from={from} to={to}");
    let cards = format!(
        "{cards}\n.tran 0 {to} uic\n.meas tran mean AVG i(Vled) {window}\n.meas tran rms RMS i(Vled) {window}"
    );
    let (steady, transient) = (solve(&cards, &["--steady"]), solve(&cards, &[]));
    for name in ["mean", "rms"] {
        assert_close(name, measured(&steady, name), measured(&transient, name), 4e-3);
    }
}

#[test]
fn a_clocked_converter_under_pulse_dimming() {
    let gate = "Vg g 0 PULSE(0 1 0 10n 10n 5u 10u)\nVdim dim 0 PULSE(0 1 0 1u 1u 2m 5m)\nBg ctl 0 V=v(g)*v(dim)\n\
        S1 in sw ctl 0 S\n.model S SW(Vt=0.5 Ron=0.3 Roff=10Meg)\nCout out 0 22u";
    assert_ends_as_transient(&format!("{BUCK}{gate}"), "15m", "20m");
}

#[test]
fn a_hysteretic_converter_under_pulse_dimming() {
    for period in ["1m", "10m"] {
        let gate = format!(
            "Vdim ref 0 PULSE(-0.1 0.25 0 1u 1u {{0.3*{period}}} {period})\nS1 in sw ref cs S\n.model S SW(Vt=0 Vh=0.02 Ron=0.3 Roff=10Meg)\nCsn sw n 100p\nRsn n 0 2k"
        );
        assert_ends_as_transient(&format!("{BUCK}{gate}"), "10m", "20m");
    }
}

/// A large reservoir adds up whatever errors the skipped cycles share.
#[test]
fn a_mains_flyback_with_a_reservoir_has_no_bias() {
    let cards = "Vac l n SIN(0 169.7 60)\nRfuse l l2 10\nRleak n 0 10Meg\nCf p 0 220n\n\
        Db1 l2 p D\nDb2 n p D\nDb3 0 l2 D\nDb4 0 n D\n\
        Vg g 0 PULSE(0 1 0 10n 10n 4u 15u)\nS1 sw 0 g 0 S\nCsw sw dmp 60p\nRsw dmp 0 2k\n\
        Lp p sw 800u\nLs 0 s 50u\nK1 Lp Ls 1\nD1 s out D\nCout out 0 220u IC=28\n\
        Vled out a 0\nDled a 0 LED\n.model S SW(Vt=0.5 Ron=2 Roff=100Meg)\n\
        .model D D(Is=5n N=1.8 Rs=0.05)\n.model LED D(Is=1e-12 N=38 Rs=8 Eg=30)\n\
        .tran 0 50m uic\n.meas tran mean AVG i(Vled) from={2/60} to=50m";
    let mean = |flags: &[&str]| measured(&solve(cards, flags), "mean");
    assert_close("current", mean(&["--steady"]), mean(&[]), 1e-3);
}

#[test]
#[ignore = "slow: hundreds of cycles that ring undamped"]
fn a_ringing_that_never_repeats_is_not_called_an_unstable_converter() {
    let values = "Lp=0.9889m Rp=0.2886 Lreset=0.89156m Ls=710.37988u Rs=0.17039 Csn=470.39227p \
        Rsn=111.94894 L1=288.50065u RL=0.30488 Cout=2.27699u Rref=2.84549";
    let mut arguments = vec!["circuit", "netlists/forward.cir"];
    arguments.extend(values.split(' ').flat_map(|value| ["--set", value]));
    let (transient, steady) = (json(&arguments), json(&[&arguments[..], &["--steady"]].concat()));
    assert_close("current", measured(&steady, "iled"), measured(&transient, "iled"), 2e-3);
    assert!(!steady["warnings"].to_string().contains("unstable"), "{}", steady["warnings"]);
}

/// The tank circulates some thirty times the energy that it delivers. The current is ngspice's.
#[test]
fn a_tank_near_resonance_does_not_amplify_the_errors_of_the_steps() {
    let cards = "Vin in 0 100\nVh gh 0 PULSE(0 1 0 10n 10n 4.8u 10u)\nVl gl 0 PULSE(0 1 5u 10n 10n 4.8u 10u)\n\
        S1 in m gh 0 S\nS2 m 0 gl 0 S\nDh m in D\nDlo 0 m D\nCm m sn 200p\nRm sn 0 10\n\
        Lr m x 0.888m\nRr x x2 2\nCr x2 y 2.88n\nD1 y o D\nD2 0 y D\nCo o 0 2.2u\nVled o a 0\nDl a 0 LED\n\
        .model S SW(Vt=.5 Vh=0.1 Ron=.5 Roff=10Meg)\n.model D D(Is=1n N=1.3 Rs=.1 Cjo=10p)\n\
        .model LED D(Is=1e-12 N=40 Rs=10)\n.tran 0 3m uic\n.meas tran mean AVG i(Vled) from=2.9m to=3m";
    for flags in [&[][..], &["--steady"]] {
        assert_close("current", measured(&solve(cards, flags), "mean"), 2.248741, 3e-3);
    }
}

#[test]
fn two_clocks_with_no_common_period() {
    let gate = "Vg g 0 PULSE(0 1 0 10n 10n 5.4u 10u)\nS1 in sw g 0 S\n.model S SW(Vt=0.5 Ron=0.3 Roff=10Meg)\nIx out 0 SIN(0 0.1 14142.136)\nCout out 0 1u";
    assert_ends_as_transient(&format!("{BUCK}{gate}"), "2m", "12m");
}

#[test]
fn a_comparator_with_no_hysteresis_slides_along_its_threshold_with_a_warning() {
    let cards = format!(
        "{BUCK}Vref ref 0 0.25\nS1 in sw ref cs S\n.model S SW(Vt=0 Ron=0.3 Roff=10Meg)\n.tran 0 1m uic\n.meas tran mean AVG i(Vled) from=0.5m to=1m"
    );
    for flags in [&[][..], &["--steady"]] {
        let result = solve(&cards.replace("Cjo=20p", ""), flags);
        assert_close("current", measured(&result, "mean"), 0.5, 0.005);
        assert!(result["warnings"].to_string().contains("`s1` chatters"), "{result}");
    }
}

#[test]
fn a_circuit_with_no_answer_names_the_part_to_look_at() {
    let scratch = Scratch::new();
    let cases = [
        ("V1 a 0 5\nL1 a 0 1m Rser=0\n.op", None, ["no DC operating point", "`l1`"]),
        (
            "C1 a 0 1n IC=1\nB1 0 a I=v(a)*v(a)\nR1 a 0 1k\n.tran 0 1m uic",
            None,
            ["can be followed past", "test.cir:"],
        ),
        (
            "V1 a 0 PULSE(0 5 0 1n 1n 5u 10u)\nL1 a 0 1m Rser=0",
            Some("--steady"),
            ["does not settle", "`l1`"],
        ),
    ];
    for (cards, flag, pieces) in cases {
        let path = scratch.write("test.cir", format!("A test\n{cards}\n"));
        refused(&[&["circuit", &path], flag.as_slice()].concat(), 3, &pieces);
    }
}
