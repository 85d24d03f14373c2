//! The one multilevel driver. A *cycle* contracts the groups that a [`Coarsener`] finds, level after level, and carries
//! the clusters back down while a [`Refiner`] improves them.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::problem::Problem;
use crate::cluster::objective::ObjectiveFunction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Grouping, Level, RowAccess, label_bound, renumber};
use crate::parallel::for_each_range;
use crate::storage::{Steps, filled, zeroed};

/// Decides what is contracted on the way up.
pub(crate) trait Coarsener<O: ObjectiveFunction> {
    /// How the rows of its levels will be read.
    const ACCESS: RowAccess = RowAccess::ByChunk;

    /// Returns the groups to contract, without gaps, or `None` to end the way up.
    ///
    /// It may change the level's `clusters`, which are `None` while each node is alone. A group must lie in one of them.
    fn groups(
        &mut self,
        level: &Problem<O>,
        clusters: &mut Option<Vec<u32>>,
        steps: &mut Steps,
    ) -> Result<Option<Vec<u32>>>;
}

/// Improves the clusters on the way down.
pub(crate) trait Refiner<O: ObjectiveFunction> {
    /// The labels, with what is kept of the clusters from level to level.
    type State: AsMut<Vec<u32>>;

    /// Takes over the clusters of the coarsest level, on which all nodes are `active`.
    fn begin(&self, coarsest: &Problem<O>, labels: Vec<u32>, active: &ActiveSet) -> Result<Self::State>;

    /// Moves nodes of a finer level, from the `active` ones on. It leaves as interior only nodes that are.
    fn refine(&self, level: &Problem<O>, state: &mut Self::State, active: &ActiveSet) -> Result<()>;
}

/// A clustering, with the contractions that led to it.
pub(crate) struct Solution {
    pub(crate) labels: Vec<u32>,
    /// Finest first.
    pub(crate) levels: Vec<Level>,
}

impl Solution {
    pub(crate) fn without_levels(labels: Vec<u32>) -> Solution {
        Solution { labels, levels: Vec::new() }
    }
}

/// A cycle on its way up.
pub(crate) struct Ascent {
    /// Finest first.
    pub(crate) levels: Vec<Level>,
    /// The clusters on the last level, or `None` if each of its nodes is alone.
    pub(crate) clusters: Option<Vec<u32>>,
}

impl Ascent {
    /// Begins on the finest graph.
    pub(crate) fn new(clusters: Option<Vec<u32>>) -> Ascent {
        Ascent { levels: Vec::new(), clusters }
    }

    /// Adds levels for as long as `coarsener` finds groups.
    pub(crate) fn coarsen<O: ObjectiveFunction, C: Coarsener<O>>(
        mut self,
        finest: &Problem<O>,
        mut coarsener: C,
        steps: &mut Steps,
        context: &Context,
    ) -> Result<Ascent> {
        loop {
            let level = finest.on_coarsest(&self.levels)?;
            let Some(groups) = coarsener.groups(&level, &mut self.clusters, steps)? else { return Ok(self) };
            self.clusters = self.clusters.map(|labels| labels_of_groups(&groups, labels));
            self.levels.push(level.contract(Grouping::of(&groups), C::ACCESS, steps, context)?);
        }
    }

    /// Carries the clusters down to `finest`, with `refiner` on each level. The labels have no gaps.
    ///
    /// A coarse node without a neighbour in another cluster holds no such fine node either, so those start inactive.
    pub(crate) fn descend<O: ObjectiveFunction>(
        self,
        finest: &Problem<O>,
        refiner: &impl Refiner<O>,
        steps: &mut Steps,
    ) -> Result<Solution> {
        let Ascent { levels, clusters } = self;
        let [labels] = steps.labels(|| {
            let coarsest = finest.on_coarsest(&levels)?;
            let mut active = ActiveSet::all(coarsest.node_count());
            let mut state = refiner.begin(&coarsest, clusters.unwrap_or_else(|| coarsest.singletons()), &active)?;
            for (index, level) in levels.iter().enumerate().rev() {
                let map = level.map()?;
                let labels = state.as_mut();
                *labels = filled(map.len(), |node| labels[map[node] as usize]);
                active = ActiveSet::new(map.len(), |node| active.get(map[node]) != Activity::INTERIOR);
                level.adjacency()?.release_pages();
                refiner.refine(&finest.on_coarsest(&levels[..index])?, &mut state, &active)?;
            }
            let mut labels = std::mem::take(state.as_mut());
            renumber(&mut labels);
            Ok([labels])
        })?;
        Ok(Solution { labels, levels })
    }
}

/// Carries the values of the last of `levels` down to the finest graph, as they are.
pub(crate) fn project<T: Copy + Send + Sync>(levels: &[Level], mut values: Vec<T>) -> Result<Vec<T>> {
    for level in levels.iter().rev() {
        let map = level.map()?;
        values = filled(map.len(), |node| values[map[node] as usize]);
    }
    Ok(values)
}

/// The cluster of each group, from those of the nodes. Each group must lie in one cluster.
pub(crate) fn labels_of_groups(groups: &[u32], labels: Vec<u32>) -> Vec<u32> {
    let group_labels = zeroed::<AtomicU32>(label_bound(groups));
    for_each_range(groups.len(), 1 << 16, &|nodes| {
        for (&group, &cluster) in groups[nodes.clone()].iter().zip(&labels[nodes]) {
            group_labels[group as usize].store(cluster, Relaxed);
        }
    });
    group_labels.into_iter().map(AtomicU32::into_inner).collect()
}
