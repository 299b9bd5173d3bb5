//! Fitting the model to a whole lot before its lamps are solved.

use rayon::prelude::*;

use super::knowledge::Question;
use super::pass::{Mode, Pass};
use super::{ReducedModel, coupler, task};
use crate::context::Context;
use crate::cosim::{Coupler, Lamp};
use crate::error::Result;

/// The most solves in a shared model. Each answer costs in proportion, and each estimate as the square.
const MAX_NODES: usize = 300;
/// Pilot lamps are tried this many at a time.
const CHUNK: usize = 32;
/// A round ends once it has found this many doubtful lamps for each solve that it will add.
const CANDIDATES_PER_SOLVE: usize = 4;
/// A quick circuit is solved in full in a lot of fewer lamps.
const FEWEST_QUICK_LAMPS: usize = 150;
/// Training ends when a round finds at most this share of its lamps in doubt.
const DOUBTFUL_SHARE: f64 = 0.01;
/// Past so many solves, training ends if a knee still leaves most lamps in doubt.
const FUTILE_NODES: usize = 64;
const MAX_ROUNDS: usize = 40;

impl ReducedModel {
    /// Adds full solves until nearly all of a lot's `count` lamps need none of their own. Every
    /// shard gets the same model from the same arguments. Gives the number of pilot lamps, or why
    /// the lot is better solved in full, in words that follow "not used:".
    pub fn train(
        &mut self,
        nominal: &Lamp,
        (count, lamp_of): (usize, &(dyn Fn(usize) -> Result<Lamp> + Sync)),
        context: &Context,
        job: &(dyn Fn(&mut Coupler<'_>) -> Result<()> + Sync),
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
        // The most lamps in a round: a tenth of the lot, within what can show a share of 1 %.
        let (longest, mut pilots) = ((count / 10).clamp(256, 4096).min(count), 0);
        for _ in 0..MAX_ROUNDS {
            let nodes = self.knowledge.node_count();
            let most = (nodes / 3).max(4).next_multiple_of(2).min(MAX_NODES.saturating_sub(nodes));
            let (mut doubtful, mut tried) = (Vec::new(), 0);
            while tried < longest && doubtful.len() < CANDIDATES_PER_SOLVE * most {
                let chunk = (tried..longest.min(tried + CHUNK)).into_par_iter();
                let pilot =
                    |index| self.pilot(lamp_of((pilots + index) % count).ok()?, &quiet, job);
                doubtful.extend(chunk.filter_map(pilot).collect::<Vec<_>>());
                tried = longest.min(tried + CHUNK);
                context.check()?;
            }
            pilots += tried;
            tracing::info!(nodes, tried, doubtful = doubtful.len(), "round of pilot lamps");
            let is_futile =
                nodes >= FUTILE_NODES && self.knowledge.is_rough() && 2 * doubtful.len() > tried;
            if is_futile || doubtful.len() as f64 <= DOUBTFUL_SHARE * tried as f64 {
                break;
            }
            let questions = doubtful
                .iter()
                .flat_map(|(lamp, doubts)| doubts.iter().map(move |doubt| (lamp, doubt)));
            // A lamp whose solve fails is left to find that out for itself.
            let batch = self.knowledge.choose(questions, most);
            let _ = self.knowledge.learn(&batch);
            progress.advance(batch.len() as u64)?;
            if self.knowledge.node_count() == nodes {
                break;
            }
        }
        self.is_trained = true;
        Ok(Ok(pilots.min(count)))
    }

    /// The lamp with its two worst known points, if any is in doubt.
    fn pilot(
        &self,
        lamp: Lamp,
        context: &Context,
        job: &(dyn Fn(&mut Coupler<'_>) -> Result<()> + Sync),
    ) -> Option<(Lamp, Vec<Question>)> {
        let (fixed, mut knowledge) = (self.knowledge.place(&lamp)?, self.knowledge.clone());
        let mut pass = Pass::new(&mut knowledge, &fixed, Mode::Frozen);
        // A lamp that runs away still shows where the model is weak.
        let _ = job(&mut coupler(&lamp, &mut pass, self.start.as_deref(), &task(context)));
        let worst = self.knowledge.choose(pass.doubts.iter().map(|doubt| (&lamp, doubt)), 2);
        let worst: Vec<Question> = worst.into_iter().map(|(_, doubt)| doubt.clone()).collect();
        (!worst.is_empty()).then_some((lamp, worst))
    }
}
