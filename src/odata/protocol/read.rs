//! GET and HEAD.

use http::header::{CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, X_CONTENT_TYPE_OPTIONS};
use http::{Method, StatusCode};

use super::headers::{self, State};
use super::negotiate::{self, Subject};
use super::reply::{Payload, Reply, WithHeader};
use super::request::Request;
use crate::base::{Code, Result};
use crate::engine::bind::{self, Ending, Form, Query, Resource, Selection, Target};
use crate::engine::execute::{self, Cursor};
use crate::engine::model::{Media, Operation};
use crate::engine::syntax::Options;
use crate::engine::write::{PLAIN_TEXT, Record, Transaction};
use crate::engine::{address, primitive};
use crate::odata::describe::{self, ServiceStyle};
use crate::odata::format::{Format, Link, Metadata, csv};
use crate::store::{Db, blobs};

pub(super) const FOR_ENTITY: &[&str] = &["$select", "$expand", "$compute"];
const FOR_COLLECTION: &[&str] = &[
    "$filter",
    "$search",
    "$orderby",
    "$skip",
    "$top",
    "$count",
    "$select",
    "$expand",
    "$compute",
    "$apply",
    "$skiptoken",
];

pub(super) fn respond(request: &Request, tx: &Transaction, may_write: bool) -> Result<Reply> {
    let target = match request.resource(&tx.context)? {
        Resource::Data(target) => target,
        other => return tx.db.rationed(|| description(request, &other)),
    };
    let (selection, parent) = execute::locate(tx.db, &tx.context, &target, &request.options.aliases)?;
    if let Some((hook, parent)) = target.last.via.and_then(|via| via.on_read.as_ref()).zip(parent)
        && opens_for_work(request, &target)
        && hook.is_due(tx, &parent)?
    {
        if !may_write {
            return Ok(request.reply(StatusCode::OK, None, Payload::NeedsWriter));
        }
        hook.create(tx, &parent)?;
    }
    let read = || match (target.ending, target.last.is_single()) {
        (Ending::Count, _) => conditional(request, count(request, tx, &selection)?, true),
        (Ending::Entities | Ending::References, false) => {
            conditional(request, collection(request, tx, &target, &selection)?, true)
        }
        (Ending::Entities | Ending::References, true) => single(request, tx, &target, &selection),
        _ => part_of_entity(request, tx, &target, &selection),
    };
    tx.db.rationed(|| tx.db.within(tx.context.limits.query_time, read))
}

/// Answers a read of anything but data.
fn description(request: &Request, resource: &Resource) -> Result<Reply> {
    match resource {
        Resource::Service => service_document(request),
        Resource::Metadata => metadata(request),
        Resource::OpenApi => {
            request.only_options(&[], "the OpenAPI document")?;
            request.only_format("application/json")?;
            let document = describe::openapi(request.model(), &request.endpoint.url);
            Ok(request.reply(StatusCode::OK, Some("application/json"), Payload::Bytes(document)))
        }
        Resource::Identified => Err(Code::InvalidQuery.because("$entity needs an entity's URL in $id.")),
        _ => Err(request.not_allowed(&["POST"])),
    }
}

/// Whether this read is one that creates: a plain GET by someone who could go on to change what it finds.
fn opens_for_work(request: &Request, target: &Target) -> bool {
    let options = &request.options;
    let only_asks = options.filter.is_some()
        || options.search.is_some()
        || !options.apply.is_empty()
        || options.count == Some(true);
    request.head.method == Method::GET
        && target.ending == Ending::Entities
        && target.last.filters.is_empty()
        && !only_asks
        && target.last.set.allows(&request.endpoint.caller, Operation::Update)
}

fn service_document(request: &Request) -> Result<Reply> {
    request.only_options(&[], "the service document")?;
    let format = request.format(Subject::Document)?;
    let style = match format {
        Format::Json { metadata, .. } if request.version.is_legacy() => {
            ServiceStyle::LightJson { metadata: metadata != Metadata::None }
        }
        Format::Json { metadata, .. } => ServiceStyle::Json { context: metadata != Metadata::None },
        Format::Verbose => ServiceStyle::VerboseJson,
        _ => ServiceStyle::AtomPub,
    };
    let document = describe::service_document(request.model(), &request.endpoint.url, style);
    Ok(match format {
        Format::Atom => {
            request.reply(StatusCode::OK, Some("application/atomsvc+xml;charset=utf-8"), Payload::Bytes(document))
        }
        _ => request.ok(format, Subject::Document, document),
    })
}

fn metadata(request: &Request) -> Result<Reply> {
    request.only_options(&[], "$metadata")?;
    let format = match request.format(Subject::Metadata) {
        // Older clients ask for it with the Accept that they use for data, and there is only XML to give.
        Err(_) if request.version.is_legacy() && request.options.format.is_none() => Format::Xml,
        format => format?,
    };
    let describe = if format == Format::Xml { describe::csdl_xml } else { describe::csdl_json };
    Ok(request.ok(format, Subject::Metadata, describe(request.model(), request.version)))
}

fn count(request: &Request, tx: &Transaction, selection: &Selection) -> Result<Reply> {
    let applicable = ["$filter", "$search", "$orderby", "$skip", "$top", "$select", "$expand", "$compute", "$apply"];
    request.only_options(&applicable, "a count")?;
    let format = request.format(Subject::Count)?;
    let query = execute::query(tx.db, &tx.context, selection, &request.options, Form::Count)?;
    let mut count = execute::count(tx.db, &query)?.unwrap_or(0);
    // v4 says that paging does not touch a count, and the older versions that it does.
    if request.version.is_legacy() {
        count = count.saturating_sub(query.skip).min(query.top.unwrap_or(u64::MAX));
    }
    Ok(request.ok(format, Subject::Count, request.writer(format, 0, 0).count(count)))
}

fn form_of(target: &Target) -> Form {
    if target.ending == Ending::References { Form::References } else { Form::Entities }
}

/// The navigation that the path ends with, and the set that it starts from.
fn link_of(target: &Target) -> Option<Link> {
    Some(Link { source: target.before.last()?.set, navigation: target.last.via? })
}

fn start(request: &Request, query: &Query) -> Result<(Cursor, Option<String>)> {
    let (size, preference) = request.page_size();
    let Some(token) = &request.options.skip_token else { return Ok((Cursor::start(size), preference)) };
    let cursor = Cursor::read(token, query)?;
    let page_size = if preference.is_some() {
        size
    } else {
        cursor.page_size.min(request.endpoint.limits.largest_page_size.max(size))
    };
    Ok((Cursor { page_size, ..cursor }, preference))
}

fn collection(request: &Request, tx: &Transaction, target: &Target, selection: &Selection) -> Result<Reply> {
    request.only_options(FOR_COLLECTION, "a collection")?;
    let form = form_of(target);
    let format = match form {
        Form::References => request.format(Subject::Document)?.without_atom(),
        _ => request.format(Subject::Collection)?,
    };
    let query = execute::query(tx.db, &tx.context, selection, &request.options, form)?;
    let (start, preference) = start(request, &query)?;
    if format == Format::Csv {
        csv::header(&query)?;
        let payload = if request.is_batched { Payload::Bytes(whole_csv(request, tx.db)?) } else { Payload::Csv };
        let content_type = negotiate::content_type(format, request.version, Subject::Collection);
        return Ok(request
            .reply(StatusCode::OK, Some(content_type), payload)
            .with(X_CONTENT_TYPE_OPTIONS, Some("nosniff")));
    }
    let page = execute::page(tx.db, &tx.context, &query, &start)?;
    let next =
        page.next.as_ref().map(|next| request.next_link(next, page.table.rows.len() as u64, query.now)).transpose()?;
    let writer = request.writer(format, start.page_size, tx.context.now).along(link_of(target));
    let body = writer.collection(&query, &page, &request.path, next);
    Ok(request.ok(format, Subject::Collection, body).with("preference-applied", preference))
}

/// Hands over the whole result as CSV, a piece at a time. The first piece comes with the first rows.
pub(super) fn csv(request: &Request, db: &Db, mut send: impl FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
    let context = request.context();
    let Resource::Data(target) = request.resource(&context)? else { return Ok(()) };
    let (selection, _) = execute::locate(db, &context, &target, &request.options.aliases)?;
    let query = execute::query(db, &context, &selection, &request.options, Form::Entities)?;
    let (mut piece, (start, _)) = (csv::header(&query)?, start(request, &query)?);
    db.within(context.limits.query_time, || {
        execute::stream(db, &context, &query, &start, |table| {
            csv::rows(&mut piece, &query, table, &mut send)?;
            send(std::mem::take(&mut piece))
        })
    })
}

fn whole_csv(request: &Request, db: &Db) -> Result<Vec<u8>> {
    let mut whole = Vec::new();
    csv(request, db, |piece| {
        whole.extend(piece);
        fits_in_batch(request, whole.len() as u64)
    })?;
    Ok(whole)
}

fn fits_in_batch(request: &Request, length: u64) -> Result<()> {
    match length <= request.endpoint.limits.body as u64 {
        true => Ok(()),
        false => Err(Code::TooLarge.because("This is too large to send inside a batch. Ask for it on its own.")),
    }
}

fn single(request: &Request, tx: &Transaction, target: &Target, selection: &Selection) -> Result<Reply> {
    let applicable = if request.version.is_legacy() { &["$select", "$expand", "$filter"] } else { FOR_ENTITY };
    request.only_options(applicable, "a single entity")?;
    let Some(reply) = entity(request, tx, selection, &request.options, Some(target))? else {
        // A to-one navigation may lead nowhere, but a key must name something.
        return if target.last.key.is_empty() {
            Ok(request.empty(StatusCode::NO_CONTENT))
        } else {
            Err(target.last.not_found(&tx.context))
        };
    };
    // The tag says nothing of other entities, or of what is computed from them.
    conditional(request, reply, request.options.expand.is_empty() && request.options.compute.is_empty())
}

/// `target` is the address that is being read, which the result of a change does not have.
pub(super) fn entity(
    request: &Request,
    tx: &Transaction,
    selection: &Selection,
    options: &Options,
    target: Option<&Target>,
) -> Result<Option<Reply>> {
    let (format, form) = (request.format(Subject::Document)?, target.map_or(Form::Entities, form_of));
    let format = if form == Form::References { format.without_atom() } else { format };
    let query = bind::query(&tx.context, selection, options, form)?;
    let (page_size, _) = request.page_size();
    let table = execute::single(tx.db, &tx.context, &query, page_size)?;
    if table.rows.len() == 0 {
        return Ok(None);
    }
    let etag = query.layout.etag.and_then(|place| table.rows.row(0).cell(place).integer()).map(address::etag);
    let body = request.writer(format, page_size, tx.context.now).along(target.and_then(link_of)).entity(&query, &table);
    Ok(Some(request.ok(format, Subject::Document, body).with(ETAG, etag)))
}

fn conditional(request: &Request, reply: Reply, tag_covers_all: bool) -> Result<Reply> {
    let etag = headers::text(reply.headers(), ETAG);
    headers::check_if_match(&request.head.headers, State::Present(etag))?;
    if tag_covers_all && headers::is_unchanged(&request.head.headers, State::Present(etag)) {
        return Ok(request.empty(StatusCode::NOT_MODIFIED).with(ETAG, etag));
    }
    Ok(reply)
}

fn part_of_entity(request: &Request, tx: &Transaction, target: &Target, selection: &Selection) -> Result<Reply> {
    request.only_options(&[], "a property or a stream")?;
    let record = execute::find(tx.db, &tx.context, selection, &request.options.aliases)?;
    let whole = record.ok_or_else(|| target.last.not_found(&tx.context))?;
    let record = tx.masked(&whole)?;
    let reply = match (target.ending, record.set.media) {
        (Ending::Property(index), _) => property(request, &record, index)?.with(ETAG, record.etag()),
        (Ending::RawProperty(index), _) => raw_property(request, &record, index)?.with(ETAG, record.etag()),
        (_, Some(stream)) => {
            tx.permit_media_read(&whole)?;
            media(request, tx.db, &record, stream)?
        }
        (_, None) => request.empty(StatusCode::NO_CONTENT),
    };
    conditional(request, reply, true)
}

pub(super) fn property(request: &Request, record: &Record, index: usize) -> Result<Reply> {
    let (format, value) = (request.format(Subject::Document)?.without_atom(), &record.values[index]);
    if value.is_null() && matches!(format, Format::Json { .. }) {
        return Ok(request.empty(StatusCode::NO_CONTENT));
    }
    let body = request.writer(format, 0, 0).property(
        &record.address(request.version),
        &record.set.columns[index],
        value.cell(),
    );
    Ok(request.ok(format, Subject::Document, body))
}

fn raw_property(request: &Request, record: &Record, index: usize) -> Result<Reply> {
    request.only_format(PLAIN_TEXT)?;
    let (column, value) = (&record.set.columns[index], &record.values[index]);
    match (value.is_null(), request.version.is_legacy()) {
        (true, true) => Err(Code::NotFound.because(format!("{} is null, so it has no $value.", column.name))),
        (true, false) => Ok(request.empty(StatusCode::NO_CONTENT)),
        _ => {
            let reply =
                request.ok(Format::Text, Subject::Document, primitive::to_text(value.cell(), column.ty).into_bytes());
            Ok(reply.with(X_CONTENT_TYPE_OPTIONS, Some("nosniff")))
        }
    }
}

fn media(request: &Request, db: &Db, record: &Record, media: Media) -> Result<Reply> {
    let cell = |index: usize| record.values[index].cell();
    let content_type = cell(media.content_type).text().unwrap_or(PLAIN_TEXT);
    request.only_format(content_type)?;
    let payload = match cell(media.blob).integer() {
        Some(id) => Payload::Blob { id, length: blobs::length(db, id)?.unwrap_or(0) },
        None => Payload::Bytes(media.stand_in.and_then(|index| cell(index).text()).unwrap_or_default().into()),
    };
    let (length, payload) = match payload {
        Payload::Blob { id, length }
            if request.method == Method::GET && (request.is_batched || blobs::chunk_count(length) == 1) =>
        {
            fits_in_batch(request, if request.is_batched { length } else { 0 })?;
            let chunks =
                (0..blobs::chunk_count(length)).map(|number| Ok(blobs::chunk(db, id, number)?.unwrap_or_default()));
            (length, Payload::Bytes(chunks.collect::<Result<Vec<_>>>()?.concat()))
        }
        Payload::Blob { length, .. } => (length, payload),
        Payload::Bytes(ref bytes) => (bytes.len() as u64, payload),
        _ => (0, payload),
    };
    let reply = request.reply(StatusCode::OK, None, payload);
    Ok(reply
        .with(CONTENT_TYPE, Some(content_type))
        .with(CONTENT_LENGTH, Some(length.to_string()))
        .with(ETAG, record.media_etag())
        .with(X_CONTENT_TYPE_OPTIONS, Some("nosniff"))
        .with(CONTENT_SECURITY_POLICY, Some("sandbox; default-src 'none'")))
}
