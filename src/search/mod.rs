//! Keyword search from disk, over a store that keeps each cluster together as a block (`docs/search.md`).
//!
//! `text` cuts texts into words, and `query` finds the nodes that a query's words stand for. `connect` joins those by
//! paths, and `rank` orders the answers. `store` is the file.

mod answers;
mod connect;
mod index;
mod limit;
mod query;
mod rank;
mod scratch;
mod searcher;
mod store;
mod text;

pub use crate::graph::lengths::Lengths;
pub use answers::{Connection, Found, NearNode, Node, Ranking, Unmatched};
pub use index::{IndexOptions, index};
#[cfg(feature = "cli")]
pub(crate) use query::check_query;
pub use searcher::{NearOptions, SearchOptions, Searcher, SearcherOptions};
pub use store::{Reads, Store, StoreInfo, upgrade_store, write_words};
pub use text::matching_spans;
