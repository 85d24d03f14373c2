//! Reads Graphviz's DOT: statements of nodes, of chains of edges and of defaults, in nested subgraphs.

use super::edges::{Edges, Weights};
use super::nodes::Nodes;
use super::text::Text;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::import::job::Import;
use crate::import::options::NodeIds;
use crate::import::source::Source;

/// Whether a text opens a DOT graph, and is not one of networkx's edge lists, which have braces too. `start` is in
/// lower case, from the first line that is no comment.
pub(in crate::import) fn recognise(start: &str) -> bool {
    let Some((head, body)) = start.strip_prefix("strict").unwrap_or(start).split_once('{') else { return false };
    let keyword =
        head.split(|character: char| character.is_whitespace() || character == '"').find(|word| !word.is_empty());
    matches!(keyword, Some("graph" | "digraph")) && !head.trim().contains('\n') && !body.starts_with(['}', '\''])
}

/// A lexical unit of DOT.
#[derive(Clone, Copy, PartialEq)]
enum Token {
    /// An id, which is in the parser's `word`; or a keyword, unless it is quoted.
    Word {
        is_quoted: bool,
    },
    /// `--` or `->`.
    EdgeOperator,
    /// Any other single character, such as a bracket.
    Punctuation(u8),
    End,
}

/// A recursive-descent parser that looks one token ahead.
struct Parser<'a> {
    text: Text<'a>,
    /// The next token, which has been read but not yet accepted.
    token: Token,
    /// The text of that token, if it is a word.
    word: Vec<u8>,
    nodes: Nodes<'a>,
    edges: Edges<'a>,
}

/// Whether a byte may be part of an unquoted id.
fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || byte == b'_' || byte == b'.'
}

impl Parser<'_> {
    /// Reads the next token, skipping white space and comments.
    fn advance(&mut self) -> Result<()> {
        self.word.clear();
        self.token = loop {
            self.text.skip_while(|byte| byte.is_ascii_whitespace())?;
            match (self.text.next_byte()?, self.text.peek()?) {
                (None, _) => break Token::End,
                (Some(b'#'), _) | (Some(b'/'), Some(b'/')) => self.text.skip_while(|byte| byte != b'\n')?,
                (Some(b'/'), Some(b'*')) => self.skip_comment()?,
                (Some(b'-'), Some(b'-' | b'>')) => {
                    self.text.require_byte()?;
                    break Token::EdgeOperator;
                }
                (Some(b'"'), _) => {
                    self.read_quoted()?;
                    break Token::Word { is_quoted: true };
                }
                (Some(b'<'), _) => {
                    self.read_html()?;
                    break Token::Word { is_quoted: true };
                }
                (Some(first), _) if is_in_word(first) || first == b'-' => {
                    self.word.push(first);
                    self.text.take_while(is_in_word, &mut self.word)?;
                    break Token::Word { is_quoted: false };
                }
                (Some(byte), _) => break Token::Punctuation(byte),
            }
        };
        Ok(())
    }

    /// Skips a `/* */` comment whose slash has been consumed.
    fn skip_comment(&mut self) -> Result<()> {
        self.text.require_byte()?;
        loop {
            self.text.skip_while(|byte| byte != b'*')?;
            self.text.require_byte()?;
            if self.text.peek()? == Some(b'/') {
                self.text.require_byte()?;
                return Ok(());
            }
        }
    }

    /// Reads a string into `word`, after its opening quote.
    fn read_quoted(&mut self) -> Result<()> {
        loop {
            self.text.take_while(|byte| byte != b'"' && byte != b'\\', &mut self.word)?;
            if self.text.require_byte()? == b'"' {
                return Ok(());
            }
            match self.text.require_byte()? {
                b'\n' => {}
                escaped @ (b'"' | b'\\') => self.word.push(escaped),
                other => self.word.extend([b'\\', other]),
            }
        }
    }

    /// Reads an HTML string, which is in balanced angle brackets, into `word`, after its opening bracket.
    fn read_html(&mut self) -> Result<()> {
        let mut depth = 1usize;
        loop {
            self.text.take_while(|byte| byte != b'<' && byte != b'>', &mut self.word)?;
            let bracket = self.text.require_byte()?;
            depth = if bracket == b'<' { depth + 1 } else { depth - 1 };
            if depth == 0 {
                return Ok(());
            }
            self.word.push(bracket);
        }
    }

    /// Returns the error for a token that does not belong where it stands.
    fn unexpected(&self) -> Error {
        match self.token {
            Token::End => self.text.truncated(),
            Token::Punctuation(b'{') | Token::EdgeOperator => {
                self.text.error("an edge of a whole subgraph is not supported; write each edge")
            }
            _ => self.text.error("this is not DOT, or a part of it that is not supported"),
        }
    }

    /// Moves past the next token if it is `token`, and returns whether it was.
    fn accept(&mut self, token: Token) -> Result<bool> {
        let is_next = self.token == token;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    /// Works as `accept` for a keyword, in any letter case.
    fn accept_keyword(&mut self, keyword: &str) -> Result<bool> {
        Ok(self.word.eq_ignore_ascii_case(keyword.as_bytes()) && self.accept(Token::Word { is_quoted: false })?)
    }

    /// Takes the next token, which must be an id.
    fn id(&mut self) -> Result<Vec<u8>> {
        let Token::Word { .. } = self.token else { return Err(self.unexpected()) };
        let id = std::mem::take(&mut self.word);
        self.advance()?;
        Ok(id)
    }

    /// Skips the ports after a node's id, and returns the node's number.
    fn node(&mut self, id: &[u8]) -> Result<u32> {
        while self.accept(Token::Punctuation(b':'))? {
            self.id()?;
        }
        self.nodes.mention(id, &self.text)
    }

    /// Parses any lists of attributes in square brackets. `weights` is given if they are an edge's.
    fn attributes(&mut self, mut weights: Option<&mut Weights>) -> Result<()> {
        while self.accept(Token::Punctuation(b'['))? {
            while !self.accept(Token::Punctuation(b']'))? {
                let name = self.id()?;
                let value = if self.accept(Token::Punctuation(b'='))? { self.id()? } else { Vec::new() };
                if let Some(weights) = &mut weights {
                    self.edges.take_attribute(weights, &name, &value, &self.text)?;
                }
                while self.accept(Token::Punctuation(b','))? || self.accept(Token::Punctuation(b';'))? {}
            }
        }
        Ok(())
    }

    /// Parses a node, a chain of edges, or an attribute of the graph. `weights` are the edges' defaults.
    fn statement(&mut self, mut weights: Weights) -> Result<()> {
        let first = self.id()?;
        if self.accept(Token::Punctuation(b'='))? {
            self.id()?;
            return Ok(());
        }
        let mut chain = vec![self.node(&first)?];
        while self.accept(Token::EdgeOperator)? {
            if self.accept_keyword("subgraph")? {
                return Err(self.unexpected());
            }
            let next = self.id()?;
            chain.push(self.node(&next)?);
        }
        if chain.len() > 1 && self.token == Token::Punctuation(b',') {
            return Err(self.text.error("an edge to a list of nodes is not supported; write each edge"));
        }
        self.attributes((chain.len() > 1).then_some(&mut weights))?;
        for ends in chain.windows(2) {
            self.edges.push([ends[0], ends[1]], weights)?;
        }
        Ok(())
    }

    /// Parses a graph or subgraph after its keyword: maybe a name, and statements in braces.
    fn body(&mut self, depth: usize, mut defaults: Weights) -> Result<()> {
        self.text.check_depth(depth)?;
        if let Token::Word { .. } = self.token {
            self.advance()?;
        }
        if !self.accept(Token::Punctuation(b'{'))? {
            return Err(self.unexpected());
        }
        while !self.accept(Token::Punctuation(b'}'))? {
            if self.accept_keyword("subgraph")? || self.token == Token::Punctuation(b'{') {
                self.body(depth + 1, defaults)?;
            } else if self.accept_keyword("edge")? {
                self.attributes(Some(&mut defaults))?;
            } else if self.accept_keyword("node")? || self.accept_keyword("graph")? {
                self.attributes(None)?;
            } else if !self.accept(Token::Punctuation(b';'))? {
                self.statement(defaults)?;
            }
        }
        Ok(())
    }
}

/// Reads a DOT file that holds one graph.
pub(in crate::import) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text(&["--weight NAME", "--duplicates"], "DOT")?;
    let text = Text::new(source, import.context);
    let nodes = Nodes::new(import);
    let edges = Edges::new(import);
    let mut parser = Parser { text, token: Token::End, word: Vec::new(), nodes, edges };
    parser.advance()?;
    parser.accept_keyword("strict")?;
    parser.edges.has_undirected = parser.accept_keyword("graph")?;
    if !parser.edges.has_undirected && !parser.accept_keyword("digraph")? {
        return Err(parser.text.error("DOT starts with `graph` or `digraph`; --format names another format"));
    }
    parser.body(1, Weights::default())?;
    while parser.accept(Token::Punctuation(b';'))? {}
    if parser.token != Token::End {
        return Err(parser.text.second_graph());
    }
    let ids = parser.nodes.into_ids(NodeIds::Own)?;
    parser.edges.into_graph(ids)
}
