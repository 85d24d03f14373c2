//! Stores ORCA's clusterings (line 6 of Algorithm 1), and nests them into a hierarchy.
//!
//! ORCA's working graph has averaged weights and shortcuts, and lacks the hubs' edges. Clusterings are
//! judged on the true graph, so each level that is stored is also contracted with summed weights.

use super::lone_nodes::attach;
use crate::cluster::multilevel::Problem;
use crate::cluster::objective::Potts;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Grouping, Hierarchy, Level, RowAccess, relabel, renumber};
use crate::storage::{Steps, filled, zeroed};

/// The levels that are stored so far, and how the last of them relates to the working graph.
pub(super) struct StoredLevels<'a> {
    /// Modularity on the input.
    problem: &'a Problem<'a, Potts>,
    /// The levels, each a contraction of the one before.
    levels: Vec<Level>,
    /// For each level, which nodes are *lone*: they hold a single node of the 2-core.
    is_lone: Vec<Vec<bool>>,
    /// The level of the highest modularity, with that modularity.
    best: Option<(usize, f64)>,
    /// The node of the working graph that each node of the last level is in.
    working_nodes: Vec<u32>,
    /// For each node of the working graph, how many nodes of the 2-core it holds, counted up to 2.
    core_counts: Vec<u8>,
}

impl<'a> StoredLevels<'a> {
    /// Starts without a level. Each node of a tree goes wherever its anchor goes.
    pub(super) fn new(problem: &'a Problem<'a, Potts>, anchors: Vec<u32>) -> Self {
        let core_counts = filled(anchors.len(), |node| u8::from(anchors[node] == node as u32));
        StoredLevels {
            problem,
            levels: Vec::new(),
            is_lone: Vec::new(),
            best: None,
            working_nodes: anchors,
            core_counts,
        }
    }

    /// Follows the working graph through one contraction, to `count` nodes.
    pub(super) fn follow(&mut self, map: &[u32], count: usize) {
        relabel(&mut self.working_nodes, map);
        let mut core_counts = zeroed::<u8>(count);
        for (&coarse, &core_count) in map.iter().zip(&self.core_counts) {
            if core_count > 0 {
                core_counts[coarse as usize] = (core_counts[coarse as usize] + core_count).min(2);
            }
        }
        self.core_counts = core_counts;
    }

    /// Stores the working graph's nodes as a level, and scores it with its lone nodes attached.
    pub(super) fn store(&mut self, steps: &mut Steps, context: &Context) -> Result<()> {
        let finer = self.problem.on_coarsest(&self.levels)?;
        let count = self.core_counts.len();
        let level = finer.contract(Grouping { map: &self.working_nodes, count }, RowAccess::Random, steps, context)?;
        self.working_nodes = filled(count, |node| node as u32);

        let is_lone = filled(count, |node| self.core_counts[node] < 2);
        let coarse = self.problem.on(&level)?;
        let modularity = coarse.score(&attach(&coarse.graph, &is_lone, None, context)?, context)?;
        if self.best.is_none_or(|(_, highest)| modularity > highest) {
            self.best = Some((self.levels.len(), modularity));
        }
        self.levels.push(level);
        self.is_lone.push(is_lone);
        Ok(())
    }

    /// Attaches the lone nodes on every level, and returns the levels as a hierarchy.
    ///
    /// A lone node may prefer another cluster on each level, and levels must nest. So the best level
    /// decides: above it a lone node stays with its host, and below it chooses within its cluster.
    pub(super) fn into_hierarchy(self, context: &Context) -> Result<Hierarchy> {
        let best = self.best.map_or(0, |(level, _)| level);
        let mut labels = self.attach_on(best, None, context)?;
        let hosts: Vec<u32> = (0..labels.len() as u32).filter(|&node| labels[node as usize] == node).collect();
        renumber(&mut labels);

        let mut maps = self.maps_up_to(best, labels, context)?;
        maps.extend(self.maps_above(best, hosts)?);
        Ok(Hierarchy::from_maps(maps))
    }

    fn attach_on(&self, level: usize, parents: Option<&[u32]>, context: &Context) -> Result<Vec<u32>> {
        attach(&self.levels[level].adjacency()?, &self.is_lone[level], parents, context)
    }

    /// The hierarchy's maps from the input's nodes up to the clusters `labels` of level `best`, finest first.
    fn maps_up_to(&self, best: usize, mut labels: Vec<u32>, context: &Context) -> Result<Vec<Vec<u32>>> {
        let mut maps = Vec::new();
        for level in (0..best).rev() {
            let upward = self.levels[level + 1].map()?;
            let node_parents = filled(upward.len(), |node| labels[upward[node] as usize]);
            labels = self.attach_on(level, Some(&node_parents), context)?;
            let mut cluster_parents = zeroed(renumber(&mut labels));
            for (&label, parent) in labels.iter().zip(node_parents) {
                cluster_parents[label as usize] = parent;
            }
            maps.push(cluster_parents);
        }
        let from_input = self.levels[0].map()?;
        maps.push(filled(from_input.len(), |node| labels[from_input[node] as usize]));
        maps.reverse();
        Ok(maps)
    }

    /// The hierarchy's maps above level `best`, on which `hosts` has one node for each cluster.
    fn maps_above(&self, best: usize, mut hosts: Vec<u32>) -> Result<Vec<Vec<u32>>> {
        let mut maps = Vec::new();
        for level in &self.levels[best + 1..] {
            let upward = level.map()?;
            let mut parents: Vec<u32> = hosts.iter().map(|&host| upward[host as usize]).collect();
            hosts.clone_from(&parents);
            hosts.sort_unstable();
            hosts.dedup();
            renumber(&mut parents);
            maps.push(parents);
        }
        Ok(maps)
    }
}
