//! `orcagraph search` and `orcagraph near` answer queries from a store.

use std::path::PathBuf;

use crate::cli::flags::CommonFlags;
use crate::cli::outputs::ignore_closed_pipe;
use crate::cli::print::answers::Answer;
use crate::cli::print::progress;
use crate::cli::print::queries::Printout;
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted};
use crate::import::read_query_lines;
use crate::search::{
    Found, NearOptions, Ranking, SearchOptions, Searcher, SearcherOptions, Store, TOO_MANY_WORDS, check_query,
};
use crate::storage::{Output, check_inputs};

/// The arguments of `search` or `near`, whose options are `F`.
#[derive(clap::Args)]
pub struct Arguments<F: clap::Args> {
    /// A store that `index` wrote
    store: PathBuf,
    /// What to search for. Words in quotes go together in one node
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
    let ranking = arguments.options.ranking;
    run_queries(arguments, ranking, common, context, |searcher, terms, options, each| {
        searcher.search_each(terms, options, each)
    })
}

pub fn run_near(arguments: Arguments<NearOptions>, common: &CommonFlags, context: &Context) -> Result<()> {
    run_queries(arguments, Ranking::Distance, common, context, |searcher, terms, options, each| {
        searcher.near_each(terms, options, each)
    })
}

/// Answers the query on the command line, or each of those in `--queries`, with `answer`.
fn run_queries<A: Answer, F: clap::Args>(
    arguments: Arguments<F>,
    ranking: Ranking,
    common: &CommonFlags,
    context: &Context,
    answer: impl Fn(&mut Searcher, &[String], &F, &mut dyn FnMut(A) -> Result<()>) -> Result<Found<A>>,
) -> Result<()> {
    let store = Store::open(&arguments.store)?;
    let batch = arguments.queries.map(|path| read_query_lines(&path, context)).transpose()?;
    let mut searcher = Searcher::new(&store, &arguments.searcher, context)?;
    let mut printout = Printout::new(store.info(), common.json, context);
    let print = |printout: Printout| {
        check_inputs()?;
        progress::finish();
        let mut output = Output::stdout();
        ignore_closed_pipe(printout.write(|piece| output.write(piece)))
    };
    let options = &arguments.options;
    let Some((name, lines)) = batch else {
        printout.add(&arguments.words, &mut |each| answer(&mut searcher, &arguments.words, options, each))?;
        return print(printout);
    };
    let mut faults = Examples::default();
    for (line, terms) in lines {
        let checked =
            terms.and_then(|terms| check_query(&terms, ranking).map(|()| terms).map_err(|error| error.to_string()));
        let cause = match checked {
            Ok(terms) => {
                match printout.add_to_batch(&terms, &mut |each| answer(&mut searcher, &terms, options, each)) {
                    Ok(()) => continue,
                    Err(Error::BadOptions(cause)) if cause == TOO_MANY_WORDS => cause,
                    Err(error) => return Err(error),
                }
            }
            Err(cause) => cause,
        };
        faults.add(|| format!("line {line}: {cause}"));
        printout.add_fault(line, &cause)?;
    }
    printout.end_batch()?;
    print(printout)?;
    match faults.describe(|count| format!("answered all but {}", counted(count, "line"))) {
        Some(cause) => Err(Error::bad_file(&name, Place::File, cause)),
        None => Ok(()),
    }
}
