//! A linear regulator with thermal foldback as a plug-in driver, swept over the ambient.

use lampwear::analysis::{SweepOptions, sweep};
use lampwear::plug_in::{Demand, Driver, Fault, Output};
use lampwear::{Context, StudyBuilder};

/// Burns what the LEDs leave of a DC supply. Above `knee_k` it turns the current down.
struct LinearRegulator {
    supply_v: f64,
    knee_k: f64,
}

impl Driver for LinearRegulator {
    fn operate(&self, demand: &Demand<'_>) -> Result<Output, Fault> {
        let level = (1.0 - 0.02 * (demand.temperature_k - self.knee_k)).clamp(0.2, 1.0);
        let current = level * demand.current_a;
        let headroom = self.supply_v - demand.load_voltage(current)?;
        if headroom < 0.0 {
            return Err("the LEDs need more than the supply's voltage".into());
        }
        Ok(Output::new(current, headroom * current))
    }
}

fn main() -> lampwear::Result<()> {
    let study = StudyBuilder::new("Strip on 24 V")
        .set("ambient.temperature", "25 degC")
        .set("driver", r#"{ current = "350 mA", efficiency = "100 %" }"#)
        .set("thermal.model", concat!(env!("CARGO_MANIFEST_DIR"), "/thermal_models/bulb.toml"))
        .add(
            "leds",
            [
                ("series", "7"),
                (
                    "forward_voltage",
                    r#"{ law = "linear", voltage = "2.8 V", resistance = "0.6 ohm" }"#,
                ),
                ("efficacy", r#"{ law = "constant", value = "140 lm/W" }"#),
                (
                    "decay",
                    r#"{ law = "exponential", rate = "0.2 /h", activation_energy = "0.3 eV" }"#,
                ),
            ],
        )
        .driver(LinearRegulator { supply_v: 24.0, knee_k: 348.15 })
        .build()?;

    let mut options = SweepOptions::default();
    options.vary = vec!["ambient.temperature=10..70 degC:5".into()];
    let answer = sweep(&study, &options, &Context::new())?;
    print!("{}", answer.to_text()?);

    let flux = |point: usize| answer.points[point].flux_lm.expect("every point is solved");
    assert!(flux(4) < 0.8 * flux(0), "the hot lamp should have folded back");
    Ok(())
}
