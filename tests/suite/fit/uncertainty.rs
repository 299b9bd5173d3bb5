//! How sure the fits are: their intervals, the readings that they hold out, and their blocks' errors.

use std::fs;

use lampwear::analysis::{FitJointOptions, Lm80Options, TrendShape, fit_joint, lm80};
use lampwear::{Context, ErrorKind};

use super::{COLOUR, LUMEN, Noise, SYNTHETIC_LM80, means, rows};
use crate::support::{Scratch, assert_close, json, number, refused, root, said};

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

/// Ten units whose shifts grow at rates of their own about 2e-7 /h, as two tables.
fn joint_tables(scratch: &Scratch, noise: &mut Noise) -> [String; 2] {
    let [mut lumen, mut colour] =
        [(); 2].map(|()| "unit,0,1000,2000,3000,4000,5000,6000\n".to_owned());
    for unit in 0..10 {
        let [fading, shifting] = [1e-5, 2e-7].map(|rate| rate * (1.0 + 0.2 * noise.normal()));
        lumen += &format!("U{unit},1");
        colour += &format!("U{unit},0");
        for hours in (1..=6).map(|step| 1000.0 * f64::from(step)) {
            lumen += &format!(",{:.5}", 1.0 - fading * hours + 1e-3 * noise.normal());
            colour += &format!(",{:.7}", shifting * hours + 1e-5 * noise.normal());
        }
        (lumen, colour) = (lumen + "\n", colour + "\n");
    }
    [scratch.write("lumen.csv", lumen), scratch.write("colour.csv", colour)]
}

#[test]
fn the_colour_blocks_error_covers_the_true_rate_and_gives_a_band() {
    const TRIALS: u32 = 200;
    /// Student's t for 95 %, at the nine degrees of freedom of ten units.
    const T: f64 = 2.262;
    let (scratch, mut noise) = (Scratch::new(), Noise::new(7));
    let per_hour =
        |it: &toml::Value| -> f64 { it.as_str().unwrap().trim_end_matches(" /h").parse().unwrap() };
    let (mut covered, mut last) = (0u32, None);
    let mut options = FitJointOptions::default();
    (options.trend, options.colour_limit) = (TrendShape::LogLinear, 0.0008);
    // Where the trends of the variances contradict each other there is no life, and no block.
    let fit = |_| {
        let [lumen, colour] = joint_tables(&scratch, &mut noise);
        fit_joint(lumen, colour, &options, &Context::new()).ok()?.result.block
    };
    let blocks: Vec<String> = (0..2 * TRIALS).filter_map(fit).take(TRIALS as usize).collect();
    assert_eq!(blocks.len(), TRIALS as usize);
    for text in blocks {
        let law = &text.parse::<toml::Table>().unwrap()["colour_shift"];
        let (rate, error) =
            (per_hour(&law["rate"]), per_hour(&law["uncertainties"][0]["deviation"][0]));
        covered += u32::from((rate - 2e-7).abs() <= T * error);
        last = Some((text, error / rate));
    }
    println!("covered in {covered} of {TRIALS} trials");
    assert!(covered.abs_diff(190) <= 9, "{covered}");

    // The shift alone ends the life, so the band of B50 is that of one over the rate.
    let (text, share) = last.unwrap();
    let include = format!("[[leds]]\ninclude = {:?}", scratch.write("colour_shift.toml", text));
    let study = fs::read_to_string(root().join("studies/sun2017_bulb.toml")).unwrap();
    let study = study.replace("[[leds]]", &include);
    let models = root().join("thermal_models").display().to_string().replace('\\', "/");
    let study = scratch.write("study.toml", study.replace("../thermal_models", &models));
    let arguments = [&study, "--set", "end_of_life.colour_shift=0.002"];
    let case = &json(&[&["reliability"], &arguments[..]].concat())["cases"][0];
    let low = number(&case["b50_low_h"]) / number(&case["b50_h"]);
    assert_close("the band's lower end", low, 1.0 / (1.0 + T * share), 0.01);
    for command in ["run", "compare"] {
        let result = json(&[&[command], &arguments[..]].concat());
        assert!(said(&result, "uncertainties_not_counted").contains("reliability"), "{command}");
    }
}
