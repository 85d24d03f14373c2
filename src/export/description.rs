//! Writes what is known of the clusters, the nodes and some nodes' neighbours, as tables.

use super::attributes::{Attribute, Value};
use super::items::Items;
use super::rows::{Rows, ValueType};
use super::table::{self, Header};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Neighbour, Neighbourhood, NodeTexts};
use crate::quality::{Description, NodeTable};
use crate::storage::Output;

/// What a row of figures is reckoned to take.
const FIGURES_BYTES: usize = 64;
/// The most characters of a leader's text.
const MAX_TEXT_CHARS: usize = 80;

/// Writes a row for each cluster, largest first, as TSV, CSV or Parquet. The caller then commits the output.
///
/// The columns are `cluster` and the fields of [`ClusterFacts`](crate::quality::ClusterFacts). Leaders go by their
/// `texts` if they have any, and else by their ids.
pub fn write_description(
    description: &Description,
    texts: Option<&NodeTexts>,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let Description { graph, clustering, .. } = *description;
    texts.map(|texts| texts.check_fit(graph)).transpose()?;
    let ids = graph.ids(context)?;
    let name = Attribute::cluster_name(clustering);
    let mut columns = vec![("cluster", name.value_type), ("size", ValueType::Integer)];
    let figures = ["weight_inside", "weight_leaving", "density", "conductance", "bits_saved"];
    columns.extend(figures.map(|name| (name, ValueType::Real)));
    columns.push(("leaders", ValueType::Text));
    let leaders_of = |cluster: u32| {
        let name_of = |&node: &u32| {
            let text = texts.map(|texts| texts.beginning(node, MAX_TEXT_CHARS)).filter(|text| !text.is_empty());
            text.unwrap_or_else(|| ids.text(node as usize))
        };
        Vec::from_iter(description.cluster(cluster).leaders.iter().map(name_of)).join(", ")
    };
    let fill = |rows: &mut dyn Rows, cluster: u32| {
        let facts = description.cluster(cluster);
        name.of(cluster).add_to(rows);
        rows.add_integer(facts.size.into());
        let conductance = facts.conductance.unwrap_or(f64::NAN);
        for figure in [facts.weight_inside, facts.weight_leaving, facts.density, conductance, facts.bits_saved] {
            rows.add_real(figure);
        }
        rows.add_text(leaders_of(cluster).as_bytes());
    };
    let bytes_of = |cluster| FIGURES_BYTES + name.text_bytes(cluster) + leaders_of(cluster).len();
    let clusters = Items::of(0..clustering.cluster_count() as u32, bytes_of);
    output.inherit(clustering.audience());
    output.inherit(texts.map(|texts| texts.audience).unwrap_or_default());
    output.write_from(graph.provenance(), |output| table::write(output, &columns, Header::Row, clusters, fill, context))
}

/// Writes a row for each node, as TSV, CSV or Parquet. The caller then commits the output.
///
/// The columns are `node`, `cluster`, `degree`, `pagerank`, `confidence` and `runner_up`, which may be empty; and if the
/// graph keeps directions, `in_degree` and `out_degree`.
pub fn write_node_table(nodes: &NodeTable, output: &mut Output, context: &Context) -> Result<()> {
    let NodeTable { graph, clustering, .. } = *nodes;
    let ids = graph.ids(context)?;
    let name = Attribute::cluster_name(clustering);
    let mut columns =
        vec![("node", ValueType::of_ids(ids)), ("cluster", name.value_type), ("degree", ValueType::Integer)];
    columns.extend([("pagerank", ValueType::Real), ("confidence", ValueType::Real), ("runner_up", name.value_type)]);
    if graph.info().directed {
        columns.extend(["in_degree", "out_degree"].map(|name| (name, ValueType::Integer)));
    }
    let fill = |rows: &mut dyn Rows, node: u32| {
        let facts = nodes.get(node);
        rows.add_text(ids.get(node as usize, &mut itoa::Buffer::new()));
        name.of(clustering.labels()[node as usize]).add_to(rows);
        rows.add_integer(facts.degree.into());
        rows.add_real(facts.pagerank);
        rows.add_real(facts.confidence);
        add_optional(facts.runner_up.map(|cluster| name.of(cluster)), rows);
        facts.in_and_out_degree.into_iter().flatten().for_each(|degree| rows.add_integer(degree.into()));
    };
    let name_bytes = (0..clustering.cluster_count() as u32).map(|cluster| name.text_bytes(cluster)).max().unwrap_or(0);
    let bytes_of = |node: u32| FIGURES_BYTES + 2 * name_bytes + ids.stored_text(node as usize).map_or(0, <[u8]>::len);
    let rows = Items::of(0..graph.node_count() as u32, bytes_of);
    output.inherit(clustering.audience());
    output.write_from(graph.provenance(), |output| {
        table::write(output, &columns, Header::WithOptional("runner_up"), rows, fill, context)
    })
}

/// Writes the columns `node`, `neighbour`, `weight` and maybe `cluster`, as TSV, CSV or Parquet. The caller then commits
/// the output.
pub fn write_neighbours(
    around: &[Neighbourhood],
    with_clusters: bool,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    around.iter().for_each(|one| output.inherit(one.audience));
    let edges = || around.iter().flat_map(|one| one.neighbours.iter().map(move |neighbour| (&one.node, neighbour)));
    let id_type = ValueType::of_names(edges().flat_map(|(node, neighbour)| [node.clone(), neighbour.id.clone()]));
    let mut columns = vec![("node", id_type), ("neighbour", id_type), ("weight", ValueType::Real)];
    if with_clusters {
        columns.push(("cluster", ValueType::of_names(edges().filter_map(|(_, neighbour)| neighbour.cluster.clone()))));
    }
    let fill = |rows: &mut dyn Rows, (node, neighbour): (&String, &Neighbour)| {
        [node, &neighbour.id].into_iter().for_each(|id| rows.add_text(id.as_bytes()));
        rows.add_real(neighbour.weight);
        if with_clusters {
            add_optional(neighbour.cluster.as_ref().map(|name| Value::Text(name.as_bytes().into())), rows);
        }
    };
    let rows =
        Items::of(edges(), |(node, far)| node.len() + far.id.len() + far.cluster.as_ref().map_or(0, String::len));
    table::write(output, &columns, Header::WithOptional("cluster"), rows, fill, context)
}

fn add_optional(value: Option<Value>, rows: &mut dyn Rows) {
    match value {
        Some(value) => value.add_to(rows),
        None => rows.add_missing(),
    }
}
