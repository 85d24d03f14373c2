//! Reads RDF's N-Triples and N-Quads as a table of subjects and objects. A literal is no node, but its subject's text.

use std::sync::{Arc, Mutex, PoisonError};

use oxrdf::{NamedOrBlankNode, Term};
use oxttl::NQuadsParser;

use super::adapter::{put_text, translated};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{FIELD_SEPARATOR, Graph, NodeRecord, TextWriter};
use crate::import::input::{Annex, Fault, Source, data_lines, ending_of};
use crate::storage::{Record, Sorter, Spill};

/// The sort of the literals takes one in this many parts of the budget.
const PARTS_OF_BUDGET: u64 = 4;

pub(crate) fn recognise(source: &Source) -> bool {
    let is_triple = |line: &[u8]| NQuadsParser::new().lenient().for_slice(line).all(|quad| quad.is_ok());
    matches!(&ending_of(&source.origin.name)[..], "nt" | "nq")
        || data_lines(source.sample()).next().is_some_and(is_triple)
}

/// The literals of a graph, in a temporary file, in any order.
#[derive(Clone)]
pub(crate) struct Literals(Arc<Mutex<Spill>>);

impl Literals {
    pub(crate) fn new(context: &Context) -> Literals {
        Literals(Arc::new(Mutex::new(Spill::new(context.spill_path()))))
    }

    /// Gives `texts` each node's literals, in the order of their bytes. Returns whether there are any.
    pub(crate) fn join(self, graph: &Graph, texts: &mut TextWriter, context: &Context) -> Result<bool> {
        let records = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner)).into_bytes()?;
        let ids = graph.ids(context)?;
        let mut sorter = Sorter::<u128>::new(context, context.memory_share(PARTS_OF_BUDGET));
        let mut last = 0;
        for (start, record) in NodeRecord::all_in(&records) {
            context.check_cancelled()?;
            last = ids.find(record.id, last as usize).unwrap_or(last);
            sorter.extend(&[u128::new(last.into(), start as u64)])?;
        }
        let mut own: Vec<NodeRecord> = Vec::new();
        let mut push = |own: &mut Vec<NodeRecord>| {
            let Some(id) = own.first().map(|record| String::from_utf8_lossy(record.id)) else { return Ok(()) };
            let parts = std::collections::BTreeSet::from_iter(own.drain(..).map(|record| record.text));
            texts.push(&id, "", &String::from_utf8_lossy(&Vec::from_iter(parts).join(FIELD_SEPARATOR.as_bytes())))
        };
        sorter.finish(|window| {
            for record in window.iter().map(|entry| NodeRecord::read(&records, entry.payload() as usize)) {
                own.first().is_some_and(|first| first.id != record.id).then(|| push(&mut own)).transpose()?;
                own.push(record);
            }
            Ok(())
        })?;
        push(&mut own).map(|()| !records.is_empty())
    }
}

pub(crate) fn into_text(source: Source, literals: Option<Literals>, context: &Context) -> Result<Source> {
    let annex = Annex { has_lone_nodes: true, ..Annex::default() };
    translated(source, b"subject\tobject\n".to_vec(), annex, move |text| translate(text, literals.as_ref()), context)
}

fn translate(text: &[u8], literals: Option<&Literals>) -> Result<Vec<u8>, Fault> {
    let mut rows = Vec::with_capacity(text.len());
    let mut texts = Vec::new();
    // Published dumps are full of IRIs that are not quite valid.
    for quad in NQuadsParser::new().lenient().for_slice(text) {
        let quad = quad.map_err(|cause| {
            let position = (cause.location().start.offset as usize).min(text.len());
            Fault::new(position, format!("malformed RDF: {}", cause.message().escape_debug()))
        })?;
        let subject = match quad.subject {
            NamedOrBlankNode::NamedNode(node) => node.into_string(),
            blank => blank.to_string(),
        };
        put_text(&mut rows, subject.as_bytes());
        rows.push(b'\t');
        match quad.object {
            Term::NamedNode(node) => put_text(&mut rows, node.as_str().as_bytes()),
            Term::Literal(literal) => texts.extend(literals.map(|_| (subject, literal))),
            blank => put_text(&mut rows, blank.to_string().as_bytes()),
        }
        rows.push(b'\n');
    }
    if let Some(Literals(spill)) = literals {
        let mut spill = spill.lock().unwrap_or_else(PoisonError::into_inner);
        let mut write = |(id, text): &(String, oxrdf::Literal)| {
            NodeRecord { id: id.as_bytes(), text: text.value().as_bytes(), ..NodeRecord::default() }.write(&mut spill)
        };
        texts.iter().try_for_each(&mut write).map_err(|cause| Fault::new(0, cause.to_string()))?;
    }
    Ok(rows)
}
