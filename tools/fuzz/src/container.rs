//! Takes our binary files apart and puts them together again with right checksums, by `formats/` alone.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const HEADER_BYTES: usize = 512;

/// Returns the sections of a file. Each is 8 bytes of name, and then the contents.
pub fn sections(file: &[u8]) -> Vec<Vec<u8>> {
    let entries = file[32..].chunks(24).take(usize::from(file[12]));
    entries.map(|entry| [&entry[..8], &file[word(entry, 1)..][..word(entry, 2)]].concat()).collect()
}

/// Reads the 64-bit word of the given index.
fn word(bytes: &[u8], index: usize) -> usize {
    bytemuck::pod_read_unaligned::<u64>(&bytes[8 * index..][..8]) as usize
}

/// Builds a file from sections in the form that `sections` returns.
pub fn assemble<'a>(magic: &[u8; 8], sections: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut file = vec![0; HEADER_BYTES];
    let mut table = Vec::new();
    let mut version = 1;
    for (name, contents) in sections.filter_map(<[u8]>::split_first_chunk).take(19) {
        // These sections make a graph file or a store one of version 2.
        if name == b"dweights" || name == b"graph   " {
            version = 2;
        }
        table.extend([u64::from_le_bytes(*name), file.len() as u64, contents.len() as u64]);
        file.extend(contents);
        file.resize(file.len().next_multiple_of(64), 0);
    }
    let end = file.len() as u64;
    let counts = [u64::from_le_bytes(*magic), (table.len() as u64 / 3) << 32 | version, 0, end];
    let header = [&counts, &table[..]].concat();
    file[..8 * header.len()].copy_from_slice(bytemuck::cast_slice(&header));
    file.resize(file.len() + 8 * (file.len() - HEADER_BYTES).div_ceil(1 << 16), 0);
    let len = file.len() as u64;
    file[16..24].copy_from_slice(&len.to_le_bytes());
    reseal(&mut file);
    file
}

/// Makes the checksums right for whatever the header says, as far as that can be done.
pub fn reseal(file: &mut [u8]) {
    let Some((header, rest)) = file.split_at_mut_checked(HEADER_BYTES) else { return };
    if let Some((body, sums)) = rest.split_at_mut_checked(word(header, 3).wrapping_sub(HEADER_BYTES)) {
        for ((block, sum), seed) in body.chunks(1 << 16).zip(sums.chunks_exact_mut(8)).zip(0..) {
            sum.copy_from_slice(&xxh3_64_with_seed(block, seed).to_le_bytes());
        }
    }
    let (covered, sum) = header.split_at_mut(HEADER_BYTES - 8);
    sum.copy_from_slice(&xxh3_64(covered).to_le_bytes());
}

/// Returns the section `sums` for the contents of a store's section `graph`, which starts after the header.
pub fn sector_sums(graph: &[u8]) -> Vec<u8> {
    let (first, rest) = graph.split_at(graph.len().min(1024 - HEADER_BYTES));
    let mut section = b"sums    ".to_vec();
    for (sector, seed) in std::iter::once(first).chain(rest.chunks(1024)).zip(0..) {
        section.extend((xxh3_64_with_seed(sector, seed) as u32).to_le_bytes());
    }
    section
}

/// Returns the contents of a store's frames.
pub fn unpack_frames(mut frames: &[u8]) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    while let Some(rest) = frames.get(4..) {
        let (packed, later) = rest.split_at(zstd::zstd_safe::find_frame_compressed_size(rest).unwrap());
        frames = later;
        all.push(zstd::decode_all(packed).unwrap());
    }
    all
}

/// Packs the contents of frames into the sections `frames` and `offsets`.
pub fn pack_frames<'a>(contents: impl Iterator<Item = &'a [u8]>) -> [Vec<u8>; 2] {
    let mut frames = Vec::new();
    let mut offsets = vec![0u32];
    let mut zstd = zstd::bulk::Compressor::new(1).unwrap();
    for (plain, seed) in contents.take(63).zip(0..) {
        let packed = zstd.compress(plain).unwrap();
        frames.extend((xxh3_64_with_seed(&packed, seed) as u32).to_le_bytes().into_iter().chain(packed));
        offsets.push(frames.len() as u32);
    }
    // One block of an ascending table, with fields of 32 bits, and its padding.
    offsets.resize(64 + 2, 0);
    let directory: &[u8] = bytemuck::bytes_of(&[0u64, 32]);
    [[b"frames  ", &frames[..]].concat(), [b"offsets ", directory, bytemuck::cast_slice(&offsets)].concat()]
}
