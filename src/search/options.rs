//! The settings of searchers and of queries.

use std::time::Duration;

use super::answers::Ranking;
#[cfg(feature = "cli")]
use crate::context::units::{parse_seconds, parse_size};

/// The settings of a [`Searcher`](crate::Searcher). None of them changes an answer.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct SearcherOptions {
    /// A query holds at most twice this many bytes in memory, such as 256M, and the rest in temporary files
    /// [default: 64M, or what the budget allows].
    #[cfg_attr(feature = "cli", arg(long, value_name = "SIZE", value_parser = parse_cache))]
    pub cache: Option<u64>,
}

#[cfg(feature = "cli")]
fn parse_cache(text: &str) -> Result<u64, &'static str> {
    if text == "0" { Ok(0) } else { parse_size(text) }
}

/// The settings of [`Searcher::search`](crate::Searcher::search).
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct SearchOptions {
    /// The most answers [default: 10].
    #[cfg_attr(feature = "cli", arg(long, value_name = "K"))]
    pub top: Option<usize>,
    /// Read the words as a question and order the answers by relevance, or take them as typed and order by distance.
    #[cfg_attr(feature = "cli", arg(long = "rank", value_name = "RANK", default_value = "relevance"))]
    pub ranking: Ranking,
    /// Leave out the answers in which a node holds this word, or has this id. It may be repeated.
    #[cfg_attr(feature = "cli", arg(long, value_name = "WORD"))]
    pub without: Vec<String>,
    /// Stop each query after this long, and give the best answers so far, marked as unproven [default: no limit].
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", value_parser = parse_seconds))]
    pub time_limit: Option<Duration>,
}

/// The settings of [`Searcher::near`](crate::Searcher::near).
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct NearOptions {
    /// The most answers [default: 10].
    #[cfg_attr(feature = "cli", arg(long, value_name = "K"))]
    pub top: Option<usize>,
    /// Answer only with nodes of this type, in any letter case; in a database, a table.
    #[cfg_attr(feature = "cli", arg(long = "type", value_name = "TYPE"))]
    pub node_type: Option<String>,
    /// A node that holds less activation does not spread it, though every match does [default: 0.00001].
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", allow_negative_numbers = true))]
    pub cutoff: Option<f64>,
    /// Stop each query after this long, and give the best answers so far, marked as unproven [default: no limit].
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", value_parser = parse_seconds))]
    pub time_limit: Option<Duration>,
}
