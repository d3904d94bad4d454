//! POST, PUT, PATCH and DELETE.

use std::collections::BTreeMap;

use http::header::{CONTENT_TYPE, ETAG, LOCATION};
use http::{Method, StatusCode};

use super::action::arguments;
use super::batch::References;
use super::headers::{self, State};
use super::read::{self, FOR_ENTITY};
use super::reply::{Reply, Returned, WithHeader};
use super::request::Request;
use super::{LONGEST_QUICK_QUERY, link};
use crate::base::media_type::MediaType;
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::bind::{self, Ending, Resource, Selection, Target};
use crate::engine::execute;
use crate::engine::model::{Action, EntitySet, Navigation, Operation};
use crate::engine::syntax::{self, Options};
use crate::engine::write::{Content, Draft, Entry, EntryWriter, Field, Record, Scalar, Stage, Transaction, Upload};

pub(super) fn respond(request: &Request, tx: &Transaction, references: &References) -> Result<Reply> {
    let resolve = |url: &str| entity_at(request, tx, &references.substitute(url)?);
    let change = Change { request, tx, entry_writer: EntryWriter { tx, resolve: &resolve } };
    let target = match request.resource(&tx.context)? {
        Resource::Data(target) => target,
        Resource::Action(action) => return change.invoke(action),
        _ => return Err(Code::InvalidBody.because("A batch cannot hold another batch.")),
    };
    let (selection, parent) = execute::locate(tx.db, &tx.context, &target, &request.options.aliases)?;
    if let (Ending::References, Some(parent)) = (target.ending, &parent) {
        return link::respond(request, &change.entry_writer, &target, &selection, parent);
    }
    let has_entity_reply = target.ending == Ending::Entities && request.method != Method::DELETE;
    request.only_options(if has_entity_reply { FOR_ENTITY } else { &[] }, "this change")?;
    if request.method == Method::POST {
        headers::check_before_change(&request.head.headers, State::Present(None))?;
        return change.insert(selection.set, parent.as_ref().zip(target.last.via));
    }
    match execute::find(tx.db, &tx.context, &selection, &request.options.aliases)? {
        Some(old) => change.alter(&old, target.ending),
        None => change.upsert(&target, selection),
    }
}

/// The entity that a URL in a body names.
fn entity_at(request: &Request, tx: &Transaction, url: &str) -> Result<Record> {
    let longest = request.endpoint.limits.url_length;
    if url.len() > longest + request.endpoint.url.len() {
        return Err(Code::InvalidValue.because(format!("The URL '{}' is longer than {longest} bytes.", excerpt(url))));
    }
    let parse = || syntax::path(&request.resolve(url)?, request.parser_settings());
    let (segments, options) = (tx.db.rationed_if(url.len() > LONGEST_QUICK_QUERY, parse)?, Options::default());
    let found = || match bind::resource(&tx.context, &segments, &options)? {
        Resource::Data(target) if target.ending == Ending::Entities && target.last.is_single() => {
            let (selection, _) = execute::locate(tx.db, &tx.context, &target, &[])?;
            execute::find(tx.db, &tx.context, &selection, &[])?.ok_or_else(|| target.last.not_found(&tx.context))
        }
        _ => Err(Code::InvalidValue.because(format!("'{}' is not the address of one entity.", excerpt(url)))),
    };
    // A 404 would say that the request's own address is missing.
    found()
        .map_err(|error| if error.code == Code::NotFound { Error { code: Code::InvalidValue, ..error } } else { error })
}

struct Change<'a> {
    request: &'a Request,
    tx: &'a Transaction<'a>,
    entry_writer: EntryWriter<'a>,
}

impl Change<'_> {
    fn upload(&self) -> Result<Upload> {
        let content_type = self
            .request
            .head
            .headers
            .get(CONTENT_TYPE)
            .map_or(Some("application/octet-stream"), |sent| sent.to_str().ok());
        let content_type = content_type.filter(|sent| sent.len() <= 255 && MediaType::new(sent).essence.contains('/'));
        let content_type = content_type
            .ok_or_else(|| Code::InvalidHeader.because("Content-Type must be a media type such as image/png."))?;
        let content = self.request.upload.clone().unwrap_or_else(|| Content::Memory(self.request.body.clone()));
        Ok(Upload { content_type: Some(content_type.to_owned()), content })
    }

    /// `through` is the entity and the navigation whose address the request was sent to.
    fn insert(&self, set: &'static EntitySet, through: Option<(&Record, &'static Navigation)>) -> Result<Reply> {
        let mut draft = match through {
            Some((parent, via)) if !via.refers => EntryWriter::child_of(parent, via)?,
            _ => Draft::new(set),
        };
        draft.media = self.request.upload.as_ref().map(|_| self.upload()).transpose()?;
        let entry = if draft.media.is_some() { Entry::default() } else { self.request.payload().entry()? };
        if entry.id.is_some() && entry.fields.is_empty() {
            let address = if self.request.version.is_legacy() { "$links" } else { "$ref" };
            let advice = format!("The body is a reference, not a new entity. To link to it, send it to {address}.");
            return Err(Code::InvalidBody.because(advice));
        }
        let record = self.entry_writer.create(draft, &entry)?;
        if let Some((parent, via)) = through.filter(|(_, via)| via.refers) {
            self.entry_writer.link(parent, via, &record)?;
        }
        self.created(&record, &entry)
    }

    fn created(&self, record: &Record, entry: &Entry) -> Result<Reply> {
        let url = format!("{}{}", self.request.endpoint.url, record.address(self.request.version));
        let mut reply = self.entity_reply(record, Some(entry))?.with(LOCATION, Some(&url));
        if reply.status() == StatusCode::NO_CONTENT {
            return Ok(reply
                .with(if self.request.version.is_legacy() { "dataserviceid" } else { "odata-entityid" }, Some(url)));
        }
        *reply.status_mut() = StatusCode::CREATED;
        Ok(reply)
    }

    /// On v4, an update of what is not there creates it. The standard excepts media entities.
    fn upsert(&self, target: &Target, selection: Selection) -> Result<Reply> {
        let (request, set) = (self.request, selection.set);
        let may_create = target.ending == Ending::Entities
            && set.offers_upsert()
            && !target.last.key.is_empty()
            && target.last.via.is_none_or(|via| !via.refers);
        if !may_create
            || request.version.is_legacy()
            || request.method == Method::DELETE
            || !set.allows(self.tx.context.caller, Operation::Create)
        {
            return Err(target.last.not_found(&self.tx.context));
        }
        headers::check_if_match(&request.head.headers, State::Absent)?;
        let mut draft = Draft::new(set);
        for (index, value) in selection.equal {
            if draft.is_given_at(index) && draft.values[index] != value {
                return Err(target.last.not_found(&self.tx.context));
            }
            draft.put_at(index, value);
        }
        let mut entry = request.payload().entry()?;
        entry.fields.retain(|(name, _)| set.find_property(name).is_none_or(|index| index >= set.key_length));
        self.created(&self.entry_writer.create(draft, &entry)?, &entry)
    }

    fn alter(&self, old: &Record, ending: Ending) -> Result<Reply> {
        let (request, method) = (self.request, &self.request.method);
        let etag = if ending == Ending::Media { old.media_etag() } else { old.etag() };
        let has_precondition = headers::check_before_change(&request.head.headers, State::Present(etag.as_deref()))?;
        let (index, value) = match ending {
            Ending::Media => {
                let mut draft = old.edit();
                draft.media = Some(self.upload()?);
                return Ok(request.empty(StatusCode::NO_CONTENT).with(ETAG, self.tx.update(old, draft)?.media_etag()));
            }
            Ending::Property(index) | Ending::RawProperty(index) if method == Method::DELETE => (index, Scalar::Null),
            Ending::Property(index) => (index, request.payload().property(old.set.columns[index].name)?),
            Ending::RawProperty(index) => (index, Scalar::Untyped(request.payload().text()?)),
            _ if method == Method::DELETE => {
                self.tx.db.use_reserve()?;
                return self.tx.delete(old).map(|()| request.empty(StatusCode::NO_CONTENT));
            }
            _ => {
                let entry = request.payload().entry()?;
                headers::check_tag_in_body(&request.head.headers, entry.etag.as_deref(), etag.as_deref())?;
                let record = self.entry_writer.update(old, &entry, method == Method::PUT, has_precondition)?;
                return self.entity_reply(&record, None);
            }
        };
        let entry =
            Entry { fields: vec![(old.set.columns[index].name.to_owned(), Field::Scalar(value))], ..Entry::default() };
        let record = self.entry_writer.update(old, &entry, false, has_precondition)?;
        self.tx.reach(Stage::EndOfRequest)?;
        let reply = match headers::wants_content(&request.head.headers) {
            Some((true, preference)) if ending == Ending::Property(index) => {
                read::property(request, &self.tx.masked(&record)?, index)?.with("preference-applied", Some(preference))
            }
            Some((false, preference)) => {
                request.empty(StatusCode::NO_CONTENT).with("preference-applied", Some(preference))
            }
            _ => request.empty(StatusCode::NO_CONTENT),
        };
        Ok(reply.with(ETAG, record.etag()))
    }

    /// `created` is the body that made the entity, if it is new.
    fn entity_reply(&self, record: &Record, created: Option<&Entry>) -> Result<Reply> {
        self.tx.reach(Stage::EndOfRequest)?;
        let Request { head, options, .. } = self.request;
        let preference = headers::wants_content(&head.headers);
        let asks_for_parts = !(options.select.is_empty() && options.expand.is_empty() && options.compute.is_empty());
        let shown = match preference.map_or(created.is_some() || asks_for_parts, |(wanted, _)| wanted) {
            true => self.representation_as_deep_as(record, created)?,
            false => None,
        };
        let reply = shown.unwrap_or_else(|| self.request.empty(StatusCode::NO_CONTENT).with(ETAG, record.etag()));
        Ok(reply.with("preference-applied", preference.map(|(_, name)| name)))
    }

    /// v4 answers a deep insert with the nested entities, so that the client learns their keys.
    fn representation_as_deep_as(&self, record: &Record, created: Option<&Entry>) -> Result<Option<Reply>> {
        let request = self.request;
        let nested = nested_navigations(created.as_slice(), request.endpoint.limits.expand_depth);
        if nested.is_empty() || request.version.is_legacy() || !request.options.expand.is_empty() {
            return self.representation(record, &request.options);
        }
        let expand = syntax::options(&format!("$expand={nested}"), request.parser_settings())?.expand;
        match self.representation(record, &Options { expand, ..request.options.clone() }) {
            // An expansion that nobody asked for must not undo the insert.
            Err(Error { code: Code::TooComplex | Code::Forbidden, .. }) => {
                self.representation(record, &request.options)
            }
            shown => shown,
        }
    }

    fn representation(&self, record: &Record, options: &Options) -> Result<Option<Reply>> {
        let selection =
            Selection { equal: record.key().iter().cloned().enumerate().collect(), ..Selection::all(record.set) };
        let Change { request, tx, .. } = self;
        // What a deep insert expands unasked is no more than it wrote.
        let is_costly = !(request.options.expand.is_empty() && request.options.compute.is_empty());
        let read = || read::entity(request, tx, &selection, options, None);
        tx.db.rationed_if(is_costly, || tx.db.within(tx.context.limits.query_time, read))
    }

    fn invoke(&self, action: &Action) -> Result<Reply> {
        let request = self.request;
        request.only_options(FOR_ENTITY, "an action")?;
        let result = (action.run)(self.tx, &arguments(request, action)?, &request.shortlist.lock())?;
        self.tx.reach(Stage::EndOfRequest)?;
        let shown = result.as_ref().map(|record| self.representation(record, &request.options)).transpose()?.flatten();
        let mut reply = shown.unwrap_or_else(|| request.empty(StatusCode::NO_CONTENT));
        reply.extensions_mut().insert(Returned(result.map(|record| record.address(request.version))));
        Ok(reply)
    }
}

/// The `$expand` that reaches the entities nested in any of `entries`.
fn nested_navigations(entries: &[&Entry], depth: usize) -> String {
    let mut nested: BTreeMap<&str, Vec<&Entry>> = BTreeMap::new();
    for (name, field) in entries.iter().flat_map(|entry| &entry.fields).filter(|_| depth > 0) {
        match field {
            Field::One(entry) => nested.entry(name).or_default().push(entry),
            Field::Many(entries) => nested.entry(name).or_default().extend(entries),
            Field::Scalar(_) | Field::Links(_) => {}
        }
    }
    let item = |(name, entries): (&str, Vec<&Entry>)| match nested_navigations(&entries, depth - 1) {
        inner if inner.is_empty() => name.to_owned(),
        inner => format!("{name}($expand={inner})"),
    };
    nested.into_iter().map(item).collect::<Vec<_>>().join(",")
}
