//! Lists a folder, and those below it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::member::{Content, Listing, Member};
use super::names::{is_hidden, refuse_logged_member, refuse_logged_table};
use crate::error::{IoContext, Result};

pub(crate) fn list(root: &Path) -> Result<Listing> {
    let mut known = Vec::new();
    let mut visited = BTreeSet::new();
    let mut pending = vec![PathBuf::new()];
    while let Some(name) = pending.pop() {
        let member = Member::new(root, &name, Content::File);
        let path = &member.path;
        if !path.is_dir() {
            refuse_logged_member(&member)?;
            known.push(member);
        } else if !is_hidden(&name.join("any")) && visited.insert(path.canonicalize().while_trying("open", path)?) {
            refuse_logged_table(path)?;
            let entries = path.read_dir().while_trying("open", path)?.map(|entry| Ok(name.join(entry?.file_name())));
            let mut entries = entries.collect::<std::io::Result<Vec<_>>>().while_trying("read", path)?;
            entries.sort_by(|a, b| b.cmp(a));
            pending.extend(entries);
        }
    }
    Ok(Listing { root: root.to_owned(), known, later: None })
}
