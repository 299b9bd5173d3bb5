//! What the reduced model knows of one design, and how it learns more.

use std::sync::Arc;

use rayon::prelude::*;

use super::axes::{Axes, netlist};
use super::gauge::Gauge;
use super::response::Detail;
use super::table::{Estimate, Node, Standard, Table};
use crate::cosim::{Conditions, Damage, Driver, DriverInput, Electrical, Lamp, Need, WarmDriver};
use crate::error::{Error, Result};

/// The relative scatter between nearby solves at a tolerance scale of one: of a closed orbit, and
/// of one whose cycles are sampled along a slow period.
const SCATTER: [f64; 2] = [1e-5, 1.2e-4];
/// Less than this would leave the covariance singular in double precision.
const LEAST_SCATTER: f64 = 2e-6;
/// So many solves keep their solver. They lie far apart, since the worst known points come first.
const WARM_NODES: usize = 32;

/// A [`DriverInput`] that is kept for later.
#[derive(Debug, Clone)]
pub(super) struct Question {
    pub coordinates: Vec<f64>,
    pub need: Need,
    pub excess: f64,
    conditions: Conditions,
    temperatures: Vec<f64>,
    factors: Vec<f64>,
    damage: Vec<Damage>,
    maintenance: Vec<f64>,
}

impl Question {
    pub fn new(input: &DriverInput<'_>, coordinates: Vec<f64>, need: Need, excess: f64) -> Self {
        Self {
            coordinates,
            need,
            excess,
            conditions: *input.conditions,
            temperatures: input.temperatures.to_vec(),
            factors: input.factors.to_vec(),
            damage: input.damage.to_vec(),
            maintenance: input.maintenance.to_vec(),
        }
    }

    pub fn input<'a>(&'a self, lamp: &'a Lamp) -> DriverInput<'a> {
        DriverInput {
            lamp,
            conditions: &self.conditions,
            temperatures: &self.temperatures,
            factors: &self.factors,
            damage: &self.damage,
            maintenance: &self.maintenance,
            tolerance_scale: lamp.settings.tolerance_scale,
            is_exacting: true,
        }
    }
}

/// What no coordinate can express: failed LEDs, and whether the supply is overridden.
#[derive(Debug, Clone, PartialEq)]
struct Variant {
    failed: Vec<(usize, usize)>,
    sets_supply: bool,
}

impl Variant {
    fn failed(input: &DriverInput<'_>) -> impl Iterator<Item = (usize, usize)> {
        input.damage.iter().map(|damage| (damage.open_strings, damage.shorted_per_string))
    }

    fn of(input: &DriverInput<'_>) -> Self {
        Self {
            failed: Self::failed(input).collect(),
            sets_supply: input.conditions.supply.is_some(),
        }
    }

    fn covers(&self, input: &DriverInput<'_>) -> bool {
        self.sets_supply == input.conditions.supply.is_some()
            && self.failed.iter().copied().eq(Self::failed(input))
    }
}

/// Clones share all that they have in common.
#[derive(Debug, Clone, Default)]
pub(super) struct Knowledge {
    axes: Option<Arc<Axes>>,
    tables: Vec<(Variant, Arc<Table>)>,
    /// Whether it serves a whole lot.
    pub is_of_lot: bool,
    /// Whether training has left many lamps of that lot in doubt, though it shows no knee.
    pub is_wavering: bool,
    /// Where a solve with no node nearby starts from.
    pub warm: Arc<WarmDriver>,
    /// All full solves so far, and their Newton iterations.
    pub solves: usize,
    pub effort: u64,
    /// By how much the last solve differed from what was predicted for it.
    pub last_miss: Option<f64>,
}

impl Knowledge {
    pub fn node_count(&self) -> usize {
        self.tables.iter().map(|(_, table)| table.nodes.len()).sum()
    }

    /// Whether errors reach their estimates, as they do at a knee.
    pub fn is_rough(&self) -> bool {
        self.is_wavering || self.tables.iter().any(|(_, table)| table.is_rough())
    }

    pub fn is_rippled(&self) -> bool {
        self.tables.iter().any(|(_, table)| table.is_rippled())
    }

    /// The coordinates that stay fixed through a lamp's life, if it is of this design.
    pub fn place(&self, lamp: &Lamp) -> Option<Vec<f64>> {
        self.axes.as_ref()?.place(lamp)
    }

    /// As [`Self::place`], but it makes room for the lamp, or else starts afresh with it.
    pub fn adopt(&mut self, lamp: &Lamp) -> Option<Vec<f64>> {
        let source = netlist(lamp)?;
        if let Some(wider) = self.axes.as_ref().and_then(|axes| axes.widened(source)) {
            self.axes = Some(Arc::new(wider));
        }
        self.place(lamp).or_else(|| {
            (self.tables, self.is_of_lot, self.is_wavering) = (Vec::new(), false, false);
            self.axes = Some(Arc::new(Axes::of(lamp, source)));
            self.place(lamp)
        })
    }

    pub fn coordinates(&self, input: &DriverInput<'_>, fixed: &[f64]) -> Vec<f64> {
        self.axes.as_ref().map_or(Vec::new(), |axes| axes.coordinates(input, fixed))
    }

    pub fn table(&self, input: &DriverInput<'_>) -> Option<&Table> {
        self.tables.iter().find(|(variant, _)| variant.covers(input)).map(|(_, table)| &**table)
    }

    /// It also gives the distance to the nearest solve.
    pub fn estimate(
        &self,
        input: &DriverInput<'_>,
        coordinates: &[f64],
        need: Need,
    ) -> (Estimate, f64) {
        let unknown = (Estimate { error: f64::INFINITY, excess: f64::INFINITY }, 0.0);
        let (tolerance_scale, is_of_lot) = (input.lamp.settings.tolerance_scale, self.is_of_lot);
        self.table(input).map_or(unknown, |table| {
            let (query, is_rough) = (table.query(coordinates), self.is_rough());
            let mut estimate =
                table.estimate(&query, Standard { need, tolerance_scale, is_of_lot, is_rough });
            if self.is_beyond(table, coordinates, need) {
                estimate.excess = estimate.excess.max(table.overreach(coordinates));
            }
            (estimate, query.distance)
        })
    }

    /// Whether a lamp of a lot has left the range of the solves, where that matters.
    pub fn is_beyond(&self, table: &Table, coordinates: &[f64], need: Need) -> bool {
        self.is_of_lot && need != Need::Rough && table.overreach(coordinates) > 1.0
    }

    /// Brings each question's excess up to date, and gives the worst known.
    pub fn worst(&self, lamp: &Lamp, questions: &mut [Question]) -> Option<Question> {
        for it in questions.iter_mut() {
            it.excess = self.estimate(&it.input(lamp), &it.coordinates, it.need).0.excess;
        }
        questions.iter().max_by(|a, b| a.excess.total_cmp(&b.excess)).cloned()
    }

    /// What would be known if a full solve of `question` gave just what is predicted.
    pub fn as_if_solved(&self, lamp: &Lamp, question: &Question) -> Option<Self> {
        let (input, coordinates) = (question.input(lamp), question.coordinates.clone());
        let table = self.table(&input)?;
        let query = table.query(&coordinates);
        let electrical = table.answer(&query, &Detail::of(lamp));
        let (scatter, mut supposed) = (table.nodes[query.nearest].scatter, self.clone());
        supposed.add(&input, Node { coordinates, electrical, scatter, solver: None }).ok()?;
        Some(supposed)
    }

    /// The worst known of `questions`, at most `most`, less any that another of them would answer.
    pub fn choose<'q>(
        &self,
        questions: impl Iterator<Item = (&'q Lamp, &'q Question)>,
        most: usize,
    ) -> Vec<(&'q Lamp, &'q Question)> {
        let mut questions: Vec<_> = questions.collect();
        questions.sort_by(|a, b| b.1.excess.total_cmp(&a.1.excess));
        let mut chosen: Vec<(&Lamp, &Question)> = Vec::new();
        for (lamp, question) in questions {
            let (input, own) = (question.input(lamp), &question.coordinates);
            let table = self.table(&input).map(|table| (table, table.query(own).distance));
            let is_apart = |(_, other): &(_, &Question)| {
                table
                    .is_some_and(|(table, gap)| table.distance(own, &other.coordinates) > 1.5 * gap)
            };
            if chosen.len() < most && chosen.iter().all(is_apart) {
                chosen.push((lamp, question));
            }
        }
        chosen
    }

    /// Solves each in full, side by side. Each starts from the solves before the batch, so the
    /// threads have no say in the result. Gives the largest miss, and the first failure.
    pub fn learn(&mut self, batch: &[(&Lamp, &Question)]) -> (f64, Result<()>) {
        let solve = |&(lamp, question): &(&Lamp, &Question)| {
            let input = question.input(lamp);
            let mut solver = self.solver_near(&input, &question.coordinates);
            solver.solve(&input).map(|electrical| (electrical, solver))
        };
        let solved: Vec<_> = match batch {
            [one] => vec![solve(one)],
            _ => batch.par_iter().with_max_len(1).map(solve).collect(),
        };
        let (mut worst, mut outcome, before) = (0.0_f64, Ok(()), self.clone());
        for (&(lamp, question), solved) in batch.iter().zip(solved) {
            let (input, at) = (question.input(lamp), &question.coordinates);
            let added = solved.and_then(|(electrical, solver)| {
                worst = worst.max(before.miss(&input, at, &electrical).unwrap_or(f64::INFINITY));
                self.add_solve(&input, at.clone(), &electrical, solver)
            });
            outcome = outcome.and(added);
        }
        drop(before);
        self.refit();
        (worst, outcome)
    }

    pub fn solver_near(&self, input: &DriverInput<'_>, coordinates: &[f64]) -> WarmDriver {
        let warm = self.table(input).into_iter().flat_map(|table| {
            table.nodes.iter().filter_map(|node| {
                Some((table.distance(coordinates, &node.coordinates), node.solver.as_ref()?))
            })
        });
        WarmDriver::clone(warm.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&self.warm, |it| it.1))
    }

    /// Counts a full solve, and gives its Newton iterations.
    pub fn count(&mut self, electrical: &Electrical) -> u64 {
        let effort = electrical.waveforms.as_ref().map_or(0, |it| it.work.newton_iterations);
        (self.solves, self.effort) = (self.solves + 1, self.effort + effort);
        effort
    }

    /// How far the model is from a full solve.
    fn miss(&self, input: &DriverInput<'_>, at: &[f64], solved: &Electrical) -> Option<f64> {
        let table = self.table(input)?;
        Some(table.gauge.miss(&table.answer(&table.query(at), &table.gauge.detail), solved).overall)
    }

    /// Counts a full solve, checks the model against it, and makes it a node.
    pub fn add_solve(
        &mut self,
        input: &DriverInput<'_>,
        coordinates: Vec<f64>,
        electrical: &Electrical,
        solver: WarmDriver,
    ) -> Result<()> {
        let effort = self.count(electrical);
        self.last_miss = self.miss(input, &coordinates, electrical);
        tracing::info!(miss = self.last_miss, effort, "solved in full");
        tracing::debug!(?coordinates);
        let scatter = electrical.waveforms.as_ref().map_or(0.0, |steady| {
            let usual = SCATTER[usize::from(steady.has_two_time_scales())];
            (usual * input.tolerance_scale).max(steady.uncertainty)
        });
        let node = Node {
            coordinates,
            electrical: Electrical { waveforms: None, ..electrical.clone() },
            scatter: scatter.max(LEAST_SCATTER),
            solver: (self.node_count() < WARM_NODES).then(|| Arc::new(solver)),
        };
        self.add(input, node)
    }

    fn add(&mut self, input: &DriverInput<'_>, node: Node) -> Result<()> {
        if let Some((_, table)) = self.tables.iter_mut().find(|(variant, _)| variant.covers(input))
        {
            return Arc::make_mut(table).add(node).ok_or_else(unfit);
        }
        let gauge = Gauge::new(self.axes.as_ref().ok_or_else(unfit)?, input, &node.electrical)?;
        let table = Table::new(node, gauge).ok_or_else(unfit)?;
        self.tables.push((Variant::of(input), Arc::new(table)));
        Ok(())
    }

    /// Checks all nodes against each other, in each table that has gained any.
    pub fn refit(&mut self) {
        let stale = self.tables.iter_mut().filter(|(_, table)| table.is_stale());
        stale.for_each(|(_, table)| Arc::make_mut(table).refit(self.is_of_lot));
    }
}

/// It never reaches the user: the lamp is then solved in full.
pub(super) fn unfit() -> Error {
    Error::no_solution("the circuit cannot be interpolated")
}
