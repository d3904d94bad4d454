//! Signed addresses, which work without an `Authorization` header.
//!
//! An address that stands in for a user carries a [`Signer`]'s proof, and is only as good as the credential that it was
//! made under: it stops working when that token ends, when the user's password is set, and while they are disabled.
//! Nothing is stored for it. A claim says what the address allows, and must differ from those of every other purpose.

use aws_lc_rs::{constant_time, hmac};

use super::tables::{SigningKeys, Tokens, Users};
use super::{tokens, users};
use crate::base::{Code, Result};
use crate::engine::model::{Caller, SignIn};
use crate::engine::write::Transaction;

/// A user, and the credential that they came with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signer {
    pub user: i64,
    pub sign_in: SignIn,
}

impl Signer {
    pub fn of(caller: &Caller) -> Result<Self> {
        Ok(Self { user: caller.user()?, sign_in: caller.sign_in })
    }

    /// Text for an address, with which [`verify`] knows the user again: `{user}.{token's id, or 0}.{signature}`.
    pub fn prove(self, tx: &Transaction, claim: &str) -> Result<String> {
        let SignIn { token, password_stamp } = self.sign_in;
        let signer = format!("{}.{}", self.user, token.unwrap_or(0));
        Ok(format!("{signer}.{}", sign(tx, &format!("user {signer} {password_stamp} {claim}"))?))
    }
}

/// The user who made `proof` for this claim. `None` if nobody did, or if their credential no longer holds.
pub fn verify(tx: &Transaction, claim: &str, proof: &str) -> Result<Option<Caller>> {
    let mut numbers = proof.split('.').map(|number| number.parse::<i64>().ok());
    let (Some(Some(user)), Some(Some(token))) = (numbers.next(), numbers.next()) else { return Ok(None) };
    let Some(user) = tx.find(Users, user)?.filter(users::is_enabled) else { return Ok(None) };
    let token = (token != 0).then_some(token);
    if let Some(token) = token
        && !tx.find(Tokens, token)?.is_some_and(|token| tokens::is_current(tx, &token))
    {
        return Ok(None);
    }
    let caller = users::signed_in(&user, token);
    Ok(is_same(proof, &Signer::of(&caller)?.prove(tx, claim)?).then_some(caller))
}

/// For an address that is tied to no credential, such as a grader's. It is 128 bits of an HMAC-SHA256 under the
/// tenant's own key, as 32 hexadecimal digits.
pub fn sign(tx: &Transaction, claim: &str) -> Result<String> {
    let stored =
        tx.rows(SigningKeys).one()?.ok_or_else(|| Code::InternalError.because("the tenant has no signing key"))?;
    let key = hmac::Key::new(hmac::HMAC_SHA256, stored.get(SigningKeys::Secret).as_bytes());
    Ok(hmac::sign(&key, claim.as_bytes()).as_ref()[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Whether `signature` is what [`sign`] gives for this claim.
pub fn is_signed(tx: &Transaction, claim: &str, signature: &str) -> Result<bool> {
    Ok(is_same(signature, &sign(tx, claim)?))
}

fn is_same(sent: &str, expected: &str) -> bool {
    constant_time::verify_slices_are_equal(sent.as_bytes(), expected.as_bytes()).is_ok()
}
