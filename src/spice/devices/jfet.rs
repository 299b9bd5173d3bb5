//! The junction field-effect transistor.

use std::sync::Arc;

use super::family::{Cards, Family};
use super::transistor::{JUNCTION_CARD, finish, leads};
use crate::error::Result;
use crate::spice::dual::Dual;
use crate::spice::models::DiodeModel;
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Core, Law};
use crate::spice::table::Range::{Any, Celsius, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family = Family {
    letter: b'j',
    terminals: 3,
    types: &["njf", "pjf"],
    model: Some(&MODEL),
    element: &JUNCTION_CARD,
    build,
};

static MODEL: Table = Table {
    fields: &[
        ("vto", -2.0, Any),
        ("beta", 1e-4, NotNegative),
        ("lambda", 0.0, Any),
        ("b", 1.0, NotNegative),
        ("rd", 0.0, NotNegative),
        ("rs", 0.0, NotNegative),
        ("is", 1e-14, NotNegative),
        ("n", 1.0, Positive),
        ("isr", 0.0, NotNegative),
        ("nr", 2.0, Positive),
        ("alpha", 0.0, NotNegative),
        ("vk", 0.0, NotNegative),
        ("cgs", 0.0, NotNegative),
        ("cgd", 0.0, NotNegative),
        ("pb", 1.0, Positive),
        ("m", 0.5, NotNegative),
        ("fc", 0.5, NotNegative),
        ("vtotc", 0.0, Any),
        ("tcv", 0.0, Any),
        ("betatce", 0.0, Any),
        ("bex", 0.0, Any),
        ("eg", 1.11, NotNegative),
        ("xti", 3.0, Any),
        ("tnom", NOT_GIVEN, Celsius),
        ("t_abs", NOT_GIVEN, Celsius),
    ],
    aliases: "vt0=vto mj=m t_measured=tnom",
    harmless: "nlev gdsnoi",
    unsupported: "level=1",
    ..Table::EMPTY
};

/// The square law of the ngspice manual (chapter "JFETs", level 1), for any voltages and for
/// temperatures from about 200 to 450 K. With Vov = Vgs − Vto and k = (1 − B)/(Pb − Vto):
///
/// - Id = β·(1 + λ·Vds)·(F(Vov) − F(Vov − Vds)), where F(V) = V²·(B + k·V) above zero
/// - in saturation, PSpice's impact ionisation takes Id·Alpha·V·exp(−Vk/V) from the drain to the
///   gate, with V = Vds − Vov
/// - Vto rises by Vtotc a kelvin, and β by Betatce per cent; or Vto falls by Tcv, and β goes as T^Bex
#[derive(Debug)]
struct Jfet {
    gain: f64,
    threshold: f64,
    length_modulation: f64,
    /// B and k.
    doping_tail: [f64; 2],
    /// Alpha and Vk.
    ionisation: [f64; 2],
}

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (model, rise) = (cards.model, cards.temperature_rise());
    let size = cards.element.get("area") * cards.element.get("m");
    let heating = match model.given("betatce") {
        Some(percent) => 1.01_f64.powf(percent * rise),
        None => cards.temperature_ratio().powf(model.get("bex")),
    };
    let tail = model.get("b");
    let cubic = if tail == 1.0 { 0.0 } else { (1.0 - tail) / (model.get("pb") - model.get("vto")) };
    let law = Jfet {
        gain: model.get("beta") * size * heating,
        threshold: model.get("vto") + model.given("vtotc").unwrap_or(-model.get("tcv")) * rise,
        length_modulation: model.get("lambda"),
        doping_tail: [tail, cubic],
        ionisation: cards.pair(["alpha", "vk"]),
    };
    let resistances = [model.get("rd") / size, 0.0, model.get("rs") / size];
    let (mut network, [drain, gate, source]) = leads(Class::Jfet, resistances);
    for (end, capacitance) in [(drain, "cgd"), (source, "cgs")] {
        let junction = DiodeModel {
            saturation_current: model.get("is").max(1e-300) * size,
            emission: model.get("n"),
            recombination_current: model.get("isr") * size,
            recombination_emission: model.get("nr"),
            junction_capacitance: model.get(capacitance) * size,
            junction_potential: model.get("pb"),
            grading: model.get("m").min(0.9),
            forward_bias_coefficient: model.get("fc").min(0.95),
            band_gap: model.get("eg"),
            saturation_exponent: model.get("xti"),
            nominal_temperature: cards.nominal_temperature,
            ..DiodeModel::default()
        };
        network.add((gate, end), Branch::Junction(junction));
    }
    let mut currents = vec![(drain, source)];
    if law.ionisation[0] > 0.0 {
        currents.extend([(drain, gate), (source, gate)]);
    }
    let inputs = vec![(gate, source), (drain, source)];
    let core = Core {
        threshold: law.threshold,
        law: Arc::new(law),
        inputs,
        currents,
        charges: Vec::new(),
    };
    Ok(finish(network, core, cards.kind == "pjf"))
}

impl Law for Jfet {
    fn evaluate(&self, [vgs, vds, _]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        // Whichever end is lower acts as the source.
        let is_forward = vds.value >= 0.0;
        let (vgs, vds) = if is_forward { (vgs, vds) } else { (vgs - vds, -vds) };
        let [square, cubic] = self.doping_tail;
        let near = (vgs - self.threshold).at_least(0.0);
        let channel = vds.min(near);
        let far = near - channel;
        let conducting =
            channel * ((near + far) * square + (near * (near + far) + far * far) * cubic);
        let current = conducting * (vds * self.length_modulation + 1.0) * self.gain;
        emit(if is_forward { current } else { -current });

        let ([rate, knee], excess) = (self.ionisation, vds - near);
        let mut ionised = [Dual::ZERO; 2];
        if rate > 0.0 && excess.value > 1e-9 {
            ionised[usize::from(!is_forward)] = current * excess * (-knee / excess).exp() * rate;
        }
        ionised.into_iter().for_each(emit);
    }
}
