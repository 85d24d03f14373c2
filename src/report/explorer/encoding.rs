//! Puts binary data into a page: compressed with DEFLATE, which browsers undo, and spelled in base 85.

use std::io::{BufWriter, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;

use crate::error::Result;
use crate::export::write_text;
use crate::storage::{Output, leb128};

/// The digits. None needs an escape in HTML, and without `:`, `n` and `N` they spell no address and no "NaN".
const DIGITS: &[u8; 85] = b"!#$%()*+,-./0123456789;=?@ABCDEFGHIJKLMOPQRSTUVWXYZ[]^_`abcdefghijklmopqrstuvwxyz{|}~";

/// The bytes that are spelled at a time. They are a whole number of words.
const PIECE_BYTES: usize = 3 << 16;
const CANNOT_FAIL: &str = "writing to memory does not fail";

/// Compressed bytes, and the name by which the script finds them.
pub(super) struct Block {
    name: &'static str,
    compressed: Vec<u8>,
}

impl Block {
    pub(super) fn new(name: &'static str, bytes: &[u8]) -> Block {
        let mut packer = Packer::default();
        packer.extend(bytes);
        packer.into_block(name)
    }

    pub(super) fn len(&self) -> usize {
        self.compressed.len()
    }

    /// Writes the HTML element that holds the block: five digits for four bytes, both highest first.
    pub(super) fn write(&self, output: &mut Output) -> Result<()> {
        let Block { name, compressed } = self;
        let attributes = format!("id=\"data-{name}\" data-bytes=\"{}\"", compressed.len());
        write_text(output, format!("<script type=\"application/octet-stream\" {attributes}>"))?;
        for piece in compressed.chunks(PIECE_BYTES) {
            let mut digits = Vec::new();
            for bytes in piece.chunks(4) {
                let mut word = [0; 4];
                word[..bytes.len()].copy_from_slice(bytes);
                let value = u32::from_be_bytes(word);
                digits.extend((0..5).rev().map(|place| DIGITS[(value / 85u32.pow(place) % 85) as usize]));
            }
            write_text(output, digits)?;
        }
        write_text(output, "</script>\n")
    }
}

/// Makes a block, and compresses its bytes as they come.
pub(super) struct Packer(BufWriter<DeflateEncoder<Vec<u8>>>);

impl Default for Packer {
    fn default() -> Packer {
        Packer(BufWriter::new(DeflateEncoder::new(Vec::new(), Compression::new(7))))
    }
}

impl Packer {
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.0.write_all(bytes).expect(CANNOT_FAIL);
    }

    /// Adds a number in LEB128.
    pub(super) fn push(&mut self, number: u32) {
        leb128::encode(number.into(), |byte| self.extend(&[byte]));
    }

    /// Returns the length of the compressed bytes so far, which the block will have at least.
    pub(super) fn len(&self) -> usize {
        self.0.get_ref().get_ref().len()
    }

    pub(super) fn into_block(self, name: &'static str) -> Block {
        let encoder = self.0.into_inner().map_err(|error| error.into_error());
        let mut compressed = encoder.and_then(DeflateEncoder::finish).expect(CANNOT_FAIL);
        compressed.shrink_to_fit();
        Block { name, compressed }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_script_has_the_same_digits() {
        let digits = str::from_utf8(DIGITS).unwrap();
        assert!(DIGITS.is_sorted_by(|a, b| a < b) && include_str!("script/data.js").contains(digits));
    }
}
