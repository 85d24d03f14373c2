//! A connection whose handshake is done, as a stream that is encrypted and proof against tampering.

use std::io::{self, Cursor, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use byteorder::{BigEndian, ByteOrder, ReadBytesExt};
use snow::StatelessTransportState;

/// What encrypting adds to a record.
pub(super) const TAG_BYTES: usize = 16;
/// The most that Noise encrypts as one record.
const MAX_RECORD_BYTES: usize = u16::MAX as usize - TAG_BYTES;
/// Each record stands behind its length.
const LENGTH_BYTES: usize = size_of::<u16>();

/// One end of a connection. Of several handles, one may write while another reads.
#[derive(Clone)]
pub(super) struct Channel {
    pub(super) socket: Arc<TcpStream>,
    cipher: Arc<Cipher>,
    /// The record last received.
    record: Cursor<Vec<u8>>,
}

/// The keys, and the number of the next record in each direction. One that is dropped or replayed does not decrypt.
struct Cipher {
    keys: StatelessTransportState,
    next_sent: AtomicU64,
    next_received: AtomicU64,
    bytes_sent: AtomicU64,
}

impl Channel {
    pub(super) fn new(socket: TcpStream, keys: StatelessTransportState) -> Channel {
        let cipher = Arc::new(Cipher { keys, next_sent: 0.into(), next_received: 0.into(), bytes_sent: 0.into() });
        Channel { socket: socket.into(), cipher, record: Cursor::default() }
    }

    pub(super) fn bytes_sent(&self) -> u64 {
        self.cipher.bytes_sent.load(Relaxed)
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Cipher { keys, next_sent, bytes_sent, .. } = &*self.cipher;
        let record = &bytes[..bytes.len().min(MAX_RECORD_BYTES)];
        let mut framed = vec![0; LENGTH_BYTES + record.len() + TAG_BYTES];
        let (length, sealed) = framed.split_at_mut(LENGTH_BYTES);
        BigEndian::write_u16(length, sealed.len() as u16);
        keys.write_message(next_sent.fetch_add(1, Relaxed), record, sealed).map_err(io::Error::other)?;
        (&*self.socket).write_all(&framed)?;
        bytes_sent.fetch_add(record.len() as u64, Relaxed);
        Ok(record.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Channel {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Cipher { keys, next_received, .. } = &*self.cipher;
        while self.record.position() == self.record.get_ref().len() as u64 {
            let mut sealed = vec![0; (&*self.socket).read_u16::<BigEndian>()?.into()];
            (&*self.socket).read_exact(&mut sealed)?;
            let mut record = vec![0; sealed.len().saturating_sub(TAG_BYTES)];
            let opened = keys.read_message(next_received.fetch_add(1, Relaxed), &sealed, &mut record);
            opened.map_err(|_| io::Error::other("what it sent was changed on the way"))?;
            self.record = Cursor::new(record);
        }
        self.record.read(into)
    }
}
