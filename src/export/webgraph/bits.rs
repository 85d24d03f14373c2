//! A stream of bits, highest first, to which another can be appended at any bit.

#[derive(Default)]
pub(super) struct Bits {
    words: Vec<u64>,
    /// The bits after those, at the top of a word.
    open: u64,
    open_len: u32,
}

impl Bits {
    /// Appends a value that has at most `width` bits, which is from 1 to 64.
    #[inline]
    fn push(&mut self, value: u64, width: u32) {
        let at_top = value << (u64::BITS - width);
        self.open |= at_top >> self.open_len;
        self.open_len += width;
        if self.open_len >= u64::BITS {
            self.open_len -= u64::BITS;
            self.words.push(std::mem::replace(&mut self.open, at_top.unbounded_shl(width - self.open_len)));
        }
    }

    /// Appends as many zeros as the number, which is below 64, and a one.
    #[inline]
    pub(super) fn push_unary(&mut self, number: u32) {
        self.push(1, number + 1);
    }

    /// Appends Elias' γ code of a number: the width of its successor in unary, and that one's lower bits.
    #[inline]
    pub(super) fn push_gamma(&mut self, number: u64) {
        let width = (number + 1).ilog2();
        if width >= 32 {
            self.push(0, width);
        }
        self.push(number + 1, if width >= 32 { width + 1 } else { 2 * width + 1 });
    }

    /// Appends Boldi and Vigna's ζ₃ code of a number below 2⁴⁵: which power of 8 its successor has reached, in unary,
    /// and the rest in minimal binary.
    #[inline]
    pub(super) fn push_zeta(&mut self, number: u64) {
        let power = (number + 1).ilog2() / 3;
        let start = 1 << (3 * power);
        let (rest, width) =
            if number + 1 < 2 * start { (number + 1 - start, 3 * power + 2) } else { (number + 1, 3 * power + 3) };
        self.push(1 << width | rest, power + 1 + width);
    }

    pub(super) fn len(&self) -> u64 {
        self.words.len() as u64 * u64::from(u64::BITS) + u64::from(self.open_len)
    }

    pub(super) fn append(&mut self, other: &Bits) {
        other.words.iter().for_each(|&word| self.push(word, u64::BITS));
        if other.open_len > 0 {
            self.push(other.open >> (u64::BITS - other.open_len), other.open_len);
        }
    }

    /// Removes the words that are full, and returns their bytes.
    pub(super) fn take_words(&mut self) -> Vec<u8> {
        self.words.drain(..).flat_map(u64::to_be_bytes).collect()
    }

    /// Returns the bytes, with zeros up to a whole word.
    pub(super) fn into_padded(mut self) -> Vec<u8> {
        self.words.push(self.open);
        self.take_words()
    }
}

#[cfg(test)]
mod tests {
    use dsi_bitstream::prelude::{BE, BitRead, BufBitReader, GammaRead, MemWordReader, ZetaRead};

    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn codes_are_those_that_webgraph_reads(pieces in prop::collection::vec(prop::collection::vec((0..1u64 << 44, 0..44u32), 0..9), 0..9)) {
            let mut all = Bits::default();
            for numbers in &pieces {
                let mut piece = Bits::default();
                for &(number, shift) in numbers {
                    piece.push_unary(shift);
                    piece.push_gamma(number >> shift);
                    piece.push_zeta(number >> shift);
                }
                all.append(&piece);
            }
            let words: Vec<u32> = bytemuck::pod_collect_to_vec(&all.into_padded());
            let mut reader = BufBitReader::<BE, _>::new(MemWordReader::new_inf(words));
            for &(number, shift) in pieces.iter().flatten() {
                let read = [reader.read_unary(), reader.read_gamma(), reader.read_zeta3()].map(Result::unwrap);
                prop_assert_eq!(read, [shift.into(), number >> shift, number >> shift]);
            }
        }
    }
}
