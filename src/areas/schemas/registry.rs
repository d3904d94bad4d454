//! Organizations, and the versions of the JSON schemas that they register.

use super::tables::{SchemaOrganizations, SchemaVersions};
use crate::areas::people::role;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Transaction};

const LONGEST_NAME: usize = 250;

pub(super) fn organizations() -> Declaration<SchemaOrganizations> {
    SchemaOrganizations::declaration().read_by(&role::ALL)
}

pub(super) fn versions() -> Declaration<SchemaVersions> {
    SchemaVersions::declaration().read_by(&role::ALL)
}

/// The parts of an `$id`.
pub struct SchemaId<'a> {
    pub whole: &'a str,
    pub organization: &'a str,
    /// The organization's name and the schema's, which is the `$id` that tracks the newest version.
    pub name: &'a str,
    pub version: Option<&'a str>,
}

fn is_name(name: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    name.len() <= LONGEST_NAME && name.split('.').all(is_word)
}

impl<'a> SchemaId<'a> {
    /// An `$id` that a client gave. synapseclient sends the schema's whole URL, of which only the end is kept.
    pub fn given(text: &'a str) -> Result<Self> {
        let text = text.split_once("/schema/type/registered/").map_or(text, |(_, id)| id);
        let malformed = || format!("$id must be like my.group-name or my.group-name-1.0.0, not '{}'.", excerpt(text));
        Self::parse(text).ok_or_else(|| Code::InvalidValue.because(malformed()))
    }

    pub fn parse(id: &'a str) -> Option<Self> {
        let is_number = |part: &str| part.parse::<u32>().is_ok_and(|number| number.to_string() == part);
        let is_version =
            |version: &str| (2..=3).contains(&version.split('.').count()) && version.split('.').all(is_number);
        let mut parts = id.splitn(3, '-');
        let (organization, own, version) = (parts.next()?, parts.next()?, parts.next());
        let name = &id[..organization.len() + 1 + own.len()];
        (is_name(organization) && is_name(own) && version.is_none_or(is_version)).then_some(Self {
            whole: id,
            organization,
            name,
            version,
        })
    }
}

/// An id without a version names the one that was registered last.
pub fn find(tx: &Transaction, id: &str) -> Result<Option<Record<SchemaVersions>>> {
    let Some(SchemaId { name, version, .. }) = SchemaId::parse(id) else { return Ok(None) };
    let versions = tx.rows(SchemaVersions).equal(SchemaVersions::Name, name);
    match version {
        Some(version) => versions.equal(SchemaVersions::SemanticVersion, version).one(),
        None => versions.order_by_descending(SchemaVersions::ID).first(),
    }
}

pub fn registered(tx: &Transaction, id: &str) -> Result<Record<SchemaVersions>> {
    find(tx, id)?.ok_or_else(|| Code::NotFound.because(format!("No schema is registered as '{}'.", excerpt(id))))
}

pub fn organization(tx: &Transaction, name: &str) -> Result<Record<SchemaOrganizations>> {
    let unknown = || Code::NotFound.because(format!("There is no organization '{}'.", excerpt(name)));
    tx.rows(SchemaOrganizations).equal(SchemaOrganizations::Name, name).one()?.ok_or_else(unknown)
}

pub fn first_version(tx: &Transaction, name: &str) -> Result<Option<Record<SchemaVersions>>> {
    tx.rows(SchemaVersions).equal(SchemaVersions::Name, name).first()
}

pub fn create_organization(tx: &Transaction, name: &str) -> Result<Record<SchemaOrganizations>> {
    if !is_name(name) {
        let rule = format!(
            "organizationName is up to {LONGEST_NAME} letters, digits and '_', \
             in words that start with a letter and have '.' between."
        );
        return Err(Code::InvalidValue.because(rule));
    }
    tx.insert(
        tx.draft(SchemaOrganizations)
            .with(SchemaOrganizations::Name, name)
            .with(SchemaOrganizations::CreatedBy, tx.context.caller.user()?),
    )
}
