//! The `sweep` command.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::Subject;
use crate::analysis::scale::{Scale, cause_text, life_text};
use crate::cli::Command;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::sweep::{Levels, Point, Varied, sweep};
use crate::explore::{Figures, kind_of_warning};
use crate::report::plot::{Axis, Chart, HeatMap, Series};
use crate::report::{Report, Table, Unit};
use crate::study::requirement::{Measure, Requirement};
use crate::units::number::counted;

/// The most curves in one plot.
const MAX_CURVES: usize = 6;

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear sweep studies/buck_boost_lamp.toml --vary \"ambient.temperature=10 degC..55 degC:10\"
  lampwear sweep studies/buck_boost_lamp.toml --vary \"ambient.temperature=25,40 degC\" \\
      --vary \"driver.values.Rref=0.33..0.56 ohm:6:log\" --out map")]
pub(in crate::cli) struct SweepArgs {
    #[command(flatten)]
    subject: Subject,
    /// A key and its values: FROM..TO:COUNT, with :log for equal ratios, or A,B,C. Repeat it for a grid
    #[arg(long, value_name = "KEY=FROM..TO:COUNT", required = true)]
    vary: Vec<String>,
}

impl Command for SweepArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let (mut study, workers) = self.subject.read(report)?;
        let varied = self.vary.iter().map(|argument| Varied::parse(&mut study, argument));
        let varied = varied.collect::<Result<Vec<_>>>()?;
        let mut requirements = study.requirements()?;
        requirements.retain(|requirement| !requirement.measure.is_of_lot());
        let grid = Grid { points: sweep(&study, &varied, &workers)?, varied, requirements };
        report.headline(grid.headline());
        if report.wants_json() {
            report.json("keys", grid.keys_json());
            report.json("points", grid.points_json());
        }
        report.table(grid.table());
        grid.warn(report);
        grid.draw(report);
        Ok(())
    }
}

struct Grid {
    varied: Vec<Varied>,
    points: Vec<Point>,
    requirements: Vec<Requirement>,
}

impl Grid {
    /// Such as "ambient.temperature = 40 °C".
    fn place(&self, point: &Point) -> String {
        let each = self.varied.iter().zip(&point.levels);
        each.map(|(it, &level)| format!("{} = {}", it.key, it.show(level)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn solved(&self) -> impl Iterator<Item = (&Point, &Figures)> {
        self.points.iter().filter_map(|point| Some((point, point.figures.as_ref().ok()?)))
    }

    fn headline(&self) -> String {
        let by_age = |a: &(&Point, &Figures), b: &(&Point, &Figures)| a.1.age.total_cmp(&b.1.age);
        let (Some(worst), Some(best)) =
            (self.solved().min_by(by_age), self.solved().max_by(by_age))
        else {
            return String::new();
        };
        let [short, long] = [worst.1.life, best.1.life].map(life_text);
        let unsolved = match self.points.len() - self.solved().count() {
            0 => String::new(),
            points => format!(" {} could not be solved.", counted(points, "point")),
        };
        if worst.1.life == best.1.life {
            return format!("The life is {short} at every value.{unsolved}");
        }
        let [low, high] = [worst.0, best.0].map(|point| self.place(point));
        format!("The life runs from {short} at {low} to {long} at {high}.{unsolved}")
    }

    fn add_results(&self, table: Table) -> Table {
        let results = || self.points.iter().map(|point| point.figures.as_ref().ok());
        let of = |measure| results().map(move |figures| figures?.measure(measure));
        let mut table = table
            .column("l70_h", "L70", Unit::Life, of(Measure::L70))
            .column("life_h", "Life", Unit::Life, of(Measure::Life))
            .text("limited_by", "", results().map(|figures| figures?.cause.as_ref()))
            .data_only()
            .text(
                "description",
                "Limited by",
                results().map(|it| it?.cause.as_deref().map(cause_text)),
            )
            .column("flux_lm", "Light, new", Unit::Plain("lm"), of(Measure::Flux))
            .column("max_junction_k", "Junction", Unit::Temperature, of(Measure::Junction))
            .column("max_driver_k", "Driver", Unit::Temperature, of(Measure::Driver));
        if !self.requirements.is_empty() {
            let meets =
                |it: &Figures| self.requirements.iter().all(|r| r.is_met_by(it.measure(r.measure)));
            table = table.text(
                "meets_requirements",
                "Meets",
                results().map(|it| it.is_some_and(meets)),
            );
        }
        table = table.text("solved", "Solved", results().map(|figures| figures.is_some()));
        if results().all(|figures| figures.is_some()) {
            table = table.data_only();
        }
        let errors = self.points.iter().map(|point| point.figures.as_ref().err());
        table
            .text("error", "Error", errors.map(|it| Some(it?.diagnostics()[0].message())))
            .data_only()
    }

    fn table(&self) -> Table {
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
        self.add_results(table).spaced_rows(60)
    }

    fn keys_json(&self) -> Value {
        let object = |varied: &Varied| match &varied.levels {
            Levels::Numbers(input, _) => {
                json!({"key": varied.key, "unit": input.dimension.si_unit})
            }
            Levels::Words(_) => json!({"key": varied.key, "unit": null}),
        };
        self.varied.iter().map(object).collect()
    }

    fn points_json(&self) -> Value {
        let mut rows = self.add_results(Table::new("", "")).to_json();
        let objects = rows.as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut);
        for (object, point) in objects.zip(&self.points) {
            let value = |(varied, &level): (&Varied, &usize)| match &varied.levels {
                Levels::Numbers(_, numbers) => (varied.key.clone(), numbers[level].into()),
                Levels::Words(words) => (varied.key.clone(), words[level].as_str().into()),
            };
            let values: Map<_, _> = self.varied.iter().zip(&point.levels).map(value).collect();
            object.shift_insert(0, "values".into(), values.into());
        }
        rows
    }

    /// Each kind of warning or failure once, at the first point that has it.
    fn warn(&self, report: &mut Report) {
        let mut kinds = BTreeMap::<_, (usize, &Point, &Diagnostic)>::new();
        for point in &self.points {
            let errors = point.figures.as_ref().err().map(|error| &error.diagnostics()[0]);
            for warning in point.warnings.iter().chain(errors) {
                kinds.entry(kind_of_warning(warning.message())).or_insert((0, point, warning)).0 +=
                    1;
            }
        }
        for (points, first, warning) in kinds.into_values() {
            let more = if points > 1 { format!(" and {} more", points - 1) } else { String::new() };
            let what = if first.figures.is_err() { "no solution " } else { "" };
            let error = Error::from(warning.clone());
            report.warn_all(
                error.context(format!("{what}at {}{more}", self.place(first))).into_diagnostics(),
            );
        }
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
        let series = series.map(|(_, (levels, mut points))| {
            let names: Vec<_> =
                others().zip(levels).map(|(key, it)| self.varied[key].show(it)).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            if points.len() > 1 {
                Series::line(names.join(", "), points)
            } else {
                Series::points(names.join(", "), points)
            }
        });
        let chart = Chart::new(axis, Axis::linear(title, Scale::of(measure.dimension()).unit));
        let required =
            self.requirements.iter().filter(|requirement| requirement.measure == measure);
        required
            .fold(chart.with_all(series), |chart, it| chart.horizontal_line("required", it.bound))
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
