//! The vertical power MOSFET of LTspice and ngspice.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::sync::Arc;

use super::diode;
use super::family::{Cards, Family};
use super::transistor::{MOSFET_CARD, finish, leads};
use crate::error::Result;
use crate::spice::dual::Dual;
use crate::spice::expr::Node;
use crate::spice::models::DiodeModel;
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Core, Law};
use crate::spice::simulator::Dialect;
use crate::spice::table::Range::{Any, Celsius, Flag, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family = Family {
    letter: b'm',
    terminals: 3,
    types: &["vdmos", "vdmosn", "vdmosp"],
    model: Some(&MODEL),
    element: &MOSFET_CARD,
    build,
};

static MODEL: Table = Table {
    fields: &[
        ("vto", 0.0, Any),
        ("kp", 1.0, NotNegative),
        ("lambda", 0.0, Any),
        ("theta", 0.0, NotNegative),
        ("mtriode", 1.0, Positive),
        ("ksubthres", NOT_GIVEN, NotNegative),
        ("subshift", 0.0, Any),
        ("rd", 0.0, NotNegative),
        ("rs", 0.0, NotNegative),
        ("rg", 0.0, NotNegative),
        ("rb", 0.0, NotNegative),
        ("rds", NOT_GIVEN, NotNegative),
        ("cgs", 0.0, NotNegative),
        ("cgdmin", 0.0, NotNegative),
        ("cgdmax", 0.0, NotNegative),
        ("a", 1.0, Positive),
        ("is", 1e-14, NotNegative),
        ("n", 1.0, Positive),
        ("cjo", 0.0, NotNegative),
        ("vj", 0.8, Positive),
        ("m", 0.5, Any),
        ("fc", 0.5, NotNegative),
        ("tt", 0.0, NotNegative),
        ("eg", 1.11, NotNegative),
        ("xti", 3.0, Any),
        ("bv", NOT_GIVEN, Any),
        ("ibv", 1e-10, Any),
        ("nbv", 1.0, Positive),
        ("tcvth", 0.0, Any),
        ("vtotc", 0.0, Any),
        ("mu", -1.5, Any),
        ("texp0", 0.0, Any),
        ("trd1", 0.0, Any),
        ("trd2", 0.0, Any),
        ("trg1", 0.0, Any),
        ("trg2", 0.0, Any),
        ("trs1", 0.0, Any),
        ("trs2", 0.0, Any),
        ("trb1", 0.0, Any),
        ("trb2", 0.0, Any),
        ("tksubthres1", 0.0, Any),
        ("tksubthres2", 0.0, Any),
        ("l", 1.0, Positive),
        ("w", 1.0, Positive),
        ("pchan", 0.0, Flag),
        ("nchan", 0.0, Flag),
        ("oneway", 0.0, Flag),
        ("tnom", NOT_GIVEN, Celsius),
        ("t_abs", NOT_GIVEN, Celsius),
    ],
    aliases: "vt0=vto vth0=vto bex=mu cj0=cjo cgso=cgs cbd=cjo pb=vj",
    harmless: "ron qg phi texp1 vq rthjc rthca cthj rth_ext derating vgs_max vgd_max vgsr_max \
        vgdr_max idr_max te_max nlev gdsnoi imult iexponent r1 r2 r3 r4 r5 r6 c1 c2 c3 c4 c5 c6",
    neglected: "subthres",
    unsupported: "rq=0",
    ..Table::EMPTY
};

/// Past so many slopes from the threshold, the exponential tail is below rounding.
const TAIL: f64 = 36.0;

/// The VDMOS of the ngspice manual (chapter "Power MOSFET model"), for any voltages and for
/// temperatures from about 200 to 450 K. In amperes and farads:
///
/// - Id = Kp·(1 + λ·Vds)/(1 + θ·Vgs)·V·(Vov − V/2), where V = min(Mtriode·Vds, Vov)
/// - Vov = K·ln(1 + exp((Vgs − Vth)/K)), with K = Ksubthres
/// - Cgd = y + s·tanh(A·Vgd) above zero and y + s·atan(A·Vgd) below, from Cgdmin to Cgdmax
/// - Kp goes as T^Mu, and Vth falls by Tcvth a kelvin
#[derive(Debug)]
struct Vdmos {
    gain: f64,
    threshold: f64,
    slope: f64,
    length_modulation: f64,
    mobility_reduction: f64,
    triode_factor: f64,
    is_one_way: bool,
    /// y, s and A.
    gate_drain: [f64; 3],
}

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (model, count, ratio) = (cards.model, cards.element.get("m"), cards.temperature_ratio());
    let is_p_type = model.is_set("pchan") || (cards.kind == "vdmosp" && !model.is_set("nchan"));
    let is_ltspice = cards.dialect == Dialect::Ltspice;
    let polarity = if is_p_type { -1.0 } else { 1.0 };
    let [least, most] = cards.pair(["cgdmin", "cgdmax"]).map(|farads| farads * count);
    let swing = (most - least) / (1.0 + FRAC_PI_2);
    // LTspice has no conduction below the threshold unless it is asked for.
    let slope = model.given("ksubthres").unwrap_or(if is_ltspice { 0.0 } else { 0.1 });
    let gain = model.get("kp") * cards.either("w") / cards.either("l") * count;
    let tempco = model.get("tcvth") - polarity * model.get("vtotc");
    let law = Vdmos {
        gain: gain * ratio.powf(model.get("mu")),
        threshold: polarity * model.get("vto") - tempco * cards.temperature_rise()
            + model.get("subshift"),
        slope: slope.max(0.01) * cards.drift(["tksubthres1", "tksubthres2"]),
        length_modulation: model.get("lambda"),
        mobility_reduction: model.get("theta"),
        triode_factor: model.get("mtriode"),
        is_one_way: model.is_set("oneway"),
        gate_drain: [most - swing, swing, model.get("a")],
    };
    let mut resistances = [["rd", "trd1", "trd2"], ["rg", "trg1", "trg2"], ["rs", "trs1", "trs2"]]
        .map(|[ohms, linear, quadratic]| {
            model.get(ohms) / count * cards.drift([linear, quadratic])
        });
    resistances[0] *= ratio.powf(model.get("texp0"));
    let (mut network, [drain, gate, source]) = leads(Class::Mosfet, resistances);
    let body = (Node::Pin(2), Node::Pin(0));
    let body_diode = DiodeModel {
        junction_potential: model.given("vj").unwrap_or(if is_ltspice { 1.0 } else { 0.8 }),
        ..diode::junction(cards, count, ["rb", "trb1", "trb2"])
    };
    network.add(body, Branch::Conductance(count / model.or_infinite("rds")));
    network.add((gate, source), Branch::Capacitor(model.get("cgs") * count));
    network.add(body, Branch::Junction(body_diode));
    let miller = (least + most > 0.0).then_some(((gate, drain), 0.5 * (least + most)));
    let core = Core {
        threshold: law.threshold,
        law: Arc::new(law),
        inputs: vec![(gate, source), (drain, source)],
        currents: vec![(drain, source)],
        charges: miller.into_iter().collect(),
    };
    Ok(finish(network, core, is_p_type))
}

impl Law for Vdmos {
    fn evaluate(&self, [vgs, vds, _]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        let is_forward = vds.value >= 0.0;
        let vgd = vgs - vds;
        let (control, across) = if is_forward { (vgs, vds) } else { (vgd, -vds) };
        let overdrive = soft_ramp((control - self.threshold) * self.slope.recip()) * self.slope;
        let pinch = across * self.triode_factor;
        let channel = if pinch.value < overdrive.value { pinch } else { overdrive };
        let gain = (across * self.length_modulation + 1.0)
            / (vgs.at_least(0.0) * self.mobility_reduction + 1.0);
        let current = gain * channel * (overdrive - channel * 0.5) * self.gain;
        emit(if is_forward { current } else { current * -f64::from(!self.is_one_way) });

        let [middle, swing, abruptness] = self.gate_drain;
        let x = abruptness * vgd.value;
        let (shape, integral) = if x > 0.0 {
            let decay = (-2.0 * x).exp();
            ((1.0 - decay) / (1.0 + decay), x + decay.ln_1p() - LN_2)
        } else {
            let angle = x.atan();
            (angle, x * angle - 0.5 * (x * x).ln_1p())
        };
        emit(
            vgd.through(middle * vgd.value + swing * integral / abruptness, middle + swing * shape),
        );
    }
}

/// ln(1 + eˣ)
fn soft_ramp(x: Dual) -> Dual {
    match x.value {
        high if high > TAIL => x,
        low if low < -TAIL => Dual::ZERO,
        value => {
            let power = value.exp();
            x.through(power.ln_1p(), power / (1.0 + power))
        }
    }
}
