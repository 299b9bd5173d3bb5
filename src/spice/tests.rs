use std::path::Path;

use super::Deck;

#[test]
fn every_shipped_netlist_reads_without_a_warning() {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("netlists").read_dir().unwrap() {
        let deck =
            Deck::read(&entry.unwrap().path(), &[]).unwrap_or_else(|error| panic!("{error}"));
        assert!(deck.warnings().is_empty(), "{:?}", deck.warnings());
        assert!(!deck.measurements().unwrap().is_empty());
    }
}
