//! LED arrays against a direct simulation of every LED, which shares no code with the product.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::papers::{LED_A, led, stage_rates};
use super::{arrhenius, assert_near, cases};
use crate::support::{assert_close, number};

const STUDY: &str = "studies/sun2019_array_a.toml";
const LAMPS: u32 = 6_000;

#[derive(Clone, Copy)]
struct Design {
    strings: usize,
    series: usize,
    /// K/W from the board that all strings share.
    sink: f64,
    short_share: f64,
    shape: f64,
    /// Per hour at 298 K.
    decay: f64,
    /// One LED's, at 298 K.
    life: f64,
}

const PAPER: Design = Design {
    strings: 7,
    series: 10,
    sink: 1e-6,
    short_share: 0.0,
    shape: 1.0,
    decay: 0.0,
    life: 1.0 / 2.74e-6,
};

#[derive(Clone)]
struct Strand {
    /// The damage at which each working LED fails, from the last to go.
    fatal: Vec<f64>,
    damage: f64,
    maintenance: f64,
}

impl Design {
    fn total_current(self) -> f64 {
        0.2 * self.strings as f64 / 7.0
    }

    /// The light, and each string's junction temperature.
    fn operate(self, strands: &[Strand]) -> (f64, Vec<f64>) {
        let [resistance, threshold, ..] = LED_A;
        let counts: Vec<f64> = strands.iter().map(|strand| strand.fatal.len() as f64).collect();
        // A string whose threshold is above the common voltage carries nothing.
        let mut voltage = f64::INFINITY;
        for _ in 0..strands.len() {
            let lit = counts.iter().filter(|&&count| count * threshold < voltage);
            let (number, inverse) =
                lit.fold((0.0, 0.0), |sum, count| (sum.0 + 1.0, sum.1 + 1.0 / count));
            voltage = (self.total_current() * resistance + number * threshold) / inverse;
        }
        let (mut light, mut board, mut heats) = (0.0, 298.0, Vec::new());
        for (strand, count) in strands.iter().zip(counts) {
            let current = ((voltage / count - threshold) / resistance).max(1e-12);
            let (forward, efficiency) = led(LED_A, current);
            let radiant = forward * current * efficiency * strand.maintenance;
            light += count * radiant;
            board += self.sink * count * (forward * current - radiant);
            heats.push(forward * current - radiant);
        }
        (light, heats.into_iter().map(|heat| board + 125.9 * heat).collect())
    }

    fn survives(self, hours: f64, random: &mut ChaCha8Rng) -> bool {
        let mut strand = || {
            let draw = |_| (-random.random::<f64>().ln()).powf(1.0 / self.shape);
            let mut fatal: Vec<f64> = (0..self.series).map(draw).collect();
            fatal.sort_by(|a, b| b.total_cmp(a));
            Strand { fatal, damage: 0.0, maintenance: 1.0 }
        };
        let mut strands: Vec<Strand> = (0..self.strings).map(|_| strand()).collect();
        let (new, mut time) = (self.operate(&strands).0, 0.0);
        while !strands.is_empty() && strands.iter().all(|strand| !strand.fatal.is_empty()) {
            let (light, junctions) = self.operate(&strands);
            if light < 0.7 * new || junctions.iter().any(|&junction| junction > 573.15) {
                break;
            }
            if time >= hours {
                return true;
            }
            let rate = |index: usize| arrhenius(0.45, junctions[index], 298.0) / self.life;
            let due = |index: usize| {
                (strands[index].fatal.last().unwrap() - strands[index].damage) / rate(index)
            };
            let first = (0..strands.len()).min_by(|&a, &b| due(a).total_cmp(&due(b))).unwrap();
            let longest = if self.decay > 0.0 { hours / 60.0 } else { hours };
            let (wait, step) = (due(first), due(first).min(longest).min(hours - time + 1e-6));
            for (index, strand) in strands.iter_mut().enumerate() {
                strand.damage += step * rate(index);
                strand.maintenance *=
                    (-step * self.decay * arrhenius(0.3, junctions[index], 298.0)).exp();
            }
            time += step;
            if step == wait && random.random_bool(self.short_share) {
                strands[first].fatal.pop();
            } else if step == wait {
                strands.swap_remove(first);
            }
        }
        false
    }

    fn predicted(self, hours: f64) -> Value {
        let heat = "at = \"298 K\", activation_energy";
        let mut settings = vec![
            format!("leds.array.parallel={}", self.strings),
            format!("leds.array.series={}", self.series),
            format!("driver.current={} A", self.total_current()),
            format!("thermal.model.links.1.resistance={} K/W", self.sink),
            format!(
                "hazards=[{{ part = \"array\", law = \"weibull\", life = \"{} h\", shape = {}, short_share = {}, {heat} = \"0.45 eV\" }}]",
                self.life, self.shape, self.short_share
            ),
        ];
        if self.decay > 0.0 {
            settings.push(format!("leds.array.decay={{ law = \"exponential\", rate = \"{} /h\", {heat} = \"0.3 eV\" }}", self.decay));
        }
        cases(STUDY, hours, &settings.iter().map(String::as_str).collect::<Vec<_>>()).remove(0)
    }

    /// Insists that the two agree within four standard errors, and gives the prediction.
    #[track_caller]
    fn compare(self, hours: f64) -> Value {
        let mut random = ChaCha8Rng::seed_from_u64(6);
        let survivors = (0..LAMPS).filter(|_| self.survives(hours, &mut random)).count();
        let (direct, case) = (survivors as f64 / f64::from(LAMPS), self.predicted(hours));
        assert!((0.1..0.95).contains(&direct), "{direct} is too near an end to tell anything");
        let own = case["survival_standard_error"].as_f64().unwrap_or(0.0);
        let error = (direct * (1.0 - direct) / f64::from(LAMPS)).sqrt().hypot(own);
        assert_near("survival", &case["survival"], direct, 4.0 * error);
        case
    }
}

#[test]
fn strings_that_open_on_their_own_or_on_a_shared_sink() {
    assert!(PAPER.compare(20_000.0)["samples"].is_null(), "the chain is exact");
    Design { sink: 4.0, ..PAPER }.compare(12_000.0);
}

#[test]
fn leds_that_fail_short() {
    let shorting = Design { strings: 4, series: 6, short_share: 0.5, sink: 3.0, ..PAPER };
    assert!(shorting.compare(20_000.0)["samples"].is_null(), "the chain is exact");
    Design { strings: 1, series: 12, short_share: 0.9, ..PAPER }.compare(50_000.0);
}

#[test]
fn leds_that_wear_out() {
    Design { shape: 3.0, life: 60_000.0, ..PAPER }.compare(22_000.0);
    Design { strings: 4, series: 6, shape: 2.5, life: 80_000.0, short_share: 0.6, ..PAPER }
        .compare(25_000.0);
}

#[test]
fn leds_that_fade_while_they_fail() {
    Design { decay: 8e-6, sink: 2.0, ..PAPER }.compare(13_000.0);
    Design { strings: 4, series: 6, decay: 8e-6, short_share: 0.5, ..PAPER }.compare(18_000.0);
}

#[test]
fn a_thousand_strings_last_as_long_as_their_stages_add_up_to() {
    let rates = stage_rates(LED_A, 1000, 200.0 / 7.0, 298.0);
    let mean: f64 = rates.iter().map(|rate| 1.0 / rate).sum();
    let case = Design { strings: 1000, ..PAPER }.predicted(mean);
    assert_close("MTTF", number(&case["mttf_h"]), mean, 1e-3);
    // The sum of so many stages is all but normal.
    assert_near("survival at the mean", &case["survival"], 0.5, 0.01);
}

#[test]
fn a_netlists_string_loses_one_leds_light_with_each_short() {
    let law =
        r#"law = "arrhenius", rate = "1e-5 /h", short_share = "100 %", activation_energy = "0 eV""#;
    let hazards = format!(r#"hazards=[{{ part = "Dled", {law} }}]"#);
    let ageless = ["ageing=[]", "leds.decay.l70=1e12 h", "reliability.lumen_spread.rate=0 /h"];
    let case =
        &cases("studies/qr_bulb.toml", 30_000.0, &[&[hazards.as_str()], &ageless[..]].concat())[0];
    // The current is regulated, so 13 of 18 LEDs give over 70 % of the light, and 12 do not.
    let dead = 1.0 - (-0.3_f64).exp();
    let (mut term, mut survival) = ((1.0 - dead).powi(18), 0.0);
    for shorts in 0..=5 {
        survival += term;
        term *= f64::from(18 - shorts) / f64::from(shorts + 1) * dead / (1.0 - dead);
    }
    assert_near(
        "survival",
        &case["survival"],
        survival,
        4.0 * number(&case["survival_standard_error"]),
    );
}
