//! What a client's body asks for: properties, links and nested entities, as far as its role allows.

use std::time::Duration;

use super::convert::unwanted;
use super::{Draft, Entry, Field, Record, Scalar, Transaction, Upload, storable, value_of};
use crate::base::{Code, Error, Result, clock, excerpt};
use crate::engine::Context;
use crate::engine::model::{Column, Concurrency, EntitySet, Fallback, Navigation, Operation, Writable};
use crate::store::Value;

/// Stands for a media entity's stream in a body.
pub const TEXT: &str = "Text";

pub struct EntryWriter<'a> {
    pub tx: &'a Transaction<'a>,
    /// The entity at a URL.
    pub resolve: &'a dyn Fn(&str) -> Result<Record>,
}

/// One entity under a navigation in a body.
enum Related<'a> {
    Existing(&'a str),
    New(&'a Entry),
}

impl EntryWriter<'_> {
    pub fn permit(&self, set: &EntitySet, operation: Operation) -> Result<()> {
        set.permit(self.tx.context.caller, operation)
    }

    /// For loops that a body can make long, while every other write waits.
    pub fn check_time(&self) -> Result<()> {
        let Context { now: started, limits, .. } = self.tx.context;
        match u64::try_from(clock::now() - started).map(Duration::from_millis) {
            Ok(spent) if spent > limits.query_time => {
                Err(Code::QueryTimeout.because("The change ran past its time limit. Send fewer entities at once."))
            }
            _ => Ok(()),
        }
    }

    /// `draft` holds what the URL or the parent has settled.
    pub fn create(&self, mut draft: Draft, entry: &Entry) -> Result<Record> {
        let set = draft.set;
        self.permit(set, Operation::Create)?;
        let mut children = Vec::new();
        for (navigation, field) in self.read_properties(&mut draft, entry, true)? {
            let related = related(navigation, field)?;
            related.iter().try_for_each(|related| self.refuse_nested_update(navigation, related))?;
            match (navigation.refers, related.first()) {
                (false, _) => children.push((navigation, related)),
                (true, None) => {}
                (true, Some(Related::Existing(url))) => {
                    refer(&mut draft, navigation, &self.existing(navigation, url)?)?
                }
                (true, Some(Related::New(parent))) => {
                    refer(&mut draft, navigation, &self.create(Draft::new(navigation.target()), parent)?)?;
                }
            }
        }
        let record = self.tx.insert(draft)?;
        for (navigation, related) in children {
            for child in related {
                self.check_time()?;
                match child {
                    Related::Existing(url) => self.link(&record, navigation, &self.existing(navigation, url)?)?,
                    Related::New(child) => {
                        let mut draft = Self::child_of(&record, navigation)?;
                        draft.origin.nested_in = Some(set.name);
                        self.create(draft, child)?;
                    }
                }
            }
        }
        Ok(record)
    }

    /// A nested entity with the id of one that exists asks to change that one, not for a copy of it.
    fn refuse_nested_update(&self, navigation: &Navigation, related: &Related) -> Result<()> {
        match related {
            Related::New(Entry { id: Some(url), .. }) if let Ok(existing) = self.existing(navigation, url) => {
                let advice = format!("An insert cannot also change {existing}. Give its id alone to link to it.");
                Err(Code::NotImplemented.because(advice).about(navigation.name))
            }
            _ => Ok(()),
        }
    }

    /// A new entity that `navigation` will lead to.
    pub fn child_of(parent: &Record, navigation: &Navigation) -> Result<Draft> {
        let (mut draft, link) = (Draft::new(navigation.target()), parent.link(navigation));
        if link.iter().any(|(_, value)| value.is_null()) {
            return Err(
                Code::InvalidValue.because(format!("Nothing can be linked to {parent} by {}.", navigation.name))
            );
        }
        link.into_iter().for_each(|(index, value)| draft.put_at(index, value));
        Ok(draft)
    }

    /// With `replace`, writable properties that the body omits are reset, but links are kept.
    pub fn update(&self, old: &Record, entry: &Entry, replace: bool, has_precondition: bool) -> Result<Record> {
        let set = old.set;
        // Asking for a fresh stamp would mislead a caller who may not make the change with any.
        check_stamp(old, entry, has_precondition)
            .or_else(|stale| self.tx.check_write_policies(Operation::Update, old).and(Err(stale)))?;
        let mut draft = old.edit();
        draft.origin.is_replacement = replace;
        let mut additions = Vec::new();
        for (navigation, field) in self.read_properties(&mut draft, entry, false)? {
            let related = related(navigation, field)?;
            // On v4 a list stands for the whole collection, so taking it for additions would be wrong.
            if matches!(field, Field::Many(_)) && !navigation.refers && !self.tx.context.version.is_legacy() {
                return Err(deep_update(navigation));
            }
            if related.is_empty() && navigation.is_movable(set) {
                navigation.pairs().iter().try_for_each(|(near, _)| settle(&mut draft, *near, Value::Null))?;
            }
            for related in related {
                let Related::Existing(url) = related else { return Err(deep_update(navigation)) };
                let other = self.existing(navigation, url)?;
                match navigation.is_movable(set) {
                    // A link outranks the property that holds it.
                    true => navigation
                        .pairs()
                        .iter()
                        .for_each(|(near, far)| draft.put_at(*near, other.values[*far].clone())),
                    false => additions.push((navigation, other)),
                }
            }
        }
        for (index, column) in set.properties().filter(|(_, column)| replace && column.writable == Writable::Always) {
            match &column.fallback {
                _ if draft.is_given_at(index) || holds_link(set, index) || column.is_kept_by_put => {}
                Fallback::Value(default) if !column.nullable => draft.assume_at(index, default.clone()),
                _ => draft.assume_at(index, Value::Null),
            }
        }
        let record = self.tx.update(old, draft)?;
        for (navigation, other) in additions {
            self.check_time()?;
            self.link(&record, navigation, &other)?;
        }
        Ok(record)
    }

    /// Returns the fields that are navigations.
    fn read_properties<'e>(
        &self,
        draft: &mut Draft,
        entry: &'e Entry,
        is_new: bool,
    ) -> Result<Vec<(&'static Navigation, &'e Field)>> {
        let set = draft.set;
        // The namespace is not compared, since a client may have been generated against another server.
        if let Some(named) = entry.type_name.as_ref().filter(|name| name.rsplit('.').next() != Some(set.type_name)) {
            return Err(Code::InvalidBody.because(format!(
                "The body is a {}, not a {}.",
                excerpt(named),
                set.type_name
            )));
        }
        let mut navigations = Vec::new();
        for (name, field) in &entry.fields {
            match (set.find_property(name), set.find_navigation(name), field) {
                (Some(index), _, Field::Scalar(given)) => {
                    let column = &set.columns[index];
                    if column.writable == Writable::Always || (is_new && column.writable == Writable::OnCreate) {
                        let value = self.value_for(draft, column, given)?;
                        // Typed clients send zero for an id that they do not know yet.
                        let is_unknown = matches!(value, Value::Null | Value::Integer(0));
                        if !(is_new
                            && is_unknown
                            && (column.fallback == Fallback::Generated || draft.is_given_at(index)))
                        {
                            settle(draft, index, value)?;
                        }
                    }
                }
                (None, Some(navigation), _) => navigations.push((navigation, field)),
                (None, None, Field::Scalar(given)) if name == TEXT && set.media.is_some() => match given {
                    Scalar::String(text) | Scalar::Untyped(text) => draft.media = Some(Upload::text(text.clone())),
                    Scalar::Null => {}
                    _ => return Err(Code::InvalidValue.because("Text must be text in quotes.").about(TEXT)),
                },
                (None, None, _) if name == "$value" && set.media.is_some() => {
                    let advice = "Media inside a body is not implemented. Send Text, or PUT it to the entity's $value.";
                    return Err(Code::NotImplemented.because(advice).about(name));
                }
                (Some(_), ..) => {
                    return Err(Code::InvalidValue.because(format!("{name} must be a single value.")).about(name));
                }
                (None, None, _) => return Err(set.no_such_member(Code::UnknownName, name).about(&excerpt(name))),
            }
        }
        Ok(navigations)
    }

    /// A value of the wrong type is refused in the words of a rule, if one knows more than the column's type.
    fn value_for(&self, draft: &mut Draft, column: &Column, given: &Scalar) -> Result<Value> {
        let refusal = match value_of(column, given) {
            Ok(value) => return Ok(storable(column, value)),
            Err(refusal) => refusal,
        };
        for attached in &draft.set.rules.0 {
            if let Some(wanted) = attached.rule.expectation(self.tx, draft, column.name)? {
                return Err(unwanted(column, &wanted, given));
            }
        }
        Err(refusal)
    }

    pub fn existing(&self, navigation: &Navigation, url: &str) -> Result<Record> {
        let record = (self.resolve)(url)?;
        if record.set.name != navigation.target().name {
            let message = format!("{} leads to {}, and not to {record}.", navigation.name, navigation.target().name);
            return Err(Code::InvalidValue.because(message).about(navigation.name));
        }
        Ok(record)
    }

    pub fn link(&self, source: &Record, navigation: &'static Navigation, target: &Record) -> Result<()> {
        self.tx.refuse_masked_link(source, navigation, target)?;
        if source.link(navigation).iter().all(|(far, value)| !value.is_null() && target.values[*far] == *value) {
            return Ok(());
        }
        let (holder, reference, other) = self.holder(source, navigation, target)?;
        let mut draft = holder.edit();
        refer(&mut draft, reference, other)?;
        self.tx.update(holder, draft).map(drop)
    }

    pub fn unlink(&self, source: &Record, navigation: &'static Navigation, target: &Record) -> Result<()> {
        let (holder, reference, _) = self.holder(source, navigation, target)?;
        let mut draft = holder.edit();
        reference.pairs().iter().for_each(|(near, _)| draft.put_at(*near, Value::Null));
        self.tx.update(holder, draft).map(drop)
    }

    /// The end of a link whose columns make it, its navigation to the other end, and that end.
    fn holder<'r>(
        &self,
        source: &'r Record,
        navigation: &'static Navigation,
        target: &'r Record,
    ) -> Result<(&'r Record, &'static Navigation, &'r Record)> {
        let ends = match navigation.partner() {
            _ if navigation.is_movable(source.set) => (source, navigation, target),
            Some(back) if back.is_movable(target.set) => (target, back, source),
            _ => {
                let message = format!("The link {} of {} cannot be changed.", navigation.name, source.set.name);
                return Err(Code::InvalidValue.because(message).about(navigation.name));
            }
        };
        self.permit(ends.0.set, Operation::Update)?;
        Ok(ends)
    }
}

fn related<'e>(navigation: &Navigation, field: &'e Field) -> Result<Vec<Related<'e>>> {
    let of_entry = |entry: &'e Entry| match &entry.id {
        Some(url) if entry.fields.is_empty() => Related::Existing(url),
        _ => Related::New(entry),
    };
    let related = match field {
        Field::Scalar(Scalar::Null) => Some(Vec::new()),
        Field::Links(urls) => Some(urls.iter().map(|url| Related::Existing(url)).collect()),
        Field::One(entry) if !navigation.is_collection || navigation.refers => Some(vec![of_entry(entry)]),
        Field::Many(entries) if navigation.is_collection => Some(entries.iter().map(of_entry).collect()),
        _ => None,
    };
    let takes_many = navigation.is_collection && !navigation.refers;
    related.filter(|related| takes_many || related.len() <= 1).ok_or_else(|| {
        let wanted = if takes_many { "a list of entities" } else { "one entity" };
        Code::InvalidValue.because(format!("{} takes {wanted}.", navigation.name)).about(navigation.name)
    })
}

fn deep_update(Navigation { name, .. }: &Navigation) -> Error {
    let advice =
        format!("An update cannot carry nested entities. Leave {name} out, and update them at their own URLs.");
    Code::NotImplemented.because(advice).about(name)
}

/// Whether a property is the dependent end of a referential constraint.
fn holds_link(set: &EntitySet, index: usize) -> bool {
    let to_one = set.navigations.iter().filter(|navigation| navigation.refers && !navigation.is_collection);
    to_one.flat_map(Navigation::pairs).any(|(near, _)| *near == index)
}

fn refer(draft: &mut Draft, navigation: &Navigation, target: &Record) -> Result<()> {
    for (near, far) in navigation.pairs() {
        if matches!(draft.values[*near], Value::Null | Value::Integer(0)) {
            draft.put_at(*near, target.values[*far].clone());
        }
        settle(draft, *near, target.values[*far].clone())?;
    }
    Ok(())
}

/// Sets a column that the request may have set already, by its URL or a link.
fn settle(draft: &mut Draft, index: usize, value: Value) -> Result<()> {
    if draft.is_given_at(index) && draft.values[index] != value {
        let name = draft.set.columns[index].name;
        return Err(Code::InvalidValue.because(format!("The request gives {name} two different values.")).about(name));
    }
    draft.put_at(index, value);
    Ok(())
}

fn check_stamp(old: &Record, entry: &Entry, has_precondition: bool) -> Result<()> {
    let Some(Concurrency::Stamp(index)) = old.set.concurrency else { return Ok(()) };
    let column = &old.set.columns[index];
    let name = column.name;
    let sent = match entry.fields.iter().find(|(field, _)| field == name) {
        Some((_, Field::Scalar(given))) => value_of(column, given)?,
        _ => Value::Null,
    };
    match sent {
        Value::Null if has_precondition => Ok(()),
        Value::Null => Err(Code::PreconditionRequired.because(format!(
            "Send the {name} that you read, or the ETag in If-Match, so that no other change is lost."
        ))),
        sent if sent == old.values[index] => Ok(()),
        _ => Err(Code::StaleStamp.because(format!("{old} has changed since that {name}. Read it again.")).about(name)),
    }
}
