//! Choosing pivots by Markowitz's rule, and recording the elimination as lists of operations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::pattern::{Pattern, Singular};

/// A pivot is at least this share of the largest entry in its row.
const THRESHOLD: f64 = 0.01;
/// Substitutions in one batch.
pub(super) const BATCH: usize = 8;
/// Rows longer than this, such as a supply rail's, are not priced again after every pivot.
const LONG_ROW: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Replaces a pivot by its reciprocal, negated.
    Invert,
    /// Divides an entry by a pivot, once that is inverted.
    Scale,
    /// Takes the product of two entries from a third.
    Update,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Operation {
    pub kind: Kind,
    /// The value that changes, then the operands.
    pub places: [u32; 3],
}

/// One step of a solve: a factor times one row of the workspace is taken from another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Substitution {
    pub from: u32,
    pub to: u32,
}

/// The factors are stored in the order in which a solve reads them.
#[derive(Debug, Default)]
pub(super) struct Plan {
    /// Where each entry of the pattern is stored.
    pub places: Vec<u32>,
    pub once_a_step: Vec<Operation>,
    pub every_iteration: Vec<Operation>,
    pub substitutions: Vec<Substitution>,
    /// The same for a small matrix, with a byte for each unknown, in batches that unroll.
    pub packed: Vec<[[u8; 2]; BATCH]>,
    pub last_row: usize,
}

/// The part of the matrix still to be eliminated.
struct Remainder {
    values: Vec<f64>,
    varying: Vec<bool>,
    index: FxHashMap<(usize, usize), usize>,
    /// Each row's columns and each column's rows, with their entries.
    rows: Vec<Vec<(usize, usize)>>,
    columns: Vec<Vec<(usize, usize)>>,
    /// The steps of a solve so far, each with the entry that holds its factor.
    forward: Vec<(Substitution, usize)>,
    backward: Vec<(Substitution, usize)>,
}

impl Plan {
    pub fn new(pattern: &Pattern, unknowns: usize, values: Vec<f64>) -> Result<Self, Singular> {
        let empty = vec![Vec::new(); unknowns];
        let mut remainder = Remainder {
            values,
            varying: pattern.varying.clone(),
            index: pattern.index.clone(),
            rows: empty.clone(),
            columns: empty,
            forward: Vec::new(),
            backward: Vec::new(),
        };
        for (entry, &(row, column)) in pattern.entries.iter().enumerate().skip(1) {
            remainder.rows[row].push((column, entry));
            remainder.columns[column].push((row, entry));
        }
        let mut open: Vec<bool> = remainder.rows.iter().map(|row| !row.is_empty()).collect();
        let mut queue: BinaryHeap<_> =
            (0..open.len()).filter(|&row| open[row]).map(|row| Reverse((0, row))).collect();
        let mut plan = Self::default();
        while let Some(Reverse((queued_price, row))) = queue.pop() {
            if !open[row] {
                continue;
            }
            let (price, column, entry) = remainder.cheapest_pivot(row)?;
            if price > queued_price {
                queue.push(Reverse((price, row)));
                continue;
            }
            (open[row], plan.last_row) = (false, row);
            for changed in remainder.eliminate(row, column, entry, &mut plan) {
                if remainder.rows[changed].len() <= LONG_ROW {
                    queue.push(Reverse((0, changed)));
                }
            }
        }
        let mut steps = remainder.forward;
        steps.extend(remainder.backward.iter().rev());
        let steps = interleaved(steps, 2 * unknowns);
        // The discarded entry goes last.
        plan.places = vec![steps.len() as u32; remainder.values.len()];
        for (place, &(substitution, entry)) in steps.iter().enumerate() {
            plan.places[entry] = place as u32;
            plan.substitutions.push(substitution);
        }
        // A batch is padded with steps from the row of ground's solution, which is zero, to its
        // scrap.
        let pack = |batch: &[Substitution]| {
            let step = |index: usize| {
                batch
                    .get(index)
                    .map_or([unknowns as u8, 0], |step| [step.from as u8, step.to as u8])
            };
            std::array::from_fn(step)
        };
        plan.packed = plan.substitutions.chunks(BATCH).map(pack).collect();
        for operation in plan.once_a_step.iter_mut().chain(&mut plan.every_iteration) {
            operation.places = operation.places.map(|entry| plan.places[entry as usize]);
        }
        plan.places.truncate(pattern.entries.len());
        Ok(plan)
    }

    pub fn size(&self) -> usize {
        self.substitutions.len() + 1
    }

    fn record(&mut self, varying: bool, kind: Kind, entries: [usize; 3]) {
        let operation = Operation { kind, places: entries.map(|entry| entry as u32) };
        if varying { &mut self.every_iteration } else { &mut self.once_a_step }.push(operation);
    }
}

impl Remainder {
    /// The price, column and entry of a row's best pivot. Work that would have to be repeated in
    /// every iteration costs more, and the largest entry wins a tie.
    fn cheapest_pivot(&self, row: usize) -> Result<(usize, usize, usize), Singular> {
        let entries = &self.rows[row];
        let magnitude = |entry: usize| self.values[entry].abs();
        let largest = entries.iter().fold(0.0, |most, &(_, entry)| magnitude(entry).max(most));
        let row_varies = entries.iter().any(|&(_, entry)| self.varying[entry]);
        entries
            .iter()
            .filter(|&&(_, entry)| magnitude(entry) >= THRESHOLD * largest && largest > 0.0)
            .map(|&(column, entry)| {
                let fill = (entries.len() - 1) * (self.columns[column].len() - 1);
                let repeated = 1 + usize::from(row_varies) + usize::from(self.varying[entry]);
                (2 * fill * repeated + usize::from(magnitude(entry) < largest), column, entry)
            })
            .min()
            .ok_or(Singular(row))
    }

    /// Returns the rows that changed.
    fn eliminate(
        &mut self,
        row: usize,
        column: usize,
        pivot: usize,
        plan: &mut Plan,
    ) -> Vec<usize> {
        let step = |from: usize, to: usize, entry: usize| {
            (Substitution { from: from as u32, to: to as u32 }, entry)
        };
        let solved = self.rows.len();
        let mut uppers = std::mem::take(&mut self.rows[row]);
        let mut lowers = std::mem::take(&mut self.columns[column]);
        uppers.retain(|&(_, entry)| entry != pivot);
        lowers.retain(|&(_, entry)| entry != pivot);
        plan.record(self.varying[pivot], Kind::Invert, [pivot; 3]);
        self.forward.push(step(row, solved + column, pivot));
        for &(other, upper) in &uppers {
            remove(&mut self.columns[other], row);
            self.values[upper] /= self.values[pivot];
            self.varying[upper] |= self.varying[pivot];
            plan.record(self.varying[upper], Kind::Scale, [upper, pivot, pivot]);
            self.backward.push(step(solved + other, solved + column, upper));
        }
        for &(target_row, lower) in &lowers {
            remove(&mut self.rows[target_row], column);
            self.forward.push(step(solved + column, target_row, lower));
            for &(target_column, upper) in &uppers {
                let entry = self.entry(target_row, target_column);
                let varying = self.varying[lower] || self.varying[upper];
                self.values[entry] -= self.values[lower] * self.values[upper];
                self.varying[entry] |= varying;
                plan.record(varying, Kind::Update, [entry, lower, upper]);
            }
        }
        lowers.into_iter().map(|(changed, _)| changed).collect()
    }

    fn entry(&mut self, row: usize, column: usize) -> usize {
        *self.index.entry((row, column)).or_insert_with(|| {
            let entry = self.values.len();
            self.values.push(0.0);
            self.varying.push(false);
            self.rows[row].push((column, entry));
            self.columns[column].push((row, entry));
            entry
        })
    }
}

/// Puts the steps of a solve in the order of how soon each can run, so that neighbours are
/// independent and a processor overlaps them.
fn interleaved(steps: Vec<(Substitution, usize)>, rows: usize) -> Vec<(Substitution, usize)> {
    let (mut written, mut read) = (vec![0; rows], vec![0; rows]);
    let mut timed: Vec<_> = steps
        .into_iter()
        .map(|step| {
            let (from, to) = (step.0.from as usize, step.0.to as usize);
            let turn = 1 + written[from].max(written[to]).max(read[to]);
            (written[to], read[from]) = (turn, turn.max(read[from]));
            (turn, step)
        })
        .collect();
    timed.sort_by_key(|(turn, _)| *turn);
    timed.into_iter().map(|(_, step)| step).collect()
}

fn remove(line: &mut Vec<(usize, usize)>, crossing: usize) {
    if let Some(position) = line.iter().position(|&(other, _)| other == crossing) {
        line.swap_remove(position);
    }
}
