//! The single lamps of a lot: all of them as CSV, and those with no solution in the report.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::cli::console::shell_word;
use crate::error::{Diagnostic, Result};
use crate::explore::Variable;
use crate::explore::lot::{Fate, Lot, Method};
use crate::output::{AtomicFile, csv_field};
use crate::report::views::scale::with_suffix;
use crate::report::{Report, Unit};
use crate::units::number::{count, counted, exact};

/// How many failed lamps the text and the JSON spell out. The CSV file has all.
const MOST_SHOWN: usize = 5;
const MOST_IN_JSON: usize = 10_000;

pub(super) fn list_failures(report: &mut Report, lot: &Lot, unsolved: usize) {
    let sampler = &lot.plan.sampler;
    let failures = || lot.samples().filter(|(_, sample, _)| sample.fate == Fate::Unsolved);
    let inputs = |index| sampler.variables.iter().zip(sampler.lamp(index));
    if report.wants_json() {
        let objects = failures().take(MOST_IN_JSON).map(|(index, _, reason)| {
            let values: Map<_, _> =
                inputs(index).map(|(it, si)| (it.key.clone(), si.into())).collect();
            json!({"lamp": index + 1, "error": reason, "values": values})
        });
        report.json("failures", objects.collect::<Value>());
    }
    if unsolved == 0 {
        return;
    }
    let mut listing = String::new();
    for (index, _, reason) in failures().take(MOST_SHOWN) {
        listing += &format!("lamp {}: {reason}\n", count(index + 1));
        for (Variable { key, unit, .. }, si) in inputs(index) {
            let setting = format!("{key}={} {unit}", exact(si));
            listing += &format!("  --set {}\n", shell_word(setting.trim_end()));
        }
    }
    if unsolved > MOST_SHOWN {
        let more = count(unsolved - MOST_SHOWN);
        listing += &format!("and {more} more, which --out lists in samples.csv\n");
    }
    report.listing("Lamps that could not be solved", listing);
    let message = format!(
        "{} could not be solved; B10 and B50 count them as failed when new",
        counted(unsolved, "lamp")
    );
    report.warn(
        Diagnostic::warning("unsolved_lamps", message)
            .help("give their inputs to `lampwear run` to see why"),
    );
}

/// Written a row at a time, since a million rows are too many to hold as a table.
pub(super) fn write_csv(folder: &Path, lot: &Lot, inputs: &crate::error::Files) -> Result<()> {
    let sampler = &lot.plan.sampler;
    let mut file = AtomicFile::create(&folder.join("samples.csv"), inputs)?;
    let mut line = "lamp,life_h,limited_by,flux_lm,max_junction_k,by_surface,error".to_owned();
    for variable in &sampler.variables {
        line.extend([",", &csv_field(&with_suffix(&variable.key, &variable.unit))]);
    }
    file.append((line + "\n").as_bytes())?;
    for (index, sample, note) in lot.samples() {
        let (note, by_surface) = (csv_field(note), sample.method == Method::Surface);
        let [life, flux, junction] =
            [Unit::Life.stored(sample.time_s), sample.flux_lm, sample.junction_k].map(exact);
        let lamp = index + 1;
        let mut line = match sample.fate {
            Fate::Ended => format!("{lamp},{life},{note},{flux},{junction},{by_surface},"),
            Fate::Survived => format!("{lamp},,,{flux},{junction},{by_surface},"),
            Fate::Unsolved => format!("{lamp},,,,,{by_surface},{note}"),
        };
        sampler.lamp(index).into_iter().for_each(|si| line.extend([",", &exact(si)]));
        file.append((line + "\n").as_bytes())?;
    }
    file.commit()
}
