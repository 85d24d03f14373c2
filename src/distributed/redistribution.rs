//! Moves the rows of a new level from the processes that summed them to those that will read them.
//!
//! The two differ, since a level's chunks are cut by its degrees, which are known only once it is summed.

use std::ops::Range;

use super::group::ProcessGroup;
use crate::error::Result;

/// A smaller level is not worth the exchange that contracting its shards takes. Unit tests split small ones too.
const MIN_SPLIT_ARCS: u64 = if cfg!(test) { 1 << 14 } else { 1 << 23 };
/// An arc is a target and its weight.
const BYTES_PER_ARC: usize = 8;
/// Each process sends about this many segments in a round.
const SEGMENTS_PER_ROUND: usize = 8;

/// The plan of which process sends which rows to which.
pub(crate) struct Redistribution<'a> {
    group: &'a ProcessGroup,
    segments: Vec<Segment>,
    /// If the level is split: for each row, the arcs before it that this process keeps.
    kept_starts: Option<Vec<u64>>,
}

/// Consecutive rows with one sender and the same receivers.
struct Segment {
    sender: usize,
    receivers: Range<usize>,
    bytes: usize,
}

impl<'a> Redistribution<'a> {
    pub(super) fn new(group: &'a ProcessGroup) -> Self {
        Redistribution { group, segments: Vec::new(), kept_starts: None }
    }

    /// Plans the moves. `made` are the rows of each task that summed them, and `chunks` those of each task that will
    /// read them. If no other task will, `may_split` lets a process keep only its own chunks of a large level.
    pub(crate) fn plan(&mut self, arc_starts: &[u64], made: &[Range<u32>], chunks: &[Range<u32>], may_split: bool) {
        let group = self.group;
        let is_split = may_split && arc_starts[arc_starts.len() - 1] >= MIN_SPLIT_ARCS;
        let mut chunk = 0;
        for (task, rows) in made.iter().enumerate() {
            let mut start = rows.start;
            while start < rows.end {
                if chunks[chunk].end == start {
                    chunk += 1;
                }
                let end = rows.end.min(chunks[chunk].end);
                let arcs = arc_starts[end as usize] - arc_starts[start as usize];
                let reader = group.owner(chunk);
                let receivers = if is_split { reader..reader + 1 } else { 0..group.size() };
                self.segments.push(Segment {
                    sender: group.owner(task),
                    receivers,
                    bytes: BYTES_PER_ARC * arcs as usize,
                });
                start = end;
            }
        }
        self.kept_starts = is_split.then(|| kept_starts(group, arc_starts, chunks));
    }

    /// The number of times that [`Redistribution::run`] reports progress.
    pub(crate) fn round_count(&self) -> usize {
        self.segments.len().div_ceil(SEGMENTS_PER_ROUND * self.group.size())
    }

    /// Sends out `made`, the rows that were summed here, and gives `keep` those that stay here, in order.
    ///
    /// Returns the kept arcs before each row, unless all rows are kept.
    pub(crate) fn run(
        self,
        mut made: &[u8],
        mut keep: impl FnMut(&[u8]) -> Result<()>,
        mut progress: impl FnMut() -> Result<()>,
    ) -> Result<Option<Vec<u64>>> {
        let group = self.group;
        for round in self.segments.chunks(SEGMENTS_PER_ROUND * group.size()) {
            let mut messages = vec![Vec::new(); group.size()];
            for segment in round.iter().filter(|segment| segment.sender == group.rank()) {
                let (rows, rest) = made.split_at(segment.bytes);
                made = rest;
                for message in &mut messages[segment.receivers.clone()] {
                    message.extend_from_slice(rows);
                }
            }
            let messages = group.all_to_all("Redistributing a level", messages)?;
            let mut unread: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
            for segment in round.iter().filter(|segment| segment.receivers.contains(&group.rank())) {
                let rows = unread[segment.sender].split_off(..segment.bytes);
                keep(rows.ok_or_else(|| group.out_of_step(segment.sender))?)?;
            }
            progress()?;
        }
        Ok(self.kept_starts)
    }
}

/// For each row, the arcs before it that lie in this process's chunks.
fn kept_starts(group: &ProcessGroup, arc_starts: &[u64], chunks: &[Range<u32>]) -> Vec<u64> {
    let mut starts = vec![0; arc_starts.len()];
    for (task, chunk) in chunks.iter().enumerate() {
        for node in chunk.start as usize..chunk.end as usize {
            let kept = if group.owns(task) { arc_starts[node + 1] - arc_starts[node] } else { 0 };
            starts[node + 1] = starts[node] + kept;
        }
    }
    starts
}
