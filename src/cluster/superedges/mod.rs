//! The superedges objective: few pairs of blocks with an edge between them, under a size cap.
//!
//! Clusters with a small cut come first, and are packed into blocks. In a graph with large hubs the blocks may instead
//! be slices of whole communities, or the hubs may get blocks of their own. Each cycle then contracts within the blocks,
//! and anneals every level on the way back down. Edges count alike, whatever their weights.
//!
//! The cost belongs to pairs of blocks and not to each block's totals, so it is no [`ObjectiveFunction`].
//!
//! [`ObjectiveFunction`]: super::objective::ObjectiveFunction

mod annealing;
mod blocks;
mod grouping;
mod hubs;
mod node_edges;
mod packing;
mod parts;
mod slicing;
mod table;
mod tuning;
mod twins;

use self::annealing::{LevelAnnealer, Moves};
use self::blocks::Blocks;
use self::grouping::WithinBlocks;
use self::hubs::{gather_hubs, has_hubs};
use self::packing::fill_blocks;
use self::parts::{for_each_loaded, max_bytes_for};
use self::slicing::sliced_blocks;
use self::tuning::{
    Annealing, DEFAULT_CUT_WEIGHT, EDGES_WORTH_MERGING_FOR, GATHERED_FROM_CAPS, MAX_COST_SHARE_OF_GATHERING,
    TARGETS_WITHOUT_LEVELS,
};
use self::twins::group_twins;
use super::ensemble::Start;
use super::greedy::compaction::compact;
use super::multilevel::{Ascent, Problem, Refiner, Run, Schedule, Solution, ascend_afresh, project};
use super::objective::{Instance, Potts, cpm};
use super::options::Effort;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ActiveSet, Graph, Grouping, Level, NodeSizes, RowAccess, label_bound, renumber};
use crate::quality::count_superedges;
use crate::storage::Steps;

/// Sets up the objective by which clusters of a small cut are found, before their superedges are thinned.
pub(super) fn cut_objective<'a>(graph: &'a Graph, max_nodes: u32, context: &Context) -> Result<Instance<'a, Potts>> {
    cpm::unweighted(graph, EDGES_WORTH_MERGING_FOR / f64::from(max_nodes) / f64::from(max_nodes), context)
}

/// Finds blocks with few superedges. `input` has the [`cut_objective`], and the nodes of one group of `start` begin as one.
pub(super) fn minimise(
    input: &Problem<Potts>,
    start: Start,
    cut_weight: Option<f64>,
    effort: Effort,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let cut_weight = cut_weight.map_or(DEFAULT_CUT_WEIGHT, |weight| weight as f32);
    // The cap holds the first groups back well enough.
    let run = &Run { schedule: Schedule { caution: 1.0, ..run.schedule }, ..*run };
    let effort = Annealing::of(effort, &input.graph);
    let moves = Moves { adjacent_targets: effort.targets, tries_nearby_slices: false, spares_hubs: false };
    let mut search = Search { input, cut_weight, effort, moves, is_sliced: false, run: *run };
    // The blocks of an earlier result are kept as far as annealing keeps them.
    let minds_hubs = !matches!(start, Start::Earlier(_)) && has_hubs(&input.graph, input.max_nodes());
    let start = start.into_labels();
    let sliced = if minds_hubs { sliced_blocks(input, start.as_deref(), run, steps)? } else { None };
    search.is_sliced = sliced.is_some();
    let packed = match sliced {
        Some(blocks) => {
            drop(start);
            blocks
        }
        None if minds_hubs => search.with_hubs_gathered(search.packed_clusters(start, steps)?)?,
        None => search.packed_clusters(start, steps)?,
    };
    let sizes = input.sizes.unwrap_or(NodeSizes::OF_INPUT);
    let mut solution = search.thin_superedges(packed, steps)?;
    compact(&input.graph, &mut solution.labels, sizes, input.limit.max_size as usize, run.context)?;
    if cut_weight > DEFAULT_CUT_WEIGHT {
        // The more the cut counts, the less annealing gains by merging blocks that no edge joins.
        fill_blocks(&mut solution.labels, sizes, input.limit.max_size);
    }
    Ok(solution)
}

/// What the steps of the search share.
#[derive(Clone, Copy)]
struct Search<'a> {
    input: &'a Problem<'a, Potts>,
    cut_weight: f32,
    effort: Annealing,
    moves: Moves,
    /// Whether the first blocks are slices of communities.
    is_sliced: bool,
    run: Run<'a>,
}

impl Search<'_> {
    /// Returns the first blocks: clusters with a small cut, packed together by annealing.
    fn packed_clusters(&self, start: Option<Vec<u32>>, steps: &mut Steps) -> Result<Vec<u32>> {
        let levels = self.contract_clusters(start, steps)?;
        let anneal = |annealer: &LevelAnnealer, blocks: &mut Blocks| {
            annealer.anneal(blocks, &self.input.graph, self.effort, &self.run)
        };
        let [packed] = steps.labels(|| Ok([self.pack(&levels, anneal)?]))?;
        Ok(packed)
    }

    /// Returns levels, on the last of which each node is a cluster with a small cut.
    fn contract_clusters(&self, start: Option<Vec<u32>>, steps: &mut Steps) -> Result<Vec<Level>> {
        let Search { input, run, .. } = self;
        let mut levels = ascend_afresh(input, start, run, steps)?.levels;
        let coarsest = input.on_coarsest(&levels)?;
        let mut groups = coarsest.singletons();
        group_twins(&coarsest, &mut groups, |_| 0, |node| node, run.context)?;
        let count = renumber(&mut groups);
        levels.push(coarsest.contract(Grouping { map: &groups, count }, RowAccess::Random, steps, run.context)?);
        Ok(levels)
    }

    /// Returns `blocks` with the hubs gathered in blocks of their own, if that lowers the cost enough.
    fn with_hubs_gathered(&self, blocks: Vec<u32>) -> Result<Vec<u32>> {
        let Search { input, run, .. } = self;
        let hub_degree = GATHERED_FROM_CAPS * input.max_nodes() as usize;
        let gathered = gather_hubs(input, &blocks, hub_degree, run.context)?;
        let pays = self.cost(&gathered)? < MAX_COST_SHARE_OF_GATHERING * self.cost(&blocks)?;
        Ok(if pays { gathered } else { blocks })
    }

    /// Improves the first blocks by cycles of annealing, and merges the ones that still fit together.
    fn thin_superedges(&self, packed: Vec<u32>, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let solution = self.repeat_cycles(packed, steps)?;
        let block_level = input.contract(Grouping::of(&solution.labels), RowAccess::Random, steps, run.context)?;
        let labels = self.pack(&[block_level], |annealer, blocks| annealer.merge_leftovers(blocks, run))?;
        Ok(Solution { labels, ..solution })
    }

    /// Has `anneal` put the nodes of the last level together, each of which starts as a block. Labels the input.
    fn pack(&self, levels: &[Level], anneal: impl Fn(&LevelAnnealer, &mut Blocks) -> Result<()>) -> Result<Vec<u32>> {
        let coarsest = self.input.on_coarsest(levels)?;
        let mut blocks = Blocks::new(&coarsest, coarsest.singletons(), self.cut_weight);
        let boundary = ActiveSet::all(coarsest.node_count());
        let annealer = LevelAnnealer::new(&coarsest, &boundary, self.moves);
        self.for_each_part(&mut blocks, &coarsest, |blocks| anneal(&annealer, blocks))?;
        renumber(&mut blocks.labels);
        project(levels, blocks.labels)
    }

    /// Runs the effort's cycles, each from the best result so far.
    fn repeat_cycles(&self, labels: Vec<u32>, steps: &mut Steps) -> Result<Solution> {
        let run = &self.run;
        let mut best = self.cycle(labels, steps)?;
        if self.effort.cycles == 1 {
            return Ok(best);
        }
        let mut lowest_cost = self.cost(&best.labels)?;
        for number in (1..self.effort.cycles).take_while(|_| !run.deadline.has_passed()) {
            let solution = Search { run: run.reseeded(number), ..*self }.cycle(best.labels.clone(), steps)?;
            let cost = self.cost(&solution.labels)?;
            if cost < lowest_cost {
                best = solution;
                lowest_cost = cost;
            }
        }
        Ok(best)
    }

    /// What blocks are compared by: the superedges, and the edges between blocks as far as they are asked to count.
    fn cost(&self, labels: &[u32]) -> Result<f64> {
        let Search { input, run, .. } = self;
        let superedges = count_superedges(&input.graph, labels, label_bound(labels), run.context)? as f64;
        let cut_edges = input.total_cut(labels, run.context)? / 2.0;
        let cut_weight = f64::from(self.cut_weight);
        Ok((1.0 - cut_weight) * superedges + cut_weight * cut_edges)
    }

    /// Contracts ever larger groups within the blocks, and anneals each level on the way down.
    fn cycle(&self, labels: Vec<u32>, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let coarsener = WithinBlocks::new(input, self.is_sliced, run);
        let ascent = Ascent::new(Some(labels)).coarsen(input, coarsener, steps, run.context)?;
        let moves = if self.is_sliced && ascent.levels.is_empty() {
            Moves { adjacent_targets: TARGETS_WITHOUT_LEVELS, tries_nearby_slices: true, spares_hubs: true }
        } else {
            Moves { tries_nearby_slices: self.is_sliced, ..self.moves }
        };
        ascent.descend(input, &Search { moves, ..*self }, steps)
    }

    /// Runs `work` with the tables of each part of the blocks loaded. They label the nodes of `problem`.
    fn for_each_part(
        &self,
        blocks: &mut Blocks,
        problem: &Problem<Potts>,
        work: impl FnMut(&mut Blocks) -> Result<()>,
    ) -> Result<()> {
        let seed = self.run.reseeded(problem.node_count()).seed;
        for_each_loaded(blocks, &problem.graph, max_bytes_for(self.input.node_count()), seed, self.run.context, work)
    }
}

/// Anneals each level, and restores the cap on the input.
impl Refiner<Potts> for Search<'_> {
    type State = Blocks;

    fn begin(&self, coarsest: &Problem<Potts>, labels: Vec<u32>, boundary: &ActiveSet) -> Result<Blocks> {
        let mut blocks = Blocks::new(coarsest, labels, self.cut_weight);
        self.refine(coarsest, &mut blocks, boundary)?;
        Ok(blocks)
    }

    fn refine(&self, level: &Problem<Potts>, blocks: &mut Blocks, boundary: &ActiveSet) -> Result<()> {
        let annealer = LevelAnnealer::new(level, boundary, self.moves);
        self.for_each_part(blocks, level, |blocks| {
            annealer.anneal(blocks, &self.input.graph, self.effort, &self.run)?;
            if level.graph.is_level() { Ok(()) } else { annealer.restore_balance(blocks, &self.run) }
        })
    }
}
