//! Collects the rows of a clustering or a hierarchy, and checks them against the graph's nodes.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::columns::{Levels, RowFormat};
use super::file::ClusteringFile;
use super::groups::Sample;
use super::rows::ParsedRows;
use super::{groups, rows};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::graph::{Clustering, Cover, Graph, Hierarchy, Ids, NO_NODE, Names, NodeWeights, PartialClustering, Record};
use crate::import::input::{Block, Fault, Source, blocks, parse_real};
use crate::import::table::{DecimalMark, MISSING, describe_missing, open_table, shown_id};
use crate::storage::Audience;

/// The clusters that a file gives each node, and where the file and the graph disagree.
pub(super) struct Listing<'a> {
    /// The name that messages call the file by.
    name: PathBuf,
    ids: Ids<'a>,
    has_node_column: bool,
    /// The labels of each level's clusters, finest first.
    names: Vec<Names>,
    /// Each node's finest cluster, and then each cluster's on the next level; or `NO_NODE` if it has none.
    maps: Vec<Vec<u32>>,
    record: Record,
    rows_read: usize,
    /// The rows whose nodes the graph lacks.
    unknown: Examples,
    /// The nodes that are listed again.
    repeated: Examples,
    /// The line that an error names: that of the first unknown or repeated node, or else the last.
    error_place: Option<Place>,
}

impl<'a> Listing<'a> {
    /// Reads the file. Disagreements with the graph are recorded, and are not yet errors.
    pub(super) fn read(file: &ClusteringFile, levels: Levels, graph: &'a Graph, context: &Context) -> Result<Self> {
        context.require_memory_for(graph.info().nodes)?;
        graph.verify(context)?;
        let ids = graph.ids(context)?;
        // The labels of an empty graph are an empty file.
        if ids.count == 0 && file.path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0) {
            return Ok(Listing::new(&file.path, ids));
        }
        let mut listing =
            graph.run(context, || Listing::parse(open_table(&file.path, context)?, file, levels, ids, context))?;
        listing.names[0].audience = Audience::of_files([&file.path]);
        Ok(listing)
    }

    /// Starts a listing of one level, in which no node has a cluster.
    fn new(name: &Path, ids: Ids<'a>) -> Self {
        Listing {
            name: name.to_owned(),
            ids,
            has_node_column: true,
            names: vec![Names::default()],
            maps: vec![vec![NO_NODE; ids.count]],
            record: Record::default(),
            rows_read: 0,
            unknown: Examples::default(),
            repeated: Examples::default(),
            error_place: None,
        }
    }

    /// Does the work of [`Listing::read`] on a table that is open.
    pub(super) fn parse(
        mut source: Source,
        file: &ClusteringFile,
        levels: Levels,
        ids: Ids<'a>,
        context: &Context,
    ) -> Result<Self> {
        let origin = source.origin.clone();
        let mut listing = Listing::new(&origin.name, ids);
        listing.record = source.annex.record.clone();
        let sample = Sample::of(&source, ids);
        if !file.is_table() && !source.has_exact_header && sample.is_partition(ids, source.is_complete()) {
            origin.notice("read as one cluster a line", context);
            listing.add_groups(&groups::read(source, &sample, ids, context)?);
            return Ok(listing);
        }
        let format = RowFormat::guess(&mut source, file, levels, ids, context)?;
        listing.has_node_column = format.node.is_some();
        listing.names.resize(format.levels.len(), Names::default());
        listing.maps.resize(format.levels.len(), Vec::new());
        let consume = |parsed: ParsedRows, block: &Block| listing.add_rows(parsed, block);
        let end =
            blocks::parse(source, format.dialect.cutting(), context, |text| rows::parse(text, &format, ids), consume)?;
        listing.error_place.get_or_insert(Place::Line(end.last_line));
        if let Some(label) = listing.names[0].iter().find(|label| MISSING.contains(label) && !file.holds_weights) {
            let advice = "an empty field leaves a node out of a truth";
            origin.notice(format!("{} is read as one cluster; {advice}", excerpt(label)), context);
        }
        Ok(listing)
    }

    /// Takes groups as clusters, each named by its line's number from 0.
    fn add_groups(&mut self, groups: &Cover) {
        for number in 0..groups.group_count() {
            let cluster = self.names[0].number(number.to_string().as_bytes());
            for &node in groups.group(number) {
                if std::mem::replace(&mut self.maps[0][node as usize], cluster) != NO_NODE {
                    self.repeated.add(|| shown_id(self.ids, node as usize));
                }
            }
        }
    }

    /// Gives the nodes of one block their clusters.
    fn add_rows(&mut self, parsed: ParsedRows, block: &Block) -> Result<()> {
        let mut unknown_ids = parsed.unknown_ids.into_iter();
        let levels = self.maps.len() as u32;
        for ((position, node), row) in parsed.rows.into_iter().zip(0..) {
            let node = if self.has_node_column { node as usize } else { self.rows_read };
            self.rows_read += 1;
            match self.maps[0].get(node) {
                Some(&NO_NODE) => {
                    let labels = (0..levels).map(|level| parsed.labels.get(row * levels + level));
                    self.add_node(node, labels).map_err(|cause| block.error(Fault::new(position, cause)))?;
                    continue;
                }
                Some(_) => self.repeated.add(|| shown_id(self.ids, node)),
                None => {
                    self.unknown.add(|| unknown_ids.next().unwrap_or_default());
                    // The label of a cluster that has vanished must not go to a new one.
                    for (names, level) in self.names.iter_mut().zip(0..) {
                        let label = parsed.labels.get(row * levels + level);
                        (!label.is_empty()).then(|| names.number(label));
                    }
                }
            }
            self.error_place.get_or_insert_with(|| block.place_of(position));
        }
        Ok(())
    }

    /// Gives a node its label on each level, and checks that the levels nest.
    fn add_node<'b>(&mut self, node: usize, labels: impl Iterator<Item = &'b [u8]>) -> Result<(), String> {
        let mut child = node;
        for (level, label) in labels.enumerate() {
            match label {
                [] if level == 0 => break,
                [] => return Err(format!("no cluster on level {}; a shallow branch repeats its cluster", level + 1)),
                _ => {}
            }
            let parent = self.names[level].number(label);
            let map = &mut self.maps[level];
            map.resize(map.len().max(child + 1), NO_NODE);
            let known = std::mem::replace(&mut map[child], parent);
            if known != NO_NODE && known != parent {
                let shown = [self.names[level - 1].get(child as u32), self.names[level].get(known), label];
                let [child, first, second] = shown.map(excerpt);
                return Err(format!(
                    "the levels do not nest: cluster {child} of level {level} has nodes in {first} and in {second} of \
                     level {}; the finest level comes first",
                    level + 1
                ));
            }
            child = parent as usize;
        }
        Ok(())
    }

    /// Returns the clustering, or fails unless each node is listed once.
    pub(super) fn into_clustering(mut self) -> Result<Clustering> {
        self.refuse(&self.faults("cluster"))?;
        Ok(Clustering::named(self.maps.swap_remove(0), self.names.swap_remove(0)))
    }

    /// Returns the hierarchy, or fails unless each node is listed once.
    pub(super) fn into_hierarchy(self) -> Result<Hierarchy> {
        self.refuse(&self.faults("cluster"))?;
        Ok(Hierarchy::from_named_maps(self.maps, self.names))
    }

    /// Returns the labels as weights, or fails unless each node has a number.
    pub(super) fn into_weights(self) -> Result<NodeWeights> {
        self.refuse(&self.faults("weight"))?;
        let has_semicolons = false;
        let mark = DecimalMark::of(self.names[0].iter(), has_semicolons);
        let parse = |text: &[u8]| {
            let weight = parse_real(&mark.plain(text)?).filter(|weight| (0.0..=f64::MAX).contains(weight));
            weight.ok_or_else(|| format!("the weight {} is not a finite number, 0 or more", excerpt(text)))
        };
        let values: Result<Vec<f64>, String> = self.names[0].iter().map(parse).collect();
        let values = values.map_err(|cause| Error::bad_file(&self.name, Place::File, cause))?;
        NodeWeights::new(self.maps[0].iter().map(|&label| values[label as usize]).collect())
    }

    /// Returns the clusters of the nodes that have one, and tells the user where the file and the graph differ.
    pub(super) fn into_partial_clustering(self, context: &Context) -> Result<PartialClustering> {
        let [unknown, repeated, missing] = self.faults("cluster");
        self.refuse(&[repeated])?;
        let gaps = [unknown, missing];
        // Where rows are in node order, a wrong number of them shows that they are another graph's.
        if self.maps[0].iter().all(|&cluster| cluster == NO_NODE) || !self.has_node_column {
            self.refuse(&gaps)?;
        }
        gaps.iter().flatten().for_each(|gap| context.notice(format!("{}: {gap}", self.name.display())));
        Ok(PartialClustering::of_tree(self.maps, self.names, self.record))
    }

    /// Describes the rows of no node, the nodes that are listed again, and those that have no `thing`.
    fn faults(&self, thing: &str) -> [Option<String>; 3] {
        let surplus = self.unknown.count;
        let unknown = match self.has_node_column {
            true => self.unknown.describe(|count| format!("{} that the graph lacks", counted(count, "node"))),
            false => (surplus > 0).then(|| format!("{} more than the graph has nodes", counted(surplus, "label"))),
        };
        let repeated = self.repeated.describe(|count| format!("{} listed again", counted(count, "node")));
        [unknown, repeated, describe_missing(thing, self.maps[0].iter().map(|&cluster| cluster != NO_NODE), self.ids)]
    }

    /// Fails with one error that joins the `faults`, unless all are `None`.
    fn refuse(&self, faults: &[Option<String>]) -> Result<()> {
        let cause = faults.iter().flatten().join("; ");
        let place = self.error_place.unwrap_or(Place::File);
        if cause.is_empty() { Ok(()) } else { Err(Error::bad_file(&self.name, place, cause)) }
    }
}
