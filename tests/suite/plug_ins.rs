//! A user's own driver, law and thermal model, against closed forms.

use lampwear::analysis::{MonteCarloOptions, SweepOptions, montecarlo, sweep};
use lampwear::plug_in::{AgeingLaw, Demand, Driver, Fault, Output, Stress, ThermalModel};
use lampwear::{Context, ErrorKind, StudyBuilder};

use crate::support::assert_close;

/// Half the current asked for, from 50 V.
struct Half;

impl Driver for Half {
    fn operate(&self, demand: &Demand<'_>) -> Result<Output, Fault> {
        let current = 0.5 * demand.current_a;
        Ok(Output::new(current, (50.0 - demand.load_voltage(current)?) * current))
    }
}

/// 8 K/W from the LEDs and 20 K/W from the driver.
struct Resistances;

impl ThermalModel for Resistances {
    fn nodes(&self) -> Vec<String> {
        vec!["driver".into(), "junction".into()]
    }

    fn temperatures_k(&self, ambient_k: f64, heat_w: &[f64]) -> Result<Vec<f64>, Fault> {
        Ok(vec![ambient_k + 20.0 * heat_w[0], ambient_k + 8.0 * heat_w[1]])
    }
}

/// The stated rate, times the kelvin above 300 over 100.
struct Linear;

impl AgeingLaw for Linear {
    fn rate_per_h(&self, stress: &Stress) -> f64 {
        stress.stated_rate_per_h * (stress.temperature_k - 300.0) / 100.0
    }
}

/// With `Half`, ten LEDs take 10 W at 0.25 A, of which 3 W is light when new.
fn lamp() -> StudyBuilder {
    let leds = [
        ("series", "10"),
        ("forward_voltage", r#"{ law = "linear", voltage = "3.5 V", resistance = "2 ohm" }"#),
        ("efficacy", r#"{ law = "constant", value = "100 lm/W" }"#),
        ("radiant_power", "3 mW/lm"),
        ("decay", r#"{ law = "exponential", rate = "2e-5 /h", activation_energy = "0 eV" }"#),
    ];
    StudyBuilder::new("Plugged")
        .set("ambient.temperature", "300 K")
        .set("driver", r#"{ current = "0.5 A", efficiency = "80 %" }"#)
        .add("leds", leds)
        .driver(Half)
        .thermal_model(Resistances)
        .ageing_law("decay", Linear)
}

/// dx/dt = rate·(a − 24·exp(−x))/100, with a = ambient − 220 K.
fn l70(ambient: f64, rate: f64) -> f64 {
    let a = ambient - 220.0;
    100.0 / (rate * a) * ((a / 0.7 - 24.0) / (a - 24.0)).ln()
}

#[test]
fn all_three_serve_in_a_life_a_sweep_and_a_lot() {
    let study = lamp().add("tolerances", [("key", "leds.decay.rate"), ("within", "30 %")]);
    let (study, context) = (study.build().unwrap(), Context::new());
    let life = study.run().unwrap();
    assert_close("loss", life.steps[0].driver_loss_w, 2.5, 1e-9);
    assert_close("driver", life.steps[0].driver_k, 350.0, 1e-9);
    assert_close("L70", life.l70_h.unwrap(), l70(300.0, 2e-5), 1e-3);

    let mut options = SweepOptions::default();
    options.vary = vec!["ambient.temperature=290,330 K".into()];
    for (point, ambient) in
        sweep(&study, &options, &context).unwrap().points.iter().zip([290.0, 330.0])
    {
        assert_close("swept L70", point.l70_h.unwrap(), l70(ambient, 2e-5), 1e-3);
    }

    let mut options = MonteCarloOptions::default();
    options.samples = 2000;
    let b10 = montecarlo(&study, &options, &context).unwrap().b10_h.unwrap();
    assert_close("B10", b10, l70(300.0, 2e-5 * (1.0 + 0.1 * 1.275)), 0.01);
}

#[test]
fn a_plug_in_that_fails_or_gives_nonsense_is_named() {
    struct Bad(Option<f64>);
    impl Driver for Bad {
        fn operate(&self, _: &Demand<'_>) -> Result<Output, Fault> {
            Ok(Output::new(self.0.ok_or("undervoltage lockout")?, 0.0))
        }
    }
    impl ThermalModel for Bad {
        fn nodes(&self) -> Vec<String> {
            Resistances.nodes()
        }
        fn temperatures_k(&self, _: f64, _: &[f64]) -> Result<Vec<f64>, Fault> {
            Ok(self.0.into_iter().collect())
        }
    }
    impl AgeingLaw for Bad {
        fn rate_per_h(&self, _: &Stress) -> f64 {
            -1.0
        }
    }
    for (builder, piece) in [
        (lamp().driver(Bad(None)), "undervoltage lockout"),
        (lamp().driver(Bad(Some(f64::NAN))), "NaN A"),
        (lamp().thermal_model(Bad(Some(300.0))), "for its 2 nodes"),
        (lamp().ageing_law("decay", Bad(None)), "the rate of `decay`"),
    ] {
        let error = builder.build().unwrap().run().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NoSolution);
        assert!(error.to_string().contains(piece), "{error}");
    }
    let error = lamp().ageing_law("decai", Linear).build().unwrap_err();
    assert!(error.to_string().contains("`decay`"), "{error}");
}
