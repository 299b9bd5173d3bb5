//! Recognises a lamp's parts in a netlist.

use crate::circuit::PartStress;
use crate::circuit::account::{self, Account, Board, Roles};
use crate::circuit::quality::Supply;
use crate::spice::Deck;
use crate::spice::instance::Instance;
use crate::spice::netlist::{Element, ElementId, GROUND, Kind, NodeId};
use crate::spice::wiring::Wiring;

/// What a white LED drops at 20 mA, to count the LEDs that one diode stands for.
const WHITE_LED_VOLTAGE: f64 = 2.7;
/// In farads. Smaller capacitors are film or ceramic, and do not dry out.
const SMALLEST_ELECTROLYTIC: f64 = 1e-6;
/// A diode in a subcircuit that carries less than this share of the brightest LED's current is a
/// clamp, or the protection of an LED's model.
const LEAST_LED_SHARE: f64 = 1e-3;

/// Diodes of one model, which a study takes as one type of LED.
pub(super) struct Leds {
    pub elements: Vec<ElementId>,
    pub parts: Vec<String>,
    /// How many LEDs in series each part seems to stand for.
    pub series: usize,
}

pub(super) struct Capacitor {
    pub element: ElementId,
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
    /// Where the power goes, if the circuit was solved.
    pub account: Option<Account>,
}

impl Survey {
    /// `stresses` are those of the steady state, if it was found.
    pub fn of(deck: &Deck, stresses: Option<&[PartStress]>) -> Self {
        let netlist = deck.netlist();
        let mut diodes = account::leds(netlist);
        let mut supply = Supply::find(netlist).map(|supply| supply.element);
        let account = stresses.map(|stresses| {
            let current = |led: &(ElementId, f64)| stresses[led.0].mean_current;
            let least = LEAST_LED_SHARE * diodes.iter().map(current).fold(0.0, f64::max);
            let is_inside = |id| netlist.instances.iter().any(|it| it.elements.contains(&id));
            diodes.retain(|led| least == 0.0 || current(led) >= least || !is_inside(led.0));
            let load = diodes.iter().map(|led| led.0).collect();
            let board = Board::new(netlist, &Roles { load, supply, ..Roles::default() });
            let account = Account::new(netlist, &board, stresses);
            let largest = account.supplies.iter().max_by(|a, b| a.1.total_cmp(&b.1));
            supply = largest.map(|it| it.0).filter(|&id| id < netlist.elements.len()).or(supply);
            account
        });
        let supply = supply.map(|element| deck.written_name(element));
        Self { leds: leds(deck, &diodes), supply, capacitors: capacitors(deck, &diodes), account }
    }
}

fn leds(deck: &Deck, diodes: &[(ElementId, f64)]) -> Vec<Leds> {
    let elements = &deck.netlist().elements;
    let mut groups: Vec<Leds> = Vec::new();
    for &(id, volts) in diodes {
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

fn capacitors(deck: &Deck, leds: &[(ElementId, f64)]) -> Vec<Capacitor> {
    let netlist = deck.netlist();
    let wiring = Wiring::of(netlist);
    // A macro-model's timers and filters lie behind its pins, and have no ESR.
    let is_at_pins = |id: ElementId| {
        let is_model = |it: &&Instance| !leds.iter().any(|led| it.elements.contains(&led.0));
        let around = netlist.instances.iter().filter(|it| it.elements.contains(&id));
        around.filter(is_model).all(|instance| {
            let is_pin = |node: &NodeId| *node == GROUND || instance.pins.contains(&Some(*node));
            let is_behind_esr = |node: &NodeId| {
                let ends = wiring.esr_of(id).map(|esr| &netlist.elements[esr].nodes);
                ends.is_some_and(|ends| ends.contains(node) && ends.iter().any(is_pin))
            };
            netlist.elements[id].nodes.iter().all(|node| is_pin(node) || is_behind_esr(node))
        })
    };
    let large = |(id, element): (ElementId, &Element)| {
        let Kind::Capacitor(capacitor) = &element.kind else { return None };
        let esr = match wiring.esr_of(id) {
            _ if capacitor.series_resistance > 0.0 => Esr::Own,
            Some(resistor) => Esr::Resistor(deck.written_name(resistor)),
            None => Esr::Absent,
        };
        let (name, capacitance) = (deck.written_name(id), capacitor.capacitance);
        let is_real = || {
            matches!(esr, Esr::Own) || is_at_pins(id) || !account::is_in_macro_model(netlist, id)
        };
        (capacitance >= SMALLEST_ELECTROLYTIC && is_real()).then_some(Capacitor {
            element: id,
            name,
            capacitance,
            esr,
        })
    };
    netlist.elements.iter().enumerate().filter_map(large).collect()
}
