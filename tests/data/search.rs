//! Keyword search on WordNet and Chinook.

use std::collections::BTreeMap;
use std::io::Read;

use orcagraph::search::{Lengths, Ranking, SearcherOptions};
use orcagraph::{Context, ContextOptions, Searcher, Store};
use rand::SeedableRng;

use crate::sandbox;
use crate::support::plain_search::*;
use crate::support::*;

const QUERIES: usize = 200;
/// The number of queries in the slow settings. An optimised build (`cargo test --release`) asks all.
const SLOW_QUERIES: usize = if cfg!(debug_assertions) { 8 } else { QUERIES };
const WORDNET: &str = "search/wordnet.edges.tsv.gz";
const CHINOOK: &str = "search/chinook.sqlite";

/// Reads the text of each node of WordNet.
fn wordnet_texts(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let mut table = String::new();
    flate2::read::MultiGzDecoder::new(&sandbox.read("search/wordnet.nodes.tsv.gz")[..])
        .read_to_string(&mut table)
        .unwrap();
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    rows.map(|fields| (fields[0].into(), fields[2].into())).collect()
}

/// Reads the text of each row of Chinook, whose first column is the primary key, or in `PlaylistTrack` the first two.
fn chinook_texts(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let database =
        rusqlite::Connection::open_with_flags(sandbox.path(CHINOOK), rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY)
            .unwrap();
    let mut texts = BTreeMap::new();
    for table in
        "Album Artist Customer Employee Genre Invoice InvoiceLine MediaType Playlist PlaylistTrack Track".split(' ')
    {
        let mut statement = database.prepare(&format!("SELECT * FROM {table}")).unwrap();
        let columns = statement.column_count();
        let mut rows = statement.query([]).unwrap();
        while let Some(row) = rows.next().unwrap() {
            let key_columns = if table == "PlaylistTrack" { 2 } else { 1 };
            let key = (0..key_columns).map(|column| row.get::<_, i64>(column).unwrap().to_string());
            let text: Vec<String> = (0..columns).filter_map(|column| row.get(column).ok()).collect();
            texts.insert(format!("{table}:{}", key.collect::<Vec<_>>().join(",")), text.join(" "));
        }
    }
    texts
}

/// A data set with random queries, and the answers of the plain search.
struct Trial<'a> {
    sandbox: &'a Sandbox,
    input: &'a str,
    /// The flag with which `index` finds the texts, if it needs one.
    text_flag: &'a str,
    nodes: u64,
    edges: u64,
    queries: Vec<Vec<String>>,
    expected: Vec<Vec<Tree>>,
}

/// One way to build a store and to search it.
struct Setting {
    /// The flags of `cluster` that make the blocks. Without any, `index` makes its own.
    clustering: Option<&'static str>,
    cache: Option<u64>,
    queries: usize,
}

/// The defaults, with all queries.
const DEFAULT_SETTING: Setting = Setting { clustering: None, cache: None, queries: QUERIES };

/// How much of the store a query has read.
struct QueryReads {
    blocks: u64,
    share_of_bytes: f64,
}

impl<'a> Trial<'a> {
    fn new(sandbox: &'a Sandbox, input: &'a str, text_flag: &'a str, texts: &BTreeMap<String, String>) -> Trial<'a> {
        let table = sandbox.run(&format!("export {input} -o -")).stdout;
        let mut edges = Vec::new();
        for line in table.lines().filter(|line| !line.starts_with('#')) {
            let (source, target) = line.split_once('\t').unwrap();
            edges.push(Edge { source: source.into(), target: target.into(), weight: 1.0 });
        }
        let plain = PlainGraph::new(texts, &edges, Lengths::Hubs);
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut queries = Vec::new();
        for turn in 0..QUERIES {
            let is_related = turn % 2 == 0;
            queries.push(plain.random_query(2 + turn % 3, is_related, &mut random));
        }
        let expected = queries.iter().map(|query| plain.search(query, &[], 10)).collect();
        Trial { sandbox, input, text_flag, nodes: texts.len() as u64, edges: edges.len() as u64, queries, expected }
    }

    /// Builds a store, asserts that it answers as the plain search does, and returns what each query has read.
    fn check(&self, setting: Setting) -> Vec<QueryReads> {
        let Trial { sandbox, input, text_flag, .. } = self;
        if let Some(flags) = setting.clustering {
            let clustered = sandbox.json(&format!("cluster {input} {flags} -o c.tsv"));
            assert_within_max_size(&clustered, flags);
            let indexed = sandbox.json(&format!("index {input} {text_flag} -o s.ocs --clusters c.tsv"));
            // Nodes that have a text and no edge get further blocks.
            assert!(indexed["blocks"].as_u64().unwrap() >= clustered["clusters"].as_u64().unwrap(), "{flags}");
        } else {
            sandbox.run(&format!("index {input} {text_flag} -o s.ocs"));
        }
        let context = Context::new(ContextOptions::default()).unwrap();
        let store = Store::open(sandbox.path("s.ocs")).unwrap();
        store.verify(&context).unwrap();
        assert_eq!(store.info().nodes, self.nodes);
        assert_eq!(store.info().edges, self.edges);

        let mut options = SearcherOptions::default();
        options.cache = setting.cache;
        let mut search = orcagraph::SearchOptions::default();
        search.ranking = Ranking::Distance;
        let mut reads = Vec::new();
        for (query, expected) in self.queries.iter().zip(&self.expected).take(setting.queries) {
            let result = Searcher::new(&store, &options, &context).unwrap().search(query, &search).unwrap();
            assert_same_trees(&result.answers, expected, query);
            let share_of_bytes = result.reads.bytes as f64 / store.info().bytes as f64;
            reads.push(QueryReads { blocks: result.reads.blocks, share_of_bytes });
        }
        reads
    }
}

fn total_blocks(reads: &[QueryReads]) -> u64 {
    reads.iter().map(|query| query.blocks).sum()
}

#[test]
fn wordnet_is_searched_exactly_and_the_median_query_reads_under_a_tenth() {
    let sandbox = sandbox();
    let trial = Trial::new(&sandbox, WORDNET, "--text search/wordnet.nodes.tsv.gz", &wordnet_texts(&sandbox));
    let queries = SLOW_QUERIES;
    let mut by_default = trial.check(DEFAULT_SETTING);
    let by_ebfs = trial.check(Setting { clustering: Some("--algorithm ebfs"), cache: None, queries });
    trial.check(Setting { clustering: Some("--algorithm nibble --max-size 100"), cache: Some(0), queries });
    assert!(5 * total_blocks(&by_default[..queries]) <= total_blocks(&by_ebfs));

    by_default.sort_by(|a, b| a.share_of_bytes.total_cmp(&b.share_of_bytes));
    let median = by_default[QUERIES / 2].share_of_bytes;
    assert!(median < 0.1, "{median}");
}

/// Returns the mean reciprocal rank of the first answer that is meant, for each query of one term.
fn mean_reciprocal_rank(sandbox: &Sandbox, meant: &BTreeMap<String, Vec<String>>, ranking: Ranking) -> f64 {
    let context = Context::new(ContextOptions::default()).unwrap();
    let store = Store::open(sandbox.path("s.ocs")).unwrap();
    let mut searcher = Searcher::new(&store, &Default::default(), &context).unwrap();
    let mut options = orcagraph::SearchOptions::default();
    options.ranking = ranking;
    let mut sum = 0.0;
    for (term, ids) in meant {
        let answers = searcher.search(&[term], &options).unwrap().answers;
        if let Some(index) = answers.iter().position(|answer| ids.contains(&answer.root.id)) {
            sum += 1.0 / (index + 1) as f64;
        }
    }
    sum / meant.len() as f64
}

#[test]
fn relevance_finds_the_senses_of_a_word_before_its_compounds_and_an_artist_before_the_tracks() {
    let sandbox = sandbox();
    let mut senses = BTreeMap::<String, Vec<String>>::new();
    for (id, text) in wordnet_texts(&sandbox) {
        for word in
            text.split(", ").filter(|word| word.len() == 4 && word.chars().all(|letter| letter.is_ascii_lowercase()))
        {
            senses.entry(word.into()).or_default().push(id.clone());
        }
    }
    sandbox.run(&format!("index {WORDNET} --text search/wordnet.nodes.tsv.gz -o s.ocs"));
    assert!(mean_reciprocal_rank(&sandbox, &senses, Ranking::Distance) < 0.9);
    assert!(mean_reciprocal_rank(&sandbox, &senses, Ranking::Relevance) > 0.95);

    let artists = chinook_texts(&sandbox).into_iter().filter(|(id, _)| id.starts_with("Artist:"));
    let artists = artists.map(|(id, name)| (name, vec![id])).collect();
    sandbox.run(&format!("index {CHINOOK} -o s.ocs"));
    assert!(mean_reciprocal_rank(&sandbox, &artists, Ranking::Relevance) > 0.9);
}

#[test]
fn chinook_is_searched_exactly_for_every_clustering_and_cache() {
    let sandbox = sandbox();
    assert_eq!(counts(&sandbox.json(&format!("info {CHINOOK}"))), (15_607, 33_244));
    let trial = Trial::new(&sandbox, CHINOOK, "", &chinook_texts(&sandbox));
    let queries = 5 * SLOW_QUERIES;
    let by_default = trial.check(DEFAULT_SETTING);
    let by_ebfs = trial.check(Setting { clustering: Some("--algorithm ebfs"), cache: None, queries });
    trial.check(Setting { clustering: Some("--algorithm nibble --max-size 50"), cache: Some(0), queries });
    trial.check(Setting { clustering: Some("--algorithm orca"), cache: None, queries });
    assert!(5 * total_blocks(&by_default[..by_ebfs.len()]) <= total_blocks(&by_ebfs));
}
