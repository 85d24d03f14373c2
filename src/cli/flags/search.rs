//! The flags that say how a store is searched.

use std::time::Duration;

use super::cluster::parse_seconds;
use super::values::parse_size;
use crate::search::{NearOptions, Ranking, SearchOptions, SearcherOptions};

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
