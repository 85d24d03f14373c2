//! Measures any clustering by the planted partition, from totals that are summed anyway.

use std::f64::consts::LN_2;

use super::planted::{
    Block, Blocks, CHARGE, Component, Description, best_odds, map_components, overall_verdict, saved_by_each,
};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, renumber, sum_by_label};

/// A clustering as the model sees it.
pub(super) struct PlantedFit {
    components: Vec<Component>,
    /// Each cluster's component.
    linked: Vec<u32>,
    sizes: Vec<u32>,
    /// Without the loops.
    volumes: Vec<f64>,
    cuts: Vec<f64>,
}

impl PlantedFit {
    /// Takes each cluster's size, volume and cut.
    ///
    /// `linked` has one label for all clusters that edges link. Each such set is a component of the model. Which nodes
    /// it holds is free to say, since the edges show it.
    pub(super) fn new(
        graph: &Graph,
        labels: &[u32],
        sizes: Vec<u32>,
        volumes_with_loops: &[f64],
        cuts: Vec<f64>,
        mut linked: Vec<u32>,
        context: &Context,
    ) -> Result<PlantedFit> {
        let mut volumes = volumes_with_loops.to_vec();
        for found in graph.loops()? {
            volumes[labels[found.node as usize] as usize] -= 2.0 * found.weight * graph.weight_scale();
        }
        // Clusters without edges save nothing, and may be most. They count as one component.
        let mut first_bare = None;
        for (cluster, label) in linked.iter_mut().enumerate().filter(|&(at, _)| volumes_with_loops[at] == 0.0) {
            *label = *first_bare.get_or_insert(cluster as u32);
        }
        let count = renumber(&mut linked);
        let components = if graph.info().weighted {
            Component::all_of(&graph.adjacency(context)?, count, |node| linked[labels[node as usize] as usize])
        } else {
            let nodes = sum_by_label(&linked, sizes.iter().copied(), count);
            let arcs = sum_by_label(&linked, volumes.iter().map(|&volume| volume as u64), count);
            nodes.into_iter().zip(arcs).map(|(nodes, arcs)| Component::unweighted(nodes, arcs)).collect()
        };
        Ok(PlantedFit { components, linked, sizes, volumes, cuts })
    }

    #[inline]
    pub(super) fn block(&self, cluster: usize) -> Block {
        let volume = self.volumes[cluster];
        let inside = ((volume - self.cuts[cluster]) / 2.0).max(0.0);
        Block { component: self.linked[cluster], nodes: self.sizes[cluster], volume, inside }
    }

    pub(super) fn component(&self, block: Block) -> &Component {
        &self.components[block.component as usize]
    }

    fn map_components<T>(&self, of: impl FnMut(&Component, Blocks) -> T) -> Vec<T> {
        map_components(&self.components, self.linked.len(), |cluster| self.block(cluster), of)
    }

    fn edges(&self) -> u64 {
        self.components.iter().map(|component| component.edges).sum()
    }

    fn volume(&self) -> f64 {
        self.components.iter().map(|component| component.volume).sum()
    }

    /// Returns the bits saved for each edge, and whether that beats chance if the totals can tell.
    pub(super) fn bits_saved_and_verdict(&self) -> (Option<f64>, Option<bool>) {
        let descriptions = self.map_components(|component, blocks| Description::new(component, blocks, CHARGE));
        let volume = self.volume();
        let between: f64 = self.components.iter().map(|it| bits_of_lying_apart(it.volume, it, volume)).sum();
        let within = descriptions.iter().map(|description| description.saved).sum::<f64>() / LN_2;
        let verdict = overall_verdict(&self.components, &descriptions, |at| descriptions[at].verdict());
        ((self.edges() > 0).then(|| between + within / self.edges() as f64), verdict)
    }

    /// Returns each cluster's part of those bits.
    pub(super) fn bits_saved_by_each(&self) -> Vec<f64> {
        let volume = self.volume();
        let edges = self.edges().max(1) as f64;
        let of_cluster = |block: Block| bits_of_lying_apart(block.volume, self.component(block), volume);
        let mut bits = Vec::from_iter((0..self.linked.len()).map(|cluster| of_cluster(self.block(cluster))));
        self.map_components(|component, blocks| {
            saved_by_each(component, blocks, CHARGE, |cluster, nats| bits[cluster] += nats / LN_2 / edges);
        });
        bits
    }

    /// Returns each component's volume, over the odds that an edge leaves its cluster.
    pub(super) fn volumes_over_odds(&self) -> Vec<f64> {
        self.map_components(|component, blocks| component.volume / best_odds(component, blocks))
    }
}

/// The bits for each edge of the graph that some volume saves, since its component lies apart from the rest.
fn bits_of_lying_apart(volume: f64, component: &Component, total_volume: f64) -> f64 {
    let share = component.volume / total_volume;
    if share > 0.0 { volume / total_volume * libm::log2(1.0 / share) } else { 0.0 }
}
