//! Reads the instantaneous codes of WebGraph's BV format (Boldi and Vigna, 2004).
//!
//! `dsi-bitstream` supplies the bits. Its own code readers trust their input, so these check every length before they
//! use it.

use std::io::{self, BufReader, Read};

use dsi_bitstream::prelude::{BitRead, Endianness, WordRead};

use crate::error::Result;
use crate::import::input::Reader;

/// The greatest width of a number in bits. No number in a graph of 32-bit nodes needs more.
const MAX_WIDTH: u64 = 48;
/// The greatest width of a zeta code's binary part, which keeps every decoded number below 2^62.
const MAX_ZETA_WIDTH: u64 = 61;
/// How many bytes a [`ByteStream`] reads at a time.
const BUFFER_BYTES: usize = 64 << 10;

/// Why a number or a list could not be decoded.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("the stream has ended")]
    End,
    #[error("{0}")]
    Read(io::Error),
    /// The bits make no sense. The text completes "node N has".
    #[error("{0}")]
    Invalid(&'static str),
}

/// The failure for a code word that is wider than any valid one.
const TOO_LONG: Failure = Failure::Invalid("a number that is too long");

/// A stream that feeds the bit reader single bytes as its words, so that a file needs no padding and its end is
/// found exactly.
pub(super) struct ByteStream {
    bytes: io::Bytes<BufReader<Reader>>,
    /// How many bytes have been taken.
    pub(super) position: u64,
}

impl ByteStream {
    pub(super) fn new(reader: Reader) -> ByteStream {
        ByteStream { bytes: BufReader::with_capacity(BUFFER_BYTES, reader).bytes(), position: 0 }
    }
}

impl WordRead for &mut ByteStream {
    type Error = Failure;
    type Word = u8;

    #[inline(always)]
    fn read_word(&mut self) -> Result<u8, Failure> {
        self.bytes.next().ok_or(Failure::End)?.map_err(Failure::Read).inspect(|_| self.position += 1)
    }
}

/// An instantaneous code for the natural numbers, with its parameter if it has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Code {
    /// As many zeros as the number, and a one.
    Unary,
    /// Elias' γ: the number's width in unary, then its bits.
    Gamma,
    /// Elias' δ: the width in γ, then the bits.
    Delta,
    /// Elias' ω: groups of bits, each of which gives the width of the next.
    Omega,
    /// Groups of three bits, each behind a bit that says whether it is the last.
    Nibble,
    /// Boldi and Vigna's ζ: in unary, which interval between powers of 2^k holds the number; then its place there.
    Zeta(u64),
    /// Apostolico and Drovandi's π: the width in a Rice code with this parameter, then the bits.
    Pi(u64),
    /// Golomb's code: the quotient by this modulus in unary, then the remainder.
    Golomb(u64),
}

impl Code {
    /// Returns the code that the properties call `name`. `k` is the property `zetak`, which Java WebGraph also uses
    /// as Golomb's modulus.
    pub(super) fn named(name: &str, k: u64) -> Option<Code> {
        // Names such as `ZETA3` and `PI2` carry their own parameter.
        let number_after = |prefix| name.strip_prefix(prefix)?.parse().ok().filter(|number| (1..=7).contains(number));
        Some(match name {
            "UNARY" => Code::Unary,
            "GAMMA" => Code::Gamma,
            "DELTA" => Code::Delta,
            "OMEGA" => Code::Omega,
            "NIBBLE" => Code::Nibble,
            "ZETA" => Code::Zeta(k),
            "GOLOMB" => Code::Golomb(k),
            _ if name.starts_with("ZETA") => Code::Zeta(number_after("ZETA")?),
            _ => Code::Pi(number_after("PI")?),
        })
    }

    /// Reads a number, which is below 2^62.
    #[inline]
    pub(super) fn read<E: Endianness>(self, bits: &mut impl BitRead<E, Error = Failure>) -> Result<u64, Failure> {
        match self {
            Code::Unary => bits.read_unary(),
            Code::Gamma => read_gamma(bits),
            Code::Delta => read_gamma(bits).and_then(|width| read_below_leading_one(bits, width)),
            Code::Pi(k) => {
                // The width is in a Rice code. A quotient too large to shift is too large for a width as well.
                let quotient = bits.read_unary()?.min(MAX_WIDTH + 1);
                let width = quotient << k | bits.read_bits(k as usize)?;
                read_below_leading_one(bits, width)
            }
            Code::Zeta(k) => {
                let width = bits.read_unary()?.saturating_mul(k);
                if width > MAX_WIDTH || width + k > MAX_ZETA_WIDTH {
                    return Err(TOO_LONG);
                }
                let interval_start = 1 << width;
                let interval_end = 1 << (width + k);
                Ok(interval_start - 1 + read_minimal_binary(bits, interval_end - interval_start)?)
            }
            Code::Golomb(modulus) => {
                let multiple = bits.read_unary()?.checked_mul(modulus).filter(|&multiple| multiple < 1 << MAX_WIDTH);
                Ok(multiple.ok_or(TOO_LONG)? + read_minimal_binary(bits, modulus)?)
            }
            Code::Omega => {
                let mut value = 0;
                while bits.read_bits(1)? == 1 {
                    value = read_below_leading_one(bits, value + 1)?;
                }
                Ok(value)
            }
            Code::Nibble => {
                let mut value = 0;
                while value < 1 << MAX_WIDTH {
                    let is_last = bits.read_bits(1)? == 1;
                    value = value << 3 | bits.read_bits(3)?;
                    if is_last {
                        return Ok(value);
                    }
                }
                Err(TOO_LONG)
            }
        }
    }
}

/// Reads Elias' gamma code: a width in unary, then that many bits.
#[inline]
fn read_gamma<E: Endianness>(bits: &mut impl BitRead<E, Error = Failure>) -> Result<u64, Failure> {
    bits.read_unary().and_then(|width| read_below_leading_one(bits, width))
}

/// Reads `width` bits, puts a one before them, and returns that number minus one.
#[inline]
fn read_below_leading_one<E: Endianness>(
    bits: &mut impl BitRead<E, Error = Failure>,
    width: u64,
) -> Result<u64, Failure> {
    if width > MAX_WIDTH {
        return Err(TOO_LONG);
    }
    Ok((1 << width) - 1 + bits.read_bits(width as usize)?)
}

/// Reads a number below `bound` in the minimal binary code, which gives the smallest numbers one bit less.
#[inline]
fn read_minimal_binary<E: Endianness>(bits: &mut impl BitRead<E, Error = Failure>, bound: u64) -> Result<u64, Failure> {
    let width = bound.ilog2();
    let prefix = bits.read_bits(width as usize)?;
    let short_codes = (2 << width) - bound;
    Ok(if prefix < short_codes { prefix } else { (prefix << 1 | bits.read_bits(1)?) - short_codes })
}

#[cfg(test)]
mod tests {
    use dsi_bitstream::prelude::*;
    use proptest::prelude::*;

    use super::{ByteStream, Code};
    use crate::testing::seeded;

    const NAMES: [&str; 12] =
        ["UNARY", "GAMMA", "DELTA", "OMEGA", "NIBBLE", "ZETA", "GOLOMB", "ZETA1", "ZETA7", "PI1", "PI2", "PI4"];

    /// Writes with the library's encoders, and reads with our decoders.
    macro_rules! round_trip {
        ($order:ty, $code:expr, $values:expr) => {{
            let mut writer = BufBitWriter::<$order, _>::new(MemWordWriterVec::new(Vec::<u64>::new()));
            for &value in $values {
                match $code {
                    Code::Unary => writer.write_unary(value),
                    Code::Gamma => writer.write_gamma(value),
                    Code::Delta => writer.write_delta(value),
                    Code::Omega => writer.write_omega(value),
                    Code::Zeta(k) => writer.write_zeta(value, k as usize),
                    Code::Pi(k) => writer.write_pi(value, k as usize),
                    Code::Golomb(modulus) => writer.write_golomb(value, modulus),
                    Code::Nibble => (0..=value.max(1).ilog2() / 3).rev().try_fold(0, |_, group| {
                        writer.write_bits(u64::from(group == 0), 1)?;
                        writer.write_bits(value >> (3 * group) & 7, 3)
                    }),
                }
                .unwrap();
            }
            let bytes: Vec<u8> = bytemuck::cast_slice(&writer.into_inner().unwrap().into_inner()).to_vec();
            let mut stream = ByteStream::new(Box::new(std::io::Cursor::new(bytes)));
            let mut bits = BufBitReader::<$order, _>::new(&mut stream);
            $values.iter().map(|_| $code.read(&mut bits).unwrap()).collect::<Vec<_>>()
        }};
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn every_code_agrees_with_the_reference_encoder(
            name in prop::sample::select(&NAMES[..]),
            k in 1..8u64,
            values in prop::collection::vec((any::<u64>(), 31..64u32), 1..50),
        ) {
            let code = Code::named(name, k).unwrap();
            let bound = if matches!(code, Code::Unary | Code::Golomb(_)) { 300 } else { u64::MAX };
            let values: Vec<u64> = values.iter().map(|(value, shift)| (value >> shift) % bound).collect();
            prop_assert_eq!(&round_trip!(BE, code, &values), &values);
            prop_assert_eq!(&round_trip!(LE, code, &values), &values);
        }

        #[test]
        fn any_bytes_give_bounded_numbers_and_then_an_error(
            name in prop::sample::select(&NAMES[..]),
            bytes in prop::collection::vec(prop_oneof![Just(0u8), Just(255), any::<u8>()], 0..60),
        ) {
            let mut stream = ByteStream::new(Box::new(std::io::Cursor::new(bytes)));
            let mut bits = BufBitReader::<BE, _>::new(&mut stream);
            let code = Code::named(name, 3).unwrap();
            prop_assert!(std::iter::from_fn(|| code.read(&mut bits).ok()).all(|value| value < 1 << 62));
        }
    }
}
