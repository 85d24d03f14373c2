//! Encodes and decodes one row of the packed layout (`formats/graph.md`).
//!
//! A row is a list of tokens. The first is the distance from the node to its first target. Each other is the gap to
//! the next target, or a run of consecutive targets. A token's low bits give its length, so one load, a mask and a
//! shift read it, with no branch on the size of the gap.
//!
//! | Low bits | Bytes | The other bits hold |
//! |---|---|---|
//! | `00`, `01`, `10` | 1, 2, 3 | A value |
//! | `0111`, `1111` | 4, 5 | A value |
//! | `011` | 1 | The length of a run, less 1 |

/// The most targets that one token stands for.
pub(in crate::graph) const MAX_RUN: usize = 32;
/// The zeros after a stream of rows, and the room after its sums, that let every loop overshoot.
pub(super) const SLACK: usize = 64;
const _: () = assert!(SLACK >= MAX_RUN);
/// The shortest run that gets a token. Shorter ones are written as gaps, which decode without a mispredicted branch.
const MIN_RUN: usize = 3;
/// The low bits of a run's token.
const RUN_TAG: u64 = 0b011;
/// The zero bytes after the last row, which let every token be read with an 8-byte load.
pub(in crate::graph) const PADDING: [u8; 8] = [0; 8];

/// Appends the row of `node` to `bytes`. The targets must be distinct and ascending.
#[inline(always)]
pub(in crate::graph) fn encode(node: u32, targets: &[u32], bytes: &mut Vec<u8>) {
    let Some(&first) = targets.first() else { return };
    let offset = first.wrapping_sub(node) as i32;
    // Zigzag coding keeps small negative offsets small.
    push_value(((offset << 1) ^ (offset >> 31)) as u32, bytes);
    let mut index = 1;
    while index < targets.len() {
        let previous = targets[index - 1];
        // Targets are distinct and ascending, so the last of a stretch tells whether it is a run.
        let is_run = |len: usize| targets.get(index + len - 1).is_some_and(|&last| last - previous == len as u32);
        if is_run(MIN_RUN) {
            let run = if is_run(MAX_RUN) {
                MAX_RUN
            } else {
                (MIN_RUN..MAX_RUN).find(|&len| !is_run(len + 1)).unwrap_or(MIN_RUN)
            };
            bytes.push((run as u8 - 1) << 3 | RUN_TAG as u8);
            index += run;
        } else {
            push_value(targets[index] - previous - 1, bytes);
            index += 1;
        }
    }
}

/// Appends the shortest token that holds `value`.
#[inline(always)]
fn push_value(value: u32, bytes: &mut Vec<u8>) {
    let value = u64::from(value);
    let (token, len) = if value < 1 << 22 {
        let extra = usize::from(value >= 1 << 6) + usize::from(value >= 1 << 14);
        (value << 2 | extra as u64, extra + 1)
    } else if value < 1 << 28 {
        (value << 4 | 0b0111, 4)
    } else {
        (value << 4 | 0b1111, 5)
    };
    let end = bytes.len() + len;
    bytes.extend_from_slice(&token.to_le_bytes());
    bytes.truncate(end);
}

/// A decoded token that is not a run.
struct ValueToken {
    value: u32,
    /// The number of bytes that the token takes.
    len: usize,
}

/// Reads the token in the low bytes of `word`. Returns `None` if it is a run.
#[inline(always)]
fn read_value(word: u64) -> Option<ValueToken> {
    let tag = word & 3;
    if tag != 3 {
        Some(ValueToken { value: (word as u32 & !(0xffff_ff00 << (8 * tag))) >> 2, len: tag as usize + 1 })
    } else if word & 7 == RUN_TAG {
        None
    } else if word & 8 == 0 {
        Some(ValueToken { value: word as u32 >> 4, len: 4 })
    } else {
        Some(ValueToken { value: (word >> 4) as u32, len: 5 })
    }
}

/// Decodes `degree` targets to the start of `buffer` and returns the bytes used, or `None` if the
/// bytes hold no such row.
#[inline(always)]
pub(in crate::graph) fn decode(node: u32, degree: usize, bytes: &[u8], buffer: &mut Vec<u32>) -> Option<usize> {
    if buffer.len() < degree + MAX_RUN {
        buffer.resize(degree + MAX_RUN, 0);
    }
    decode_into(node, degree, bytes, buffer)
}

/// Does what [`decode`] does, in a buffer that already has room for `degree + MAX_RUN` targets.
#[inline(always)]
pub(in crate::graph) fn decode_into(node: u32, degree: usize, bytes: &[u8], buffer: &mut [u32]) -> Option<usize> {
    if degree == 0 {
        return Some(0);
    }
    let buffer = &mut buffer[..degree + MAX_RUN];
    let ValueToken { value: offset, len } = read_value(word_at(bytes, 0)?)?;
    buffer[0] = first_target(node, offset);
    Some(len + sum_gaps(&bytes[len..], degree, buffer)?)
}

/// The target that the first token of a node's row stands for.
#[inline(always)]
pub(super) fn first_target(node: u32, token: u32) -> u32 {
    node.wrapping_add((token >> 1) ^ (token & 1).wrapping_neg())
}

#[inline(always)]
fn word_at(bytes: &[u8], position: usize) -> Option<u64> {
    bytes.get(position..position + 8).map(bytemuck::pod_read_unaligned)
}

/// Fills `buffer[1..degree]` with the targets that gaps and runs lead to from `buffer[0]`. Returns the bytes used.
#[inline(always)]
pub(super) fn sum_gaps(bytes: &[u8], degree: usize, buffer: &mut [u32]) -> Option<usize> {
    let mut target = buffer[0];
    let mut position = 0;
    let mut filled = 1;
    while filled < degree {
        let word = word_at(bytes, position)?;
        if let Some(ValueToken { value: gap, len }) = read_value(word) {
            target = target.wrapping_add(gap).wrapping_add(1);
            buffer[filled] = target;
            filled += 1;
            position += len;
        } else {
            // Writing the longest run every time is cheaper than a loop that ends unpredictably.
            for (slot, step) in buffer[filled..filled + MAX_RUN].iter_mut().zip(1u32..) {
                *slot = target.wrapping_add(step);
            }
            let run = (word as u32 >> 3 & 31) + 1;
            target = target.wrapping_add(run);
            filled += run as usize;
            position += 1;
        }
    }
    (filled == degree).then_some(position)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(512))]
        #[test]
        fn rows_come_back(node: u32, stretches in prop::collection::vec((any::<u32>(), 0..32u32, 1..80u32), 0..12)) {
            let runs = stretches.iter().map(|&(start, shift, len)| start >> shift..(start >> shift).saturating_add(len));
            let mut targets: Vec<u32> = runs.flatten().collect();
            targets.sort_unstable();
            targets.dedup();
            let mut bytes = Vec::new();
            let mut buffer = Vec::new();
            encode(node, &targets, &mut bytes);
            let len = bytes.len();
            bytes.extend(PADDING);
            prop_assert_eq!(decode(node, targets.len(), &bytes, &mut buffer), Some(len));
            prop_assert_eq!(&buffer[..targets.len()], &targets[..]);
        }

        #[test]
        fn any_bytes_decode_within_bounds(node: u32, degree in 0..200usize, bytes: Vec<u8>) {
            let used = decode(node, degree, &bytes, &mut Vec::new());
            prop_assert!(used.is_none_or(|used| used <= bytes.len()));
        }
    }
}
