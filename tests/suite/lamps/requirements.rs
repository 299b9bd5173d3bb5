//! Requirements on compliance, on any Lp and on ratings, and the derating table.

use serde_json::Value;

use super::{Lamp, row, warns};
use crate::support::{assert_close, number, run};

/// The exit code, and the result.
fn judged(lamp: &Lamp, settings: &[&str]) -> (Option<i32>, Value) {
    let outcome = run(&[&lamp.arguments("run", settings)[..], &["--json"]].concat());
    (outcome.code, serde_json::from_str(&outcome.stdout).expect(&outcome.stderr))
}

#[test]
fn any_lp_is_placed_as_l70_is_and_ends_no_life() {
    let lamp = Lamp::ideal(
        "efficiency = 1\n[requirements]\nmin_lp = { L90 = \"10000 h\", L50 = \"60000 h\" }",
    );
    let fast = "leds.decay.rate=1e-5 /h";
    let (code, result) = judged(&lamp, &[fast]);
    assert_eq!(
        (code, &result["scenarios"][0]["limited_by"]),
        (Some(0), &"lumen_maintenance".into())
    );
    for (key, share) in [("min_lp.L90", 0.9_f64), ("min_lp.L50", 0.5)] {
        assert_close(
            key,
            number(&row(&result["requirements"], "key", key)["found"]),
            -1e5 * share.ln(),
            1e-3,
        );
    }
    assert_eq!(judged(&lamp, &[fast, "requirements.min_lp.L90=11000 h"]).0, Some(1));
    lamp.is_rejected(&["requirements.min_lp.B10=1000 h"], &["not a share of the first light"]);
}

#[test]
fn flicker_is_judged_at_its_worst_within_the_life() {
    // The ripple has grown by 35.7 % at L70.
    let lamp = Lamp::ideal(
        "efficiency = 1\nripple = \"8 %\"\nripple_frequency = \"100 Hz\"
[[ageing]]\npart = \"driver\"\nparameter = \"ripple\"\nlaw = \"linear_drift\"\nrate = \"1e-5 /h\"\nactivation_energy = \"0 eV\"
[requirements]\nmax_svm = 0.4\nmax_flicker = \"11 %\"\nmax_pst_lm = 1",
    );
    let (code, result) = judged(&lamp, &["leds.decay.rate=1e-5 /h"]);
    assert_eq!(code, Some(1));
    for (key, found, met) in [("max_svm", 0.4235, false), ("max_flicker", 0.108_53, true)] {
        let row = row(&result["requirements"], "key", key);
        assert_close(key, number(&row["found"]), found, 1e-3);
        assert_eq!(row["met"], met);
    }
}

#[test]
fn the_harmonics_are_judged_over_life() {
    let cards = "Vac l 0 SIN(0 325.27 50)\nR1 l 0 1k\nI3 l 0 SIN(0 {0.25*0.32527} 150)";
    let drift = "[[ageing]]\npart = \"R1\"\nlaw = \"linear_drift\"\nrate = \"1e-6 /h\"\nactivation_energy = \"0 eV\"";
    let lamp = Lamp::netlist(cards, &format!("{drift}\n[requirements]\nclass_c = true"));
    for (horizon, share, code) in [("50000 h", 1.05, 0), ("100000 h", 1.1, 1)] {
        let found = judged(&lamp, &[&format!("simulation.horizon={horizon}")]);
        assert_eq!(found.0, Some(code));
        assert_close(
            "usage",
            number(&found.1["requirements"][0]["found"]),
            share * 25.0 / 27.0,
            3e-3,
        );
    }
}

#[test]
fn what_a_lamp_cannot_show_is_rejected() {
    let lamp = Lamp::ideal("efficiency = 1");
    for setting in [
        "requirements.max_svm=0.4",
        "requirements.class_c=true",
        "requirements.max_rating_usage=80 %",
    ] {
        lamp.is_rejected(&[setting], &["cannot be judged"]);
    }
    lamp.is_rejected(&["end_of_life.svm=0.4"], &["no `ripple`"]);
}

#[test]
fn the_derating_table_holds_the_netlists_ratings_and_the_studys() {
    let cards = "V1 a 0 20\nR1 a 0 1k pwr=0.5\nR2 a 0 2k pwr=0.1\nC1 a 0 1n V=25
Rz a z 10k\nDz 0 z ZENER\n.model ZENER D(Bv=5.1 Vpk=5.1)";
    let lamp = Lamp::netlist(
        cards,
        "[[parts]]\nname = \"R2\"\nrated_power = \"0.25 W\"\nthermal_resistance = \"250 K/W\"\nrated_temperature = \"150 degC\"
[[ageing]]\npart = \"R1\"\nlaw = \"linear_drift\"\nrate = \"-1e-6 /h\"\nactivation_energy = \"0 eV\"
[simulation]\nhorizon = \"100000 h\"\n[requirements]\nmax_rating_usage = \"90 %\"",
    );
    let life = lamp.life(&[]);
    let rows = life["derating"].as_array().unwrap();
    assert_eq!(rows.len(), 4, "{life}");
    for (part, quantity, source, new, aged) in [
        ("R1", "power", "netlist", 0.8, 0.8 / 0.9),
        ("R2", "power", "study", 0.8, 0.8),
        ("R2", "temperature", "study", 0.5, 0.5),
        ("C1", "voltage", "netlist", 0.8, 0.8),
    ] {
        let row =
            rows.iter().find(|row| row["part"] == part && row["quantity"] == quantity).unwrap();
        assert_eq!(row["source"], source);
        assert_close(part, number(&row["usage"]), new, 1e-3);
        assert_close(part, number(&row["aged_usage"]), aged, 1e-3);
    }
    assert!(!warns(&life, "rating_exceeded"));
    let (code, longer) = judged(&lamp, &["simulation.horizon=250000 h"]);
    assert!(code == Some(1) && warns(&longer["scenarios"][0], "rating_exceeded"));
    lamp.is_rejected(&["parts.rated_power=0.25 V"], &["power"]);
}
