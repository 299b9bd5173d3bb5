//! `.meas` against closed forms.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::{assert_entries, simulate, warnings};

const SINE: &str = "V1 a 0 SIN(1 2 1k)\nR1 a 0 4\n.param level=2\n.tran 5m";

#[test]
fn each_form_of_both_dialects_gives_the_closed_form() {
    let cases = [
        ("AVG v(a) FROM 0 TO 0.5m", 1.0 + 4.0 / PI),
        ("avg v(a) from=1m to=3m", 1.0),
        ("RMS v(a)-1", 2.0 * FRAC_1_SQRT_2),
        ("MIN V(a) FROM 1m", -1.0),
        ("MAX par('-i(V1)')", 0.75),
        ("PP v(a)", 4.0),
        ("INTEG V(a)*I(R1) TO 2m", 1.5e-3),
        ("MIN_AT v(a) from=2m to=3m", 2.75e-3),
        ("FIND v(a) AT 0.25m", 3.0),
        ("DERIV v(a) AT=1m", 4000.0 * PI),
        ("WHEN v(a)=level", 1e-3 / 12.0),
        ("WHEN v(a)={level} FALL=2", 17e-3 / 12.0),
        ("WHEN v(a)=2 TD=1.2m CROSS=2", 25e-3 / 12.0),
        ("WHEN v(a)=2 RISE=last", 49e-3 / 12.0),
        ("FIND time WHEN v(a)=0 RISE=1", 11e-3 / 12.0),
        ("TRIG v(a)=2 RISE=1 TARG v(a) VAL=2 FALL=1", 1e-3 / 3.0),
        ("AVG v(a) TRIG v(a) VAL=1 FALL=1 TARG v(a) VAL=1 TD=0.6m RISE=1", 1.0 - 4.0 / PI),
        ("PARAM m5 / m1 * level", 8.0),
        ("param='m17+1'", 9.0),
        ("AVG v(a) FROM m10 TO m10+1m", 1.0),
        ("WHEN v(a)=m5/2", 1e-3 / 12.0),
    ];
    let names: Vec<_> = (0..cases.len()).map(|index| format!("m{index}")).collect();
    let cards =
        names.iter().zip(cases).map(|(name, case)| format!("\n.meas tran {name} {}", case.0));
    let result = simulate(&format!("{SINE}{}", cards.collect::<String>()), &[]);
    let expected: Vec<_> = names.iter().map(String::as_str).zip(cases.map(|case| case.1)).collect();
    assert_entries(&result["measurements"], &expected, 3e-3);
}

#[test]
fn a_steady_state_is_measured_over_its_period_whatever_the_window() {
    let cards = ".meas mean AVG v(a) FROM 0 TO 0.5m\n.meas swing PP v(a) FROM 0 TO 1u\n\
        .meas t1 WHEN v(a)=2 RISE=10\n.meas t2 WHEN v(a)=2 RISE=11\n.meas f PARAM 1/(t2-t1)\n\
        .meas peak FIND v(a) AT 3.25m\n.meas area INTEG v(a) FROM 1m TO 4m";
    let result = simulate(&format!("{SINE}\n{cards}"), &["--steady"]);
    let expected = [("mean", 1.0), ("swing", 4.0), ("f", 1e3), ("peak", 3.0), ("area", 3e-3)];
    assert_entries(&result["measurements"], &expected, 3e-3);
}

#[test]
fn a_jump_is_a_crossing() {
    let cards =
        "B1 b 0 V=if(v(a)>2, 5, 0)\nR2 b 0 1\n.meas high TRIG v(b)=1 RISE=2 TARG v(b)=1 FALL=2";
    let result = simulate(&format!("{SINE}\n{cards}"), &[]);
    assert_entries(&result["measurements"], &[("high", 1e-3 / 3.0)], 1e-3);
}

#[test]
fn what_cannot_be_measured_is_null_with_a_warning() {
    let cards = ".meas never WHEN v(a)=9\n.meas late AVG v(a) FROM 6m TO 7m\n.meas after FIND v(a) AT 9m\n\
        .meas rests PARAM 2*never\n.meas cut AVG v(a) FROM 4m TO 7m";
    let result = simulate(&format!("{SINE}\n{cards}"), &[]);
    for name in ["never", "late", "after", "rests"] {
        assert!(result["measurements"][name].is_null(), "{result}");
        assert!(warnings(&result).iter().any(|warning| warning.starts_with(name)), "{result}");
    }
    assert_entries(&result["measurements"], &[("cut", 1.0)], 1e-3);
    assert!(warnings(&result).iter().any(|warning| warning.contains("window of cut")));
}
