//! A zip of the files on a download list. It stays guarded by whatever guards those files.

use std::collections::BTreeSet;
use std::path::Path;

use super::archive::Archive;
use super::manifest::{self, Manifest};
use super::tables::{DownloadListItems, PackagedFiles};
use super::{access, lists};
use crate::areas::files::{Entities, FileHandles, handles, versions};
use crate::areas::people::is_admin;
use crate::areas::requirements::derivation;
use crate::areas::shapes::EntityId;
use crate::base::{Code, Result};
use crate::engine::write::{Content, Record, Rule, Transaction};
use crate::store::blobs;

const LONGEST_NAME: usize = 250;

/// The ids of the entities in a package.
pub type Packed = BTreeSet<i64>;

pub fn zip_name(given: &str) -> Result<String> {
    if given.trim().is_empty() || given.chars().count() > LONGEST_NAME || given.contains(char::is_control) {
        return Err(
            Code::InvalidValue.because(format!("zipFileName must be a line of 1 to {LONGEST_NAME} characters."))
        );
    }
    Ok(if given.to_ascii_lowercase().ends_with(".zip") { given.to_owned() } else { format!("{given}.zip") })
}

pub fn build(tx: &Transaction, spool: &Path, mut manifest: Option<Manifest>) -> Result<(Content, Packed)> {
    let mut archive = Archive::new(spool, tx.context.limits.media)?;
    if manifest.is_some() {
        archive.reserve(manifest::NAME);
    }
    let mut packed = BTreeSet::new();
    for item in lists::items(tx).all()? {
        let Some(current) = tx.find(Entities, item.get(DownloadListItems::EntityID))? else { continue };
        if access::refusal(tx, &current)?.is_some() {
            continue;
        }
        let file = versions::at(tx, current.clone(), lists::version(&item))?;
        let handle = tx.parent(&file, Entities::FileHandle)?;
        let Some((blob, length)) = handles::blob(&handle) else { continue };
        let version = versions::number(&file);
        if !packed.insert((file.id(), version)) {
            continue;
        }
        let name = archive.free_name(file.get(Entities::Name), &format!("{}.{version}", EntityId(file.id())));
        let bytes = blobs::reader(tx.db, vec![blob]);
        archive.add(&name, file.get(Entities::ModifiedOn), bytes, length)?;
        if let Some(manifest) = &mut manifest {
            manifest.add(&file, &handle, &derivation::all_annotations(tx, &current, &file)?);
            archive.check_room(manifest.length())?;
        }
    }
    if let Some(manifest) = manifest {
        archive.add_pieces(manifest::NAME, tx.context.now, manifest.lines())?;
    }
    Ok((Content::File(archive.finish()?.into()), packed.iter().map(|(id, _)| *id).collect()))
}

/// If the handle is a package, fails unless the caller may still download every file in it.
pub fn permit(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
    if is_admin(tx) {
        return Ok(());
    }
    for held in tx.rows(PackagedFiles).equal(PackagedFiles::FileHandleID, handle.id()).all()? {
        let cause = match tx.find(Entities, held.get(PackagedFiles::EntityID))? {
            Some(file) => access::refusal(tx, &file)?.map(|refusal| refusal.message),
            // Nothing is left to say who may have it.
            None => Some("It has been deleted.".to_owned()),
        };
        if let Some(cause) = cause {
            let file = EntityId(held.get(PackagedFiles::EntityID));
            return Err(Code::Forbidden.because(format!("This package holds {file}. {cause} Make a new package.")));
        }
    }
    Ok(())
}

/// Stores the zip as a file handle of the caller's that expires, and returns its id.
pub fn store(tx: &Transaction, name: &str, zip: &Content, files: &Packed) -> Result<i64> {
    let expiry = tx.context.now + tx.context.limits.package_lifetime.as_millis() as i64;
    let handle = handles::draft(tx, name, "application/zip", zip)?.with(FileHandles::ExpiresOn, expiry);
    let handle = tx.insert(handle)?.id();
    for file in files {
        tx.insert(
            tx.draft(PackagedFiles).with(PackagedFiles::FileHandleID, handle).with(PackagedFiles::EntityID, *file),
        )?;
    }
    Ok(handle)
}

pub struct ForgetPacked;

impl Rule<FileHandles> for ForgetPacked {
    const SUMMARY: &str = "A package's list of files is deleted with it.";

    fn before_delete(&self, tx: &Transaction, old: &Record<FileHandles>) -> Result<()> {
        tx.rows(PackagedFiles).equal(PackagedFiles::FileHandleID, old.id()).delete_all()
    }
}
