//! Lists the likeliest readings of a question, by a beam search over the ways to take each run of tokens.
//!
//! As in Lathe (Martins and others), what the words may be is decided before any connection is looked for.

use std::ops::Range;

use super::english::Filler;
use super::readings::{Naming, Part, Question, Reading};
use super::tokens::{Hit, Token};
use crate::search::answers::Form;
use crate::search::limit::{Limit, Step};

const MAX_READINGS: usize = 12;
/// The beginnings of readings that are kept at each token.
const BEAM: usize = 48;
/// The most tables that one reading asks for.
const MAX_ASKED: usize = 3;

/// What it costs to ask for a table's rows, and to ask for nothing else.
const ASKING_COST: f32 = 2.0;
const LISTING_COST: f32 = 24.0;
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

impl Question<'_> {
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
