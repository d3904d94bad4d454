//! A multipart upload, call by call.

use md5::{Digest, Md5};
use serde_json::{Value, json};

use super::synapse::*;
use super::{Client, Reply};

pub fn digest(bytes: &[u8]) -> String {
    Md5::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn request(bytes: &[u8], part_size: usize) -> Value {
    json!({
        "fileName": "a.bin",
        "contentType": "image/png",
        "contentMD5Hex": digest(bytes),
        "fileSizeBytes": bytes.len(),
        "partSizeBytes": part_size,
    })
}

pub struct Upload {
    client: Client,
    pub status: Value,
}

impl Upload {
    pub fn start(client: &Client, query: &str, request: &Value) -> Self {
        Self {
            client: client.clone(),
            status: create(client, &files(&format!("file/multipart{query}")), request.clone()),
        }
    }

    pub fn url(&self, below: &str) -> String {
        files(&format!("file/multipart/{}/{below}", self.status["uploadId"].as_str().unwrap()))
    }

    pub fn address(&self, part: usize) -> String {
        let reply =
            self.client.post(&self.url("presigned/url/batch"), json!({ "partNumbers": [part] })).expect(200).json();
        let address = reply["partPresignedUrls"][0]["uploadPresignedUrl"].as_str().unwrap();
        assert_eq!(reply, json!({ "partPresignedUrls": [{ "partNumber": part, "uploadPresignedUrl": address }] }));
        assert!(address.starts_with("http://"));
        address.to_owned()
    }

    /// Without credentials, as clients do it.
    pub fn send(&self, address: &str, bytes: &[u8]) -> Reply {
        let mut stranger = self.client.clone();
        stranger.authorization = None;
        stranger.request("PUT", address).body("application/octet-stream", bytes).send()
    }

    pub fn confirm(&self, part: usize, bytes: &[u8]) -> Reply {
        press(&self.client, &self.url(&format!("add/{part}?partMD5Hex={}", digest(bytes))))
    }

    pub fn add(&self, part: usize, bytes: &[u8]) {
        self.send(&self.address(part), bytes).expect(200);
        let expected =
            json!({ "uploadId": self.status["uploadId"], "partNumber": part, "addPartState": "ADD_SUCCESS" });
        assert_eq!(self.confirm(part, bytes).expect(200).json(), expected);
    }

    pub fn complete(&self) -> Reply {
        press(&self.client, &self.url("complete"))
    }

    /// Completes it, and fetches what was stored.
    pub fn bytes(&self) -> Vec<u8> {
        let done = self.complete().expect(200).json();
        assert_eq!((&done["uploadId"], &done["state"]), (&self.status["uploadId"], &json!("COMPLETED")));
        let url = files(&format!("fileHandle/{}/content", done["resultFileHandleId"].as_str().unwrap()));
        self.client.get(&url).expect(200).bytes
    }
}
