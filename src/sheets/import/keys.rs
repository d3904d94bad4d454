//! Noticing that a file has the same key twice.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use crate::base::{Code, Error};
use crate::engine::model::EntitySet;
use crate::engine::write::Record;

pub(super) fn repeated_key(set: &EntitySet, first: u64) -> Error {
    let key = set.key_columns().iter().map(|column| column.name).collect::<Vec<_>>().join(", ");
    Code::InvalidValue.because(format!("Line {first} has the same key ({key}), so one row would overwrite the other."))
}

/// A digest of each stored row's key, and the row's line.
#[derive(Default)]
pub(super) struct SeenKeys {
    hasher: RandomState,
    seen: Vec<(u64, u64)>,
}

impl SeenKeys {
    fn digest(&self, record: &Record) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        record.key().iter().for_each(|part| (part.cell().integer(), part.cell().text()).hash(&mut hasher));
        hasher.finish()
    }

    pub fn note(&mut self, record: &Record, line: u64) {
        self.seen.push((self.digest(record), line));
    }

    pub fn line_of(&self, record: &Record) -> Option<u64> {
        let wanted = self.digest(record);
        self.seen.iter().find(|(digest, _)| *digest == wanted).map(|(_, line)| *line)
    }

    pub fn first_repeat(&mut self) -> Option<(u64, u64)> {
        self.seen.sort_unstable();
        let repeats = self.seen.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        repeats.map(|pair| (pair[0].1, pair[1].1)).min_by_key(|(_, second)| *second)
    }
}
