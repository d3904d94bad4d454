//! The sets of access requirements and approvals, and of the annotation cache.

use crate::areas::files::{AnnotationType, Entities};
use crate::areas::people::{Access, Users};
use crate::engine::model::{Boolean, Int32, Int64, Text, Time, entity_set, enumeration, extend_sets};

enumeration! {
    /// How a requirement is met.
    pub enum RequirementType: Text {
        SelfSign = "org.sagebionetworks.repo.model.SelfSignAccessRequirement",
        TermsOfUse = "org.sagebionetworks.repo.model.TermsOfUseAccessRequirement",
        /// The access and compliance team approves each user.
        Managed = "org.sagebionetworks.repo.model.ManagedACTAccessRequirement",
        /// Nobody can meet it. Only the built-in lock has this type.
        Lock = "org.sagebionetworks.repo.model.LockAccessRequirement",
    }
}

entity_set! {
    pub AccessRequirements of AccessRequirement:
        "Conditions on downloading. The one with ID 0 is the invalid-annotations lock."
    {
        key { ID: Int64 = numbered() }
        columns {
            Name: Option<Text> = unique(),
            Description: Option<Text>,
            TermsOfUse: Option<Text>,
            ConcreteType: RequirementType = fixed(),
            /// `DOWNLOAD`, or empty if a client sent that. Both mean the same.
            AccessType: Text = or(Access::Download),
            SubjectsDefinedByAnnotations: Boolean = or(false),
            VersionNumber: Int32 = computed().or(1),
            CreatedOn: Time = or_now(),
            CreatedBy: Int64 = computed(),
            ModifiedOn: Time = or_now(),
            ModifiedBy: Int64 = computed(),
        }
        navigations {
            Subjects: many(RequirementSubjects, ID = RequirementID) = owning(),
            Approvals: many(AccessApprovals, ID = RequirementID) = owning(),
            Entities: many(EntityAccessRequirements, ID = ID),
        }
    }

    pub RequirementSubjects of RequirementSubject: "The entities that a requirement lists." {
        key { RequirementID: Int64, EntityID: Int64 }
        navigations {
            Requirement: parent(AccessRequirements, RequirementID = ID) = back(AccessRequirements::Subjects),
            Entity: parent(Entities, EntityID = ID) = back(Entities::ListedRequirements),
        }
    }

    pub KeptRequirements of KeptRequirement: "What applied to an entity when it was deleted." {
        key { EntityID: Int64, RequirementID: Int64 }
        columns {
            /// Who made the entity.
            CreatedBy: Int64,
        }
    }

    pub AccessApprovals of AccessApproval: "A user's having met an access requirement." {
        key { ID: Int64 = numbered() }
        columns { RequirementID: Int64, AccessorID: Int64, CreatedBy: Int64, CreatedOn: Time = or_now() }
        navigations {
            Requirement: parent(AccessRequirements, RequirementID = ID) = back(AccessRequirements::Approvals),
            Accessor: parent(Users, AccessorID = ID),
        }
    }

    pub Annotations of Annotation: "One value of an entity's actual or derived annotation." {
        key { EntityID: Int64, Key: Text, Position: Int32 }
        columns { Type: AnnotationType, Value: Text, IsDerived: Boolean = or(false) }
        navigations { Entity: parent(Entities, EntityID = ID) = back(Entities::Annotations) }
    }

    pub AppliedRequirements of AppliedRequirement: "The requirements that apply to each entity." {
        key { EntityID: Int64, RequirementID: Int64 }
    }

    /// A database view of [`AppliedRequirements`].
    pub EntityAccessRequirements of EntityAccessRequirement:
        "A requirement that applies to an entity. ID is the requirement's."
    {
        key { EntityID: Int64, ID: Int64 }
        columns { Name: Option<Text>, ConcreteType: RequirementType }
        navigations {
            Requirement: parent(AccessRequirements, ID = ID),
            Entity: parent(Entities, EntityID = ID) = back(Entities::AccessRequirements),
        }
    }

    pub StaleContainers of StaleContainer: "Containers whose children after a name are still to be refreshed." {
        key { EntityID: Int64 }
        columns {
            After: Text = or(""),
            /// The children are stored afresh even where their digests say that nothing has changed.
            IsForced: Boolean = or(false),
        }
    }
}

extend_sets! {
    pub fn link_entities {
        Entities {
            navigations {
                /// They are deleted after the children, which still inherit them while they are deleted.
                ListedRequirements: many(RequirementSubjects, ID = EntityID) = owning().ahead_of(Entities::Parent),
                Annotations: many(Annotations, ID = EntityID) = ahead_of(Entities::Parent),
                AccessRequirements: many(EntityAccessRequirements, ID = EntityID) = ahead_of(Entities::Parent),
            }
        }
    }
}
