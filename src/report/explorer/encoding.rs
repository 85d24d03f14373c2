//! Puts binary data into a page: compressed with DEFLATE, which browsers undo, and spelled in base 85.

use std::io::Write;

use flate2::Compression;
use flate2::write::DeflateEncoder;

/// The digits. None needs an escape in HTML, and without `:`, `n` and `N` they spell no address and no "NaN".
const DIGITS: &[u8; 85] = b"!#$%()*+,-./0123456789;=?@ABCDEFGHIJKLMOPQRSTUVWXYZ[]^_`abcdefghijklmopqrstuvwxyz{|}~";

/// Compressed bytes, and the name by which the script finds them.
pub(super) struct Block {
    name: &'static str,
    compressed: Vec<u8>,
}

impl Block {
    pub(super) fn new(name: &'static str, bytes: &[u8]) -> Block {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(7));
        let compressed = encoder.write_all(bytes).and_then(|()| encoder.finish());
        Block { name, compressed: compressed.expect("writing to memory does not fail") }
    }

    pub(super) fn len(&self) -> usize {
        self.compressed.len()
    }

    /// Returns the HTML element that holds the block: five digits for four bytes, both highest first.
    pub(super) fn element(&self) -> String {
        let mut digits = String::with_capacity(self.len() / 4 * 5 + 5);
        for bytes in self.compressed.chunks(4) {
            let mut word = [0; 4];
            word[..bytes.len()].copy_from_slice(bytes);
            let value = u32::from_be_bytes(word);
            digits.extend((0..5).rev().map(|place| char::from(DIGITS[(value / 85u32.pow(place) % 85) as usize])));
        }
        format!(
            "<script type=\"application/octet-stream\" id=\"data-{}\" data-bytes=\"{}\">{digits}</script>\n",
            self.name,
            self.len()
        )
    }
}

/// A sequence of numbers in LEB128: seven bits a byte, lowest first, and the high bit set on all but the last.
#[derive(Default)]
pub(super) struct Numbers(Vec<u8>);

impl Numbers {
    pub(super) fn push(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub(super) fn into_block(self, name: &'static str) -> Block {
        Block::new(name, &self.0)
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
