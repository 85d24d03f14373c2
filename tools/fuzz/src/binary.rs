//! Graph files and stores whose checksums are right and whose contents need not be.
//!
//! An input is a whole file, which gets right checksums; or its sections and unpacked frames, parted by marks,
//! so that they can also grow and shrink.

use std::path::Path;

use orcagraph::cluster::{LocalAlgorithm, LocalOptions};
use orcagraph::search::{Ranking, SearcherOptions};
use orcagraph::{Algorithm, ClusterOptions, ExportOptions, Graph, NearOptions, SearchOptions, Searcher, Store};

use crate::container::{assemble, pack_frames, reseal, sections, sector_sums, unpack_frames};
use crate::harness::{CONTEXT, accepted, file, output};

/// Separates the parts of an input.
const MARK: &[u8] = b"\n<>\n";
/// Stands for a section's name before the contents of a frame.
const FRAME: &[u8] = b"frame:";

/// Adds each small fixture of the target to its corpus, both whole and in parts.
pub fn write_seeds(target: &str, corpus: &Path) {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../formats/fixtures");
    let folders: &[&str] = match target {
        "graph-file" => &["graph-1", "graph-2"],
        "store" => &["store-1", "store-2", "store-3"],
        _ => return,
    };
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(fixtures.join(folder)).unwrap().flatten());
    for (number, entry) in entries.enumerate() {
        let whole = std::fs::read(entry.path()).unwrap();
        if whole.starts_with(b"\x89OC") && whole.len() < 4096 {
            let parts = sections(&whole).into_iter().flat_map(|section| match section.split_at(8) {
                (b"frames  ", frames) => unpack_frames(frames).iter().map(|plain| [FRAME, plain].concat()).collect(),
                (b"offsets " | b"sums    ", _) => Vec::new(),
                _ => vec![section],
            });
            let name = corpus.join(format!("{number}-{}", entry.file_name().display()));
            std::fs::write(name.with_extension("parts"), Vec::from_iter(parts).join(MARK)).unwrap();
            std::fs::write(name, whole).unwrap();
        }
    }
}

/// Makes a file with right checksums from an input in either form.
fn sealed(mut input: &[u8], magic: &[u8; 8]) -> Vec<u8> {
    if input.starts_with(&magic[..3]) {
        let mut whole = input.to_vec();
        reseal(&mut whole);
        return whole;
    }
    let mut parts = Vec::new();
    while let Some(len) = input.windows(MARK.len()).position(|window| window == MARK) {
        parts.push(&input[..len]);
        input = &input[len + MARK.len()..];
    }
    parts.push(input);
    let framed = pack_frames(parts.iter().filter_map(|part| part.strip_prefix(FRAME)));
    parts.retain(|part| !part.starts_with(FRAME));

    let sums = parts.iter().find_map(|part| part.strip_prefix(b"graph   ")).map(sector_sums);

    assemble(magic, parts.into_iter().chain(framed.iter().chain(&sums).map(Vec::as_slice)))
}

/// Fuzzes graph files. `local` reads without verifying. A file that verifies must serve every job.
pub fn graph_file(input: &[u8]) {
    let Some(graph) = accepted(Graph::open(file("input.ocg", &sealed(input, b"\x89OCG\r\n\x1a\n")))) else { return };
    let mut options = LocalOptions::default();
    for seed in ["1", "2", "10", "a", "bern"] {
        options.algorithm = LocalAlgorithm::Nibble;
        options.annealing.steps = None;
        accepted(orcagraph::local(&graph, &[seed], &options, &CONTEXT));
        options.algorithm = LocalAlgorithm::Annealing;
        options.annealing.steps = Some(4);
        accepted(orcagraph::local(&graph, &[seed], &options, &CONTEXT));
    }
    if accepted(graph.verify(&CONTEXT)).is_none() {
        return;
    }
    let algorithms = [Algorithm::Orca, Algorithm::Nibble, Algorithm::Ganc, Algorithm::Annealing];
    let mut options = ClusterOptions::default();
    options.algorithm = algorithms[input.len() % 4];
    options.paper = input.len() & 4 > 0;
    let clustered = orcagraph::cluster(&graph, &options, &CONTEXT).unwrap();
    orcagraph::evaluate(&graph, clustered.clustering(), &CONTEXT).unwrap();
    orcagraph::export(&graph, &ExportOptions::default(), output("copy.tsv"), &CONTEXT).unwrap();
}

/// Fuzzes stores. Searches read without verifying. A store that verifies must answer.
pub fn store(input: &[u8]) {
    let Some(store) = accepted(Store::open(file("input.ocs", &sealed(input, b"\x89OCS\r\n\x1a\n")))) else { return };
    let is_sound = accepted(store.verify(&CONTEXT)).is_some();
    let mut options = SearcherOptions::default();
    let mut near = NearOptions::default();
    options.cache = Some(if input.len().is_multiple_of(2) { 0 } else { 1 << 20 });
    near.cutoff = Some(1e-2);
    let mut by_distance = SearchOptions::default();
    by_distance.ranking = Ranking::Distance;
    by_distance.without = vec!["basel".into()];
    let Some(mut searcher) = accepted(Searcher::new(&store, &options, &CONTEXT)) else { return assert!(!is_sound) };
    for query in [
        &["koln", "lake thun"][..],
        &["town", "river", "constance"],
        &["eiger", "bern"],
        &["rhein"],
        &["olten", "aare", "zurich"],
        &["geneva", "rhone"],
        &["towns", "on", "the", "rhin"],
        &["height", "of", "players", "in", "season", "7"],
        &["teams", "trask", "player:2"],
        &["teams"],
    ] {
        let search_answers = accepted(searcher.search(query, &SearchOptions::default())).is_some();
        let near_answers = accepted(searcher.near(query, &near)).is_some();
        assert!((search_answers && near_answers) || !is_sound);
        assert!(accepted(searcher.search(query, &by_distance)).is_some() || !is_sound);
    }
    for id in ["thun", "season:3"] {
        assert!(accepted(searcher.row(id, &Default::default())).is_some() || !is_sound);
    }
}
