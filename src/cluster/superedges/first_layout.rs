//! Chooses the blocks from which annealing begins: several layouts compete by their cost.

use super::annealing::LevelAnnealer;
use super::blocks::Blocks;
use super::cost::{Prices, Totals};
use super::layouts;
use super::search::{Layout, Search};
use super::tuning::{DEFAULT_CUT_WEIGHT, MIN_MIXING_FOR_TIERS, cut_weight_of_layouts};
use super::twins::group_twins;
use super::weights::contract_alike;
use crate::cluster::multilevel::{Problem, Solution, ascend_afresh};
use crate::cluster::objective::Potts;
use crate::error::Result;
use crate::graph::{Grouping, Level, RowAccess, renumber};
use crate::storage::Steps;

/// The best layouts so far. Runs of nodes are not kept, since they are quickly made again.
struct Contest {
    /// The prices by which the layout to begin from is chosen, and the true ones.
    prices: [Prices; 2],
    runs: Totals,
    /// By each of them the cheapest layout, if it is cheaper than runs. The second is a sorted one.
    best: [Option<Layout>; 2],
}

impl Contest {
    fn lowest_cost(&self, judge: usize) -> f64 {
        self.prices[judge].of_blocks(self.best[judge].as_ref().map_or(self.runs, |layout| layout.totals))
    }

    /// Returns the layout's cost by the first prices.
    fn enter(&mut self, layout: Layout) -> f64 {
        let costs = self.prices.map(|prices| prices.of_blocks(layout.totals));
        if layout.is_sorted && costs[1] < self.lowest_cost(1) {
            self.best[1] = Some(layout.clone());
        }
        if costs[0] < self.lowest_cost(0) {
            self.best[0] = Some(layout);
        }
        costs[0]
    }
}

impl Search<'_> {
    /// Improves the most promising layout. The result costs no more than any sorted one.
    pub(super) fn improve_best_layout(&self, start: Option<Vec<u32>>, steps: &mut Steps) -> Result<Solution> {
        let contest = self.hold_contest(start, steps)?;
        let cost_to_beat = contest.lowest_cost(1);
        let Contest { prices: [_, prices], runs, best: [promising, cheapest] } = contest;
        let runs = || Layout { labels: layouts::runs(self.input), totals: runs, is_sorted: true };
        let first = promising.unwrap_or_else(runs);
        let cheapest = (prices.of_blocks(first.totals) > cost_to_beat).then_some(cheapest);
        let solution = self.repeat_cycles(first, steps)?;
        match cheapest {
            Some(cheapest) if prices.of_blocks(self.totals(&solution.labels)?) > cost_to_beat => {
                self.repeat_cycles(cheapest.unwrap_or_else(runs), steps)
            }
            _ => Ok(solution),
        }
    }

    fn hold_contest(&self, start: Option<Vec<u32>>, steps: &mut Steps) -> Result<Contest> {
        let Search { input, run, cut_weight, .. } = *self;
        let context = run.context;
        let communities = layouts::communities(&input.graph, start.as_deref(), &run, steps)?;
        let hubs = layouts::hubs(input, &communities);
        let prices = [cut_weight_of_layouts(cut_weight), cut_weight].map(|weight| self.prices_at(weight));
        let mut contest = Contest { prices, runs: self.totals(&layouts::runs(input))?, best: [None, None] };
        let mut enter = |labels, is_sorted| self.priced(labels, is_sorted).map(|layout| contest.enter(layout));
        let mut cost_of_tiers = f64::INFINITY;
        if input.total_cut(&communities, context)? >= MIN_MIXING_FOR_TIERS * input.graph.arc_count() as f64 {
            let plain = enter(layouts::tiers(input, |_| 0, context)?, true)?;
            cost_of_tiers = enter(layouts::tiers(input, |node| communities[node as usize], context)?, true)?.min(plain);
        }
        let cost_of_slices = enter(layouts::slices(input, communities, context)?, true)?;
        // A small cut is slow to find. It can win only where slices, which also keep neighbours together, beat tiers,
        // or where the weights count, which sorting ignores.
        if cost_of_slices <= cost_of_tiers || self.follows_weights() {
            let packed = self.packed_clusters(start, steps)?;
            if !hubs.is_empty() {
                enter(layouts::with_hubs_apart(input, packed.clone(), &hubs), false)?;
            }
            enter(packed, false)?;
        }
        Ok(contest)
    }

    fn priced(&self, labels: Vec<u32>, is_sorted: bool) -> Result<Layout> {
        Ok(Layout { totals: self.totals(&labels)?, labels, is_sorted })
    }

    /// Whether the cut's weight counts for enough to guide the first clusters.
    fn follows_weights(&self) -> bool {
        self.weighted.is_some() && self.cut_weight > DEFAULT_CUT_WEIGHT
    }

    /// Returns clusters with a small cut, packed together by annealing.
    fn packed_clusters(&self, start: Option<Vec<u32>>, steps: &mut Steps) -> Result<Vec<u32>> {
        let Search { input, run, .. } = self;
        let levels = match self.weighted.filter(|_| self.follows_weights()) {
            Some(weighted) => {
                contract_alike(input, &self.contract_clusters(&weighted.input, start, steps)?, run.context)?
            }
            None => self.contract_clusters(input, start, steps)?,
        };
        let anneal =
            |annealer: &LevelAnnealer, blocks: &mut Blocks| annealer.anneal(blocks, &input.graph, self.effort, run);
        let [packed] = steps.labels(|| Ok([self.pack(&levels, anneal)?]))?;
        Ok(packed)
    }

    /// Returns levels, on the last of which each node is a cluster with a small cut.
    fn contract_clusters(
        &self,
        input: &Problem<Potts>,
        start: Option<Vec<u32>>,
        steps: &mut Steps,
    ) -> Result<Vec<Level>> {
        let run = &self.run;
        let mut levels = ascend_afresh(input, start, run, steps)?.levels;
        let coarsest = input.on_coarsest(&levels)?;
        let mut groups = coarsest.singletons();
        group_twins(&coarsest, &mut groups, |_| 0, |node| node, run.context)?;
        let count = renumber(&mut groups);
        levels.push(coarsest.contract(Grouping { map: &groups, count }, RowAccess::Random, steps, run.context)?);
        Ok(levels)
    }
}
