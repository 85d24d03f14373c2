//! Checks the weights of the directions against a dense matrix, on every way into a graph file.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::context::Context;
use crate::graph::format::check::check;
use crate::graph::{BuildOptions, DirectedRows, Duplicates, Graph, Layout, Loops, Ranked, RowBuffer};
use crate::import::{EdgeArrays, ReadOptions, build_graph, read_graph};
use crate::storage::Output;
use crate::testing::*;

/// The weight from each node to each other.
type Matrix = Vec<Vec<f64>>;

/// Reads the directions in the scale of the rows, and asserts that both ends see the same.
fn scaled_matrix(graph: &Graph, context: &Context) -> Matrix {
    check(&graph.file, context).unwrap();
    let rows = DirectedRows::new(graph, context).unwrap();
    let nodes = graph.node_count();
    let mut outward = vec![vec![0.0; nodes]; nodes];
    let mut inward = outward.clone();
    let mut buffer = RowBuffer::default();
    for node in 0..nodes as u32 {
        rows.for_each(node, &mut buffer, |neighbour, pair| {
            outward[node as usize][neighbour as usize] = pair.outward;
            inward[neighbour as usize][node as usize] = pair.inward;
        });
    }
    assert_eq!(outward, inward);
    outward
}

/// Asserts that the directions of a graph have these weights before scaling.
#[track_caller]
fn assert_has_matrix(graph: &Graph, expected: &[impl AsRef<[f64]>], context: &Context) {
    let scale_row = |row: &[f64]| Vec::from_iter(row.iter().map(|weight| weight * graph.weight_scale()));
    assert_eq!(scaled_matrix(graph, context), Matrix::from_iter(expected.iter().map(|row| scale_row(row.as_ref()))));
}

/// Combines the repeats of each direction, lightest first.
fn expected_matrix(nodes: u32, arcs: &[Edge], options: BuildOptions) -> Matrix {
    let mut arcs = arcs.to_vec();
    arcs.sort_by(|(_, _, a), (_, _, b)| a.total_cmp(b));
    let mut matrix = vec![vec![0.0f64; nodes as usize]; nodes as usize];
    for (from, to, weight) in arcs.into_iter().filter(|(from, to, _)| from != to) {
        let entry = &mut matrix[from as usize][to as usize];
        *entry = match options.duplicates {
            _ if !options.weighted => 1.0,
            _ if *entry == 0.0 => weight,
            Duplicates::Sum => *entry + weight,
            Duplicates::Max => entry.max(weight),
            Duplicates::Min | Duplicates::Error => entry.min(weight),
        };
    }
    matrix
}

/// Gives each node `v` the id `nodes - 1 - v`.
fn reversed(graph: &Graph, context: &Context) -> Graph {
    let ids = Vec::from_iter((0..graph.node_count()).rev().map(|id| id.to_string()));
    let ranked = Ranked::new(ids.len(), |node| ids[node as usize].as_bytes(), context).unwrap();
    graph.renamed(ranked, graph.info().layout, None, context).unwrap()
}

fn copied(graph: &Graph, layout: Layout, context: &Context) -> Graph {
    let folder = tempfile::tempdir().unwrap();
    graph.copy(layout, &Output::file(folder.path().join("copy.ocg")).unwrap(), context).unwrap()
}

proptest! {
    #![proptest_config(seeded(32))]
    #[test]
    fn directions_agree_with_a_matrix_for_any_budget_and_order(
        seed: u64,
        lines in 0..6000usize,
        nodes in 1..120u32,
        weighted in prop::bool::weighted(0.8),
        duplicates in prop::sample::select(vec![Duplicates::Sum, Duplicates::Max, Duplicates::Min]),
        layout in prop::sample::select(vec![Layout::Packed, Layout::Plain]),
    ) {
        let mut random = random(seed);
        let mut arcs: Vec<Edge> = Vec::new();
        for _ in 0..lines {
            // Sevenths round, so their sums depend on their order.
            let weight = f64::from(random.random_range(0..40)) / 7.0;
            arcs.push((random.random_range(0..nodes), random.random_range(0..nodes), weight));
        }
        let undirected = BuildOptions { layout, weighted, duplicates, loops: Loops::Keep, ..BuildOptions::default() };
        let options = BuildOptions { keeps_directions: true, ..undirected };
        let roomy = context(2);
        let graph = graph_with(nodes, &arcs, options, &roomy);
        prop_assert_eq!(graph.info().format_version, if weighted { 2 } else { 1 });
        assert_has_matrix(&graph, &expected_matrix(nodes, &arcs, options), &roomy);
        let without_directions = graph_with(nodes, &arcs, undirected, &roomy);
        prop_assert_eq!(without_directions.info().format_version, 1);
        prop_assert_eq!(graph.file.adjacency().unwrap().weights, without_directions.file.adjacency().unwrap().weights);

        arcs.shuffle(&mut random);
        let tight = context(1).with_any_memory(100 << 10);
        prop_assert!(graph_with(nodes, &arcs, options, &tight).bytes() == graph.bytes());

        let plain = copied(&graph, Layout::Plain, &tight);
        prop_assert!(copied(&plain, layout, &roomy).bytes() == graph.bytes());
        let renamed = Vec::from_iter(arcs.iter().map(|&(from, to, weight)| (nodes - 1 - from, nodes - 1 - to, weight)));
        prop_assert!(reversed(&graph, &tight).bytes() == graph_with(nodes, &renamed, options, &roomy).bytes());
    }
}

#[test]
fn version_1_serves_only_if_no_edge_leads_both_ways_and_copies_invent_no_weights() {
    let context = context(1);
    let options =
        BuildOptions { weighted: true, keeps_directions: true, omits_direction_weights: true, ..Default::default() };
    let one_way = [(0, 1, 2.0), (0, 1, 1.0), (2, 0, 4.0), (2, 3, 0.5)];
    assert_has_matrix(&graph_with(4, &one_way, options, &context), &expected_matrix(4, &one_way, options), &context);
    // The arcs of these edges lie in a full byte of the arrows, and in the last.
    for back in [(1, 0, 1.0), (3, 2, 1.0)] {
        let graph = graph_with(4, &[&one_way[..], &[back]].concat(), options, &context);
        for graph in [copied(&graph, Layout::Plain, &context), reversed(&graph, &context), graph] {
            assert_eq!(graph.info().format_version, 1);
            let error = DirectedRows::new(&graph, &context).err().unwrap().to_string();
            assert!(error.contains("convert its source again with --keep-directions"), "{error}");
        }
    }
    let undirected = graph_with(4, &one_way, BuildOptions::default(), &context);
    assert!(DirectedRows::new(&undirected, &context).err().unwrap().to_string().contains("has none"));
}

/// The matrix of the graph that the tests of the formats list.
const ARCS: [[f64; 3]; 3] = [[0.0, 2.0, 0.0], [3.0, 0.0, 5.0], [7.0, 0.0, 0.0]];
/// The matrix of an undirected path.
const PATH: [[f64; 3]; 3] = [[0.0, 2.0, 0.0], [2.0, 0.0, 5.0], [0.0, 5.0, 0.0]];

fn keeping_directions() -> ReadOptions {
    ReadOptions { keep_directions: true, ..ReadOptions::default() }
}

fn read(text: &str, context: &Context) -> Graph {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read_graph(&file, &keeping_directions(), context).unwrap()
}

#[test]
fn every_directed_format_gives_each_direction_its_weight() {
    let context = context(1);
    let list = |line: fn(u32, u32, u32) -> String| {
        [(1, 2, 2), (2, 1, 3), (2, 3, 1), (2, 3, 4), (3, 1, 7)]
            .map(|(from, to, weight)| line(from, to, weight))
            .concat()
    };
    let rows = list(|from, to, weight| format!("{from} {to} {weight}\n"));
    let texts = [
        format!("source,target,weight\n{}", list(|from, to, weight| format!("n{from},n{to},{weight}\n"))),
        format!("% asym positive\n{rows}"),
        format!("%%MatrixMarket matrix coordinate real general\n3 3 5\n{rows}"),
        "%%MatrixMarket matrix array real general\n3 3\n0\n3\n7\n2\n0\n0\n0\n5\n0\n".into(),
        format!("*Vertices 3\n*Arcs\n{rows}"),
        "*Vertices 3\n*Matrix\n0 2 0\n3 0 5\n7 0 0\n".into(),
        format!("digraph {{ {} }}", list(|from, to, weight| format!("{from} -> {to} [weight={weight}];"))),
        format!(
            "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] {} ]",
            list(|from, to, weight| format!("edge [ source {from} target {to} weight {weight} ] "))
        ),
        format!(
            "<graphml><graph edgedefault='directed'><node id='1'/><node id='2'/><node id='3'/>{}</graph></graphml>",
            list(|from, to, weight| {
                format!("<edge source='{from}' target='{to}'><data key='weight'>{weight}</data></edge>")
            })
        ),
        rows,
    ];
    for text in texts {
        assert_has_matrix(&read(&text, &context), &ARCS, &context);
    }
    let mut edges = EdgeArrays::new(3, &[0, 1, 1, 2], &[1, 0, 2, 0]);
    edges.weights = Some(&[2.0, 3.0, 5.0, 7.0]);
    for is_matrix in [false, true] {
        edges.is_matrix = is_matrix;
        assert_has_matrix(&build_graph(&edges, None, &keeping_directions(), &context).unwrap(), &ARCS, &context);
    }
}

#[test]
fn an_undirected_edge_has_its_whole_weight_in_both_directions() {
    let context = context(1);
    let mut listed_once = EdgeArrays::new(3, &[0, 2], &[1, 1]);
    listed_once.weights = Some(&[2.0, 5.0]);
    listed_once.is_undirected = true;
    let mut symmetric = EdgeArrays::new(3, &[0, 1, 1, 2], &[1, 0, 2, 1]);
    symmetric.weights = Some(&[2.0, 2.0, 5.0, 5.0]);
    symmetric.is_matrix = true;
    let graphs = [
        read("% sym positive\n1 2 2\n3 2 1\n2 3 4\n", &context),
        read("%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 2\n2 1 2\n2 3 5\n3 2 5\n", &context),
        read("*Vertices 3\n*Matrix\n0 2 0\n2 0 5\n0 5 0\n", &context),
        build_graph(&listed_once, None, &keeping_directions(), &context).unwrap(),
        build_graph(&symmetric, None, &keeping_directions(), &context).unwrap(),
    ];
    for graph in graphs {
        assert_eq!(graph.info().total_weight, 7.0);
        assert_has_matrix(&graph, &PATH, &context);
        assert_has_matrix(&reversed(&reversed(&graph, &context), &context), &PATH, &context);
    }
}

#[test]
fn an_undirected_edge_without_a_weight_leads_both_ways_and_is_reported() {
    let (context, notices) = context_with_notices(1);
    let texts = [
        "% sym unweighted\n1 2\n",
        "p tw 2 1\n1 2\n",
        "Source,Target,Type\n1,2,Undirected\n",
        "<graphml><graph><node id='1'/><node id='2'/><edge source='1' target='2' directed='false'/></graph></graphml>",
    ];
    for text in texts {
        assert_has_matrix(&read(text, &context), &[[0.0, 1.0], [1.0, 0.0]], &context);
        assert!(notices.take().iter().any(|notice| notice.contains("leads both ways")), "{text}");
    }
}

#[test]
fn a_direction_that_would_overflow_when_scaled_is_refused() {
    let mut edges = EdgeArrays::new(2, &[0, 1], &[1, 0]);
    edges.weights = Some(&[1e-200, 1e200]);
    let options = ReadOptions { duplicates: Some(Duplicates::Min), ..keeping_directions() };
    let error = build_graph(&edges, None, &options, &context(1)).unwrap_err().to_string();
    assert!(error.contains("--duplicates max"), "{error}");
}
