//! What one process receives from another.

/// One process's contribution to a round.
#[cfg_attr(not(feature = "distributed"), allow(dead_code, reason = "only a link makes messages"))]
pub(super) struct Message {
    /// A hash of the round's subject, by which the receiver sees that both are in step.
    pub(super) subject_hash: u64,
    pub(super) body: Vec<u8>,
}
