//! The levels that ORCA reports.
//!
//! ORCA's working graph has averaged weights and shortcuts, and lacks the hubs' edges. Clusterings are
//! judged on the true graph, so each level that is stored is also contracted with summed weights.

use super::lone_nodes::attach;
use crate::cluster::multilevel::problem::Problem;
use crate::cluster::objective::Potts;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Grouping, Hierarchy, Level, RowAccess, renumber};
use crate::storage::{Steps, filled, zeroed};

pub(super) struct StoredLevels<'a> {
    modularity: &'a Problem<'a, Potts>,
    /// Each is a contraction of the one before.
    levels: Vec<Level>,
    lone: Vec<Vec<bool>>,
    /// The highest modularity so far, and its level.
    best: Option<(f64, usize)>,
    /// The node of the working graph that each node of the last level is now in.
    places: Vec<u32>,
    /// For each node of the working graph, how many nodes of the 2-core it holds, counted up to 2.
    holdings: Vec<u8>,
}

impl<'a> StoredLevels<'a> {
    pub(super) fn new(modularity: &'a Problem<'a, Potts>, anchors: Vec<u32>) -> Self {
        let holdings = filled(anchors.len(), |node| u8::from(anchors[node] == node as u32));
        StoredLevels { modularity, levels: Vec::new(), lone: Vec::new(), best: None, places: anchors, holdings }
    }

    /// Follows the working graph through one contraction, to `count` nodes.
    pub(super) fn follow(&mut self, map: &[u32], count: usize) {
        self.places.iter_mut().for_each(|place| *place = map[*place as usize]);
        let mut holdings = zeroed::<u8>(count);
        for (&to, held) in map.iter().zip(&self.holdings).filter(|&(_, &held)| held > 0) {
            holdings[to as usize] = (holdings[to as usize] + held).min(2);
        }
        self.holdings = holdings;
    }

    /// Stores the working graph's nodes as a level.
    pub(super) fn store(&mut self, steps: &mut Steps, context: &Context) -> Result<()> {
        let (finer, count) = (self.modularity.on_coarsest(&self.levels)?, self.holdings.len());
        let level = finer.contract(Grouping { map: &self.places, count }, RowAccess::Random, steps, context)?;
        self.places = filled(count, |node| node as u32);
        let (is_lone, problem) = (filled(count, |node| self.holdings[node] < 2), self.modularity.on(&level)?);
        let modularity = problem.score(&attach(&problem.graph, &is_lone, None, context)?, context)?;
        if self.best.is_none_or(|(best, _)| modularity > best) {
            self.best = Some((modularity, self.levels.len()));
        }
        self.levels.push(level);
        self.lone.push(is_lone);
        Ok(())
    }

    /// A lone node may prefer another cluster on each level, and levels must nest. So the best level
    /// decides: above it a lone node stays with its host, and below it chooses within its cluster.
    pub(super) fn into_hierarchy(self, context: &Context) -> Result<Hierarchy> {
        let best = self.best.map_or(0, |(_, level)| level);
        let attach_on = |level: usize, bounds: Option<&[u32]>| {
            attach(&self.levels[level].adjacency()?, &self.lone[level], bounds, context)
        };
        let mut labels = attach_on(best, None)?;
        let mut hosts: Vec<u32> = (0..labels.len() as u32).filter(|&node| labels[node as usize] == node).collect();
        renumber(&mut labels);

        let mut maps = Vec::new();
        for level in (0..best).rev() {
            let upward = self.levels[level + 1].map()?;
            let bounds = filled(upward.len(), |node| labels[upward[node] as usize]);
            labels = attach_on(level, Some(&bounds))?;
            let mut parents = zeroed(renumber(&mut labels));
            labels.iter().zip(bounds).for_each(|(&label, parent)| parents[label as usize] = parent);
            maps.push(parents);
        }
        let first = self.levels[0].map()?;
        maps.push(filled(first.len(), |node| labels[first[node] as usize]));
        maps.reverse();

        for level in &self.levels[best + 1..] {
            let upward = level.map()?;
            let mut parents: Vec<u32> = hosts.iter().map(|&host| upward[host as usize]).collect();
            hosts.clone_from(&parents);
            hosts.sort_unstable();
            hosts.dedup();
            renumber(&mut parents);
            maps.push(parents);
        }
        Ok(Hierarchy::from_maps(maps))
    }
}
