//! Netlists as LTspice, ngspice, PSpice and KiCad write them, against values worked out by hand.

use std::f64::consts::PI;

use super::{assert_entries, simulate, warnings};
use crate::support::{Scratch, json};

/// Gives each text to a voltage source of its own, and checks the operating point.
#[track_caller]
fn assert_values(source: &str, cases: &[(&str, f64)], other_cards: &str) {
    let cards = cases.iter().enumerate().map(|(index, (text, _))| {
        format!(
            "{}{index} n{index} 0 {}{text}\nR{index} n{index} 0 1\n",
            &source[..1],
            &source[1..]
        )
    });
    let result = simulate(&format!("{}{other_cards}\n.op", cards.collect::<String>()), &[]);
    for (index, (text, expected)) in cases.iter().enumerate() {
        let got = result["voltage_v"][format!("n{index}")].as_f64().expect("a voltage");
        assert!((got - expected).abs() <= 1e-9 * expected.abs(), "{text} is {got}, not {expected}");
    }
}

#[test]
fn numbers_take_every_scale_and_unit() {
    let cases = [
        ("2R2", 2.2),
        ("1n2", 1.2e-9),
        ("4K7", 4700.0),
        ("1Meg5", 1.5e6),
        ("3M", 3e-3),
        ("3MEG", 3e6),
        ("47µV", 47e-6),
        ("47μ", 47e-6),
        ("47Âµ", 47e-6),
        ("2mil", 50.8e-6),
        ("1.E+2", 100.0),
        ("1e-3k", 1.0),
        ("\u{2212}.5Volts", -0.5),
        ("2A", 2.0),
        ("DC 5 AC 1 0", 5.0),
        ("dc=6", 6.0),
        ("{2}k", 2000.0),
        ("DC 3 SIN(0 1 50)", 3.0),
    ];
    assert_values("V", &cases, "");
}

#[test]
fn expressions_follow_spice() {
    let cases = [
        ("2+3*4**2", 50.0),
        ("-2**2", -4.0),
        ("2^3^2", 64.0),
        ("2*-late", -14.0),
        ("'late - 1'", 6.0),
        ("if(v(one)>0.5 & v(one)<=1, 3, 4)", 3.0),
        ("if(!(v(one)==1) | v(one)!=1, 3, 4)", 4.0),
        ("(v(one)>0) ^ (v(one)>2)", 1.0),
        ("v(one) < 0 ? 1 : v(one) > 0 ? 2 : 3", 2.0),
        ("limit(5*v(one), 3, -3)", 3.0),
        ("table(v(one), 0,10, 4,50)", 20.0),
        ("table(9, 0,10, 4,50)", 50.0),
        ("pwl(9*v(one), 0,10, 4,50)", 100.0),
        ("int(-2.5) + ceil(0.2) + round(1.6) + sgn(-3) + u(2) + uramp(-1)", 1.0),
        ("log10(1k) + ln(exp(2)) + hypot(3,4) + pwrs(-4,0.5)", 8.0),
        ("twice(twice(late)) + pi", 28.0 + PI),
        ("temp + i(Rone) + @rone[i] + vone#branch", 27.5),
    ];
    let others =
        "Vone one 0 1\nRone one 0 2\n.param late = early + 1, early=6\n.func twice(x) {2*x}";
    assert_values("BV=", &cases, others);
}

#[test]
fn subcircuits_scope_their_nodes_parameters_and_models() {
    let result = simulate(
        ".param r=1k\n.global vcc\nV1 vcc 0 12\n\
         X§U1 a 2div\nX2 b 2div PARAMS: r={3*r}\nX3 c outer\n\
         .subckt 2div out params: r=2k\nR1 vcc out {r}\nR2 out 0 {low}\n.param low=r/2+1k\n.ends\n\
         .subckt outer (out)\nX1 mid inner\nE1 out 0 mid 0 2\n\
         .subckt inner out\nS1 vcc out vcc 0 SW\nR1 out gnd {r}\n.model SW SW(Ron=3k Vt=1)\n.ends\n.ends\n\
         .model SW SW(Ron=1)\n.op\n.meas op deep FIND V(x3:mid)\n.meas op flow FIND I(u1:r1)",
        &[],
    );
    assert_entries(&result["voltage_v"], &[("a", 6.0), ("b", 12.0 * 2.5 / 5.5), ("c", 6.0)], 1e-9);
    assert_entries(&result["measurements"], &[("deep", 3.0), ("flow", 3e-3)], 1e-9);
    assert_entries(&result["power_w"], &[("xu1.r1", 0.018), ("x3.x1.s1", 0.027)], 1e-9);
}

#[test]
fn a_kicad_export_with_a_pspice_library_runs() {
    let scratch = Scratch::new();
    scratch.write(
        "my libs/Vendor Parts.LIB",
        b"* \xa9 Vendor\r\n.MODEL BROKEN D(Is=oops\r\n.SUBCKT UNUSED 1 2\r\nU1 STIM(1,1) 1 2\r\n.ENDS\r\n\
          .SUBCKT 431 1 2 NC PARAMS: GAIN = 2\r\n\
          E1 $N_0001 2 VALUE { GAIN*LIMIT(V(1,2), 0,\r\n* between the lines\r\n+ 3) } ; clamp\r\n\
          R1 $N_0001 3 RMOD 500\r\n.MODEL RMOD RES(R=2 DEV=5%)\r\n\
          G1 3 2 TABLE {V(1,2)} = (0,0) (10,4m)\r\n\
          S1 3 2 (1,2) SMOD\r\n.MODEL SMOD VSWITCH (Von =0.9 Voff= 0.1 Ron=1k\r\n+ Roff=1e9)\r\n\
          F1 2 1 POLY(1) V1 0 1\r\nV1 4 2 0\r\nR4 4 2 1\r\n.ENDS 431\r\n*$\r\n",
    );
    let netlist = scratch.write(
        "board.cir",
        ".title KiCad schematic\n.include \"C:\\Users\\me\\libs\\vendor parts.lib\"\n\
         .save all\n.probe alli\n.options reltol=1m method=gear noopiter\n\
         V1 +5V GND DC 5\nR1 +5V /LOAD/1 1k $ a comment\nR2 /LOAD/1 Net-(D1-A) 1k\nR3 Net-(D1-A) GND 2k\n\
         XU1 +5V GND unconnected-_U1-Pad3_ 431\n.op\n.control\nshell touch executed\n.endc\n.end\nnot a card",
    );
    let result = json(&["circuit", &netlist, "--lib-path", &scratch.path("my libs")]);
    let expected = [("/load/1", 3.75), ("net-(d1-a)", 2.5), ("xu1.3", 2.0)];
    assert_entries(&result["voltage_v"], &expected, 1e-9);
    assert_eq!(
        warnings(&result),
        ["the `.control` block is ignored, but for its analysis and measurements"]
    );
    assert!(!crate::support::root().join("executed").exists());
}

#[test]
fn ltspice_models_and_defaults_apply() {
    let scratch = Scratch::new();
    scratch.write(
        "standard.dio",
        ".model Ideal D(Ron=9 Vfwd=9)\n.model Base D(Ron=2 Roff=1G Vfwd=3 Iave=1 mfg=ON Semi type=LED\n\
         .model Faulty D(Is=1n Cjo=)\nR1 a 0 1\n",
    );
    let netlist = scratch.write(
        "lamp.net",
        "* C:\\lamp.asc\nI1 0 a 1\nD1 a 0 Ideal\nI2 0 b 1\nD2 b 0 Derived n=2 m=4\nI3 0 c 1\nL1 c 0 1m\n\
         I4 0 d 1\nL2 d 0 1m Rser=2 Rpar=0 Cpar=0 Ipk=1\nI5 e 0 1\nD3 e 0 Ideal\n\
         V1 f 0 4 Rser=1\nR§Load f 0 R=1+V(f) tol=1 pwr=0.1\n\
         .model D D\n.lib C:\\PROGRA~1\\LTC\\LTspiceIV\\lib\\cmp\\standard.dio\n.lib C:\\nowhere\\standard.mos\n\
         .model Ideal D(Ron=.5 Vfwd=.7 Vrev=10)\n.model Derived ako:Base Ron=4\n.op\n.backanno\n.end\n",
    );
    let result = json(&["circuit", &netlist]);
    let varying = 1.0 + 5.0_f64.sqrt();
    let expected = [("a", 1.2), ("b", 8.0), ("c", 1e-3), ("d", 2.0), ("e", -10.5), ("f", varying)];
    assert_entries(&result["voltage_v"], &expected, 1e-6);
    assert_eq!(warnings(&result), [""; 0]);
}

#[test]
fn ltspice_waveforms_take_its_defaults() {
    let result = simulate(
        "V1 a 0 PULSE(0 1 0 0 0 2m 10m)\nV2 b 0 PULSE(0 1 0 1u 1u 1m 4m 2)\nV3 c 0 SINE(0 1 100 0 0 0 1.5)\n\
         V4 d 0 PWL(0 0 +1m 1 +1m 1 +1m 0)\nV5 e 0 PWL REPEAT FOR 3 (0 0 1m 1 2m 0) ENDREPEAT\n\
         V6 f 0 PWL repeat forever (0 0 1m 1 2m 0) endrepeat\nV7 g 0 PULSE(0 1 0 5m 0 0 5m)\n.tran 20m\n\
         .meas a INTEG v(a)\n.meas b INTEG v(b)\n.meas c INTEG v(c)\n.meas d INTEG v(d)\n\
         .meas e INTEG v(e)\n.meas f INTEG v(f)\n.meas g INTEG v(g)",
        &[],
    );
    let areas = [
        ("a", 4.4e-3),
        ("b", 2.002e-3),
        ("c", 0.01 / PI),
        ("d", 2e-3),
        ("e", 3e-3),
        ("f", 0.01),
        ("g", 0.01),
    ];
    assert_entries(&result["measurements"], &areas, 1e-3);
}

#[test]
fn a_library_section_and_a_waveform_file_are_read() {
    let scratch = Scratch::new();
    scratch.write("corners.lib", ".lib slow\n.param r=2\n.endl\n.lib fast\n.param r=4\n.endl\n");
    scratch.write("parts/load.inc", "R1 a 0 {r}\n.include wave.inc\n.end\n");
    scratch.write("parts/wave.inc", "I1 0 a PWL file=wave.txt");
    scratch.write("parts/wave.txt", "* time, amperes\n0, 0\n1m, 2\n");
    let netlist = scratch.write(
        "top.cir",
        "Title\n.lib 'corners.lib' FAST\n.inc parts\\load.inc\n.tran 1m\n.meas v FIND v(a) AT 0.5m",
    );
    assert_entries(&json(&["circuit", &netlist])["measurements"], &[("v", 4.0)], 1e-9);
}

#[test]
fn initial_conditions_start_a_transient() {
    let result = simulate(
        "C1 a 0 1u IC=2\nR1 a 0 1k\nC2 b 0 1u\nR2 b 0 1k\nL1 c 0 1\nR3 c 0 1k\n.ic v(b)=3 I(L1)={4m}\n\
         .tran 1u 1m uic\n.meas a FIND v(a) AT 1m\n.meas b FIND v(b) AT 1m\n.meas c FIND i(L1) AT 1m",
        &[],
    );
    let left = (-1.0_f64).exp();
    assert_entries(
        &result["measurements"],
        &[("a", 2.0 * left), ("b", 3.0 * left), ("c", 4e-3 * left)],
        1e-3,
    );
}

#[test]
fn what_is_probably_a_slip_is_warned_of() {
    let scratch = Scratch::new();
    let netlist = scratch.write(
        "a.cir",
        "R0 a 0 5\nV1 a 0 SIN(0 1 1MHz)\nR1 a b 0\nR2 b 0 {mc(1,0.1)}\nD1 b 0 D\n\
         .model D D\n.model D D(N=2)\nJ1 __J1\n.op\n.ac dec 10 1 1k",
    );
    let result = json(&["circuit", &netlist]);
    for piece in
        ["first line", "M is milli", "short circuit", "its mean", "twice", "J1 has no", "`.ac`"]
    {
        assert!(
            warnings(&result).iter().any(|warning| warning.contains(piece)),
            "{piece}: {result}"
        );
    }
}

#[test]
fn an_ideal_diode_keeps_its_capacitance() {
    let cards = "I1 0 a 1m\nD1 0 a D\n.model D D(Ron=1 Cjo=1n M=0)\n.tran 0 10u uic\n.meas v FIND v(a) AT 10u";
    assert_entries(&simulate(cards, &[])["measurements"], &[("v", 10.0)], 1e-3);
}
