//! What nodes and edges have beside their ids, for the formats that can hold it.

use std::borrow::Cow;

use super::rows::{Rows, ValueType};
use super::text::real_text;
use crate::graph::{Clustering, Corpus, Ids, NodeRecord};

/// The value of an attribute.
pub(super) enum Value<'a> {
    Integer(u64),
    Real(f64),
    /// Of an attribute of integers, it spells one.
    Text(Cow<'a, [u8]>),
}

impl Value<'_> {
    pub(super) fn of_id(ids: Ids, node: u32) -> Self {
        Value::Text(ids.get(node as usize, &mut itoa::Buffer::new()).to_vec().into())
    }

    pub(super) fn text(&self) -> Cow<'_, str> {
        match self {
            Value::Integer(number) => number.to_string().into(),
            Value::Real(number) => real_text(*number).into(),
            Value::Text(bytes) => String::from_utf8_lossy(bytes),
        }
    }

    pub(super) fn add_to(self, rows: &mut dyn Rows) {
        match self {
            Value::Integer(number) => rows.add_integer(number),
            Value::Real(number) => rows.add_real(number),
            Value::Text(bytes) => rows.add_text(&bytes),
        }
    }
}

/// An attribute of each `T`, which is a node or an edge.
pub(super) struct Attribute<'a, T> {
    pub(super) name: &'static str,
    pub(super) value_type: ValueType,
    value: Box<dyn Fn(T) -> Value<'a> + Send + Sync + 'a>,
}

impl<'a, T: Copy> Attribute<'a, T> {
    pub(super) fn new(
        name: &'static str,
        value_type: ValueType,
        value: impl Fn(T) -> Value<'a> + Send + Sync + 'a,
    ) -> Self {
        Attribute { name, value_type, value: Box::new(value) }
    }

    pub(super) fn of(&self, owner: T) -> Value<'a> {
        (self.value)(owner)
    }

    /// Returns the length of a value, unless it is a number.
    pub(super) fn text_bytes(&self, owner: T) -> usize {
        match (self.value_type == ValueType::Text).then(|| self.of(owner)) {
            Some(Value::Text(bytes)) => bytes.len(),
            _ => 0,
        }
    }
}

impl<'a> Attribute<'a, u32> {
    /// The name of each cluster.
    pub(super) fn cluster_name(clustering: &'a Clustering) -> Self {
        let names = (0..clustering.cluster_count() as u32).map(|cluster| clustering.name(cluster));
        Attribute::new("cluster", ValueType::of_names(names), |cluster| {
            clustering.given_name(cluster).map_or(Value::Integer(cluster.into()), |name| Value::Text(name.into()))
        })
    }

    /// Returns the attribute that gives each node the value of its entry in `owners`.
    pub(super) fn through(self, owners: &'a [u32]) -> Self {
        Attribute::new(self.name, self.value_type, move |node| self.of(owners[node as usize]))
    }

    /// Each node's type and text, if the corpus has them.
    pub(super) fn type_and_text(corpus: &'a Corpus) -> Vec<Self> {
        let Some(texts) = corpus.texts() else { return Vec::new() };
        let types = Vec::from_iter(corpus.types());
        let type_of = move |NodeRecord { type_number, .. }| types[type_number as usize];
        vec![
            Attribute::new("type", ValueType::Text, move |node| Value::Text(type_of(texts.record(node)).into())),
            Attribute::new("text", ValueType::Text, |node| Value::Text(texts.record(node).text.into())),
        ]
    }
}
