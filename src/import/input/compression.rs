//! Recognises and undoes compression.

use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use super::origin::Reader;
use crate::import::options::Compression;

impl Compression {
    /// Recognises a compression by the first bytes of a file.
    pub(super) fn recognise(start: &[u8]) -> Compression {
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
    pub(in crate::import) fn of_name(path: &Path) -> Compression {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("gz") => Compression::Gzip,
            Some("zst") => Compression::Zstd,
            Some("xz") => Compression::Xz,
            Some("bz2") => Compression::Bzip2,
            _ => Compression::None,
        }
    }

    /// Returns a reader of all the streams that `stored` holds.
    pub(super) fn undo(self, stored: Reader) -> io::Result<Reader> {
        let buffered = BufReader::with_capacity(128 << 10, stored);
        let allows_several_streams = true;
        Ok(match self {
            Compression::None => buffered.into_inner(),
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(buffered)),
            Compression::Xz => Box::new(lzma_rust2::XzReader::new(buffered, allows_several_streams)),
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered)),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(buffered)?;
                // Admits files made with `zstd --long`.
                decoder.window_log_max(31)?;
                Box::new(decoder)
            }
        })
    }
}

/// Returns a file's name without the extension of a compressor.
pub(crate) fn plain_name(path: &Path) -> PathBuf {
    if Compression::of_name(path) == Compression::None { path.to_owned() } else { path.with_extension("") }
}

/// Returns a file's extension in lower case, without that of a compressor.
pub(crate) fn ending_of(path: &Path) -> String {
    plain_name(path).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
