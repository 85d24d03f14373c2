//! The way up of a cycle for superedges: ever larger groups within the blocks.

use super::tuning::{FIRST_GROUP_SIZE, GROUP_GROWTH, MAX_KEPT_SHARE, MAX_KEPT_SHARE_OF_SLICES};
use super::twins::group_twins;
use crate::cluster::multilevel::{Coarsener, Problem, Run, refine};
use crate::cluster::objective::Potts;
use crate::error::Result;
use crate::graph::{NodeSizes, RowAccess, label_bound, renumber};
use crate::storage::Steps;

/// Groups neighbours, and then twins, that share a block.
pub(super) struct WithinBlocks<'a> {
    /// The cap on the next groups.
    group_size: u32,
    /// Whether the blocks come from sorting.
    is_sorted: bool,
    run: &'a Run<'a>,
}

impl<'a> WithinBlocks<'a> {
    pub(super) fn new(input: &Problem<Potts>, is_sorted: bool, run: &'a Run<'a>) -> Self {
        let group_size = (f64::from(FIRST_GROUP_SIZE) * input.sizes.map_or(1.0, NodeSizes::mean)) as u32;
        WithinBlocks { group_size, is_sorted, run }
    }
}

impl Coarsener<Potts> for WithinBlocks<'_> {
    const ACCESS: RowAccess = RowAccess::Random;

    fn groups(
        &mut self,
        level: &Problem<Potts>,
        blocks: &mut Option<Vec<u32>>,
        steps: &mut Steps,
    ) -> Result<Option<Vec<u32>>> {
        let run = self.run;
        let blocks = blocks.get_or_insert_with(|| level.singletons());
        let block_of = |node: u32| blocks[node as usize];
        while !run.deadline.has_passed() {
            let is_largest = self.group_size >= level.limit.max_size;
            let problem = level.with_max_size(self.group_size.min(level.limit.max_size));
            self.group_size = self.group_size.saturating_mul(GROUP_GROWTH);
            let [groups] = steps.labels(|| {
                let mut groups = refine(&problem, block_of, run)?;
                group_twins(&problem, &mut groups, block_of, block_of, run.context)?;
                renumber(&mut groups);
                Ok([groups])
            })?;
            let kept_share = label_bound(&groups) as f64 / groups.len() as f64;
            if self.is_sorted && !level.graph.is_level() && kept_share > MAX_KEPT_SHARE_OF_SLICES {
                break;
            } else if kept_share < MAX_KEPT_SHARE {
                return Ok(Some(groups));
            } else if is_largest {
                break;
            }
        }
        Ok(None)
    }
}
