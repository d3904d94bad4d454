//! What the commands that load sheets share: files on disk, a progress bar, and the dry run.

use std::fs::File;
use std::io;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Result;
use super::transaction::act;
use crate::areas::scoring;
use crate::base;
use crate::engine::write::{Content, Mode};
use crate::sheets::{Files, Source};
use crate::store::Db;

pub(super) struct Disk {
    /// Drawn only on a terminal.
    bar: ProgressBar,
}

impl Disk {
    pub fn new() -> Result<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%")?;
        Ok(Self { bar: ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear) })
    }
}

impl Files for Disk {
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>> {
        if !std::fs::metadata(name)?.is_file() {
            return Err(io::Error::other("It must be a plain file, since it is read more than once."));
        }
        Ok(Box::new(File::open(name)?))
    }

    /// A sheet from elsewhere must not be able to pull in any file that we can read.
    fn media(&self, sheet: &str, path: &str) -> io::Result<Content> {
        let folder = std::path::absolute(sheet)?.with_file_name("").canonicalize()?;
        let file = folder.join(path).canonicalize()?;
        if !file.starts_with(&folder) || !file.is_file() {
            return Err(io::Error::other("it must be a file in the sheet's folder or below"));
        }
        Ok(Content::File(Arc::new(File::open(file)?)))
    }

    fn remark(&self, text: String) {
        self.bar.suspend(|| eprintln!("note: {text}"));
    }

    fn progress(&self, name: &str, done: u64, total: u64) {
        self.bar.set_message(name.to_owned());
        self.bar.set_length(total);
        self.bar.set_position(done);
    }
}

/// For after an import or a restore, which keep marks that a request could not give.
pub(super) fn note_irregular_marks(db: &Db) -> Result {
    let remarks = db.snapshot(|| act(db, "command", Mode::Request, scoring::irregular_marks))?;
    remarks.iter().for_each(|remark| eprintln!("note: {remark}"));
    Ok(())
}

/// Runs `load` in one transaction. A dry run does all the same work, and then undoes it.
pub(super) fn load_or_rehearse<T>(db: &Db, dry_run: bool, load: impl FnOnce() -> base::Result<T>) -> Result<T> {
    let outcome = if dry_run { db.dry_run(load) } else { db.transaction(load) };
    let loaded = outcome.map_err(|error| format!("{error}\nNothing was loaded."))?;
    if dry_run {
        eprintln!("This was a dry run. Nothing was loaded.");
    } else if let Err(error) = db.refresh_statistics() {
        eprintln!("note: all is loaded, but the planner's statistics were not refreshed: {error}");
    }
    Ok(loaded)
}
