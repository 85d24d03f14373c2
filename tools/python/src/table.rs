//! The columns of the tables that become data frames. Numbers cross as the bytes of `f64`s or `i64`s.

use orcagraph::Clustering;
use orcagraph::graph::Neighbourhood;
use orcagraph::quality::{ClusterFacts, Description, NodeFacts, NodeTable};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

/// Stands for no node and no cluster.
const NONE: i64 = -1;

enum Column {
    Numbers(Vec<u8>),
    Texts(Vec<String>),
}

#[derive(Default)]
pub struct Table(Vec<(&'static str, Column)>);

impl Table {
    fn add<T: bytemuck::Pod>(&mut self, name: &'static str, numbers: impl Iterator<Item = T>) {
        let mut bytes = Vec::with_capacity(size_of::<T>() * numbers.size_hint().0);
        numbers.for_each(|number| bytes.extend_from_slice(bytemuck::bytes_of(&number)));
        self.0.push((name, Column::Numbers(bytes)));
    }

    pub fn add_texts(&mut self, name: &'static str, texts: Vec<String>) {
        self.0.push((name, Column::Texts(texts)));
    }

    /// Each cluster has three `leaders`.
    pub fn of_clusters(description: &Description, clustering: &Clustering) -> Table {
        let all = || (0..clustering.cluster_count() as u32).map(|cluster| description.cluster(cluster));
        let leaders =
            |facts: ClusterFacts| [0, 1, 2].map(|rank| facts.leaders.get(rank).map_or(NONE, |&node| node.into()));
        let mut table = Table::default();
        table.add("size", all().map(|facts| i64::from(facts.size)));
        table.add("weight_inside", all().map(|facts| facts.weight_inside));
        table.add("weight_leaving", all().map(|facts| facts.weight_leaving));
        table.add("density", all().map(|facts| facts.density));
        table.add("conductance", all().map(|facts| facts.conductance.unwrap_or(f64::NAN)));
        table.add("bits_saved", all().map(|facts| facts.bits_saved));
        table.add("leaders", all().map(leaders));
        table
    }

    pub fn of_nodes(nodes: &NodeTable, clustering: &Clustering, is_directed: bool) -> Table {
        let all = || (0..clustering.labels().len() as u32).map(|node| nodes.get(node));
        let mut table = Table::default();
        table.add("cluster", clustering.labels().iter().map(|&cluster| i64::from(cluster)));
        table.add("degree", all().map(|facts| i64::from(facts.degree)));
        table.add("pagerank", all().map(|facts| facts.pagerank));
        table.add("confidence", all().map(|facts| facts.confidence));
        table.add("runner_up", all().map(|facts| facts.runner_up.map_or(NONE, i64::from)));
        for (way, name) in ["in_degree", "out_degree"].into_iter().enumerate().filter(|_| is_directed) {
            table.add(name, all().map(|facts: NodeFacts| i64::from(facts.in_and_out_degree.unwrap_or_default()[way])));
        }
        table
    }

    /// `counts` has the number of rows of each node that was asked about. No cluster is an empty text.
    pub fn of_neighbours(around: &[Neighbourhood]) -> Table {
        let all = || around.iter().flat_map(|one| &one.neighbours);
        let mut table = Table::default();
        table.add("counts", around.iter().map(|one| one.neighbours.len() as i64));
        table.add("number", all().map(|neighbour| i64::from(neighbour.number)));
        table.add("weight", all().map(|neighbour| neighbour.weight));
        table.add_texts("neighbour", all().map(|neighbour| neighbour.id.clone()).collect());
        table.add_texts("cluster", all().map(|neighbour| neighbour.cluster.clone().unwrap_or_default()).collect());
        table
    }

    pub fn into_dict(self, py: Python) -> PyResult<Bound<PyDict>> {
        let dict = PyDict::new(py);
        for (name, column) in self.0 {
            match column {
                Column::Numbers(bytes) => dict.set_item(name, PyByteArray::new(py, &bytes))?,
                Column::Texts(texts) => dict.set_item(name, texts)?,
            }
        }
        Ok(dict)
    }
}
