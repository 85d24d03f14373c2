//! Folders and archives: which files they hold, and which of those are the graph.
//!
//! `folder`, `tar` and `zip` list `member`s, and `choice` judges them by their `names` alone.

mod choice;
mod folder;
mod member;
pub(super) mod names;
mod tar;
mod zip;

pub(super) use self::choice::{Choice, Layout};
#[cfg(feature = "sqlite")]
pub(super) use self::choice::{is_named_as_graph, is_prose};
pub(super) use self::folder::list as list_folder;
pub(super) use self::member::{Listing, Member};
pub(super) use self::zip::Zip;
use super::input::{Source, foreign};
use crate::context::Context;
use crate::error::Result;

/// Whether a file starts like a tar or a zip archive.
pub(super) fn is_archive(head: &[u8]) -> bool {
    foreign::is_tar(head) || is_zip(head)
}

fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// An archive, or numpy's arrays, which are one too.
pub(super) enum Archive {
    Files(Listing),
    Arrays(Zip),
}

/// Opens an archive, which may be a member of another.
pub(super) fn open_archive(source: Source, outer: Option<&Member>, context: &Context) -> Result<Archive> {
    let limit = member::Limit::new(&source.origin, outer)?;
    if !is_zip(&source.head) {
        return tar::list(source, limit, context).map(Archive::Files);
    }
    let zip = Zip::open(source, limit, context)?;
    if zip.holds_arrays() { Ok(Archive::Arrays(zip)) } else { zip.list().map(Archive::Files) }
}
