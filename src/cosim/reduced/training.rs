//! Fitting the model to a whole lot before its lamps are solved.

use rayon::prelude::*;

use super::knowledge::Question;
use super::pass::{Mode, Pass};
use super::{ReducedModel, coupler, task};
use crate::context::Context;
use crate::cosim::{Coupler, KnownLag, Lamp};
use crate::error::Result;

/// The most solves in a shared model. Each answer costs in proportion, and each estimate as the square.
const MAX_NODES: usize = 300;
/// Pilot lamps are tried this many at a time.
const CHUNK: usize = 32;
/// A round ends once it has found this many doubtful lamps for each solve that it will add.
const CANDIDATES_PER_SOLVE: usize = 4;
/// A quick circuit is solved in full in a lot of fewer lamps.
const FEWEST_QUICK_LAMPS: usize = 150;
/// About how many solves a lamp in doubt adds for itself, once no more than this share is in doubt.
const SOLVES_PER_DOUBT: f64 = 2.0;
const FEW_DOUBTS: f64 = 0.25;
/// An operating point on the model costs about as much as so many of a circuit's Newton iterations.
const POINT_EFFORT: f64 = 30.0;
/// Past so many solves, training ends if a knee or a ripple still leaves most lamps in doubt.
const FUTILE_NODES: usize = 64;
const MAX_ROUNDS: usize = 40;

/// A lamp of a lot, and what will be done with it.
pub(crate) trait Pilot: Send + Sync {
    fn lamp(&self) -> &Lamp;

    fn try_out(&self, coupler: &mut Coupler<'_>) -> Result<()>;
}

impl ReducedModel {
    /// Adds full solves until a further round would cost more than those that the lot's `count`
    /// lamps add for themselves. Every shard gets the same model from the same arguments. Gives the
    /// number of pilot lamps, or why the lot is better solved in full, in words that follow
    /// "not used:".
    pub fn train<P: Pilot>(
        &mut self,
        nominal: &Lamp,
        (count, pilot_of): (usize, &(dyn Fn(usize) -> Result<P> + Sync)),
        lag: Option<&KnownLag>,
        context: &Context,
    ) -> Result<Result<usize, &'static str>> {
        if nominal.settings.solves_in_full {
            return Ok(Err("it is switched off"));
        }
        if self.knowledge.adopt(nominal).is_none() {
            return Ok(Err("an ideal source needs none"));
        }
        // A life on a mission takes about ten times the solves.
        if self.is_quick() && count < FEWEST_QUICK_LAMPS && nominal.mission.is_none() {
            return Ok(Err("so few lamps are quicker to solve in full"));
        }
        let (progress, quiet) = (context.task("circuit solves", None), context.quiet());
        // The most lamps in a round: a twentieth of the lot, within what can show a share of 1 %.
        let (longest, mut pilots) = ((count / 20).clamp(256, 4096).min(count), 0);
        self.knowledge.is_of_lot = true;
        for _ in 0..MAX_ROUNDS {
            let nodes = self.knowledge.node_count();
            let most = (nodes / 3).max(4).next_multiple_of(2);
            let (mut doubtful, mut tried, mut points) = (Vec::new(), 0, 0);
            while tried < longest && doubtful.len() < CANDIDATES_PER_SOLVE * most {
                let chunk = (tried..longest.min(tried + CHUNK)).into_par_iter();
                let tries = chunk.filter_map(|index| {
                    let pilot = pilot_of((pilots + index) % count).ok()?;
                    self.try_out(&pilot, lag, &quiet).map(|found| (pilot, found))
                });
                for (pilot, (doubts, own)) in tries.collect::<Vec<_>>() {
                    points += own;
                    doubtful.extend((!doubts.is_empty()).then_some((pilot, doubts)));
                }
                tried = longest.min(tried + CHUNK);
                context.check()?;
            }
            pilots += tried;
            tracing::info!(nodes, tried, doubtful = doubtful.len(), "round of pilot lamps");
            let is_futile =
                nodes >= FUTILE_NODES && self.knowledge.is_rippled() && 2 * doubtful.len() > tried;
            // The lamps that pass are then only just within tolerance.
            self.knowledge.is_wavering =
                is_futile || nodes >= MAX_NODES && 10 * doubtful.len() > tried;
            // Both in solves.
            let doubts = SOLVES_PER_DOUBT * (count * doubtful.len()) as f64 / tried.max(1) as f64;
            let per_solve = self.knowledge.effort as f64 / self.knowledge.solves.max(1) as f64;
            let round = most as f64 + POINT_EFFORT * points as f64 / per_solve.max(POINT_EFFORT);
            let is_enough = doubts <= round && doubtful.len() as f64 <= FEW_DOUBTS * tried as f64;
            if is_futile || nodes >= MAX_NODES || is_enough {
                break;
            }
            let questions = doubtful
                .iter()
                .flat_map(|(pilot, doubts)| doubts.iter().map(|doubt| (pilot.lamp(), doubt)));
            // A lamp whose solve fails is left to find that out for itself.
            let batch = self.knowledge.choose(questions, most.min(MAX_NODES - nodes));
            let _ = self.knowledge.learn(&batch);
            progress.advance(batch.len() as u64)?;
            if self.knowledge.node_count() == nodes {
                break;
            }
        }
        Ok(Ok(pilots.min(count)))
    }

    /// A lamp's two worst known points, if any is in doubt, and how many points it has.
    fn try_out(
        &self,
        pilot: &impl Pilot,
        lag: Option<&KnownLag>,
        context: &Context,
    ) -> Option<(Vec<Question>, usize)> {
        let lamp = pilot.lamp();
        let (fixed, mut knowledge) = (self.knowledge.place(lamp)?, self.knowledge.clone());
        let mut pass = Pass::new(&mut knowledge, lamp, &fixed, Mode::Frozen);
        pass.threshold = self.threshold();
        // A lamp that runs away still shows where the model is weak.
        let _ = pilot.try_out(
            coupler(lamp, &mut pass, self.start.as_deref(), &task(context)).assume_lag(lag),
        );
        let worst = self.knowledge.choose(pass.doubts.iter().map(|doubt| (lamp, doubt)), 2);
        Some((worst.into_iter().map(|(_, doubt)| doubt.clone()).collect(), pass.points))
    }
}
