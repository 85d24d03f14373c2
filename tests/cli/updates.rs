//! `convert --add --remove`.

use itertools::Itertools;
use orcagraph::graph::{Duplicates, Loops};
use orcagraph::import::{UpdateOptions, update};
use orcagraph::{Context, Layout, Output, ReadOptions, convert};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::*;

type Row = ([String; 2], u64);

/// Draws rows whose ids are of the kinds up to `widest`: numbers with gaps, negative numbers, and words.
fn draw(random: &mut Xoshiro256PlusPlus, count: u64, ids: u64, widest: u64) -> Vec<Row> {
    let id = |number: u64| match number % 7 {
        1 if widest >= 1 => format!("-{number}"),
        2 if widest >= 2 => format!("w{number}"),
        _ => (number * 3 / 2).to_string(),
    };
    (0..count).map(|_| ([(); 2].map(|()| id(random.random_range(0..ids))), random.random_range(1..9))).collect()
}

#[test]
fn an_update_gives_what_converting_the_whole_new_list_does() {
    for seed in 0..96 {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let ids = random.random_range(2..400);
        let rule = random.random_range(0..3);
        let widths = [(); 2].map(|()| random.random_range(0..3));
        let [weighted, directed, loops, is_plain] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
        let old = draw(random, 3 * ids, ids, widths[0]);
        let added = draw(random, 1 + ids / 4, 2 * ids, widths[1]);
        let mut removed = draw(random, 9, 2 * ids, 2);
        removed.extend(old.iter().step_by(5).cloned());
        let key = |ends: &[String; 2]| if directed { ends.to_vec() } else { ends.iter().cloned().sorted().collect() };
        let gone = Vec::from_iter(removed.iter().map(|(ends, _)| key(ends)).unique());
        let is_kept = |(ends, _): &&Row| !gone.contains(&key(ends));
        let whole = Vec::from_iter(old.iter().filter(is_kept).chain(&added).cloned());

        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let write = |name: &str, rows: &[Row]| {
            let line =
                |([a, b], weight): &Row| if weighted { format!("{a}\t{b}\t{weight}\n") } else { format!("{a}\t{b}\n") };
            let header = if weighted { "source\ttarget\tweight\n" } else { "source\ttarget\n" };
            std::fs::write(path(name), header.to_owned() + &rows.iter().map(line).join("")).unwrap();
            path(name)
        };
        let context = &Context::new(Default::default()).unwrap();
        let duplicates = [None, Some(Duplicates::Max), Some(Duplicates::Min)][rule].filter(|_| weighted);
        let loops = Some(if loops { Loops::Keep } else { Loops::Drop });
        let mut reading = ReadOptions::default();
        (reading.keep_directions, reading.duplicates, reading.loops) = (directed, duplicates, loops);
        let layout = if is_plain { Layout::Plain } else { Layout::Packed };
        let converted = |name: &str, rows: &[Row]| {
            convert(&[write("list.tsv", rows)], Output::file(path(name)).unwrap(), layout, &reading, context).unwrap()
        };
        let before = converted("old.ocg", &old);
        let (remove, add) = (vec![write("remove.tsv", &removed)], vec![write("add.tsv", &added)]);
        let mut options = UpdateOptions::default();
        (options.remove, options.add, options.reading) = (remove, add, reading.clone());
        let (after, counts) = update(&before, &options, Output::file(path("new.ocg")).unwrap(), context).unwrap();
        orcagraph::Graph::open(path("new.ocg")).unwrap().verify(context).unwrap();

        // The nodes that stay may put the ids in another order.
        let edges = |graph: &orcagraph::Graph, undirected: bool| {
            let mut options = orcagraph::ExportOptions::default();
            options.undirected = undirected;
            orcagraph::export(graph, &options, Output::file(path("out.csv")).unwrap(), context).unwrap();
            let sorted = |line: &str| {
                let mut fields = Vec::from_iter(line.split(',').map(String::from));
                fields[..if undirected { 2 } else { 0 }].sort();
                fields
            };
            Vec::from_iter(std::fs::read_to_string(path("out.csv")).unwrap().lines().skip(1).map(sorted).sorted())
        };
        let expected = converted("whole.ocg", &whole);
        assert_eq!(edges(&after, true), edges(&expected, true), "{seed}");
        assert_eq!(edges(&after, !directed), edges(&expected, !directed));
        let [had, has] = [&before, &after].map(|graph| edges(graph, !directed).len() as u64);
        assert_eq!(had - counts.removed + counts.added, has);
        assert_eq!(counts.removed + counts.absent, gone.len() as u64);
        let all_ids = old.iter().chain(&added).flat_map(|(ends, _)| ends).unique().count() as u64;
        assert_eq!([after.info().nodes, before.info().nodes + counts.new_nodes], [all_ids; 2]);
    }
}

fn with_graph(edges: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with("g", edges);
    sandbox.run(&format!("convert g -o g.ocg {flags}"));
    sandbox
}

#[test]
fn edges_are_removed_and_then_added_and_what_was_not_there_is_said() {
    let sandbox = with_graph("1 2 5\n2 3 1\n3 4 1\n", "");
    sandbox.write("r", "2 1\n4 3\n1 9\n1 3\n");
    sandbox.write("a", "1 2 0.5\n3 2 2\n0 1 7\n");
    let printed = sandbox.run("convert g.ocg --add a --remove r -o n.ocg --json");
    let counts =
        ["removed", "absent", "added", "repeated", "new_nodes", "isolated"].map(|key| printed.json()[key].clone());
    assert_eq!(counts, [2, 2, 2, 1, 1, 1]);
    assert!(printed.stderr.contains("could not remove 2 edges") && printed.stderr.contains("kept 1 node whose"));
    assert_eq!(sandbox.run("export n.ocg -o -").stdout, "0\t1\t7\n1\t2\t0.5\n2\t3\t3\n");
}

#[test]
fn a_quiet_day_changes_no_byte() {
    for flags in ["", "--keep-directions", "--layout plain"] {
        let sandbox = with_graph(&edge_list(planted(4000)), flags);
        sandbox.write("empty", "");
        sandbox.write("header.csv", "source,target\n");
        sandbox.run("convert g.ocg --add empty --remove header.csv -o n.ocg");
        assert!(sandbox.read("n.ocg") == sandbox.read("g.ocg"), "{flags}");
    }
}

#[test]
fn new_ids_among_the_old_give_the_bytes_of_the_whole_list_in_any_budget() {
    let old = edge_list(planted(60_000).map(|(a, b)| (2 * a, 2 * b)));
    let new = edge_list((0..900).map(|turn| (turn * 131, turn * 62 + 100_001)));
    let sandbox = with_graph(&old, "");
    sandbox.write("a", &new);
    sandbox.write("whole", old + &new);
    sandbox.run("convert whole -o whole.ocg");
    for flags in ["--threads 1", "--threads 3 --memory 17M"] {
        sandbox.run(&format!("convert g.ocg --add a -o n.ocg {flags}"));
        assert!(sandbox.read("n.ocg") == sandbox.read("whole.ocg"), "{flags}");
    }
}

#[test]
fn changes_that_do_not_fit_the_graph_are_refused() {
    let sandbox = with_graph("1 2\n2 3\n", "");
    sandbox.write("weighted", "1 2 0.5\n");
    sandbox.run("convert weighted -o w.ocg");
    sandbox.run("convert g --bipartite -o b.ocg");
    sandbox.fails("convert g.ocg --add weighted -o n.ocg", 1, "--weight none");
    sandbox.fails("convert w.ocg --add g -o n.ocg", 1, "--duplicates sum");
    sandbox.fails("convert b.ocg --add g -o n.ocg", 1, "--bipartite");
    sandbox.fails("convert g.ocg --add g --duplicates error -o n.ocg", 1, "has the pair \"1\", \"2\" already");
    sandbox.fails("convert g.ocg --add g --keep-directions -o n.ocg", 2, "the graph has none");
    sandbox.fails("convert g.ocg --add g -o g.ocg", 2, "also an input");
    sandbox.fails("convert g --add g -o n.ocg", 1, "graph file");
    assert!(!sandbox.path("n.ocg").exists());
}
