//! A link between two sets, made of columns that are equal.

use std::sync::OnceLock;

use super::{EntitySet, Model, Writable};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

type Pairs = &'static [(&'static str, &'static str)];

pub struct Navigation {
    pub name: &'static str,
    pub is_collection: bool,
    /// The entity at the other end always exists.
    pub required: bool,
    /// This end's columns refer to the other end, which must exist when they are not null.
    pub refers: bool,
    /// The entities at the other end are deleted with this one.
    pub owns: bool,
    pub on_read: Option<OnRead>,
    target_name: &'static str,
    partner_name: Option<&'static str>,
    pair_names: Pairs,
    copy_names: Pairs,
    linked: OnceLock<Linked>,
}

/// Creates what a navigation leads to, the first time that someone who may change it reads it.
#[derive(Clone, Copy)]
pub struct OnRead {
    /// Whether there is anything to create for this entity. It must only read.
    pub is_due: fn(&Transaction, &Record) -> Result<bool>,
    pub create: fn(&Transaction, &Record) -> Result<()>,
}

struct Linked {
    target: &'static EntitySet,
    partner: Option<&'static Navigation>,
    pairs: Vec<(usize, usize)>,
    copies: Vec<(usize, usize)>,
}

impl Navigation {
    /// Each pair is a column here and its equal in `target`.
    pub fn many(name: &'static str, target: &'static str, pairs: Pairs) -> Self {
        Self {
            name,
            is_collection: true,
            required: false,
            refers: false,
            owns: false,
            on_read: None,
            target_name: target,
            partner_name: None,
            pair_names: pairs,
            copy_names: &[],
            linked: OnceLock::new(),
        }
    }

    /// To the one entity that matches, if any does.
    pub fn one(name: &'static str, target: &'static str, pairs: Pairs) -> Self {
        Self { is_collection: false, ..Self::many(name, target, pairs) }
    }

    /// To the entity that this one refers to and cannot be without.
    pub fn parent(name: &'static str, target: &'static str, pairs: Pairs) -> Self {
        Self { required: true, ..Self::one(name, target, pairs).referring() }
    }

    pub fn referring(self) -> Self {
        Self { refers: true, ..self }
    }

    pub fn owning(self) -> Self {
        Self { owns: true, ..self }
    }

    /// Names the navigation that leads back. Declare it at one end only.
    pub fn back(self, partner: &'static str) -> Self {
        Self { partner_name: Some(partner), ..self }
    }

    /// Each pair is a hidden column here and the parent's column that it mirrors. The engine keeps
    /// the copies true and reads them in place of a join, so that one index can serve both tables.
    pub fn copying(self, copies: Pairs) -> Self {
        Self { copy_names: copies, ..self }
    }

    pub fn on_read(self, hook: OnRead) -> Self {
        Self { on_read: Some(hook), ..self }
    }

    pub(super) fn link(&self, source: &'static EntitySet, model: &'static Model) {
        let target = model.set(self.target_name);
        let resolve = |pairs: Pairs| pairs.iter().map(|(near, far)| (source.index(near), target.index(far))).collect();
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
            pairs: resolve(self.pair_names),
            copies: resolve(self.copy_names),
        });
    }

    fn linked(&self) -> &Linked {
        self.linked.get().expect("Model::link links every navigation")
    }

    pub fn target(&self) -> &'static EntitySet {
        self.linked().target
    }

    pub fn partner(&self) -> Option<&'static Self> {
        self.linked().partner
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
