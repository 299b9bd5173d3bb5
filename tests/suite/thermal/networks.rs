//! `thermal solve` on SPICE and TOML networks, against closed forms and ngspice.

use serde_json::Value;

use super::{assert_near, celsius, noise, thermal};
use crate::support::{Scratch, number, refused};

fn solve(name: &str, text: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    thermal(&[&["solve", &scratch.write(name, text)], flags].concat())
}

#[test]
fn the_reference_bulb_matches_a_hand_calculation_and_conserves_heat() {
    let result = thermal(&["solve", "thermal_models/bulb.toml", "--ambient", "40 degC"]);
    // By Norton, the driver is 0.6 W · 25/85 into the sink, behind 85 K/W.
    let sink = (3.5 + 0.6 * 25.0 / 85.0) / (1.0 / 9.5 + 1.0 / 85.0);
    assert_near("junction", celsius(&result, "junction"), 40.0 + sink + 3.5 * 4.5, 1e-9);
    assert_near("heat out", number(&result["heat_out_w"]), 4.1, 1e-9);
}

#[test]
fn spice_volts_are_celsius_through_subcircuits_meters_and_stacked_sources() {
    let netlist = "* lamp
.param rs=4
.subckt package j c
R1 j m 1
R2 m c 2
C1 m 0 1m
.ends
I1 0 J 2
X1 J case package
Vmeter case sink 0
Rs sink plate {rs}
Vamb amb 0 DC 25
Vplate plate amb 10
Rshort sink tab 0
I2 wall 0 -0.5
Rwall wall 0 8
.op
.end
";
    let result = solve("lamp.cir", netlist, &[]);
    for (node, expected) in [
        ("j", 49.0),
        ("case", 43.0),
        ("sink", 43.0),
        ("tab", 43.0),
        ("plate", 35.0),
        ("amb", 25.0),
        ("wall", 4.0),
    ] {
        assert_near(node, celsius(&result, node), expected, 1e-9);
    }
    assert_near("j", celsius(&solve("lamp.cir", netlist, &["--heat", "j=1 W"]), "j"), 42.0, 1e-9);
}

#[test]
fn a_stiff_foster_chain_follows_its_sum_from_microseconds_to_hours() {
    let terms = [(0.5, 1e-6), (2.0, 1e-3), (3.0, 1.0), (8.0, 3600.0)];
    let mut netlist = String::from("* chain\nI1 0 n0 2\nV1 n4 0 30\n.tran 1 7200 uic\n");
    for (index, (resistance, time)) in terms.iter().enumerate() {
        let ends = format!("n{index} n{}", index + 1);
        netlist +=
            &format!("R{index} {ends} {resistance}\nC{index} {ends} {}\n", time / resistance);
    }
    let history = &solve("chain.cir", &netlist, &[])["transient"];
    let times = history["time_s"].as_array().unwrap();
    assert!(number(&times[1]) < 1e-6 && number(&times[times.len() - 1]) == 7200.0);
    for (row, time) in times.iter().enumerate() {
        let rise: f64 =
            terms.iter().map(|(r, tau)| 2.0 * r * (1.0 - (-number(time) / tau).exp())).sum();
        assert_near("n0", number(&history["temperature_k"]["n0"][row]), 303.15 + rise, 1e-4);
    }
}

#[test]
fn a_pulse_train_peaks_as_its_closed_form_says_in_spice_and_in_toml() {
    let spice = "* pulses\nI1 0 die PULSE(0 10 0 1n 1n 0.2 1)\nR1 die amb 4\nC1 die 0 0.5\nV1 amb 0 20\n.tran 1m 60\n";
    let toml = r#"format = 1
ambient = "20 degC"
nodes.die.capacity = "0.5 J/K"
links = [{ between = ["die", "ambient"], resistance = "4 K/W" }]
[transient]
duration = "1 min"
loads = [{ node = "die", heat = [["0 s", "10 W"], ["0.2 s", "0 W"]], period = "1 s" }]
"#;
    let peak = 40.0 * (-0.1_f64).exp_m1() / (-0.5_f64).exp_m1();
    for result in [solve("pulses.cir", spice, &[]), solve("pulses.toml", toml, &[])] {
        assert_near("peak", number(&result["peak_temperature_k"]["die"]), 293.15 + peak, 1e-5);
        assert_near("end", celsius(&result, "die"), 20.0 + peak * (-0.4_f64).exp(), 1e-5);
    }
}

#[test]
fn a_transient_starts_from_the_ambient_the_steady_state_or_what_is_stated() {
    let network = "* one node\nI1 0 a 2\nR1 a amb 5\nC1 a 0 2\nV1 amb 0 25\n";
    let left = (-1.0_f64).exp();
    for (cards, flags, expected) in [
        (".tran 1 10", &[][..], 35.0),
        (".tran 1 10 uic", &[], 35.0 - 10.0 * left),
        (".ic v(a)=75\n.tran 1 10", &[], 35.0 + 40.0 * left),
        (".tran 1 10 uic", &["--steady"], 35.0),
        (".op", &["--duration", "10 s"], 35.0 - 10.0 * left),
        (
            ".op",
            &["--duration", "10 s", "--start", "steady", "--heat", "a=0 W"],
            25.0 + 10.0 * left,
        ),
    ] {
        let result = solve("node.cir", &format!("{network}{cards}\n"), flags);
        assert_near(cards, celsius(&result, "a"), expected, 1e-9);
    }
}

#[test]
fn a_network_of_thousands_of_nodes_gives_the_parabola_of_a_heated_rod() {
    let cells: String =
        (1..=3000).map(|n| format!("R{n} n{} n{n} 0.01\nI{n} 0 n{n} 1m\n", n - 1)).collect();
    let result = solve("rod.cir", &format!("* rod\nV1 n0 0 20\n{cells}"), &[]);
    assert_near("far end", celsius(&result, "n3000"), 20.0 + 1e-5 * 3000.0 * 3001.0 / 2.0, 1e-6);
}

#[test]
fn work_past_the_limits_is_refused_at_once() {
    let scratch = Scratch::new();
    let pulses = scratch
        .write("p.cir", "*\nI1 0 a PULSE(0 1 0 1n 1n 1u 2u)\nR1 a 0 1\nC1 a 0 1\n.tran 1 3600\n");
    refused(&["thermal", "solve", &pulses], 2, &["the limit", "mean power"]);
    let fine =
        ["thermal", "solve", "thermal_models/a60_bulb.toml", "--set", "geometry.cell_size=1 um"];
    refused(&fine, 2, &["cells", "the limit"]);
}

#[test]
#[ignore = "needs ngspice"]
fn random_rc_networks_agree_with_ngspice_over_time() {
    let mut normal = noise(7);
    for size in [6, 70] {
        let mut netlist =
            String::from("* random\nV0 n0 0 SIN(25 5 0.2)\nI1 0 n3 PULSE(0 3 0.5 0.1 0.2 1 2.5)\n");
        netlist += "I2 n2 n5 PWL(0 1 4 0 9 2)\nCx n1 n4 0.3\nCy n0 n2 0.2\n";
        for node in 1..=size {
            let [first, second, capacity] = [(); 3].map(|()| normal().exp());
            netlist += &format!(
                "Ra{node} n{node} n{} {first}\nRb{node} n{node} n{} {second}\n",
                node - 1,
                node / 3
            );
            netlist += &format!("C{node} n{node} 0 {}\n", 0.2 * capacity);
        }
        netlist +=
            ".options reltol=1e-7\n.tran 1m 10.5 0 1m\n.meas tran last find v(n5) at=10.5\n.end\n";
        let scratch = Scratch::new();
        let path = scratch.write("random.cir", &netlist);
        let output = std::process::Command::new("ngspice")
            .args(["-b", &path])
            .output()
            .expect("ngspice runs");
        let printed = String::from_utf8_lossy(&output.stdout);
        let line =
            printed.lines().find(|line| line.starts_with("last")).expect("ngspice measures it");
        let expected: f64 = line.split_whitespace().nth(2).unwrap().parse().unwrap();
        assert_near("n5", celsius(&thermal(&["solve", &path]), "n5"), expected, 1e-3);
    }
}

#[test]
fn a_netlist_of_plain_numbers_reads_as_it_does_with_a_parameter_in_it() {
    let plain = "Title line\n* note\nI1 GND Die DC 500mW\n  R1\tdie 7 4k7\nr2 DIE 7 12\nR3 7 amb 3M\nC1 7 0 1u\nVa amb 0 -5\n.OP\n.END\nR4 die 0 1\n";
    let full = plain.replace("* note", ".param unused=1");
    let [plain, full] = [plain, &full].map(|text| solve("n.cir", text, &[]));
    assert_eq!(plain, full);
    assert_near("die", celsius(&plain, "die"), -5.0 + 0.5 * (0.003 + 4700.0 * 12.0 / 4712.0), 1e-9);
}
