//! Searches for the resolution that gives a wanted number of clusters, or a few more.

use super::limits::Constraints;
use crate::cluster::multilevel::{Guide, Problem, Run, fresh_cycle, merge_clusters};
use crate::cluster::objective::{MAX_RESOLUTION, ObjectiveFunction};
use crate::error::Result;
use crate::graph::{components_within, label_bound, renumber};
use crate::storage::Steps;

/// Each trial is a cycle of the search.
const MAX_TRIALS: usize = 10;
/// A surplus of one cluster in this many is left to merging.
const TOLERATED_SURPLUS_PART: usize = 16;
/// Resolutions that differ by less than this factor give about the same clusters.
const MIN_BRACKET_RATIO: f64 = 1.2;

/// A bisection on a logarithmic scale, which gallops until it has both ends.
struct Bracket {
    /// The highest resolution that is known to give too few clusters.
    too_low: Option<f64>,
    /// The lowest that is known to give enough.
    high_enough: Option<f64>,
    /// The factor of the next step beyond the only end.
    stride: f64,
}

impl Bracket {
    fn record(&mut self, resolution: f64, gives_enough: bool) {
        if gives_enough {
            self.high_enough = Some(resolution);
        } else {
            self.too_low = Some(resolution);
        }
    }

    /// The resolution to try next, if any is worth trying.
    fn next_trial(&mut self) -> Option<f64> {
        let stride = self.stride;
        self.stride *= 2.0;
        match (self.too_low, self.high_enough) {
            (Some(low), Some(high)) => (high >= MIN_BRACKET_RATIO * low).then(|| low.sqrt() * high.sqrt()),
            (Some(low), None) => Some((low * stride).min(MAX_RESOLUTION)),
            (None, Some(high)) => Some(high / stride),
            (None, None) => None,
        }
    }
}

/// Returns the clustering with the fewest clusters, but at least `wanted`, that another resolution gives.
///
/// That is `None` if `first`, the result at the problem's own resolution, is as good, and singletons if no resolution
/// gives enough. Clusters are counted after those below the least size have been merged. A guided objective
/// takes its guide's resolution.
pub(super) fn search_resolution<O: ObjectiveFunction>(
    problem: &Problem<O>,
    first: &[u32],
    wanted: usize,
    constraints: Constraints,
    run: &Run,
) -> Result<Option<Vec<u32>>> {
    if !O::IS_GUIDED {
        return search_from(problem, first, wanted, constraints, run);
    }
    let guide = Guide::of(problem);
    let guide = &guide.problem(problem);
    let first = connected_clusters(guide, run)?;
    Ok(search_from(guide, &first, wanted, constraints, run)?.or(Some(first)))
}

/// Runs a cycle, and labels the connected pieces of its clusters without gaps.
fn connected_clusters<O: ObjectiveFunction>(problem: &Problem<O>, run: &Run) -> Result<Vec<u32>> {
    let found = fresh_cycle(problem, run, &mut Steps::transient(run.context))?.labels;
    let mut labels = components_within(&problem.graph, &found, run.context)?;
    renumber(&mut labels);
    Ok(labels)
}

fn search_from<O: ObjectiveFunction>(
    problem: &Problem<O>,
    first: &[u32],
    wanted: usize,
    constraints: Constraints,
    run: &Run,
) -> Result<Option<Vec<u32>>> {
    let usable_clusters = |labels: &[u32]| -> Result<usize> {
        if constraints.min_size == 1 {
            return Ok(label_bound(labels));
        }
        Ok(label_bound(&merge_clusters(problem, labels.to_vec(), constraints.small_clusters(labels), 0, run.context)?))
    };
    let first_count = usable_clusters(first)?;
    let mut best_labels = None;
    let mut best_count = (first_count >= wanted).then_some(first_count);

    // A resolution of 0 cannot be multiplied up.
    let negligible = 1e-3 / problem.objective.gain_unit() / problem.node_count() as f64;
    let stride = (first_count.max(wanted) as f64 / first_count.min(wanted) as f64).max(2.0);
    let mut bracket = Bracket { too_low: None, high_enough: None, stride };
    bracket.record(problem.objective.resolution().max(negligible), first_count >= wanted);

    for _ in (0..MAX_TRIALS).take_while(|_| !run.deadline.has_passed()) {
        if wanted == 1 || best_count.is_some_and(|count| count <= wanted + wanted / TOLERATED_SURPLUS_PART) {
            break;
        }
        let Some(resolution) = bracket.next_trial() else { break };
        let labels = connected_clusters(&problem.with_resolution(resolution), run)?;
        let count = usable_clusters(&labels)?;
        bracket.record(resolution, count >= wanted);
        if count >= wanted && best_count.is_none_or(|best| count < best) {
            best_labels = Some(labels);
            best_count = Some(count);
        }
    }
    if best_count.is_none() {
        return Ok(Some((0..first.len() as u32).collect()));
    }
    Ok(best_labels)
}
