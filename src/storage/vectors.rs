//! Runs plain loops with the widest vector instructions that the processor has.
#![allow(unsafe_code)]

/// Runs `job`, which must be marked `#[inline(always)]`, in a copy compiled for AVX-512 if the processor has that.
#[inline(always)]
pub(crate) fn vectorised<T>(job: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2")]
        fn with_avx512<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        // The first processors with AVX-512 slow down when they use it. All later ones have VBMI, and the rest too.
        if is_x86_feature_detected!("avx512vbmi") {
            // SAFETY: the processor has the features that the function is compiled for.
            return unsafe { with_avx512(job) };
        }
    }
    job()
}

/// Writes what `change` makes of the first `len` items. It takes up to `N` as if they were `N`, which needs no loop.
#[inline(always)]
pub(crate) fn copy_front<const N: usize, T: Copy>(from: &[T], len: usize, to: &mut [T], change: impl Fn(T) -> T) {
    let copy_piece = |piece: &[T; N], to: &mut [T]| {
        let mut piece = *piece;
        piece.iter_mut().for_each(|item| *item = change(*item));
        to[..N].copy_from_slice(&piece);
    };
    let mut done = 0;
    while let Some(piece) = from[done..].first_chunk() {
        copy_piece(piece, &mut to[done..]);
        done += N;
        if done >= len {
            return;
        }
    }
    to[done..len].iter_mut().zip(&from[done..len]).for_each(|(to, &from)| *to = change(from));
}
