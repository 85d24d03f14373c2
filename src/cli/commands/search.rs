//! `orcagraph search` and `orcagraph near` answer queries from a store.

use std::path::PathBuf;
use std::time::Instant;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::search::{NearFlags, SearchFlags};
use crate::cli::print::answers::Answer;
use crate::cli::print::queries::{BatchSummary, QueryResult};
use crate::context::Context;
use crate::error::Result;
use crate::import::read_queries;
use crate::search::{Found, Searcher, Store};

/// The arguments of `search`, which `near` takes too.
#[derive(clap::Args)]
pub struct SearchArguments {
    /// A store that `index` wrote
    store: PathBuf,
    /// What to search for. Words in quotes must all be in one node
    #[arg(value_name = "WORD", required_unless_present = "queries", conflicts_with = "queries")]
    words: Vec<String>,
    /// Run the queries in a file, one a line, with the cache kept warm; - is standard input
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    #[command(flatten)]
    flags: SearchFlags,
}

/// The arguments of `near`.
#[derive(clap::Args)]
pub struct NearArguments {
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    flags: NearFlags,
}

pub fn run_search(arguments: SearchArguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.flags.options();
    run_queries(arguments, common, context, |searcher, terms| searcher.search(terms, &options))
}

pub fn run_near(arguments: NearArguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.flags.options(&arguments.search.flags);
    run_queries(arguments.search, common, context, |searcher, terms| searcher.near(terms, &options))
}

/// Answers the query on the command line, or each of those in `--queries`, with `answer`.
fn run_queries<A: Answer>(
    arguments: SearchArguments,
    common: &CommonFlags,
    context: &Context,
    answer: impl Fn(&mut Searcher, &[String]) -> Result<Found<A>>,
) -> anyhow::Result<()> {
    let store = Store::open(&arguments.store)?;
    let batch = arguments.queries.map(|path| read_queries(path, context)).transpose()?;
    let mut searcher = Searcher::new(&store, &arguments.flags.searcher_options(), context)?;
    let mut run_query = |terms: Vec<String>| -> Result<QueryResult<A>> {
        let started = Instant::now();
        let found = answer(&mut searcher, &terms)?;
        Ok(QueryResult { terms, found, elapsed: started.elapsed() })
    };

    let Some(batch) = batch else {
        return run_query(arguments.words)?.summary(&store.info()).print_as_result(common);
    };
    let mut summary = BatchSummary::new(store.info(), common);
    for terms in batch {
        summary.add(&run_query(terms)?);
    }
    summary.finish().print_as_result(common)
}
