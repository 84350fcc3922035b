//! The output folder. A list in it names the files that a run wrote, and only those are replaced.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::{checkpoint, summary, vtu};
use crate::error::{Diagnostic, Error};

const LIST: &str = ".fissura-files";
/// A file has this name until it is whole.
pub(super) const DRAFT: &str = ".fissura-draft";

pub(crate) struct Folder {
    path: PathBuf,
    list_name: &'static str,
    earlier: BTreeSet<String>,
    listed: BTreeSet<String>,
}

impl Folder {
    /// Checks, without writing, that none of `files` would replace a file of the user's.
    pub fn inspect(path: &Path, files: &[String]) -> Result<Self, Error> {
        Self::inspect_with_list(path, files, LIST)
    }

    /// As [`Folder::inspect`], for files that are listed apart from a run's.
    pub fn inspect_with_list(
        path: &Path,
        files: &[String],
        list_name: &'static str,
    ) -> Result<Self, Error> {
        let list = fs::read_to_string(path.join(list_name)).unwrap_or_default();
        let stays_inside = |name: &&str| {
            Path::new(name)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
        };
        let earlier: BTreeSet<_> = list
            .lines()
            .filter(|name| !name.is_empty())
            .filter(stays_inside)
            .map(str::to_owned)
            .collect();
        let unlisted = files
            .iter()
            .map(String::as_str)
            .chain([DRAFT])
            .filter(|name| !earlier.contains(*name))
            .map(|name| path.join(name));
        let foreign: Vec<_> = unlisted
            .filter(|file| file.symlink_metadata().is_ok())
            .map(|file| {
                Diagnostic::new(
                    &file,
                    "this file is in the way, and no run wrote it here",
                    "move it, or choose another output folder",
                )
            })
            .collect();
        if foreign.is_empty() {
            Ok(Self {
                path: path.to_owned(),
                list_name,
                earlier,
                listed: BTreeSet::new(),
            })
        } else {
            Err(Error::Input(foreign))
        }
    }

    /// Checks that none of these files is one that clearing the folder would remove.
    pub fn check_spares(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        let Ok(folder) = self.path.canonicalize() else {
            return Ok(());
        };
        let is_result = |input: &&PathBuf| {
            let input = input.canonicalize().unwrap_or_default();
            input
                .strip_prefix(&folder)
                .is_ok_and(|name| self.earlier.iter().any(|own| Path::new(own) == name))
        };
        inputs.iter().find(is_result).map_or(Ok(()), |input| {
            let cause = "the case reads this file, and the run would replace it";
            Err(Diagnostic::new(
                input,
                cause,
                "copy it elsewhere, or choose another output folder",
            )
            .into())
        })
    }

    pub fn path_of(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The length of a file that an earlier run wrote.
    pub fn length_of(&self, name: &str) -> Option<u64> {
        let metadata = self
            .earlier
            .get(name)
            .and_then(|name| self.path.join(name).symlink_metadata().ok())?;
        metadata.is_file().then_some(metadata.len())
    }

    /// Makes the folder, and removes an earlier run's files from it.
    pub fn clear(&mut self) -> Result<(), Error> {
        self.clear_but(&[])
    }

    /// As [`Folder::clear`], but these files stay.
    pub fn clear_but(&mut self, kept: &[String]) -> Result<(), Error> {
        fs::create_dir_all(&self.path).map_err(Error::writing(&self.path))?;
        let earlier = std::mem::take(&mut self.earlier);
        // These go first, so that they never vouch for a folder that is half cleared.
        let first = [summary::NAME, checkpoint::NAME, vtu::COLLECTION]
            .into_iter()
            .filter(|name| earlier.contains(*name));
        let kept: BTreeSet<&str> = kept.iter().map(String::as_str).collect();
        let names = first
            .chain(earlier.iter().map(String::as_str))
            .filter(|name| !kept.contains(name));
        for name in names.chain(kept.is_empty().then_some(self.list_name)) {
            let file = self.path.join(name);
            match fs::remove_file(&file) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(Error::writing(&file)(error));
                }
                _ => {}
            }
            if let Some((subfolder, _)) = name.split_once('/') {
                // This succeeds only once it is empty.
                let _ = fs::remove_dir(self.path.join(subfolder));
            }
        }
        Ok(())
    }

    /// Writes a file that appears whole or not at all. It is listed first, so that even a killed
    /// run leaves none unlisted.
    pub fn replace(
        &mut self,
        name: &str,
        write: impl FnOnce(File) -> io::Result<()>,
    ) -> Result<(), Error> {
        [DRAFT, name]
            .into_iter()
            .try_for_each(|name| self.list(name))?;
        let (draft, path) = (self.path.join(DRAFT), self.path.join(name));
        let parent = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file = parent
            .and_then(|()| File::create_new(&draft))
            .map_err(Error::writing(&path))?;
        let written = write(file).and_then(|()| fs::rename(&draft, &path));
        written
            .inspect_err(|_| drop(fs::remove_file(&draft)))
            .map_err(Error::writing(&path))
    }

    fn list(&mut self, name: &str) -> Result<(), Error> {
        if !self.listed.insert(name.to_owned()) {
            return Ok(());
        }
        let path = self.path.join(self.list_name);
        let list = File::options().create(true).append(true).open(&path);
        list.and_then(|mut list| list.write_all(format!("{name}\n").as_bytes()))
            .map_err(Error::writing(&path))
    }
}
