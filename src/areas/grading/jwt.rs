//! The RS256 tokens by which we and graders know each other.

use std::collections::HashMap;

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize, PublicEncryptingKey, PublicKey};
use aws_lc_rs::signature::KeyPair as _;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::base::{Code, Result, excerpt};

const LIFETIME_SECONDS: i64 = 300;

pub struct Keys {
    /// Our own name.
    pub uid: String,
    pub private: Option<EncodingKey>,
    /// By the name of their owner.
    pub public: HashMap<String, DecodingKey>,
    /// Each is the start of an address, and the name of the grader there.
    pub audiences: Vec<(String, String)>,
    pub ignores_incoming: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Permission {
    Read = 1,
    Write = 2,
}

#[derive(Deserialize)]
struct Claims {
    iss: Option<String>,
    sub: Option<Json>,
    aud: Option<Json>,
    exp: Option<f64>,
    #[serde(default)]
    tokens: Option<Vec<String>>,
}

/// A new private key and its public key, in PEM.
pub fn generate() -> Option<[String; 2]> {
    let pair = KeyPair::generate(KeySize::Rsa3072).ok()?;
    let (private, public) = (pair.as_der().ok()?, pair.public_key().as_der().ok()?);
    let style = pem::EncodeConfig::new().set_line_ending(pem::LineEnding::LF);
    let keys = [("PRIVATE KEY", private.as_ref()), ("PUBLIC KEY", public.as_ref())];
    Some(keys.map(|(label, der)| pem::encode_config(&pem::Pem::new(label, der), style)))
}

/// Signs once, so that a key that cannot be used is found at the start and not by a learner.
pub fn private_key(pem: &[u8]) -> Option<EncodingKey> {
    EncodingKey::from_rsa_pem(pem)
        .ok()
        .filter(|key| jsonwebtoken::encode(&Header::new(Algorithm::RS256), &json!({}), key).is_ok())
}

/// The JWT library takes any key, and would then find every signature wrong if it is private or too short.
pub fn public_key(pem: &[u8]) -> Option<DecodingKey> {
    let key = DecodingKey::from_rsa_pem(pem).ok()?;
    let der = PublicKey::from_der(key.try_get_as_bytes().ok()?).ok()?.as_der().ok()?;
    // This is the one type that checks the size as it reads.
    PublicEncryptingKey::from_der(der.as_ref()).is_ok().then_some(key)
}

impl Keys {
    fn audience(&self, url: &str) -> &str {
        let bare = url.split_once("://").map_or(url, |(_, rest)| rest);
        let fitting = self.audiences.iter().filter(|(start, _)| url.starts_with(start) || bare.starts_with(start));
        let length = |start: &str| start.split_once("://").map_or(start, |(_, rest)| rest).len();
        fitting.max_by_key(|(start, _)| length(start)).map_or("unknown", |(_, name)| name)
    }

    /// `None` if we have no key.
    pub(super) fn sign(&self, url: &str, permission: Permission, course: i64, now: i64) -> Result<Option<String>> {
        let claims = json!({
            "iss": self.uid,
            "sub": self.uid,
            "aud": self.audience(url),
            "permissions": [["instance", permission as i64, { "id": course }]],
            "exp": now / 1000 + LIFETIME_SECONDS,
        });
        let signed =
            self.private.as_ref().map(|key| jsonwebtoken::encode(&Header::new(Algorithm::RS256), &claims, key));
        signed.transpose().map_err(|error| Code::InternalError.because(format!("could not sign a JWT: {error}")))
    }

    /// Returns the callback tokens that it carries.
    pub(super) fn verify(&self, jwt: &str, now: i64) -> Result<Vec<String>> {
        if self.ignores_incoming {
            return Ok(Vec::new());
        }
        let refuse = |problem: &str| Code::Unauthorized.because(format!("The JWT {problem}."));
        let claimed: Claims =
            jsonwebtoken::dangerous::insecure_decode_claims(jwt).map_err(|_| refuse("cannot be read"))?;
        let issuer = claimed.iss.ok_or_else(|| refuse("has no iss. To take unsigned ones, use --ignore-grader-jwt"))?;
        let unknown = || refuse(&format!("is from '{}', for whom there is no --grader-public-key", excerpt(&issuer)));
        // The library would read the machine's clock, and demand an exp.
        let mut signature_only = Validation::new(Algorithm::RS256);
        (signature_only.validate_exp, signature_only.validate_aud) = (false, false);
        signature_only.required_spec_claims.clear();
        let verified =
            jsonwebtoken::decode::<Claims>(jwt, self.public.get(&issuer).ok_or_else(unknown)?, &signature_only);
        let claims = verified.map_err(|_| refuse("has no valid RS256 signature"))?.claims;
        let is_for_us =
            |aud: &Json| *aud == *self.uid || aud.as_array().is_some_and(|all| all.iter().any(|one| *one == *self.uid));
        match claims {
            Claims { sub: None, .. } => Err(refuse("has no sub")),
            Claims { aud, .. } if !aud.as_ref().is_some_and(is_for_us) => {
                Err(refuse(&format!("must have the aud '{}'", self.uid)))
            }
            Claims { exp: Some(exp), .. } if exp * 1000.0 <= now as f64 => Err(refuse("has expired")),
            Claims { tokens, .. } => Ok(tokens.unwrap_or_default()),
        }
    }
}
