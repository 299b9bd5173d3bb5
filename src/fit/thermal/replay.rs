//! What a network's sensors would read under the loads that were measured.

use super::measurements::{Load, Measurements, Opening, Sensor};
use super::validation::Predictions;
use crate::error::Result;
use crate::thermal::{Place, Solver, Transient};

type Adjust<'a> = &'a mut dyn FnMut(usize, &mut Solver) -> Result<()>;

impl Sensor {
    fn read(&self, solver: &Solver) -> f64 {
        solver.temperature(self.place)
            - self.relative_to.map_or(0.0, |base| solver.temperature(base))
    }
}

impl Measurements {
    /// `adjust` may change the loads for each row: before a steady point is solved, and in a log
    /// when the row has been read.
    pub fn replay(&self, solver: Solver, adjust: Adjust<'_>) -> Result<Predictions> {
        let (sensors, solver) = self.follow(solver, adjust)?;
        Ok(Predictions { sensors, outputs: Vec::new(), warnings: solver.warnings() })
    }

    /// For each sensor, a value in every row; and the solver as the last row leaves it.
    fn follow(&self, mut solver: Solver, adjust: Adjust<'_>) -> Result<(Vec<Vec<f64>>, Solver)> {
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
                adjust(row, &mut solver)?;
                solver.solve().map_err(|error| error.context(format!("at point {}", row + 1)))?;
                record(&solver);
            }
            return Ok((predictions, solver));
        };
        self.begin(&mut solver)?;
        if self.lead_in > 0.0 {
            let mut before = Transient::new(solver);
            before.ramp(0.0)?;
            before.ramp(self.lead_in).map_err(|error| error.context("before the first row"))?;
            solver = before.solver;
        }
        record(&solver);
        let network = solver.network().clone();
        let (held, heated): (Vec<&Load>, Vec<&Load>) =
            self.loads.iter().partition(|load| network.is_fixed(load.place));
        let mut transient = Transient::new(solver);
        for row in 1..self.rows {
            adjust(row - 1, &mut transient.solver)?;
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
        adjust(self.rows - 1, &mut transient.solver)?;
        Ok((predictions, transient.solver))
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
}
