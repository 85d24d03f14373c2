//! Recognises the encoding and the line ends of a text from its start.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::compression::Reader;

/// Recognises UTF-16 without a byte order mark, in which nearly every other byte is zero.
pub(super) fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    let is_lopsided = even.max(odd) > head.len() / 4 && even.min(odd) <= head.len() / 100;
    is_lopsided.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// Returns the encoding that an XML declaration names. A declaration that could be read a byte at a time is not
/// UTF-16, whatever it says.
pub(super) fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding)
}

/// Chooses between UTF-16, Windows-1252 and UTF-8 for a text that does not name its encoding.
pub(super) fn guess_encoding(head: &[u8]) -> &'static Encoding {
    // Text with well-formed multi-byte characters is UTF-8, and a stray byte in it an error later.
    let is_legacy = str::from_utf8(head).is_err_and(|fault| fault.error_len().is_some())
        && head.utf8_chunks().all(|chunk| chunk.valid().is_ascii());
    unmarked_utf16(head).unwrap_or(if is_legacy { WINDOWS_1252 } else { UTF_8 })
}

/// Whether lines end in a carriage return alone. Ids may hold returns too, so the first line must bear it out.
pub(super) fn ends_lines_with_returns(head: &[u8]) -> bool {
    let returns = memchr::memchr_iter(b'\r', head).count();
    let feeds = memchr::memchr_iter(b'\n', head).count();
    let mut unquoted = head.split(|&byte| byte == b'"').step_by(2).flatten();
    let has_mostly_returns = returns > 2 * feeds + 1 || (feeds == 0 && returns > 0);
    has_mostly_returns && unquoted.find(|byte| b"\r\n".contains(byte)) != Some(&b'\n')
}

/// A reader that turns each carriage return into a line feed.
pub(super) struct ReturnsToFeeds {
    pub(super) inner: Reader,
}

impl Read for ReturnsToFeeds {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(into)?;
        for byte in &mut into[..len] {
            if *byte == b'\r' {
                *byte = b'\n';
            }
        }
        Ok(len)
    }
}
