//! Connection queries: the roots with the least sum of distances to a match of each term.
//!
//! This is the backward expanding search of BANKS (Bhalotia and others, 2002), over the core of the folded graph. It
//! goes in rounds:
//!
//! 1. Dijkstra's algorithm expands each term's frontier, to a radius of its own (`expansion.rs`).
//! 2. Where two searches overlap, each runs on through the other's nodes, as in a bidirectional search.
//! 3. That makes some roots' distances certain, and gives a lower bound for all others (`radii.rs`). The certain
//!    ones become answers (`roots.rs`), as do folded nodes between them (`chains.rs`).
//! 4. While any lower bound could beat the answers, the frontiers that it rests on are expanded in the next round.
//!
//! `labels.rs` unfolds the way from each match to the core. `live.rs` shows when no further answer can come, and
//! `nearby.rs` first tries only those matches of a common word that lie near the rarest term. `tables.rs` is the search
//! for the rows of a table.

mod chains;
mod expansion;
mod labels;
mod live;
mod nearby;
mod paths;
mod radii;
mod roots;
mod rules;
mod tables;

use itertools::Itertools;

use self::expansion::Expansion;
use self::labels::Labels;
use self::nearby::Neighbourhood;
use self::paths::Predecessors;
use self::rules::Judge;
pub(super) use self::rules::Rules;
pub(super) use self::tables::{Row, RowSearch, Seed};
use super::limit::{Limit, Step, unless_time_up};
use super::query::Match;
use super::rank::{BestRoots, Root, Term, Tree, UNREACHED};
use super::store::Reader;
use crate::error::Result;
use crate::storage::Budget;

/// Finds the best `top` answers that score at most `max_score`.
pub(super) fn connect(
    terms: &[Term],
    top: usize,
    max_score: u64,
    rules: Rules,
    reader: &Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Result<Vec<Tree>> {
    let most_answers = |terms: &[Term]| match combinations(terms) {
        1.. if rules.tells_trees_apart && terms.len() > 1 => top,
        count => top.min(count),
    };
    let wanted = most_answers(terms);
    if let Some(answers) = answers_from_index(terms, wanted, rules) {
        return Ok(answers);
    }
    let up_to = |max_score| BestRoots::up_to(max_score, wanted, rules.spread);
    if let Some(mut neighbourhood) = Neighbourhood::if_worthwhile(terms, &reader.graph) {
        while let Some(radius) = unless_time_up(neighbourhood.grow(limit))?.flatten() {
            let positions = neighbourhood.positions();
            let nearby: Vec<Term> =
                terms.iter().map(|term| term.among(&positions, budget.share(16 * terms.len()))).try_collect()?;
            let is_all = radius == UNREACHED || radius > max_score;
            if radius == 0 || (most_answers(&nearby) < wanted && !is_all) {
                continue;
            }
            let answers = search(&nearby, up_to(max_score.min(radius - 1)), rules, reader, budget, limit)?;
            let has_spread = answers.first().is_some_and(|best| best.score.saturating_add(rules.spread) < radius);
            if answers.len() == wanted || is_all || has_spread || limit.has_expired {
                return Ok(answers);
            }
        }
    }
    search(terms, up_to(max_score), rules, reader, budget, limit)
}

/// Returns the number of ways to choose a match of each term.
fn combinations(terms: &[Term]) -> usize {
    terms.iter().fold(1, |product, term| product.saturating_mul(term.matches.count() as usize))
}

/// Returns the answers if the keyword index alone shows them, however common the words are.
///
/// The answers to one term are its matches, whatever they score. With more, a node that matches them all scores 0 by
/// distance.
fn answers_from_index(terms: &[Term], wanted: usize, rules: Rules) -> Option<Vec<Tree>> {
    if wanted > 0 && terms.len() > 1 && rules.tells_trees_apart {
        return None;
    }
    let rarest = terms.iter().min_by_key(|term| term.matches.count())?;
    let matches_all = |it: &Match| terms.len() == 1 || terms.iter().all(|term| term.matches.get(it.position).is_some());
    let common = rarest.matches.iter().filter(matches_all);
    let best =
        common.map(|it| Root { score: rarest.cost(it), rank: it.rank, position: it.position }).k_smallest(wanted);
    let tree_of = |root: Root| Tree { score: root.score, paths: vec![vec![root.position]; terms.len()] };
    (best.len() == wanted).then(|| best.map(tree_of).collect())
}

/// Fills `best`, which is empty, and traces its roots' paths.
fn search(
    terms: &[Term],
    mut best: BestRoots,
    rules: Rules,
    reader: &Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Result<Vec<Tree>> {
    let mut labels = Labels::new(terms.len(), &reader.graph, budget)?;
    let mut expansion = Expansion::new(terms.len(), &reader.graph, budget.share(3));
    let mut judge = Judge { rules, predecessors: Predecessors::new(&reader.directory) };
    let mut prove = || -> Step {
        expansion.start(terms, best.worst_score, &mut labels, limit)?;
        loop {
            expansion.settle_overlaps(best.worst_score, &mut labels, limit)?;
            let Some(bound) = roots::take_confirmed(&mut best, &mut judge, &mut labels, &expansion.radii, limit)?
            else {
                break;
            };
            expansion.grow(bound.terms, best.worst_score, &mut labels, limit)?;
        }
        roots::settle_ties(&mut best, &mut judge, &labels, &expansion.radii, limit)
    };
    if unless_time_up(prove())?.is_none() {
        limit.extend_briefly();
        unless_time_up(roots::take_unconfirmed(&mut best, &mut judge, &labels, limit))?;
    }

    let mut answers = Vec::new();
    for (root, _) in best.iter() {
        if !limit.allows_answer(answers.len())? {
            break;
        }
        answers.push(judge.predecessors.tree(root.position, root.score, &labels)?);
    }
    Ok(answers)
}
