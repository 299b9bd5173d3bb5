//! Windows of time, the sun and the synthetic climate.

use super::{RISE, decay, l70, of_mission, run_simple};
use crate::support::{assert_close, number};

fn hours_a_year(mission: &str) -> f64 {
    8760.0 * of_mission(&run_simple(mission, &[]), "burning_share")
}

#[test]
fn windows_wrap_overlap_and_keep_to_their_days() {
    for (on, hours) in [
        ("{ from = '22:30', to = '6:00 am' }", 7.5 * 365.0),
        ("[{ from = '20:00', to = '02:00' }, { from = '01:00', to = '03:00' }]", 7.0 * 365.0),
        ("{ from = '00:00', to = '24:00', months = 'feb' }", 24.0 * 28.0),
        ("{ from = '20:00', to = '04:00', days = ['Sat', 'Sun'] }", 16.0 * 365.0 / 7.0),
    ] {
        assert_close(on, hours_a_year(&format!("on = {on}")), hours, 1e-9);
    }
}

#[test]
fn the_equators_night_is_twelve_hours_less_refraction() {
    // The sun takes 4 minutes for a degree, and about 4.3 % longer at its mean declination.
    let night = 12.0 - 2.0 * 0.833 * 4.0 / 60.0 * 1.043;
    let hours = hours_a_year("latitude = 0\non = { from = 'dusk', to = 'dawn' }");
    assert_close("night", hours, 365.0 * night, 1e-4);
    let hours = hours_a_year("latitude = 0\non = { from = 'dusk + 20 min', to = 'dawn - 10 min' }");
    assert_close("shortened night", hours, 365.0 * (night - 0.5), 1e-4);
}

#[test]
fn a_polar_summer_has_no_night_and_a_polar_winter_no_day() {
    let night = |latitude: f64, window: &str| {
        hours_a_year(&format!("latitude = {latitude}\non = {{ from = 'dusk', {window} }}"))
    };
    let all_december = night(80.0, "to = 'dawn', months = ['jun', 'dec']");
    assert_close("north", all_december, 31.0 * 24.0, 1e-3);
    assert_close("south", night(-80.0, "to = 'dawn', months = ['jun', 'dec']"), 30.0 * 24.0, 1e-3);
    // In June the sun sets after 20:00, which must not leave the lamp on until the next evening.
    let [both, december] = ["['jun', 'dec']", "'dec'"]
        .map(|months| night(60.0, &format!("to = '20:00', months = {months}")));
    assert_close("evenings", both, december, 1e-12);
}

#[test]
fn a_later_entry_wins_and_the_drivers_level_scales_all() {
    let mission = "on = { from = '18:00', to = '06:00' }
        schedule = [
            { from = '21:00', to = '09:00', dimming = '80 %' },
            { from = '00:00', to = '03:00', dimming = '40 %' },
        ]";
    let life = run_simple(mission, &["driver.dimming=50 %"]);
    let at = |level: f64| decay(300.0 + 0.5 * level * RISE);
    let mean = (3.0 * at(1.0) + 6.0 * at(0.8) + 3.0 * at(0.4)) / 12.0;
    assert_close("L70", number(&life["l70_h"]), l70(mean), 1e-4);
}

#[test]
fn swings_lie_about_the_ambient_and_its_offset() {
    let swings = "daily_swing = '10 K'\nseasonal_swing = '20 K'\ntemperature_offset = '3 K'";
    let life = run_simple(swings, &["ambient.temperature=290 K"]);
    for (key, kelvin) in
        [("min_ambient_k", 278.0), ("mean_ambient_k", 293.0), ("max_ambient_k", 308.0)]
    {
        assert_close(key, of_mission(&life, key), kelvin, 1e-5);
    }
}

#[test]
fn july_is_winter_in_the_south() {
    let july = |latitude: &str| {
        let mission = format!("seasonal_swing = '20 K'\nlatitude = {latitude}\non.months = 'jul'");
        number(&run_simple(&mission, &[])["l70_h"])
    };
    assert_close("north", july("40"), l70(decay(360.0)), 0.02);
    assert_close("south", july("-40"), l70(decay(340.0)), 0.02);
}
