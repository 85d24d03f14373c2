//! Reads a document's text a piece at a time, and makes errors that name the current line.

use std::io::{self, BufRead, Read};

use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::import::input::{MAX_NESTING, MAX_RECORD_BYTES, Source};

/// The names of the characters from U+00A0 to U+00FF.
const LATIN_1_ENTITIES: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr \
    deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute \
    Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute \
    Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring \
    aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide \
    oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// Something at a place in a document.
pub(super) trait Locate {
    /// Returns the error for a fault there.
    fn error(&self, cause: String) -> Error;
}

impl Locate for Text<'_> {
    fn error(&self, cause: String) -> Error {
        Text::error(self, cause)
    }
}

/// A cursor over the text of a document.
pub(super) struct Text<'a> {
    source: Source,
    /// The position of the next byte in the source's head.
    position: usize,
    context: &'a Context,
}

impl<'a> Text<'a> {
    pub(super) fn new(source: Source, context: &'a Context) -> Self {
        source.origin.begin_progress(context);
        Text { source, position: 0, context }
    }

    /// Returns the next piece of the text without consuming it. It is empty only at the end.
    #[inline]
    fn rest(&mut self) -> Result<&[u8]> {
        if self.position == self.source.head.len() && !self.source.is_complete() {
            self.source.skip(std::mem::take(&mut self.position))?;
            self.source.origin.report_progress(self.context)?;
        }
        Ok(&self.source.head[self.position..])
    }

    /// Returns the next byte without consuming it, or `None` at the end.
    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.rest()?.first().copied())
    }

    /// Consumes one byte, or returns `None` at the end.
    pub(super) fn next_byte(&mut self) -> Result<Option<u8>> {
        let byte = self.peek()?;
        self.position += usize::from(byte.is_some());
        Ok(byte)
    }

    /// Consumes one byte, which must be there.
    pub(super) fn require_byte(&mut self) -> Result<u8> {
        self.next_byte()?.ok_or_else(|| self.truncated())
    }

    /// Consumes the bytes up to the first that is not `wanted`, and shows them to `visit` piece by piece. `visit`
    /// returns whether there is room for them.
    #[inline]
    fn scan_while(&mut self, wanted: impl Fn(u8) -> bool, mut visit: impl FnMut(&[u8]) -> bool) -> Result<()> {
        loop {
            let rest = self.rest()?;
            let len = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
            let is_over = len < rest.len() || len == 0;
            if !visit(&rest[..len]) {
                return Err(self.too_long());
            }
            self.position += len;
            if is_over {
                return Ok(());
            }
        }
    }

    /// Skips the bytes up to the first that is not `wanted`.
    #[inline]
    pub(super) fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> Result<()> {
        self.scan_while(wanted, |_| true)
    }

    /// Appends the bytes up to the first that is not `wanted` to `word`.
    #[inline]
    pub(super) fn take_while(&mut self, wanted: impl Fn(u8) -> bool, word: &mut Vec<u8>) -> Result<()> {
        self.scan_while(wanted, |piece| {
            word.extend_from_slice(piece);
            word.len() <= MAX_RECORD_BYTES
        })
    }

    /// Returns the error for a fault in the byte last consumed.
    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        self.source.error(self.position.saturating_sub(1), cause)
    }

    /// Returns the error for a token that exceeds `MAX_RECORD_BYTES`.
    pub(super) fn too_long(&self) -> Error {
        let limit = MAX_RECORD_BYTES >> 20;
        self.error(format!("a line, a string or a tag is longer than {limit} MiB, which is the limit"))
    }

    /// Returns the error for a file that ends too early.
    pub(super) fn truncated(&self) -> Error {
        self.error("truncated: the file ends before the graph does")
    }

    /// Returns the error for a file that holds more than one graph.
    pub(super) fn second_graph(&self) -> Error {
        self.error("a second graph starts here; save each graph in a file of its own")
    }

    /// Refuses nesting deeper than `MAX_NESTING`.
    pub(super) fn check_depth(&self, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(self.error(format!("this is nested more than {MAX_NESTING} deep, which is the limit")));
        }
        Ok(())
    }
}

impl Read for Text<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(into).inspect(|&len| self.consume(len))
    }
}

/// A failure holds the library's own error.
impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.rest().map_err(io::Error::other)
    }

    fn consume(&mut self, len: usize) {
        self.position += len;
    }
}

/// Parses the truth value of `directed`, as any of the formats spells it.
pub(super) fn truth_value(word: &[u8], text: &Text) -> Result<bool> {
    match &word.trim_ascii().to_ascii_lowercase()[..] {
        b"1" | b"true" => Ok(true),
        b"0" | b"false" => Ok(false),
        _ => Err(text.error(format!("`directed` is {}, and neither true nor false", excerpt(word)))),
    }
}

/// Resolves character references and the named entities of XML and Latin-1, as GML and Pajek use them. Any other `&`
/// stays.
pub(super) fn without_references(text: &[u8]) -> Vec<u8> {
    let mut parts = text.split(|&byte| byte == b'&');
    let mut plain = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        let name = memchr::memchr(b';', part).and_then(|len| str::from_utf8(&part[..len]).ok());
        match name.and_then(|name| Some((resolve(name).or_else(|| latin_1(name))?, name.len()))) {
            Some((character, len)) => plain.extend([character.to_string().as_bytes(), &part[len + 1..]].concat()),
            None => plain.extend([b"&", part].concat()),
        }
    }
    plain
}

fn latin_1(name: &str) -> Option<char> {
    LATIN_1_ENTITIES.split(' ').zip('\u{a0}'..).find_map(|(known, character)| (known == name).then_some(character))
}

/// Returns the character that `&name;` stands for.
pub(super) fn resolve(name: &str) -> Option<char> {
    if let Some(digits) = name.strip_prefix("#x") {
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    } else if let Some(digits) = name.strip_prefix('#') {
        char::from_u32(digits.parse().ok()?)
    } else {
        quick_xml::escape::resolve_xml_entity(name)?.chars().next()
    }
}
