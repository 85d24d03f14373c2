//! Collects the nodes of a document, and chooses whether their ids or their labels name them.

use super::text::Locate;
use crate::error::{Error, Result, counted, excerpt};
use crate::graph::{Names, Ranked};
use crate::import::input::{check_id, check_text, node_count, number_id};
use crate::import::job::Import;
use crate::import::options::NodeIds;

/// The labels of the nodes, which can become their ids if each node has a distinct one.
#[derive(Default)]
pub(super) struct Labels {
    names: Names,
    /// The node of each name.
    nodes: Vec<u32>,
    /// Why the labels cannot be ids. No more are collected once this is known.
    flaw: Option<String>,
}

impl Labels {
    /// Records the label of a node.
    pub(super) fn add(&mut self, node: u32, label: &[u8], text: &dyn Locate) -> Result<()> {
        if self.flaw.is_none() {
            let is_repeated = (self.names.number(label) as usize) < self.nodes.len();
            self.flaw =
                check_id(label).err().or(is_repeated.then(|| format!("two nodes have the label {}", excerpt(label))));
            self.nodes.push(node);
        }
        check_text(label).map_err(|cause| text.error(cause))
    }

    /// Returns the labels as sorted ids, or `None` if the format's own ids are to be used. `default` applies unless
    /// the user has chosen. Unfit labels are an error only if the user asked for them.
    pub(super) fn into_ids(self, node_count: usize, default: NodeIds, import: &Import) -> Result<Option<Ranked>> {
        let asked = import.options.node_ids;
        if asked.unwrap_or(default) == NodeIds::Own || (asked.is_none() && self.nodes.is_empty()) {
            return Ok(None);
        }
        // The first label of each node that has one, in node order.
        let mut label_of: Vec<u32> = (0..self.nodes.len() as u32).collect();
        label_of.sort_by_key(|&label| self.nodes[label as usize]);
        label_of.dedup_by_key(|label| self.nodes[*label as usize]);
        let unlabelled = (node_count - label_of.len()) as u64;
        let lacks_labels = (unlabelled > 0).then(|| format!("there is no label for {}", counted(unlabelled, "node")));
        if let Some(flaw) = self.flaw.or(lacks_labels) {
            if asked.is_some() {
                return Err(Error::Impossible(format!("labels cannot name the nodes: {flaw}")));
            }
            import.context.notice(format!("nodes are named by the format's own ids, since {flaw}"));
            return Ok(None);
        }
        if asked.is_none() {
            import.context.notice("nodes are named by their labels (--node-ids own takes the format's ids)");
        }
        Ranked::new(node_count, |node| self.names.get(label_of[node as usize]), import.context).map(Some)
    }
}

/// The nodes of a document, numbered in the order in which they are first met.
#[derive(Default)]
pub(super) struct Nodes {
    ids: Names,
    /// For each node, whether it has been declared, and not only named by an edge.
    is_declared: Vec<bool>,
    pub(super) labels: Labels,
}

impl Nodes {
    /// Returns the number of the node with this id, and adds the node if it is new.
    pub(super) fn mention(&mut self, id: &[u8], text: &dyn Locate) -> Result<u32> {
        let node = number_id(&mut self.ids, id).map_err(|cause| text.error(cause))?;
        if node as usize == self.is_declared.len() {
            self.is_declared.push(false);
            node_count(self.ids.len() as u64).map_err(|cause| text.error(cause))?;
        }
        Ok(node)
    }

    /// Works as `mention` for a node's declaration, of which there may be only one.
    pub(super) fn declare(&mut self, id: &[u8], text: &dyn Locate) -> Result<u32> {
        let node = self.mention(id, text)?;
        if std::mem::replace(&mut self.is_declared[node as usize], true) {
            return Err(text.error(format!("the node {} is declared twice", excerpt(id))));
        }
        Ok(node)
    }

    /// Returns the sorted ids of the graph: the labels or the format's own ids. `default` applies unless the user
    /// has chosen. A format that has one also declares its nodes, so the user is told of those that only edges name.
    pub(super) fn into_ids(self, default: Option<NodeIds>, import: &Import) -> Result<Ranked> {
        let mut undeclared = (0..self.ids.len()).filter(|&node| default.is_some() && !self.is_declared[node]);
        if let Some(first) = undeclared.next() {
            let count = counted(1 + undeclared.count() as u64, "node");
            let example = excerpt(self.ids.get(first as u32));
            import.context.notice(format!("added {count} that only edges name, such as {example}"));
        }
        match self.labels.into_ids(self.ids.len(), default.unwrap_or(NodeIds::Own), import)? {
            Some(ranked) => Ok(ranked),
            None => Ranked::new(self.ids.len(), |node| self.ids.get(node), import.context),
        }
    }
}
