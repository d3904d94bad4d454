//! The sets of the schema registry, and of bindings.

use crate::areas::files::Entities;
use crate::engine::model::{Boolean, Int64, Text, Time, entity_set, extend_sets};

entity_set! {
    pub SchemaOrganizations of SchemaOrganization: "The first part of a schema's $id. Its creator owns it." {
        key { ID: Int64 = numbered() }
        columns { Name: Text = unique(), CreatedBy: Int64, CreatedOn: Time = or_now() }
        navigations { Schemas: many(SchemaVersions, ID = OrganizationID) }
    }

    pub SchemaVersions of SchemaVersion: "Each registration of a JSON schema. None ever changes." {
        key { ID: Int64 = numbered() }
        columns {
            OrganizationID: Int64,
            Name: Text,
            SemanticVersion: Option<Text>,
            CreatedBy: Int64,
            CreatedOn: Time = or_now(),
            SHA256: Text,
            Json: Text,
            /// The ids that it names in `$ref`, one to a line.
            References: Text = hidden(),
        }
        navigations {
            Organization: parent(SchemaOrganizations, OrganizationID = ID) = back(SchemaOrganizations::Schemas),
        }
    }

    pub SchemaBindings of SchemaBinding:
        "The schema that judges an entity and, unless they have their own, those beneath it."
    {
        key { EntityID: Int64 }
        columns {
            SchemaID: Text,
            EnableDerivedAnnotations: Boolean = or(false),
            CreatedBy: Int64,
            CreatedOn: Time = or_now(),
        }
        navigations { Entity: parent(Entities, EntityID = ID) = back(Entities::Binding) }
    }
}

extend_sets! {
    pub fn link_entities {
        Entities {
            navigations {
                /// It is deleted after the children, whose requirements still depend on it while they are deleted.
                Binding: one(SchemaBindings, ID = EntityID) = owning().ahead_of(Entities::Parent),
            }
        }
    }
}
