//! Decodes a text into UTF-8 with `\n` line ends.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::origin::Reader;
use super::source::Source;
use crate::error::{Error, Result};

impl Source {
    /// Decodes the input by its byte-order mark, or else by `label` or an XML declaration, or else as UTF-8.
    ///
    /// Text that is not UTF-8 then is an error, which ends in `advice`.
    pub(crate) fn decode(self, label: Option<&str>, advice: &str) -> Result<Source> {
        let unknown =
            |label| Error::BadOptions(format!("--encoding {label:?} is unknown; try utf-16le or windows-1252"));
        let encoding = match label {
            Some(label) => Some(Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| unknown(label))?),
            None => declared_encoding(&self.head),
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        // UTF-8 passes through, so that a bad byte is reported and not replaced.
        decoder.encoding(encoding.filter(|&encoding| encoding != UTF_8)).utf8_passthru(true).strip_bom(true);
        let mut source = self.through(|reader| Ok(Box::new(decoder.bom_override(true).build(reader))))?;
        if ends_lines_with_returns(&source.head) {
            source = source.through(|reader| Ok(Box::new(ReturnsToFeeds(reader))))?;
        }
        match str::from_utf8(&source.head) {
            // The head may end within a character.
            Err(fault) if fault.error_len().is_some() || source.is_complete() => {
                Err(source.error(fault.valid_up_to(), format!("the text is not UTF-8; {advice}")))
            }
            _ => Ok(source),
        }
    }
}

/// Returns the encoding that an XML declaration names. A declaration that could be read a byte at a time is not
/// UTF-16, whatever it says.
fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding)
}

/// Whether lines end in a carriage return alone. Ids may hold returns too, so the first line must bear it out.
fn ends_lines_with_returns(head: &[u8]) -> bool {
    let [returns, feeds] = [b'\r', b'\n'].map(|byte| memchr::memchr_iter(byte, head).count());
    let mut unquoted = head.split(|&byte| byte == b'"').step_by(2).flatten();
    let has_mostly_returns = returns > 2 * feeds + 1 || (feeds == 0 && returns > 0);
    has_mostly_returns && unquoted.find(|byte| b"\r\n".contains(byte)) != Some(&b'\n')
}

/// A reader that turns each carriage return into a line feed.
struct ReturnsToFeeds(Reader);

impl Read for ReturnsToFeeds {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(into)?;
        into[..len].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(len)
    }
}
