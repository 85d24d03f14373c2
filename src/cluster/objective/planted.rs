//! The planted partition of the shortest description, as the search sees it. `quality::planted` has the formulas.
//!
//! For a fixed mixing, and a fixed price of a cluster, the nats saved are a sum over the clusters. Both are fitted anew
//! on each level, for each component.

use std::f64::consts::{LN_2, TAU};
use std::hint::select_unpredictable;
use std::ops::Add;

use bytemuck::{Pod, Zeroable};

use super::interface::{JoinGain, ObjectiveFunction, guiding_resolution};
use super::planted_model::Model;
use super::plogp::log2;
use crate::graph::Adjacency;
use crate::quality::planted::{Block, Blocks, CHARGE, Component, Description, MAX_ODDS, best_odds, map_components};

/// The nats for each edge that count as much as a modularity of 1, when the search decides whether to go on.
const NATS_PER_UNIT_OF_SCORE: f64 = 7.0;
/// See [`guiding_resolution`].
const GUIDING_DENSITY: f64 = 0.03;
/// The search keeps the odds of leaving within these bounds, so that no fit makes all moves alike.
const ODDS: [f64; 2] = [1e-3, 1e3];

/// What a node or a cluster stands for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Members {
    pub(crate) volume: f64,
    /// How many nodes of the input.
    pub(crate) nodes: u32,
    pub(crate) component: u32,
}

/// A sum is of one component, or of one and the zero of an empty cluster.
impl Add for Members {
    type Output = Members;

    #[inline(always)]
    fn add(self, other: Members) -> Members {
        let component = self.component.max(other.component);
        Members { volume: self.volume + other.volume, nodes: self.nodes + other.nodes, component }
    }
}

/// The members of a cluster, with the weight of the edges that leave it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PlantedTotals {
    pub(crate) members: Members,
    cut: f64,
}

impl PlantedTotals {
    /// The weight of the edges inside.
    #[inline(always)]
    pub(crate) fn inside(self) -> f64 {
        (0.5 * (self.members.volume - self.cut)).max(0.0)
    }
}

/// The planted partition. Gains are in bits times units of weight.
#[derive(Clone, Copy)]
pub(crate) struct Planted<'a> {
    pub(crate) model: &'a Model,
    /// The share of the labels' cost that is charged.
    charge: f64,
    total_weight: f64,
}

impl<'a> Planted<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let total_weight = model.components.iter().map(|component| component.volume / 2.0).sum::<f64>();
        Planted { model, charge: CHARGE, total_weight: if total_weight > 0.0 { total_weight } else { 1.0 } }
    }

    /// Describes each component by its clusters.
    pub(crate) fn describe(&self, clusters: &[PlantedTotals]) -> Vec<Description> {
        self.map_components(clusters, |component, blocks| Description::new(component, blocks, self.charge))
    }

    /// A node's volume in the Potts model that, at a penalty of 1, is each component's modularity at this resolution.
    pub(crate) fn volume_in_modularity(&self, node: PlantedTotals, resolution: f64) -> f64 {
        let Members { volume, component, .. } = node.members;
        if volume > 0.0 { volume * (resolution / self.model.components[component as usize].volume).sqrt() } else { 0.0 }
    }

    /// Applies `of` to each component and its clusters.
    fn map_components<T>(&self, clusters: &[PlantedTotals], of: impl Fn(&Component, Blocks) -> T) -> Vec<T> {
        let block_of = |cluster: usize| {
            let Members { volume, nodes, component } = clusters[cluster].members;
            Block { component, nodes, volume, inside: clusters[cluster].inside() }
        };
        map_components(&self.model.components, clusters.len(), block_of, of)
    }
}

/// The parameters of one component, as they were fitted to its clusters.
#[derive(Clone, Copy)]
pub(crate) struct Fit {
    /// The component's volume over the odds of leaving.
    reach: f64,
    /// What a bit of the labels costs.
    charge: f64,
    /// The bits of one more cluster.
    price: f64,
    /// The most bits that a node's label can save by joining a cluster.
    bits_of_label: f64,
}

impl Fit {
    fn new(component: &Component, blocks: Blocks, charge: f64) -> Fit {
        let nodes = f64::from(component.nodes);
        let count = blocks.count().max(1.0);
        // Single nodes, or one cluster, say nothing of the mixing.
        let odds = Some(best_odds(component, blocks)).filter(|&odds| odds < MAX_ODDS).unwrap_or(1.0);
        Fit {
            reach: component.volume / odds.clamp(ODDS[0], ODDS[1]),
            charge: charge * component.unit,
            price: log2(((nodes - count) / count).max(1.0)),
            bits_of_label: log2(nodes),
        }
    }

    /// The bits that a unit of weight saves inside a cluster of this volume.
    #[inline(always)]
    fn bits_inside(&self, volume: f64) -> f64 {
        log2(1.0 + self.reach / (volume + 1e-200))
    }
}

impl ObjectiveFunction for Planted<'_> {
    type Load = Members;
    type Totals = PlantedTotals;
    type Global = Vec<Fit>;

    const NEEDS_CUTS: bool = true;
    const HAS_SMALL_CLUSTERS: bool = true;
    const IS_GUIDED: bool = true;

    #[inline(always)]
    fn load_of_input(&self, graph: &Adjacency, node: u32) -> Members {
        Members { volume: self.model.volume_of(graph, node), nodes: 1, component: self.model.component_of(node) as u32 }
    }

    #[inline(always)]
    fn totals(members: Members, cut: f64) -> PlantedTotals {
        PlantedTotals { members, cut }
    }

    #[inline(always)]
    fn volume(totals: PlantedTotals) -> f64 {
        totals.members.volume
    }

    #[inline(always)]
    fn merged(a: PlantedTotals, b: PlantedTotals, weight: f64) -> PlantedTotals {
        PlantedTotals { members: a.members + b.members, cut: a.cut + b.cut - 2.0 * weight }
    }

    #[inline(always)]
    fn without(cluster: PlantedTotals, part: PlantedTotals, weight: f64) -> PlantedTotals {
        let volume = (cluster.members.volume - part.members.volume).max(0.0);
        // A chunk's view may have forgotten that the part joined.
        let nodes = cluster.members.nodes.saturating_sub(part.members.nodes);
        PlantedTotals {
            members: Members { volume, nodes, ..cluster.members },
            cut: cluster.cut - part.cut + 2.0 * weight,
        }
    }

    fn global(&self, clusters: &[PlantedTotals]) -> Vec<Fit> {
        self.map_components(clusters, |component, blocks| Fit::new(component, blocks, self.charge))
    }

    #[inline(always)]
    fn uncut(_: &mut Vec<Fit>, _node: PlantedTotals, _weight: f64) {}

    #[inline(always)]
    fn join_gain(&self, node: PlantedTotals, _weight_to_own: f64, fits: &Vec<Fit>) -> impl JoinGain<PlantedTotals> {
        let fit = fits[node.members.component as usize];
        let bits_alone = fit.bits_inside(node.members.volume);
        let of_labels = log2_factorial(node.members.nodes) - fit.price;
        PlantedGain { fit, node, bits_alone, value_alone: node.inside() * bits_alone + fit.charge * of_labels }
    }

    fn score(&self, clusters: &[PlantedTotals], _cut: f64) -> f64 {
        let saved = self
            .describe(clusters)
            .into_iter()
            .zip(&self.model.components)
            .map(|(of, component)| of.saved * component.unit);
        saved.sum::<f64>() / LN_2 / self.gain_unit()
    }

    /// The edges of real graphs take about as many nats each as the score's unit.
    fn headroom(_score: f64) -> f64 {
        1.0
    }

    fn total_weight(&self) -> f64 {
        self.total_weight
    }

    fn gain_unit(&self) -> f64 {
        NATS_PER_UNIT_OF_SCORE / LN_2 * self.total_weight
    }

    /// It eases the labels' charge. That makes clusters smaller, but not as small as one may wish.
    fn resolution(&self) -> f64 {
        CHARGE / self.charge
    }

    fn with_resolution(&self, resolution: f64) -> Self {
        Planted { charge: CHARGE / resolution, ..*self }
    }

    fn guided_levels(&self) -> usize {
        1
    }

    fn guiding_volume(&self, node: PlantedTotals) -> f64 {
        let component = &self.model.components[node.members.component as usize];
        self.volume_in_modularity(
            node,
            guiding_resolution(GUIDING_DENSITY, component.nodes.into(), 2.0 * component.edges as f64),
        )
    }
}

/// What one node saves by joining a cluster.
#[derive(Clone, Copy)]
struct PlantedGain {
    fit: Fit,
    node: PlantedTotals,
    /// The bits that a unit of weight saves inside the node.
    bits_alone: f64,
    /// The node's term of the objective, while it is a cluster of its own.
    value_alone: f64,
}

impl JoinGain<PlantedTotals> for PlantedGain {
    const IS_CHEAP: bool = false;

    #[inline(always)]
    fn of(&self, cluster: PlantedTotals, weight: f64) -> f64 {
        let PlantedGain { fit, node, .. } = *self;
        let Members { volume, nodes, .. } = cluster.members;
        let of_edges = (cluster.inside() + node.inside() + weight) * fit.bits_inside(volume + node.members.volume)
            - cluster.inside() * fit.bits_inside(volume);
        let of_labels = match node.members.nodes {
            1 => log2(f64::from(nodes) + 1.0),
            more => log2_factorial(nodes.saturating_add(more)) - log2_factorial(nodes),
        };
        let gain = of_edges + fit.charge * of_labels - self.value_alone;
        f64::from_bits(select_unpredictable(nodes > 0, gain.to_bits(), 0))
    }

    /// No cluster saves more on an edge than the node would alone, nor more on a label than all of its bits.
    #[inline(always)]
    fn upper_bound(&self, weight: f64) -> f64 {
        let of_labels = f64::from(self.node.members.nodes) * self.fit.bits_of_label + self.fit.price;
        if weight > 0.0 { weight * self.bits_alone + self.fit.charge * of_labels } else { 0.0 }
    }
}

/// log₂ n!, by Stirling's series, which is right to 10⁻⁴ from 2 on.
#[inline(always)]
fn log2_factorial(n: u32) -> f64 {
    if n < 2 {
        return 0.0;
    }
    let n = f64::from(n);
    let inverse = 1.0 / n;
    (n + 0.5) * log2(n) + 0.5 * log2(TAU) + (inverse * (1.0 / 12.0 - inverse * inverse / 360.0) - n) / LN_2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cluster::objective::Move;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(2000))]
        #[test]
        fn gains_are_differences_of_the_clusters_terms_and_keep_to_their_bound(
            sizes in [1..6u32, 0..300u32, 0..300u32], degrees in [2.0..30.0f64, 2.0..30.0f64, 2.0..30.0f64],
            cut_shares in [0.5..1.0f64, 0.5..1.0f64, 0.5..1.0f64], weights in [0.0..0.5f64, 0.01..0.5f64], reach in 1.0..1e5f64,
        ) {
            let fit = Fit { reach, charge: 0.7, price: 3.0, bits_of_label: 10.0 };
            let term = |cluster: PlantedTotals| {
                let Members { volume, nodes, .. } = cluster.members;
                let of_labels = (1..=nodes).map(|node| f64::from(node).log2()).sum::<f64>() - fit.price;
                if nodes > 0 { cluster.inside() * (1.0 + reach / volume).log2() + fit.charge * of_labels } else { 0.0 }
            };
            let [node, rest, to] = [0, 1, 2].map(|at| {
                let volume = f64::from(sizes[at]) * degrees[at];
                PlantedTotals { members: Members { volume, nodes: sizes[at], component: 0 }, cut: volume * cut_shares[at] }
            });
            let weight_from = if sizes[1] > 0 { weights[0] } else { 0.0 };
            let weight_to = if sizes[2] > 0 { weights[1] } else { 0.0 };
            let from = Planted::merged(rest, node, weight_from);
            let rise = term(rest) + term(Planted::merged(to, node, weight_to)) - term(from) - term(to);

            let model = Model::default();
            let objective = Planted::new(&model);
            let fits = vec![fit];
            let step = Move { node, from, to, weight_from, weight_to };
            prop_assert!((objective.move_gain(&step, &fits) - rise).abs() < 1e-3);
            let gain = objective.join_gain(node, weight_from, &fits);
            prop_assert!(gain.of(to, weight_to) <= gain.upper_bound(weight_to));
        }
    }
}
