//! Tells what kind of file it is, from its name and its contents.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Files, Result};
use crate::input::document::{Document, Shape};
use crate::input::text;
use crate::study::thermal::MODEL;
use crate::study::{STUDY, is_weather};

/// Any one of these shows that text is SPICE.
const SPICE_COMMANDS: [&str; 7] = [".end", ".model", ".op", ".param", ".subckt", ".tran", ".lib"];

/// A kind of file that lampwear reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FileKind {
    /// A study.
    Study,
    /// A part of a study, to be included in one.
    Block,
    /// A thermal model.
    Thermal,
    /// A SPICE netlist.
    Netlist,
    /// A library of SPICE models.
    Library,
    /// Any table of measurements.
    Table,
    /// LM-80 data.
    Lm80,
    /// A thermal impedance curve.
    Zth,
    /// A weather year.
    Weather,
    /// A stored result, or its folder.
    Result,
}

impl FileKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Study => "study",
            Self::Block => "block",
            Self::Thermal => "thermal",
            Self::Netlist => "netlist",
            Self::Library => "library",
            Self::Table => "table",
            Self::Lm80 => "lm80",
            Self::Zth => "zth",
            Self::Weather => "weather",
            Self::Result => "result",
        }
    }

    pub(super) fn of(path: &Path, files: &Files) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match extension.as_str() {
            _ if path.is_dir() => Self::Result,
            "json" | "journal" => Self::Result,
            "cir" | "net" | "sp" | "spi" | "spice" | "ckt" | "asc" => Self::Netlist,
            "lib" | "sub" | "mod" | "inc" => Self::Library,
            "csv" if is_weather(&*text::read(path, files)?) => Self::Weather,
            "csv" | "tsv" | "xlsx" | "xlsm" | "xls" | "ods" => Self::Table,
            "epw" => Self::Weather,
            "raw" | "pwr" | "tco" => Self::Zth,
            _ => {
                let source = text::read(path, files)?;
                let first_words = || {
                    let lines = source.text.lines();
                    lines.filter_map(|line| line.trim_start().split([' ', '\t', '=']).next())
                };
                let is_spice = |word: &str| SPICE_COMMANDS.contains(&&*word.to_lowercase());
                if extension == "toml" || first_words().any(|word| word == "format") {
                    Self::of_toml(&Document::top_keys(&source)?)
                } else if first_words().any(is_spice) {
                    Self::Netlist
                } else {
                    Self::Table
                }
            }
        })
    }

    fn of_toml(keys: &[String]) -> Self {
        let (study, model) = (known(&STUDY, keys), known(&MODEL, keys));
        match likeliest_table(keys).2 {
            block if block > study.max(model) => Self::Block,
            _ if model > study => Self::Thermal,
            _ => Self::Study,
        }
    }
}

fn known(shape: &Shape, keys: &[String]) -> usize {
    keys.iter().filter(|key| shape.has_key(key)).count()
}

/// The table of a study that knows the most of `keys`: its name, its shape, and how many.
pub(super) fn likeliest_table(keys: &[String]) -> (&'static str, &'static Shape, usize) {
    let each = STUDY.tables().into_iter().map(|(name, shape)| (name, shape, known(shape, keys)));
    // Most blocks describe LEDs, so those win a tie.
    each.max_by_key(|&(name, _, count)| (count, name == "leds")).expect("a study has tables")
}
