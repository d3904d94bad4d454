//! The `import` command.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Place, Result, say};
use crate::odata::import::{self, Files};
use crate::odata::write::{Content, Mode};
use crate::pipeline;

pub(super) fn run(place: &Place, paths: &[PathBuf]) -> Result {
    let mut names = Vec::new();
    for path in paths {
        names.extend(sheets(path).map_err(|error| format!("{}: {error}", path.display()))?);
    }
    let db = place.open()?;
    let tallies = db.transaction(|| pipeline::act(&db, "import", Mode::Import, |tx| import::load(tx, &Disk, &names)));
    let tallies = tallies.map_err(|error| format!("{error}\nNothing was imported."))?;
    for (name, tally) in tallies {
        say(format_args!("{name}: {} added, {} updated", tally.added, tally.updated))?;
    }
    Ok(db.refresh_statistics()?)
}

/// A file itself, or the CSV files in a folder.
fn sheets(path: &Path) -> io::Result<Vec<String>> {
    let name = |path: &Path| path.to_str().map(str::to_owned).ok_or_else(|| io::Error::other("the path is not UTF-8"));
    if !fs::metadata(path)?.is_dir() {
        return Ok(vec![name(path)?]);
    }
    let mut names = Vec::new();
    for entry in fs::read_dir(path)? {
        let (file, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
        // Editors and archivers leave files that start like this beside the real ones.
        let is_litter = file.to_string_lossy().starts_with(['.', '~']);
        if !is_litter && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
            names.push(name(&path)?);
        }
    }
    names.sort();
    if names.is_empty() { Err(io::Error::other("the folder has no .csv file")) } else { Ok(names) }
}

struct Disk;

impl Files for Disk {
    fn open(&self, name: &str) -> io::Result<Box<dyn Read + Send + '_>> {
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
}
