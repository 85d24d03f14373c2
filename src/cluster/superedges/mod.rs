//! The superedges objective: few pairs of blocks with an edge between them, under a size cap.
//!
//! Clusters with a small cut come first, and are packed into blocks. Each cycle then contracts within the blocks, and
//! anneals every level on the way back down. Edges count alike, whatever their weights.
//!
//! The cost belongs to pairs of blocks and not to each block's totals, so it is no [`ObjectiveFunction`].
//!
//! [`ObjectiveFunction`]: super::objective::ObjectiveFunction

mod annealing;
mod blocks;
mod node_edges;
mod table;
mod tuning;
mod twins;

use self::annealing::LevelAnnealer;
use self::blocks::Blocks;
use self::table::SuperedgeTable;
use self::tuning::{DEFAULT_COST_PER_EDGE, EDGES_WORTH_MERGING_FOR, FIRST_GROUP_SIZE, GROUP_GROWTH, MAX_KEPT_SHARE};
use self::twins::group_twins;
use super::greedy::compaction::compact;
use super::multilevel::cycle::{Solution, ascend, contract_start, labels_of_groups};
use super::multilevel::problem::Problem;
use super::multilevel::refinement::refine;
use super::multilevel::run::Run;
use super::objective::{Instance, Potts, cpm};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ActiveSet, Graph, Grouping, Level, RowAccess, label_bound, renumber};
use crate::quality::count_superedges;
use crate::storage::{Steps, filled};

/// The tables of superedges may take this much memory, whatever the graph.
const TABLE_BYTES: u64 = 192 << 20;
/// They may take this much more for each node of the input. The rest of the 40 bytes a node is for other arrays.
const TABLE_BYTES_PER_NODE: u64 = 22;

/// Sets up the objective by which clusters of a small cut are found, before their superedges are thinned.
pub(super) fn cut_objective<'a>(graph: &'a Graph, max_size: u32, context: &Context) -> Result<Instance<'a, Potts>> {
    cpm::unweighted(graph, EDGES_WORTH_MERGING_FOR / f64::from(max_size) / f64::from(max_size), context)
}

/// Finds blocks with few superedges. `input` has the [`cut_objective`], and the nodes of one group of `start` begin as one.
pub(super) fn minimise(
    input: &Problem<Potts>,
    start: Option<Vec<u32>>,
    cost_per_edge: Option<f32>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let search = Search { input, cost_per_edge: cost_per_edge.unwrap_or(DEFAULT_COST_PER_EDGE), run: *run };
    let levels = search.contract_clusters(start, steps)?;
    let mut solution = if search.has_room_for_tables(&levels)? {
        search.thin_superedges(levels, steps)?
    } else {
        let clusters = input.on_coarsest(&levels)?.node_count();
        Solution { labels: project(&levels, filled(clusters, |cluster| cluster as u32))?, levels }
    };
    compact(&input.graph, &mut solution.labels, input.max_size as usize, run.context)?;
    Ok(solution)
}

/// What the steps of the search share.
#[derive(Clone, Copy)]
struct Search<'a> {
    input: &'a Problem<'a, Potts>,
    cost_per_edge: f32,
    run: Run<'a>,
}

impl Search<'_> {
    /// Returns levels, on the last of which each node is a cluster with a small cut.
    fn contract_clusters(&self, start: Option<Vec<u32>>, steps: &mut Steps) -> Result<Vec<Level>> {
        let Search { input, run, .. } = self;
        let mut levels = Vec::new();
        if let Some(groups) = start {
            levels.extend(contract_start(input, groups, run, steps)?);
        }
        let mut groups = ascend(input, &mut levels, None, run, steps)?;
        let coarsest = input.on_coarsest(&levels)?;
        group_twins(&coarsest, &mut groups, |_| 0, |node| node, run.context)?;
        let count = renumber(&mut groups);
        levels.push(coarsest.contract(Grouping { map: &groups, count }, RowAccess::Random, steps, run.context)?);
        Ok(levels)
    }

    /// Whether the superedges of the last level can be kept in memory. It decides by the graph alone, as the result
    /// must not depend on the budget.
    fn has_room_for_tables(&self, levels: &[Level]) -> Result<bool> {
        let context = self.run.context;
        let clusters = self.input.on_coarsest(levels)?.graph;
        let nodes = self.input.node_count() as u64;
        let bytes = SuperedgeTable::MAX_BYTES_PER_ENTRY * (clusters.arc_count() + 2 * clusters.node_count() as u64);
        if bytes > TABLE_BYTES + TABLE_BYTES_PER_NODE * nodes {
            let superedges = clusters.arc_count() / 2;
            context.notice(format!(
                "{superedges} superedges are too many to thin in memory, so these clusters only have a small cut; \
                 a larger --max-size gives fewer"
            ));
            return Ok(false);
        }
        context.require_memory_with(nodes, bytes.saturating_sub(TABLE_BYTES_PER_NODE * nodes))?;
        Ok(true)
    }

    /// Packs the clusters of the last level into blocks, improves those, and merges the ones that still fit together.
    fn thin_superedges(&self, levels: Vec<Level>, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let anneal = |annealer: LevelAnnealer, blocks: &mut Blocks| annealer.anneal(blocks, &input.graph, run);
        let [packed] = steps.labels(|| Ok([self.pack(&levels, anneal)?]))?;
        drop(levels);
        let solution = self.repeat_cycles(packed, steps)?;
        let block_level = input.contract(Grouping::of(&solution.labels), RowAccess::Random, steps, run.context)?;
        let labels = self.pack(&[block_level], |annealer, blocks| annealer.merge_leftovers(blocks, run))?;
        Ok(Solution { labels, ..solution })
    }

    /// Has `anneal` put the nodes of the last level together, each of which starts as a block. Labels the input.
    fn pack(
        &self,
        levels: &[Level],
        anneal: impl FnOnce(LevelAnnealer, &mut Blocks) -> Result<()>,
    ) -> Result<Vec<u32>> {
        let coarsest = self.input.on_coarsest(levels)?;
        let singletons = filled(coarsest.node_count(), |node| node as u32);
        let mut blocks = Blocks::new(&coarsest, singletons, self.cost_per_edge, self.run.context)?;
        anneal(LevelAnnealer::new(&coarsest, &ActiveSet::all(coarsest.node_count())), &mut blocks)?;
        renumber(&mut blocks.labels);
        project(levels, blocks.labels)
    }

    /// Runs the preset's cycles, each from the best result so far.
    fn repeat_cycles(&self, labels: Vec<u32>, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let superedges = |labels: &[u32]| count_superedges(&input.graph, labels, label_bound(labels), run.context);
        let mut best = self.cycle(labels, steps)?;
        if run.preset.annealed_cycles == 1 {
            return Ok(best);
        }
        let mut best_count = superedges(&best.labels)?;
        for number in (1..run.preset.annealed_cycles).take_while(|_| !run.deadline.has_passed()) {
            let solution = Search { run: run.reseeded(number), ..*self }.cycle(best.labels.clone(), steps)?;
            let count = superedges(&solution.labels)?;
            if count < best_count {
                best = solution;
                best_count = count;
            }
        }
        Ok(best)
    }

    /// Contracts ever larger groups within the blocks, and anneals each level on the way down.
    fn cycle(&self, mut labels: Vec<u32>, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let mut levels = Vec::new();
        let mut group_size = FIRST_GROUP_SIZE;
        while !run.deadline.has_passed() {
            let problem = input.on_coarsest(&levels)?.with_max_size(group_size.min(input.max_size));
            let [groups] = steps.labels(|| Ok([group_within_blocks(&problem, &labels, run)?]))?;
            let grouping = Grouping::of(&groups);
            if (grouping.count as f64) < MAX_KEPT_SHARE * groups.len() as f64 {
                labels = labels_of_groups(&groups, labels);
                levels.push(problem.contract(grouping, RowAccess::Random, steps, run.context)?);
            } else if problem.max_size == input.max_size {
                break;
            }
            group_size = group_size.saturating_mul(GROUP_GROWTH);
        }
        let [labels] = steps.labels(|| Ok([self.descend(&levels, labels)?]))?;
        Ok(Solution { labels, levels })
    }

    /// Anneals each level from the last to the input, and restores the cap there.
    fn descend(&self, levels: &[Level], labels: Vec<u32>) -> Result<Vec<u32>> {
        let Search { input, run, .. } = self;
        let mut boundary = ActiveSet::all(labels.len());
        let mut blocks = Blocks::new(&input.on_coarsest(levels)?, labels, self.cost_per_edge, run.context)?;
        for level in levels.iter().rev() {
            LevelAnnealer::new(&input.on(level)?, &boundary).anneal(&mut blocks, &input.graph, run)?;
            let map = level.map()?;
            blocks.labels = filled(map.len(), |node| blocks.labels[map[node] as usize]);
            boundary = ActiveSet::new(map.len(), |node| boundary.contains(map[node]));
            level.adjacency()?.release_pages();
        }
        let annealer = LevelAnnealer::new(input, &boundary);
        annealer.anneal(&mut blocks, &input.graph, run)?;
        annealer.restore_balance(&mut blocks, run)?;
        renumber(&mut blocks.labels);
        Ok(blocks.labels)
    }
}

/// Groups neighbours, and then twins, that share a block.
fn group_within_blocks(problem: &Problem<Potts>, labels: &[u32], run: &Run) -> Result<Vec<u32>> {
    let block_of = |node: u32| labels[node as usize];
    let mut groups = refine(problem, block_of, run)?;
    group_twins(problem, &mut groups, block_of, block_of, run.context)?;
    renumber(&mut groups);
    Ok(groups)
}

/// Carries the labels of the last of `levels` down to the input.
fn project(levels: &[Level], mut labels: Vec<u32>) -> Result<Vec<u32>> {
    for level in levels.iter().rev() {
        let map = level.map()?;
        labels = filled(map.len(), |node| labels[map[node] as usize]);
    }
    Ok(labels)
}
