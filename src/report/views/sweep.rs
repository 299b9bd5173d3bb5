//! The view of `sweep`.

use std::collections::BTreeMap;

use super::{View, population};
use crate::analysis::SweepResult;
use crate::analysis::scale::Scale;
use crate::analysis::sweep::Grid;
use crate::error::Result;
use crate::explore::sweep::Levels;
use crate::report::plot::{Axis, Chart, HeatMap, Series};
use crate::report::{Report, Table, Unit};
use crate::study::requirement::Measure;

/// The most curves in one plot.
const MAX_CURVES: usize = 6;
/// With more points than this on a curve, markers would hide it.
const MAX_MARKERS: usize = 60;

impl View for SweepResult {
    fn show(&self, report: &mut Report) -> Result<()> {
        population::subject(report, &self.grid.subject);
        report.table(self.with_results(self.grid.values()).spaced_rows(60));
        self.grid.draw(report);
        Ok(())
    }
}

impl SweepResult {
    fn with_results(&self, table: Table) -> Table {
        let points = || self.points.iter();
        let of = |measure| {
            self.grid.points.iter().map(move |it| it.figures.as_ref().ok()?.measure(measure))
        };
        let mut table = table
            .column("l70_h", "L70", Unit::Life, of(Measure::L70))
            .column("life_h", "Life", Unit::Life, of(Measure::Life))
            .text("limited_by", "", points().map(|it| &it.limited_by))
            .data_only()
            .text("description", "Limited by", points().map(|it| &it.description))
            .column("flux_lm", "Light, new", Unit::Plain("lm"), points().map(|it| it.flux_lm))
            .column(
                "max_junction_k",
                "Junction",
                Unit::Temperature,
                points().map(|it| it.max_junction_k),
            )
            .column(
                "max_driver_k",
                "Driver",
                Unit::Temperature,
                points().map(|it| it.max_driver_k),
            );
        if !self.grid.requirements.is_empty() {
            table =
                table.text("meets_requirements", "Meets", points().map(|it| it.meets_requirements));
        }
        table = table.text("solved", "Solved", points().map(|it| it.solved));
        if points().all(|it| it.solved) {
            table = table.data_only();
        }
        table.text("error", "Error", points().map(|it| &it.error)).data_only()
    }
}

impl Grid {
    fn values(&self) -> Table {
        let mut table = Table::new("points", "Points");
        for (index, varied) in self.varied.iter().enumerate() {
            let levels = self.points.iter().map(|point| point.levels[index]);
            table = match &varied.levels {
                Levels::Numbers(input, numbers) => Scale::of(input.dimension).column(
                    table,
                    &varied.key,
                    levels.map(|it| numbers[it]),
                ),
                Levels::Words(words) => {
                    table.text(&varied.key, &varied.key, levels.map(|it| &words[it]))
                }
            };
        }
        table
    }

    fn draw(&self, report: &mut Report) {
        let is_numeric = |index: &usize| matches!(self.varied[*index].levels, Levels::Numbers(..));
        let mut axes: Vec<_> = (0..self.varied.len()).filter(is_numeric).collect();
        axes.retain(|&index| self.varied[index].count() > 1);
        axes.sort_by_key(|&index| std::cmp::Reverse(self.varied[index].count()));
        let Some(&x) = axes.first() else { return };
        let plots = [
            ("life", "Life", Measure::Life),
            ("junction", "Highest junction temperature", Measure::Junction),
            ("light", "Light when new", Measure::Flux),
        ];
        for (name, title, measure) in plots {
            if self.solved().all(|(_, figures)| figures.measure(measure).is_none()) {
                continue;
            }
            report.plot(name, title, || self.curves(x, title, measure));
            if self.points.len() > MAX_CURVES * self.varied[x].count() {
                report.caption("A selection of the curves; points.csv has them all.");
            }
            if let (&[_, y], Measure::Life) = (axes.as_slice(), measure)
                && self.points.len() == self.varied[x].count() * self.varied[y].count()
            {
                report.plot("life_map", "Map of life", || self.map(x, y));
                report.caption("A blank cell outlasts the horizon or has no solution.");
            }
        }
    }

    /// The axis of a numeric key, and its values on that.
    fn axis(&self, index: usize) -> (Axis, Vec<f64>) {
        let varied = &self.varied[index];
        let Levels::Numbers(input, numbers) = &varied.levels else {
            return (Axis::linear(&varied.key, Unit::Count), Vec::new());
        };
        let scale = Scale::of(input.dimension);
        let is_logarithmic = varied.is_logarithmic && numbers[0] > 0.0;
        (
            scale.axis(&varied.key, is_logarithmic),
            numbers.iter().map(|&si| scale.value(si)).collect(),
        )
    }

    /// A curve along key `x` for each combination of the other keys.
    fn curves(&self, x: usize, title: &str, measure: Measure) -> Chart {
        let (axis, xs) = self.axis(x);
        let others = || (0..self.varied.len()).filter(move |&key| key != x);
        let mut curves = BTreeMap::<Vec<usize>, Vec<(f64, f64)>>::new();
        for (point, figures) in self.solved() {
            let curve = curves.entry(others().map(|key| point.levels[key]).collect()).or_default();
            curve.extend(figures.measure(measure).map(|y| (xs[point.levels[x]], y)));
        }
        let (last, shown) = (curves.len() - 1, curves.len().min(MAX_CURVES));
        let is_shown = |index: usize| (0..shown).any(|it| it * last / (shown - 1).max(1) == index);
        let series = curves.into_iter().enumerate().filter(|(index, _)| is_shown(*index));
        let series = series.enumerate().flat_map(|(colour, (_, (levels, mut points)))| {
            let names: Vec<_> =
                others().zip(levels).map(|(key, it)| self.varied[key].show(it)).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut name = names.join(", ");
            let line =
                (points.len() > 1).then(|| Series::line(std::mem::take(&mut name), points.clone()));
            let markers = (points.len() <= MAX_MARKERS).then(|| Series::points(name, points));
            line.into_iter().chain(markers).map(move |series| series.colour(colour))
        });
        let chart = Chart::new(axis, Axis::linear(title, Scale::of(measure.dimension()).unit));
        let required =
            self.requirements.iter().filter(|requirement| requirement.measure == measure);
        required.fold(chart.with_all(series), |chart, it| {
            let share = self.subject.burning_share.unwrap_or(1.0);
            chart.horizontal_line("required", it.clock.at(it.bound).burning(share))
        })
    }

    fn map(&self, x: usize, y: usize) -> HeatMap {
        let [(x_axis, xs), (y_axis, ys)] = [x, y].map(|key| self.axis(key));
        let rising = |values: &[f64]| {
            let mut sorted = values.to_vec();
            sorted.sort_by(f64::total_cmp);
            sorted
        };
        let (columns, rows) = (rising(&xs), rising(&ys));
        let mut values = vec![f64::NAN; xs.len() * ys.len()];
        for (point, figures) in self.solved() {
            let column = columns.partition_point(|&it| it < xs[point.levels[x]]);
            let row = rows.partition_point(|&it| it < ys[point.levels[y]]);
            values[row * xs.len() + column] = figures.life.unwrap_or(f64::NAN);
        }
        let (colour, outlines) = (Axis::linear("Life", Unit::Life), Vec::new());
        HeatMap {
            x: x_axis,
            y: y_axis,
            colour,
            xs: columns,
            ys: rows,
            values,
            to_scale: false,
            outlines,
        }
    }
}
