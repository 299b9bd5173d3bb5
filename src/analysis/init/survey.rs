//! Recognises a lamp's parts in a netlist, without simulating it.

use crate::circuit::quality::{self, Supply};
use crate::spice::Deck;
use crate::spice::netlist::{Element, ElementId, GROUND, Kind};

/// What a white LED drops at 20 mA, to count the LEDs that one diode stands for.
const WHITE_LED_VOLTAGE: f64 = 2.7;
/// In farads. Smaller capacitors are film or ceramic, and do not dry out.
const SMALLEST_ELECTROLYTIC: f64 = 1e-6;
/// In ohms. A larger resistor in series with a capacitor is a part of its own.
const LARGEST_ESR: f64 = 50.0;

/// Diodes of one model, which a study takes as one type of LED.
pub(super) struct Leds {
    pub elements: Vec<ElementId>,
    pub parts: Vec<String>,
    /// How many LEDs in series each part seems to stand for.
    pub series: usize,
}

pub(super) struct Capacitor {
    pub name: String,
    pub capacitance: f64,
    pub esr: Esr,
}

pub(super) enum Esr {
    /// The capacitor's own `Rser`.
    Own,
    Resistor(String),
    Absent,
}

pub(super) struct Survey {
    pub leds: Vec<Leds>,
    pub supply: Option<String>,
    pub capacitors: Vec<Capacitor>,
}

impl Survey {
    pub fn of(deck: &Deck) -> Self {
        let supply = Supply::find(deck.netlist()).map(|supply| deck.written_name(supply.element));
        Self { leds: leds(deck), supply, capacitors: capacitors(deck) }
    }
}

fn leds(deck: &Deck) -> Vec<Leds> {
    let elements = &deck.netlist().elements;
    let mut groups: Vec<Leds> = Vec::new();
    for (id, volts) in quality::leds(deck.netlist()) {
        let diode = &elements[id];
        let in_series =
            if let Kind::Diode { in_series, .. } = diode.kind { in_series } else { 1.0 };
        let drop = volts / in_series;
        let same = groups.iter().position(|group| elements[group.elements[0]].kind == diode.kind);
        let index = same.unwrap_or_else(|| {
            let series = (in_series * (drop / WHITE_LED_VOLTAGE).round().max(1.0)) as usize;
            groups.push(Leds { elements: Vec::new(), parts: Vec::new(), series });
            groups.len() - 1
        });
        groups[index].elements.push(id);
        groups[index].parts.push(deck.written_name(id));
    }
    groups
}

fn capacitors(deck: &Deck) -> Vec<Capacitor> {
    let netlist = deck.netlist();
    let mut at_node = vec![Vec::new(); netlist.nodes.len()];
    for (id, element) in netlist.elements.iter().enumerate() {
        element.nodes.iter().for_each(|&node| at_node[node].push(id));
    }
    let is_esr = |id: &&ElementId| match netlist.elements[**id].kind {
        Kind::Resistor { resistance, .. } => resistance <= LARGEST_ESR,
        _ => false,
    };
    let series_resistor = |&node: &usize| {
        at_node[node].iter().find(is_esr).filter(|_| node != GROUND && at_node[node].len() == 2)
    };
    let large = |(id, element): (ElementId, &Element)| {
        let Kind::Capacitor(capacitor) = &element.kind else { return None };
        let esr = match element.nodes.iter().find_map(series_resistor) {
            _ if capacitor.series_resistance > 0.0 => Esr::Own,
            Some(&resistor) => Esr::Resistor(deck.written_name(resistor)),
            None => Esr::Absent,
        };
        let (name, capacitance) = (deck.written_name(id), capacitor.capacitance);
        (capacitance >= SMALLEST_ELECTROLYTIC).then_some(Capacitor { name, capacitance, esr })
    };
    netlist.elements.iter().enumerate().filter_map(large).collect()
}
