//! What the external sort sorts, and how a sorted stretch is coded before zstd sees it.

use bytemuck::Pod;

/// A 64-bit key, and maybe a payload that orders equal keys.
pub(crate) trait Record: Pod + Ord + Send + Sync {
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

/// Codes each key's distance from the one before in 7-bit groups, which leaves zstd little to read.
pub(super) fn encode<R: Record>(sorted: &[R]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(size_of_val(sorted));
    let mut previous = 0;
    for record in sorted {
        let mut gap = record.key() - previous;
        previous = record.key();
        while gap >= 0x80 {
            bytes.push(gap as u8 | 0x80);
            gap >>= 7;
        }
        bytes.push(gap as u8);
        if R::HAS_PAYLOAD {
            bytes.extend_from_slice(&record.payload().to_le_bytes());
        }
    }
    bytes
}

pub(super) fn decode<R: Record>(bytes: &[u8], records: &mut Vec<R>) {
    let (mut at, mut key) = (0, 0);
    while at < bytes.len() {
        for shift in (0..64).step_by(7) {
            key += u64::from(bytes[at] & 0x7f) << shift;
            at += 1;
            if bytes[at - 1] < 0x80 {
                break;
            }
        }
        let mut payload = 0;
        if R::HAS_PAYLOAD {
            payload = bytemuck::pod_read_unaligned(&bytes[at..at + 8]);
            at += 8;
        }
        records.push(R::new(key, payload));
    }
}
