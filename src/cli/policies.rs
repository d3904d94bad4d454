//! The `policies` command: who may do what with each set, and which rules it has, once every area has had its say.

use std::panic::Location;

use super::{Result, say};
use crate::app::MODEL;
use crate::areas::people::role;
use crate::areas::people::users::{PUBLIC, SIGNED_IN};
use crate::engine::model::{Effect, EntitySet, Exposure, Operation, Policy, Rows};

pub(super) fn run(names: &[String]) -> Result {
    let named = |name: &String| MODEL.all_sets().find(|set| set.name == name).ok_or_else(|| MODEL.no_such_set(name));
    let sets: Vec<_> = match names {
        [] => MODEL.all_sets().collect(),
        _ => names.iter().map(named).collect::<std::result::Result<_, _>>()?,
    };
    let legend = format!(
        "Conditions are OData filters. @me is the caller's id, which is above 0 once they have signed in.\n\
         In an access list, {SIGNED_IN} is every signed-in user and {PUBLIC} is the public.\n\
         REST routes can also write a set. They make their own permission checks, and its rules and restrictions hold."
    );
    say(sets.into_iter().map(describe).chain([legend]).collect::<Vec<_>>().join("\n\n"))
}

fn describe(set: &EntitySet) -> String {
    let reach = match set.exposure {
        Exposure::Importable => "served, imported and exported",
        Exposure::Served => "served",
        Exposure::Internal => "internal: no OData request can name it",
    };
    let rules = set.rules.0.iter().map(|rule| format!("{} [{}]", rule.summary, place(rule.origin)));
    let mut amendments: Vec<_> = set.amended_at.iter().map(|origin| origin.file().to_owned()).collect();
    amendments.dedup();
    let sections = [
        ("Read by", readers(set)),
        ("Written through OData by", writers(set)),
        ("Restrictions", set.policies.iter().filter_map(|policy| restriction(set, policy)).collect()),
        ("Rules, in the order that they run", rules.collect()),
        ("Amended in", amendments),
    ];

    let mut text = format!("{} ({reach}{})", set.name, if set.is_v4_only { ", on v4 only" } else { "" });
    for (heading, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        text.extend([format!("\n  {heading}:")].into_iter().chain(lines.iter().map(|line| format!("\n    {line}"))));
    }
    text
}

fn readers(set: &EntitySet) -> Vec<String> {
    by_role(|role| {
        set.rows_of_role(role).map(|rows| match rows {
            Rows::All => "every row".to_owned(),
            Rows::Where(condition, _) => format!("rows where {condition}"),
        })
    })
}

fn writers(set: &EntitySet) -> Vec<String> {
    by_role(|role| {
        let allowed: Vec<_> =
            Operation::ALL.iter().copied().filter(|operation| set.allows_role(role, *operation)).collect();
        (!allowed.is_empty()).then(|| verbs(&allowed))
    })
}

/// One line for each different thing that is said, with the roles that it is said of.
fn by_role(say_of: impl Fn(&str) -> Option<String>) -> Vec<String> {
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for (role, said) in role::ALL.into_iter().filter_map(|role| Some((role, say_of(role)?))) {
        match groups.iter_mut().find(|(earlier, _)| *earlier == said) {
            Some((_, roles)) => roles.push(role),
            None => groups.push((said, vec![role])),
        }
    }
    groups.into_iter().map(|(said, roles)| format!("{}: {said}", roles.join(", "))).collect()
}

fn restriction(set: &EntitySet, policy: &Policy) -> Option<String> {
    let what = match policy.effect {
        Effect::RestrictWrite { operations, .. } => verbs(operations),
        Effect::Mask(column) if set.columns[column].hidden => {
            format!("see {} (which only REST routes show)", set.columns[column].name)
        }
        Effect::Mask(column) => format!("see {}", set.columns[column].name),
        Effect::GrantRead | Effect::RestrictRead | Effect::GrantWrite(_) => return None,
    };
    Some(format!(
        "{}: {what} only where {} [{}]",
        policy.roles.join(", "),
        policy.condition.as_ref()?,
        place(policy.origin)
    ))
}

fn verbs(operations: &[Operation]) -> String {
    operations.iter().map(|operation| operation.verb()).collect::<Vec<_>>().join(", ")
}

fn place(origin: &Location) -> String {
    format!("{}:{}", origin.file(), origin.line())
}
