//! Which parts a driver needs in each phase of its cycle, and the probability that it has them.

use super::generating::{Algebra, GeneratingFunction, Id, Operator};
use crate::error::Result;

/// A group of parts, and how their performances combine.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Block {
    /// An index into the model's parts.
    Part(usize),
    /// The k-th best of its members. Series is n out of n, and parallel 1 out of n.
    AtLeast(usize, Vec<Block>),
    /// Members that share a load: their performances add.
    Sum(Vec<Block>),
}

impl Block {
    /// What it gives when each part gives a known performance.
    pub fn performance(&self, parts: &[f64]) -> f64 {
        match self {
            Self::Part(part) => parts[*part],
            Self::Sum(members) => members.iter().map(|member| member.performance(parts)).sum(),
            Self::AtLeast(needed, members) => {
                let mut each: Vec<f64> =
                    members.iter().map(|member| member.performance(parts)).collect();
                each.sort_by(|a, b| b.total_cmp(a));
                each[needed - 1]
            }
        }
    }

    /// Each mention of a part, in the order written.
    pub fn parts(&self) -> Vec<usize> {
        match self {
            Self::Part(part) => vec![*part],
            Self::AtLeast(_, members) | Self::Sum(members) => {
                members.iter().flat_map(Self::parts).collect()
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Phase {
    pub name: String,
    pub needs: Block,
    /// The least performance at which the phase works. Without one, any above zero will do.
    pub demand: Option<f64>,
}

/// How to treat a part that is mentioned more than once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    SamePart,
    /// As if each mention were another part: the usual shortcut, kept for comparison.
    Independent,
}

/// For each part, the probability of being above each of its levels but the last.
pub(super) type Standing = [Vec<f64>];

/// A system that works while every phase works, and every part that no phase mentions.
#[derive(Debug, Clone)]
pub(super) struct Structure {
    /// The part and the level of each variable.
    variables: Vec<(usize, usize)>,
    works: GeneratingFunction,
    /// Each phase's performance, and whether it works.
    phases: Vec<(GeneratingFunction, GeneratingFunction)>,
}

impl Structure {
    /// `levels` holds each part's rising performances, from zero for a failed part.
    pub fn new(levels: &[Vec<f64>], phases: &[Phase], repeats: Repeats) -> Result<Self> {
        let mut builder = Builder {
            algebra: Algebra::default(),
            levels,
            repeats,
            made: vec![None; levels.len()],
            variables: Vec::new(),
        };
        let (mut needed, mut functions) = (Vec::new(), Vec::new());
        for phase in phases {
            let performance = builder.block(&phase.needs)?;
            let works = builder.meets(performance, phase.demand)?;
            functions.push((builder.algebra.extract(performance), builder.algebra.extract(works)));
            needed.push(works);
        }
        for part in 0..levels.len() {
            if builder.made[part].is_none() {
                let performance = builder.part(part);
                needed.push(builder.meets(performance, None)?);
            }
        }
        needed.push(builder.algebra.certain(1.0));
        let works = builder.fold(Operator::Least, &needed)?;
        let works = builder.algebra.extract(works);
        Ok(Self { variables: builder.variables, works, phases: functions })
    }

    /// Each variable's probability: of being above its level, given not below it.
    fn conditional(&self, standing: &Standing) -> Vec<f64> {
        let each = self.variables.iter().map(|&(part, level)| {
            let reached = if level == 0 { 1.0 } else { standing[part][level - 1] };
            if reached > 0.0 { (standing[part][level] / reached).min(1.0) } else { 0.0 }
        });
        each.collect()
    }

    pub fn survival(&self, standing: &Standing) -> f64 {
        self.works.mean(&self.conditional(standing))
    }

    /// Each phase's survival, and the probability of each of its performances.
    pub fn phases(&self, standing: &Standing) -> Vec<(f64, Vec<(f64, f64)>)> {
        let variables = self.conditional(standing);
        let each = self.phases.iter().map(|(performance, works)| {
            (works.mean(&variables), performance.coefficients(&variables))
        });
        each.collect()
    }

    /// For each part, the system's survival if it has not failed less that if it has.
    pub fn importance(&self, standing: &Standing) -> Vec<f64> {
        let slopes = self.works.slopes(&self.conditional(standing));
        let mut importance = vec![0.0; standing.len()];
        for (&(part, level), slope) in self.variables.iter().zip(slopes) {
            if level == 0 {
                importance[part] += slope;
            }
        }
        importance
    }

    /// How much of the survival lost between two close times is due to each part.
    pub fn losses(&self, before: &Standing, after: &Standing) -> Vec<f64> {
        let (before_each, after_each) = (self.conditional(before), self.conditional(after));
        let middle: Vec<f64> =
            before_each.iter().zip(&after_each).map(|(a, b)| 0.5 * (a + b)).collect();
        let mut losses = vec![0.0; before.len()];
        for (variable, slope) in self.works.slopes(&middle).into_iter().enumerate() {
            losses[self.variables[variable].0] +=
                slope * (before_each[variable] - after_each[variable]);
        }
        losses
    }
}

struct Builder<'a> {
    algebra: Algebra,
    levels: &'a [Vec<f64>],
    repeats: Repeats,
    made: Vec<Option<Id>>,
    variables: Vec<(usize, usize)>,
}

impl Builder<'_> {
    /// Variables are numbered as they are first met, which keeps a block's own parts together.
    fn part(&mut self, part: usize) -> Id {
        if let (Some(made), Repeats::SamePart) = (self.made[part], self.repeats) {
            return made;
        }
        let made = self.algebra.part(self.variables.len(), &self.levels[part]);
        self.variables.extend((0..self.levels[part].len() - 1).map(|level| (part, level)));
        self.made[part] = Some(made);
        made
    }

    fn block(&mut self, block: &Block) -> Result<Id> {
        let (needed, members) = match block {
            Block::Part(part) => return Ok(self.part(*part)),
            Block::AtLeast(needed, members) => (Some(*needed), members),
            Block::Sum(members) => (None, members),
        };
        let members =
            members.iter().map(|member| self.block(member)).collect::<Result<Vec<_>>>()?;
        match needed {
            None => self.fold(Operator::Sum, &members),
            Some(needed) if needed == members.len() => self.fold(Operator::Least, &members),
            Some(needed) => self.ranked(needed, &members),
        }
    }

    /// From the last member, so that each composition only adds variables at the top.
    fn fold(&mut self, operator: Operator, members: &[Id]) -> Result<Id> {
        let mut all = members[members.len() - 1];
        for &member in members.iter().rev().skip(1) {
            all = self.algebra.compose(operator, member, all)?;
        }
        Ok(all)
    }

    /// The `rank`-th best member, by keeping the best so far in order.
    fn ranked(&mut self, rank: usize, members: &[Id]) -> Result<Id> {
        let mut best = vec![self.algebra.certain(0.0); rank];
        for (to_come, &member) in members.iter().enumerate().rev() {
            // Better places can no longer reach the one asked for.
            for place in (rank.saturating_sub(to_come + 1)..rank).rev() {
                let offered = match place {
                    0 => member,
                    _ => self.algebra.compose(Operator::Least, member, best[place - 1])?,
                };
                best[place] = self.algebra.compose(Operator::Greatest, offered, best[place])?;
            }
        }
        Ok(best[rank - 1])
    }

    fn meets(&mut self, performance: Id, demand: Option<f64>) -> Result<Id> {
        let demand = self.algebra.certain(demand.unwrap_or(1e-300));
        self.algebra.compose(Operator::Meets, performance, demand)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const PARTS: usize = 7;

    fn random_block(random: &mut ChaCha8Rng, depth: u32) -> Block {
        if depth == 0 || random.random_bool(0.25) {
            return Block::Part(random.random_range(0..PARTS));
        }
        let count = random.random_range(1..=4);
        let members = (0..count).map(|_| random_block(random, depth - 1)).collect();
        match random.random_range(0..=count) {
            0 => Block::Sum(members),
            needed => Block::AtLeast(needed, members),
        }
    }

    /// Adds up the probability of every combination of states in which the system works.
    fn enumerate(levels: &[Vec<f64>], phases: &[Phase], standing: &Standing) -> f64 {
        let mentioned: Vec<usize> = phases.iter().flat_map(|phase| phase.needs.parts()).collect();
        let mut survival = 0.0;
        for mut combination in 0..levels.iter().map(Vec::len).product() {
            let (mut probability, mut parts) = (1.0, Vec::new());
            for (levels, above) in levels.iter().zip(standing) {
                let level = combination % levels.len();
                combination /= levels.len();
                let reached = if level == 0 { 1.0 } else { above[level - 1] };
                probability *= reached - above.get(level).unwrap_or(&0.0);
                parts.push(levels[level]);
            }
            let works = phases
                .iter()
                .all(|phase| phase.needs.performance(&parts) >= phase.demand.unwrap_or(1e-9))
                && (0..PARTS).all(|part| mentioned.contains(&part) || parts[part] > 0.0);
            survival += probability * f64::from(works);
        }
        survival
    }

    #[test]
    fn random_multi_state_structures_with_repeats_equal_full_enumeration() {
        let mut random = ChaCha8Rng::seed_from_u64(3);
        for _ in 0..150 {
            let kinds = [vec![0.0, 1.0], vec![0.0, 2.0], vec![0.0, 0.5, 1.0]];
            let levels: Vec<_> =
                (0..PARTS).map(|_| kinds[random.random_range(0..3)].clone()).collect();
            let phases: Vec<Phase> = (0..random.random_range(1..=3))
                .map(|_| Phase {
                    name: String::new(),
                    needs: random_block(&mut random, 3),
                    demand: [None, Some(0.5), Some(1.0)][random.random_range(0..3)],
                })
                .collect();
            let mut standing = Vec::new();
            for levels in &levels {
                let (alive, whole): (f64, f64) = (random.random(), random.random());
                standing.push([alive, alive * whole][..levels.len() - 1].to_vec());
            }
            let structure = Structure::new(&levels, &phases, Repeats::SamePart).unwrap();
            let expected = enumerate(&levels, &phases, &standing);
            assert!((structure.survival(&standing) - expected).abs() < 1e-12, "{phases:?}");

            for (part, importance) in structure.importance(&standing).into_iter().enumerate() {
                let given = |alive: f64| {
                    let mut known = standing.clone();
                    known[part].iter_mut().for_each(|above| *above *= alive / standing[part][0]);
                    enumerate(&levels, &phases, &known)
                };
                assert!((importance - (given(1.0) - given(0.0))).abs() < 1e-11);
            }
        }
    }

    #[test]
    fn false_independence_draws_a_repeated_part_twice() {
        let needs = Block::Sum(vec![Block::Part(0), Block::Part(0)]);
        let phases = [Phase { name: String::new(), needs, demand: Some(0.2) }];
        let found = |repeats| {
            Structure::new(&[vec![0.0, 0.1]], &phases, repeats).unwrap().phases(&[vec![0.5]])
        };
        assert_eq!(found(Repeats::SamePart), [(0.5, vec![(0.0, 0.5), (0.2, 0.5)])]);
        assert_eq!(
            found(Repeats::Independent),
            [(0.25, vec![(0.0, 0.25), (0.1, 0.5), (0.2, 0.25)])]
        );
    }
}
