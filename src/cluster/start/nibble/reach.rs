//! The part of the graph that one walk has reached, renumbered from 0, so that a step is a loop over
//! small arrays. Its nodes are called spots; spot 0 is the start.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::ground::{Degree, Ground, on_grid};
use crate::error::Result;
use crate::graph::RowBuffer;

/// Rows past this many arcs are read again each time, so that memory does not follow the edges.
const MOST_ARCS_KEPT: usize = if cfg!(test) { 1 << 7 } else { 1 << 22 };
/// After a walk that reached more nodes, the arrays are given back.
const MOST_SPOTS_KEPT: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Reach {
    spot_of: HashMap<u32, u32>,
    pub(super) nodes: Vec<u32>,
    pub(super) degrees: Vec<Degree>,
    /// Where each spot's arcs are kept; empty until they are.
    rows: Vec<Range<u32>>,
    targets: Vec<u32>,
    /// Empty without weights.
    weights: Vec<f64>,
    kept_arcs: usize,
    buffer: RowBuffer,
}

impl Reach {
    pub(super) fn restart(&mut self, start: u32, ground: &impl Ground) -> Result<()> {
        self.spot_of.clear();
        self.spot_of.insert(start, 0);
        self.nodes.splice(.., [start]);
        self.degrees.splice(.., [ground.degree(start)?]);
        self.rows.clear();
        self.kept_arcs = 0;
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn is_oversized(&self) -> bool {
        self.len().max(self.kept_arcs / 8) > MOST_SPOTS_KEPT
    }

    /// Where a spot's arcs are, until the next call. Its neighbours become spots.
    #[inline(always)]
    pub(super) fn arcs(&mut self, spot: u32, ground: &impl Ground) -> Result<Range<usize>> {
        match self.rows.get(spot as usize) {
            Some(kept) if !kept.is_empty() => Ok(kept.start as usize..kept.end as usize),
            _ => self.read(spot, ground),
        }
    }

    #[inline(never)]
    fn read(&mut self, spot: u32, ground: &impl Ground) -> Result<Range<usize>> {
        let start = self.kept_arcs;
        self.targets.truncate(start);
        self.weights.truncate(start);
        let row = ground.row(self.nodes[spot as usize], &mut self.buffer)?;
        for (at, &target) in row.targets.iter().enumerate().filter(|&(_, &target)| ground.is_present(target)) {
            self.targets.push(match self.spot_of.entry(target) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    self.degrees.push(ground.degree(target)?);
                    self.nodes.push(target);
                    *new.insert(self.nodes.len() as u32 - 1)
                }
            });
            if ground.is_weighted() {
                self.weights.push(on_grid(row.weight(at)));
            }
        }
        let end = self.targets.len();
        if end <= MOST_ARCS_KEPT {
            self.rows.resize(self.nodes.len(), 0..0);
            (self.rows[spot as usize], self.kept_arcs) = (start as u32..end as u32, end);
        }
        Ok(start..end)
    }

    #[inline(always)]
    pub(super) fn for_each(&self, arcs: Range<usize>, mut visit: impl FnMut(usize, f64)) {
        let targets = self.targets[arcs.clone()].iter().map(|&target| target as usize);
        match self.weights.get(arcs) {
            Some(weights) => targets.zip(weights).for_each(|(target, &weight)| visit(target, weight)),
            None => targets.for_each(|target| visit(target, 1.0)),
        }
    }
}
