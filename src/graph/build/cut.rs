//! Sums up the edges between each two clusters, in one pass over the rows and in little memory.

use std::ops::Range;

use hashbrown::HashMap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, ArcPair, Clustering, Graph, RowBuffer, StoredDirections};

/// The most bytes of sums that are held at once, by a thread or in a result that waits for its turn.
const MAX_SUM_BYTES: usize = 3500 * 24;

/// A sum for some pairs of clusters, the lesser first.
pub(super) type Sums<T> = HashMap<[u32; 2], T>;

/// An edge between two clusters.
#[derive(Clone, Copy)]
pub(super) struct CutEdge {
    /// The end in the lesser cluster comes first.
    pub(super) ends: [u32; 2],
    pub(super) weight: f64,
    /// The weights of its directions, if those are kept.
    pub(super) directions: Option<ArcPair>,
}

/// The edges between clusters.
pub(super) struct Cut<'a> {
    pub(super) adjacency: Adjacency<'a>,
    pub(super) directions: Option<StoredDirections<'a>>,
    labels: &'a [u32],
}

impl<'a> Cut<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        clustering: &'a Clustering,
        keeps_directions: bool,
        context: &Context,
    ) -> Result<Self> {
        graph.check_labelled(clustering.labels())?;
        let directions = if keeps_directions { StoredDirections::of(graph, context)? } else { None };
        Ok(Cut { adjacency: graph.adjacency(context)?, directions, labels: clustering.labels() })
    }

    /// Has `add` add each edge to a sum, and `take` drain those. A pair of clusters may have several.
    pub(super) fn sum_up<T: Default + Send>(
        &self,
        add: impl Fn(&mut T, CutEdge) + Sync,
        mut take: impl FnMut(&mut Sums<T>) -> Result<()> + Send,
        context: &Context,
    ) -> Result<()> {
        // A chunk with many pairs is left to the thread that takes them, where that takes longer anyway.
        let try_chunk = |buffer: &mut RowBuffer, nodes: Range<u32>| {
            self.add_up(nodes.clone(), buffer, &add, |_| Err(nodes.clone()))
        };
        let mut buffer = RowBuffer::default();
        self.adjacency.scan(context, "Collecting the edges between clusters", try_chunk, |sums| {
            let mut sums = sums.or_else(|nodes| self.add_up(nodes, &mut buffer, &add, &mut take))?;
            take(&mut sums)
        })
    }

    /// Sums the edges at some nodes. It calls `make_room` whenever the sums are full, and stops if that fails.
    fn add_up<T: Default, E>(
        &self,
        nodes: Range<u32>,
        buffer: &mut RowBuffer,
        add: impl Fn(&mut T, CutEdge),
        mut make_room: impl FnMut(&mut Sums<T>) -> Result<(), E>,
    ) -> Result<Sums<T>, E> {
        let mut sums = Sums::new();
        for node in nodes {
            let own = self.labels[node as usize];
            for (&target, arc) in self.adjacency.row(node, buffer).targets.iter().zip(self.adjacency.arcs(node)) {
                let other = self.labels[target as usize];
                if other > own {
                    let weight = self.adjacency.weights.map_or(1.0, |weights| weights[arc]);
                    let directions = self.directions.map(|all| all.of_arc(arc));
                    add(sums.entry([own, other]).or_default(), CutEdge { ends: [node, target], weight, directions });
                    if sums.len() == MAX_SUM_BYTES / size_of::<T>() {
                        make_room(&mut sums)?;
                    }
                }
            }
        }
        Ok(sums)
    }
}
