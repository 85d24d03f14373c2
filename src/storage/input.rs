//! Reads a user's file. This and `Bytes::map_input` are the only ways to open one (see `isolation.rs`).

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::isolation::{isolate_thread, isolated, small_thread};
use super::stamp::{CHANGED, Stamp};
use crate::error::{IoContext, Result};

/// The bytes that the reading thread hands over at a time. For 128 KiB, the allocator may map fresh memory each time.
const PIECE_BYTES: usize = 120 << 10;

/// A file that is read from front to back. Reading fails at the end of one that was written to meanwhile.
pub(crate) enum Input {
    /// A pipe or a device, which has no locks to lose.
    Stream(File),
    /// A regular file, which an isolated thread reads a little ahead.
    Regular { pieces: Receiver<io::Result<Vec<u8>>>, piece: Cursor<Vec<u8>>, stamp: Arc<Stamp> },
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Input> {
        if !path.is_file() {
            return File::open(path).map(Input::Stream).while_trying("open", path);
        }
        let stamp = Stamp::of_input(path)?;
        let (sender, pieces) = sync_channel(1);
        let owned_path = path.to_owned();
        let read = move || send_pieces(&owned_path, &sender).map_err(|cause| sender.send(Err(cause)));
        small_thread().spawn(read).while_trying("open", path)?;
        let first = pieces.recv().unwrap_or(Ok(Vec::new())).while_trying("open", path)?;
        Ok(Input::Regular { pieces, piece: Cursor::new(first), stamp })
    }

    /// The size of a regular file.
    pub(crate) fn len(&self) -> Option<u64> {
        match self {
            Input::Stream(_) => None,
            Input::Regular { stamp, .. } => Some(stamp.len()),
        }
    }
}

/// Sends the contents of a file, until it ends or nobody listens.
fn send_pieces(path: &Path, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    isolate_thread(path)?;
    let file = File::open(path)?;
    loop {
        let mut piece = Vec::with_capacity(PIECE_BYTES);
        if (&file).take(PIECE_BYTES as u64).read_to_end(&mut piece)? == 0 || sender.send(Ok(piece)).is_err() {
            return Ok(());
        }
    }
}

impl Read for Input {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self {
            Input::Stream(file) => file.read(into),
            Input::Regular { pieces, piece, stamp } => {
                if piece.position() == piece.get_ref().len() as u64 {
                    match pieces.recv() {
                        Ok(next) => *piece = Cursor::new(next?),
                        Err(_) => stamp.check().map_err(|_| io::Error::other(CHANGED))?,
                    }
                }
                piece.read(into)
            }
        }
    }
}

/// Returns the first bytes of a regular file, if it has as many.
pub(crate) fn first_bytes<const N: usize>(path: &Path) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    let is_read = path.is_file() && isolated(path, || File::open(path)?.read_exact(&mut bytes)).is_ok();
    is_read.then_some(bytes)
}
