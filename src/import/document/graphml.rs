//! Reads GraphML. Nested graphs are one graph.

use hashbrown::HashMap;
use quick_xml::events::BytesStart;

use super::edges::{Attributes, Direction, Edges};
use super::nodes::Nodes;
use super::text::{Text, truth_value};
use super::xml::{self, Handler, attribute};
use crate::error::Result;
use crate::graph::Graph;
use crate::import::input::Source;
use crate::import::job::Import;
use crate::import::options::NodeIds;

/// An element whose end tag is still to come.
enum Element {
    Root,
    /// A graph, with the direction of its edges.
    Graph(Direction),
    /// The declaration of an attribute, with its name if edges can have it.
    Key(Option<String>),
    /// The default value of the edge attribute with this name.
    Default(String),
    /// A node, by its number.
    Node(u32),
    Edge([u32; 2], Attributes),
    /// The value of the attribute with this key.
    Data(String),
    Other,
}

/// Collects the nodes and edges from the events of the XML parser.
struct Parser<'a> {
    /// The open elements, outermost first.
    open: Vec<Element>,
    /// The name of each attribute that edges can have, by its key.
    attribute_names: HashMap<String, String>,
    /// The key of the nodes' labels.
    label_key: Option<String>,
    defaults: Attributes,
    has_graph: bool,
    nodes: Nodes,
    edges: Edges<'a>,
}

impl Parser<'_> {
    /// Handles a `<key>`, which declares the attribute `name` for elements of the kind `owner`.
    fn declare_key(&mut self, key: String, owner: &str, name: String, text: &Text) -> Result<Element> {
        xml::check_key_count(self.attribute_names.len(), text)?;
        let is_label =
            name.eq_ignore_ascii_case("name") || (name.eq_ignore_ascii_case("label") && self.label_key.is_none());
        if is_label && owner != "edge" && owner != "graph" {
            self.label_key = Some(key.clone());
        }
        let name =
            Some(if name.is_empty() { key.clone() } else { name }).filter(|_| matches!(owner, "edge" | "all" | ""));
        self.attribute_names.extend(name.clone().map(|name| (key, name)));
        Ok(Element::Key(name))
    }
}

impl Handler for Parser<'_> {
    const ROOT: &'static str = "graphml";

    fn start(&mut self, tag: &BytesStart, text: &Text) -> Result<bool> {
        let get = |name| attribute(tag, name, text);
        let element = match (self.open.last(), tag.local_name().into_inner()) {
            (None, _) => Element::Root,
            (Some(Element::Root), "key") => self.declare_key(get("id")?, &get("for")?, get("attr.name")?, text)?,
            (Some(Element::Key(Some(name))), "default") => Element::Default(name.clone()),
            (Some(Element::Root), "graph") if self.has_graph => return Err(text.second_graph()),
            (Some(Element::Root | Element::Node(_) | Element::Edge(..)), "graph") => {
                let is_directed = !get("edgedefault")?.trim().eq_ignore_ascii_case("undirected");
                self.edges.is_undirected_graph |= !is_directed;
                self.has_graph = true;
                Element::Graph(Direction::of(is_directed))
            }
            (Some(Element::Graph(_)), "node") => Element::Node(self.nodes.declare(get("id")?.as_bytes(), text)?),
            (Some(&Element::Graph(default)), "edge") => {
                let source = self.nodes.mention(get("source")?.as_bytes(), text)?;
                let target = self.nodes.mention(get("target")?.as_bytes(), text)?;
                // Gephi writes `type`.
                let direction = match (get("directed")?.as_bytes(), get("type")?.as_str()) {
                    (b"", "undirected" | "mutual") => Direction::Undirected,
                    (b"", "directed") => Direction::Forward,
                    (b"", _) => default,
                    (word, _) => Direction::of(truth_value(word, text)?),
                };
                Element::Edge([source, target], self.defaults.leading(direction))
            }
            (Some(Element::Graph(_)), "hyperedge") => {
                return Err(text.error("hyperedges are not supported; write each as edges"));
            }
            (Some(Element::Node(_) | Element::Edge(..)), "data") => Element::Data(get("key")?),
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(matches!(self.open.last(), Some(Element::Data(_) | Element::Default(_))))
    }

    /// Adds a finished edge, or hands a finished value to its owner.
    fn end(&mut self, value: &[u8], text: &Text) -> Result<()> {
        let closed = self.open.pop();
        match (closed, self.open.last_mut()) {
            (Some(Element::Edge(ends, found)), _) => self.edges.push(ends, found),
            (Some(Element::Default(name)), _) => self.edges.take(&mut self.defaults, name.as_bytes(), value, text),
            (Some(Element::Data(key)), Some(Element::Edge(_, found))) => {
                self.edges.take(found, self.attribute_names.get(&key).unwrap_or(&key).as_bytes(), value, text)
            }
            (Some(Element::Data(key)), Some(Element::Node(node))) if self.label_key.as_ref() == Some(&key) => {
                self.nodes.labels.add(*node, value, text)
            }
            _ => Ok(()),
        }
    }

    fn has_graph(&self) -> bool {
        self.has_graph
    }
}

/// Reads a GraphML file that holds one graph.
pub(crate) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("--weight NAME, --duplicates, --node-ids", "GraphML")?;
    let mut parser = Parser {
        open: Vec::new(),
        attribute_names: HashMap::new(),
        label_key: None,
        defaults: Attributes::default(),
        has_graph: false,
        nodes: Nodes::default(),
        edges: Edges::new(import),
    };
    xml::parse(source, &mut parser, import.context)?;
    // igraph numbers the nodes, and keeps their names under this key.
    let default_ids = if parser.label_key.as_deref() == Some("v_name") { NodeIds::Labels } else { NodeIds::Own };
    parser.edges.into_graph(parser.nodes.into_ids(Some(default_ids), import)?)
}
