//! A large network as a small one.
//!
//! The small network has a node for each heat source, cooled surface and fixed temperature. The
//! surfaces keep their own convection and radiation. The conduction between the nodes is fitted
//! over a range of powers and cooling, and then tried on other cases at the ends of that range.

mod conduction;
mod nodes;
mod reducer;
mod storage;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::context::Context;
use crate::error::Result;
use crate::thermal::{Place, Solver};
use reducer::Reducer;
pub(crate) use reducer::{COOLINGS, Case, POWERS, SHIFT};

pub(crate) struct Reduction {
    /// The small network, in its steady state.
    pub solver: Solver,
    /// For each node, whether it is a source or was asked for.
    pub is_wanted: Vec<bool>,
    pub has_cooling: bool,
    /// Cases that the fit did not see, each with the small network's error at every node.
    pub checks: Vec<(Case, Vec<f64>)>,
    /// The largest error while warming up from cold, as a share of the final rise.
    pub warm_up_error: Option<f64>,
}

pub(crate) fn reduce(full: &Solver, wanted: &[Place], context: &Context) -> Result<Reduction> {
    let mut reducer = Reducer::new(full, wanted)?;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut draw = |[low, high]: [f64; 2]| low * (high / low).powf(random.random());
    let mut training = Vec::new();
    let (count, corners) = (16 + 3 * reducer.places.len(), reducer.corners());
    let task = context.task("cases", Some((count + corners.len()) as u64));
    for _ in 0..count {
        task.advance(1)?;
        let (cooling, shift) = (draw(COOLINGS), SHIFT * draw([0.5, 2.0]).log2());
        let mut loads = reducer.loads(&mut |_| draw(POWERS), shift);
        // Fixed nodes that always moved together could not be told apart.
        for id in (1..loads.len()).filter(|&id| !reducer.is_free(id)) {
            loads[id] += draw([0.5, 2.0]).log2();
        }
        training.push(reducer.case(loads, cooling)?);
    }
    let conduction = reducer.fit_conduction(&training)?;
    let mut solver = reducer.build(&conduction)?;
    let mut checks = Vec::new();
    for (loads, cooling) in corners {
        task.advance(1)?;
        let case = reducer.case(loads, cooling)?;
        let errors = reducer.errors(&mut solver, &case)?;
        checks.push((case, errors));
    }
    let mut warm_up_error = None;
    if full.network().stores_heat() {
        let delay = reducer.add_capacities(&solver)?;
        warm_up_error = Some(reducer.warm_up_error(reducer.build(&conduction)?, delay)?);
    }
    let mut solver = reducer.build(&conduction)?;
    solver.solve()?;
    let has_cooling = !reducer.kept.is_empty();
    Ok(Reduction { solver, is_wanted: reducer.is_wanted, has_cooling, checks, warm_up_error })
}
