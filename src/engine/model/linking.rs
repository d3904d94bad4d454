//! Turns declarations into a model, and checks at start-up what the compiler cannot.

use std::sync::OnceLock;

use super::{Declarations, Effect, EntitySet, Exposure, Fallback, Model, Policy, Test, Type};
use crate::engine::{Version, bind};

/// A draft keeps one bit for each column.
const MOST_COLUMNS: usize = 64;

impl Model {
    /// A model lasts as long as the program.
    ///
    /// # Panics
    /// If a declaration makes no sense, or a policy cannot be bound.
    pub fn new(namespace: &'static str, declare: fn(&mut Declarations)) -> &'static Self {
        let model = Self::link(namespace, declare, Version::V401);
        for set in model.all_sets() {
            check_columns(set);
            for Policy { condition, origin, .. } in &set.policies {
                if let Some(Err(error)) = condition.as_ref().map(|condition| bind::check_policy(model, set, condition))
                {
                    panic!("the policy of {} at {origin} cannot be bound: {error}", set.name);
                }
            }
        }
        model
    }

    pub(super) fn link(namespace: &'static str, declare: fn(&mut Declarations), version: Version) -> &'static Self {
        let mut declarations = Declarations::default();
        declare(&mut declarations);
        let Declarations { mut sets, actions } = declarations;
        mask_copies(&mut sets);
        if version.is_legacy() {
            hide_what_is_v4_only(&mut sets);
        }
        sets.iter_mut().for_each(|set| set.readers = set.combine_read_policies());

        let (internal, sets) = sets.into_iter().partition(|set| set.exposure == Exposure::Internal);
        let model =
            &*Box::leak(Box::new(Self { namespace, sets, actions, internal, declare, legacy: OnceLock::new() }));
        if version.is_legacy() {
            model.legacy.get_or_init(|| model);
        }
        for set in model.all_sets() {
            set.navigations.iter().for_each(|navigation| navigation.link(set, model));
        }
        model
    }
}

fn check_columns(set: &EntitySet) {
    assert!(set.columns.len() <= MOST_COLUMNS, "{} has more than {MOST_COLUMNS} columns", set.name);
    for (index, column) in set.columns.iter().enumerate() {
        let is_masked = set.policies.iter().any(|policy| policy.effect == Effect::Mask(index));
        let problem = match &column.fallback {
            Fallback::Value(default) if !column.admits(default.cell()) => "has a default of another type",
            Fallback::Now if column.ty != Type::DateTime => "is no time, so it cannot default to now",
            Fallback::Nothing if column.is_v4_only && !column.nullable => {
                "needs a default, since v2 and v3 cannot give it"
            }
            _ if column.is_v4_only && index < set.key_length => "is in the key, so every version needs it",
            _ if column.ty == Type::Binary && !column.hidden => "is binary, so it must be hidden",
            _ if is_masked && set.preview_column() == Some(index) => {
                "previews the media, which a mask would leave open"
            }
            _ => continue,
        };
        panic!("{} of {} {problem}", column.name, set.name);
    }
}

/// A hidden copy of a masked column could be read through a navigation that rests on it, so it is masked too.
fn mask_copies(sets: &mut [EntitySet]) {
    for place in 0..sets.len() {
        let set = &sets[place];
        let mut inherited = Vec::new();
        for navigation in &set.navigations {
            for (copy, original) in &navigation.copy_names {
                let parent =
                    sets.iter().find(|parent| parent.name == navigation.target_name).expect("a parent is declared");
                let masks =
                    parent.policies.iter().filter(|policy| policy.effect == Effect::Mask(parent.index(original)));
                inherited.extend(masks.map(|mask| {
                    let test = mask.test.clone().map(|test| Test::Through(navigation.name, Box::new(test)));
                    Policy { origin: mask.origin, ..Policy::new(mask.roles, Effect::Mask(set.index(copy)), test) }
                }));
            }
        }
        sets[place].policies.extend(inherited);
    }
}

fn hide_what_is_v4_only(sets: &mut [EntitySet]) {
    let hidden_sets: Vec<_> = sets.iter().filter(|set| set.is_v4_only).map(|set| set.name).collect();
    let mut hidden_columns = Vec::new();
    for set in sets.iter_mut() {
        if set.is_v4_only {
            set.exposure = Exposure::Internal;
        }
        for column in set.columns.iter_mut().filter(|column| column.is_v4_only) {
            column.hidden = true;
            hidden_columns.push((set.name, column.name));
        }
    }
    for set in sets {
        for navigation in &mut set.navigations {
            let target = navigation.target_name;
            let rests_on_hidden = navigation.pair_names.iter().any(|(near, far)| {
                hidden_columns.contains(&(set.name, near)) || hidden_columns.contains(&(target, far))
            });
            navigation.hidden = navigation.is_v4_only || hidden_sets.contains(&target) || rests_on_hidden;
        }
    }
}
