//! A plug-in law of lumen depreciation, in a production lot.

use lampwear::analysis::{MonteCarloOptions, montecarlo};
use lampwear::plug_in::{AgeingLaw, Stress};
use lampwear::{Context, StudyBuilder};

/// The study's own decay, and a second process that sets in with heat, as the browning of a
/// silicone does. The figures are illustrative.
struct WithBrowning;

impl AgeingLaw for WithBrowning {
    fn rate_per_h(&self, stress: &Stress) -> f64 {
        let onset = ((stress.temperature_k - 363.15) / 6.0).exp();
        stress.stated_rate_per_h + 1e-5 * onset
    }
}

fn main() -> lampwear::Result<()> {
    let builder = StudyBuilder::new("Lot of bulbs")
        .include(concat!(env!("CARGO_MANIFEST_DIR"), "/studies/sun2017_bulb.toml"))
        .add("tolerances", [("key", "ambient.temperature"), ("deviation", "4 K")])
        .add("tolerances", [("key", "leds.decay.rate"), ("within", "20 %")]);
    let mut options = MonteCarloOptions::default();
    options.samples = 500;

    let plain = montecarlo(&builder.clone().build()?, &options, &Context::new())?;
    let study = builder.ageing_law("decay", WithBrowning).build()?;
    let browning = montecarlo(&study, &options, &Context::new())?;

    println!("As stated:     {}\nWith browning: {}", plain.summary, browning.summary);
    assert!(browning.b10_h < plain.b10_h, "a second process can only shorten lives");
    Ok(())
}
