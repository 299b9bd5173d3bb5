//! Feeds libFuzzer's inputs to the parser that `FUZZ_PARSER` names. See docs/robustness.md.
//!
//! The parsers are private to lampwear, so their source files are compiled into this program.

#![no_main]
#![expect(dead_code, unused_imports, reason = "only the parsers of these modules are called")]

mod scratch;
mod targets;

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/spice/mod.rs"]
mod spice;
#[path = "../../src/units/mod.rs"]
mod units;

#[path = "../../src/input"]
mod input {
    mod encoding;
    pub(crate) mod table;
    #[path = "text.rs"]
    mod unconfined;
    pub(crate) mod vocabulary;

    pub(crate) mod text {
        pub(crate) use super::unconfined::*;
        use crate::error::{Result, Source};

        /// Stands in for the reader that `.include`, `.lib` and `PWL file=` use.
        pub(crate) fn read(path: &std::path::Path) -> Result<std::sync::Arc<Source>> {
            super::unconfined::read(&crate::scratch::confined(path)?)
        }
    }
}

#[path = "../../src/numerics"]
mod numerics {
    mod distribution;
    mod estimate;
    mod interpolation;
    mod regression;
    pub(crate) use {distribution::*, estimate::*, interpolation::*, regression::*};
}

#[path = "../../src/thermal"]
mod thermal {
    mod convection;
    pub(crate) mod ladder;
    mod network;
}

#[path = "../../src/fit"]
mod fit {
    pub(crate) mod thermal {
        mod clock;
        pub(crate) mod zth {
            pub(crate) mod curve;
            mod instruments;
            pub(crate) mod record;
        }
    }
}

use std::sync::OnceLock;
use std::{env, fs, panic};

use error::Result;

static TARGET: OnceLock<fn(&[u8]) -> Result<()>> = OnceLock::new();

fn start() {
    TARGET.get_or_init(|| match env::var("FUZZ_PARSER").as_deref() {
        Ok("netlist") => targets::netlist,
        Ok("expression") => targets::expression,
        Ok("quantity") => targets::quantity,
        Ok("table") => targets::table,
        Ok("transient") => targets::transient,
        _ => panic!("set FUZZ_PARSER to netlist, expression, quantity, table or transient"),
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
