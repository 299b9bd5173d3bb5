//! A heat sink's datasheet curve as a plug-in thermal model, under every scenario.

use lampwear::analysis::{CompareOptions, compare};
use lampwear::plug_in::{Fault, ThermalModel};
use lampwear::{Context, StudyBuilder};

/// LEDs and driver on one sink in still air, whose rise goes as the power to the 0.8.
struct Sink {
    rise_at_one_watt_k: f64,
}

impl ThermalModel for Sink {
    fn nodes(&self) -> Vec<String> {
        vec!["junction".into(), "driver".into()]
    }

    fn temperatures_k(&self, ambient_k: f64, heat_w: &[f64]) -> Result<Vec<f64>, Fault> {
        let (leds, driver) = (heat_w[0], heat_w[1]);
        let sink = ambient_k + self.rise_at_one_watt_k * (leds + driver).powf(0.8);
        Ok(vec![sink + 3.0 * leds, sink + 8.0 * driver])
    }
}

fn main() -> lampwear::Result<()> {
    let study = StudyBuilder::new("The reference lamp on a finned sink")
        .include(concat!(env!("CARGO_MANIFEST_DIR"), "/studies/buck_boost_lamp.toml"))
        .thermal_model(Sink { rise_at_one_watt_k: 12.0 })
        .build()?;
    let answer = compare(&study, &CompareOptions::default(), &Context::new())?;
    print!("{}", answer.to_text()?);

    let new = answer.scenarios[0].steps[0];
    let sink = 298.0 + 12.0 * new.heat_out_w.powf(0.8);
    assert!((new.driver_k - sink - 8.0 * new.driver_loss_w).abs() < 1e-6);
    Ok(())
}
