//! Teams of threads on loopback, on graphs that only the unit tests' low thresholds share and split.

use std::net::TcpListener;

use crate::graph::{Adjacency, Grouping, Layout, Level, NodeWeights, RowAccess, RowBuffer};
use crate::testing::{self, graph, random_edges};
use crate::{Algorithm, ClusterOptions, Context, ContextOptions, Effort, Peers, Result, cluster, evaluate};

fn in_team<T: Send>(size: usize, job: impl Fn(usize, Context) -> T + Sync) -> Vec<T> {
    let listeners = Vec::from_iter((0..size).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()));
    let hosts = Vec::from_iter(listeners.into_iter().map(|free| free.local_addr().unwrap().to_string()));
    let member = |process| {
        let peers = Some(Peers::new(hosts.clone(), process, vec![1; 16]));
        job(
            process,
            Context::new(ContextOptions { peers, threads: Some(1 + process % 2), ..Default::default() }).unwrap(),
        )
    };
    std::thread::scope(|scope| {
        let members = Vec::from_iter((0..size).map(|process| scope.spawn(move || member(process))));
        members.into_iter().map(|member| member.join().unwrap()).collect()
    })
}

#[test]
fn any_team_finds_and_measures_what_one_process_does() {
    let usual = ClusterOptions::default;
    let settings = [
        usual(),
        ClusterOptions { algorithm: Algorithm::Leiden, effort: Some(Effort::Fast), ..usual() },
        ClusterOptions { algorithm: Algorithm::Leiden, max_size: Some(50), ..usual() },
        ClusterOptions { k: Some(200), effort: Some(Effort::Fast), ..usual() },
        ClusterOptions { paper: true, ..usual() },
        ClusterOptions { algorithm: Algorithm::Nibble, max_size: Some(40), effort: Some(Effort::Fast), ..usual() },
    ];
    for (seed, options) in (0..12).zip(settings.iter().cycle()) {
        let (nodes, alone) = (9000 + 500 * seed as u32, testing::context(2));
        let edges =
            (100 * seed..).map(|attempt| random_edges(attempt, nodes, seed % 4 < 2)).find(|edges| edges.len() > 25_000);
        let graph = graph(nodes, &edges.unwrap(), Layout::Packed, &alone);
        let run = |context: &Context| -> Result<_> {
            let found = cluster(&graph, options, context)?;
            Ok((found.clustering().labels().to_vec(), evaluate(&graph, found.clustering(), context)?))
        };
        let expected = run(&alone).unwrap();
        let shares = in_team(2 + seed as usize % 4, |_, context| {
            assert!(run(&context).unwrap() == expected, "{seed} {options:?}");
            context.leave_peers().unwrap().unwrap()
        });
        assert!(shares.iter().all(|share| share.bytes_sent > 0 && share.graph_bytes_read > 0), "{shares:?}");
    }
}

#[test]
fn members_hold_shares_of_a_level_that_add_up_to_it() {
    let (nodes, alone) = (40_000, testing::context(1));
    let edges = (0..).map(|seed| random_edges(seed, nodes, true)).find(|edges| edges.len() > 150_000).unwrap();
    let (graph, ones) = (graph(nodes, &edges, Layout::Plain, &alone), vec![1.0f64; nodes as usize]);
    let pairs = Vec::from_iter((0..nodes).map(|node| node / 2));
    let contract = |fine: &Adjacency, count: usize, holding, context: &Context| {
        let steps = &mut crate::storage::Steps::unkept(context);
        context
            .run(|| {
                Level::contract(
                    fine,
                    Grouping { map: &pairs[..2 * count], count },
                    NodeWeights { loads: &ones, sizes: None, with_cuts: false },
                    holding,
                    steps,
                    context,
                )
            })
            .unwrap()
    };
    let twice = |context: &Context| {
        let first = contract(&graph.adjacency(&alone).unwrap(), 20_000, RowAccess::ByChunk, context);
        let level_bytes =
            context.executor().group().map(|group| group.level_bytes.load(std::sync::atomic::Ordering::Relaxed));
        let (second, mut arcs) =
            (contract(&first.adjacency().unwrap(), 10_000, RowAccess::Random, context), Vec::new());
        let (second, buffer) = (second.adjacency().unwrap(), &mut RowBuffer::default());
        (0..10_000).for_each(|node| second.row(node, buffer).for_each(|to, weight| arcs.push((node, to, weight))));
        context.leave_peers().unwrap();
        (arcs, first.adjacency().unwrap().arc_count(), level_bytes)
    };
    graph.verify(&alone).unwrap();
    let (expected, arcs, _) = twice(&alone);
    // One member that is short of memory makes all regroup the input too.
    let found =
        in_team(3, |process, context| twice(&context.with_any_memory(if process == 1 { 1 << 16 } else { 1 << 30 })));
    assert!(found.iter().all(|found| found.0 == expected));
    // Besides its rows, each has the map, the masses and two tables of starts.
    let rows = found.iter().map(|found| found.2.unwrap() - 4 * 40_000 - 24 * 20_000).sum::<u64>();
    assert!((8 * arcs..8 * arcs + 4096).contains(&rows), "{rows} {arcs}");
}

#[test]
fn a_member_that_makes_another_call_or_goes_is_named() {
    let gather = |context: &Context, subject| context.executor().any(subject, true).unwrap_err().to_string();
    let errors = in_team(2, |process, context| gather(&context, ["one", "another"][process]));
    assert!(errors.iter().all(|error| error.contains("out of step")), "{errors:?}");
    let errors = in_team(3, |process, context| {
        // Whoever is still in the first round when the other goes hears of it there.
        let first = context.executor().any("first", true).err().map(|error| error.to_string());
        (process != 1).then(|| first.unwrap_or_else(|| gather(&context, "second")))
    });
    assert!(
        errors.iter().flatten().all(|error| error.starts_with("process 1 (") && error.contains("stopped")),
        "{errors:?}"
    );
}
