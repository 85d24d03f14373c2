//! End-to-end tests that need no outside data.

mod archives;
mod awkward_files;
mod block_tables;
#[cfg(target_os = "linux")]
mod budgets;
mod cases;
mod changing_files;
mod clustering;
mod columns;
mod comparing;
mod controls;
mod conversion;
mod daily;
mod databases;
mod describing;
mod dumps;
mod evaluation;
mod evidence;
mod exports;
#[cfg(target_os = "linux")]
mod faults;
mod fixed_and_within;
mod folders;
mod formats;
mod ganc;
mod generators;
mod graph_file;
mod help;
mod hierarchies;
mod layers;
mod lift;
mod local;
#[cfg(all(unix, feature = "distributed"))]
mod machines;
mod map_equation;
mod nibble;
#[cfg(target_os = "linux")]
mod output_budgets;
mod outputs;
mod planted;
mod privacy;
mod questions;
#[cfg(target_os = "linux")]
mod reading_budgets;
mod released;
mod report;
mod reports;
mod resolutions;
mod search;
#[cfg(target_os = "linux")]
mod search_budgets;
mod search_exactness;
mod serving;
mod shapes;
mod store_file;
mod subgraphs;
mod supernodes;
#[path = "../support/mod.rs"]
mod support;
mod truths;
mod updates;
mod webgraph;
