//! The output folder. A list in it names the files that a run wrote, and only those are replaced.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::summary;
use crate::error::{Diagnostic, Error};

const LIST: &str = ".fissura-files";

pub(crate) struct Folder {
    path: PathBuf,
    earlier: BTreeSet<String>,
}

impl Folder {
    /// Checks, without writing, that none of `files` would replace a file of the user's.
    pub fn inspect(path: &Path, files: &[String]) -> Result<Self, Error> {
        let list = fs::read_to_string(path.join(LIST)).unwrap_or_default();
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
                earlier,
            })
        } else {
            Err(Error::Input(foreign))
        }
    }

    /// Makes the folder, and removes an earlier run's files from it.
    pub fn clear(&mut self) -> Result<(), Error> {
        fs::create_dir_all(&self.path).map_err(Error::writing(&self.path))?;
        let earlier = std::mem::take(&mut self.earlier);
        // The summary goes first, so that it never vouches for a folder that is half cleared.
        let names = earlier
            .get(summary::NAME)
            .into_iter()
            .chain(&earlier)
            .map(String::as_str);
        for name in names.chain([LIST]) {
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

    /// Starts a new file. It is listed first, so that even a killed run leaves none unlisted.
    pub fn create(&mut self, name: &str) -> Result<(PathBuf, File), Error> {
        self.list(name)?;
        let path = self.path.join(name);
        let parent = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file = parent
            .and_then(|()| File::create_new(&path))
            .map_err(Error::writing(&path))?;
        Ok((path, file))
    }

    /// Gives a finished file its final name.
    pub fn rename(&mut self, from: &Path, name: &str) -> Result<(), Error> {
        self.list(name)?;
        let path = self.path.join(name);
        fs::rename(from, &path).map_err(Error::writing(&path))
    }

    fn list(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(LIST);
        let list = File::options().create(true).append(true).open(&path);
        list.and_then(|mut list| list.write_all(format!("{name}\n").as_bytes()))
            .map_err(Error::writing(&path))
    }
}
