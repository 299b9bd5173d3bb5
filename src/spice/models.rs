//! The parameters of diodes, which a study may change, in SI units with temperatures in kelvin.

/// No real junction has an emission coefficient under this, nor an Eg/N over the second, in eV.
const IDEALISED: (f64, f64) = (0.5, 2.3);

/// Whose equations a diode follows where simulators differ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum DiodeVariant {
    Berkeley,
    /// LTspice's too.
    Pspice,
}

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
    pub variant: DiodeVariant,
}

impl DiodeModel {
    /// Whether it is a macro-model's ideal rectifier, made with a tiny `N`. SPICE's temperature law
    /// would take its few millivolts through zero within a few kelvin.
    pub fn is_idealised(&self) -> bool {
        self.emission < IDEALISED.0 && self.band_gap > IDEALISED.1 * self.emission
    }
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
            variant: DiodeVariant::Berkeley,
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
    /// `Epsilon` and `Revepsilon`: the widths of the corners, which are centred on those voltages
    pub roundings: [f64; 2],
    /// `Ilimit` and `Revilimit`; infinite for none
    pub current_limits: [f64; 2],
    /// If it has a `Cjo`: a junction that stores that charge and never conducts
    pub depletion: Option<DiodeModel>,
}
