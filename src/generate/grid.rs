//! Finds the points of the unit square that lie near a given one.

use crate::graph::NO_NODE;

/// The coordinates x and y, each from 0 to 1.
pub(super) type Point = [f64; 2];

/// A point that a search has found.
pub(super) struct Neighbour {
    /// Points are numbered from 0, in the order in which they were added.
    pub(super) index: u32,
    pub(super) distance: f64,
}

/// A point in the linked list of its cell.
struct Entry {
    point: Point,
    /// The point that was added to the cell before it, or `NO_NODE`.
    previous: u32,
}

/// A set of points that can be searched within a fixed radius.
///
/// The square is cut into cells at least as wide as the radius, so a search looks at nine cells at most.
pub(super) struct Grid {
    radius: f64,
    cells_per_side: usize,
    /// The point that was last added to each cell, or `NO_NODE`.
    last_in_cell: Vec<u32>,
    entries: Vec<Entry>,
}

impl Grid {
    /// Makes an empty grid, with no more cells than it will have points.
    pub(super) fn new(radius: f64, max_points: u32) -> Grid {
        let cells_per_side = (radius.recip() as usize).clamp(1, max_points.isqrt() as usize);
        Grid {
            radius,
            cells_per_side,
            last_in_cell: vec![NO_NODE; cells_per_side * cells_per_side],
            entries: Vec::with_capacity(max_points as usize),
        }
    }

    pub(super) fn point_count(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn add(&mut self, point: Point) {
        let [x, y] = self.cell_of(point);
        let last = &mut self.last_in_cell[x * self.cells_per_side + y];
        let previous = std::mem::replace(last, self.entries.len() as u32);
        self.entries.push(Entry { point, previous });
    }

    /// Lists the points that are less than the radius away from `centre`.
    pub(super) fn near(&self, centre: Point) -> impl Iterator<Item = Neighbour> {
        let with_adjacent = |cell: usize| cell.saturating_sub(1)..self.cells_per_side.min(cell + 2);
        let [xs, ys] = self.cell_of(centre).map(with_adjacent);
        let cells = xs.flat_map(move |x| ys.clone().map(move |y| x * self.cells_per_side + y));
        let neighbour = move |index: u32| {
            let [x, y] = self.entries[index as usize].point;
            Neighbour { index, distance: ((x - centre[0]).powi(2) + (y - centre[1]).powi(2)).sqrt() }
        };
        let candidates = cells.flat_map(|cell| self.points_in(cell)).map(neighbour);
        candidates.filter(|candidate| candidate.distance < self.radius)
    }

    /// Lists the indices of a cell's points, the latest first.
    fn points_in(&self, cell: usize) -> impl Iterator<Item = u32> {
        let unless_end = |index: u32| (index != NO_NODE).then_some(index);
        let last = unless_end(self.last_in_cell[cell]);
        std::iter::successors(last, move |&index| unless_end(self.entries[index as usize].previous))
    }

    /// Returns the column and the row of the cell that holds a point.
    fn cell_of(&self, point: Point) -> [usize; 2] {
        point.map(|coordinate| ((coordinate * self.cells_per_side as f64) as usize).min(self.cells_per_side - 1))
    }
}
