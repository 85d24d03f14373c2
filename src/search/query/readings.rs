//! Lists the likeliest *readings* of a question: ways to take each token as a value, as a name, or not at all.
//!
//! As in Lathe (Martins and others, 2023), what the words may be is decided before any connection is looked for.

use std::ops::Range;
use std::rc::Rc;

use super::catalogue::{Catalogue, Name};
use super::english::{Filler, is_plural, is_relating};
use super::fit::{ColumnCosts, Fitter, for_each_match, take_hits_at};
use super::matches::Matches;
use super::tokens::{Hit, Token, Tokens};
use crate::search::answers::Form;
use crate::search::limit::{Limit, Step};
use crate::search::store::Reader;
use crate::storage::Budget;

const MAX_READINGS: usize = 12;
/// The beginnings of readings that are kept at each token.
const BEAM: usize = 48;
const MAX_NAME_TOKENS: usize = 3;
/// The most tables that one reading asks for.
const MAX_ASKED: usize = 3;

/// What it costs to ask for a table's rows, and to ask for nothing else.
const ASKING_COST: f32 = 2.0;
const LISTING_COST: f32 = 24.0;
/// What a key costs after the name of its table, as in "invoice 98".
const NAMED_KEY_COST: f32 = 1.0;
/// What it costs to take "albums by X" for the album that is named X.
const NAMESAKE_COST: f32 = 8.0;

/// What it costs to ignore a function word, a verb that frames the question, and a word that the store lacks.
const FUNCTION_WORD_COST: f32 = 3.0;
const FRAMING_WORD_COST: f32 = 5.0;
const UNKNOWN_WORD_COST: f32 = 8.0;
/// The same for the whole name of a table, and for another name.
const TABLE_NAME_COST: f32 = 40.0;
const OTHER_NAME_COST: f32 = 18.0;
/// Ignoring any other word costs this much more than its best match: if that is a likely guess at a name, a word in a
/// longer text, or any other guess.
const SURE_GUESS_MARGIN: f32 = 24.0;
const MENTION_MARGIN: f32 = 10.0;
const WEAK_GUESS_MARGIN: f32 = 4.0;

/// Tokens that name tables or columns.
#[derive(Debug, Clone)]
pub(crate) struct Naming {
    pub(crate) tokens: Range<usize>,
    pub(crate) name: Rc<Name>,
    /// Whether they speak of rows that are related to a value, as "albums" and "album by" do.
    is_relational: bool,
}

/// How some tokens are taken.
#[derive(Debug, Clone)]
pub(crate) enum Part {
    /// One node holds them, maybe in a table or a column that neighbouring tokens name.
    Value {
        tokens: Range<usize>,
        qualifier: Option<Naming>,
    },
    /// The answer has a row of such a table.
    Asked(Naming),
    Ignored(usize),
}

/// A way to take all tokens of a question, or its first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reading {
    /// What it costs besides its matches.
    pub(crate) cost: f32,
    /// No answer by this reading scores less.
    pub(crate) min_score: f32,
    pub(crate) parts: Vec<Part>,
}

impl Reading {
    fn of(part: Part, cost: f32, min_match_cost: f32) -> Reading {
        Reading { cost, min_score: cost + min_match_cost, parts: vec![part] }
    }

    fn then(&self, next: &Reading) -> Reading {
        let parts = [&self.parts[..], &next.parts].concat();
        Reading { cost: self.cost + next.cost, min_score: self.min_score + next.min_score, parts }
    }

    /// Lists the tables that it asks for.
    pub(crate) fn asked(&self) -> impl DoubleEndedIterator<Item = &Naming> {
        self.parts.iter().filter_map(|part| if let Part::Asked(naming) = part { Some(naming) } else { None })
    }

    fn values(&self) -> impl Iterator<Item = (Range<usize>, Option<&Naming>)> {
        self.parts.iter().filter_map(|part| match part {
            Part::Value { tokens, qualifier } => Some((tokens.clone(), qualifier.as_ref())),
            _ => None,
        })
    }
}

/// How a token stands in a node.
pub(crate) struct Placed<'a> {
    pub(crate) spelling: &'a str,
    pub(crate) form: Form,
    pub(crate) column: u32,
}

/// The words of a query, with all that they may stand for.
pub(crate) struct Question<'a> {
    tokens: Tokens,
    catalogue: &'a Catalogue,
}

impl<'a> Question<'a> {
    pub(crate) fn new(
        query: &[&str],
        catalogue: &'a Catalogue,
        reader: &mut Reader,
        budget: Budget,
        limit: &mut Limit,
    ) -> Step<Self> {
        Ok(Question { tokens: Tokens::look_up(query, reader, budget, limit)?, catalogue })
    }

    pub(crate) fn tokens(&self) -> &[Token] {
        &self.tokens.list
    }

    /// Returns a token's folded word, if it is no filler and no node holds it.
    pub(crate) fn unknown_word(&self, token: usize) -> Option<&str> {
        let Token { folded, filler, spellings, .. } = &self.tokens.list[token];
        let is_as_typed = |hit: &Hit| matches!(spellings[usize::from(hit.spelling)].form, Form::Exact | Form::Id);
        (*filler == Filler::No && !self.tokens.hits(token).iter().any(is_as_typed)).then_some(folded)
    }

    /// Lists the tokens that may name a table or a column.
    pub(crate) fn naming_tokens(&self) -> Vec<usize> {
        self.namings().into_iter().flat_map(|naming| naming.tokens).collect()
    }

    /// Returns what a value costs in each column, beside its own qualifier and the tables that are asked for.
    fn column_costs<'n>(&self, qualifier: Option<&Naming>, asked: impl Iterator<Item = &'n Naming>) -> ColumnCosts {
        let related = Vec::from_iter(
            asked
                .filter(|it| it.is_relational && it.name.is_of_tables(&self.catalogue.schema))
                .flat_map(|it| &it.name.types),
        );
        let columns = self.catalogue.schema.columns.iter().zip(&self.catalogue.uses).zip(0..);
        let costs = columns.map(|((column, usage), number)| match qualifier {
            None => (!usage.names_rows || !related.contains(&&column.type_number)).then_some(usage.cost),
            Some(Naming { name, is_relational, .. }) if !name.columns.is_empty() => name
                .columns
                .contains(&number)
                .then_some(if *is_relational && usage.names_rows { NAMESAKE_COST } else { 0.0 }),
            Some(Naming { name, .. }) if !name.types.contains(&column.type_number) => None,
            Some(Naming { is_relational: true, .. }) if usage.names_rows => Some(usage.cost + NAMESAKE_COST),
            Some(_) if column.is_key => Some(usage.cost.min(NAMED_KEY_COST)),
            Some(_) => Some(usage.cost),
        });
        costs.collect()
    }

    /// Returns the matches of each of a reading's values.
    pub(crate) fn matches(
        &self,
        reading: &Reading,
        nodes: u32,
        budget: Budget,
        limit: &mut Limit,
    ) -> Step<Vec<Matches>> {
        let budget = budget.share(reading.values().count().max(1));
        let matches_of = |(span, qualifier)| {
            let mut matches = Matches::new(nodes, budget);
            let columns = self.column_costs(qualifier, reading.asked());
            for_each_match(&self.tokens, span, &columns, limit, |found, _| matches.push(found)).map(|()| matches)
        };
        reading.values().map(matches_of).collect()
    }

    /// Says how each token of one of a reading's values stands in a node that matches it.
    pub(crate) fn placed(&self, reading: &Reading, value: usize, position: u32) -> Vec<Placed<'_>> {
        let Some((span, qualifier)) = reading.values().nth(value) else { return Vec::new() };
        let hits = Vec::from_iter(span.clone().map(|token| take_hits_at(&mut self.tokens.hits(token), position)));
        let mut fitter = Fitter::default();
        fitter.fit(&hits, &self.column_costs(qualifier, reading.asked()));
        let placed = self.tokens.list[span].iter().zip(fitter.best).map(|(token, hit)| {
            let spelling = &token.spellings[usize::from(hit.spelling)];
            Placed { spelling: &spelling.word, form: spelling.form, column: hit.posting.column }
        });
        placed.collect()
    }

    /// Lists the runs of tokens that name something.
    fn namings(&self) -> Vec<Naming> {
        let tokens = &self.tokens.list;
        let mut namings = Vec::new();
        for start in (0..tokens.len()).filter(|&start| tokens[start].filler != Filler::Always) {
            for end in start + 1..=tokens.len().min(start + MAX_NAME_TOKENS) {
                let typed = String::from_iter(tokens[start..end].iter().map(|token| &*token.folded));
                let is_relational = is_plural(&typed) || tokens.get(end).is_some_and(|next| is_relating(&next.folded));
                // Only a single word may be a part of a name, or a guess at one.
                let is_sure = |name: &Name| name.is_whole && matches!(name.form, Form::Exact | Form::Inflected);
                let may_guess = end == start + 1 && tokens[start].filler == Filler::No;
                for name in self
                    .catalogue
                    .named_by(&typed)
                    .into_iter()
                    .filter(|name| is_sure(name) || may_guess || name.form == Form::Exact)
                {
                    namings.push(Naming { tokens: start..end, name: name.into(), is_relational });
                }
            }
        }
        namings
    }

    /// Returns the least cost of a node that holds some tokens, among the nodes whose hits are `is_taken`.
    fn min_cost(
        &self,
        span: Range<usize>,
        qualifier: Option<&Naming>,
        is_taken: impl Fn(&[Hit]) -> bool,
        limit: &mut Limit,
    ) -> Step<Option<f32>> {
        let mut min_cost = None;
        for_each_match(&self.tokens, span, &self.column_costs(qualifier, std::iter::empty()), limit, |found, hits| {
            if min_cost.is_none_or(|least| found.cost < least) && is_taken(hits) {
                min_cost = Some(found.cost);
            }
            Ok(())
        })?;
        Ok(min_cost)
    }

    /// Returns the likeliest readings, by their least scores.
    pub(crate) fn readings(&self, limit: &mut Limit) -> Step<Vec<Reading>> {
        let lattice = Lattice::new(self, limit)?;
        let mut beginnings = vec![Vec::new(); self.tokens.list.len() + 1];
        beginnings[0].push(Reading::default());
        let by_score = |a: &Reading, b: &Reading| a.min_score.total_cmp(&b.min_score);
        for start in 0..self.tokens.list.len() {
            let mut best = std::mem::take(&mut beginnings[start]);
            best.sort_by(by_score);
            best.truncate(BEAM);
            for (span, step) in lattice.steps.iter().filter(|(span, _)| span.start == start) {
                limit.check()?;
                beginnings[span.end]
                    .extend(best.iter().map(|it| it.then(step)).filter(|it| it.asked().count() <= MAX_ASKED));
                beginnings[span.end].sort_by(by_score);
                beginnings[span.end].truncate(BEAM);
            }
        }
        let mut readings = beginnings.pop().unwrap_or_default();
        // A question with a word that matches nothing is not about the whole table.
        let is_lost = |part: &Part| matches!(part, Part::Ignored(token) if !lattice.is_filler[*token]);
        readings.retain(|it| it.values().count() > 0 || (it.asked().count() > 0 && !it.parts.iter().any(is_lost)));
        for listing in readings.iter_mut().filter(|reading| reading.values().count() == 0) {
            listing.cost += LISTING_COST;
            listing.min_score += LISTING_COST;
        }
        readings.sort_by(by_score);
        readings.truncate(MAX_READINGS);
        Ok(readings)
    }
}

/// All the ways to take runs of tokens, of which a reading strings some together.
struct Lattice {
    steps: Vec<(Range<usize>, Reading)>,
    is_filler: Vec<bool>,
}

impl Lattice {
    fn new(question: &Question, limit: &mut Limit) -> Step<Lattice> {
        let tokens = &question.tokens.list;
        let namings = question.namings();
        let has_grammar = tokens.iter().any(|token| token.filler == Filler::Always);
        let is_sentence = has_grammar || namings.iter().any(|it| it.name.is_whole && it.name.cost <= 1.0);
        let is_filler = |(index, token): (usize, &Token)| {
            let is_whole_item = |hit: &Hit| hit.cost == 0.0 && hit.posting.item_words == 1;
            match token.filler {
                Filler::InSentence => {
                    has_grammar || (is_sentence && !question.tokens.hits(index).iter().any(is_whole_item))
                }
                other => other == Filler::Always,
            }
        };
        let mut lattice = Lattice { steps: Vec::new(), is_filler: tokens.iter().enumerate().map(is_filler).collect() };
        // Among fillers alone, each is meant.
        if !lattice.is_filler.contains(&false) && namings.is_empty() {
            lattice.is_filler.fill(false);
        }

        let values = lattice.values(question, limit)?;
        let ignoring = |token: usize| {
            let min_cost = values.iter().find(|(span, _)| *span == (token..token + 1)).map(|&(_, cost)| cost);
            let cost = lattice.cost_of_ignoring(question, token, min_cost, &namings, is_sentence)?;
            Some(Reading::of(Part::Ignored(token), cost, 0.0))
        };
        let ignored = Vec::from_iter((0..tokens.len()).map(ignoring));
        lattice
            .steps
            .extend(ignored.iter().zip(0..).filter_map(|(step, token)| Some((token..token + 1, step.clone()?))));
        for naming in &namings {
            lattice.steps.push((
                naming.tokens.clone(),
                Reading::of(Part::Asked(naming.clone()), ASKING_COST + naming.name.cost, 0.0),
            ));
        }
        for (span, min_cost) in &values {
            lattice.steps.push((
                span.clone(),
                Reading::of(Part::Value { tokens: span.clone(), qualifier: None }, 0.0, *min_cost),
            ));
            for naming in &namings {
                let between = naming.tokens.end.min(span.end)..naming.tokens.start.max(span.start);
                if between.start <= between.end
                    && between.clone().all(|token| lattice.is_filler[token])
                    && let Some(min_cost) = question.min_cost(span.clone(), Some(naming), |_| true, limit)?
                {
                    let value = Part::Value { tokens: span.clone(), qualifier: Some(naming.clone()) };
                    let step = ignored[between]
                        .iter()
                        .flatten()
                        .fold(Reading::of(value, naming.name.cost, min_cost), |a, b| a.then(b));
                    lattice.steps.push((naming.tokens.start.min(span.start)..naming.tokens.end.max(span.end), step));
                }
            }
        }
        // Words in quotes stay together, if a node holds them all.
        let is_whole_argument = |span: &Range<usize>| {
            let argument = tokens[span.start].argument;
            (0..tokens.len()).all(|token| (tokens[token].argument == argument) == span.contains(&token))
        };
        for (quoted, _) in values.iter().filter(|(span, _)| span.len() > 1 && is_whole_argument(span)) {
            lattice.steps.retain(|(span, step)| {
                let is_apart = span.end <= quoted.start || span.start >= quoted.end;
                is_apart || step.values().any(|(value, _)| value.start <= quoted.start && quoted.end <= value.end)
            });
        }
        Ok(lattice)
    }

    /// Lists the runs of tokens that one node holds, each with its least cost. Fillers alone must be a whole item.
    fn values(&self, question: &Question, limit: &mut Limit) -> Step<Vec<(Range<usize>, f32)>> {
        let mut values = Vec::new();
        for start in 0..self.is_filler.len() {
            for span in (start + 1..=self.is_filler.len()).map(|end| start..end) {
                let has_content = self.is_filler[span.clone()].contains(&false);
                let is_taken = |hits: &[Hit]| {
                    has_content || hits.iter().all(|hit| usize::from(hit.posting.item_words) <= hits.len())
                };
                match question.min_cost(span.clone(), None, is_taken, limit)? {
                    Some(min_cost) => values.push((span, min_cost)),
                    None if has_content => break,
                    None => {}
                }
            }
        }
        Ok(values)
    }

    /// Returns what it costs to ignore a token whose best match costs `min_cost`, or `None` if it is surely meant.
    fn cost_of_ignoring(
        &self,
        question: &Question,
        index: usize,
        min_cost: Option<f32>,
        namings: &[Naming],
        is_sentence: bool,
    ) -> Option<f32> {
        let token = &question.tokens.list[index];
        let as_name = namings.iter().filter(|it| it.tokens == (index..index + 1)).map(|Naming { name, .. }| {
            if name.columns.is_empty() && name.cost == 0.0 { TABLE_NAME_COST } else { OTHER_NAME_COST }
        });
        let as_name = as_name.fold(0.0, f32::max);
        if self.is_filler[index] {
            let is_table_noun = as_name == TABLE_NAME_COST && !token.folded.ends_with("ed");
            return Some(match token.filler {
                Filler::Always => FUNCTION_WORD_COST,
                _ if is_table_noun => TABLE_NAME_COST,
                _ => FRAMING_WORD_COST,
            });
        }
        let Some(min_cost) = min_cost else { return Some(as_name.max(UNKNOWN_WORD_COST)) };
        // A short word of the sentence is near many names by chance.
        let is_long = token.folded.chars().count() >= 6;
        let is_last = index + 1 == self.is_filler.len();
        let mut margin = 0f32;
        for hit in question.tokens.hits(index) {
            let is_name = 2 * hit.words >= hit.posting.item_words.into();
            margin = margin.max(match token.spellings[usize::from(hit.spelling)].form {
                Form::Exact | Form::Id if is_name || !is_sentence => return None,
                Form::Exact | Form::Id => MENTION_MARGIN,
                _ if !is_sentence => SURE_GUESS_MARGIN,
                Form::Inflected if is_name => SURE_GUESS_MARGIN,
                Form::Corrected if is_name && is_long => SURE_GUESS_MARGIN,
                Form::Completed if is_name && (is_long || is_last) => SURE_GUESS_MARGIN,
                _ => WEAK_GUESS_MARGIN,
            });
        }
        Some(as_name.max(min_cost + margin))
    }
}
