//! Integrals, derivatives and Laplace transforms, against closed forms.

use std::f64::consts::TAU;

use super::{check, check_steady, rejects};

#[test]
fn integrals_start_reset_and_wrap() {
    let cards = "V1 a 0 2\nVr r 0 PULSE(0 1 1m 1n 1n 1m 1)\nB1 plain 0 V=idt(v(a)*time)\n\
                 B2 reset 0 V=idt(v(a)*1k,5,v(r))\nE3 up 0 VALUE={idtmod(v(a)*1k,.5,3,-1)}\n\
                 B4 down 0 V=idtmod(-v(a)*1k)\nG5 0 old VALUE={sdt(v(a))}\nR5 old 0 1k\n.tran 4m\n\
                 .meas a FIND v(plain) AT 3m\n.meas b FIND v(reset) AT .5m\n.meas c FIND v(reset) AT 3m\n\
                 .meas d FIND v(up) AT 3.5m\n.meas e FIND v(down) AT 3.1m\n.meas f FIND v(old) AT 3m";
    check(cards, &[("a", 9e-6), ("b", 6.0), ("c", 7.0), ("d", 1.5), ("e", 0.8), ("f", 6.0)], 1e-4);
}

#[test]
fn an_integral_may_take_its_start_and_modulus_from_nodes() {
    let cards = "V1 a 0 PWL(0 1 4m 5)\nVr r 0 PULSE(0 1 1m 1n 1n 1m 1)\nB1 y 0 V=idt(500,v(a),v(r))\nV2 m 0 3\n\
                 B2 z 0 V=idtmod(2k,.5,v(m),2-v(m))\n.tran 4m\n.meas early FIND v(y) AT .5m\n\
                 .meas late FIND v(y) AT 3m\n.meas wrapped FIND v(z) AT 3.5m";
    check(cards, &[("early", 1.25), ("late", 3.5), ("wrapped", 1.5)], 1e-4);
}

#[test]
fn an_integrator_in_a_loop_rests_where_its_input_is_zero() {
    let cards =
        "B1 out 0 V=idt(1k*(2-v(half)),1)\nR1 out half 1k\nR2 half 0 1k\n.meas mean AVG v(out)";
    check_steady(cards, &[("mean", 4.0)], 1e-5);
    check(&format!("{cards}\n.op").replace(".meas mean AVG v(out)", ""), &[("out", 1.0)], 1e-6);
    let chopped = "V1 c 0 PULSE(0 1 0 1n 1n 2.499u 10u)\nB1 out 0 V=idt(10*(2-v(out)*v(c)))\n.meas mean AVG v(out)";
    check_steady(chopped, &[("mean", 8.0)], 1e-3);
}

#[test]
fn a_derivative_makes_a_capacitor() {
    let cards = "V1 s 0 PWL(0 0 1n 1)\nR1 s a 1k\nB1 a 0 I=1u*ddt(v(a))\nR2 s b 1k\nC2 b 0 C={1u+0*v(s)}\n\
                 V3 w 0 SIN(0 1 1k)\nB3 d 0 V=ddt(v(w)**2)\n.tran 2m\n.meas a FIND v(a) AT 1m\n\
                 .meas b FIND v(b) AT 1m\n.meas slope FIND v(d) AT 1.125m";
    let charged = 1.0 - (-1_f64).exp();
    check(cards, &[("a", charged), ("b", charged), ("slope", TAU * 1e3)], 5e-3);
}

#[test]
fn each_spelling_of_a_laplace_transform_has_its_step_response() {
    let cards = "V1 in 0 PWL(0 1 1n 2)\nE1 a 0 in 0 Laplace=3/(1+s*1m)\n\
                 E2 b 0 LAPLACE {V(in)} = {(1+s/500)/(1+s/1k)}\nB3 c 0 V=v(in)-1 laplace=1/(1+s*1m)**2\n\
                 G4 0 d in 0 Laplace(exp(-s*.5m)/(1k+s))\nR4 d 0 1k\nE5 e 0 LAPLACE {V(in)-1} {2k/s}\n\
                 .tran 2m\n.meas a FIND v(a) AT 1m\n.meas b FIND v(b) AT 1m\n.meas c FIND v(c) AT 1m\n\
                 .meas d FIND v(d) AT 1.5m\n.meas e FIND v(e) AT 1m";
    let left = (-1_f64).exp();
    let right = [
        ("a", 6.0 - 3.0 * left),
        ("b", 2.0 + left),
        ("c", 1.0 - 2.0 * left),
        ("d", 2.0 - left),
        ("e", 2.0),
    ];
    check(cards, &right, 5e-4);
}

#[test]
fn a_laplace_transform_has_its_gain_in_a_steady_state() {
    let cards = ".param w={2*pi*10k}\nV1 in 0 SIN(0 1 10k)\nE1 a 0 in 0 Laplace=1/(1+s/(5*w)+(s/w)**2)\n\
                 E2 b 0 in 0 Laplace=1/((1+s/w)*(1+s/(100*w))*(1+100*s/w))\nE3 c 0 in 0 Laplace=1+s/w\n\
                 .meas peak MAX v(a)\n.meas low MAX v(b)\n.meas lead MAX v(c)";
    let low = (2.0 * 1.0001 * 10_001_f64).sqrt().recip();
    check_steady(cards, &[("peak", 5.0), ("low", low), ("lead", 2_f64.sqrt())], 2e-3);
}

#[test]
fn what_has_no_finite_state_is_rejected() {
    rejects("V1 a 0 1\nE1 b 0 a 0 Laplace=1/sqrt(1+s)", &["ratio of polynomials"]);
    rejects("V1 a 0 1\nE1 b 0 a 0 Laplace=exp(s)", &["ratio of polynomials"]);
    rejects("V1 a 0 1\nB1 b 0 V=idt(1,2,3,4)", &["4 arguments"]);
    rejects("V1 a 0 {idt(1)}\nR1 a 0 1", &["cannot depend on time"]);
}
