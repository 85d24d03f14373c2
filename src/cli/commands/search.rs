//! `orcagraph search` and `orcagraph near` answer queries from a store.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::flags::{CommonFlags, parse_seconds, parse_size};
use crate::cli::print::answers::Answer;
use crate::cli::print::queries::{QueryResult, summarise_batch};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted};
use crate::import::read_query_lines;
use crate::search::{Found, NearOptions, Ranking, SearchOptions, Searcher, SearcherOptions, Store, check_query};

/// The arguments of `search` or `near`, of which `F` are the flags that the other lacks.
#[derive(clap::Args)]
pub struct Arguments<F: clap::Args> {
    /// A store that `index` wrote
    store: PathBuf,
    /// What to search for. Words in quotes must all be in one node
    #[arg(value_name = "WORD", required_unless_present = "queries", conflicts_with = "queries")]
    words: Vec<String>,
    /// Run the queries in a file, one a line, with the cache kept warm; - is standard input
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    own: F,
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
    pub fn options(&self, query: &QueryFlags) -> NearOptions {
        let node_type = self.node_type.clone();
        NearOptions { top: query.top, node_type, cutoff: self.cutoff, time_limit: query.time_limit }
    }
}

pub fn run_search(arguments: Arguments<ConnectionFlags>, common: &CommonFlags, context: &Context) -> Result<()> {
    let options = arguments.own.options(&arguments.flags);
    run_queries(arguments, common, context, |searcher, terms| searcher.search(terms, &options))
}

pub fn run_near(arguments: Arguments<NearFlags>, common: &CommonFlags, context: &Context) -> Result<()> {
    let options = arguments.own.options(&arguments.flags);
    run_queries(arguments, common, context, |searcher, terms| searcher.near(terms, &options))
}

/// Answers the query on the command line, or each of those in `--queries`, with `answer`.
fn run_queries<A: Answer>(
    arguments: Arguments<impl clap::Args>,
    common: &CommonFlags,
    context: &Context,
    answer: impl Fn(&mut Searcher, &[String]) -> Result<Found<A>>,
) -> Result<()> {
    let store = Store::open(&arguments.store)?;
    let batch = arguments.queries.map(|path| read_query_lines(&path, context)).transpose()?;
    let mut searcher = Searcher::new(&store, &arguments.flags.searcher_options(), context)?;
    let mut run_query = |terms| QueryResult::of(terms, |terms| answer(&mut searcher, terms));

    let Some((name, lines)) = batch else {
        return run_query(arguments.words)?.summary(&store.info(), common.json).print_as_result(common);
    };
    let mut faults = Examples::default();
    let queries = lines.into_iter().map(|(line, terms)| {
        let checked = terms.and_then(|terms| check_query(&terms).map(|()| terms).map_err(|error| error.to_string()));
        checked.inspect_err(|cause| faults.add(|| format!("line {line}: {cause}"))).map_err(|cause| (line, cause))
    });
    summarise_batch(queries, run_query, &store.info(), common.json)?.print_as_result(common)?;
    match faults.describe(|count| format!("answered all but {}", counted(count, "line"))) {
        Some(cause) => Err(Error::bad_file(&name, Place::File, cause)),
        None => Ok(()),
    }
}
