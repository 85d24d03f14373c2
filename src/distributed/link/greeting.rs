//! How two processes prove that they know the secret, and learn who the other is.
//!
//! The listener sends a challenge. The caller answers with a challenge of its own and a card, and the listener
//! with its card. Each card has an HMAC-SHA-256 over both challenges and the sender's role, so none can be
//! replayed or reflected. A stranger gets no HMAC to try secrets against.

use std::io;

use bytemuck::{Pod, Zeroable};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use xxhash_rust::xxh3::xxh3_64;

use crate::distributed::Peers;

const MAGIC: [u8; 16] = *b"orcagraph team 1";
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Challenge {
    magic: [u8; 16],
    nonce: [u8; 32],
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Caller,
    Listener,
}

/// All zeros is the listener's refusal.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Card {
    claim: Claim,
    proof: [u8; 32],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Claim {
    process: u64,
    hosts: u64,
    version: [u8; 32],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Answer {
    pub(super) challenge: Challenge,
    pub(super) card: Card,
}

impl Challenge {
    pub(super) fn new() -> io::Result<Challenge> {
        let mut nonce = [0; 32];
        getrandom::fill(&mut nonce).map_err(|cause| io::Error::other(cause.to_string()))?;
        Ok(Challenge { magic: MAGIC, nonce })
    }

    pub(super) fn is_ours(&self) -> bool {
        self.magic == MAGIC
    }
}

impl Claim {
    fn of(peers: &Peers) -> Claim {
        let version = std::array::from_fn(|at| VERSION.as_bytes().get(at).copied().unwrap_or(b' '));
        Claim { process: peers.process as u64, hosts: xxh3_64(peers.hosts.join("\n").as_bytes()), version }
    }

    /// The listener's challenge comes first.
    fn mac(&self, peers: &Peers, role: Role, challenges: &[Challenge; 2]) -> Hmac<Sha256> {
        let mac = Hmac::<Sha256>::new_from_slice(&peers.secret).expect("HMAC takes a key of any length");
        mac.chain_update([role as u8])
            .chain_update(bytemuck::bytes_of(challenges))
            .chain_update(bytemuck::bytes_of(self))
    }
}

impl Card {
    pub(super) fn new(peers: &Peers, role: Role, challenges: &[Challenge; 2]) -> Card {
        let claim = Claim::of(peers);
        Card { claim, proof: claim.mac(peers, role, challenges).finalize().into_bytes().into() }
    }

    pub(super) fn is_proven(&self, peers: &Peers, role: Role, challenges: &[Challenge; 2]) -> bool {
        self.claim.mac(peers, role, challenges).verify_slice(&self.proof).is_ok()
    }

    /// The sender's process, or why the two cannot work together.
    pub(super) fn process(&self, peers: &Peers) -> Result<usize, String> {
        let (Claim { process, hosts, version }, own) = (self.claim, Claim::of(peers));
        if version != own.version {
            let version = version.trim_ascii().escape_ascii();
            return Err(format!("process {process} is orcagraph {version}, and this one is {VERSION}"));
        }
        if hosts != own.hosts {
            return Err(format!("process {process} has another list of --hosts than this one"));
        }
        Ok(process as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_holds_only_for_its_secret_role_challenges_and_claim() {
        let peers = Peers::new(vec!["a:1".into(), "b:1".into()], 1, vec![7; 16]);
        let [challenges, others] = [(); 2].map(|()| [(); 2].map(|()| Challenge::new().unwrap()));
        let card = Card::new(&peers, Role::Caller, &challenges);
        assert!(card.is_proven(&peers, Role::Caller, &challenges) && card.process(&peers) == Ok(1));
        assert!(!card.is_proven(&Peers { secret: vec![8; 16], ..peers.clone() }, Role::Caller, &challenges));
        assert!(!card.is_proven(&peers, Role::Listener, &challenges));
        assert!(!card.is_proven(&peers, Role::Caller, &[others[0], challenges[1]]));
        assert!(!card.is_proven(&peers, Role::Caller, &[challenges[0], others[1]]));
        let older = Card { claim: Claim { version: [b'0'; 32], ..card.claim }, ..card };
        assert!(!older.is_proven(&peers, Role::Caller, &challenges));
        assert!(older.process(&peers).unwrap_err().contains("is orcagraph 000"));
    }
}
