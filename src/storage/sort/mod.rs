//! Sorts more records than fit in memory: sorted runs are spilled as zstd frames, then merged a window at a time.

mod merge;
mod radix;
mod record;

use std::ops::Range;

use self::record::FRAME_RECORDS;
pub(crate) use self::record::Record;
use super::spill_frames::frame;
use super::{Spill, with_capacity};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::map_parallel;

/// The greatest size of a run. Longer runs sort no faster, and one sort must end soon enough to notice a cancellation.
const MAX_RUN_BYTES: usize = 64 << 20;
/// A window, the records that a consumer is handed at once, is at most one in this many parts of a run.
const WINDOWS_PER_RUN: usize = 4;
/// The most records in a window, however long the runs.
const MAX_WINDOW_LEN: usize = 1 << 20;
/// How many frames are compressed in parallel before they are written.
const FRAMES_PER_BATCH: usize = 32;

/// An external sort, which takes records in any order and hands them back in ascending order.
pub(crate) struct Sorter<'a, R> {
    context: &'a Context,
    /// The most records in one run. They take half of the sorter's memory, and sorting them takes the other.
    run_len: usize,
    /// Whether it was made by [`Sorter::mirrored`].
    is_mirrored: bool,
    /// The records of the next run, not yet sorted.
    buffer: Vec<R>,
    scratch: Vec<R>,
    runs: Runs,
    len: u64,
}

/// Sorted runs, one after another in one file.
struct Runs {
    spill: Spill,
    /// The bytes that each finished run takes in the file.
    ranges: Vec<Range<u64>>,
}

impl Runs {
    fn new(context: &Context) -> Runs {
        Runs { spill: Spill::new(context.spill_path()), ranges: Vec::new() }
    }

    /// Compresses the records and appends them to the open run.
    fn extend_run<R: Record>(&mut self, sorted: &[R]) -> Result<()> {
        for batch in sorted.chunks(FRAMES_PER_BATCH * FRAME_RECORDS) {
            let frames = map_parallel(batch.chunks(FRAME_RECORDS), |records| frame(&record::encode(records)));
            frames.iter().try_for_each(|frame| self.spill.append(frame))?;
        }
        Ok(())
    }

    /// Ends the open run, so that further records start another.
    fn end_run(&mut self) {
        let start = self.ranges.last().map_or(0, |last| last.end);
        self.ranges.push(start..self.spill.len());
    }

    /// Merges all runs with `records_in_memory` loaded at once, in several passes if they are too many for one.
    fn merge<R: Record>(
        mut self,
        records_in_memory: usize,
        context: &Context,
        consume: impl FnMut(&[R]) -> Result<()>,
    ) -> Result<()> {
        let fan_in = (records_in_memory / (2 * FRAME_RECORDS)).max(2);
        while self.ranges.len() > fan_in {
            let mut longer = Runs::new(context);
            for group in self.ranges.chunks(fan_in) {
                merge::merge::<R>(context, &self.spill, group, records_in_memory, |sorted| longer.extend_run(sorted))?;
                longer.end_run();
            }
            self = longer;
        }
        merge::merge(context, &self.spill, &self.ranges, records_in_memory, consume)
    }
}

impl<'a, R: Record> Sorter<'a, R> {
    /// Makes a sorter that uses about `memory` bytes at most.
    pub(crate) fn new(context: &'a Context, memory: usize) -> Self {
        Sorter {
            context,
            run_len: ((memory / 2).min(MAX_RUN_BYTES) / size_of::<R>()).max(WINDOWS_PER_RUN),
            is_mirrored: false,
            buffer: Vec::new(),
            scratch: Vec::new(),
            runs: Runs::new(context),
            len: 0,
        }
    }

    /// Makes a sorter for edges: each record also comes out with the halves of its key swapped, unless they are equal.
    ///
    /// These mirrors are made only while a run is sorted, which takes up to two and a half times the run's size.
    pub(crate) fn mirrored(context: &'a Context, memory: usize) -> Self {
        Sorter { is_mirrored: true, ..Sorter::new(context, memory / 5 * 4) }
    }

    /// Returns the number of records given so far, each twice if it is mirrored.
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Adds records, and spills a run whenever the buffer is full.
    pub(crate) fn extend(&mut self, mut records: &[R]) -> Result<()> {
        let copies = if self.is_mirrored { 2 } else { 1 };
        self.len += (records.len() * copies) as u64;
        let buffer_len = self.run_len / copies;
        while !records.is_empty() {
            if self.buffer.len() == buffer_len {
                self.spill_buffer()?;
            }
            let (fitting, rest) = records.split_at(records.len().min(buffer_len - self.buffer.len()));
            if self.buffer.capacity() == 0 {
                self.buffer = with_capacity(buffer_len);
            }
            self.buffer.extend_from_slice(fitting);
            records = rest;
        }
        Ok(())
    }

    /// Sorts the buffer, writes it as a run, and empties it.
    fn spill_buffer(&mut self) -> Result<()> {
        let mut spill = |sorted: &[R]| {
            self.context.check_cancelled()?;
            self.runs.extend_run(sorted)
        };
        if self.is_mirrored {
            radix::sort_with_mirrors(&self.buffer, &mut self.scratch, spill)?;
        } else {
            radix::sort(&mut self.buffer, &mut self.scratch);
            spill(&self.buffer)?;
        }
        self.runs.end_run();
        self.buffer.clear();
        Ok(())
    }

    /// Hands over all records in ascending order, repeats included, a window at a time.
    pub(crate) fn finish(mut self, mut consume: impl FnMut(&[R]) -> Result<()>) -> Result<()> {
        let window_len = (self.run_len / WINDOWS_PER_RUN).min(MAX_WINDOW_LEN);
        let context = self.context;
        let mut deliver = |sorted: &[R]| {
            for window in sorted.chunks(window_len) {
                consume(window)?;
                context.advance(window.len() as u64)?;
            }
            Ok(())
        };
        let fits_in_memory = self.runs.ranges.is_empty();
        if fits_in_memory {
            if self.is_mirrored {
                return radix::sort_with_mirrors(&self.buffer, &mut self.scratch, deliver);
            }
            radix::sort(&mut self.buffer, &mut self.scratch);
            drop(self.scratch);
            return deliver(&self.buffer);
        }
        self.spill_buffer()?;
        drop(self.buffer);
        drop(self.scratch);
        // A merge holds its records three times: by run, gathered, and in the sort's scratch.
        self.runs.merge(self.run_len / 2, context, deliver)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::*;

    /// How a sorter is made.
    #[derive(Clone, Copy)]
    struct Settings {
        memory: usize,
        is_mirrored: bool,
    }

    /// Asserts that a sorter gives the same as the standard library's sort.
    fn check<R: Record + std::fmt::Debug>(records: Vec<R>, Settings { memory, is_mirrored }: Settings) {
        let context = context(2);
        let mut sorter = if is_mirrored { Sorter::mirrored(&context, memory) } else { Sorter::new(&context, memory) };
        for batch in records.chunks(999) {
            sorter.extend(batch).unwrap();
        }
        assert_eq!(sorter.len() as usize, if is_mirrored { 2 * records.len() } else { records.len() });
        let mut sorted = Vec::new();
        let collect = |window: &[R]| {
            sorted.extend_from_slice(window);
            Ok(())
        };
        sorter.finish(collect).unwrap();

        let mut expected = records.clone();
        for record in records {
            let mirror = R::new(record.key() << 32 | record.key() >> 32, record.payload());
            if is_mirrored && mirror != record {
                expected.push(mirror);
            }
        }
        expected.sort();
        assert_eq!(sorted, expected);
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn agrees_with_a_sort_in_memory(
            seed: u64,
            len in 0..120_000usize,
            shift in 0..64u32,
            memory_bits in 14..23u32,
            is_mirrored: bool,
        ) {
            let settings = Settings { memory: 1usize << memory_bits, is_mirrored };
            let mirrored = Settings { is_mirrored: true, ..settings };
            let mut random = random(seed);

            // Edges in any order, then sorted by source, and then in two sorted parts.
            let mut random_node = || u64::from(random.random::<u32>() >> (shift / 2));
            let mut edges: Vec<u64> = (0..len).map(|_| random_node() << 32 | random_node()).collect();
            check(edges.clone(), settings);
            edges.sort_by_key(|edge| edge >> 32);
            check(edges.clone(), mirrored);
            edges.rotate_left(len.min(1 << 16));
            check(edges, mirrored);

            // Keys of any width, without and with a payload.
            check((0..len).map(|_| random.random::<u64>() >> shift).collect(), settings);
            check((0..len).map(|_| random.random::<u128>() >> (2 * shift)).collect(), settings);
        }
    }
}
