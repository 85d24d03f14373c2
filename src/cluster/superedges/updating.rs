//! Brings earlier blocks up to date. Each node that moves means two blocks to write again, so a move has a price, which
//! falls for as long as few nodes have moved.

use super::annealing::{Moves, Restraint};
use super::search::Search;
use crate::cluster::multilevel::{Earlier, Run, Solution, split_to_fit};
use crate::error::Result;
use crate::graph::{NodeSizes, PartialClustering, heirs_of, number_parts, renumber, sizes_of};
use crate::storage::Steps;

/// What a move must gain for each node, in one cycle after another.
const PRICES: [f32; 4] = [1.5, 0.7, 0.3, 0.1];
/// The same for a merge of whole blocks.
const PRICE_OF_MERGING: f32 = 0.02;
/// The share of the nodes that may move, and the same if the blocks have begun to cost more than fresh ones.
const ALLOWANCES: [f64; 2] = [0.008, 0.036];
/// They have begun to from this many times the fresh ones' cost on.
const EXCESS: f64 = 1.03;
/// They are given up from this many times on, and sooner if moves no longer gain.
const MAX_EXCESSES: [f64; 2] = [1.25, 1.095];

impl<'a> Search<'a> {
    /// Returns blocks that are near the `earlier` ones, or else the `fresh` ones if those cost much less.
    pub(super) fn update(&self, earlier: Earlier, fresh: Solution, steps: &mut Steps) -> Result<Solution> {
        let prices = self.prices_at(self.cut_weight);
        let cost_of = |labels: &[u32]| self.totals(labels).map(|totals| prices.of_blocks(totals));
        let fresh_cost = cost_of(&fresh.labels)?;
        let fresh = Solution::without_levels(fresh.labels);
        let mean_size = self.input.sizes.map_or(1.0, NodeSizes::mean) as f32;
        let at = |price: f32, share: f64, run: Run<'a>| {
            let restraint = Some(Restraint { price: price / mean_size, share, seed: run.seed });
            Search { moves: Moves { restraint, ..self.moves }, run, ..*self }
        };

        // New nodes begin as blocks of their own.
        let start = Solution::without_levels(split_to_fit(earlier.labels, self.input));
        let mut best = at(PRICE_OF_MERGING, 1.0, self.run).merge_leftovers(start, steps)?;
        let mut lowest_cost = cost_of(&best.labels)?;
        let mut moved = count_moved(&earlier.known, &mut best.labels);
        let allowance = ALLOWANCES[usize::from(lowest_cost > EXCESS * fresh_cost)] * best.labels.len() as f64;
        let mut share = 1.0;
        let mut untried = PRICES.into_iter().peekable();
        // A cycle that moves too many is run again, for fewer of the nodes.
        for number in (0..PRICES.len() + 2).take_while(|_| !self.run.deadline.has_passed()) {
            let Some(&price) = untried.peek().filter(|_| moved < 0.8 * allowance) else { break };
            let search = at(price, share, self.run.reseeded(number));
            let mut labels = search.move_single_nodes(best.labels.clone(), steps)?;
            let now_moved = count_moved(&earlier.known, &mut labels);
            if now_moved > allowance {
                share *= 0.85 * (allowance - moved) / (now_moved - moved);
                continue;
            }
            untried.next();
            let cost = cost_of(&labels)?;
            if cost < lowest_cost {
                (best, lowest_cost, moved) = (Solution::without_levels(labels), cost, now_moved);
            }
        }
        let is_stuck = moved < allowance / 2.0;
        Ok(if lowest_cost > MAX_EXCESSES[usize::from(is_stuck)] * fresh_cost { fresh } else { best })
    }
}

/// Counts the nodes that had a block, and are not in its heir.
fn count_moved(earlier: &PartialClustering, labels: &mut [u32]) -> f64 {
    let count = renumber(labels);
    let (numbers, parts) = number_parts(labels, earlier.labels());
    let sizes = sizes_of(&numbers);
    let heirs = heirs_of(&parts, &sizes, count, earlier.label_count(), |_, _| true);
    parts.count_outside(&sizes, &heirs) as f64
}
