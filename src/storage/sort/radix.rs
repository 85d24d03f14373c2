//! Sorts one run in memory.
//!
//! Two stable counting passes order the records by the upper half of the key, an arc's source. The first distributes
//! them to buckets of consecutive sources, and the second orders each bucket. That leaves the rows, the records of one
//! source, to sort by comparison. They are short, and in a list that came sorted they are in order already.
//!
//! The mirror of a record is the record with the halves of its key swapped: the same edge from its other end.

use rayon::prelude::*;

use super::record::Record;
use crate::error::Result;
use crate::parallel::map_parallel;
use crate::storage::mapping::zeroed;

/// The base-2 logarithm of [`BUCKET_COUNT`].
const BUCKET_BITS: u32 = 9;
/// The number of buckets: few enough for the first pass to write to all of them through the cache.
const BUCKET_COUNT: usize = 1 << BUCKET_BITS;
/// Fewer records than this are sorted by comparison alone.
const MIN_COUNTING_LEN: usize = 1 << 12;
/// Fewer records than this are left to one thread.
const MIN_PARALLEL_LEN: usize = 1 << 16;
/// How many records [`sort_with_mirrors`] sorts at once for each thread.
const WINDOW_PER_THREAD: usize = 1 << 18;

/// Sorts the records in place. The caller keeps `scratch` from run to run, so that its pages are faulted in once.
pub(super) fn sort<R: Record>(mut records: &mut [R], scratch: &mut Vec<R>) {
    if records.len() < MIN_COUNTING_LEN {
        records.sort_unstable();
        return;
    }
    let Buckets { contents, map } = distribute::<R, ORIGINALS>(records, scratch);
    let destinations: Vec<_> = contents.iter().map(|bucket| take_front(&mut records, bucket.len())).collect();
    map_parallel(contents.into_iter().zip(destinations), |(from, to)| sort_bucket([from, &[]], to, map));
}

/// Hands over the records and their mirrors in ascending order, a window at a time.
pub(super) fn sort_with_mirrors<R: Record>(
    records: &[R],
    scratch: &mut Vec<R>,
    mut consume: impl FnMut(&[R]) -> Result<()>,
) -> Result<()> {
    if records.len() < MIN_COUNTING_LEN {
        let mirrors = records.iter().copied().filter_map(mirror_of);
        let mut sorted: Vec<R> = records.iter().copied().chain(mirrors).collect();
        sorted.sort_unstable();
        return consume(&sorted);
    }
    // Most dumps list their edges by source, and then only the mirrors have to move.
    let mut unmoved: &[R] = &[];
    let Buckets { contents, map } = if is_sorted_by_source(records) {
        unmoved = records;
        distribute::<R, MIRRORS>(records, scratch)
    } else {
        distribute::<R, { ORIGINALS | MIRRORS }>(records, scratch)
    };
    let mut buckets: Vec<[&[R]; 2]> = Vec::with_capacity(BUCKET_COUNT);
    for (bucket, moved) in contents.into_iter().enumerate() {
        let len = unmoved.partition_point(|record| map.bucket_of(record) <= bucket);
        buckets.push([moved, unmoved.split_off(..len).unwrap_or_default()]);
    }

    // Each round sorts, in parallel, as many of the next buckets as fit into the window.
    let len_of = |[moved, unmoved]: &[&[R]; 2]| moved.len() + unmoved.len();
    let preferred_len = (WINDOW_PER_THREAD * rayon::current_num_threads()).min(records.len());
    let window_len = buckets.iter().map(len_of).fold(preferred_len, usize::max);
    let mut window = zeroed(window_len);
    let mut remaining = &buckets[..];
    while !remaining.is_empty() {
        let mut free = &mut window[..];
        let mut tasks = Vec::new();
        while let Some(bucket) = remaining.first()
            && len_of(bucket) <= free.len()
        {
            tasks.push((*bucket, take_front(&mut free, len_of(bucket))));
            remaining = &remaining[1..];
        }
        let filled = window_len - free.len();
        map_parallel(tasks, |(from, to)| sort_bucket(from, to, map));
        consume(&window[..filled])?;
    }
    Ok(())
}

fn source_of(record: &impl Record) -> u32 {
    (record.key() >> 32) as u32
}

/// Returns the record's mirror, unless that is the record itself.
#[inline(always)]
fn mirror_of<R: Record>(record: R) -> Option<R> {
    let key = record.key().rotate_left(32);
    (key != record.key()).then_some(R::new(key, record.payload()))
}

/// Splits off the first `len` records of a slice that has at least as many.
fn take_front<'a, R>(rest: &mut &'a mut [R], len: usize) -> &'a mut [R] {
    rest.split_off_mut(..len).unwrap_or_default()
}

fn is_sorted_by_source<R: Record>(records: &[R]) -> bool {
    // Each part overlaps the next by one record.
    let part = |start: usize| &records[start..records.len().min(start + MIN_PARALLEL_LEN + 1)];
    let starts = (0..records.len()).step_by(MIN_PARALLEL_LEN);
    !map_parallel(starts, |start| part(start).is_sorted_by_key(source_of)).contains(&false)
}

/// Maps sources to buckets. Each bucket has 2^`row_bits` consecutive sources, counted from `min_source`.
#[derive(Clone, Copy)]
struct BucketMap {
    min_source: u32,
    row_bits: u32,
}

impl BucketMap {
    /// Finds the narrowest buckets that cover all sources, those of the mirrors too if `SELECTION` has them.
    fn covering<R: Record, const SELECTION: u8>(records: &[R], part_len: usize) -> BucketMap {
        const EMPTY: [u32; 2] = [u32::MAX, 0];
        let union =
            |[low, high]: [u32; 2], [other_low, other_high]: [u32; 2]| [low.min(other_low), high.max(other_high)];
        let bounds_of_record = |record: &R| {
            let source = source_of(record);
            let other = if SELECTION & MIRRORS != 0 { record.key() as u32 } else { source };
            [source.min(other), source.max(other)]
        };
        let bounds_of_part = |part: &[R]| part.iter().map(bounds_of_record).fold(EMPTY, union);
        let [min_source, max_source] =
            map_parallel(records.chunks(part_len), bounds_of_part).into_iter().fold(EMPTY, union);
        let source_bits = u32::BITS - (max_source - min_source).leading_zeros();
        BucketMap { min_source, row_bits: source_bits.saturating_sub(BUCKET_BITS) }
    }

    #[inline(always)]
    fn bucket_of(self, record: &impl Record) -> usize {
        // The remainder changes nothing, but spares the bounds check in an array of all buckets.
        ((source_of(record) - self.min_source) >> self.row_bits) as usize % BUCKET_COUNT
    }

    /// Returns the position of the record's source among those of its bucket.
    #[inline(always)]
    fn row_of(self, record: &impl Record) -> usize {
        ((source_of(record) - self.min_source) & ((1 << self.row_bits) - 1)) as usize
    }
}

/// The result of the first pass.
struct Buckets<'a, R> {
    /// The records of each bucket, in the order in which they came.
    contents: Vec<&'a mut [R]>,
    map: BucketMap,
}

/// The bit of a `SELECTION` that stands for the records themselves.
const ORIGINALS: u8 = 1;
/// The bit of a `SELECTION` that stands for the records' mirrors.
const MIRRORS: u8 = 2;

/// Copies the records, their mirrors or both into buckets in `scratch`. This is the first pass.
fn distribute<'a, R: Record, const SELECTION: u8>(records: &[R], scratch: &'a mut Vec<R>) -> Buckets<'a, R> {
    let part_len = records.len().div_ceil(2 * rayon::current_num_threads()).max(MIN_PARALLEL_LEN);
    let map = BucketMap::covering::<R, SELECTION>(records, part_len);
    let counts_by_part: Vec<Vec<usize>> =
        map_parallel(records.chunks(part_len), |part| count_by_bucket::<R, SELECTION>(part, map));

    let max_len = records.len() * SELECTION.count_ones() as usize;
    if scratch.len() < max_len {
        // The smaller array is freed before the larger is allocated.
        drop(std::mem::take(scratch));
        *scratch = zeroed(max_len);
    }
    // Each part gets its own slots in each bucket, after those of the parts before it.
    let mut rest = &mut scratch[..];
    let mut slots_by_part: Vec<Vec<_>> = counts_by_part.iter().map(|_| Vec::new()).collect();
    for bucket in 0..BUCKET_COUNT {
        for (slots, counts) in slots_by_part.iter_mut().zip(&counts_by_part) {
            slots.push(take_front(&mut rest, counts[bucket]).iter_mut());
        }
    }
    map_parallel(records.chunks(part_len).zip(slots_by_part), |(part, mut slots)| {
        let mut put = |record: R| {
            if let Some(slot) = slots[map.bucket_of(&record)].next() {
                *slot = record;
            }
        };
        for &record in part {
            if SELECTION & ORIGINALS != 0 {
                put(record);
            }
            if SELECTION & MIRRORS != 0
                && let Some(mirror) = mirror_of(record)
            {
                put(mirror);
            }
        }
    });

    let len_of = |bucket: usize| counts_by_part.iter().map(|counts| counts[bucket]).sum();
    let mut rest = &mut scratch[..];
    let contents = (0..BUCKET_COUNT).map(|bucket| take_front(&mut rest, len_of(bucket))).collect();
    Buckets { contents, map }
}

/// Counts how many of the records, their mirrors or both fall into each bucket.
#[inline]
fn count_by_bucket<R: Record, const SELECTION: u8>(records: &[R], map: BucketMap) -> Vec<usize> {
    // Neighbouring records mostly share a bucket, and one counter for it would be a chain of dependent stores.
    // So each bucket has four counters for the records and four for the mirrors, which are used in turn.
    let mut counters = [[0u32; 8]; BUCKET_COUNT];
    for (index, record) in records.iter().enumerate() {
        if SELECTION & ORIGINALS != 0 {
            counters[map.bucket_of(record)][index % 4] += 1;
        }
        if SELECTION & MIRRORS != 0
            && let Some(mirror) = mirror_of(*record)
        {
            counters[map.bucket_of(&mirror)][4 + index % 4] += 1;
        }
    }
    counters.iter().map(|of_bucket| of_bucket.iter().sum::<u32>() as usize).collect()
}

/// Sorts one bucket, whose records may come in two parts, into `to`. This is the second pass.
fn sort_bucket<R: Record>(from: [&[R]; 2], to: &mut [R], map: BucketMap) {
    let row_count = 1 << map.row_bits;
    // Counting does not pay where most rows are empty.
    if to.len() < row_count / 4 {
        for (slot, record) in to.iter_mut().zip(from.into_iter().flatten()) {
            *slot = *record;
        }
        to.sort_unstable();
        return;
    }
    // A row's cursor is first its length, then its start, and after the copying its end.
    let mut cursors = vec![0u32; row_count];
    from.into_iter().flatten().for_each(|record| cursors[map.row_of(record)] += 1);
    let mut start = 0;
    for cursor in &mut cursors {
        let len = *cursor;
        *cursor = start;
        start += len;
    }
    from.into_iter().flatten().for_each(|record| {
        let cursor = &mut cursors[map.row_of(record)];
        to[*cursor as usize] = *record;
        *cursor += 1;
    });
    if to.is_sorted() {
        return;
    }
    let mut start = 0;
    for end in cursors {
        let row = &mut to[start..end as usize];
        start = end as usize;
        if row.is_sorted() {
            continue;
        }
        if row.len() >= MIN_PARALLEL_LEN {
            row.par_sort_unstable();
        } else {
            row.sort_unstable();
        }
    }
}
