//! Runs groups of processes as threads on loopback, on graphs that only the unit tests' low thresholds share.

use std::net::TcpListener;
use std::sync::atomic::Ordering::Relaxed;

use super::peers::Peers;
use crate::cluster::{Algorithm, ClusterOptions, Effort, cluster};
use crate::context::{Context, ContextOptions};
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Layout, Level, NodeLoads, RowAccess, RowBuffer};
use crate::quality::evaluate;
use crate::storage::Steps;
use crate::testing::{self, Edge, graph, random_edges};

/// Runs `job` with the rank and the context of each of `size` processes, and returns the results by rank.
fn in_processes<T: Send>(size: usize, job: impl Fn(usize, Context) -> T + Sync) -> Vec<T> {
    let listeners = Vec::from_iter((0..size).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()));
    let hosts = Vec::from_iter(listeners.into_iter().map(|free| free.local_addr().unwrap().to_string()));
    let run = |rank| {
        let peers = Some(Peers::new(hosts.clone(), rank, vec![1; 16]));
        let options = ContextOptions { peers, threads: Some(1 + rank % 2), ..Default::default() };
        job(rank, Context::new(options).unwrap())
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..size).map(|rank| scope.spawn(move || run(rank))));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn several_processes_find_and_measure_what_one_does() {
    let default = ClusterOptions::default;
    let settings = [
        default(),
        ClusterOptions { algorithm: Algorithm::Leiden, effort: Some(Effort::Fast), ..default() },
        ClusterOptions { algorithm: Algorithm::Leiden, max_size: Some(50), ..default() },
        ClusterOptions { k: Some(200), effort: Some(Effort::Fast), ..default() },
        ClusterOptions { paper: true, ..default() },
        ClusterOptions { algorithm: Algorithm::Nibble, max_size: Some(40), effort: Some(Effort::Fast), ..default() },
    ];
    for (seed, options) in (0..12).zip(settings.iter().cycle()) {
        let nodes = 9000 + 500 * seed as u32;
        let weighted = seed % 4 < 2;
        let alone = testing::context(2);
        let edges =
            (100 * seed..).map(|attempt| random_edges(attempt, nodes, weighted)).find(|edges| edges.len() > 25_000);
        let graph = graph(nodes, &edges.unwrap(), Layout::Packed, &alone);
        let run = |context: &Context| -> Result<_> {
            let clustered = cluster(&graph, options, context)?;
            Ok((clustered.clustering().labels().to_vec(), evaluate(&graph, clustered.clustering(), context)?))
        };
        let expected = run(&alone).unwrap();
        let shares = in_processes(2 + seed as usize % 4, |_, context| {
            assert!(run(&context).unwrap() == expected, "{seed} {options:?}");
            context.leave_peers().unwrap().unwrap()
        });
        assert!(shares.iter().all(|share| share.bytes_sent > 0 && share.graph_bytes_read > 0), "{shares:?}");
    }
}

/// What one process has after two contractions.
struct Contracted {
    /// The arcs of the second level.
    arcs: Vec<Edge>,
    first_level_arcs: u64,
    /// The size of this process's file of the first level, if it has peers.
    first_level_bytes: Option<u64>,
}

/// Contracts pairs of nodes twice: into a level that the processes divide, and then into one that each holds whole.
fn contract_twice(input: &Adjacency, context: &Context) -> Contracted {
    let ones = vec![1.0f64; input.node_count()];
    let pairs = Vec::from_iter((0..input.node_count() as u32).map(|node| node / 2));
    let contract = |fine: &Adjacency, access| {
        let grouping = Grouping { map: &pairs[..fine.node_count()], count: fine.node_count() / 2 };
        let weights = NodeLoads { load_of: |node| ones[node as usize], sizes: None, with_cuts: false };
        context
            .run(|| Level::contract(fine, grouping, weights, access, &mut Steps::transient(context), context))
            .unwrap()
    };
    let first = contract(input, RowAccess::ByChunk);
    let first = first.adjacency().unwrap();
    let first_level_bytes = context.executor().group().map(|group| group.level_bytes.load(Relaxed));
    let second = contract(&first, RowAccess::Random);
    let second = second.adjacency().unwrap();
    let mut arcs = Vec::new();
    let mut buffer = RowBuffer::default();
    for node in 0..second.node_count() as u32 {
        second.row(node, &mut buffer).for_each(|target, weight| arcs.push((node, target, weight)));
    }
    context.leave_peers().unwrap();
    Contracted { arcs, first_level_arcs: first.arc_count(), first_level_bytes }
}

#[test]
fn processes_hold_shares_of_a_level_that_add_up_to_it() {
    const NODES: u32 = 40_000;
    let alone = testing::context(1);
    let weighted = true;
    let edges = (0..).map(|seed| random_edges(seed, NODES, weighted)).find(|edges| edges.len() > 150_000).unwrap();
    let graph = graph(NODES, &edges, Layout::Plain, &alone);
    let input = graph.adjacency(&alone).unwrap();
    let expected = contract_twice(&input, &alone);
    // One process that is short of memory makes all regroup the input too.
    let results = in_processes(3, |rank, context| {
        contract_twice(&input, &context.with_any_memory(if rank == 1 { 1 << 16 } else { 1 << 30 }))
    });
    assert!(results.iter().all(|result| result.arcs == expected.arcs));
    // Besides its rows, each has the map, the volumes and two tables of starts.
    let overhead = 4 * u64::from(NODES) + 24 * u64::from(NODES / 2);
    let row_bytes: u64 = results.iter().map(|result| result.first_level_bytes.unwrap() - overhead).sum();
    let arcs = expected.first_level_arcs;
    assert!((8 * arcs..8 * arcs + 4096).contains(&row_bytes), "{row_bytes} {arcs}");
}

#[test]
fn a_process_that_makes_another_call_or_goes_is_named() {
    let gather = |context: &Context, subject| context.executor().any(subject, true).unwrap_err().to_string();
    let errors = in_processes(2, |rank, context| gather(&context, ["one", "another"][rank]));
    assert!(errors.iter().all(|error| error.contains("out of step")), "{errors:?}");
    let errors = in_processes(3, |rank, context| {
        // Whoever is still in the first round when the other goes hears of it there.
        let first = context.executor().any("first", true).err().map(|error| error.to_string());
        (rank != 1).then(|| first.unwrap_or_else(|| gather(&context, "second")))
    });
    assert!(
        errors.iter().flatten().all(|error| error.starts_with("process 1 (") && error.contains("stopped")),
        "{errors:?}"
    );
}
