//! Clusterings, hierarchies, overlapping groups and connected components.

pub(super) mod clustering;
pub(super) mod components;
pub(super) mod cover;
pub(super) mod hierarchy;
pub(super) mod label_ranges;
pub(super) mod labels;
pub(super) mod node_set;
pub(super) mod node_weights;
pub(super) mod partial;
pub(super) mod parts;
pub(super) mod record;
pub(super) mod sides;
