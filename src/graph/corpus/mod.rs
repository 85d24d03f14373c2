//! A graph whose nodes have texts and types. The texts lie in a temporary file.

mod record;
mod texts;
mod writer;

pub(crate) use self::record::{ColumnOfType, FIELD_SEPARATOR, FieldValue, NodeRecord};
pub use self::texts::NodeTexts;
pub(crate) use self::writer::TextWriter;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Names};
use crate::storage::Audience;

/// A graph with a text and maybe a type for each node, ready to be [indexed](crate::index).
#[derive(Debug)]
pub struct Corpus {
    graph: Graph,
    /// The input's graph, if the texts named further nodes.
    pub(crate) input_graph: Option<Graph>,
    /// `None` if each node's id is its text.
    texts: Option<NodeTexts>,
    types: Names,
    /// Those of a database.
    pub(crate) columns: Vec<ColumnOfType>,
}

/// Returns the types that every corpus starts with: type 0 has the empty name, for nodes without a type.
fn initial_types() -> Names {
    let mut types = Names::default();
    types.number(b"");
    types
}

impl Corpus {
    /// `types` and `columns` are those that the texts number.
    pub(crate) fn new(graph: Graph, texts: NodeTexts, types: Names, columns: Vec<ColumnOfType>) -> Corpus {
        Corpus { graph, input_graph: None, texts: Some(texts), types, columns }
    }

    /// Makes the corpus in which each node's id is its text.
    pub(crate) fn of_ids(graph: Graph) -> Corpus {
        Corpus { graph, input_graph: None, texts: None, types: initial_types(), columns: Vec::new() }
    }

    /// Notes who may read the files that the ids and texts come from.
    pub(crate) fn restricted_to(self, audience: Audience) -> Corpus {
        Corpus { graph: self.graph.restricted_to(audience), ..self }
    }

    /// Returns the graph, with the nodes that have a text and no edge.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Extends a clustering of the input's graph to the corpus's graph.
    ///
    /// The added nodes fill clusters of their own, no larger than the largest that there is.
    pub(crate) fn carry_over(&self, input: &Graph, clustering: &Clustering, context: &Context) -> Result<Clustering> {
        let input_ids = input.ids(context)?;
        let ids = self.graph.ids(context)?;
        let max_size = clustering.sizes().first().map_or(1, |&largest| largest as usize);
        let mut labels = Vec::with_capacity(self.graph.node_count());
        let mut digits = itoa::Buffer::new();
        let mut added_nodes = 0;
        let mut last_input_node = 0;
        for node in 0..self.graph.node_count() {
            if let Some(input_node) = input_ids.find(ids.get(node, &mut digits), last_input_node + 1) {
                last_input_node = input_node as usize;
                labels.push(clustering.labels()[last_input_node]);
            } else {
                labels.push((clustering.cluster_count() + added_nodes / max_size) as u32);
                added_nodes += 1;
            }
        }
        Ok(Clustering::from_labels(labels))
    }

    /// Iterates over the names of the types, by number. The first is the empty name.
    pub(crate) fn types(&self) -> impl Iterator<Item = &[u8]> {
        self.types.iter()
    }

    /// Returns the texts, or `None` if ids stand for them.
    pub(crate) fn texts(&self) -> Option<&NodeTexts> {
        self.texts.as_ref()
    }
}
