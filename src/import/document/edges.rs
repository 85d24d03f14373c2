//! Collects the edges of a document. They wait on disk, since the last one may be the first with a weight.

use bytemuck::{Pod, Zeroable};

use super::text::Text;
use crate::error::{Error, Result, excerpt};
use crate::graph::{Builder, EdgeBatch, Graph, IdWriter, Ranked};
use crate::import::job::Import;
use crate::import::numbers;
use crate::import::options::{Column, WeightColumn};
use crate::storage::{Spill, SpillReader};

/// How many edges are written to disk at a time.
const BATCH_EDGES: usize = 1 << 14;
/// The attributes that may be the weight. Where no edge has a `weight`, a `value` is one, as in Newman's graphs.
const DEFAULT_WEIGHT_NAMES: [&str; 2] = ["weight", "value"];

/// The index of the attribute that is the weight if any edge has it.
const PREFERRED: usize = 0;
/// The index of the attribute that is the weight otherwise.
const FALLBACK: usize = 1;

/// An edge's values of the attributes that may be the weight.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Weights {
    by_attribute: [f64; 2],
}

impl Default for Weights {
    fn default() -> Weights {
        Weights { by_attribute: [1.0; 2] }
    }
}

/// An edge as it waits on disk.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Edge {
    ends: [u32; 2],
    weights: Weights,
}

/// The edges read so far, and what their attributes have shown about the weights.
pub(super) struct Edges<'a> {
    stored: Spill,
    /// The edges that are not yet in `stored`.
    batch: Vec<Edge>,
    pub(super) count: u64,
    /// Whether the document has undirected edges, so that directions cannot be kept.
    pub(super) has_undirected: bool,
    /// Whether a directed document calls some of its edges undirected.
    pub(super) is_mixed: bool,
    /// Whether the edges are the entries of a symmetric matrix, which lists each from both ends.
    pub(super) is_symmetric_matrix: bool,
    /// The attributes that may be the weight, likeliest first.
    weight_names: Vec<&'a str>,
    /// For each of those attributes, whether any edge has it.
    is_present: [bool; 2],
    /// The error for the first value of the fallback attribute that is no weight. It matters only if that attribute
    /// is used.
    fallback_error: Option<Error>,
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
        let stored = Spill::new(import.context.spill_path());
        Edges {
            stored,
            batch: Vec::new(),
            count: 0,
            has_undirected: false,
            is_mixed: false,
            is_symmetric_matrix: false,
            weight_names,
            is_present: [false; 2],
            fallback_error: None,
            unused_name: None,
            import,
        }
    }

    /// Takes an attribute of an edge, or its default, and stores it in `weights` if it may be the weight.
    pub(super) fn take_attribute(
        &mut self,
        weights: &mut Weights,
        name: &[u8],
        value: &[u8],
        text: &Text,
    ) -> Result<()> {
        let value = value.trim_ascii();
        let is_number = || numbers::parse_real(value).is_some();
        let attribute = match self.weight_names.iter().position(|known| known.as_bytes().eq_ignore_ascii_case(name)) {
            Some(attribute) if !value.is_empty() && (attribute == PREFERRED || is_number()) => attribute,
            _ => {
                if self.unused_name.is_none() && !name.eq_ignore_ascii_case(b"id") && is_number() {
                    self.unused_name = Some(excerpt(name));
                }
                return Ok(());
            }
        };
        self.is_present[attribute] = true;
        match numbers::parse_weight(value) {
            Ok(weight) => weights.by_attribute[attribute] = weight,
            Err(cause) if attribute == PREFERRED => return Err(text.error(cause)),
            Err(cause) if self.fallback_error.is_none() => self.fallback_error = Some(text.error(cause)),
            Err(_) => {}
        }
        Ok(())
    }

    /// Adds an edge between two nodes, by the numbers that they were met under.
    pub(super) fn push(&mut self, ends: [u32; 2], weights: Weights) -> Result<()> {
        self.batch.push(Edge { ends, weights });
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
        let context = self.import.context;
        match (attribute, &self.import.options.weight, &self.unused_name) {
            (Some(FALLBACK), ..) => {
                if let Some(error) = self.fallback_error.take() {
                    return Err(error);
                }
                context.notice("the edges' attribute \"value\" is taken as weights (--weight none ignores it)");
            }
            (None, WeightColumn::Column(_), _) if self.count > 0 => {
                return Err(Error::Impossible(format!(
                    "no edge has the attribute {}",
                    excerpt(self.weight_names[PREFERRED].as_bytes())
                )));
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
        let Ranked { ids, rank_of, .. } = ranked;
        self.build(ids, |node| rank_of[node as usize])
    }

    /// Builds the graph whose nodes are named by their numbers, counted from 1.
    pub(super) fn into_numbered_graph(self, nodes: u32) -> Result<Graph> {
        let ids = IdWriter::range(1, nodes, self.import.context);
        self.build(ids, |node| node)
    }

    /// Builds the graph from the stored edges. `rank_of` leads from the numbers in the edges to the places in `ids`.
    fn build(mut self, ids: IdWriter, rank_of: impl Fn(u32) -> u32) -> Result<Graph> {
        if self.has_undirected {
            self.import.options.refuse_directions("the file has undirected edges")?;
        }
        if self.is_mixed {
            self.import.allow_undirected_edges()?;
        }
        self.store_batch()?;
        let attribute = self.choose_weight_attribute()?;
        let Import { options, layout, context, .. } = *self.import;
        let mut builder = Builder::of_nodes(context, ids, options.build_options(layout, attribute.is_some()));
        let mut reader = SpillReader::new(&self.stored, 0..self.stored.len());
        while let Some(bytes) = reader.next_bytes()? {
            let mut batch = EdgeBatch::default();
            for Edge { ends, weights } in bytemuck::pod_collect_to_vec(&bytes) {
                batch.push(ends.map(&rank_of), attribute.map(|attribute| weights.by_attribute[attribute]));
            }
            builder.add(batch)?;
            context.check_cancelled()?;
        }
        self.import.finish_matrix(builder, self.is_symmetric_matrix && attribute.is_some())
    }
}
