//! Answers queries from a store, through one cache.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::answers::{Connection, Found, NearNode, Ranking, Unmatched};
use super::browse::{self, Row, RowOptions};
use super::connect::{Rules, connect};
use super::describe::Describer;
use super::limit::{Limit, Step, unless_time_up};
use super::options::{NearOptions, SearchOptions, SearcherOptions};
use super::query::{Catalogue, Matches, Part, Question, check_query, look_up, matches_of, unmatched_word};
use super::question::{Answering, ReadTree};
use super::rank::{Activations, CostScale, Term, UNREACHED};
use super::store::{Reader, Store};
use crate::context::Context;
use crate::error::{Error, Result, excerpt, require};
use crate::storage::Budget;

const DEFAULT_CACHE: u64 = 64 << 20;
const DEFAULT_TOP: usize = 10;
const DEFAULT_CUTOFF: f64 = 1e-5;
const MIN_CUTOFF: f64 = 1e-9;
/// No answer to a question costs this much more than the best.
const SPREAD: f32 = 12.0;
/// However small the cache, this much of a query's state stays on the heap.
const MIN_STATE_BYTES: usize = 4 << 20;

/// Answers queries from a store, through a cache that stays warm from query to query.
///
/// A query is a list of terms, each of one word or of several that go together in one node.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// use orcagraph::{NearOptions, Searcher, Store};
///
/// # let path = "formats/fixtures/store-3/hubs.ocs";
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
    catalogue: Catalogue,
    /// The heap that a query's largest array may take. Its others and the pages together take as much again.
    budget: Budget<'a>,
    cancel: Arc<AtomicBool>,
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
        let reader = store.guard(|| Reader::new(store, cache as usize / 8, context))?;
        let budget = Budget { heap_bytes: MIN_STATE_BYTES.max(cache as usize), folder: context.spill_path() };
        let catalogue = Catalogue::new(reader.schema.clone(), &reader.pages.types);
        Ok(Searcher { store, reader, catalogue, budget, cancel: Arc::default(), context })
    }

    /// Has this searcher's queries end with [`Error::Cancelled`] once a flag is raised, whatever other searchers do.
    pub fn cancel_by(&mut self, flag: Arc<AtomicBool>) {
        self.cancel = flag;
    }

    /// Returns the node that has exactly this id, with its first neighbours of each type.
    pub fn row(&mut self, id: &str, options: &RowOptions) -> Result<Option<Row>> {
        let mut row = None;
        self.run::<()>(None, |searcher, _, limit| {
            let Some(position) = searcher.reader.find_id(id)? else { return Ok(()) };
            let graph = searcher.reader.graph.clone();
            let directory = searcher.reader.directory.clone();
            row = Some(browse::row(position, options, &graph, &directory, &mut searcher.describer(), limit)?);
            Ok(())
        })?;
        Ok(row)
    }

    /// Finds how the nodes that the words stand for are connected.
    pub fn search(&mut self, query: &[impl AsRef<str>], options: &SearchOptions) -> Result<Found<Connection>> {
        collected(|each| self.search_each(query, options, each))
    }

    /// Finds the nodes that get the most of an activation which spreads from the matches.
    pub fn near(&mut self, query: &[impl AsRef<str>], options: &NearOptions) -> Result<Found<NearNode>> {
        collected(|each| self.near_each(query, options, each))
    }

    /// Works as [`Searcher::search`], but hands the answers to `each` in place of keeping them. The time that `each`
    /// takes counts towards the limit.
    pub fn search_each(
        &mut self,
        query: &[impl AsRef<str>],
        options: &SearchOptions,
        each: &mut dyn FnMut(Connection) -> Result<()>,
    ) -> Result<Found<Connection>> {
        let top = checked_top(options.top)?;
        check_query(query, options.ranking)?;
        if !options.without.is_empty() {
            check_query(&options.without, Ranking::Distance)?;
        }
        let query = Vec::from_iter(query.iter().map(AsRef::as_ref));
        self.run(options.time_limit, |searcher, unmatched, limit| {
            let barred = searcher.barred(&options.without, limit)?;
            match options.ranking {
                Ranking::Distance => searcher.connect_as_typed(&query, top, &barred, unmatched, each, limit),
                Ranking::Relevance => searcher.answer_question(&query, top, &barred, unmatched, each, limit),
            }
        })
    }

    /// Works as [`Searcher::near`], but hands the answers to `each`, as [`Searcher::search_each`] does.
    pub fn near_each(
        &mut self,
        query: &[impl AsRef<str>],
        options: &NearOptions,
        each: &mut dyn FnMut(NearNode) -> Result<()>,
    ) -> Result<Found<NearNode>> {
        let top = checked_top(options.top)?;
        let cutoff = options.cutoff.unwrap_or(DEFAULT_CUTOFF);
        require((MIN_CUTOFF..=1.0).contains(&cutoff), &format!("--cutoff must be from {MIN_CUTOFF:e} to 1"))?;
        let wanted_types =
            self.store.guard(|| options.node_type.as_deref().map(|name| self.types_named(name)).transpose())?;
        let is_wanted = |number| wanted_types.as_ref().is_none_or(|wanted| wanted.contains(&number));
        check_query(query, Ranking::Distance)?;
        let query = Vec::from_iter(query.iter().map(AsRef::as_ref));
        self.run(options.time_limit, |searcher, unmatched, limit| {
            let terms = look_up(&query, &mut searcher.reader, unmatched, searcher.budget.share(8), limit)?;
            if !unmatched.is_empty() {
                return Ok(());
            }
            let activations = Activations::new(&terms, cutoff, &searcher.reader, searcher.budget)?;
            let nodes = activations.most_active(top, is_wanted, limit)?;
            hand_over(&nodes, limit, |it| {
                each(NearNode { node: searcher.describer().node(it.position)?, score: it.activation })
            })
        })
    }

    /// Runs a query, which notes what it finds unmatched.
    fn run<Answer>(
        &mut self,
        time_limit: Option<Duration>,
        query: impl FnOnce(&mut Self, &mut Vec<Unmatched>, &mut Limit) -> Step,
    ) -> Result<Found<Answer>> {
        let mut limit = Limit::new(time_limit, self.cancel.clone(), self.context);
        let mut unmatched = Vec::new();
        self.store.guard(|| unless_time_up(query(self, &mut unmatched, &mut limit)))?;
        Ok(Found { answers: Vec::new(), complete: !limit.has_expired, unmatched, reads: self.reader.take_reads() })
    }

    fn describer(&mut self) -> Describer<'_, 'a> {
        Describer { pages: &mut self.reader.pages, catalogue: &self.catalogue, scale: self.store.scale() }
    }

    fn cost_scale(&self) -> CostScale {
        CostScale::new(self.store.info().lengths, self.reader.graph.mean_length())
    }

    /// Returns the nodes that hold each of the terms which answers must be without.
    fn barred(&mut self, without: &[String], limit: &mut Limit) -> Step<Vec<Matches>> {
        let budget = self.budget.share(32 * without.len().max(1));
        without.iter().map(|term| Ok(matches_of(term, &mut self.reader, budget, limit)?.0)).collect()
    }

    fn connect_as_typed(
        &mut self,
        query: &[&str],
        top: usize,
        barred: &[Matches],
        unmatched: &mut Vec<Unmatched>,
        each: &mut dyn FnMut(Connection) -> Result<()>,
        limit: &mut Limit,
    ) -> Step {
        let rules = Rules { tells_trees_apart: false, spread: UNREACHED, barred };
        let mut terms = Vec::new();
        for mut matches in look_up(query, &mut self.reader, unmatched, self.budget.share(8), limit)? {
            matches.retain(|found| !rules.bars(found.position));
            terms.push(Term::new(matches, self.cost_scale()));
        }
        let trees = connect(&terms, top, UNREACHED, rules, &self.reader, self.budget, limit)?;
        hand_over(&trees, limit, |tree| each(self.describer().as_typed(tree, query)?))
    }

    fn answering<'s>(&'s self, barred: &'s [Matches]) -> Answering<'s> {
        let scale = self.cost_scale();
        let rules = Rules { tells_trees_apart: true, spread: scale.units(SPREAD), barred };
        Answering { reader: &self.reader, rules, scale, budget: self.budget }
    }

    fn answer_question(
        &mut self,
        query: &[&str],
        top: usize,
        barred: &[Matches],
        unmatched: &mut Vec<Unmatched>,
        each: &mut dyn FnMut(Connection) -> Result<()>,
        limit: &mut Limit,
    ) -> Step {
        let question = Question::new(query, &self.catalogue, &mut self.reader, self.budget.share(8), limit)?;
        let readings = question.readings(limit)?;
        let answers = self.answering(barred).best(&question, &readings, top, limit)?;
        let mut describer =
            Describer { pages: &mut self.reader.pages, catalogue: &self.catalogue, scale: self.store.scale() };
        hand_over(&answers, limit, |ReadTree { reading, tree }| {
            each(describer.as_read(tree, &question, &readings[*reading], query.len())?)
        })?;

        let likeliest = readings.get(answers.first().map_or(0, |best| best.reading));
        let naming_tokens = if likeliest.is_none() { question.naming_tokens() } else { Vec::new() };
        let is_ignored = |token: usize| match likeliest {
            Some(reading) => reading.parts.iter().any(|part| matches!(part, Part::Ignored(own) if *own == token)),
            None => !naming_tokens.contains(&token),
        };
        for word in (0..question.tokens().len())
            .filter(|&token| is_ignored(token))
            .filter_map(|token| question.unknown_word(token))
        {
            unmatched.push(unmatched_word(word.into(), &mut self.reader.dictionary, limit)?);
        }
        Ok(())
    }

    /// Returns what the search makes of a question, so that a test can find the answers on its own.
    #[doc(hidden)]
    pub fn readings(&mut self, query: &[&str]) -> Result<Vec<ReadingInFull>> {
        let mut all = Vec::new();
        self.run::<()>(None, |searcher, _, limit| {
            let question = Question::new(query, &searcher.catalogue, &mut searcher.reader, searcher.budget, limit)?;
            let cost_scale = searcher.cost_scale();
            let length = |cost| searcher.store.scale().length(cost_scale.units(cost));
            for reading in question.readings(limit)? {
                let terms = question.matches(&reading, searcher.reader.graph.nodes, searcher.budget, limit)?;
                let name_of = |&number: &u32| searcher.reader.pages.types[number as usize].to_owned();
                all.push(ReadingInFull {
                    cost: length(reading.cost),
                    terms: terms
                        .iter()
                        .map(|term| term.iter().map(|it| (it.rank, length(it.cost))).collect())
                        .collect(),
                    asked: reading.asked().map(|naming| naming.name.types.iter().map(name_of).collect()).collect(),
                });
            }
            Ok(())
        })?;
        Ok(all)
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
}

/// A reading of a question. Costs are given as lengths.
#[doc(hidden)]
#[derive(Debug)]
pub struct ReadingInFull {
    pub cost: f64,
    /// The matches of each value: their places in id order, and their costs.
    pub terms: Vec<Vec<(u32, f64)>>,
    /// The types of each table that is asked for.
    pub asked: Vec<Vec<String>>,
}

/// Runs a query that hands its answers over, and keeps them.
fn collected<Answer>(
    query: impl FnOnce(&mut dyn FnMut(Answer) -> Result<()>) -> Result<Found<Answer>>,
) -> Result<Found<Answer>> {
    let mut answers = Vec::new();
    let found = query(&mut |answer| {
        answers.push(answer);
        Ok(())
    })?;
    Ok(Found { answers, ..found })
}

/// Describes and hands over the answers, for as long as the time allows.
fn hand_over<T>(answers: &[T], limit: &mut Limit, mut each: impl FnMut(&T) -> Result<()>) -> Step {
    for (earlier, answer) in answers.iter().enumerate() {
        if !limit.allows_answer(earlier)? {
            break;
        }
        each(answer)?;
    }
    Ok(())
}

fn checked_top(top: Option<usize>) -> Result<usize> {
    require(top != Some(0), "--top must be 1 or more").map(|()| top.unwrap_or(DEFAULT_TOP))
}
