//! Declaring by name, for the areas that do not use typed handles yet.
#![allow(dead_code)]

use std::panic::Location;

use super::policy::Effect;
use super::*;
use crate::engine::syntax;
use crate::engine::write::{AttachedRule, Rules};

impl SetRef for &str {
    type Set = Any;
    type Key<'a> = &'a [Value];

    fn in_model(self, model: &'static Model) -> &'static EntitySet {
        model.set(self)
    }
}

impl NavRef<Any> for &str {
    type Target = Any;

    fn in_set(self, source: &'static EntitySet) -> &'static Navigation {
        source.navigation(self)
    }
}

impl Declarations {
    pub fn add_by_name(&mut self, sets: impl IntoIterator<Item = EntitySet>) {
        self.sets.extend(sets);
    }

    pub fn amend_by_name(&mut self, name: &str, change: impl FnOnce(EntitySet) -> EntitySet) {
        let place = self.place_of(name);
        let amended = change(self.sets.remove(place));
        self.sets.insert(place, amended);
    }
}

impl Column {
    pub fn text(name: &'static str) -> Self {
        Self::new(name, Type::String)
    }
    pub fn int32(name: &'static str) -> Self {
        Self::new(name, Type::Int32)
    }
    pub fn int64(name: &'static str) -> Self {
        Self::new(name, Type::Int64)
    }
    pub fn time(name: &'static str) -> Self {
        Self::new(name, Type::DateTime)
    }
    pub fn flag(name: &'static str, default: bool) -> Self {
        Self::new(name, Type::Boolean).required().or(default)
    }
    pub fn timestamp(name: &'static str) -> Self {
        Self::time(name).required().or_now()
    }
    pub fn required(self) -> Self {
        Self { nullable: false, ..self }
    }
}

impl EntitySet {
    pub fn new(name: &'static str, type_name: &'static str, description: &'static str) -> Self {
        Self::empty(name, type_name, description)
    }
    pub fn key(mut self, columns: impl IntoIterator<Item = Column>) -> Self {
        self = self.columns(columns.into_iter().map(|column| column.required().fixed()));
        self.key_length = self.columns.len();
        self
    }
    pub fn numbered(self) -> Self {
        Self { key_length: 1, ..self.columns([Column::int64("ID").required().numbered()]) }
    }
    pub fn columns(mut self, columns: impl IntoIterator<Item = Column>) -> Self {
        self.columns.extend(columns);
        self
    }
    pub fn navigations(mut self, navigations: impl IntoIterator<Item = Navigation>) -> Self {
        self.navigations.extend(navigations);
        self
    }
    pub fn versioned(mut self) -> Self {
        self.concurrency = Some(Concurrency::Version(self.columns.len()));
        self.columns([Column::new("Version", Type::Int64).required().hidden().or(1)])
    }
    pub fn stamped_by(self, column: &str) -> Self {
        Self { concurrency: Some(Concurrency::Stamp(self.index(column))), ..self }
    }
    pub fn ruled_by(mut self, rules: &'static dyn Rules) -> Self {
        self.rules.0.push(AttachedRule { summary: "", origin: Location::caller(), rule: Box::new(rules) });
        self
    }
    pub fn exposed(self, exposure: Exposure) -> Self {
        Self { exposure, ..self }
    }
    pub fn read_by(mut self, roles: &[&'static str]) -> Self {
        self.policies.push(Policy::new(roles.to_vec().leak(), Effect::GrantRead, None));
        self
    }
    pub fn read_where(mut self, roles: &[&'static str], filter: &str) -> Self {
        let dialect = syntax::Dialect { version: Version::V401, max_nesting: 64 };
        let policy = syntax::expression(filter, "a row policy", dialect).expect("a row policy parses");
        self.policies.push(Policy::new(roles.to_vec().leak(), Effect::GrantRead, Some(Test::Parsed(policy))));
        self
    }
    pub fn written_by(mut self, roles: &[&'static str], operations: &'static [Operation]) -> Self {
        self.policies.push(Policy::new(roles.to_vec().leak(), Effect::GrantWrite(operations), None));
        self
    }
}

impl NavName for &'static str {
    fn nav_name(self) -> &'static str {
        self
    }
}

pub trait NavName {
    fn nav_name(self) -> &'static str;
}

impl<S, T> NavName for Nav<S, T> {
    fn nav_name(self) -> &'static str {
        self.name()
    }
}
