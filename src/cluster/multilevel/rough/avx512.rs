//! Makes the choices of `choice.rs` with 16 arcs in a vector and no table, on processors with AVX-512. The results are
//! the same, bit for bit.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::mover::{LANES, Mover, TIE_BITS};
use crate::graph::{Arcs, Batch};

/// Each arc is compared with all before it, which for a longer row is slower than a table.
pub(super) const MAX_ROW: usize = 64;

/// Makes the choices of the rows of up to [`MAX_ROW`] arcs, and returns whether the processor could.
///
/// `volumes` must have [`LANES`] more than there are arcs.
pub(super) fn choose(batch: &Batch, volumes: &[f32], movers: &mut [Mover]) -> bool {
    let is_able = is_x86_feature_detected!("avx512vpopcntdq") && is_x86_feature_detected!("avx512cd");
    if is_able {
        // SAFETY: the processor has the features that the function is compiled for.
        unsafe { choose_in_rows(batch, volumes, movers) };
    }
    is_able
}

#[target_feature(enable = "avx512f,avx512cd,avx512vpopcntdq")]
fn choose_in_rows(batch: &Batch, volumes: &[f32], movers: &mut [Mover]) {
    let arcs = batch.padded_arcs(LANES);
    // No branch in this loop depends on a row.
    let longest = batch.longest_row().min(LANES);
    for ((span, unit), mover) in batch.spans().zip(&mut *movers) {
        let row = Arcs { unit, ..arcs };
        let sums = add_own_lanes(row, span.start, longest, _mm512_setzero_ps());
        take_if_best(row, volumes, span, sums, mover);
    }
    if batch.longest_row() <= LANES {
        return;
    }
    for ((span, unit), mover) in batch.spans().zip(movers).filter(|((span, _), _)| span.len() <= MAX_ROW) {
        let row = Arcs { unit, ..arcs };
        for first in (span.start + LANES..span.end).step_by(LANES) {
            let groups = cast(*front(&row.targets[first..]));
            let mut sums = _mm512_setzero_ps();
            row.slice(span.start..first).for_each(|group, weight| {
                let shares = _mm512_cmpeq_epi32_mask(groups, _mm512_set1_epi32(group as i32));
                sums = _mm512_mask_add_ps(sums, shares, sums, _mm512_set1_ps(weight));
            });
            take_if_best(row, volumes, first..span.end, add_own_lanes(row, first, LANES, sums), mover);
        }
    }
}

/// Adds to each lane's sum the arcs to its group from the `first` lane up to itself, of the first `count` lanes. The
/// last arc to a group then has the whole sum, and with it the best gain.
#[inline]
#[target_feature(enable = "avx512f,avx512cd,avx512vpopcntdq")]
fn add_own_lanes(arcs: Arcs, first: usize, count: usize, sums: __m512) -> __m512 {
    let labels = front(&arcs.targets[first..]);
    let groups: __m512i = cast(*labels);
    if arcs.weights.is_empty() {
        let counts = _mm512_add_epi32(_mm512_popcnt_epi32(_mm512_conflict_epi32(groups)), _mm512_set1_epi32(1));
        return _mm512_add_ps(sums, _mm512_cvtepi32_ps(counts));
    }
    let weights = front(&arcs.weights[first..]);
    (0..count.min(LANES)).fold(sums, |sums, lane| {
        let shares = _mm512_mask_cmpeq_epi32_mask(!0 << lane, groups, _mm512_set1_epi32(labels[lane] as i32));
        _mm512_mask_add_ps(sums, shares, sums, _mm512_set1_ps(weights[lane]))
    })
}

/// Prices the first arcs of `span`, and makes the best the mover's choice unless an earlier arc was better.
#[inline]
#[target_feature(enable = "avx512f")]
fn take_if_best(arcs: Arcs, volumes: &[f32], span: std::ops::Range<usize>, sums: __m512, mover: &mut Mover) {
    let lane_numbers = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let lanes = _mm512_cmplt_epu32_mask(lane_numbers, _mm512_set1_epi32(span.len() as i32));
    let labels = front(&arcs.targets[span.start..]);
    let is_own = _mm512_cmpeq_epi32_mask(cast(*labels), _mm512_set1_epi32(mover.own as i32));
    let volumes: __m512 = cast(*front(&volumes[span.start..]));
    let others = _mm512_mask_sub_ps(volumes, is_own, volumes, _mm512_set1_ps(mover.volume));
    let weights = _mm512_mul_ps(sums, _mm512_set1_ps(arcs.unit));
    let gains = _mm512_sub_ps(weights, _mm512_mul_ps(_mm512_set1_ps(mover.volume), others));
    let gains = _mm512_and_si512(_mm512_castps_si512(gains), _mm512_set1_epi32(!TIE_BITS));
    let ties = _mm512_mask_or_epi32(lane_numbers, is_own, lane_numbers, _mm512_set1_epi32(LANES as i32));
    let best = _mm512_reduce_max_epi32(_mm512_maskz_or_epi32(lanes, gains, ties));
    let lane = best as usize % LANES;
    mover.offer(best - lane as i32, labels[lane]);
}

#[inline(always)]
fn front<T>(items: &[T]) -> &[T; LANES] {
    items.first_chunk().expect("the arrays are padded")
}
