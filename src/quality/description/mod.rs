//! Says what each cluster is, and how much each node matters and how surely it is placed.

mod clusters;
mod confidence;
mod leaders;
mod nodes;
#[cfg(test)]
mod tests;

pub use self::clusters::{ClusterFacts, Description, describe};
pub(crate) use self::leaders::Leaders;
pub use self::nodes::{NodeFacts, NodeTable};
