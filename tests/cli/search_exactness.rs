//! On random graphs, answers equal those of a plain search, for any clustering, cache and ranking.

use std::collections::BTreeMap;

use orcagraph::graph::Corpus;
use orcagraph::search::{Lengths, Node, Ranking, SearcherOptions};
use orcagraph::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::plain_questions::*;
use crate::support::plain_search::*;
use crate::support::*;

const TYPES: [&str; 4] = ["ant", "bee", "cow", "doe"];

/// Gives a node one of the types, of which the later are rarer.
fn type_of(id: &str) -> &'static str {
    TYPES[(xxhash_rust::xxh3::xxh3_64(id.as_bytes()).trailing_zeros() as usize).min(3)]
}

fn by_distance() -> SearchOptions {
    let mut options = SearchOptions::default();
    options.ranking = Ranking::Distance;
    options
}

/// A graph with a text for each id.
struct RandomCorpus {
    texts: BTreeMap<String, String>,
    edges: Vec<Edge>,
}

impl RandomCorpus {
    /// Draws a graph of one of two kinds, with a few common words and many rare ones.
    fn new(random: &mut Xoshiro256PlusPlus) -> RandomCorpus {
        let pairs = if random.random_bool(0.4) { local_edges(random) } else { linked_rows(random) };
        let nodes = pairs.iter().flatten().max().unwrap() + random.random_range(1..4);
        let id = |node: u32| format!("n{}", node * 7919 % 10_007);
        let mut weights = BTreeMap::new();
        let max_weight = [2, 16, 1000][random.random_range(0..3)];
        for [a, b] in pairs.into_iter().filter(|[a, b]| a != b) {
            weights.insert((a.min(b), a.max(b)), f64::from(random.random_range(1..=max_weight)) / 4.0);
        }
        let edges = weights.into_iter().map(|((a, b), weight)| Edge { source: id(a), target: id(b), weight }).collect();
        let mut text = || {
            let mut text = String::new();
            for _ in 0..random.random_range(1..4) {
                let vocabulary = 1 << random.random_range(1..=nodes.ilog2() + 1);
                text += &format!(
                    "w{}{}",
                    random.random_range(0..vocabulary),
                    [" ", " ", " | ", ", "][random.random_range(0..4)]
                );
            }
            text + "."
        };
        RandomCorpus { texts: (0..nodes).map(|node| (id(node), text())).collect(), edges }
    }

    /// Writes the edges and the texts as tables, and has the engine read them.
    fn load(&self, sandbox: &Sandbox, context: &Context) -> Corpus {
        let mut table = String::from("source\ttarget\tweight\n");
        for Edge { source, target, weight } in &self.edges {
            table += &format!("{source}\t{target}\t{weight}\n");
        }
        sandbox.write("g", table);
        let mut table = String::from("node\ttext\ttype\n");
        for (id, text) in &self.texts {
            table += &format!("{id}\t{text}\t{}\n", type_of(id));
        }
        sandbox.write("texts", table);
        read_corpus(sandbox.path("g"), Some(&sandbox.path("texts")), &ReadOptions::default(), context).unwrap()
    }
}

/// Draws mostly local edges with a few hubs, in several components.
fn local_edges(random: &mut Xoshiro256PlusPlus) -> Vec<[u32; 2]> {
    let nodes = random.random_range(2..300u32);
    let mut edges = vec![[0, 1]];
    for _ in 0..random.random_range(0..=2 * nodes) {
        let a = random.random_range(0..nodes);
        let b = match random.random_range(0..20) {
            0 => random.random_range(0..nodes),
            1 => a / 50 * 50,
            _ => (a + random.random_range(1..5)) % nodes,
        };
        edges.push([a, b]);
    }
    edges
}

/// Draws what a database looks like: rows of skewed degrees, joined by paths of link rows, with trees on them.
///
/// A few paths are too long to be folded whole, and a few close in a ring.
fn linked_rows(random: &mut Xoshiro256PlusPlus) -> Vec<[u32; 2]> {
    let rows = random.random_range(2..120u32);
    let mut nodes = rows;
    let mut edges = vec![[0, 1]];
    for _ in 0..random.random_range(0..4 * rows) {
        let mut last = random.random_range(0..rows);
        let end = random.random_range(0..rows).pow(2) / rows;
        let link_rows = if random.random_bool(0.02) { 40 } else { [0, 1, 1, 1, 2, 3][random.random_range(0..6)] };
        for _ in 0..link_rows {
            edges.push([last, nodes]);
            last = nodes;
            nodes += 1;
        }
        edges.push([last, end]);
    }
    for _ in 0..random.random_range(0..2 * rows) {
        let parent = if random.random_bool(0.6) { nodes - 1 } else { random.random_range(0..nodes) };
        edges.push([parent, nodes]);
        nodes += 1;
    }
    let ring = random.random_range(3..40);
    edges.extend((0..ring).map(|index| [nodes + index, nodes + (index + 1) % ring]));
    edges
}

#[test]
fn answers_equal_those_of_a_plain_search() {
    let sandbox = Sandbox::new();
    let context = Context::new(ContextOptions::default()).unwrap();
    let mut blocks_read = BlocksRead::default();
    for seed in 0..120 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let corpus = RandomCorpus::new(&mut random);
        let mut options = IndexOptions::default();
        options.lengths = [Lengths::Hubs, Lengths::Unit, Lengths::Weight][seed as usize % 3];
        if seed % 2 == 0 {
            options.max_size = Some(random.random_range(1..40));
        } else {
            let clusters = 1 << random.random_range(0..8);
            let labels = corpus.texts.iter().map(|_| random.random_range(0..clusters));
            options.clustering = Some(Clustering::from_labels(labels.collect()));
        }
        let output = Output::file(sandbox.path("s.ocs")).unwrap();
        let store = index(&corpus.load(&sandbox, &context), &options, output, &context).unwrap();
        store.verify(&context).unwrap();
        if let Some(max_size) = options.max_size {
            assert!(store.info().largest <= max_size, "seed {seed}");
        }
        if let Some(clustering) = &options.clustering {
            assert_eq!(store.info().blocks, clustering.cluster_count() as u64, "seed {seed}");
        }
        let plain = PlainGraph::new(&corpus.texts, &corpus.edges, options.lengths);
        check_queries(&store, &plain, &mut random, &mut blocks_read, &context);
        let mut searcher = Searcher::new(&store, &Default::default(), &context).unwrap();
        for turn in 0..16 {
            let mut query = plain.random_query([1, 2, 2, 3, 4, 1, 2, 0][turn % 8], turn % 3 > 0, &mut random);
            for _ in 0..[0, 0, 1, 0, 0, 1, 2, 1][turn % 8] + turn / 13 {
                let table = TYPES[random.random_range(0..4)].to_owned() + ["", "s"][random.random_range(0..2)];
                query.insert(random.random_range(0..=query.len()), table);
            }
            let without = plain.random_query(usize::from(turn % 5 == 4), false, &mut random);
            check_question(&mut searcher, &corpus, &plain, &query, without, [1, 3, 10, 300][random.random_range(0..4)]);
        }
    }
    assert!(blocks_read.without_cache > blocks_read.with_cache);
}

#[test]
fn a_word_in_most_nodes_is_joined_with_rare_ones_as_by_a_plain_search() {
    let sandbox = Sandbox::new();
    let context = Context::new(ContextOptions::default()).unwrap();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for lengths in [Lengths::Hubs, Lengths::Unit, Lengths::Weight] {
        let mut corpus = RandomCorpus::new(&mut random);
        // Lone nodes make the word common enough for the search to try the neighbourhood of the others first.
        corpus.texts.extend((0..9000).map(|node| (format!("x{node}"), "all".to_owned())));
        for text in corpus.texts.values_mut() {
            if random.random_bool(0.6) {
                *text += " all";
            }
        }
        let mut options = IndexOptions::default();
        options.lengths = lengths;
        let output = Output::file(sandbox.path("s.ocs")).unwrap();
        let store = index(&corpus.load(&sandbox, &context), &options, output, &context).unwrap();
        let plain = PlainGraph::new(&corpus.texts, &corpus.edges, lengths);
        let mut searcher = Searcher::new(&store, &Default::default(), &context).unwrap();
        for turn in 0..40 {
            let mut query = vec!["all".to_owned()];
            query.extend((0..1 + turn % 2).map(|_| format!("w{}", random.random_range(0..60))));
            let mut search = by_distance();
            let top = [1, 3, 10][turn % 3];
            search.top = Some(top);
            let answers = searcher.search(&query, &search).unwrap().answers;
            assert_same_trees(&answers, &plain.search(&query, &[], top), &query);
            if turn % 4 == 0 {
                check_question(&mut searcher, &corpus, &plain, &query, Vec::new(), top);
            }
        }
    }
}

#[test]
fn stores_of_earlier_versions_answer_as_a_plain_search_does() {
    let context = Context::new(ContextOptions::default()).unwrap();
    let shortcuts = (0..9000).step_by(10).map(|node| (node, (node + 3001) % 9000));
    let pairs = (0..8999).map(|node| (node, node + 1)).chain(shortcuts);
    // These ids are numbers, whose order is that of their padded forms.
    let id = |node: u32| format!("{node:04}");
    let edges: Vec<Edge> = pairs.map(|(a, b)| Edge { source: id(a), target: id(b), weight: 1.0 }).collect();
    let texts = (0..9000).map(|node| (id(node), format!("all w{}", node / 15))).collect();
    let plain = PlainGraph::new(&texts, &edges, Lengths::Hubs);
    let stores =
        [1, 2].map(|version| Store::open(in_project(&format!("formats/fixtures/store-{version}/large.ocs"))).unwrap());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for turn in 0..24 {
        let mut options = SearcherOptions::default();
        options.cache = Some(turn % 2 * (1 << 20));
        let query = plain.random_query(2 + turn as usize % 3, false, &mut random);
        let mut searcher = Searcher::new(&stores[turn as usize / 12], &options, &context).unwrap();
        let mut answers = searcher.search(&query, &by_distance()).unwrap().answers;
        for node in answers.iter_mut().flat_map(|answer| answer.paths.iter_mut().flatten()) {
            node.id = id(node.id.parse().unwrap());
        }
        assert_same_trees(&answers, &plain.search(&query, &[], 10), &query);
    }
}

#[test]
fn a_query_whose_time_is_up_gives_true_paths_that_score_no_better_than_the_best() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    sandbox.run("index g -o s.ocs --lengths unit");
    let edges = std::collections::HashSet::<_>::from_iter(planted(20_000).flat_map(|(a, b)| [[a, b], [b, a]]));
    let context = Context::new(ContextOptions::default()).unwrap();
    let store = Store::open(sandbox.path("s.ocs")).unwrap();
    let mut searcher = Searcher::new(&store, &Default::default(), &context).unwrap();
    let query = ["1", "5000", "9000", "14000", "19999"];
    let best_score = searcher.search(&query, &by_distance()).unwrap().answers[0].score;
    let mut options = by_distance();
    for microseconds in (0..).map(|step| 1.3f64.powi(step) as u64) {
        options.time_limit = Some(std::time::Duration::from_micros(microseconds));
        let found = searcher.search(&query, &options).unwrap();
        for answer in &found.answers {
            let steps: Vec<&[Node]> = answer.paths.iter().flat_map(|path| path.windows(2)).collect();
            assert!(steps.iter().all(|step| edges.contains(&[0, 1].map(|end| step[end].id.parse().unwrap()))));
            assert!(answer.paths.iter().zip(query).all(|(path, term)| path[path.len() - 1].id == term));
            assert!(answer.score == steps.len() as f64 && answer.score >= best_score);
        }
        if found.complete {
            assert!(microseconds > 1 && found.answers[0].score == best_score);
            break;
        }
    }
}

#[test]
fn a_cancelled_query_is_an_error() {
    let options = ContextOptions::default();
    options.cancel.store(true, std::sync::atomic::Ordering::Relaxed);
    let context = Context::new(options).unwrap();
    let store = Store::open(in_project("formats/fixtures/store-3/large.ocs")).unwrap();
    let mut searcher = Searcher::new(&store, &Default::default(), &context).unwrap();
    assert!(matches!(searcher.search(&["w1", "w99"], &Default::default()), Err(Error::Cancelled)));
    assert!(matches!(searcher.near(&["w1"], &Default::default()), Err(Error::Cancelled)));
}

/// Compares the answers to a question with those of a plain search for each of its readings.
fn check_question(
    searcher: &mut Searcher,
    corpus: &RandomCorpus,
    plain: &PlainGraph,
    query: &[String],
    without: Vec<String>,
    top: usize,
) {
    let types = Vec::from_iter(corpus.texts.keys().map(|id| type_of(id)));
    let readings = searcher.readings(&Vec::from_iter(query.iter().map(String::as_str))).unwrap();
    let expected = PlainQuestion::new(plain, &types, &without).answers(&readings, top);
    let mut options = SearchOptions::default();
    options.top = Some(top);
    options.without = without;
    assert_same_answers(
        &searcher.search(query, &options).unwrap().answers,
        &expected,
        &format!("{query:?} {options:?}"),
    );
}

/// The blocks that all queries have read.
#[derive(Default)]
struct BlocksRead {
    with_cache: u64,
    without_cache: u64,
}

/// Compares the answers to random queries with those of the plain search, with a cache and without.
fn check_queries(
    store: &Store,
    plain: &PlainGraph,
    random: &mut Xoshiro256PlusPlus,
    blocks_read: &mut BlocksRead,
    context: &Context,
) {
    let searcher_with = |cache| {
        let mut options = SearcherOptions::default();
        options.cache = cache;
        Searcher::new(store, &options, context).unwrap()
    };
    let mut with_cache = searcher_with(None);
    let mut without_cache = searcher_with(Some(0));
    for turn in 0..20 {
        let is_related = turn % 3 == 0;
        let mut query = plain.random_query([1, 2, 2, 3, 2, 4, 3, 6][turn % 8], is_related, random);
        if turn % 8 == 5 || turn == 16 {
            query[0] += " w1";
        }
        let top = [1, 3, 10, 1000][random.random_range(0..4)];
        let mut search = by_distance();
        search.top = Some(top);
        search.without = plain.random_query(usize::from(turn % 4 == 1), false, random);
        let mut near = NearOptions::default();
        near.top = Some(top);
        // With the higher cut-off, the matches of a common word start with less.
        let cutoff = if turn == 10 { 1.0 / 8.0 } else { 1.0 / 512.0 };
        near.cutoff = Some(cutoff);

        let trees = plain.search(&query, &search.without, top);
        // The plain near query takes quadratic time, so not every turn has one.
        let nodes = (turn % 4 == turn / 4 % 4).then(|| plain.near(&query, cutoff));
        let check = |searcher: &mut Searcher| {
            let connections = searcher.search(&query, &search).unwrap();
            assert_same_trees(&connections.answers, &trees, &query);
            assert!(connections.complete);
            let Some(nodes) = &nodes else { return connections.reads.blocks };
            let near_nodes = searcher.near(&query, &near).unwrap();
            let expected = if near_nodes.unmatched.is_empty() { &nodes[..] } else { &[] };
            assert_same_nodes(&near_nodes.answers, expected, top, &query);
            connections.reads.blocks + near_nodes.reads.blocks
        };
        blocks_read.with_cache += check(&mut with_cache);
        blocks_read.without_cache += check(&mut without_cache);
    }
}
