//! Improves blocks by cycles: each contracts within the blocks, and anneals every level on the way back down.

use super::annealing::{LevelAnnealer, Moves};
use super::blocks::Blocks;
use super::cost::{Prices, Totals};
use super::grouping::WithinBlocks;
use super::parts::{for_each_loaded, max_bytes_for};
use super::tuning::{Annealing, TARGETS_WITHOUT_LEVELS};
use super::weights::{Weighted, contract_alike};
use crate::cluster::multilevel::{Ascent, Problem, Refiner, Run, Solution, project};
use crate::cluster::objective::Potts;
use crate::error::Result;
use crate::graph::{ActiveSet, Grouping, Level, RowAccess, renumber};
use crate::storage::Steps;

/// Blocks from which annealing may begin.
#[derive(Clone)]
pub(super) struct Layout {
    pub(super) labels: Vec<u32>,
    pub(super) totals: Totals,
    /// Whether it comes from sorting. Blocks with near labels are then alike, and none is above the cap.
    pub(super) is_sorted: bool,
}

/// What the steps of the search share.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub(super) input: &'a Problem<'a, Potts>,
    /// The same with its weights, if they count. The edges of `input` and of its levels are only counted.
    pub(super) weighted: Option<&'a Weighted<'a>>,
    /// Its contractions by the groups of the levels at hand.
    pub(super) weighted_levels: &'a [Level],
    pub(super) cut_weight: f32,
    pub(super) effort: Annealing,
    pub(super) moves: Moves,
    pub(super) run: Run<'a>,
}

impl Search<'_> {
    /// Merges the blocks that still fit together.
    pub(super) fn merge_leftovers(&self, solution: Solution, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let block_level = input.contract(Grouping::of(&solution.labels), RowAccess::Random, steps, run.context)?;
        let labels = self.pack(&[block_level], |annealer, blocks| annealer.merge_leftovers(blocks, run))?;
        Ok(Solution { labels, ..solution })
    }

    /// Has `anneal` put the nodes of the last level together, each of which starts as a block. Labels the input.
    pub(super) fn pack(
        &self,
        levels: &[Level],
        anneal: impl Fn(&LevelAnnealer, &mut Blocks) -> Result<()>,
    ) -> Result<Vec<u32>> {
        let coarsest = self.input.on_coarsest(levels)?;
        let mut blocks = Blocks::new(&coarsest, coarsest.singletons(), self.prices_at(self.cut_weight));
        let boundary = ActiveSet::all(coarsest.node_count());
        let weighted_levels = &self.weigh(levels)?;
        let weighted = self.weighted.map(|weighted| weighted.rows_of(&coarsest, weighted_levels)).transpose()?;
        let annealer = LevelAnnealer::new(&coarsest, weighted, &boundary, self.moves);
        self.for_each_part(&mut blocks, &coarsest, |blocks| anneal(&annealer, blocks))?;
        renumber(&mut blocks.labels);
        project(levels, blocks.labels)
    }

    /// Runs the effort's cycles, each from the best result so far.
    pub(super) fn repeat_cycles(&self, first: Layout, steps: &mut Steps) -> Result<Solution> {
        let run = &self.run;
        let prices = self.prices_at(self.cut_weight);
        let mut best = Solution::without_levels(first.labels);
        // Only a sorted layout keeps the cap as it is.
        let mut lowest_cost = if first.is_sorted { prices.of_blocks(first.totals) } else { f64::INFINITY };
        for number in (0..self.effort.cycles).take_while(|&number| number == 0 || !run.deadline.has_passed()) {
            let solution =
                Search { run: run.reseeded(number), ..*self }.cycle(best.labels.clone(), first.is_sorted, steps)?;
            let has_rival = lowest_cost.is_finite() || self.effort.cycles > 1;
            let cost = if has_rival { prices.of_blocks(self.totals(&solution.labels)?) } else { 0.0 };
            if cost < lowest_cost {
                best = solution;
                lowest_cost = cost;
            }
        }
        Ok(best)
    }

    pub(super) fn prices_at(&self, cut_weight: f32) -> Prices {
        Prices::new(cut_weight, self.weighted.map(|weighted| weighted.mean))
    }

    pub(super) fn totals(&self, labels: &[u32]) -> Result<Totals> {
        Totals::new(self.input, self.weighted.map(|weighted| &weighted.input), labels, self.run.context)
    }

    /// Returns the same levels with the weights, or none if those do not count.
    fn weigh(&self, levels: &[Level]) -> Result<Vec<Level>> {
        self.weighted.map_or(Ok(Vec::new()), |weighted| contract_alike(&weighted.input, levels, self.run.context))
    }

    /// Anneals the input alone.
    pub(super) fn move_single_nodes(&self, labels: Vec<u32>, steps: &mut Steps) -> Result<Vec<u32>> {
        Ok(Ascent::new(Some(labels)).descend(self.input, self, steps)?.labels)
    }

    /// Contracts ever larger groups within the blocks, and anneals each level on the way down.
    fn cycle(&self, labels: Vec<u32>, is_sorted: bool, steps: &mut Steps) -> Result<Solution> {
        let Search { input, run, .. } = self;
        let coarsener = WithinBlocks::new(input, is_sorted, run);
        let ascent = Ascent::new(Some(labels)).coarsen(input, coarsener, steps, run.context)?;
        let moves = if is_sorted && ascent.levels.is_empty() {
            Moves {
                adjacent_targets: TARGETS_WITHOUT_LEVELS,
                tries_nearby_slices: true,
                spares_hubs: true,
                ..self.moves
            }
        } else {
            Moves { tries_nearby_slices: is_sorted, ..self.moves }
        };
        let weighted_levels = &self.weigh(&ascent.levels)?;
        ascent.descend(input, &Search { moves, weighted_levels, ..*self }, steps)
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
        let mut blocks = Blocks::new(coarsest, labels, self.prices_at(self.cut_weight));
        self.refine(coarsest, &mut blocks, boundary)?;
        Ok(blocks)
    }

    fn refine(&self, level: &Problem<Potts>, blocks: &mut Blocks, boundary: &ActiveSet) -> Result<()> {
        let weighted = self.weighted.map(|weighted| weighted.rows_of(level, self.weighted_levels)).transpose()?;
        let annealer = LevelAnnealer::new(level, weighted, boundary, self.moves);
        self.for_each_part(blocks, level, |blocks| {
            annealer.anneal(blocks, &self.input.graph, self.effort, &self.run)?;
            if level.graph.is_level() { Ok(()) } else { annealer.restore_balance(blocks, &self.run) }
        })
    }
}
