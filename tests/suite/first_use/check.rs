use std::fs;

use serde_json::Value;

use super::{run_in, succeed_in};
use crate::support::{Scratch, json, refused, run};

const STUDY: &str = "studies/buck_boost_lamp.toml";

/// All that `check` prints of the reference lamp with these replacements, which must fail.
fn complaints(changes: &[(&str, &str)]) -> String {
    let folder = Scratch::new();
    succeed_in(&folder, &["init", "buck_boost_lamp"]);
    let mut text = fs::read_to_string(folder.path(STUDY)).unwrap();
    for (right, wrong) in changes {
        assert!(text.contains(right), "{right}");
        text = text.replacen(right, wrong, 1);
    }
    folder.write(STUDY, text);
    let (code, printed) = run_in(&folder, &["check", STUDY]);
    assert_eq!(code, Some(2), "{printed}");
    printed
}

#[test]
fn wrong_keys_units_and_names_are_reported_together_and_nothing_else() {
    let printed = complaints(&[
        ("temperature = \"298 K\"", "temperature = 25"),
        ("145.6 lm/W", "145.6 lm"),
        ("activation_energy = \"0.7", "activation_enrgy = \"0.7"),
        ("part = \"Rref\"", "part = \"Rrf\""),
    ]);
    for piece in ["= 25", "145.6 lm", "`activation_energy`?", "`Rref`?"] {
        assert!(printed.contains(piece), "`{piece}` is missing from:\n{printed}");
    }
    assert_eq!(printed.matches("error:").count(), 4, "{printed}");
}

#[test]
fn each_missing_file_is_reported() {
    let printed =
        complaints(&[("dc.cir", "gone.cir"), ("bulb.toml", "gone.toml"), ("70 %", "170 %")]);
    assert_eq!(printed.matches("error: cannot read").count(), 2, "{printed}");
    assert_eq!(printed.matches("error:").count(), 3, "{printed}");
}

#[test]
fn scenarios_and_tolerances_are_checked_and_a_shared_fault_shows_once() {
    let more = "[[scenarios]]\nname = \"a\"\nset = { \"driver.values.Rnone\" = 1 }\n\
        [[tolerances]]\nkey = \"leds.decay.rte\"\nwithin = \"1 %\"\n[thermal]";
    let printed = complaints(&[("[thermal]", more)]);
    assert_eq!(printed.matches("error:").count(), 2, "{printed}");
    assert_eq!(complaints(&[("\"DL*\"", "\"DX*\"")]).matches("error:").count(), 1);
}

#[test]
fn each_kind_of_file_is_known_by_its_contents_and_refused_when_wrong() {
    let folder = Scratch::new();
    let model = "format = 1\nambient = \"20 degC\"\n[nodes.a]\n\
        [[links]]\nbetween = [\"a\", \"ambient\"]\nresistance = \"2 K/W\"\n";
    for (kind, text, right, wrong) in [
        ("thermal", model, "K/W", "W"),
        ("block", "format = 1\nefficacy = { law = \"constant\", value = \"99 lm/W\" }", "99", "-9"),
        (
            "block",
            "format = 1\nlaw = \"electrolytic\"\nrated_life = \"9 h\"\nrated_temperature = \"85 degC\"",
            "9 h",
            "9 A",
        ),
        ("netlist", "title\nV1 a 0 1\nR1 a 0 1\n.end\n", "R1", "V2"),
        ("table", "time (s);board (°C)\n0;21,5\n1;22,5\n2;23,5\n", "22,5", "22,,5"),
        ("table", "time (s),board (°C)\n0,21\n1,22\n2,23\n", "22", "-300"),
    ] {
        assert_eq!(json(&["check", &folder.write("file.txt", text)])["files"][0]["kind"], kind);
        refused(
            &["check", &folder.write("file.txt", text.replace(right, wrong))],
            2,
            &["file.txt:"],
        );
    }
    let library = ".subckt led a k\nD1 a k W\n.ends\n.model W D(N=3)\n";
    assert_eq!(json(&["check", &folder.write("a b.lib", library)])["files"][0]["kind"], "library");
    refused(&["check", &folder.write("a.lib", library.replace(".ends\n", ""))], 2, &["a.lib:1"]);
}

#[test]
fn every_bad_cell_of_every_file_is_listed() {
    let folder = Scratch::new();
    let first = folder.write("a.csv", "t,x,y\n0,1,2\n1,one,2\n2,1,two\n3,1,2\n");
    let second = folder.write("b.csv", "t,x\n0,1\n1,three\n2,3\n");
    refused(&["check", &first, &second], 2, &["`one`", "`two`", "`three`"]);
}

#[test]
fn a_stored_result_is_refused_once_it_is_cut_off() {
    let folder = Scratch::new();
    let out = folder.path("out");
    json(&[
        "montecarlo",
        "studies/production_lot.toml",
        "--samples",
        "4",
        "--seed",
        "1",
        "--out",
        &out,
    ]);
    for (name, complaint) in [("result.json", "cut off"), ("samples.journal", "3 of 4 lamps")] {
        assert_eq!(json(&["check", &out])["files"][0]["kind"], "result");
        let path = format!("{out}/{name}");
        let whole = fs::read(&path).unwrap();
        fs::write(&path, &whole[..whole.len() - 9]).unwrap();
        refused(&["check", &out], 2, &[complaint]);
        fs::write(&path, whole).unwrap();
    }
}

#[test]
fn each_schema_describes_the_keys_of_its_kind() {
    for (arguments, key) in [(&["schema"][..], "leds"), (&["schema", "thermal"], "links")] {
        let schema: Value = run(arguments).stdout.parse().unwrap();
        assert!(schema["$schema"].is_string());
        assert!(schema["properties"][key]["description"].is_string());
        assert_eq!(json(arguments), schema);
    }
}
