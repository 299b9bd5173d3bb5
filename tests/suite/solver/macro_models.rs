//! Steady states of the constructions that vendors' models use.

use super::{measured, solve};
use crate::support::{Scratch, assert_close, json, number, refused, warning_codes};

/// A hysteretic buck of smooth switches that turn over 4 mV. Its reference follows the dimming through
/// a filter, and its comparator bounces on the spike through the winding's capacitance.
const SMOOTH_BUCK: &str = "
Vin in 0 24
Vdim dim 0 PULSE(0.3 1 0 100n 100n 0.6m 1m)
Rdim dim ref 1Meg
Cdim ref 0 50p
Rs in a 0.5
Vled a b 0
D1 b k LED
C1 a k 100n
L1 k lx 47u Rser=0.2 Cpar=5p
D2 lx in FAST
S1 lx 0 gate 0 SNAP
Clx lx 0 80p
G1 0 sense in a 1m
Ra sense mid 4k
Rb mid 0 1k
S2 mid 0 gate 0 SNAP
G2 0 x ref sense 1
Rx x 0 1Meg
Cx x 0 8p
Da 0 x CLAMP
Db x top CLAMP
Vtop top 0 5
E1 raw 0 x 0 1
Rg raw gate 1k
Cg gate 0 30p
.model SNAP VSWITCH(Ron=0.5 Roff=10Meg Voff=2.498 Von=2.502)
.model CLAMP D(Is=2n N=1.8 Rs=0.5)
.model FAST D(Is=1u N=1.1 Rs=0.05)
.model LED D(Is=2e-13 N=12.6 Rs=2 Eg=9.45)
.tran 0 1.4m
.meas tran iled AVG i(Vled) from=0.4m to=1.4m
.meas tran iin AVG i(Vin) from=0.4m to=1.4m";

#[test]
fn a_converter_of_narrow_smooth_switches_settles_as_its_transient_does() {
    let (steady, transient) = (solve(SMOOTH_BUCK, &["--steady"]), solve(SMOOTH_BUCK, &[]));
    assert_eq!(warning_codes(&steady), warning_codes(&transient));
    for name in ["iled", "iin"] {
        assert_close(name, measured(&steady, name), measured(&transient, name), 2e-3);
    }
    // The transient has over 1,600 cycles in each period.
    let steps = |result: &serde_json::Value| number(&result["work"]["steps"]);
    assert!(steps(&steady) < 0.25 * steps(&transient), "{}", steady["work"]);
}

const CHOPPER: &str = "
Vin in 0 10
Vg g 0 PULSE(0 1 0 1n 1n 2.499u 10u)
S1 in out g 0 SW
Rload out 0 99
.model SW SW(Vt=0.5 Ron=1 Roff=1e15)";

#[test]
fn capacitors_across_the_supply_divide_it_and_leak() {
    let cards = format!(
        "{CHOPPER}
X1 in 0 CERAMIC
Ca in tap 1u
Cb tap 0 3u
.subckt CERAMIC 1 2
C1 1 3 4u
C2 1 4 50n
R2 3 4 100Meg
Rleak 1 3 1Meg
L1 3 2 1n
.ends
.meas tran tap AVG v(tap)
.meas tran iin AVG i(Vin)"
    );
    let result = solve(&cards, &["--steady"]);
    assert_close("tap", measured(&result, "tap"), 2.5, 1e-6);
    assert_close("current", -measured(&result, "iin"), 0.25 * 0.1 + 1e-5, 1e-5);
}

#[test]
fn a_capacitor_on_the_supply_alone_is_still_a_floating_node() {
    let scratch = Scratch::new();
    let file = scratch.write("test.cir", format!("A test{CHOPPER}\nC9 in nowhere 1u\n"));
    refused(&["circuit", &file, "--steady"], 2, &["`nowhere` is floating"]);
}

#[test]
fn a_start_up_ramp_multiplies_by_its_last_value() {
    let cards = format!(
        "{CHOPPER}
Vramp ramp base PULSE(0 2 0 1u 1n 1k)
Vbase base 0 1
B1 y 0 V=v(ramp)*if(v(out)>v(base),v(out),-v(ramp,base))
.meas tran y AVG v(y)"
    );
    let expected = 3.0 * (0.25 * 9.9 - 0.75 * 2.0);
    assert_close("mean", measured(&solve(&cards, &["--steady"]), "y"), expected, 1e-4);
}

const TUNED: &str = "
Vref ref 0 1
Rt ref 0 10k
Bf slow 0 V=-2e9*i(Vref)
Rf slow f 1k
Cf f 0 1u
Bosc wave 0 V=sin(2*pi*v(f)*time)
S1 ref out wave 0 SW
Rload out 0 1G
.model SW SW(Vt=0.5 Ron=1 Roff=1e18)
.meas tran duty AVG v(out)";

#[test]
fn an_oscillator_runs_at_the_frequency_that_its_resistor_sets() {
    let result = solve(TUNED, &["--steady"]);
    assert!(warning_codes(&result).is_empty(), "{}", result["warnings"]);
    assert_close("frequency", number(&result["switching_frequency_hz"]), 200e3, 1e-4);
    assert_close("duty", measured(&result, "duty"), 1.0 / 3.0, 1e-3);
}

#[test]
fn an_oscillator_whose_frequency_never_settles_is_rejected() {
    let scratch = Scratch::new();
    let wobbling = TUNED.replace("v(f)*time", "(v(f)+2e4*v(out))*time");
    let file = scratch.write("test.cir", format!("A test{wobbling}\n"));
    refused(&["circuit", &file, "--steady"], 3, &["frequency of the oscillator", "osc`"]);
}

/// The current is that of ngspice's transient.
#[test]
fn a_subharmonic_is_solved_over_its_own_period() {
    let result = json(&["circuit", "netlists/subharmonic_buck.cir", "--steady"]);
    assert_eq!(warning_codes(&result), ["unstable_cycle"]);
    assert_close("period", number(&result["period_s"]), 40e-6, 1e-9);
    assert_close("frequency", number(&result["switching_frequency_hz"]), 100e3, 1e-9);
    assert_close("current", measured(&result, "iled"), 0.3243813, 3e-4);
}

#[test]
fn an_operating_point_that_contradicts_its_own_switch_says_so() {
    let relaxation = |volts: f64| {
        let cards = format!(
            "V1 in 0 {volts}\nR1 in c 1k\nC1 c 0 1u\nS1 c 0 c 0 SW\n.model SW SW(Vt=2 Vh=1)\n.op"
        );
        solve(&cards, &[])
    };
    assert_eq!(warning_codes(&relaxation(5.0)), ["restless_operating_point"]);
    assert!(warning_codes(&relaxation(2.5)).is_empty());
}
