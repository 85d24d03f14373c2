//! Reads DOT as Graphviz does: statements of nodes, of chains of edges and of defaults, in nested subgraphs.

mod tokens;

use hashbrown::{HashMap, HashSet};

use self::tokens::{Token, Tokens};
use super::edges::{Attributes, Direction, Edges};
use super::nodes::Nodes;
use super::text::Text;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::import::input::Source;
use crate::import::job::Import;

/// The most edges that one `--` between two subgraphs may stand for.
const MAX_EDGES_OF_OPERATOR: usize = 1 << 24;

/// Whether a text opens a DOT graph, and is not one of networkx's edge lists, which have braces too. `start` is in
/// lower case, from the first line that is no comment.
pub(crate) fn recognise(start: &str) -> bool {
    let Some((head, body)) = start.strip_prefix("strict").unwrap_or(start).split_once('{') else { return false };
    let keyword =
        head.split(|character: char| character.is_whitespace() || character == '"').find(|word| !word.is_empty());
    matches!(keyword, Some("graph" | "digraph")) && !head.trim().contains('\n') && !body.starts_with(['}', '\''])
}

/// A subgraph. One with a name keeps all this when it is opened again.
#[derive(Default)]
struct Subgraph {
    /// The defaults for edges that were set in it.
    defaults: Attributes,
    /// Its nodes, with those of its own subgraphs.
    nodes: HashSet<u32>,
    /// Those of its subgraphs that have names.
    children: HashMap<Vec<u8>, Subgraph>,
}

/// A recursive-descent parser.
struct Parser<'a> {
    tokens: Tokens<'a>,
    nodes: Nodes,
    edges: Edges<'a>,
    /// The graph, and the subgraphs that are open in it. The graph does not list its nodes.
    open: Vec<Subgraph>,
    /// The edges of a `strict` graph, in which a repeat only sets the attributes of the first.
    strict_edges: Option<HashMap<[u32; 2], Attributes>>,
    context: &'a Context,
}

impl Parser<'_> {
    fn accept(&mut self, punctuation: u8) -> Result<bool> {
        self.tokens.accept(Token::Punctuation(punctuation))
    }

    /// Skips the ports after a node's id, adds the node to the open subgraphs, and returns its number.
    fn node(&mut self, id: &[u8]) -> Result<u32> {
        while self.accept(b':')? {
            self.tokens.id()?;
        }
        let node = self.nodes.mention(id, &self.tokens.text)?;
        for subgraph in &mut self.open[1..] {
            subgraph.nodes.insert(node);
        }
        Ok(node)
    }

    /// Parses any lists of attributes in square brackets, and returns them if they are `of_edges`.
    fn attributes(&mut self, of_edges: bool) -> Result<Attributes> {
        let mut found = Attributes::default();
        while self.accept(b'[')? {
            while !self.accept(b']')? {
                let name = self.tokens.id()?;
                let value = if self.accept(b'=')? { self.tokens.id()? } else { Vec::new() };
                if of_edges && name == b"dir" {
                    let way = if value == b"back" { Direction::Backward } else { Direction::of(value == b"forward") };
                    found = found.leading(way);
                } else if of_edges {
                    self.edges.take(&mut found, &name, &value, &self.tokens.text)?;
                }
                while self.accept(b',')? || self.accept(b';')? {}
            }
        }
        Ok(found)
    }

    /// Parses one end of an edge, and returns its nodes: a subgraph, or a list of nodes.
    ///
    /// A subgraph that `starts_statement` and is no end gives none, and neither does an attribute of the graph.
    fn end(&mut self, starts_statement: bool) -> Result<Vec<u32>> {
        if self.tokens.accept_keyword("subgraph")? || self.tokens.token == Token::Punctuation(b'{') {
            return self.subgraph(starts_statement);
        }
        let first = self.tokens.id()?;
        if starts_statement && self.accept(b'=')? {
            self.tokens.id()?;
            return Ok(Vec::new());
        }
        let mut nodes = vec![self.node(&first)?];
        while self.accept(b',')? {
            let id = self.tokens.id()?;
            nodes.push(self.node(&id)?);
        }
        Ok(nodes)
    }

    /// Parses nodes, a subgraph, a chain of edges between such, or an attribute of the graph.
    fn statement(&mut self) -> Result<()> {
        let mut chain = vec![self.end(true)?];
        while self.tokens.accept(Token::EdgeOperator)? {
            chain.push(self.end(false)?);
        }
        let own = self.attributes(chain.len() > 1)?;
        let defaults = self.open.iter().fold(Attributes::default(), |outer, subgraph| subgraph.defaults.or(outer));
        for ends in chain.windows(2) {
            if ends[0].len() * ends[1].len() > MAX_EDGES_OF_OPERATOR {
                let pairs = format!("more than {MAX_EDGES_OF_OPERATOR} pairs of nodes");
                return Err(self.tokens.text.error(format!("these subgraphs have {pairs}, which is the limit")));
            }
            for &source in &ends[0] {
                self.context.check_cancelled()?;
                ends[1].iter().try_for_each(|&target| self.add_edge([source, target], own, defaults))?;
            }
        }
        Ok(())
    }

    fn add_edge(&mut self, ends: [u32; 2], own: Attributes, defaults: Attributes) -> Result<()> {
        let Some(known) = &mut self.strict_edges else { return self.edges.push(ends, own.or(defaults)) };
        let reversed = [ends[1], ends[0]];
        let repeats_reversed = self.edges.is_undirected_graph && known.contains_key(&reversed);
        let attributes = known.entry(if repeats_reversed { reversed } else { ends }).or_insert(defaults);
        *attributes = own.or(*attributes);
        Ok(())
    }

    /// Parses a subgraph after its keyword, and returns its nodes as [`Parser::end`] does.
    fn subgraph(&mut self, starts_statement: bool) -> Result<Vec<u32>> {
        let name = self.name()?;
        let parent = self.open.len() - 1;
        let earlier = name.as_ref().and_then(|name| self.open[parent].children.remove(name));
        let subgraph = self.body(earlier.unwrap_or_default())?;
        let is_end = !starts_statement || self.tokens.token == Token::EdgeOperator;
        let mut nodes = if is_end { Vec::from_iter(subgraph.nodes.iter().copied()) } else { Vec::new() };
        nodes.sort_unstable();
        self.open[parent].children.extend(name.map(|name| (name, subgraph)));
        Ok(nodes)
    }

    /// Parses the name of a graph or a subgraph, if it has one.
    fn name(&mut self) -> Result<Option<Vec<u8>>> {
        matches!(self.tokens.token, Token::Word { .. }).then(|| self.tokens.id()).transpose()
    }

    /// Parses the statements in braces of a graph or a subgraph, and returns it with what they have added.
    fn body(&mut self, graph: Subgraph) -> Result<Subgraph> {
        let depth = self.open.len();
        self.open.push(graph);
        self.tokens.text.check_depth(depth + 1)?;
        if !self.accept(b'{')? {
            return Err(self.tokens.unexpected());
        }
        while !self.accept(b'}')? {
            if self.tokens.accept_keyword("edge")? {
                self.open[depth].defaults = self.attributes(true)?.or(self.open[depth].defaults);
            } else if self.tokens.accept_keyword("node")? || self.tokens.accept_keyword("graph")? {
                self.attributes(false)?;
            } else if !self.accept(b';')? {
                self.statement()?;
            }
        }
        Ok(self.open.pop().unwrap_or_default())
    }
}

/// Reads a DOT file that holds one graph.
pub(crate) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("--weight NAME, --duplicates", "DOT")?;
    let context = import.context;
    let mut tokens = Tokens::new(Text::new(source, context))?;
    let strict_edges = tokens.accept_keyword("strict")?.then(HashMap::new);
    let mut edges = Edges::new(import);
    edges.is_undirected_graph = tokens.accept_keyword("graph")?;
    if !edges.is_undirected_graph && !tokens.accept_keyword("digraph")? {
        return Err(tokens.text.error("DOT starts with `graph` or `digraph`; --format names another format"));
    }
    let mut parser = Parser { tokens, nodes: Nodes::default(), edges, open: Vec::new(), strict_edges, context };
    parser.name()?;
    parser.body(Subgraph::default())?;
    while parser.accept(b';')? {}
    if parser.tokens.token != Token::End {
        return Err(parser.tokens.text.second_graph());
    }
    parser.strict_edges.into_iter().flatten().try_for_each(|(ends, attributes)| parser.edges.push(ends, attributes))?;
    parser.edges.into_graph(parser.nodes.into_ids(None, import)?)
}
