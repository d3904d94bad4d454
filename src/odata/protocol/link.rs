//! Changes of links, sent to `$ref` or `$links`.

use std::collections::HashSet;

use http::{Method, StatusCode};

use super::headers::{self, State};
use super::reply::Reply;
use super::request::Request;
use crate::base::{Code, Result};
use crate::engine::bind::{Selection, Target};
use crate::engine::execute;
use crate::engine::model::Navigation;
use crate::engine::write::{EntryWriter, Record};

/// `members` are the entities that the address leads to from `source`.
pub(super) fn respond(
    request: &Request,
    entry_writer: &EntryWriter,
    target: &Target,
    members: &Selection,
    source: &Record,
) -> Result<Reply> {
    let Some(navigation) = target.last.via else { return Err(request.not_allowed(&["GET", "HEAD"])) };
    let (is_delete, is_whole) = (request.method == Method::DELETE, !target.last.is_single());
    request.only_options(if is_delete && is_whole { &["$id"] } else { &[] }, "this change of a link")?;
    headers::check_before_change(&request.head.headers, State::Present(source.etag().as_deref()))?;
    let links = Links { request, entry_writer, source, navigation, members };
    let existing = |url: &String| entry_writer.existing(navigation, url);
    match &request.options.id {
        _ if request.method == Method::PUT && is_whole => {
            links.replace(&request.payload().references()?.iter().map(existing).collect::<Result<Vec<_>>>()?)?
        }
        _ if !is_delete => entry_writer.link(source, navigation, &existing(&request.payload().reference()?)?)?,
        Some(url) => links.remove(links.member(&existing(url)?)?)?,
        None if !target.last.key.is_empty() => links.remove(links.find(members)?)?,
        // Only v4 gives this a meaning.
        None if is_whole && request.version.is_legacy() && !navigation.refers => {
            return Err(Code::InvalidQuery.because("Name the entity to unlink by its key."));
        }
        None => links.replace(&[])?,
    }
    Ok(request.empty(StatusCode::NO_CONTENT))
}

struct Links<'a> {
    request: &'a Request,
    entry_writer: &'a EntryWriter<'a>,
    source: &'a Record,
    navigation: &'static Navigation,
    members: &'a Selection<'a>,
}

impl Links<'_> {
    fn find(&self, selection: &Selection) -> Result<Option<Record>> {
        let tx = self.entry_writer.tx;
        execute::find(tx.db, &tx.context, selection, &self.request.options.aliases)
    }

    /// The entity as it is now, if it is linked and the caller may see it.
    fn member(&self, entity: &Record) -> Result<Option<Record>> {
        let mut selection = self.members.clone();
        selection.equal.extend(entity.key().iter().cloned().enumerate());
        self.find(&selection)
    }

    fn remove(&self, member: Option<Record>) -> Result<()> {
        let Self { source, navigation, .. } = self;
        let absent =
            || Code::NotFound.because(format!("That entity is not among the {} of {source}.", navigation.name));
        self.entry_writer.unlink(source, navigation, &member.ok_or_else(absent)?)
    }

    /// Leaves exactly `wanted` linked, of those that the caller may see.
    fn replace(&self, wanted: &[Record]) -> Result<()> {
        let Self { entry_writer, source, navigation, .. } = self;
        match wanted {
            [only] if navigation.refers => return entry_writer.link(source, navigation, only),
            [_, _, ..] if navigation.refers => {
                return Err(Code::InvalidValue
                    .because(format!("{} takes one entity.", navigation.name))
                    .about(navigation.name));
            }
            _ => {}
        }
        let kept: HashSet<String> = wanted.iter().map(Record::to_string).collect();
        for linked in entry_writer.tx.related(*source, *navigation)? {
            entry_writer.check_time()?;
            if !kept.contains(&linked.to_string())
                && let Some(member) = self.member(&linked)?
            {
                entry_writer.unlink(source, navigation, &member)?;
            }
        }
        // Moving one entity can change the next, so each is read again.
        wanted.iter().try_for_each(|entity| match entry_writer.tx.find(entity.set, entity.key())? {
            Some(current) => entry_writer.check_time().and_then(|()| entry_writer.link(source, navigation, &current)),
            None => Ok(()),
        })
    }
}
