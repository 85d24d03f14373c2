//! Readers keep to the memory budget on very wide rows, very many clusters and very long ids.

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
