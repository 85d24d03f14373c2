//! Writes the results of clustering as tables.

use std::ops::Range;

use super::column::{Column, ValueType};
use super::rows::Rows;
use super::table::{Header, ROWS_PER_PIECE, Table};
use super::view::GraphView;
use super::{format, labels};
use crate::cluster::{Dendrogram, LocalCluster};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy};
use crate::parallel::ranges;
use crate::storage::Output;

/// How many local clusters make a piece of their table. Each has many rows.
const LOCAL_CLUSTERS_PER_PIECE: usize = 64;

/// Writes the columns `node` and `cluster`. The caller then commits the output.
///
/// The table is tab-separated, unless the output's name ends in `.csv` or `.parquet`. The endings `.labels`
/// and `.part` give one label a line, and `.graphml`, `.gml` and `.dot` the graph with its clusters. A
/// further `.gz` or `.zst` compresses it.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// # let found = orcagraph::cluster(&graph, &Default::default(), &context)?;
/// let path = folder.join("clusters.csv.gz");
/// let mut output = orcagraph::Output::file(&path)?;
/// orcagraph::write_clustering(&graph, found.clustering(), &mut output, &context)?;
/// output.commit()?;
/// assert_eq!(&orcagraph::read_clustering(&path, &graph, &context)?, found.clustering());
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn write_clustering(graph: &Graph, clustering: &Clustering, output: &mut Output, context: &Context) -> Result<()> {
    graph.check_labelled(clustering.labels())?;
    let kind = FileKind::of(output.name());
    if kind == FileKind::Labels || kind.has_node_attributes() {
        context.run(|| format::write(graph, Some(clustering), output, context))
    } else if clustering.has_names() {
        context.run(|| write_named_clusters(&GraphView::new(graph, Some(clustering), context)?, output))
    } else {
        let level = Level { name: "cluster".into(), parents: clustering.labels(), numbers: None };
        write_levels(graph, &[level], output, context)
    }
}

/// Writes the column `node` and then one for each level, finest first, as [`write_clustering`] does a table.
pub fn write_hierarchy(graph: &Graph, hierarchy: &Hierarchy, output: &mut Output, context: &Context) -> Result<()> {
    let maps = hierarchy.maps();
    graph.check_labelled(&maps[0])?;
    let numbers = hierarchy.numbers_by_size();
    let level = |index: usize| Level {
        name: format!("level_{}", index + 1),
        parents: &maps[index],
        numbers: Some(&numbers[index]),
    };
    let levels: Vec<Level> = (0..maps.len()).map(level).collect();
    write_levels(graph, &levels, output, context)
}

/// Writes the columns `seed` and `node`, a row for each node of each cluster, as [`write_clustering`] does a table.
pub fn write_local_clusters(clusters: &[LocalCluster], output: &mut Output, context: &Context) -> Result<()> {
    let fill = |piece: Range<usize>, rows: &mut Rows| {
        for cluster in &clusters[piece] {
            for node in &cluster.nodes {
                rows.add_text(cluster.seed.as_bytes());
                rows.add_text(node.as_bytes());
                rows.end_row();
            }
        }
    };
    let columns = [Column::new("seed", ValueType::Text), Column::new("node", ValueType::Text)];
    let pieces = ranges(clusters.len(), LOCAL_CLUSTERS_PER_PIECE);
    let table = Table { columns: &columns, header: Header::Row, pieces };
    context.run(|| table.write(output, fill, context))
}

/// Writes the nodes' ids, one a line, as [`ReadOptions::labels`](crate::ReadOptions::labels) reads them. The
/// caller then commits the output.
pub fn write_node_ids(graph: &Graph, output: &mut Output, context: &Context) -> Result<()> {
    let ids = graph.ids(context)?;
    context.run(|| labels::write_each(graph.node_count(), |node| ids.text(node), output, context))
}

/// Writes GANC's merges as [scipy's linkage matrix](Dendrogram::linkage), without a header. The caller then
/// commits the output.
pub fn write_dendrogram(dendrogram: &Dendrogram, output: &mut Output, context: &Context) -> Result<()> {
    let linkage = dendrogram.linkage();
    let fill = |merges: Range<usize>, rows: &mut Rows| {
        for merge in &linkage[merges] {
            for &number in merge {
                rows.add_real(number);
            }
            rows.end_row();
        }
    };
    let columns = ["first", "second", "height", "size"].map(|name| Column::new(name, ValueType::Real));
    let table = Table { columns: &columns, header: Header::None, pieces: ranges(linkage.len(), ROWS_PER_PIECE) };
    context.run(|| table.write(output, fill, context))
}

/// Writes the columns `clusters`, `normalized_association` and `curvature` for each of GANC's cuts that has a
/// curvature. The caller then commits the output.
pub fn write_curvature(dendrogram: &Dendrogram, output: &mut Output, context: &Context) -> Result<()> {
    let cuts: Vec<_> = dendrogram.cuts().filter_map(|cut| Some((cut, cut.curvature?))).collect();
    let fill = |piece: Range<usize>, rows: &mut Rows| {
        for &(cut, curvature) in &cuts[piece] {
            rows.add_integer(cut.clusters as u32);
            rows.add_real(cut.normalized_association);
            rows.add_real(curvature);
            rows.end_row();
        }
    };
    let columns = [
        Column::new("clusters", ValueType::Integer),
        Column::new("normalized_association", ValueType::Real),
        Column::new("curvature", ValueType::Real),
    ];
    let table = Table { columns: &columns, header: Header::Row, pieces: ranges(cuts.len(), ROWS_PER_PIECE) };
    context.run(|| table.write(output, fill, context))
}

/// Writes each node's id and the name of its cluster.
fn write_named_clusters(graph: &GraphView, output: &mut Output) -> Result<()> {
    let fill = |nodes: Range<usize>, rows: &mut Rows| {
        let mut digits = itoa::Buffer::new();
        for node in nodes {
            rows.add_text(graph.ids.get(node, &mut digits));
            rows.add_text(graph.cluster_of(node as u32).unwrap_or_default().as_bytes());
            rows.end_row();
        }
    };
    let columns = [
        Column::new("node", ValueType::of_ids(graph.ids)),
        Column::new("cluster", graph.cluster_type().unwrap_or(ValueType::Text)),
    ];
    let table = Table { columns: &columns, header: Header::Row, pieces: ranges(graph.node_count(), ROWS_PER_PIECE) };
    table.write(output, fill, graph.context)
}

/// One level of nested clusters, which becomes a column of cluster numbers.
struct Level<'a> {
    /// The name of the column.
    name: String,
    /// The cluster on this level of each cluster of the level before, or on the first level of each node.
    parents: &'a [u32],
    /// The number that is written for each cluster, if not its own.
    numbers: Option<&'a [u32]>,
}

/// Writes each node's id and the number of its cluster on each level, finest first.
fn write_levels(graph: &Graph, levels: &[Level], output: &mut Output, context: &Context) -> Result<()> {
    let ids = graph.ids(context)?;
    let fill = |nodes: Range<usize>, rows: &mut Rows| {
        let mut digits = itoa::Buffer::new();
        for node in nodes {
            rows.add_text(ids.get(node, &mut digits));
            let mut ancestor = node as u32;
            for level in levels {
                ancestor = level.parents[ancestor as usize];
                rows.add_integer(level.numbers.map_or(ancestor, |numbers| numbers[ancestor as usize]));
            }
            rows.end_row();
        }
    };
    let mut columns = vec![Column::new("node", ValueType::of_ids(ids))];
    columns.extend(levels.iter().map(|level| Column::new(&level.name, ValueType::Integer)));
    let table = Table { columns: &columns, header: Header::Row, pieces: ranges(graph.node_count(), ROWS_PER_PIECE) };
    context.run(|| table.write(output, fill, context))
}
