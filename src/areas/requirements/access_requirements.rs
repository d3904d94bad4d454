//! Access requirements: what a user must have accepted, or been approved for, before a download.

use crate::areas::files::entities;
use crate::areas::people::role::{self, ADMIN, COMPLIANCE, REPORTER};
use crate::areas::people::teams::authorship;
use crate::areas::shapes::concrete_type;
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

pub const SET: &str = "AccessRequirements";
pub const SUBJECTS: &str = "RequirementSubjects";
pub const KEPT: &str = "KeptRequirements";
/// The id of the built-in requirement that closes a file whose annotations are invalid.
pub const LOCK: i64 = 0;
pub const SELF_SIGNED: [&str; 2] = ["SelfSignAccessRequirement", "TermsOfUseAccessRequirement"];
pub const MANAGED: &str = "ManagedACTAccessRequirement";

pub fn sets() -> [EntitySet; 3] {
    let requirements = EntitySet::new(
        SET,
        "AccessRequirement",
        "Conditions on downloading. The one with ID 0 is the invalid-annotations lock.",
    )
    .numbered()
    .columns([Column::text("Name").unique(), Column::text("Description"), Column::text("TermsOfUse")])
    .columns([Column::text("ConcreteType").required().fixed(), Column::text("AccessType").required().or("DOWNLOAD")])
    .columns([
        Column::flag("SubjectsDefinedByAnnotations", false),
        Column::int32("VersionNumber").required().computed().or(1),
    ])
    .columns(authorship())
    .versioned()
    .navigations([
        Navigation::many("Subjects", SUBJECTS, &[("ID", "RequirementID")]).owning(),
        Navigation::many("Approvals", "AccessApprovals", &[("ID", "RequirementID")]).owning(),
        Navigation::many("Entities", "EntityAccessRequirements", &[("ID", "ID")]),
    ])
    .exposed(Exposure::Served)
    .read_by(&role::ALL);
    let subjects = EntitySet::new(SUBJECTS, "RequirementSubject", "The entities that a requirement lists.")
        .key([Column::int64("RequirementID"), Column::int64("EntityID")])
        .navigations([
            Navigation::parent("Requirement", SET, &[("RequirementID", "ID")]).back("Subjects"),
            Navigation::parent("Entity", entities::SET, &[("EntityID", "ID")]).back("ListedRequirements"),
        ])
        .exposed(Exposure::Served)
        .read_by(&[ADMIN, REPORTER, COMPLIANCE]);
    let kept = EntitySet::new(KEPT, "KeptRequirement", "What applied to an entity when it was deleted.")
        .key([Column::int64("EntityID"), Column::int64("RequirementID")])
        .columns([Column::int64("CreatedBy").required()])
        .exposed(Exposure::Internal);
    [requirements, subjects, kept]
}

pub fn find(tx: &Transaction, id: i64) -> Result<Option<Record>> {
    tx.find(tx.context.model.set(SET), &[id.into()])
}

/// The id that a derived value names, if annotations define that requirement's subjects.
pub fn derivable(tx: &Transaction, value: &str) -> Result<Option<i64>> {
    let found = value.parse().ok().map(|id| find(tx, id)).transpose()?.flatten();
    Ok(found.filter(|requirement| requirement.flag("SubjectsDefinedByAnnotations")).map(|requirement| requirement.id()))
}

pub fn is_self_signed(requirement: &Record) -> bool {
    SELF_SIGNED.iter().any(|name| concrete_type(name) == requirement.string("ConcreteType"))
}
