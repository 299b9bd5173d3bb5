//! How a log begins: its ambient, the moment of its step, and the state at its first row.

use super::clock::onset;
use super::mapping::Mapping;
use super::measurements::{Load, Measurements, Opening, Sensor};
use crate::error::{Diagnostic, Result};
use crate::input::table::{Table, Timeline};
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::display::Unit;
use crate::units::{self, Dimension, ZERO_CELSIUS};

/// A first reading this near the ambient, in kelvin, shows a cold start.
const COLD: f64 = 1.0;
/// A change under this share of a sensor's rise counts as none.
const SLIGHT: f64 = 0.05;
/// First readings above this, in kelvin, are more likely of a warm lamp than of a room.
const WARMEST_ROOM: f64 = ZERO_CELSIUS + 35.0;

fn seconds(time: f64) -> String {
    units::format_to(time, Dimension::SHORT_TIME, 4)
}

impl Measurements {
    /// `timeline` is that of the table's column of times.
    pub(super) fn open(
        &mut self,
        table: &Table,
        timeline: &Timeline,
        mapping: &Mapping,
        solver: &Solver,
    ) -> Result<()> {
        let stated = mapping.step_at.as_ref().map(|text| timeline.moment(text)).transpose();
        let stated = stated.map_err(|error| error.context("‹step_at›"))?;
        let Some(&first) = self.times.iter().flatten().next() else { return Ok(()) };
        let samples = self.widest_response();
        let ends = samples.first().zip(samples.last());
        let is_cooling = ends.is_some_and(|(first, last)| last.1 < first.1 - COLD);
        let has_own_heat = self.schedule.is_some() || self.heat_loads(solver).next().is_some();
        let knows_ambient = mapping.knows_ambient
            || self.loads.iter().any(|load| load.place == Place::Node(AMBIENT));
        match stated {
            Some(step) if step < first && !is_cooling => self.lead_in = first - step,
            Some(_) if has_own_heat => table.warn(
                Diagnostic::warning(
                    "option_has_no_effect",
                    "‹step_at› has no effect, since the heat is given over time",
                )
                .help("leave it out"),
            ),
            Some(step) => self.switch_heat(step, is_cooling, solver),
            None if mapping.start.is_some() => {}
            None => {
                if let Some(step) = onset(&samples).filter(|_| {
                    !has_own_heat && solver.heat_in() > 0.0 && self.has_steady_surroundings()
                }) {
                    self.switch_heat(step, is_cooling, solver);
                    let (at, way) = (seconds(step), if is_cooling { "off" } else { "on" });
                    let message = format!(
                        "the readings are level until {at}, so the model's heat is switched {way} then"
                    );
                    table.guess(
                        Diagnostic::warning("step_assumed", message)
                            .help("give the moment with ‹step_at›, or add a column of power"),
                    );
                } else if timeline.start.is_none()
                    && self.starts_late(&samples, knows_ambient, solver)
                {
                    self.lead_in = first;
                    let message = format!(
                        "the log starts at {} and is already warming, so its heat is taken to begin at 0 s",
                        seconds(first)
                    );
                    table.guess(
                        Diagnostic::warning("step_assumed", message)
                            .help("give the moment with ‹step_at›, or choose with ‹start›"),
                    );
                }
            }
        }
        if self.lead_in > 0.0 {
            self.opening = Opening::Ambient;
            if !knows_ambient {
                let message = format!(
                    "nothing gives the ambient, so it is taken as {}",
                    Unit::Temperature.show(solver.ambient())
                );
                table.guess(
                    Diagnostic::warning("warm_start", message)
                        .help("give ‹ambient›, or add a column `ambient`"),
                );
            }
            return Ok(());
        }
        if !knows_ambient {
            self.find_ambient(table, mapping);
        }
        self.opening = mapping.start.map_or_else(|| self.judge_opening(solver), Opening::from);
        if self.opening == Opening::Ambient {
            self.check_ambient(table, solver);
        } else if self.opening == Opening::Readings {
            table.guess(
                Diagnostic::warning("unsettled_start", "the log starts neither at the ambient nor settled, so it is started from the steady state nearest its first readings")
                    .help("check the ambient; if the heat came on before the first row, give ‹step_at›; or choose with ‹start=ambient› or ‹start=steady›"),
            );
        }
        Ok(())
    }

    fn heat_loads<'a>(&'a self, solver: &'a Solver) -> impl Iterator<Item = &'a Load> {
        self.loads.iter().filter(|load| !solver.network().is_fixed(load.place))
    }

    /// Whether no logged temperature of the surroundings could explain a step.
    fn has_steady_surroundings(&self) -> bool {
        self.loads
            .iter()
            .all(|load| load.values.iter().all(|value| (value - load.values[0]).abs() < 3.0 * COLD))
    }

    /// The times and readings of the sensor that changes most.
    fn widest_response(&self) -> Vec<(f64, f64)> {
        let range = |sensor: &&Sensor| {
            let readings = || sensor.readings.iter().flatten().copied();
            readings().fold(f64::MIN, f64::max) - readings().fold(f64::MAX, f64::min)
        };
        let widest = self.sensors.iter().max_by(|a, b| range(a).total_cmp(&range(b)));
        let rows = self.times.iter().flatten().zip(widest.into_iter().flat_map(|it| &it.readings));
        rows.filter_map(|(&time, reading)| Some((time, (*reading)?))).collect()
    }

    /// Switches the model's own heat on or off at `step`. A row that spans it has its share.
    fn switch_heat(&mut self, step: f64, is_cooling: bool, solver: &Solver) {
        let times = self.times.as_deref().unwrap_or_default();
        let share = |(row, &time): (usize, &f64)| {
            let next =
                times.get(row + 1).copied().filter(|&next| next > time).unwrap_or(time + 1.0);
            let before = ((step - time) / (next - time)).clamp(0.0, 1.0);
            if is_cooling { before } else { 1.0 - before }
        };
        self.duty = Some(times.iter().enumerate().map(share).collect());
        let way = if is_cooling { "until" } else { "from" };
        for place in solver.heated_places() {
            let values =
                times.iter().enumerate().map(|row| share(row) * solver.heat(place)).collect();
            self.loads.push(Load {
                place,
                origin: format!("the model, {way} {}", seconds(step)),
                values,
            });
        }
    }

    /// Whether a heated log is as far above the ambient at its first row as it would be if its
    /// times counted from the step.
    fn starts_late(&self, samples: &[(f64, f64)], knows_ambient: bool, solver: &Solver) -> bool {
        let [first, _, third, .., last] = samples else { return false };
        let mut solver = solver.clone();
        self.load(0, &mut solver);
        let is_absolute = self.sensors.iter().all(|sensor| sensor.relative_to.is_none());
        let rise = first.1 - if is_absolute { solver.ambient() } else { 0.0 };
        let extrapolated = first.0 * (third.1 - first.1) / (third.0 - first.0);
        let earliest = if knows_ambient { 0.0 } else { third.0 - first.0 };
        solver.heat_in() > 0.0
            && first.0 > earliest
            && first.0 < last.0 - first.0
            && extrapolated > 2.0 * COLD
            && rise > (0.3 * extrapolated).max(2.0 * COLD)
    }

    /// A cold start shows the ambient of the day, which need not be the one that the model states.
    fn check_ambient(&self, table: &Table, solver: &Solver) {
        let is_logged = self.loads.iter().any(|load| load.place == Place::Node(AMBIENT));
        let Some(first) = self.mean_first_reading().filter(|_| !is_logged) else { return };
        if (first - solver.ambient()).abs() > COLD {
            let [first, stated] = [first, solver.ambient()].map(|it| Unit::Temperature.show(it));
            let message =
                format!("the log starts at {first}, but the ambient is taken as {stated}");
            let warning = Diagnostic::warning("ambient_differs", message);
            table
                .warn(warning.help(
                    "give the ambient of the test with ‹ambient›, or add a column `ambient`",
                ));
        }
    }

    /// Of the sensors that read a temperature and not a rise.
    fn mean_first_reading(&self) -> Option<f64> {
        let absolute = self.sensors.iter().filter(|sensor| sensor.relative_to.is_none());
        let firsts: Vec<f64> =
            absolute.filter_map(|it| it.readings.iter().flatten().next().copied()).collect();
        (!firsts.is_empty()).then(|| firsts.iter().sum::<f64>() / firsts.len() as f64)
    }

    /// Takes the ambient from the first readings, if the log starts cold.
    fn find_ambient(&mut self, table: &Table, mapping: &Mapping) {
        let absolute = self.sensors.iter().filter(|sensor| sensor.relative_to.is_none());
        let Some(mean) = self.mean_first_reading() else { return };
        let readings = absolute.flat_map(|sensor| sensor.readings.iter().flatten());
        let lowest = readings.fold(mean, |a, &b| a.min(b));
        let remedy = "give ‹ambient›, or add a column `ambient`";
        if mean - lowest < 2.0 * COLD
            && mapping.start.is_none_or(|start| Opening::from(start) == Opening::Ambient)
        {
            let (place, origin) = (Place::Node(AMBIENT), "the first readings".to_owned());
            self.loads.push(Load { place, origin, values: vec![mean; self.rows] });
            let message = format!(
                "the log starts at the ambient, which is then {}",
                Unit::Temperature.show(mean)
            );
            if mean > WARMEST_ROOM && mapping.start.is_none() {
                let message = format!("{message}; but the heat may have been on already");
                table.guess(Diagnostic::warning("warm_start", message).help(remedy));
            } else {
                table.assume(message);
            }
        } else {
            let message = "the log does not start cold, and nothing gives its ambient temperature";
            table.warn(Diagnostic::warning("warm_start", message).help(remedy));
        }
    }

    /// From the readings alone, so that a poor model cannot sway it.
    fn judge_opening(&self, solver: &Solver) -> Opening {
        let mut solver = solver.clone();
        self.load(0, &mut solver);
        let changes = |row: &usize| {
            let mut heated =
                self.loads.iter().filter(|load| !solver.network().is_fixed(load.place));
            heated.any(|load| {
                (load.values[*row] - load.values[0]).abs() > SLIGHT * load.values[0].abs()
            })
        };
        let calm = (0..self.rows / 10).find(changes).unwrap_or(self.rows / 10);
        let (mut is_cold, mut is_level) = (true, true);
        for sensor in &self.sensors {
            let base = if sensor.relative_to.is_some() { 0.0 } else { solver.ambient() };
            let rises = |rows: usize| {
                sensor.readings[..rows].iter().flatten().map(move |reading| reading - base)
            };
            let Some(first) = rises(self.rows).next() else { continue };
            let slight = COLD.max(SLIGHT * rises(self.rows).map(f64::abs).fold(0.0, f64::max));
            is_cold &= first.abs() <= slight;
            is_level &= rises(calm + 1).all(|rise| (rise - first).abs() <= slight);
        }
        let network = solver.network();
        let is_driven = solver.heat_in() != 0.0
            || network.named_places().any(|(_, place)| {
                network.is_fixed(place) && solver.temperature(place) != solver.ambient()
            });
        match (is_cold, is_level && is_driven) {
            (true, _) => Opening::Ambient,
            (_, true) => Opening::Steady,
            _ => Opening::Readings,
        }
    }
}
