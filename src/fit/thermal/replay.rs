//! What a network's sensors would read under the loads that were measured.

use super::measurements::{Load, Measurements, Sensor};
use crate::error::Result;
use crate::thermal::schedule::Start;
use crate::thermal::{Place, Solver, Transient};

/// A first reading this near the ambient, in kelvin, shows a cold start.
const COLD: f64 = 1.0;
/// A change under this share of a sensor's rise counts as none.
const SLIGHT: f64 = 0.05;

/// The state at a log's first row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opening {
    Ambient,
    /// Settled under the first row's loads.
    Steady,
    /// Settled under as much heat as best gives the first readings, as before a cooling curve.
    Readings,
}

impl From<Start> for Opening {
    fn from(start: Start) -> Self {
        if start == Start::Steady { Self::Steady } else { Self::Ambient }
    }
}

impl Sensor {
    fn read(&self, solver: &Solver) -> f64 {
        solver.temperature(self.place)
            - self.relative_to.map_or(0.0, |base| solver.temperature(base))
    }
}

impl Measurements {
    /// For each sensor, a value in every row; and the solver as the last row leaves it.
    pub fn replay(&self, mut solver: Solver) -> Result<(Vec<Vec<f64>>, Solver)> {
        let mut predictions = vec![Vec::with_capacity(self.rows); self.sensors.len()];
        let mut record = |solver: &Solver| {
            self.sensors
                .iter()
                .zip(&mut predictions)
                .for_each(|(sensor, values)| values.push(sensor.read(solver)));
        };
        let Some(times) = &self.times else {
            for row in 0..self.rows {
                self.load(row, &mut solver);
                solver.solve().map_err(|error| error.context(format!("at point {}", row + 1)))?;
                record(&solver);
            }
            return Ok((predictions, solver));
        };
        self.begin(&mut solver)?;
        record(&solver);
        let network = solver.network().clone();
        let (held, heated): (Vec<&Load>, Vec<&Load>) =
            self.loads.iter().partition(|load| network.is_fixed(load.place));
        let mut transient = Transient::new(solver);
        for row in 1..self.rows {
            if let Some(schedule) = &self.schedule {
                self.load(row - 1, &mut transient.solver);
                let mut now = times[row - 1];
                while now < times[row] {
                    now = schedule.step(&mut transient, now, times[row])?;
                }
                record(&transient.solver);
                continue;
            }
            // Heat is switched, and holds until the next row; temperatures drift towards it.
            for (loads, from, span) in
                [(&heated, row - 1, 0.0), (&held, row, times[row] - times[row - 1])]
            {
                loads
                    .iter()
                    .for_each(|load| transient.solver.set_load(load.place, load.values[from]));
                transient
                    .ramp(span)
                    .map_err(|error| error.context(format!("at {} s", times[row])))?;
            }
            record(&transient.solver);
        }
        Ok((predictions, transient.solver))
    }

    fn load(&self, row: usize, solver: &mut Solver) {
        self.loads.iter().for_each(|load| solver.set_load(load.place, load.values[row]));
    }

    fn begin(&self, solver: &mut Solver) -> Result<()> {
        let sources =
            if self.opening == Opening::Readings { self.sources(solver) } else { Vec::new() };
        self.load(0, solver);
        if let Some((schedule, times)) = self.schedule.as_ref().zip(self.times.as_ref()) {
            schedule.apply(times[0], times[0], solver);
        }
        match self.opening {
            Opening::Ambient => solver.fill(solver.ambient()),
            Opening::Steady => solver.solve()?,
            Opening::Readings => {
                let first: Vec<f64> =
                    sources.iter().map(|&(place, _)| solver.heat(place)).collect();
                self.settle_at_readings(&sources, solver)?;
                sources
                    .iter()
                    .zip(first)
                    .for_each(|(&(place, _), watts)| solver.set_heat(place, watts));
            }
        }
        Ok(())
    }

    /// Each place that is ever heated, with its greatest heat.
    fn sources(&self, solver: &Solver) -> Vec<(Place, f64)> {
        let logged = self.loads.iter().filter(|load| !solver.network().is_fixed(load.place));
        let greatest = |load: &Load| (load.place, load.values.iter().copied().fold(0.0, f64::max));
        let mut sources: Vec<(Place, f64)> = logged.map(greatest).collect();
        if sources.iter().all(|source| source.1 == 0.0) {
            sources.iter_mut().for_each(|source| source.1 = 1.0);
        }
        let own = solver
            .heated_places()
            .into_iter()
            .filter(|&place| self.loads.iter().all(|load| load.place != place));
        sources.extend(own.map(|place| (place, solver.heat(place))));
        sources
    }

    /// Scales the heat of all sources by the secant method, which is exact for a linear network.
    fn settle_at_readings(&self, sources: &[(Place, f64)], solver: &mut Solver) -> Result<()> {
        const SECANTS: usize = 8;
        let mut excess = |scale: f64| -> Result<f64> {
            sources.iter().for_each(|&(place, watts)| solver.set_heat(place, scale * watts));
            solver.solve()?;
            let each = self
                .sensors
                .iter()
                .filter_map(|sensor| Some(sensor.read(solver) - sensor.readings[0]?));
            Ok(each.sum())
        };
        let (mut before, mut now) = ((0.0, excess(0.0)?), (1.0, excess(1.0)?));
        for _ in 0..SECANTS {
            if (now.1 - before.1).abs() < 1e-9 {
                break;
            }
            let scale = now.0 - now.1 * (now.0 - before.0) / (now.1 - before.1);
            (before, now) = (now, (scale, excess(scale)?));
        }
        Ok(())
    }

    /// From the readings alone, so that a poor model cannot sway it.
    pub(super) fn judge_opening(&self, solver: &Solver) -> Opening {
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
