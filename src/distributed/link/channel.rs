//! Messages on a connection whose handshake is done, encrypted and proof against tampering.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use snow::StatelessTransportState;

/// What encrypting adds to a record.
pub(super) const TAG_BYTES: usize = 16;
/// The most that Noise encrypts as one record.
const MAX_RECORD_BYTES: usize = u16::MAX as usize - TAG_BYTES;

/// One end of a connection. A message is a record with its subject and its length, and then the records of its body.
pub(super) struct Channel {
    pub(super) socket: TcpStream,
    cipher: Arc<StatelessTransportState>,
    /// The numbers of the next record in each direction. A record that is dropped or replayed does not decrypt.
    next_sent: u64,
    next_received: u64,
}

impl Channel {
    pub(super) fn new(socket: TcpStream, cipher: StatelessTransportState) -> Channel {
        Channel { socket, cipher: Arc::new(cipher), next_sent: 0, next_received: 0 }
    }

    /// Returns a second handle, for another thread. From now on only one of the two may send, since no number may
    /// encrypt two records, and only one receive.
    pub(super) fn try_clone(&self) -> io::Result<Channel> {
        Ok(Channel { socket: self.socket.try_clone()?, cipher: self.cipher.clone(), ..*self })
    }

    /// Sends a message, and returns the bytes that it took.
    pub(super) fn send(&mut self, subject: u64, body: &[u8]) -> io::Result<usize> {
        let header = [subject, body.len() as u64];
        let mut sealed = vec![0; body.len().clamp(size_of_val(&header), MAX_RECORD_BYTES) + TAG_BYTES];
        let mut total = 0;
        for record in [bytemuck::bytes_of(&header)].into_iter().chain(body.chunks(MAX_RECORD_BYTES)) {
            let len = self.cipher.write_message(self.next_sent, record, &mut sealed).map_err(io::Error::other)?;
            self.next_sent += 1;
            self.socket.write_all(&sealed[..len])?;
            total += len;
        }
        Ok(total)
    }

    /// Waits for a message, and returns its subject and its body.
    pub(super) fn receive(&mut self) -> io::Result<(u64, Vec<u8>)> {
        let mut header = [0u64; 2];
        self.read_record(bytemuck::bytes_of_mut(&mut header))?;
        let [subject, len] = header;
        let mut body = vec![0; len as usize];
        body.chunks_mut(MAX_RECORD_BYTES).try_for_each(|record| self.read_record(record))?;
        Ok((subject, body))
    }

    fn read_record(&mut self, record: &mut [u8]) -> io::Result<()> {
        let mut sealed = vec![0; record.len() + TAG_BYTES];
        self.socket.read_exact(&mut sealed)?;
        let opened = self.cipher.read_message(self.next_received, &sealed, record);
        self.next_received += 1;
        opened.map(drop).map_err(|_| io::Error::other("what it sent was changed on the way"))
    }
}
