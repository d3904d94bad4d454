//! The macros that declare sets. Each line gives both a part of the model and the handle by which code names it,
//! so the two cannot differ.

/// Declares entity sets. After `=` come calls of [`super::Column`]'s or [`super::Navigation`]'s methods.
///
/// ```ignore
/// entity_set! {
///     pub Voyages of Voyage: "A ship's journeys." {
///         key { Number: Int32 = generated() }
///         columns {
///             ShipName: Text,
///             Port: Option<Text> = unique(),
///         }
///         navigations { Ship: parent(Ships, ShipName = Name) = back(Ships::Voyages) }
///     }
/// }
/// ```
macro_rules! entity_set {
    ($(
        $(#[$doc:meta])*
        pub $set:ident of $entity:ident: $description:literal {
            key { $($key:ident: $key_kind:ty $(= $($key_method:ident $key_arguments:tt).+)?),+ $(,)? }
            $(columns $columns:tt)?
            $(navigations $navigations:tt)?
        }
    )+) => {$(
        #[doc = $description]
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $set;

        $crate::engine::model::members!(@handles $set columns { $($key: $key_kind),+ });
        $($crate::engine::model::members!(@handles $set columns $columns);)?
        $($crate::engine::model::members!(@handles $set navigations $navigations);)?

        impl $crate::engine::model::Table for $set {
            const NAME: &'static str = stringify!($set);
            #[allow(unused_parens)]
            type Key = ($(<$key_kind as $crate::engine::model::BaseKind>::Owned),+);

            fn declaration() -> $crate::engine::model::Declaration<Self> {
                let key = vec![$($crate::engine::model::Column::of($set::$key).fixed()$($(.$key_method $key_arguments)+)?),+];
                $crate::engine::model::Declaration::new(stringify!($entity), $description, key)
                    $(.with_columns($crate::engine::model::members!(@declared $set columns $columns)))?
                    $(.with_navigations($crate::engine::model::members!(@declared $set navigations $navigations)))?
            }
        }
    )+};
}
pub(crate) use entity_set;

/// Adds members to sets that a lower area has declared. It makes their handles, and a function that declares them.
///
/// Any area may add the navigations that lead to its own sets. Adding a column counts as amending the set.
///
/// ```ignore
/// extend_sets! {
///     pub fn link_ships {
///         Ships { navigations { Voyages: many(Voyages, Name = ShipName) = owning() } }
///     }
/// }
/// ```
macro_rules! extend_sets {
    (
        $(#[$doc:meta])*
        pub fn $function:ident { $($set:ident { $(columns $columns:tt)? $(navigations $navigations:tt)? })+ }
    ) => {
        $(
            $($crate::engine::model::members!(@handles $set columns $columns);)?
            $($crate::engine::model::members!(@handles $set navigations $navigations);)?
        )+

        $(#[$doc])*
        pub fn $function(sets: &mut $crate::engine::model::Declarations) {
            $(
                $(sets.amend($set, |set| set.with_columns($crate::engine::model::members!(@declared $set columns $columns)));)?
                $(sets.link_from($set, $crate::engine::model::members!(@declared $set navigations $navigations));)?
            )+
        }
    };
}
pub(crate) use extend_sets;

/// Turns a block of columns or navigations into their handles, or into their declarations.
macro_rules! members {
    (@handles $set:ident columns {
        $($(#[$doc:meta])* $name:ident: $kind:ty $(= $($method:ident $arguments:tt).+)?),+ $(,)?
    }) => {
        // A handle is spelt as clients spell the property, so that one search finds both.
        #[allow(non_upper_case_globals)]
        impl $set {
            $($(#[$doc])* pub const $name: $crate::engine::model::Col<$set, $kind> = $crate::engine::model::Col::declared(stringify!($name));)+
        }
    };
    (@declared $set:ident columns {
        $($(#[$doc:meta])* $name:ident: $kind:ty $(= $($method:ident $arguments:tt).+)?),+ $(,)?
    }) => {
        vec![$($crate::engine::model::Column::of($set::$name)$($(.$method $arguments)+)?),+]
    };
    (@handles $set:ident navigations {$(
        $(#[$doc:meta])*
        $name:ident: $form:ident($target:ident, $($near:ident = $far:ident),+) $(= $($method:ident $arguments:tt).+)?
    ),+ $(,)?}) => {
        #[allow(non_upper_case_globals)]
        impl $set {
            $($(#[$doc])* pub const $name: $crate::engine::model::Nav<$set, $target> = $crate::engine::model::Nav::declared(stringify!($name));)+
        }
    };
    (@declared $set:ident navigations {$(
        $(#[$doc:meta])*
        $name:ident: $form:ident($target:ident, $($near:ident = $far:ident),+) $(= $($method:ident $arguments:tt).+)?
    ),+ $(,)?}) => {
        vec![$(
            $crate::engine::model::Navigation::$form(
                $set::$name.name(),
                <$target as $crate::engine::model::Table>::NAME,
                &[$($crate::engine::model::pair($set::$near, $target::$far)),+],
            )$($(.$method $arguments)+)?
        ),+]
    };
}
pub(crate) use members;
