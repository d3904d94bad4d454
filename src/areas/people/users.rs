//! Users. Others see only a user's id and name.

use super::password::{self, PasswordHash};
use super::role::{self, Role};
use super::tables::{Principals, Users};
use super::tokens;
use crate::base::{Code, Result};
use crate::engine::model::{Caller, Declaration, SignIn, Table};
use crate::engine::write::{Record, Transaction};

/// In an access list, every signed-in user.
pub const SIGNED_IN: i64 = 273_948;
/// In an access list, anyone at all.
pub const PUBLIC: i64 = 273_949;
const LONGEST_NAME: usize = 128;

pub type User = Record<Users>;

pub(super) fn set() -> Declaration<Users> {
    Users::declaration().read_by(&role::ALL)
}

/// The user, as one who has come with their password.
pub fn caller(user: &User) -> Caller {
    signed_in(user, None)
}

pub(super) fn signed_in(user: &User, token: Option<i64>) -> Caller {
    Caller {
        id: Some(user.id()),
        name: user.get(Users::Name).to_owned(),
        role: user.get(Users::Role).stored(),
        sign_in: SignIn { token, password_stamp: password::stamp(user) },
    }
}

pub fn find_by_name(tx: &Transaction, name: &str) -> Result<Option<User>> {
    tx.rows(Users).equal(Users::Name, name).one()
}

pub fn named(tx: &Transaction, name: &str) -> Result<User> {
    find_by_name(tx, name)?.ok_or_else(|| Code::NotFound.because(format!("there is no user '{name}'")))
}

pub fn name_of(tx: &Transaction, user: i64) -> Result<String> {
    Ok(tx.get(Users, user)?.get(Users::Name).to_owned())
}

pub fn is_enabled(user: &User) -> bool {
    !user.get(Users::Disabled)
}

pub fn add(tx: &Transaction, name: &str, role: Role, password: &PasswordHash) -> Result<User> {
    // HTTP Basic ends the name at its first colon.
    let is_fit = |letter: char| letter != ':' && !letter.is_control();
    if name.is_empty() || name.len() > LONGEST_NAME || name.trim() != name || !name.chars().all(is_fit) {
        let rule =
            format!("a user name has 1 to {LONGEST_NAME} bytes, with no ':', control character or space at either end");
        return Err(Code::InvalidValue.because(rule));
    }
    if find_by_name(tx, name)?.is_some() {
        return Err(Code::Conflict.because(format!("user '{name}' exists already")));
    }
    let user = tx.draft(Users).with(Users::ID, new_principal(tx)?).with(Users::Name, name);
    tx.insert(user.with(Users::Role, role).with(Users::PasswordHash, password.as_str()))
}

/// The next id of the sequence that users and teams share.
pub(super) fn new_principal(tx: &Transaction) -> Result<i64> {
    loop {
        let id = tx.insert(tx.draft(Principals))?.id();
        if ![SIGNED_IN, PUBLIC].contains(&id) {
            return Ok(id);
        }
    }
}

pub fn set_disabled(tx: &Transaction, user: &User, is_disabled: bool) -> Result<()> {
    tx.update(user, user.edit().with(Users::Disabled, is_disabled)).map(drop)
}

/// Also ends the user's sessions, which the old password may have begun, and voids their signed addresses.
pub fn set_password(tx: &Transaction, user: &User, password: &PasswordHash) -> Result<()> {
    tokens::end_sessions(tx, user.id())?;
    tx.update(user, user.edit().with(Users::PasswordHash, password.as_str())).map(drop)
}

/// Returns the session's token. A verified password is trusted for a moment, so it may have been changed since, and a
/// session that began after that would outlive it.
pub fn begin_session(tx: &Transaction, caller: &Caller, expires: i64) -> Result<String> {
    let user = tx.get(Users, caller.user()?)?;
    if password::stamp(&user) != caller.sign_in.password_stamp {
        return Err(Code::Unauthorized.because("The password has just been changed. Sign in with the new one."));
    }
    tokens::issue(tx, user.id(), Some(expires))
}

/// `None` stops the user's mail.
pub fn set_email(tx: &Transaction, user: &User, address: Option<&str>) -> Result<()> {
    if let Some(address) = address.filter(|address| address.parse::<lettre::Address>().is_err()) {
        return Err(Code::InvalidValue.because(format!("'{address}' is not a mail address")));
    }
    tx.update(user, user.edit().with(Users::Email, address)).map(drop)
}
