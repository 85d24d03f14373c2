//! Intersects two sorted lists, with AVX2 where the processor has it.
//!
//! This is the inner loop of ORCA's DENSE-REGION-LOCAL, which counts the neighbours that two nodes share.
//! Each element of the shorter list is compared with 16 of the longer at once. Blocks that cannot hold
//! it are galloped over, so a hub's list costs the logarithm of its length.
#![allow(unsafe_code)]

/// How many elements of the longer list are compared at once.
const BLOCK: usize = 16;

/// Counts the common elements.
#[inline]
pub(super) fn count_common(a: &[u32], b: &[u32]) -> usize {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    fold(short, long, 0, |count, _, _, hits| count + usize::from(hits != 0))
}

/// Sums `value` over the positions in `a` of the common elements, in ascending order.
#[inline]
pub(super) fn sum_common(a: &[u32], b: &[u32], value: impl Fn(usize) -> f64) -> f64 {
    let a_is_short = a.len() <= b.len();
    let (short, long) = if a_is_short { (a, b) } else { (b, a) };
    fold(short, long, 0.0, |sum, in_short, block, hits| match hits {
        0 => sum,
        _ => sum + value(if a_is_short { in_short } else { block + hits.trailing_zeros() as usize }),
    })
}

/// Folds `step` over the elements of `short` that may be in `long`.
///
/// `step` gets the value so far, the element's position, the start of the block of `long` that could hold
/// it, and a mask with the bit of its match in that block, which is 0 without one.
#[inline]
fn fold<T>(short: &[u32], long: &[u32], initial: T, step: impl Fn(T, usize, usize, u32) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has these instructions.
        return unsafe { fold_avx2(short, long, initial, step) };
    }
    fold_blocks(short, long, initial, step, |block| block, matching_lanes)
}

/// The mask of a block's lanes that equal `element`, on any processor.
fn matching_lanes(block: &[u32], element: u32) -> u32 {
    block.iter().zip(0..).fold(0, |hits, (&other, lane)| hits | u32::from(other == element) << lane)
}

/// The loop of [`fold`] for every instruction set.
///
/// `load` puts a block into registers, and `matches` gives the mask of the lanes that equal an element.
#[inline(always)]
fn fold_blocks<'a, T, Lanes: Copy>(
    short: &[u32],
    long: &'a [u32],
    mut folded: T,
    step: impl Fn(T, usize, usize, u32) -> T,
    load: impl Fn(&'a [u32]) -> Lanes,
    matches: impl Fn(Lanes, u32) -> u32,
) -> T {
    let mut position = 0;
    let mut start = 0;
    while position < short.len() && start < long.len() {
        // Gallops with doubling leaps, and then bisects, to the first block that may hold the element.
        let mut leap = BLOCK;
        while long.get(start + leap - 1).is_some_and(|&last| last < short[position]) {
            start += leap;
            leap *= 2;
        }
        while leap > BLOCK {
            leap /= 2;
            start += if long.get(start + leap - 1).is_some_and(|&last| last < short[position]) { leap } else { 0 };
        }
        let block = &long[start..long.len().min(start + BLOCK)];
        let Some(&last) = block.last() else { break };
        let lanes = load(block);
        while position < short.len() && short[position] <= last {
            folded = step(folded, position, start, matches(lanes, short[position]));
            position += 1;
        }
        start += BLOCK;
    }
    folded
}

/// Holds a block in two registers, with the mask of the lanes that it fills.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn fold_avx2<T>(short: &[u32], long: &[u32], initial: T, step: impl Fn(T, usize, usize, u32) -> T) -> T {
    use std::arch::x86_64::*;
    let load_half = |half: &[u32]| {
        let present =
            _mm256_cmpgt_epi32(_mm256_set1_epi32(half.len() as i32), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        // SAFETY: the mask admits the slice's own elements only, and masked lanes are not read.
        unsafe { _mm256_maskload_epi32(half.as_ptr().cast(), present) }
    };
    let load = |block: &[u32]| (load_half(block), load_half(&block[block.len().min(8)..]), (1u32 << block.len()) - 1);
    fold_blocks(short, long, initial, step, load, |(low, high, present), element| {
        let wanted = _mm256_set1_epi32(element as i32);
        let hits = |half| _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(half, wanted))) as u32;
        (hits(low) | hits(high) << 8) & present
    })
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;

    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(400))]
        #[test]
        fn every_instruction_set_agrees_with_a_search(
            few in btree_set(0..900u32, 0..60),
            many in btree_set(0..900u32, 0..600),
            offset in prop::sample::select(vec![0, i32::MAX as u32 - 400, u32::MAX - 900]),
        ) {
            // The offsets cross the sign bit and come near the largest element.
            let few: Vec<u32> = few.iter().map(|element| element + offset).collect();
            let many: Vec<u32> = many.iter().map(|element| element + offset).collect();
            for (a, b) in [(&few, &many), (&many, &few), (&many, &many)] {
                let positions: Vec<usize> = (0..a.len()).filter(|&index| b.contains(&a[index])).collect();
                prop_assert_eq!(count_common(a, b), positions.len());
                let squares = positions.iter().map(|index| index * index).sum::<usize>();
                prop_assert_eq!(sum_common(a, b, |index| (index * index) as f64), squares as f64);

                let list_match = |mut found: Vec<_>, in_a, block, hits: u32| {
                    found.extend((hits != 0).then(|| (in_a, b[block + hits.trailing_zeros() as usize])));
                    found
                };
                let portable = fold_blocks(a, b, Vec::new(), list_match, |block| block, matching_lanes);
                prop_assert_eq!(portable, Vec::from_iter(positions.iter().map(|&index| (index, a[index]))));
            }
        }
    }
}
