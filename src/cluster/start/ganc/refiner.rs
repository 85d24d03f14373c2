//! Refines cuts of the dendrogram, and makes the last merges again after refining.

use std::collections::BTreeMap;

use super::association::Association;
use crate::cluster::greedy::agglomeration::Linkage;
use crate::cluster::greedy::boundary::refine_boundary;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer, label_bound};

/// The merge that gains most is not always best once it is refined.
const TRIED_LAST_MERGES: usize = 3;

pub(super) struct Refiner<'a> {
    pub(super) graph: &'a Adjacency<'a>,
    pub(super) volumes: &'a [f64],
    pub(super) passes: u32,
    pub(super) context: &'a Context,
}

pub(super) struct Refined {
    pub(super) labels: Vec<u32>,
    association: f64,
}

impl Refiner<'_> {
    fn association(&self, labels: &[u32]) -> Association<'_> {
        Association::of_clusters(self.graph, self.volumes, labels, label_bound(labels))
    }

    pub(super) fn refined(&self, mut labels: Vec<u32>) -> Result<Refined> {
        let mut association = self.association(&labels);
        refine_boundary(self.graph, &mut labels, &mut association, self.passes, self.context)?;
        Ok(Refined { labels, association: association.sum() })
    }

    /// Merges `spare` times, refining each time, and returns the best of what that gives and `best`.
    pub(super) fn try_from_finer(&self, labels: Vec<u32>, spare: u64, mut best: Refined) -> Result<Refined> {
        let mut labels = self.refined(labels)?.labels;
        for _ in 1..spare {
            let Some(merged) = self.merges_by_gain(&labels).next() else { return Ok(best) };
            labels = self.refined(merged)?.labels;
        }
        for merged in self.merges_by_gain(&labels).take(TRIED_LAST_MERGES) {
            let other = self.refined(merged)?;
            if other.association > best.association + 1e-9 {
                best = other;
            }
        }
        Ok(best)
    }

    /// The labels after each merge of two adjacent clusters, best first.
    fn merges_by_gain<'l>(&self, labels: &'l [u32]) -> impl Iterator<Item = Vec<u32>> + use<'l> {
        let (mut between, mut buffer) = (BTreeMap::<[u32; 2], f64>::new(), RowBuffer::default());
        for (&own, node) in labels.iter().zip(0..) {
            self.graph.row(node, &mut buffer).for_each(|target, weight| {
                if own < labels[target as usize] {
                    *between.entry([own, labels[target as usize]]).or_default() += weight;
                }
            });
        }
        let association = self.association(labels);
        let priced = between.into_iter().filter_map(|(pair, weight)| Some((association.gain(pair, weight)?, pair)));
        let mut merges = Vec::from_iter(priced);
        merges.sort_by(|a, b| b.0.total_cmp(&a.0));
        merges
            .into_iter()
            .map(|(_, [kept, gone])| labels.iter().map(|&label| if label == gone { kept } else { label }).collect())
    }
}
