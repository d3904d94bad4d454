//! Typed names for sets, columns and navigations. [`super::entity_set`] makes them.

use std::marker::PhantomData;

use super::{BaseKind, Declaration, EntitySet, Kind, Model, Navigation};
use crate::store::Value;

/// The type that stands for one entity set.
pub trait Table: Copy + Send + Sync + 'static {
    const NAME: &'static str;
    /// One value, or a tuple in the order of the key's columns.
    type Key: Key;

    /// Its columns and navigations, ready to be given policies and rules.
    fn declaration() -> Declaration<Self>;
}

/// In place of a [`Table`], for the engine's own code, which works on whichever set a request names.
pub enum Any {}

/// A column of the set `S`, of the type `K`.
pub struct Col<S, K>(&'static str, PhantomData<fn() -> (S, K)>);

/// A navigation from the set `S` to the set `T`.
pub struct Nav<S, T>(&'static str, PhantomData<fn() -> (S, T)>);

macro_rules! handle {
    ($handle:ident) => {
        impl<A, B> $handle<A, B> {
            /// For the macros that declare sets. A handle made anywhere else may name nothing.
            pub const fn declared(name: &'static str) -> Self {
                Self(name, PhantomData)
            }

            pub const fn name(self) -> &'static str {
                self.0
            }
        }

        impl<A, B> Clone for $handle<A, B> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<A, B> Copy for $handle<A, B> {}
    };
}
handle!(Col);
handle!(Nav);

/// The names of two columns that can be equal.
pub const fn pair<S, T, A, B>(near: Col<S, A>, far: Col<T, B>) -> (&'static str, &'static str)
where
    A: Kind,
    B: Kind<Base: BaseKind<Owned = <A::Base as BaseKind>::Owned>>,
{
    (near.0, far.0)
}

pub trait Key {
    fn into_values(self) -> Vec<Value>;
}

macro_rules! keys {
    ($($single:ty),+; $(($($part:ident),+)),+) => {
        $(impl Key for $single {
            fn into_values(self) -> Vec<Value> {
                vec![self.into()]
            }
        })+
        $(impl<$($part: Into<Value>),+> Key for ($($part,)+) {
            #[allow(non_snake_case)]
            fn into_values(self) -> Vec<Value> {
                let ($($part,)+) = self;
                vec![$($part.into()),+]
            }
        })+
    };
}
keys!(i64, String; (A, B), (A, B, C), (A, B, C, D));

impl Key for &[Value] {
    fn into_values(self) -> Vec<Value> {
        self.to_vec()
    }
}

/// A set as the areas name it, by its [`Table`], or as the engine does, by its declaration.
pub trait SetRef: Copy {
    type Set;
    type Key<'a>: Key;

    fn in_model(self, model: &'static Model) -> &'static EntitySet;
}

impl<S: Table> SetRef for S {
    type Set = S;
    type Key<'a> = S::Key;

    fn in_model(self, model: &'static Model) -> &'static EntitySet {
        model.set(S::NAME)
    }
}

impl SetRef for &'static EntitySet {
    type Set = Any;
    type Key<'a> = &'a [Value];

    fn in_model(self, _: &'static Model) -> &'static EntitySet {
        self
    }
}

/// A navigation from `S`, named in either of those two ways.
pub trait NavRef<S>: Copy {
    type Target;

    fn in_set(self, source: &'static EntitySet) -> &'static Navigation;
}

impl<S, T> NavRef<S> for Nav<S, T> {
    type Target = T;

    fn in_set(self, source: &'static EntitySet) -> &'static Navigation {
        source.navigation(self.0)
    }
}

impl NavRef<Any> for &'static Navigation {
    type Target = Any;

    fn in_set(self, _: &'static EntitySet) -> &'static Navigation {
        self
    }
}
