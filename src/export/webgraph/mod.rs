//! Writes WebGraph's BV format (Boldi and Vigna, 2004), with its default codes: the lists, their offsets and the
//! properties.
//!
//! Pieces of the graph are coded in parallel, so no list refers to one of an earlier piece.

mod bits;
mod encoder;

use std::path::{Path, PathBuf};

use self::bits::Bits;
use self::encoder::{Encoder, MAX_REFERENCE_CHAIN, MIN_INTERVAL_LEN, WINDOW};
use super::items::Items;
use super::view::GraphView;
use crate::error::Result;
use crate::graph::RowBuffer;
use crate::storage::Output;

/// The names of the lists, the offsets and the properties, for a name with or without `.graph`.
pub(crate) fn file_names(name: &Path) -> [PathBuf; 3] {
    let base = if name.extension().is_some_and(|ending| ending == "graph") { &name.with_extension("") } else { name };
    [".graph", ".offsets", ".properties"].map(|ending| {
        let mut name = base.as_os_str().to_owned();
        name.push(ending);
        name.into()
    })
}

/// Writes the lists to `lists_file`, which the caller then commits, and commits the two files beside it. An undirected
/// edge leads both ways.
pub(super) fn write(graph: &GraphView, lists_file: &mut Output) -> Result<()> {
    let [_, offsets, properties] = file_names(lists_file.name());
    let mut offsets_file = lists_file.beside(&offsets)?;
    let mut properties_file = lists_file.beside(&properties)?;
    graph.warn_if_renumbered(0);
    if graph.info.weighted {
        graph.context.notice("WebGraph cannot hold the edges' weights; every other format can");
    }
    let encode = |nodes: &[u32]| {
        let mut encoder = Encoder::default();
        let mut buffer = RowBuffer::default();
        for &node in nodes {
            encoder.push(graph.place(node), |list| graph.list_places_of_targets(node, &mut buffer, list));
        }
        encoder
    };
    let mut lists = Bits::default();
    let mut offsets = Bits::default();
    offsets.push_gamma(0);
    let mut arcs = 0;
    let mut length = 0;
    let append = |piece: Encoder| {
        arcs += piece.arcs;
        length += piece.lists.len();
        lists.append(&piece.lists);
        offsets.append(&piece.lengths);
        lists_file.write(&lists.take_words())?;
        offsets_file.write(&offsets.take_words())
    };
    let nodes = Items::of(graph.nodes_in_order(), |node| size_of::<u32>() * graph.degree(node));
    nodes.in_pieces(encode, append, graph.context)?;
    lists_file.write(&lists.into_padded())?;
    offsets_file.write(&offsets.into_padded())?;
    let properties = format!(
        "#BVGraph properties\ngraphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\nendianness=big\nnodes={}\n\
         arcs={arcs}\nwindowsize={WINDOW}\nmaxrefcount={MAX_REFERENCE_CHAIN}\nminintervallength={MIN_INTERVAL_LEN}\n\
         zetak=3\ncompressionflags=\nlength={length}\n",
        graph.node_count()
    );
    properties_file.write(properties.as_bytes())?;
    offsets_file.commit()?;
    properties_file.commit()
}
