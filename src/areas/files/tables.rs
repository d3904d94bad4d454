//! The sets of the entity tree, and of the files' bytes.

use crate::areas::people::Grants;
use crate::engine::model::{Boolean, Int32, Int64, Text, Time, entity_set, enumeration};

/// The media type of a file that was given none.
pub const ANY_BYTES: &str = "application/octet-stream";

enumeration! {
    pub enum EntityType: Text { Project = "project", Folder = "folder", File = "file" }
}

enumeration! {
    /// What the values of an annotation are. Each is stored as text.
    pub enum AnnotationType: Text {
        String = "STRING",
        Long = "LONG",
        Double = "DOUBLE",
        Boolean = "BOOLEAN",
        Timestamp = "TIMESTAMP_MS",
    }
}

enumeration! {
    /// The asynchronous call that a result came from.
    pub enum JobKind: Text {
        SchemaRegistration = "schema",
        ViewColumns = "viewColumns",
        DownloadPackage = "downloadPackage",
    }
}

entity_set! {
    pub FileHandles of FileHandle: "What is known of each uploaded or linked file, without its bytes." {
        key { ID: Int64 = numbered() }
        columns {
            FileName: Text,
            ContentType: Text = or(ANY_BYTES),
            ContentMD5: Option<Text>,
            ContentSize: Option<Int64>,
            CreatedBy: Int64 = computed(),
            CreatedOn: Time = or_now(),
            /// When it will be deleted, unless it is in use by then. Only packages expire.
            ExpiresOn: Option<Time> = computed().v4_only(),
            /// When it was deleted, if other users' submissions still keep it. It no longer counts against its creator.
            ReleasedOn: Option<Time> = computed().v4_only(),
            /// Null for a link.
            BlobID: Option<Int64> = hidden(),
            ExternalURL: Option<Text> = hidden(),
        }
        navigations { Entities: many(Entities, ID = FileHandleID) }
    }

    pub Uploads of Upload: "Uploads that began in the last day." {
        key { ID: Int64 = numbered() }
        columns {
            FileName: Text,
            ContentMD5: Text,
            Secret: Text,
            Size: Int64,
            PartSize: Int64,
            CreatedBy: Int64,
            ContentType: Text = or(ANY_BYTES),
            CreatedOn: Time = or_now(),
            /// Null until the upload is complete.
            FileHandleID: Option<Int64>,
        }
        navigations { Parts: many(UploadParts, ID = UploadID) = owning() }
    }

    pub UploadParts of UploadPart: "The parts that have arrived." {
        key { UploadID: Int64, Number: Int64 }
        columns { BlobID: Int64, ContentMD5: Text, IsAdded: Boolean = or(false) }
    }

    pub Entities of Entity: "Projects, and the folders and files in them." {
        key { ID: Int64 = numbered() }
        columns {
            Name: Text,
            EntityType: EntityType = fixed(),
            Description: Option<Text>,
            ParentID: Option<Int64>,
            ProjectID: Int64 = computed(),
            VersionNumber: Option<Int32> = computed(),
            VersionLabel: Option<Text>,
            FileHandleID: Option<Int64>,
            CreatedOn: Time = or_now(),
            CreatedBy: Int64 = computed(),
            ModifiedOn: Time = or_now(),
            ModifiedBy: Int64 = computed(),
            /// Null where no schema is bound.
            IsValid: Option<Boolean> = cached(),
            IsLocked: Boolean = or(false).cached(),
            AnnotationsJSON: Option<Text> = hidden(),
            /// A digest of all that the annotation cache holds for the entity.
            CacheDigest: Option<Text> = hidden().cached(),
            AccessListID: Int64 = hidden(),
        }
        navigations {
            Parent: one(Entities, ParentID = ID) = referring().back(Entities::Children),
            Children: many(Entities, ID = ParentID) = owning(),
            Project: parent(Entities, ProjectID = ID),
            FileHandle: one(FileHandles, FileHandleID = ID) = referring().back(FileHandles::Entities),
            EarlierVersions: many(EntityVersions, ID = EntityID) = owning(),
            Grants: many(Grants, AccessListID = AccessListID),
        }
    }

    pub EntityVersions of EntityVersion: "Versions of a file that a newer one has replaced." {
        key { EntityID: Int64, VersionNumber: Int32 }
        columns {
            VersionLabel: Option<Text>,
            FileHandleID: Int64,
            ModifiedOn: Time,
            ModifiedBy: Int64,
            AnnotationsJSON: Option<Text> = hidden(),
        }
        navigations {
            Entity: parent(Entities, EntityID = ID) = back(Entities::EarlierVersions),
            FileHandle: parent(FileHandles, FileHandleID = ID),
        }
    }

    pub Jobs of Job: "Results that can be fetched for at least a day." {
        key { ID: Int64 = numbered() }
        columns { CreatedBy: Int64, CreatedOn: Time = or_now(), Kind: JobKind, ResultJSON: Text }
    }
}
