//! Organizations, and the versions of the JSON schemas that they register.

use crate::areas::people::role;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

const ORGANIZATIONS: &str = "SchemaOrganizations";
pub const VERSIONS: &str = "SchemaVersions";
const LONGEST_NAME: usize = 250;

pub fn organizations() -> EntitySet {
    EntitySet::new(ORGANIZATIONS, "SchemaOrganization", "The first part of a schema's $id. Its creator owns it.")
        .numbered()
        .columns([
            Column::text("Name").required().unique(),
            Column::int64("CreatedBy").required(),
            Column::timestamp("CreatedOn"),
        ])
        .navigations([Navigation::many("Schemas", VERSIONS, &[("ID", "OrganizationID")])])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

pub fn versions() -> EntitySet {
    EntitySet::new(VERSIONS, "SchemaVersion", "Each registration of a JSON schema. None ever changes.")
        .numbered()
        .columns([
            Column::int64("OrganizationID").required(),
            Column::text("Name").required(),
            Column::text("SemanticVersion"),
        ])
        .columns([Column::int64("CreatedBy").required(), Column::timestamp("CreatedOn")])
        .columns([Column::text("SHA256").required(), Column::text("Json").required()])
        // The ids that it names in $ref, one to a line.
        .columns([Column::text("References").required().hidden()])
        .navigations([Navigation::parent("Organization", ORGANIZATIONS, &[("OrganizationID", "ID")]).back("Schemas")])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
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

/// Without a version, it is the one that was registered last.
pub fn find(tx: &Transaction, id: &str) -> Result<Option<Record>> {
    let Some(SchemaId { name, version, .. }) = SchemaId::parse(id) else { return Ok(None) };
    match version {
        Some(version) => tx.find_by(VERSIONS, &[("Name", &name.into()), ("SemanticVersion", &version.into())]),
        None => tx.rows(VERSIONS).equal("Name", name).ordered_by("ID desc").first(),
    }
}

pub fn registered(tx: &Transaction, id: &str) -> Result<Record> {
    find(tx, id)?.ok_or_else(|| Code::NotFound.because(format!("No schema is registered as '{}'.", excerpt(id))))
}

pub fn organization(tx: &Transaction, name: &str) -> Result<Record> {
    let unknown = || Code::NotFound.because(format!("There is no organization '{}'.", excerpt(name)));
    tx.find_by(ORGANIZATIONS, &[("Name", &name.into())])?.ok_or_else(unknown)
}

pub fn first_version(tx: &Transaction, name: &str) -> Result<Option<Record>> {
    tx.rows(VERSIONS).equal("Name", name).first()
}

pub fn create_organization(tx: &Transaction, name: &str) -> Result<Record> {
    if !is_name(name) {
        let rule = format!(
            "organizationName is up to {LONGEST_NAME} letters, digits and '_', in words that start with a letter and have '.' between."
        );
        return Err(Code::InvalidValue.because(rule));
    }
    tx.insert(tx.draft(ORGANIZATIONS).with("Name", name).with("CreatedBy", tx.context.caller.id))
}
