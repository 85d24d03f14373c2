//! Merges sorted runs in parallel and in bounded memory.

use std::ops::Range;

use rayon::prelude::*;

use super::{FRAME_RECORDS, Record, record};
use crate::context::Context;
use crate::error::Result;
use crate::storage::spill::{Frame, Spill, SpillReader};

/// Loading more of a run at once gains nothing.
const MOST_FRAMES_LOADED: usize = 16;

struct Cursor<'a, R> {
    reader: SpillReader<'a>,
    fetched: Vec<Frame>,
    loaded: Vec<R>,
}

/// Each round loads the front of every run. All records up to the least of the last ones loaded are
/// then complete, and are sorted together and handed on.
pub(super) fn merge<R: Record>(
    context: &Context,
    spill: &Spill,
    runs: &[Range<u64>],
    records_in_memory: usize,
    mut consume: impl FnMut(&[R]) -> Result<()>,
) -> Result<()> {
    let frames_per_run = (records_in_memory / runs.len() / FRAME_RECORDS).clamp(2, MOST_FRAMES_LOADED);
    let cursor = |run: &Range<u64>| Cursor::<R> {
        reader: SpillReader::new(spill, run.clone()),
        fetched: Vec::new(),
        loaded: Vec::with_capacity(frames_per_run * FRAME_RECORDS),
    };
    let mut cursors: Vec<_> = runs.iter().map(cursor).collect();
    let mut window = Vec::new();
    loop {
        context.check_cancelled()?;
        for cursor in &mut cursors {
            for _ in cursor.loaded.len().div_ceil(FRAME_RECORDS)..frames_per_run {
                cursor.fetched.extend(cursor.reader.next_frame()?);
            }
        }
        cursors.par_iter_mut().try_for_each(|cursor| -> Result<()> {
            for frame in cursor.fetched.drain(..) {
                record::decode(&frame.decompress(context.spill_path())?, &mut cursor.loaded);
            }
            Ok(())
        })?;
        let unfinished = cursors.iter().filter(|cursor| !cursor.reader.is_done());
        let complete_up_to = unfinished.filter_map(|cursor| cursor.loaded.last().copied()).min();
        window.clear();
        for Cursor { loaded, .. } in &mut cursors {
            let complete = loaded.partition_point(|&record| complete_up_to.is_none_or(|last| record <= last));
            window.extend(loaded.drain(..complete));
        }
        // The stable sort finds the sorted stretches and only merges them.
        window.par_sort();
        consume(&window)?;
        if complete_up_to.is_none() {
            return Ok(());
        }
    }
}
