//! Reads GraphML and GEXF, which differ in little but names. Nested graphs are one graph, and times are ignored.
//! Entities other than XML's own are refused, never expanded.

use std::io::Read;
use std::sync::Arc;

use hashbrown::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::edges::{Attributes, Direction, Edges};
use super::nodes::Nodes;
use super::text::{Text, resolve, truth_value};
use crate::error::{Error, Result, excerpt};
use crate::graph::Graph;
use crate::import::input::{MAX_RECORD_BYTES, Source};
use crate::import::job::Import;
use crate::import::options::{Format, NodeIds};

/// The greatest number of `<key>` declarations for edges.
const MAX_KEYS: usize = 1 << 16;

/// An element whose end tag is still to come.
enum Element {
    Root,
    /// A graph, with the direction of its edges.
    Graph(Direction),
    /// GEXF's declarations of the edges' attributes.
    Keys,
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
    is_gexf: bool,
    /// The open elements, outermost first.
    open: Vec<Element>,
    /// The text of the innermost data or default.
    value: String,
    /// The name of each attribute that edges can have, by its key.
    attribute_names: HashMap<String, String>,
    /// The key of the nodes' labels.
    label_key: Option<String>,
    defaults: Attributes,
    has_graph: bool,
    nodes: Nodes,
    edges: Edges<'a>,
}

/// Returns the error to report when the XML parser fails.
fn malformed(cause: quick_xml::Error, text: &Text) -> Error {
    let shown = excerpt(cause.to_string().as_bytes());
    let own = match cause {
        quick_xml::Error::Io(cause) => Arc::into_inner(cause).and_then(|cause| cause.downcast().ok()),
        _ => None,
    };
    own.unwrap_or_else(|| text.error(format!("malformed XML: {shown}")))
}

/// Returns the value of a tag's XML attribute, which is empty if the tag lacks it.
fn attribute(tag: &BytesStart, name: &str, text: &Text) -> Result<String> {
    // Looking for repeated attributes costs their number squared.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| malformed(cause.into(), text))?;
        if attribute.key.into_inner() == name {
            let value = attribute.normalized_value(XmlVersion::Explicit1_0).map_err(|cause| malformed(cause, text))?;
            return Ok(value.into_owned());
        }
    }
    Ok(String::new())
}

impl Parser<'_> {
    /// Handles a start tag.
    fn start(&mut self, tag: &BytesStart, text: &Text) -> Result<()> {
        let get = |name| attribute(tag, name, text);
        let element = match (self.open.last(), tag.local_name().into_inner()) {
            (None, root) if root == if self.is_gexf { "gexf" } else { "graphml" } => Element::Root,
            (None, other) => {
                return Err(text.error(format!("this is XML with the unexpected root {}", excerpt(other.as_bytes()))));
            }
            (Some(Element::Root), "key") => self.declare_key(get("id")?, &get("for")?, get("attr.name")?, text)?,
            (Some(Element::Graph(_)), "attributes") if get("class")? == "edge" => Element::Keys,
            (Some(Element::Keys), "attribute") => self.declare_key(get("id")?, "edge", get("title")?, text)?,
            (Some(Element::Key(Some(name))), "default") => Element::Default(name.clone()),
            (Some(Element::Root), "graph") if self.has_graph => return Err(text.second_graph()),
            (Some(Element::Root | Element::Node(_) | Element::Edge(..)), "graph") => {
                let is_directed = match self.is_gexf {
                    true => get("defaultedgetype")? == "directed",
                    false => !get("edgedefault")?.trim().eq_ignore_ascii_case("undirected"),
                };
                self.edges.is_undirected_graph |= !is_directed;
                self.has_graph = true;
                Element::Graph(Direction::of(is_directed))
            }
            // GEXF's lists stand for their graph.
            (Some(_), "nodes" | "edges") if self.is_gexf => {
                Element::Graph(Direction::of(!self.edges.is_undirected_graph))
            }
            (Some(Element::Graph(_)), "node") => {
                let node = self.nodes.declare(get("id")?.as_bytes(), text)?;
                if self.is_gexf
                    && let label @ [_, ..] = get("label")?.as_bytes()
                {
                    self.nodes.labels.add(node, label, text)?;
                }
                Element::Node(node)
            }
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
                let mut found = self.defaults.leading(direction);
                if self.is_gexf {
                    self.edges.take(&mut found, b"weight", get("weight")?.as_bytes(), text)?;
                }
                Element::Edge([source, target], found)
            }
            (Some(Element::Graph(_)), "hyperedge") => {
                return Err(text.error("hyperedges are not supported; write each as edges"));
            }
            (Some(Element::Node(_) | Element::Edge(..)), "data") => Element::Data(get("key")?),
            (_, "attvalue") => {
                if let [.., Element::Edge(_, found), _] = &mut self.open[..] {
                    // Version 1.0 says `id`.
                    let key = get("for")? + &get("id")?;
                    let name = self.attribute_names.get(&key).unwrap_or(&key);
                    self.edges.take(found, name.as_bytes(), get("value")?.as_bytes(), text)?;
                }
                Element::Other
            }
            _ => Element::Other,
        };
        if matches!(element, Element::Data(_) | Element::Default(_)) {
            self.value.clear();
        }
        self.open.push(element);
        text.check_depth(self.open.len())
    }

    /// Handles a `<key>`, which declares the attribute `name` for elements of the kind `owner`.
    fn declare_key(&mut self, key: String, owner: &str, name: String, text: &Text) -> Result<Element> {
        if self.attribute_names.len() == MAX_KEYS {
            return Err(text.error(format!("more than {MAX_KEYS} keys, which is the limit")));
        }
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

    /// Handles an end tag: adds a finished edge, or hands a finished value to its owner.
    fn end(&mut self, text: &Text) -> Result<()> {
        let closed = self.open.pop();
        let value = self.value.as_bytes();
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

    /// Appends character data to the value being read, if there is one.
    fn add_text(&mut self, piece: &str, text: &Text) -> Result<()> {
        if matches!(self.open.last(), Some(Element::Data(_) | Element::Default(_))) {
            self.value += piece;
        }
        if self.value.len() > MAX_RECORD_BYTES { Err(text.too_long()) } else { Ok(()) }
    }

    /// Handles any event but the document's end.
    fn handle_event(&mut self, event: Event, text: &Text) -> Result<()> {
        const NO_ENTITIES: &str = "entities other than XML's own are not expanded";
        match event {
            Event::Start(tag) => self.start(&tag, text),
            Event::End(_) => self.end(text),
            Event::Text(piece) => self.add_text(&piece, text),
            Event::CData(piece) => self.add_text(&piece, text),
            Event::GeneralRef(name) => match resolve(&name) {
                Some(character) => self.add_text(character.encode_utf8(&mut [0; 4]), text),
                None => Err(text.error(format!("{}: {NO_ENTITIES}", excerpt(name.as_bytes())))),
            },
            Event::DocType(declared) if declared.contains("<!ENTITY") => Err(text.error(NO_ENTITIES)),
            _ => Ok(()),
        }
    }
}

/// Reads a file that holds one graph.
pub(crate) fn read(source: Source, format: Format, import: &Import) -> Result<Graph> {
    let is_gexf = format == Format::Gexf;
    import
        .options
        .allow_for_text("--weight NAME, --duplicates, --node-ids", if is_gexf { "GEXF" } else { "GraphML" })?;
    let mut reader = Reader::from_reader(Text::new(source, import.context).take(0));
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser {
        is_gexf,
        open: Vec::new(),
        value: String::new(),
        attribute_names: HashMap::new(),
        label_key: None,
        defaults: Attributes::default(),
        has_graph: false,
        nodes: Nodes::default(),
        edges: Edges::new(import),
    };
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        // The XML parser would buffer an event of any length.
        reader.get_mut().set_limit(MAX_RECORD_BYTES as u64 + 1);
        let event = reader.read_event_into(&mut buffer);
        let is_too_long = reader.get_ref().limit() == 0;
        let text = reader.get_mut().get_mut();
        match event {
            _ if is_too_long => return Err(text.too_long()),
            Err(quick_xml::Error::Syntax(_)) if text.peek()?.is_none() => return Err(text.truncated()),
            Ok(Event::Eof) if !parser.open.is_empty() => return Err(text.truncated()),
            Ok(Event::Eof) if !parser.has_graph => return Err(text.error("there is no <graph> in this file")),
            Ok(Event::Eof) => break,
            event => parser.handle_event(event.map_err(|cause| malformed(cause, text))?, text)?,
        }
    }
    // igraph numbers the nodes, and keeps their names under this key.
    let default_ids = if parser.label_key.as_deref() == Some("v_name") { NodeIds::Labels } else { NodeIds::Own };
    parser.edges.into_graph(parser.nodes.into_ids(Some(default_ids), import)?)
}
