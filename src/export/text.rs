//! Writes text in parallel, compressed if the output's name asks for it, and formats the values in it.

use std::io::Write;
use std::ops::Range;

use crate::context::Context;
use crate::conventions::OutputCompression;
use crate::error::{IoContext, Result};
use crate::parallel::in_order;
use crate::storage::Output;

const GZIP_LEVEL: u32 = 4;
const ZSTD_LEVEL: i32 = 3;

/// Compresses one piece of text on its own. Decompressors read on from one piece to the next.
fn compress(compression: OutputCompression, text: Vec<u8>) -> std::io::Result<Vec<u8>> {
    match compression {
        OutputCompression::None => Ok(text),
        OutputCompression::Gzip => {
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(GZIP_LEVEL));
            encoder.write_all(&text)?;
            encoder.finish()
        }
        OutputCompression::Zstd => {
            let mut encoder = zstd::bulk::Compressor::new(ZSTD_LEVEL)?;
            encoder.include_checksum(true)?;
            encoder.compress(&text)
        }
    }
}

/// Appends `text` to the output, compressed if the output's name asks for it.
pub(crate) fn write(output: &mut Output, text: impl Into<Vec<u8>>) -> Result<()> {
    let compressed =
        compress(OutputCompression::of(output.name()), text.into()).while_trying("compress", output.name())?;
    output.write(&compressed)
}

/// Makes and compresses the text of each piece in parallel, and appends the results to the output in order.
pub(super) fn write_pieces(
    output: &mut Output,
    pieces: &[Range<usize>],
    text_of: impl Fn(Range<usize>) -> Vec<u8> + Sync,
    context: &Context,
) -> Result<()> {
    let compression = OutputCompression::of(output.name());
    start_writing_phase(pieces, context);
    let compress_piece = |(): &mut (), piece: &Range<usize>| compress(compression, text_of(piece.clone()));
    in_order(pieces, compress_piece, |piece, compressed| {
        output.write(&compressed.while_trying("compress", output.name())?)?;
        context.advance(piece.len() as u64)
    })
}

/// Announces the phase in which these pieces, consecutive ranges from 0, are written.
pub(super) fn start_writing_phase(pieces: &[Range<usize>], context: &Context) {
    let total = pieces.last().map_or(0, |last| last.end as u64);
    context.phase("Writing", total, "nodes");
}

/// Appends a number in decimal digits.
#[inline]
pub(super) fn push_integer(text: &mut Vec<u8>, number: u32) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Formats a number in the fewest digits that read back as the same number.
pub(super) fn real_text(number: f64) -> String {
    let digits = format!("{number:?}");
    match digits.strip_suffix(".0") {
        Some(whole) => whole.to_owned(),
        None => digits,
    }
}

/// Replaces each character that `is_special` picks with a numeric character reference, as in XML and GML.
pub(super) fn with_references(text: &str, is_special: impl Fn(char) -> bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_special(character) {
            escaped += &format!("&#{};", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}
