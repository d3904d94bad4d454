//! What every stage of a request may need to know.

use super::limits::Limits;
use super::model::{Caller, Model};
use super::version::Version;
use crate::base::clock;
use crate::base::shares::Requester;

/// What every stage of one request may need to know.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'static Model,
    pub caller: &'a Caller,
    pub version: Version,
    pub limits: &'a Limits,
    pub site: &'a Site,
    /// Milliseconds since 1970.
    pub now: i64,
}

/// Where a tenant is served, for links that outlive a request. No header of a request has a say in it.
#[derive(Clone, Debug)]
pub struct Site {
    /// Without a final slash.
    pub base: String,
    pub tenant: String,
}

impl Site {
    /// For work that makes no links.
    pub const NOWHERE: &Self = &Self { base: String::new(), tenant: String::new() };

    /// `path` starts with a slash.
    pub fn link(&self, root: &str, path: &str) -> String {
        format!("{}/{root}/{}{path}", self.base, self.tenant)
    }

    /// Whose share the caller's work counts against, if the caller is a user.
    pub fn requester(&'static self, caller: &Caller) -> Option<Requester> {
        caller.id.map(|id| Requester::User { tenant: &self.tenant, id })
    }
}

impl<'a> Context<'a> {
    /// For work that is no OData request: it starts now, under the default limits.
    pub fn new(model: &'static Model, caller: &'a Caller, site: &'a Site) -> Self {
        Self { model, caller, version: Version::V401, limits: &Limits::DEFAULT, site, now: clock::now() }
    }
}
