use std::path::Path;

use rand::{Rng, SeedableRng};

use super::Deck;
use super::netlist::Kind;
use crate::input::text;

fn shipped() -> impl Iterator<Item = std::path::PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("netlists");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|end| end != "lib"));
    paths.sort();
    paths.into_iter()
}

#[test]
fn every_knob_of_every_shipped_netlist_is_found_by_its_name() {
    for path in shipped() {
        let deck = Deck::read(&path, &[], &crate::error::Files::default())
            .unwrap_or_else(|error| panic!("{error}"));
        assert!(deck.warnings().is_empty(), "{:?}", deck.warnings());
        for (name, knob) in deck.knobs() {
            assert_eq!(deck.knob(&name).unwrap(), knob, "{name} in {}", path.display());
        }
    }
}

#[test]
fn a_factor_multiplies_a_value_after_its_parameters_and_temperature() {
    let netlist = "title\n.param r=10\nR1 a 0 {r*(1+temp/100)}\nR2 a 0 {r}";
    let deck = Deck::parse(&text::from_string("test", netlist), &[]).unwrap();
    let [r, first] = ["r", "R1"].map(|name| deck.knob(name).unwrap());
    let flat =
        deck.flatten_heated(&[(r, 20.0)], &[(first, 1.5), (r, 2.0)], &[373.15, 300.0]).unwrap();
    for (element, expected) in flat.elements.iter().zip([120.0, 40.0]) {
        assert!(
            matches!(element.kind, Kind::Resistor { resistance, .. } if (resistance - expected).abs() < 1e-9)
        );
    }
}

#[test]
fn finite_fields_whose_product_overflows_are_refused() {
    for cards in [
        "R1 a 0 1e308 m=1e-9",
        "R1 a 0 1 dtemp=1e308\n.temp 1e308",
        "C1 a 0 1 rpar=1e-320",
        "I1 a 0 1e308 m=10",
        "V1 a 0 pwl(0 0 1e308 1) td=1e308",
        "V1 a 0 sin(0 1)\n.tran 1e-320",
        "D1 a 0 d area=1e308 m=1e308\n.model d d",
        "Q1 a a 0 q area=1e308 m=1e308\n.model q npn",
        "M1 a a 0 0 n w=1e308 l=1e-308\n.model n nmos",
    ] {
        let error = Deck::parse(&text::from_string("test", format!("title\n{cards}")), &[]);
        let message = error.expect_err(cards).to_string();
        assert!(
            message.contains("too large to work with") && message.contains("test:2"),
            "{message}"
        );
    }
}

#[test]
fn a_damaged_netlist_is_read_or_refused_with_a_place() {
    const PIECES: [&str; 16] = [
        "(", ")", "{", "}", "=", "\"", "\n+", " ", "\n", "µ", "§", "-", "e999", ",", "\u{2212}",
        "'",
    ];
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut refused = 0;
    for path in shipped() {
        let original = text::read(&path, &crate::error::Files::default()).unwrap();
        for _ in 0..200 {
            let mut damaged = original.text.clone();
            for _ in 0..random.random_range(1..4) {
                let from = damaged.floor_char_boundary(random.random_range(0..damaged.len()));
                let to = damaged.floor_char_boundary(from + random.random_range(0..6));
                damaged.replace_range(from..to, PIECES[random.random_range(0..PIECES.len())]);
            }
            if let Err(error) = Deck::parse(&text::from_string("test", &damaged), &[]) {
                assert!(error.diagnostics()[0].line().is_some(), "{error}\n{damaged}");
                refused += 1;
            }
        }
    }
    assert!(refused > 1000, "only {refused} were refused");
}
