//! The flags that become the library's options. The doc comment of each field is its text in `--help`.

pub mod algorithms;
pub mod cluster;
pub mod clustering_file;
pub mod common;
pub mod evaluate;
pub mod local;
pub mod nibble;
pub mod node_weights;
pub mod peers;
pub mod reading;
pub mod resolutions;
pub mod search;
pub mod values;
