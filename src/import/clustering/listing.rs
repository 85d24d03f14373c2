//! Collects the rows of a clustering or a hierarchy, and checks them against the graph's nodes.

use std::path::{Path, PathBuf};

use super::columns::{Levels, RowFormat};
use super::file::ClusteringFile;
use super::groups::{self, Sample};
use super::nesting::Nesting;
use super::rows::{self, ParsedRows};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::graph::{Clustering, Cover, Graph, Hierarchy, Ids, NO_NODE, Names, NodeWeights, PartialClustering};
use crate::import::decimals::DecimalMark;
use crate::import::numbers::parse_real;
use crate::import::source::{Fault, Source};
use crate::import::table::MISSING;
use crate::import::{blocks, detect};
use crate::storage::Audience;

/// The cluster that a file gives each node, and where the file and the graph disagree.
pub(super) struct Listing {
    /// The name that messages call the file by.
    name: PathBuf,
    has_node_column: bool,
    /// Each node's cluster as a number in `names`, or `NO_NODE` if it has none.
    labels: Vec<u32>,
    names: Names,
    /// The levels above that of `labels`.
    nesting: Nesting,
    rows_read: usize,
    /// The rows whose nodes the graph lacks.
    unknown: Examples,
    /// The nodes that are listed again.
    repeated: Examples,
    /// The nodes that have no cluster.
    missing: Examples,
    /// The line that an error names: that of the first unknown or repeated node, or else the last.
    error_line: Option<u64>,
}

impl Listing {
    /// Reads the file. Disagreements with the graph are recorded, and are not yet errors.
    pub(super) fn read(file: &ClusteringFile, levels: Levels, graph: &Graph, context: &Context) -> Result<Listing> {
        let path = &file.path;
        context.require_memory_for(graph.info().nodes)?;
        graph.verify(context)?;
        // The labels of an empty graph are an empty file.
        if graph.node_count() == 0
            && std::fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0)
        {
            return Ok(Listing::new(path, 0));
        }
        let mut listing =
            graph.run(context, || Listing::parse(detect::open_table(path, context)?, file, levels, graph, context))?;
        listing.names.audience = Audience::of_files([path]);
        Ok(listing)
    }

    /// Starts a listing in which no node has a cluster.
    fn new(name: &Path, nodes: usize) -> Listing {
        Listing {
            name: name.to_owned(),
            has_node_column: false,
            labels: vec![NO_NODE; nodes],
            names: Names::default(),
            nesting: Nesting::default(),
            rows_read: 0,
            unknown: Examples::default(),
            repeated: Examples::default(),
            missing: Examples::default(),
            error_line: None,
        }
    }

    /// Does the work of [`Listing::read`] on a table that is open.
    pub(super) fn parse(
        source: Source,
        file: &ClusteringFile,
        levels: Levels,
        graph: &Graph,
        context: &Context,
    ) -> Result<Listing> {
        let ids = graph.ids(context)?;
        let sample = Sample::of(&source, ids);
        if !file.is_table() && !source.has_exact_header && sample.is_partition(ids, source.is_complete()) {
            let name = source.name().to_owned();
            context.notice(format!("{}: read as one cluster a line", name.display()));
            return Ok(Listing::of_groups(&name, &groups::read(source, &sample, graph, context)?, ids));
        }
        let mut listing = Listing::new(source.name(), graph.node_count());
        listing.read_rows(source, file, levels, ids, context)?;
        if let Some(label) = listing.names.iter().find(|label| MISSING.contains(label) && !file.holds_weights) {
            let name = listing.name.display();
            let label = excerpt(label);
            context
                .notice(format!("{name}: {label} is read as one cluster; an empty field leaves a node out of a truth"));
        }
        listing.note_missing(ids);
        Ok(listing)
    }

    /// Takes groups as clusters, each named by its line's number from 0.
    pub(super) fn of_groups(name: &Path, groups: &Cover, ids: Ids) -> Listing {
        let mut listing = Listing::new(name, ids.count);
        listing.has_node_column = true;
        for number in 0..groups.group_count() {
            let label = listing.names.number(number.to_string().as_bytes());
            for &node in groups.group(number) {
                if std::mem::replace(&mut listing.labels[node as usize], label) != NO_NODE {
                    listing.repeated.add(|| excerpt(ids.text(node as usize).as_bytes()));
                }
            }
        }
        listing.note_missing(ids);
        listing
    }

    fn note_missing(&mut self, ids: Ids) {
        for (node, _) in self.labels.iter().enumerate().filter(|(_, label)| **label == NO_NODE) {
            self.missing.add(|| excerpt(ids.text(node).as_bytes()));
        }
    }

    /// Returns the clustering, or fails unless each node is listed once.
    pub(super) fn into_clustering(self) -> Result<Clustering> {
        self.require_each_node_once()?;
        Ok(Clustering::named(self.labels, self.names))
    }

    /// Returns the labels as weights, or fails unless each node has a number.
    pub(super) fn into_weights(self) -> Result<NodeWeights> {
        let missing =
            self.missing.describe(|count| format!("no weight for {count} of the {} nodes", self.labels.len()));
        self.refuse([self.describe_unknown(), self.describe_repeated(), missing])?;
        let has_semicolons = false;
        let mark = DecimalMark::of(self.names.iter(), has_semicolons);
        let parse = |text: &[u8]| {
            let weight = parse_real(&mark.plain(text)?).filter(|weight| (0.0..=f64::MAX).contains(weight));
            weight.ok_or_else(|| format!("the weight {} is not a finite number, 0 or more", excerpt(text)))
        };
        let values: Vec<f64> = self
            .names
            .iter()
            .map(parse)
            .collect::<Result<_, String>>()
            .map_err(|cause| Error::bad_file(&self.name, Place::File, cause))?;
        NodeWeights::new(self.labels.iter().map(|&label| values[label as usize]).collect())
    }

    /// Returns the hierarchy, or fails unless each node is listed once.
    pub(super) fn into_hierarchy(self) -> Result<Hierarchy> {
        self.require_each_node_once()?;
        Ok(self.nesting.into_hierarchy(self.labels, self.names))
    }

    /// Returns the clusters of the nodes that have one, and tells the user where the file and the graph differ.
    pub(super) fn into_partial_clustering(self, context: &Context) -> Result<PartialClustering> {
        self.refuse([self.describe_repeated()])?;
        let gaps = [self.describe_unknown(), self.describe_missing()];
        // Where rows are in node order, a wrong number of them shows that they are another graph's.
        if self.missing.count == self.labels.len() as u64 || !self.has_node_column {
            self.refuse(gaps.clone())?;
        }
        for gap in gaps.into_iter().flatten() {
            context.notice(format!("{}: {gap}", self.name.display()));
        }
        Ok(PartialClustering::new(self.labels, self.names))
    }

    fn require_each_node_once(&self) -> Result<()> {
        self.refuse([self.describe_unknown(), self.describe_repeated(), self.describe_missing()])
    }

    /// Parses the file's blocks, and adds their rows in order.
    fn read_rows(
        &mut self,
        mut source: Source,
        file: &ClusteringFile,
        levels: Levels,
        ids: Ids,
        context: &Context,
    ) -> Result<()> {
        let format = RowFormat::guess(&mut source, file, levels, ids, context)?;
        self.has_node_column = format.columns.node.is_some();
        self.nesting = Nesting::new(format.coarser_columns.len());
        let consume = |parsed: ParsedRows, block: &blocks::Block| self.add_rows(parsed, block, ids);
        let end =
            blocks::parse(source, format.dialect.cutting(), context, |text| rows::parse(text, &format, ids), consume)?;
        self.error_line.get_or_insert(end.last_line);
        Ok(())
    }

    /// Gives the nodes of one block their clusters.
    fn add_rows(&mut self, parsed: ParsedRows, block: &blocks::Block, ids: Ids) -> Result<()> {
        let cluster_of_label: Vec<u32> = parsed
            .labels
            .iter()
            .map(|label| if label.is_empty() { NO_NODE } else { self.names.number(label) })
            .collect();
        let mut unknown_ids = parsed.unknown_ids.into_iter();
        for (index, row) in parsed.rows.into_iter().enumerate() {
            let node = if self.has_node_column { row.node as usize } else { self.rows_read };
            self.rows_read += 1;
            match self.labels.get_mut(node) {
                Some(cluster) if *cluster == NO_NODE => {
                    *cluster = cluster_of_label[row.label as usize];
                    if *cluster != NO_NODE {
                        let coarser_labels = parsed.coarser.iter().map(|level| level.label_of(index));
                        let nested = self.nesting.add(*cluster, &self.names, coarser_labels);
                        nested.map_err(|cause| block.error(Fault::new(row.position, cause)))?;
                    }
                    continue;
                }
                Some(_) => self.repeated.add(|| excerpt(ids.text(node).as_bytes())),
                None => self.unknown.add(|| unknown_ids.next().unwrap_or_default()),
            }
            self.error_line.get_or_insert_with(|| block.line_of(row.position));
        }
        Ok(())
    }

    /// Describes the rows that belong to no node of the graph, if there are any.
    fn describe_unknown(&self) -> Option<String> {
        if self.has_node_column {
            self.unknown.describe(|count| format!("{} that the graph lacks", counted(count, "node")))
        } else if self.unknown.count > 0 {
            Some(format!("{} more than the graph has nodes", counted(self.unknown.count, "label")))
        } else {
            None
        }
    }

    /// Describes the nodes that are listed more than once, if there are any.
    fn describe_repeated(&self) -> Option<String> {
        self.repeated.describe(|count| format!("{} listed again", counted(count, "node")))
    }

    /// Describes the nodes that have no cluster, if there are any.
    fn describe_missing(&self) -> Option<String> {
        self.missing.describe(|count| format!("no cluster for {count} of the {} nodes", self.labels.len()))
    }

    /// Fails with one error that joins the `faults`, unless all are `None`.
    fn refuse(&self, faults: impl IntoIterator<Item = Option<String>>) -> Result<()> {
        let faults: Vec<String> = faults.into_iter().flatten().collect();
        if faults.is_empty() {
            return Ok(());
        }
        let place = self.error_line.map_or(Place::File, Place::Line);
        Err(Error::bad_file(&self.name, place, faults.join("; ")))
    }
}
