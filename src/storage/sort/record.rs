//! Defines the records of the external sort, and how sorted ones are encoded before zstd compresses them.

use bytemuck::Pod;

use crate::storage::leb128::{Decoder, put};

/// How many records are encoded and compressed together, as one frame of a run.
pub(super) const FRAME_RECORDS: usize = 8 << 10;

/// A value that can be sorted: a 64-bit key, and maybe a 64-bit payload that orders equal keys.
pub(crate) trait Record: Pod + Ord + Send + Sync {
    /// Whether the payload is kept. If not, it reads as 0.
    const HAS_PAYLOAD: bool;
    fn new(key: u64, payload: u64) -> Self;
    fn key(self) -> u64;
    fn payload(self) -> u64;
}

impl Record for u64 {
    const HAS_PAYLOAD: bool = false;

    fn new(key: u64, _payload: u64) -> u64 {
        key
    }

    fn key(self) -> u64 {
        self
    }

    fn payload(self) -> u64 {
        0
    }
}

impl Record for u128 {
    const HAS_PAYLOAD: bool = true;

    fn new(key: u64, payload: u64) -> u128 {
        u128::from(key) << 64 | u128::from(payload)
    }

    fn key(self) -> u64 {
        (self >> 64) as u64
    }

    fn payload(self) -> u64 {
        self as u64
    }
}

/// Encodes sorted records, in a form that leaves zstd little to read.
///
/// Each key is stored as its gap from the one before, in LEB128. The payload follows in 8 bytes.
pub(super) fn encode<R: Record>(sorted: &[R]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(size_of_val(sorted));
    let mut previous = 0;
    for record in sorted {
        put(&mut bytes, record.key() - previous);
        previous = record.key();
        if R::HAS_PAYLOAD {
            bytes.extend_from_slice(&record.payload().to_le_bytes());
        }
    }
    bytes
}

/// Appends the records that [`encode`] turned into `bytes`.
pub(super) fn decode<R: Record>(bytes: &[u8], records: &mut Vec<R>) {
    let mut decoder = Decoder::new(bytes);
    let mut key = 0;
    while let Some(gap) = decoder.u64() {
        key += gap;
        records.push(R::new(key, if R::HAS_PAYLOAD { decoder.plain().unwrap_or(0) } else { 0 }));
    }
}
