//! A link between two sets, made of columns that are equal.

use std::sync::OnceLock;

use super::{EntitySet, Model, Nav, Writable};
use crate::engine::write::AnyCreateOnRead;

type Pair = (&'static str, &'static str);

pub struct Navigation {
    pub name: &'static str,
    pub is_collection: bool,
    /// The entity at the other end always exists.
    pub required: bool,
    /// This end's columns refer to the other end, which must exist when they are not null.
    pub refers: bool,
    /// The entities at the other end are deleted with this one.
    pub owns: bool,
    /// No request can name it, in this version's model.
    pub hidden: bool,
    pub is_v4_only: bool,
    pub on_read: Option<Box<dyn AnyCreateOnRead>>,
    pub(super) ahead_of: Option<&'static str>,
    pub(super) target_name: &'static str,
    partner_name: Option<&'static str>,
    pub(super) pair_names: Vec<Pair>,
    pub(super) copy_names: Vec<Pair>,
    linked: OnceLock<Linked>,
}

struct Linked {
    target: &'static EntitySet,
    partner: Option<&'static Navigation>,
    pairs: Vec<(usize, usize)>,
    copies: Vec<(usize, usize)>,
}

impl Navigation {
    /// Each pair is a column here and its equal in `target`.
    pub fn many(name: &'static str, target: &'static str, pairs: &[Pair]) -> Self {
        Self {
            name,
            is_collection: true,
            required: false,
            refers: false,
            owns: false,
            hidden: false,
            is_v4_only: false,
            on_read: None,
            ahead_of: None,
            target_name: target,
            partner_name: None,
            pair_names: pairs.to_vec(),
            copy_names: Vec::new(),
            linked: OnceLock::new(),
        }
    }

    /// To the one entity that matches, if any does.
    pub fn one(name: &'static str, target: &'static str, pairs: &[Pair]) -> Self {
        Self { is_collection: false, ..Self::many(name, target, pairs) }
    }

    /// To the entity that this one refers to and cannot be without.
    pub fn parent(name: &'static str, target: &'static str, pairs: &[Pair]) -> Self {
        Self { required: true, ..Self::one(name, target, pairs).referring() }
    }

    /// This end's columns are a foreign key.
    pub fn referring(self) -> Self {
        Self { refers: true, ..self }
    }

    /// The entities at the other end are deleted with this one.
    pub fn owning(self) -> Self {
        Self { owns: true, ..self }
    }

    /// Names the navigation that leads back. Declare it at one end only.
    pub fn back<S, T>(self, partner: Nav<S, T>) -> Self {
        Self { partner_name: Some(partner.name()), ..self }
    }

    /// Each pair is a hidden column here and the parent's column that it mirrors. The engine keeps
    /// the copies true and reads them in place of a join, so that one index can serve both tables.
    pub fn copying(self, copies: &[Pair]) -> Self {
        Self { copy_names: copies.to_vec(), ..self }
    }

    /// For one that is added to a lower area's set: it is listed before `follower`, and so what it owns is deleted after.
    pub fn ahead_of<S, T>(self, follower: Nav<S, T>) -> Self {
        Self { ahead_of: Some(follower.name()), ..self }
    }

    /// The v2 and v3 roots lack it. A navigation to a set or over a column that they lack needs no such mark.
    pub fn v4_only(self) -> Self {
        Self { is_v4_only: true, ..self }
    }

    pub(super) fn link(&self, source: &'static EntitySet, model: &'static Model) {
        let target = model.set(self.target_name);
        let resolve =
            |pairs: &[Pair]| pairs.iter().map(|(near, far)| (source.index(near), target.index(far))).collect();
        let partner = match self.partner_name {
            Some(name) => Some(target.navigation(name)),
            None => target
                .navigations
                .iter()
                .find(|back| back.target_name == source.name && back.partner_name == Some(self.name)),
        };
        self.linked.get_or_init(|| Linked {
            target,
            partner,
            pairs: resolve(&self.pair_names),
            copies: resolve(&self.copy_names),
        });
    }

    fn linked(&self) -> &Linked {
        self.linked.get().expect("Model::link links every navigation")
    }

    pub fn target(&self) -> &'static EntitySet {
        self.linked().target
    }

    /// The navigation that leads back, if a request can name it.
    pub fn partner(&self) -> Option<&'static Self> {
        self.linked().partner.filter(|back| !back.hidden)
    }

    /// Whether the entities at the other end refer to this one, and so would be left dangling by its deletion.
    pub fn is_referred_to(&self) -> bool {
        self.linked().partner.is_some_and(|back| back.refers)
    }

    /// Indexes of a column here and its equal in the target.
    pub fn pairs(&self) -> &[(usize, usize)] {
        &self.linked().pairs
    }

    pub fn copies(&self) -> &[(usize, usize)] {
        &self.linked().copies
    }

    /// Whether a client can point an entity of `source` at another target, by changing its own columns.
    pub fn is_movable(&self, source: &EntitySet) -> bool {
        self.refers && self.pairs().iter().all(|(near, _)| source.columns[*near].writable == Writable::Always)
    }
}
