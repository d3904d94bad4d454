//! A form as a learner or a grader posted it.

use bytes::Bytes;

use crate::engine::write::Content;

/// Its fields in order, repeats included.
#[derive(Default)]
pub struct Form(pub Vec<(String, Entry)>);

pub enum Entry {
    Text(Bytes),
    File { name: String, content: Content },
}

impl Form {
    pub fn files(&mut self) -> Vec<&mut Content> {
        let files = self.0.iter_mut().filter_map(|(_, entry)| match entry {
            Entry::File { content, .. } => Some(content),
            Entry::Text(_) => None,
        });
        files.collect()
    }

    /// The last text of that name. A grader's feedback can quote any bytes that a learner's program printed.
    pub(super) fn text(&self, wanted: &str) -> Option<String> {
        self.0.iter().rev().find_map(|(name, entry)| match entry {
            Entry::Text(text) if name == wanted => Some(String::from_utf8_lossy(text).into_owned()),
            _ => None,
        })
    }
}
