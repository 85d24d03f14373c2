//! Keyword search from disk, over a store that keeps each cluster together as a block (`docs/search.md`).
//!
//! `text` cuts texts into words, and `query` finds the nodes that a query's words stand for. `connect` joins those by
//! paths, `rank` orders the answers, and `question` merges those of a question's readings. `store` is the file.

mod answers;
mod browse;
mod connect;
mod describe;
mod index;
mod limit;
mod options;
mod query;
mod question;
mod rank;
mod scratch;
mod searcher;
mod store;
mod text;

pub use crate::graph::lengths::Lengths;
pub use answers::{Connection, Field, Form, Found, NearNode, Node, Ranking, ReadWord, Role, Unmatched};
pub use browse::{NeighbourGroup, Row, RowOptions};
pub use index::{IndexOptions, index};
pub use options::{NearOptions, SearchOptions, SearcherOptions};
#[cfg(feature = "cli")]
pub(crate) use query::{TOO_MANY_WORDS, check_query};
pub use searcher::{ReadingInFull, Searcher};
pub use store::{Reads, Store, StoreInfo, upgrade_store, write_words};
pub use text::matching_spans;
#[cfg(feature = "cli")]
pub(crate) use text::{marked_spans, readable};
