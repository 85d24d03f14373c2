//! Answers queries from a store, through one cache.

use std::time::Duration;

use super::answers::{Connection, Found, NearNode, Node, Ranking};
use super::connect::connect;
use super::limit::{Limit, unless_time_up};
use super::query::{Matches, check_query, look_up};
use super::rank::{Activations, Term, Tree};
use super::store::{Reader, Store};
use crate::context::Context;
#[cfg(feature = "cli")]
use crate::context::units::{parse_seconds, parse_size};
use crate::error::{Error, Result, excerpt, require};
use crate::storage::Budget;

const DEFAULT_CACHE: u64 = 64 << 20;
const DEFAULT_TOP: usize = 10;
const DEFAULT_CUTOFF: f64 = 1e-5;
const MIN_CUTOFF: f64 = 1e-9;
/// However small the cache, this much of a query's state stays on the heap.
const MIN_STATE_BYTES: usize = 4 << 20;

/// The settings of a [`Searcher`]. None of them changes an answer.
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

/// The settings of [`Searcher::search`].
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct SearchOptions {
    /// The most answers [default: 10].
    #[cfg_attr(feature = "cli", arg(long, value_name = "K"))]
    pub top: Option<usize>,
    /// Order the answers by distance alone, or also by how well each match fits its term and how prominent it is.
    #[cfg_attr(feature = "cli", arg(long = "rank", value_name = "RANK", default_value = "distance"))]
    pub ranking: Ranking,
    /// Stop each query after this long, and give the best answers so far, marked as unproven [default: no limit].
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", value_parser = parse_seconds))]
    pub time_limit: Option<Duration>,
}

/// The settings of [`Searcher::near`].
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

/// Answers queries from a store, through a cache that stays warm from query to query.
///
/// A query is a list of terms. A term matches the nodes that hold all of its words.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// use orcagraph::{NearOptions, Searcher, Store};
///
/// # let path = "formats/fixtures/store-2/hubs.ocs";
/// let store = Store::open(path)?;
/// let mut searcher = Searcher::new(&store, &Default::default(), &context)?;
/// let found = searcher.search(&["koln", "lake constance"], &Default::default())?;
/// assert_eq!(found.answers[0].paths[1].last().unwrap().text, "Lake Constance");
///
/// let mut options = NearOptions::default();
/// options.node_type = Some("town".into());
/// assert_eq!(searcher.near(&["lake thun"], &options)?.answers[0].node.id, "thun");
/// # Ok::<(), orcagraph::Error>(())
/// ```
#[derive(derive_more::Debug)]
#[debug("Searcher {{ store: {:?}, .. }}", store.info())]
pub struct Searcher<'a> {
    store: &'a Store,
    reader: Reader<'a>,
    /// The heap that a query's largest array may take. Its others and the pages together take as much again.
    budget: Budget<'a>,
    context: &'a Context,
}

impl<'a> Searcher<'a> {
    /// Starts reading a store. That takes constant time, but the first searcher of an earlier version migrates it.
    pub fn new(store: &'a Store, options: &SearcherOptions, context: &'a Context) -> Result<Self> {
        let store = store.in_present_format(context)?;
        // Besides the tables, a query's state may take as much again as the cache.
        let table_bytes = store.table_bytes();
        let affordable = context.spare_memory().saturating_sub(table_bytes) / 2;
        let cache = options.cache.unwrap_or(DEFAULT_CACHE.min(affordable));
        context.require_memory_with(0, table_bytes.saturating_add(cache.saturating_mul(2)))?;
        let reader = store.guard(|| Reader::new(store, cache as usize / 4, context))?;
        let budget = Budget { heap_bytes: MIN_STATE_BYTES.max(cache as usize), folder: context.spill_path() };
        Ok(Searcher { store, reader, budget, context })
    }

    /// Finds the roots with the least sum of distances to a match of each term.
    pub fn search(&mut self, query: &[impl AsRef<str>], options: &SearchOptions) -> Result<Found<Connection>> {
        let top = checked_top(options.top)?;
        let limit = Limit::new(options.time_limit, self.context);
        self.answer(query, options.ranking, limit, |searcher, terms, limit| {
            let lengths = searcher.store.info().lengths;
            let term_of = |matches| Term::new(matches, lengths, searcher.reader.graph.mean_length());
            let terms = Vec::from_iter(terms.into_iter().map(term_of));
            let trees = connect(&terms, top, &mut searcher.reader, searcher.budget, limit)?;
            trees.iter().map(|tree| searcher.connection(tree)).collect()
        })
    }

    /// Finds the nodes that get the most of an activation which spreads from the matches.
    pub fn near(&mut self, query: &[impl AsRef<str>], options: &NearOptions) -> Result<Found<NearNode>> {
        let top = checked_top(options.top)?;
        let cutoff = options.cutoff.unwrap_or(DEFAULT_CUTOFF);
        require((MIN_CUTOFF..=1.0).contains(&cutoff), &format!("--cutoff must be from {MIN_CUTOFF:e} to 1"))?;
        let wanted_types =
            self.store.guard(|| options.node_type.as_deref().map(|name| self.types_named(name)).transpose())?;
        let is_wanted = |number| wanted_types.as_ref().is_none_or(|wanted| wanted.contains(&number));
        let limit = Limit::new(options.time_limit, self.context);
        self.answer(query, Ranking::Distance, limit, |searcher, terms, limit| {
            let activations = Activations::new(&terms, cutoff, &mut searcher.reader, searcher.budget)?;
            let nodes = activations.most_active(top, is_wanted, limit)?;
            nodes.iter().map(|it| Ok(NearNode { node: searcher.node(it.position)?, score: it.activation })).collect()
        })
    }

    /// Looks the terms up, and calls `find` with their matches if each has some.
    fn answer<Answer>(
        &mut self,
        query: &[impl AsRef<str>],
        ranking: Ranking,
        mut limit: Limit,
        find: impl FnOnce(&mut Self, Vec<Matches>, &mut Limit) -> Result<Vec<Answer>>,
    ) -> Result<Found<Answer>> {
        check_query(query)?;
        let mut unmatched = Vec::new();
        let answers = self.store.guard(|| {
            match unless_time_up(look_up(query, ranking, &mut self.reader.dictionary, &mut unmatched, &mut limit))? {
                Some(terms) if unmatched.is_empty() => find(self, terms, &mut limit),
                _ => Ok(Vec::new()),
            }
        })?;
        // One unmatched word proves that there is no answer.
        let complete = !limit.has_expired || !unmatched.is_empty();
        Ok(Found { answers, complete, unmatched, reads: self.reader.take_reads() })
    }

    /// Returns the type of exactly this name, or else those that differ from it in case only.
    fn types_named(&self, name: &str) -> Result<Vec<u32>> {
        let types = &self.reader.pages.types;
        let is_exact = types.contains(&name);
        let is_meant = |known: &str| if is_exact { known == name } else { known.to_lowercase() == name.to_lowercase() };
        let numbers: Vec<u32> = (0..types.len() as u32).filter(|&number| is_meant(types[number as usize])).collect();
        if !numbers.is_empty() {
            return Ok(numbers);
        }
        let known: Vec<String> = types.iter().skip(1).take(20).map(|known| excerpt(known.as_bytes())).collect();
        let known =
            if known.is_empty() { "the store has no types".into() } else { format!("there are {}", known.join(", ")) };
        Err(Error::Impossible(format!("no node has the type {}; {known}", excerpt(name.as_bytes()))))
    }

    fn node(&mut self, position: u32) -> Result<Node> {
        self.context.check_cancelled()?;
        let (_, record) = self.reader.pages.get(position)?;
        let [id, text] = [record.id, record.text].map(|string| String::from_utf8_lossy(string).into_owned());
        let type_number = record.type_number as usize;
        Ok(Node { id, text, node_type: (type_number > 0).then(|| self.reader.pages.types[type_number].into()) })
    }

    fn connection(&mut self, tree: &Tree) -> Result<Connection> {
        let nodes = |path: &Vec<u32>| path.iter().map(|&position| self.node(position)).collect();
        let paths: Vec<Vec<Node>> = tree.paths.iter().map(nodes).collect::<Result<_>>()?;
        Ok(Connection { root: paths[0][0].clone(), score: self.store.scale().length(tree.score), paths })
    }
}

fn checked_top(top: Option<usize>) -> Result<usize> {
    require(top != Some(0), "--top must be 1 or more").map(|()| top.unwrap_or(DEFAULT_TOP))
}
