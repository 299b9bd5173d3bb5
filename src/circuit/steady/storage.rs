//! Telling the loss of a capacitor or an inductor from the energy that it stores.
//!
//! In a true steady state it stores none. What the solver's tolerance leaves is a small share of
//! the power that passes through, but it can exceed the part's loss.

use crate::circuit::account::{can_be_supply, is_in_macro_model};
use crate::circuit::equations::linear::Linear;
use crate::circuit::equations::{Equations, Reactive};
use crate::circuit::signal::SAMPLE_WEIGHTS;
use crate::circuit::stress::PartStress;
use crate::spice::netlist::{ElementId, Kind, Netlist};

/// Beyond this share of the supply's power, what is stored is the arithmetic of a behavioural
/// model, which the supply has no part in.
const LARGEST_SHARE: f64 = 0.02;

/// A field takes the product of two linear forms: v·dq/dt, or i·dφ/dt.
struct Field {
    element: ElementId,
    level: Linear,
    rate: Linear,
    joules: f64,
}

pub(super) struct Storage(Vec<Field>);

impl Storage {
    pub fn new(equations: &Equations) -> Self {
        let reactives = equations.reactives.iter().enumerate();
        let linear =
            reactives.filter(|(_, reactive)| reactive.gain != 0.0 && !reactive.is_parasitic);
        let field = |(index, reactive): (usize, &Reactive)| {
            let mut level = Linear::port(reactive.port, 1.0);
            let mut element = reactive.element;
            let terms = equations.cross_terms.iter().filter(|term| term.reactive == index);
            let rate = if reactive.is_flux {
                // Windings pass power between them, so their first takes the sum.
                let others = terms.filter_map(|term| equations.owners[term.unknown]);
                element = others.fold(element, ElementId::min);
                // The branch's equation sets dφ/dt to the voltage less the resistive drop.
                let entries = equations.pattern.entries.iter().zip(&equations.conductances);
                let row = entries.filter(|(entry, _)| entry.0 == reactive.rows.1);
                Linear { constant: 0.0, terms: row.map(|(entry, &gain)| (entry.1, gain)).collect() }
            } else {
                level.terms.extend(terms.map(|term| (term.unknown, term.gain / reactive.gain)));
                Linear::unknown(reactive.rate_unknown.max(reactive.branch))
            };
            Field { element, level, rate, joules: 0.0 }
        };
        Self(linear.map(field).collect())
    }

    /// Adds a step, given by the samples of each unknown.
    pub fn feed(&mut self, unknowns: &[[f64; 5]], length: f64) {
        for field in &mut self.0 {
            let (level, rate) = (field.level.change(unknowns), field.rate.change(unknowns));
            let power: f64 = (0..5).map(|at| SAMPLE_WEIGHTS[at] * level[at] * rate[at]).sum();
            field.joules += length * power;
        }
    }

    /// The mean watts since the last call, which was `duration` seconds of steps ago.
    pub fn take(&mut self, duration: f64) -> Vec<(ElementId, f64)> {
        let mean =
            |field: &mut Field| (field.element, std::mem::take(&mut field.joules) / duration);
        self.0.iter_mut().map(mean).collect()
    }
}

/// Leaves each capacitor and inductor its loss alone. The supply is credited with what they
/// stored, so that the powers still sum to zero.
pub(super) fn discount(netlist: &Netlist, parts: &mut [PartStress], stored: &[(ElementId, f64)]) {
    let is_supply = |&id: &ElementId| {
        matches!(netlist.elements[id].kind, Kind::VoltageSource { .. } | Kind::CurrentSource { .. })
            && parts[id].power < 0.0
            && can_be_supply(netlist, id)
    };
    let supplies = (0..netlist.elements.len()).filter(is_supply);
    let Some(supply) = supplies.min_by(|&a, &b| parts[a].power.total_cmp(&parts[b].power)) else {
        return;
    };
    let most = -LARGEST_SHARE * parts[supply].power;
    for &(element, watts) in stored {
        let total: f64 = stored.iter().filter(|other| other.0 == element).map(|it| it.1).sum();
        if total.abs() < most && !is_in_macro_model(netlist, element) {
            parts[element].power -= watts;
            parts[supply].power += watts;
        }
    }
}
