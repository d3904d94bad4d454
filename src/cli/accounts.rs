//! The `tenant`, `user` and `token` commands.

use std::io::Read;

use clap::Subcommand;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::transaction::{change, read};
use super::{Result, TenantOptions, say};
use crate::app::DEFINITIONS;
use crate::areas::people::{PasswordHash, REVOCATION_DELAY, Role, Tokens, Users, role, tokens, users};
use crate::base;
use crate::engine::primitive;
use crate::engine::write::{Record, Transaction};
use crate::store::{self, Db};

#[derive(Subcommand)]
pub enum TenantCommand {
    /// Create a tenant
    Add {
        /// Letters, digits, '-' and '_'
        id: String,
    },
    /// Print each tenant's id
    List,
}

#[derive(Subcommand)]
pub enum UserCommand {
    /// Create a user, and print its id
    Add {
        name: String,
        #[arg(long, value_parser = PossibleValuesParser::new(role::ALL).try_map(|name| Role::from_stored(&name).ok_or("no such role")))]
        role: Role,
        /// Read the password from standard input
        #[arg(long, required = true)]
        password_stdin: bool,
        /// Where to mail the user's notifications
        #[arg(long, value_name = "ADDRESS")]
        email: Option<String>,
    },
    /// Set where a user's notifications are mailed; with no address, stop mailing them
    Email { name: String, address: Option<String> },
    /// Print each user's id, name, role and state
    List,
    /// Refuse a user's password and tokens from now on
    Disable { name: String },
    /// Let a disabled user in again
    Enable { name: String },
    /// Change a user's password, which ends their sessions
    #[command(alias = "passwd")]
    Password {
        name: String,
        /// Read the password from standard input
        #[arg(long, required = true)]
        password_stdin: bool,
    },
}

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Print a new bearer token for a user
    Add { name: String },
    /// Print each token's id, user, creation and expiry
    List,
    /// Refuse a token from now on
    Revoke {
        /// Its id, or the token itself
        token: String,
    },
}

impl TenantCommand {
    pub(super) fn run(self, tenants: &TenantOptions) -> Result {
        match self {
            Self::Add { id } => Ok(tenants.storage()?.create::<_, store::Error>(&id, &DEFINITIONS, |_| Ok(()))?),
            Self::List => tenants.storage()?.tenants()?.iter().try_for_each(say),
        }
    }
}

impl UserCommand {
    pub(super) fn run(self, tenants: &TenantOptions) -> Result {
        let db = tenants.open()?;
        match self {
            Self::Add { name, role, email, .. } => {
                let password = read_password()?;
                say(change(&db, |tx| {
                    let user = users::add(tx, &name, role, &password)?;
                    users::set_email(tx, &user, email.as_deref()).map(|()| user.id())
                })?)
            }
            Self::Email { name, address } => {
                change(&db, |tx| users::set_email(tx, &users::named(tx, &name)?, address.as_deref()))
            }
            Self::List => read(&db, |tx| tx.rows(Users).all())?.iter().try_for_each(|user| {
                let state = if users::is_enabled(user) { "active" } else { "disabled" };
                say(format_args!("{}\t{}\t{}\t{state}", user.id(), user.get(Users::Name), user.get(Users::Role)))
            }),
            Self::Disable { name } => withdraw(&db, |tx| users::set_disabled(tx, &users::named(tx, &name)?, true)),
            Self::Enable { name } => change(&db, |tx| users::set_disabled(tx, &users::named(tx, &name)?, false)),
            Self::Password { name, .. } => {
                let password = read_password()?;
                withdraw(&db, |tx| users::set_password(tx, &users::named(tx, &name)?, &password))
            }
        }
    }
}

impl TokenCommand {
    pub(super) fn run(self, tenants: &TenantOptions) -> Result {
        let db = tenants.open()?;
        match self {
            Self::Add { name } => say(change(&db, |tx| tokens::issue(tx, users::named(tx, &name)?.id(), None))?),
            Self::List => {
                let lines = |tx: &Transaction| tx.rows(Tokens).all()?.iter().map(|token| describe(tx, token)).collect();
                read::<Vec<_>>(&db, lines)?.iter().try_for_each(say)
            }
            Self::Revoke { token } => withdraw(&db, |tx| tokens::revoke(tx, &token)),
        }
    }
}

fn describe(tx: &Transaction, token: &Record<Tokens>) -> base::Result<String> {
    let user = users::name_of(tx, token.get(Tokens::UserID))?;
    let created = primitive::time_text(token.get(Tokens::Created));
    let expires = token.get(Tokens::Expires).map_or("never".into(), primitive::time_text);
    Ok(format!("{}\t{user}\t{created}\t{expires}", token.id()))
}

/// Returns only once a running server has stopped trusting what it remembered.
fn withdraw(db: &Db, work: impl FnOnce(&Transaction) -> base::Result<()>) -> Result {
    change(db, |tx| tx.db.use_reserve().map_err(Into::into).and_then(|()| work(tx)))?;
    std::thread::sleep(REVOCATION_DELAY);
    Ok(())
}

fn read_password() -> Result<PasswordHash> {
    let mut text = String::new();
    std::io::stdin()
        .take(4096)
        .read_to_string(&mut text)
        .map_err(|error| format!("cannot read the password: {error}"))?;
    Ok(PasswordHash::of(text.trim_end_matches(['\r', '\n']))?)
}
