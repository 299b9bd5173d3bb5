//! Netlists that would take all the time or memory there is are refused at once.

use std::process::Command;

use crate::support::Scratch;

/// Runs under caps of 400 MB and five seconds of processor time.
#[track_caller]
fn assert_refused(cards: &str, piece: &str) {
    let scratch = Scratch::new();
    let netlist = scratch.write("big.cir", format!("Title\nV1 a 0 1\nR0 a 0 1\n.op\n{cards}"));
    let script = "ulimit -v 400000; ulimit -t 5; exec \"$0\" circuit \"$1\"";
    let output =
        Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_lampwear"), &netlist]).output();
    let output = output.expect("a shell");
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(piece), "{piece}: {message:.500}");
}

fn chain(count: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|index| link(index, index + 1) + "\n").collect()
}

#[test]
fn subcircuits_are_bounded() {
    let doubling =
        chain(40, |n, next| format!(".subckt s{n} a\nX1 a s{next}\nX2 a s{next}\n.ends"));
    assert_refused(
        &format!("X1 a s0\n{doubling}.subckt s40 a\nR1 a 0 1\n.ends"),
        "100000 elements",
    );
    let deep = chain(500, |n, next| format!(".subckt s{n} a\nX1 a s{next}\n.ends"));
    assert_refused(&format!("X1 a s0\n{deep}"), "50 levels");
}

#[test]
fn expressions_are_bounded() {
    assert_refused(&format!("R1 a 0 {{{}1}}", "(".repeat(100_000)), "nests past");
    assert_refused(&format!("R1 a 0 {{{}1}}", "par(".repeat(100_000)), "nests past");
    assert_refused(&format!("B1 b 0 V=1{}", "+v(a)".repeat(100_000)), "expands past");
    assert_refused(
        &format!("R1 a 0 {{p0}}\n{}", chain(5000, |n, next| format!(".param p{n}=p{next}"))),
        "nests past",
    );
    let doubling = chain(40, |n, next| format!(".func f{n}(x) {{f{next}(x)+f{next}(x)}}"));
    assert_refused(&format!("R1 a 0 {{f0(1)}}\n{doubling}.func f40(x) {{x}}"), "past the limit");
    let wide = chain(11, |n, next| format!(".func f{n}(x) {{f{next}(x+x)}}"));
    let users = chain(20_000, |n, _| format!("B{n} a 0 I=f0(v(a))"));
    assert_refused(&format!("{users}{wide}.func f11(x) {{x}}"), "past the limit");
}

#[test]
fn waveforms_and_steps_are_bounded() {
    assert_refused("V2 b 0 PWL repeat for 1e12 (0 0 1 1) endrepeat", "2000000 points");
    let many = chain(200, |n, _| format!("I{n} a 0 PWL repeat for 3e5 (0 0 1 1 2 0) endrepeat"));
    assert_refused(&many, "8000000 points");
    assert_refused(".step param x 0 1 1e-15", "10000 runs");
    assert_refused(".step param x 1 200 1\n.step param y 1 200 1", "10000 runs");
}

#[test]
fn deep_expressions_fit_the_one_megabyte_stack_of_windows() {
    let nested = |count| format!("{}v(a){}", "abs(1*".repeat(count), ")".repeat(count));
    let cases = [
        (format!("0{}", "+2*v(a)-v(a)".repeat(2000)), Some(2000.0)),
        (format!("0{}", "+tanh(99*v(a))".repeat(4000)), Some(4000.0)),
        (format!("3{}", "*v(a)/v(a)".repeat(2000)), Some(3.0)),
        (format!("max(0{})", ",v(a)".repeat(4000)), Some(1.0)),
        (format!("{}v(a)", "v(a)<0 ? 0 : ".repeat(110)), Some(1.0)),
        (format!("v(a)>0{}", " & v(a)>0".repeat(90)), Some(1.0)),
        (nested(118), Some(1.0)),
        (nested(4000), None),
        (format!("v(a)>0{}", " & v(a)>0".repeat(4000)), None),
        (format!("v(a){}", "**v(a)".repeat(4000)), None),
    ];
    for (law, expected) in cases {
        let scratch = Scratch::new();
        let netlist = scratch.write("deep.cir", format!("Title\nV1 a 0 1\nB1 y 0 V={law}\n.op"));
        let script = "ulimit -s 1024; exec \"$0\" circuit \"$1\" --json";
        let arguments = ["-c", script, env!("CARGO_BIN_EXE_lampwear"), &netlist];
        let output = Command::new("sh").args(arguments).output().expect("a shell");
        assert_eq!(output.status.code(), Some(if expected.is_some() { 0 } else { 2 }), "{law:.40}");
        if let Some(expected) = expected {
            let result = serde_json::from_slice::<serde_json::Value>(&output.stdout);
            super::assert_entries(&result.expect("JSON")["voltage_v"], &[("y", expected)], 1e-9);
        }
    }
}
