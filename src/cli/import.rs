//! The `import` command.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;

use super::sheets::{Disk, load_or_rehearse, note_irregular_marks};
use super::transaction::act;
use super::{Result, TenantOptions, say};
use crate::engine::write::Mode;
use crate::sheets::{ReadOptions, import};

const EXTENSIONS: [&str; 3] = ["csv", "tsv", "xlsx"];

#[derive(Args)]
pub struct Options {
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Check everything, and load nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    reading: ReadOptions,
}

pub(super) fn run(tenants: &TenantOptions, Options { paths, dry_run, reading }: &Options) -> Result {
    let mut names = Vec::new();
    for path in paths {
        names.extend(sheets(path).map_err(|error| format!("{}: {error}", path.display()))?);
    }
    let db = tenants.open()?;
    let disk = Disk::new()?;
    let load = || act(&db, "import", Mode::Import, |tx| import::load(tx, &{ disk }, &names, reading));
    for (name, counts) in load_or_rehearse(&db, *dry_run, load)? {
        say(format_args!("{name}: {} added, {} updated", counts.added, counts.updated))?;
    }
    if *dry_run { Ok(()) } else { note_irregular_marks(&db) }
}

/// A file itself, or the sheets in a folder.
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
        if !is_litter
            && path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
        {
            names.push(name(&path)?);
        }
    }
    names.sort();
    if names.is_empty() { Err(io::Error::other("the folder has no .csv file")) } else { Ok(names) }
}
