//! How two processes prove that they know the secret, agree on keys, and learn who the other is.
//!
//! The listener greets, and the caller opens a Noise handshake with the secret as its pre-shared key. A recorded
//! opening could be replayed, so the caller counts as proven only once it has greeted under the new keys.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut};
use sha2::{Digest, Sha256};
use snow::{Builder, HandshakeState};
use xxhash_rust::xxh3::xxh3_64;

use super::channel::{Channel, TAG_BYTES};
use crate::distributed::peers::Peers;

/// The bytes by which either side is known to be this program, and not another that uses the port.
pub(super) const GREETING: [u8; 16] = *b"orcagraph team 2";
/// The length of the handshake's message from either side: a public key, and the encrypted identity.
const MESSAGE_BYTES: usize = 32 + size_of::<Identity>() + TAG_BYTES;
/// The length of all that a caller sends before it waits.
pub(super) const OPENING_BYTES: usize = GREETING.len() + MESSAGE_BYTES;
const PROTOCOL: &str = "Noise_NNpsk0_25519_ChaChaPoly_SHA256";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Who a process is, and what must be equal in all processes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Identity {
    rank: u64,
    hosts_hash: u64,
    /// The program's version, padded with spaces.
    version: [u8; 32],
}

impl Identity {
    fn of(peers: &Peers) -> Identity {
        let version = std::array::from_fn(|index| VERSION.as_bytes().get(index).copied().unwrap_or(b' '));
        Identity { rank: peers.process as u64, hosts_hash: xxh3_64(peers.hosts.join("\n").as_bytes()), version }
    }

    /// Returns the process's rank, or why it cannot work with this one.
    pub(super) fn rank(self, peers: &Peers) -> Result<usize, String> {
        let Identity { rank, hosts_hash, version } = self;
        let own = Identity::of(peers);
        if version != own.version {
            let version = version.trim_ascii().escape_ascii();
            return Err(format!("process {rank} is orcagraph {version}, and this one is {VERSION}"));
        }
        if hosts_hash != own.hosts_hash {
            return Err(format!("process {rank} has another list of --hosts than this one"));
        }
        Ok(rank as usize)
    }
}

/// Does the caller's side. Returns `None` if the listener has another secret.
pub(super) fn call(mut socket: TcpStream, peers: &Peers) -> io::Result<Option<(Channel, Identity)>> {
    expect_greeting(&socket)?;
    let mut noise = start(peers, Builder::build_initiator).map_err(io::Error::other)?;
    socket.write_all(&[&GREETING[..], &own_message(&mut noise, peers)?].concat())?;
    let Some(identity) = read_identity(&socket, &mut noise)? else { return Ok(None) };
    let mut channel = Channel::new(socket, noise.into_stateless_transport_mode().map_err(io::Error::other)?);
    channel.write_all(&GREETING)?;
    Ok(Some((channel, identity)))
}

/// Does the listener's side, once it has greeted. Returns `None` if the caller has another secret, and tells it so.
pub(super) fn answer(mut socket: TcpStream, peers: &Peers) -> io::Result<Option<(Channel, Identity)>> {
    expect_greeting(&socket)?;
    let mut noise = start(peers, Builder::build_responder).map_err(io::Error::other)?;
    let Some(identity) = read_identity(&socket, &mut noise)? else {
        // Zeros give it nothing to try secrets against.
        return socket.write_all(&[0; MESSAGE_BYTES]).map(|()| None);
    };
    socket.write_all(&own_message(&mut noise, peers)?)?;
    let mut channel = Channel::new(socket, noise.into_stateless_transport_mode().map_err(io::Error::other)?);
    expect_greeting(&mut channel)?;
    Ok(Some((channel, identity)))
}

fn start(
    peers: &Peers,
    build: impl FnOnce(Builder<'static>) -> Result<HandshakeState, snow::Error>,
) -> Result<HandshakeState, snow::Error> {
    let mut noise = build(Builder::new(PROTOCOL.parse()?).prologue(&GREETING)?)?;
    noise.set_psk(0, &Sha256::digest(&peers.secret))?;
    Ok(noise)
}

fn expect_greeting(mut stream: impl Read) -> io::Result<()> {
    let mut greeting = [0; GREETING.len()];
    stream.read_exact(&mut greeting)?;
    if greeting == GREETING { Ok(()) } else { Err(io::Error::other("another program or version answers there")) }
}

fn own_message(noise: &mut HandshakeState, peers: &Peers) -> io::Result<[u8; MESSAGE_BYTES]> {
    let mut message = [0; MESSAGE_BYTES];
    noise.write_message(bytes_of(&Identity::of(peers)), &mut message).map_err(io::Error::other)?;
    Ok(message)
}

/// Waits for the other side's message. Returns `None` if it does not decrypt.
fn read_identity(mut socket: &TcpStream, noise: &mut HandshakeState) -> io::Result<Option<Identity>> {
    let mut message = [0; MESSAGE_BYTES];
    socket.read_exact(&mut message)?;
    let mut identity = Identity::zeroed();
    Ok(noise.read_message(&message, bytes_of_mut(&mut identity)).ok().map(|_| identity))
}

#[cfg(test)]
mod tests {
    use std::net::{Shutdown, TcpListener};

    use super::*;

    /// Returns the two ends of a connection on which the listener has greeted.
    fn greeted() -> (TcpStream, TcpStream) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let caller = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let mut accepted = listener.accept().unwrap().0;
        accepted.write_all(&GREETING).unwrap();
        (caller, accepted)
    }

    #[test]
    fn only_the_secret_proves_a_peer_and_nothing_can_be_replayed_reflected_or_changed() {
        let peers = &Peers::new(vec!["a:1".into(), "b:1".into()], 1, vec![7; 16]);
        let shake = |other: Peers| {
            let (caller, accepted) = greeted();
            let answering = std::thread::spawn(move || answer(accepted, &other).unwrap());
            [call(caller, peers).unwrap(), answering.join().unwrap()]
        };
        assert!(shake(Peers { secret: vec![8; 16], ..peers.clone() }).iter().all(Option::is_none));
        let [(mut near, identity), (mut far, _)] = shake(peers.clone()).map(Option::unwrap);
        assert_eq!(identity.rank(peers), Ok(1));
        assert!(Identity { version: [b'0'; 32], ..identity }.rank(peers).unwrap_err().contains("is orcagraph 000"));
        near.write_all(b"rows").unwrap();
        (&*near.socket).write_all(&[&[0, 20][..], &[1; 20]].concat()).unwrap();
        let mut received = Vec::new();
        assert!(far.read_to_end(&mut received).unwrap_err().to_string().contains("changed on the way"));
        assert_eq!(received, b"rows");

        let recorded = own_message(&mut start(peers, Builder::build_initiator).unwrap(), peers).unwrap();
        let (mut replayer, accepted) = greeted();
        replayer.write_all(&[&GREETING[..], &recorded].concat()).unwrap();
        replayer.shutdown(Shutdown::Write).unwrap();
        assert!(answer(accepted, peers).is_err());
        let (caller, mut mirror) = greeted();
        mirror.write_all(&recorded).unwrap();
        assert!(call(caller, peers).unwrap().is_none());
    }
}
