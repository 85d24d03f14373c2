//! `orcagraph search` and `orcagraph near` answer queries from a store.

use std::path::PathBuf;

use crate::cli::flags::CommonFlags;
use crate::cli::print::answers::Answer;
use crate::cli::print::queries::{QueryResult, summarise_batch};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted};
use crate::import::read_query_lines;
use crate::search::{Found, NearOptions, SearchOptions, Searcher, SearcherOptions, Store, check_query};

/// The arguments of `search` or `near`, whose options are `F`.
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
    options: F,
    #[command(flatten)]
    searcher: SearcherOptions,
}

pub fn run_search(arguments: Arguments<SearchOptions>, common: &CommonFlags, context: &Context) -> Result<()> {
    run_queries(arguments, common, context, |searcher, terms, options| searcher.search(terms, options))
}

pub fn run_near(arguments: Arguments<NearOptions>, common: &CommonFlags, context: &Context) -> Result<()> {
    run_queries(arguments, common, context, |searcher, terms, options| searcher.near(terms, options))
}

/// Answers the query on the command line, or each of those in `--queries`, with `answer`.
fn run_queries<A: Answer, F: clap::Args>(
    arguments: Arguments<F>,
    common: &CommonFlags,
    context: &Context,
    answer: impl Fn(&mut Searcher, &[String], &F) -> Result<Found<A>>,
) -> Result<()> {
    let store = Store::open(&arguments.store)?;
    let batch = arguments.queries.map(|path| read_query_lines(&path, context)).transpose()?;
    let mut searcher = Searcher::new(&store, &arguments.searcher, context)?;
    let mut run_query = |terms| QueryResult::of(terms, |terms| answer(&mut searcher, terms, &arguments.options));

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
