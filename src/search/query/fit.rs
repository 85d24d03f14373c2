//! Prices a node for some neighbouring tokens that it holds. `docs/search.md` gives the formula.
//!
//! Costs are in bits, as the lengths of edges between hubs are. As in BANKS (Bhalotia and others, 2002), a node's
//! prestige counts beside the distances.

use std::ops::Range;
use std::sync::LazyLock;

use super::catalogue::logarithm;
use super::matches::Match;
use super::tokens::{Hit, Tokens};
use crate::error::Result;
use crate::search::limit::{Limit, Step};

/// What a match costs at a node without edges. It falls by 1 each time that the degree doubles, down to 0.
const ROW_COST: f32 = 16.0;
/// What it gains each time that its item doubles in length, beyond the words that match; and likewise its whole field.
const ITEM_WEIGHT: f32 = 4.0;
const FIELD_WEIGHT: f32 = 2.0;
/// What it gains for a token that stands in the field of the one before, but not right after it.
const GAP_COST: f32 = 3.0;
/// A node's first places of the first token are tried, up to this many.
const MAX_STARTS: usize = 16;

/// What a match costs in each column, or `None` where it may not stand.
pub(super) type ColumnCosts = Vec<Option<f32>>;

/// Returns what a field costs for having `all` words, of which some match.
fn excess(all: u8, matched: u32) -> f32 {
    static LOGARITHMS: LazyLock<[f32; 256]> = LazyLock::new(|| std::array::from_fn(|count| logarithm(count as u64)));
    (LOGARITHMS[usize::from(all)] - LOGARITHMS[matched.min(255) as usize]).max(0.0)
}

fn follows(earlier: &Hit, hit: &Hit) -> bool {
    hit.posting.column == earlier.posting.column
        && earlier.posting.place.checked_add(earlier.words.into()) == Some(hit.posting.place)
}

/// Returns the cost of a hit for each token, all in one node and in columns that have a cost.
fn cost_of(chosen: &[Hit], columns: &ColumnCosts) -> f32 {
    let mut cost = (ROW_COST - f32::from(chosen[0].posting.prestige) / 8.0).max(0.0);
    for (index, hit) in chosen.iter().enumerate() {
        let is_beside = |other: &&Hit| other.posting.column == hit.posting.column;
        cost += hit.cost;
        if chosen[..index].iter().any(|other| is_beside(&other)) {
            cost += if follows(&chosen[index - 1], hit) { 0.0 } else { GAP_COST };
            continue;
        }
        let in_field = || chosen[index..].iter().filter(is_beside);
        let matched = in_field().map(|hit| u32::from(hit.words)).sum();
        let item_words = in_field().map(|hit| hit.posting.item_words).max().unwrap_or(0);
        cost += columns[hit.posting.column as usize].unwrap_or(0.0)
            + ITEM_WEIGHT * excess(item_words, matched)
            + FIELD_WEIGHT * excess(hit.posting.field_words, matched);
    }
    cost
}

/// Chooses a node's hit for each token. Its buffers serve node after node.
#[derive(Default)]
pub(super) struct Fitter {
    /// The hits of the last node that fitted.
    pub(super) best: Vec<Hit>,
    chosen: Vec<Hit>,
}

impl Fitter {
    /// Returns the cost of a node that has these hits of each token, unless the tokens do not all have a place of their own.
    ///
    /// From each start, the next token takes the place that costs least so far.
    pub(super) fn fit(&mut self, hits: &[&[Hit]], columns: &ColumnCosts) -> Option<f32> {
        let is_allowed = |hit: &&Hit| columns[hit.posting.column as usize].is_some();
        let mut min_cost = None;
        'starts: for &start in hits[0].iter().filter(is_allowed).take(MAX_STARTS) {
            self.chosen.clear();
            self.chosen.push(start);
            for further in &hits[1..] {
                let mut cheapest: Option<(f32, Hit)> = None;
                for &hit in further.iter().filter(is_allowed) {
                    if self.chosen.iter().all(|taken| taken.words == 0 || taken.posting.order() != hit.posting.order())
                    {
                        self.chosen.push(hit);
                        let cost = cost_of(&self.chosen, columns);
                        self.chosen.pop();
                        cheapest = cheapest.filter(|&(least, _)| least <= cost).or(Some((cost, hit)));
                    }
                }
                let Some((_, hit)) = cheapest else { continue 'starts };
                self.chosen.push(hit);
            }
            let cost = cost_of(&self.chosen, columns);
            if min_cost.is_none_or(|least| cost < least) {
                min_cost = Some(cost);
                std::mem::swap(&mut self.best, &mut self.chosen);
            }
        }
        min_cost
    }
}

/// Takes the hits of the node at `position` off the front of `rest`, with all before them.
pub(super) fn take_hits_at<'a>(rest: &mut &'a [Hit], position: u32) -> &'a [Hit] {
    // Galloping finds a near node at once, and a far one in logarithmic time.
    let mut reach = 1;
    while rest.get(reach).is_some_and(|hit| hit.posting.position < position) {
        reach *= 2;
    }
    let start = rest[..reach.min(rest.len())].partition_point(|hit| hit.posting.position < position);
    let len = rest[start..].iter().take_while(|hit| hit.posting.position == position).count();
    let (own, later) = rest[start..].split_at(len);
    *rest = later;
    own
}

/// Visits the nodes that hold all of some tokens, in the order of their positions.
pub(super) fn for_each_match(
    tokens: &Tokens,
    span: Range<usize>,
    columns: &ColumnCosts,
    limit: &mut Limit,
    mut visit: impl FnMut(Match, &[Hit]) -> Result<()>,
) -> Step {
    let mut rests = Vec::from_iter(span.map(|token| tokens.hits(token)));
    let rarest = (0..rests.len()).min_by_key(|&index| rests[index].len()).unwrap_or(0);
    let mut fitter = Fitter::default();
    let mut own = Vec::new();
    while let Some(&Hit { posting, .. }) = rests[rarest].first() {
        own.clear();
        own.extend(rests.iter_mut().map(|rest| take_hits_at(rest, posting.position)));
        limit.spend(own.iter().map(|hits| 1 + hits.len()).sum::<usize>() * own.len())?;
        if own.iter().all(|hits| !hits.is_empty())
            && let Some(cost) = fitter.fit(&own, columns)
        {
            visit(Match { position: posting.position, rank: posting.rank, cost }, &fitter.best)?;
        }
    }
    Ok(())
}
