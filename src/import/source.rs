//! Holds a text input whose start can be looked at before it is read, and places errors in it by line.

use std::io::{Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::compression::{Origin, Reader, Stream};
use super::encoding::{ReturnsToFeeds, declared_encoding, ends_lines_with_returns, guess_encoding};
use super::options::Compression;
use crate::context::Context;
use crate::error::{Error, Place, Result};
use crate::storage::{Bytes, Spill};

/// How much of a file guesses are based on.
pub(super) const SAMPLE_BYTES: usize = 256 << 10;

/// An error at a byte position in a piece of text. Whoever knows where the piece starts works out the line.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) position: usize,
    pub(super) cause: String,
}

impl Fault {
    pub(super) fn new(position: usize, cause: impl Into<String>) -> Fault {
        Fault { position, cause: cause.into() }
    }

    /// Turns the fault into an error that names the file and the line. `text` starts on line `first_line`.
    pub(super) fn in_file(self, name: &Path, text: &[u8], first_line: u64) -> Error {
        Error::bad_file(name, Place::Line(first_line + count_lines(&text[..self.position])), self.cause)
    }
}

/// Returns the error for an input with nothing in it.
pub(super) fn empty_file(name: &Path) -> Error {
    Error::bad_file(name, Place::File, "the file is empty; did a download or an earlier command fail?")
}

/// Counts the line ends in `text`.
pub(super) fn count_lines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

/// Yields each line of `text`, without its `\n`, together with the position where it starts.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        let rest = text.get(next..).filter(|rest| !rest.is_empty())?;
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        next += line.len() + 1;
        Some((start, line))
    })
}

/// A line that was taken from a source, such as a header.
pub(super) struct Line {
    pub(super) text: Vec<u8>,
    pub(super) place: Place,
}

/// A column that the name of a folder gives to all rows of the files in it, as in `year=2024`.
#[derive(Clone)]
pub(super) struct PartitionValue {
    pub(super) key: Vec<u8>,
    pub(super) value: Vec<u8>,
}

/// What is known of a table's columns besides its text.
#[derive(Clone, Default)]
pub(super) struct Annex {
    /// The columns that hold a data frame's index.
    pub(super) index: Vec<usize>,
    /// The number of plain columns, if fields of structures or a computed index follow them.
    pub(super) own_width: Option<usize>,
    /// The names of the columns that hold lists, which the text leaves out.
    pub(super) lists: Vec<String>,
    /// The columns that follow those of the text.
    pub(super) partition: Vec<PartitionValue>,
}

/// An open input with up to `SAMPLE_BYTES` read ahead, from which its format is guessed.
pub(super) struct Source {
    /// The rest of the input, after `head`.
    pub(super) reader: Reader,
    pub(super) origin: Origin,
    /// The bytes that have been read ahead and not yet skipped.
    pub(super) head: Vec<u8>,
    /// The number of the line that `head` starts with.
    pub(super) line: u64,
    /// Whether the text is known to be a tab-separated table under a header, with no title or comment.
    pub(super) has_exact_header: bool,
    pub(super) annex: Annex,
    /// Whether `reader` has reached its end.
    is_complete: bool,
    /// The bytes that were skipped during [`Source::try_out`].
    skipped: Option<Vec<u8>>,
}

impl Source {
    /// Reads ahead in a stream. The source gives the bytes as they are, until `decode` is called.
    pub(super) fn new(Stream { reader, origin }: Stream) -> Result<Source> {
        let mut source = Source {
            reader,
            origin,
            head: Vec::new(),
            line: 1,
            has_exact_header: false,
            annex: Annex::default(),
            is_complete: false,
            skipped: None,
        };
        source.fill()?;
        Ok(source)
    }

    /// Returns the name that messages call the input by.
    pub(super) fn name(&self) -> &Path {
        &self.origin.name
    }

    /// Whether the input is a regular, uncompressed file, which can be opened again.
    pub(super) fn is_plain_file(&self) -> bool {
        self.origin.len.is_some() && self.origin.compression == Compression::None
    }

    /// Maps the whole input into memory. What comes through a pipe or a decompressor is first copied to disk.
    pub(super) fn into_bytes(mut self, context: &Context) -> Result<Bytes> {
        if self.is_plain_file() {
            return Bytes::map_input(self.name());
        }
        let mut copy = Spill::new(context.spill_path());
        while !self.head.is_empty() {
            context.check_cancelled()?;
            copy.append(&self.head)?;
            self.skip(self.head.len())?;
        }
        copy.into_bytes()
    }

    /// Reads ahead until the head is full or the input ends.
    fn fill(&mut self) -> Result<()> {
        let missing_bytes = SAMPLE_BYTES.saturating_sub(self.head.len());
        let outcome = self.reader.by_ref().take(missing_bytes as u64).read_to_end(&mut self.head);
        let bytes_read = outcome.map_err(|cause| self.origin.read_error(cause))?;
        self.is_complete = bytes_read < missing_bytes;
        Ok(())
    }

    /// Whether the sample is all that is left of the input.
    pub(super) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Returns the head without a last line that is only partly read, unless that is the only line.
    pub(super) fn sample(&self) -> &[u8] {
        match memchr::memrchr(b'\n', &self.head) {
            Some(last_line_end) if !self.is_complete => &self.head[..=last_line_end],
            _ => &self.head,
        }
    }

    /// Drops the first `len` bytes of the head, and reads further ahead.
    pub(super) fn skip(&mut self, len: usize) -> Result<()> {
        self.line += count_lines(&self.head[..len]);
        if let Some(skipped) = &mut self.skipped {
            skipped.extend_from_slice(&self.head[..len]);
        }
        self.head.drain(..len);
        self.fill()
    }

    /// Runs a trial that may skip text, and then puts that text back. A pipe could not be opened again.
    pub(super) fn try_out<T>(&mut self, trial: impl FnOnce(&mut Source) -> T) -> Result<T> {
        let line = self.line;
        self.skipped = Some(Vec::new());
        let outcome = trial(self);
        let mut unread = self.skipped.take().unwrap_or_default();
        unread.append(&mut self.head);
        let rest = std::mem::replace(&mut self.reader, Box::new(std::io::empty()));
        self.reader = Box::new(Cursor::new(unread).chain(rest));
        self.line = line;
        self.fill()?;
        Ok(outcome)
    }

    /// Skips the lines that `is_skipped` accepts, however many there are.
    pub(super) fn skip_lines(&mut self, is_skipped: impl Fn(&[u8]) -> bool) -> Result<()> {
        loop {
            let sample = self.sample();
            let first_kept = lines(sample).find(|(_, line)| !is_skipped(line)).map(|(start, _)| start);
            match first_kept {
                Some(start) => return self.skip(start),
                None if self.is_complete => return self.skip(sample.len()),
                None if !sample.ends_with(b"\n") => {
                    return Err(self.error(0, "this comment is longer than 256 KiB, which is the limit"));
                }
                None => self.skip(sample.len())?,
            }
        }
    }

    /// Removes and returns the first line, with its line end.
    pub(super) fn take_line(&mut self) -> Result<Line> {
        let text = self.head.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default().to_vec();
        let place = Place::Line(self.line);
        self.skip(text.len())?;
        Ok(Line { text, place })
    }

    /// Returns the error for a fault at a position in the head.
    pub(super) fn error(&self, position: usize, cause: impl Into<String>) -> Error {
        Fault::new(position, cause).in_file(self.name(), &self.head, self.line)
    }

    /// Returns a source that gives UTF-8 with `\n` line ends. The encoding is the one named by `label`, or else by
    /// a byte order mark or an XML declaration, or else it is guessed.
    pub(super) fn decode(mut self, label: Option<&str>, context: &Context) -> Result<Source> {
        let encoding = match (label, Encoding::for_bom(&self.head)) {
            (Some(label), _) => Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                Error::BadOptions(format!("--encoding {label:?} is unknown; try utf-8, utf-16le or windows-1252"))
            })?,
            (None, Some((bom_encoding, _))) => bom_encoding,
            (None, None) => declared_encoding(&self.head).unwrap_or_else(|| guess_encoding(&self.head)),
        };
        match Encoding::for_bom(&self.head) {
            Some((bom_encoding, len)) if bom_encoding == encoding => self.skip(len)?,
            None if label.is_none() && encoding != UTF_8 && declared_encoding(&self.head).is_none() => {
                let name = self.name().display();
                context.notice(format!("{name}: not UTF-8; read as {} (--encoding chooses another)", encoding.name()));
            }
            _ => {}
        }
        if encoding != UTF_8 {
            self =
                self.wrap(|reader| Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(reader)))?;
        }
        if ends_lines_with_returns(&self.head) {
            self = self.wrap(|reader| Box::new(ReturnsToFeeds { inner: reader }))?;
        }
        Ok(self)
    }

    /// Returns a source that reads the head and the rest of the input through `filter`.
    fn wrap(self, filter: impl FnOnce(Reader) -> Reader) -> Result<Source> {
        let unread: Reader = Box::new(Cursor::new(self.head).chain(self.reader));
        Source::new(Stream { reader: filter(unread), origin: self.origin })
    }
}
