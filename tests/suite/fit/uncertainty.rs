//! How sure the fits are: their intervals, the readings that they hold out, and their blocks' errors.

use lampwear::analysis::{Lm80Options, lm80};
use lampwear::{Context, ErrorKind};

use super::{COLOUR, LUMEN, Noise, SYNTHETIC_LM80, means, rows};
use crate::support::{Scratch, assert_close, json, number, refused};

#[test]
fn the_in_situ_interval_covers_the_true_lifetime() {
    const TRIALS: u32 = 200;
    let rate = |celsius: f64| 8e-6 * (4000.0 * (1.0 / 358.15 - 1.0 / (celsius + 273.15))).exp();
    let mut options = Lm80Options::default();
    options.temperature = Some("95 degC".into());
    let (scratch, mut noise) = (Scratch::new(), Noise::new(4));
    // The scatter of the units' rates, and an error that all share at each time.
    for (scatter, shared) in [(0.15, 0.0), (0.03, 0.003)] {
        let mut covered = 0u32;
        for _ in 0..TRIALS {
            let mut table = "temperature (°C),unit,0,1000,2000,3000,4000,5000,6000\n".to_owned();
            for celsius in [85.0, 105.0] {
                let errors = [(); 6].map(|()| shared * noise.normal());
                for unit in 0..10 {
                    let own = rate(celsius) * (1.0 + scatter * noise.normal());
                    table += &format!("{celsius},U{unit},1");
                    for (step, error) in (1..).zip(errors) {
                        let light = (-own * 1000.0 * f64::from(step)).exp()
                            + error
                            + 0.001 * noise.normal();
                        table += &format!(",{light:.5}");
                    }
                    table += "\n";
                }
            }
            let result =
                lm80(scratch.write("report.csv", table), &options, &Context::new()).unwrap();
            let life = result.in_situ.as_ref().unwrap();
            let interval = life.lp_low_h.unwrap()..=life.lp_high_h.unwrap_or(f64::INFINITY);
            covered += u32::from(interval.contains(&(-0.7f64.ln() / rate(95.0))));
        }
        println!("covered in {covered} of {TRIALS} trials");
        // Three binomial standard deviations.
        assert!(covered.abs_diff(190) <= 9, "{covered}");
    }
}

#[test]
fn held_out_readings_show_a_decay_that_speeds_up() {
    let light = |hours: f64| (-5e-6 * hours - 1e-5 * (hours - 6000.0).max(0.0)).exp();
    let scratch = Scratch::new();
    let data = scratch.write("report.csv", means(&[(85.0, 700.0, 20, 10_000, &light)]));
    for (command, asked) in [(&["lm80"][..], "6000 h"), (&["fit", "lumen"], "40 %")] {
        let result = json(&[command, &[&data, "--hold-out", asked]].concat());
        let held_out = &result["held_out"][0];
        assert_eq!(rows(&held_out["readings"]).len(), 4);
        assert_close("error", number(&held_out["max_error"]), (-0.05f64).exp() - light(1e4), 1e-6);
        assert_close("life", number(&held_out["early_life_h"]), -0.7f64.ln() / 5e-6, 1e-6);
        refused(
            &[command, &[&data, "--hold-out", "20000 h"]].concat(),
            2,
            &["no readings so late"],
        );
        refused(&[command, &[&data, "--hold-out", "500 h"]].concat(), 2, &["too few readings"]);
    }
    let joint = json(&["fit", "joint", LUMEN, COLOUR, "--hold-out", "4100 h"]);
    assert_eq!(joint["held_out"][1]["condition"], "colour_mean");
    assert_eq!(joint["held_out"][1]["life_h"], joint["life_h"]);
}

#[test]
fn a_fit_stops_when_it_is_cancelled() {
    let context = Context::new();
    let stopper = context.clone();
    let watched = context.on_progress(move |_| stopper.cancel());
    let error = lm80(SYNTHETIC_LM80, &Lm80Options::default(), &watched).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
