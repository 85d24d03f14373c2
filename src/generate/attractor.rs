//! The attractor generator of Schulz's thesis, section 5.1.1.
//!
//! It scatters centres that keep a minimum distance, and then nodes, which are likelier near a centre. Each node
//! belongs to the cluster of its nearest centre, and is joined to all nodes within a fixed radius.

use rand::RngExt;

use super::planted::{EdgeSink, PlantedModel, Random, check_cluster_count, choose_cluster_count};
use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::graph::NO_NODE;

/// How many random points may be tried for each centre. It takes many, because the discs around the centres cover
/// nearly as much of the square as random placing can.
const TRIES_PER_CENTRE: u64 = 20_000;

/// Points in the unit square, drawn towards centres, and joined where they are near each other.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct Attractor {
    /// The number of nodes.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Attractor::default().nodes))]
    pub nodes: u32,
    /// The number of centres [default: at random, from log₁₀ to the root of the nodes].
    #[cfg_attr(feature = "cli", arg(short, value_name = "N"))]
    pub k: Option<u32>,
    /// How far an edge reaches, in halves of the least distance between centres.
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", default_value_t = Attractor::default().density))]
    pub density: f64,
}

/// 500 nodes, with a density of 1.
impl Default for Attractor {
    fn default() -> Attractor {
        Attractor { nodes: 500, k: None, density: 1.0 }
    }
}

impl PlantedModel for Attractor {
    fn check(&self) -> Result<u64> {
        check_cluster_count(self.k, self.nodes)?;
        require((0.0..=f64::MAX).contains(&self.density), "--density must be a finite number, 0 or more")?;
        Ok(u64::from(self.nodes))
    }

    fn extra_memory(&self) -> u64 {
        // A point in a grid takes 28 bytes, and the sort leaves three fifths of the budget.
        20 * u64::from(self.nodes) + 48 * u64::from(self.k.unwrap_or(self.nodes.isqrt()))
    }

    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>> {
        let centre_count = choose_cluster_count(self.k, self.nodes, random);
        let min_distance = (2.0 / (std::f64::consts::PI * f64::from(centre_count))).sqrt();
        let centres = place_centres(centre_count, min_distance, random, edges.context)?;
        let mut nodes = Grid::new(self.density * min_distance / 2.0, self.nodes);
        let mut labels = Vec::new();
        while labels.len() < self.nodes as usize {
            edges.context.check_cancelled()?;
            let point = random_point(random);
            let Some(centre) = centres.near(point).min_by(|a, b| a.distance.total_cmp(&b.distance)) else { continue };
            // The thesis has the probability grow with the distance, which would empty the clusters' middles.
            let is_accepted = random.random::<f64>() > centre.distance / min_distance;
            if is_accepted {
                let node = labels.len() as u32;
                for neighbour in nodes.near(point) {
                    edges.add(node, neighbour.index)?;
                }
                nodes.add(point);
                labels.push(centre.index);
            }
        }
        Ok(labels)
    }
}

/// Places `count` random points that are at least `min_distance` apart, by rejection sampling.
fn place_centres(count: u32, min_distance: f64, random: &mut Random, context: &Context) -> Result<Grid> {
    let mut centres = Grid::new(min_distance, count);
    for _ in 0..TRIES_PER_CENTRE * u64::from(count) {
        context.check_cancelled()?;
        let point = random_point(random);
        if centres.near(point).next().is_none() {
            centres.add(point);
        }
        if centres.entries.len() == count as usize {
            return Ok(centres);
        }
    }
    Err(Error::Impossible("the centres do not fit; try another --seed".into()))
}

fn random_point(random: &mut Random) -> Point {
    [random.random(), random.random()]
}

/// The coordinates x and y, each from 0 to 1.
type Point = [f64; 2];

/// A point that a search has found.
struct Neighbour {
    /// Points are numbered from 0, in the order in which they were added.
    index: u32,
    distance: f64,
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
struct Grid {
    radius: f64,
    cells_per_side: usize,
    /// The point that was last added to each cell, or `NO_NODE`.
    last_in_cell: Vec<u32>,
    entries: Vec<Entry>,
}

impl Grid {
    /// Makes an empty grid, with no more cells than it will have points.
    fn new(radius: f64, max_points: u32) -> Grid {
        let cells_per_side = (radius.recip() as usize).clamp(1, max_points.isqrt() as usize);
        let last_in_cell = vec![NO_NODE; cells_per_side * cells_per_side];
        Grid { radius, cells_per_side, last_in_cell, entries: Vec::with_capacity(max_points as usize) }
    }

    fn add(&mut self, point: Point) {
        let [x, y] = self.cell_of(point);
        let last = &mut self.last_in_cell[x * self.cells_per_side + y];
        let previous = std::mem::replace(last, self.entries.len() as u32);
        self.entries.push(Entry { point, previous });
    }

    /// Lists the points that are less than the radius away from `centre`.
    fn near(&self, centre: Point) -> impl Iterator<Item = Neighbour> {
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
