//! The walk's flows against the power method on a matrix.

use super::Walk;
use crate::graph::RowBuffer;
use crate::testing::*;

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn directed_flows_are_those_of_the_power_method(seed: u64, nodes in 1..60u32, weighted: bool) {
        let context = context(2);
        let arcs = random_arcs(seed, nodes, weighted);
        let expected = walk_flows(nodes, &arcs, true);
        let graph = directed_graph(nodes, &arcs, &context);
        let walk = context.run(|| Walk::new(&graph, true, &context)).unwrap();

        let mut flows = vec![vec![0.0; nodes as usize]; nodes as usize];
        let mut inward_flows = flows.clone();
        for node in 0..nodes as usize {
            let sums = walk.for_each(node as u32, &mut RowBuffer::default(), |neighbour, pair| {
                flows[node][neighbour as usize] = pair.outward;
                inward_flows[neighbour as usize][node] = pair.inward;
            });
            flows[node][node] = sums.around_loop;
            inward_flows[node][node] = sums.around_loop;
        }
        prop_assert_eq!(&flows, &inward_flows);
        let total = flows.iter().flatten().sum::<f64>().max(f64::MIN_POSITIVE);
        for (flow, expected) in flows.iter().flatten().zip(expected.iter().flatten()) {
            prop_assert!((flow / total - expected).abs() < 1e-7, "{} {expected}", flow / total);
        }
    }
}

#[test]
fn ranks_of_many_chunks_solve_their_equations() {
    const NODES: u32 = 30_000;
    let context = context(3);
    let graph = directed_graph(NODES, &random_arcs(5, NODES, false), &context);
    let walk = context.run(|| Walk::new(&graph, true, &context)).unwrap();
    assert!(walk.adjacency().chunks().len() > 8);
    for node in 0..NODES {
        let mut out_degree = 0.0;
        let flow =
            walk.for_each(node, &mut RowBuffer::default(), |_, pair| out_degree += f64::from(pair.outward > 0.0));
        out_degree += f64::from(flow.around_loop > 0.0);
        let rank = flow.outward + flow.around_loop;
        assert!(out_degree == 0.0 || (rank - out_degree - 0.85 * flow.visits()).abs() < 1e-3 * rank, "node {node}");
    }
}
