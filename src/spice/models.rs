//! The parameters of `.model` cards, in SI units with temperatures in kelvin.

/// SPICE's junction diode.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DiodeModel {
    /// `Is`
    pub saturation_current: f64,
    /// `N`
    pub emission: f64,
    /// `Rs`, with `Trs1` and `Trs2`
    pub series_resistance: f64,
    pub series_resistance_tempco: [f64; 2],
    /// `Cjo`
    pub junction_capacitance: f64,
    /// `Vj`
    pub junction_potential: f64,
    /// `M`
    pub grading: f64,
    /// `Fc`
    pub forward_bias_coefficient: f64,
    /// `Tt`
    pub transit_time: f64,
    /// `Eg`, in eV
    pub band_gap: f64,
    /// `Xti`
    pub saturation_exponent: f64,
    /// `Bv`; infinite for none
    pub breakdown_voltage: f64,
    /// Relative change of `Bv` per kelvin and per kelvin squared
    pub breakdown_tempco: [f64; 2],
    /// `Ibv`
    pub breakdown_current: f64,
    /// `Nbv`
    pub breakdown_emission: f64,
    /// `Ikf`; infinite for none
    pub knee_current: f64,
    /// `Isr`
    pub recombination_current: f64,
    /// `Nr`
    pub recombination_emission: f64,
    /// `Tnom`
    pub nominal_temperature: f64,
}

impl Default for DiodeModel {
    fn default() -> Self {
        Self {
            saturation_current: 1e-14,
            emission: 1.0,
            series_resistance: 0.0,
            series_resistance_tempco: [0.0; 2],
            junction_capacitance: 0.0,
            junction_potential: 1.0,
            grading: 0.5,
            forward_bias_coefficient: 0.5,
            transit_time: 0.0,
            band_gap: 1.11,
            saturation_exponent: 3.0,
            breakdown_voltage: f64::INFINITY,
            breakdown_tempco: [0.0; 2],
            breakdown_current: 1e-3,
            breakdown_emission: 1.0,
            knee_current: f64::INFINITY,
            recombination_current: 0.0,
            recombination_emission: 2.0,
            nominal_temperature: 300.15,
        }
    }
}

/// LTspice's piecewise-linear diode.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct IdealDiodeModel {
    /// `Ron`, above zero
    pub on_resistance: f64,
    /// `Roff`
    pub off_resistance: f64,
    /// `Vfwd`
    pub forward_voltage: f64,
    /// `Vrev`, positive; infinite for none
    pub reverse_voltage: f64,
    /// `Rrev`, above zero
    pub reverse_resistance: f64,
    /// If it has a `Cjo`: a junction that stores that charge and never conducts
    pub depletion: Option<DiodeModel>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SwitchModel {
    /// Above zero.
    pub on_resistance: f64,
    pub off_resistance: f64,
    pub transition: Transition,
}

/// How a switch follows its control signal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Transition {
    /// Closes above `threshold + hysteresis` and opens below `threshold - hysteresis`.
    Hysteretic { threshold: f64, hysteresis: f64 },
    /// `VSWITCH`, or a negative `Vh`: the logarithm of the resistance follows a cubic between the
    /// two control levels, which may come in either order.
    Smooth { on: f64, off: f64 },
}

/// A level-1 or VDMOS transistor, scaled by its instance's geometry and multiplier.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MosfetModel {
    /// 1 for an n-channel, -1 for a p-channel.
    pub polarity: f64,
    /// `Vto`, with the sign that the card gives it
    pub threshold: f64,
    /// `Kp`·W/L, in A/V²
    pub gain: f64,
    /// `Lambda`
    pub length_modulation: f64,
    /// `Rd`, `Rg` and `Rs`
    pub resistances: [f64; 3],
    /// 1/`Rds`
    pub shunt_conductance: f64,
    /// `Tnom`
    pub nominal_temperature: f64,
    pub family: MosfetFamily,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum MosfetFamily {
    Planar(Planar),
    Vertical(Vertical),
}

/// What only a level-1 transistor has.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Planar {
    /// `Gamma`
    pub body_effect: f64,
    /// `Phi`
    pub surface_potential: f64,
    /// Of the whole gate, from `Tox`
    pub oxide_capacitance: f64,
    /// From the gate to the drain, the source and the bulk: `Cgdo`, `Cgso` and `Cgbo` times a length
    pub overlaps: [f64; 3],
    /// From the bulk to the drain and to the source
    pub junctions: [DiodeModel; 2],
}

/// What only a VDMOS has.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Vertical {
    /// `Mtriode`
    pub triode_factor: f64,
    /// `Theta`
    pub mobility_reduction: f64,
    /// `Ksubthres`, with `Tksubthres1` and `Tksubthres2`
    pub subthreshold_slope: f64,
    pub subthreshold_tempco: [f64; 2],
    /// `Subshift`
    pub subthreshold_shift: f64,
    /// `Cgs`
    pub gate_source_capacitance: f64,
    /// `Cgdmin` and `Cgdmax`
    pub gate_drain_capacitance: [f64; 2],
    /// `A`
    pub gate_drain_abruptness: f64,
    /// `Tcvth`: volts by which the threshold's magnitude falls for each kelvin
    pub threshold_tempco: f64,
    /// `Mu`
    pub mobility_exponent: f64,
    /// `Texp0`: `Rd` goes as this power of temperature
    pub drain_resistance_exponent: f64,
    /// `Trd1` and `Trd2`, then those of `Rg` and `Rs`
    pub resistance_tempcos: [[f64; 2]; 3],
    pub body_diode: DiodeModel,
}

/// A Gummel–Poon transistor, scaled by its instance's area and multiplier.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BipolarModel {
    /// 1 for an NPN, -1 for a PNP.
    pub polarity: f64,
    /// `Is`
    pub saturation_current: f64,
    /// The base-emitter junction, and forward transport
    pub forward: BipolarJunction,
    /// The base-collector junction, and reverse transport
    pub reverse: BipolarJunction,
    /// `Nk`
    pub knee_exponent: f64,
    /// `Rc`, `Rb` and `Re`
    pub resistances: [f64; 3],
    /// `Trc1` and `Trc2`, then those of `Rb` and `Re`
    pub resistance_tempcos: [[f64; 2]; 3],
    /// `Rbm`
    pub least_base_resistance: f64,
    /// `Irb`; zero for none
    pub base_crowding_current: f64,
    /// `Xtf`
    pub transit_bias: f64,
    /// `Vtf`; infinite for none
    pub transit_voltage: f64,
    /// `Itf`
    pub transit_current: f64,
    /// `Xcjc`
    pub inner_collector_share: f64,
    /// `Fc`
    pub forward_bias_coefficient: f64,
    /// `Eg`, in eV
    pub band_gap: f64,
    /// `Xti`
    pub saturation_exponent: f64,
    /// `Xtb`
    pub gain_exponent: f64,
    /// `Tnom`
    pub nominal_temperature: f64,
}

/// One junction of a [`BipolarModel`]. The names are those of the forward one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct BipolarJunction {
    /// `Bf`
    pub gain: f64,
    /// `Nf`
    pub emission: f64,
    /// `Vaf`; infinite for none
    pub early_voltage: f64,
    /// `Ikf`; infinite for none
    pub knee_current: f64,
    /// `Ise`
    pub leakage_current: f64,
    /// `Ne`
    pub leakage_emission: f64,
    /// `Cje`
    pub capacitance: f64,
    /// `Vje`
    pub potential: f64,
    /// `Mje`
    pub grading: f64,
    /// `Tf`
    pub transit_time: f64,
}
