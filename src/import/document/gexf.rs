//! Reads Gephi's GEXF. Nested nodes are one graph, and times are ignored.

use hashbrown::HashMap;
use quick_xml::events::BytesStart;

use super::edges::{Attributes, Direction, Edges};
use super::nodes::Nodes;
use super::text::Text;
use super::xml::{self, Handler, attribute};
use crate::error::Result;
use crate::graph::Graph;
use crate::import::input::Source;
use crate::import::job::Import;
use crate::import::options::NodeIds;

/// An element whose end tag is still to come.
enum Element {
    /// The declarations of the edges' attributes.
    Declarations,
    /// One of those, with its title.
    Declaration(String),
    Default(String),
    Edge([u32; 2], Attributes),
    Other,
}

struct Parser<'a> {
    open: Vec<Element>,
    /// The title of each attribute of edges, by its id.
    titles: HashMap<String, String>,
    defaults: Attributes,
    has_graph: bool,
    nodes: Nodes,
    edges: Edges<'a>,
}

impl Handler for Parser<'_> {
    const ROOT: &'static str = "gexf";

    fn start(&mut self, tag: &BytesStart, text: &Text) -> Result<bool> {
        let get = |name| attribute(tag, name, text);
        let element = match (self.open.last(), tag.local_name().into_inner()) {
            (_, "graph") if self.has_graph => return Err(text.second_graph()),
            (_, "graph") => {
                self.edges.is_undirected_graph = get("defaultedgetype")? != "directed";
                self.has_graph = true;
                Element::Other
            }
            (_, "attributes") if get("class")? == "edge" => Element::Declarations,
            (Some(Element::Declarations), "attribute") => {
                xml::check_key_count(self.titles.len(), text)?;
                self.titles.insert(get("id")?, get("title")?);
                Element::Declaration(get("title")?)
            }
            (Some(Element::Declaration(title)), "default") => Element::Default(title.clone()),
            (_, "node") => {
                let node = self.nodes.declare(get("id")?.as_bytes(), text)?;
                let label = Some(get("label")?).filter(|label| !label.is_empty());
                label.map(|label| self.nodes.labels.add(node, label.as_bytes(), text)).transpose()?;
                Element::Other
            }
            (_, "edge") => {
                let source = self.nodes.mention(get("source")?.as_bytes(), text)?;
                let target = self.nodes.mention(get("target")?.as_bytes(), text)?;
                let mut found = self.defaults.leading(match get("type")?.as_str() {
                    "" => Direction::AsTheGraph,
                    kind => Direction::of(kind == "directed"),
                });
                self.edges.take(&mut found, b"weight", get("weight")?.as_bytes(), text)?;
                Element::Edge([source, target], found)
            }
            (_, "attvalue") => {
                if let [.., Element::Edge(_, found), _] = &mut self.open[..] {
                    // Version 1.0 says `id`.
                    let key = get("for")? + &get("id")?;
                    self.edges.take(
                        found,
                        self.titles.get(&key).unwrap_or(&key).as_bytes(),
                        get("value")?.as_bytes(),
                        text,
                    )?;
                }
                Element::Other
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(matches!(self.open.last(), Some(Element::Default(_))))
    }

    fn end(&mut self, value: &[u8], text: &Text) -> Result<()> {
        match self.open.pop() {
            Some(Element::Edge(ends, found)) => self.edges.push(ends, found),
            Some(Element::Default(title)) => self.edges.take(&mut self.defaults, title.as_bytes(), value, text),
            _ => Ok(()),
        }
    }

    fn has_graph(&self) -> bool {
        self.has_graph
    }
}

pub(crate) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("--weight NAME, --duplicates, --node-ids", "GEXF")?;
    let mut parser = Parser {
        open: Vec::new(),
        titles: HashMap::new(),
        defaults: Attributes::default(),
        has_graph: false,
        nodes: Nodes::default(),
        edges: Edges::new(import),
    };
    xml::parse(source, &mut parser, import.context)?;
    parser.edges.into_graph(parser.nodes.into_ids(Some(NodeIds::Own), import)?)
}
