//! A form as a learner or a grader posted it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use sha2::{Digest, Sha256};

use crate::base::Result;
use crate::engine::write::Content;

/// Its fields in order, repeats included.
#[derive(Default)]
pub struct Form(pub Vec<(String, Entry)>);

pub enum Entry {
    Text(Bytes),
    File {
        name: String,
        sha256: [u8; 32],
        /// An error says why there was no room for the bytes. A retry of a stored form can do without them.
        content: Result<Content>,
    },
}

impl Form {
    pub fn files(&mut self) -> Vec<&mut Content> {
        let files = self.0.iter_mut().filter_map(|(_, entry)| match entry {
            Entry::File { content, .. } => content.as_mut().ok(),
            Entry::Text(_) => None,
        });
        files.collect()
    }

    /// The same for the same fields and files, however they were encoded.
    pub(super) fn digest(&self) -> String {
        let mut digest = Sha256::new();
        for (name, entry) in &self.0 {
            match entry {
                Entry::Text(text) => {
                    digest.update(format!("text {name:?} {}\n", text.len()));
                    digest.update(text);
                }
                Entry::File { name: file, sha256, .. } => {
                    digest.update(format!("file {name:?} {file:?}\n"));
                    digest.update(sha256);
                }
            }
        }
        STANDARD.encode(digest.finalize())
    }

    /// The last text of that name. A grader's feedback can quote any bytes that a learner's program printed.
    pub(super) fn text(&self, wanted: &str) -> Option<String> {
        self.0.iter().rev().find_map(|(name, entry)| match entry {
            Entry::Text(text) if name == wanted => Some(String::from_utf8_lossy(text).into_owned()),
            _ => None,
        })
    }
}
