//! The declarations that drive the engine. Each area declares its sets once, and `$metadata`, binding, SQL, writes,
//! import and the console's types all follow from that.

mod column;
mod condition;
mod declaration;
mod handle;
mod kind;
mod linking;
mod macros;
mod navigation;
mod policy;
mod set;
mod trail;
mod types;

use std::sync::OnceLock;

use super::Version;
use super::write::{Record, Transaction};
use crate::base::{Code, Error, Result, excerpt, suggestion};
use crate::store::Value;

pub use column::{Column, Fallback, Writable};
pub use condition::{CALLER, Condition};
pub(super) use condition::{Operand, Test};
pub use declaration::{Declaration, Declarations};
pub use handle::{Any, Col, Key, Nav, NavRef, SetRef, Table, pair};
pub use kind::{BaseKind, Binary, Boolean, Double, Fits, Int16, Int32, Int64, Kind, Present, Text, Time};
pub(crate) use kind::{enumeration, fits};
pub(crate) use macros::{entity_set, extend_sets, members};
pub use navigation::Navigation;
pub use policy::{Effect, Operation, Policy, Roles, Rows};
pub use set::{Concurrency, EntitySet, Exposure, Media};
pub use trail::Trail;
pub use types::Type;

pub struct Model {
    pub namespace: &'static str,
    /// Those that a request can name. A set comes after those that its rows refer to.
    pub sets: Vec<EntitySet>,
    pub actions: Vec<Action>,
    internal: Vec<EntitySet>,
    declare: fn(&mut Declarations),
    /// The same model with whatever is for v4 alone hidden.
    legacy: OnceLock<&'static Model>,
}

/// Who is asking. The engine knows a role only as a name that policies mention.
#[derive(Clone, Debug)]
pub struct Caller {
    /// `None` for the server itself, the command line, and someone who has not signed in.
    pub id: Option<i64>,
    pub name: String,
    pub role: &'static str,
    pub sign_in: SignIn,
}

/// Which credential a user came with. It holds no secret, and the engine only carries it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SignIn {
    /// The id of the bearer token, if it was one.
    pub token: Option<i64>,
    /// Changes whenever the user's password is set.
    pub password_stamp: i64,
}

/// An unbound action that returns at most one entity. Only v4 has actions.
pub struct Action {
    pub name: &'static str,
    pub description: &'static str,
    /// All are optional. `run` gets their values in this order.
    pub parameters: Vec<Column>,
    /// The name of the set that the entity belongs to.
    pub returns: &'static str,
    pub roles: Roles,
    /// Does on a reader whatever may be slow, and gives at most so many rows for `run` to choose from, best first.
    /// It gives `None` if these arguments leave `run` nothing slow to do.
    pub search: fn(&Transaction, &[Value], u64) -> Result<Shortlist>,
    /// Without a shortlist, as in a change set, it makes any search itself.
    pub run: fn(&Transaction, &[Value], &Shortlist) -> Result<Option<Record>>,
}

pub type Shortlist = Option<Vec<Record>>;

impl Action {
    /// The label of the error by which `run` asks for another search, since others have taken all of its shortlist.
    pub const OUTRUN: &str = "Outrun";
}

impl Caller {
    /// A caller who is no user.
    pub fn without_account(name: impl Into<String>, role: &'static str) -> Self {
        Self { id: None, name: name.into(), role, sign_in: SignIn::default() }
    }

    /// A caller without an id gets one that no user has, and so matches no row, not even a null.
    pub(super) fn id_in_policies(&self) -> i64 {
        self.id.unwrap_or(i64::MIN)
    }

    /// The caller's id, for work that only a user can do.
    pub fn user(&self) -> Result<i64> {
        self.id.ok_or_else(|| Code::Unauthorized.because("Sign in for this."))
    }
}

impl Model {
    /// The model as a root of this version shows it. Rules and policies are the same in each.
    pub fn for_version(&'static self, version: Version) -> &'static Self {
        if version.is_legacy() {
            self.legacy.get_or_init(|| Self::link(self.namespace, self.declare, version))
        } else {
            self
        }
    }

    /// Internal sets too.
    pub fn all_sets(&self) -> impl Iterator<Item = &EntitySet> {
        self.sets.iter().chain(&self.internal)
    }

    pub fn find_set(&self, name: &str) -> Option<&EntitySet> {
        self.sets.iter().find(|set| set.name == name)
    }

    /// For a name that comes from a [`Table`].
    pub fn set(&self, name: &str) -> &EntitySet {
        self.all_sets().find(|set| set.name == name).unwrap_or_else(|| panic!("{name} is not declared"))
    }

    pub fn no_such_set(&self, name: &str) -> Error {
        let known = self.sets.iter().map(|set| set.name).chain(self.actions.iter().map(|action| action.name));
        Code::NotFound.because(format!("There is no entity set '{}'.{}", excerpt(name), suggestion(name, known)))
    }

    /// Whether `name` is the qualified name of the set's entity type.
    pub fn is_type_of(&self, set: &EntitySet, name: &str) -> bool {
        name.rsplit_once('.') == Some((self.namespace, set.type_name))
    }
}
