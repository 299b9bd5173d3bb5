//! What the three levels of planar MOSFET share: the threshold, the gain and the oxide, worked out
//! from the doping where the card is silent (Vladimirescu and Liu, UCB/ERL M80/7, 1980).

use crate::error::{Error, Result};
use crate::spice::devices::family::Cards;
use crate::spice::dual::Dual;
use crate::spice::silicon::{band_gap, potential_at, thermal_voltage};
use crate::units::ELECTRON_VOLT as CHARGE;

/// Permittivities, in F/m.
const OXIDE: f64 = 3.9 * 8.854_214_871e-12;
pub(super) const SILICON: f64 = 11.7 * 8.854_214_871e-12;
/// SPICE's intrinsic carrier density of silicon, per m³.
const INTRINSIC_DENSITY: f64 = 1.45e16;

/// One transistor at its temperature, as an n-type and in SI units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Process {
    /// Less the lateral diffusion.
    pub length: f64,
    pub width: f64,
    /// Per area; zero for a level 1 with no `Tox`.
    pub oxide_capacitance: f64,
    /// Kp·W/L of all `m` together.
    pub gain: f64,
    /// The threshold, less γ·√(φ − Vbs).
    pub built_in: f64,
    pub body_effect: f64,
    pub surface_potential: f64,
    /// The depletion layer's width over the root of its voltage; zero with no `Nsub`.
    pub depletion_width: f64,
    /// q·Nfs over the oxide's capacitance; zero if nothing flows below the threshold.
    pub surface_states: f64,
    pub thermal_voltage: f64,
}

/// A channel's law with its drain above its source.
pub(super) trait Channel:
    std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe + 'static
{
    fn conduct(&self, vgs: Dual, vds: Dual, vbs: Dual) -> Conduction;
}

pub(super) struct Conduction {
    pub current: Dual,
    /// How far the gate is above the threshold at the source, and at the drain if it is there too.
    pub overdrive: Dual,
    pub at_drain: Dual,
}

impl Conduction {
    /// Of a channel that pinches off at `saturation` volts.
    pub fn pinching(current: Dual, overdrive: Dual, vds: Dual, saturation: Dual) -> Self {
        let is_open = overdrive.value > 0.0 && vds.value < saturation.value;
        let at_drain = if is_open { overdrive * (1.0 - vds / saturation) } else { Dual::ZERO };
        Self { current, overdrive, at_drain }
    }
}

impl Process {
    pub fn new(cards: &Cards<'_>, polarity: f64) -> Result<Self> {
        let (model, nominal) = (cards.model, cards.nominal_temperature);
        let length = cards.either("l") + model.get("xl") - 2.0 * model.get("ld");
        let width = cards.either("w") + model.get("xw") - 2.0 * model.get("wd");
        if length <= 0.0 || width <= 0.0 {
            return Err(Error::input("this transistor's channel has no length or width left")
                .help("make `L` more than twice `Ld`, and `W` more than twice `Wd`"));
        }
        let unstated_thickness = if model.get("level") == 1.0 { f64::INFINITY } else { 1e-7 };
        let thickness = model.given("tox").filter(|&metres| metres > 0.0);
        let oxide = OXIDE / thickness.unwrap_or(unstated_thickness);
        let doping = if oxide > 0.0 { model.get("nsub") * 1e6 } else { 0.0 };
        let [mut phi, mut gamma, mut threshold] =
            ["phi", "gamma", "vto"].map(|name| model.get(name));
        if doping > INTRINSIC_DENSITY {
            let mut fermi = thermal_voltage(nominal) * (doping / INTRINSIC_DENSITY).ln();
            if model.get("level") == 3.0 {
                // That level alone moves the density from 300 K to Tnom.
                let ratio = nominal / 300.0;
                fermi -= 1.5 * thermal_voltage(nominal) * ratio.ln()
                    + 0.5 * band_gap(nominal) * (ratio - 1.0);
            }
            phi = model.given("phi").unwrap_or((2.0 * fermi).max(0.1));
            gamma =
                model.given("gamma").unwrap_or((2.0 * SILICON * CHARGE * doping).sqrt() / oxide);
            // Tpg is 1 for a gate doped unlike the substrate, −1 for like it, and 0 for aluminium.
            let work_function = match model.get("tpg") {
                0.0 => -0.05 - 0.5 * band_gap(nominal),
                gate => -0.5 * polarity * gate * band_gap(nominal),
            } - 0.5 * polarity * phi;
            let flat_band = work_function - model.get("nss") * 1e4 * CHARGE / oxide;
            threshold =
                model.given("vto").unwrap_or(flat_band + polarity * (gamma * phi.sqrt() + phi));
        } else if doping > 0.0 {
            return Err(Error::input("this transistor's `Nsub` is under that of pure silicon")
                .help("give it per cm³, above 1.45e10"));
        }
        let unstated_gain = if oxide > 0.0 { model.get("uo") * 1e-4 * oxide } else { 2e-5 };
        let gain = model.given("kp").unwrap_or(unstated_gain) * width / length;
        let (built_in, surface_potential) =
            heated(cards, polarity, threshold + model.get("delvto"), phi);
        Ok(Self {
            length,
            width,
            oxide_capacitance: oxide,
            gain: gain * cards.element.get("m") * cards.temperature_ratio().powf(-1.5),
            built_in: built_in - gamma * phi.sqrt(),
            body_effect: gamma,
            surface_potential,
            depletion_width: if doping > 0.0 {
                (2.0 * SILICON / (CHARGE * doping)).sqrt()
            } else {
                0.0
            },
            surface_states: if oxide > 0.0 { CHARGE * model.get("nfs") * 1e4 / oxide } else { 0.0 },
            thermal_voltage: thermal_voltage(cards.temperature),
        })
    }

    /// √(φ − V) for a bulk `voltage` above the channel, continued so that it stays positive.
    pub fn depletion(&self, voltage: Dual) -> Dual {
        let phi = self.surface_potential;
        if voltage.value <= 0.0 {
            (phi - voltage).sqrt()
        } else {
            phi.sqrt() / (voltage * (0.5 / phi) + 1.0)
        }
    }
}

/// An n-type's threshold with no body effect, and its surface potential, moved from Tnom as
/// silicon's band gap and φ move.
fn heated(cards: &Cards<'_>, polarity: f64, threshold: f64, phi: f64) -> (f64, f64) {
    let (nominal, temperature) = (cards.nominal_temperature, cards.temperature);
    let potential = potential_at(phi, nominal, temperature).max(0.05 * phi);
    let narrowing = band_gap(nominal) - band_gap(temperature);
    (polarity * (threshold + 0.5 * narrowing) + 0.5 * (potential - phi), potential)
}
