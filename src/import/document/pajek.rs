//! Reads Pajek's networks: `*Vertices`, then sections of edges, of arcs, of lists of either, or of a matrix.

use super::edges::{Edges, Weights};
use super::nodes::Labels;
use super::text::{Text, without_references};
use crate::error::{Result, excerpt};
use crate::graph::Graph;
use crate::import::job::Import;
use crate::import::limits::{declared_nodes, node_count};
use crate::import::numbers::{self, words};
use crate::import::options::NodeIds;
use crate::import::source::Source;
use crate::import::symmetry::SymmetryCheck;

/// Whether a text has a line `*Vertices`. `start` is in lower case.
pub(in crate::import) fn recognise(start: &str) -> bool {
    start.lines().any(|line| line.split_whitespace().next() == Some("*vertices"))
}

/// The kind of section that a line belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// Before the network's vertices.
    Preamble,
    Vertices,
    /// `*Edges` or `*Arcs`: two ends and maybe a weight on each line.
    Pairs,
    /// `*Edgeslist` or `*Arcslist`: a node and its neighbours on each line.
    Lists,
    /// `*Matrix`: the entries row by row, of which this many have been read.
    Matrix {
        entries: u64,
    },
    /// A partition, a vector or the like, which has a `*Vertices` line of its own.
    Other,
}

/// What the line `*Vertices` declares.
#[derive(Clone, Copy, Default)]
struct NodeCounts {
    all: u32,
    /// In a two-mode network, how many of the first nodes are of the first mode.
    first_mode: Option<u32>,
}

/// The size of a `*Matrix`, whose rows are the first nodes.
struct MatrixShape {
    rows: u64,
    columns: u64,
    /// The node of the first column.
    first_column: u64,
}

/// Collects the nodes and edges, a line at a time.
struct Parser<'a> {
    text: Text<'a>,
    section: Section,
    /// Whether the section is undirected.
    is_undirected_section: bool,
    /// `None` before the line `*Vertices`.
    nodes: Option<NodeCounts>,
    /// Whether that line has no number, as Infomap writes it, so that the highest vertex gives it.
    counts_vertices: bool,
    labels: Labels,
    edges: Edges<'a>,
    /// `None` unless the section is a matrix that has given an edge. It comes with the number of that edge.
    symmetry: Option<(u64, SymmetryCheck)>,
    import: &'a Import<'a>,
}

impl Parser<'_> {
    /// Parses a node's number, and returns it counted from 0.
    fn node(&self, word: &[u8]) -> Result<u32> {
        numbers::numbered_node(word, 1, self.nodes.map_or(0, |nodes| nodes.all)).map_err(|cause| self.text.error(cause))
    }

    /// Returns the shape of a matrix: square, or in a two-mode network the first mode by the second.
    fn matrix_shape(&self) -> MatrixShape {
        let counts = self.nodes.unwrap_or_default();
        let all = u64::from(counts.all);
        match counts.first_mode.map(u64::from) {
            Some(first_mode) => MatrixShape { rows: first_mode, columns: all - first_mode, first_column: first_mode },
            None => MatrixShape { rows: all, columns: all, first_column: 0 },
        }
    }

    /// Checks that the current section is complete.
    fn end_section(&mut self) -> Result<()> {
        if let Some((first_edge, symmetry)) = self.symmetry.take()
            && symmetry.is_symmetric()
        {
            self.edges.symmetric_matrices.push(first_edge..self.edges.count);
        }
        let MatrixShape { rows, columns, .. } = self.matrix_shape();
        match self.section {
            Section::Matrix { entries } if entries < rows * columns => {
                Err(self.text.error(format!("truncated: the matrix has {entries} of its {} entries", rows * columns)))
            }
            _ => Ok(()),
        }
    }

    /// Handles a line that starts with `*`.
    fn start_section(&mut self, line: &[u8]) -> Result<()> {
        self.end_section()?;
        let letters = line.iter().skip(1).take_while(|byte| byte.is_ascii_alphabetic());
        let keyword: Vec<u8> = letters.map(u8::to_ascii_lowercase).collect();
        self.is_undirected_section = keyword.starts_with(b"edges");
        self.section = match (&keyword[..], self.nodes) {
            (b"vertices", _) if self.section == Section::Other => Section::Other,
            (b"network" | b"vertices", Some(_)) => return Err(self.text.second_graph()),
            (b"network", None) => Section::Preamble,
            (b"vertices", None) => {
                let mut counts = words(line).skip(1).map_while(numbers::parse_count);
                let declared = counts.next();
                self.counts_vertices = declared.is_none();
                let all = declared.unwrap_or(0);
                let first_mode = counts.next().filter(|count| (1..all).contains(count)).map(|count| count as u32);
                let all = node_count(all).map_err(|cause| self.text.error(cause))?;
                self.nodes = Some(NodeCounts { all, first_mode });
                Section::Vertices
            }
            (b"edges" | b"arcs" | b"links", Some(_)) => Section::Pairs,
            (b"edgeslist" | b"arcslist", Some(_)) => Section::Lists,
            (b"matrix", Some(_)) => Section::Matrix { entries: 0 },
            (b"partition" | b"vector" | b"permutation" | b"cluster" | b"hierarchy", _) => {
                self.import.context.notice(format!("skipped the section {}", excerpt(line)));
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
    fn vertex(&mut self, line: &[u8]) -> Result<()> {
        let number = words(line).next().unwrap_or_default();
        if let (true, Some(nodes), Some(listed)) = (self.counts_vertices, &mut self.nodes, numbers::parse_count(number))
        {
            nodes.all = nodes.all.max(node_count(listed).map_err(|cause| self.text.error(cause))?);
        }
        let node = self.node(number)?;
        let rest = line[number.len()..].trim_ascii_start();
        let label = match rest.strip_prefix(b"\"") {
            Some(quoted) => quoted.split(|&byte| byte == b'"').next(),
            None => words(rest).next(),
        };
        if let Some(label) = label {
            self.labels.add(node, &without_references(label));
        }
        Ok(())
    }

    /// Parses an edge: two ends and maybe a weight. A relation's number may come first, and drawing attributes
    /// last.
    fn pair(&mut self, line: &[u8]) -> Result<()> {
        let mut words = words(line).skip_while(|word| word.ends_with(b":"));
        let mut weights = Weights::default();
        let source = self.node(words.next().unwrap_or_default());
        let target = self.node(words.next().unwrap_or_default());
        // A word that starts like a number is meant as the weight. A fault in it is reported before one in the ends.
        let is_weight = |word: &&[u8]| numbers::parse_real(word).is_some() || word[0].is_ascii_digit();
        if let Some(value) = words.next().filter(is_weight) {
            self.edges.take_attribute(&mut weights, b"weight", value, &self.text)?;
        }
        self.edges.push([source?, target?], weights, Some(!self.is_undirected_section))
    }

    /// Parses a node and its neighbours. A minus sign before a number is ignored.
    fn list(&mut self, line: &[u8]) -> Result<()> {
        let mut words = words(line).map(|word| word.strip_prefix(b"-").unwrap_or(word));
        let source = self.node(words.next().unwrap_or_default())?;
        for word in words {
            self.edges.push([source, self.node(word)?], Weights::default(), Some(!self.is_undirected_section))?;
        }
        Ok(())
    }

    /// Parses a line of a matrix, of which `entries` came before. Each entry that is not zero is an edge.
    fn matrix_row(&mut self, line: &[u8], mut entries: u64) -> Result<()> {
        let MatrixShape { rows, columns, first_column } = self.matrix_shape();
        for word in words(line) {
            let value = numbers::parse_real(word).filter(|_| entries < rows * columns);
            let value = value.ok_or_else(|| self.text.error(format!("{} is no entry of the matrix", excerpt(word))))?;
            let ends = [entries / columns, first_column + entries % columns].map(|end| end as u32);
            let mut weights = Weights::default();
            entries += 1;
            if value != 0.0 {
                // A matrix of zeros and ones is unweighted.
                if value != 1.0 {
                    self.edges.take_attribute(&mut weights, b"weight", word, &self.text)?;
                }
                let (_, symmetry) = self.symmetry.get_or_insert((self.edges.count, SymmetryCheck::default()));
                symmetry.add(ends, value);
                self.edges.push(ends, weights, Some(true))?;
            }
        }
        self.section = Section::Matrix { entries };
        Ok(())
    }

    /// Parses one trimmed line, as its section requires.
    fn parse_line(&mut self, line: &[u8]) -> Result<()> {
        self.edges.is_undirected_graph |= self.is_undirected_section && line.first().is_some_and(u8::is_ascii_digit);
        match (line.first(), self.section) {
            (Some(b'*'), _) => self.start_section(line),
            (None | Some(b'%' | b'#'), _) | (_, Section::Preamble | Section::Other) => Ok(()),
            (_, Section::Vertices) => self.vertex(line),
            (_, Section::Pairs) => self.pair(line),
            (_, Section::Lists) => self.list(line),
            (_, Section::Matrix { entries }) => self.matrix_row(line, entries),
        }
    }
}

/// Reads a Pajek file that holds one network.
pub(in crate::import) fn read(source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text(&["--duplicates", "--node-ids"], "Pajek")?;
    let text = Text::new(source, import.context);
    let edges = Edges::new(import);
    let mut parser = Parser {
        text,
        section: Section::Preamble,
        is_undirected_section: false,
        nodes: None,
        counts_vertices: false,
        labels: Labels::default(),
        edges,
        symmetry: None,
        import,
    };
    let mut line = Vec::new();
    while parser.text.peek()?.is_some() {
        line.clear();
        parser.text.take_while(|byte| byte != b'\n', &mut line)?;
        parser.text.next_byte()?;
        parser.parse_line(line.trim_ascii())?;
    }
    parser.end_section()?;
    let Parser { text, nodes, labels, edges, .. } = parser;
    let nodes = nodes.ok_or_else(|| text.error("there is no line *Vertices; --format names another format"))?.all;
    match labels.into_ids(nodes as usize, NodeIds::Labels, import)? {
        Some(ids) => edges.into_graph(ids),
        None => {
            declared_nodes(u64::from(nodes), edges.count).map_err(|cause| text.error(cause))?;
            edges.into_numbered_graph(nodes)
        }
    }
}
