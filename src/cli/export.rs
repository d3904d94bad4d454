//! The `export` command.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Result, TenantOptions, say};
use crate::app::MODEL;
use crate::sheets::export::{self, Destination};
use crate::store::{Db, Scratch, sync_folder};

pub(super) fn run(tenants: &TenantOptions, folder: &Path) -> Result {
    let db = tenants.open()?;
    let counts = write(&db, folder);
    let counts = counts.map_err(|error| format!("{}: {error}\nNothing was exported.", folder.display()))?;
    counts.iter().try_for_each(|(set, count)| say(format_args!("{set}: {count} exported")))
}

/// Fills a hidden folder beside the target, which takes the target's name only when it is whole and on disk.
fn write(db: &Db, folder: &Path) -> Result<Vec<(&'static str, u64)>> {
    let target = vacant(folder)?;
    let parent = target.parent().ok_or("it has no parent folder")?;
    let draft = Scratch::new_in(parent)?;
    let mut disk = Disk { root: draft.path(), folders: BTreeSet::new() };
    let counts = db.snapshot(|| export::write(db, &MODEL, &mut disk))?;
    disk.folders.iter().try_for_each(|folder| sync_folder(folder))?;
    // This fails if anything has appeared in the target meanwhile.
    draft.finish_as(&target)?;
    sync_folder(parent)?;
    Ok(counts)
}

fn vacant(folder: &Path) -> Result<PathBuf> {
    let is_empty = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(std::path::absolute(folder)?),
        entries => entries?.next().is_none(),
    };
    match folder.canonicalize()? {
        _ if !is_empty => Err("the folder is not empty, and an export overwrites nothing".into()),
        target if target == std::env::current_dir()? => Err("it is the current folder; name a new one".into()),
        target => Ok(target),
    }
}

struct Disk<'a> {
    root: &'a Path,
    folders: BTreeSet<PathBuf>,
}

impl Destination for Disk<'_> {
    type File = File;

    fn create(&mut self, path: &str) -> io::Result<File> {
        let file = self.root.join(path);
        let folder = file.parent().unwrap_or(self.root);
        if !self.folders.contains(folder) {
            fs::create_dir_all(folder)?;
            self.folders
                .extend(folder.ancestors().take_while(|above| above.starts_with(self.root)).map(Path::to_owned));
        }
        File::create_new(file)
    }

    fn finish(&mut self, file: File) -> io::Result<()> {
        file.sync_all()
    }
}
