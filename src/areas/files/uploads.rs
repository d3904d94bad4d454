//! Uploads in parts, as Synapse clients make them. The "presigned" address of a part is our own.

use super::handles::{ANY_BYTES, FileRules};
use crate::base::calendar::DAY;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Rules, Transaction};
use crate::store::blobs;

pub const UPLOADS: &str = "Uploads";
pub const PARTS: &str = "UploadParts";
pub const MOST_PARTS: u64 = 10_000;

pub fn set() -> EntitySet {
    EntitySet::new(UPLOADS, "Upload", "Uploads that began in the last day.")
        .numbered()
        .columns(["FileName", "ContentMD5", "Secret"].map(|name| Column::text(name).required()))
        .columns(["Size", "PartSize", "CreatedBy"].map(|name| Column::int64(name).required()))
        .columns([Column::text("ContentType").required().or(ANY_BYTES), Column::timestamp("CreatedOn")])
        .columns([Column::int64("FileHandleID")])
        .navigations([Navigation::many("Parts", PARTS, &[("ID", "UploadID")]).owning()])
        .ruled_by(&FileRules)
        .exposed(Exposure::Internal)
}

pub fn parts() -> EntitySet {
    EntitySet::new(PARTS, "UploadPart", "The parts that have arrived.")
        .key([Column::int64("UploadID"), Column::int64("Number")])
        .columns([
            Column::int64("BlobID").required(),
            Column::text("ContentMD5").required(),
            Column::flag("IsAdded", false),
        ])
        .ruled_by(&PartRules)
        .exposed(Exposure::Internal)
}

pub struct PartRules;

impl Rules for PartRules {
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        Ok(blobs::delete(tx.db, old.number("BlobID"))?)
    }
}

pub fn has_lapsed(tx: &Transaction, upload: &Record) -> bool {
    upload.number("CreatedOn") + DAY < tx.context.now
}

/// Even an empty file has one.
pub fn part_count(upload: &Record) -> u64 {
    upload.number("Size").unsigned_abs().div_ceil(upload.number("PartSize").unsigned_abs()).max(1)
}

pub fn part_size(upload: &Record, number: u64) -> Result<u64> {
    let (size, each, count) =
        (upload.number("Size").unsigned_abs(), upload.number("PartSize").unsigned_abs(), part_count(upload));
    if !(1..=count).contains(&number) {
        return Err(Code::InvalidValue.because(format!("The upload has parts 1 to {count}, and no part {number}.")));
    }
    Ok(each.min(size - (number - 1) * each))
}

pub fn part(tx: &Transaction, upload: &Record, number: u64) -> Result<Option<Record>> {
    tx.rows(PARTS).equal("UploadID", upload.id()).equal("Number", number as i64).first()
}
