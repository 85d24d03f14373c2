//! Readers keep to the memory budget on very wide rows, very many clusters and very long ids.

use crate::support::budget::star;
use crate::support::*;

#[test]
fn long_fields_and_ids_are_streamed() {
    let note = "x".repeat(1 << 20);
    let sandbox = Sandbox::with("notes", String::from_iter((0..60).map(|row| format!("{row},{},{note}\n", row + 1))));
    assert_eq!(counts(&sandbox.fits("convert notes -o g.ocg --json --weight none", 24).json()), (61, 60));
    let stem = &note[..60_000];
    sandbox.write("ids", String::from_iter((0..400).map(|row| format!("{stem}{row} {stem}{}\n", row + 1))));
    assert_eq!(counts(&sandbox.fits("convert ids -o g.ocg --json", 16).json()), (401, 400));
    sandbox.write("urls", String::from_iter((0..401).map(|row| format!("{row}{stem}\n"))));
    sandbox.fits("convert g.ocg --labels urls -o named.ocg", 17);
}

#[test]
fn wide_rows_and_documents_fit_or_name_their_need() {
    const LEAVES: u32 = 300_000;
    let leaves = Vec::from_iter((1..=LEAVES).map(|leaf| leaf.to_string())).join(" ");
    let sandbox = Sandbox::with("g.txt", edge_list(star(LEAVES)));
    sandbox.write("g.adjlist", format!("0 {leaves}\n"));
    sandbox.write("g.dot", format!("graph {{ 0 -- {{ {leaves} }} }}\n"));
    for name in ["g.txt", "g.adjlist", "g.dot"] {
        sandbox.fits_or_names_its_need(&format!("convert {name} -o g.ocg"), 16);
        assert_eq!(sandbox.json("info g.ocg")["max_degree"], LEAVES);
    }
    sandbox.write("alone", String::from_iter((0..=LEAVES).map(|node| format!("{node}\tcluster-{node:060}\n"))));
    sandbox.write("groups", format!("0 1\n{leaves}\n{leaves}\n1 2 3\n"));
    sandbox.fits_or_names_its_need("evaluate g.ocg alone --truth groups --truth-format groups", 64);
}
