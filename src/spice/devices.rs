//! Turns the fields of a model card and of its element into the parameters of a device.

use super::fields::View;
use super::models::{
    BipolarJunction, BipolarModel, DiodeModel, IdealDiodeModel, MosfetFamily, MosfetModel, Planar,
    SwitchModel, Transition, Vertical,
};
use super::netlist::Kind;
use crate::error::{Error, Result};

/// Stands for a resistance of zero in a switch or an ideal diode, in ohms.
const LEAST_RESISTANCE: f64 = 1e-6;
/// The permittivity of a gate oxide, in F/m.
const OXIDE_PERMITTIVITY: f64 = 3.9 * 8.854_214_871e-12;

/// What one device is built from.
#[derive(Clone, Copy)]
pub(super) struct Cards<'v> {
    pub model: View<'v>,
    pub element: View<'v>,
    /// Where the model's parameters were measured, in kelvin.
    pub nominal_temperature: f64,
    pub is_ltspice: bool,
}

impl Cards<'_> {
    fn pair(&self, names: [&str; 2]) -> [f64; 2] {
        names.map(|name| self.model.get(name))
    }

    pub fn diode(&self) -> Result<Kind> {
        let model = self.model;
        let (size, in_series) =
            (self.element.get("area") * self.element.get("m"), self.element.get("n"));
        if ["ron", "roff", "vfwd", "vrev", "rrev"].iter().any(|name| model.given(name).is_some()) {
            let resistance = |ohms: f64| ohms.max(LEAST_RESISTANCE) * in_series / size;
            // LTspice rounds each corner over epsilon volts, which moves the line on by half of that.
            let corner =
                |volts: f64, rounding: &str| (volts + 0.5 * model.get(rounding)) * in_series;
            let depletion = (model.get("cjo") > 0.0).then(|| DiodeModel {
                saturation_current: 1e-300,
                emission: 1e6,
                series_resistance: 0.0,
                breakdown_voltage: f64::INFINITY,
                ..self.junction(size / in_series, ["rs", "trs1", "trs2"])
            });
            return Ok(Kind::IdealDiode(IdealDiodeModel {
                depletion,
                on_resistance: resistance(model.get("ron")),
                off_resistance: resistance(model.get("roff")),
                forward_voltage: corner(model.get("vfwd"), "epsilon"),
                reverse_voltage: corner(model.or_infinite("vrev").abs(), "revepsilon"),
                reverse_resistance: resistance(model.given("rrev").unwrap_or(model.get("ron"))),
            }));
        }
        if model.get("is") == 0.0 {
            return Err(Error::input("this diode's `Is` is 0").help("give it a value above zero"));
        }
        let junction = self.junction(size, ["rs", "trs1", "trs2"]);
        let [linear, quadratic] = self.pair(["tbv1", "tbv2"]);
        let model = DiodeModel {
            breakdown_tempco: [linear - model.get("tcv") / junction.breakdown_voltage, quadratic],
            knee_current: model.or_infinite("ikf") * size,
            recombination_current: model.get("isr") * size,
            recombination_emission: model.get("nr"),
            ..junction
        };
        Ok(Kind::Diode { model, in_series })
    }

    /// What a diode and the body diode of a VDMOS have in common.
    fn junction(&self, size: f64, [resistance, linear, quadratic]: [&str; 3]) -> DiodeModel {
        let model = self.model;
        let unstated_emission = if self.is_ltspice { 1.0 } else { model.get("n") };
        let unstated_current = if self.is_ltspice { 1e-10 } else { model.get("ibv") };
        let breakdown_current = model.given("ibv").filter(|&amperes| amperes != 0.0);
        DiodeModel {
            saturation_current: model.get("is").max(1e-300) * size,
            emission: model.get("n"),
            series_resistance: model.get(resistance) / size,
            series_resistance_tempco: self.pair([linear, quadratic]),
            junction_capacitance: model.get("cjo") * size,
            junction_potential: model.get("vj"),
            grading: model.get("m").min(0.9),
            forward_bias_coefficient: model.get("fc").min(0.95),
            transit_time: model.get("tt"),
            band_gap: model.get("eg"),
            saturation_exponent: model.get("xti"),
            breakdown_voltage: model.or_infinite("bv").abs(),
            breakdown_current: breakdown_current.unwrap_or(unstated_current.max(1e-10)).abs()
                * size,
            breakdown_emission: Some(model.get("nbv"))
                .filter(|n| !n.is_nan())
                .unwrap_or(unstated_emission),
            nominal_temperature: self.nominal_temperature,
            ..DiodeModel::default()
        }
    }

    pub fn switch(&self, is_smooth: bool, senses_current: bool) -> Result<SwitchModel> {
        let model = self.model;
        let states = |names: [&str; 2]| names.iter().any(|name| model.given(name).is_some());
        let [threshold, hysteresis] = self.pair(["vt", "vh"]);
        let transition = if states(["von", "voff"]) || (is_smooth && !states(["vt", "vh"])) {
            let on = model.given("von").unwrap_or(if senses_current { 1e-3 } else { 1.0 });
            if on == model.get("voff") {
                return Err(Error::input("this switch turns on and off at the same level")
                    .help("set the two levels apart, or use `SW(Vt=…)` for a sharp threshold"));
            }
            Transition::Smooth { on, off: model.get("voff") }
        } else if hysteresis < 0.0 {
            Transition::Smooth { on: threshold - hysteresis, off: threshold + hysteresis }
        } else {
            Transition::Hysteretic { threshold, hysteresis }
        };
        let count = self.element.get("m");
        Ok(SwitchModel {
            on_resistance: model.get("ron").max(LEAST_RESISTANCE) / count,
            off_resistance: model.given("roff").unwrap_or(if is_smooth { 1e6 } else { 1e12 })
                / count,
            transition,
        })
    }

    fn dimension(&self, name: &str) -> f64 {
        self.element.given(name).unwrap_or(self.model.get(name))
    }

    fn mosfet(
        &self,
        polarity: f64,
        gain: f64,
        resistances: [f64; 3],
        family: MosfetFamily,
    ) -> MosfetModel {
        let count = self.element.get("m");
        MosfetModel {
            polarity,
            threshold: self.model.get("vto"),
            gain: gain * count,
            length_modulation: self.model.get("lambda"),
            resistances: resistances.map(|ohms| ohms / count),
            shunt_conductance: count / self.model.or_infinite("rds"),
            nominal_temperature: self.nominal_temperature,
            family,
        }
    }

    pub fn planar_mosfet(&self, polarity: f64) -> Result<MosfetModel> {
        let (model, element, count) = (self.model, self.element, self.element.get("m"));
        let length = self.dimension("l") - 2.0 * model.get("ld");
        let width = self.dimension("w") - 2.0 * model.get("wd");
        if length <= 0.0 || width <= 0.0 {
            return Err(Error::input("this transistor's channel has no length or width left")
                .help("make `L` more than twice `Ld`, and `W` more than twice `Wd`"));
        }
        let oxide = OXIDE_PERMITTIVITY / model.or_infinite("tox");
        let derives = ["vto", "gamma", "phi"].iter().any(|name| model.given(name).is_none());
        if oxide > 0.0 && model.get("nsub") > 0.0 && derives {
            return Err(Error::input("working a transistor out from `Nsub` is not supported")
                .help("state `Vto`, `Gamma` and `Phi` in its model"));
        }
        let unstated = if oxide > 0.0 { model.get("uo") * 1e-4 * oxide } else { 2e-5 };
        let has_areas = model.get("js") * element.get("ad") * element.get("as") > 0.0;
        let junction = |capacitance: &str, area: &str, perimeter: &str| {
            let bottom = model.given(capacitance).unwrap_or(model.get("cj") * element.get(area));
            let current =
                if has_areas { model.get("js") * element.get(area) } else { model.get("is") };
            DiodeModel {
                saturation_current: current.max(1e-300) * count,
                emission: model.get("n"),
                series_resistance: model.get("rb") / count,
                junction_capacitance: (bottom + model.get("cjsw") * element.get(perimeter)) * count,
                junction_potential: model.get("pb"),
                grading: model.get("mj").min(0.9),
                forward_bias_coefficient: model.get("fc").min(0.95),
                transit_time: model.get("tt"),
                nominal_temperature: self.nominal_temperature,
                ..DiodeModel::default()
            }
        };
        let overlaps = [("cgdo", width), ("cgso", width), ("cgbo", length)];
        let planar = Planar {
            body_effect: model.get("gamma"),
            surface_potential: model.get("phi"),
            oxide_capacitance: oxide * width * length * count,
            overlaps: overlaps.map(|(name, edge)| model.get(name) * edge * count),
            junctions: [junction("cbd", "ad", "pd"), junction("cbs", "as", "ps")],
        };
        let ohmic = |name: &str, squares: &str| {
            model.given(name).unwrap_or(model.get("rsh") * element.get(squares))
        };
        let resistances = [ohmic("rd", "nrd"), model.get("rg"), ohmic("rs", "nrs")];
        let gain = model.given("kp").unwrap_or(unstated) * width / length;
        Ok(self.mosfet(polarity, gain, resistances, MosfetFamily::Planar(planar)))
    }

    pub fn vertical_mosfet(&self, polarity: f64) -> MosfetModel {
        let (model, count) = (self.model, self.element.get("m"));
        // LTspice has no conduction below the threshold unless it is asked for.
        let slope = model.given("ksubthres").unwrap_or(if self.is_ltspice { 0.0 } else { 0.1 });
        let vertical = Vertical {
            triode_factor: model.get("mtriode"),
            mobility_reduction: model.get("theta"),
            subthreshold_slope: slope.max(0.01),
            subthreshold_tempco: self.pair(["tksubthres1", "tksubthres2"]),
            subthreshold_shift: model.get("subshift"),
            gate_source_capacitance: model.get("cgs") * count,
            gate_drain_capacitance: self.pair(["cgdmin", "cgdmax"]).map(|farads| farads * count),
            gate_drain_abruptness: model.get("a"),
            threshold_tempco: model.get("tcvth") - polarity * model.get("vtotc"),
            mobility_exponent: model.get("mu"),
            drain_resistance_exponent: model.get("texp0"),
            resistance_tempcos: [["trd1", "trd2"], ["trg1", "trg2"], ["trs1", "trs2"]]
                .map(|names| self.pair(names)),
            body_diode: self.junction(count, ["rb", "trb1", "trb2"]),
        };
        let gain = model.get("kp") * self.dimension("w") / self.dimension("l");
        let resistances = ["rd", "rg", "rs"].map(|name| model.get(name));
        self.mosfet(polarity, gain, resistances, MosfetFamily::Vertical(vertical))
    }

    pub fn bipolar(&self, polarity: f64) -> BipolarModel {
        let (model, size) = (self.model, self.element.get("area") * self.element.get("m"));
        let junction = |names: [&str; 10]| {
            let [gain, n, early, knee, leakage, leakage_n, farads, potential, grading, transit] =
                names;
            // SPICE 2 gives a leakage current as a multiple of Is.
            let unit = if model.get(leakage) > 1e-4 { model.get("is") } else { 1.0 };
            BipolarJunction {
                gain: model.get(gain),
                emission: model.get(n),
                early_voltage: model.or_infinite(early),
                knee_current: model.or_infinite(knee) * size,
                leakage_current: model.get(leakage) * unit * size,
                leakage_emission: model.get(leakage_n),
                capacitance: model.get(farads) * size,
                potential: model.get(potential),
                grading: model.get(grading).min(0.999),
                transit_time: model.get(transit),
            }
        };
        BipolarModel {
            polarity,
            saturation_current: model.get("is") * size,
            forward: junction(["bf", "nf", "vaf", "ikf", "ise", "ne", "cje", "vje", "mje", "tf"]),
            reverse: junction(["br", "nr", "var", "ikr", "isc", "nc", "cjc", "vjc", "mjc", "tr"]),
            knee_exponent: model.get("nk").min(1.0),
            resistances: ["rc", "rb", "re"].map(|name| model.get(name) / size),
            resistance_tempcos: [["trc1", "trc2"], ["trb1", "trb2"], ["tre1", "tre2"]]
                .map(|names| self.pair(names)),
            least_base_resistance: model.given("rbm").unwrap_or(model.get("rb")) / size,
            base_crowding_current: model.get("irb") * size,
            transit_bias: model.get("xtf"),
            transit_voltage: model.or_infinite("vtf"),
            transit_current: model.get("itf") * size,
            inner_collector_share: model.get("xcjc").min(1.0),
            forward_bias_coefficient: model.get("fc").min(0.9999),
            band_gap: model.get("eg"),
            saturation_exponent: model.get("xti"),
            gain_exponent: model.get("xtb"),
            nominal_temperature: self.nominal_temperature,
        }
    }
}
