//! Opens a file or standard input, and makes the messages and the progress reports that concern it.

use std::fmt::Display;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::context::Context;
use crate::error::{Error, Place, Result};
use crate::import::options::Compression;
use crate::storage::{CHANGED, Input};

/// What is said of an input with nothing in it.
pub(crate) const EMPTY: &str = "the file is empty; did a download or an earlier command fail?";

/// A stream of bytes that another thread can take over.
pub(crate) type Reader = Box<dyn Read + Send>;

/// Where a stream comes from, and how many of the stored bytes have been read.
#[derive(Clone)]
pub(crate) struct Origin {
    /// The name that messages call the input by.
    pub(crate) name: PathBuf,
    pub(crate) compression: Compression,
    /// The stored size, which is known only for a regular file.
    pub(crate) len: Option<u64>,
    /// The stored bytes read so far, by whichever thread holds the reader.
    consumed: Arc<AtomicU64>,
    /// How many of those have been reported as progress.
    reported: u64,
}

impl Origin {
    /// Opens the bytes of a file as they are stored, or standard input if `path` is `-`.
    pub(super) fn open(path: &Path) -> Result<(Reader, Origin)> {
        let (name, len, inner): (_, _, Reader) = if path == Path::new("-") {
            ("standard input".into(), None, Box::new(io::stdin()))
        } else {
            let input = Input::open(path)?;
            (path.to_owned(), input.len(), Box::new(input))
        };
        Ok(Origin::of_stream(inner, name, len))
    }

    /// Begins to count what is read of any stored bytes.
    pub(crate) fn of_stream(inner: Reader, name: PathBuf, len: Option<u64>) -> (Reader, Origin) {
        let origin = Origin { name, len, compression: Compression::None, consumed: Arc::default(), reported: 0 };
        (Box::new(CountingReader { inner, consumed: origin.consumed.clone() }), origin)
    }

    pub(crate) fn consumed(&self) -> u64 {
        self.consumed.load(Ordering::Relaxed)
    }

    /// Returns the error for a fault of the whole input.
    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::bad_file(&self.name, Place::File, cause)
    }

    /// Tells the user something of this input.
    pub(crate) fn notice(&self, text: impl Display, context: &Context) {
        context.notice(format!("{}: {text}", self.name.display()));
    }

    /// Explains a failed read: the input is a folder, the system failed, or the data are damaged.
    pub(crate) fn read_error(&self, cause: io::Error) -> Error {
        // A reader within has explained it already.
        let cause = match cause.downcast::<Error>() {
            Ok(error) => return error,
            Err(cause) => cause,
        };
        if cause.kind() == io::ErrorKind::IsADirectory {
            return self.error("this is a folder, and one file belongs here");
        }
        if cause.raw_os_error().is_some() {
            return Error::Io { path: self.name.clone(), action: "read", cause };
        }
        if self.compression == Compression::None || cause.to_string() == CHANGED {
            return self.error(cause.to_string());
        }
        let kind = format!("{:?}", self.compression).to_lowercase();
        let cause = match cause.kind() {
            io::ErrorKind::UnexpectedEof => format!("truncated: the {kind} stream ends early"),
            _ => format!("the {kind} stream is truncated or damaged at or before here: {cause}"),
        };
        Error::bad_file(&self.name, Place::Offset(self.consumed()), cause)
    }

    /// Starts the phase of reading.
    pub(crate) fn begin_progress(&self, context: &Context) {
        context.phase("Reading", self.len, "bytes");
    }

    /// Reports the bytes read since the last call. Fails if the work was cancelled.
    pub(crate) fn report_progress(&mut self, context: &Context) -> Result<()> {
        let consumed = self.consumed();
        context.advance(consumed - std::mem::replace(&mut self.reported, consumed))
    }
}

/// A reader that counts the bytes that pass through it.
struct CountingReader {
    inner: Reader,
    consumed: Arc<AtomicU64>,
}

impl Read for CountingReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.inner.read(into).inspect(|&len| _ = self.consumed.fetch_add(len as u64, Ordering::Relaxed))
    }
}
