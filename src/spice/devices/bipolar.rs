//! The bipolar transistor.

use std::sync::Arc;

use super::family::{Cards, Family};
use super::transistor::{JUNCTION_CARD, finish, leads};
use crate::error::Result;
use crate::spice::dual::Dual;
use crate::spice::expr::Node;
use crate::spice::models::DiodeModel;
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Core, Law};
use crate::spice::silicon::thermal_voltage;
use crate::spice::table::Range::{Any, Celsius, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family = Family {
    letter: b'q',
    terminals: 3,
    types: &["npn", "pnp", "lpnp"],
    model: Some(&MODEL),
    element: &JUNCTION_CARD,
    build,
};

static MODEL: Table = Table {
    fields: &[
        ("is", 1e-16, Positive),
        ("bf", 100.0, Positive),
        ("nf", 1.0, Positive),
        ("vaf", NOT_GIVEN, NotNegative),
        ("ikf", NOT_GIVEN, NotNegative),
        ("ise", 0.0, NotNegative),
        ("ne", 1.5, Positive),
        ("br", 1.0, Positive),
        ("nr", 1.0, Positive),
        ("var", NOT_GIVEN, NotNegative),
        ("ikr", NOT_GIVEN, NotNegative),
        ("isc", 0.0, NotNegative),
        ("nc", 2.0, Positive),
        ("c2", 0.0, NotNegative),
        ("c4", 0.0, NotNegative),
        ("nk", 0.5, Positive),
        ("rb", 0.0, NotNegative),
        ("irb", 0.0, NotNegative),
        ("rbm", NOT_GIVEN, NotNegative),
        ("re", 0.0, NotNegative),
        ("rc", 0.0, NotNegative),
        ("cje", 0.0, NotNegative),
        ("vje", 0.75, Positive),
        ("mje", 0.33, NotNegative),
        ("tf", 0.0, NotNegative),
        ("xtf", 0.0, NotNegative),
        ("vtf", NOT_GIVEN, NotNegative),
        ("itf", 0.0, NotNegative),
        ("cjc", 0.0, NotNegative),
        ("vjc", 0.75, Positive),
        ("mjc", 0.33, NotNegative),
        ("xcjc", 1.0, NotNegative),
        ("tr", 0.0, NotNegative),
        ("fc", 0.5, NotNegative),
        ("eg", 1.11, NotNegative),
        ("xti", 3.0, Any),
        ("xtb", 0.0, Any),
        ("trb1", 0.0, Any),
        ("trb2", 0.0, Any),
        ("trc1", 0.0, Any),
        ("trc2", 0.0, Any),
        ("tre1", 0.0, Any),
        ("tre2", 0.0, Any),
        ("tnom", NOT_GIVEN, Celsius),
        ("t_abs", NOT_GIVEN, Celsius),
    ],
    aliases: "va=vaf vb=var ik=ikf nkf=nk pe=vje me=mje pc=vjc mc=mjc trb=trb1 trc=trc1 \
        tre=tre1 tref=tnom t_measured=tnom",
    harmless: "vjs ps mjs ms ns subs gamma vo qco cn d vg quasimod vbe_max \
        vbc_max ib_max te_max rth0",
    neglected: "ptf cjs ccs iss trm1 trm2 rco bvcbo nbvcbo bvbe ibvbe nbvbe tikf1 tvaf1",
    unsupported: "level=1 tlev=0 tlevc=0",
    ..Table::EMPTY
};

/// Below this many amperes a junction is too weak to upset Newton's method.
const ONSET_CURRENT: f64 = 1e-5;
/// No exponent is taken above this, so that a wild guess cannot overflow.
const MAX_EXPONENT: f64 = 200.0;

/// The Gummel–Poon model, as in the ngspice manual (chapter "BJTs"), for any voltages and for
/// temperatures from about 200 to 450 K. With If = Is·(exp(Vbe/Nf·Vt) − 1), and Ir likewise:
///
/// - the transport current is (If − Ir)/qb, and the base takes If/Bf and Ir/Br
/// - qb = (1 + (1 + 4·If/Ikf + 4·Ir/Ikr)^Nk)/2/(1 − Vbc/Vaf − Vbe/Var)
/// - the stored charges are Tf·If·(1 + Xtf·(If/(If + Itf))²·exp(Vbc/1.44·Vtf))/qb and Tr·Ir
/// - Is(T) = Is·(T/Tnom)^Xti·exp((T/Tnom − 1)·Eg/Vt), and Bf and Br go as T^Xtb
///
/// The leakage currents and depletion charges are those of two plain junctions beside it.
#[derive(Debug)]
struct GummelPoon {
    saturation_current: f64,
    /// Forward, then reverse.
    sides: [Side; 2],
    knee_exponent: f64,
    /// Rb, Rbm and Irb, if the base resistance varies.
    base: Option<[f64; 3]>,
    /// Xtf, 1/(1.44·Vtf) and Itf.
    transit: [f64; 3],
}

#[derive(Debug, Clone, Copy)]
struct Side {
    /// N·kT/q, in volts.
    slope: f64,
    /// The voltage at which its current begins to matter.
    onset: f64,
    inverse_gain: f64,
    inverse_early_voltage: f64,
    inverse_knee_current: f64,
    transit_time: f64,
}

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (model, size) = (cards.model, cards.element.get("area") * cards.element.get("m"));
    let (ratio, volts) = (cards.temperature_ratio(), thermal_voltage(cards.temperature));
    let heating = (ratio - 1.0) * model.get("eg") / volts + model.get("xti") * ratio.ln();
    let (saturation_current, gain_growth) =
        (model.get("is") * size * heating.exp(), ratio.powf(model.get("xtb")));
    let side = |[gain, emission, early, knee, transit]: [&str; 5]| Side {
        slope: model.get(emission) * volts,
        onset: model.get(emission) * volts * (ONSET_CURRENT / saturation_current).ln(),
        inverse_gain: (model.get(gain) * gain_growth).recip(),
        inverse_early_voltage: model.or_infinite(early).recip(),
        inverse_knee_current: (model.or_infinite(knee) * size).recip(),
        transit_time: model.get(transit),
    };
    // SPICE 2 gives a leakage current as a multiple of Is.
    let leakage = |current: &str, multiple: &str| match model.given(current) {
        Some(amperes @ ..=1e-4) => amperes,
        stated => stated.unwrap_or(model.get(multiple)) * model.get("is"),
    };
    let plain = |[emission, farads, potential, grading]: [&str; 4], leakage: f64, share: f64| {
        Branch::Junction(DiodeModel {
            saturation_current: (leakage * size / gain_growth).max(1e-300),
            emission: model.get(emission),
            junction_capacitance: share * model.get(farads) * size,
            junction_potential: model.get(potential),
            grading: model.get(grading).min(0.999),
            forward_bias_coefficient: model.get("fc").min(0.9999),
            band_gap: model.get("eg"),
            saturation_exponent: model.get("xti"),
            nominal_temperature: cards.nominal_temperature,
            ..DiodeModel::default()
        })
    };
    let resistances = [["rc", "trc1", "trc2"], ["rb", "trb1", "trb2"], ["re", "tre1", "tre2"]]
        .map(|[ohms, linear, quadratic]| model.get(ohms) / size * cards.drift([linear, quadratic]));
    let (mut network, [collector, base, emitter]) = leads(Class::Bipolar, resistances);
    let (forward, reverse) = (["ne", "cje", "vje", "mje"], ["nc", "cjc", "vjc", "mjc"]);
    let inner = model.get("xcjc").min(1.0);
    network.add((base, emitter), plain(forward, leakage("ise", "c2"), 1.0));
    network.add((base, collector), plain(reverse, leakage("isc", "c4"), inner));
    if inner < 1.0 {
        network.add((Node::Pin(1), collector), plain(reverse, 0.0, 1.0 - inner));
    }

    let least = model.given("rbm").unwrap_or(model.get("rb"));
    let varies = model.get("rb") > 0.0 && least != model.get("rb");
    let law = GummelPoon {
        saturation_current,
        sides: [side(["bf", "nf", "vaf", "ikf", "tf"]), side(["br", "nr", "var", "ikr", "tr"])],
        knee_exponent: model.get("nk").min(1.0),
        base: varies.then_some([resistances[1], least / size, model.get("irb") * size]),
        transit: [
            model.get("xtf"),
            (1.44 * model.or_infinite("vtf")).recip(),
            model.get("itf") * size,
        ],
    };
    let (mut inputs, mut currents) =
        (vec![(base, emitter), (base, collector)], vec![(collector, emitter)]);
    // Diffusion charge is typical at a tenth of a milliampere.
    let stored = inputs
        .iter()
        .zip(law.sides)
        .map(|(&pair, side)| (pair, side.transit_time * 1e-4 / side.slope));
    let charges = stored.filter(|(_, farads)| *farads > 0.0).collect();
    inputs.extend(varies.then_some((Node::Pin(1), base)));
    currents.extend(&inputs);
    let core =
        Core { threshold: law.sides[0].onset, law: Arc::new(law), inputs, currents, charges };
    Ok(finish(network, core, cards.kind != "npn"))
}

impl Law for GummelPoon {
    fn evaluate(&self, [vbe, vbc, across_base]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        let [forward, reverse] = self.sides;
        let injected = |voltage: Dual, side: Side| {
            let exponent = -(voltage * -side.slope.recip()).at_least(-MAX_EXPONENT);
            (exponent.at_least(-MAX_EXPONENT).exp() - 1.0) * self.saturation_current
        };
        let (from_emitter, from_collector) = (injected(vbe, forward), injected(vbc, reverse));
        let early =
            -(vbc * forward.inverse_early_voltage + vbe * reverse.inverse_early_voltage) + 1.0;
        let crowding = from_emitter * forward.inverse_knee_current
            + from_collector * reverse.inverse_knee_current;
        let injection = (crowding * 4.0 + 1.0).at_least(1e-12).powf(self.knee_exponent) + 1.0;
        let per_base_charge = early.at_least(1e-3) * 2.0 / injection;
        let base_currents =
            [from_emitter * forward.inverse_gain, from_collector * reverse.inverse_gain];
        emit((from_emitter - from_collector) * per_base_charge);
        base_currents.into_iter().for_each(&mut *emit);
        if let Some([most, least, knee]) = self.base {
            let lost = match knee {
                0.0 => -per_base_charge + 1.0,
                _ => current_crowding((base_currents[0] + base_currents[1]) * knee.recip()),
            };
            // What flows beyond the current of the fixed resistor Rb.
            let fall = lost * (most - least);
            emit(across_base * fall / ((-fall + most).at_least(1e-6) * most));
        }
        if forward.transit_time > 0.0 {
            let [bias, inverse_voltage, knee] = self.transit;
            let mut charge = from_emitter;
            if vbe.value > 0.0 {
                let share = if knee > 0.0 {
                    from_emitter / (from_emitter + knee)
                } else {
                    Dual::ZERO + 1.0
                };
                charge = charge
                    * (share * share * (vbc * inverse_voltage).exp() * bias + 1.0)
                    * per_base_charge;
            }
            emit(charge * forward.transit_time);
        }
        emit(from_collector * reverse.transit_time);
    }

    /// Keeps a junction to the current that its tangent predicted.
    fn limited(&self, input: usize, from: f64, to: f64) -> f64 {
        let Some(side) = self.sides.get(input) else { return to };
        let base = from.max(side.onset);
        let slopes = (to - base) / side.slope;
        if slopes > 1.0 { base + side.slope * (1.0 + slopes.ln()) } else { to }
    }
}

/// The share of Rb − Rbm that is lost at `ratio` = Ib/Irb: 1 − 3·(tan z − z)/(z·tan² z), where
/// z = (√(1 + 144·ratio/π²) − 1)/(24/π²·√ratio).
fn current_crowding(ratio: Dual) -> Dual {
    const PI_SQUARED: f64 = std::f64::consts::PI * std::f64::consts::PI;
    let ratio = ratio.at_least(1e-12);
    let z = ratio.sqrt() * 6.0 / ((ratio * (144.0 / PI_SQUARED) + 1.0).sqrt() + 1.0);
    // The series spares the cancellation in tan z − z.
    if z.value < 0.05 {
        return z * z * (z * z * (4.0 / 105.0) + 4.0 / 15.0);
    }
    let tangent = z.value.tan();
    let tangent = z.through(tangent, 1.0 + tangent * tangent);
    (z - tangent) * 3.0 / (z * tangent * tangent) + 1.0
}
