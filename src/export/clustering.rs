//! Writes the results of clustering as tables.

use super::graph::write_format;
use super::items::Items;
use super::rows::{Rows, ValueType};
use super::table::{self, Header};
use super::view::GraphView;
use crate::cluster::{Cut, Dendrogram, LocalCluster, Resolution, Resolutions};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy, Record};
use crate::quality::{Change, Changes};
use crate::storage::Output;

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
    output.inherit(clustering.audience());
    output.write_from(graph.provenance(), |output| {
        if kind == FileKind::Labels || kind.has_node_attributes() {
            let mut view = GraphView::new(graph, context)?;
            view.add_clusters(clustering);
            return write_format(graph, view, &Default::default(), output).map(drop);
        }
        let label = |_level, cluster| {
            if clustering.has_names() { Label::Name(clustering.name(cluster)) } else { Label::Number(cluster) }
        };
        let level = Level { name: "cluster".into(), parents: clustering.labels(), count: clustering.cluster_count() };
        write_levels(graph, &[level], &clustering.record, label, output, context)
    })
}

/// Writes the column `node` and then one for each level, finest first, as [`write_clustering`] does a table.
pub fn write_hierarchy(graph: &Graph, hierarchy: &Hierarchy, output: &mut Output, context: &Context) -> Result<()> {
    let maps = hierarchy.maps();
    graph.check_labelled(&maps[0])?;
    let numbers = hierarchy.numbers_by_size();
    let level = |index: usize| Level {
        name: format!("level_{}", index + 1),
        parents: &maps[index],
        count: numbers[index].len(),
    };
    let label = |level: usize, cluster: u32| {
        hierarchy.name(level, cluster).map_or(Label::Number(numbers[level][cluster as usize]), Label::Name)
    };
    let levels = Vec::from_iter((0..maps.len()).map(level));
    output.inherit(hierarchy.audience());
    output.write_from(graph.provenance(), |output| {
        write_levels(graph, &levels, &hierarchy.record, label, output, context)
    })
}

/// Writes the columns `seed` and `node`, a row for each node of each cluster, as [`write_clustering`] does a table.
pub fn write_local_clusters(clusters: &[LocalCluster], output: &mut Output, context: &Context) -> Result<()> {
    clusters.iter().for_each(|cluster| output.inherit(cluster.audience));
    let pairs = clusters.iter().flat_map(|cluster| cluster.nodes.iter().map(|node| [&cluster.seed, node]));
    let pairs = Items::of(pairs, |[seed, node]| seed.len() + node.len());
    let columns = [("seed", ValueType::Text), ("node", ValueType::Text)];
    let fill = |rows: &mut dyn Rows, pair: [&String; 2]| pair.iter().for_each(|id| rows.add_text(id.as_bytes()));
    table::write(output, &columns, Header::Row, pairs, fill, context)
}

/// Writes the nodes' ids, one a line, as [`ReadOptions::labels`](crate::ReadOptions::labels) reads them. The
/// caller then commits the output.
pub fn write_node_ids(graph: &Graph, output: &mut Output, context: &Context) -> Result<()> {
    let view = GraphView::new(graph, context)?;
    output.write_from(graph.provenance(), |output| table::write_ids(&view, output))
}

/// Writes GANC's merges as [scipy's linkage matrix](Dendrogram::linkage), without a header. The caller then
/// commits the output.
pub fn write_dendrogram(dendrogram: &Dendrogram, output: &mut Output, context: &Context) -> Result<()> {
    let merges = Items::of(dendrogram.linkage().into_iter(), |_| 0);
    let columns = ["first", "second", "height", "size"].map(|name| (name, ValueType::Real));
    let fill = |rows: &mut dyn Rows, merge: [f64; 4]| merge.iter().for_each(|&number| rows.add_real(number));
    table::write(output, &columns, Header::None, merges, fill, context)
}

/// Writes the columns `clusters`, `normalized_association` and `curvature` for each of GANC's cuts that has a
/// curvature. The caller then commits the output.
pub fn write_curvature(dendrogram: &Dendrogram, output: &mut Output, context: &Context) -> Result<()> {
    let cuts = Items::of(dendrogram.cuts().filter_map(|cut| Some((cut, cut.curvature?))), |_| 0);
    let fill = |rows: &mut dyn Rows, (cut, curvature): (Cut, f64)| {
        rows.add_integer(cut.clusters);
        rows.add_real(cut.normalized_association);
        rows.add_real(curvature);
    };
    let columns =
        [("clusters", ValueType::Integer), ("normalized_association", ValueType::Real), ("curvature", ValueType::Real)];
    table::write(output, &columns, Header::Row, cuts, fill, context)
}

/// Writes a row for each resolution, as TSV, CSV or Parquet. An undefined value is NaN. The caller then commits the output.
pub fn write_resolutions(scan: &Resolutions, output: &mut Output, context: &Context) -> Result<()> {
    let fill = |rows: &mut dyn Rows, row: &Resolution| {
        rows.add_real(row.resolution);
        rows.add_integer(row.clusters);
        for value in [row.objective_value, Some(row.stability), row.persistence, row.codelength] {
            rows.add_real(value.unwrap_or(f64::NAN));
        }
    };
    let names = ["resolution", "clusters", "objective_value", "stability", "persistence", "codelength"];
    let columns = names.map(|name| (name, if name == "clusters" { ValueType::Integer } else { ValueType::Real }));
    table::write(output, &columns, Header::Row, Items::of(scan.resolutions.iter(), |_| 0), fill, context)
}

/// Writes the columns `old`, `new`, `nodes` and `event`, as [`write_clustering`] does a table. A cluster that is not
/// there is an empty text.
pub fn write_changes(changes: &Changes, output: &mut Output, context: &Context) -> Result<()> {
    output.inherit(changes.audience());
    let text = |name| (name, ValueType::Text);
    let columns = [text("old"), text("new"), ("nodes", ValueType::Integer), text("event")];
    let fill = |rows: &mut dyn Rows, Change { old, new, nodes, event }| {
        [old, new].into_iter().for_each(|label| rows.add_text(label.unwrap_or_default().as_bytes()));
        rows.add_integer(nodes.into());
        rows.add_text(event.word().as_bytes());
    };
    let rows = Items::of(changes.iter(), |change| change.old.map_or(0, str::len) + change.new.map_or(0, str::len));
    table::write(output, &columns, Header::Row, rows, fill, context)
}

/// One level of nested clusters, which becomes a column.
struct Level<'a> {
    /// The name of the column.
    name: String,
    /// The cluster on this level of each cluster of the level before, or on the first level of each node.
    parents: &'a [u32],
    /// The number of its clusters.
    count: usize,
}

/// What a cluster is written as.
enum Label {
    Number(u32),
    Name(String),
}

/// Writes each node's id and its cluster on each level, finest first. `label` takes a level and one of its clusters.
fn write_levels(
    graph: &Graph,
    levels: &[Level],
    record: &Record,
    label: impl Fn(usize, u32) -> Label + Sync,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let ids = graph.ids(context)?;
    let mut columns = vec![("node", ValueType::of_ids(ids))];
    let mut label_bytes = 0;
    for (index, level) in levels.iter().enumerate() {
        let names = || {
            (0..level.count as u32).map_while(|cluster| match label(index, cluster) {
                Label::Name(name) => Some(name),
                Label::Number(_) => None,
            })
        };
        columns.push((level.name.as_str(), ValueType::of_names(names())));
        label_bytes += names().map(|name| name.len()).fold(size_of::<u64>(), usize::max);
    }
    let fill = |rows: &mut dyn Rows, node: usize| {
        rows.add_text(ids.get(node, &mut itoa::Buffer::new()));
        let mut ancestor = node as u32;
        for (index, level) in levels.iter().enumerate() {
            ancestor = level.parents[ancestor as usize];
            match label(index, ancestor) {
                Label::Number(number) => rows.add_integer(number.into()),
                Label::Name(name) => rows.add_text(name.as_bytes()),
            }
        }
    };
    let id_bytes = |node| if ids.are_natural_numbers() { 0 } else { ids.get(node, &mut itoa::Buffer::new()).len() };
    let nodes = Items::of(0..graph.node_count(), |node| id_bytes(node) + label_bytes);
    table::write(output, &columns, Header::Recording(record), nodes, fill, context)
}
