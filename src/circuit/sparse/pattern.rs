//! Where a sparse matrix has entries.

use rustc_hash::FxHashMap;

/// The entry that takes every contribution to the row or column of ground.
pub(in crate::circuit) const DISCARDED: usize = 0;

/// Where a matrix has entries. Rows and columns are numbered as the unknowns are.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::circuit) struct Pattern {
    /// Row and column of each entry.
    pub entries: Vec<(usize, usize)>,
    /// Whether each entry changes between Newton iterations.
    pub varying: Vec<bool>,
    pub(super) index: FxHashMap<(usize, usize), usize>,
}

impl Pattern {
    pub fn new() -> Self {
        Self {
            entries: vec![(0, 0)],
            varying: vec![false],
            index: FxHashMap::with_capacity_and_hasher(100, Default::default()),
        }
    }

    pub fn find(&self, row: usize, column: usize) -> Option<usize> {
        self.index.get(&(row, column)).copied()
    }

    /// The number of the entry at a row and column, added if it is new.
    pub fn entry(&mut self, row: usize, column: usize) -> usize {
        if row == 0 || column == 0 {
            return DISCARDED;
        }
        *self.index.entry((row, column)).or_insert_with(|| {
            self.entries.push((row, column));
            self.varying.push(false);
            self.entries.len() - 1
        })
    }
}

/// No pivot could be found for the equation of this unknown.
#[derive(Debug, Clone, Copy)]
pub(in crate::circuit) struct Singular(pub usize);
