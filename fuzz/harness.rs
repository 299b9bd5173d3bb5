//! Feeds libFuzzer's inputs to the parser that `FUZZ_PARSER` names. See docs/robustness.md.

#![no_main]

use std::sync::OnceLock;
use std::{env, fs, panic};

use lampwear::fuzzing::{PARSERS, Parser, scratch};

static TARGET: OnceLock<Parser> = OnceLock::new();

fn start() {
    TARGET.get_or_init(|| {
        let asked = env::var("FUZZ_PARSER").unwrap_or_default();
        let found = PARSERS.iter().find(|(name, _)| *name == asked);
        found.unwrap_or_else(|| panic!("set FUZZ_PARSER to one of {:?}", PARSERS.map(|it| it.0))).1
    });
    // One input is kept for each line that panics, so a shallow fault does not end the search.
    panic::set_hook(Box::new(|fault| {
        let place = fault.location().map(ToString::to_string).unwrap_or_default();
        let kept = format!("panic-{}", place.rsplit("src/").next().unwrap().replace('/', "-"));
        if !fs::exists(&kept).unwrap() {
            eprintln!("{fault}");
            fs::copy(scratch::path("last-input"), kept).unwrap();
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: start(), |bytes: &[u8]| {
    // A stack overflow leaves libFuzzer no room to save its input.
    scratch::write("last-input", bytes);
    let _ = panic::catch_unwind(|| {
        if let Err(error) = TARGET.get().unwrap()(bytes) {
            let message = error.to_string();
            if env::var_os("FUZZ_SHOW").is_some() {
                eprintln!("{message}");
            }
        }
    });
});
