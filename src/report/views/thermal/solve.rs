//! The view of `thermal solve`.

use super::figures;
use super::shared::{self, WATTS};
use crate::analysis::{Named, ThermalLink, ThermalSolveResult, ThermalTransient};
use crate::error::Result;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit, View};
use crate::thermal::schedule::Start;
use crate::thermal::{Place, Solver};
use crate::units::number::count;

const MAX_CURVES: usize = 8;

impl View for ThermalSolveResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        // Sorting the places of a large network is a good part of its run.
        if report.prints_json() && !report.has_page() {
            return Ok(());
        }
        let (solver, mesh) = (&self.detail.solver, self.detail.file.model.mesh.as_deref());
        for (label, watts) in
            [("Heat put in", self.heat_in_w), ("Heat carried away", self.heat_out_w)]
        {
            watts.into_iter().for_each(|watts| report.fact(label, WATTS.show(watts)));
        }
        if let Some((transient, peaks)) =
            self.transient.as_ref().zip(self.peak_temperature_k.as_ref())
        {
            over_time(transient, peaks, report);
            let is_steady = self.detail.start == Some(Start::Steady);
            report.input(
                "Start",
                if is_steady { "the steady state" } else { "the ambient temperature" },
            );
        }
        temperatures(solver, report);
        if self.links.is_empty() && report.has_page() {
            shared::links(&ThermalLink::all(solver), report);
        } else {
            shared::links(&self.links, report);
        }
        figures::draw(mesh, solver, report);
        report.input("Nodes", count(solver.network().nodes.len()));
        if mesh.is_some() {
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
}

fn temperatures(solver: &Solver, report: &mut Report) {
    let mut places: Vec<(&str, Place)> = solver.network().named_places().collect();
    places.sort_by(|a, b| solver.temperature(b.1).total_cmp(&solver.temperature(a.1)));
    let mut table = Table::new("temperatures", "Temperatures")
        .text("name", "Place", places.iter().map(|place| place.0))
        .column(
            "temperature_k",
            "Temperature",
            Unit::Temperature,
            places.iter().map(|place| solver.temperature(place.1)),
        );
    if places.iter().any(|place| solver.hottest_point(place.1).is_some()) {
        table = table.column(
            "max_temperature_k",
            "Hottest point",
            Unit::Temperature,
            places.iter().map(|place| solver.hottest_point(place.1)),
        );
    }
    let heat = places.iter().map(|place| Some(solver.heat(place.1)).filter(|&watts| watts != 0.0));
    report.table(table.column("heat_w", "Heat in", WATTS, heat).first_rows(30));
}

fn over_time(transient: &ThermalTransient, peaks: &Named<f64>, report: &mut Report) {
    let mut ranked: Vec<_> =
        transient.temperature_k.iter().zip(peaks.iter().map(|peak| *peak.1)).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let curves = |most: usize| ranked.iter().take(most).map(|each| each.0);
    let (times, last) = (&transient.time_s, transient.time_s.len() - 1);
    let table = |name: &str, title: &str, rows: &[usize], most: usize| {
        let of = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<_>>();
        let table = Table::new(name, title).column("time_s", "Time", Unit::Plain("s"), of(times));
        curves(most).fold(table, |table, (name, values)| {
            table.column(&format!("{name}_k"), name, Unit::Temperature, of(values))
        })
    };
    let row_at = |tenth: u32| {
        times.partition_point(|&time| time < times[last] * (f64::from(tenth) / 10.0 - 1e-12))
    };
    let tenths: Vec<usize> = (0..=10).map(row_at).collect();
    report.table(table("transient_summary", "Over time", &tenths, 5));
    let all = table("transient", "Every recorded time", &Vec::from_iter(0..=last), ranked.len());
    report.table(all.spaced_rows(0));
    let chart = |time: Axis| {
        let series = curves(MAX_CURVES).map(|(name, values)| {
            Series::line(name, times.iter().copied().zip(values.iter().copied()))
        });
        Chart::new(time, Axis::linear("Temperature", Unit::Temperature)).with_all(series)
    };
    report.plot("transient", "Temperatures over time", || {
        chart(Axis::linear("Time", Unit::Plain("s")))
    });
    if times[1] < 1e-4 * times[last] {
        report.plot("transient_early", "The same on a logarithmic clock", || {
            chart(Axis::log("Time", Unit::Plain("s")))
        });
    }
}
