//! `orcagraph search` and `orcagraph near` answer queries from a store.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::search::{ConnectionFlags, NearFlags, QueryFlags};
use crate::cli::print::answers::Answer;
use crate::cli::print::queries::{BatchSummary, QueryResult};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted};
use crate::import::read_query_lines;
use crate::search::{Found, Searcher, Store, check_query};

/// The arguments that `search` and `near` share.
#[derive(clap::Args)]
struct QueryArguments {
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
}

/// The arguments of `search`.
#[derive(clap::Args)]
pub struct SearchArguments {
    #[command(flatten)]
    query: QueryArguments,
    #[command(flatten)]
    flags: ConnectionFlags,
}

/// The arguments of `near`.
#[derive(clap::Args)]
pub struct NearArguments {
    #[command(flatten)]
    query: QueryArguments,
    #[command(flatten)]
    flags: NearFlags,
}

pub fn run_search(arguments: SearchArguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.flags.options(&arguments.query.flags);
    run_queries(arguments.query, common, context, |searcher, terms| searcher.search(terms, &options))
}

pub fn run_near(arguments: NearArguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.flags.options(&arguments.query.flags);
    run_queries(arguments.query, common, context, |searcher, terms| searcher.near(terms, &options))
}

/// Answers the query on the command line, or each of those in `--queries`, with `answer`.
fn run_queries<A: Answer>(
    arguments: QueryArguments,
    common: &CommonFlags,
    context: &Context,
    answer: impl Fn(&mut Searcher, &[String]) -> Result<Found<A>>,
) -> anyhow::Result<()> {
    let store = Store::open(&arguments.store)?;
    let batch = arguments.queries.map(|path| read_query_lines(&path, context)).transpose()?;
    let mut searcher = Searcher::new(&store, &arguments.flags.searcher_options(), context)?;
    let mut run_query = |terms| QueryResult::of(terms, |terms| answer(&mut searcher, terms));

    let Some((name, lines)) = batch else {
        return run_query(arguments.words)?.into_summary(&store.info(), common.json).print_as_result(common);
    };
    let mut summary = BatchSummary::new(store.info(), common.json);
    let mut faults = Examples::default();
    for (line, terms) in lines {
        let checked = terms.and_then(|terms| check_query(&terms).map(|()| terms).map_err(|error| error.to_string()));
        match checked {
            Ok(terms) => summary.add(&run_query(terms)?),
            Err(cause) => {
                summary.add_fault(line, &cause);
                faults.add(|| format!("line {line}: {cause}"));
            }
        }
    }
    summary.finish().print_as_result(common)?;
    match faults.describe(|count| format!("answered all but {}", counted(count, "line"))) {
        Some(cause) => Err(Error::bad_file(&name, Place::File, cause).into()),
        None => Ok(()),
    }
}
