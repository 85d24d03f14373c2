//! The nodes that match one term of a query.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::storage::{Budget, SpillingVec};

/// A node that matches a term.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Match {
    pub(crate) position: u32,
    pub(crate) rank: u32,
    /// How badly it fits, in eighths. By distance, 0.
    pub(crate) cost: f32,
}

/// The matches of a term, in the order of their positions.
pub(crate) struct Matches(SpillingVec<Match>);

impl Matches {
    pub(crate) fn new(nodes: u32, budget: Budget) -> Matches {
        Matches(SpillingVec::new(nodes as usize, budget))
    }

    /// Appends a match, unless it is the last one's node again.
    #[inline]
    pub(crate) fn push(&mut self, found: Match) -> Result<()> {
        if self.0.last().is_some_and(|last| last.position == found.position) { Ok(()) } else { self.0.push(found) }
    }

    pub(crate) fn retain(&mut self, mut is_kept: impl FnMut(Match) -> bool) {
        let list = &mut *self.0;
        let mut len = 0;
        for index in 0..list.len() {
            list[len] = list[index];
            len += usize::from(is_kept(list[index]));
        }
        self.0.truncate(len);
    }

    pub(crate) fn get(&self, position: u32) -> Option<Match> {
        self.0.binary_search_by_key(&position, |it| it.position).ok().map(|index| self.0[index])
    }

    pub(crate) fn count(&self) -> u64 {
        self.0.len() as u64
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Match> + Clone {
        self.0.iter().copied()
    }
}
