//! Answers queries from a store, through one cache.

use super::answers::{Connection, Found, NearNode, Node, Unmatched};
use super::connect::{Tree, connect};
use super::matches::Matches;
use super::near::Activations;
use super::spelling::near_spellings;
use super::store::{Address, Reader, Store};
use super::words::words;
use crate::context::Context;
use crate::error::{Error, Result, excerpt};

const DEFAULT_CACHE: u64 = 64 << 20;
const DEFAULT_TOP: usize = 10;
const DEFAULT_CUTOFF: f64 = 1e-5;
const MIN_CUTOFF: f64 = 1e-9;
/// Each term costs memory for every node that is read.
const MAX_TERMS: usize = 64;
/// However small the cache, this much of a query's distances stays on the heap.
const MIN_LABEL_BYTES: usize = 8 << 20;

/// The settings of a [`Searcher`]. None of them changes an answer.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SearcherOptions {
    /// Bytes of decoded blocks to keep; one block is kept in any case. Default: 64 MiB, or what the
    /// context's budget allows.
    pub cache: Option<u64>,
}

/// The settings of [`Searcher::search`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The most answers. Default: 10.
    pub top: Option<usize>,
}

/// The settings of [`Searcher::near`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct NearOptions {
    /// The most answers. Default: 10.
    pub top: Option<usize>,
    /// The type of the nodes wanted, in any letter case. Default: all.
    pub node_type: Option<String>,
    /// A node that holds less activation does not spread it. Default: 0.00001.
    pub cutoff: Option<f64>,
}

/// Holds a store's supernode graph and a cache of its blocks, which stays warm from query to query.
///
/// A query is a list of terms. A term matches the nodes that hold all of its words.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// use orcagraph::{NearOptions, Searcher, Store};
///
/// # let path = "formats/fixtures/store-1/hubs.ocs";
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
    /// Reads the supernode graph.
    pub fn new(store: &'a Store, options: &SearcherOptions, context: &'a Context) -> Result<Self> {
        // The supernode graph, coded and decoded; and as much for a query's distances as for the cache.
        let info = store.info();
        let for_supernodes = info.superedges.min(info.edges).saturating_mul(40).saturating_add(info.blocks * 128);
        let cache =
            options.cache.unwrap_or(DEFAULT_CACHE.min(context.spare_memory().saturating_sub(for_supernodes) / 2));
        context.require_memory_with(0, for_supernodes.saturating_add(cache.saturating_mul(2)))?;
        Ok(Searcher { store, reader: Reader::new(store, cache as usize)?, cache: cache as usize, context })
    }

    /// Finds the roots with the least sum of distances to a match of each term.
    pub fn search(&mut self, query: &[impl AsRef<str>], options: &SearchOptions) -> Result<Found<Connection>> {
        let top = checked_top(options.top)?;
        self.answer(query, |searcher, terms| {
            let heap_bytes = searcher.cache.max(MIN_LABEL_BYTES);
            let trees = connect(terms, top, heap_bytes, &mut searcher.reader, searcher.context)?;
            trees.iter().map(|tree| searcher.connection(tree)).collect()
        })
    }

    /// Finds the nodes that get the most of an activation which spreads from the matches.
    pub fn near(&mut self, query: &[impl AsRef<str>], options: &NearOptions) -> Result<Found<NearNode>> {
        let top = checked_top(options.top)?;
        let cutoff = options.cutoff.unwrap_or(DEFAULT_CUTOFF);
        if !(MIN_CUTOFF..=1.0).contains(&cutoff) {
            return Err(Error::BadOptions(format!("--cutoff must be from {MIN_CUTOFF:e} to 1")));
        }
        let wanted = options.node_type.as_deref().map(|name| self.types_named(name)).transpose()?;
        self.answer(query, |searcher, terms| {
            let mut activations = Activations::default();
            for (term, text) in terms.iter().zip(query) {
                if Activations::is_too_common(term, cutoff) {
                    let text = excerpt(text.as_ref().as_bytes());
                    let count = term.count();
                    searcher
                        .context
                        .notice(format!("left out {text}: its {count} matches each get less than --cutoff"));
                } else {
                    activations.spread(term, cutoff, &mut searcher.reader, searcher.context)?;
                }
            }
            let is_wanted = |number| wanted.as_ref().is_none_or(|wanted| wanted.contains(&number));
            let found = activations.most_active(top, is_wanted, &mut searcher.reader)?;
            found.into_iter().map(|(address, score)| Ok(NearNode { node: searcher.node(address)?, score })).collect()
        })
    }

    fn answer<Answer>(
        &mut self,
        query: &[impl AsRef<str>],
        find: impl FnOnce(&mut Self, &[Matches]) -> Result<Vec<Answer>>,
    ) -> Result<Found<Answer>> {
        check_query(query)?;
        let mut terms = Vec::new();
        let mut unmatched = Vec::new();
        for term in query.iter().map(AsRef::as_ref) {
            let mut lacking = Vec::new();
            let matches = Matches::of_term(term, &mut self.reader, |word| lacking.push(word))?;
            if matches.count() == 0 && lacking.is_empty() {
                unmatched.push(Unmatched { word: term.into(), near_spellings: Vec::new() });
            }
            for word in lacking {
                unmatched
                    .push(Unmatched { near_spellings: near_spellings(&word, &mut self.reader, self.context)?, word });
            }
            terms.push(matches);
        }
        let answers = if unmatched.is_empty() { find(self, &terms)? } else { Vec::new() };
        if self.reader.has_outgrown_cache() {
            self.context.notice("this query read its blocks several times over; a larger --cache makes it faster");
        }
        Ok(Found { answers, unmatched, reads: self.reader.take_reads() })
    }

    /// The type of exactly this name, or else those that differ from it in case only.
    fn types_named(&self, name: &str) -> Result<Vec<u32>> {
        let types = &self.reader.types;
        let is_exact = types.contains(&name);
        let is_meant = |known: &str| if is_exact { known == name } else { known.to_lowercase() == name.to_lowercase() };
        let found: Vec<u32> = types.iter().zip(0..).filter(|(known, _)| is_meant(known)).map(|found| found.1).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let known: Vec<String> = types.iter().skip(1).take(20).map(|known| excerpt(known.as_bytes())).collect();
        let known =
            if known.is_empty() { "the store has no types".into() } else { format!("there are {}", known.join(", ")) };
        Err(Error::Impossible(format!("no node has the type {}; {known}", excerpt(name.as_bytes()))))
    }

    fn node(&mut self, address: Address) -> Result<Node> {
        let types = self.reader.types.clone();
        self.reader.with_record(address, |record| Node {
            id: record.id.clone(),
            text: record.text.clone(),
            node_type: (record.type_number > 0).then(|| types[record.type_number as usize].into()),
        })
    }

    fn connection(&mut self, tree: &Tree) -> Result<Connection> {
        let nodes = |path: &Vec<Address>| path.iter().map(|&address| self.node(address)).collect();
        let paths: Vec<Vec<Node>> = tree.paths.iter().map(nodes).collect::<Result<_>>()?;
        Ok(Connection { root: paths[0][0].clone(), score: self.store.scale().length(tree.score), paths })
    }
}

fn checked_top(top: Option<usize>) -> Result<usize> {
    match top {
        Some(0) => Err(Error::BadOptions("--top must be 1 or more".into())),
        _ => Ok(top.unwrap_or(DEFAULT_TOP)),
    }
}

fn check_query(query: &[impl AsRef<str>]) -> Result<()> {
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
