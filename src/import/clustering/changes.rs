//! Joins two clusterings by their nodes, through the external sort. Memory holds only the labels, and a count for each
//! pair of them.

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_128;

use super::columns::{Levels, RowFormat};
use super::file::ClusteringFile;
use crate::context::Context;
use crate::error::{Error, Place, Result, counted};
use crate::graph::{Graph, Ids, NO_NODE, Names};
use crate::import::input::{Block, blocks, check_text};
use crate::import::table::open_table;
use crate::quality::Changes;
use crate::storage::{Audience, Sorter};

/// A record is 95 bits of the hash of a node's id, a bit for the file that lists it, and the number of its label.
const LABEL_BITS: u32 = 32;
/// The sort takes one in this many parts of the budget.
const PARTS_OF_BUDGET: u64 = 4;

/// Compares the files of two clusterings, which may have different nodes and any labels.
///
/// Each is a table of node and cluster, or both have one label a line. With a `graph` they may have any form that
/// [`read_clustering`](crate::read_clustering) takes, and only its nodes count.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// std::fs::write(folder.join("old.csv"), "node,cluster\na,0\nb,0\nc,1\n").unwrap();
/// std::fs::write(folder.join("new.csv"), "node,cluster\na,0\nb,0\nc,0\nd,2\n").unwrap();
/// let [old, new] = ["old.csv", "new.csv"].map(|name| orcagraph::ClusteringFile::new(folder.join(name)));
/// let changes = orcagraph::import::read_changes(&old, &new, None, &context)?;
/// assert_eq!(Vec::from_iter(changes.iter().map(|change| change.event.word())), ["merged", "merged", "new"]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn read_changes(
    old: &ClusteringFile,
    new: &ClusteringFile,
    graph: Option<&Graph>,
    context: &Context,
) -> Result<Changes> {
    let mut cells = HashMap::<[u32; 2], u32>::new();
    let mut count = |clusters: [u32; 2]| *cells.entry(clusters).or_default() += u32::from(clusters != [NO_NODE; 2]);
    let names = match graph {
        Some(graph) => {
            let [old, new] = [old.read_partial(graph, context)?, new.read_partial(graph, context)?];
            old.labels().iter().zip(new.labels()).for_each(|(&old, &new)| count([old, new]));
            [old, new].map(|clustering| clustering.names().clone())
        }
        None => context.run(|| join([old, new], count, context))?,
    };
    let changes = Changes::new(cells.into_iter().filter(|&(_, nodes)| nodes > 0).collect(), names);
    if changes.common == 0 {
        context.notice("the two clusterings have no node in common");
    }
    Ok(changes)
}

/// Visits each node's old and new cluster, and returns the labels that those numbers stand for.
fn join(files: [&ClusteringFile; 2], mut visit: impl FnMut([u32; 2]), context: &Context) -> Result<[Names; 2]> {
    let mut sorter = Sorter::<u128>::new(context, context.memory_share(PARTS_OF_BUDGET));
    let (old_names, old_lines) = read_side(files[0], 0, &mut sorter, context)?;
    let (new_names, new_lines) = read_side(files[1], 1, &mut sorter, context)?;
    if old_lines != new_lines {
        let file = files[usize::from(old_lines.is_none())];
        let cause = "one label a line names no nodes, and the other file is not of that form and length; give --graph";
        return Err(Error::bad_file(&file.path, Place::File, cause));
    }
    let mut open_node = None;
    let mut clusters = [NO_NODE; 2];
    let mut repeats = [0; 2];
    let mut last_listing = None;
    context.phase("Matching the nodes", sorter.len(), "rows");
    sorter.finish(|window| {
        for &record in window {
            let listing = record >> LABEL_BITS;
            if open_node.replace(listing >> 1) != Some(listing >> 1) {
                visit(std::mem::replace(&mut clusters, [NO_NODE; 2]));
            }
            repeats[listing as usize & 1] += u64::from(last_listing.replace(listing) == Some(listing));
            clusters[listing as usize & 1] = record as u32;
        }
        Ok(())
    })?;
    visit(clusters);
    match repeats.iter().position(|&count| count > 0) {
        Some(side) => {
            let cause =
                format!("{} listed again; for one cluster a line, give --graph", counted(repeats[side], "node"));
            Err(Error::bad_file(&files[side].path, Place::File, cause))
        }
        None => Ok([old_names, new_names]),
    }
}

/// Hashes an id. Files differ in whether they store an accent apart from its letter.
fn hash_of(id: &[u8]) -> u128 {
    match str::from_utf8(id) {
        Ok(text) if !text.is_ascii() => xxh3_128(text.nfc().collect::<String>().as_bytes()),
        _ => xxh3_128(id),
    }
}

/// Gives `sorter` a record for each row. Returns the labels, and the number of rows if those name no nodes.
fn read_side(
    file: &ClusteringFile,
    side: u128,
    sorter: &mut Sorter<u128>,
    context: &Context,
) -> Result<(Names, Option<u64>)> {
    let mut source = open_table(&file.path, context)?;
    let format = RowFormat::guess(&mut source, file, Levels::One, Ids::NONE, context)?;
    let parse = |text: &[u8]| {
        let mut hashes = Vec::new();
        let mut labels = Vec::new();
        let mut names = Names::default();
        format.for_each_row(text, |_, id, fields| {
            let label = format.label(fields, 0);
            check_text(label)?;
            hashes.extend(id.map(hash_of));
            labels.push(if label.is_empty() { NO_NODE } else { names.number(label) });
            Ok(())
        })?;
        Ok((hashes, labels, names))
    };
    let mut names = Names::default();
    names.audience = Audience::of_files([&file.path]);
    let mut rows = 0u64;
    let consume = |(mut hashes, labels, own_names): (Vec<u128>, Vec<u32>, Names), _: &Block| {
        if format.node.is_none() {
            hashes.extend((rows..).take(labels.len()).map(|row| xxh3_128(&row.to_le_bytes())));
        }
        rows += labels.len() as u64;
        let numbers = Vec::from_iter(own_names.iter().map(|label| names.number(label)));
        for (record, label) in hashes.iter_mut().zip(labels) {
            let number = numbers.get(label as usize).copied().unwrap_or(NO_NODE);
            *record = (*record << 1 | side) << LABEL_BITS | u128::from(number);
        }
        sorter.extend(&hashes)
    };
    blocks::parse(source, format.dialect.cutting(), context, parse, consume)?;
    Ok((names.without_index(), format.node.is_none().then_some(rows)))
}
