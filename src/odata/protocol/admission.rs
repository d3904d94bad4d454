//! Which methods an address takes, and who may use them. This is settled before the body is read.

use http::header::{IF_MATCH, IF_NONE_MATCH};
use http::{HeaderValue, Method};

use super::request::{Intent, Request};
use crate::base::media_type::MediaType;
use crate::base::{Code, Result};
use crate::engine::Version;
use crate::engine::bind::{Ending, Resource, Target};
use crate::engine::model::{EntitySet, Operation, Writable};
use crate::odata::envelope::LONGEST_HEADER;

/// Checks that the method applies and that the caller may use it.
pub(super) fn admit(request: &Request, resource: &Resource) -> Result<Intent> {
    let (method, caller) = (&request.method, &request.endpoint.caller);
    let target = match resource {
        Resource::Data(target) => target,
        Resource::Batch | Resource::Action(_) if method != Method::POST => return Err(request.not_allowed(&["POST"])),
        Resource::Batch => return admit_batch(request),
        Resource::Action(action) if action.roles.contains(&caller.role) => return Ok(Intent::Change),
        Resource::Action(action) => {
            return Err(Code::Forbidden.because(format!("The role '{}' may not use {}.", caller.role, action.name)));
        }
        _ => return Err(request.not_allowed(&["GET", "HEAD"])),
    };
    let offered = offered(target, request.version);
    let Some((_, set, operation)) = offered.iter().find(|(name, ..)| method == name) else {
        let set = target.last.set;
        let operations = [Operation::Create, Operation::Update, Operation::Delete];
        // To a caller who may only read the set, which methods others have is beside the point.
        if let Some(operation) = operations.into_iter().find(|operation| set.offers(*operation))
            && !operations.iter().any(|operation| set.allows(caller, *operation))
        {
            set.permit(caller, operation)?;
        }
        let names = ["GET", "HEAD"].into_iter().chain(offered.iter().map(|(name, ..)| *name));
        return Err(request.not_allowed(&names.collect::<Vec<_>>()));
    };
    set.permit(caller, *operation)?;
    let is_media = |sent: MediaType| {
        !(sent.is("application/json")
            || sent.is("application/atom+xml")
            || sent.is("application/x-www-form-urlencoded"))
    };
    let creates_from_media = *operation == Operation::Create
        && set.media.is_some()
        && MediaType::of(&request.head.headers).is_some_and(is_media);
    Ok(if target.ending == Ending::Media || creates_from_media { Intent::Upload } else { Intent::Change })
}

fn admit_batch(request: &Request) -> Result<Intent> {
    request.only_options(&[], "a batch")?;
    request.only_format(request.payload().content_type.unwrap_or("multipart/mixed"))?;
    // Passing over them would leave a client believing that its changes were guarded.
    if [IF_MATCH, IF_NONE_MATCH].iter().any(|name| request.head.headers.contains_key(name)) {
        return Err(Code::InvalidHeader.because("Put If-Match and If-None-Match on the requests inside the batch."));
    }
    // These are read again for each request inside.
    let inherited = ["accept", "prefer"].into_iter().flat_map(|name| request.head.headers.get_all(name));
    if inherited.map(HeaderValue::len).sum::<usize>() > LONGEST_HEADER {
        return Err(
            Code::InvalidHeader.because(format!("Accept and Prefer may have {LONGEST_HEADER} bytes in a batch."))
        );
    }
    Ok(Intent::Batch)
}

/// The methods that change something at an address, each with the right that it takes.
fn offered(target: &Target, version: Version) -> Vec<(&'static str, &'static EntitySet, Operation)> {
    use Operation::{Create, Delete, Update};
    let (hop, mut set) = (&target.last, target.last.set);
    let through = hop.via.zip(target.before.last());
    let methods: &[(&str, Operation)] = match (target.ending, hop.is_single()) {
        _ if !hop.filters.is_empty() => &[],
        (Ending::Entities, true) => &[("PUT", Update), ("PATCH", Update), ("DELETE", Delete)],
        (Ending::Entities, false) if through.is_none_or(|(via, source)| !via.refers || via.is_movable(source.set)) => {
            &[("POST", Create)]
        }
        (Ending::Media, _) => &[("PUT", Update)],
        (Ending::Property(index) | Ending::RawProperty(index), _)
            if set.columns[index].writable == Writable::Always =>
        {
            &[("PUT", Update), ("PATCH", Update), ("DELETE", Update)]
        }
        (Ending::References, single) => match through {
            Some((via, source))
                if via.is_movable(source.set) || via.partner().is_some_and(|back| back.is_movable(set)) =>
            {
                set = if via.is_movable(source.set) { source.set } else { set };
                match (via.is_collection, single) {
                    (false, _) => &[("PUT", Update), ("DELETE", Update)],
                    (true, false) if version.is_legacy() => &[("POST", Update), ("DELETE", Update)],
                    (true, false) => &[("POST", Update), ("PUT", Update), ("DELETE", Update)],
                    (true, true) => &[("DELETE", Update)],
                }
            }
            _ => &[],
        },
        _ => &[],
    };
    methods
        .iter()
        .filter(|(_, operation)| set.offers(*operation))
        .map(|(name, operation)| (*name, set, *operation))
        .collect()
}
