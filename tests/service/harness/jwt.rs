//! RSA keys that are made once for each run, and JWTs handled without the server's JWT library.

use std::sync::LazyLock;

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_2048_8192_SHA256, RSA_PKCS1_SHA256, UnparsedPublicKey};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use super::Folder;
use super::grader::Call;

pub static OURS: LazyLock<Key> = LazyLock::new(Key::new);
pub static GRADERS: LazyLock<Key> = LazyLock::new(Key::new);

/// What PKCS#8 puts in front of the PKCS#1 form of an RSA key.
const PKCS8_HEAD: usize = 26;

pub struct Key(KeyPair);

impl Key {
    fn new() -> Self {
        Self(KeyPair::generate(KeySize::Rsa2048).unwrap())
    }

    /// In PKCS#8, and in PKCS#1.
    pub fn private_pems(&self) -> [String; 2] {
        let der = self.0.as_der().unwrap();
        [pem("PRIVATE KEY", der.as_ref()), pem("RSA PRIVATE KEY", &der.as_ref()[PKCS8_HEAD..])]
    }

    /// In the forms that go with those.
    pub fn public_pems(&self) -> [String; 2] {
        let key = self.0.public_key();
        [pem("PUBLIC KEY", key.as_der().unwrap().as_ref()), pem("RSA PUBLIC KEY", key.as_ref())]
    }

    pub fn sign(&self, claims: &Value) -> String {
        jwt("RS256", claims, |message| {
            let mut signature = vec![0; self.0.public_modulus_len()];
            self.0.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature).unwrap();
            signature
        })
    }
}

pub fn pem(label: &str, der: &[u8]) -> String {
    pem::encode(&pem::Pem::new(label, der))
}

/// Returns the file's full path.
pub fn save(folder: &Folder, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

pub fn jwt(algorithm: &str, claims: &Value, sign: impl FnOnce(&[u8]) -> Vec<u8>) -> String {
    let parts = [&json!({ "alg": algorithm, "typ": "JWT" }), claims];
    let message = parts.map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    format!("{message}.{}", URL_SAFE_NO_PAD.encode(sign(message.as_bytes())))
}

/// The claims in a call's `Authorization` header, which must be signed with RS256 by this key's owner.
#[track_caller]
pub fn verified(call: &Call, public_pem: &str) -> Value {
    let header = call.header("Authorization").expect("there is no Authorization header");
    let (message, signature) = header.strip_prefix("Bearer ").unwrap().rsplit_once('.').unwrap();
    let key = UnparsedPublicKey::new(&RSA_PKCS1_2048_8192_SHA256, pem::parse(public_pem).unwrap().into_contents());
    key.verify(message.as_bytes(), &URL_SAFE_NO_PAD.decode(signature).unwrap()).unwrap();
    let read = |part| serde_json::from_slice::<Value>(&URL_SAFE_NO_PAD.decode(part).unwrap()).unwrap();
    let (head, claims) = message.split_once('.').unwrap();
    assert_eq!(read(head)["alg"], "RS256");
    read(claims)
}

/// What MOOC-Grader says of itself.
pub fn usual_claims() -> Value {
    json!({ "iss": "grader", "sub": "grader", "aud": "aplus", "permissions": [] })
}
