//! Merges adjacent clusters greedily: first the pair that gains most, or loses least.

use super::problem::Problem;
use super::size_limit::SizeLimit;
use crate::cluster::greedy::agglomeration::{Agglomeration, Linkage};
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Grouping, RowAccess, label_bound, relabel, renumber};
use crate::storage::Steps;

/// Which pairs of clusters may merge, besides fitting under the size cap.
pub(crate) enum Eligible {
    /// Every pair.
    Any,
    /// A pair with a cluster that is smaller than `min_size`, by these `sizes`.
    SmallerThan { min_size: u64, sizes: Vec<u64> },
}

impl Eligible {
    /// Whether a cluster can make a pair eligible.
    fn admits(&self, cluster: usize) -> bool {
        match self {
            Eligible::Any => true,
            Eligible::SmallerThan { min_size, sizes } => sizes[cluster] < *min_size,
        }
    }
}

/// The objective's gains, as the agglomeration asks for them.
struct ObjectiveLinkage<O: ObjectiveFunction> {
    objective: O,
    totals: Vec<O::Totals>,
    global: O::Global,
    /// All 0 if sizes are not tracked.
    sizes: Vec<u32>,
    limit: SizeLimit,
    eligible: Eligible,
}

impl<O: ObjectiveFunction> Linkage for ObjectiveLinkage<O> {
    fn gain(&self, pair: [u32; 2], weight: f64) -> Option<f64> {
        let [a, b] = pair.map(|cluster| cluster as usize);
        let is_admitted = self.eligible.admits(a) || self.eligible.admits(b);
        if !is_admitted || !self.limit.allows(self.sizes[a], self.sizes[b]) {
            return None;
        }
        Some(self.objective.merge_gain(self.totals[a], self.totals[b], weight, &self.global))
    }

    fn volume(&self, cluster: u32) -> f64 {
        O::volume(self.totals[cluster as usize])
    }

    fn merge(&mut self, kept: u32, absorbed: u32, weight: f64) {
        let kept = kept as usize;
        let absorbed = absorbed as usize;
        O::uncut(&mut self.global, self.totals[absorbed], weight);
        self.totals[kept] = O::merged(self.totals[kept], self.totals[absorbed], weight);
        self.sizes[kept] += self.sizes[absorbed];
        if let Eligible::SmallerThan { sizes, .. } = &mut self.eligible {
            sizes[kept] += sizes[absorbed];
        }
    }
}

/// Merges clusters of the input until `min_clusters` are left, or no pair may merge.
///
/// Labels have no gaps, before and after.
pub(crate) fn merge_clusters<O: ObjectiveFunction>(
    problem: &Problem<O>,
    mut labels: Vec<u32>,
    eligible: Eligible,
    min_clusters: usize,
    context: &Context,
) -> Result<Vec<u32>> {
    let count = label_bound(&labels);
    if count <= min_clusters || !(0..count).any(|cluster| eligible.admits(cluster)) {
        return Ok(labels);
    }
    let grouping = Grouping { map: &labels, count };
    let level = problem.contract(grouping, RowAccess::Random, &mut Steps::transient(context), context)?;
    let coarse = problem.on(&level)?;

    let totals: Vec<O::Totals> = (0..count as u32).map(|cluster| coarse.totals_of_node(cluster)).collect();
    let objective = problem.objective;
    let global = objective.global(&totals);
    let sizes = (0..count as u32).map(|cluster| coarse.size(cluster)).collect();
    let linkage = ObjectiveLinkage { objective, totals, global, sizes, limit: problem.limit, eligible };
    let mut agglomeration = Agglomeration::new(&coarse.graph, linkage, context)?;
    context.phase("Merging", (count - min_clusters) as u64, "clusters");
    for _ in min_clusters..count {
        if agglomeration.merge_next().is_none() {
            break;
        }
        context.advance(1)?;
    }
    let mut merged = agglomeration.into_labels();
    renumber(&mut merged);
    relabel(&mut labels, &merged);
    Ok(labels)
}
