//! A short cut for the netlists that meshers write: nothing but R, C, V and I with plain numbers.
//! It skips the tables that let a [`Deck`](super::Deck)'s values be changed, which for a large
//! thermal network take longer to build than the network takes to solve.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::netlist::{Capacitor, Element, GROUND, Kind, Netlist, Waveform};
use super::{MAX_CARDS, parse_number};
use crate::error::{Location, Source};
use crate::units::ZERO_CELSIUS;

/// None for a file with anything else in it, or with a fault: the full reader takes those.
pub(crate) fn read_plain(source: &Arc<Source>) -> Option<Netlist> {
    let text = source.text.to_ascii_lowercase();
    let mut lines = text.split_inclusive('\n');
    let title = lines.next()?;
    let count = lines.clone().count();
    if count > MAX_CARDS || title.trim_start().starts_with('.') || card(title).is_some() {
        return None;
    }
    let (mut nodes, mut elements) = (vec!["0".to_owned()], Vec::with_capacity(count));
    let (mut indices, mut names) =
        (HashMap::with_capacity(count / 2), HashSet::with_capacity(count));
    indices.extend(["0", "gnd"].map(|name| (name, GROUND)));
    let mut start = title.len();
    for line in lines {
        let span = start..start + line.trim_end().len();
        start += line.len();
        match line.trim() {
            ".end" => break,
            "" | ".op" => continue,
            comment if comment.starts_with('*') => continue,
            _ => {}
        }
        let (name, ends, kind) = card(line).filter(|(name, ..)| names.insert(*name))?;
        // Simulators differ on it, which the full reader warns of.
        if ends.contains(&"00") {
            return None;
        }
        let ends = ends.map(|end| {
            *indices.entry(end).or_insert_with(|| {
                nodes.push(end.to_owned());
                nodes.len() - 1
            })
        });
        let (temperature, location) = (ZERO_CELSIUS + 27.0, Location::new(source, span));
        elements.push(Element {
            name: name.into(),
            nodes: ends.to_vec(),
            kind,
            temperature,
            location,
        });
    }
    (!elements.is_empty()).then(|| Netlist {
        nodes: nodes.into(),
        elements,
        instances: Arc::default(),
        initial_voltages: Vec::new(),
        held_inductors: Vec::new(),
    })
}

fn card(line: &str) -> Option<(&str, [&str; 2], Kind)> {
    let mut words = line.split_ascii_whitespace();
    let mut name = || {
        words
            .next()
            .filter(|word| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_'))
    };
    let (own, ends) = (name()?, [name()?, name()?]);
    let is_source = own.starts_with(['v', 'i']);
    let word = words
        .next()
        .and_then(|word| if is_source && word == "dc" { words.next() } else { Some(word) })?;
    let value =
        parse_number(word).filter(|value| value.is_finite() && (is_source || *value > 0.0))?;
    let kind = match own.as_bytes()[0] {
        b'r' => Kind::Resistor { resistance: value, tempco: Default::default() },
        b'c' => Kind::Capacitor(Capacitor { capacitance: value, ..Capacitor::default() }),
        b'v' => Kind::VoltageSource { waveform: Waveform::Dc(value), series_resistance: 0.0 },
        b'i' => Kind::CurrentSource { waveform: Waveform::Dc(value) },
        _ => return None,
    };
    words.next().is_none().then_some((own, ends, kind))
}
