//! `thermal solve`: a model's temperatures, steady or over time.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::model::{self, Overrides};
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::positive;
use crate::analysis::{Answer, Named, Notes};
use crate::error::{Diagnostic, Error, Result};
use crate::study::thermal::ModelFile;
use crate::thermal::schedule::{History, Schedule, Start};
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::Dimension;
use crate::units::display::Unit;

/// A transient records this many places unless it is told which.
const MAX_WATCHED: usize = 50;
/// A network with more links than this lists them only in its saved tables.
const MAX_LISTED_LINKS: usize = 1000;

/// The options of [`thermal_solve`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ThermalSolveOptions {
    /// Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8 K/W`.
    pub set: Vec<String>,
    /// The ambient temperature, such as `40 degC`.
    pub ambient: Option<String>,
    /// Replaces the heat at nodes or regions, each such as `junction=4 W`.
    pub heat: Vec<String>,
    /// Follows the temperatures for this long, such as `10 min`.
    pub duration: Option<String>,
    /// Where the transient starts. `Steady` is under the model's own heat, before `heat`.
    pub start: Option<Start>,
    /// Further times at which to record the transient.
    pub at: Vec<String>,
    /// The only nodes or regions to record over time.
    pub watch: Vec<String>,
    /// Gives the steady state, although the model asks for a transient.
    pub steady: bool,
}

/// A thermal model's temperatures.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalSolveResult {
    /// The heat put in, in a steady state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heat_in_w: Option<f64>,
    /// The heat carried away, in a steady state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heat_out_w: Option<f64>,
    /// The highest temperature of each recorded place in a transient.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_temperature_k: Option<Named<f64>>,
    /// The temperatures over time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transient: Option<ThermalTransient>,
    /// The steady state, or the end of the transient. `NAME.max` is a region's hottest point.
    pub temperature_k: Named<f64>,
    /// The links, if there are no more than 1,000.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<ThermalLink>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub file: ModelFile,
    /// As the last moment leaves it.
    pub solver: Solver,
    /// Of a transient.
    pub start: Option<Start>,
}

/// Temperatures over time.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalTransient {
    /// The recorded times.
    pub time_s: Vec<f64>,
    /// Each recorded place's temperature at those times.
    pub temperature_k: Named<Vec<f64>>,
}

/// A path that heat takes.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalLink {
    /// Its name.
    pub name: String,
    /// Its first end.
    pub from: String,
    /// Its second end.
    pub to: String,
    /// Its thermal resistance at the temperatures found.
    pub resistance_k_per_w: f64,
    /// The heat that it carries from the first end to the second.
    pub heat_flow_w: f64,
}

impl ThermalLink {
    pub(crate) fn all(solver: &Solver) -> Vec<Self> {
        let network = solver.network();
        let groups = network.groups.iter().zip(solver.group_flows());
        let links = groups.filter_map(|(group, flow)| {
            let (from, to, law) = group.whole.as_ref()?;
            let (hot, cold) = (solver.temperature(*from), solver.temperature(*to));
            let hot = if hot == cold { cold + 1e-3 } else { hot };
            Some(Self {
                name: group.name.clone(),
                from: network.name(*from),
                to: network.name(*to),
                resistance_k_per_w: (hot - cold) / law.flow(hot, cold),
                heat_flow_w: if flow.abs() < 1e-12 { 0.0 } else { flow },
            })
        });
        links.collect()
    }

    pub(super) fn listed(solver: &Solver) -> Vec<Self> {
        if solver.network().groups.len() <= MAX_LISTED_LINKS {
            Self::all(solver)
        } else {
            Vec::new()
        }
    }
}

/// Finds the temperatures of a TOML model or a SPICE network, in the steady state or over time.
pub fn thermal_solve(
    model: impl AsRef<Path>,
    options: &ThermalSolveOptions,
    context: &Context,
) -> Result<Answer<ThermalSolveResult>> {
    Answer::of(context, |notes| {
        let is_timed =
            options.start.is_some() || !options.at.is_empty() || !options.watch.is_empty();
        if options.steady && (is_timed || options.duration.is_some()) {
            return Err(Error::input("‹steady› cannot be used with the options of a transient")
                .help("leave out ‹steady›, or ‹duration›, ‹start›, ‹at› and ‹watch›"));
        }
        let task = context.task("reading and solving", None);
        let (file, overrides) =
            model::read(model.as_ref(), &options.set, &options.ambient, &options.heat, notes)?;
        task.advance(1)?;
        let duration = positive("duration", &options.duration, Dimension::SHORT_TIME)?;
        let schedule =
            file.schedule.clone().filter(|_| !options.steady).or(duration.map(Schedule::constant));
        let (mut start, mut recorded) = (None, None);
        let solver = if let Some(mut schedule) = schedule {
            drop(task);
            schedule.duration = duration.unwrap_or(schedule.duration);
            schedule.loads = file.mapping.loads.clone();
            schedule.start = options.start.unwrap_or(schedule.start);
            let solver = file.model.solver.clone();
            let (solver, names, history) =
                follow(&schedule, solver, &overrides, options, notes, context)?;
            notes.summary(transient_summary(&history, &names));
            let peaks =
                names.iter().zip(&history.peaks).map(|(name, peak)| (name, peak.0)).collect();
            let temperature_k = names.into_iter().zip(history.temperatures).collect();
            recorded = Some((peaks, ThermalTransient { time_s: history.times, temperature_k }));
            start = Some(schedule.start);
            solver
        } else if is_timed {
            return Err(Error::input("‹start›, ‹at› and ‹watch› belong to a transient")
                .help("add ‹duration›"));
        } else {
            if !options.steady && !file.mapping.loads.is_empty() {
                let cause = "the sources that change with time are taken at time zero";
                notes.warn(
                    Diagnostic::warning("sources_at_time_zero", cause)
                        .help("add a `.tran` line or ‹duration› to follow them"),
                );
            }
            let mut solver = overrides.apply(file.model.solver.clone());
            solver.solve()?;
            summarise(&solver, notes);
            solver
        };
        notes.warn_all(solver.warnings());
        let (peak_temperature_k, transient) = recorded.unzip();
        Ok(ThermalSolveResult {
            heat_in_w: start.is_none().then(|| solver.heat_in()),
            heat_out_w: start.is_none().then(|| solver.heat_out()),
            peak_temperature_k,
            transient,
            temperature_k: temperatures(&solver),
            links: ThermalLink::listed(&solver),
            detail: Detail::new(Workings { file, solver, start }),
        })
    })
}

/// The solver as the end of the transient leaves it, the places recorded, and their history.
fn follow(
    schedule: &Schedule,
    mut solver: Solver,
    overrides: &Overrides,
    options: &ThermalSolveOptions,
    notes: &mut Notes,
    context: &Context,
) -> Result<(Solver, Vec<String>, History)> {
    let network = solver.network().clone();
    if !network.stores_heat() {
        let cause =
            "the model has no heat capacities, so its temperatures follow the loads at once";
        notes.warn(
            Diagnostic::warning("no_heat_capacity", cause)
                .help("give nodes a `capacity`, or materials a `density` and `specific_heat`"),
        );
    }
    let asked = options.at.iter().map(|text| {
        match positive("at", &Some(text.clone()), Dimension::SHORT_TIME)? {
            Some(time) if time <= schedule.duration => Ok(time),
            _ => Err(Error::input(format!("‹at› {text} is after the transient's end"))
                .help("raise ‹duration›")),
        }
    });
    let asked: Vec<f64> = asked.collect::<Result<_>>()?;

    solver.set_ambient(overrides.ambient.unwrap_or(solver.ambient()));
    let mut transient = schedule.begin(solver)?;
    overrides.heat.iter().for_each(|&(place, watts)| transient.solver.set_heat(place, watts));
    let places = watched(&options.watch, schedule, &transient.solver)?;
    let history = schedule.follow(&mut transient, &places, &asked, context)?;
    Ok((transient.solver, places.iter().map(|&place| network.name(place)).collect(), history))
}

/// Those that were asked for; else every named place, or of too many the loaded ones first.
fn watched(asked: &[String], schedule: &Schedule, solver: &Solver) -> Result<Vec<Place>> {
    let network = solver.network();
    if !asked.is_empty() {
        return asked
            .iter()
            .map(|name| network.place(name).map_err(|error| error.context("‹watch›")))
            .collect();
    }
    let mut places: Vec<Place> = network.named_places().map(|(_, place)| place).collect();
    if places.len() > MAX_WATCHED {
        let is_loaded = |place: Place| {
            solver.heat(place) != 0.0 || schedule.loads.iter().any(|load| load.place == place)
        };
        places.sort_by_cached_key(|&place| !is_loaded(place));
        places.truncate(MAX_WATCHED);
    }
    Ok(places)
}

fn summarise(solver: &Solver, notes: &mut Notes) {
    let network = solver.network();
    let places = network.named_places().map(|(_, place)| place);
    let hottest = places.max_by(|&a, &b| solver.temperature(a).total_cmp(&solver.temperature(b)));
    let hottest = hottest.unwrap_or(Place::Node(AMBIENT));
    let mut sentence = format!(
        "The hottest place is {}, at {}",
        network.name(hottest),
        Unit::Temperature.show(solver.temperature(hottest))
    );
    if network.feels_ambient() {
        let rise = Unit::Plain("K").show_to(solver.temperature(hottest) - solver.ambient(), 3);
        sentence +=
            &format!(": {rise} above an ambient of {}", Unit::Temperature.show(solver.ambient()));
    }
    notes.summary(sentence + ".");
    if solver.heat_in() == 0.0 && solver.temperatures().iter().all(|&each| each == solver.ambient())
    {
        notes.warn(
            Diagnostic::warning("no_heat", "nothing heats this model")
                .help("give a node some `heat`, or use ‹heat› \"NODE=1 W\""),
        );
    }
}

fn temperatures(solver: &Solver) -> Named<f64> {
    let places = || solver.network().named_places();
    let means = places().map(|(name, place)| (name.to_owned(), solver.temperature(place)));
    let maxima = places().filter_map(|(name, place)| {
        solver.hottest_point(place).map(|value| (format!("{name}.max"), value))
    });
    means.chain(maxima).collect()
}

fn transient_summary(history: &History, names: &[String]) -> String {
    let peak = |index: usize| history.peaks[index].0;
    let hottest = (0..names.len()).min_by(|&a, &b| peak(b).total_cmp(&peak(a))).unwrap_or(0);
    let last = history.times.len() - 1;
    let ((peak, when), end) = (history.peaks[hottest], history.times[last]);
    let at_end = history.temperatures[hottest][last];
    let mut sentence = format!(
        "After {}, {} is at {}",
        duration(end),
        names[hottest],
        Unit::Temperature.show(at_end)
    );
    if peak - at_end > 0.05 {
        sentence +=
            &format!("; it peaks at {} after {}", Unit::Temperature.show(peak), duration(when));
    }
    sentence + "."
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => Unit::Si("s").show_to(seconds, 3),
        ..3600.0 => Unit::Plain("s").show_to(seconds, 3),
        _ => Unit::Life.show(seconds),
    }
}
