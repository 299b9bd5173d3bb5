//! The account of power: a subcircuit is one part, and input power is what the supplies give.

use serde_json::Value;

use super::{assert_entries, case, codes, simulate};
use crate::support::{Scratch, assert_close, json, number, root};

const LEDS: &str = "DL1 in a white\nDL2 a k white\n.model white D(Vfwd=3 Ron=1m)";
const STUDY: &str = r#"format = 1
ambient.temperature = "27 degC"
driver.netlist = "lamp.cir"
[[leds]]
parts = ["DL*"]
efficacy = { law = "constant", value = "120 lm/W" }
decay = { law = "exponential", l70 = "36000 h", at = "85 degC", activation_energy = "0.3 eV" }
[thermal.model]
nodes = { junction = {}, driver = {} }
links = [
  { between = ["junction", "ambient"], resistance = "12 K/W" },
  { between = ["driver", "ambient"], resistance = "10 K/W" },
]
"#;

/// The first scenario of a life, with further tables in its study.
#[track_caller]
fn life(cards: &str, tables: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("lamp.cir", format!("A lamp\nVin in 0 12\n{LEDS}\n{cards}\n"));
    json(&["run", &scratch.write("lamp.toml", format!("{STUDY}{tables}"))])["scenarios"][0].take()
}

fn part<'v>(result: &'v Value, name: &str) -> &'v Value {
    let mut parts = result["parts"].as_array().expect("parts").iter();
    parts.find(|part| part["name"] == name).unwrap_or(&Value::Null)
}

#[test]
fn a_models_arithmetic_is_neither_input_nor_heat() {
    let result = case("controller_power.cir", &[]);
    assert_entries(&result, &[("input_power_w", 3.6), ("efficiency", 0.771)], 5e-3);
    assert!(number(&part(&result, "X1")["power_w"]).abs() < 1e-9, "{result}");
    assert!(part(&result, "X1.Df").is_null() && number(&result["power_w"]["x1.df"]) > 0.1);

    let life = json(&["run", "tests/cases/netlists/controller_power.toml"]);
    let new = &life["scenarios"][0]["steps"][0];
    let current = number(&new["led_current_a"]);
    let expected = [("input_power_w", 12.0 * current), ("driver_loss_w", 9.15 * current * current)];
    assert_entries(new, &expected, 1e-4);
}

#[test]
fn a_regulator_written_as_a_source_is_loss() {
    let result = case("behavioural_sink.cir", &["--steady"]);
    assert_entries(&result, &[("input_power_w", 2.4)], 1e-3);
    assert_entries(&result, &[("efficiency", 0.5)], 0.02);
    for sink in ["I1 k 0 0.1", "B1 k 0 I=0.1*tanh(v(k))"] {
        assert_entries(&life(sink, "")["steps"][0], &[("driver_loss_w", 0.6)], 1e-3);
    }
}

#[test]
fn a_behavioural_source_that_feeds_the_leds_is_the_supply() {
    let cards = format!("Vref ref 0 0.1\nB1 0 in I=v(ref)\n{LEDS}\nR1 k 0 20\n.op");
    let result = simulate(&cards, &[]);
    assert_entries(&result, &[("input_power_w", 0.8), ("efficiency", 0.75)], 1e-3);
    assert!(codes(&result).is_empty());
}

#[test]
fn an_ideal_gate_driver_heats_nothing_and_is_named() {
    let cards =
        "R1 k 0 60\nXU1 k g buffer\nRg g 0 1k\n.subckt buffer in out\nE1 out 0 in 0 1\n.ends";
    let result = simulate(&format!("Vin in 0 12\n{LEDS}\n{cards}\n.op"), &[]);
    assert_entries(&result, &[("input_power_w", 1.2)], 1e-3);
    assert_eq!(codes(&result), ["model_delivers_power"]);
    assert!(result["warnings"][0]["message"].to_string().contains("`XU1` delivers 36"));
    let expected = [("input_power_w", 1.2), ("driver_loss_w", 0.6)];
    assert_entries(&life(cards, "")["steps"][0], &expected, 1e-3);
}

#[test]
fn what_passes_through_a_transformer_is_not_loss() {
    let flyback = json(&["circuit", "netlists/flyback_clamp.cir", "--steady"]);
    let input = number(&flyback["input_power_w"]);
    assert!(number(&flyback["power_w"]["lp"]) > 0.8 * input);
    assert!(number(&part(&flyback, "Lp")["power_w"]).abs() < 1e-3 * input, "{flyback}");

    let ideal = "Vin p 0 24\nE1 s 0 p 0 0.5\nVs s in 0\nF1 p 0 Vs 0.5\nR1 k 0 60";
    let result = simulate(&format!("{ideal}\n{LEDS}\n.op"), &[]);
    assert_entries(&result, &[("input_power_w", 1.2)], 1e-3);
    assert_entries(part(&result, "R1"), &[("power_w", 0.6)], 1e-3);
    assert!(number(&part(&result, "F1")["power_w"]).abs() < 1e-9 && codes(&result).is_empty());
}

#[test]
fn a_study_heats_opens_or_holds_a_subcircuit() {
    // A sink of 100 mA at 27 °C, which falls by 0.2 % for each kelvin, beside some arithmetic.
    let sink = "XU1 k sink\n.subckt sink p\nR1 p m 20\nB1 m 0 I=0.1*(1 - 0.002*(temp - 27))\n\
        V1 x 0 100\nR2 x 0 1k\n.ends";
    let mounted = "[[parts]]\nname = \"XU1\"\nthermal_resistance = \"90 K/W\"\n";
    // It takes 6 V, so it rises by 600 K/A.
    let current = 0.1 / (1.0 + 0.1 * 0.002 * 600.0);
    let heated = life(sink, mounted);
    let expected =
        [("power_w", 6.0 * current), ("rms_current_a", current), ("peak_voltage_v", 6.0)];
    assert_entries(part(&heated, "XU1"), &expected, 1e-3);

    let held = life(sink, &format!("{mounted}held_at_nominal = true\n"));
    assert_entries(part(&held, "XU1"), &[("power_w", 0.6), ("temperature_k", 360.15)], 1e-3);

    let opened = life(sink, "[[parts]]\nname = \"XU1.R1\"\nthermal_resistance = \"50 K/W\"\n");
    let current = number(&opened["steps"][0]["led_current_a"]);
    assert_entries(part(&opened, "XU1.R1"), &[("power_w", 20.0 * current * current)], 1e-3);
    let expected = [("input_power_w", 12.0 * current), ("driver_loss_w", 6.0 * current)];
    assert_entries(&opened["steps"][0], &expected, 1e-3);
}

#[test]
fn a_draft_takes_nothing_inside_a_model_for_the_lamps_own() {
    let scratch = Scratch::new();
    let model = "XU1 k chip\n.subckt chip p\nR1 p 0 60\nVbr b 0 700\nDbr p b clamp\n\
        E1 f 0 p 0 1\nR2 f t 5\nX1 t timer\n.model clamp D(Vfwd=5 Ron=1)\n.ends\n\
        .subckt timer t\nC1 t 0 10u\n.ends";
    let netlist = scratch.write("lamp.cir", format!("A lamp\nVin in 0 12\n{LEDS}\n{model}\n"));
    let draft = json(&["init", "--from", &netlist, &scratch.path("draft")]);
    let found = serde_json::json!([draft["leds"], draft["supply"], draft["capacitors"]]);
    assert_eq!(found, serde_json::json!([["DL1", "DL2"], "Vin", []]));
}

fn words(card: &str) -> Vec<&str> {
    let is_gap = |c: char| !(c.is_alphanumeric() || c == '_');
    card.split(is_gap).filter(|word| !word.is_empty()).collect()
}

/// A netlist with the elements that `is_inside` picks moved into a subcircuit. Those that name each
/// other move with the first of them.
fn wrapped(netlist: &str, is_inside: impl Fn(usize, &str) -> bool) -> String {
    let text = netlist.to_lowercase().replace("\n+", " ");
    let (mut elements, mut others, mut depth) = (Vec::new(), Vec::new(), 0);
    for line in text.lines().skip(1).filter(|line| !line.is_empty() && !line.starts_with('*')) {
        depth += usize::from(line.starts_with(".subckt"));
        if depth == 0 && !line.starts_with('.') {
            elements.push(line);
        } else if ![".meas", ".end "].iter().any(|card| format!("{line} ").starts_with(card)) {
            others.push(line);
        }
        depth -= usize::from(line.starts_with(".ends"));
    }
    let names = |a: &str, b: &str| {
        words(a)[3..].contains(&words(b)[0])
            || a.starts_with('k') && words(a)[1..].contains(&words(b)[0])
    };
    let is_tied = |a: &&str| elements.iter().any(|b| names(a, b) || names(b, a));
    let first_tied = elements.iter().position(is_tied);
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for (index, card) in elements.iter().enumerate() {
        let leader = first_tied.filter(|_| is_tied(card)).unwrap_or(index);
        let side = if is_inside(leader, elements[leader]) { &mut inside } else { &mut outside };
        side.push(*card);
    }
    let has =
        |cards: &[&str], node: &str| cards.iter().any(|card| words(card)[1..].contains(&node));
    let circuit = elements.iter().filter(|card| !card.starts_with('k'));
    let mut pins: Vec<&str> = circuit.flat_map(|card| words(card)[1..3].to_vec()).collect();
    let initial: Vec<&str> = others.iter().copied().filter(|it| it.starts_with(".ic")).collect();
    pins.retain(|&node| {
        node != "0" && has(&inside, node) && (has(&outside, node) || has(&initial, node))
    });
    pins.sort_unstable();
    pins.dedup();
    let (pins, [inside, outside, others]) =
        (pins.join(" "), [inside, outside, others].map(|cards| cards.join("\n")));
    format!("Wrapped\nXw {pins} w\n{outside}\n.subckt w {pins}\n{inside}\n.ends\n{others}\n")
}

/// The whole driver, all but its sources and LEDs, and every other one of those.
fn wrappings(netlist: &str) -> [String; 3] {
    let is_stage = |card: &str| !card.starts_with('v') && !card.starts_with("dl");
    [
        wrapped(netlist, |_, _| true),
        wrapped(netlist, |_, card| is_stage(card)),
        wrapped(netlist, |index, card| is_stage(card) && index % 2 == 0),
    ]
}

#[test]
fn wrapping_a_shipped_driver_in_a_subcircuit_changes_no_result() {
    let (scratch, mut count) = (Scratch::new(), 0);
    for entry in root().join("netlists").read_dir().expect("the netlists") {
        let path = entry.expect("a netlist").path();
        if path.extension().is_none_or(|extension| extension != "cir") {
            continue;
        }
        let name = path.display().to_string();
        let flat = json(&["circuit", &name, "--steady"]);
        for text in wrappings(&std::fs::read_to_string(&path).expect("a netlist")) {
            let result = json(&["circuit", &scratch.write("wrapped.cir", &text), "--steady"]);
            for key in ["input_power_w", "load_power_w", "efficiency"] {
                let what = format!("{key} of {name} as\n{text}");
                assert_close(&what, number(&result[key]), number(&flat[key]), 5e-3);
            }
            count += 1;
        }
    }
    assert!(count >= 60, "{count}");
}

#[test]
fn wrapping_a_driver_changes_no_life() {
    let drafted_life = |text: &str| {
        let scratch = Scratch::new();
        json(&["init", "--from", &scratch.write("lamp.cir", text), &scratch.path("")]);
        json(&["run", &scratch.path("lamp.toml")])["scenarios"][0].take()
    };
    for name in ["buck_boost_dc", "flyback_clamp", "linear_regulator"] {
        let text = std::fs::read_to_string(root().join(format!("netlists/{name}.cir")));
        let text = text.expect("a netlist");
        let flat = drafted_life(&text);
        for text in &wrappings(&text)[..2] {
            let life = drafted_life(text);
            assert_close(text, number(&life["life_h"]), number(&flat["life_h"]), 2e-3);
            let [loss, flat_loss] =
                [&life, &flat].map(|it| number(&it["steps"][0]["driver_loss_w"]));
            assert_close(text, loss, flat_loss, 2e-3);
        }
    }
}
