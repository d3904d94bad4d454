//! A zip in a temporary file, of bounded size, whose entries unpack side by side on any system.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use unicode_normalization::UnicodeNormalization;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::base::calendar::Civil;
use crate::base::{Code, Error, Result};
use crate::store;

/// With what tells two names apart, these stay under the 255 bytes that file systems allow.
const LONGEST_STEM: usize = 180;
const LONGEST_EXTENSION: usize = 16;
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "COM", "LPT"];

pub struct Archive {
    zip: ZipWriter<File>,
    taken: HashSet<String>,
    /// Both before and after compression.
    most_bytes: u64,
    bytes: u64,
}

impl Archive {
    pub fn new(folder: &Path, most_bytes: u64) -> Result<Self> {
        let zip = ZipWriter::new(tempfile::tempfile_in(folder).map_err(failed)?).set_auto_large_file();
        Ok(Self { zip, taken: HashSet::new(), most_bytes, bytes: 0 })
    }

    /// False if the name is taken, even on a file system that ignores case.
    pub fn reserve(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_lowercase().nfc().collect())
    }

    /// Reserves a safe name like `wanted`, with `mark` in it if that is needed to tell it from another.
    pub fn free_name(&mut self, wanted: &str, mark: &str) -> String {
        let (stem, extension) = safe_parts(wanted);
        let (mut name, mut tries) = (format!("{stem}{extension}"), 0);
        while !self.reserve(&name) {
            tries += 1;
            let count = if tries == 1 { String::new() } else { format!(" {tries}") };
            name = format!("{stem} ({mark}{count}){extension}");
        }
        name
    }

    pub fn check_room(&self, length: u64) -> Result<()> {
        if self.bytes.saturating_add(length) > self.most_bytes { Err(too_large(self.most_bytes)) } else { Ok(()) }
    }

    pub fn add(&mut self, name: &str, modified: i64, mut content: impl Read, length: u64) -> Result<()> {
        self.count(length)?;
        self.begin(name, modified)?;
        io::copy(&mut content, &mut self.zip).map(drop).map_err(failed)
    }

    /// For content whose length is not known beforehand.
    pub fn add_pieces(&mut self, name: &str, modified: i64, mut pieces: impl Iterator<Item = Vec<u8>>) -> Result<()> {
        self.begin(name, modified)?;
        pieces.try_for_each(|piece| {
            self.count(piece.len() as u64).and_then(|()| self.zip.write_all(&piece).map_err(failed))
        })
    }

    pub fn finish(self) -> Result<File> {
        let file = self.zip.finish().map_err(failed)?;
        if file.metadata().map_err(failed)?.len() > self.most_bytes {
            Err(too_large(self.most_bytes))
        } else {
            Ok(file)
        }
    }

    fn count(&mut self, length: u64) -> Result<()> {
        self.check_room(length).map(|()| self.bytes += length)
    }

    fn begin(&mut self, name: &str, modified: i64) -> Result<()> {
        // The quickest level, since the caller waits.
        let options =
            SimpleFileOptions::default().compression_method(CompressionMethod::Deflated).compression_level(Some(1));
        self.zip.start_file(name, options.last_modified_time(zip_time(modified).unwrap_or_default())).map_err(failed)
    }
}

/// A name's stem and its extension, without what could name a folder, a drive or a device.
fn safe_parts(name: &str) -> (String, String) {
    let name = name.replace(|letter: char| letter.is_control() || "/\\:*?\"<>|".contains(letter), "_");
    let name = name.trim_start().trim_end_matches(['.', ' ']);
    let dot = name.rfind('.').filter(|dot| *dot > 0 && name.len() - dot <= LONGEST_EXTENSION);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    let stem = stem[..stem.floor_char_boundary(LONGEST_STEM)].trim_end_matches(['.', ' ']);
    let start = stem.split('.').next().unwrap_or_default().trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_unfit = stem.is_empty() || DEVICES.iter().any(|device| device.eq_ignore_ascii_case(start));
    (format!("{}{stem}", if is_unfit { "_" } else { "" }), extension.to_owned())
}

/// A zip knows only the years 1980 to 2107.
fn zip_time(millis: i64) -> Option<DateTime> {
    let Civil { year, month, day, hour, minute, second, .. } = Civil::at(millis);
    let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|part| part as u8);
    DateTime::from_date_and_time(year.try_into().ok()?, month, day, hour, minute, second).ok()
}

fn too_large(most: u64) -> Error {
    Code::TooLarge.because(format!("A package may have at most {most} bytes. Remove files from the download list."))
}

fn failed(error: impl Into<io::Error>) -> Error {
    store::Error::from(error.into()).into()
}
