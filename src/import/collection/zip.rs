//! Lists a zip archive, which is mapped, and unpacks each member on a thread of its own.

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use zip::ZipArchive;

use super::member::{Content, Limit, Listing, Member};
use crate::context::Context;
use crate::error::Result;
use crate::import::input::{Origin, Pipe, SharedBytes, Source};

pub(crate) struct Zip {
    archive: ZipArchive<Cursor<SharedBytes>>,
    pub(crate) origin: Origin,
    limit: Limit,
}

impl Zip {
    pub(super) fn open(source: Source, limit: Limit, context: &Context) -> Result<Zip> {
        let origin = source.origin.clone();
        let bytes = SharedBytes(Arc::new(source.into_bytes(context)?));
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| origin.error(describe(cause)))?;
        limit
            .check(archive.len(), archive.decompressed_size().map_or(0, |size| size.try_into().unwrap_or(u64::MAX)))?;
        if ["[Content_Types].xml", "mimetype"].iter().any(|name| archive.index_for_name(name).is_some()) {
            return Err(origin.error("this is a spreadsheet or another document; save it as CSV"));
        }
        if archive.has_duplicate_names() {
            return Err(origin.error("two members of this archive have one name"));
        }
        Ok(Zip { archive, origin, limit })
    }

    /// Whether it is numpy's `.npz`.
    pub(super) fn holds_arrays(&self) -> bool {
        !self.archive.is_empty() && self.archive.file_names_raw().all(|name| name.ends_with(b".npy"))
    }

    pub(crate) fn find(&self, name: &str) -> Option<Member> {
        self.archive.index_for_name(name).map(|index| self.member(index, name))
    }

    fn member(&self, index: usize, name: &str) -> Member {
        let archive = self.archive.clone();
        let origin = self.origin.clone();
        let open = move || {
            let mut archive = archive.clone();
            Pipe::from_thread("orcagraph-zip", &origin, move |pipe| {
                let mut file = archive.by_index(index).map_err(|cause| io::Error::other(describe(cause)))?;
                if file.is_symlink() {
                    return Err(io::Error::other("this is a link, and links in an archive are not followed"));
                }
                pipe.copy(&mut file).map_err(|cause| io::Error::other(describe(cause)))
            })
        };
        Member::new(&self.origin.name, Path::new(name), Content::Packed(Box::new(open), self.limit.clone()))
    }

    pub(super) fn list(self) -> Result<Listing> {
        let mut known = Vec::new();
        for (index, name) in self.archive.file_names().enumerate() {
            // Windows' tools have written backslashes.
            let name = name.map_err(|cause| self.origin.error(describe(cause)))?.replace('\\', "/");
            known.extend((!name.ends_with('/')).then(|| self.member(index, &name)));
        }
        known.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Listing { root: self.origin.name, known, later: None })
    }
}

fn describe(cause: impl ToString) -> String {
    let cause = cause.to_string();
    format!("this zip archive is truncated, damaged, encrypted or of an unsupported kind: {}", cause.escape_debug())
}
