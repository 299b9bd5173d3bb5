//! Predicts when an LED lamp fades to L70, what in it fails first, and why.
//!
//! Open a [`Study`], and run it for its [`Life`]. The study file is described in the repository's
//! `docs/study.md`, and what later releases keep in `docs/compatibility.md`.

mod ageing;
pub mod analysis;
mod api;
mod builder;
mod circuit;
mod cli;
mod context;
mod cosim;
mod error;
mod explore;
mod fit;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod input;
mod led;
mod numerics;
mod output;
pub mod plug_in;
mod reliability;
mod report;
mod spice;
mod study;
mod thermal;
mod units;

pub use analysis::{Life, Step};
pub use api::Study;
pub use builder::StudyBuilder;
#[doc(hidden)]
pub use cli::{main as command_line, run as command_line_with};
pub use context::{Context, Progress};
pub use error::{Diagnostic, Error, ErrorKind, Result};
