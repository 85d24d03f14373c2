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

mod chains;
mod expansion;
mod labels;
mod live;
mod nearby;
mod paths;
mod radii;
mod roots;

use itertools::Itertools;

use self::expansion::Expansion;
use self::labels::Labels;
use self::nearby::Neighbourhood;
use self::paths::Predecessors;
use super::limit::{Limit, Step, unless_time_up};
use super::query::Matches;
use super::rank::{BestRoots, Root, Term, Tree, UNREACHED};
use super::store::Reader;
use crate::error::Result;
use crate::storage::Budget;

/// Finds the best `top` answers.
pub(super) fn connect(
    terms: &[Term],
    top: usize,
    reader: &mut Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Result<Vec<Tree>> {
    let wanted = top.min(combinations(terms));
    if let Some(answers) = answers_from_index(terms, wanted) {
        return Ok(answers);
    }
    let graph = &reader.graph.clone();
    if let Some(mut neighbourhood) = Neighbourhood::if_worthwhile(terms, graph) {
        while let Some(radius) = unless_time_up(neighbourhood.grow(limit))?.flatten() {
            let positions = neighbourhood.positions();
            let nearby = Vec::from_iter(terms.iter().map(|term| term.among(&positions)));
            if radius == 0 || (combinations(&nearby) < wanted && radius != UNREACHED) {
                continue;
            }
            let answers = search(&nearby, BestRoots::up_to(radius - 1, wanted), reader, budget, limit)?;
            if answers.len() == wanted || radius == UNREACHED || limit.has_expired {
                return Ok(answers);
            }
        }
    }
    search(terms, BestRoots::up_to(UNREACHED, wanted), reader, budget, limit)
}

/// Returns the number of ways to choose a match of each term, which no two answers share.
fn combinations(terms: &[Term]) -> usize {
    terms.iter().fold(1, |product, term| product.saturating_mul(term.matches.count() as usize))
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
        common = Some(term.matches.common_with(common.as_ref().unwrap_or(&terms[0].matches).iter()));
    }
    let postings = common.as_ref().unwrap_or(&terms[0].matches).iter();
    let roots = postings.map(|it| Root { score: terms[0].cost_alone(it), rank: it.rank, position: it.position });
    let best = roots.k_smallest(wanted);
    let tree_of = |root: Root| Tree { score: root.score, paths: vec![vec![root.position]; terms.len()] };
    (best.len() == wanted).then(|| best.map(tree_of).collect())
}

/// Fills `best`, which is empty, and traces its roots' paths.
fn search(
    terms: &[Term],
    mut best: BestRoots,
    reader: &mut Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Result<Vec<Tree>> {
    let Reader { graph, pages, .. } = reader;
    let mut labels = Labels::new(terms.len(), graph, budget)?;
    let mut expansion = Expansion::new(terms.len(), graph, budget.share(3));
    let mut prove = || -> Step {
        expansion.start(terms, &mut labels, limit)?;
        loop {
            expansion.settle_overlaps(best.worst_score, &mut labels, limit)?;
            let Some(bound) = roots::take_confirmed(&mut best, &mut labels, &expansion.radii, limit)? else { break };
            expansion.grow(bound.terms, best.worst_score, &mut labels, limit)?;
        }
        roots::settle_ties(&mut best, &labels, &expansion.radii, pages, limit)
    };
    if unless_time_up(prove())?.is_none() {
        roots::take_unconfirmed(&mut best, &labels);
    }

    let mut predecessors = Predecessors::default();
    let mut answers = Vec::new();
    for (root, _) in best.iter() {
        limit.check_cancelled()?;
        let paths = (0..terms.len()).map(|term| predecessors.path_from(root.position, term, &labels, pages));
        answers.push(Tree { score: root.score, paths: paths.collect::<Result<_>>()? });
    }
    Ok(answers)
}
