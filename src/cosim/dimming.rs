//! Makes sure that dimming a netlist dims it.

use std::sync::PoisonError;

use super::{Conditions, DriverInput, Electrical, NetlistSource};
use crate::error::{Error, Result};
use crate::units::display::Unit;

/// The share by which the solver's own scatter may raise the light.
const SCATTER: f64 = 2e-3;

impl NetlistSource {
    /// `solve` gives the same lamp under other conditions.
    pub(super) fn check_dimming(
        &self,
        input: &DriverInput<'_>,
        dimmed: &Electrical,
        solve: impl FnOnce(&DriverInput<'_>) -> Result<Electrical>,
    ) -> Result<()> {
        let known = || self.dimmers.0.lock().unwrap_or_else(PoisonError::into_inner);
        let level = input.conditions.dimming;
        let Some(knob) =
            self.dimmed.filter(|it| level < 1.0 - 2.0 * SCATTER && !known().contains(it))
        else {
            return Ok(());
        };
        let conditions = &Conditions { dimming: 1.0, ..*input.conditions };
        // A lamp that is only ever dimmed need not work at the full level.
        let Ok(full) = solve(&DriverInput { conditions, ..*input }) else { return Ok(()) };
        let light = |solved: &Electrical| solved.drives.iter().map(|drive| drive.flux).sum::<f64>();
        let ratio = light(dimmed) / light(&full);
        if ratio > 1.0 + SCATTER && ratio.is_finite() {
            let [level, ratio] = [level, ratio].map(|share| Unit::Percent.show(share));
            return Err(Error::input(format!("dimming to {level} brightens the lamp, to {ratio} of its light"))
                .code("dimming_brightens")
                .help("`driver.dimmed_value` must name a value that the current rises with, such as a reference voltage; not a sense resistor"));
        }
        known().push(knob);
        Ok(())
    }
}
