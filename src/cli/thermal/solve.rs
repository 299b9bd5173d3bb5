//! `thermal solve`: a model's temperatures, steady or over time.

use serde_json::{Map, Value};

use super::{KELVIN, KELVIN_PER_WATT, ModelArgs, Overrides, SECONDS, WATTS, figures};
use crate::cli::flags::positive;
use crate::error::{Diagnostic, Error, Result};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::thermal::network::Extent;
use crate::thermal::schedule::{History, Schedule, Start};
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::Dimension;
use crate::units::number::count;

/// A transient records this many places unless it is told which.
const MAX_WATCHED: usize = 50;
const MAX_CURVES: usize = 8;
/// A network with more links than this lists them only in the output folder.
const MAX_LISTED_LINKS: usize = 1000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal solve thermal_models/bulb.toml --heat \"junction=4 W\" --ambient \"40 degC\"
  lampwear thermal solve thermal_models/a60_bulb.toml --duration 1h --out results")]
pub(super) struct SolveArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Follow the temperatures for this long, as in "10 min"
    #[arg(long, value_name = "TIME")]
    duration: Option<String>,
    /// Where the transient starts; `steady` is under the model's own heat, before --heat
    #[arg(long)]
    start: Option<Start>,
    /// Record the transient at this time too; may be repeated
    #[arg(long, value_name = "TIME")]
    at: Vec<String>,
    /// Record only this node or region over time; may be repeated
    #[arg(long, value_name = "NODE")]
    watch: Vec<String>,
    /// Give the steady state, although the model asks for a transient
    #[arg(long, conflicts_with_all = ["duration", "start", "at", "watch"])]
    steady: bool,
}

impl SolveArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let (file, overrides) = self.model.read(report)?;
        // Freeing a large netlist piece by piece would take a tenth of the run.
        let file = std::mem::ManuallyDrop::new(file);
        let duration = positive("--duration", &self.duration, Dimension::SHORT_TIME)?;
        let schedule =
            file.schedule.clone().filter(|_| !self.steady).or(duration.map(Schedule::constant));
        let solver = if let Some(mut schedule) = schedule {
            schedule.duration = duration.unwrap_or(schedule.duration);
            schedule.loads = file.mapping.loads.clone();
            schedule.start = self.start.unwrap_or(schedule.start);
            self.follow(schedule, file.model.solver.clone(), &overrides, report)?
        } else if self.start.is_some() || !self.at.is_empty() || !self.watch.is_empty() {
            return Err(Error::input("--start, --at and --watch belong to a transient")
                .help("add --duration"));
        } else {
            if !self.steady && !file.mapping.loads.is_empty() {
                report.warn(
                    Diagnostic::warning(
                        "sources_at_time_zero",
                        "the sources that change with time are taken at time zero",
                    )
                    .help("add a `.tran` line or --duration to follow them"),
                );
            }
            let mut solver = overrides.apply(file.model.solver.clone());
            solver.solve()?;
            summarise(&solver, report);
            solver
        };
        report.warn_all(solver.warnings());
        temperatures(&solver, report);
        links(&solver, report);
        figures::draw(file.model.mesh.as_deref(), &solver, report);
        report.input("Nodes", count(solver.network().nodes.len()));
        if file.model.mesh.is_some() {
            report.source(
                "Mesh",
                "Finite volumes on a rectangular grid, second order in the cell size",
            );
        }
        if !solver.network().is_linear() {
            report.source(
                "Cooling",
                "Grey-body radiation, and published correlations for still air at one atmosphere",
            );
        }
        Ok(())
    }

    /// Returns the solver as the end of the transient leaves it.
    fn follow(
        &self,
        schedule: Schedule,
        mut solver: Solver,
        overrides: &Overrides,
        report: &mut Report,
    ) -> Result<Solver> {
        let network = solver.network().clone();
        if !network.stores_heat() {
            report.warn(
                Diagnostic::warning("no_heat_capacity", "the model has no heat capacities, so its temperatures follow the loads at once")
                    .help("give nodes a `capacity`, or materials a `density` and `specific_heat`"),
            );
        }
        let asked = self.at.iter().map(|text| {
            match positive("--at", &Some(text.clone()), Dimension::SHORT_TIME)? {
                Some(time) if time <= schedule.duration => Ok(time),
                _ => Err(Error::input(format!("--at {text} is after the transient's end"))
                    .help("raise --duration")),
            }
        });
        let asked: Vec<f64> = asked.collect::<Result<_>>()?;

        solver.set_ambient(overrides.ambient.unwrap_or(solver.ambient()));
        let mut transient = schedule.begin(solver)?;
        overrides.heat.iter().for_each(|&(place, watts)| transient.solver.set_heat(place, watts));
        let places = self.watched(&schedule, &transient.solver)?;
        let history = schedule.follow(&mut transient, &places, &asked)?;
        let names: Vec<String> = places.iter().map(|&place| network.name(place)).collect();
        report_history(&history, &names, report);
        report.input(
            "Start",
            if schedule.start == Start::Steady {
                "the steady state"
            } else {
                "the ambient temperature"
            },
        );
        Ok(transient.solver)
    }

    /// Those that were asked for; else every named place, or of too many the loaded ones first.
    fn watched(&self, schedule: &Schedule, solver: &Solver) -> Result<Vec<Place>> {
        let network = solver.network();
        if !self.watch.is_empty() {
            return self
                .watch
                .iter()
                .map(|name| network.place(name).map_err(|error| error.context("--watch")))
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
}

fn summarise(solver: &Solver, report: &mut Report) {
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
        let rise = KELVIN.show_to(solver.temperature(hottest) - solver.ambient(), 3);
        sentence +=
            &format!(": {rise} above an ambient of {}", Unit::Temperature.show(solver.ambient()));
    }
    report.headline(sentence + ".");
    if solver.heat_in() == 0.0 && solver.temperatures().iter().all(|&each| each == solver.ambient())
    {
        report.warn(
            Diagnostic::warning("no_heat", "nothing heats this model")
                .help("give a node some `heat`, or use --heat \"NODE=1 W\""),
        );
    }
    report.value("heat_in_w", "Heat put in", WATTS, solver.heat_in());
    report.value("heat_out_w", "Heat carried away", WATTS, solver.heat_out());
}

fn by_name<T: Into<Value>>(entries: impl Iterator<Item = (String, T)>) -> Map<String, Value> {
    entries.map(|(name, value)| (name, value.into())).collect()
}

fn temperatures(solver: &Solver, report: &mut Report) {
    let network = solver.network();
    let mut places: Vec<(&str, Place)> = network.named_places().collect();
    let hottest = |place: Place| match place {
        Place::Mean(region) if network.regions[region].extent != Extent::Point => {
            Some(solver.temperature(Place::Max(region)))
        }
        _ => None,
    };
    if report.wants_json() {
        let means =
            places.iter().map(|&(name, place)| (name.to_owned(), solver.temperature(place)));
        let maxima = places.iter().filter_map(|&(name, place)| {
            hottest(place).map(|value| (format!("{name}.max"), value))
        });
        report.json("temperature_k", by_name(means.chain(maxima)));
        if report.out().is_none() {
            return;
        }
    }
    places.sort_by(|a, b| solver.temperature(b.1).total_cmp(&solver.temperature(a.1)));
    let mut table = Table::new("temperatures", "Temperatures")
        .text("name", "Place", places.iter().map(|place| place.0))
        .column(
            "temperature_k",
            "Temperature",
            Unit::Temperature,
            places.iter().map(|place| solver.temperature(place.1)),
        );
    if places.iter().any(|place| hottest(place.1).is_some()) {
        table = table.column(
            "max_temperature_k",
            "Hottest point",
            Unit::Temperature,
            places.iter().map(|place| hottest(place.1)),
        );
    }
    let heat = places.iter().map(|place| Some(solver.heat(place.1)).filter(|&watts| watts != 0.0));
    report.table(table.column("heat_w", "Heat in", WATTS, heat).first_rows(30));
}

pub(super) fn links(solver: &Solver, report: &mut Report) {
    let network = solver.network();
    let is_short = network.groups.len() <= MAX_LISTED_LINKS;
    if !is_short && report.out().is_none() {
        return;
    }
    let groups = network.groups.iter().zip(solver.group_flows());
    let rows: Vec<_> = groups
        .filter_map(|(group, flow)| Some((group.name.as_str(), group.whole.as_ref()?, flow)))
        .collect();
    let resistances = rows.iter().map(|(_, (from, to, law), _)| {
        let (from, to) = (solver.temperature(*from), solver.temperature(*to));
        let from = if from == to { to + 1e-3 } else { from };
        (from - to) / law.flow(from, to)
    });
    let table = Table::new("links", "Links")
        .text("name", "Link", rows.iter().map(|row| row.0))
        .text("from", "From", rows.iter().map(|row| network.name(row.1.0)))
        .data_only()
        .text("to", "To", rows.iter().map(|row| network.name(row.1.1)))
        .data_only()
        .column("resistance_k_per_w", "Resistance", KELVIN_PER_WATT, resistances)
        .digits(3)
        .column(
            "heat_flow_w",
            "Heat flow",
            Unit::Plain("W"),
            rows.iter().map(|row| if row.2.abs() < 1e-12 { 0.0 } else { row.2 }),
        )
        .first_rows(30);
    if is_short && !rows.is_empty() {
        report.json_table(table);
    } else if !rows.is_empty() {
        report.table(table);
    }
}

fn report_history(history: &History, names: &[String], report: &mut Report) {
    let mut ranked: Vec<usize> = (0..names.len()).collect();
    ranked.sort_by(|&a, &b| history.peaks[b].0.total_cmp(&history.peaks[a].0));
    let (hottest, last) = (ranked[0], history.times.len() - 1);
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
    report.headline(sentence + ".");
    if report.wants_json() {
        let named = || names.iter().cloned();
        report.json(
            "peak_temperature_k",
            by_name(named().zip(history.peaks.iter().map(|peak| peak.0))),
        );
        let curves = by_name(named().zip(history.temperatures.iter().map(Vec::as_slice)));
        report.json(
            "transient",
            serde_json::json!({"time_s": history.times, "temperature_k": curves}),
        );
    }
    let table = |name: &str, title: &str, rows: &[usize], places: &[usize]| {
        let of = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<_>>();
        let times =
            Table::new(name, title).column("time_s", "Time", Unit::Plain("s"), of(&history.times));
        places.iter().fold(times, |table, &index| {
            let (name, values) = (&names[index], of(&history.temperatures[index]));
            table.column(&format!("{name}_k"), name, Unit::Temperature, values)
        })
    };
    let row_at = |tenth: u32| {
        history.times.partition_point(|&time| time < end * (f64::from(tenth) / 10.0 - 1e-12))
    };
    let tenths: Vec<usize> = (0..=10).map(row_at).collect();
    report.table(table("transient_summary", "Over time", &tenths, &ranked[..ranked.len().min(5)]));
    report.table(
        table("transient", "Every recorded time", &Vec::from_iter(0..=last), &ranked)
            .spaced_rows(0),
    );
    let chart = |time: Axis| {
        let curve = |&index: &usize| {
            Series::line(
                &names[index],
                history.times.iter().copied().zip(history.temperatures[index].iter().copied()),
            )
        };
        Chart::new(time, Axis::linear("Temperature", Unit::Temperature))
            .with_all(ranked.iter().take(MAX_CURVES).map(curve))
    };
    report.plot("transient", "Temperatures over time", || {
        chart(Axis::linear("Time", Unit::Plain("s")))
    });
    if history.times[1] < 1e-4 * end {
        report.plot("transient_early", "The same on a logarithmic clock", || {
            chart(Axis::log("Time", Unit::Plain("s")))
        });
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => SECONDS.show_to(seconds, 3),
        ..3600.0 => Unit::Plain("s").show_to(seconds, 3),
        _ => Unit::Life.show(seconds),
    }
}
