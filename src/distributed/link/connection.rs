//! A connection as timely sees it, on which nothing ever fails.
//!
//! Timely's threads panic on any error. So a connection hands over whole messages only, and when the peer is lost
//! or silent it records the fault and makes up the empty message with which timely ends a connection.

use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::time::Duration;

use byteorder::{BigEndian, ByteOrder};
use timely::communication::allocator::zero_copy::stream::Stream;

use super::channel::Channel;
use crate::distributed::peers::{Fault, Peers};

/// The size of timely's `MessageHeader`, which is six big-endian words.
const HEADER_BYTES: usize = 48;
/// The position in the header of the length of the body.
const LENGTH_OFFSET: usize = 32;

/// An encrypted connection to one peer, whose errors go to the shared [`Fault`] and never to timely.
#[derive(Clone)]
pub(super) struct Connection {
    channel: Channel,
    /// The name of the peer, for errors.
    peer: String,
    /// How long the peer may be silent.
    timeout: Duration,
    fault: Fault,
    /// The message last received, with its header.
    message: Cursor<Vec<u8>>,
}

impl Connection {
    /// Takes the channel to the process `rank`.
    pub(super) fn new(channel: Channel, rank: usize, peers: &Peers, fault: Fault) -> io::Result<Connection> {
        channel.socket.set_nodelay(true)?;
        channel.socket.set_read_timeout(Some(peers.timeout))?;
        Ok(Connection { channel, peer: peers.name(rank), timeout: peers.timeout, fault, message: Cursor::default() })
    }

    /// Reads the next whole message from the socket.
    fn read_message(&mut self) -> io::Result<()> {
        let message = self.message.get_mut();
        message.resize(HEADER_BYTES, 0);
        self.channel.read_exact(message)?;
        let length = BigEndian::read_u64(&message[LENGTH_OFFSET..]);
        let read = (&mut self.channel).take(length).read_to_end(message)?;
        if read as u64 == length { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    /// Records that the peer is lost, unless there is a fault already.
    fn record_fault(&self, cause: &io::Error) {
        let problem = match cause.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => format!("has been silent for {} s", self.timeout.as_secs()),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => "has died, or its connection was closed".into(),
            _ => format!("is lost: {cause}"),
        };
        self.fault.get_or_init(|| format!("{} {problem}", self.peer));
    }
}

impl Read for Connection {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.message.get_ref().len();
        // A message without a body is the last.
        if self.message.position() == len as u64 && len != HEADER_BYTES {
            self.message.set_position(0);
            if let Err(cause) = self.read_message() {
                self.record_fault(&cause);
                self.message = Cursor::new(vec![0; HEADER_BYTES]);
            }
        }
        self.message.read(into)
    }
}

/// Ignores errors. A failed write could blame a peer whose report of a fault in another is still unread.
impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _ = self.channel.write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Connection {
    fn try_clone(&self) -> io::Result<Connection> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.channel.socket.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        // The peer may have closed the socket already.
        let _ = self.channel.socket.shutdown(how);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use timely::communication::networking::MessageHeader;

    use super::*;

    #[test]
    fn the_header_is_laid_out_as_timely_has_it() {
        let header = MessageHeader { channel: 1, source: 2, target_lower: 3, target_upper: 4, length: 77, seqno: 6 };
        let mut bytes = Vec::new();
        header.write_to(&mut bytes).unwrap();
        assert_eq!((bytes.len(), BigEndian::read_u64(&bytes[LENGTH_OFFSET..])), (HEADER_BYTES, 77));
        assert_eq!(MessageHeader::try_read(&[0; HEADER_BYTES]).map(|last| last.length), Some(0));
    }
}
