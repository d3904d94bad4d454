//! Media of any size.

use super::{Client, Folder, eventually};

/// Bytes that do not compress.
pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}

/// Adds a question that has these bytes, and returns their address.
pub fn add_media(admin: &Client, bytes: &[u8]) -> String {
    let question = admin.request("POST", "Questions").body("image/png", bytes).send().expect(201).json();
    format!("Questions({})/$value", question["ID"])
}

/// The bytes that count against the user's own quota.
pub fn used_storage(user: &Client) -> usize {
    let own = user.on("odata").rows(&format!("StorageUsages?$filter=UserID eq {}", user.id));
    own.first().map_or(0, |usage| usage["Bytes"].as_u64().unwrap() as usize)
}

/// The blobs of which the tenant has bytes or words, though no row holds them.
pub fn loose_blobs(folder: &Folder) -> Vec<String> {
    let holders = ["Questions", "Answers", "FileHandles", "UploadParts"];
    let held = holders.map(|table| format!(r#"EXCEPT SELECT "BlobID" FROM "{table}""#)).join(" ");
    folder.sql(&format!(
        r#"SELECT "ID" FROM "Blobs" UNION SELECT "BlobID" FROM "BlobChunks"
           UNION SELECT CASE WHEN rowid < 0 THEN -rowid / 4096 ELSE rowid END FROM "BlobWords" {held}"#
    ))
}

/// Waits for a running server to sweep the rest away.
pub fn assert_only_held_media_is_left(folder: &Folder) {
    eventually("the sweeping of loose media", || loose_blobs(folder).is_empty());
}
