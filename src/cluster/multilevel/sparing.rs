//! Takes over those changes of a new result that are worth the nodes that they move.
//!
//! A *cell* is a connected set of nodes that were in one cluster, and that the search has put in one. On the graph of
//! the cells, changes are made from the highest gain for each node down. What has come apart is always split. Other
//! changes have a small allowance of nodes, and go past it only while the score is far from a fresh run's.

use std::ops::Range;

use itertools::Itertools;

use super::clusters::{Clusters, MoveWeights};
use super::coarsen::split_to_fit;
use super::pieces::make_connected;
use super::problem::Problem;
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{
    Grouping, NO_NODE, PartialClustering, RowAccess, RowBuffer, Tally, heirs_of, label_bound, number_parts, renumber,
    sizes_of, split_disconnected,
};
use crate::storage::{Steps, filled};

/// The share of the nodes that may move for small gains.
const ALLOWANCE: f64 = 0.005;
/// The score may stay behind a fresh run's by this share.
pub(crate) const TOLERANCE: f64 = 0.006;
/// This share of the nodes may move to catch up. More do only if the score would stay behind by the second share.
const ALLOWANCE_WHEN_BEHIND: f64 = 0.03;
const MAX_LAG: f64 = 0.009;
/// If catching up with a fresh result moves more than this share of the nodes, a search from the earlier one is tried too.
const CALM: f64 = 0.015;
/// A start that is behind by this share was no result for nearly this graph.
const FAR_OFF: f64 = 0.25;
/// What a change must gain at the least, for the share of all nodes that it moves.
const MIN_GAIN_FOR_SHARE: f64 = 0.004;
/// Changes open the way for others, so all are tried this many times.
const ROUNDS: usize = 6;

/// An earlier result.
#[derive(Clone)]
pub(crate) struct Earlier {
    /// Each node's cluster. A new node is alone.
    pub(crate) labels: Vec<u32>,
    /// Tells the new nodes.
    pub(crate) known: PartialClustering,
    /// Whether the result is behind in a way that its own score does not show.
    pub(crate) is_behind: bool,
}

impl Earlier {
    pub(crate) fn new(known: &PartialClustering) -> Earlier {
        Earlier { labels: known.filled_with_singles(), known: known.clone(), is_behind: false }
    }

    pub(crate) fn is_new(&self, node: usize) -> bool {
        self.known.labels()[node] == NO_NODE
    }

    /// Returns connected clusters that are near these, and score nearly as well as the `fresh` ones, which a run from
    /// nothing has found. `search_on` improves given clusters. Labels have no gaps.
    ///
    /// Where many clusterings score alike, the fresh one is far away, and the search from here shows a shorter way.
    pub(crate) fn updated<O: ObjectiveFunction>(
        mut self,
        fresh: Vec<u32>,
        search_on: impl FnOnce(Vec<u32>) -> Result<Vec<u32>>,
        problem: &Problem<O>,
        context: &Context,
    ) -> Result<Vec<u32>> {
        self.labels = split_to_fit(self.labels, problem);
        let aim = problem.score(&fresh, context)?;
        let first = self.adopt(fresh, aim, problem, context)?;
        if !first.has_caught_up || first.moved as f64 <= CALM * problem.node_count() as f64 {
            return Ok(first.labels);
        }
        let found = search_on(self.labels.clone())?;
        let score = problem.score(&found, context)?;
        if aim - score > MAX_LAG * O::magnitude(aim) {
            return Ok(first.labels);
        }
        let second = self.adopt(found, aim, problem, context)?;
        Ok(if second.moved < first.moved { second.labels } else { first.labels })
    }

    /// Works as [`Earlier::updated`] where there is only the result of a search from here.
    pub(crate) fn towards<O: ObjectiveFunction>(
        mut self,
        found: Vec<u32>,
        problem: &Problem<O>,
        context: &Context,
    ) -> Result<Vec<u32>> {
        self.labels = split_to_fit(self.labels, problem);
        let aim = problem.score(&found, context)?;
        Ok(self.adopt(found, aim, problem, context)?.labels)
    }

    /// Takes changes from `found` until the score is near `aim`, or else all of them.
    fn adopt<O: ObjectiveFunction>(
        &self,
        mut found: Vec<u32>,
        aim: f64,
        problem: &Problem<O>,
        context: &Context,
    ) -> Result<Adopted> {
        let found_count = renumber(&mut found);
        if aim - problem.score(&self.labels, context)? > FAR_OFF * O::magnitude(aim) {
            return Ok(Adopted { labels: found, moved: usize::MAX, has_caught_up: true });
        }
        let mut homes = self.labels.clone();
        let home_count = label_bound(&homes);
        homes.iter_mut().enumerate().filter(|(node, _)| self.is_new(*node)).for_each(|(_, home)| *home = NO_NODE);
        let (mut cell_of, mut cells) = number_parts(&found, &homes);
        drop(homes);
        let heirs = heirs_of(&cells, &sizes_of(&cell_of), found_count, home_count, |_, _| true);
        for origin in split_disconnected(&problem.graph, &mut cell_of, context)? {
            cells.groups.push(cells.groups[origin as usize]);
            cells.clusters.push(cells.clusters[origin as usize]);
        }
        let target_of = |group: u32| heirs[group as usize].unwrap_or(home_count as u32 + group);
        let targets = Vec::from_iter(cells.groups.into_iter().map(target_of));
        let homes = cells.clusters;
        let start = homes.iter().zip(&targets).map(|(&home, &target)| if home == NO_NODE { target } else { home });

        let steps = &mut Steps::transient(context);
        let level = problem.contract(Grouping::of(&cell_of), RowAccess::Random, steps, context)?;
        let coarse = &problem.on(&level)?;
        let mut clusters = Clusters::of(coarse, Some(start.collect()), context)?;
        while clusters.totals.len() < home_count + found_count && clusters.open_cluster().is_some() {}
        let gap = aim - coarse.score(&clusters.labels, context)?;
        let mut adopter =
            Adopter { coarse, clusters, targets, node_counts: sizes_of(&cell_of), buffer: RowBuffer::default() };
        let tolerance = TOLERANCE * O::magnitude(aim);
        let max_lag = MAX_LAG * O::magnitude(aim);
        adopter.adopt(gap, if self.is_behind { 0.0 } else { tolerance }, max_lag);
        adopter.place(homes.iter().positions(|&home| home == NO_NODE));

        let Adopter { clusters: Clusters { labels, .. }, targets, node_counts, .. } = adopter;
        let count_moved = |labels: &[u32]| {
            let has_moved = |&cell: &usize| homes[cell] != NO_NODE && homes[cell] != labels[cell];
            (0..homes.len()).filter(has_moved).map(|cell| node_counts[cell] as usize).sum()
        };
        let fits = coarse.cluster_sizes(&labels).into_iter().all(|size| coarse.limit.allows(size, 0));
        if !fits || aim - coarse.score(&labels, context)? > max_lag {
            return Ok(Adopted { labels: found, moved: count_moved(&targets), has_caught_up: true });
        }
        let moved = count_moved(&labels);
        let mut labels = filled(cell_of.len(), |node| labels[cell_of[node] as usize]);
        renumber(&mut labels);
        make_connected(problem, &mut labels, context)?;
        Ok(Adopted { labels, moved, has_caught_up: gap > tolerance })
    }
}

/// Labels, and the number of nodes that they take out of their earlier cluster.
struct Adopted {
    labels: Vec<u32>,
    moved: usize,
    /// Whether nodes had to move for the sake of the score alone.
    has_caught_up: bool,
}

/// Moves cells to their targets.
struct Adopter<'a, O: ObjectiveFunction> {
    coarse: &'a Problem<'a, O>,
    clusters: Clusters<O>,
    /// The cluster that the search wants each cell in.
    targets: Vec<u32>,
    node_counts: Vec<u32>,
    buffer: RowBuffer,
}

/// What moving some cells does.
#[derive(Default)]
struct Effect {
    /// As a difference of scores.
    gain: f64,
    nodes: u32,
    /// Whether it gains more than the share of all weight that it cuts, and is no merge of whole clusters.
    has_come_apart: bool,
}

impl<O: ObjectiveFunction> Adopter<'_, O> {
    /// Makes the changes that are worth it. They should bring the `gap` in the score down to `tolerance`, and must
    /// bring it to `max_lag`.
    fn adopt(&mut self, mut gap: f64, tolerance: f64, max_lag: f64) {
        let nodes = self.node_counts.iter().map(|&count| f64::from(count)).sum::<f64>();
        let mut moved = 0.0;
        let mut pending = Vec::from_iter(0..self.targets.len() as u32);
        for _ in 0..ROUNDS {
            pending.retain(|&cell| self.clusters.labels[cell as usize] != self.targets[cell as usize]);
            pending.sort_by_key(|&cell| self.targets[cell as usize]);
            // A change is one cell, or all that have one target: those may gain only together.
            let mut changes = Vec::from_iter((0..pending.len()).map(|at| at..at + 1));
            let mut start = 0;
            for group in pending.chunk_by(|&a, &b| self.targets[a as usize] == self.targets[b as usize]) {
                changes.extend((group.len() > 1).then_some(start..start + group.len()));
                start += group.len();
            }
            let worth = |effect: &Effect| effect.gain * nodes / f64::from(effect.nodes.max(1));
            let rank = |cells: Range<usize>| (worth(&self.try_out(&pending[cells.clone()], |_| false)), cells);
            let mut ranked = Vec::from_iter(changes.into_iter().map(rank).filter(|(worth, _)| *worth > 0.0));
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            let before = moved;
            for (_, cells) in ranked {
                self.try_out(&pending[cells], |effect| {
                    let allowance = if gap > tolerance { ALLOWANCE_WHEN_BEHIND } else { ALLOWANCE };
                    let is_worth_it = gap > tolerance || worth(effect) > MIN_GAIN_FOR_SHARE;
                    let is_allowed = is_worth_it && moved + f64::from(effect.nodes) <= allowance * nodes;
                    let is_made = effect.gain > 0.0 && (effect.has_come_apart || gap > max_lag || is_allowed);
                    if is_made {
                        moved += f64::from(effect.nodes);
                        gap -= effect.gain;
                    }
                    is_made
                });
            }
            if moved == before {
                break;
            }
        }
    }

    /// Moves those of `cells` to their targets that have room there, and undoes it unless `keeps` accepts the effect.
    fn try_out(&mut self, cells: &[u32], keeps: impl FnOnce(&Effect) -> bool) -> Effect {
        let objective = self.coarse.objective;
        let mut effect = Effect::default();
        let mut cut = 0.0;
        let mut undoing = Vec::new();
        for &cell in cells {
            let node = self.coarse.node(cell);
            let from = self.clusters.labels[cell as usize];
            let to = self.targets[cell as usize];
            if from != to && self.clusters.has_room(to, node.size, self.coarse.limit) {
                let mut weights = MoveWeights { from: 0.0, to: 0.0 };
                self.coarse.graph.row(cell, &mut self.buffer).for_each(|other, weight| {
                    let label = self.clusters.labels[other as usize];
                    weights.from += if label == from { weight } else { 0.0 };
                    weights.to += if label == to { weight } else { 0.0 };
                });
                effect.gain += self.clusters.move_gain(&objective, node, to, weights) / objective.gain_unit();
                cut += weights.from / objective.total_weight();
                effect.nodes += self.node_counts[cell as usize];
                self.clusters.move_node(node, to, weights);
                undoing.push((node, from, MoveWeights { from: weights.to, to: weights.from }));
            }
        }
        let is_merge = |(_, from, _): &(_, u32, _)| O::volume(self.clusters.totals[*from as usize]) == 0.0;
        effect.has_come_apart = effect.gain > cut && (effect.nodes == 1 || !undoing.iter().any(is_merge));
        if !keeps(&effect) {
            undoing.into_iter().rev().for_each(|(node, from, weights)| self.clusters.move_node(node, from, weights));
        }
        effect
    }

    /// Moves each of the cells of new nodes to the neighbour where it gains most, if it gains.
    fn place(&mut self, cells: impl Iterator<Item = usize>) {
        let mut tally = Tally::<f64>::default();
        for cell in cells {
            let node = self.coarse.node(cell as u32);
            let own = self.clusters.labels[cell];
            let row = self.coarse.graph.row(cell as u32, &mut self.buffer);
            tally.add_all(row, |other| Some(self.clusters.labels[other as usize]));
            let from = tally.entries().iter().find(|(label, _)| *label == own).map_or(0.0, |&(_, weight)| weight);
            let mut best = (0.0, None);
            tally.drain(|label, to| {
                let weights = MoveWeights { from, to };
                if label != own && self.clusters.has_room(label, node.size, self.coarse.limit) {
                    let gain = self.clusters.move_gain(&self.coarse.objective, node, label, weights);
                    best = if gain > best.0 { (gain, Some((label, weights))) } else { best };
                }
            });
            best.1.into_iter().for_each(|(label, weights)| self.clusters.move_node(node, label, weights));
        }
    }
}
