//! The form in which readers hand edges to the builder.

use crate::graph::{ArcPair, Names};

/// Some edges of a graph, in any order. Any thread can fill a batch.
#[derive(Default)]
pub(crate) struct EdgeBatch {
    /// The two ends of each edge: numbers in `names` if there are any, else the ids themselves.
    pub(crate) ends: Vec<[u32; 2]>,
    /// The weight of each edge, or nothing for an unweighted graph. Weights are finite and not negative; 0 names the
    /// nodes and adds no edge.
    pub(crate) weights: Vec<f64>,
    /// The ids that this batch mentions, if they are given as text.
    pub(crate) names: Option<Names>,
    /// Whether each edge stands for both of its directions, if directions are kept.
    pub(crate) leads_both_ways: bool,
}

impl EdgeBatch {
    /// Returns an empty batch for edges that lead one way, and one for those that lead both ways.
    pub(crate) fn one_way_and_two_way() -> [EdgeBatch; 2] {
        [false, true].map(|leads_both_ways| EdgeBatch { leads_both_ways, ..EdgeBatch::default() })
    }

    /// Adds an edge between two numbers.
    #[inline]
    pub(crate) fn push(&mut self, ends: [u32; 2], weight: Option<f64>) {
        self.ends.push(ends);
        self.weights.extend(weight);
    }

    /// Adds an edge between two ids that are given as text.
    pub(crate) fn push_named(&mut self, ids: [&[u8]; 2], weight: Option<f64>) {
        let names = self.named();
        let ends = ids.map(|id| names.number(id));
        self.push(ends, weight);
    }

    /// Makes a node, which need have no edge.
    pub(crate) fn name_node(&mut self, id: &[u8]) {
        self.named().number(id);
    }

    /// Returns the batch's names. If its ids were numbers so far, they are spelled out first.
    pub(crate) fn named(&mut self) -> &mut Names {
        self.names.get_or_insert_with(|| {
            let mut names = Names::default();
            let mut digits = itoa::Buffer::new();
            for end in self.ends.as_flattened_mut() {
                *end = names.number(digits.format(*end).as_bytes());
            }
            names
        })
    }
}

/// Edges of another graph between known nodes, whose repeats are merged already.
#[derive(Default)]
pub(super) struct MergedEdges {
    /// Each edge once, with its weight.
    pub(super) edges: EdgeBatch,
    /// Each edge once for each way that it leads, with the weight of that direction.
    pub(super) directions: EdgeBatch,
}

impl MergedEdges {
    /// Adds the edge from `a` to `b`, and those of its directions that weigh anything.
    #[inline]
    pub(super) fn push(&mut self, [a, b]: [u32; 2], weight: Option<f64>, directions: ArcPair) {
        self.edges.push([a, b], weight);
        if directions.outward > 0.0 {
            self.directions.push([a, b], Some(directions.outward));
        }
        if directions.inward > 0.0 {
            self.directions.push([b, a], Some(directions.inward));
        }
    }
}
