//! What the fuzzer asks of each parser, and what must hold of an answer. A refusal is always
//! allowed. This is for the repository's own harness, and no part of the public interface.

pub mod scratch;
mod workbook;

use std::fmt::{self, Debug, Write};
use std::fs;

use crate::error::{Diagnostic, Result};
use crate::fit::thermal::zth::{self, Contents, Curve, Form, Givens};
use crate::input::table::{Role, Table, TableOptions};
use crate::input::text;
use crate::spice::netlist::{Kind, Netlist, Waveform};
use crate::spice::{self, Deck};
use crate::study::{self, thermal::ModelFile};
use crate::units::{self, Converter, Dimension};

/// Reads one input.
pub type Parser = fn(&[u8]) -> Result<()>;

/// Each parser, by its name.
pub const PARSERS: [(&str, Parser); 8] = [
    ("netlist", netlist),
    ("expression", expression),
    ("quantity", quantity),
    ("table", table),
    ("transient", transient),
    ("xlsx", xlsx),
    ("toml", toml),
    ("weather", weather),
];

/// A form feed parts an input into a main file and the files beside it.
const NEXT_FILE: u8 = 0x0c;

const DIMENSIONS: [Dimension; 12] = [
    Dimension::TEMPERATURE,
    Dimension::TIME,
    Dimension::FRACTION,
    Dimension::CURRENT,
    Dimension::POWER,
    Dimension::NUMBER,
    Dimension::RATE,
    Dimension::ENERGY,
    Dimension::AREA,
    Dimension::CAPACITANCE,
    Dimension::VOLTS_PER_KELVIN,
    Dimension::HEAT_TRANSFER,
];

fn netlist(bytes: &[u8]) -> Result<()> {
    let mut files = bytes.splitn(2, |&byte| byte == NEXT_FILE);
    let path = scratch::write("main.cir", files.next().unwrap_or_default());
    scratch::write("a.lib", files.next().unwrap_or_default());
    let source = text::read(&path, &scratch::files())?;
    spice::read_plain(&source).iter().for_each(check_netlist);
    check_deck(&Deck::parse(&source, &[])?)
}

/// As a signal, as the law of a source, and as a parameter: each takes its own way.
fn expression(bytes: &[u8]) -> Result<()> {
    const CIRCUIT: &str = "title\n.param p=2 q={p*3}\n.func f(x,y) {x*y+p}\nV1 a 0 1\nR1 a b {q}\n";
    thread_local!(static DECK: Deck = Deck::parse(&text::from_string("t", CIRCUIT), &[]).unwrap());
    let read = |cards: String| {
        check_deck(&Deck::parse(&text::from_string("t", format!("{CIRCUIT}{cards}\n")), &[])?)
    };
    let written = String::from_utf8_lossy(bytes).replace(['\n', '\r'], "\n+");
    let signal = DECK.with(|deck| {
        deck.signal(&written)?.bind(&deck.values(&[])?);
        Ok(())
    });
    let law = read(format!("B1 b 0 I={written}"));
    signal.and(law).and(read(format!(".param r={{{written}}}\nV2 b 0 {{r}}")))
}

fn quantity(bytes: &[u8]) -> Result<()> {
    let written = String::from_utf8_lossy(bytes);
    assert!(spice::parse_number(&written).is_none_or(f64::is_finite));
    for dimension in DIMENSIONS {
        if let Ok(unit) = Converter::parse_any_case(&written, dimension) {
            assert!(unit.to_si(1.0).is_finite() && unit.express(1.0).is_finite());
        }
        if let Ok(value) = units::parse(&written, dimension) {
            assert!(value.is_finite());
            assert_eq!(
                units::parse(&units::format_exact(value, dimension), dimension).unwrap(),
                value
            );
        }
    }
    units::parse(&written, Dimension::TEMPERATURE).map(drop)
}

fn table(bytes: &[u8]) -> Result<()> {
    read_table(&scratch::write("table.csv", bytes), bytes.len())
}

/// A whole workbook, or the XML of a sheet and of its shared strings.
fn xlsx(bytes: &[u8]) -> Result<()> {
    let mut files = bytes.splitn(2, |&byte| byte == NEXT_FILE);
    let mut next = || files.next().unwrap_or_default();
    let packed =
        if bytes.starts_with(b"PK") { bytes.to_vec() } else { workbook::pack(next(), next()) };
    read_table(&scratch::write("table.xlsx", &packed), bytes.len())
}

fn read_table(path: &std::path::Path, choice: usize) -> Result<()> {
    let header_row = [None, None, None, None, Some(0), Some(2)][choice % 6];
    let (options, files) =
        (TableOptions { header_row, ..TableOptions::default() }, scratch::files());
    let whole = Table::read(path, &options, &files).and_then(|table| check_table(&table));
    whole.and(Table::read_blocks(path, &options, &files)?.iter().try_for_each(check_table))
}

/// As a thermal model, and as a study with all its scenarios. It may name the shipped examples.
fn toml(bytes: &[u8]) -> Result<()> {
    let (path, files) = (scratch::write("studies/input.toml", bytes), scratch::files());
    let model = ModelFile::read(&path, &[], &files).map(|file| render(&file.model.warnings));
    let mut warnings = Vec::new();
    let study = study::check::study(&text::read(&path, &files)?, &mut warnings);
    render(&warnings);
    model.or(study)
}

fn weather(bytes: &[u8]) -> Result<()> {
    let path =
        scratch::write(if bytes.starts_with(b"LOCATION") { "year.epw" } else { "year.csv" }, bytes);
    study::check_weather(&path, &TableOptions::default(), &scratch::files())
        .map(|found| render(&found))
}

fn transient(bytes: &[u8]) -> Result<()> {
    let mut files = bytes.splitn(3, |&byte| byte == NEXT_FILE);
    let path = scratch::write("led.txt", files.next().unwrap_or_default());
    for name in ["led.pwr", "led.tco"] {
        match files.next() {
            Some(contents) => drop(scratch::write(name, contents)),
            None => drop(fs::remove_file(scratch::path(name))),
        }
    }
    let givens = match bytes.len() % 5 {
        0 => Givens { power: Some(1.5), sensitivity: Some(-2e-3), ..Givens::default() },
        1 => Givens { form: Some(Form::Cauer), ..Givens::default() },
        _ => Givens::default(),
    };
    match zth::read(&path, &givens, &scratch::files())?.contents {
        Contents::Foster(foster) => assert!(!shows(&foster, &["NaN", "inf"])),
        Contents::Transient(record) => {
            let curve = Curve::of(record, None, None)?;
            render(&curve.warnings);
            let numbers = (curve.power, curve.window, curve.points, curve.skipped);
            assert!(!shows(&numbers, &["NaN", "inf"]));
        }
    }
    Ok(())
}

fn check_deck(deck: &Deck) -> Result<()> {
    render(deck.warnings());
    check_netlist(deck.netlist());
    assert!(deck.sweeps().iter().flat_map(|sweep| &sweep.values).all(|value| value.is_finite()));
    assert!(!shows(&deck.transient(&[])?, &["NaN", "inf"]));
    check_netlist(&deck.flatten_at_rest(&[])?);
    let temperatures = vec![400.0; deck.netlist().elements.len()];
    let scaled: Vec<_> = deck.knobs().iter().take(3).map(|&(_, knob)| (knob, 1.3)).collect();
    check_netlist(&deck.flatten_heated(&[], &scaled, &temperatures)?);
    Ok(())
}

fn check_netlist(netlist: &Netlist) {
    assert!(netlist.initial_voltages.iter().all(|(_, volts)| volts.is_finite()));
    for element in &netlist.elements {
        assert!(element.nodes.iter().all(|&node| node < netlist.nodes.len()));
        assert!(element.temperature > 0.0 && element.temperature.is_finite());
        assert!(!shows(&element.kind, &["NaN"]), "{:?}", element.kind);
        // Infinity means "never" in a pulse, and "no limit" in a model.
        let is_finite = match &element.kind {
            Kind::VoltageSource { waveform, .. } | Kind::CurrentSource { waveform } => {
                matches!(waveform, Waveform::Pulse { .. } | Waveform::Exponential { .. })
                    || !shows(waveform, &["inf"])
            }
            Kind::Resistor { .. }
            | Kind::Capacitor(_)
            | Kind::Inductor(_)
            | Kind::ControlledVoltage(_)
            | Kind::ControlledCurrent(_) => !shows(&element.kind, &["inf"]),
            _ => true,
        };
        assert!(is_finite, "{:?}", element.kind);
    }
}

fn check_table(table: &Table) -> Result<()> {
    assert!(table.len() > 0);
    for (_, note) in table.notes() {
        table.number_in(note);
    }
    let mut last = table.require(&Role { name: "time", synonyms: &["t", "*hour"] }).map(drop);
    for column in table.columns().iter().take(8) {
        table.is_numeric(column);
        let temperatures = table.values(column, Dimension::TEMPERATURE, Some("degC"));
        for read in [temperatures, table.times(column, "s"), table.times(column, "h")] {
            match read {
                Ok(values) => {
                    assert_eq!(values.len(), table.len());
                    assert!(values.iter().flatten().all(|value| value.is_finite()));
                }
                Err(error) => last = Err(error),
            }
        }
    }
    last
}

fn render(warnings: &[Diagnostic]) {
    assert!(warnings.iter().all(|warning| !warning.render_warning(false).is_empty()));
}

/// Whether a value's `Debug` text has one of `words`, which reaches every number in it.
fn shows(value: &dyn Debug, words: &[&str]) -> bool {
    struct Search<'a>(&'a [&'a str]);
    impl Write for Search<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            if self.0.contains(&piece) { Err(fmt::Error) } else { Ok(()) }
        }
    }
    write!(Search(words), "{value:?}").is_err()
}
