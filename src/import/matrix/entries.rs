//! Builds a graph from the entries of a matrix. An entry is an edge between its row and its column; in a rectangular
//! matrix, between two kinds of node.

use super::symmetry::SymmetryCheck;
use crate::error::Result;
use crate::graph::{Builder, EdgeBatch, Graph, Numbering};
use crate::import::job::{Import, sides};

pub(super) struct Entries<'a> {
    builder: Builder<'a>,
    /// The id of the first row and of the first column.
    first: u32,
    shape: [u32; 2],
    is_bipartite: bool,
    symmetry: SymmetryCheck,
}

impl<'a> Entries<'a> {
    pub(super) fn new(first: u32, shape: [u32; 2], weighted: bool, import: &Import<'a>) -> Self {
        let is_bipartite = import.options.bipartite || shape[0] != shape[1];
        let numbering =
            if is_bipartite { Numbering::Named } else { Numbering::Declared { first: first.into(), count: shape[0] } };
        Entries {
            builder: import.builder(numbering, weighted),
            first,
            shape,
            is_bipartite,
            symmetry: SymmetryCheck::default(),
        }
    }

    /// Adds entries whose rows and columns count from 0.
    pub(super) fn add(&mut self, mut batch: EdgeBatch) -> Result<()> {
        if self.is_bipartite {
            // The numbers become ids.
            batch.ends.as_flattened_mut().iter_mut().for_each(|end| *end += self.first);
            return self.builder.add(sides::separate(batch));
        }
        batch.ends.iter().zip(&batch.weights).for_each(|(&ends, &weight)| self.symmetry.add(ends, weight));
        self.builder.add(batch)
    }

    pub(super) fn finish(mut self, import: &Import) -> Result<Graph> {
        if self.is_bipartite {
            sides::announce(import.context);
            sides::declare(self.first, self.shape, &mut self.builder, import.context)?;
        }
        let is_symmetric = self.builder.is_weighted() && !self.is_bipartite && self.symmetry.is_symmetric();
        import.finish_matrix(self.builder, is_symmetric)
    }
}
