//! GANC's refinement (section 4.3): moves boundary nodes of a cut of the dendrogram.
//!
//! Beyond the paper, it can also refine a finer cut and make the last merges afterwards.

use std::collections::BTreeMap;

use super::association::Association;
use crate::cluster::greedy::agglomeration::Linkage;
use crate::cluster::greedy::boundary::refine_boundary;
use crate::cluster::greedy::fragments::{free_fragments, place_nodes};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer, label_bound};

/// This many choices of the last merge are refined, because the one that gains most is not always best afterwards.
const TRIED_LAST_MERGES: usize = 3;
/// A smaller difference between two clusterings may be rounding.
const MIN_IMPROVEMENT: f64 = 1e-9;

/// Refines clusterings of one graph for normalized association.
pub(super) struct Refiner<'a> {
    pub(super) graph: &'a Adjacency<'a>,
    pub(super) volumes: &'a [f64],
    pub(super) max_passes: u32,
    pub(super) context: &'a Context,
}

/// A refined clustering, with its normalized association.
pub(super) struct Refined {
    pub(super) labels: Vec<u32>,
    association: f64,
}

impl Refiner<'_> {
    /// Moves boundary nodes for as long as that gains. Where the moves cut a cluster apart, its fragments are given to
    /// their neighbours, and the moves go on for as long as the connected clusters get better.
    pub(super) fn refine(&self, mut labels: Vec<u32>) -> Result<Refined> {
        let mut best: Option<Refined> = None;
        loop {
            let mut association = self.association(&labels);
            refine_boundary(self.graph, &mut labels, &mut association, self.max_passes, self.context)?;
            // No cluster reaches into two components, so each of these nodes is placed.
            let freed = free_fragments(self.graph, &mut labels, self.context)?;
            place_nodes(self.graph, &mut labels, &freed, &mut (), self.context)?;
            let had_fragments = !freed.is_empty();
            let association = if had_fragments { self.association(&labels) } else { association }.sum();
            match best {
                Some(best) if association <= best.association + MIN_IMPROVEMENT => return Ok(best),
                _ if !had_fragments => return Ok(Refined { labels, association }),
                _ => best = Some(Refined { labels: labels.clone(), association }),
            }
        }
    }

    /// Merges `extra_clusters` times, refining before and after each merge, and returns the best of the
    /// results and `best`.
    pub(super) fn try_from_finer(&self, labels: Vec<u32>, extra_clusters: u64, mut best: Refined) -> Result<Refined> {
        let mut labels = self.refine(labels)?.labels;
        for _ in 1..extra_clusters {
            let Some(&merge) = self.merges_by_gain(&labels).first() else { return Ok(best) };
            labels = self.refine_after(merge, &labels)?.labels;
        }
        for merge in self.merges_by_gain(&labels).into_iter().take(TRIED_LAST_MERGES) {
            let refined = self.refine_after(merge, &labels)?;
            if refined.association > best.association + MIN_IMPROVEMENT {
                best = refined;
            }
        }
        Ok(best)
    }

    fn refine_after(&self, [kept, absorbed]: [u32; 2], labels: &[u32]) -> Result<Refined> {
        self.refine(labels.iter().map(|&label| if label == absorbed { kept } else { label }).collect())
    }

    fn association(&self, labels: &[u32]) -> Association<'_> {
        Association::of_clusters(self.graph, self.volumes, labels, label_bound(labels))
    }

    /// Lists the merges of two adjacent clusters, best first.
    fn merges_by_gain(&self, labels: &[u32]) -> Vec<[u32; 2]> {
        let mut weights_between = BTreeMap::<[u32; 2], f64>::new();
        let mut buffer = RowBuffer::default();
        for (&own, node) in labels.iter().zip(0..) {
            self.graph.row(node, &mut buffer).for_each(|target, weight| {
                let other = labels[target as usize];
                if own < other {
                    *weights_between.entry([own, other]).or_default() += weight;
                }
            });
        }
        let association = self.association(labels);
        let with_gain = |(pair, weight)| Some((association.gain(pair, weight)?, pair));
        let mut merges = Vec::from_iter(weights_between.into_iter().filter_map(with_gain));
        merges.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        merges.into_iter().map(|(_, pair)| pair).collect()
    }
}
