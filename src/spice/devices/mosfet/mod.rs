//! The planar MOSFET of levels 1, 2 and 3: a channel, with the junctions and charges that they share.

mod level1;
mod level2;
mod level3;
mod process;

use std::sync::Arc;

use super::family::{Cards, Family};
use super::transistor::{MOSFET_CARD, finish, leads};
use crate::error::Result;
use crate::spice::dual::Dual;
use crate::spice::expr::Node;
use crate::spice::models::DiodeModel;
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Core, Law};
use crate::spice::silicon::{band_gap, thermal_voltage};
use crate::spice::table::Range::{Any, Celsius, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;
use process::{Channel, Conduction, Process};

pub(super) static FAMILY: Family = Family {
    letter: b'm',
    terminals: 3,
    types: &["nmos", "pmos"],
    model: Some(&MODEL),
    element: &MOSFET_CARD,
    build,
};

static MODEL: Table = Table {
    fields: &[
        ("level", 1.0, Positive),
        ("vto", 0.0, Any),
        ("kp", NOT_GIVEN, NotNegative),
        ("gamma", 0.0, NotNegative),
        ("phi", 0.6, Positive),
        ("lambda", 0.0, Any),
        ("rd", NOT_GIVEN, NotNegative),
        ("rs", NOT_GIVEN, NotNegative),
        ("rg", 0.0, NotNegative),
        ("rb", 0.0, NotNegative),
        ("rds", NOT_GIVEN, NotNegative),
        ("rsh", 0.0, NotNegative),
        ("cbd", NOT_GIVEN, NotNegative),
        ("cbs", NOT_GIVEN, NotNegative),
        ("is", 1e-14, NotNegative),
        ("js", 0.0, NotNegative),
        ("n", 1.0, Positive),
        ("tt", 0.0, NotNegative),
        ("pb", 0.8, Positive),
        ("cj", 0.0, NotNegative),
        ("mj", 0.5, NotNegative),
        ("cjsw", 0.0, NotNegative),
        ("fc", 0.5, NotNegative),
        ("cgso", 0.0, NotNegative),
        ("cgdo", 0.0, NotNegative),
        ("cgbo", 0.0, NotNegative),
        ("tox", 0.0, NotNegative),
        ("uo", 600.0, Positive),
        ("ld", 0.0, Any),
        ("wd", 0.0, Any),
        ("nsub", 0.0, NotNegative),
        ("nss", 0.0, Any),
        ("nfs", 0.0, NotNegative),
        ("tpg", 1.0, Any),
        ("xj", 0.0, NotNegative),
        ("delta", 0.0, Any),
        ("vmax", 0.0, NotNegative),
        ("ucrit", 1e4, NotNegative),
        ("uexp", 0.0, Any),
        ("neff", 1.0, Positive),
        ("theta", 0.0, Any),
        ("eta", 0.0, Any),
        ("kappa", 0.2, NotNegative),
        ("xl", 0.0, Any),
        ("xw", 0.0, Any),
        ("delvto", 0.0, Any),
        ("l", 1e-4, Positive),
        ("w", 1e-4, Positive),
        ("tnom", NOT_GIVEN, Celsius),
        ("t_abs", NOT_GIVEN, Celsius),
    ],
    aliases: "vt0=vto delvt0=delvto u0=uo t_measured=tnom",
    harmless: "mjsw pbsw ron qg nlev gdsnoi utra xqc",
    neglected: "jssw",
    unsupported: "level=1|2|3",
    ..Table::EMPTY
};

/// The gate's charge is the integral of Meyer's capacitances. Unlike those it is conserved, and in
/// saturation all of it comes from the source.
///
/// Meyer's capacitance to the bulk has no integral if the bulk moves. One that is not on the source
/// has the charge of its depletion layer instead (Ward and Dutton, IEEE J. Solid-State Circuits 13,
/// 1978), which is what a vendor's gate-drain capacitor made of a MOSFET relies on.
#[derive(Debug)]
struct Planar<C> {
    channel: C,
    process: Process,
    oxide_capacitance: f64,
    has_free_bulk: bool,
}

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (model, element, count) = (cards.model, cards.element, cards.element.get("m"));
    let is_p_type = cards.kind == "pmos";
    let process = Process::new(cards, if is_p_type { -1.0 } else { 1.0 })?;
    let Process { length, width, .. } = process;
    let ohmic = |name: &str, squares: &str| {
        model.given(name).unwrap_or(model.get("rsh") * element.get(squares))
    };
    let resistances = [ohmic("rd", "nrd"), model.get("rg"), ohmic("rs", "nrs")];
    let (mut network, [drain, gate, source]) =
        leads(Class::Mosfet, resistances.map(|ohms| ohms / count));
    // One that is drawn with three pins has its bulk on its source.
    let bulk = Node::Pin(cards.nodes.len() - 1);
    let plates = [drain, source, bulk].map(|node| (gate, node));
    network
        .add((Node::Pin(0), Node::Pin(2)), Branch::Conductance(count / model.or_infinite("rds")));
    for (pair, (name, edge)) in
        plates.into_iter().zip([("cgdo", width), ("cgso", width), ("cgbo", length)])
    {
        network.add(pair, Branch::Capacitor(model.get(name) * edge * count));
    }
    network.add((bulk, drain), junction(cards, ["cbd", "ad", "pd"]));
    network.add((bulk, source), junction(cards, ["cbs", "as", "ps"]));

    let oxide = process.oxide_capacitance * width * length * count;
    let has_free_bulk = oxide > 0.0 && cards.nodes.last() != cards.nodes.get(2);
    let law = match model.get("level") {
        2.0 => {
            Planar::law(level2::GroveFrohman::new(process, cards), process, oxide, has_free_bulk)
        }
        3.0 => {
            Planar::law(level3::SemiEmpirical::new(process, cards), process, oxide, has_free_bulk)
        }
        _ => {
            let channel =
                level1::ShichmanHodges { process, length_modulation: model.get("lambda") };
            Planar::law(channel, process, oxide, has_free_bulk)
        }
    };
    let mut inputs = vec![(gate, source), (drain, source)];
    let feels_bulk =
        process.body_effect > 0.0 || (model.get("level") > 1.0 && model.get("delta") != 0.0);
    inputs.extend((feels_bulk || has_free_bulk).then_some((bulk, source)));
    let core = Core {
        law,
        inputs,
        threshold: process.built_in + process.body_effect * process.surface_potential.sqrt(),
        currents: vec![(drain, source)],
        charges: plates.into_iter().filter(|_| oxide > 0.0).map(|pair| (pair, oxide)).collect(),
    };
    Ok(finish(network, core, is_p_type))
}

/// From the bulk to the drain or the source.
fn junction(cards: &Cards<'_>, [capacitance, area, perimeter]: [&str; 3]) -> Branch {
    let (model, element, count) = (cards.model, cards.element, cards.element.get("m"));
    let has_areas = model.get("js") * element.get("ad") * element.get("as") > 0.0;
    let current = if has_areas { model.get("js") * element.get(area) } else { model.get("is") };
    let activation = |kelvin: f64| band_gap(kelvin) / thermal_voltage(kelvin);
    let heating = (activation(cards.nominal_temperature) - activation(cards.temperature)).exp();
    let bottom = model.given(capacitance).unwrap_or(model.get("cj") * element.get(area));
    Branch::Junction(DiodeModel {
        saturation_current: (current.max(1e-300) * count * heating).max(f64::MIN_POSITIVE),
        band_gap: 0.0,
        saturation_exponent: 0.0,
        emission: model.get("n"),
        series_resistance: model.get("rb") / count,
        junction_capacitance: (bottom + model.get("cjsw") * element.get(perimeter)) * count,
        junction_potential: model.get("pb"),
        grading: model.get("mj").min(0.9),
        forward_bias_coefficient: model.get("fc").min(0.95),
        transit_time: model.get("tt"),
        nominal_temperature: cards.nominal_temperature,
        ..DiodeModel::default()
    })
}

impl<C: Channel> Law for Planar<C> {
    fn evaluate(&self, [vgs, vds, vbs]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        // Whichever end is lower acts as the source.
        let is_forward = vds.value >= 0.0;
        let (vgs, vds, vbs) =
            if is_forward { (vgs, vds, vbs) } else { (vgs - vds, -vds, vbs - vds) };
        let Conduction { current, overdrive, at_drain: far } = self.channel.conduct(vgs, vds, vbs);
        let near = overdrive.at_least(0.0);
        emit(if is_forward { current } else { -current });
        if self.oxide_capacitance == 0.0 {
            return;
        }
        let (mut at_drain, mut at_source) = (Dual::ZERO, Dual::ZERO);
        if near.value > 0.0 {
            at_drain = far * far / (near + far);
            at_source = (near + at_drain) * (2.0 / 3.0) - at_drain;
        }
        let ends = if is_forward { [at_drain, at_source] } else { [at_source, at_drain] };
        let bulk = if self.has_free_bulk {
            self.bulk_charge(vgs, vbs)
        } else {
            self.charge_below_threshold(overdrive)
        };
        for charge in ends.into_iter().chain([bulk]) {
            emit(charge * self.oxide_capacitance);
        }
    }
}

impl<C: Channel> Planar<C> {
    fn law(
        channel: C,
        process: Process,
        oxide_capacitance: f64,
        has_free_bulk: bool,
    ) -> Arc<dyn Law> {
        Arc::new(Self { channel, process, oxide_capacitance, has_free_bulk })
    }

    /// In units of the oxide's capacitance: Vgb − Vfb in accumulation, then the charge of a
    /// depletion layer, which stops growing once a channel screens it.
    fn bulk_charge(&self, vgs: Dual, vbs: Dual) -> Dual {
        let Process { built_in, body_effect: gamma, surface_potential, .. } = self.process;
        let above_flat_band = vgs - vbs - (built_in - surface_potential);
        if above_flat_band.value <= 0.0 {
            return above_flat_band;
        }
        let root = (above_flat_band + 0.25 * gamma * gamma).sqrt() - 0.5 * gamma;
        root.min(self.process.depletion(vbs)) * gamma
    }

    /// In units of the oxide's capacitance. Meyer's bulk capacitance falls from 1 to 0 over the
    /// last φ below the threshold, and his source capacitance rises to 2/3 over the last half.
    fn charge_below_threshold(&self, overdrive: Dual) -> Dual {
        let phi = self.process.surface_potential;
        let shortfall = (-overdrive).at_least(0.0);
        if shortfall.value > phi {
            return -shortfall + 0.5 * phi;
        }
        let weak = (-shortfall + 0.5 * phi).at_least(0.0);
        weak * weak * (2.0 / (3.0 * phi)) - shortfall * shortfall * (0.5 / phi)
    }
}
