//! `fit lumen` and `fit joint` against published values and synthetic truths.

use super::{COLOUR, LUMEN, SYNTHETIC_LM80, assert_covers, means, parameter, rows, warns};
use crate::support::{Scratch, assert_close, json, number, public_file, refused};

#[test]
fn the_synthetic_report_gives_back_its_law() {
    let result = json(&["fit", "lumen", SYNTHETIC_LM80]);
    assert_covers(parameter(&result, "acceleration", "activation_energy"), 0.35);
    assert_covers(parameter(&result, "acceleration", "current_exponent"), 0.8);
    assert_covers(parameter(&result, "acceleration", "rate"), 6e-6 * 2f64.powf(0.8));
    // Its units each have a rate of their own, which no random walk describes.
    assert!(warns(&result, "drift apart"));
}

#[test]
fn rising_light_has_no_life_and_no_block() {
    let scratch = Scratch::new();
    let file = scratch.write("rising.csv", means(&[(55.0, 350.0, 20, 6000, &|t| 1.0 + 2e-6 * t)]));
    let result = json(&["fit", "lumen", &file]);
    assert!(result["lives"][0]["b50_h"].is_null() && result["block"].is_null());
    assert!(warns(&result, "does not lose light"));
}

#[test]
#[ignore = "needs the public data"]
fn the_lasers_give_their_wiener_and_gamma_processes() {
    let result = json(&["fit", "lumen", &public_file("smrd_gaaslaser.csv"), "--percent", "90"]);
    // The gamma process is SciPy's fit to the equal steps.
    for (model, name, value) in [
        ("wiener", "drift", 0.002_037_91),
        ("wiener", "sigma", 0.012_659_7),
        ("gamma", "shape", 0.028_783_6),
        ("gamma", "scale", 0.070_801),
    ] {
        assert_close(name, number(&parameter(&result, model, name)["value"]), value, 1e-5);
    }
    let wiener = rows(&result["lives"]).iter().find(|life| life["model"] == "wiener").unwrap();
    assert_close("mean life", number(&wiener["mean_h"]), 4907.0, 1e-4);
}

#[test]
fn the_published_table_gives_its_shapiro_wilk_values() {
    let alone = json(&["fit", "lumen", LUMEN]);
    let joint = json(&["fit", "joint", LUMEN, COLOUR]);
    for (result, prefix) in [(&alone, ""), (&joint, "lumen_")] {
        for (hours, w, p) in [(1008.0, 0.9136, 0.0366), (6029.0, 0.9552, 0.327)] {
            let time = rows(&result["times"]).iter().find(|time| time["time_h"] == hours).unwrap();
            assert_close("W", number(&time[format!("{prefix}shapiro_w")]), w, 1e-4);
            assert_close("p", number(&time[format!("{prefix}shapiro_p")]), p, 2e-3);
        }
    }
}

#[test]
fn the_covariance_method_gives_its_reference_lives() {
    let half = json(&["fit", "joint", LUMEN, COLOUR, "--at", "20000h"]);
    assert_close("life", number(&half["life_h"]), 22_576.0, 1e-4);
    assert_close("R", number(&half["reliability_at"]), 0.9858, 1e-4);
    assert_eq!(half["limited_by"], "colour_shift");
    let most = json(&["fit", "joint", LUMEN, COLOUR, "--reliability", "0.9"]);
    assert_close("life", number(&most["life_h"]), 21_034.0, 1e-4);
    // The slopes and p-values of the paper's Table 6.
    for (entry, slope, p) in [(0, -3.41308e-6, 9.33546e-5), (1, 2.744126e-7, 7.58302e-3)] {
        assert_close("slope", number(&half["trends"][entry]["slope_per_h"]), slope, 1e-5);
        assert_close("p", number(&half["trends"][entry]["p_value"]), p, 1e-5);
    }
    assert_close("covariance", number(&half["times"][8]["covariance"]), -0.2708e-6, 2e-4);
}

#[test]
fn with_a_loose_colour_limit_the_light_ends_the_life_where_its_trend_meets_the_level() {
    let result = json(&["fit", "joint", LUMEN, COLOUR, "--colour-limit", "0.09"]);
    assert_eq!(result["limited_by"], "lumen_maintenance");
    assert_close("life", number(&result["life_h"]), (99.66457 - 70.0) / 3.41308e-4, 1e-4);
}

#[test]
fn a_log_linear_trend_meets_the_limit_where_its_exponential_does() {
    let result =
        json(&["fit", "joint", LUMEN, COLOUR, "--trend", "log-linear", "--colour-limit", "0.003"]);
    let colour = &result["trends"][1];
    let crossing = (0.003f64.ln() - number(&colour["intercept"])) / number(&colour["slope_per_h"]);
    assert_close("life", number(&result["life_h"]), crossing, 0.01);
}

#[test]
fn units_are_paired_by_name_and_a_missing_start_is_supplied() {
    let text = std::fs::read_to_string(crate::support::root().join(COLOUR)).unwrap();
    let mut lines: Vec<String> =
        text.lines().map(|line| line.replacen(",0h", "", 1).replacen(",0.0000", "", 1)).collect();
    lines[1..].reverse();
    let scratch = Scratch::new();
    let result = json(&["fit", "joint", LUMEN, &scratch.write("colour.csv", lines.join("\n"))]);
    assert_close("covariance", number(&result["times"][8]["covariance"]), -0.2708e-6, 2e-4);
    assert_close("life", number(&result["life_h"]), 22_576.0, 1e-4);
}

#[test]
fn a_covariance_that_is_not_positive_definite_is_refused() {
    let scratch = Scratch::new();
    let lumen =
        scratch.write("l.csv", "unit,1000h,2000h,3000h\n1,99,98,97\n2,98,97.5,97\n3,97,97,97\n");
    let colour = "unit,1000h,2000h,3000h\n1,0.001,0.002,0.003\n2,0.0014,0.0021,0.003\n3,0.0011,0.002,0.003\n";
    refused(
        &["fit", "joint", &lumen, &scratch.write("c.csv", colour)],
        3,
        &["not positive definite"],
    );
}

#[test]
fn one_file_may_hold_both_the_light_and_the_colour() {
    let read = |file| std::fs::read_to_string(crate::support::root().join(file)).unwrap();
    let (lumen, colour) = (read(LUMEN), read(COLOUR));
    let times: Vec<&str> = lumen.lines().next().unwrap().split(',').collect();
    let mut long = "sample,time,Lumen maintenance (%),Δu'v'\n".to_owned();
    for (light, shift) in lumen.lines().zip(colour.lines()).skip(1) {
        let unit = light.split(',').next().unwrap();
        for ((time, light), shift) in
            times.iter().zip(light.split(',')).zip(shift.split(',')).skip(1)
        {
            long += &format!("{unit},{time},{light},{shift}\n");
        }
    }
    let scratch = Scratch::new();
    for text in
        [long, format!("{lumen}\n{colour}"), format!("Colour shift\n{colour}\nLight\n{lumen}")]
    {
        let file = scratch.write("both.csv", text);
        assert_close(
            "life",
            number(&json(&["fit", "joint", &file, &file])["life_h"]),
            22_576.0,
            1e-4,
        );
    }
}
