//! The further forms of passives, sources, switches and diodes, and catalogue data.

use super::{check, check_steady, rejects, solve};

/// kT/q at 27 °C.
const THERMAL_VOLTAGE: f64 = 0.025_864_9;

#[test]
fn a_saturating_inductor_carries_the_current_of_its_flux() {
    let cards = "V1 a 0 1\nL1 a 0 Flux=1m*tanh(5*x) Rser=0\nL2 a 0 Flux=1m*tanh(5*x) Rser=0 m=2 ic=.2\n\
                 .tran .5m uic\n.meas one FIND i(L1) AT .5m\n.meas two FIND i(L2) AT .5m";
    check(
        cards,
        &[("one", 0.2 * 0.5_f64.atanh()), ("two", 0.4 * (0.5 + 0.5_f64.tanh()).atanh())],
        1e-3,
    );
    // Its flux swings to ±0.98 of saturation, so the mean of i² is that of atanh² over that range.
    let cards = "V1 a 0 PULSE(-1 1 0 1n 1n 19.599u 39.2u)\nL1 a 0 Flux=10u*tanh(x) Rser=.1m\n\
                 .meas peak MAX i(L1)\n.meas rms RMS i(L1)";
    let squares = (0..10_000).map(|at| (0.98 * (f64::from(at) + 0.5) / 1e4).atanh().powi(2));
    check_steady(
        cards,
        &[("peak", 0.98_f64.atanh()), ("rms", (squares.sum::<f64>() / 1e4).sqrt())],
        3e-3,
    );
}

#[test]
fn a_capacitor_has_the_voltage_of_its_charge() {
    let cards = "I1 0 a 1m\nC1 a 0 Q=1u*atan(x) Rser=100 Rpar=1G\nI2 b 0 1m\nC2 b 0 Q=x*if(x<0,1u,3u) ic=.2 Rpar=1G\n\
                 .tran 1.4m uic\n.meas a FIND v(a) AT 1.4m\n.meas b FIND v(b) AT 1m";
    check(cards, &[("a", 1.4_f64.tan() + 0.1), ("b", -0.4)], 1e-3);
}

#[test]
fn sources_take_a_power_a_shunt_or_a_load_s_knee() {
    let cards = "V1 p 0 10\nR1 p a 1\nB1 a 0 P=4.75\nR2 p b 1\nB2 b 0 P=400 vprx=20\nR3 p c 1k\nI3 c 0 R=3k\n\
                 V4 low 0 .25\nI4 low d 1 load\nV5 d 0 0\nH5 knee 0 V5 1\nB6 0 e I=2m Rpar=1k\n.op";
    check(cards, &[("a", 9.5), ("b", 5.0), ("c", 7.5), ("knee", 0.75), ("e", 2.0)], 1e-5);
    let cards = "V1 a 0 PWL(0 0 1n 1)\nB1 0 y I=v(a) Rpar=1 Cpar=1u\n.tran 2u\n.meas y FIND v(y) AT 1.0005u";
    check(cards, &[("y", 1.0 - (-1_f64).exp())], 1e-3);
}

#[test]
fn switches_limit_drop_and_block() {
    let cards = "V1 p 0 10\nV2 n 0 -10\nVc c 0 1\nS1 p a c 0 drop\nR1 a 0 9\nS2 b n c 0 oneway\nR2 b 0 1\n\
                 S3 n d c 0 hard\nR3 d 0 1\nS4 p e c 0 soft\nVe e 0 0\nHe i 0 Ve 1\n\
                 .model drop SW(vt=.5 vser=.6)\n.model oneway SW(vt=.5 oneway roff=1meg)\n\
                 .model hard SW(vt=.5 ilimit=2)\n.model soft SW(level=2 vt=0 vh=-1 ron=1 roff=10k ilimit=2)\n.op";
    // At one Vh past its threshold, a level-2 switch is three quarters of the way in decades: 10 Ω.
    let right = [("a", 8.46), ("b", -1e-5), ("d", -2.0), ("i", 2.0 * 0.5_f64.tanh())];
    check(cards, &right, 5e-4);
    let cards = "V1 p 0 1\nVc c 0 PWL(0 0 1n 1)\nS1 p a c 0 sw\nR1 a 0 1\n.model sw SW(vt=.5 lser=2u roff=1meg)\n\
                 .tran 2u\n.meas a FIND v(a) AT 1.0005u";
    check(cards, &[("a", 0.5 * (1.0 - (-1_f64).exp()))], 1e-3);
}

#[test]
fn an_ideal_diode_is_rounded_and_limited() {
    let current = |volts: f64, model: &str| {
        format!("V1 a 0 {volts}\nD1 a b d\nVb b 0 0\nH1 i 0 Vb 1\n.model d D({model})\n.op")
    };
    check(&current(1.1, "ron=2 vfwd=1 epsilon=.2"), &[("i", 0.0125)], 1e-6);
    check(&current(2.1, "ron=2 vfwd=1 epsilon=.2"), &[("i", 0.5)], 1e-6);
    check(&current(3.0, "ron=2 vfwd=1 ilimit=.5"), &[("i", 0.5 * 2_f64.tanh())], 1e-5);
    check(&current(-9.0, "ron=400 roff=400 vrev=0 revilimit=1m"), &[("i", -1e-3)], 1e-5);
}

#[test]
fn each_dialect_has_its_own_high_injection() {
    let volts = THERMAL_VOLTAGE * 1e10_f64.ln();
    let cards = format!(
        "V1 a 0 {volts}\nD1 a b d\nVb b 0 0\nH1 i 0 Vb 1\n.model d D(is=1e-12 ikf=10m)\n.op"
    );
    check(&cards, &[("i", 5e-3)], 1e-4);
    assert!(
        solve(&cards, &[])["warnings"].to_string().contains("simulators differ on a diode's `Ikf`")
    );
    check(&format!("{cards}\n.backanno"), &[("i", 1e-2 / 2_f64.sqrt())], 1e-4);
}

#[test]
fn each_dialect_has_its_own_recombination_slope() {
    let cards = "I1 0 a 1u\nD1 a 0 d\n.model d D(is=1e-30 isr=1n m=0)\n.op";
    let volts = THERMAL_VOLTAGE * 1001_f64.ln();
    check(cards, &[("a", 2.0 * volts)], 1e-4);
    assert!(solve(cards, &[])["warnings"].to_string().contains("`Isr` and no `Nr`"));
    check(&format!("{cards}\n.control\nop\n.endc"), &[("a", volts)], 1e-4);
}

#[test]
fn a_table_may_start_below_zero_with_no_brackets() {
    check("V1 a 0 1\nE1 b 0 TABLE {V(a)}\n+ -1 2\n+ 3 6\n.op", &[("b", 4.0)], 1e-9);
}

#[test]
fn heat_spares_an_idealised_junction_and_a_zener_but_not_a_real_junction() {
    let cards = "I1 0 a 1m\nD1 a 0 ideal\nI2 0 b 1m\nD2 b 0 real\nI3 0 k 1m\nD3 0 k zener\n\
                 .model ideal D(n=.05)\n.model real D\n.model zener D(is=1.4n bv=6.2 nbv=3)\n.temp 100\n.op";
    let (cold, ratio) = (THERMAL_VOLTAGE * 1e11_f64.ln(), 373.15_f64 / 300.15);
    let hot = 1.11 + ratio * (cold - 1.11 - 3.0 * THERMAL_VOLTAGE * ratio.ln());
    check(cards, &[("a", 0.05 * cold), ("b", hot), ("k", 6.2)], 5e-4);
}

#[test]
fn a_resistor_has_a_cubic_or_an_exponential_law_and_keeps_its_sign() {
    let cards = "I1 0 a 1\nR1 a 0 1 tc=1m,10u,1u\nI2 0 b 1\nR2 b 0 e 1\n.model e RES(tce=.5)\n\
                 I3 0 c 1\nX1 c negative\n.subckt negative p\nR1 p 0 -1u\nC1 p 0 -1p\n.ends\n.temp 127\n.op";
    check(cards, &[("a", 2.2), ("b", 1.01_f64.powi(50)), ("c", -1e-6)], 1e-9);
}

#[test]
fn a_bipolar_leakage_may_be_a_multiple_of_is() {
    let with = |leakage: &str| {
        let cards = format!(
            "V1 p 0 5\nR1 p c 1k\nI1 0 b 10u\nQ1 c b 0 q\n.model q NPN(is=1f {leakage})\n.op"
        );
        solve(&cards, &[])["voltage_v"]["c"].as_f64().expect("a voltage")
    };
    assert!((with("c2=100 c4=10") - with("ise=100f isc=10f")).abs() < 1e-9);
    assert!(with("c2=100") - with("") > 0.1);
}

#[test]
fn catalogue_data_never_swallows_the_word_after_it() {
    let cards = "I1 0 a 1m\nR1 a 0 tol=1 pwr=.1 2k\nI2 0 b 1m\nR2 b 0 mfg=Big Maker noiseless 3k\n\
                 I3 c 0 100m\nM3 c c 0 0 p\nI4 d 0 100m\nM4 d d 0 0 q\nV5 e 0 1\nC5 e 0 V=50 47u ppPkg=1\n\
                 .model p VDMOS(mfg=On Semi pchan Vto=-2 Kp=10)\n.model q VDMOS(Vds=-60 V pchan Vto -2 Kp=10)\n.op";
    let result = solve(cards, &[]);
    super::assert_results(&result, &[("a", 2.0), ("b", 3.0), ("c", -2.1136), ("d", -2.1136)], 1e-3);
    assert_eq!(result["warnings"].as_array().map(Vec::len), Some(0), "{}", result["warnings"]);
    let slip = solve("I1 0 a 1\nM1 a a 0 0 p\n.model p VDMOS(Qg=20n pchannel)\n.op", &[]);
    assert!(slip["warnings"].to_string().contains("`pchannel` is not understood"));
    rejects("I1 0 a 1\nD1 a 0 d\n.model d D(Iave=1 Rss=2)", &["unknown parameter `Rss`"]);
    rejects("I1 0 a 1\nM1 a a 0 0 n\n.model n NMOS(Level=49)", &["`Level=49` is not supported"]);
}
