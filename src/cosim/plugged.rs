//! A user's own models, behind checks of what they return.

use std::fmt;
use std::sync::Arc;

use super::{Kinetics, Mechanism, RateLaw};
use crate::ageing::Stress;
use crate::error::{Error, Result};
use crate::plug_in::{self, AgeingLaw, Demand, Fault, Output, ThermalModel};
use crate::units::HOUR;

#[derive(Clone, Default)]
pub(crate) struct PlugIns {
    pub driver: Option<Arc<dyn plug_in::Driver>>,
    /// Each with the name of the mechanisms whose rate it gives.
    pub laws: Vec<(String, Arc<dyn AgeingLaw>)>,
    /// With the names of its nodes.
    pub thermal: Option<(Arc<dyn ThermalModel>, Vec<String>)>,
}

impl fmt::Debug for PlugIns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let laws: Vec<_> = self.laws.iter().map(|(name, _)| name).collect();
        f.debug_struct("PlugIns")
            .field("driver", &self.driver.is_some())
            .field("laws", &laws)
            .field("thermal", &self.thermal.is_some())
            .finish()
    }
}

fn failed(what: &str, fault: impl fmt::Display) -> Error {
    Error::no_solution(format!("the plug-in {what} has no answer: {fault}")).code("plug_in_failed")
}

pub(super) fn operate(driver: &dyn plug_in::Driver, demand: &Demand<'_>) -> Result<Output> {
    let output = driver.operate(demand).map_err(|fault| failed("driver", fault))?;
    let Output { current_a, loss_w } = output;
    if [current_a, loss_w].iter().all(|value| (0.0..f64::INFINITY).contains(value)) {
        return Ok(output);
    }
    Err(failed("driver", format!("it gave {current_a} A and a loss of {loss_w} W"))
        .help("both must be finite, and neither negative"))
}

/// For [`Demand::load_voltage`].
pub(super) fn checked_current(current: f64) -> Result<f64, Fault> {
    if current > 0.0 && current.is_finite() {
        return Ok(current);
    }
    Err(format!("the load's voltage was asked for at {current} A").into())
}

impl PlugIns {
    /// The temperature of each of `nodes`, from the watts into each, if the thermal model is a
    /// plug-in. A node that the model does not have is the ambient.
    pub(super) fn conduct<'n>(
        &self,
        ambient: f64,
        nodes: impl Iterator<Item = &'n str>,
        heat: impl Iterator<Item = (usize, f64)>,
    ) -> Option<Result<Vec<f64>>> {
        let (model, names) = self.thermal.as_ref()?;
        let own: Vec<_> = nodes.map(|node| names.iter().position(|name| name == node)).collect();
        let mut watts = vec![0.0; names.len()];
        heat.for_each(|(node, heat)| own[node].iter().for_each(|&own| watts[own] += heat));
        let found = model.temperatures_k(ambient, &watts).and_then(|found| {
            if found.len() == names.len() && found.iter().all(|it| *it > 0.0 && it.is_finite()) {
                return Ok(own.iter().map(|own| own.map_or(ambient, |own| found[own])).collect());
            }
            Err(format!("it gave {found:?} K for its {} nodes", names.len()).into())
        });
        Some(found.map_err(|fault| failed("thermal model", fault)))
    }
}

/// A user's law, with the mechanism as the study states it.
struct PluggedLaw(Arc<dyn AgeingLaw>, Mechanism);

impl fmt::Debug for PluggedLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the plug-in law of {}", self.1.name)
    }
}

impl RateLaw for PluggedLaw {
    fn under(&self, stress: &Stress) -> f64 {
        let rate = self.0.rate_per_h(&plug_in::Stress {
            temperature_k: stress.temperature,
            humidity: stress.humidity,
            current_a: stress.current,
            voltage_v: stress.voltage,
            stated_rate_per_h: self.1.rate(stress) * HOUR,
        });
        // A negative rate is then rejected, as one that is not finite is.
        if rate < 0.0 { f64::NAN } else { rate / HOUR }
    }
}

impl Mechanism {
    /// Takes its rate from a user's law.
    pub fn plug_in(&mut self, law: &Arc<dyn AgeingLaw>) {
        self.kinetics = Kinetics::Custom(Arc::new(PluggedLaw(Arc::clone(law), self.clone())));
    }
}
