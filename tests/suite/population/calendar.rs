//! Ages in years, which on a mission are calendar years.

use super::{FADED, HAZARD, arrhenius, first_case, lamp};
use crate::support::{Scratch, assert_close, json, number, run};

const SIX_HOURS_A_DAY: &str = r#"
[mission]
phases = [{ name = "on", duration = "6 h" }, { duration = "18 h", dimming = "0 %" }]
"#;

#[test]
fn survival_at_five_years_is_that_of_each_lamps_own_hours() {
    let varied = "[[tolerances]]\nkey = 'mission.phases.on.duration'\ndistribution = 'discrete'\n\
        values = ['2 h', '18 h']";
    let scratch = Scratch::new();
    let study = lamp(&scratch, &format!("{HAZARD}{SIX_HOURS_A_DAY}{varied}"));
    let exact =
        [0.1, 0.5].map(|share: f64| 0.5 * (-2e-5 * share * 5.0 * 8760.0).exp()).iter().sum();
    let whole = first_case(&[&study, "--samples", "64", "--set", "reliability.at=5 years"]);
    assert_close("population", number(&whole["survival"]), exact, 1e-4);
    assert_close("its returns", number(&whole["years"][4]["cumulative"]), 1.0 - exact, 1e-3);
    assert_close("its MTBF", number(&whole["mtbf_h"]), 5e4, 2e-3);
    let lot = json(&["montecarlo", &study, "--at", "5y", "--samples", "2000"]);
    assert_close("lot", number(&lot["survival"]), exact, 0.03);
    assert_close("hours", number(&lot["at_h"]), 5.0 * 365.0 * 6.0, 1e-9);
}

#[test]
fn without_a_mission_a_year_is_8760_hours() {
    let scratch = Scratch::new();
    let case = first_case(&[&lamp(&scratch, HAZARD), "--at", "2 years"]);
    assert_close("survival", number(&case["survival"]), (-2e-5 * 17_520.0_f64).exp(), 1e-5);
}

#[test]
fn requirements_and_limits_in_years_are_by_the_calendar() {
    let scratch = Scratch::new();
    let study = lamp(&scratch, SIX_HOURS_A_DAY);
    // The life is 16.3 years.
    for (command, key) in
        [("run", "min_life"), ("reliability", "min_b10"), ("montecarlo", "min_b50")]
    {
        for (years, code) in [(16, 0), (17, 1)] {
            let outcome =
                run(&[command, &study, "--set", &format!("requirements.{key}={years} years")]);
            assert_eq!(outcome.code, Some(code), "{command} at {years}: {}", outcome.stderr);
        }
    }
    let life = json(&["run", &study, "--set", "simulation.report_at=['3 years']"]);
    let steps = life["scenarios"][0]["steps"].as_array().unwrap();
    assert!(steps.iter().any(|step| (number(&step["calendar_years"]) - 3.0).abs() < 1e-9));
    let limit =
        json(&["limit", &study, "--vary", "mission.phases.on.duration", "--life", "10 years"]);
    let share = FADED / 1e-5 / 87_600.0;
    assert_close(
        "hours a day",
        number(&limit["value"]) / 3600.0,
        18.0 * share / (1.0 - share),
        2e-3,
    );
}

#[test]
fn parts_with_no_lamp_feel_a_mission() {
    let text = format!(
        "format = 1\nambient.temperature = '20 degC'\n\
         reliability.parts = [{{ name = 'driver', temperature_rise = '12 K' }}]\n\
         mission.phases = [{{ duration = '1 h' }}, {{ duration = '1 h', temperature = '50 degC' }}]{HAZARD}"
    );
    let scratch = Scratch::new();
    let rate = 1e-5 * (1.0 + arrhenius(0.7, 335.15, 305.15));
    assert_close(
        "MTTF",
        number(&first_case(&[&scratch.write("parts.toml", text)])["mttf_h"]),
        rate.recip(),
        1e-4,
    );
}
