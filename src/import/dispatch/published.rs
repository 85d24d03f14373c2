//! Adds the nodes that a public collection lists or counts beside a graph's edges, of which some may have none.

use crate::error::Result;
use crate::graph::{Builder, EdgeBatch, parse_natural};
use crate::import::collection::{Choice, Layout, Member};
use crate::import::edge_list::EdgeList;
use crate::import::input::{
    MAX_RECORD_BYTES, blocks, data_lines, declared_nodes, for_each_line, is_preamble, number_id, parse_count, words,
};
use crate::import::job::{Import, sides};

pub(super) fn add_nodes<'a>(choice: &mut Choice, edges: &mut EdgeList<'a>, import: &Import<'a>) -> Result<()> {
    let Import { options, context, .. } = *import;
    let counted = edges.counted_nodes();
    let is_bipartite = edges.is_bipartite();
    let builder = edges.builder(import);
    let rows = builder.report().listed;
    let checked = |count: u64, root: &Choice| declared_nodes(count, rows).map_err(|cause| root.error(cause));
    match (choice.main.as_ref().map(|&(layout, _)| layout), counted) {
        (Some(Layout::Konect), Some([left, right])) if is_bipartite => {
            sides::declare(1, [checked(left, choice)?, checked(right, choice)?], builder, context)
        }
        (Some(Layout::Konect), Some([left, right])) => {
            builder.add_numbered_nodes(1..=checked(left.max(right), choice)?)
        }
        _ if is_bipartite => Ok(()),
        (Some(Layout::Graphalytics), _) => {
            if let Some(mut properties) = choice.take_annex("properties") {
                let text = String::from_utf8_lossy(&properties.open()?.head).replace(' ', "");
                text.contains(".directed=false")
                    .then(|| options.refuse_directions("the graph is undirected"))
                    .transpose()?;
            }
            choice.take_annex("v").map_or(Ok(()), |list| add_listed(list, builder, import))
        }
        (Some(Layout::Ogb), _) => {
            let Some(mut counts) = choice.take_annex("num-node-list.csv") else { return Ok(()) };
            match Vec::from_iter(data_lines(counts.open()?.sample()).map(|line| parse_count(line.trim_ascii())))[..] {
                [Some(count)] => builder.add_numbered_nodes(0..checked(count, choice)?),
                _ => {
                    Err(counts.error("this is not one count; a set of many graphs, each numbered from 0, is not read"))
                }
            }
        }
        _ => Ok(()),
    }
}

/// Adds the node on each line.
fn add_listed(mut list: Member, builder: &mut Builder, import: &Import) -> Result<()> {
    let parse = |text: &[u8]| {
        let mut numbers = Vec::new();
        let mut others = EdgeBatch::default();
        for_each_line(text, is_preamble, |line| {
            // Properties may follow the id.
            let id = words(line).next().unwrap_or_default();
            match parse_natural(id).filter(|&number| number < u32::MAX.into()) {
                Some(number) => numbers.push(number as u32),
                None => _ = number_id(others.named(), id)?,
            }
            Ok(())
        })?;
        Ok((numbers, others))
    };
    let add = |(numbers, others): (Vec<u32>, EdgeBatch), _: &blocks::Block| {
        builder.add_numbered_nodes(numbers).and_then(|()| builder.add(others))
    };
    let source = list.open()?.decode(None, "save it as UTF-8")?;
    blocks::parse(source, blocks::between_lines(MAX_RECORD_BYTES), import.context, parse, add).map(drop)
}
