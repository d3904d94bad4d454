//! The sets of download lists and packages. Their rows outlive the files that they name.

use crate::areas::files::Entities;
use crate::engine::model::{Int64, entity_set};

entity_set! {
    pub DownloadListItems of DownloadListItem: "The files on each user's download list." {
        key { UserID: Int64, EntityID: Int64, VersionNumber: Int64 }
        navigations { Files: many(Entities, EntityID = ID) }
    }

    pub PackagedFiles of PackagedFile: "Which files each download package holds." {
        key { FileHandleID: Int64, EntityID: Int64 }
    }
}
