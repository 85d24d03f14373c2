//! Bytes that pass between threads: mapped ones that several read, and a pipe from a thread that makes them.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use crossbeam::channel::{Receiver, Sender, bounded};

use super::origin::{Origin, Reader};
use crate::error::{IoContext, Result};
use crate::storage::Bytes;

/// What is copied into a pipe at a time.
const PIECE_BYTES: u64 = 120 << 10;

/// Mapped bytes that have several owners.
#[derive(Clone)]
pub(crate) struct SharedBytes(pub(crate) Arc<Bytes>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// The end of a pipe that is written to.
pub(crate) struct Pipe(Sender<io::Result<Vec<u8>>>);

struct PipeReader {
    receiver: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
}

impl Pipe {
    pub(crate) fn new() -> (Pipe, Reader) {
        let (sender, receiver) = bounded(4);
        (Pipe(sender), Box::new(PipeReader { receiver, piece: Cursor::default() }))
    }

    /// Runs `fill` on a thread of this name, and returns what it sends. Its error is the reader's.
    pub(crate) fn from_thread(
        name: &str,
        origin: &Origin,
        fill: impl FnOnce(&Pipe) -> io::Result<()> + Send + 'static,
    ) -> Result<Reader> {
        let (pipe, reader) = Pipe::new();
        let thread = std::thread::Builder::new().name(name.into());
        thread
            .spawn(move || fill(&pipe).map_err(|cause| pipe.fail(cause)))
            .while_trying("start a thread to read", &origin.name)?;
        Ok(reader)
    }

    /// Returns whether anybody still listens.
    pub(crate) fn send(&self, piece: Vec<u8>) -> bool {
        self.0.send(Ok(piece)).is_ok()
    }

    pub(crate) fn fail(&self, cause: io::Error) {
        let _ = self.0.send(Err(cause));
    }

    /// Sends all of `from`, for as long as anybody listens.
    pub(crate) fn copy(&self, from: &mut dyn Read) -> io::Result<()> {
        loop {
            let mut piece = Vec::with_capacity(PIECE_BYTES as usize);
            if from.take(PIECE_BYTES).read_to_end(&mut piece)? == 0 || !self.send(piece) {
                return Ok(());
            }
        }
    }
}

/// A thread that panics must not pass for the end of its text.
impl Drop for Pipe {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.fail(io::Error::other("damaged: its decoder gave up"));
        }
    }
}

impl Read for PipeReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            let Ok(piece) = self.receiver.recv() else { return Ok(0) };
            self.piece = Cursor::new(piece?);
        }
        self.piece.read(into)
    }
}
