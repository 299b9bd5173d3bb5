//! Numbers as written to lumen maintenance or Δu′v′: percent, fractions, lumens or losses.

use std::collections::HashSet;

use super::gather::{Gathered, Reading};
use super::test::{Quantity, ReadingOptions, Values};
use crate::error::{Diagnostic, Result};
use crate::fit::optical::stated::has_word;
use crate::units::number::counted;

/// No LED grows brighter than this, as a fraction of its first light.
const BRIGHTEST: f64 = 2.0;
/// No colour shift of a white LED is larger.
const LARGEST_SHIFT: f64 = 0.1;
/// A reading this far from both its neighbours, as a fraction of the first light, is suspect.
const SPIKE: f64 = 0.15;
const VALUES_OPTION: &str = "say what the numbers are: ‹values=percent›, fraction, absolute, \
                             percent-loss or fraction-loss";

/// Rescales the units of one test in place, and says whether they were losses in percent.
pub(super) fn rescale(
    gathered: &Gathered<'_>,
    units: &mut Vec<Vec<Reading>>,
    quantity: Quantity,
    options: &ReadingOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<bool> {
    let Some(later) = units.iter().flatten().find(|reading| reading.time > 0.0).copied() else {
        return Ok(false);
    };
    let wording = Wording::of(gathered, &later);
    if quantity == Quantity::Colour {
        return colour(gathered, units, options.colour_scale, &wording).map(|()| false);
    }
    let survey = Survey::of(units);
    let values = match options.values {
        Some(values) => values,
        None => survey.values(&wording, &Wording::of(gathered, &units[0][0])).ok_or_else(|| {
            let complaint = "cannot be told to be a percentage, a fraction or a loss, and no \
                             reading at 0 h gives it a scale";
            gathered.fault(&later, complaint).help(VALUES_OPTION)
        })?,
    };
    let scale = match values {
        Values::Percent => "percent of the first light",
        Values::Fraction => "fractions of the first light",
        Values::Absolute => "absolute flux",
        Values::PercentLoss => "percent lost",
        Values::FractionLoss => "fractions lost",
    };
    let columns: HashSet<(u32, u32)> =
        units.iter().flatten().map(|it| (it.table, it.column)).collect();
    for (table, column) in columns {
        let table = &gathered.tables[table as usize];
        table.read_in(&table.columns()[column as usize], scale);
    }
    let whole = if matches!(values, Values::Percent | Values::PercentLoss) { 100.0 } else { 1.0 };
    let is_loss = matches!(values, Values::PercentLoss | Values::FractionLoss);
    let is_signed = survey.last < 0.0 || has_word(&wording.header, "change delta δ");
    if is_loss && options.values.is_none() {
        let what = if whole > 1.0 { "in percent" } else { "as fractions" };
        let message = format!("the readings start from zero, and are read as degradation {what}");
        warnings.push(Diagnostic::warning("read_as_degradation", message).help(VALUES_OPTION));
    }
    let drops_to_about_100 = (95.0..103.0).contains(&survey.next.0)
        && survey.ratio.is_some_and(|(ratio, _)| (ratio - 1.0).abs() > 0.03);
    if values == Values::Absolute && drops_to_about_100 && options.values.is_none() {
        warnings.push(
            Diagnostic::warning(
                "read_as_absolute_flux",
                "the readings are taken as absolute flux, and divided by those at 0 h",
            )
            .help("if only the 0 h readings are absolute, give ‹values=percent›"),
        );
    }
    let before = units.len();
    if values == Values::Absolute {
        units.retain(|unit| unit[0].time == 0.0 && unit[0].value > 0.0);
    }
    if units.is_empty() {
        let complaint = "is an absolute flux, but its unit has no reading at 0 h";
        return Err(gathered.fault(&later, complaint).help("add a column or rows for 0 h"));
    } else if units.len() < before {
        let count = counted(before - units.len(), "unit");
        warnings.push(Diagnostic::warning(
            "no_initial_reading",
            format!("{count} left out for want of a reading at 0 h"),
        ));
    }
    let mut dark = 0;
    for unit in units.iter_mut() {
        let whole = if values == Values::Absolute { unit[0].value } else { whole };
        for reading in unit.iter_mut() {
            reading.value = match reading.value / whole {
                change if is_loss && is_signed => 1.0 + change,
                loss if is_loss => 1.0 - loss,
                // Beside percentages, the 0 h column often holds lumens.
                _ if reading.time == 0.0 && !survey.starts_relative() => 1.0,
                share => share,
            };
            if !(0.0..=BRIGHTEST).contains(&reading.value) {
                let complaint = "is not between 0 and 200 % of the first light";
                return Err(gathered
                    .fault(reading, complaint)
                    .help(format!("correct it, or {VALUES_OPTION}")));
            }
        }
        dark += unit.extract_if(.., |reading| reading.value == 0.0).count();
    }
    units.retain(|unit| !unit.is_empty());
    if dark > 0 {
        let count = counted(dark, "reading");
        warnings.push(Diagnostic::warning(
            "failed_units",
            format!("{count} of no light left out, as failed units are"),
        ));
    }
    warnings.extend(spike(gathered, units));
    warnings.extend(outlier(gathered, units));
    Ok(values == Values::PercentLoss)
}

fn spike(gathered: &Gathered<'_>, units: &[Vec<Reading>]) -> Vec<Diagnostic> {
    let is_spike = |three: &&[Reading]| {
        let (before, after) = (three[1].value - three[0].value, three[1].value - three[2].value);
        before.min(after) > SPIKE || before.max(after) < -SPIKE
    };
    let found = units.iter().flat_map(|unit| unit.windows(3)).find(is_spike);
    let fault = found.map(|three| gathered.fault(&three[1], "is far from the readings beside it"));
    fault.map_or(Vec::new(), |fault| {
        fault.code("doubtful_reading").help("check it for a typing error").into_diagnostics()
    })
}

/// A unit that ends far from all the others may be no unit, or one that has failed.
fn outlier(gathered: &Gathered<'_>, units: &[Vec<Reading>]) -> Vec<Diagnostic> {
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or_default()
    };
    let lasts = || units.iter().map(|unit| &unit[unit.len() - 1]);
    let middle = median(lasts().map(|last| last.value).collect());
    let usual = median(lasts().map(|last| (last.value - middle).abs()).collect());
    let found = lasts().find(|last| (last.value - middle).abs() > SPIKE.max(10.0 * usual));
    let fault = found.map(|last| gathered.fault(last, "is far from those of the other units"));
    fault.map_or(Vec::new(), |fault| {
        fault.code("doubtful_reading").help("remove the row if it is no unit").into_diagnostics()
    })
}

/// What the file says around one reading.
struct Wording {
    header: String,
    titles: String,
}

impl Wording {
    fn of(gathered: &Gathered<'_>, reading: &Reading) -> Self {
        let table = &gathered.tables[reading.table as usize];
        let column = &table.columns()[reading.column as usize];
        let cell = table.text(reading.row as usize, column);
        let cell_unit = cell.trim_start_matches(|c: char| !c.is_alphabetic() && c != '%');
        let unit = table.stated_unit(column).unwrap_or_default();
        let titles: Vec<&str> = table.notes().take_while(|note| note.0 == 0).map(|n| n.1).collect();
        Self {
            header: format!("{} ({unit}) ({cell_unit})", column.header),
            titles: titles.join("\n"),
        }
    }

    fn is_percent(&self) -> bool {
        self.header.contains('%') || has_word(&self.header, "percent* pct")
    }

    fn is_relative(&self) -> bool {
        self.is_percent() || has_word(&self.header, "maintenance relative rel norm* fraction ratio")
    }

    fn has_percent_title(&self) -> bool {
        self.titles.lines().any(|line| line.contains("(%)") && has_word(line, "maintenance lm"))
    }

    fn is_absolute(&self) -> bool {
        let has_unit = |text: &str| {
            let text = text.to_lowercase().replace('[', "(").replace(']', ")");
            ["(lm)", "(lumens)", "(w)", "(mw)"].iter().any(|unit| text.contains(unit))
        };
        let titles_say_so = has_unit(&self.titles) && !self.titles.contains('%');
        !self.is_relative() && (has_unit(&self.header) || titles_say_so)
    }

    fn is_loss(&self) -> bool {
        has_word(&self.header, "loss decay deprec* degrad* increase decrease change drop")
    }
}

/// The sizes of a test's numbers.
struct Survey {
    /// The mean and the relative spread, over the units, of the reading at 0 h, of the next, and
    /// of their ratio.
    start: Option<(f64, f64)>,
    next: (f64, f64),
    ratio: Option<(f64, f64)>,
    /// The mean of each unit's last reading.
    last: f64,
    largest: f64,
    units: usize,
}

fn mean_and_spread(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let values: Vec<f64> = values.collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let variance =
        values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64;
    (!values.is_empty()).then(|| (mean, variance.sqrt() / mean.abs().max(f64::MIN_POSITIVE)))
}

impl Survey {
    fn of(units: &[Vec<Reading>]) -> Self {
        let started = || units.iter().filter(|unit| unit[0].time == 0.0);
        let is_lit = |unit: &&Vec<Reading>| unit.len() > 1 && unit[0].value * unit[1].value > 0.0;
        let next = units.iter().filter_map(|unit| unit.iter().find(|reading| reading.time > 0.0));
        let next = next.map(|reading| reading.value).filter(|&value| value != 0.0);
        let lasts = units.iter().map(|unit| unit[unit.len() - 1].value);
        Self {
            start: mean_and_spread(started().map(|unit| unit[0].value)),
            next: mean_and_spread(next).unwrap_or_default(),
            ratio: mean_and_spread(
                started().filter(is_lit).map(|unit| unit[1].value / unit[0].value),
            ),
            last: lasts.sum::<f64>() / units.len() as f64,
            largest: units.iter().flatten().map(|reading| reading.value.abs()).fold(0.0, f64::max),
            units: units.len(),
        }
    }

    /// Whether the readings at 0 h are all about 100 % or all about 1.
    fn starts_relative(&self) -> bool {
        let is_near = |mean: f64, whole: f64| (mean / whole - 1.0).abs() < 0.03;
        let is_like_next = self.ratio.is_none_or(|(ratio, _)| (0.3..BRIGHTEST).contains(&ratio));
        self.start.is_some_and(|(mean, spread)| {
            spread < 0.01 && is_like_next && (is_near(mean, 1.0) || is_near(mean, 100.0))
        })
    }

    /// `None` where the table leaves it open. `first` is the wording of the earliest reading.
    fn values(&self, wording: &Wording, first: &Wording) -> Option<Values> {
        let (next, next_spread) = self.next;
        let relative = match next {
            0.3..1.3 => Some(Values::Fraction),
            30.0..130.0 => Some(Values::Percent),
            _ => None,
        };
        let is_percent = wording.is_percent() || wording.titles.contains('%');
        let loss = (is_percent || self.largest > 1.0).then_some(Values::PercentLoss);
        let Some((start, _)) = self.start else {
            return match relative {
                _ if wording.is_loss() && next.abs() < self.last.abs() && next < 30.0 => {
                    loss.or(Some(Values::FractionLoss))
                }
                _ if wording.is_absolute() => Some(Values::Absolute),
                Some(Values::Fraction) if self.last > 1.5 * next => None,
                relative => relative,
            };
        };
        if start == 0.0 {
            return loss.or(wording.is_loss().then_some(Values::FractionLoss));
        }
        let (ratio, ratio_spread) = self.ratio.unwrap_or((1.0, 0.0));
        let is_relative = if wording.is_absolute() {
            false
        } else if self.starts_relative() {
            // A lone series that starts at 101.3 may be in lumens.
            self.units > 2 || start < 2.0 || start == 100.0 || wording.is_relative()
        } else {
            // Dividing by the first reading brings absolute values together, and drives
            // percentages apart.
            wording.is_relative()
                || first.is_absolute()
                || !(0.5..1.3).contains(&ratio)
                || (self.units > 2 && next_spread < 0.5 * ratio_spread)
                || (wording.has_percent_title() && (90.0..105.0).contains(&next))
        };
        Some(relative.filter(|_| is_relative).unwrap_or(Values::Absolute))
    }
}

fn colour(
    gathered: &Gathered<'_>,
    units: &mut [Vec<Reading>],
    flagged: Option<f64>,
    wording: &Wording,
) -> Result<()> {
    let text = format!("{}{}", wording.header, wording.titles).to_lowercase();
    let text =
        text.replace(['^', ' '], "").replace(['⁻', '−'], "-").replace('³', "3").replace('⁴', "4");
    let is_large = units.iter().flatten().any(|reading| reading.value.abs() > LARGEST_SHIFT);
    let written = [(3, 1e-3), (4, 1e-4)].into_iter().find(|(power, _)| {
        [format!("10-{power}"), format!("e-{power}")].iter().any(|mark| text.contains(mark))
    });
    let scale = flagged.or(written.filter(|_| is_large).map(|(_, scale)| scale));
    let scale = scale.unwrap_or(if wording.is_percent() { 0.01 } else { 1.0 });
    for reading in units.iter_mut().flatten() {
        reading.value *= scale;
        if reading.value.abs() > LARGEST_SHIFT {
            return Err(gathered.fault(reading, "is too large for a colour shift Δu′v′").help(
                "give the lumen table first and the colour table second; for shifts in units of \
                 0.0001, add ‹colour_scale=1e-4›",
            ));
        }
    }
    Ok(())
}
