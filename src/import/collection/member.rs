//! One file of a folder or an archive, and the limits on what an archive may unpack to.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::context::Context;
use crate::error::{Error, Place, Result};
use crate::import::input::{Origin, Reader, SharedBytes, Source};

pub(super) const MAX_MEMBERS: usize = 1 << 17;
/// An archive may hold archives, and those none.
const MAX_DEPTH: u32 = 2;
/// An archive may unpack to so many bytes, and to so many more for each of its own.
const FREE_BYTES: u64 = 64 << 20;
const MAX_EXPANSION: u64 = 500;

/// The files of a folder or an archive.
pub(crate) struct Listing {
    pub(crate) root: PathBuf,
    /// In the order of their names.
    pub(crate) known: Vec<Member>,
    /// The rest of a tar archive. Each must be read or dropped before the next comes.
    pub(crate) later: Option<Box<dyn Iterator<Item = Result<Member>>>>,
}

pub(crate) struct Member {
    /// Its path within the folder or archive.
    pub(crate) name: PathBuf,
    /// The same after that one's own path.
    pub(crate) path: PathBuf,
    pub(super) content: Content,
}

pub(super) enum Content {
    File,
    /// Opens its stored bytes.
    Packed(Box<dyn Fn() -> Result<Reader>>, Limit),
    /// They can be read once.
    Passing(Option<Reader>, Limit),
    Link,
}

impl Member {
    /// A file that the user has named.
    pub(crate) fn named(path: &Path) -> Member {
        Member { name: path.file_name().unwrap_or_default().into(), path: path.into(), content: Content::File }
    }

    pub(super) fn new(root: &Path, name: &Path, content: Content) -> Member {
        // An archive's names may be absolute, and hold any character.
        let parts = name.iter().map(|part| part.to_string_lossy().replace(char::is_control, "\u{fffd}"));
        let shown = PathBuf::from_iter(parts.filter(|part| !matches!(part.as_str(), "/" | "." | "..")));
        let name = if matches!(content, Content::File) { name.to_owned() } else { shown };
        Member { path: root.join(&name), name, content }
    }

    pub(crate) fn is_file(&self) -> bool {
        matches!(self.content, Content::File)
    }

    pub(crate) fn can_be_read_twice(&self) -> bool {
        !matches!(self.content, Content::Passing(..))
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::bad_file(&self.path, Place::File, cause)
    }

    /// Opens and decompresses it.
    pub(crate) fn open(&mut self) -> Result<Source> {
        let (reader, limit) = match &mut self.content {
            Content::File => return Source::open(&self.path, None),
            Content::Packed(open, limit) => (open()?, limit.clone()),
            Content::Passing(reader, limit) => (reader.take().unwrap_or_else(|| Box::new(io::empty())), limit.clone()),
            Content::Link => return Err(self.error("this is a link, and links in an archive are not followed")),
        };
        let (reader, origin) = Origin::of_stream(reader, self.path.clone(), None);
        Source::new(reader, origin)?.decompressed(None)?.through(|reader| Ok(limit.guard(reader)))
    }

    /// Makes it one that can be read later, from a temporary file if it is large.
    pub(crate) fn hold(&mut self, context: &Context) -> Result<()> {
        let Content::Passing(reader, limit) = &mut self.content else { return Ok(()) };
        let (reader, origin) =
            Origin::of_stream(reader.take().unwrap_or_else(|| Box::new(io::empty())), self.path.clone(), None);
        let bytes = SharedBytes(Arc::new(Source::new(reader, origin)?.into_bytes(context)?));
        self.content = Content::Packed(Box::new(move || Ok(Box::new(Cursor::new(bytes.clone())))), limit.clone());
        Ok(())
    }
}

/// What the outermost archive has unpacked to so far, against its own size.
#[derive(Clone)]
pub(crate) struct Limit {
    archive: Origin,
    depth: u32,
    unpacked: Arc<AtomicU64>,
}

impl Limit {
    pub(super) fn new(archive: &Origin, outer: Option<&Member>) -> Result<Limit> {
        match outer.map(|member| &member.content) {
            Some(Content::Packed(_, limit) | Content::Passing(_, limit)) if limit.depth == MAX_DEPTH => {
                Err(archive.error(format!("archives are nested more than {MAX_DEPTH} deep, which is the limit")))
            }
            Some(Content::Packed(_, limit) | Content::Passing(_, limit)) => {
                Ok(Limit { depth: limit.depth + 1, ..limit.clone() })
            }
            _ => Ok(Limit { archive: archive.clone(), depth: 1, unpacked: Arc::default() }),
        }
    }

    /// Fails if the archive cannot hold so many members, or so many bytes. Of a pipe, only what has come is known.
    pub(super) fn check(&self, members: usize, bytes: u64) -> Result<()> {
        let stored = self.archive.len.unwrap_or_else(|| self.archive.consumed());
        let cause = if members > MAX_MEMBERS {
            format!("it has more than {MAX_MEMBERS} members")
        } else if bytes > FREE_BYTES.saturating_add(stored.saturating_mul(MAX_EXPANSION)) {
            format!("it unpacks to more than {} MiB and {MAX_EXPANSION} times its size", FREE_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(self.archive.error(format!("{cause}, which is the limit for an archive; unpack it if you trust it")))
    }

    /// Works as `check` for what is yet to be read.
    pub(super) fn check_declared(&self, members: usize, bytes: u64) -> Result<()> {
        self.check(members, if self.archive.len.is_some() { bytes } else { 0 })
    }

    pub(super) fn counting_anew(&self) -> Limit {
        Limit { unpacked: Arc::default(), ..self.clone() }
    }

    pub(super) fn guard(self, reader: Reader) -> Reader {
        Box::new(Guarded(reader, self))
    }
}

struct Guarded(Reader, Limit);

impl Read for Guarded {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(into)?;
        self.1.check(0, self.1.unpacked.fetch_add(len as u64, Relaxed)).map_err(io::Error::other)?;
        Ok(len)
    }
}
