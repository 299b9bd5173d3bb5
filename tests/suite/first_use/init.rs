use std::fs;

use serde_json::{Value, json};

use super::{run_in, succeed_in};
use crate::support::{Scratch, json, number, refused, root};

fn names(list: &Value) -> Vec<&str> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item["name"].as_str().or(item.as_str()).unwrap())
        .collect()
}

#[test]
fn every_example_comes_with_all_that_it_needs() {
    let listed = json(&["init"]);
    for (key, folder) in
        [("examples", "studies"), ("thermal_models", "thermal_models"), ("netlists", "netlists")]
    {
        assert_eq!(names(&listed[key]).len(), fs::read_dir(root().join(folder)).unwrap().count());
        for name in names(&listed[key]) {
            let scratch = Scratch::new();
            let copied = json(&["init", name, &scratch.path("é 1")]);
            let file = copied["files"][0].as_str().unwrap();
            let original = root().join(folder).join(file.rsplit(['/', '\\']).next().unwrap());
            assert_eq!(fs::read(file).unwrap(), fs::read(original).unwrap());
            succeed_in(&scratch, &["check", file]);
        }
    }
}

#[test]
fn an_example_runs_in_an_empty_folder_by_the_command_that_init_suggests() {
    let folder = Scratch::new();
    let printed = succeed_in(&folder, &["init", "buck_boost_lamp"]);
    let next = printed.lines().find_map(|line| line.strip_prefix("Next: lampwear ")).unwrap();
    assert!(succeed_in(&folder, &next.split(' ').collect::<Vec<_>>()).contains("L70"));
}

#[test]
fn nothing_is_overwritten_and_examples_share_unchanged_files() {
    let folder = Scratch::new();
    let model = folder.write("thermal_models/bulb.toml", "mine");
    refused(&["init", "buck_boost_lamp", &folder.path("")], 2, &["bulb.toml exists already"]);
    assert_eq!(fs::read_to_string(&model).unwrap(), "mine");
    assert!(!fs::exists(folder.path("studies")).unwrap());
    fs::remove_file(model).unwrap();
    succeed_in(&folder, &["init", "buck_boost_lamp"]);
    assert!(succeed_in(&folder, &["init", "production_lot"]).contains("Wrote 1 file."));
    assert_eq!(run_in(&folder, &["init", "buck_boost_lamp"]).0, Some(2));
}

#[test]
fn a_draft_finds_the_leds_the_supply_and_the_capacitors() {
    for (netlist, leds, supply, capacitor, line) in [
        (
            "buck_boost_dc.cir",
            json!(["DL1", "DL2", "DL3", "DL4", "DL5", "DL6"]),
            "Vin",
            "Cout",
            "esr = \"Resr\"",
        ),
        ("buck_boost_ltspice.net", json!(["XU1.D1"]), "V1", "C2", "series = 6"),
        ("buck_boost_mains.cir", json!(["Dled"]), "Vac", "Cout", "no ESR"),
    ] {
        let folder = Scratch::new();
        let found = json(&["init", "--from", &format!("netlists/{netlist}"), &folder.path("a/b")]);
        assert_eq!((&found["leds"], &found["supply"]), (&leds, &json!(supply)));
        assert_eq!(found["capacitors"], json!([capacitor]));
        let study = found["files"][0].as_str().unwrap();
        assert!(fs::read_to_string(study).unwrap().contains(line), "{netlist}");
        succeed_in(&folder, &["check", study]);
    }
}

#[test]
fn a_draft_of_any_power_runs_warm_and_warns_until_its_last_mark_is_gone() {
    for (amperes, leds) in [(0.02, 1), (2.0, 30)] {
        let folder = Scratch::new();
        let netlist = format!(
            "* \"Lamp\" \\ # 1\nI1 0 a {amperes}\nR1 a b 1\nD1 b 0 W n={leds}\n.model W D(Is=2e-13 N=3.5 Rs=0.2 Eg=3.15)\n"
        );
        folder.write("my lamp.cir", netlist);
        succeed_in(&folder, &["init", "--from", "my lamp.cir"]);
        let study = folder.path("my lamp.toml");
        let marks_warned =
            || json(&["run", &study])["warnings"].to_string().contains("placeholder");
        let junction = number(&json(&["run", &study])["scenarios"][0]["steps"][0]["junction_k"]);
        assert!((330.0..360.0).contains(&junction), "{junction} K at {amperes} A");
        for file in [&study, &folder.path("thermal_models/my lamp.toml")] {
            assert!(marks_warned());
            fs::write(file, fs::read_to_string(file).unwrap().replace("# placeholder", "#"))
                .unwrap();
        }
        assert!(!marks_warned());
        assert_eq!(run_in(&folder, &["init", "--from", "my lamp.cir"]).0, Some(2));
    }
}

#[test]
fn a_draft_shows_progress_and_writes_nothing_once_it_is_cancelled() {
    let (scratch, context) = (Scratch::new(), lampwear::Context::new());
    let stopper = context.clone();
    let watched = context.on_progress(move |_| stopper.cancel());
    let mut options = lampwear::analysis::InitOptions::default();
    options.from = Some(crate::support::root().join("netlists/buck_boost_mains.cir"));
    let error = lampwear::analysis::init(scratch.path("draft"), &options, &watched).unwrap_err();
    assert_eq!(error.kind(), lampwear::ErrorKind::Cancelled);
    assert!(!std::path::Path::new(&scratch.path("draft")).exists());
}
