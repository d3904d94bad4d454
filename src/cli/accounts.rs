//! The `tenant`, `user` and `token` commands.

use std::io::Read;

use clap::Subcommand;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Place, Result, say};
use crate::app::DEFINITIONS;
use crate::areas::people::{self, PasswordHash, REVOCATION_DELAY, Role, role, tokens, users};
use crate::base::clock;
use crate::engine::primitive;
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
        #[arg(long, value_parser = PossibleValuesParser::new(role::ALL).try_map(|name| Role::named(&name).ok_or("no such role")))]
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
    pub(super) fn run(self, place: &Place) -> Result {
        match self {
            Self::Add { id } => Ok(place.storage()?.create::<_, store::Error>(&id, &DEFINITIONS, |_| Ok(()))?),
            Self::List => place.storage()?.tenants()?.iter().try_for_each(say),
        }
    }
}

impl UserCommand {
    pub(super) fn run(self, place: &Place) -> Result {
        let db = place.open()?;
        match self {
            Self::Add { name, role, email, .. } => {
                let password = read_password()?;
                say(db.transaction(|| {
                    let id = users::add(&db, &name, role, password)?;
                    users::set_email(&db, &name, email.as_deref()).map(|()| id)
                })?)
            }
            Self::Email { name, address } => Ok(db.transaction(|| users::set_email(&db, &name, address.as_deref()))?),
            Self::List => users::list(&db)?.iter().try_for_each(|user| {
                let state = if user.disabled { "disabled" } else { "active" };
                say(format_args!("{}\t{}\t{}\t{state}", user.id, user.name, user.role.name()))
            }),
            Self::Disable { name } => withdraw(&db, || users::set_disabled(&db, &name, true)),
            Self::Enable { name } => Ok(db.transaction(|| users::set_disabled(&db, &name, false))?),
            Self::Password { name, .. } => {
                let password = read_password()?;
                withdraw(&db, || users::set_password(&db, &name, password))
            }
        }
    }
}

impl TokenCommand {
    pub(super) fn run(self, place: &Place) -> Result {
        let db = place.open()?;
        match self {
            Self::Add { name } => {
                let user = users::named(&db, &name)?;
                say(db.transaction(|| tokens::issue(&db, user.id, clock::now(), None))?)
            }
            Self::List => tokens::list(&db)?.iter().try_for_each(|token| {
                let expires = token.expires.map_or("never".into(), primitive::time_text);
                say(format_args!("{}\t{}\t{}\t{expires}", token.id, token.user, primitive::time_text(token.created)))
            }),
            Self::Revoke { token } => withdraw(&db, || tokens::revoke(&db, &token)),
        }
    }
}

/// Returns only once a running server has stopped trusting what it remembered.
fn withdraw(db: &Db, change: impl FnOnce() -> people::Result<()>) -> Result {
    db.transaction(change)?;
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
