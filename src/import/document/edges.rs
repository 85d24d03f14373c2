//! Collects the edges of a document. They wait on disk, since the last one may be the first with a weight.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::text::Locate;
use crate::error::{Error, Result, excerpt};
use crate::graph::{Builder, EdgeBatch, Graph, IdWriter, Ranked};
use crate::import::input::{parse_real, parse_weight};
use crate::import::job::Import;
use crate::import::options::{Column, WeightColumn};
use crate::storage::{Spill, SpillReader};

/// How many edges are written to disk at a time.
const BATCH_EDGES: usize = 1 << 14;
/// The attributes that may be the weight. Where no edge has a `weight`, a `value` is one, as in Newman's graphs.
const DEFAULT_WEIGHT_NAMES: [&str; 2] = ["weight", "value"];

/// The index of the attribute that has the weight's very name.
const EXACT: usize = 0;
/// The index of the one that has it in another letter case.
const OTHER_CASE: usize = 1;
/// The index of the one that is the weight if no edge has either.
const FALLBACK: usize = 2;

/// Which way an edge leads.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    /// The edge does not say, and is directed if the graph is.
    AsTheGraph,
    Undirected,
    Forward,
    Backward,
}

impl Direction {
    pub(super) fn of(is_directed: bool) -> Direction {
        if is_directed { Direction::Forward } else { Direction::Undirected }
    }
}

/// What is read of an edge's attributes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Attributes {
    /// The value of each attribute that may be the weight, or NaN if the edge lacks it.
    weights: [f64; 3],
    direction: u64,
}

impl Attributes {
    pub(super) fn leading(self, direction: Direction) -> Attributes {
        Attributes { direction: direction as u64, ..self }
    }

    /// Fills in what is missing from `defaults`.
    pub(super) fn or(self, defaults: Attributes) -> Attributes {
        let weights = std::array::from_fn(|attribute| self.weight(attribute).unwrap_or(defaults.weights[attribute]));
        Attributes { weights, direction: if self.leads(Direction::AsTheGraph) { defaults } else { self }.direction }
    }

    fn leads(self, direction: Direction) -> bool {
        self.direction == direction as u64
    }

    fn weight(self, attribute: usize) -> Option<f64> {
        Some(self.weights[attribute]).filter(|value| !value.is_nan())
    }
}

impl Default for Attributes {
    fn default() -> Attributes {
        Attributes { weights: [f64::NAN; 3], direction: Direction::AsTheGraph as u64 }
    }
}

/// An edge as it waits on disk.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Edge {
    ends: [u32; 2],
    attributes: Attributes,
}

/// The edges read so far, and what their attributes have shown about the weights.
pub(super) struct Edges<'a> {
    stored: Spill,
    /// The edges that are not yet in `stored`.
    batch: Vec<Edge>,
    pub(super) count: u64,
    /// Whether the document calls its graph undirected, so that directions cannot be kept unless an edge has one.
    pub(super) is_undirected_graph: bool,
    /// Whether any edge says that it is directed.
    has_directed_edge: bool,
    /// The numbers of the edges that are the entries of a symmetric matrix, which lists each from both ends.
    pub(super) symmetric_matrices: Vec<Range<u64>>,
    /// The attributes that may be the weight, likeliest first.
    weight_names: Vec<&'a str>,
    /// For each of those attributes, whether any edge has it.
    is_present: [bool; 3],
    /// For each of them, the error for its first value that is no weight. It matters only if the attribute is used.
    errors: [Option<Error>; 3],
    /// The first other numeric attribute, which the user may have meant as weights.
    unused_name: Option<String>,
    import: &'a Import<'a>,
}

impl<'a> Edges<'a> {
    pub(super) fn new(import: &'a Import) -> Self {
        let weight_names = match &import.options.weight {
            WeightColumn::Detect => DEFAULT_WEIGHT_NAMES.to_vec(),
            WeightColumn::Column(Column::Name(name)) => vec![name.as_str()],
            _ => Vec::new(),
        };
        Edges {
            stored: Spill::new(import.context.spill_path()),
            batch: Vec::new(),
            count: 0,
            is_undirected_graph: false,
            has_directed_edge: false,
            symmetric_matrices: Vec::new(),
            weight_names,
            is_present: [false; 3],
            errors: Default::default(),
            unused_name: None,
            import,
        }
    }

    /// Takes an attribute of an edge, or its default, and stores it in `found` if it may be the weight.
    pub(super) fn take(&mut self, found: &mut Attributes, name: &[u8], value: &[u8], text: &dyn Locate) -> Result<()> {
        let value = value.trim_ascii();
        let is_number = || parse_real(value).is_some();
        let attribute = match self.weight_names.iter().position(|known| known.as_bytes().eq_ignore_ascii_case(name)) {
            Some(0) if !value.is_empty() && self.weight_names[0].as_bytes() == name => EXACT,
            Some(0) if !value.is_empty() => OTHER_CASE,
            Some(1) if is_number() => FALLBACK,
            _ => {
                if self.unused_name.is_none() && !name.eq_ignore_ascii_case(b"id") && is_number() {
                    self.unused_name = Some(excerpt(name));
                }
                return Ok(());
            }
        };
        self.is_present[attribute] = true;
        match parse_weight(value) {
            Ok(weight) => found.weights[attribute] = weight,
            Err(cause) if attribute == EXACT => return Err(text.error(cause)),
            Err(cause) if self.errors[attribute].is_none() => self.errors[attribute] = Some(text.error(cause)),
            Err(_) => {}
        }
        Ok(())
    }

    /// Adds an edge between two nodes, by the numbers that they were met under.
    pub(super) fn push(&mut self, [a, b]: [u32; 2], attributes: Attributes) -> Result<()> {
        let is_backward = attributes.leads(Direction::Backward);
        self.has_directed_edge |= is_backward || attributes.leads(Direction::Forward);
        self.batch.push(Edge { ends: if is_backward { [b, a] } else { [a, b] }, attributes });
        self.count += 1;
        if self.batch.len() == BATCH_EDGES { self.store_batch() } else { Ok(()) }
    }

    /// Moves the batch to disk.
    fn store_batch(&mut self) -> Result<()> {
        self.stored.append_compressed(bytemuck::cast_slice(&self.batch))?;
        self.batch.clear();
        Ok(())
    }

    /// Decides which attribute is the weight, if any, and tells the user where that is a guess.
    fn choose_weight_attribute(&mut self) -> Result<Option<usize>> {
        let attribute = self.is_present.iter().position(|&is_present| is_present);
        if let Some(error) = attribute.and_then(|attribute| self.errors[attribute].take()) {
            return Err(error);
        }
        let context = self.import.context;
        match (attribute, &self.import.options.weight, &self.unused_name) {
            (Some(FALLBACK), ..) => {
                context.notice("the edges' attribute \"value\" is taken as weights (--weight none ignores it)");
            }
            (None, WeightColumn::Column(_), _) if self.count > 0 => {
                let name = excerpt(self.weight_names[0].as_bytes());
                return Err(Error::Impossible(format!("no edge has the attribute {name}")));
            }
            (None, WeightColumn::Detect, Some(name)) => {
                context.notice(format!("the edges' attribute {name} is not used (--weight NAME takes it as weights)"));
            }
            _ => {}
        }
        Ok(attribute)
    }

    /// Builds the graph whose nodes are named by `ranked`.
    pub(super) fn into_graph(self, ranked: Ranked) -> Result<Graph> {
        self.build(ranked.ids, |node| ranked.rank_of[node as usize])
    }

    /// Builds the graph from the stored edges. `rank_of` leads from the numbers in the edges to the places in `ids`.
    pub(super) fn build(mut self, ids: IdWriter, rank_of: impl Fn(u32) -> u32) -> Result<Graph> {
        if self.is_undirected_graph && !self.has_directed_edge {
            self.import.options.refuse_directions("the file has undirected edges")?;
        }
        self.store_batch()?;
        let attribute = self.choose_weight_attribute()?;
        let Import { options, layout, context, .. } = *self.import;
        let mut builder = Builder::of_nodes(context, ids, options.build_options(layout, attribute.is_some()));
        let mut reader = SpillReader::new(&self.stored, 0..self.stored.len());
        let is_one_matrix = matches!(&self.symmetric_matrices[..], [edges] if *edges == (0..self.count));
        // Among other edges, each entry of a symmetric matrix is half of one.
        let adds_halves = !is_one_matrix && options.duplicates.is_none();
        let mut halved = if adds_halves { &self.symmetric_matrices[..] } else { &[] };
        let mut number = 0;
        // Edges may differ in how they spell `weight`, but an attribute that is asked for by name is meant exactly.
        let stand_in = (attribute == Some(EXACT) && options.weight == WeightColumn::Detect).then_some(OTHER_CASE);
        while let Some(bytes) = reader.next_bytes()? {
            let mut batches = EdgeBatch::one_way_and_two_way();
            for Edge { ends, attributes } in bytemuck::pod_collect_to_vec(&bytes) {
                let inherits_none = self.is_undirected_graph && attributes.leads(Direction::AsTheGraph);
                let batch = &mut batches[usize::from(inherits_none || attributes.leads(Direction::Undirected))];
                halved = &halved[halved.iter().take_while(|edges| edges.end <= number).count()..];
                let is_half = halved.first().is_some_and(|edges| edges.contains(&number)) && ends[0] != ends[1];
                let weight = |attribute| attributes.weight(attribute).or_else(|| attributes.weight(stand_in?));
                let weight = attribute.map(|attribute| weight(attribute).unwrap_or(1.0));
                batch.push(ends.map(&rank_of), weight.map(|weight| if is_half { weight / 2.0 } else { weight }));
                number += 1;
            }
            batches.into_iter().try_for_each(|batch| builder.add(batch))?;
            context.check_cancelled()?;
        }
        self.import.finish_matrix(builder, is_one_matrix && attribute.is_some())
    }
}
