//! WebGraph BV files, written here with the reference library's codes.

use dsi_bitstream::prelude::*;

use crate::support::*;

/// The graph that `FIELDS` encodes.
const ARCS: &str = "0 1\n0 2\n0 3\n0 4\n0 7\n1 0\n1 2\n1 3\n1 7\n3 5\n3 6\n";

/// The parts of the eight lists, by the name of their code. They use copies, intervals and gaps.
#[rustfmt::skip]
const FIELDS: [(&str, u64); 25] = [
    ("OUTDEGREES", 5), ("REFERENCES", 0), ("INTERVALS", 1), ("INTERVALS", 2), ("INTERVALS", 2), ("RESIDUALS", 14),
    ("OUTDEGREES", 4), ("REFERENCES", 1), ("BLOCK_COUNT", 4), ("BLOCKS", 0), ("BLOCKS", 0), ("BLOCKS", 1), ("BLOCKS", 0),
    ("INTERVALS", 0), ("RESIDUALS", 1),
    ("OUTDEGREES", 0),
    ("OUTDEGREES", 2), ("REFERENCES", 0), ("INTERVALS", 0), ("RESIDUALS", 4), ("RESIDUALS", 0),
    ("OUTDEGREES", 0), ("OUTDEGREES", 0), ("OUTDEGREES", 0), ("OUTDEGREES", 0),
];

/// Encodes `FIELDS` in a byte order, each with the code that `code_of` names for its part.
macro_rules! encode {
    ($order:ty, $code_of:expr) => {{
        let mut bits = BufBitWriter::<$order, _>::new(MemWordWriterVec::new(Vec::<u8>::new()));
        for (part, value) in FIELDS {
            match $code_of(part) {
                "UNARY" => bits.write_unary(value),
                "GAMMA" => bits.write_gamma(value),
                "DELTA" => bits.write_delta(value),
                "OMEGA" => bits.write_omega(value),
                "ZETA" => bits.write_zeta(value, 2),
                "GOLOMB" => bits.write_golomb(value, 2),
                _ => bits.write_pi(value, 3),
            }
            .unwrap();
        }
        bits.into_inner().unwrap().into_inner()
    }};
}

#[derive(Clone, Copy, PartialEq)]
enum ByteOrder {
    Big,
    Little,
}

/// Makes a sandbox with a graph in which the part `special_part` has the code `special_code`.
fn sandbox_with(special_part: &str, special_code: &str, order: ByteOrder) -> Sandbox {
    let is_little_endian = order == ByteOrder::Little;
    let code_of = |part: &str| match part {
        _ if part == special_part => special_code,
        "BLOCK_COUNT" if is_little_endian && special_part == "BLOCKS" => special_code,
        "REFERENCES" => "UNARY",
        "RESIDUALS" => "ZETA",
        _ => "GAMMA",
    };
    let sandbox = Sandbox::with("g.graph", if is_little_endian { encode!(LE, code_of) } else { encode!(BE, code_of) });
    let version = if is_little_endian { "version=1\nendianness=little" } else { "version=0" };
    let sizes = "nodes=8\narcs=11\nwindowsize=2\nminintervallength=2\nzetak=2";
    sandbox.write(
        "g.properties",
        format!("#BVGraph properties\n{version}\n{sizes}\ncompressionflags={special_part}_{special_code}\n"),
    );
    sandbox
}

#[test]
fn every_part_can_have_every_code_in_both_byte_orders() {
    let reference = Sandbox::with("arcs", ARCS);
    reference.run("convert arcs -o g.ocg");
    for part in ["OUTDEGREES", "REFERENCES", "BLOCK_COUNT", "BLOCKS", "INTERVALS", "RESIDUALS", "OFFSETS"] {
        for code in ["UNARY", "GAMMA", "DELTA", "OMEGA", "ZETA", "GOLOMB", "PI3"] {
            for order in [ByteOrder::Big, ByteOrder::Little] {
                let sandbox = sandbox_with(part, code, order);
                sandbox.run("convert g.graph -o g.ocg");
                assert!(sandbox.read("g.ocg") == reference.read("g.ocg"), "{part}_{code}");
            }
        }
    }
}

#[test]
fn either_file_or_the_base_name_will_do_and_neither_is_overwritten() {
    let sandbox = sandbox_with("OFFSETS", "GAMMA", ByteOrder::Big);
    for name in ["g", "g.graph", "g.properties"] {
        assert_eq!(counts(&sandbox.json(&format!("info {name}"))), (8, 10));
    }
    sandbox.fails("convert g.graph -o g.properties", 2, "would be overwritten");
}

#[test]
fn a_cut_or_mismatched_file_is_refused() {
    let sandbox = sandbox_with("OFFSETS", "GAMMA", ByteOrder::Big);
    let bits = sandbox.read("g.graph");
    let properties = sandbox.text("g.properties");
    for len in 0..bits.len() {
        sandbox.write("g.graph", &bits[..len]);
        sandbox.fails("convert g.graph -o g.ocg", 1, &format!("offset {len}: truncated"));
    }
    sandbox.write("g.graph", bits);
    let faults = [
        ("arcs=11", "arcs=12", "12 arcs"),
        ("nodes=8", "nodes=7", "out of range"),
        ("GAMMA", "RICE", "line 8"),
        ("windowsize=2", "", "windowsize"),
    ];
    for (right, wrong, expected) in faults {
        sandbox.write("g.properties", properties.replace(right, wrong));
        sandbox.fails("convert g.graph -o g.ocg", 1, expected);
    }
}

#[test]
fn a_few_bytes_cannot_claim_a_list_of_billions() {
    let mut bits = BufBitWriter::<BE, _>::new(MemWordWriterVec::new(Vec::<u8>::new()));
    for value in [4_000_000_000, 1, 0, 3_999_999_998] {
        bits.write_gamma(value).unwrap();
    }
    let sandbox = Sandbox::with("g.graph", bits.into_inner().unwrap().into_inner());
    sandbox.write("g.properties", "nodes=4000000000\narcs=4000000000\nwindowsize=0\nminintervallength=2\n");
    sandbox.fails("info g", 1, "truncated: the file is too short");
}
