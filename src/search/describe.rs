//! Turns the trees that a search has found into answers: reads their nodes, and says how each word was taken.

use itertools::Itertools;

use super::answers::{Connection, Field, Form, Node, ReadWord, Role};
use super::query::{Catalogue, Naming, Part, Question, Reading};
use super::rank::Tree;
use super::store::PageCache;
use crate::error::Result;
use crate::graph::FieldValue;
use crate::graph::lengths::Scale;

/// Describes the answers of one store.
pub(super) struct Describer<'a, 'store> {
    pub(super) pages: &'a mut PageCache<'store>,
    pub(super) catalogue: &'a Catalogue,
    pub(super) scale: Scale,
}

impl ReadWord {
    pub(super) fn ignored(word: &str) -> ReadWord {
        ReadWord {
            word: word.into(),
            role: Role::Ignored,
            form: Form::Exact,
            meant: None,
            node: None,
            table: None,
            column: None,
        }
    }

    fn in_node(word: &str, role: Role, node: &Node) -> ReadWord {
        ReadWord { role, node: Some(node.id.clone()), table: node.node_type.clone(), ..ReadWord::ignored(word) }
    }
}

impl Describer<'_, '_> {
    pub(super) fn node(&mut self, position: u32) -> Result<Node> {
        let (_, record) = self.pages.get(position)?;
        let [id, text] = [record.id, record.text].map(|string| String::from_utf8_lossy(string).into_owned());
        let Catalogue { schema, uses, .. } = self.catalogue;
        let field = |FieldValue { column, value, is_number }| {
            let number = schema.extents.len() + column? as usize;
            let column = &schema.columns[number];
            let is_name = uses[number].is_shown_as_name;
            Some(Field { column: column.name.clone(), value: value.into(), is_number, is_name, is_key: column.is_key })
        };
        let node_type = self.catalogue.type_name(record.type_number).map(String::from);
        Ok(Node { id, text, node_type, fields: record.fields().filter_map(field).collect() })
    }

    fn paths(&mut self, tree: &Tree) -> Result<Vec<Vec<Node>>> {
        tree.paths.iter().map(|path| path.iter().map(|&position| self.node(position)).collect()).collect()
    }

    /// Describes an answer to terms that were taken as typed.
    pub(super) fn as_typed(&mut self, tree: &Tree, query: &[&str]) -> Result<Connection> {
        let paths = self.paths(tree)?;
        let read = |(term, path): (&&str, &Vec<Node>)| ReadWord {
            meant: Some((*term).into()),
            ..ReadWord::in_node(term, Role::Value, &path[path.len() - 1])
        };
        let reading = query.iter().zip(&paths).map(read).collect();
        Ok(Connection { root: paths[0][0].clone(), score: self.scale.length(tree.score), paths, reading })
    }

    /// Describes an answer by one reading of a question of so many `arguments`.
    pub(super) fn as_read(
        &mut self,
        tree: &Tree,
        question: &Question,
        reading: &Reading,
        arguments: usize,
    ) -> Result<Connection> {
        let paths = self.paths(tree)?;
        let tokens = question.tokens();
        let mut words = Vec::from_iter(tokens.iter().map(|token| (ReadWord::ignored(&token.text), None)));
        let mut values = 0..;
        let mut tables = (0..paths.len()).rev();
        for part in &reading.parts {
            let (path, naming) = match part {
                Part::Value { qualifier, .. } => (values.next().unwrap_or(0), qualifier.as_ref()),
                Part::Asked(naming) => (tables.next().unwrap_or(0), Some(naming)),
                Part::Ignored(_) => continue,
            };
            let node = &paths[path][paths[path].len() - 1];
            let position = tree.paths[path][paths[path].len() - 1];
            let mut matched_column = None;
            if let Part::Value { tokens: span, .. } = part {
                for (token, placed) in span.clone().zip(question.placed(reading, path, position)) {
                    matched_column = Some(placed.column);
                    let column = self.catalogue.column_name(placed.column).map(String::from);
                    let read = ReadWord::in_node(&tokens[token].text, Role::Value, node);
                    words[token] = (
                        ReadWord { form: placed.form, meant: Some(placed.spelling.into()), column, ..read },
                        Some(path),
                    );
                }
            }
            if let Some(naming) = naming {
                let type_number = self.pages.get(position)?.1.type_number;
                for token in naming.tokens.clone() {
                    words[token] =
                        (self.named(&tokens[token].text, naming, node, type_number, matched_column), Some(path));
                }
            }
        }
        let root = paths[0][0].clone();
        let mut by_argument = Vec::new();
        for argument in 0..arguments {
            let own = tokens.iter().zip(&words).filter(|(token, _)| token.argument == argument);
            let own = Vec::from_iter(own.filter_map(|(_, (_, path))| *path).unique().map(|path| paths[path].clone()));
            by_argument.extend(if own.is_empty() { vec![vec![root.clone()]] } else { own });
        }
        let reading = words.into_iter().map(|(word, _)| word).collect();
        Ok(Connection { root, score: self.scale.length(tree.score), paths: by_argument, reading })
    }

    /// Describes a word that names the table of a node, or a column that the node has or that refers to it.
    fn named(
        &self,
        word: &str,
        naming: &Naming,
        node: &Node,
        type_number: u32,
        matched_column: Option<u32>,
    ) -> ReadWord {
        let columns = &self.catalogue.schema.columns;
        let own = naming.name.columns.iter().copied().find(|&number| {
            let column = &columns[number as usize];
            type_number == if column.refers_to > 0 { column.refers_to } else { column.type_number }
        });
        let column = own.and_then(|own| self.catalogue.column_name(matched_column.unwrap_or(own))).map(String::from);
        let role = if column.is_some() { Role::Column } else { Role::Table };
        let meant = column.clone().or_else(|| node.node_type.clone());
        ReadWord { form: naming.name.form, meant, column, ..ReadWord::in_node(word, role, node) }
    }
}
