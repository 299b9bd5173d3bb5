//! Builds a study with no file, runs it with progress, and asks for a second opinion.

use lampwear::analysis::{RunOptions, run};
use lampwear::{Context, StudyBuilder};

fn main() -> lampwear::Result<()> {
    let study = StudyBuilder::new("Downlight")
        .set("ambient.temperature", "35 degC")
        .set("driver", r#"{ current = "700 mA", efficiency = "88 %" }"#)
        .add(
            "leds",
            [
                ("series", "6"),
                ("forward_voltage.law", "linear"),
                ("forward_voltage.voltage", "2.8 V"),
                ("forward_voltage.resistance", "0.4 ohm"),
                ("efficacy", r#"{ law = "constant", value = "130 lm/W" }"#),
                ("decay.law", "exponential"),
                ("decay.l70", "50000 h"),
                ("decay.at", "85 degC"),
                ("decay.activation_energy", "0.4 eV"),
            ],
        )
        .add("thermal.model.links", link("junction", "6 K/W"))
        .add("thermal.model.links", link("driver", "20 K/W"))
        .set("thermal.model.nodes", "{ junction = {}, driver = {} }")
        .build()?;

    let context = Context::new().on_progress(|now| {
        if now.finished {
            eprintln!("{}: {}", now.label, now.done);
        }
    });
    let mut options = RunOptions::default();
    options.verify = true;
    let answer = run(&study, &options, &context)?;

    println!("{}", answer.summary);
    for step in &answer.scenarios[0].steps {
        println!("{:8.0} h {:6.0} lm {:6.1} K", step.time_h, step.flux_lm, step.junction_k);
    }
    assert!(answer.passed(), "the second opinion differs: {:?}", answer.failed_checks);
    Ok(())
}

fn link(node: &str, resistance: &str) -> [(&'static str, String); 2] {
    [("between", format!(r#"["{node}", "ambient"]"#)), ("resistance", resistance.into())]
}
