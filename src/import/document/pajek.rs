//! Reads Pajek's networks: `*Vertices`, then sections of edges, of arcs, of lists of either, or of a matrix.

use super::edges::{Attributes, Direction, Edges};
use super::nodes::Labels;
use super::text::{Text, without_references};
use crate::context::Context;
use crate::error::{Result, excerpt};
use crate::graph::{Graph, IdWriter};
use crate::import::input::{Source, declared_nodes, node_count, numbered_node, parse_count, parse_real, words};
use crate::import::job::Import;
use crate::import::matrix::symmetry::SymmetryCheck;
use crate::import::options::NodeIds;

/// The kind of section that a line belongs to.
enum Section {
    /// Before the network's vertices.
    Preamble,
    /// `*Vertices`. Infomap leaves their number out, so that the highest gives it.
    Vertices { are_counted: bool },
    /// `*Edges` or `*Arcs`: two ends and maybe a weight on each line.
    Pairs,
    /// `*Edgeslist` or `*Arcslist`: a node and its neighbours on each line.
    Lists,
    /// `*Matrix`: the entries row by row. It has how many were read, and the number of its first edge.
    Matrix { entries: u64, first_edge: u64, symmetry: SymmetryCheck },
    /// A partition, a vector or the like, which has a `*Vertices` line of its own.
    Other,
}

/// Collects the nodes and edges, a line at a time.
struct Parser<'a> {
    text: Text<'a>,
    section: Section,
    /// Whether the section's edges are arcs.
    is_directed: bool,
    /// The number of nodes, from the line `*Vertices` on.
    nodes: Option<u32>,
    /// In a two-mode network, how many of the first nodes are of the first mode, and else 0.
    first_mode: u64,
    labels: Labels,
    edges: Edges<'a>,
}

impl Parser<'_> {
    /// Parses a node's number, and returns it counted from 0.
    fn node(&self, word: Option<&[u8]>) -> Result<u32> {
        numbered_node(word.unwrap_or_default(), 1, self.nodes.unwrap_or(0)).map_err(|cause| self.text.error(cause))
    }

    /// Returns the rows and columns of a matrix: square, or in a two-mode network the first mode by the second.
    fn matrix_shape(&self) -> [u64; 2] {
        let columns = u64::from(self.nodes.unwrap_or(0)) - self.first_mode;
        [if self.first_mode > 0 { self.first_mode } else { columns }, columns]
    }

    /// Checks that the current section is complete.
    fn end_section(&mut self) -> Result<()> {
        let Section::Matrix { entries, first_edge, ref symmetry } = self.section else { return Ok(()) };
        let size: u64 = self.matrix_shape().iter().product();
        if entries < size {
            return Err(self.text.error(format!("truncated: the matrix has {entries} of its {size} entries")));
        }
        let edges = Some(first_edge..self.edges.count);
        self.edges.symmetric_matrices.extend(edges.filter(|edges| symmetry.is_symmetric() && !edges.is_empty()));
        Ok(())
    }

    /// Handles a line that starts with `*`.
    fn start_section(&mut self, line: &[u8], context: &Context) -> Result<()> {
        self.end_section()?;
        let letters = line.iter().skip(1).take_while(|byte| byte.is_ascii_alphabetic());
        let keyword: Vec<u8> = letters.map(u8::to_ascii_lowercase).collect();
        self.is_directed = !keyword.starts_with(b"edges");
        self.section = match (&keyword[..], self.nodes) {
            (b"vertices", _) if matches!(self.section, Section::Other) => Section::Other,
            (b"network" | b"vertices", Some(_)) => return Err(self.text.second_graph()),
            (b"network", None) => Section::Preamble,
            (b"vertices", None) => {
                let mut counts = words(line).skip(1).map_while(parse_count);
                let all = counts.next();
                self.first_mode = counts.next().filter(|&count| Some(count) < all).unwrap_or(0);
                self.nodes = Some(node_count(all.unwrap_or(0)).map_err(|cause| self.text.error(cause))?);
                Section::Vertices { are_counted: all.is_some() }
            }
            (b"edges" | b"arcs" | b"links", Some(_)) => Section::Pairs,
            (b"edgeslist" | b"arcslist", Some(_)) => Section::Lists,
            (b"matrix", Some(_)) => {
                Section::Matrix { entries: 0, first_edge: self.edges.count, symmetry: Default::default() }
            }
            (b"partition" | b"vector" | b"permutation" | b"cluster" | b"hierarchy", _) => {
                context.notice(format!("skipped the section {}", excerpt(line)));
                Section::Other
            }
            _ => {
                let cause = format!("the section {} is unknown, or comes before *Vertices", excerpt(line));
                return Err(self.text.error(cause));
            }
        };
        Ok(())
    }

    /// Parses a node's number and its label, which may be quoted or missing.
    fn vertex(&mut self, line: &[u8], are_counted: bool) -> Result<()> {
        let number = words(line).next().unwrap_or_default();
        if let Some(listed) = parse_count(number).filter(|_| !are_counted) {
            self.nodes = self.nodes.max(Some(node_count(listed).map_err(|cause| self.text.error(cause))?));
        }
        let node = self.node(Some(number))?;
        let label = match line[number.len()..].trim_ascii_start() {
            [b'"', quoted @ ..] => quoted.split(|&byte| byte == b'"').next(),
            rest => words(rest).next(),
        };
        label.map_or(Ok(()), |label| self.labels.add(node, &without_references(label), &self.text))
    }

    /// Adds an edge of the current section.
    fn add_edge(&mut self, ends: [u32; 2], weight: Option<&[u8]>) -> Result<()> {
        let mut found = Attributes::default().leading(Direction::of(self.is_directed));
        weight.map_or(Ok(()), |weight| self.edges.take(&mut found, b"weight", weight, &self.text))?;
        self.edges.is_undirected_graph |= !self.is_directed;
        self.edges.push(ends, found)
    }

    /// Parses an edge: two ends and maybe a weight. A relation's number may come first, and drawing attributes last.
    fn pair(&mut self, line: &[u8]) -> Result<()> {
        let mut words = words(line).skip_while(|word| word.ends_with(b":"));
        let ends = [self.node(words.next())?, self.node(words.next())?];
        // A word that starts like a number is meant as the weight.
        self.add_edge(ends, words.next().filter(|word| parse_real(word).is_some() || word[0].is_ascii_digit()))
    }

    /// Parses a node and its neighbours. A minus sign before a number is ignored.
    fn list(&mut self, line: &[u8]) -> Result<()> {
        let mut words = words(line).map(|word| word.strip_prefix(b"-").unwrap_or(word));
        let source = self.node(words.next())?;
        words.try_for_each(|word| self.add_edge([source, self.node(Some(word))?], None))
    }

    /// Parses the next entry of a matrix. One that is not zero is an edge.
    fn entry(&mut self, word: &[u8]) -> Result<()> {
        let [rows, columns] = self.matrix_shape();
        let Section::Matrix { entries, symmetry, .. } = &mut self.section else { return Ok(()) };
        let value = parse_real(word).filter(|_| *entries < rows * columns);
        let value = value.ok_or_else(|| self.text.error(format!("{} is no entry of the matrix", excerpt(word))))?;
        let ends = [*entries / columns, self.first_mode + *entries % columns].map(|end| end as u32);
        *entries += 1;
        symmetry.add(ends, value);
        // A matrix of zeros and ones is unweighted.
        if value == 0.0 { Ok(()) } else { self.add_edge(ends, (value != 1.0).then_some(word)) }
    }
}

/// Reads a Pajek file that holds one network.
pub(crate) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("--duplicates, --node-ids", "Pajek")?;
    let mut parser = Parser {
        text: Text::new(source, import.context),
        section: Section::Preamble,
        is_directed: true,
        nodes: None,
        first_mode: 0,
        labels: Labels::default(),
        edges: Edges::new(import),
    };
    let mut line = Vec::new();
    while parser.text.peek()?.is_some() {
        line.clear();
        parser.text.take_while(|byte| byte != b'\n', &mut line)?;
        parser.text.next_byte()?;
        match (line.trim_ascii(), &parser.section) {
            (line @ [b'*', ..], _) => parser.start_section(line, import.context),
            ([] | [b'%' | b'#', ..], _) | (_, Section::Preamble | Section::Other) => Ok(()),
            (line, &Section::Vertices { are_counted }) => parser.vertex(line, are_counted),
            (line, Section::Pairs) => parser.pair(line),
            (line, Section::Lists) => parser.list(line),
            (line, Section::Matrix { .. }) => words(line).try_for_each(|word| parser.entry(word)),
        }?;
    }
    parser.end_section()?;
    let Parser { text, nodes, labels, edges, .. } = parser;
    let nodes = nodes.ok_or_else(|| text.error("there is no line *Vertices; --format names another format"))?;
    if let Some(ids) = labels.into_ids(nodes as usize, NodeIds::Labels, import)? {
        return edges.into_graph(ids);
    }
    declared_nodes(u64::from(nodes), edges.count).map_err(|cause| text.error(cause))?;
    edges.build(IdWriter::range(1, nodes, import.context), |node| node)
}
