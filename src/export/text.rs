//! Writes text in parallel, compressed if the output's name asks for it, and formats the values in it.

use std::io::Write;

use super::items::Items;
use crate::context::Context;
use crate::conventions::OutputCompression;
use crate::error::{IoContext, Result};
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

/// Makes and compresses the text of the items in parallel, and appends it to the output in order.
pub(super) fn write_each<T: Copy + Send + Sync>(
    output: &mut Output,
    items: Items<T>,
    push_text: impl Fn(&mut Vec<u8>, T) + Sync,
    context: &Context,
) -> Result<()> {
    let compression = OutputCompression::of(output.name());
    let encode = |piece: &[T]| {
        let mut text = Vec::with_capacity(16 * piece.len());
        piece.iter().for_each(|&item| push_text(&mut text, item));
        compress(compression, text)
    };
    items.in_pieces(encode, |text| output.write(&text.while_trying("compress", output.name())?), context)
}

/// Appends a number in decimal digits.
#[inline]
pub(super) fn push_integer(text: &mut Vec<u8>, number: u32) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends a node's number, counted from 1, and the weight of the edge to it if there is one.
#[inline]
pub(super) fn push_neighbour(text: &mut Vec<u8>, node: u32, weight: Option<f64>) {
    push_integer(text, node + 1);
    if let Some(weight) = weight {
        text.push(b' ');
        text.extend(spell_real(weight, &mut zmij::Buffer::new()).bytes());
    }
}

/// Formats a number in the fewest digits that read back as the same number.
#[inline]
pub(super) fn spell_real(number: f64, buffer: &mut zmij::Buffer) -> &str {
    let digits = buffer.format(number);
    digits.strip_suffix(".0").unwrap_or(digits)
}

pub(super) fn real_text(number: f64) -> String {
    spell_real(number, &mut zmij::Buffer::new()).into()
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
