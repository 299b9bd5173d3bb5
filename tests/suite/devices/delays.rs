//! Lines and `delay()`, against closed forms.

use std::f64::consts::TAU;

use super::{check, check_steady, rejects, solve};
use crate::support::{assert_close, number};

#[test]
fn a_step_on_a_mismatched_line_follows_the_lattice_diagram() {
    let cards = "V1 s 0 PWL(0 1 10n 1 11n 2)\nR1 s a 25\nT1 a 0 b 0 Z0=50 Td=100n\nR2 b 0 200\n.tran 2u\n\
                 .meas rest FIND v(b) AT 50n\n.meas first FIND v(b) AT 200n\n\
                 .meas second FIND v(b) AT 400n\n.meas third FIND v(b) AT 600n";
    // Two thirds are launched, and the ends reflect 0.6 and −1/3.
    let after = |bounces: i32| 8.0 / 9.0 + 2.0 / 3.0 * 1.6 * (1.0 - (-0.2_f64).powi(bounces)) / 1.2;
    let right =
        [("rest", after(0)), ("first", after(1)), ("second", after(2)), ("third", after(3))];
    check(cards, &right, 1e-4);
}

#[test]
fn a_quarter_wave_line_transforms_its_load_in_a_steady_state() {
    let cards = "V1 s 0 SIN(0 1 1meg)\nR1 s a 100\nT1 a 0 b 0 Z0=50 F=1meg\nR2 b 0 25\n\
                 .meas near MAX v(a)\n.meas far MAX v(b)";
    check_steady(cards, &[("near", 0.5), ("far", 0.25)], 2e-3);
}

#[test]
fn a_delay_of_several_periods_is_part_of_the_steady_state() {
    let cards = "V1 a 0 PULSE(0 1 0 1n 1n 4.999u 10u)\nB1 b 0 V=v(a)*delay(v(a),32u)\n.meas overlap AVG v(b)";
    check_steady(cards, &[("overlap", 0.3)], 1e-3);
}

#[test]
fn a_smooth_signal_is_delayed_by_more_or_less_than_a_step() {
    for delay in [1e-9, 3e-7, 2e-5, 3.1e-4] {
        let cards = format!(
            "V1 a 0 SIN(0 1 1k)\nB1 b 0 V=absdelay(v(a),{delay})\n.tran 2m\n.meas late FIND v(b) AT 1.6m"
        );
        check(&cards, &[("late", (TAU * 1e3 * (1.6e-3 - delay)).sin())], 5e-4);
    }
}

#[test]
fn a_short_delay_does_not_limit_the_step() {
    let cards = "V1 a 0 PULSE(0 1 0 10n 10n 5u 10u)\nT1 a 0 b 0 Z0=1k Td=2n\nR1 b 0 1k\n.tran 100u\n\
                 .meas td TRIG v(a) VAL=.5 RISE=9 TARG v(b) VAL=.5 RISE=9";
    let result = solve(cards, &[]);
    assert_close("td", number(&result["measurements"]["td"]), 2e-9, 2e-3);
    assert!(number(&result["work"]["steps"]) < 1500.0, "{}", result["work"]);
}

#[test]
fn a_delay_inside_a_regulator_s_loop_sets_its_steady_state() {
    // With 10 V on the output, the current runs from 0.885 to 1.13 A.
    let stage = "V1 in 0 30\nS1 in x 0 late sw\nS2 x 0 late 0 sw\nL1 x y 200u\nVl y out 0\nC1 out 0 1m\n\
                 R1 out 0 {10/1.0075}\n.meas mean AVG v(out)\n.meas peak MAX i(Vl)\n";
    let analogue = "B1 late 0 V=delay(i(Vl),300n)-1\n.model sw SW(ron=1m vh=.1)";
    let logic = "H1 sense 0 Vl 1\nA1 sense 0 0 0 0 0 q 0 SCHMITT vt=1 vh=.1 vlow=-1\n\
                 T1 q 0 late 0 Z0=1k Td=300n\nR2 late 0 1k\n.model sw SW(ron=1m)";
    for delayed in [analogue, logic] {
        let result =
            check_steady(&format!("{stage}{delayed}"), &[("mean", 10.0), ("peak", 1.13)], 1e-3);
        assert!(number(&result["work"]["cycles"]) < 60.0, "{}", result["work"]);
    }
}

#[test]
fn delays_hold_under_a_slow_source() {
    // A one-shot of 3 µs in each 20 µs chops the rectified mains.
    let chopper = "V1 line 0 SIN(0 100 50)\nVc clk 0 PULSE(0 1 0 1n 1n 10u 20u)\n\
                   B1 x 0 V=abs(v(line))*v(clk)*(1-v(late))\nR1 x f 1k\nC1 f 0 10u\n.meas mean AVG v(f)\n";
    let plain = format!("{chopper}V3 late 0 PULSE(0 1 3u 1n 1n 10u 20u)");
    let mean = number(
        &check_steady(&plain, &[("mean", 0.15 * 400.0 / TAU)], 5e-3)["measurements"]["mean"],
    );
    for delay in ["A1 clk 0 0 0 0 0 late 0 BUF td=3u", "T1 clk 0 late 0 Z0=50 Td=3u\nR2 late 0 50"]
    {
        check_steady(&format!("{chopper}{delay}"), &[("mean", mean)], 1e-4);
    }
    let cards = "V1 a 0 SIN(0 1 50)\nB1 b 0 V=v(a)*delay(v(a),{1/300})\n.meas mean AVG v(b)";
    check_steady(cards, &[("mean", 0.25)], 1e-3);
}

#[test]
fn a_delay_that_varies_is_rejected() {
    rejects("V1 a 0 1\nB1 b 0 V=delay(v(a),v(a))", &["a delay that varies"]);
    rejects("V1 a 0 1\nT1 a 0 b 0 Z0=50", &["an impedance and a delay"]);
}
