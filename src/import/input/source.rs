//! Holds an input whose start can be looked at before it is read.

use std::io::{self, Cursor, Read};
use std::path::Path;

use super::lines::{count_lines, lines, whole_lines_len};
use super::origin::{Origin, Reader};
use crate::context::Context;
use crate::error::{Error, IoContext, Place, Result};
use crate::graph::Record;
use crate::import::options::Compression;
use crate::storage::{Bytes, Spill};

/// How much of a file guesses are based on.
const SAMPLE_BYTES: usize = 256 << 10;

/// What is known of a table's columns besides its text.
#[derive(Clone, Default)]
pub(crate) struct Annex {
    /// The columns that hold a data frame's index.
    pub(crate) index: Vec<usize>,
    /// The number of plain columns, if fields of structures or a computed index follow them.
    pub(crate) own_width: Option<usize>,
    /// The names of the columns that hold lists, which the text leaves out.
    pub(crate) lists: Vec<String>,
    /// Whether a row with only one end names a node, as an empty list does.
    pub(crate) has_lone_nodes: bool,
    /// The name and the value of each column that a folder such as `year=2024` adds after those of the text.
    pub(crate) partition: Vec<[Vec<u8>; 2]>,
    /// What the table records of itself, if it is one of our results.
    pub(crate) record: Record,
}

/// An open input with up to `SAMPLE_BYTES` read ahead, from which its format is guessed.
pub(crate) struct Source {
    /// The rest of the input, after `head`.
    reader: Reader,
    pub(crate) origin: Origin,
    /// The bytes that have been read ahead and not yet skipped.
    pub(crate) head: Vec<u8>,
    /// The number of the line that `head` starts with.
    pub(super) line: u64,
    /// Whether the text is known to be a tab-separated table under a header, with no title or comment.
    pub(crate) has_exact_header: bool,
    pub(crate) annex: Annex,
    /// Whether `reader` has reached its end.
    is_complete: bool,
}

impl Source {
    /// Opens and decompresses a file, or standard input if `path` is `-`. A compression that is not given is
    /// recognised.
    pub(crate) fn open(path: &Path, compression: Option<Compression>) -> Result<Source> {
        let (reader, origin) = Origin::open(path)?;
        Source::new(reader, origin)?.decompressed(compression)
    }

    /// Undoes a compression, which is recognised unless it is given.
    pub(crate) fn decompressed(mut self, compression: Option<Compression>) -> Result<Source> {
        let compression = compression.unwrap_or_else(|| Compression::recognise(&self.head));
        self.origin.compression = compression;
        self.through(|reader| compression.undo(reader))
    }

    /// Reads the tab-separated table that another format has become. Messages call its header this line.
    pub(crate) fn of_table(reader: Reader, mut origin: Origin, line: u64, annex: Annex) -> Result<Source> {
        // Neither the size nor the compression of the stored bytes describes the text.
        origin.compression = Compression::None;
        origin.len = None;
        Ok(Source { line, has_exact_header: true, annex, ..Source::new(reader, origin)? })
    }

    /// Reads ahead in any stream of bytes.
    pub(crate) fn new(reader: Reader, origin: Origin) -> Result<Source> {
        let annex = Annex::default();
        let mut source =
            Source { reader, origin, head: Vec::new(), line: 1, has_exact_header: false, annex, is_complete: false };
        source.skip(0)?;
        Ok(source)
    }

    /// Returns all that has not been skipped.
    pub(crate) fn into_reader(self) -> Reader {
        Box::new(Cursor::new(self.head).chain(self.reader))
    }

    /// Returns a source that reads this one through `filter`.
    pub(crate) fn through(self, filter: impl FnOnce(Reader) -> io::Result<Reader>) -> Result<Source> {
        let origin = self.origin.clone();
        Source::new(filter(self.into_reader()).while_trying("read", &origin.name)?, origin)
    }

    /// Returns a source of the sample alone, for a trial that may skip text. A pipe could not be opened again.
    pub(crate) fn preview(&self) -> Source {
        let head = self.sample().to_vec();
        let origin = self.origin.clone();
        Source { reader: Box::new(io::empty()), origin, head, annex: self.annex.clone(), is_complete: true, ..*self }
    }

    /// Whether the input is a regular, uncompressed file, which can be opened again.
    pub(crate) fn is_plain_file(&self) -> bool {
        self.origin.len.is_some() && self.origin.compression == Compression::None
    }

    /// Maps the whole input into memory. What comes through a pipe or a decompressor is first copied to disk.
    pub(crate) fn into_bytes(mut self, context: &Context) -> Result<Bytes> {
        if self.is_plain_file() {
            return Bytes::map_input(&self.origin.name);
        }
        let mut copy = Spill::new(context.spill_path());
        while !self.head.is_empty() {
            context.check_cancelled()?;
            copy.append(&self.head)?;
            self.skip(self.head.len())?;
        }
        copy.into_bytes()
    }

    /// Whether the sample is all that is left of the input.
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Returns the head without a last line that is only partly read, unless that is the only line.
    pub(crate) fn sample(&self) -> &[u8] {
        match whole_lines_len(&self.head) {
            len @ 1.. if !self.is_complete => &self.head[..len],
            _ => &self.head,
        }
    }

    /// Drops the first `len` bytes of the head, and reads ahead until it is full or the input ends.
    pub(crate) fn skip(&mut self, len: usize) -> Result<()> {
        self.line += count_lines(self.head.drain(..len).as_slice());
        let missing_bytes = SAMPLE_BYTES - self.head.len();
        let outcome = self.reader.by_ref().take(missing_bytes as u64).read_to_end(&mut self.head);
        self.is_complete = outcome.map_err(|cause| self.origin.read_error(cause))? < missing_bytes;
        Ok(())
    }

    /// Skips the lines that `is_skipped` accepts, however many there are.
    pub(crate) fn skip_lines(&mut self, is_skipped: impl Fn(&[u8]) -> bool) -> Result<()> {
        loop {
            let sample = self.sample();
            let first_kept = lines(sample).find(|(_, line)| !is_skipped(line)).map(|(start, _)| start);
            match first_kept {
                Some(start) => return self.skip(start),
                None if self.is_complete => return self.skip(sample.len()),
                None if sample.ends_with(b"\n") => self.skip(sample.len())?,
                None => return Err(self.error(0, "this comment is longer than 256 KiB, which is the limit")),
            }
        }
    }

    /// Parses and skips the first line, which `parse` gets trimmed.
    pub(crate) fn take_line<T>(&mut self, parse: impl FnOnce(&[u8]) -> Result<T, String>) -> Result<T> {
        let line = self.head.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let parsed = parse(line.trim_ascii()).map_err(|cause| self.error(0, cause))?;
        self.skip(line.len())?;
        Ok(parsed)
    }

    /// Returns the error for a fault at a position in the head.
    pub(crate) fn error(&self, position: usize, cause: impl Into<String>) -> Error {
        Error::bad_file(&self.origin.name, Place::Line(self.line + count_lines(&self.head[..position])), cause)
    }
}
