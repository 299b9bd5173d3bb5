//! Your own driver, law of ageing or thermal model, in place of a study's.
//!
//! Give one to a [`StudyBuilder`](crate::StudyBuilder), and it serves in every analysis of that
//! study. Lamps are solved on many threads and in any order, so each answer must depend on its
//! arguments alone. Values are SI, as their names say, but rates are per hour.

use std::fmt;

/// Why a plug-in has no answer. The analysis reports it as a lamp with no solution.
pub type Fault = Box<dyn std::error::Error + Send + Sync>;

/// A driver that feeds all the LEDs from one output. It replaces the study's ideal source.
pub trait Driver: Send + Sync {
    /// The current that it delivers and the power that it loses, in steady state.
    fn operate(&self, demand: &Demand<'_>) -> Result<Output, Fault>;
}

/// What a [`Driver`] is asked for, and what it feeds.
#[non_exhaustive]
pub struct Demand<'a> {
    /// The study's `driver.current`, as it is dimmed and has drifted.
    pub current_a: f64,
    /// The study's `driver.efficiency` at that current, as it has drifted.
    pub efficiency: f64,
    /// The driver's own temperature.
    pub temperature_k: f64,
    /// The temperature of the air around the lamp.
    pub ambient_k: f64,
    /// The level asked for: 1 is full. [`Demand::current_a`] includes it.
    pub dimming: f64,
    pub(crate) load: &'a dyn Fn(f64) -> Result<f64, Fault>,
}

impl Demand<'_> {
    /// The volts across the LEDs at a total current above zero, at their present temperatures.
    pub fn load_voltage(&self, current_a: f64) -> Result<f64, Fault> {
        (self.load)(current_a)
    }
}

impl fmt::Debug for Demand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Demand");
        fields.field("current_a", &self.current_a).field("temperature_k", &self.temperature_k);
        fields.finish_non_exhaustive()
    }
}

/// What a [`Driver`] does.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// Into all the LEDs together.
    pub current_a: f64,
    /// The heat that it puts into the driver's thermal node.
    pub loss_w: f64,
}

impl Output {
    /// Neither may be negative.
    pub fn new(current_a: f64, loss_w: f64) -> Self {
        Self { current_a, loss_w }
    }
}

/// How fast a mechanism runs under stress. It replaces the rate law of one of the study's
/// mechanisms, which still says where the stress is read and what the ageing changes.
pub trait AgeingLaw: Send + Sync {
    /// The growth per hour of the mechanism's state x, at least zero. An LED keeps exp(−x) of its
    /// light, a value drifts by x, and an electrolytic capacitor is worn out at x = 1.
    fn rate_per_h(&self, stress: &Stress) -> f64;
}

/// What a part endures.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stress {
    /// Of its junction or core, or of the node that the mechanism names.
    pub temperature_k: f64,
    /// Relative, from 0 to 1.
    pub humidity: f64,
    /// The mean in one LED, or the RMS in any other part.
    pub current_a: f64,
    /// The peak across it.
    pub voltage_v: f64,
    /// What the study's own law gives here. A law that multiplies this follows the study's rate,
    /// and so its sweeps and tolerances.
    pub stated_rate_per_h: f64,
}

/// Steady temperatures from heat. It replaces the study's `[thermal]` table, and has no heat
/// capacity: on a mission, temperatures follow the conditions at once.
pub trait ThermalModel: Send + Sync {
    /// The names by which the study places its parts, such as `junction` and `driver`.
    fn nodes(&self) -> Vec<String>;

    /// Kelvin at each node, for the watts into each, in the order of [`ThermalModel::nodes`].
    fn temperatures_k(&self, ambient_k: f64, heat_w: &[f64]) -> Result<Vec<f64>, Fault>;
}
