//! Reads the formats that declare nodes and edges with attributes, in any order: GML, GraphML, DOT and Pajek. They
//! are read front to back: the edges go to a temporary file, and the nodes' ids and labels stay in memory.

pub(super) mod dot;
mod edges;
pub(super) mod gml;
pub(super) mod graphml;
mod nodes;
pub(super) mod pajek;
mod text;
