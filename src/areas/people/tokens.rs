//! Issuing, checking and revoking bearer tokens.

use sha2::{Digest, Sha256};

use super::role::Role;
use super::tables::{Tokens, Users};
use crate::base::secret::random_secret;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

/// A token is too random to guess from its digest, so a quick one will do.
fn digest(token: &str) -> Vec<u8> {
    Sha256::digest(token).to_vec()
}

/// Also sweeps away the tokens that have expired. An admin gets one even when the disk is full.
pub fn issue(tx: &Transaction, user: i64, expires: Option<i64>) -> Result<String> {
    if tx.get(Users, user)?.get(Users::Role) == Role::Admin {
        tx.db.use_reserve()?;
    }
    tx.rows(Tokens).filter(Tokens::Expires.le(tx.context.now)).order_by(Tokens::Expires).delete_all()?;
    let token = format!("sb_{}", random_secret::<32>()?);
    let row = tx.draft(Tokens).with(Tokens::UserID, user).with(Tokens::Digest, digest(&token));
    tx.insert(row.with(Tokens::Expires, expires)).map(|_| token)
}

fn find(tx: &Transaction, token: &str) -> Result<Option<Record<Tokens>>> {
    tx.rows(Tokens).equal(Tokens::Digest, digest(token)).one()
}

pub(super) fn find_valid(tx: &Transaction, token: &str) -> Result<Option<Record<Tokens>>> {
    Ok(find(tx, token)?.filter(|row| is_current(tx, row)))
}

pub(super) fn is_current(tx: &Transaction, token: &Record<Tokens>) -> bool {
    token.get(Tokens::Expires).is_none_or(|end| end > tx.context.now)
}

/// Takes a token's id, or the token itself.
pub fn revoke(tx: &Transaction, which: &str) -> Result<()> {
    let found = which.parse().map_or_else(|_| find(tx, which), |id| tx.find(Tokens, id))?;
    tx.delete(&found.ok_or_else(|| Code::NotFound.because("there is no such token; `token list` shows their ids"))?)
}

/// It is no error for the token to have gone already.
pub fn sign_out(tx: &Transaction, token: i64) -> Result<()> {
    tx.db.use_reserve()?;
    tx.rows(Tokens).equal(Tokens::ID, token).delete_all()
}

pub(super) fn end_sessions(tx: &Transaction, user: i64) -> Result<()> {
    tx.rows(Tokens).equal(Tokens::UserID, user).filter(Tokens::Expires.is_not_null()).delete_all()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::{DEFINITIONS, MODEL};
    use crate::areas::people::{PasswordHash, role, users};
    use crate::engine::model::Caller;
    use crate::engine::write::Mode;
    use crate::engine::{Context, Site};
    use crate::store::Db;

    #[test]
    fn a_token_ends_when_it_expires_and_is_then_swept_away() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let db = Db::create(file.path(), &DEFINITIONS).unwrap();
        let caller = Caller::without_account("", role::ADMIN);
        let at =
            |now| Transaction::new(&db, Context { now, ..Context::new(*MODEL, &caller, Site::NOWHERE) }, Mode::Request);

        let user = users::add(&at(0), "ann", Role::Scorer, &PasswordHash(String::new())).unwrap().id();
        let (session, lasting) = (issue(&at(0), user, Some(100)).unwrap(), issue(&at(0), user, None).unwrap());
        let holds = |token, now| find_valid(&at(now), token).unwrap().is_some();
        assert_eq!([holds(&session, 99), holds(&session, 100), holds(&lasting, i64::MAX)], [true, false, true]);

        issue(&at(100), user, None).unwrap();
        assert!(at(100).rows(Tokens).all().unwrap().iter().all(|token| token.get(Tokens::Expires).is_none()));
    }
}
