//! SPICE's junction diode and LTspice's ideal one, which share a card. The junction is a primitive
//! of the solver, and its law is in `circuit/devices/diode_law.rs`.

use super::family::{Cards, Family, LEAST_CONDUCTANCE, LEAST_RESISTANCE};
use super::transistor::JUNCTION_CARD;
use crate::error::{Error, Result};
use crate::spice::expr::{Expr, Node, Unary};
use crate::spice::models::{DiodeModel, DiodeVariant, IdealDiodeModel};
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Network};
use crate::spice::simulator::Dialect;
use crate::spice::table::Range::{Any, Celsius, NotNegative, Positive};
use crate::spice::table::{Dispute, Table};
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family = Family {
    letter: b'd',
    terminals: 2,
    types: &["d"],
    model: Some(&MODEL),
    element: &JUNCTION_CARD,
    build,
};

static MODEL: Table = Table {
    fields: &[
        ("is", 1e-14, NotNegative),
        ("n", 1.0, Positive),
        ("rs", 0.0, NotNegative),
        ("cjo", 0.0, NotNegative),
        ("vj", 1.0, Positive),
        ("m", 0.5, NotNegative),
        ("fc", 0.5, NotNegative),
        ("tt", 0.0, NotNegative),
        ("eg", 1.11, NotNegative),
        ("xti", 3.0, Any),
        ("bv", NOT_GIVEN, Any),
        ("ibv", 1e-3, Any),
        ("nbv", NOT_GIVEN, Positive),
        ("ikf", NOT_GIVEN, NotNegative),
        ("isr", 0.0, NotNegative),
        ("nr", 2.0, Positive),
        ("trs1", 0.0, Any),
        ("trs2", 0.0, Any),
        ("tbv1", 0.0, Any),
        ("tbv2", 0.0, Any),
        ("tcv", 0.0, Any),
        ("ron", 1.0, NotNegative),
        ("roff", 1e12, Positive),
        ("vfwd", 0.0, Any),
        ("vrev", NOT_GIVEN, Any),
        ("rrev", NOT_GIVEN, NotNegative),
        ("epsilon", 0.0, NotNegative),
        ("revepsilon", 0.0, NotNegative),
        ("ilimit", NOT_GIVEN, Any),
        ("revilimit", NOT_GIVEN, Any),
        ("area", 1.0, Positive),
        ("tnom", NOT_GIVEN, Celsius),
        ("t_abs", NOT_GIVEN, Celsius),
    ],
    aliases: "js=is cj0=cjo cj=cjo pb=vj mj=m ik=ikf trs=trs1 tref=tnom t_measured=tnom \
        vb=bv ib=ibv nz=nbv",
    harmless: "vp pd vz fv_max te_max rth0 cth0 php mjsw fcs ns nbvl",
    neglected: "ibvl ibv1 nbv1 xti1 tikf ikr ttt1 ttt2 tm1 tm2 cta ctp tpb tphp cjp cjsw jsw isw",
    unsupported: "level=1 tlev=0 tlevc=0 jtun=0 jtunsw=0 t_rel_global=0 t_rel_local=0",
    disputes: &[
        Dispute {
            arises: |card| card.or_infinite("ikf").is_finite(),
            topic: "a diode's `Ikf`",
            choice: "ngspice's law is taken, which drops 25 mV more at that current than PSpice's",
        },
        Dispute {
            arises: |card| card.get("isr") > 0.0 && card.given("nr").is_none(),
            topic: "a diode with `Isr` and no `Nr`",
            choice: "2 is taken, as in PSpice and LTspice, but ngspice 39 takes 1",
        },
    ],
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (model, element) = (cards.model, cards.element);
    let (size, in_series) =
        (element.get("area") * element.get("m") * model.get("area"), element.get("n"));
    let ideal = ["ron", "roff", "vfwd", "vrev", "rrev", "ilimit", "revilimit"];
    if ideal.iter().any(|name| model.given(name).is_some()) {
        return Ok(Kind::IdealDiode(ideal_diode(cards, size, in_series)));
    }
    if model.get("is") == 0.0 {
        return Err(Error::input("this diode's `Is` is 0").help("give it a value above zero"));
    }
    let junction = junction(cards, size, ["rs", "trs1", "trs2"]);
    let [linear, quadratic] = cards.pair(["tbv1", "tbv2"]);
    let model =
        DiodeModel {
            breakdown_tempco: [linear - model.get("tcv") / junction.breakdown_voltage, quadratic],
            knee_current: model.or_infinite("ikf") * size,
            recombination_current: model.get("isr") * size,
            recombination_emission: model
                .given("nr")
                .unwrap_or(if cards.dialect == Dialect::Ngspice { 1.0 } else { 2.0 }),
            ..junction
        };
    Ok(Kind::Diode { model, in_series })
}

fn ideal_diode(cards: &Cards<'_>, size: f64, in_series: f64) -> IdealDiodeModel {
    let model = cards.model;
    let resistance = |ohms: f64| ohms.max(LEAST_RESISTANCE) * in_series / size;
    let roundings = cards.pair(["epsilon", "revepsilon"]).map(|volts| volts * in_series);
    let depletion = (model.get("cjo") > 0.0).then(|| DiodeModel {
        saturation_current: 1e-300,
        emission: 1e6,
        series_resistance: 0.0,
        breakdown_voltage: f64::INFINITY,
        ..junction(cards, size / in_series, ["rs", "trs1", "trs2"])
    });
    IdealDiodeModel {
        depletion,
        on_resistance: resistance(model.get("ron")),
        off_resistance: resistance(model.get("roff")),
        forward_voltage: model.get("vfwd") * in_series + 0.5 * roundings[0],
        reverse_voltage: model.given("vrev").map_or(f64::INFINITY, f64::abs) * in_series
            + 0.5 * roundings[1],
        reverse_resistance: resistance(model.given("rrev").unwrap_or(model.get("ron"))),
        roundings,
        current_limits: ["ilimit", "revilimit"].map(|name| model.or_infinite(name).abs() * size),
    }
}

/// What a diode and the body diode of a VDMOS have in common.
pub(super) fn junction(
    cards: &Cards<'_>,
    size: f64,
    [resistance, linear, quadratic]: [&str; 3],
) -> DiodeModel {
    let model = cards.model;
    let is_pspice = matches!(cards.dialect, Dialect::Ltspice | Dialect::Pspice);
    let unstated_emission = if is_pspice { 1.0 } else { model.get("n") };
    let unstated_current = if is_pspice { 1e-10 } else { model.get("ibv") };
    let breakdown_current = model.given("ibv").filter(|&amperes| amperes != 0.0);
    DiodeModel {
        saturation_current: model.get("is").max(1e-300) * size,
        emission: model.get("n"),
        series_resistance: model.get(resistance) / size,
        series_resistance_tempco: cards.pair([linear, quadratic]),
        junction_capacitance: model.get("cjo") * size,
        junction_potential: model.get("vj"),
        grading: model.get("m").min(0.9),
        forward_bias_coefficient: model.get("fc").min(0.95),
        transit_time: model.get("tt"),
        band_gap: model.get("eg"),
        saturation_exponent: model.get("xti"),
        breakdown_voltage: model.or_infinite("bv").abs(),
        breakdown_current: breakdown_current.unwrap_or(unstated_current.max(1e-10)).abs() * size,
        breakdown_emission: Some(model.get("nbv"))
            .filter(|n| !n.is_nan())
            .unwrap_or(unstated_emission),
        nominal_temperature: cards.nominal_temperature,
        variant: if is_pspice { DiodeVariant::Pspice } else { DiodeVariant::Berkeley },
        ..DiodeModel::default()
    }
}

/// max(x, 0), with its corner rounded by a parabola over `width` about zero.
pub(super) fn rounded_ramp(x: Expr, width: f64) -> Expr {
    if width == 0.0 {
        return x.max(0.0);
    }
    let within = Expr::Table(Box::new(x.clone()), vec![(-0.5 * width, 0.0), (0.5 * width, width)]);
    within.clone() * within * (0.5 / width) + (x - 0.5 * width).max(0.0)
}

/// A current that starts as `current` does, and tends to `limit`.
pub(super) fn saturating(current: Expr, limit: f64) -> Expr {
    if limit.is_infinite() { current } else { (current * limit.recip()).apply(Unary::Tanh) * limit }
}

impl IdealDiodeModel {
    /// LTspice's help, "D. Diode": three straight lines, with corners rounded by parabolas, and a
    /// tanh that fits each conducting slope to its current limit. It has no temperature law.
    pub(crate) fn network(&self) -> Network {
        let mut network = Network::new(Class::Diode, (0, 1));
        let (pair, leakage) = ((Node::Pin(0), Node::Pin(1)), 1.0 / self.off_resistance);
        let [forward_limit, reverse_limit] = self.current_limits;
        let arms = [
            (pair, self.forward_voltage, self.on_resistance, forward_limit),
            ((pair.1, pair.0), self.reverse_voltage, self.reverse_resistance, reverse_limit),
        ];
        let arms = arms.into_iter().zip(self.roundings).filter(|(arm, _)| arm.1.is_finite());
        if self.current_limits.iter().all(|limit| limit.is_infinite()) {
            network.add(pair, Branch::Conductance(leakage.max(LEAST_CONDUCTANCE)));
            for ((side, corner, resistance, _), width) in arms {
                let slope = 1.0 / resistance - leakage;
                let beyond = (Expr::across(side) - corner) * slope.abs();
                let current = rounded_ramp(beyond, width * slope.abs()) * slope.signum();
                network.add(side, Branch::Conduction(current));
            }
        } else {
            // The leakage stops growing at a corner, so that the limit holds the whole current.
            let mut current = Expr::across(pair) * (leakage + LEAST_CONDUCTANCE);
            for ((side, corner, resistance, limit), width) in arms {
                let beyond = rounded_ramp(Expr::across(side) - corner, width);
                let gained =
                    saturating(beyond.clone() * resistance.recip(), limit) - beyond * leakage;
                current = if side == pair { current + gained } else { current - gained };
            }
            network.add(pair, Branch::Conduction(current));
        }
        self.depletion.into_iter().for_each(|layer| network.add(pair, Branch::Junction(layer)));
        network
    }
}
