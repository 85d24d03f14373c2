//! How two processes prove that they know the secret, and learn who the other is.
//!
//! The listener sends a challenge. The caller replies with a challenge of its own and its credentials, and the
//! listener with its credentials. These hold an HMAC-SHA-256 over both challenges and the sender's role, so they
//! cannot be replayed or reflected. A caller without the secret gets no HMAC to try secrets against.

use std::io;

use bytemuck::{Pod, Zeroable};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use xxhash_rust::xxh3::xxh3_64;

use crate::distributed::peers::Peers;

/// The bytes by which a challenge is known to come from this program.
const MAGIC: [u8; 16] = *b"orcagraph team 1";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A random number that the other side's proof must cover.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Challenge {
    magic: [u8; 16],
    nonce: [u8; 32],
}

/// The two challenges of one handshake.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Challenges {
    pub(super) listener: Challenge,
    pub(super) caller: Challenge,
}

/// The side of a connection: the caller opened it, and the listener accepted it.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Caller,
    Listener,
}

/// A process's identity, with the proof that it knows the secret. A listener refuses by sending all zeros.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Credentials {
    identity: Identity,
    proof: [u8; 32],
}

/// Who a process says it is, and what must be equal in all processes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Identity {
    rank: u64,
    hosts_hash: u64,
    /// The program's version, padded with spaces.
    version: [u8; 32],
}

/// What the caller sends in return for the listener's challenge.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Reply {
    pub(super) challenge: Challenge,
    pub(super) credentials: Credentials,
}

impl Challenge {
    /// Draws a fresh challenge from the system's random source.
    pub(super) fn new() -> io::Result<Challenge> {
        let mut nonce = [0; 32];
        getrandom::fill(&mut nonce).map_err(|cause| io::Error::other(cause.to_string()))?;
        Ok(Challenge { magic: MAGIC, nonce })
    }

    /// Whether this program sent the challenge, and not another that uses the port.
    pub(super) fn is_ours(&self) -> bool {
        self.magic == MAGIC
    }
}

impl Identity {
    /// Returns the identity of this process.
    fn of(peers: &Peers) -> Identity {
        let version = std::array::from_fn(|index| VERSION.as_bytes().get(index).copied().unwrap_or(b' '));
        Identity { rank: peers.process as u64, hosts_hash: xxh3_64(peers.hosts.join("\n").as_bytes()), version }
    }

    /// Computes the HMAC that proves this identity, for one role in one handshake.
    fn mac(&self, peers: &Peers, role: Role, challenges: &Challenges) -> Hmac<Sha256> {
        let mac = Hmac::<Sha256>::new_from_slice(&peers.secret).expect("HMAC takes a key of any length");
        mac.chain_update([role as u8])
            .chain_update(bytemuck::bytes_of(challenges))
            .chain_update(bytemuck::bytes_of(self))
    }
}

impl Credentials {
    /// Makes this process's credentials.
    pub(super) fn new(peers: &Peers, role: Role, challenges: &Challenges) -> Credentials {
        let identity = Identity::of(peers);
        Credentials { identity, proof: identity.mac(peers, role, challenges).finalize().into_bytes().into() }
    }

    /// Whether the sender, in this role and this handshake, knew the secret.
    pub(super) fn is_proven(&self, peers: &Peers, role: Role, challenges: &Challenges) -> bool {
        self.identity.mac(peers, role, challenges).verify_slice(&self.proof).is_ok()
    }

    /// Returns the sender's rank, or why the two processes cannot work together.
    pub(super) fn rank(&self, peers: &Peers) -> Result<usize, String> {
        let Identity { rank, hosts_hash, version } = self.identity;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_hold_only_for_their_secret_role_challenges_and_identity() {
        let peers = Peers::new(vec!["a:1".into(), "b:1".into()], 1, vec![7; 16]);
        let challenges = Challenges { listener: Challenge::new().unwrap(), caller: Challenge::new().unwrap() };
        let other = Challenge::new().unwrap();
        let credentials = Credentials::new(&peers, Role::Caller, &challenges);
        assert!(credentials.is_proven(&peers, Role::Caller, &challenges) && credentials.rank(&peers) == Ok(1));
        assert!(!credentials.is_proven(&Peers { secret: vec![8; 16], ..peers.clone() }, Role::Caller, &challenges));
        assert!(!credentials.is_proven(&peers, Role::Listener, &challenges));
        assert!(!credentials.is_proven(&peers, Role::Caller, &Challenges { listener: other, ..challenges }));
        assert!(!credentials.is_proven(&peers, Role::Caller, &Challenges { caller: other, ..challenges }));
        let older = Credentials { identity: Identity { version: [b'0'; 32], ..credentials.identity }, ..credentials };
        assert!(!older.is_proven(&peers, Role::Caller, &challenges));
        assert!(older.rank(&peers).unwrap_err().contains("is orcagraph 000"));
    }
}
