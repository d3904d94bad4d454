//! What an xlsx file would cost to open. It is a zip archive, and a small one can unpack to any size.

use std::io::Read;

use super::{Source, unreadable};
use crate::base::{Error, Result};

/// A shared string has one tag at least, and its place in a list that grows by doubling.
const STRING_TAG_SIZE: u64 = 48;
/// For a style, a defined name or the like.
const OTHER_TAG_SIZE: u64 = 512;

#[derive(Default)]
pub(super) struct Cost {
    pub unpacked: u64,
    /// The memory for what is loaded before any cell is read.
    pub to_open: u64,
}

/// Unpacks the file and keeps nothing, since the sizes that an archive states need not be true.
/// Fails as soon as either cost passes `most`.
pub(super) fn measure(file: &mut dyn Source, most: u64) -> Result<Cost> {
    let mut archive = zip::ZipArchive::new(file).map_err(not_a_workbook)?;
    let (mut cost, mut buffer) = (Cost::default(), vec![0; 64 << 10]);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(not_a_workbook)?;
        let tag_size = tag_size(&String::from_utf8_lossy(part.name_raw()).to_lowercase());
        while let length @ 1.. = part.read(&mut buffer).map_err(not_a_workbook)? {
            cost.unpacked += length as u64;
            cost.to_open += tag_size.map_or(0, |size| length as u64 + size * opening_tags(&buffer[..length]));
            if cost.unpacked.max(cost.to_open) > most {
                return Err(too_large(most));
            }
        }
    }
    Ok(cost)
}

/// `None` for a part that is streamed, as a worksheet is, or never read.
fn tag_size(part: &str) -> Option<u64> {
    let is_loaded = ["workbook.xml", "styles.xml", ".rels"].iter().any(|end| part.ends_with(end));
    if part.ends_with("sharedstrings.xml") {
        Some(STRING_TAG_SIZE)
    } else {
        (is_loaded || part.contains("theme")).then_some(OTHER_TAG_SIZE)
    }
}

fn opening_tags(xml: &[u8]) -> u64 {
    memchr::memchr_iter(b'<', xml).filter(|at| xml.get(at + 1) != Some(&b'/')).count() as u64
}

pub(super) fn not_a_workbook(cause: impl std::fmt::Display) -> Error {
    unreadable(format!("The file is damaged, or not an xlsx workbook: {cause}."))
}

pub(super) fn too_large(most: u64) -> Error {
    unreadable(format!(
        "The workbook unpacks to over {most} bytes, on disk or in memory. Save it as CSV, or raise --max-workbook-size."
    ))
}
