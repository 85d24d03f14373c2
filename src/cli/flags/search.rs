//! The flags that say how a store is built and searched.

use std::time::Duration;

use super::cluster::parse_seconds;
use super::values::parse_size;
use crate::error::{Error, Result};
use crate::import::ReadOptions;
use crate::search::{IndexOptions, Lengths, NearOptions, Ranking, SearchOptions, SearcherOptions};

/// The flags for building a store.
#[derive(clap::Args)]
pub struct IndexFlags {
    /// No block has more nodes [default: 1600]
    #[arg(long, value_name = "N")]
    max_size: Option<u64>,
    /// An edge's length: log2(1 + the larger degree of its ends), 1, or its weight [default: hubs]
    #[arg(long)]
    lengths: Option<Lengths>,
    /// Seeds the finding of blocks, which changes no answer [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl IndexFlags {
    pub fn options(&self) -> IndexOptions {
        IndexOptions {
            clustering: None,
            node_weights: None,
            max_size: self.max_size,
            lengths: self.lengths.unwrap_or_default(),
            seed: self.seed.unwrap_or(0),
        }
    }

    /// Tells whether any of these flags, or of those for reading, was given.
    pub fn are_given(&self, reading: &ReadOptions) -> bool {
        self.max_size.is_some() || self.lengths.is_some() || self.seed.is_some() || *reading != ReadOptions::default()
    }
}

/// Fails if options were given for indexing a store, which keeps its own texts, lengths and blocks.
pub fn refuse_options_for_upgrade(has_options: bool) -> Result<()> {
    if has_options {
        return Err(Error::BadOptions(
            "the input is a store, which keeps its texts, lengths and blocks, so flags for those do not apply".into(),
        ));
    }
    Ok(())
}

/// The flags of every query.
#[derive(clap::Args)]
pub struct QueryFlags {
    /// The most answers [default: 10]
    #[arg(long, value_name = "K")]
    top: Option<usize>,
    /// A query holds at most twice this much in memory, such as 256M, and the rest in temporary files [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_cache)]
    cache: Option<u64>,
    /// Stop each query after this long, and give the best answers so far
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
}

fn parse_cache(text: &str) -> Result<u64, &'static str> {
    if text == "0" { Ok(0) } else { parse_size(text) }
}

impl QueryFlags {
    pub fn searcher_options(&self) -> SearcherOptions {
        SearcherOptions { cache: self.cache }
    }
}

/// The further flags of a query for connections.
#[derive(clap::Args)]
pub struct ConnectionFlags {
    /// Order the answers by distance alone, or also by how well each match fits its term and how prominent it is
    #[arg(long, default_value = "distance")]
    rank: Ranking,
}

impl ConnectionFlags {
    pub fn options(&self, query: &QueryFlags) -> SearchOptions {
        SearchOptions { top: query.top, ranking: self.rank, time_limit: query.time_limit }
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
    pub fn options(self, query: &QueryFlags) -> NearOptions {
        NearOptions { top: query.top, node_type: self.node_type, cutoff: self.cutoff, time_limit: query.time_limit }
    }
}
