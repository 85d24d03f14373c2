//! Answers queries from a store, through one cache.

use std::collections::BinaryHeap;
use std::time::Duration;

use super::answers::{Connection, Found, NearNode, Node, Ranking, Unmatched};
use super::best::{Outcome, Root, Tree};
use super::limit::{Limit, Step, unless_time_up};
use super::matches::Matches;
use super::near::Activations;
use super::relevance::{Costs, Term};
use super::scratch::Budget;
use super::spelling::near_spellings;
use super::store::{Reader, Store, StoredGraph};
use super::words::words;
use super::{connect, connect_v1};
use crate::context::Context;
use crate::error::{Error, Result, excerpt};

const DEFAULT_CACHE: u64 = 64 << 20;
const DEFAULT_TOP: usize = 10;
const DEFAULT_CUTOFF: f64 = 1e-5;
const MIN_CUTOFF: f64 = 1e-9;
/// Each term costs memory for every node that is read.
const MAX_TERMS: usize = 64;
/// However small the cache, this much of a query's state stays on the heap.
const MIN_STATE_BYTES: usize = 4 << 20;

/// The settings of a [`Searcher`]. None of them changes an answer.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SearcherOptions {
    /// Half of the heap that decoded texts and a query's state may take. The rest of the state goes to temporary
    /// files. Default: 64 MiB, or what the context's budget allows.
    pub cache: Option<u64>,
}

/// The settings of [`Searcher::search`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The most answers. Default: 10.
    pub top: Option<usize>,
    /// What the answers are ordered by. Default: distance.
    pub ranking: Ranking,
    /// After this long, the query gives the best answers that it has, and [`Found::complete`] is false.
    /// Default: no limit.
    pub time_limit: Option<Duration>,
}

/// The settings of [`Searcher::near`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct NearOptions {
    /// The most answers. Default: 10.
    pub top: Option<usize>,
    /// The type of the nodes wanted, in any letter case. Default: all.
    pub node_type: Option<String>,
    /// A node that holds less activation does not spread it, though every match does. Default: 0.00001.
    pub cutoff: Option<f64>,
    /// After this long, the query gives the nodes that are most active so far, and [`Found::complete`] is false.
    /// Default: no limit.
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
pub struct Searcher<'a> {
    store: &'a Store,
    reader: Reader<'a>,
    cache: usize,
    context: &'a Context,
}

impl std::fmt::Debug for Searcher<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Searcher")
            .field("store", &self.store.info())
            .field("cache", &self.cache)
            .finish_non_exhaustive()
    }
}

impl<'a> Searcher<'a> {
    /// Starts reading a store. That takes constant time, but for one of version 1, whose supernode graph it reads.
    pub fn new(store: &'a Store, options: &SearcherOptions, context: &'a Context) -> Result<Self> {
        // Besides the tables, a query's state may take as much again as the cache.
        let table_bytes = store.table_bytes();
        let affordable = context.spare_memory().saturating_sub(table_bytes) / 2;
        let cache = options.cache.unwrap_or(DEFAULT_CACHE.min(affordable));
        context.require_memory_with(0, table_bytes.saturating_add(cache.saturating_mul(2)))?;
        Ok(Searcher {
            store,
            reader: store.guard(|| Reader::new(store, cache as usize, context))?,
            cache: cache as usize,
            context,
        })
    }

    /// Finds the roots with the least sum of distances to a match of each term.
    pub fn search(&mut self, query: &[impl AsRef<str>], options: &SearchOptions) -> Result<Found<Connection>> {
        let top = checked_top(options.top)?;
        if options.ranking == Ranking::Relevance && matches!(self.reader.graph, StoredGraph::Blocks(_)) {
            return Err(Error::Impossible(
                "--rank relevance needs a store of version 2; `index OLD.ocs -o NEW.ocs` upgrades this one".into(),
            ));
        }
        let limit = Limit::new(options.time_limit, self.context);
        self.answer(query, options.ranking, limit, |searcher, terms, limit| {
            let Outcome { answers, is_complete } = searcher.connect(terms, top, limit)?;
            let answers = answers.iter().map(|tree| searcher.connection(tree)).collect::<Result<_>>()?;
            Ok(Outcome { answers, is_complete })
        })
    }

    /// Finds the nodes that get the most of an activation which spreads from the matches.
    pub fn near(&mut self, query: &[impl AsRef<str>], options: &NearOptions) -> Result<Found<NearNode>> {
        let top = checked_top(options.top)?;
        let cutoff = options.cutoff.unwrap_or(DEFAULT_CUTOFF);
        if !(MIN_CUTOFF..=1.0).contains(&cutoff) {
            return Err(Error::BadOptions(format!("--cutoff must be from {MIN_CUTOFF:e} to 1")));
        }
        let wanted_types =
            self.store.guard(|| options.node_type.as_deref().map(|name| self.types_named(name)).transpose())?;
        let is_wanted = |number| wanted_types.as_ref().is_none_or(|wanted| wanted.contains(&number));
        let limit = Limit::new(options.time_limit, self.context);
        self.answer(query, Ranking::Distance, limit, |searcher, terms, limit| {
            let graph = searcher.reader.graph.clone();
            let budget = searcher.budget();
            let activations = Activations::new(terms, cutoff, &graph, &mut searcher.reader, budget)?;
            let outcome = activations.most_active(top, is_wanted, limit)?;
            let mut answers = Vec::new();
            for active in outcome.answers {
                answers.push(NearNode { node: searcher.node(active.position)?, score: active.activation });
            }
            Ok(Outcome { answers, is_complete: outcome.is_complete })
        })
    }

    /// Looks the terms up, and calls `find` with their matches if each has some.
    fn answer<Answer>(
        &mut self,
        query: &[impl AsRef<str>],
        ranking: Ranking,
        mut limit: Limit,
        find: impl FnOnce(&mut Self, &[Matches], &mut Limit) -> Result<Outcome<Answer>>,
    ) -> Result<Found<Answer>> {
        check_query(query)?;
        let mut unmatched = Vec::new();
        let outcome =
            self.store.guard(|| match unless_time_up(self.look_up(query, ranking, &mut unmatched, &mut limit))? {
                Some(terms) if unmatched.is_empty() => find(self, &terms, &mut limit),
                _ => Ok(Outcome { answers: Vec::new(), is_complete: !unmatched.is_empty() }),
            })?;
        if self.reader.has_outgrown_cache() {
            self.context.notice("this query read its blocks several times over; a larger --cache makes it faster");
        }
        Ok(Found {
            answers: outcome.answers,
            complete: outcome.is_complete,
            unmatched,
            reads: self.reader.take_reads(),
        })
    }

    /// Returns each term's matches, and adds what no node holds to `unmatched`.
    fn look_up(
        &mut self,
        query: &[impl AsRef<str>],
        ranking: Ranking,
        unmatched: &mut Vec<Unmatched>,
        limit: &mut Limit,
    ) -> Step<Vec<Matches>> {
        let mut terms = Vec::new();
        for term in query.iter().map(AsRef::as_ref) {
            let matches = Matches::of_term(term, ranking, &mut self.reader, limit)?;
            if matches.count() == 0 && matches.unknown_words.is_empty() {
                unmatched.push(Unmatched { word: term.into(), near_spellings: Vec::new() });
            }
            for word in &matches.unknown_words {
                // Each search for spellings reads the whole index.
                let is_spelled = unmatched.len() < MAX_TERMS;
                let near_spellings =
                    if is_spelled { near_spellings(word, &mut self.reader, limit)? } else { Vec::new() };
                unmatched.push(Unmatched { word: word.clone(), near_spellings });
            }
            terms.push(matches);
        }
        Ok(terms)
    }

    /// Returns the heap that a query's largest array may take. Its others take three quarters as much.
    fn budget(&self) -> Budget<'a> {
        Budget { heap_bytes: self.cache.max(MIN_STATE_BYTES), folder: self.context.spill_path() }
    }

    fn connect(&mut self, matches: &[Matches], top: usize, limit: &mut Limit) -> Result<Outcome<Tree>> {
        let combinations = matches.iter().fold(1u64, |product, term| product.saturating_mul(term.count()));
        let wanted = top.min(combinations as usize);
        let graph = self.reader.graph.clone();
        let costs_of = |term| match &graph {
            StoredGraph::Folded(graph) => Costs::new(term, self.store.info().lengths, graph.mean_length()),
            StoredGraph::Blocks(_) => Costs::default(),
        };
        let terms: Vec<Term> = matches.iter().map(|matches| Term { matches, costs: costs_of(matches) }).collect();
        if let Some(answers) = answers_from_index(&terms, wanted) {
            return Ok(Outcome { answers, is_complete: true });
        }
        let budget = self.budget();
        match &graph {
            StoredGraph::Folded(graph) => connect::connect(&terms, wanted, graph, &mut self.reader, budget, limit),
            StoredGraph::Blocks(supernodes) => {
                connect_v1::connect(matches, wanted, supernodes, &mut self.reader, budget, limit)
            }
        }
    }

    /// Returns the type of exactly this name, or else those that differ from it in case only.
    fn types_named(&self, name: &str) -> Result<Vec<u32>> {
        let types = &self.reader.types;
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
        let types = self.reader.types.clone();
        self.reader.with_record(position, |record| Node {
            id: String::from_utf8_lossy(record.id).into(),
            text: String::from_utf8_lossy(record.text).into(),
            node_type: (record.type_number > 0).then(|| types[record.type_number as usize].into()),
        })
    }

    fn connection(&mut self, tree: &Tree) -> Result<Connection> {
        let nodes = |path: &Vec<u32>| path.iter().map(|&position| self.node(position)).collect();
        let paths: Vec<Vec<Node>> = tree.paths.iter().map(nodes).collect::<Result<_>>()?;
        Ok(Connection { root: paths[0][0].clone(), score: self.store.scale().length(tree.score), paths })
    }
}

/// Returns the answers if the keyword index alone shows them, however common the words are.
///
/// The answers to one term are its matches. With more, a node that matches them all scores 0 by distance.
fn answers_from_index(terms: &[Term], wanted: usize) -> Option<Vec<Tree>> {
    let mut common: Option<Matches> = None;
    for term in &terms[1..] {
        if term.matches.has_details() {
            return None;
        }
        common = Some(term.matches.common_with(common.as_ref().unwrap_or(terms[0].matches)));
    }
    let mut best = BinaryHeap::new();
    for posting in common.as_ref().unwrap_or(terms[0].matches).iter() {
        let root = Root { score: terms[0].costs.alone(posting), rank: posting.rank, position: posting.position };
        if best.len() < wanted {
            best.push(root);
        } else if let Some(mut worst) = best.peek_mut()
            && root < *worst
        {
            *worst = root;
        }
    }
    let tree_of = |root: Root| Tree { score: root.score, paths: vec![vec![root.position]; terms.len()] };
    (best.len() == wanted).then(|| best.into_sorted_vec().into_iter().map(tree_of).collect())
}

fn checked_top(top: Option<usize>) -> Result<usize> {
    match top {
        Some(0) => Err(Error::BadOptions("--top must be 1 or more".into())),
        _ => Ok(top.unwrap_or(DEFAULT_TOP)),
    }
}

/// Fails unless these terms can be searched for.
pub(crate) fn check_query(query: &[impl AsRef<str>]) -> Result<()> {
    if !(1..=MAX_TERMS).contains(&query.len()) {
        return Err(Error::BadOptions(format!("a query has 1 to {MAX_TERMS} terms")));
    }
    match query.iter().map(AsRef::as_ref).find(|term| words(term).next().is_none()) {
        Some(term) => {
            Err(Error::BadOptions(format!("{} has no letter or digit to search for", excerpt(term.as_bytes()))))
        }
        None => Ok(()),
    }
}
