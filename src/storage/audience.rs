//! Who may read some data: those whom all the files that they come from let in.

use std::fs::Metadata;
use std::path::Path;

/// The bits of one class of a mode that let it read, and read and write.
const READ: u32 = 0o4;
const READ_WRITE: u32 = 0o6;

/// The most that a file with some data in it may allow to users other than its owner.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Audience {
    /// What everyone may do, as the bits of one class of a mode.
    everyone: u32,
    /// What the members of `group` may do, which is at least as much.
    members: u32,
    group: Option<u32>,
    /// A user who may read the data in any case.
    owner: Option<u32>,
}

/// Data that come from no file are open to everyone.
impl Default for Audience {
    fn default() -> Audience {
        Audience { everyone: READ_WRITE, members: READ_WRITE, group: None, owner: None }
    }
}

impl Audience {
    /// That of data which only the user who reads them is known to be let in to.
    pub(crate) const PRIVATE: Audience = Audience { everyone: 0, members: 0, group: None, owner: None };

    /// Returns the audience of what is read from these paths, of which `-` is standard input. A pipe tells nothing.
    pub(crate) fn of_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Audience {
        let of_path = |path: &Path| {
            let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
            let file = std::fs::metadata(path).ok().filter(Metadata::is_file)?;
            let audience = Audience::of_mode(&file);
            // A list may shut anyone out, and the mode then does not tell what the group may do.
            Some(match least_in_access_list(path) {
                Some(least) => Audience { everyone: least, members: least, ..audience },
                None => audience,
            })
        };
        paths.into_iter().filter_map(|path| of_path(path.as_ref())).fold(Audience::default(), Audience::and)
    }

    #[cfg(unix)]
    pub(super) fn of_mode(file: &Metadata) -> Audience {
        use std::os::unix::fs::MetadataExt;
        let members = file.mode() >> 3 & READ_WRITE;
        Audience { everyone: file.mode() & members, members, group: Some(file.gid()), owner: Some(file.uid()) }
    }

    #[cfg(not(unix))]
    fn of_mode(_file: &Metadata) -> Audience {
        Audience::default()
    }

    /// Returns the audience of data that come from both.
    pub(crate) fn and(self, other: Audience) -> Audience {
        let members_of = |group| self.allowed_to(group) & other.allowed_to(group);
        let group = std::cmp::max_by_key(self.group, other.group, |&group| members_of(group));
        let owner = [self.owner, other.owner].into_iter().flatten().find(|&id| self.admits(id) && other.admits(id));
        Audience { everyone: self.everyone & other.everyone, members: members_of(group), group, owner }
    }

    fn allowed_to(self, group: Option<u32>) -> u32 {
        if group == self.group { self.members } else { self.everyone }
    }

    pub(super) fn is_public(self) -> bool {
        self.everyone & READ != 0
    }

    /// Tells whether a user is known to be let in.
    pub(super) fn admits(self, user: u32) -> bool {
        self.is_public() || self.owner == Some(user)
    }

    /// Takes from the mode of a file of `group` what it must not allow.
    #[cfg(unix)]
    pub(super) fn narrow(self, mode: u32, group: u32) -> u32 {
        mode & !((READ_WRITE ^ self.allowed_to(Some(group))) << 3 | (READ_WRITE ^ self.everyone))
    }
}

/// The extended attribute in which Linux keeps a file's access control list.
#[cfg(target_os = "linux")]
pub(super) const ACCESS_LIST: &str = "system.posix_acl_access";

/// Returns what all entries of a file's access control list allow, if it has one.
#[cfg(target_os = "linux")]
fn least_in_access_list(path: &Path) -> Option<u32> {
    let mut list = vec![0; 64 << 10];
    let len = rustix::fs::getxattr(path, ACCESS_LIST, &mut list[..]).ok()?;
    // After 4 bytes of version, an entry has 8: its kind, what it allows, and to whom.
    Some(list[..len].iter().skip(6).step_by(8).fold(READ_WRITE, |least, &allowed| least & u32::from(allowed)))
}

#[cfg(not(target_os = "linux"))]
fn least_in_access_list(_path: &Path) -> Option<u32> {
    None
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::testing::*;

    /// What a file allows a user who is in the groups whose bits are set, and does not own it.
    fn allowed((mode, group): (u32, u32), groups: u32) -> u32 {
        (if groups >> group & 1 == 1 { mode >> 3 } else { mode }) & READ_WRITE
    }

    proptest! {
        #![proptest_config(seeded(2000))]
        #[test]
        fn nobody_may_do_more_with_an_output_than_with_each_input(
            inputs in prop::collection::vec((0..0o100u32, 0..3u32), 0..4),
            group in 0..3u32,
            groups in 0..8u32,
        ) {
            let audience_of = |&(mode, group): &(u32, u32)| {
                let members = mode >> 3 & READ_WRITE;
                Audience { everyone: mode & members, members, group: Some(group), owner: None }
            };
            let mode = inputs.iter().map(audience_of).fold(Audience::default(), Audience::and).narrow(0o666, group);
            for &input in &inputs {
                prop_assert_eq!(allowed((mode, group), groups) & !allowed(input, groups), 0);
            }
            prop_assert_eq!(mode & 0o044 == 0o044, inputs.iter().all(|(mode, _)| mode & 0o044 == 0o044));
        }
    }
}
