//! Connection queries: the roots with the least sum of distances to a match of each term.
//!
//! The search runs backward from each term's matches over the core of the folded graph, in rounds:
//!
//! 1. Each term's ball grows by Dijkstra's algorithm, to a radius of its own (`balls.rs`).
//! 2. Where two balls meet, each search runs on through the other's ball, as in a bidirectional search.
//! 3. That makes some roots' distances certain, and bounds those of all others from below (`radii.rs`). The
//!    certain ones become answers (`survey.rs`), as do folded nodes between them (`chains.rs`).
//! 4. While any other root could beat the answers, the balls that its bound rests on grow in the next round.

mod balls;
mod chains;
mod labels;
mod live;
mod nearby;
mod paths;
mod radii;
mod survey;

use self::balls::Balls;
use self::labels::Labels;
use self::nearby::Neighbourhood;
use self::survey::Survey;
use super::best::{BestRoots, Outcome, Tree, UNREACHED};
use super::limit::{Limit, Step, unless_time_up};

use super::matches::Matches;
use super::relevance::Term;
use super::scratch::Budget;
use super::store::{FoldedGraph, Reader};
use crate::error::Result;

/// Finds the best `wanted` answers for two or more terms.
pub(super) fn connect(
    terms: &[Term],
    wanted: usize,
    graph: &FoldedGraph,
    reader: &mut Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Result<Outcome<Tree>> {
    if let Some(mut neighbourhood) = Neighbourhood::if_worthwhile(terms, graph) {
        while let Some(radius) = unless_time_up(neighbourhood.grow(limit))?.flatten() {
            let positions = neighbourhood.positions();
            let matches: Vec<Matches> = terms.iter().map(|term| term.matches.among(&positions)).collect();
            let combinations = matches.iter().fold(1u64, |product, term| product.saturating_mul(term.count()));
            if radius == 0 || (combinations < wanted as u64 && radius != UNREACHED) {
                continue;
            }
            let nearby: Vec<Term> =
                terms.iter().zip(&matches).map(|(term, matches)| Term { matches, costs: term.costs }).collect();
            let outcome = search(&nearby, BestRoots::up_to(radius - 1, wanted), graph, reader, budget, limit)?;
            if outcome.answers.len() == wanted || radius == UNREACHED || !outcome.is_complete {
                return Ok(outcome);
            }
        }
    }
    search(terms, BestRoots::new(wanted), graph, reader, budget, limit)
}

/// Fills `best`, which is empty, and traces its roots' paths.
fn search(
    terms: &[Term],
    best: BestRoots,
    graph: &FoldedGraph,
    reader: &mut Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Result<Outcome<Tree>> {
    let mut labels = Labels::new(terms.len(), graph, budget)?;
    let mut balls = Balls::new(terms.len(), graph, budget.share(3));
    let mut survey = Survey { best };
    let mut prove = || -> Step {
        balls.start(terms, &mut labels, limit)?;
        loop {
            balls.close_lenses(survey.best.worst_score, &mut labels, limit)?;
            let Some(doubt) = survey.run(&mut labels, balls.radii(), limit)? else { break };
            balls.grow(doubt.terms, survey.best.worst_score, &mut labels, limit)?;
        }
        survey.settle_ties(&labels, balls.radii(), reader, limit)
    };
    let is_complete = unless_time_up(prove())?.is_some();
    if !is_complete {
        survey.take_unconfirmed(&labels);
    }

    let mut tracer = paths::Tracer::default();
    let mut answers = Vec::new();
    for (root, _) in survey.best.iter() {
        limit.check_cancelled()?;
        let paths = (0..terms.len()).map(|term| tracer.path_from(root.position, term, &labels, reader));
        answers.push(Tree { score: root.score, paths: paths.collect::<Result<_>>()? });
    }
    Ok(Outcome { answers, is_complete })
}
