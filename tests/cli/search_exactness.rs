//! On random graphs, answers equal those of a plain search, for any clustering and cache.

use std::collections::BTreeMap;

use orcagraph::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::plain_search::*;
use crate::support::*;

const CUTOFF: f64 = 1.0 / 512.0;

/// A graph with a text for each id.
struct RandomCorpus {
    texts: BTreeMap<String, String>,
    edges: Vec<Edge>,
}

impl RandomCorpus {
    /// Draws mostly local edges with a few hubs, in several components; and a few common words and many rare ones.
    fn new(random: &mut Xoshiro256PlusPlus) -> RandomCorpus {
        let nodes = random.random_range(2..300u32);
        let id = |node: u32| format!("n{}", node * 7919 % 1009);
        let mut weights = BTreeMap::from([((0, 1), 1.0)]);
        for _ in 0..random.random_range(0..=2 * nodes) {
            let a = random.random_range(0..nodes);
            let b = match random.random_range(0..20) {
                0 => random.random_range(0..nodes),
                1 => a / 50 * 50,
                _ => (a + random.random_range(1..5)) % nodes,
            };
            weights.insert((a.min(b), a.max(b)), f64::from(random.random_range(1..=16)) / 4.0);
        }
        weights.retain(|(a, b), _| a != b);
        let edges = weights.into_iter().map(|((a, b), weight)| Edge { source: id(a), target: id(b), weight }).collect();
        let mut word = || {
            let vocabulary = 1 << random.random_range(1..9);
            format!("w{}", random.random_range(0..vocabulary))
        };
        let texts = (0..nodes).map(|node| (id(node), format!("{} {}", word(), word()))).collect();
        RandomCorpus { texts, edges }
    }

    /// Writes the edges and the texts as tables, and has the engine read them.
    fn load(&self, sandbox: &Sandbox, context: &Context) -> Corpus {
        let mut table = String::from("source\ttarget\tweight\n");
        for Edge { source, target, weight } in &self.edges {
            table += &format!("{source}\t{target}\t{weight}\n");
        }
        sandbox.write("g", table);
        let mut table = String::from("node\ttext\n");
        for (id, text) in &self.texts {
            table += &format!("{id}\t{text}\n");
        }
        sandbox.write("texts", table);
        read_corpus(sandbox.path("g"), Some(&sandbox.path("texts")), &ReadOptions::default(), context).unwrap()
    }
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
    }
    assert!(blocks_read.without_cache > blocks_read.with_cache);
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
    for turn in 0..12 {
        let is_related = turn % 3 == 0;
        let mut query = plain.random_query(1 + turn % 4, is_related, random);
        if turn == 5 {
            query[0] += " w1";
        }
        let top = [1, 3, 10, 1000][random.random_range(0..4)];
        let mut search = SearchOptions::default();
        search.top = Some(top);
        let mut near = NearOptions::default();
        near.top = Some(top);
        near.cutoff = Some(CUTOFF);

        let trees = plain.search(&query, top);
        let nodes = plain.near(&query, CUTOFF);
        let check = |searcher: &mut Searcher| {
            let connections = searcher.search(&query, &search).unwrap();
            assert_same_trees(&connections.answers, &trees, &query);
            let near_nodes = searcher.near(&query, &near).unwrap();
            let expected = if near_nodes.unmatched.is_empty() { &nodes[..] } else { &[] };
            assert_same_nodes(&near_nodes.answers, expected, top, &query);
            connections.reads.blocks + near_nodes.reads.blocks
        };
        blocks_read.with_cache += check(&mut with_cache);
        blocks_read.without_cache += check(&mut without_cache);
    }
}
