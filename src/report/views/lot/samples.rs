//! The single lamps of a lot: all of them as CSV, and those with no solution in the report.

use crate::analysis::{LotLamp, LotResult};
use crate::error::Result;
use crate::output::{AtomicFile, csv_field, shell_word};
use crate::report::Report;
use crate::report::views::scale::with_suffix;
use crate::units::number::{count, exact};

const FILE_NAME: &str = "samples.csv";
/// How many failed lamps the text spells out. The CSV file has all.
const MOST_SHOWN: usize = 5;

pub(super) fn list_failures(report: &mut Report, lot: &LotResult) {
    if lot.failures.is_empty() {
        return;
    }
    let mut listing = String::new();
    for lamp in lot.failures.iter().take(MOST_SHOWN) {
        listing += &format!("lamp {}: {}\n", count(lamp.lamp), lamp.error);
        for ((key, &si), input) in lamp.values.iter().zip(&lot.tolerances) {
            let setting = format!("{key}={} {}", exact(si), input.unit);
            listing += &format!("  ‹set={}›\n", shell_word(setting.trim_end()));
        }
    }
    if lot.failed_solves > MOST_SHOWN {
        let more = count(lot.failed_solves - MOST_SHOWN);
        listing += &format!("and {more} more, which {FILE_NAME} lists\n");
    }
    report.listing("Lamps that could not be solved", listing);
}

/// Written a row at a time where the folder is known, since a million rows are too many to hold.
pub(super) fn write_csv(report: &mut Report, lot: &LotResult) -> Result<()> {
    let mut header = "lamp,life_h,limited_by,flux_lm,max_junction_k,by_surface,error".to_owned();
    for input in &lot.tolerances {
        header.extend([",", &csv_field(&with_suffix(&input.key, &input.unit))]);
    }
    let mut lines = std::iter::once(header + "\n").chain(lot.lamps().map(row));
    let Some(folder) = report.out() else {
        report.file(FILE_NAME, lines.collect::<String>());
        return Ok(());
    };
    let mut file = AtomicFile::create(&folder.join(FILE_NAME), report.files_read())?;
    lines.try_for_each(|line| file.append(line.as_bytes()))?;
    file.commit()
}

fn row(lamp: LotLamp) -> String {
    let [life, flux, junction] = [lamp.life_h, lamp.flux_lm, lamp.max_junction_k]
        .map(|it| it.map(exact).unwrap_or_default());
    let [cause, error] =
        [&lamp.limited_by, &lamp.error].map(|it| it.as_deref().map(csv_field).unwrap_or_default());
    let mut line =
        format!("{},{life},{cause},{flux},{junction},{},{error}", lamp.lamp, lamp.by_surface);
    lamp.values.iter().for_each(|(_, &si)| line.extend([",", &exact(si)]));
    line + "\n"
}
