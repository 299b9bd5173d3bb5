//! The rectangular grid under a body, and which solid fills each cell.

use std::f64::consts::TAU;

use crate::error::{Error, Result};
use crate::thermal::geometry::{Body, Bounds, Point, SAME, Side, Symmetry};

/// The most cells in the rectangle around a body.
pub(crate) const MAX_CELLS: usize = 2_000_000;

/// A cell's column and row.
pub(crate) type Cell = [usize; 2];

#[derive(Debug, Clone)]
pub(crate) struct Grid {
    pub symmetry: Symmetry,
    /// The edges of the cells along each axis, rising.
    pub lines: [Vec<f64>; 2],
    /// An index into the body's solids for each cell that is not empty.
    solids: Vec<Option<usize>>,
}

impl Grid {
    pub fn under(body: &Body) -> Result<Self> {
        let marks = [0, 1].map(|axis| marks(body, axis));
        let divisions = |axis: usize, pair: &[f64]| {
            ((pair[1] - pair[0]) / body.cell_size[axis] - 1e-6).ceil().max(1.0)
        };
        let count: f64 = (0..2)
            .map(|axis| marks[axis].windows(2).map(|pair| divisions(axis, pair)).sum::<f64>())
            .product();
        if count > MAX_CELLS as f64 {
            return Err(Error::input(format!(
                "this mesh would have {count:.3e} cells; the limit is {MAX_CELLS}"
            ))
            .at(&body.location)
            .help("raise `cell_size`, and check the units of the regions"));
        }
        let lines = [0, 1].map(|axis| {
            let steps = marks[axis].windows(2).flat_map(|pair| {
                let parts = divisions(axis, pair);
                (0..parts as usize)
                    .map(move |part| pair[0] + (pair[1] - pair[0]) * part as f64 / parts)
            });
            steps.chain(marks[axis].last().copied()).collect()
        });
        let mut grid = Self { symmetry: body.symmetry, lines, solids: vec![None; count as usize] };
        for (index, solid) in body.solids.iter().enumerate() {
            for cell in grid.touching(&solid.bounds) {
                if solid.contains(grid.centre(cell)) {
                    let slot = grid.index(cell);
                    grid.solids[slot] = solid.material.map(|_| index);
                }
            }
        }
        Ok(grid)
    }

    fn count(&self, axis: usize) -> usize {
        self.lines[axis].len().saturating_sub(1)
    }

    pub fn index(&self, cell: Cell) -> usize {
        cell[1] * self.count(0) + cell[0]
    }

    /// Of empty cells too.
    pub fn size(&self) -> usize {
        self.solids.len()
    }

    pub fn solid(&self, cell: Cell) -> Option<usize> {
        self.solids[self.index(cell)]
    }

    /// Each cell that is not empty, with its solid.
    pub fn filled(&self) -> impl Iterator<Item = (Cell, usize)> {
        let columns = self.count(0);
        let cells = self.solids.iter().enumerate();
        cells
            .filter_map(move |(index, solid)| Some(([index % columns, index / columns], (*solid)?)))
    }

    /// Each cell that overlaps or borders `bounds`.
    pub fn touching(&self, bounds: &Bounds) -> Vec<Cell> {
        let range = |axis: usize| {
            let before = |at: f64| self.lines[axis].partition_point(|&line| line < at);
            before(bounds[axis][0] - SAME).saturating_sub(1)
                ..before(bounds[axis][1] + SAME).min(self.count(axis))
        };
        range(1).flat_map(|row| range(0).map(move |column| [column, row])).collect()
    }

    pub fn neighbour(&self, mut cell: Cell, side: Side) -> Option<Cell> {
        cell[side.axis] = cell[side.axis].checked_add_signed(if side.high { 1 } else { -1 })?;
        (cell[side.axis] < self.count(side.axis)).then_some(cell)
    }

    pub fn width(&self, cell: Cell, axis: usize) -> f64 {
        self.lines[axis][cell[axis] + 1] - self.lines[axis][cell[axis]]
    }

    pub fn centre(&self, cell: Cell) -> Point {
        [0, 1].map(|axis| self.lines[axis][cell[axis]] + 0.5 * self.width(cell, axis))
    }

    pub fn face_centre(&self, cell: Cell, side: Side) -> Point {
        let mut point = self.centre(cell);
        point[side.axis] = self.lines[side.axis][cell[side.axis] + usize::from(side.high)];
        point
    }

    pub fn area(&self, cell: Cell, side: Side) -> f64 {
        self.width(cell, 1 - side.axis) * self.sweep(self.face_centre(cell, side))
    }

    pub fn volume(&self, cell: Cell) -> f64 {
        self.width(cell, 0) * self.width(cell, 1) * self.sweep(self.centre(cell))
    }

    /// The length of the line that a point of the section stands for.
    fn sweep(&self, point: Point) -> f64 {
        match self.symmetry {
            Symmetry::Axial => TAU * point[0],
            Symmetry::Planar { depth } => depth,
        }
    }
}

/// The coordinates that must be cell edges, so that the body's features are met exactly.
fn marks(body: &Body, axis: usize) -> Vec<f64> {
    let matter = body.solids.iter().filter(|solid| solid.material.is_some());
    let (low, high) = matter.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), solid| {
        (low.min(solid.bounds[axis][0]), high.max(solid.bounds[axis][1]))
    });
    let mut marks: Vec<f64> = (body.solids.iter().flat_map(|solid| solid.square_edges(axis)))
        .chain(body.surfaces.iter().flat_map(|surface| surface.bounds[axis]))
        .chain(body.probes.iter().map(|probe| probe.at[axis]))
        .filter(|mark| (low..=high).contains(mark))
        .collect();
    marks.sort_by(f64::total_cmp);
    marks.dedup_by(|next, kept| *next - *kept < SAME);
    marks
}
