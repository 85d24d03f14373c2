//! A question, and its *readings*: ways to take each token as a value, as a name, or not at all.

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

const MAX_NAME_TOKENS: usize = 3;

/// What a key costs after the name of its table, as in "invoice 98".
const NAMED_KEY_COST: f32 = 1.0;
/// What it costs to take "albums by X" for the album that is named X.
const NAMESAKE_COST: f32 = 8.0;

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
    pub(super) fn of(part: Part, cost: f32, min_match_cost: f32) -> Reading {
        Reading { cost, min_score: cost + min_match_cost, parts: vec![part] }
    }

    pub(super) fn then(&self, next: &Reading) -> Reading {
        let parts = [&self.parts[..], &next.parts].concat();
        Reading { cost: self.cost + next.cost, min_score: self.min_score + next.min_score, parts }
    }

    /// Lists the tables that it asks for.
    pub(crate) fn asked(&self) -> impl DoubleEndedIterator<Item = &Naming> {
        self.parts.iter().filter_map(|part| if let Part::Asked(naming) = part { Some(naming) } else { None })
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (Range<usize>, Option<&Naming>)> {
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
    pub(super) tokens: Tokens,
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
    pub(super) fn namings(&self) -> Vec<Naming> {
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
    pub(super) fn min_cost(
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
}
