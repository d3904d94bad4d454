//! Media that takes several transactions to store or to delete.

use serde_json::Value;

use super::Worker;
use crate::harness::Client;
use crate::harness::synapse::{files, id};

/// The bytes of one write, which tell its number.
fn media(number: usize, length: usize) -> Vec<u8> {
    number.to_be_bytes().repeat(length / 8)
}

/// Replaces one question's media.
pub struct Illustrator {
    pub url: String,
}

impl Illustrator {
    /// Every other one is longer than a batch.
    fn media(number: usize) -> Vec<u8> {
        media(number, [1_100_000, 4_300_000][number % 2])
    }
}

impl Worker for Illustrator {
    fn write(&mut self, user: &Client, number: usize) -> Option<()> {
        user.request("PUT", &self.url).body("image/png", Self::media(number)).try_send().ok()?.expect(204);
        Some(())
    }

    fn stored(&mut self, admin: &Client) -> usize {
        let bytes = admin.get(&self.url).expect(200).bytes;
        let number = usize::from_be_bytes(*bytes.first_chunk().unwrap());
        assert!(bytes == Self::media(number), "media {number} is not whole");
        number
    }
}

/// Uploads a file and deletes the one before it, by turns. A file is named after the write that stored it.
pub struct Uploader {
    pub user: i64,
    /// The ids of the handles that are stored, oldest first.
    pub handles: Vec<String>,
}

impl Uploader {
    const LENGTH: usize = 1_100_000;
}

impl Worker for Uploader {
    fn write(&mut self, user: &Client, number: usize) -> Option<()> {
        if self.handles.len() == 2 {
            user.request("DELETE", &files(&format!("fileHandle/{}", self.handles[0]))).try_send().ok()?.expect(204);
            self.handles.remove(0);
        } else {
            let upload = user.request("POST", &files(&format!("fileHandle?fileName={number}")));
            let handle = upload.body("image/png", media(number, Self::LENGTH)).try_send().ok()?.expect(201).json();
            self.handles.push(id(&handle).to_owned());
        }
        Some(())
    }

    fn stored(&mut self, admin: &Client) -> usize {
        let handles = admin.rows(&format!("FileHandles?$filter=CreatedBy eq {}", self.user));
        self.handles = handles.iter().map(|handle| handle["ID"].to_string()).collect();
        assert_eq!(admin.read(&format!("StorageUsages({})", self.user))["Bytes"], handles.len() * Self::LENGTH);
        let whole_file = |handle: &Value| {
            let number = handle["FileName"].as_str().unwrap().parse().unwrap();
            let bytes = admin.get(&files(&format!("fileHandle/{}/content", handle["ID"]))).expect(200).bytes;
            assert!(bytes == media(number, Self::LENGTH), "file {number} is not whole");
            number
        };
        match handles.iter().map(whole_file).collect::<Vec<_>>()[..] {
            [1] => 1,
            [newest] => newest + 1,
            [_, newest] => newest,
            _ => panic!("{handles:?}"),
        }
    }
}
