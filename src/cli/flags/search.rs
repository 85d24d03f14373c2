//! The flags that say how a store is built and searched.

use super::values::parse_size;
use super::words::{Words, one_of};
use crate::search::{IndexOptions, Lengths, NearOptions, SearchOptions, SearcherOptions};

pub const LENGTHS: Words<Lengths> = &[("hubs", Lengths::Hubs), ("unit", Lengths::Unit), ("weight", Lengths::Weight)];

/// The flags for building a store.
#[derive(clap::Args)]
pub struct IndexFlags {
    /// No block has more nodes [default: 1600]
    #[arg(long, value_name = "N")]
    max_size: Option<u64>,
    /// An edge's length: log2(1 + the larger degree of its ends), 1, or its weight
    #[arg(long, default_value = "hubs", value_parser = one_of(LENGTHS))]
    lengths: Lengths,
    /// Seeds the finding of blocks, which changes no answer
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl IndexFlags {
    pub fn options(&self) -> IndexOptions {
        IndexOptions { clustering: None, max_size: self.max_size, lengths: self.lengths, seed: self.seed }
    }
}

/// The flags of every query.
#[derive(clap::Args)]
pub struct SearchFlags {
    /// The most answers [default: 10]
    #[arg(long, value_name = "K")]
    top: Option<usize>,
    /// How much of the blocks to keep, such as 256M; 0 keeps one block [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_cache)]
    cache: Option<u64>,
}

fn parse_cache(text: &str) -> Result<u64, &'static str> {
    if text == "0" { Ok(0) } else { parse_size(text) }
}

impl SearchFlags {
    pub fn options(&self) -> SearchOptions {
        SearchOptions { top: self.top }
    }

    pub fn searcher_options(&self) -> SearcherOptions {
        SearcherOptions { cache: self.cache }
    }
}

/// The further flags of a query for near nodes.
#[derive(clap::Args)]
pub struct NearFlags {
    /// Answer only with nodes of this type; in a database, a table
    #[arg(long = "type", value_name = "TYPE")]
    node_type: Option<String>,
    /// A node that holds less activation does not spread it [default: 0.00001]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    cutoff: Option<f64>,
}

impl NearFlags {
    pub fn options(self, search: &SearchFlags) -> NearOptions {
        NearOptions { top: search.top, node_type: self.node_type, cutoff: self.cutoff }
    }
}
