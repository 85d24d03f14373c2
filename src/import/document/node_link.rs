//! Reads node-link JSON, as networkx, d3, Cytoscape.js and graphology write it; or an array of its links alone.

use std::borrow::Cow;
use std::path::Path;

use super::edges::{Attributes, Edges};
use super::nodes::Nodes;
use super::text::Locate;
use crate::error::{Error, Place, Result};
use crate::graph::Graph;
use crate::import::input::json::{self, check_depth, for_each_part, text_of};
use crate::import::input::{MAX_RECORD_BYTES, Source, count_lines};
use crate::import::job::Import;
use crate::import::options::NodeIds;

/// A part of the document.
#[derive(Clone, Copy)]
struct Value<'a> {
    json: &'a str,
    document: &'a str,
    name: &'a Path,
}

impl Locate for Value<'_> {
    fn error(&self, cause: String) -> Error {
        self.error_below(0, cause)
    }
}

/// The fields of an object, each with its key.
type Fields<'a> = Vec<(Cow<'a, str>, Value<'a>)>;

impl<'a> Value<'a> {
    fn error_below(self, lines: u64, cause: String) -> Error {
        let before = &self.document.as_bytes()[..self.json.as_ptr().addr() - self.document.as_ptr().addr()];
        Error::bad_file(self.name, Place::Line(1 + count_lines(before) + lines), cause)
    }

    fn for_each(self, mut visit: impl FnMut(Option<&'a str>, Value<'a>) -> Result<()>) -> Result<()> {
        let malformed =
            |cause: serde_json::Error| self.error_below(cause.line().saturating_sub(1) as u64, json::describe(cause));
        for_each_part(self.json, malformed, |key, json| visit(key, Value { json, ..self }))
    }

    /// Lists the fields, and after them those of the objects under the keys `inner`.
    fn fields(self, inner: &[&str]) -> Result<Fields<'a>> {
        let mut fields = Vec::new();
        self.for_each(|key, value| {
            fields.extend(key.map(|key| Ok((Value { json: key, ..self }.text()?, value))).transpose()?);
            Ok(())
        })?;
        let wrappers = Vec::from_iter(inner.iter().filter_map(|name| find(&fields, &[name])));
        for wrapper in wrappers.into_iter().filter(|wrapper| wrapper.json.starts_with('{')) {
            fields.extend(wrapper.fields(&[])?);
        }
        Ok(fields)
    }

    /// Does the same for a node or a link.
    fn item_fields(self) -> Result<Fields<'a>> {
        if self.json.len() > MAX_RECORD_BYTES {
            return Err(self.error(format!("this item is over the limit of {} MiB", MAX_RECORD_BYTES >> 20)));
        }
        check_depth(self.json).map_err(|cause| self.error(cause))?;
        if json::is_nested(self.json) { self.fields(&["data", "attributes"]) } else { Ok(vec![("id".into(), self)]) }
    }

    fn text(self) -> Result<Cow<'a, str>> {
        text_of(self.json).map_err(|cause| self.error(cause))
    }
}

/// Returns the value of the first of some keys that is there.
fn find<'a>(fields: &Fields<'a>, keys: &[&str]) -> Option<Value<'a>> {
    keys.iter().find_map(|wanted| Some(fields.iter().find(|(key, _)| key == wanted)?.1))
}

pub(crate) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("--weight NAME, --duplicates, --node-ids", "node-link JSON")?;
    let name = &source.origin.name.clone();
    // What is mapped must be the decoded text, and not the file.
    source.origin.len = None;
    let bytes = source.into_bytes(import.context)?;
    let document = str::from_utf8(&bytes).map_err(|_| Error::bad_file(name, Place::File, "the text is not UTF-8"))?;
    let whole = Value { json: document.trim_start(), document, name };
    let top = whole.fields(&["graph", "elements", "options"])?;
    let Some(links) = find(&top, &["links", "edges"]).or(whole.json.starts_with('[').then_some(whole)) else {
        return Err(
            whole.error("this JSON has no list `links` or `edges`; networkx's node_link_data writes one".into())
        );
    };
    let mut nodes = Nodes::default();
    let mut edges = Edges::new(import);
    let says = |key, value| find(&top, &[key]).is_some_and(|found| found.json == value);
    edges.is_undirected_graph = says("directed", "false") || says("type", "\"undirected\"");
    let mut are_ends_numbers = true;
    links.for_each(|_, link| {
        import.context.check_cancelled()?;
        let fields = link.item_fields()?;
        let ends = [["source", "from"], ["target", "to"]].map(|keys| find(&fields, &keys));
        let [Some(source), Some(target)] = ends else {
            return Err(link.error("a JSON link needs a `source` and a `target`".into()));
        };
        are_ends_numbers &= !source.json.starts_with('"');
        let mut found = Attributes::default();
        for (key, value) in
            fields.iter().filter(|(key, _)| !["source", "from", "target", "to", "key"].contains(&&**key))
        {
            edges.take(&mut found, key.as_bytes(), value.text()?.as_bytes(), value)?;
        }
        let ends =
            [nodes.mention(source.text()?.as_bytes(), &source)?, nodes.mention(target.text()?.as_bytes(), &target)?];
        edges.push(ends, found)
    })?;
    let Some(listed) = find(&top, &["nodes"]) else { return edges.into_graph(nodes.into_ids(None, import)?) };
    let mut default_ids = NodeIds::Own;
    let mut position = 0;
    listed.for_each(|key, node| {
        let fields = node.item_fields()?;
        let label = find(&fields, &["name", "label"]);
        // Without ids, d3's links give the nodes' names or their positions.
        let id = key
            .map(|json| Value { json, ..node })
            .or(find(&fields, &["id", "key"]))
            .or(label.filter(|_| !are_ends_numbers));
        default_ids = if id.is_none() { NodeIds::Labels } else { default_ids };
        let number =
            nodes.declare(id.map_or_else(|| Ok(position.to_string().into()), Value::text)?.as_bytes(), &node)?;
        position += 1;
        label.map_or(Ok(()), |label| nodes.labels.add(number, label.text()?.as_bytes(), &label))
    })?;
    edges.into_graph(nodes.into_ids(Some(default_ids), import)?)
}
