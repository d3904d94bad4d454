//! Media of any size.

use super::Client;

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
