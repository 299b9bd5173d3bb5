//! Where a life leaves what the datasheets of its parts vouch for.

use super::{Cause, Kinetics, Lamp, Life, Point, Source, Step};
use crate::ageing::{DataCurve, LONGEST_VOUCHED_LIFE};
use crate::error::Diagnostic;
use crate::units::display::Unit;
use crate::units::{self, YEAR};

const LEVEL: &str = "the value at the nearest end is taken";

/// `rows` are the steps on which the answers rest.
pub(super) fn review(lamp: &Lamp, life: &Life, rows: &[&Step]) -> Vec<Diagnostic> {
    let end = life.end().map_or(f64::INFINITY, |end| end.time);
    let alive: Vec<&Step> = rows.iter().copied().filter(|step| step.time <= end).collect();
    let mut warnings = curves(lamp, &alive);
    warnings.extend(overstressed(lamp, &alive));
    warnings.extend(electrolytics(lamp, life));
    warnings
}

fn curves(lamp: &Lamp, rows: &[&Step]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut check = |curve: &DataCurve, taken: &str, used_at: &dyn Fn(&Point) -> f64| {
        let uses = rows.iter().map(|step| used_at(&step.point));
        let worst = uses.max_by(|a, b| curve.excess(*a).total_cmp(&curve.excess(*b)));
        let worst = worst.filter(|&worst| curve.excess(worst) > 0.0);
        warnings.extend(worst.map(|worst| curve.used_outside(worst, taken)));
    };
    for mechanism in lamp.mechanisms.iter().filter(|mechanism| mechanism.active) {
        if let Kinetics::LifeCurve(curve) = &mechanism.kinetics {
            let taken = "life is level below the first point, and goes on falling past the last";
            check(curve, taken, &|point| lamp.stress(mechanism.site, point).temperature);
        }
    }
    match &lamp.source {
        Source::Ideal(source) => {
            if let Some(curve) = source.efficiency.curve() {
                check(curve, LEVEL, &|point| source.load_at(point));
            }
            if let Some(curve) = &source.foldback {
                // Full current below the first point is what a foldback curve means.
                let (coolest, share) = curve.first();
                let floor = if share == 1.0 { coolest } else { 0.0 };
                check(curve, LEVEL, &|point| point.part_temperatures[0].max(floor));
            }
        }
        Source::Netlist(source) => {
            let passives = &source.passives;
            let cores = passives.cores.iter().map(|core| (core.winding, &core.by_temperature));
            let esrs = passives.capacitors.iter().map(|esr| (esr.capacitor, &esr.by_temperature));
            for (element, curve) in cores.chain(esrs) {
                if let Some(curve) = curve {
                    check(curve, LEVEL, &|point| point.part_temperatures[lamp.holder(element)]);
                }
            }
        }
    }
    warnings
}

fn overstressed(lamp: &Lamp, rows: &[&Step]) -> Vec<Diagnostic> {
    let warning = |rating: &super::PartRating| {
        let usage = |step: &Step| rating.usage(lamp, &step.point);
        // From the last, so that the earliest of equal steps is named.
        let worst = rows.iter().rev().max_by(|a, b| usage(a).total_cmp(&usage(b)))?;
        (usage(worst) > 1.0 + ROUNDING).then(|| {
            let [stress, limit] = [rating.stress(lamp, &worst.point), rating.limit]
                .map(|value| units::format_to(value, rating.quantity.dimension(), 3));
            let (name, quantity) = (&lamp.parts[rating.site.part].name, rating.quantity.label());
            let age = Unit::Life.show(worst.time);
            let message = format!(
                "the {quantity} of `{name}` is {stress} at {age}, above its rating of {limit}"
            );
            Diagnostic::warning("rating_exceeded", message).at(&rating.location).help(
                "its ageing laws do not hold there; lower the stress, or choose a larger part",
            )
        })
    };
    lamp.ratings.iter().filter_map(warning).collect()
}

/// A part that is run at its rating, as in its maker's test, may read this share above it.
const ROUNDING: f64 = 2e-3;

fn electrolytics(lamp: &Lamp, life: &Life) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, mechanism) in lamp.mechanisms.iter().enumerate() {
        let (Kinetics::Electrolytic(law), true) = (&mechanism.kinetics, mechanism.active) else {
            continue;
        };
        let name = &mechanism.name;
        let worn_out = life.events.iter().find(|event| event.cause == Cause::WearOut(index));
        let served = worn_out.map_or(life.last().time, |event| event.time);
        let calendar = lamp.calendar(served).unwrap_or(served);
        if calendar > LONGEST_VOUCHED_LIFE {
            let (years, most) = (calendar / YEAR, LONGEST_VOUCHED_LIFE / YEAR);
            let lasts = if worn_out.is_some() { "lasts" } else { "is still sound after" };
            let message = format!(
                "`{name}` {lasts} {years:.1} years by the doubling rule, but makers vouch for no \
                 more than {most:.0} years"
            );
            let remedy = format!("its seal ages too, so claim no more than {most:.0} years");
            warnings.push(
                Diagnostic::warning("electrolytic_past_15_years", message).about(name).help(remedy),
            );
        }
        let heating = law.self_heating.as_ref().filter(|heating| !heating.is_from_rating);
        if heating.is_some_and(|heating| heating.fixed + heating.per_square_ampere == 0.0) {
            let message = format!(
                "`{name}` is credited with its `rated_rise`, but its ripple current does not heat it"
            );
            let remedy = "give its `rated_ripple`, or the part's `thermal_resistance`";
            warnings.push(Diagnostic::warning("no_self_heating", message).about(name).help(remedy));
        }
    }
    warnings
}
