//! Lists a tar archive, in one pass on a thread of its own.

use std::cell::Cell;
use std::io::{self, Read};
use std::path::PathBuf;

use crossbeam::channel::{Sender, bounded};

use super::member::{Content, Limit, Listing, Member};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};
use crate::import::input::{Origin, Pipe, Reader, Source};

/// The first members are held until they take this much, so that their names are known before any is read.
const HELD_BYTES: u64 = 4 << 20;
/// What holding a member is reckoned to take beside its bytes.
const BYTES_PER_MEMBER: u64 = 1 << 10;
/// The greatest length of a member's headers, which the `tar` crate would read into memory whatever it is.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// A member's name and size, and unless it is a link its bytes.
type Entry = (PathBuf, u64, Option<Reader>);

pub(super) fn list(source: Source, limit: Limit, context: &Context) -> Result<Listing> {
    let origin = source.origin.clone();
    let root = origin.name.clone();
    let (sender, receiver) = bounded(0);
    let own_limit = limit.clone();
    let walk = move || walk(source, &own_limit, &sender).map_err(|cause| sender.send(Err(cause)).is_ok());
    std::thread::Builder::new().spawn(walk).while_trying("start a thread to read", &root)?;
    let mut members = receiver.into_iter().map(move |entry: Result<Entry>| {
        let (name, size, reader) = entry?;
        let content = reader.map_or(Content::Link, |reader| Content::Passing(Some(reader), limit.clone()));
        Ok((Member::new(&origin.name, &name, content), size))
    });
    let mut known = Vec::new();
    let mut held_bytes = 0u64;
    let mut first_large = None;
    for entry in members.by_ref() {
        let (mut member, size) = entry?;
        held_bytes = held_bytes.saturating_add(size).saturating_add(BYTES_PER_MEMBER);
        if held_bytes > HELD_BYTES {
            first_large = Some(member);
            break;
        }
        member.hold(context)?;
        known.push(member);
    }
    known.sort_by(|a, b| a.name.cmp(&b.name));
    let later = first_large.is_some().then(|| Box::new(members.map(|entry| Ok(entry?.0))) as _);
    known.extend(first_large);
    Ok(Listing { root, known, later })
}

/// Reads no more than is `allowed`.
struct Rationed<'a> {
    reader: Reader,
    allowed: &'a Cell<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(into)?;
        let left = self.allowed.get().checked_sub(len as u64);
        self.allowed
            .set(left.ok_or_else(|| io::Error::other("a member's header is longer than 1 MiB, which is the limit"))?);
        Ok(len)
    }
}

/// Sends each member, and then its bytes for as long as they are read.
fn walk(source: Source, limit: &Limit, sender: &Sender<Result<Entry>>) -> Result<()> {
    let origin = source.origin.clone();
    let failed = |cause| explain(&origin, cause);
    let allowed = Cell::new(MAX_HEADER_BYTES);
    // What is skipped counts apart from what is read, which would else count twice.
    let mut archive =
        tar::Archive::new(Rationed { reader: limit.counting_anew().guard(source.into_reader()), allowed: &allowed });
    let mut declared = 0u64;
    for (entry, count) in archive.entries().map_err(failed)?.zip(1..) {
        let entry = entry.map_err(failed)?;
        let kind = entry.header().entry_type();
        let name = entry.path().map_err(failed)?.into_owned();
        let size = entry.size();
        declared = declared.saturating_add(size);
        limit.check_declared(count, declared)?;
        allowed.set(u64::MAX);
        let mut bytes = entry.take(size);
        let (pipe, reader) = Pipe::new();
        let is_link = kind.is_symlink() || kind.is_hard_link();
        let is_member = is_link || kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse();
        let reader = (is_member && !is_link).then_some(reader);
        if is_member && sender.send(Ok((name, size, reader))).is_err() {
            return Ok(());
        }
        let copied = pipe.copy(&mut bytes).and_then(|()| io::copy(&mut bytes, &mut io::sink()));
        if let Some(cause) = copied.err().or((bytes.limit() > 0).then(|| io::ErrorKind::UnexpectedEof.into())) {
            pipe.fail(io::Error::other(failed(cause)));
            return Err(origin.error("this tar archive is truncated or damaged"));
        }
        allowed.set(MAX_HEADER_BYTES);
    }
    // The second of the two blocks that mark the end comes last, and then a compressor's checksum.
    allowed.set(u64::MAX);
    let rest = io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(failed)?;
    if rest > 0 { Ok(()) } else { Err(failed(io::ErrorKind::UnexpectedEof.into())) }
}

fn explain(origin: &Origin, cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => origin.error("truncated: the tar archive ends early"),
        _ if cause.raw_os_error().is_some() || cause.get_ref().is_some_and(|inner| inner.is::<Error>()) => {
            origin.read_error(cause)
        }
        _ => origin.error(format!("this tar archive cannot be read: {}", cause.to_string().escape_debug())),
    }
}
