//! A connection as timely sees it, on which nothing ever fails.
//!
//! Timely's threads panic on any error. So a line hands over whole messages only, and when the peer is lost
//! or silent it notes the fault and makes up the empty message with which timely ends a connection.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use byteorder::{BigEndian, ByteOrder};
use timely::communication::allocator::zero_copy::stream::Stream;

use crate::distributed::Fault;

/// Timely's `MessageHeader` is six big-endian words, of which the fifth is the length of what follows.
const HEADER_BYTES: usize = 48;
const LENGTH_AT: usize = 32;

pub(super) struct Line {
    socket: BufReader<TcpStream>,
    peer: String,
    timeout: Duration,
    fault: Fault,
    bytes_sent: Arc<AtomicU64>,
    message: Vec<u8>,
    handed_over: usize,
}

impl Line {
    pub(super) fn new(
        socket: TcpStream,
        peer: String,
        timeout: Duration,
        fault: &Fault,
        bytes_sent: &Arc<AtomicU64>,
    ) -> io::Result<Line> {
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(timeout))?;
        socket.set_write_timeout(None)?;
        let (fault, bytes_sent) = (fault.clone(), bytes_sent.clone());
        Ok(Line {
            socket: BufReader::new(socket),
            peer,
            timeout,
            fault,
            bytes_sent,
            message: Vec::new(),
            handed_over: 0,
        })
    }

    fn read_message(&mut self) -> io::Result<()> {
        self.message.resize(HEADER_BYTES, 0);
        self.socket.read_exact(&mut self.message)?;
        let length = BigEndian::read_u64(&self.message[LENGTH_AT..]);
        let read = (&mut self.socket).take(length).read_to_end(&mut self.message)?;
        if read as u64 == length { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    fn note(&self, cause: &io::Error) {
        let what = match cause.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => format!("has been silent for {} s", self.timeout.as_secs()),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => "has died, or its connection was closed".into(),
            _ => format!("is lost: {cause}"),
        };
        self.fault.get_or_init(|| format!("{} {what}", self.peer));
    }
}

impl Read for Line {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let was_last = self.message.len() == HEADER_BYTES;
        if self.handed_over == self.message.len() && !was_last {
            self.handed_over = 0;
            if let Err(cause) = self.read_message() {
                self.note(&cause);
                self.message = vec![0; HEADER_BYTES];
            }
        }
        (&self.message[self.handed_over..]).read(into).inspect(|len| self.handed_over += len)
    }
}

/// Only reading reports faults: a failed write could blame a peer whose last words, naming another, are unread.
impl Write for Line {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.socket.get_ref().write_all(bytes).is_ok() {
            self.bytes_sent.fetch_add(bytes.len() as u64, Relaxed);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Line {
    fn try_clone(&self) -> io::Result<Line> {
        Line::new(self.socket.get_ref().try_clone()?, self.peer.clone(), self.timeout, &self.fault, &self.bytes_sent)
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.socket.get_ref().set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.socket.get_ref().shutdown(how).or(Ok(()))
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
        assert_eq!((bytes.len(), BigEndian::read_u64(&bytes[LENGTH_AT..])), (HEADER_BYTES, 77));
        assert_eq!(MessageHeader::try_read(&[0; HEADER_BYTES]).map(|last| last.length), Some(0));
    }
}
