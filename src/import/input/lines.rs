//! Splits a text into lines and words, and places a fault in it.

use crate::error::Result;

/// An error at a byte position in a piece of text. Whoever knows where the piece starts works out the line.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) position: usize,
    pub(crate) cause: String,
}

impl Fault {
    pub(crate) fn new(position: usize, cause: impl Into<String>) -> Fault {
        Fault { position, cause: cause.into() }
    }
}

/// Counts the line ends in `text`.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

/// Returns the length of `text` up to and including its last line end.
pub(crate) fn whole_lines_len(text: &[u8]) -> usize {
    memchr::memrchr(b'\n', text).map_or(0, |last| last + 1)
}

/// Yields each line of `text`, without its `\n`, together with the position where it starts.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        let rest = text.get(next..).filter(|rest| !rest.is_empty())?;
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        next += line.len() + 1;
        Some((start, line))
    })
}

/// Parses each line that is no comment, and places the first fault.
pub(crate) fn for_each_line<'a>(
    text: &'a [u8],
    is_comment: impl Fn(&[u8]) -> bool,
    mut parse: impl FnMut(&'a [u8]) -> Result<(), String>,
) -> Result<(), Fault> {
    let mut filled = lines(text).filter(|(_, line)| !is_comment(line));
    filled.try_for_each(|(position, line)| parse(line).map_err(|cause| Fault { position, cause }))
}

/// Yields the words of a line, which any white space separates.
pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Tells whether a line starts with `#`, `%` or `// `. It may still be a record, since ids start so too.
pub(crate) fn has_comment_mark(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'#' | b'%', ..] | [b'/', b'/', b' ', ..])
}

/// Whether a line is blank or surely a comment: its mark stands alone, or is followed by a space or another mark.
pub(crate) fn is_prose(line: &[u8]) -> bool {
    matches!(line.trim_ascii(), [] | [b'#' | b'%'] | [b'#' | b'%', b' ' | b'#' | b'%', ..])
}

/// Whether a line is blank, or a comment of METIS or Matrix Market.
pub(crate) fn is_preamble(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'%', ..])
}

/// Yields the trimmed lines that are not blank and have no comment mark.
pub(crate) fn data_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(text).map(|(_, line)| line.trim_ascii()).filter(|line| !line.is_empty() && !has_comment_mark(line))
}
