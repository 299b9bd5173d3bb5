//! Warming up and cooling down, and the fatigue that it brings.

use super::{K, RISE, assert_warns, decay, l70, rate, run_simple};
use crate::support::{assert_close, number};

/// A time constant of 1,000 s.
const CAPACITY: &str = "thermal.model.nodes.junction.capacity=200 J/K";
const TIME_CONSTANT: f64 = 1000.0;

const JOINT: &str = r#"
[[ageing]]
name = "joint"
law = "solder_fatigue"
node = "junction"
cycles = 1000
at_swing = "100 K"
swing_exponent = 2
"#;

fn switched(on: f64, off: f64) -> String {
    format!("phases = [{{ duration = '{on} s' }}, {{ duration = '{off} s', dimming = 0 }}]")
}

/// The lowest and highest rise of one node that is switched for ever.
fn ripple(on: f64, off: f64) -> (f64, f64) {
    let left = |time: f64| (-time / TIME_CONSTANT).exp();
    let highest = RISE * (1.0 - left(on)) / (1.0 - left(on + off));
    (highest * left(off), highest)
}

#[test]
fn short_on_times_follow_the_closed_form_of_one_time_constant() {
    for (on, off) in [(2.0, 6.0), (120.0, 480.0), (900.0, 9000.0), (40_000.0, 46_400.0)] {
        let (lowest, highest) = ripple(on, off);
        let junction =
            |share: f64| 300.0 + RISE - (RISE - lowest) * (-share * on / TIME_CONSTANT).exp();
        let mean = (0..4000).map(|at| decay(junction((f64::from(at) + 0.5) / 4000.0))).sum::<f64>();
        let life = run_simple(&(switched(on, off) + JOINT), &[CAPACITY]);
        assert_close("L70", number(&life["l70_h"]), l70(mean / 4000.0), 1e-3);
        let per_cycle = ((highest - lowest) / 100.0).powi(2) / 1000.0;
        assert_close("fatigue", rate(&life, "joint"), per_cycle * 3600.0 / on, 1e-3);
    }
}

#[test]
fn heat_that_falls_as_the_leds_warm_is_followed_through_each_cycle() {
    // 10 W, less 0.025 W for each kelvin of rise.
    let sloped = ["leds.forward_voltage.coefficient=-10 mV/K", "leds.forward_voltage.at=300 K"];
    let (mut rise, mut sum) = (0.0, 0.0);
    for tenth in 0..20 * 18_000 {
        let is_on = tenth % 18_000 < 6000;
        let heat = if is_on { 10.0 - 0.025 * rise } else { 0.0 };
        rise += 0.1 * (heat - rise / 5.0) / 200.0;
        sum += if is_on && tenth >= 19 * 18_000 { decay(300.0 + rise) } else { 0.0 };
    }
    let life = run_simple(&switched(600.0, 1200.0), &[&sloped[..], &[CAPACITY]].concat());
    assert_close("L70", number(&life["l70_h"]), l70(sum / 6000.0), 5e-3);
}

#[test]
fn without_heat_capacities_the_lamp_is_hot_at_once_and_says_so() {
    let life = run_simple(&switched(120.0, 480.0), &[]);
    assert_close("L70", number(&life["l70_h"]), l70(decay(350.0)), 1e-4);
    assert_warns(&life, "no heat capacity");
    let life = run_simple(&switched(120.0, 480.0), &[CAPACITY, "mission.transient=false"]);
    assert_close("L70", number(&life["l70_h"]), l70(decay(350.0)), 1e-4);
}

#[test]
fn solder_ends_the_life_after_its_cycles_to_failure() {
    let daily = format!("on = {{ from = '20:00', to = '23:00' }}{JOINT}");
    let life = run_simple(&daily, &[]);
    assert_close("Coffin–Manson", number(&life["life_h"]), 3.0 * 4000.0, 1e-4);
    assert_eq!(life["limited_by"], "wear_out");
    assert_eq!(life["limiting_mechanism"], "joint");

    let tested =
        "at = '400 K'\nactivation_energy = '0.12 eV'\nat_period = '1 h'\nfrequency_exponent = 0.33";
    let cycles = 4000.0 * 24f64.powf(-0.33) * (0.12 / K * (1.0 / 350.0 - 1.0 / 400.0)).exp();
    let life = run_simple(&(daily + tested), &[]);
    assert_close("Norris–Landzberg", number(&life["life_h"]), 3.0 * cycles, 1e-4);
}

#[test]
fn the_seasons_add_one_large_cycle_to_the_days() {
    let study = format!(
        "on = {{ from = '06:00', to = '18:00' }}
        schedule = {{ months = ['jun', 'jul'], temperature = '330 K' }}{JOINT}"
    );
    let damage = (364.0 * 0.5f64.powi(2) + 0.8f64.powi(2)) / 1000.0;
    assert_close("fatigue", rate(&run_simple(&study, &[]), "joint"), damage / 4380.0, 1e-9);
}

#[test]
fn a_network_that_needs_time_steps_agrees_with_one_solved_exactly() {
    // Radiation from a speck carries no heat, but makes the network nonlinear.
    let speck = "thermal.model.links=[
        { between = ['junction', 'ambient'], resistance = '5 K/W' },
        { between = ['driver', 'ambient'], resistance = '20 K/W' },
        { between = ['driver', 'ambient'], radiation = { emissivity = 0.1, area = '1e-9 m^2' } }]";
    for (on, off) in [(120.0, 480.0), (7200.0, 79_200.0)] {
        let [exact, stepped] = [&[CAPACITY][..], &[CAPACITY, speck]]
            .map(|settings| number(&run_simple(&switched(on, off), settings)["l70_h"]));
        assert_close("L70", stepped, exact, 2e-3);
    }
}
