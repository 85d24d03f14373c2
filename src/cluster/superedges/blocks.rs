//! The blocks as the annealer sees them: their sizes, the edges between them, and what a move costs.
//!
//! A block may pass the cap for a while, at a penalty that rises for as long as it does.
//!
//! Only blocks that are *loaded* have their table of superedges, and only those trade nodes.

use super::cost::Prices;
use super::node_edges::{Bundle, NodeEdges};
use super::table::SuperedgeTable;
use super::tuning::{MIN_OVERLOAD_PENALTY, SLACK_PART};
use crate::cluster::multilevel::Problem;
use crate::cluster::objective::Potts;
use crate::graph::NO_NODE;

/// The costs of superedges with fewer edges are looked up.
const TABULATED_COSTS: usize = 1 << 12;
/// A penalty above the cost of any move.
const MAX_OVERLOAD_PENALTY: f32 = 1e12;
/// As a move's target: a block that is yet to be opened.
pub(super) const NEW_BLOCK: u32 = NO_NODE;

/// As the place of a block's table: it has none.
const NOT_LOADED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Block {
    size: u32,
    /// The cost of each node above the cap.
    penalty: f32,
    /// The newly opened block that last took a node from this one, or [`NEW_BLOCK`].
    overflow: u32,
    /// The place of its table among the loaded ones, or [`NOT_LOADED`].
    table: u32,
}

impl Block {
    fn new(size: u32, max_size: u32) -> Block {
        Block { size, penalty: MIN_OVERLOAD_PENALTY / max_size as f32, overflow: NEW_BLOCK, table: NOT_LOADED }
    }
}

/// A partition of one level into blocks, with its superedges.
#[derive(derive_more::AsMut)]
pub(super) struct Blocks {
    /// Each node's block.
    #[as_mut]
    pub(super) labels: Vec<u32>,
    blocks: Vec<Block>,
    tables: Vec<SuperedgeTable>,
    /// The table of [`NEW_BLOCK`], and of any block that is not loaded.
    empty_table: SuperedgeTable,
    last_opened: u32,
    max_size: u32,
    /// The size that no move may take a block past, penalty or not.
    hard_limit: u32,
    prices: Prices,
    costs: Box<[f32; TABULATED_COSTS]>,
}

/// A node that may move.
#[derive(Clone, Copy)]
pub(super) struct Mover<'a> {
    /// Its block.
    pub(super) own: u32,
    pub(super) size: u32,
    pub(super) edges: &'a NodeEdges,
}

impl Blocks {
    /// The bytes that each block takes, loaded or not.
    pub(super) const BYTES_PER_BLOCK: u64 = size_of::<Block>() as u64;

    /// The blocks that `labels` give. None is loaded.
    pub(super) fn new(problem: &Problem<Potts>, labels: Vec<u32>, prices: Prices) -> Blocks {
        let max_size = problem.limit.max_size;
        Blocks {
            blocks: problem.cluster_sizes(&labels).into_iter().map(|size| Block::new(size, max_size)).collect(),
            labels,
            tables: Vec::new(),
            empty_table: SuperedgeTable::default(),
            last_opened: NEW_BLOCK,
            max_size,
            hard_limit: max_size,
            prices,
            costs: Box::new(std::array::from_fn(|edges| prices.of_superedge(edges as u32))),
        }
    }

    /// The number of blocks, empty ones included.
    pub(super) fn count(&self) -> usize {
        self.blocks.len()
    }

    /// Gives the blocks from `first` on these tables. No other block may be loaded.
    pub(super) fn load(&mut self, first: u32, tables: Vec<SuperedgeTable>) {
        for (block, place) in self.blocks[first as usize..].iter_mut().zip(0..tables.len() as u32) {
            block.table = place;
        }
        self.tables = tables;
    }

    /// Drops all tables.
    pub(super) fn unload(&mut self) {
        self.tables = Vec::new();
        for block in &mut self.blocks {
            block.table = NOT_LOADED;
        }
    }

    #[inline(always)]
    pub(super) fn is_loaded(&self, block: u32) -> bool {
        self.blocks[block as usize].table != NOT_LOADED
    }

    /// The memory that the tables take, if every block is loaded.
    pub(super) fn bytes_if_all_loaded(&self) -> Option<u64> {
        (self.tables.len() == self.blocks.len()).then(|| self.tables.iter().map(SuperedgeTable::bytes).sum())
    }

    #[inline(always)]
    fn cost(&self, edges: u32) -> f32 {
        self.costs.get(edges as usize).copied().unwrap_or_else(|| self.prices.of_superedge(edges))
    }

    #[inline(always)]
    pub(super) fn superedges(&self, block: u32) -> &SuperedgeTable {
        let table = self.blocks.get(block as usize).and_then(|block| self.tables.get(block.table as usize));
        table.unwrap_or(&self.empty_table)
    }

    #[inline(always)]
    pub(super) fn is_overloaded(&self, block: u32) -> bool {
        self.blocks[block as usize].size > self.max_size
    }

    /// What each node above the cap costs a block.
    pub(super) fn penalty(&self, block: u32) -> f32 {
        self.blocks[block as usize].penalty
    }

    /// Whether a loaded block is above the cap.
    pub(super) fn any_is_overloaded(&self) -> bool {
        self.blocks.iter().any(|block| block.size > self.max_size && block.table != NOT_LOADED)
    }

    /// Whether `size` more nodes fit without a penalty.
    #[inline(always)]
    pub(super) fn has_room(&self, block: u32, size: u32) -> bool {
        self.is_loaded(block) && self.blocks[block as usize].size.saturating_add(size) <= self.max_size
    }

    /// Whether `size` more nodes are allowed, at a penalty if need be.
    #[inline(always)]
    pub(super) fn may_take(&self, block: u32, size: u32) -> bool {
        self.is_loaded(block) && self.blocks[block as usize].size.saturating_add(size) <= self.hard_limit
    }

    /// Where an overloaded block sends a node that has nowhere better to go.
    #[inline(always)]
    pub(super) fn overflow_for(&self, mover: Mover) -> u32 {
        // No block costs more to join than an empty one.
        let recent = [self.blocks[mover.own as usize].overflow, self.last_opened];
        recent.into_iter().find(|&to| to != NEW_BLOCK && self.has_room(to, mover.size)).unwrap_or(NEW_BLOCK)
    }

    /// What it costs to take the node out of its superedges and its block. It is never positive.
    #[inline(always)]
    pub(super) fn cost_of_leaving(&self, mover: Mover) -> f32 {
        let table = self.superedges(mover.own);
        let thinning = |bundle: &Bundle| {
            let before = table.edges_to(bundle.block);
            self.cost(before.saturating_sub(bundle.edges)) - self.cost(before)
        };
        let block = self.blocks[mover.own as usize];
        let spared_penalty = block.penalty * block.size.saturating_sub(self.max_size).min(mover.size) as f32;
        mover.edges.outward.iter().map(thinning).sum::<f32>() - spared_penalty
    }

    /// What the cut costs more if the node moves to a block that it has no edge to.
    #[inline(always)]
    pub(super) fn cost_of_cutting_off(&self, mover: Mover) -> f32 {
        self.prices.of_cut * mover.edges.cut_by_move(mover.own, NEW_BLOCK, 0)
    }

    /// What it then costs to put the node into another block, if that is allowed and below `bound`.
    #[inline(always)]
    pub(super) fn cost_of_joining(&self, mover: Mover, to: u32, bound: f32) -> Option<f32> {
        let Mover { own, size, edges } = mover;
        let mut cost = match self.blocks.get(to as usize) {
            Some(_) if !self.may_take(to, size) => return None,
            Some(block) => {
                block.penalty * block.size.saturating_add(size).saturating_sub(self.max_size).min(size) as f32
            }
            None => 0.0,
        };
        // This part needs no table, and settles most moves.
        let edges_to_target = edges.to(to);
        cost += self.prices.of_cut * edges.cut_by_move(own, to, edges_to_target);
        if cost >= bound {
            return None;
        }
        let table = self.superedges(to);
        let thickening = |before: u32, edges| self.cost(before.saturating_add(edges)) - self.cost(before);
        for bundle in edges.outward.iter().filter(|bundle| bundle.block != to) {
            cost += thickening(table.edges_to(bundle.block), bundle.edges);
            if cost >= bound {
                return None;
            }
        }
        cost += thickening(table.edges_to(own).saturating_sub(edges_to_target), edges.inward);
        (cost < bound).then_some(cost)
    }

    /// Moves a node, and updates the sizes and the superedges.
    pub(super) fn move_node(&mut self, node: u32, mover: Mover, mut to: u32) {
        let Mover { own, size, edges } = mover;
        if to == NEW_BLOCK {
            to = self.blocks.len() as u32;
            self.blocks.push(Block { table: self.tables.len() as u32, ..Block::new(0, self.max_size) });
            self.tables.push(SuperedgeTable::default());
            self.last_opened = to;
        }
        if to == self.last_opened {
            self.blocks[own as usize].overflow = to;
        }
        self.labels[node as usize] = to;
        self.blocks[own as usize].size -= size;
        self.blocks[to as usize].size += size;
        for bundle in &edges.outward {
            self.update_table(own, |table| table.remove(bundle.block, bundle.edges));
            self.update_table(bundle.block, |table| table.remove(own, bundle.edges));
        }
        let left_behind = (edges.inward > 0).then_some(Bundle { block: own, edges: edges.inward });
        for bundle in edges.outward.iter().copied().filter(|bundle| bundle.block != to).chain(left_behind) {
            self.update_table(to, |table| table.add(bundle.block, bundle.edges));
            self.update_table(bundle.block, |table| table.add(to, bundle.edges));
        }
    }

    /// Changes a block's table, if it is loaded.
    #[inline(always)]
    fn update_table(&mut self, block: u32, update: impl FnOnce(&mut SuperedgeTable)) {
        if let Some(table) = self.tables.get_mut(self.blocks[block as usize].table as usize) {
            update(table);
        }
    }

    /// Multiplies the penalties of the loaded blocks: by `rise` if they are overloaded, and else by `fall`.
    pub(super) fn adjust_penalties(&mut self, rise: f32, fall: f32) {
        let min_penalty = MIN_OVERLOAD_PENALTY / self.max_size as f32;
        for block in self.blocks.iter_mut().filter(|block| block.table != NOT_LOADED) {
            let factor = if block.size > self.max_size { rise } else { fall };
            block.penalty = (block.penalty * factor).clamp(min_penalty, MAX_OVERLOAD_PENALTY);
        }
    }

    /// From now on a move may take a block past the cap, at a penalty.
    pub(super) fn allow_slack(&mut self) {
        self.hard_limit = self.max_size.saturating_add(self.max_size / SLACK_PART);
    }

    /// From now on no move takes a block past the cap.
    pub(super) fn end_slack(&mut self) {
        self.hard_limit = self.max_size;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::super::cost::Totals;
    use super::super::cut_objective;
    use super::super::parts::for_each_loaded;
    use super::super::weights::Weighted;
    use super::*;
    use crate::graph::RowBuffer;
    use crate::testing::*;

    const CUT_WEIGHT: f32 = 0.02;

    /// With a `mean_weight` the cut counts weights.
    fn total_cost(edges: &[Edge], labels: &[u32], max_size: u32, mean_weight: Option<f64>) -> f64 {
        let mut between = BTreeMap::new();
        for (a, row) in matrix(labels.len() as u32, edges).into_iter().enumerate() {
            for (b, weight) in row.into_iter().enumerate().filter(|&(b, weight)| weight > 0.0 && labels[a] < labels[b])
            {
                let (count, cut) = between.entry([labels[a], labels[b]]).or_insert((0.0, 0.0));
                *count += 1.0;
                *cut += mean_weight.map_or(1.0, |mean| weight / mean) as f32;
            }
        }
        let cost = |(count, cut): (f32, f32)| (1.0 - CUT_WEIGHT) * count.powf(0.25) + CUT_WEIGHT * cut;
        let superedges = between.into_values().map(cost);
        let penalty = |size: u32| size.saturating_sub(max_size) as f32 * MIN_OVERLOAD_PENALTY / max_size as f32;
        superedges.chain(crate::graph::sizes_of(labels).into_iter().map(penalty)).map(f64::from).sum()
    }

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn a_move_costs_what_counting_everything_again_gives(
            seed: u64, nodes in 2..120u32, count in 1..9u64, max_size in 10..40u32, weighted: bool,
        ) {
            let edges = random_edges(seed, nodes, weighted);
            let (graph, context) = graph_and_context(nodes, &edges, 1);
            let instance = cut_objective(&graph, max_size, &context).unwrap();
            let problem = Problem::new(&instance, max_size).with_sizes(crate::graph::NodeSizes::OF_INPUT);
            let labels = (0..nodes).map(|node| (scramble(seed ^ u64::from(node)) % count) as u32).collect();
            let weights = weighted.then(|| Weighted::new(&problem, &graph, &context).unwrap());
            let mean = weights.as_ref().map(|weights| weights.mean);
            let prices = Prices::new(CUT_WEIGHT, mean);
            let mut blocks = Blocks::new(&problem, labels, prices);
            let with_weights = weights.as_ref().map(|weights| &weights.input);
            let cost = prices.of_blocks(Totals::new(&problem, with_weights, &blocks.labels, &context).unwrap());
            prop_assert!((cost - total_cost(&edges, &blocks.labels, u32::MAX, mean)).abs() < 1e-3);
            for_each_loaded(&mut blocks, &problem.graph, u64::MAX, seed, &context, |_| Ok(())).unwrap();
            let mut node_edges = NodeEdges::default();
            for random in (0..200).map(|turn| scramble(!seed ^ turn)) {
                let node = random as u32 % nodes;
                let own = blocks.labels[node as usize];
                let drawn = (random >> 32) as usize % (blocks.blocks.len() + 1);
                let to = if drawn == blocks.blocks.len() { NEW_BLOCK } else { drawn as u32 };
                node_edges.count(problem.graph.row(node, &mut RowBuffer::default()), own, &blocks.labels);
                if let Some(weighted) = with_weights {
                    node_edges.weigh(weighted.graph.row(node, &mut RowBuffer::default()), &blocks.labels);
                }
                let mover = Mover { own, size: 1, edges: &node_edges };
                if to != own && let Some(joining) = blocks.cost_of_joining(mover, to, f32::INFINITY) {
                    let cost = blocks.cost_of_leaving(mover) + joining;
                    let before = total_cost(&edges, &blocks.labels, max_size, mean);
                    blocks.move_node(node, mover, to);
                    prop_assert!((total_cost(&edges, &blocks.labels, max_size, mean) - before - f64::from(cost)).abs() < 1e-4);
                }
            }
        }
    }
}
