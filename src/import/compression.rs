//! Opens a file or standard input as a stream of decompressed bytes.

use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::options::Compression;
use crate::context::Context;
use crate::error::{Error, IoContext, Place, Result};
use crate::storage::{CHANGED, Input};

/// A stream of bytes that another thread can take over.
pub(super) type Reader = Box<dyn Read + Send>;

/// An open input that gives decompressed bytes.
pub(super) struct Stream {
    pub(super) reader: Reader,
    pub(super) origin: Origin,
}

/// Where a stream comes from, and how many of the stored bytes have been read.
#[derive(Clone)]
pub(super) struct Origin {
    /// The name that messages call the input by.
    pub(super) name: PathBuf,
    pub(super) compression: Compression,
    /// The stored size, which is known only for a regular file.
    pub(super) len: Option<u64>,
    /// The stored bytes read so far, by whichever thread holds the reader.
    consumed: Arc<AtomicU64>,
    /// How many of those have been reported as progress.
    reported: u64,
}

impl Compression {
    /// Recognises a compression by the first bytes of a file.
    fn recognise(start: &[u8]) -> Compression {
        match start {
            [0x1f, 0x8b, 8, ..] => Compression::Gzip,
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Compression::Zstd,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Compression::Xz,
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..] | [b'B', b'Z', b'h', _, 0x17, ..] => {
                Compression::Bzip2
            }
            _ => Compression::None,
        }
    }

    /// Returns the compression that a file's extension stands for.
    pub(super) fn of_name(path: &Path) -> Compression {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("gz") => Compression::Gzip,
            Some("zst") => Compression::Zstd,
            Some("xz") => Compression::Xz,
            Some("bz2") => Compression::Bzip2,
            _ => Compression::None,
        }
    }
}

/// Returns a file's name without the extension of a compressor.
pub(super) fn plain_name(path: &Path) -> PathBuf {
    if Compression::of_name(path) == Compression::None { path.to_owned() } else { path.with_extension("") }
}

impl Stream {
    /// Opens a file, or standard input if `path` is `-`. A compression that is not given is recognised.
    pub(super) fn open(path: &Path, compression: Option<Compression>) -> Result<Stream> {
        let Stream { reader: mut stored, origin } = Stream::open_stored(path)?;
        let mut start = Vec::new();
        stored.by_ref().take(8).read_to_end(&mut start).map_err(|cause| origin.read_error(cause))?;
        let compression = compression.unwrap_or_else(|| Compression::recognise(&start));
        let stored = Cursor::new(start).chain(stored);
        let buffered = |stored| BufReader::with_capacity(128 << 10, stored);
        let reader: Reader = match compression {
            Compression::None => Box::new(stored),
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(buffered(stored))),
            Compression::Xz => {
                let allows_several_streams = true;
                Box::new(lzma_rust2::XzReader::new(buffered(stored), allows_several_streams))
            }
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(stored))),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(buffered(stored)).while_trying("read", &origin.name)?;
                // Admits files made with `zstd --long`.
                decoder.window_log_max(31).while_trying("read", &origin.name)?;
                Box::new(decoder)
            }
        };
        Ok(Stream { reader, origin: Origin { compression, ..origin } })
    }

    /// Opens the bytes as they are stored, and counts them as they are read.
    fn open_stored(path: &Path) -> Result<Stream> {
        let mut origin = Origin {
            name: path.to_owned(),
            compression: Compression::None,
            len: None,
            consumed: Arc::default(),
            reported: 0,
        };
        let inner: Reader = if path == Path::new("-") {
            origin.name = "standard input".into();
            Box::new(io::stdin())
        } else {
            let input = Input::open(path)?;
            origin.len = input.len();
            Box::new(input)
        };
        Ok(Stream { reader: Box::new(CountingReader { inner, consumed: origin.consumed.clone() }), origin })
    }
}

impl Origin {
    /// Returns the origin of a text that is made from the stored bytes in another order than theirs, so that
    /// neither their size nor their compression describes it.
    #[cfg(feature = "parquet")]
    pub(super) fn of_decoded(&self) -> Origin {
        Origin { compression: Compression::None, len: None, ..self.clone() }
    }

    /// Explains a failed read: the input is a folder, the system failed, or the data are damaged.
    pub(super) fn read_error(&self, cause: io::Error) -> Error {
        if cause.kind() == io::ErrorKind::IsADirectory {
            return Error::bad_file(&self.name, Place::File, "this is a folder, and one file belongs here");
        }
        if cause.raw_os_error().is_some() {
            return Error::Io { path: self.name.clone(), action: "read", cause };
        }
        if self.compression == Compression::None || cause.to_string() == CHANGED {
            return Error::bad_file(&self.name, Place::File, cause.to_string());
        }
        let kind = format!("{:?}", self.compression).to_lowercase();
        let offset = Place::Offset(self.consumed.load(Ordering::Relaxed));
        let cause = match cause.kind() {
            io::ErrorKind::UnexpectedEof => format!("truncated: the {kind} stream ends early"),
            _ => format!("the {kind} stream is truncated or damaged at or before here: {cause}"),
        };
        Error::bad_file(&self.name, offset, cause)
    }

    /// Starts the phase of reading.
    pub(super) fn begin_progress(&self, context: &Context) {
        context.phase("Reading", self.len, "bytes");
    }

    /// Reports the bytes read since the last call. Fails if the work was cancelled.
    pub(super) fn report_progress(&mut self, context: &Context) -> Result<()> {
        let consumed = self.consumed.load(Ordering::Relaxed);
        let unreported = consumed - self.reported;
        self.reported = consumed;
        context.advance(unreported)
    }
}

/// A reader that counts the bytes that pass through it.
struct CountingReader {
    inner: Reader,
    consumed: Arc<AtomicU64>,
}

impl Read for CountingReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(into)?;
        self.consumed.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}
