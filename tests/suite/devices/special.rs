//! LTspice's `A` devices, against closed forms.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::{check, check_steady, rejects, solve};
use crate::support::{assert_close, number};

const CLOCK: &str = "Vc clk 0 PULSE(0 1 1u 1n 1n 4.999u 10u)";

#[test]
fn gates_follow_their_truth_tables_over_the_inputs_present() {
    for inputs in 0..8_u32 {
        let levels = [0, 1, 2].map(|bit| inputs >> bit & 1);
        let [a, b, c] = levels;
        let cards = format!(
            "Va a 0 {a}\nVb b 0 {b}\nVc c 0 {c}\nA1 a 0 b 0 c nand and 0 AND td=1u trise=1u\n\
             A2 a b c 0 0 0 or 0 OR vhigh=5 vlow=2 ref=.5\nA3 0 0 a b c 0 xor 0 XOR tau=1u\n\
             A4 and 0 0 0 0 inv 0 0 BUF td 5n\n.op"
        );
        let high = inputs.count_ones();
        let [and, or, xor] = [high == 3, high > 0, high == 1].map(f64::from);
        let right = [
            ("and", and),
            ("nand", 1.0 - and),
            ("or", 2.0 + 3.0 * or),
            ("xor", xor),
            ("inv", 1.0 - and),
        ];
        check(&cards, &right, 1e-2);
    }
}

#[test]
fn a_long_chain_of_gates_has_the_right_operating_point() {
    let gate = |n: usize| format!("A{n} n{n} 0 0 0 0 n{} 0 0 BUF td=10n trise=5n\n", n + 1);
    let chain: String = (0..21).rev().map(gate).collect();
    check(&format!("V1 n0 0 1\n{chain}.op"), &[("n20", 1.0), ("n21", 0.0)], 1e-2);
}

#[test]
fn edges_have_their_delay_ramp_and_lag() {
    let cards = format!(
        "{CLOCK}\nA1 clk 0 0 0 0 n q 0 BUF td=300n trise=200n tfall=600n vhigh=4 ref=.5\n\
         A2 clk 0 0 0 0 0 slow 0 BUF tau=100n\nA3 clk 0 0 0 0 0 rc 0 BUF rout=1k cout=100p\n\
         A4 clk 0 0 0 0 0 split 0 BUF rhigh=1k rlow=3k\nR4 split 0 1k\n.tran 20u\n\
         .meas up TRIG v(clk) VAL=.5 RISE=2 TARG v(q) VAL=1 RISE=2\n\
         .meas down TRIG v(clk) VAL=.5 FALL=2 TARG v(q) VAL=1 FALL=2\n\
         .meas other TRIG v(clk) VAL=.5 RISE=2 TARG v(n) VAL=2 FALL=2\n\
         .meas lag TRIG v(clk) VAL=.5 RISE=2 TARG v(slow) VAL=.5 RISE=2\n\
         .meas loaded TRIG v(clk) VAL=.5 RISE=2 TARG v(rc) VAL=.5 RISE=2\n.meas half MAX v(split)"
    );
    let lag = 1e-7 * LN_2;
    let right = [
        ("up", 350e-9),
        ("down", 750e-9),
        ("other", 600e-9),
        ("lag", lag),
        ("loaded", lag),
        ("half", 0.5),
    ];
    check(&cards, &right, 5e-3);
}

#[test]
fn a_pulse_shorter_than_the_delay_is_swallowed_and_a_ramp_turns_back() {
    let cards = "V1 a 0 PULSE(0 1 1u 1n 1n 399n 500n)\nA1 a 0 0 0 0 0 q 0 BUF td=450n\n\
                 V2 b 0 PULSE(0 1 1u 1n 1n 399n 5u)\nA2 b 0 0 0 0 0 r 0 BUF trise=1u tfall=2u\n\
                 .tran 5u\n.meas never MAX v(q)\n.meas peak MAX v(r)\n.meas area INTEG v(r)";
    check(cards, &[("never", 0.0), ("peak", 0.4), ("area", 0.5 * 0.4 * 1.2e-6)], 2e-3);
}

#[test]
fn a_ring_of_delayed_inverters_has_a_steady_state() {
    let cards = "A1 a 0 0 0 0 b 0 0 BUF td=1u trise=200n\nA2 b 0 0 0 0 c 0 0 BUF td=2u\n\
                 A3 c 0 0 0 0 a 0 0 BUF td=500n trise=400n\nR1 a f 1k\nC1 f 0 10u\n.meas mean AVG v(f)";
    let result = check_steady(cards, &[("mean", 0.5)], 2e-3);
    assert_close("period", number(&result["period_s"]), 2.0 * 3.8e-6, 1e-3);
}

#[test]
fn an_edge_that_is_pending_as_the_period_ends_is_part_of_the_steady_state() {
    let cards = "Vc clk 0 PULSE(0 1 0 1n 1n 4.999u 10u)\nA1 clk 0 0 0 0 0 one 0 BUF td=4u\n\
                 A2 one 0 0 0 0 0 two 0 BUF td=3u\nA3 clk two 0 0 0 0 both 0 AND\n\
                 R1 both f 10k\nC1 f 0 10u\n.meas mean AVG v(f)";
    check_steady(cards, &[("mean", 0.2)], 2e-3);
}

#[test]
fn a_delayed_hysteretic_regulator_overshoots_by_its_delay() {
    // The current moves 0.1 A a microsecond up and 0.05 down, so it runs from 0.885 to 1.13 A.
    let cards = "V1 in 0 30\nS1 in x on 0 sw\nS2 x 0 off 0 sw\nL1 x y 200u\nVl y 0 10\n\
                 H1 sense 0 Vl 1\nA1 sense 0 0 0 0 on off 0 SCHMITT vt=1 vh=.1 td=300n\n\
                 .model sw SW(ron=1m vt=.5)\n.meas mean AVG i(Vl)\n.meas peak MAX i(Vl)";
    let result = check_steady(cards, &[("mean", 1.0075), ("peak", 1.13)], 5e-4);
    assert_close("period", number(&result["period_s"]), 0.245 * 30e-6, 1e-3);
}

#[test]
fn flip_flops_divide_shift_and_obey_their_overrides() {
    let cards = format!(
        "{CLOCK}\nA1 n 0 clk 0 0 n q 0 DFLOP\nA2 q 0 clk 0 0 0 late 0 DFLOP\nVh h 0 1\n\
         A3 0 0 clk h 0 0 set 0 DFLOP\nA4 h 0 clk h h 0 clear 0 DFLOP\nA5 h h 0 0 0 0 reset 0 SRFLOP\n\
         A6 0 0 0 0 0 0 kept 0 SRFLOP ic=1\n.tran 50u\n.meas first WHEN v(q)=.5 RISE=1\n\
         .meas second WHEN v(q)=.5 RISE=2\n.meas shifted WHEN v(late)=.5 RISE=1\n\
         .meas vset MIN v(set)\n.meas vclear MAX v(clear)\n.meas vreset MAX v(reset)\n.meas vkept MIN v(kept)"
    );
    let times = [("first", 1.0005e-6), ("second", 21.0005e-6), ("shifted", 11.0005e-6)];
    let levels = [("vset", 1.0), ("vclear", 0.0), ("vreset", 0.0), ("vkept", 1.0)];
    check(&cards, &[&times[..], &levels].concat(), 1e-4);
}

#[test]
fn a_counter_is_high_for_its_duty() {
    let cards = format!(
        "{CLOCK}\nA1 clk 0 0 0 0 0 q 0 COUNTER cycles=5 duty=.4\n.tran 200u\n\
         .meas fall WHEN v(q)=.5 FALL=1\n.meas rise WHEN v(q)=.5 RISE=1\n.meas mean AVG v(q) from=50u to=200u"
    );
    check(&cards, &[("fall", 11.0005e-6), ("rise", 41.0005e-6), ("mean", 0.4)], 1e-4);
}

#[test]
fn a_divided_clock_sets_the_period_of_a_steady_state() {
    let filter = "R1 q f 10k\nC1 f 0 10u\n.meas mean AVG v(f)";
    let toggle = "A1 n 0 clk 0 0 n q 0 DFLOP td=20n trise=10n";
    for (divider, mean, period) in
        [(toggle, 0.5, 20e-6), ("A1 clk 0 0 0 0 0 q 0 COUNTER cycles=5 duty=.4", 0.4, 50e-6)]
    {
        let result =
            check_steady(&format!("{CLOCK}\n{divider}\n{filter}"), &[("mean", mean)], 1e-3);
        assert_close("period", number(&result["period_s"]), period, 1e-6);
    }
}

#[test]
fn an_oscillator_that_is_divided_has_the_divided_period() {
    // The switch flips with the oscillator, but only every fourth of its cycles repeats.
    let cards = "A1 a 0 0 0 0 a 0 0 BUF td=1u\nA2 a 0 0 0 0 0 q 0 COUNTER cycles=4 duty=.25\nV1 p 0 1\n\
                 S1 p x a 0 sw\nRx x 0 1k\n.model sw SW(vt=.5)\nR1 q f 10k\nC1 f 0 10u\n.meas mean AVG v(f)";
    let result = check_steady(cards, &[("mean", 0.25)], 1e-3);
    assert_close("period", number(&result["period_s"]), 8e-6, 1e-4);
    assert_close("frequency", number(&result["switching_frequency_hz"]), 5e5, 1e-4);
}

#[test]
fn a_sampled_value_is_part_of_the_steady_state() {
    let cards = format!(
        "{CLOCK}\nV1 in 0 SIN(0 1 100k)\nA1 in 0 clk 0 0 0 held 0 SAMPLEHOLD\nC1 held 0 10u\n.meas mean AVG v(held)"
    );
    check_steady(&cards, &[("mean", (std::f64::consts::TAU * 0.10005).sin())], 1e-3);
}

#[test]
fn a_sample_is_held_until_the_next_edge() {
    let cards = format!(
        "{CLOCK}\nV1 in 0 PWL(0 0 40u 20)\nA1 in 0 clk 0 0 0 held 0 SAMPLEHOLD\nR1 held 0 3k\n\
         A2 in 0 0 clk 0 0 tracked 0 SAMPLEHOLD\n.tran 40u\n.meas a FIND v(held) AT 20u\n\
         .meas limited FIND v(held) AT 39u\n.meas b FIND v(tracked) AT 14u\n.meas c FIND v(tracked) AT 20u"
    );
    check(&cards, &[("a", 0.75 * 5.5), ("limited", 7.5), ("b", 7.0), ("c", 8.0)], 1e-3);
}

#[test]
fn a_modulator_is_a_sine_of_the_integral_of_its_frequency() {
    let cards = "V1 fm 0 PWL(0 0 2m 1)\nV2 am 0 3\nA1 fm am 0 0 0 c s 0 MODULATOR mark=5k space=1k\n\
                 .tran 2m\n.meas sine FIND v(s) AT 1.5m\n.meas cosine FIND v(c) AT 2m";
    check(cards, &[("sine", -3.0), ("cosine", 3.0)], 3e-3);
    let cards = "V1 fm 0 .5\nA1 fm 0 0 0 0 0 s 0 MODULATOR mark=30k space=10k\nR1 s 0 1k\n.meas rms RMS v(s)";
    let result = check_steady(cards, &[("rms", FRAC_1_SQRT_2)], 1e-3);
    assert_close("period", number(&result["period_s"]), 50e-6, 1e-4);
}

#[test]
fn a_phase_detector_pumps_for_as_long_as_one_input_leads() {
    let cards = format!(
        "{CLOCK}\nVl late 0 PULSE(0 1 3u 1n 1n 1u 10u)\nA1 clk late 0 0 0 0 up 0 PHASEDET iout=1m\n\
         R1 up 0 1k\nA2 late clk 0 0 0 0 down 0 PHASEDET iout=1m\nR2 down 0 1k\n.tran 50u\n\
         .meas lead AVG v(up) from=10u to=50u\n.meas lag AVG v(down) from=10u to=50u"
    );
    check(&cards, &[("lead", 0.2), ("lag", -0.2)], 1e-3);
}

#[test]
fn an_ota_saturates_multiplies_and_clamps() {
    let cards = "V1 p 0 .1\nV2 m 0 2\nA1 0 p 0 0 0 0 a 0 OTA g=1m iout=100u rout=10k\n\
                 A2 0 p m 0 0 0 b 0 OTA g=1m linear ref=.05 rout=1k en=1n/(1+freq/10) in=0\n\
                 A3 p 0 0 0 0 0 c 0 OTA g=1m asym isrc=1 isink=-50u rout=10k vlow=-1e308\n\
                 A4 0 p 0 0 0 0 d 0 OTA g=1m linear vhigh=3 rclamp=100\n\
                 A5 e p 0 0 0 0 e 0 OTA g=1m cout=1n\n.op";
    let right =
        [("a", 1_f64.tanh()), ("b", 0.3), ("c", -0.5 * 2_f64.tanh()), ("d", 3.01), ("e", 0.1)];
    check(cards, &right, 1e-4);
}

#[test]
fn a_varistor_clamps_both_ways() {
    let cards = "V1 p 0 10\nV2 n 0 -10\nVc c 0 -2\nR1 p a 1k\nR2 n b 1k\n\
                 A1 c 0 0 0 0 0 a 0 VARISTOR rclamp=10\nA2 c 0 0 0 0 0 b 0 VARISTOR rclamp=10\n.op";
    check(cards, &[("a", 2.0 + 80.0 / 1010.0), ("b", -2.0 - 80.0 / 1010.0)], 1e-6);
}

#[test]
fn an_output_returns_through_the_common_and_its_current_can_be_read() {
    let cards = "V1 com 0 5\nV2 in com 1\nA1 in com com com com com q com BUF rout=10\nR1 q com 90\n\
                 B1 sensed 0 V=i(A1)\n.op";
    check(cards, &[("q", 5.9), ("sensed", -0.01)], 1e-6);
    assert_close("power", number(&solve(cards, &[])["power_w"]["a1"]), -0.009, 1e-6);
}

#[test]
fn what_cannot_be_modelled_is_named_with_what_to_do() {
    let controllers = "docs/controllers.md";
    rejects("V1 a 0 1\nA1 [a] [b] adc\n.model adc adc_bridge", &["A1", "XSPICE", controllers]);
    rejects("V1 a 0 1\nU1 inv dpwr dgnd a b d0_gate io_std", &["U1", "PSpice", controllers]);
    rejects("V1 a 0 1\nA1 a 0 0 0 0 0 b 0 LT3756", &["A1", "SCHMITT", controllers]);
    rejects("V1 a 0 1\nA1 a 0 0 0 0 b 0 BUF", &["7 nodes"]);
    rejects("V1 a 0 1\nA1 a 0 0 0 0 0 b 0 COUNTER", &["`cycles`"]);
    rejects("V1 a 0 1\nA1 a 0 0 0 0 0 b 0 BUF trize=1n", &["did you mean `trise`"]);
}
