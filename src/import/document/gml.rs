//! Reads GML (Himsolt): pairs of a key and a value, which is a number, a string or a list in brackets.

use super::edges::{Edges, Weights};
use super::nodes::Nodes;
use super::text::{Text, truth_value, without_references};
use crate::error::{Result, excerpt};
use crate::graph::Graph;
use crate::import::job::Import;
use crate::import::options::NodeIds;
use crate::import::source::Source;

/// Whether a text opens a GML graph, maybe after its creator or version. `start` is in lower case, from the first
/// line that is no comment.
pub(in crate::import) fn recognise(start: &str) -> bool {
    let without_spaces: String = start.split_whitespace().collect();
    let has_preamble = start.starts_with("creator ") || start.starts_with("version ");
    without_spaces.starts_with("graph[") || (has_preamble && without_spaces.contains("graph["))
}

/// A lexical unit of GML.
#[derive(PartialEq)]
enum Token {
    Open,
    Close,
    /// A key, a number or a string, which is in the parser's `word`.
    Word,
    End,
}

/// The kind of value that follows a key.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// A number or a string, which is in the parser's `word`.
    Scalar,
    /// A list, of which only the opening bracket has been read.
    List,
}

/// A recursive-descent parser, which collects the nodes and edges.
struct Parser<'a> {
    text: Text<'a>,
    /// The text of the last token, if it is a word.
    word: Vec<u8>,
    nodes: Nodes<'a>,
    edges: Edges<'a>,
}

impl Parser<'_> {
    /// Reads the next token, skipping white space and comments.
    fn next_token(&mut self) -> Result<Token> {
        self.word.clear();
        loop {
            self.text.skip_while(|byte| byte.is_ascii_whitespace())?;
            match self.text.next_byte()? {
                None => return Ok(Token::End),
                Some(b'#') => self.text.skip_while(|byte| byte != b'\n')?,
                Some(b'[') => return Ok(Token::Open),
                Some(b']') => return Ok(Token::Close),
                Some(b'"') => {
                    self.text.take_while(|byte| byte != b'"', &mut self.word)?;
                    self.text.require_byte()?;
                    if self.word.contains(&b'&') {
                        self.word = without_references(&self.word);
                    }
                    return Ok(Token::Word);
                }
                Some(first) => {
                    self.word.push(first);
                    self.text
                        .take_while(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte), &mut self.word)?;
                    return Ok(Token::Word);
                }
            }
        }
    }

    /// Reads the next key of a list at `depth` into `key`, and the start of its value. Returns `None` at the end of the
    /// list. The file itself is the list at depth 0, and has no brackets.
    fn next_pair(&mut self, depth: usize, key: &mut Vec<u8>) -> Result<Option<Value>> {
        match self.next_token()? {
            Token::Word => {}
            Token::Close if depth > 0 => return Ok(None),
            Token::End if depth == 0 => return Ok(None),
            Token::End => return Err(self.text.truncated()),
            Token::Open | Token::Close => return Err(self.text.error("a bracket stands where a key belongs")),
        }
        if !self.word.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_') {
            return Err(self.text.error(format!("{} stands where a key belongs", excerpt(&self.word))));
        }
        std::mem::swap(key, &mut self.word);
        match self.next_token()? {
            Token::Word => Ok(Some(Value::Scalar)),
            Token::Open => Ok(Some(Value::List)),
            Token::Close => Err(self.text.error(format!("the key {} has no value", excerpt(key)))),
            Token::End => Err(self.text.truncated()),
        }
    }

    /// Skips the rest of a list at `depth`, with the lists inside it.
    fn skip_list(&mut self, depth: usize) -> Result<()> {
        self.text.check_depth(depth)?;
        let mut key = Vec::new();
        while let Some(value) = self.next_pair(depth, &mut key)? {
            if value == Value::List {
                self.skip_list(depth + 1)?;
            }
        }
        Ok(())
    }

    /// Parses the list of a node, and declares the node with its label, or else its name.
    fn node(&mut self, depth: usize) -> Result<()> {
        let mut id = Vec::new();
        let mut label = None;
        let mut name = None;
        let mut key = Vec::new();
        while let Some(value) = self.next_pair(depth, &mut key)? {
            match (&key[..], value) {
                (_, Value::List) => self.skip_list(depth + 1)?,
                (b"id", _) => id.clone_from(&self.word),
                (b"label", _) => label = Some(self.word.clone()),
                (b"name", _) => name = Some(self.word.clone()),
                _ => {}
            }
        }
        let node = self.nodes.declare(&id, &self.text)?;
        if let Some(label) = label.or(name) {
            self.nodes.labels.add(node, &label);
        }
        Ok(())
    }

    /// Parses the list of an edge, and adds the edge.
    fn edge(&mut self, depth: usize) -> Result<()> {
        let mut ends = [None; 2];
        let mut is_directed = None;
        let mut weights = Weights::default();
        let mut key = Vec::new();
        while let Some(value) = self.next_pair(depth, &mut key)? {
            match (&key[..], value) {
                (_, Value::List) => self.skip_list(depth + 1)?,
                (b"source", _) => ends[0] = Some(self.nodes.mention(&self.word, &self.text)?),
                (b"target", _) => ends[1] = Some(self.nodes.mention(&self.word, &self.text)?),
                (b"directed", _) => is_directed = Some(truth_value(&self.word, &self.text)?),
                _ => self.edges.take_attribute(&mut weights, &key, &self.word, &self.text)?,
            }
        }
        let [Some(source), Some(target)] = ends else {
            return Err(self.text.error("an edge lacks its source or target"));
        };
        self.edges.push([source, target], weights, is_directed)
    }

    /// Parses the list of the graph, which is undirected unless it says otherwise.
    fn graph(&mut self, depth: usize) -> Result<()> {
        self.edges.is_undirected_graph = true;
        let mut key = Vec::new();
        while let Some(value) = self.next_pair(depth, &mut key)? {
            match (&key[..], value) {
                (b"directed", Value::Scalar) => self.edges.is_undirected_graph = !truth_value(&self.word, &self.text)?,
                (b"node", Value::List) => self.node(depth + 1)?,
                (b"edge", Value::List) => self.edge(depth + 1)?,
                (_, Value::List) => self.skip_list(depth + 1)?,
                (_, Value::Scalar) => {}
            }
        }
        Ok(())
    }

    /// Parses the whole file, which must hold exactly one graph.
    fn file(&mut self) -> Result<()> {
        let depth = 0;
        let mut has_graph = false;
        let mut key = Vec::new();
        while let Some(value) = self.next_pair(depth, &mut key)? {
            match (&key[..], value) {
                (b"graph", Value::List) if has_graph => return Err(self.text.second_graph()),
                (b"graph", Value::List) => {
                    has_graph = true;
                    self.graph(depth + 1)?;
                }
                (_, Value::List) => self.skip_list(depth + 1)?,
                (_, Value::Scalar) => {}
            }
        }
        if !has_graph {
            return Err(self.text.error("there is no `graph [`; --format names another format"));
        }
        Ok(())
    }
}

/// Reads a GML file that holds one graph.
pub(in crate::import) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text(&["--weight NAME", "--duplicates", "--node-ids"], "GML")?;
    let text = Text::new(source, import.context);
    let mut parser = Parser { text, word: Vec::new(), nodes: Nodes::new(import), edges: Edges::new(import) };
    parser.file()?;
    parser.nodes.report_undeclared();
    let ids = parser.nodes.into_ids(NodeIds::Labels)?;
    parser.edges.into_graph(ids)
}
