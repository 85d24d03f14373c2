//! Keyword search from disk, over a store that keeps each cluster together as a block (`docs/search.md`).

mod answers;
mod best;
mod connect;
mod connect_v1;
mod index;
mod lengths;
mod limit;
mod matches;
mod near;
mod relevance;
mod scratch;
mod searcher;
mod spelling;
mod store;
mod words;

pub use answers::{Connection, Found, NearNode, Node, Ranking, Unmatched};
pub use index::{IndexOptions, index};
pub use lengths::Lengths;
#[cfg(feature = "cli")]
pub(crate) use searcher::check_query;
pub use searcher::{NearOptions, SearchOptions, Searcher, SearcherOptions};
pub use store::{Reads, Store, StoreInfo, upgrade_store};
pub use words::matching_spans;
