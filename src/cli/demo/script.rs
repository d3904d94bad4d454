//! Stages a scene through the same routes and rules as a client would, at times of its own choosing.

use http::Method;
use serde_json::{Map, Value as Json};

use crate::api::rest::{Call, Reply};
use crate::app::{MODEL, ROUTER};
use crate::areas::files::handles;
use crate::areas::people::{PasswordHash, Role, users};
use crate::base::json::Object;
use crate::base::secret::random_secret;
use crate::base::{self, clock};
use crate::cli::Result;
use crate::cli::transaction::{change, read};
use crate::engine::write::{Content, Mode, Transaction};
use crate::engine::{Context, Site};
use crate::store::Db;

pub(super) struct Script<'a> {
    db: &'a Db,
    site: &'a Site,
    pub now: i64,
}

impl<'a> Script<'a> {
    pub fn new(db: &'a Db, site: &'a Site) -> Self {
        Self { db, site, now: clock::now() }
    }

    /// Participants who fill the scene. Nobody knows their password.
    pub fn add_extras(&self, names: &[&str]) -> Result {
        let password = PasswordHash::of(&random_secret::<24>()?)?;
        change(self.db, |tx| {
            names.iter().try_for_each(|name| users::add(tx, name, Role::Participant, &password).map(drop))
        })
    }

    pub fn id_of(&self, user: &str) -> Result<i64> {
        Ok(read(self.db, |tx| users::named(tx, user))?.id())
    }

    pub fn act<T>(&self, user: &str, work: impl FnOnce(&Transaction) -> base::Result<T>) -> Result<T> {
        let caller = users::caller(&read(self.db, |tx| users::named(tx, user))?);
        let context = Context { now: self.now, ..Context::new(*MODEL, &caller, self.site) };
        Ok(Transaction::run(self.db, context, Mode::Request, work)?)
    }

    /// `request` is a method and an address below `/rest/{tenant}`, with a space between.
    pub fn call(&self, user: &str, request: &str, body: &Json) -> Result<Json> {
        let (method, address) = request.split_once(' ').ok_or("a request has a method")?;
        let (path, query) = address.split_once('?').unwrap_or((address, ""));
        let query =
            url::form_urlencoded::parse(query.as_bytes()).map(|(name, value)| (name.into(), value.into())).collect();
        let ((route, path), nothing) = (ROUTER.find(&Method::try_from(method)?, path)?, Map::new());
        let (path, query, body) = (Object(&path), Object(&query), Object(body.as_object().unwrap_or(&nothing)));
        let reply = self.act(user, |tx| {
            (route.handle)(&Call { tx, path, query, query_text: "", body, upload: None, content_type: None, root: "" })
        })?;
        let reply = match reply {
            Reply::After(reply, work) => {
                while self.act(user, work)? {}
                *reply
            }
            reply => reply,
        };
        Ok(if let Reply::Json(_, json) = reply { json } else { Json::Null })
    }

    /// Returns the new entity.
    pub fn add_entity(&self, user: &str, type_name: &str, mut entity: Json) -> Result<Json> {
        entity["concreteType"] = crate::areas::shapes::concrete_type(type_name).into();
        self.call(user, "POST /repo/v1/entity", &entity)
    }

    pub fn add_file(&self, user: &str, parent: &Json, name: &str, content_type: &str, text: &str) -> Result<Json> {
        let content = Content::Memory(text.to_owned().into());
        let handle = self.act(user, |tx| handles::create(tx, name, content_type, &content))?;
        self.add_entity(
            user,
            "FileEntity",
            serde_json::json!({ "name": name, "parentId": parent["id"], "dataFileHandleId": handle.id() }),
        )
    }

    /// Adds to the access list that is read at one address and written at another.
    pub fn grant(&self, user: &str, [read, write]: [&str; 2], principal: &Json, access: &[&str]) -> Result {
        let mut list = self.call(user, &format!("GET {read}"), &Json::Null)?;
        let entry = serde_json::json!({ "principalId": principal, "accessType": access });
        list["resourceAccess"].as_array_mut().ok_or("a list has entries")?.push(entry);
        self.call(user, &format!("PUT {write}"), &list).map(drop)
    }
}

/// The `id` of what a route returned.
pub(super) fn id(object: &Json) -> &str {
    object["id"].as_str().unwrap_or_default()
}
