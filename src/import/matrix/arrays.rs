//! Builds a graph from arrays in memory.

use super::symmetry::SymmetryCheck;
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::{Error, Flag, Result, excerpt, refuse};
use crate::graph::{Builder, EdgeBatch, Graph, IdWriter, Layout, MAX_NODES, Ranked};
use crate::import::input::{AS_LINKS, check_id};
use crate::import::job::Import;
use crate::import::options::{ReadOptions, WeightColumn};
use crate::parallel::ranges;
use crate::storage::Output;

/// How many edges go to the builder at a time.
const BATCH_EDGES: usize = 1 << 16;

/// Edges between nodes that are numbered from 0.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct EdgeArrays<'a> {
    /// The number of nodes.
    pub nodes: u32,
    /// Each edge's first end, from which it leads if directions are kept.
    pub sources: &'a [u32],
    /// Each edge's second end.
    pub targets: &'a [u32],
    /// Each edge's weight. Default: the graph is unweighted.
    pub weights: Option<&'a [f64]>,
    /// Whether the edges are the entries of a matrix. In a symmetric one, each weight counts once.
    pub is_matrix: bool,
    /// Whether the edges have no directions. If directions are kept, each then leads both ways.
    pub is_undirected: bool,
    /// A different id for each node, which puts the graph's nodes in id order. Default: the numbers.
    pub ids: Option<&'a [String]>,
}

impl<'a> EdgeArrays<'a> {
    /// Returns edges without weights and ids.
    pub fn new(nodes: u32, sources: &'a [u32], targets: &'a [u32]) -> Self {
        EdgeArrays { nodes, sources, targets, weights: None, is_matrix: false, is_undirected: false, ids: None }
    }

    fn ends(&self, index: usize) -> [u32; 2] {
        [self.sources[index], self.targets[index]]
    }

    fn weight(&self, index: usize) -> Option<f64> {
        self.weights.map(|weights| weights[index])
    }

    /// Whether the edges, taken as the entries of a matrix, make a symmetric one.
    fn is_symmetric(&self) -> bool {
        let mut symmetry = SymmetryCheck::default();
        for index in 0..self.sources.len() {
            symmetry.add(self.ends(index), self.weight(index).unwrap_or(1.0));
        }
        symmetry.is_symmetric()
    }

    /// Checks that the arrays agree in length, and that every end, weight and id is valid.
    fn check(&self) -> Result<(), String> {
        let edges = self.sources.len();
        let nodes = self.nodes;
        if self.targets.len() != edges || self.weights.is_some_and(|weights| weights.len() != edges) {
            return Err("the arrays of the edges differ in length".into());
        }
        if u64::from(nodes) > MAX_NODES || self.ids.is_some_and(|ids| ids.len() != nodes as usize) {
            return Err(format!("there must be an id for each of the {nodes} nodes, and at most {MAX_NODES}"));
        }
        if let Some(end) = self.sources.iter().chain(self.targets).max().filter(|&&end| end >= nodes) {
            return Err(format!("an edge names node {end}, and there are {nodes}"));
        }
        let mut weights = self.weights.unwrap_or_default().iter().enumerate();
        if let Some((index, weight)) = weights.find(|(_, weight)| !(0.0..=f64::MAX).contains(*weight)) {
            return Err(format!("edge {index} weighs {weight}, and weights are finite and not negative; {AS_LINKS}"));
        }
        self.ids.unwrap_or_default().iter().try_for_each(|id| check_id(id.as_bytes()))
    }
}

/// Builds the graph of `edges`: in a temporary file, or in `output`, which it commits.
///
/// Of the options, those for loops, duplicates and directions apply, and ignoring the weights.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// let mut edges = orcagraph::EdgeArrays::new(4, &[0, 1], &[1, 2]);
/// edges.weights = Some(&[0.5, 2.0]);
/// let graph = orcagraph::build_graph(&edges, None, &Default::default(), &context)?;
/// assert_eq!((graph.info().edges, graph.info().isolated), (2, 1));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn build_graph(
    edges: &EdgeArrays,
    output: Option<(Output, Layout)>,
    options: &ReadOptions,
    context: &Context,
) -> Result<Graph> {
    const INPUT: &str = "in memory";
    options.allow_only("--weight none, --duplicates, --loops, --keep-directions", INPUT)?;
    let for_files = [
        Flag { name: "--format", is_given: options.format.is_some() },
        Flag { name: "--compression", is_given: options.compression.is_some() },
        Flag { name: "--member", is_given: !options.member.is_empty() },
        Flag { name: "--labels", is_given: options.labels.is_some() },
    ];
    refuse(&for_files, &format!("does not apply, since the input is {INPUT}"))?;
    let edges = EdgeArrays { weights: edges.weights.filter(|_| options.weight != WeightColumn::None), ..*edges };
    edges.check().map_err(Error::Impossible)?;
    let (output, layout) = output.unzip();
    output.as_ref().map(|output| FileKind::require_graph_file(output.name())).transpose()?;
    let import =
        Import { options, layout: layout.unwrap_or_default(), output: output.as_ref(), literals: None, context };
    let graph = context.run(|| build(&edges, &import))?;
    output.map(|output| graph.commit_to(output)).transpose()?;
    Ok(graph)
}

/// Builds the graph of arrays that have been checked.
fn build(edges: &EdgeArrays, import: &Import) -> Result<Graph> {
    let context = import.context;
    // With ids, a node's number in the graph is the rank of its id.
    let (ids, rank_of) = match edges.ids {
        None => (IdWriter::range(0, edges.nodes, context), None),
        Some(ids) => {
            let id = |node: u32| ids[node as usize].as_bytes();
            let ranked = Ranked::new(ids.len(), id, context)?;
            if let Some(node) = ranked.repeated {
                return Err(Error::Impossible(format!("two nodes have the id {}", excerpt(id(node)))));
            }
            (ranked.ids, Some(ranked.rank_of))
        }
    };
    let rank = |end: u32| rank_of.as_ref().map_or(end, |rank_of| rank_of[end as usize]);
    let is_symmetric = edges.is_matrix && edges.is_symmetric();
    // A symmetric matrix lists each edge twice. The upper triangle is enough, unless both directions are wanted.
    let skips_lower_triangle = is_symmetric && !import.options.keeps_directions();
    let weighted = edges.weights.is_some();
    let mut builder = Builder::of_nodes(context, ids, import.options.build_options(import.layout, weighted));
    import.declare_undirected(edges.is_undirected, &mut builder);
    for indices in ranges(edges.sources.len(), BATCH_EDGES) {
        let mut batch = EdgeBatch::default();
        for index in indices.filter(|&index| !skips_lower_triangle || edges.ends(index).is_sorted()) {
            batch.push(edges.ends(index).map(rank), edges.weight(index));
        }
        builder.add(batch)?;
        context.check_cancelled()?;
    }
    let has_both_triangles = is_symmetric && !skips_lower_triangle;
    import.finish_matrix(builder, has_both_triangles)
}
