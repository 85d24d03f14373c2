//! The planted partition as a model of one connected graph, and the nats that a clustering saves under it.
//!
//! An edge leaves its node's cluster with the chance μ, the *mixing*, and picks its other end by degree (Prokhorenkova
//! and Tikhonov, 2019). Against no clusters, that shortens the description of m edges by
//!
//! > m ln μ + Σ inside · ln(1 + 1 / (odds · share)),
//!
//! where *odds* is μ / (1 − μ), and a cluster's *share* is that of the volume. Saying which cluster each node is in
//! takes
//!
//! > ln N! − Σ ln n! + ln C(N − 1, B − 1)
//!
//! for N nodes in B clusters of n nodes each (Zhang and Peixoto, 2020).

use libm::{lgamma, log, log1p};

use crate::graph::{Adjacency, RowBuffer};

/// The share of the labels' cost that is charged. At 1, the weakly tied nodes of sparse graphs end in one giant
/// cluster.
pub(crate) const CHARGE: f64 = 0.8;
/// From these odds on, an edge inside a cluster saves next to nothing.
pub(crate) const MAX_ODDS: f64 = 1e6;
/// Chance gives this much [evidence](Description::evidence) in at most one graph of 20, and in practice far more
/// rarely.
const MIN_EVIDENCE: f64 = 3.0;
/// A cluster dwarfs those that have less than one part in this many of its nodes.
const LOPSIDED_RATIO: u32 = 5;

/// A connected piece of a graph, which is modelled as a graph of its own. Loops say nothing, and are left out.
#[derive(Clone, Copy)]
pub(crate) struct Component {
    pub(crate) nodes: u32,
    pub(crate) edges: u64,
    /// Twice the weight of its edges.
    pub(crate) volume: f64,
    /// The variance of the weight between two nodes, over its mean. It is 1 for rare edges that all weigh 1.
    pub(crate) dispersion: f64,
    /// The weight that counts as one edge of evidence: the dispersion, or if it is more, the third moment over the
    /// variance. The two agree for counts, and the second grows with a heavy tail.
    pub(crate) cautious_unit: f64,
    /// The weight that counts as one edge: the mean, or less in a graph so dense that it varies less than rare edges
    /// do.
    pub(crate) unit: f64,
}

impl Component {
    /// Sums up `count` components. `component_of` gives each node's.
    pub(crate) fn all_of(graph: &Adjacency, count: usize, component_of: impl Fn(u32) -> u32) -> Vec<Component> {
        let mut all = vec![Sums::default(); count];
        let mut buffer = RowBuffer::default();
        for node in 0..graph.node_count() as u32 {
            let sums = &mut all[component_of(node) as usize];
            sums.nodes += 1;
            sums.arcs += graph.degree(node) as u64;
            if graph.is_weighted() {
                graph.row(node, &mut buffer).for_each(|_, weight| {
                    sums.volume += weight;
                    sums.squares += weight * weight;
                    sums.cubes += weight * weight * weight;
                });
            }
        }
        let unweighted = |sums: Sums| Component::unweighted(sums.nodes, sums.arcs);
        all.into_iter().map(if graph.is_weighted() { Component::new } else { unweighted }).collect()
    }

    /// How many times as much its weights vary as those of counted edges would.
    pub(crate) fn spread(&self) -> f64 {
        self.dispersion / self.unit
    }

    /// Whether it is no tree. Any tree falls into good clusters, so none beats chance.
    pub(crate) fn has_cycle(&self) -> bool {
        self.edges >= self.nodes.into()
    }

    pub(crate) fn unweighted(nodes: u32, arcs: u64) -> Component {
        Component::new(Sums { nodes, arcs, volume: arcs as f64, squares: arcs as f64, cubes: arcs as f64 })
    }

    fn new(Sums { nodes, arcs, volume, squares, cubes }: Sums) -> Component {
        let plain = Component { nodes, edges: arcs / 2, volume, dispersion: 1.0, cautious_unit: 1.0, unit: 1.0 };
        if volume == 0.0 {
            return plain;
        }
        let of_pair = volume / (f64::from(nodes) * f64::from(nodes - 1));
        // Rounding must not pass for structure where all pairs weigh the same.
        let dispersion = (squares / volume - of_pair).max(1e-4 * of_pair);
        let third_moment = cubes / volume - 3.0 * of_pair * squares / volume + 2.0 * of_pair * of_pair;
        let cautious_unit = dispersion.max(third_moment / dispersion);
        Component { dispersion, cautious_unit, unit: dispersion.min(volume / arcs as f64), ..plain }
    }
}

#[derive(Clone, Default)]
struct Sums {
    nodes: u32,
    arcs: u64,
    volume: f64,
    /// Of the arcs' weights.
    squares: f64,
    cubes: f64,
}

/// A cluster as the model sees it.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) component: u32,
    pub(crate) nodes: u32,
    pub(crate) volume: f64,
    /// The weight of the edges inside it.
    pub(crate) inside: f64,
}

/// The clusters of one component.
#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    clusters: &'a [u32],
    block_of: &'a dyn Fn(usize) -> Block,
}

impl Blocks<'_> {
    pub(crate) fn count(self) -> f64 {
        self.clusters.len() as f64
    }

    fn iter(self) -> impl Iterator<Item = Block> {
        self.clusters.iter().map(move |&cluster| (self.block_of)(cluster as usize))
    }
}

/// Applies `of` to each component and its clusters. `block_of` gives the clusters below `count`, of which some may be
/// empty.
pub(crate) fn map_components<T>(
    components: &[Component],
    count: usize,
    block_of: impl Fn(usize) -> Block,
    mut of: impl FnMut(&Component, Blocks) -> T,
) -> Vec<T> {
    let mut order = Vec::with_capacity(count);
    order.extend((0..count as u32).filter(|&cluster| block_of(cluster as usize).nodes > 0));
    let component_of = |cluster: u32| block_of(cluster as usize).component;
    order.sort_unstable_by_key(|&cluster| (component_of(cluster), cluster));
    let mut later = &order[..];
    let of_component = |(component, number): (&Component, u32)| {
        let clusters;
        (clusters, later) = later.split_at(later.partition_point(|&cluster| component_of(cluster) == number));
        of(component, Blocks { clusters, block_of: &block_of })
    };
    components.iter().zip(0..).map(of_component).collect()
}

/// What the clusters of one component save, against its being one cluster.
#[derive(Clone, Copy, Default)]
pub(crate) struct Description {
    pub(crate) is_divided: bool,
    /// Whether one cluster holds over a fifth of the nodes, and dwarfs all others.
    pub(crate) is_lopsided: bool,
    /// The share of the volume in clusters that do not repay their own labels, the largest cluster aside.
    pub(crate) noise: f64,
    /// The objective, in nats.
    pub(crate) saved: f64,
    /// The nats saved by a true code. It pays for the labels in full, though not for the clusters' order, and trusts
    /// weights with [caution](Component::cautious_unit). A random graph has a clustering that saves x with a chance
    /// below e⁻ˣ.
    evidence: f64,
    /// Whether the edges save half of what the labels cost. The best clusters of a random graph do.
    has_hope: bool,
    /// The share of the weight that lies between clusters.
    cut: f64,
    /// The share that chance would put there.
    cut_by_chance: f64,
}

impl Description {
    pub(crate) fn new(component: &Component, blocks: Blocks, charge: f64) -> Description {
        let count = blocks.count();
        if count < 2.0 || component.volume == 0.0 {
            return Description::default();
        }
        let odds = best_odds(component, blocks);
        let of_block = |block: Block| saved_by_edges(component, block, odds);
        let of_edges = blocks.iter().map(of_block).sum::<f64>().max(0.0);

        let nodes = blocks.iter().map(|block| f64::from(block.nodes)).sum::<f64>();
        let ln_factorials: f64 = blocks.iter().map(|block| lgamma(f64::from(block.nodes) + 1.0)).sum();
        let of_labels = ln_orders_and_sizes(nodes, count) - ln_factorials;
        let [largest, second] = blocks.iter().fold([0; 2], |[largest, second], Block { nodes, .. }| {
            [largest.max(nodes), second.max(nodes.min(largest))]
        });
        let is_noise = |block: &Block| {
            let own = f64::from(block.nodes);
            block.nodes < largest && of_block(*block) / component.unit < charge * own * log(nodes / own)
        };
        Description {
            is_divided: true,
            noise: blocks.iter().filter(is_noise).map(|block| block.volume).sum::<f64>() / component.volume,
            is_lopsided: largest > component.nodes / 5 && largest / LOPSIDED_RATIO > second,
            saved: of_edges / component.unit - charge * of_labels,
            evidence: of_edges / component.cautious_unit - of_labels + lgamma(count),
            has_hope: 2.0 * of_edges / component.unit > of_labels,
            cut: 1.0 - blocks.iter().map(|block| 2.0 * block.inside / component.volume).sum::<f64>(),
            cut_by_chance: 1.0 - blocks.iter().map(|block| (block.volume / component.volume).powi(2)).sum::<f64>(),
        }
    }

    pub(crate) fn modularity(&self, resolution: f64) -> f64 {
        (1.0 - self.cut) - resolution * (1.0 - self.cut_by_chance)
    }

    /// The resolution at which modularity is the likelihood of clusters like these (Newman, 2016).
    pub(crate) fn resolution(&self) -> f64 {
        let inside = (1.0 - self.cut) / (1.0 - self.cut_by_chance);
        let between = (self.cut / self.cut_by_chance).max(f64::EPSILON);
        if inside > between { (inside - between) / log(inside / between) } else { 1.0 }
    }

    /// Whether the division is beyond all doubt.
    pub(crate) fn is_evident(&self) -> bool {
        self.evidence >= MIN_EVIDENCE
    }

    /// Whether it beats chance, where that can be told without searching a random graph.
    pub(crate) fn verdict(&self) -> Option<bool> {
        if self.is_evident() { Some(true) } else { (!self.has_hope).then_some(false) }
    }
}

/// What the edges of a cluster save, for each [unit](Component::unit) of weight.
fn saved_by_edges(component: &Component, block: Block, odds: f64) -> f64 {
    let inside = if block.inside > 0.0 { block.inside * log1p(component.volume / (odds * block.volume)) } else { 0.0 };
    inside - block.volume / 2.0 * log1p(1.0 / odds)
}

/// The nats that say in which order the nodes stand, and where each of `count` clusters ends.
fn ln_orders_and_sizes(nodes: f64, count: f64) -> f64 {
    lgamma(nodes + 1.0) + ln_binomial(nodes - 1.0, count - 1.0)
}

/// Visits each cluster of a component with its part of what they [save](Description::saved). Costs that they have in
/// common are shared by size.
pub(crate) fn saved_by_each(component: &Component, blocks: Blocks, charge: f64, mut visit: impl FnMut(usize, f64)) {
    if blocks.count() < 2.0 || component.volume == 0.0 {
        return;
    }
    let odds = best_odds(component, blocks);
    let do_edges_save = blocks.iter().map(|block| saved_by_edges(component, block, odds)).sum::<f64>() > 0.0;
    let nodes = f64::from(component.nodes);
    let of_each_node = ln_orders_and_sizes(nodes, blocks.count()) / nodes;
    for (&cluster, block) in blocks.clusters.iter().zip(blocks.iter()) {
        let of_edges = if do_edges_save { saved_by_edges(component, block, odds) / component.unit } else { 0.0 };
        let size = f64::from(block.nodes);
        visit(cluster as usize, of_edges - charge * (size * of_each_node - lgamma(size + 1.0)));
    }
}

/// Whether a clustering beats chance: whether it does so in the components that hold most of the edges.
///
/// `verdict_of` judges a component that is divided. One that is a single cluster passes if chance would not part it
/// from the rest.
pub(crate) fn overall_verdict(
    components: &[Component],
    descriptions: &[Description],
    verdict_of: impl Fn(usize) -> Option<bool>,
) -> Option<bool> {
    let with_edges = || components.iter().enumerate().filter(|(_, component)| component.edges > 0);
    let nodes = with_edges().map(|(_, component)| f64::from(component.nodes)).sum::<f64>();
    let edges = with_edges().map(|(_, component)| component.edges).sum::<u64>();
    let stands_apart = |component: &Component| {
        let of_side = |own: u64| if own > 0 { own as f64 * log(edges as f64 / own as f64) } else { 0.0 };
        of_side(component.edges) + of_side(edges - component.edges) - ln_binomial(nodes, component.nodes.into())
            >= MIN_EVIDENCE
    };
    let mut passed = 0;
    let mut failed = 0;
    for (at, component) in with_edges() {
        match if descriptions[at].is_divided { verdict_of(at) } else { Some(stands_apart(component)) } {
            Some(true) => passed += component.edges,
            Some(false) => failed += component.edges,
            None => {}
        }
    }
    if 2 * passed > edges { Some(true) } else { (2 * failed >= edges).then_some(false) }
}

fn ln_binomial(n: f64, k: f64) -> f64 {
    lgamma(n + 1.0) - lgamma(k + 1.0) - lgamma(n - k + 1.0)
}

/// The odds of leaving under which the edges are likeliest.
///
/// There Σ inside · (1 − share) · odds / (1 + odds · share) is the weight between clusters. That sum is concave and
/// rises, so Newton's method nears the solution from below.
pub(crate) fn best_odds(component: &Component, blocks: Blocks) -> f64 {
    let weight = component.volume / 2.0;
    let between = (weight - blocks.iter().map(|block| block.inside).sum::<f64>()).max(1e-12 * weight);
    let mut odds = 0.0;
    while odds < MAX_ODDS {
        let mut lack = between;
        let mut slope = 0.0;
        for block in blocks.iter().filter(|block| block.inside > 0.0) {
            let share = (block.volume / component.volume).min(1.0);
            let damping = 1.0 / (1.0 + odds * share);
            let term = block.inside * (1.0 - share) * damping;
            lack -= term * odds;
            slope += term * damping;
        }
        let step = if slope > 0.0 { lack / slope } else { MAX_ODDS };
        odds += step;
        if step <= 1e-6 * odds {
            break;
        }
    }
    odds.min(MAX_ODDS)
}
