//! Builds a graph file from edges in any order, within the memory budget.
//!
//! Edges become arcs, both ways, and go through the external sort; sorted arcs become rows. Ids that
//! are numbers of a modest range are sorted as they are and ranked on the way out. Any other id sends all of
//! them through the dictionary first.

mod arcs;
pub(super) mod builder;
mod copy;
mod cut;
mod dictionary;
pub(super) mod directions;
pub(super) mod edge_batch;
mod id_union;
pub(super) mod id_writer;
mod name_runs;
mod numbers;
pub(super) mod options;
mod quotient;
pub(super) mod renaming;
mod row_batch;
mod rows;
mod subgraph;
pub(super) mod superedges;
#[cfg(test)]
mod tests;
pub(super) mod update;
pub(super) mod writer;
