//! Answers a question: runs each of its likeliest readings through the search, and merges their answers by score.

use itertools::Itertools;

use super::connect::{Row, RowSearch, Rules, Seed, connect};
use super::limit::{Limit, Step, unless_time_up};
use super::query::{Question, Reading};
use super::rank::{CostScale, Term, Tree, UNREACHED};
use super::store::Reader;
use crate::error::Result;
use crate::storage::Budget;

/// The rows of a table that is asked for are looked for near this many trees, or near as many as answers are wanted.
const CANDIDATE_TREES: usize = 256;

/// A reading with its matches looked up.
pub(super) struct Plan<'a> {
    /// What every answer costs, in units.
    pub(super) cost: u64,
    pub(super) terms: Vec<Term>,
    /// The types of each table that is asked for. The first's rows are the roots.
    pub(super) asked: Vec<&'a [u32]>,
}

/// A tree whose paths lead to the values of a reading, and then to its tables from the last to the first.
pub(super) struct ReadTree {
    pub(super) reading: usize,
    pub(super) tree: Tree,
}

/// What all searches of one question share.
pub(super) struct Answering<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub(super) rules: Rules<'a>,
    pub(super) scale: CostScale,
    pub(super) budget: Budget<'a>,
}

impl Answering<'_> {
    pub(super) fn plan<'r>(&self, question: &Question, reading: &'r Reading, limit: &mut Limit) -> Step<Plan<'r>> {
        let mut terms = Vec::new();
        for mut matches in question.matches(reading, self.reader.graph.nodes, self.budget.share(16), limit)? {
            matches.retain(|found| !self.rules.bars(found.position));
            terms.push(Term::new(matches, self.scale));
        }
        let cost = self.scale.units(reading.cost + terms.iter().map(|term| term.min_cost).sum::<f32>());
        Ok(Plan { cost, terms, asked: reading.asked().map(|naming| &naming.name.types[..]).collect() })
    }

    /// Returns the best `top` answers of all readings, which must ascend by their least scores.
    pub(super) fn best(
        &self,
        question: &Question,
        readings: &[Reading],
        top: usize,
        limit: &mut Limit,
    ) -> Result<Vec<ReadTree>> {
        let mut answers = Vec::<ReadTree>::new();
        let mut is_list = vec![false; readings.len()];
        let within_spread = |answers: &[ReadTree]| {
            answers.first().map_or(UNREACHED, |best| best.tree.score.saturating_add(self.rules.spread))
        };
        for (index, reading) in readings.iter().enumerate() {
            let last = answers.iter().unique_by(|answer| answer.tree.nodes()).nth(top - 1);
            let max_score = within_spread(&answers).min(last.map_or(UNREACHED, |last| last.tree.score));
            if self.scale.units(reading.min_score) > max_score || limit.has_expired {
                break;
            }
            let Some(plan) = unless_time_up(self.plan(question, reading, limit))? else { break };
            let Some(room) = max_score.checked_sub(if max_score == UNREACHED { 0 } else { plan.cost }) else {
                continue;
            };
            is_list[index] = plan.terms.len() == 1 && plan.asked.is_empty();
            let trees = self.trees(&plan.terms, &plan.asked, top, room, limit)?;
            let scored = trees.into_iter().map(|tree| Tree { score: tree.score.saturating_add(plan.cost), ..tree });
            answers.extend(scored.map(|tree| ReadTree { reading: index, tree }));
            answers.sort_by_key(|answer| answer.tree.score);
        }
        // A plain list of matches goes on past the spread, if it is what was most likely meant.
        let max_score = within_spread(&answers);
        let listed = answers.first().map(|best| best.reading).filter(|&reading| is_list[reading]);
        answers.retain(|answer| answer.tree.score <= max_score || Some(answer.reading) == listed);
        Ok(answers.into_iter().unique_by(|answer| answer.tree.nodes()).take(top).collect())
    }

    /// Returns the best trees that connect the terms, each with a row of every table that is asked for.
    fn trees(
        &self,
        terms: &[Term],
        asked: &[&[u32]],
        wanted: usize,
        max_score: u64,
        limit: &mut Limit,
    ) -> Result<Vec<Tree>> {
        let Answering { reader, rules, budget, .. } = *self;
        let Some((&types, further)) = asked.split_first() else {
            // The more terms there are, the more trees lie near the best, and the further it takes to list them.
            let rules = Rules { spread: rules.spread >> (terms.len().clamp(2, 4) - 2), ..rules };
            return connect(terms, wanted, max_score, rules, reader, budget, limit);
        };
        let rows_of = || RowSearch::new(types, max_score, rules, reader, budget);
        match (terms, further) {
            ([], []) => Ok(unless_time_up(self.first_rows(types, wanted, limit))?.unwrap_or_default()),
            ([term], []) => {
                let seeds =
                    term.matches.iter().map(|it| Seed { position: it.position, score: term.cost(it), origin: it.rank });
                let rows = rows_of()?.nearest(seeds, wanted, limit)?;
                Ok(rows
                    .into_iter()
                    .map(|Row { score, path, .. }| Tree { score, paths: vec![path.clone(), vec![path[0]]] })
                    .collect())
            }
            _ => {
                let mut count = wanted;
                loop {
                    let trees = self.trees(terms, further, count, max_score, limit)?;
                    let seeds = trees.iter().zip(0..).flat_map(|(tree, origin)| {
                        tree.nodes().into_iter().map(move |position| Seed { position, score: tree.score, origin })
                    });
                    let rows = rows_of()?.nearest(seeds, wanted, limit)?;
                    let is_beaten = |last: &Tree| {
                        rows.get(wanted - 1).is_some_and(|row| row.score <= last.score)
                            || rows.first().is_some_and(|row| row.score.saturating_add(rules.spread) < last.score)
                    };
                    if count >= CANDIDATE_TREES || trees.get(count - 1).is_none_or(is_beaten) || limit.has_expired {
                        return Ok(rows.iter().map(|row| rooted_at(row, &trees[row.origin as usize])).collect());
                    }
                    count = CANDIDATE_TREES;
                }
            }
        }
    }

    /// Returns the first rows of some types, in id order.
    fn first_rows(&self, types: &[u32], wanted: usize, limit: &mut Limit) -> Step<Vec<Tree>> {
        let Reader { directory, schema, graph, .. } = self.reader;
        let extents = || types.iter().map(|&number| schema.extents[number as usize]);
        let mut unseen: u64 = extents().map(|extent| u64::from(extent.nodes)).sum();
        let mut rows = Vec::new();
        for rank in extents().map(|extent| extent.first_rank).min().unwrap_or(0)..graph.nodes {
            if unseen == 0 || rows.len() == wanted {
                break;
            }
            limit.spend(4)?;
            let position = directory.position(rank)?;
            if types.contains(&directory.type_number(position)?) {
                unseen -= 1;
                rows.extend((!self.rules.bars(position)).then(|| Tree { score: 0, paths: vec![vec![position]] }));
            }
        }
        Ok(rows)
    }
}

/// Joins a row to the tree that its path ends in, and makes it the root.
fn rooted_at(row: &Row, tree: &Tree) -> Tree {
    let (&joint, to_joint) = row.path.split_last().unwrap_or((&0, &[]));
    let to_old_root = tree.paths.iter().find_map(|path| Some(&path[..=path.iter().position(|&node| node == joint)?]));
    let stem = to_old_root.unwrap_or_default();
    let from_row = |path: &Vec<u32>| {
        let shared = stem.iter().zip(path).take_while(|(a, b)| a == b).count().max(1);
        to_joint.iter().chain(stem[shared - 1..].iter().rev()).chain(&path[shared..]).copied().collect()
    };
    Tree { score: row.score, paths: tree.paths.iter().map(from_row).chain([vec![row.path[0]]]).collect() }
}
