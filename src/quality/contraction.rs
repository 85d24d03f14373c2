//! Measures an unweighted graph from its first contraction, which is a small part of it and counts its arcs exactly.
//!
//! The finest level of a hierarchy is that contraction's groups, but for the *strays*: nodes that have since moved to
//! another cluster than their group's. Only their rows are read from the input.

use std::ops::Range;

use super::cut_arcs::{ChunkTotals, CutFinder, Levels};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Level, Row, RowBuffer, Weights, fold_by_label, fold_in_order};
use crate::parallel::{map_parallel, ranges};
use crate::storage::filled;

/// The weights of a level count exactly up to here.
const MAX_EXACT_WEIGHT: f64 = (1 << f32::MANTISSA_DIGITS) as f64;
/// The strays' arcs are kept in memory, so there may be one for this many nodes.
const NODES_PER_STRAY_ARC: usize = 6;
/// One of them takes as long as this many arcs do in a pass.
const ARCS_PER_STRAY_ARC: usize = 100;
/// So few take no time.
const FEW_STRAY_ARCS: usize = 2000;

/// A contraction, with what makes it the graph of the finest clusters.
pub(super) struct CorrectedContraction<'a> {
    rows: Adjacency<'a>,
    /// The cluster that each group's nodes have, but for strays.
    homes: Vec<u32>,
    /// The groups at the ends of each arc that has a stray end, in ascending order.
    miscounted: Vec<[u32; 2]>,
    /// The clusters at the ends of the same arcs.
    actual: Vec<[u32; 2]>,
    /// The volume of each cluster.
    volumes: Vec<f64>,
}

#[derive(Default)]
struct Scratch {
    finder: CutFinder,
    buffer: RowBuffer,
    targets: Vec<u32>,
    weights: Vec<f32>,
}

impl<'a> CorrectedContraction<'a> {
    /// Returns `None` where a pass over `input` is the better way. `finest` must split the groups of `level`.
    pub(super) fn new(input: &Adjacency, level: &'a Level, finest: &[u32]) -> Result<Option<Self>> {
        let rows = level.adjacency()?;
        if input.is_weighted() || rows.is_shard() || 2 * rows.work() > input.work() {
            return Ok(None);
        }
        // The input is read little from here on, and its pages would add to the peak of memory.
        input.release_pages();
        let groups = level.map()?;
        let vote_of = |node: u32| [finest[node as usize], input.degree(node) as u32];
        let votes = fold_in_order(groups, rows.node_count(), vote_of, majority);
        let homes = filled(votes.len(), |group| votes[group][0]);
        drop(votes);
        let is_stray = |node: usize| finest[node] != homes[groups[node] as usize];
        let strays_among = |nodes: Range<usize>| Vec::from_iter(nodes.filter(|&node| is_stray(node)));
        let strays = map_parallel(ranges(groups.len(), 1 << 15), strays_among).concat();
        let stray_arcs: usize = strays.iter().map(|&node| input.degree(node as u32)).sum();
        let affordable = (groups.len() / NODES_PER_STRAY_ARC).min(input.arc_count() as usize / ARCS_PER_STRAY_ARC);
        if stray_arcs > FEW_STRAY_ARCS.max(affordable) {
            return Ok(None);
        }
        input.release_pages();
        let volumes = fold_by_label(finest, |node| input.degree(node) as f64, |a, b| a + b);
        if volumes.iter().any(|volume| volume + stray_arcs as f64 >= MAX_EXACT_WEIGHT) {
            return Ok(None);
        }

        let mut miscounted = Vec::new();
        let mut actual = Vec::new();
        let mut note = |arc: [usize; 2]| {
            miscounted.push(arc.map(|node| groups[node]));
            actual.push(arc.map(|node| finest[node]));
        };
        let mut buffer = RowBuffer::default();
        for stray in strays {
            for &neighbour in input.row(stray as u32, &mut buffer).targets {
                note([stray, neighbour as usize]);
                if !is_stray(neighbour as usize) {
                    note([neighbour as usize, stray]);
                }
            }
        }
        input.release_pages();
        miscounted.retain(|[source, target]| source != target);
        miscounted.sort_unstable();
        Ok(Some(CorrectedContraction { rows, homes, miscounted, actual, volumes }))
    }

    /// Hands over totals that add up to those of the input's chunks.
    pub(super) fn sum(
        self,
        levels: Levels,
        context: &Context,
        mut commit: impl FnMut(ChunkTotals) -> Result<()> + Send,
    ) -> Result<()> {
        let sum_chunk = |scratch: &mut Scratch, groups| self.sum_chunk(groups, levels, scratch);
        self.rows.scan(context, "Measuring", sum_chunk, &mut commit)?;
        let mut finder = CutFinder::default();
        for [source, target] in self.actual {
            finder.add_row(source, Row { targets: &[target], weights: Weights::Unit }, levels);
        }
        commit(ChunkTotals { volumes: (0..).zip(self.volumes).collect(), ..finder.finish(levels) })
    }

    fn sum_chunk(&self, groups: Range<u32>, levels: Levels, scratch: &mut Scratch) -> ChunkTotals {
        let Scratch { finder, buffer, targets, weights } = scratch;
        let mut later = &self.miscounted[self.miscounted.partition_point(|&[source, _]| source < groups.start)..];
        for group in groups {
            let miscounted;
            (miscounted, later) = later.split_at(later.iter().take_while(|&&[source, _]| source == group).count());
            targets.clear();
            weights.clear();
            self.rows.row(group, buffer).for_each(|target, weight| {
                let excess = miscounted.partition_point(|&[_, other]| other <= target)
                    - miscounted.partition_point(|&[_, other]| other < target);
                if weight > excess as f64 {
                    targets.push(self.homes[target as usize]);
                    weights.push(weight as f32 - excess as f32);
                }
            });
            finder.add_row(self.homes[group as usize], Row { targets, weights: Weights::Level(weights) }, levels);
        }
        finder.finish(levels)
    }
}

/// A step of Boyer and Moore's majority vote, on pairs of a candidate and its lead.
fn majority([leader, lead]: [u32; 2], [candidate, votes]: [u32; 2]) -> [u32; 2] {
    if candidate == leader {
        [leader, lead.saturating_add(votes)]
    } else {
        [if votes >= lead { candidate } else { leader }, lead.abs_diff(votes)]
    }
}
