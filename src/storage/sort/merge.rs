//! Merges sorted runs in parallel and in bounded memory.

use std::ops::Range;

use rayon::prelude::*;

use super::record::{self, FRAME_RECORDS, Record};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::map_parallel;
use crate::storage::spill::Spill;
use crate::storage::spill_frames::SpillReader;

/// The most frames of one run that are in memory at once. More would gain nothing.
const MAX_FRAMES_LOADED: usize = 16;

/// The position of the merge in one run.
struct Cursor<'a, R> {
    reader: SpillReader<'a>,
    /// Records that have been decoded but not yet handed over.
    loaded: Vec<R>,
}

/// Merges the runs, which are byte ranges of `spill`, and hands over the records in order, a window at a time.
///
/// Each round loads the front of every run. No record that is still on disk can come before the least of the last
/// ones loaded, so all records up to that one are sorted together and handed over.
pub(super) fn merge<R: Record>(
    context: &Context,
    spill: &Spill,
    runs: &[Range<u64>],
    records_in_memory: usize,
    mut consume: impl FnMut(&[R]) -> Result<()>,
) -> Result<()> {
    let frames_per_run = (records_in_memory / runs.len() / FRAME_RECORDS).clamp(2, MAX_FRAMES_LOADED);
    let cursor = |run: &Range<u64>| Cursor::<R> {
        reader: SpillReader::new(spill, run.clone()),
        loaded: Vec::with_capacity(frames_per_run * FRAME_RECORDS),
    };
    let mut cursors: Vec<_> = runs.iter().map(cursor).collect();
    let mut window = Vec::new();
    loop {
        context.check_cancelled()?;
        let decoded = map_parallel(&mut cursors, |Cursor { reader, loaded }| {
            for _ in loaded.len().div_ceil(FRAME_RECORDS)..frames_per_run {
                record::decode(&reader.next_bytes()?.unwrap_or_default(), loaded);
            }
            Ok(())
        });
        decoded.into_iter().collect::<Result<()>>()?;
        let unfinished = cursors.iter().filter(|cursor| !cursor.reader.is_done());
        let complete_up_to = unfinished.filter_map(|cursor| cursor.loaded.last().copied()).min();
        window.clear();
        for Cursor { loaded, .. } in &mut cursors {
            let complete = loaded.partition_point(|&record| complete_up_to.is_none_or(|last| record <= last));
            window.extend(loaded.drain(..complete));
        }
        // The stable sort finds the sorted parts and only merges them.
        window.par_sort();
        consume(&window)?;
        if complete_up_to.is_none() {
            return Ok(());
        }
    }
}
