//! The declaration that drives the engine. Each area declares its sets once, and `$metadata`,
//! binding, SQL, writes and import all follow from it.

mod column;
mod navigation;
mod set;
mod types;

pub use column::{Column, Fallback, Writable};
pub use navigation::{Navigation, OnRead};
pub use set::{Concurrency, EntitySet, Exposure, Media, Operation, Rows};
pub use types::Type;

use super::write::{Record, Transaction};
use crate::base::{Code, Error, Result, excerpt, suggestion};
use crate::store::Value;

pub struct Model {
    pub namespace: &'static str,
    /// A set comes after those that its rows refer to, which is the order of an import.
    pub sets: Vec<EntitySet>,
    pub actions: Vec<Action>,
    internal: Vec<EntitySet>,
}

/// The sets declared so far. An area can add to one that an earlier area declared.
#[derive(Default)]
pub struct Declarations(pub Vec<EntitySet>);

impl Declarations {
    pub fn add(&mut self, sets: impl IntoIterator<Item = EntitySet>) {
        self.0.extend(sets);
    }

    pub fn amend(&mut self, name: &str, change: impl FnOnce(EntitySet) -> EntitySet) {
        let place = self.0.iter().position(|set| set.name == name).unwrap_or_else(|| panic!("{name} is not declared"));
        let amended = change(self.0.remove(place));
        self.0.insert(place, amended);
    }
}

/// Who is asking. The engine knows a role only as a name that sets mention.
#[derive(Clone, Debug)]
pub struct Caller {
    /// `None` for the server itself and the command line.
    pub id: Option<i64>,
    pub name: String,
    pub role: &'static str,
}

/// An unbound action that returns at most one entity.
pub struct Action {
    pub name: &'static str,
    pub description: &'static str,
    /// All are optional. `run` gets their values in this order.
    pub parameters: Vec<Column>,
    /// The name of the set that the entity belongs to.
    pub returns: &'static str,
    pub roles: &'static [&'static str],
    pub run: fn(&Transaction, &[Value]) -> Result<Option<Record>>,
}

impl Model {
    /// Links the sets to each other. A model lasts as long as the program.
    ///
    /// # Panics
    /// If a declaration names something that does not exist.
    pub fn link(namespace: &'static str, sets: Vec<EntitySet>, actions: Vec<Action>) -> &'static Self {
        let (internal, sets) = sets.into_iter().partition(|set| set.exposure == Exposure::Internal);
        let model: &'static Self = Box::leak(Box::new(Self { namespace, sets, actions, internal }));
        for set in model.sets.iter().chain(&model.internal) {
            set.navigations.iter().for_each(|navigation| navigation.link(set, model));
        }
        model
    }

    pub fn find_set(&self, name: &str) -> Option<&EntitySet> {
        self.sets.iter().find(|set| set.name == name)
    }

    /// For names that the program itself spells out.
    pub fn set(&self, name: &str) -> &EntitySet {
        let set = self.sets.iter().chain(&self.internal).find(|set| set.name == name);
        set.unwrap_or_else(|| panic!("the model has no set {name}"))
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
