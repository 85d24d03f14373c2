//! Reads a graph from several files: those that the user names, or that a folder or an archive holds.

use std::path::Path;

use super::detect::{self, Opened};
use super::published;
use crate::context::Context;
use crate::error::{Error, Place, Result, require};
use crate::graph::Graph;
use crate::import::collection::{Choice, Listing, Member, names};
use crate::import::edge_list::{self, EdgeList, ShardOptions};
use crate::import::input::{EMPTY, Source};
use crate::import::job::Import;
use crate::import::options::Format;
use crate::import::table::{Record, triples};

pub(super) const MEMBER_RULE: &str = "--member applies to a folder or an archive only";

/// Goes through the files of edges, and into each folder and archive among them.
pub(super) struct Walk<'a> {
    import: &'a Import<'a>,
    /// The files that the user has named, the next one last.
    named: Vec<Member>,
    /// The folder or archive that is being read, after those that hold it.
    open: Vec<Choice<'a>>,
    finished: Vec<Choice<'a>>,
}

impl<'a> Walk<'a> {
    pub(super) fn of_paths(inputs: &[&Path], import: &'a Import<'a>) -> Result<Self> {
        let parents = inputs.iter().filter(|input| !input.is_dir()).filter_map(|input| input.parent());
        parents.filter(|parent| parent.is_dir()).try_for_each(names::refuse_logged_table)?;
        let mut named = Vec::from_iter(inputs.iter().rev().map(|input| Member::named(input)));
        named.sort_by_key(|member| names::is_named_as_header(&member.path));
        Ok(Walk { import, named, open: Vec::new(), finished: Vec::new() })
    }

    pub(super) fn of_listing(listing: Listing, import: &'a Import<'a>) -> Result<Self> {
        let mut walk = Walk::of_paths(&[], import)?;
        walk.enter(listing).map(|()| walk)
    }

    fn enter(&mut self, listing: Listing) -> Result<()> {
        let mut choice = Choice::new(listing, self.import.options, self.import.context)?;
        // A member that passes by comes last, and must stay there.
        choice.ready.sort_by_key(|member| member.can_be_read_twice() && names::is_named_as_header(&member.path));
        self.open.push(choice);
        Ok(())
    }

    /// Opens the next file that is neither empty, nor a folder or an archive.
    fn next(&mut self) -> Result<Option<(Member, Opened)>> {
        let Import { options, context, .. } = *self.import;
        loop {
            let next = match self.open.last_mut() {
                Some(choice) => choice.next(context)?,
                None => self.named.pop(),
            };
            let Some(mut member) = next else {
                let Some(choice) = self.open.pop() else { return Ok(None) };
                self.finished.push(choice);
                continue;
            };
            match detect::open_member(&mut member, options, context)? {
                Opened::Files(listing) => self.enter(listing)?,
                Opened::Empty(origin) => origin.notice("this shard is empty", context),
                opened => return Ok(Some((member, opened))),
            }
        }
    }

    /// The files that are known to come.
    fn coming(&mut self) -> impl Iterator<Item = &mut Member> {
        self.open.iter_mut().rev().flat_map(|choice| choice.ready.iter_mut().rev()).chain(self.named.iter_mut().rev())
    }

    /// Reads a few rows from some of the later shards that lie in `key=value` folders.
    fn sample_partitions(&mut self) -> Result<Vec<Record>> {
        const SAMPLED_SHARDS: usize = 32;
        const ROWS_OF_EACH: usize = 64;
        let import = self.import;
        let later =
            self.coming().filter(|shard| shard.can_be_read_twice() && !names::partition_of(&shard.name).is_empty());
        let later = Vec::from_iter(later);
        let step = later.len().div_ceil(SAMPLED_SHARDS).max(1);
        let mut rows = Vec::new();
        for shard in later.into_iter().step_by(step) {
            let context = &Context::silent()?;
            if let Opened::Text(Format::EdgeList, mut source) = detect::open_member(shard, import.options, context)? {
                source.annex.partition = names::partition_of(&shard.name);
                rows.extend(edge_list::first_rows(source, import.options, context)?.into_iter().take(ROWS_OF_EACH));
            }
        }
        Ok(rows)
    }

    /// Reads the shards of an edge list, or one file of any format with `read_alone`.
    pub(super) fn read(mut self, name: &Path, read_alone: impl FnOnce(Opened) -> Result<Graph>) -> Result<Graph> {
        let import = self.import;
        let graph = match self.next()? {
            None => None,
            Some((member, opened @ Opened::Text(Format::EdgeList | Format::NTriples, _))) => {
                Some(self.read_tables(member, opened)?)
            }
            Some((member, _)) if self.coming().next().is_some() => return Err(no_shard(&member)),
            Some((member, opened)) => {
                let graph = read_alone(opened)?;
                self.next()?.map_or(Ok(Some(graph)), |_| Err(no_shard(&member)))?
            }
        };
        require(import.options.member.is_empty() || !self.finished.is_empty(), MEMBER_RULE)?;
        self.finished.into_iter().try_for_each(|choice| choice.report(import.context))?;
        graph.ok_or_else(|| Error::bad_file(name, Place::File, EMPTY))
    }

    fn read_tables(&mut self, member: Member, opened: Opened) -> Result<Graph> {
        let import = self.import;
        let options = ShardOptions {
            are_found: !self.open.is_empty() || self.named.iter().any(|input| input.path.is_dir()),
            are_several: self.coming().next().is_some() || self.open.iter().any(Choice::may_have_more),
            further_rows: self.sample_partitions()?,
        };
        let mut edges = EdgeList::new(options, import)?;
        let mut shard = Some((member, opened));
        while let Some((member, opened)) = shard {
            let Opened::Text(format @ (Format::EdgeList | Format::NTriples), source) = opened else {
                return Err(no_shard(&member));
            };
            let mut source = into_table(format, source, import)?;
            source.annex.partition = names::partition_of(&member.name);
            edges.read(source, import)?;
            shard = self.next()?;
        }
        self.finished.iter_mut().try_for_each(|choice| published::add_nodes(choice, &mut edges, import))?;
        edges.finish(import)
    }
}

/// Returns triples as the table of their edges, and any other text as it is.
pub(super) fn into_table(format: Format, source: Source, import: &Import) -> Result<Source> {
    if format != Format::NTriples {
        return Ok(source);
    }
    import.options.allow_for_text("--duplicates", "RDF")?;
    triples::into_text(source, import.literals.cloned(), import.context)
}

fn no_shard(member: &Member) -> Error {
    let advice = "give one file, or --format edgelist if it is one";
    member.error(format!("not an edge list, and only edge lists can be shards; {advice}"))
}
