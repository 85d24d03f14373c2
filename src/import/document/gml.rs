//! Reads GML (Himsolt): pairs of a key and a value, which is a number, a string or a list in brackets.

use super::edges::{Attributes, Direction, Edges};
use super::nodes::Nodes;
use super::text::{Text, truth_value, without_references};
use crate::error::{Result, excerpt};
use crate::graph::Graph;
use crate::import::input::Source;
use crate::import::job::Import;
use crate::import::options::NodeIds;

/// A lexical unit of GML.
enum Token {
    Open,
    Close,
    /// A key, a number or a string.
    Word(Vec<u8>),
    End,
}

/// What a list holds, and what has been read of that.
enum List {
    File,
    Graph,
    /// A node's `id`, `label` and `name`.
    Node([Option<Vec<u8>>; 3]),
    Edge([Option<u32>; 2], Attributes),
    Other,
}

/// Reads the next token, skipping white space and comments.
fn next_token(text: &mut Text) -> Result<Token> {
    loop {
        text.skip_while(|byte| byte.is_ascii_whitespace())?;
        let mut word = Vec::new();
        match text.next_byte()? {
            None => return Ok(Token::End),
            Some(b'#') => text.skip_while(|byte| byte != b'\n')?,
            Some(b'[') => return Ok(Token::Open),
            Some(b']') => return Ok(Token::Close),
            Some(b'"') => {
                text.take_while(|byte| byte != b'"', &mut word)?;
                text.require_byte()?;
                return Ok(Token::Word(if word.contains(&b'&') { without_references(&word) } else { word }));
            }
            Some(first) => {
                word.push(first);
                text.take_while(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte), &mut word)?;
                return Ok(Token::Word(word));
            }
        }
    }
}

/// A recursive-descent parser, which collects the nodes and edges.
struct Parser<'a> {
    text: Text<'a>,
    has_graph: bool,
    nodes: Nodes,
    edges: Edges<'a>,
}

impl Parser<'_> {
    /// Parses the rest of a list at `depth`. The file itself is the list at depth 0, and has no brackets.
    fn parse(&mut self, mut list: List, depth: usize) -> Result<()> {
        self.text.check_depth(depth)?;
        loop {
            let key = match next_token(&mut self.text)? {
                Token::Word(key) if matches!(key[..], [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]) => key,
                Token::Word(other) => {
                    return Err(self.text.error(format!("{} stands where a key belongs", excerpt(&other))));
                }
                Token::Close if depth > 0 => return self.close(list),
                Token::End if depth == 0 => return Ok(()),
                Token::End => return Err(self.text.truncated()),
                Token::Open | Token::Close => return Err(self.text.error("a bracket stands where a key belongs")),
            };
            match next_token(&mut self.text)? {
                Token::Word(value) => self.take(&mut list, &key, value)?,
                Token::Open => self.open(&list, &key).and_then(|inner| self.parse(inner, depth + 1))?,
                Token::Close => return Err(self.text.error(format!("the key {} has no value", excerpt(&key)))),
                Token::End => return Err(self.text.truncated()),
            }
        }
    }

    /// Begins the list under a key of another.
    fn open(&mut self, outer: &List, key: &[u8]) -> Result<List> {
        Ok(match (outer, key) {
            (List::File, b"graph") if std::mem::replace(&mut self.has_graph, true) => {
                return Err(self.text.second_graph());
            }
            (List::File, b"graph") => List::Graph,
            (List::Graph, b"node") => List::Node(Default::default()),
            (List::Graph, b"edge") => List::Edge([None; 2], Attributes::default()),
            _ => List::Other,
        })
    }

    /// Takes a number or a string under a key of a list.
    fn take(&mut self, list: &mut List, key: &[u8], value: Vec<u8>) -> Result<()> {
        let text = &self.text;
        match (list, key) {
            (List::Graph, b"directed") => self.edges.is_undirected_graph = !truth_value(&value, text)?,
            (List::Node([id, ..]), b"id") | (List::Node([_, id, _]), b"label") | (List::Node([.., id]), b"name") => {
                *id = Some(value)
            }
            (List::Edge([end, _], _), b"source") | (List::Edge([_, end], _), b"target") => {
                *end = Some(self.nodes.mention(&value, text)?)
            }
            (List::Edge(_, found), b"directed") => *found = found.leading(Direction::of(truth_value(&value, text)?)),
            (List::Edge(_, found), _) => self.edges.take(found, key, &value, text)?,
            _ => {}
        }
        Ok(())
    }

    /// Declares a finished node with its label, or else its name; or adds a finished edge.
    fn close(&mut self, list: List) -> Result<()> {
        match list {
            List::Node([id, label, name]) => {
                let node = self.nodes.declare(&id.unwrap_or_default(), &self.text)?;
                label.or(name).map_or(Ok(()), |label| self.nodes.labels.add(node, &label, &self.text))
            }
            List::Edge([Some(source), Some(target)], found) => self.edges.push([source, target], found),
            List::Edge(..) => Err(self.text.error("an edge lacks its source or target")),
            _ => Ok(()),
        }
    }
}

/// Reads a GML file that holds one graph, which is undirected unless it says otherwise.
pub(crate) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("--weight NAME, --duplicates, --node-ids", "GML")?;
    let text = Text::new(source, import.context);
    let mut parser = Parser { text, has_graph: false, nodes: Nodes::default(), edges: Edges::new(import) };
    parser.edges.is_undirected_graph = true;
    parser.parse(List::File, 0)?;
    if !parser.has_graph {
        return Err(parser.text.error("there is no `graph [`; --format names another format"));
    }
    parser.edges.into_graph(parser.nodes.into_ids(Some(NodeIds::Labels), import)?)
}
